"""Designs of long codes in the docs: python -m benchmarks.sectors PART CODE [FOLDER]

CODE is a binary QC code of a 2 KiB sector. The part `floors` designs it with and without a cap,
and sets the floors beside those of random relocations. `powers` frees the powers too, and `given`
takes the floor of CODE as it is. `larger` needs no CODE, and designs two 4 KiB codes of our own.
Estimates resume from FOLDER.
"""

import sys
import time
from pathlib import Path
from statistics import median
from typing import Any

import mdcodes as mc
from benchmarks.hardware import shown
from mdcodes.designs.objective.leafless import _known_lists
from mdcodes.files import make_folder

PART, CODE, FOLDER = (*sys.argv[1:], "", "", "")[:3]
OUT = Path(FOLDER or "results")
DECODER = mc.Decoder("min-sum", "layered", scale=0.75, bits=5, iterations=20)
LEAFLESS = [(a, b) for a in range(5, 9) for b in range(7)]


def floor_of(name: str, code: mc.Code, effort: float) -> float:
    """On a seed that no design uses."""
    options: dict[str, Any] = {"effort": effort, "seed": 11, "results": OUT / "sectors.csv"}
    estimate = mc.floor(code, mc.BSC(0.004), decoder=DECODER, label=name, **options)
    print(name, shown(estimate), sep=" | ", flush=True)
    return estimate.fer


def designed(name: str, od: mc.Code, **options: Any) -> mc.Code:
    """It is timed from nothing, and recounted by the census, which the design does not use."""
    _known_lists.cache_clear()
    began = time.perf_counter()
    result = mc.design(od, 3, **options)
    seconds = time.perf_counter() - began
    mc.save(result.code, OUT / f"{name}.json")
    census = mc.count(result.code, classes=LEAFLESS, leafless=True).counts
    left = {each: count for each, count in census.items() if count}
    sixes = mc.count_cycles(result.code, 6)[6]
    print(f"{name} | {seconds:.0f} s | {result.relocated} moved | {sixes} 6-cycles | left: {left}")
    return result.code


def floors() -> None:
    od = mc.load(CODE)
    for cap, effort in ((None, 0.1), (58, 0.5)):
        ours = floor_of(f"cap {cap}", designed(f"cap-{cap}", od, max_relocations=cap), effort)
        options: dict[str, Any] = {"method": "random", "max_relocations": cap}
        rivals = (mc.design(od, 3, [(3, 0)], seed=seed, **options).code for seed in range(5))
        middle = median(floor_of("random", each, 0.1) for each in rivals)
        print(f"the median of the random ones is {middle:.1e}, or {middle / ours:.0f} times ours")


def powers() -> None:
    floor_of("free powers", designed("powers", mc.load(CODE), free="relocations,powers"), 0.25)


def given() -> None:
    floor_of(Path(CODE).stem, mc.load(CODE), 0.25)


def larger() -> None:
    for rows, kappa, z in ((14, 144, 256), (8, 72, 512)):
        designed(f"4-kib-{z}", mc.block_code(4, rows, kappa, z))


if __name__ == "__main__":
    PARTS = {part.__name__: part for part in (floors, powers, given, larger)}
    if PART not in PARTS or not (CODE or PART == "larger"):
        sys.exit(__doc__)
    make_folder(OUT)
    PARTS[PART]()

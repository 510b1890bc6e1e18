"""The generated cases of docs/measurements.md, each with a known lower bound:

python -m benchmarks.hard_cases FIRST END EFFORT [FOLDER]

It runs the cases with the numbers from FIRST to before END, and resumes from FOLDER/hard_cases.csv.
"""

import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import mdcodes as mc
from mdcodes.files import make_folder
from tests.floors.hard_cases import KINDS, hard_case

FIRST, END, EFFORT, FOLDER = (*sys.argv[1:], "", "", "", "")[:4]
RESULTS = Path(FOLDER or "results") / "hard_cases.csv"
SHARP = 3  # a bound that is further below the estimate could not show that its spot was missed


class Verdict(NamedTuple):
    """The estimate and the upper end of its interval, each over the bound."""

    trusted: bool
    ratio: float
    highest: float


def run(number: int) -> Verdict:
    warnings.simplefilter("ignore")
    (name, code, channel, decoder, bound), began = hard_case(number), time.perf_counter()
    options = {"effort": float(EFFORT), "label": f"case {number}", "results": RESULTS}
    each = mc.floor(code, channel, decoder=decoder, seed=number, workers=1, **options)
    print(
        f"{number}: {name}, n = {code.n}, z = {code.structure.z}, {channel!r}, {decoder}"
        f"\n   {each.fer:.3g} ({each.fer_low:.3g} to {each.fer_high:.3g}), {each.fer / bound:.3g}"
        f" times the bound, in {time.perf_counter() - began:.0f} s:"
        f" {'trusted' if each.trusted else each.reason}",
        flush=True,
    )
    return Verdict(each.trusted, each.fer / bound, each.fer_high / bound)


if __name__ == "__main__":
    if not EFFORT:
        sys.exit(__doc__)
    make_folder(RESULTS.parent)
    with ProcessPoolExecutor() as pool:
        verdicts = list(pool.map(run, range(int(FIRST), int(END))))
    print("kind | cases | with a sharp bound | trusted | and below it | lowest estimate / bound")
    kinds = [KINDS[number % len(KINDS)].__name__ for number in range(int(FIRST), int(END))]
    for name in dict.fromkeys([*kinds, "all"]):
        own = [each for each, kind in zip(verdicts, kinds, strict=True) if name in (kind, "all")]
        print(
            f"{name} | {len(own)} | {sum(each.ratio <= SHARP for each in own)}"
            f" | {sum(each.trusted for each in own)}"
            f" | {sum(each.trusted and each.highest < 1 for each in own)}"
            f" | {min(each.ratio for each in own):.2f}"
        )

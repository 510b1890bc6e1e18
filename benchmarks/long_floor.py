"""MD codes of three 4 KiB sectors in docs/measurements.md:

python -m benchmarks.long_floor point MOVED CROSSOVER [FOLDER]
python -m benchmarks.long_floor solve MOVED CROSSOVER [FOLDER]

Each circulant is relocated with the chance MOVED. `point` estimates one point, and checks its
leading sets by planting errors with plain `decode`. `solve` starts there, and finds where the rate
is 1e-12. Each resumes from a file in FOLDER.
"""

import resource
import sys
import time

import numpy as np

import mdcodes as mc
from mdcodes.census.symmetry import Symmetry
from mdcodes.files import make_folder
from tests.floors.hard_cases import Builder
from tests.floors.planted_rates import planted_rate

DECODER = mc.Decoder("min-sum", "layered", scale=0.75, iterations=20, bits=5)
BATCHES, LEADING_SHARE = 25, 0.1


def three_sectors(moved: float) -> mc.Code:
    """Each has 14 × 144 circulants of 256, and column weight 4."""
    builder = Builder(rng := np.random.default_rng(0), 14 * 256, 256)
    builder.add_ordinary([4] * 144)
    od, copies = builder.code(), (rng.random((14, 144)) < moved) * rng.integers(1, 3, (14, 144))
    return mc.couple(od, 3, copies[od.rows // 256, od.columns // 256])


def leading_orbits(code: mc.Code, estimate: mc.Estimate) -> list[tuple[np.ndarray, float]]:
    """Each with its share. That includes the sets within it and around it, as planting does."""
    orbits: list[tuple[np.ndarray, float]] = []
    for each in estimate.worst_sets:
        for at, (sets, share) in enumerate(orbits):
            if np.isin(sets, each.columns).sum(axis=1).max() == min(sets.shape[1], each.stuck.a):
                orbits[at] = sets, share + each.share
                break
        else:
            orbits.append((Symmetry(code).all_images(np.array([each.columns])), each.share))
    return [(sets, share) for sets, share in orbits if share >= LEADING_SHARE]


def check_by_planting(code: mc.Code, estimate: mc.Estimate) -> None:
    rng, channel = np.random.default_rng(1), mc.BSC(estimate.setting.x)
    for sets, share in leading_orbits(code, estimate):
        print(f"{len(sets)} sets of size {sets.shape[1]}: {share * estimate.fer:.3g}", flush=True)
        rates = [planted_rate(code, sets, channel, DECODER, rng)[0] for _ in range(BATCHES)]
        error = 2 * np.std(rates) / np.sqrt(BATCHES)
        print(f"  planting gives {np.mean(rates):.3g} ± {error:.2g}", flush=True)


def print_cost(began: float) -> None:
    gibibytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"in {(time.perf_counter() - began) / 60:.1f} min and {gibibytes:.1f} GiB", flush=True)


if __name__ == "__main__":
    PART, MOVED, CROSSOVER, FOLDER = (*sys.argv[1:], "", "", "", "")[:4]
    if PART not in ("point", "solve") or not CROSSOVER:
        sys.exit(__doc__)
    code, channel = three_sectors(float(MOVED)), mc.BSC(float(CROSSOVER))
    options = {"decoder": DECODER, "results": make_folder(FOLDER or "results") / f"long_{PART}.csv"}
    began = time.perf_counter()
    if PART == "point":
        estimate = mc.floor(code, channel, **options)
        print(estimate, estimate.reason, f"searched: {estimate.searched}", sep="\n")
        print_cost(began)
        check_by_planting(code, estimate)
    else:
        found = mc.operating_point(code, channel, fer=1e-12, **options)
        print(found, *found.estimates, sep="\n")
        print_cost(began)

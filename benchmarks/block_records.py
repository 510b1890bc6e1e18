"""The docs' records for single codes: python -m benchmarks.block_records [NUMBER…]

Each count is taken afresh from the whole matrix, with no use of its symmetry where time allows.
"""

import sys
import time
from collections.abc import Callable
from functools import partial

import mdcodes as mc

Attempt = Callable[[], mc.Code]


def four_fours() -> tuple[Attempt, Callable[[mc.Code], str]]:
    """Hareedy, Wu and Dolecek (2020) have 184667."""

    def recount(code: mc.Code) -> str:
        sets = mc.count(code, classes=[(4, 4)], symmetry=False)[4, 4]
        return f"{sets} sets of (4, 4), {mc.count_cycles(code, 8, symmetry=False)}"

    return partial(mc.sc_code, 3, 19, 46, 1, 5, cycles=8, girth=6), recount


def eight_cycles() -> tuple[Attempt, Callable[[mc.Code], str]]:
    """Li, Wang, Ding et al. (2026) have 14994432."""

    def recount(code: mc.Code) -> str:
        return f"{mc.count_cycles(code, 8)}, row weights {sorted({*code.row_weights.tolist()})}"

    return partial(mc.block_code, 4, 8, 72, 512, cycles=8, choose_mask=True, effort=2), recount


def without_sets(
    gamma: int, kappa: int, girth: int, b: int, a: int, z: int
) -> tuple[Attempt, Callable[[mc.Code], str]]:
    """At the smallest circulant size of Karimi and Banihashemi (arXiv 1902.07332)."""

    def recount(code: mc.Code) -> str:
        left = mc.count(code, a, b, leafless=True, symmetry=False).counts
        powers = mc.Blueprint.of(code).powers.tolist()
        return f"z = {z}, girth {mc.describe(code)['girth']}, sets to ({a}, {b}): {left}, {powers}"

    return partial(mc.block_code, gamma, gamma, kappa, z, girth=girth, avoid=[(a, b)]), recount


RECORDS = [
    four_fours(),
    eight_cycles(),
    *(without_sets(3, 5, 8, 3, a, z) for a, z in ((8, 26), (10, 36), (12, 46))),
    *(without_sets(4, 8, 6, 5, a, z) for a, z in ((6, 18), (7, 21), (8, 24))),
]

if __name__ == "__main__":
    for number in [*map(int, sys.argv[1:])] or range(len(RECORDS)):
        (attempt, recount), began = RECORDS[number], time.perf_counter()
        try:
            code = attempt()
        except mc.InputError as error:
            print(number, f"{time.perf_counter() - began:.0f} s", error, sep=" | ", flush=True)
        else:
            print(
                number, f"{time.perf_counter() - began:.0f} s", recount(code), sep=" | ", flush=True
            )

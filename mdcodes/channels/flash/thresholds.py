"""Where to read a cell: for most mutual information, or where neighbouring densities cross."""

from functools import lru_cache, partial
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize

from mdcodes.channels.discrete import information
from mdcodes.channels.flash.cell import Cell, Level
from mdcodes.common import Array, real
from mdtheory.errors import InputError, whole

_GRID = 512  # of the voltages among which thresholds are first sought
MAX_READS = 127


def checked_voltages(name: str, given: object) -> tuple[float, ...]:
    listed = np.asarray(given, object).ravel().tolist()
    whole(f"the number of voltages in {name}", len(listed), 1, MAX_READS)
    voltages = tuple(real(f"each of {name}", each, -1e9, 1e9) + 0.0 for each in listed)
    if any(lower >= upper for lower, upper in pairwise(voltages)):
        raise InputError(f"the voltages in {name} must ascend")
    return voltages


def _of_what_is_sent(page: tuple[int, ...], by_level: Array) -> Array:
    if not page:
        return by_level
    return np.stack([by_level[np.equal(page, bit)].mean(axis=0) for bit in (0, 1)])


@lru_cache(maxsize=1024)
def best_thresholds(cell: Cell, reads: int, page: tuple[int, ...] = ()) -> tuple[float, ...]:
    """Of most mutual information: the best on a grid, by dynamic programming, then polished.

    The information is on the level, or on the bit that a `page` gives for each level.
    """

    sent = partial(_of_what_is_sent, page)
    low, high = cell.voltage_range
    below = sent(cell.below(np.linspace(low, high, _GRID)))
    gain = information(np.maximum(below[:, None, :] - below[:, :, None], 0))
    gain[np.tril_indices_from(gain)] = -np.inf
    best, previous = gain[0], []
    for _ in range(reads):
        previous.append((best[:, None] + gain).argmax(axis=0))
        best = (best[:, None] + gain).max(axis=0)
    cuts = [_GRID + 1]
    for choice in reversed(previous):
        cuts.append(choice[cuts[-1]])

    def loss(shares: Array) -> float:
        return -float(information(sent(cell.regions(low + shares * (high - low)))).sum())

    start = (np.array(cuts[1:]) - 1) / (_GRID - 1)
    polished = minimize(loss, start, method="BFGS", jac="3-point", options={"gtol": 1e-8})
    return tuple((low + np.sort(polished.x).round(7) * (high - low)).tolist())


@lru_cache(maxsize=1024)
def soft_thresholds(
    cell: Cell, hard: tuple[float, ...], soft_bits: int, page: tuple[int, ...] = ()
) -> tuple[float, ...]:
    """The `hard` reads, and those that each soft bit adds round them, for most information.

    A bit puts one read into every gap between the reads so far and the midpoints of the hard ones.
    """
    if not soft_bits:
        return hard
    fixed, (low, high) = soft_thresholds(cell, hard, soft_bits - 1, page), cell.voltage_range
    ends = min(low, fixed[0] - (high - low) / 10), max(high, fixed[-1] + (high - low) / 10)
    gaps = [*pairwise(sorted({*fixed, *ends, *(sum(pair) / 2 for pair in pairwise(hard))}))]
    added = [sum(gap) / 2 for gap in gaps]
    for _ in range(2):  # the two reads beside a midpoint share a region
        for at, gap in enumerate(gaps):
            others = np.r_[fixed, np.delete(added, at)]
            lower = others[others <= gap[0]].max(initial=2 * ends[0] - ends[1])
            upper = others[others >= gap[1]].min(initial=2 * ends[1] - ends[0])
            added[at] = _best_cut(cell, page, (lower, upper), gap)
    return tuple(sorted({*fixed, *added}))


def _best_cut(
    cell: Cell, page: tuple[int, ...], region: tuple[float, float], gap: tuple[float, float]
) -> float:
    """The voltage within the gap that splits the region best, by ever finer grids."""
    for _ in range(3):
        voltages = np.linspace(*gap, 33)
        masses = _of_what_is_sent(page, cell.regions(np.r_[region[0], voltages[1:-1], region[1]]))
        below, above = masses[:, 1:-2].cumsum(axis=1), masses[:, -2:1:-1].cumsum(axis=1)[:, ::-1]
        best = 1 + int((information(below) + information(above)).argmax())
        gap = voltages[best - 1], voltages[best + 1]
    return float(voltages[best])


@lru_cache(maxsize=1024)
def crossings(cell: Cell) -> tuple[float, ...]:
    """Of the densities of Gaussian levels, each between two means."""

    def crossing(lower: Level, upper: Level) -> float:
        def surprise(level: Level, voltage: float) -> float:
            return float(((voltage - level.mu) / level.sigma) ** 2 / 2 + np.log(level.sigma))

        found = brentq(lambda v: surprise(lower, v) - surprise(upper, v), lower.mu, upper.mu)
        return round(float(found), 6)

    return tuple(crossing(*pair) for pair in pairwise(cell.levels))

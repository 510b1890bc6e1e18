"""One estimate of one side's share of the failures, band by band of the density R.

Cuts c₁ > c₂ > … split each failure softly: the share c / (R + c) of it lies below the cut c.
Above c₁ the mixture draws failures often, and importance sampling has weights below 1 / c₁. Each
lower band is reached from the one before it by waste-free sequential Monte Carlo (Dau and Chopin,
2022). What lies below the last cut is weighed from the last band, so nothing is left out.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from mdcodes.common import Array
from mdcodes.floors.sample import Failures, Reservoir
from mdcodes.floors.walker import Walker

CELLS_AT_ONCE, MOST_AT_ONCE = 2**22, 4096

Observer = Callable[[Failures, Array], None]
"""Is told of failures, and of the part of the estimate that each one carries."""

NextCut = Callable[[list[float], list[float], Array], float]
"""From the cuts and masses so far and the R of the chains, one more cut, or 0 to end."""


@dataclass(frozen=True)
class Schedule:
    draws: int
    cuts: tuple[float, ...]
    chains: int
    moves: int


def band(high: float, low: float, R: Array) -> Array:
    """The share of a failure that lies between two cuts, over R."""
    return 1 / (R + low) if high == np.inf else (high - low) / (R + high) / (R + low)


def descend(
    walker: Walker, schedule: Schedule, observe: Observer, next_cut: NextCut | None = None
) -> tuple[list[float], list[float]]:
    """The cuts, and the probability above each one and below the last.

    A descent that goes on past its schedule by `next_cut` is biased, and serves only to plan.
    """
    cuts, masses, high = list(schedule.cuts), list[float](), np.inf
    samples, R = _drawn(walker, schedule.draws, cuts[:2][-1]), np.zeros(0)
    while True:
        low = cuts[len(masses)]
        if next_cut and masses and low == cuts[-1] and (cut := next_cut(cuts, masses, R)):
            cuts.append(cut)
        lower = 0 if low == cuts[-1] else cuts[len(masses) + 1]
        seeds, mass = Reservoir(schedule.chains, walker.rng), 0.0
        for failures, weights in samples:
            own, following = (
                weights * band(*ends, failures.R) for ends in [(high, low), (low, lower)]
            )
            mass += float(own.sum())
            seeds.add(failures, following)
            observe(failures, own if lower else own + following)
        masses.append(mass)
        if not lower or not seeds.total:
            return cuts[: len(masses)], [*masses, seeds.total]
        chains, high = seeds.take(), low
        target, R = partial(band, low, lower), chains.R
        samples = _moved(walker, chains, seeds.total, target, schedule.moves)


def count_bulk(walker: Walker, draws: int, observe: Observer) -> None:
    """The bulk's share of the failures. No weight is much above 1 / `draws`."""
    size = batch_size(walker)
    for first in range(0, draws, size):
        failures = walker.draw_bulk(min(size, draws - first))
        observe(failures, walker.mixture.bulk / draws / failures.R)


def batch_size(walker: Walker) -> int:
    return max(16, min(CELLS_AT_ONCE // walker.mixture.length, MOST_AT_ONCE))


def _drawn(walker: Walker, draws: int, ceiling: float) -> Iterator[tuple[Failures, Array]]:
    """Failures, with the weights under which they stand for those of the mixture."""
    size = batch_size(walker)
    for first in range(0, draws, size):
        failures, stands_for = walker.draw(min(size, draws - first), ceiling)
        yield failures, stands_for / draws


def _moved(
    walker: Walker, chains: Failures, mass: float, target: Callable[[Array], Array], moves: int
) -> Iterator[tuple[Failures, Array]]:
    """The same, from chains that stand for the `mass` of one band."""
    walker.choose_origins(chains)
    for _ in range(moves):
        walker.move(chains, target)
        yield chains, mass / (moves * len(chains)) / target(chains.R)

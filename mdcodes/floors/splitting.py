"""Step 5: one measurement of a mixture's share of the failures, band by band of the density R.

Cuts c₁ > c₂ > … split each failure softly: the share c / (R + c) of it lies below the cut c.
Above c₁ the mixture draws failures often, and importance sampling has weights below 1 / c₁. Each
lower band is reached from the one before it by waste-free sequential Monte Carlo (Dau and Chopin,
2022). What lies below the last cut is weighed from the last band, so nothing is left out.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from mdcodes.channels.cell_table import Fill, tabled
from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.decoding.decoder import AnyDecoder
from mdcodes.decoding.engines import Engine, make_engine
from mdcodes.decoding.outcomes import Outcomes, make_outcomes
from mdcodes.decoding.retry import run_with_retries
from mdcodes.floors.budget import Costs
from mdcodes.floors.proposal import Mixture, Proposal
from mdcodes.floors.tuning import FloorTuning

# These bound the memory.
CELLS_AT_ONCE, FRAMES_AT_ONCE, HELD_PER_KEPT = 2**22, 4096, 4


@dataclass(frozen=True)
class TiltedExperiment:
    """A code and its decoder, under the noise of a proposal."""

    code: Code
    decoder: AnyDecoder
    proposal: Proposal
    tuning: FloorTuning

    def fill(self, frames: Array, as_llr: bool) -> Fill:
        """With retries, as the last of them reads the frames."""
        return tabled(self.proposal.cells.believed, self.proposal.layout, frames, as_llr)

    def decode(self, engine: Engine, frames: Array, history: int = 0) -> Outcomes:
        outcomes = make_outcomes(self.code, len(frames), history=history)
        cells, layout = self.proposal.cells, self.proposal.layout
        tables = *cells.earlier, cells.believed
        run_with_retries(
            engine, [tabled(x, layout, frames, engine.takes_llr) for x in tables], outcomes
        )
        return outcomes


@dataclass
class FailingFrames:
    """Each array has a row for each frame."""

    frames: Array
    origins: Array
    densities: Array

    @property
    def R(self) -> Array:
        return np.asarray(self.densities.sum(axis=1))

    def __len__(self) -> int:
        return len(self.frames)

    def __getitem__(self, rows: Array) -> "FailingFrames":
        return FailingFrames(self.frames[rows], self.origins[rows], self.densities[rows])


Observer = Callable[[FailingFrames, Array], None]
"""Is told of failing frames, and of the part of the estimate that each one carries."""

NextCut = Callable[[list[float], list[float], Array], float]
"""From the cuts and masses so far and the R of the chains, one more cut, or 0 to end."""


class SplittingPlan(NamedTuple):
    draws: int
    cuts: tuple[float, ...]
    chains: int
    moves: int


def split(
    sampler: "Sampler", plan: SplittingPlan, observe: Observer, next_cut: NextCut | None = None
) -> tuple[list[float], list[float]]:
    """The cuts, and the probability above each one and below the last.

    A run that goes on past its plan by `next_cut` is biased, and serves only as a pilot.
    """
    cuts, masses, high = list(plan.cuts), list[float](), np.inf
    samples, R = sampler.drawn(plan.draws, ceiling=cuts[:2][-1]), np.zeros(0)
    while True:
        low = cuts[len(masses)]
        if next_cut and masses and low == cuts[-1] and (cut := next_cut(cuts, masses, R)):
            cuts.append(cut)
        lower = 0 if low == cuts[-1] else cuts[len(masses) + 1]
        seeds, mass = Reservoir(plan.chains, sampler.rng), 0.0
        for failing, weights in samples:
            own = weights * _band(high, low, failing.R)
            following = weights * _band(low, lower, failing.R)
            mass += float(own.sum())
            seeds.add(failing, following)
            observe(failing, own if lower else own + following)
        masses.append(mass)
        if not lower or not seeds.total:
            return cuts[: len(masses)], [*masses, seeds.total]
        chains, high = seeds.take(), low
        target, R = partial(_band, low, lower), chains.R
        samples = sampler.moved(chains, seeds.total, target, plan.moves)


def _band(high: float, low: float, R: Array) -> Array:
    """The share of a failure that lies between two cuts, over R."""
    return 1 / (R + low) if high == np.inf else (high - low) / (R + high) / (R + low)


class Sampler:
    """Finds failing frames of one mixture, by drawing or by moving them, and counts its `work`."""

    def __init__(
        self, experiment: TiltedExperiment, mixture: Mixture, rng: np.random.Generator
    ) -> None:
        self.rng, self.work, self.decoded = rng, 0.0, 0
        self.costs = Costs.of(experiment.code, experiment.decoder, experiment.proposal)
        self.batch_size = max(16, min(CELLS_AT_ONCE // experiment.proposal.length, FRAMES_AT_ONCE))
        self._experiment, self._proposal, self._mixture = experiment, experiment.proposal, mixture
        self._engine = make_engine(experiment.code, experiment.decoder)

    def draw(self, count: int, ceiling: float) -> tuple[FailingFrames, Array]:
        """Those of `count` new frames that fail, and how many frames each one stands for.

        A frame whose R is far above the `ceiling` weighs little and mostly fails, which is slow.
        So only some of these are decoded, and count for the others.
        """
        frames, origins = self._proposal.draw(self._mixture, count, self.rng)
        self.work += count * self.costs.draw
        stands_for = np.maximum(1, self._proposal.least_density(frames, origins) / ceiling)
        failed = self.failing(frames, self.rng.random(count) * stands_for < 1)
        frames = frames[failed]
        return FailingFrames(frames, origins[failed], self._weigh(frames)), stands_for[failed]

    def drawn(self, draws: int, ceiling: float) -> Iterator[tuple[FailingFrames, Array]]:
        """Batches of failing frames, with the weights under which they stand for the mixture's."""
        for first in range(0, draws, self.batch_size):
            failing, stands_for = self.draw(min(self.batch_size, draws - first), ceiling)
            yield failing, stands_for / draws

    def moved(
        self, chains: FailingFrames, mass: float, target: Callable[[Array], Array], moves: int
    ) -> Iterator[tuple[FailingFrames, Array]]:
        """The same, from chains that stand for the `mass` of one band."""
        self._choose_origins(chains)
        for _ in range(moves):
            self._move(chains, target)
            yield chains, mass / (moves * len(chains)) / target(chains.R)

    def count_bulk(self, draws: int, observe: Observer) -> None:
        """The bulk's share of the failures. No weight is much above 1 / `draws`."""
        for first in range(0, draws, self.batch_size):
            frames, origins = self._proposal.draw_bulk(
                min(self.batch_size, draws - first), self.rng
            )
            failed = self.failing(frames, np.ones(len(frames), bool))
            failing = FailingFrames(frames[failed], origins[failed], self._weigh(frames[failed]))
            observe(failing, self._proposal.bulk / draws / failing.R)

    def _choose_origins(self, chains: FailingFrames) -> None:
        frames, densities = chains.frames, chains.densities
        chains.origins = self._proposal.origins(self._mixture, frames, densities, self.rng)

    def _move(self, chains: FailingFrames, target: Callable[[Array], Array]) -> None:
        """One Metropolis step of each chain, for the law: the mixture × failure × target(R)."""
        rng, count, tuning = self.rng, len(chains), self._experiment.tuning
        least, most = tuning.local_move
        if self._mixture == Mixture.GLOBAL:
            least, most = tuning.global_move
            self._choose_origins(chains)
        others = least * (most / least) ** rng.random(count)
        shares = np.stack([others, rng.choice(tuning.pattern_move, count)], axis=1)
        self._proposal.redraw(frames := chains.frames.copy(), chains.origins, shares, rng)
        self.work += count * self.costs.draw
        densities = self._weigh(frames)
        hopeful = rng.random(count) * target(chains.R) < target(densities.sum(axis=1))
        moved = self.failing(frames, hopeful)
        chains.frames[moved], chains.densities[moved] = frames[moved], densities[moved]

    def failing(self, frames: Array, wanted: Array) -> Array:
        """Decode the frames that are `wanted`, and give the numbers of those that fail."""
        rows = np.flatnonzero(wanted)
        outcomes = self._experiment.decode(self._engine, frames[rows])
        self.work += len(rows) * self.costs.decode
        self.work += int(outcomes.iterations.sum()) * self.costs.iteration
        self.decoded += len(rows)
        return np.asarray(rows[outcomes.symbol_errors > 0])

    def _weigh(self, frames: Array) -> Array:
        self.work += len(frames) * self.costs.weigh
        return self._proposal.densities(frames)


class Reservoir:
    """Takes any number of weighted failing frames, and gives `size` of them by their weights."""

    def __init__(self, size: int, rng: np.random.Generator) -> None:
        self.size, self.total, self._rng = size, 0.0, rng
        self._parts: list[FailingFrames] = []
        self._weights: list[Array] = []

    def add(self, failing: FailingFrames, weights: Array) -> None:
        if not weights.sum() > 0:
            return
        self.total += float(weights.sum())
        rows = np.arange(len(weights))
        if len(weights) > self.size:
            rows, weights = self._resample(weights), self._even(weights.sum())
        self._parts.append(failing[rows])
        self._weights.append(weights)
        if sum(map(len, self._parts)) > HELD_PER_KEPT * self.size:
            self._parts, self._weights = [self.take()], [self._even(self.total)]

    def take(self) -> FailingFrames:
        columns = zip(*((p.frames, p.origins, p.densities) for p in self._parts), strict=True)
        everything = FailingFrames(*map(np.concatenate, columns))
        return everything[self._resample(np.concatenate(self._weights))]

    def _even(self, total: float) -> Array:
        return np.full(self.size, total / self.size)

    def _resample(self, weights: Array) -> Array:
        """Systematic resampling: on average, each row comes in proportion to its weight."""
        running = weights.cumsum()
        spots = (np.arange(self.size) + self._rng.random()) / self.size * running[-1]
        return np.asarray(np.searchsorted(running[:-1], spots, side="right"))

"""Find failing frames: by drawing from a mixture, or by moving frames that fail already."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mdcodes.channels.feeds import tabled
from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.decoding.decoder import AnyDecoder
from mdcodes.decoding.engines import Engine, make_engine
from mdcodes.decoding.outcomes import Outcomes, make_outcomes
from mdcodes.floors.costs import costs_of
from mdcodes.floors.mixture import Mixture, Side
from mdcodes.floors.sample import Failures

# A move redraws a share of the cells between these, at random on a logarithmic scale.
SHARES = {Side.LOCAL: (0.05, 0.8), Side.GLOBAL: (0.02, 0.3)}
PATTERN_SHARES = (0, 0.1, 0.3)


@dataclass(frozen=True)
class Problem:
    code: Code
    decoder: AnyDecoder
    mixture: Mixture

    def engine(self) -> Engine:
        return make_engine(self.code, self.decoder)

    def decode(self, engine: Engine, frames: Array, history: int = 0) -> Outcomes:
        code, cells = self.code, self.mixture.cells
        outcomes = make_outcomes(code, len(frames), history=history)
        engine.run(tabled(cells.shifted, cells.sent, code.gf.p, frames, engine.takes_llr), outcomes)
        return outcomes


class Walker:
    """Works on one side of a problem, and counts its `work`."""

    def __init__(self, problem: Problem, side: Side, rng: np.random.Generator) -> None:
        self.mixture, self.side, self.rng = problem.mixture, side, rng
        self.work, self.decoded = 0.0, 0
        self._costs = costs_of(problem.code, problem.decoder, problem.mixture)
        self.failure_cost = self._costs.failure + self._costs.weigh
        self._problem, self._engine = problem, problem.engine()

    def draw(self, count: int, ceiling: float) -> tuple[Failures, Array]:
        """Those of `count` new frames that fail, and how many frames each one stands for.

        A frame whose R is far above the `ceiling` weighs little and mostly fails, which is slow.
        So only some of these are decoded, and count for the others.
        """
        frames, origins = self.mixture.draw(self.side, count, self.rng)
        self.work += count * self._costs.draw
        stands_for = np.maximum(1, self.mixture.least_density(frames, origins) / ceiling)
        failed = self._failing(frames, self.rng.random(count) * stands_for < 1)
        frames = frames[failed]
        return Failures(frames, origins[failed], self._weigh(frames)), stands_for[failed]

    def draw_bulk(self, count: int) -> Failures:
        """Those of `count` frames from the bulk that fail."""
        frames, origins = self.mixture.draw_bulk(count, self.rng)
        failed = self._failing(frames, np.ones(count, bool))
        return Failures(frames[failed], origins[failed], self._weigh(frames[failed]))

    def choose_origins(self, chains: Failures) -> None:
        chains.origins = self.mixture.origins(self.side, chains.frames, chains.densities, self.rng)

    def move(self, chains: Failures, target: Callable[[Array], Array]) -> None:
        """One Metropolis step of each chain, for the law: the mixture × failure × target(R)."""
        rng, count = self.rng, len(chains)
        if self.side == Side.GLOBAL:
            self.choose_origins(chains)
        least, most = SHARES[self.side]
        others = least * (most / least) ** rng.random(count)
        frames, shares = (
            chains.frames.copy(),
            np.stack([others, rng.choice(PATTERN_SHARES, count)], 1),
        )
        self.mixture.redraw(frames, chains.origins, shares, rng)
        self.work += count * self._costs.draw
        densities = self._weigh(frames)
        hopeful = rng.random(count) * target(chains.R) < target(densities.sum(axis=1))
        moved = self._failing(frames, hopeful)
        chains.frames[moved], chains.densities[moved] = frames[moved], densities[moved]

    def _failing(self, frames: Array, wanted: Array) -> Array:
        """Decode the frames that are `wanted`, and give the numbers of those that fail."""
        rows = np.flatnonzero(wanted)
        outcomes = self._problem.decode(self._engine, frames[rows])
        self.work += len(rows) * self._costs.decode
        self.work += int(outcomes.iterations.sum()) * self._costs.iteration
        self.decoded += len(rows)
        return np.asarray(rows[outcomes.symbol_errors > 0])

    def _weigh(self, frames: Array) -> Array:
        self.work += len(frames) * self._costs.weigh
        return self.mixture.densities(frames)

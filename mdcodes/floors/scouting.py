"""A trial descent of one side, which chooses its cuts as it goes and notes what it meets."""

from dataclasses import dataclass

import numpy as np

from mdcodes.common import Array
from mdcodes.floors.descent import Schedule, batch_size, descend
from mdcodes.floors.mixture import Side
from mdcodes.floors.sample import Failures, Reservoir
from mdcodes.floors.traces import Trace, trace
from mdcodes.floors.walker import Problem, Walker

PROBE_SHARE, DRAW_SHARE = 0.15, 0.35
USUAL_BANDS, MAX_BANDS, MOVES = 6, 24, 6
FEWEST_CHAINS, MOST_CHAINS, CHAIN_CELLS = 32, 4096, 2**22
LEAST_STEP, SURVIVORS = 4, 0.25  # from one cut to the next
LOWEST_CUT = 0.1  # frames of the real channel have an R of about this
NEGLIGIBLE = 0.01
WITNESSES = 64


@dataclass(frozen=True)
class Report:
    """`masses` is what `descend` gives, and `uses` the part of it that each component explains."""

    cuts: list[float]
    masses: list[float]
    uses: Array
    traces: list[Trace]
    draw_cost: float
    move_cost: float

    @property
    def total(self) -> float:
        return sum(self.masses)


def chains_for(work: float, move_cost: float, bands: int, cells: int) -> int:
    """Whole vectors of the decoder."""
    most = min(MOST_CHAINS, max(16, CHAIN_CELLS // cells))
    return min(max(FEWEST_CHAINS, int(work / move_cost / bands / MOVES)), most) // 16 * 16


def scout(problem: Problem, side: Side, work: float, seed: np.random.SeedSequence) -> Report:
    walker = Walker(problem, side, np.random.default_rng(seed))
    move_cost, uses = walker.failure_cost, np.zeros(len(problem.mixture.weights))
    moving = (1 - PROBE_SHARE - DRAW_SHARE) * work
    chains = chains_for(moving, move_cost, USUAL_BANDS, problem.mixture.length)
    second, draw_cost = _probe(walker, work, chains)
    if second == np.inf:
        return Report([1], [0, 0], uses, [], draw_cost, move_cost)
    draws = max(2 * chains, int(DRAW_SHARE * work / draw_cost))
    witnesses = Reservoir(WITNESSES, walker.rng)

    def observe(failures: Failures, masses: Array) -> None:
        uses[:] += (failures.densities * (masses / failures.R)[:, None]).sum(axis=0)
        witnesses.add(failures, masses)

    moves = min(max(2, round(moving / move_cost / USUAL_BANDS / chains)), MOVES)
    schedule = Schedule(draws, (LEAST_STEP * second, second), chains, moves)
    cuts, masses = descend(walker, schedule, observe, _next_cut)
    traces = trace(problem, witnesses.take().frames) if witnesses.total else []
    return Report(cuts, masses, uses, traces, draw_cost, move_cost)


def _probe(walker: Walker, work: float, chains: int) -> tuple[float, float]:
    """The cut below which the draws give each chain a start of its own, and the cost of a draw."""
    cut, drawn, R, size = np.inf, 0, np.zeros(0), 2 * FEWEST_CHAINS
    while True:
        before = walker.work
        R = np.sort(np.concatenate([R, walker.draw(size, cut)[0].R]))
        drawn, cost = drawn + size, (walker.work - before) / size
        if len(R):
            wanted = chains * drawn * cost / (DRAW_SHARE * work)
            cut = float(R[min(int(wanted), len(R) // 3)])
        if walker.work >= PROBE_SHARE * work and drawn > size:
            return cut, cost
        size = min(drawn // 2 + FEWEST_CHAINS, batch_size(walker))


def _next_cut(cuts: list[float], masses: list[float], R: Array) -> float:
    spent = len(masses) > 2 and masses[-1] < min(NEGLIGIBLE * sum(masses), masses[-2])
    if spent or cuts[-1] < LOWEST_CUT or len(cuts) == MAX_BANDS:
        return 0
    return min(cuts[-1] / LEAST_STEP, float(np.quantile(R, SURVIVORS)))

"""Few cycles by counting paths, where the cycles cannot be listed or the mask is free."""

from collections.abc import Collection
from math import ceil, floor, sqrt

import numpy as np

from mdcodes.census.cycles import count_cycles
from mdcodes.codes.circulants import from_circulants
from mdcodes.codes.code import Code
from mdcodes.designs.annealer.paths import (
    LONGEST,
    Circulants,
    Freedom,
    anneal_paths,
    count_closed,
    room_for,
)
from mdcodes.designs.objective.goal import Goal
from mdcodes.designs.problem import PARTITION, POWERS, Draft


def can_count_paths(draft: Draft, lengths: Collection[int]) -> bool:
    """The replicas of an SC code share their circulants, so one cannot be taken out alone."""
    is_block = draft.problem.od.structure.replicas == 1 and PARTITION not in draft.free
    return POWERS in draft.free and is_block and max(lengths) <= LONGEST


def with_new_powers(draft: Draft, goal: Goal, rng: np.random.Generator) -> list[Draft]:
    found = _annealed(draft, freedom_of(draft), goal, rng)
    return [draft.at(draft.choices.numbered(x.relocation, 0 * x.power, x.power)) for x in found]


def with_new_mask(draft: Draft, goal: Goal, rng: np.random.Generator) -> Code:
    """One copy, in which no row's weight is further than 1 from the mean, unless it was before."""
    od, freedom = draft.problem.od, freedom_of(draft)
    mean = od.edges / od.m
    freedom = freedom._replace(lightest=ceil(mean - 1), heaviest=floor(mean + 1))

    def rank(code: Code) -> list[int]:
        counts = count_cycles(code, max(goal.cycles), workers=draft.problem.workers)
        return [counts[length] for length in sorted({*goal.most, *goal.cycles})]

    return min((code_of(each, od) for each in _annealed(draft, freedom, goal, rng)), key=rank)


def circulants_of(draft: Draft) -> Circulants:
    (i, j), choices, values = draft.cells, draft.choices, draft.values
    return Circulants(i.copy(), j.copy(), choices.relocation[values], choices.power[values])


def freedom_of(draft: Draft) -> Freedom:
    problem, choices = draft.problem, draft.choices
    rows, depth = problem.od.m // choices.z, int(choices.relocation.max())
    return Freedom(rows, choices.M, choices.z, depth, choices.cap, choices.is_kept)


def code_of(circulants: Circulants, like: Code) -> Code:
    z, (row, column, _, power) = like.structure.z, circulants
    return from_circulants((like.m // z, like.n // z), row, column, power, like.structure)


def _annealed(
    draft: Draft, freedom: Freedom, goal: Goal, rng: np.random.Generator
) -> list[Circulants]:
    """Every length of the goal but the longest is to be removed."""
    problem, tuning, start = draft.problem, draft.problem.tuning, circulants_of(draft)
    longest, elements = max(goal.cycles), freedom.M * freedom.z
    visits = problem.units**2 * (longest - 1) * max(elements, tuning.least_path_visits)
    sweeps = ceil(problem.effort * min(tuning.path_visits / visits, tuning.path_sweeps))
    counts = room_for(start, freedom, longest)
    count_closed(start, freedom.rows, 0, counts)
    spread = sqrt(max(float(counts.closed[-1].mean()), 1))
    costs = np.zeros((max(sweeps, 8), longest // 2 - 1))
    strictness, of_longest = (
        np.exp(np.interp(np.linspace(0, 1, len(costs)), tuning.path_stages, np.log(each)))
        for each in (tuning.path_strictness, tuning.path_costs)
    )
    for length in {*goal.most, *goal.cycles} - {longest}:
        costs[:, length // 2 - 2] = strictness
    costs[:, :-2] *= tuning.push  # so that no 4-cycle takes the place of a few 6-cycles
    costs[:, -1] = of_longest / spread

    def progress(done: float) -> None:
        problem.progress(f"{longest}-cycles", done)

    return anneal_paths([start] * tuning.chains, freedom, costs, rng, problem.workers, progress)

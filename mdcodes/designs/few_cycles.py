"""Anneal all that is free at once, against cycles."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import ceil

import numpy as np

from mdcodes.census.cycles import representative_cycles
from mdcodes.codes.girth import girth
from mdcodes.designs.draft import PARTITION, Draft
from mdcodes.designs.goal import Goal, Trials
from mdcodes.designs.model import Problem
from mdcodes.designs.search.annealing import anneal
from mdcodes.designs.search.walks import MAX_TERMS
from mdcodes.designs.targets import cycle_harm
from mdtheory.errors import LimitError

ROUNDS, CHAINS = 8, 2
VISITS, MAX_SWEEPS = 2e9, 50_000
HOT, WARM = 0.4, 0.2  # over the spread of the costs among one unit's choices
GUIDE_TERMS, LONGEST_GUIDE = 8_000_000, 12


def fewest_cycles(
    draft: Draft, goal: Goal, rng: np.random.Generator, max_terms: int = MAX_TERMS
) -> Trials:
    """Half the rounds start afresh. The others warm the best draft, and keep its partition."""
    problem, trials, walks = draft.problem, Trials(goal), goal.walks(draft, max_terms)
    rounds, step = max(2, ceil(ROUNDS * problem.effort)), f"{max(goal.cycles)}-cycles"
    share = ROUNDS * problem.effort / rounds
    trials.add(draft)

    def report(done: int, part: float) -> None:
        problem.progress(step, (done + part) / rounds)

    for done in range(rounds):
        if refining := 2 * done >= rounds:
            draft = trials.best.draft
            draft = draft if draft.free == {PARTITION} else draft.keeping(PARTITION)
            walks = goal.walks(draft)
        if trials.is_done or not walks.forms.nnz + walks.places.nnz:
            break
        starts = [draft.values if refining else draft.draw(rng) for _ in range(CHAINS)]
        spread, cold = walks.temperatures(draft.choices, starts[0])
        for values in anneal(
            draft.choices,
            starts,
            walks=walks,
            hot=spread * (WARM if refining else HOT),
            cold=cold,
            visits=VISITS * share,
            max_sweeps=ceil(MAX_SWEEPS * share),
            rng=rng,
            workers=problem.workers,
            progress=partial(report, done),
        ):
            trials.add(draft.at(values))
    return trials


def shortest_cycles(problem: Problem) -> list[int]:
    """The girth, unless there is no cycle or too many to list."""
    with suppress(LimitError):
        if length := girth(problem.od):
            representative_cycles(problem.od, length, max_listed=GUIDE_TERMS // length)
            return [length]
    return []


def raise_girth(draft: Draft, rng: np.random.Generator) -> Trials:
    """Remove the shortest cycles, length by length, and leave few of the first that resists."""
    trials = Trials(Goal())
    trials.add(draft)
    for length in range(girth(draft.problem.od) or LONGEST_GUIDE + 2, LONGEST_GUIDE + 1, 2):
        cost, shorter = cycle_harm(draft.problem.od, length), range(4, length, 2)
        goal = Goal(cycles={length: cost}, most=dict.fromkeys(shorter, 0))
        try:
            trials = fewest_cycles(
                replace(trials.best.draft, free=draft.free), goal, rng, GUIDE_TERMS
            )
        except LimitError:
            break
        if not trials.is_done:
            break
    return trials

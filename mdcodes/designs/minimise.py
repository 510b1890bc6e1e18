"""Lower the cost of a goal by rounds of annealing, for the method `best` and for `sc_code`.

Each round anneals against the orbits that are known, and then takes a census of the codes that it
found. That gives their true cost, and shows the instances that those choices regenerated.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import ceil

import numpy as np

from mdcodes.census.absorbing import UASClass
from mdcodes.codes.girth import girth
from mdcodes.common import Array, generator
from mdcodes.designs.annealer.heat_bath import anneal
from mdcodes.designs.annealer.objects import Objects
from mdcodes.designs.annealer.walks import MAX_TERMS
from mdcodes.designs.existence import OrbitTable
from mdcodes.designs.many_cycles import can_count_paths, with_new_powers
from mdcodes.designs.objective.goal import Goal, Trials
from mdcodes.designs.problem import PARTITION, POWERS, RELOCATIONS, Draft, Problem
from mdtheory.errors import LimitError


def minimise(draft: Draft, goal: Goal) -> Draft:
    """The best draft found. The result never has more of the shorter cycles than the first."""
    rng = generator(draft.problem.seed)
    if goal.cycles and not (goal.classes or goal.listed):
        return fewest_cycles(draft, goal, rng).best.draft
    if draft.free == {RELOCATIONS}:
        draft.problem.progress("locating instances", 0.0)
        trials = _relocate(draft, Trials(goal, draft.problem.orbits(goal.classes)), rng)
    else:
        absent = dict.fromkeys(range(4, girth(draft.problem.od) or 0, 2), 0)
        goal = replace(goal, most=absent | dict(goal.most))  # new powers must not lower the girth
        trials = _redesign(draft, goal, rng)
    if any(trials.rank(trials.best)[0]):
        trials.add(draft)
    return trials.best.draft


def _relocate(draft: Draft, trials: Trials, rng: np.random.Generator) -> Trials:
    """With relocations alone the table starts from every instance of the OD code."""
    problem, walks, pushed = draft.problem, trials.goal.walks(draft), set[UASClass]()
    tuning = problem.tuning
    rounds = max(2, ceil(tuning.set_rounds * problem.effort))
    for done in range(rounds):
        problem.progress("relocations", done / rounds)
        starts = [draft.draw(rng) for _ in range(tuning.chains)]
        refining, ranges = 2 * done >= rounds, []
        table, costs = trials.table(problem)
        if table.orbits:
            ranges.append(_temperatures(table, costs, starts[0]))
        if trials.goal.cycles and walks.forms.nnz:
            ranges.append(walks.temperatures(draft.choices, starts[0], tuning.frozen))
        if ranges:
            hot, cold = max(hot for hot, _ in ranges), min(cold for _, cold in ranges)
            starts = anneal(
                draft.choices,
                [trials.best.draft.R] * tuning.chains if refining else starts,
                objects=Objects(table.conditions, costs),
                walks=walks,
                strictness=tuning.strictness,
                hot=hot / 4 if refining else hot,
                cold=cold,
                visits=tuning.set_visits,
                rng=rng,
                workers=problem.workers,
                progress=in_round(problem, "relocations", done, rounds),
            )
        for R in starts:
            trials.add(draft.at(R))
        if trials.is_done:
            break
        weights, left = trials.goal.classes, trials.best.removable
        worst = max(left, key=weights.__getitem__, default=None)
        if worst and left[worst] <= tuning.last_orbits and worst not in pushed:
            pushed.add(worst)
            weights = {**weights, worst: weights[worst] * tuning.push}
            trials.goal = replace(trials.goal, classes=weights)
    return trials


def in_round(problem: Problem, step: str, done: int, rounds: int) -> Callable[[float], None]:
    return lambda share: problem.progress(step, (done + share) / rounds)


def _temperatures(table: OrbitTable, costs: Array, R: Array) -> tuple[float, float]:
    """From about the change in cost that one random move makes, to well below it."""
    per_unit = table.involves @ (costs * table.active(R)) ** 2
    hot = max(float(np.sqrt(per_unit.mean())), float(np.median(costs)))
    return hot, max(hot / 100, float(costs.min()) / 5)


def _redesign(draft: Draft, goal: Goal, rng: np.random.Generator) -> Trials:
    """Under free powers the sets that could arise are too many to list, so cycles stand in."""
    if goal.cycles:
        guided = fewest_cycles(draft, replace(goal, classes={}), rng)
    else:
        guided = raise_girth(draft, rng)
    trials = Trials(goal)
    for trial in guided.ranked[: draft.problem.tuning.finalists]:
        trials.add(trial.draft)
    draft = trials.best.draft.keeping(PARTITION)
    if POWERS in draft.free:
        draft = _repair(draft, goal, guided.goal, rng)
    draft = draft.keeping(POWERS)
    trials = Trials(goal)
    trials.add(draft)
    if draft.free and not trials.is_done:
        with suppress(LimitError):  # the new OD code may have far more sets than its MD code
            trials.known |= draft.problem.orbits(goal.classes)
            _relocate(draft, trials, rng)
    return trials


def _repair(draft: Draft, goal: Goal, guide: Goal, rng: np.random.Generator) -> Draft:
    """Forbid the last orbits of the worst classes, at a temperature that moves little else."""
    problem, trials, tuning = draft.problem, Trials(goal), draft.problem.tuning
    try:
        walks = guide.walks(draft, tuning.guide_terms)
    except LimitError:  # then the girth alone is kept
        walks = Goal(most=guide.most).walks(draft)
    rounds = max(2, ceil(tuning.set_rounds * problem.effort))
    trials.add(draft)
    for done in range(rounds):
        problem.progress("the last sets", done / rounds)
        left, start = trials.best.removable, trials.best.draft.values
        worst = max(left, key=goal.classes.__getitem__, default=None)
        if worst is None or left[worst] > 4 * tuning.last_orbits:
            break
        least = goal.classes[worst]
        table = problem.table(
            o for o in trials.known.values() if goal.classes[o.uas_class] >= least
        )
        spread, cold = walks.temperatures(draft.choices, start, tuning.frozen)
        for values in anneal(
            draft.choices,
            [start] * tuning.chains,
            objects=Objects(table.conditions, np.full(len(table.orbits), tuning.push * spread)),
            walks=walks,
            strictness=tuning.strictness,
            hot=tuning.repairing * spread,
            cold=cold,
            visits=tuning.set_visits / 4,
            rng=rng,
            workers=problem.workers,
            progress=in_round(problem, "the last sets", done, rounds),
        ):
            trials.add(draft.at(values))
    return trials.best.draft


def fewest_cycles(
    draft: Draft, goal: Goal, rng: np.random.Generator, max_terms: int = MAX_TERMS
) -> Trials:
    """Anneal all that is free at once, against cycles.

    Half the rounds start afresh. The others warm the best draft, and keep its partition.
    """
    problem, trials, tuning = draft.problem, Trials(goal), draft.problem.tuning
    try:
        walks = goal.walks(draft, max_terms)
    except LimitError:
        if not can_count_paths(draft, goal.cycles):
            raise
        for each in (draft, *with_new_powers(draft, goal, rng)):
            trials.add(each)
        return trials
    rounds, step = max(2, ceil(tuning.cycle_rounds * problem.effort)), f"{max(goal.cycles)}-cycles"
    share = tuning.cycle_rounds * problem.effort / rounds
    trials.add(draft)

    for done in range(rounds):
        if refining := 2 * done >= rounds:
            draft = trials.best.draft
            draft = draft if draft.free == {PARTITION} else draft.keeping(PARTITION)
            walks = goal.walks(draft)
        if trials.is_done or not walks.forms.nnz + walks.places.nnz:
            break
        starts = [draft.values if refining else draft.draw(rng) for _ in range(tuning.chains)]
        spread, cold = walks.temperatures(draft.choices, starts[0], tuning.frozen)
        for values in anneal(
            draft.choices,
            starts,
            walks=walks,
            strictness=tuning.strictness,
            hot=spread * (tuning.warm if refining else tuning.hot),
            cold=cold,
            visits=tuning.cycle_visits * share,
            max_sweeps=ceil(tuning.cycle_sweeps * share),
            rng=rng,
            workers=problem.workers,
            progress=in_round(problem, step, done, rounds),
        ):
            trials.add(draft.at(values))
    return trials


def raise_girth(draft: Draft, rng: np.random.Generator) -> Trials:
    """Remove the shortest cycles, length by length, and leave few of the first that resists."""
    od, tuning, trials = draft.problem.od, draft.problem.tuning, Trials(Goal())
    trials.add(draft)
    for length in range(girth(od) or tuning.longest_guide + 2, tuning.longest_guide + 1, 2):
        cost, shorter = tuning.cycle_harm(od, length), range(4, length, 2)
        goal = Goal(cycles={length: cost}, most=dict.fromkeys(shorter, 0))
        try:
            trials = fewest_cycles(
                replace(trials.best.draft, free=draft.free), goal, rng, tuning.guide_terms
            )
        except LimitError:
            break
        if not trials.is_done:
            break
    return trials

"""What the method `best` does on a long binary code, with no point and no target.

It aims at the leafless sets that can be listed, at any larger absorbing classes that a census
reaches, at what a beam search adds, and at the shortest cycles. These stand for all other sets.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from mdcodes.census.absorbing import UASClass
from mdcodes.designs.existence import by_class
from mdcodes.designs.minimise import minimise
from mdcodes.designs.objective.goal import Goal
from mdcodes.designs.objective.leafless import LeaflessSets
from mdcodes.designs.objective.targets import Censuses, shortest_cycles
from mdcodes.designs.problem import RELOCATIONS, Draft, Problem
from mdcodes.designs.report import Solution, note_on_searched


def is_long(problem: Problem) -> bool:
    od = problem.od
    return od.q == 2 and od.structure.z > 1 and od.n >= problem.tuning.long_from


def design_long_code(draft: Draft) -> Solution:
    problem, sets = draft.problem, LeaflessSets.of(draft.problem)
    classes, lengths = _larger_classes(problem, sets), shortest_cycles(problem)
    solution = Solution(draft, classes, lengths=lengths, listed=sets.lists, leafless=True)
    if draft.free == {RELOCATIONS}:
        return _relocated(solution, sets)
    costs = {each: problem.tuning.harm(each) for each in (*classes, *sets.lists)}
    start = replace(draft, problem=replace(problem, leafless=frozenset(sets.lists)))
    return replace(solution, draft=minimise(start, Goal(costs)))


def _larger_classes(problem: Problem, sets: LeaflessSets) -> list[UASClass]:
    """With mixed column weights the lists end early, so the census gets its whole budget."""
    has_one_weight = len(np.unique(problem.od.column_weights)) == 1
    censuses = Censuses(problem, problem.tuning.report_only if has_one_weight else 1)
    present, _ = censuses.choose_classes(Counter())
    return sorted(each for each in present if each not in sets.lists and each[1] <= sets.largest_b)


def _relocated(solution: Solution, sets: LeaflessSets) -> Solution:
    """Each round ends with a beam search of its code, for the sets that were not known."""
    draft, problem, tuning = solution.draft, solution.draft.problem, solution.draft.problem.tuning
    orbit_size = problem.M * problem.od.structure.z
    costs = {each: sets.cost(problem, each) / orbit_size for each in solution.classes}
    goal = Goal(costs, dict.fromkeys(solution.lengths, tuning.cycle_share / orbit_size))
    exact, searched, designs = sets.priced(problem), dict(sets.searched(problem)), []
    for _ in range(tuning.search_rounds):
        designs.append(minimise(draft, replace(goal, listed=[*exact, *searched.items()])))
        known, found = {each.existence for each in searched}, sets.searched(problem, designs[-1].R)
        if not (missed := {each: cost for each, cost in found if each.existence not in known}):
            break
        searched |= missed
    result = min(designs, key=replace(goal, listed=[*exact, *searched.items()]).cost_of)
    inexact = Goal(listed=[*searched.items()])
    note = note_on_searched(by_class(inexact.kept(draft)), by_class(inexact.kept(result)))
    return replace(solution, draft=result, notes=[note] * bool(searched))

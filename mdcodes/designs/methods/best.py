"""The method `best`: give each harmful object a cost, anneal, and then choose the edge weights.

With a channel point, the costs come from what `floor` sees fail there. Without one they are a
guess, for the targets that the user names or that a census finds.
"""

from dataclasses import replace
from math import ceil, inf
from statistics import median

import numpy as np

from mdcodes.census.absorbing import UASClass
from mdcodes.channels.base import Channel
from mdcodes.common import EFFORTS
from mdcodes.designs.chance import notes_on_costs, notes_on_rates, random_rivals
from mdcodes.designs.existence import by_class
from mdcodes.designs.minimise import minimise
from mdcodes.designs.objective.at_a_point import Measured, MeasuredCosts
from mdcodes.designs.objective.goal import Goal
from mdcodes.designs.objective.targets import Censuses, Request, SearchedSets, shortest_cycles
from mdcodes.designs.problem import RELOCATIONS, Draft
from mdcodes.designs.report import ErrorRates, Solution
from mdcodes.designs.weights import choose_weights
from mdcodes.floors.api import floor
from mdcodes.floors.estimate import Estimate


def solve(draft: Draft, request: Request) -> Solution:
    if request.channel is None:
        return _by_guess(draft, request)
    return _for_a_point(draft, request.channel, request)


def _with_weights(solution: Solution, request: Request) -> Solution:
    """Over GF(q), with edge weights chosen against the sets that are left."""
    draft, classes = solution.draft, solution.classes + solution.absent
    if draft.code.q == 2 or request.keep_weights:
        return solution
    od, carriers = choose_weights(draft.problem, draft.R, classes, named=bool(request.classes))
    draft = replace(draft, problem=replace(draft.problem, od=od))
    return replace(solution, draft=draft, carriers=carriers)


def _by_guess(draft: Draft, request: Request) -> Solution:
    problem, tuning, notes = draft.problem, draft.problem.tuning, list[str]()
    classes, absent, irremovable = request.classes, list[UASClass](), dict[UASClass, int]()
    if unnamed := request.leaves_classes_open:
        classes, absent = (censuses := Censuses(problem)).choose_classes(request.failures)
        classes, irremovable = sorted(classes), censuses.worth_reporting(classes)
        if left_out := ", ".join(map(str, sorted(censuses.irremovable))):
            notes.append(f"Left out, as no relocation removes them: {left_out}.")
    boost, worst = tuning.profile_boost - 1, max(request.failures.values(), default=1)
    costs = {
        c: tuning.harm(c) * (1 + boost * request.failures[c] / worst) for c in classes + absent
    }
    goal = Goal.of(problem, costs, request.lengths)
    too_few = unnamed and len(classes) < tuning.few_classes and problem.units > 0
    rivals = [] if too_few else _costs_of_rivals(draft, goal)
    if too_few or (unnamed and rivals and median(rivals) == 0):
        rivals = _costs_of_rivals(draft, goal := _widened(draft, goal))
    result = minimise(draft, goal)
    if goal.listed:
        found, kept = by_class(orbit for orbit, _ in goal.listed), by_class(goal.kept(result))
        counts = ", ".join(f"{each} {found[each]} → {kept[each]}" for each in found)
        notes.append(f"Past the reach of the census, a search found some sets, of which: {counts}.")
    if rivals:
        notes += notes_on_costs(goal.cost_of(result), rivals, tuning)
    solution = Solution(
        result, classes, absent, sorted(goal.cycles), notes, irremovable=irremovable
    )
    return _with_weights(solution, request)


def _widened(draft: Draft, goal: Goal) -> Goal:
    """With the shortest cycles, and the sets that a search finds."""
    if draft.free != {RELOCATIONS}:
        return goal  # cycles guide that search anyway
    problem, harm = draft.problem, draft.problem.tuning.harm
    goal = Goal.of(problem, goal.classes, shortest_cycles(problem))
    orbits = [o for o in SearchedSets(problem).most_harmful() if o.uas_class not in goal.classes]
    return replace(goal, listed=[(each, harm(each.uas_class) * each.count) for each in orbits])


def _costs_of_rivals(draft: Draft, goal: Goal) -> list[float]:
    if RELOCATIONS not in draft.free or not (goal.classes or goal.cycles or goal.listed):
        return []
    draft.problem.progress("random relocations", 0.0)
    return [goal.cost_of(each) for each in random_rivals(draft)]


def _for_a_point(draft: Draft, channel: Channel, request: Request) -> Solution:
    """Measure, design against what failed, and measure again on fresh noise."""
    problem, tuning = draft.problem, draft.problem.tuning
    seeds = np.random.default_rng([problem.seed, 2])

    def measure(each: Draft, label: str, further_checks: bool = False) -> Measured:
        estimate = floor(
            each.code,
            channel,
            decoder=request.decoder,
            effort=max(tuning.floor_effort * problem.effort, EFFORTS[0]),
            seed=int(seeds.integers(2**32)),
            workers=problem.workers,
            label=label,
            progress=problem.progress,
            _tuning=replace(tuning.floor, further_checks=further_checks),
        )
        return Measured(each, estimate)

    before = measure(draft, "uncoupled", further_checks=True)  # they serve the like codes too
    rivals = [measure(each, f"random {n}") for n, each in enumerate(random_rivals(draft), 1)]
    costs, designs = MeasuredCosts(problem), list[tuple[Measured, Solution]]()
    for each in (before, *rivals):
        costs.add(each)
    for number in range(ceil(tuning.point_rounds * min(problem.effort, problem.effort**0.5))):
        goal, start = costs.goal(), replace(problem, seed=int(seeds.integers(2**32)))
        if draft.free != {RELOCATIONS}:
            goal = replace(goal, cycles={}, listed=())
        present = [each for each in goal.classes if each in costs.present]
        absent = [each for each in goal.classes if each not in present]
        solution = Solution(minimise(replace(draft, problem=start), goal), present, absent)
        solution = _with_weights(solution, request)
        designs.append((last := measure(solution.draft, f"design {number + 1}"), solution))
        if 1 - last.large - last.fixed < tuning.worth_a_round:
            break
        costs.add(last)

    after, solution = min(designs, key=lambda each: _rank(each[0].estimate))
    notes, strongest = [], min([before, *rivals], key=lambda each: _at_most(each.estimate))
    if beaten := _at_most(strongest.estimate) < after.estimate.fer_low:
        after, solution = strongest, replace(solution, draft=strongest.draft, carriers={})
        label = strongest.estimate.setting.label
        notes.append(f"No design was as good as the code '{label}', so this is it.")
    if beaten or len(designs) > 1:  # the lowest of several estimates leans low
        after = measure(after.draft, "the result")
    middle = sorted(rivals or [before], key=lambda each: each.estimate.fer)[len(rivals) // 2]
    random = tuple(each.estimate for each in rivals)
    rates = ErrorRates(before.estimate, random, after.estimate, middle.large, middle.fixed)
    return replace(solution, rates=rates, notes=notes + notes_on_rates(rates, tuning))


def _rank(estimate: Estimate) -> tuple[bool, float]:
    """A mere doubt does not count, since the better design has the larger sets to rule out."""
    return estimate.lower_bound and estimate.settling_effort is None, estimate.fer


def _at_most(estimate: Estimate) -> float:
    return estimate.fer_high if estimate.trusted else inf

"""The method `best`: give each harmful object a cost, anneal, and then choose the edge weights.

With a channel point, the costs come from what `floor` sees fail there. Without one they are a
guess, for the targets that the user names or that a census finds. For unequal copies, a second
search then raises the threshold.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from math import ceil, inf
from statistics import median

from mdcodes.census.absorbing import UASClass
from mdcodes.channels.base import Channel
from mdcodes.designs.chance import (
    as_many_at_random,
    compare_thresholds,
    notes_on_costs,
    notes_on_rates,
    notes_on_thresholds,
    random_rivals,
)
from mdcodes.designs.existence import by_class
from mdcodes.designs.long_codes import design_long_code, is_long
from mdcodes.designs.minimise import minimise
from mdcodes.designs.objective.at_a_point import Measured, MeasuredCosts, Meter
from mdcodes.designs.objective.deep_classes import classes_beside, list_classes, orbits_in
from mdcodes.designs.objective.goal import Goal
from mdcodes.designs.objective.leafless import LeaflessSets
from mdcodes.designs.objective.targets import Censuses, Request, SearchedSets, shortest_cycles
from mdcodes.designs.objective.unequal_copies import UnequalCopies
from mdcodes.designs.problem import RELOCATIONS, Draft
from mdcodes.designs.raise_threshold import check_size, raise_threshold
from mdcodes.designs.report import ErrorRates, Solution, note_on_searched
from mdcodes.designs.tuning import DesignTuning
from mdcodes.designs.weights import choose_weights
from mdcodes.floors.estimate import Estimate
from mdtheory.errors import LimitError


def solve(draft: Draft, request: Request) -> Solution:
    notes = []
    if request.unequal:
        request.unequal.family(draft.code)  # refuse a bad channel before any work
        try:
            check_size(draft.problem)
        except LimitError as error:
            if request.channel is None:
                raise
            notes.append(f"This design is for the point alone, as {error}.")
        else:
            return _for_unequal_copies(draft, request.unequal, request)
    if request.channel is None:
        return _by_guess(draft, request)
    solution = _for_a_point(draft, request.channel, request)
    return replace(solution, notes=solution.notes + notes)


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
    if request.leaves_classes_open and not request.failures and is_long(problem):
        return design_long_code(draft)
    classes, absent, irremovable = request.classes, list[UASClass](), dict[UASClass, int]()
    if unnamed := request.leaves_classes_open:
        classes, absent = (censuses := Censuses(problem)).choose_classes(request.failures)
        classes, irremovable = sorted(classes), censuses.worth_reporting(classes)
        if left_out := ", ".join(map(str, sorted(censuses.irremovable))):
            notes.append(f"Left out, as no relocation removes them: {left_out}.")
    goal = Goal.of(problem, _guessed(tuning, classes + absent, request.failures), request.lengths)
    too_few = unnamed and len(classes) < tuning.few_classes and problem.units > 0
    rivals = [] if too_few else _costs_of_rivals(draft, goal)
    if too_few or (unnamed and rivals and median(rivals) == 0):
        rivals = _costs_of_rivals(draft, goal := _widened(draft, goal))
    result = minimise(draft, goal)
    if goal.listed:
        found, kept = by_class(orbit for orbit, _ in goal.listed), by_class(goal.kept(result))
        notes.append(note_on_searched(found, kept))
    if rivals:
        notes += notes_on_costs(goal.cost_of(result), rivals, tuning)
    solution = Solution(
        result, classes, absent, sorted(goal.cycles), notes, irremovable=irremovable
    )
    return _with_weights(solution, request)


def _guessed(
    tuning: DesignTuning, classes: Iterable[UASClass], failures: Counter[UASClass]
) -> dict[UASClass, float]:
    """The cost of one instance of each."""
    boost, worst = tuning.profile_boost - 1, max(failures.values(), default=1)
    return {each: tuning.harm(each) * (1 + boost * failures[each] / worst) for each in classes}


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
    meter = Meter(problem, channel, request.decoder)
    measure, seeds, (before, rivals) = meter.measure, meter.seeds, _before_and_rivals(draft, meter)
    costs, designs = MeasuredCosts(problem), list[tuple[Measured, Solution]]()
    for each in (before, *rivals):
        costs.add(each)
    sets = LeaflessSets.of(problem) if is_long(problem) and draft.free == {RELOCATIONS} else None
    for number in range(ceil(tuning.point_rounds * min(problem.effort, problem.effort**0.5))):
        goal, start = costs.goal(), replace(problem, seed=int(seeds.integers(2**32)))
        if draft.free != {RELOCATIONS}:
            goal = replace(goal, cycles={}, listed=())
        elif sets:
            goal = _with_leafless(goal, sets, rivals[0])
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
    rates = _rates(meter, before, rivals, after)
    if sets:
        solution = replace(solution, listed=sets.lists, leafless=True)
    return replace(solution, rates=rates, notes=notes + notes_on_rates(rates, tuning))


def _with_leafless(goal: Goal, sets: LeaflessSets, random: Measured) -> Goal:
    """They are priced as if those that a random relocation keeps caused all its failures."""
    own = Goal(listed=sets.priced(random.draft.problem))
    unit = random.estimate.fer / max(own.listed_cost(random.draft), 1)
    return replace(goal, listed=[*goal.listed, *((o, unit * cost) for o, cost in own.listed)])


def _before_and_rivals(draft: Draft, meter: Meter) -> tuple[Measured, list[Measured]]:
    before = meter.measure(draft, "uncoupled", further_checks=True)  # they serve the like codes too
    rivals = enumerate(random_rivals(draft), 1)
    return before, [meter.measure(each, f"random {number}") for number, each in rivals]


def _rates(meter: Meter, before: Measured, rivals: list[Measured], after: Measured) -> ErrorRates:
    middle = sorted(rivals or [before], key=lambda each: each.estimate.fer)[len(rivals) // 2]
    random = tuple(each.estimate for each in rivals)
    rates = ErrorRates(before.estimate, random, after.estimate, middle.large, middle.fixed)
    problem, moved = before.draft.problem, after.draft.moved
    if rivals and 0 < moved < problem.tuning.fewer_moved * middle.draft.moved:
        as_many = as_many_at_random(before.draft, moved, problem.tuning.rivals)
        measured = tuple(meter.measure(each, "as many").estimate for each in as_many)
        rates = replace(rates, as_many=measured)
    if problem.kept.rows and problem.M > 1:
        rates = replace(rates, alone=meter.measure_alone(after.draft))
    return rates


def _rank(estimate: Estimate) -> tuple[bool, float]:
    """A mere doubt does not count, since the better design has the larger sets to rule out."""
    return estimate.lower_bound and estimate.settling_effort is None, estimate.fer


def _at_most(estimate: Estimate) -> float:
    return estimate.fer_high if estimate.trusted else inf


def _for_unequal_copies(draft: Draft, unequal: UnequalCopies, request: Request) -> Solution:
    """At a point, what fails there serves as an error profile, and the rates are reported."""
    if request.channel is None:
        return _for_the_threshold(draft, unequal, request)
    meter = Meter(draft.problem, request.channel, request.decoder)
    before, rivals = _before_and_rivals(draft, meter)
    failures = sum((each.failures for each in (before, *rivals)), Counter[UASClass]())
    solution = _for_the_threshold(draft, unequal, request._replace(failures=failures))
    rates = _rates(meter, before, rivals, meter.measure(solution.draft, "the result"))
    return replace(solution, rates=rates)


def _for_the_threshold(draft: Draft, unequal: UnequalCopies, request: Request) -> Solution:
    """Remove the sets as far as they can be, and then raise the threshold at little cost."""
    start = draft
    if draft.free != {RELOCATIONS}:
        redesigned = _by_guess(draft, request._replace(keep_weights=True)).draft
        start = Draft(redesigned.problem, redesigned.R)
    solution = _with_classes(start, request, deep=start is draft)
    problem, classes = start.problem, solution.classes + solution.absent
    costs = _guessed(problem.tuning, [*classes, *solution.listed], request.failures)
    orbits = [each for pair in solution.listed.items() for each in orbits_in(*pair)]
    goal = Goal.of(problem, {each: costs[each] for each in classes}, request.lengths)
    goal = replace(goal, listed=[(each, costs[each.uas_class] * each.count) for each in orbits])
    problem.progress("the stand-in on erasures", 0.0)
    path = unequal.path(problem)
    result = raise_threshold(minimise(draft, goal) if start is draft else start, goal, path)
    try:
        thresholds = compare_thresholds(draft, result, unequal, path)
        notes = [*filter(None, [unequal.note]), *notes_on_thresholds(thresholds)]
    except LimitError as error:  # the design itself must not be lost
        thresholds, notes = None, [f"The thresholds are left out, as {error}."]
    solution = replace(solution, draft=result, thresholds=thresholds, notes=notes)
    return _with_weights(solution, request)


def _with_classes(draft: Draft, request: Request, deep: bool) -> Solution:
    """If `deep`, the classes that are too dear for a census are listed."""
    problem, censuses = draft.problem, Censuses(draft.problem)
    if request.leaves_classes_open:
        classes, absent = censuses.choose_classes(request.failures)
        known = [*classes, *absent, *censuses.irremovable]
        dear = [each for each in classes_beside(problem, classes) if each not in known]
        dear = [each for each in dear if censuses.is_too_dear(each)]
    else:
        classes, absent = request.classes, []
        dear = [c for c in classes if censuses.count(c) is None and censuses.is_too_dear(c)]
    listed = list_classes(problem, dear if deep else [])
    return Solution(
        draft,
        sorted(each for each in classes if each not in listed),
        absent,
        request.lengths,
        irremovable=censuses.worth_reporting(classes) if deep and not request.classes else {},
        listed={each: own for each, own in listed.items() if own or each in classes},
    )

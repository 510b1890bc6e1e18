"""The method `best` without a channel point: targets that the user names, or that a guess ranks."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import median

from mdcodes.census.absorbing import UASClass
from mdcodes.designs.best import minimise, with_weights
from mdcodes.designs.draft import RELOCATIONS, Draft
from mdcodes.designs.few_cycles import shortest_cycles
from mdcodes.designs.goal import Goal
from mdcodes.designs.model import by_class
from mdcodes.designs.report import Outcome
from mdcodes.designs.rivals import CLEAR_GAIN, random_arrangements
from mdcodes.designs.searched import Searched
from mdcodes.designs.targets import Censuses, choose_classes, harm, weigh, worth_reporting

FEW_CLASSES = 2  # with fewer, the census has not reached far enough


def guess(
    draft: Draft,
    named: list[UASClass],
    lengths: Sequence[int],
    failures: Counter[UASClass],
    keep_weights: bool,
) -> Outcome:
    problem, classes, absent, notes = draft.problem, named, list[UASClass](), list[str]()
    irremovable = dict[UASClass, int]()
    if guessing := not (named or lengths):
        censuses = Censuses(problem)
        classes, absent = choose_classes(censuses, [each for each, _ in failures.most_common()])
        irremovable = worth_reporting(censuses, classes)
        if censuses.irremovable:
            notes.append(f"Left out, as no relocation removes them: {_list(censuses.irremovable)}.")
    goal = Goal.of(problem, weigh(sorted(classes) + absent, failures), lengths)
    too_few = guessing and len(classes) < FEW_CLASSES and problem.units > 0
    chance = None if too_few else _chance(draft, goal)
    if too_few or (guessing and chance == 0):
        chance = _chance(draft, goal := _widened(draft, goal))
    outcome = Outcome(minimise(draft, goal), sorted(classes), absent, sorted(goal.cycles))
    if goal.listed:
        orbits = [orbit for orbit, _ in goal.listed]
        found, kept = by_class(orbits), by_class(goal.kept(outcome.draft))
        counts = ", ".join(f"{each} {found[each]} → {kept[each]}" for each in found)
        notes.append(f"Past the reach of the census, a search found some sets, of which: {counts}.")
    notes += [] if chance is None else _against_chance(goal.cost_of(outcome.draft), chance)
    outcome = replace(outcome, notes=notes, irremovable=irremovable)
    return outcome if keep_weights else with_weights(outcome, named=bool(named))


def _list(classes: Iterable[UASClass]) -> str:
    return ", ".join(map(str, sorted(classes)))


def _widened(draft: Draft, goal: Goal) -> Goal:
    """With the shortest cycles, and the sets that a search finds."""
    problem = draft.problem
    if draft.free != {RELOCATIONS}:
        return goal  # cycles guide that search anyway
    goal = Goal.of(problem, goal.classes, shortest_cycles(problem))
    orbits = [o for o in Searched(problem).most_harmful() if o.uas_class not in goal.classes]
    return replace(goal, listed=[(each, harm(each.uas_class) * each.count) for each in orbits])


def _chance(draft: Draft, goal: Goal) -> float | None:
    """The median cost of random relocations, if there is anything to compare."""
    problem = draft.problem
    if RELOCATIONS not in draft.free or not (goal.classes or goal.cycles or goal.listed):
        return None
    problem.progress("random relocations", 0.0)
    return median(goal.cost_of(Draft(problem, R)) for R in random_arrangements(problem))


def _against_chance(cost: float, chance: float) -> list[str]:
    if not chance:
        return ["This is no better than a random relocation, which leaves none of the targets too."]
    if (ratio := cost / chance) <= CLEAR_GAIN:
        return []
    verdict = "no better" if ratio >= 1 else "only a little better"
    return [
        f"This is {verdict} than a random relocation: it leaves {ratio:.0%} as much of the targets."
    ]

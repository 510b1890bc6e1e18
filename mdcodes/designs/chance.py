"""How a design compares with random relocations under the same caps."""

from concurrent.futures import CancelledError
from contextlib import closing
from math import inf
from statistics import median

import numpy as np

from mdcodes.common import Array
from mdcodes.designs.objective.unequal_copies import UnequalCopies
from mdcodes.designs.problem import RELOCATIONS, Draft
from mdcodes.designs.raise_threshold import course_of
from mdcodes.designs.report import ErrorRates, Thresholds
from mdcodes.designs.tuning import DesignTuning
from mdcodes.runtime.workers import run_jobs
from mdcodes.thresholds.api import Threshold


def random_rivals(draft: Draft, count: int | None = None) -> list[Draft]:
    """None unless relocations are free."""
    problem, rng = draft.problem, np.random.default_rng([draft.problem.seed, 1])
    count = (count or problem.tuning.rivals) if RELOCATIONS in draft.free else 0
    return [Draft(problem, problem.random_relocation(rng)) for _ in range(count)]


def as_many_at_random(draft: Draft, moved: int, count: int) -> list[Draft]:
    problem, rng = draft.problem, np.random.default_rng([draft.problem.seed, 5, moved])
    return [Draft(problem, problem.drawn(problem.moving(moved), rng)) for _ in range(count)]


def _unless_clearly_better(ours: float, rivals: list[float], tuning: DesignTuning) -> float | None:
    """A design's cost or error rate over the median of its rivals'."""
    if not rivals:
        return None
    ratio = ours / median(rivals) if median(rivals) else inf
    return ratio if ratio > tuning.clear_gain else None


def notes_on_costs(ours: float, rivals: list[float], tuning: DesignTuning) -> list[str]:
    if (ratio := _unless_clearly_better(ours, rivals, tuning)) is None:
        return []
    if ratio == inf:
        return ["This is no better than a random relocation, which leaves none of the targets too."]
    verdict = "no better" if ratio >= 1 else "only a little better"
    return [
        f"This is {verdict} than a random relocation: it leaves {ratio:.0%} as much of the targets."
    ]


def notes_on_rates(rates: ErrorRates, tuning: DesignTuning) -> list[str]:
    if any(each.lower_bound for each in (rates.after, *rates.random)):
        notes = [
            "Some estimates are only lower bounds, so they do not rank the codes:"
            " design for a noisier point, or raise the effort."
        ]
        if rates.random and rates.large > tuning.clear_gain:
            notes.append(
                f"Of the failures found under random relocation, {rates.large:.0%} lie near no"
                " small set, so there may be no floor to remove here."
            )
        return notes
    ratio = _unless_clearly_better(rates.after.fer, [each.fer for each in rates.random], tuning)
    if ratio is None or ratio == inf:
        return []
    notes = [
        "The design is not clearly better than a random relocation:"
        f" its estimate is {ratio:.2g} times their median."
    ]
    if (stays := rates.large + rates.fixed) > tuning.clear_gain:
        notes.append(
            f"Removing sets cannot halve that rate here. Of its failures, {rates.large:.0%} lie"
            f" near no small set and {rates.fixed:.0%} on sets that no relocation removes, so"
            f" {min(stays, 1):.0%} would stay."
        )
    return notes


def compare_thresholds(
    start: Draft, result: Draft, unequal: UnequalCopies, path: Array
) -> Thresholds:
    """The stand-in only picks the median rival. Every value is from the true channel."""
    problem = start.problem
    course = course_of(problem, path, problem.tuning.polishing[0])
    rivals = random_rivals(start, problem.tuning.threshold_rivals)
    middle = sorted(rivals, key=lambda each: course.reach(each.R))[len(rivals) // 2]
    codes = [start.code, middle.code, result.code]

    def work(number: int, stop: Array) -> tuple[int, Threshold]:
        def poll(_: str, __: float) -> None:
            if stop[0]:
                raise CancelledError

        return number, unequal.threshold(problem, codes[number], poll)

    jobs = run_jobs(work, range(len(codes)), problem.workers, "thresholds", problem.progress)
    with closing(jobs) as results:
        found = dict(results)
    return Thresholds(found[0], found[1], found[2])


def notes_on_thresholds(thresholds: Thresholds) -> list[str]:
    if thresholds.after.beats(thresholds.random):
        return []
    if thresholds.after.threshold is None:
        return thresholds.after.notes
    return [
        "The threshold is not shown to be better than under random relocation. Fewer targets leave"
        " the search more freedom."
    ]

"""What a design achieved, counted afresh on the finished matrix."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from statistics import median

import numpy as np

from mdcodes.census.absorbing import UASClass
from mdcodes.census.cycles import count_cycles
from mdcodes.channels.base import Channel
from mdcodes.codes.circulants import unit_name
from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.designs.existence import Orbit
from mdcodes.designs.objective.carriers import Carrying
from mdcodes.designs.objective.deep_classes import instances_under, orbits_in
from mdcodes.designs.objective.targets import is_past_any
from mdcodes.designs.prediction.means import MAX_LENGTH, mean_of_length
from mdcodes.designs.prediction.moments import exact_mean
from mdcodes.designs.prediction.possible import Listing, Possible
from mdcodes.designs.prediction.targets import possible_of_class
from mdcodes.designs.problem import RELOCATIONS, Draft, Problem
from mdcodes.floors.estimate import Estimate
from mdcodes.thresholds.api import Threshold
from mdtheory.errors import LimitError
from mdtheory.notebook import html_table


@dataclass(frozen=True)
class ClassReport:
    """One class, in M uncoupled copies (`before`) and in a census of the MD code (`after`).

    `fixed` instances survive every relocation of these units. `random_mean` is for random
    relocation within the same caps, and is a lower bound unless `mean_is_exact`. Where edge weights
    were chosen, `carriers` counts the sets that carry a GF(q) absorbing set, before and after.
    `elementary_carriers` counts the worst of them, which can satisfy all their degree-2 checks.
    If `structures` of the class were the target, all these count them alone.

    `mean_of_as_many` is the exact mean if as many units move at random as in the design, or None if
    that is too dear. A `leafless` class also holds the sets that are not absorbing. The means and
    `fixed` are of the code that was given, and so say nothing of a design with new powers.
    """

    before: int
    after: int
    fixed: int
    random_mean: Fraction
    mean_is_exact: bool
    carriers: tuple[int, int] | None = None
    elementary_carriers: tuple[int, int] | None = None
    structures: tuple[str, ...] | None = None
    mean_of_as_many: Fraction | None = None
    leafless: bool = False


@dataclass(frozen=True)
class CycleReport:
    """The cycles of one length. The exact mean under random relocation is None if too dear."""

    before: int
    after: int
    random_mean: Fraction | None


@dataclass(frozen=True)
class ErrorRates:
    """Estimates at the point of a design, each on noise of its own.

    `before` is of M uncoupled copies, and `random` of relocations within the same caps. Of the
    failures of their median, the share `large` lies near no small set, and at least the share
    `fixed` on sets that no relocation removes.

    If the design moves far fewer units than these, `as_many` has random relocations of its number.
    If rows were kept, `alone` is of one copy that is decoded by itself.
    """

    before: Estimate
    random: tuple[Estimate, ...]
    after: Estimate
    large: float
    fixed: float
    as_many: tuple[Estimate, ...] = ()
    alone: Estimate | None = None

    @property
    def random_median(self) -> float | None:
        return median(each.fer for each in self.random) if self.random else None


@dataclass(frozen=True)
class Step:
    """The floor of a design under one `cap`, and of a random one that has `moved` as many."""

    cap: int
    moved: int
    designed: Estimate
    random: Estimate


@dataclass(frozen=True)
class Thresholds:
    """Of the uncoupled copies, of a median random relocation, and of the design."""

    before: Threshold
    random: Threshold
    after: Threshold


@dataclass(frozen=True)
class Solution:
    """What a method hands over to be recounted. `absent` classes were only to be kept out, and
    `irremovable` ones, with their instances before, are only to be reported. `listed` classes are
    too dear for a census, and are counted from all their possible instances. They may be
    `leafless`."""

    draft: Draft
    classes: list[UASClass]
    absent: list[UASClass] = field(default_factory=list)
    lengths: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    proof: str | None = None
    carriers: dict[UASClass, Carrying] = field(default_factory=dict)
    rates: ErrorRates | None = None
    irremovable: dict[UASClass, int] = field(default_factory=dict)
    listed: dict[UASClass, Possible] = field(default_factory=dict)
    thresholds: Thresholds | None = None
    leafless: bool = False


@dataclass(frozen=True, eq=False)
class Design:
    """An MD code of `od`, and each unit's relocation R. `od` has the weights, the powers and the
    partition that were chosen. `proof` is "minimal", "impossible" or None.

    It is `redesigned` if the powers or the partition were free. `channel` is the point that it
    was measured at, and `sweep` has the floor there under other caps.
    """

    code: Code
    method: str
    R: Array
    unit: str
    classes: dict[UASClass, ClassReport]
    proof: str | None
    notes: list[str]
    cycles: dict[int, CycleReport] = field(default_factory=dict)
    rates: ErrorRates | None = None
    od: Code | None = None
    thresholds: Thresholds | None = None
    redesigned: bool = False
    channel: Channel | None = None
    sweep: tuple[Step, ...] = ()

    @property
    def before(self) -> dict[UASClass, int]:
        return {uas_class: each.before for uas_class, each in self.classes.items()}

    @property
    def after(self) -> dict[UASClass, int]:
        return {uas_class: each.after for uas_class, each in self.classes.items()}

    @property
    def relocated(self) -> int:
        return int(np.count_nonzero(self.R))

    @property
    def units(self) -> int:
        return len(self.R)

    def _repr_html_(self) -> str:
        rows = [
            [" ".join([str(key), *(each.structures or ())]), each.before, each.after, each.fixed]
            for key, each in self.classes.items()
        ]
        rows += [[f"{n}-cycles", each.before, each.after, ""] for n, each in self.cycles.items()]
        if self.rates:
            ends = self.rates.before, self.rates.after
            rows.append(["frame error rate", *(f"{each.fer:.2g}" for each in ends), ""])
        if self.thresholds:
            both = self.thresholds.before, self.thresholds.after
            rows.append(["threshold", *(each.in_figures() for each in both), ""])
        heading = f"<p>{self.method}: {self.relocated} of {self.units} relocated</p>"
        return heading + html_table(["(a, d1)", "before", "after", "fixed"], rows)


def recount(start: Draft, solution: Solution, method: str, *, explain: bool) -> Design:
    """`start` has the user's own code, which all but the counts `after` are of.

    With `explain`, a note says why each instance that is left is there.
    """
    problem, result, moved = start.problem, solution.draft, solution.draft.moved
    classes = [each for each in solution.classes if each not in solution.listed]
    unit, notes = unit_name(problem.od), [*solution.notes]
    table = problem.table(problem.orbits(classes).values())
    fixed = solution.irremovable
    after = problem.count(result.code, [*classes, *solution.absent, *fixed], problem.progress)
    problem.progress("means under random relocation", 0.0)
    reports = {
        each: ClassReport(fixed[each], left, fixed[each], Fraction(fixed[each]), False)
        if each in fixed
        else _report_class(problem, each, table.orbits, left, moved, solution.carriers.get(each))
        for each, left in after.items()
        if left or each in classes or each in fixed
    }
    deep = _report_lists(start, solution)
    notes = [*_notes_on_leafless(deep)] * solution.leafless + notes
    deep = {c: r for c, r in deep.items() if r.before or r.after or not solution.leafless}
    if explain and start.free == {RELOCATIONS}:
        kept = table.instances(result.R)
        notes += [_why_left(key, r, kept[key], unit) for key, r in reports.items() if r.after]
    reports = dict(sorted((reports | deep).items())) if deep else reports
    notes += [
        f"The OD code has no instance of {' or '.join(names)} in the class {each}."
        for each, names in sorted(problem.structures.items())
        if not reports[each].before
    ]
    if not (classes or fixed or solution.listed or solution.lengths or solution.rates):
        notes.append("The code has no absorbing set small enough to design against.")
    if RELOCATIONS not in start.free and problem.M > 1:
        notes.append("Relocations were not free, so the copies are uncoupled. M = 1 gives one.")
    cycles = _report_cycles(problem, result.code, max(solution.lengths)) if solution.lengths else {}
    facts = result.code, method, result.R, unit, reports, solution.proof, notes
    measured = cycles, solution.rates, result.problem.od, solution.thresholds
    return Design(*facts, *measured, redesigned=start.free != {RELOCATIONS})


def _report_cycles(problem: Problem, md: Code, longest: int) -> dict[int, CycleReport]:
    od, M = problem.od, problem.M
    own, after = (count_cycles(each, longest, workers=problem.workers) for each in (od, md))
    means = dict[int, Fraction]()
    if (
        M > 1
        and not problem.kept_units
        and longest <= MAX_LENGTH
        and own[longest] <= problem.tuning.exact_mean_cycles * od.edges / max(problem.units, 1)
    ):
        with suppress(LimitError):
            means = {n: mean_of_length(od, n, problem.at_random) for n in own}
    return {n: CycleReport(M * own[n], after[n], means.get(n)) for n in own}


def _report_class(
    problem: Problem,
    uas_class: UASClass,
    orbits: Sequence[Orbit],
    after: int,
    moved: int,
    carrying: Carrying | None,
) -> ClassReport:
    own = [orbit for orbit in orbits if orbit.uas_class == uas_class]
    fixed = sum(orbit.count for orbit in own if orbit.existence.is_fixed)
    before, possible = sum(orbit.count for orbit in own), _quickly_listed(problem, uas_class)
    exact, as_many = _exact_means(problem, possible, moved)
    mean = _mean_of_own(problem, own) if exact is None else exact
    report = ClassReport(before, after, fixed, mean, exact is not None, *carrying or ())
    names, leafless = problem.structures.get(uas_class), uas_class in problem.leafless
    return replace(report, structures=names, mean_of_as_many=as_many, leafless=leafless)


def _report_lists(start: Draft, solution: Solution) -> dict[UASClass, ClassReport]:
    """The lists are of the code that was given, so new powers need a census."""
    problem, result = start.problem, solution.draft
    if solution.leafless:
        problem = replace(problem, leafless=frozenset(solution.listed))
    reports = {c: _report_listed(problem, c, own, result.R) for c, own in solution.listed.items()}
    if start.free == {RELOCATIONS} or not reports:
        return reports
    after = problem.count(result.code, reports, problem.progress)
    return {each: replace(report, after=after[each]) for each, report in reports.items()}


def _notes_on_leafless(reports: dict[UASClass, ClassReport]) -> Iterator[str]:
    if not reports:
        yield "No class of leafless sets could be listed at this effort."
        return
    corners = [c for c in reports if not any(c != x and is_past_any(x, [c]) for x in reports)]
    ranges = " or ".join(f"a ≤ {a}, d1 ≤ {d1}" for a, d1 in corners)
    highest = max(d1 for _, d1 in reports)
    least = min(a for a, d1 in reports if d1 == highest)
    left = sum(each.after for each in reports.values())
    yield (
        f"All leafless sets with {ranges} are counted, but for those with a < {least} and d1 > a."
        f" {left or 'None'} of them are left."
    )


def _report_listed(
    problem: Problem, uas_class: UASClass, possible: Possible, R: Array
) -> ClassReport:
    before, after = (instances_under(problem, possible, x) for x in (problem.no_relocation(), R))
    fixed = int(sum(count for each, count in possible.items() if each.is_fixed))
    mean, as_many = _exact_means(problem, possible, int(np.count_nonzero(R)))
    exact = mean is not None
    if mean is None:
        own = [each for each in orbits_in(uas_class, possible) if not each.existence.nonzero]
        mean = _mean_of_own(problem, own)
    report = ClassReport(before, after, fixed, mean, exact, mean_of_as_many=as_many)
    names, leafless = problem.structures.get(uas_class), uas_class in problem.leafless
    return replace(report, structures=names, leafless=leafless)


def _quickly_listed(problem: Problem, uas_class: UASClass) -> Possible | None:
    """With the regenerated instances."""
    tuning, shapes = problem.tuning, not problem.kept_units
    if problem.M == 1 or uas_class[0] > tuning.exact_mean_a:
        return None
    how = Listing(tuning.exact_mean_steps, tuning.exact_mean_shapes, shapes=shapes, workers=1)
    try:
        possible = possible_of_class(problem, uas_class, how, tuning.exact_mean_graphs)
    except LimitError:
        return None
    return possible.at_copies(problem.M).staying(problem.kept_units)


def _exact_means(
    problem: Problem, possible: Possible | None, moved: int
) -> tuple[Fraction | None, Fraction | None]:
    """Under the caps, and if so many units move; where the sums are quick."""
    mean = as_many = None
    if possible is not None and problem.M > 1:
        with suppress(LimitError):
            mean = exact_mean(possible, problem.at_random, problem.tuning.exact_mean_terms)
            as_many = exact_mean(possible, problem.moving(moved), problem.tuning.as_many_terms)
    return mean, as_many


def _mean_of_own(problem: Problem, orbits: Sequence[Orbit]) -> Fraction:
    """Of the OD code's own instances; or if that is too dear, of those in which no unit moves."""
    if problem.M == 1:
        return Fraction(sum(orbit.count for orbit in orbits))
    own = Possible.of((orbit.existence, orbit.count) for orbit in orbits).shapes()
    try:
        return exact_mean(own, problem.at_random, problem.tuning.exact_mean_terms)
    except LimitError:
        stays = cache(problem.at_random.all_stay)
        return sum((count * stays(len(each.units)) for each, count in own.items()), Fraction())


def note_on_searched(before: Counter[UASClass], after: Counter[UASClass]) -> str:
    counts = ", ".join(f"{c} {before[c]} → {after[c]}" for c in sorted(before + after))
    return (
        "Past the exact counts, an incomplete search found some sets. These are not all of their"
        f" classes, so more may be left: {counts}."
    )


def _why_left(uas_class: UASClass, report: ClassReport, still_active: int, unit: str) -> str:
    causes = [
        (report.fixed, f"have rank 0, so that no relocation of {unit} removes them"),
        (still_active - report.fixed, "are instances of the OD code that stayed active"),
        (report.after - still_active, "were regenerated from other objects"),
    ]
    listed = "; ".join(f"{number} {cause}" for number, cause in causes if number)
    return f"{report.after} instances of {uas_class} remain: {listed}."

"""Count afresh what a design achieved, on the finished matrix."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from mdcodes.census.absorbing import UASClass
from mdcodes.census.cycles import count_cycles
from mdcodes.codes.circulants import unit_name
from mdcodes.codes.code import Code
from mdcodes.codes.girth import girth
from mdcodes.designs.direct import REMOVING
from mdcodes.designs.draft import RELOCATIONS, Draft
from mdcodes.designs.means.averages import mean_instances
from mdcodes.designs.means.cycle_means import MAX_LENGTH, mean_cycles
from mdcodes.designs.model import Model, Orbit, Problem
from mdcodes.designs.report import ClassReport, CycleReport, Design, Outcome
from mdcodes.designs.weights.carriers import Carrying
from mdtheory.errors import LimitError
from mdtheory.structures import catalog

EXACT_MEAN_MAX_A = 6
EXACT_MEAN_STEPS = 20_000_000
EXACT_MEAN_CYCLES = 1_000_000  # up to symmetry


def recount(start: Draft, outcome: Outcome, method: str, *, named: bool) -> Design:
    """`start` has the user's own code, which all but the counts `after` are of."""
    problem, result, classes = start.problem, outcome.draft, outcome.classes
    unit, notes = unit_name(problem.od), [*outcome.notes]
    model = Model(problem, problem.orbits(classes).values())
    fixed = outcome.irremovable
    after = problem.count(result.code, [*classes, *outcome.absent, *fixed], problem.progress)
    problem.progress("means under random relocation", 0.0)
    reports = {
        each: ClassReport(fixed[each], left, fixed[each], Fraction(fixed[each]), False)
        if each in fixed
        else _report_class(problem, each, model.orbits, left, outcome.carriers.get(each))
        for each, left in after.items()
        if left or each in classes or each in fixed
    }
    if (named or method in REMOVING) and start.free == {RELOCATIONS}:
        kept = model.census(result.R)
        notes += [_why_left(key, r, kept[key], unit) for key, r in reports.items() if r.after]
    notes += [
        f"The OD code has no instance of {' or '.join(names)} in the class {each}."
        for each, names in sorted(problem.structures.items())
        if not reports[each].before
    ]
    if not (classes or fixed or outcome.lengths or outcome.rates):
        notes.append("The code has no absorbing set small enough to design against.")
    if RELOCATIONS not in start.free and problem.M > 1:
        notes.append("Relocations were not free, so the copies are uncoupled. M = 1 gives one.")
    cycles = _report_cycles(problem, result.code, max(outcome.lengths)) if outcome.lengths else {}
    facts = result.code, method, result.R, unit, reports, outcome.proof, notes
    return Design(*facts, cycles, outcome.rates, result.problem.od)


def _report_cycles(problem: Problem, md: Code, longest: int) -> dict[int, CycleReport]:
    od, M = problem.od, problem.M
    own, after = (count_cycles(each, longest, workers=problem.workers) for each in (od, md))
    means = dict[int, Fraction]()
    if (
        M > 1
        and longest <= MAX_LENGTH
        and own[longest] <= EXACT_MEAN_CYCLES * od.edges / max(problem.units, 1)
    ):
        with suppress(LimitError):
            means = mean_cycles(od, longest, M)
    return {n: CycleReport(M * own[n], after[n], means.get(n)) for n in own}


def _report_class(
    problem: Problem,
    uas_class: UASClass,
    orbits: Sequence[Orbit],
    after: int,
    carrying: Carrying | None,
) -> ClassReport:
    own = [orbit for orbit in orbits if orbit.uas_class == uas_class]
    mean = exact = _exact_mean(problem, uas_class)
    if mean is None:
        mean = sum((orbit.count * orbit.pattern.share(problem.M) for orbit in own), Fraction())
    fixed = sum(orbit.count for orbit in own if orbit.pattern.is_fixed)
    before = sum(orbit.count for orbit in own)
    report = ClassReport(before, after, fixed, mean, exact is not None, *carrying or ())
    return replace(report, structures=problem.structures.get(uas_class))


def _exact_mean(problem: Problem, uas_class: UASClass) -> Fraction | None:
    """Where the catalogue holds all the structures of the class, and the sum is quick."""
    od, (a, d1) = problem.od, uas_class
    leafless = uas_class in problem.leafless
    gamma, *others = np.unique(od.column_weights).tolist()
    if (
        problem.M == 1
        or others
        or not 2 <= gamma <= 2 * a
        or a > EXACT_MEAN_MAX_A
        or girth(od) == 4
    ):
        return None
    structures = [uas for uas in catalog(gamma, a, leafless=leafless) if uas.d1 == d1]
    structures = [uas for uas in structures if problem.wants((a, d1, uas.name))]
    try:
        means = [mean_instances(od, uas, problem.M, limit=EXACT_MEAN_STEPS) for uas in structures]
    except LimitError:
        return None
    return sum(means, Fraction())


def _why_left(uas_class: UASClass, report: ClassReport, still_active: int, unit: str) -> str:
    causes = [
        (report.fixed, f"have rank 0, so that no relocation of {unit} removes them"),
        (still_active - report.fixed, "are instances of the OD code that stayed active"),
        (report.after - still_active, "were regenerated from other objects"),
    ]
    listed = "; ".join(f"{number} {cause}" for number, cause in causes if number)
    return f"{report.after} instances of {uas_class} remain: {listed}."

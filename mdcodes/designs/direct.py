"""The four methods that need no annealing."""

from collections import Counter

from mdcodes.census.absorbing import UASClass
from mdcodes.codes.girth import girth
from mdcodes.common import Array, generator
from mdcodes.designs.algorithm1 import algorithm_1
from mdcodes.designs.assumptions import check_assumptions
from mdcodes.designs.draft import Draft
from mdcodes.designs.fewest import fewest_relocations
from mdcodes.designs.model import Model, Problem
from mdcodes.designs.report import Outcome
from mdcodes.designs.rivals import break_cycles, draw_relocations
from mdcodes.designs.targets import Censuses, choose_classes, worth_reporting

REMOVING = ("paper", "fewest")
REPORT_ONLY = 0.02  # of the usual work on a census, where the method makes no use of the classes


def design_directly(
    problem: Problem,
    method: str,
    classes: list[UASClass],
    lengths: list[int],
    failures: Counter[UASClass],
) -> Outcome:
    absent, proof, notes = list[UASClass](), None, list[str]()
    irremovable = dict[UASClass, int]()
    if not (classes or lengths):
        censuses = Censuses(problem, REPORT_ONLY if method == "cycles" else 1)
        classes, absent = choose_classes(censuses, [each for each, _ in failures.most_common()])
        if method in REMOVING:
            # One target, as in the paper: the commonest failure, or the smallest.
            classes = classes or [*censuses.irremovable]
            classes, absent = sorted(classes, key=lambda c: (-failures[c], c[0] + 2 * c[1]))[:1], []
        else:
            irremovable = worth_reporting(censuses, classes)
    if method == "cycles":
        lengths = lengths or [*filter(None, [girth(problem.od)])]
        R = break_cycles(problem, lengths)
    elif method == "random":
        R = draw_relocations(problem, generator(problem.seed))
    else:
        problem.progress("locating instances", 0.0)
        model = Model(problem, problem.orbits(classes).values())
        if method == "fewest":
            R, proof, notes = _fewest(model, classes)
        else:
            for target in classes:
                check_assumptions(problem.od, problem.M, target)
            R, notes = _successively(model, classes)
    facts = Draft(problem, R), sorted(classes), absent, lengths, notes, proof
    return Outcome(*facts, irremovable=irremovable)


def _successively(model: Model, targets: list[UASClass]) -> tuple[Array, list[str]]:
    R, notes = model.problem.no_relocation(), []
    for target in targets:
        own = Model(model.problem, (orbit for orbit in model.orbits if orbit.uas_class == target))
        R, reason = algorithm_1(own, R)
        if reason:
            notes.append(f"Algorithm 1 stopped short on {target}: {reason}.")
    return R, notes


def _fewest(model: Model, targets: list[UASClass]) -> tuple[Array, str | None, list[str]]:
    R, proved = fewest_relocations(model.problem, targets, model.orbits)
    any_fixed = any(orbit.pattern.is_fixed for orbit in model.orbits)
    proof = "impossible" if any_fixed or (proved and R is None) else "minimal" if proved else None
    verdict = {
        "minimal": "Proved minimal: no fewer relocations remove the targets.",
        "impossible": "Proved impossible: no relocations within the caps remove all the targets.",
        None: "Not proved: the solver ran out of time. A higher effort gives it more.",
    }[proof]
    if R is not None:
        return R, proof, [verdict]
    R, notes = _successively(model, targets)
    return R, proof, [verdict, "The code is that of Algorithm 1 instead.", *notes]

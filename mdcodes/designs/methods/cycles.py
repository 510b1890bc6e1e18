"""The method `cycles`: vote on relocations as Algorithm 1 does, with short cycles as the voters.

This follows the paper's account of Esfahanizadeh, Hareedy and Dolecek (2018).
"""

from mdcodes.census.cycles import representative_cycles
from mdcodes.codes.girth import girth
from mdcodes.designs.existence import Existence, Orbit, form
from mdcodes.designs.methods.paper import algorithm_1
from mdcodes.designs.objective.targets import Request, classes_to_report
from mdcodes.designs.problem import Draft
from mdcodes.designs.report import Solution

_PARTS = 720_720  # divisible by the ties of any cycle up to length 32, so votes stay whole


def solve(draft: Draft, request: Request) -> Solution:
    problem, orbits = draft.problem, []
    classes, absent, irremovable = classes_to_report(problem, request, problem.tuning.report_only)
    lengths = request.lengths or [*filter(None, [girth(problem.od)])]
    for length in lengths:
        for entries, share in zip(*representative_cycles(problem.od, length), strict=True):
            units = problem.unit_of_entry[entries].tolist()
            total = form(((unit, (-1) ** w) for w, unit in enumerate(units)), problem.M)
            existence = Existence((total,) if total else (), (), frozenset(units))
            existence = existence.staying(problem.kept_units)
            orbits.append(Orbit((len(units) // 2, 0), existence, round(share * _PARTS)))
    R, _ = algorithm_1(problem, problem.table(orbits), problem.no_relocation())
    return Solution(draft.at(R), classes, absent, lengths, irremovable=irremovable)

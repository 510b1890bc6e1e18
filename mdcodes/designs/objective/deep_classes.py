"""Classes past the reach of the census, from the list of all the instances that could arise."""

from collections.abc import Collection, Iterable
from fractions import Fraction

from mdcodes.census.absorbing import UASClass
from mdcodes.common import Array
from mdcodes.designs.existence import Orbit, conditions_of
from mdcodes.designs.objective.targets import is_past_any
from mdcodes.designs.prediction.possible import Listing, Possible
from mdcodes.designs.prediction.targets import possible_of_class
from mdcodes.designs.problem import Problem
from mdtheory.errors import LimitError


def classes_beside(problem: Problem, present: Collection[UASClass]) -> list[UASClass]:
    """Of all sizes that can be listed, with no more degree-1 checks than those `present` have."""
    tuning, most = problem.tuning, max((d1 for _, d1 in present), default=-1)
    every = ((a, d1) for a in range(2, tuning.largest_listed_a + 1) for d1 in range(most + 1))
    return sorted(every, key=tuning.harm, reverse=True)


def list_classes(problem: Problem, classes: Iterable[UASClass]) -> dict[UASClass, Possible]:
    """Those that fit the budgets. The instances that relocation regenerates are among them."""
    tuning, lists, too_dear = problem.tuning, dict[UASClass, Possible](), list[UASClass]()
    maps = int(tuning.listed_maps * max(problem.effort, 1))
    how = Listing(maps, tuning.census_orbits, workers=problem.workers, progress=problem.progress)
    for each in classes:
        if not is_past_any(each, too_dear):
            try:
                possible = possible_of_class(problem, each, how, tuning.exact_mean_graphs)
                lists[each] = possible.at_copies(problem.M).staying(problem.kept_units)
            except LimitError:
                too_dear.append(each)
    return lists


def orbits_in(uas_class: UASClass, possible: Possible) -> list[Orbit]:
    return [
        Orbit(uas_class, each._replace(involves=frozenset(each.units)), max(round(count), 1))
        for each, count in possible.items()
    ]


def instances_under(problem: Problem, possible: Possible, R: Array) -> int:
    broken = conditions_of(possible, problem.M, range(problem.units)).broken(R)
    return int(
        sum((n for n, x in zip(possible.values(), broken, strict=True) if not x), Fraction())
    )

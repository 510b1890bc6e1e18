"""What to remove from a long binary code, whose floor lies on sets that a quick census misses.

Under min-sum, many of those sets are leafless but not absorbing. Their classes are listed in full,
size by size, as far as the effort reaches. A beam search adds larger and non-elementary sets.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mdcodes.census.absorbing import UASClass
from mdcodes.codes.code import Code, Structure
from mdcodes.common import Array
from mdcodes.designs.existence import Orbit
from mdcodes.designs.objective.deep_classes import orbits_in
from mdcodes.designs.objective.targets import SearchedSets, is_not_elementary, is_past_any
from mdcodes.designs.prediction.maps import Host, Maps
from mdcodes.designs.prediction.possible import Listing, Possible, possible_instances
from mdcodes.designs.prediction.structures import structures_of
from mdcodes.designs.problem import Problem
from mdtheory.errors import LimitError
from mdtheory.trapping_set import TrappingSet

SAMPLED_ROOTS, SAMPLED_STRUCTURES = 2, 40  # from which the steps of a listing are foretold


@dataclass(frozen=True)
class LeaflessSets:
    """Every instance that any relocation can give, for each class of the `lists`.

    They have up to `largest_b` degree-1 checks, and from `least_a` nodes on. Smaller sets of that
    b are little more than short cycles: they are many, and seldom hold a decoder.
    """

    lists: dict[UASClass, Possible]
    least_a: int
    largest_b: int

    @classmethod
    def of(cls, problem: Problem) -> "LeaflessSets":
        weight = max(int(np.median(problem.od.column_weights)), 2)
        least_a, largest_b = 2 * weight - 3, 2 * weight - 2
        lists = {
            each: own.at_copies(problem.M).staying(problem.kept_units)
            for each, own in _listed(problem, least_a, largest_b)
        }
        return cls(lists, least_a, largest_b)

    def priced(self, problem: Problem) -> list[tuple[Orbit, float]]:
        """An orbit of the highest b costs 1."""
        orbits = (orbit for pair in self.lists.items() for orbit in orbits_in(*pair))
        return [(each, self.cost(problem, each.uas_class)) for each in orbits]

    def searched(self, problem: Problem, R: Array | None = None) -> list[tuple[Orbit, float]]:
        """What a beam search finds besides, in the MD code of R or else in the OD code."""
        found, tuning = SearchedSets(problem, R), problem.tuning
        return [
            (orbit, tuning.searched_share * self.cost(problem, (a, b)))
            for a, b in found.classes
            if b <= self.largest_b and self.least_a <= a <= tuning.largest_searched_a
            for orbit in found.removable((a, b), self._unlisted((a, b))).values()
        ]

    def _unlisted(self, uas_class: UASClass) -> Callable[[Code, list[int]], bool] | None:
        return is_not_elementary if uas_class in self.lists else None

    def cost(self, problem: Problem, uas_class: UASClass) -> float:
        (a, b), tuning = uas_class, problem.tuning
        larger = max(a - tuning.largest_listed_a, 0)
        return float(tuning.per_leafless_check ** (self.largest_b - b) / tuning.per_larger**larger)


@lru_cache(maxsize=2)
def _known_lists(od: Code, structure: Structure) -> dict[UASClass, Possible]:
    """They hold at any M and under any cap, so several designs of one code share them."""
    return {}


def _listed(problem: Problem, least_a: int, largest_b: int) -> Iterator[tuple[UASClass, Possible]]:
    """A class that is too dear ends those with at least its nodes and its degree-1 checks."""
    od, tuning, too_dear = problem.od, problem.tuning, list[UASClass]()
    host, left, known = (
        Host(od),
        tuning.leafless_maps * problem.effort,
        _known_lists(od, od.structure),
    )
    for a in range(2, tuning.largest_a + 1):
        for each in ((a, b) for b in range(largest_b + 1) if a >= least_a or b <= a):
            if is_past_any(each, too_dear):
                continue

            def progress(_: str, done: float, each: UASClass = each) -> None:
                problem.progress(f"leafless {each} sets", done)

            try:
                progress("", 0)
                graphs = tuning.exact_mean_graphs
                structures = structures_of(od, each, leafless=True, names=None, limit=graphs)
                steps = _foretold(host, structures, left)
                how = Listing(int(4 * left), tuning.leafless_orbits, workers=problem.workers)
                if each not in known:
                    known[each] = possible_instances(
                        host, structures, how._replace(progress=progress)
                    )
            except LimitError:
                too_dear.append(each)
            else:
                left -= steps
                yield each, known[each]
        if any(b <= 1 for _, b in too_dear):
            return


def _foretold(host: Host, structures: list[TrappingSet], most: float) -> float:
    """The steps of a listing, from a sample of its structures and roots."""
    sample, steps = structures[:: len(structures) // SAMPLED_STRUCTURES + 1], 0.0
    for maps in (Maps(host, each) for each in sample):
        roots = maps.roots[:: len(maps.roots) // SAMPLED_ROOTS + 1].copy()
        for some in maps.from_roots(roots) if len(roots) else ():
            steps += some.steps * len(maps.roots) / len(roots) * len(structures) / len(sample)
            if steps > most:
                raise LimitError("the listing would pass its limit of partial maps")
    return steps

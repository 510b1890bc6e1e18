"""Which classes to design against: those that the user names, or that a census or search finds."""

from collections import Counter
from collections.abc import Callable, Iterable, Sized
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from math import inf, sqrt
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from mdcodes.census.absorbing import Kind, UASClass, check_class, find_absorbing_sets, is_absorbing
from mdcodes.census.beam_search import find_families
from mdcodes.census.counting import OneStructure, kinds_and_girth
from mdcodes.census.cycles import check_length, representative_cycles
from mdcodes.census.error_patterns import columns_of
from mdcodes.census.symmetry import Symmetry
from mdcodes.channels.base import Channel
from mdcodes.codes.code import Code
from mdcodes.codes.field import Field
from mdcodes.codes.girth import girth
from mdcodes.common import Array
from mdcodes.decoding.decoder import AnyDecoder
from mdcodes.designs.existence import Key, Orbit
from mdcodes.designs.objective.unequal_copies import UnequalCopies
from mdcodes.designs.problem import Problem
from mdcodes.runtime.workers import open_workers
from mdtheory.errors import InputError, LimitError


class Request(NamedTuple):
    """What the user asks a method to aim at. The `failures` are those of an error profile."""

    classes: list[UASClass]
    lengths: list[int]  # of cycles
    failures: Counter[UASClass]
    channel: Channel | None
    decoder: AnyDecoder
    keep_weights: bool
    unequal: UnequalCopies | None = None  # then `channel` is only a point at which to measure

    @property
    def leaves_classes_open(self) -> bool:
        """To a census. Cycles alone need no class, unless a profile comes with them."""
        return not self.classes and (not self.lengths or bool(self.failures))


class Named(NamedTuple):
    classes: list[UASClass]
    structures: dict[UASClass, tuple[str, ...]]  # of each class that is not wanted as a whole
    leafless: frozenset[UASClass]  # the classes in which sets that are not absorbing count too


def listed(targets: Any) -> list[Any]:
    """One class or structure may stand alone."""
    if targets is None or isinstance(targets, OneStructure) or not isinstance(targets, Iterable):
        return [] if targets is None else [targets]
    given = list(targets)
    return [tuple(given)] if given and all(isinstance(x, Integral) for x in given) else given


def named_targets(
    od: Code, targets: Iterable[UASClass | OneStructure], leafless: bool = False
) -> Named:
    whole_classes, kinds = set[UASClass](), set[Kind]()
    for target in targets:
        if isinstance(target, OneStructure):
            kinds.update(kinds_and_girth(od, target, leafless)[0])
        elif isinstance(target, Sized) and len(target) == 2:
            whole_classes.add(check_class(*target))
        else:
            raise InputError(f"a target is a class (a, d1) or a structure, not {target!r}")
    if leafless and not (whole_classes or kinds):
        raise InputError("a design against leafless sets needs their classes or structures")
    structures = {
        each: tuple(sorted(name for a, d1, name in kinds if (a, d1) == each))
        for each in {check_class(a, d1) for a, d1, _ in kinds} - whole_classes
    }
    wider = [*(whole_classes if leafless else ()), *(k[:2] for k in kinds if not is_absorbing(k))]
    return Named(sorted(whole_classes | structures.keys()), structures, frozenset(wider))


def check_lengths(cycles: int | Iterable[int]) -> list[int]:
    lengths = sorted({*map(check_length, cycles if isinstance(cycles, Iterable) else [cycles])})
    for odd in (length for length in lengths if length % 2):
        raise InputError(f"a cycle has an even length, not {odd}")
    return lengths


def is_past_any(each: UASClass, others: Iterable[UASClass]) -> bool:
    """A class with at least the nodes and the degree-1 checks of another is no cheaper to find."""
    return any(np.greater_equal(each, other).all() for other in others)


class Censuses:
    """Of one class after another, within budgets. These are in steps and orbits, so they repeat."""

    def __init__(self, problem: Problem, share: float = 1) -> None:
        od, tuning = problem.od, problem.tuning
        self.problem, self.room = problem, tuning.census_orbits
        self.irremovable: dict[UASClass, int] = {}  # with their instances in the M copies
        self._symmetry, self._too_dear = Symmetry(od), list[UASClass]()
        heavy, large = od.column_weights.max() / tuning.light_column, od.edges / tuning.cached_edges
        self._steps = int(tuning.census_steps * share / (max(1, heavy) * max(1, large)))

    def count(self, each: UASClass) -> int | None:
        """The sets listed, or None if the class is too dear, or no relocation removes any of it."""
        if each in self.irremovable or self.is_too_dear(each):
            return None
        problem = self.problem
        options: dict[str, Any] = {"max_listed": max(self.room, 1), "max_steps": self._steps}
        try:
            found = find_absorbing_sets(self._symmetry, [each], workers=problem.workers, **options)
        except LimitError:
            self._too_dear.append(each)
            return None
        rows = [(each, *row) for kind in found.values() for row in kind.rows()]
        parts = (problem.orbits_of(problem.od, some) for some in (rows[:20], rows[20:]))
        if rows and problem.M > 1 and all(o.existence.is_fixed for p in parts for o in p.values()):
            self.irremovable[each] = problem.M * sum(int(kind.count) for kind in found.values())
            return None
        self.room -= len(rows)
        return len(rows)

    def is_too_dear(self, each: UASClass) -> bool:
        """As far as the censuses so far tell."""
        return is_past_any(each, self._too_dear)

    def fits_when_coupled(self, each: UASClass) -> bool:
        """A small OD code is cheap to search for large sets, where its MD codes are not."""
        problem = self.problem
        lift = problem.md_code(problem.random_relocation(np.random.default_rng(0)))
        steps = problem.M * self._steps
        try:
            find_absorbing_sets(Symmetry(lift), [each], max_steps=steps, workers=problem.workers)
        except LimitError:
            return False
        return True

    def choose_classes(self, failures: Counter[UASClass]) -> tuple[list[UASClass], list[UASClass]]:
        """The most harmful classes that fit the budgets: those that occur, and those that do not.

        Those that caused `failures` are tried before the rest.
        """
        tuning, heaviest = self.problem.tuning, int(self.problem.od.column_weights.max())
        possible = (
            (a, d1)
            for a in range(2, tuning.largest_a + 1)
            for d1 in range(min(a * ((heaviest - 1) // 2), 2 * tuning.largest_a) + 1)
        )
        first = [each for each, _ in failures.most_common()]
        candidates = dict.fromkeys([*first, *sorted(possible, key=tuning.harm, reverse=True)])
        present, absent = list[UASClass](), list[UASClass]()
        for done, each in enumerate(candidates):
            if len(present) == tuning.most_classes or not self.room:
                break
            self.problem.progress("choosing classes", done / len(candidates))
            if (count := self.count(each)) is not None:
                (present if count else absent).append(each)
        least = min(map(tuning.harm, present), default=inf)
        return present, [each for each in absent if tuning.harm(each) > least]

    def worth_reporting(self, present: list[UASClass]) -> dict[UASClass, int]:
        """The irremovable classes that are among the most harmful of all."""
        ranked = sorted([*present, *self.irremovable], key=self.problem.tuning.harm, reverse=True)
        worst = ranked[: self.problem.tuning.most_classes]
        return {each: count for each, count in self.irremovable.items() if each in worst}


def classes_to_remove(problem: Problem, request: Request) -> list[UASClass]:
    """Those named, or else one, as in the paper: the commonest failure, or the smallest."""
    if request.classes:
        return request.classes
    classes = (censuses := Censuses(problem)).choose_classes(request.failures)[0]
    classes = classes or [*censuses.irremovable]
    return sorted(classes, key=lambda each: (-request.failures[each], each[0] + 2 * each[1]))[:1]


def classes_to_report(
    problem: Problem, request: Request, share: float = 1
) -> tuple[list[UASClass], list[UASClass], dict[UASClass, int]]:
    """For a method that aims at no class: those that occur, are absent, and are irremovable."""
    if not request.leaves_classes_open:
        return request.classes, [], {}
    if problem.od.n >= problem.tuning.long_from:  # where the whole budget takes a minute
        share = problem.tuning.report_only
    present, absent = (censuses := Censuses(problem, share)).choose_classes(request.failures)
    return sorted(present), absent, censuses.worth_reporting(present)


class SearchedSets:
    """Sets from the beam search, for classes whose census is too dear. Some are missed.

    They are those of the MD code of R, or else of the OD code.
    """

    def __init__(self, problem: Problem, R: Array | None = None) -> None:
        code, copies = (problem.od, problem.M) if R is None else (problem.md_code(R), 1)
        self._problem, self._tuning = problem, problem.tuning
        self._graph = graph = replace(code, gf=Field(), values=np.ones(code.edges, np.uint8))
        self._share = Symmetry.of_decoding(graph).orbit_size * copies
        width = int(self._tuning.beam_width * sqrt(min(problem.effort, 16)))
        with open_workers(problem.workers) as pool:
            self._families = find_families(
                graph, width, problem.seed, pool, self._tuning.floor.beam, progress=problem.progress
            )

    @property
    def classes(self) -> list[UASClass]:
        return sorted(self._families)

    def size(self, each: UASClass) -> float:
        """An estimate for the M copies, with the sets that were missed."""
        family = self._families.get(each)
        return self._share * len(family.patterns) / family.found if family else 0.0

    def removable(
        self, each: UASClass, wanted: Callable[[Code, list[int]], bool] | None = None
    ) -> dict[Key, Orbit]:
        if each not in self._families:
            return {}
        sets = columns_of(self._families[each].patterns[: self._tuning.searched_sets])
        rows = [(each, columns, self._share) for columns in sets.tolist()]
        rows = [row for row in rows if wanted is None or wanted(self._graph, row[1])]
        orbits = self._problem.orbits_of(self._graph, rows)
        return {key: orbit for key, orbit in orbits.items() if not orbit.existence.is_fixed}

    def most_harmful(self) -> list[Orbit]:
        """The removable absorbing sets of a few classes: the guess's first, and the smallest."""
        orbits: dict[Key, Orbit] = {}
        by_harm = sorted(self._families, key=self._tuning.harm, reverse=True)
        for order in (by_harm, sorted(self._families)):
            tried = order[: self._tuning.tried_classes]
            found = (self.removable(each, _is_absorbing) for each in tried)
            for own in islice(filter(None, found), self._tuning.searched_classes):
                orbits |= own
        return list(orbits.values())


def _degrees_of_checks(code: Code, columns: list[int]) -> list[list[int]]:
    """For each node of a set, how many of its nodes each of its checks meets."""
    start = code.graph.column_start
    nodes = [code.rows[start[j] : start[j + 1]].tolist() for j in columns]
    degree = Counter(check for checks in nodes for check in checks)
    return [[degree[check] for check in checks] for checks in nodes]


def _is_absorbing(code: Code, columns: list[int]) -> bool:
    nodes = _degrees_of_checks(code, columns)
    return all(2 * sum(degree % 2 for degree in own) < len(own) for own in nodes)


def is_not_elementary(code: Code, columns: list[int]) -> bool:
    return any(degree > 2 for own in _degrees_of_checks(code, columns) for degree in own)


def shortest_cycles(problem: Problem) -> list[int]:
    """The girth, unless there is no cycle or too many to list."""
    with suppress(LimitError):
        if length := girth(problem.od):
            most = problem.tuning.guide_terms // length
            representative_cycles(problem.od, length, max_listed=most)
            return [length]
    return []

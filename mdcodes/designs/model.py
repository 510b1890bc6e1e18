"""The one model, for every design method, of which instances an arrangement keeps."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np
import scipy.sparse

from mdcodes.census.absorbing import Found, Kind, UASClass, find_absorbing_sets
from mdcodes.census.symmetry import Symmetry
from mdcodes.codes.circulants import circulant_index
from mdcodes.codes.code import Code
from mdcodes.codes.md import couple, od_entries
from mdcodes.common import Array, Progress, no_progress
from mdcodes.designs.patterns import Ends, Form, Key, Pattern, pattern_of
from mdcodes.designs.search.objects import Conditions

MAX_ORBITS = 1_000_000


@dataclass(frozen=True)
class Orbit:
    """`count` instances in the MD code that exist, or do not, all together."""

    uas_class: UASClass
    pattern: Pattern
    count: int


@dataclass(frozen=True)
class Problem:
    """An OD code whose structure says what moves as one unit, and the bounds on a design.

    A class in `structures` stands for those of its structures alone. One in `leafless` has
    structures that are not absorbing.
    """

    od: Code
    M: int
    depth: int
    max_relocations: int
    seed: int = 0
    effort: float = 1
    workers: int | None = None
    progress: Progress = no_progress
    structures: Mapping[UASClass, tuple[str, ...]] = field(default_factory=dict)
    leafless: frozenset[UASClass] = frozenset()
    _listed_classes: set[UASClass] = field(default_factory=set, init=False)
    _own_orbits: dict[Key, Orbit] = field(default_factory=dict, init=False)

    @cached_property
    def unit_of_entry(self) -> Array:
        return circulant_index(self.od)

    @property
    def units(self) -> int:
        return int(self.unit_of_entry.max(initial=-1)) + 1

    def no_relocation(self) -> Array:
        """An arrangement R has one relocation for each unit."""
        return np.zeros(self.units, np.int64)

    def md_code(self, R: Array) -> Code:
        return self.od if self.M == 1 else couple(self.od, self.M, R[self.unit_of_entry])

    def wants(self, kind: Kind) -> bool:
        a, d1, name = kind
        return name in self.structures.get((a, d1), (name,))

    def instances(
        self,
        code: Code,
        classes: Collection[UASClass],
        max_listed: int = MAX_ORBITS,
        progress: Progress = no_progress,
    ) -> dict[Kind, Found]:
        options: dict[str, Any] = {"max_listed": max_listed, "workers": self.workers}
        found = find_absorbing_sets(Symmetry(code), classes, progress=progress, **options)
        if wider := self.leafless.intersection(classes):
            found |= find_absorbing_sets(Symmetry(code), wider, leafless=True, **options)
        return {kind: each for kind, each in sorted(found.items()) if self.wants(kind)}

    def count(
        self, code: Code, classes: Collection[UASClass], progress: Progress = no_progress
    ) -> dict[UASClass, int]:
        counts = dict.fromkeys(sorted(classes), 0)
        for kind, each in self.instances(code, classes, 0, progress).items():
            counts[kind[:2]] += int(each.count)
        return counts

    def orbits(
        self, classes: Collection[UASClass], R: Array | None = None, z: int | None = None
    ) -> dict[Key, Orbit]:
        """The orbits in a census of the MD code of R, or else of M uncoupled copies.

        With z their forms hold for the powers too, and leave out what keeps nodes apart.
        """
        if R is not None or z is not None:
            return self._list_orbits(classes, R, z)
        if unlisted := set(classes) - self._listed_classes:
            self._own_orbits.update(self._list_orbits(unlisted))
            self._listed_classes.update(unlisted)
        return {key: o for key, o in sorted(self._own_orbits.items()) if o.uas_class in classes}

    def _list_orbits(
        self, classes: Collection[UASClass], R: Array | None = None, z: int | None = None
    ) -> dict[Key, Orbit]:
        code = self.od if R is None else self.md_code(R)
        share = self.M if R is None else 1
        rows = (
            ((a, d1), columns, share * own)
            for (a, d1, _), each in self.instances(code, classes).items()
            for columns, own in each.rows()
        )
        return self.orbits_of(code, rows, z)

    def orbits_of(
        self, code: Code, sets: Iterable[tuple[UASClass, list[int], float]], z: int | None = None
    ) -> dict[Key, Orbit]:
        """From the class and the columns of connected sets, and how many each stands for."""
        m, modulus = (self.od.m, self.M) if z is None else (code.m, self.M * z)
        units, start = self.unit_of_entry[od_entries(self.od, code)], code.graph.column_start

        @cache
        def ends(j: int) -> Ends:
            own = slice(start[j], start[j + 1])
            return list(zip(units[own].tolist(), code.rows[own].tolist(), strict=True))

        shares: dict[Key, float] = defaultdict(float)
        seen = {}
        for uas_class, columns, share in sets:
            key, pattern = pattern_of([*map(ends, columns)], m, modulus)
            seen[key] = uas_class, pattern
            shares[key] += share
        return {key: Orbit(*seen[key], round(shares[key])) for key in sorted(seen)}


class Model:
    """Orbits as arrays.

    Those of the OD code are known from the start. A regenerated one is known once a census has
    met it, so the model never overcounts, and is exact on every arrangement that it has seen.
    """

    def __init__(self, problem: Problem, orbits: Iterable[Orbit]) -> None:
        self.problem, self.orbits = problem, list(orbits)
        self.counts = np.array([orbit.count for orbit in self.orbits], np.int64)
        rows = [
            (number, form, vanishes)
            for number, orbit in enumerate(self.orbits)
            for forms, vanishes in ((orbit.pattern.zero, True), (orbit.pattern.nonzero, False))
            for form in forms
        ]
        self.conditions = Conditions(
            problem.M,
            self._matrix([form for _, form, _ in rows]),
            np.array([vanishes for _, _, vanishes in rows], bool),
            np.array([number for number, _, _ in rows], np.int64),
            len(self.orbits),
        )

    def _matrix(self, rows: list[Form]) -> "scipy.sparse.csr_array[Any]":
        terms = np.array([term for row in rows for term in row], np.int64).reshape(-1, 2)
        start, shape = np.cumsum([0, *map(len, rows)]), (len(rows), self.problem.units)
        return scipy.sparse.csr_array((terms[:, 1], terms[:, 0], start), shape)

    @cached_property
    def involves(self) -> "scipy.sparse.csr_array[Any]":
        """[unit, orbit]: 1 if an edge of one of the orbit's degree-2 checks lies in the unit."""
        rows = [tuple((unit, 1) for unit in orbit.pattern.involves) for orbit in self.orbits]
        return self._matrix(rows).T.tocsr()

    def active(self, R: Array) -> Array:
        return np.asarray(self.conditions.broken(R) == 0)

    def census(self, R: Array) -> Counter[UASClass]:
        """The instances of each class that the model says R keeps."""
        return by_class(self.orbits[number] for number in np.flatnonzero(self.active(R)))


def by_class(orbits: Iterable[Orbit]) -> Counter[UASClass]:
    counts: Counter[UASClass] = Counter()
    for orbit in orbits:
        counts[orbit.uas_class] += orbit.count
    return counts

"""The conditions on the relocations under which one object exists in the MD code.

A unit is what moves as one: a circulant in all its replicas, or a single entry. A form is a
linear combination of the units' relocations, mod M.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from mdcodes.census.absorbing import UASClass
from mdcodes.common import Array
from mdcodes.designs.annealer.objects import Conditions

Form = tuple[tuple[int, int], ...]
"""Pairs of unit and non-zero coefficient."""

Ends = list[tuple[int, int]]
"""The unit and the check of each entry of one column."""

Key = tuple[tuple[tuple[int, int], ...], ...]

ANY_M = 0
"""In place of M, it leaves the coefficients of a form as integers."""


class Existence(NamedTuple):
    """An object that exists exactly if all forms in `zero` vanish and none in `nonzero` does.

    `zero` has equation (3) for each basic cycle. `nonzero` is empty for an instance of the OD
    code; for a regenerated one it keeps apart the edges that share a check there.
    """

    zero: tuple[Form, ...]
    nonzero: tuple[Form, ...]
    involves: frozenset[int]

    @property
    def is_fixed(self) -> bool:
        """Whether the object exists under every arrangement: its conditions have rank 0."""
        return not (self.zero or self.nonzero)

    @property
    def units(self) -> list[int]:
        """Those of its forms, in the order in which they first occur."""
        return list(dict.fromkeys(unit for each in self.zero + self.nonzero for unit, _ in each))

    def modulo(self, M: int) -> "Existence":
        zero, nonzero = ({form(each, M) for each in forms} for forms in (self.zero, self.nonzero))
        return Existence(tuple(sorted(zero - {()})), tuple(sorted(nonzero)), self.involves)

    def staying(self, units: frozenset[int]) -> "Existence":
        """If these units are never relocated."""
        if not units:
            return self
        zero, nonzero = (
            {tuple(term for term in each if term[0] not in units) for each in forms}
            for forms in (self.zero, self.nonzero)
        )
        return Existence(tuple(sorted(zero - {()})), tuple(sorted(nonzero)), self.involves - units)

    def renumbered(self) -> "Existence":
        """With its `units` numbered from 0, so that objects of one shape are mostly equal."""
        number = {unit: at for at, unit in enumerate(self.units)}
        zero, nonzero = (
            tuple(tuple((number[unit], c) for unit, c in each) for each in forms)
            for forms in (self.zero, self.nonzero)
        )
        return Existence(zero, nonzero, frozenset())

    def share(self, M: int) -> Fraction:
        """The fraction of all arrangements that give the object, by inclusion and exclusion."""
        return sum(
            (
                (-1) ** size * share_vanishing(self.zero + some, M)
                for size in range(len(self.nonzero) + 1)
                for some in combinations(self.nonzero, size)
            ),
            Fraction(),
        )


def form(terms: Iterable[tuple[int, int]], M: int) -> Form:
    total: dict[int, int] = {}
    for unit, coefficient in terms:
        total[unit] = total.get(unit, 0) + coefficient
    if M == ANY_M:
        return tuple(sorted(term for term in total.items() if term[1]))
    return tuple(sorted((unit, c % M) for unit, c in total.items() if c % M))


def difference(one: Form, other: Form, M: int) -> Form:
    return form([*one, *[(unit, -c) for unit, c in other]], M)


def share_vanishing(forms: Sequence[Form], M: int) -> Fraction:
    """The fraction of all relocations on which every form vanishes: M^−rank for a prime M."""
    rows = [dict(each) for each in forms]
    outcomes = 1
    for unit in {unit for row in rows for unit in row}:
        pivot = {unit: M}
        for at, row in enumerate(rows):
            while row.get(unit):  # Euclid's algorithm, which needs no inverse mod M
                times = pivot[unit] // row[unit]
                terms = [*pivot.items(), *((u, -times * c) for u, c in row.items())]
                pivot, row = row, dict(form(terms, M))
            rows[at] = row
        outcomes *= M // pivot[unit]
    return Fraction(1, outcomes)


def existence_of(ends: Sequence[Ends], m: int, M: int) -> tuple[Key, Existence]:
    """The conditions of a connected set, and a key that only the instances of its orbit share.

    Checks whose numbers agree mod m are copies of one check of the OD code.
    """
    sharing: dict[int, Ends] = defaultdict(list)
    for node, own in enumerate(ends):
        for unit, check in own:
            sharing[check].append((unit, node))

    def walk(first: int) -> tuple[Key, dict[int, Form]]:
        """Breadth first, noting in which copy each node lies relative to the first."""
        order, copy, key, pairs = [first], {first: Form()}, [], []
        for node in order:
            links = []
            for unit, check in sorted(ends[node]):
                for its_unit, other in sharing[check]:
                    if other not in copy:
                        order.append(other)
                        copy[other] = (*copy[node], (unit, 1), (its_unit, -1))
                    links.append((unit, order.index(other), its_unit))
            links.sort()
            key.append(tuple((unit, place) for unit, place, _ in links))
            pairs += [(unit, its_unit) for unit, _, its_unit in links]
        # Two nodes that share several checks can pair their units in more than one way.
        return (*key, tuple(pairs)), copy

    firsts = [min(own, default=(-1,))[0] for own in ends]  # a column may have no entry
    lowest = min(firsts)
    walks = (walk(node) for node, first in enumerate(firsts) if first == lowest)
    key, copy = min(walks, key=lambda walked: walked[0])
    zero, involves, copies = set[Form](), set[int](), defaultdict(list)
    for check, members in sharing.items():
        ways = [(*copy[node], (unit, 1)) for unit, node in members]
        copies[check % m].append(ways[0])
        if len(members) > 1:
            zero.update(difference(ways[0], other, M) for other in ways[1:])
            involves.update(unit for unit, _ in members)
    apart = {difference(x, y, M) for ways in copies.values() for x, y in combinations(ways, 2)}
    return key, Existence(tuple(sorted(zero - {()})), tuple(sorted(apart)), frozenset(involves))


def conditions_of(objects: Collection[Existence], M: int, units: Sequence[int]) -> Conditions:
    """Their forms as a matrix, with a column for each of the `units`."""
    rows = [
        (number, each, vanishes)
        for number, existence in enumerate(objects)
        for forms, vanishes in ((existence.zero, True), (existence.nonzero, False))
        for each in forms
    ]
    return Conditions(
        M,
        _matrix([each for _, each, _ in rows], units),
        np.array([vanishes for _, _, vanishes in rows], bool),
        np.array([number for number, _, _ in rows], np.int64),
        len(objects),
    )


def _matrix(rows: list[Form], units: Sequence[int]) -> "scipy.sparse.csr_array[Any]":
    terms = np.array([term for row in rows for term in row], np.int64).reshape(-1, 2)
    columns = terms[:, 0]
    if not isinstance(units, range):
        order = np.argsort(units)
        columns = order[np.searchsorted(units, columns, sorter=order)]
    start, shape = np.cumsum([0, *map(len, rows)]), (len(rows), len(units))
    return scipy.sparse.csr_array((terms[:, 1], columns, start), shape)


@dataclass(frozen=True)
class Orbit:
    """`count` instances in the MD code that exist, or do not, all together."""

    uas_class: UASClass
    existence: Existence
    count: int


class OrbitTable:
    """Orbits as arrays, from which every method learns which instances an arrangement keeps.

    Those of the OD code are known from the start. A regenerated one is known once a census has
    met it, so the table never overcounts, and is exact on every arrangement that it has seen.
    """

    def __init__(self, orbits: Iterable[Orbit], M: int, units: int) -> None:
        self.orbits, self._units = list(orbits), units
        self.counts = np.array([orbit.count for orbit in self.orbits], np.int64)
        self.conditions = conditions_of([o.existence for o in self.orbits], M, range(units))

    @cached_property
    def involves(self) -> "scipy.sparse.csr_array[Any]":
        """[unit, orbit]: 1 if an edge of one of the orbit's degree-2 checks lies in the unit."""
        rows = [tuple((unit, 1) for unit in orbit.existence.involves) for orbit in self.orbits]
        return _matrix(rows, range(self._units)).T.tocsr()

    def active(self, R: Array) -> Array:
        return np.asarray(self.conditions.broken(R) == 0)

    def instances(self, R: Array) -> Counter[UASClass]:
        """The instances of each class that the table says R keeps."""
        return by_class(self.orbits[number] for number in np.flatnonzero(self.active(R)))


def by_class(orbits: Iterable[Orbit]) -> Counter[UASClass]:
    counts: Counter[UASClass] = Counter()
    for orbit in orbits:
        counts[orbit.uas_class] += orbit.count
    return counts

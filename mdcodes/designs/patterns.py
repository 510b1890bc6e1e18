"""The conditions on the relocations under which one object exists in the MD code.

A unit is what moves as one: a circulant in all its replicas, or a single entry. A form is a
linear combination of the units' relocations, mod M.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from mdcodes.codes.circulants import circulant_index
from mdcodes.codes.code import Code

Form = tuple[tuple[int, int], ...]
"""Pairs of unit and non-zero coefficient."""

Key = tuple[tuple[tuple[int, int], ...], ...]


class Pattern(NamedTuple):
    """An object that exists exactly if all forms in `zero` vanish and none in `nonzero` does.

    `zero` has equation (3) for each basic cycle. `nonzero` is empty for an instance of the OD
    code; for a regenerated one it keeps apart the edges that share a check there.
    """

    zero: tuple[Form, ...]
    nonzero: tuple[Form, ...]
    involves: frozenset[int]


def form(terms: Iterable[tuple[int, int]], M: int) -> Form:
    total: Counter[int] = Counter()
    for unit, coefficient in terms:
        total[unit] += coefficient
    return tuple(sorted((unit, c % M) for unit, c in total.items() if c % M))


def difference(one: Form, other: Form, M: int) -> Form:
    return form([*one, *((unit, -c) for unit, c in other)], M)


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


class Projector:
    """Finds the pattern of a set of columns of `md`, which is an MD code of `od`, or `od` itself."""

    def __init__(self, od: Code, md: Code, M: int) -> None:
        self._M, self._m = M, od.m
        self._start, self._checks = md.graph.column_start, md.rows
        self._units = circulant_index(od)[od.find(md.rows % od.m, md.columns % od.n)]

    def _ends(self, column: int) -> list[tuple[int, int]]:
        entries = slice(self._start[column], self._start[column + 1])
        return sorted(zip(self._units[entries].tolist(), self._checks[entries].tolist(), strict=True))

    def project(self, columns: Sequence[int]) -> tuple[Key, Pattern]:
        """The pattern, and a key that only the instances of the same orbit share."""
        ends = [self._ends(column) for column in columns]
        sharing: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for node, own in enumerate(ends):
            for unit, check in own:
                sharing[check].append((node, unit))

        def walk(first: int) -> tuple[Key, dict[int, Form]]:
            """Breadth first, noting in which copy each node lies relative to the first."""
            order, copy, key = [first], {first: Form()}, []
            for node in order:
                links = []
                for unit, check in ends[node]:
                    for other, its_unit in sharing[check]:
                        if other not in copy:
                            order.append(other)
                            copy[other] = form([*copy[node], (unit, 1), (its_unit, -1)], self._M)
                        links.append((unit, order.index(other)))
                key.append(tuple(sorted(links)))
            return tuple(key), copy

        lowest = min(own[0][0] for own in ends)
        walks = (walk(node) for node, own in enumerate(ends) if own[0][0] == lowest)
        key, copy = min(walks, key=lambda walked: walked[0])
        copies_of_check = {
            check: [form([*copy[node], (unit, 1)], self._M) for node, unit in pair]
            for check, pair in sharing.items()
        }
        zero = {difference(ways[0], ways[-1], self._M) for ways in copies_of_check.values()}
        involves = frozenset(unit for pair in sharing.values() if pair[1:] for _, unit in pair)
        apart = tuple(sorted(set(self._apart(copies_of_check))))
        return key, Pattern(tuple(sorted(zero - {()})), apart, involves)

    def _apart(self, copies_of_check: dict[int, list[Form]]) -> Iterator[Form]:
        by_od_check = defaultdict(list)
        for check, ways in copies_of_check.items():
            by_od_check[check % self._m].append(ways[0])
        for copies in by_od_check.values():
            yield from (difference(one, other, self._M) for one, other in combinations(copies, 2))

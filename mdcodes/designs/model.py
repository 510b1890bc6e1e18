"""The one model, for every design method, of which instances an arrangement keeps."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse

from mdcodes.census.absorbing import UASClass, find_absorbing_sets
from mdcodes.census.symmetry import Symmetry
from mdcodes.codes.circulants import circulant_index
from mdcodes.codes.code import Code
from mdcodes.common import Array, Progress, no_progress
from mdcodes.designs.patterns import Form, Key, Pattern, Projector
from mdtheory.errors import InputError

MAX_PATTERNS = 1_000_000


@dataclass(frozen=True)
class Orbit:
    """`count` instances in the MD code that exist, or do not, all together."""

    uas_class: UASClass
    pattern: Pattern
    count: int


def find_orbits(
    od: Code,
    M: int,
    classes: Collection[UASClass],
    md: Code | None = None,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> dict[Key, Orbit]:
    """The orbits in a census of `md`, or in M uncoupled copies of `od`."""
    searched = od if md is None else md
    found = find_absorbing_sets(
        Symmetry(searched), classes, listed=True, workers=workers, progress=progress
    )
    if (rows := sum(len(sets) for each in found.values() for sets in each.sets)) > MAX_PATTERNS:
        raise InputError(f"the targets have {rows} orbits, past the limit of {MAX_PATTERNS}")
    projector = Projector(od, searched, M)
    shares: dict[Key, float] = defaultdict(float)
    seen = {}
    for (a, d1, _), each in found.items():
        for sets, their_shares in zip(each.sets, each.shares, strict=True):
            for columns, share in zip(sets.tolist(), their_shares.tolist(), strict=True):
                key, pattern = projector.project(columns)
                seen[key] = (a, d1), pattern
                shares[key] += share * (M if md is None else 1)
    return {key: Orbit(*seen[key], round(shares[key])) for key in sorted(seen)}


class Model:
    """Orbits as arrays. An arrangement R has one relocation for each unit."""

    def __init__(self, od: Code, M: int, orbits: Iterable[Orbit]) -> None:
        self.M, self.orbits = M, list(orbits)
        self.units = int(circulant_index(od).max(initial=-1)) + 1
        self.counts = np.array([orbit.count for orbit in self.orbits], np.int64)
        conditions = [
            (number, form, vanishes)
            for number, orbit in enumerate(self.orbits)
            for forms, vanishes in ((orbit.pattern.zero, True), (orbit.pattern.nonzero, False))
            for form in forms
        ]
        self.orbit_of_form = np.array([number for number, _, _ in conditions], np.int64)
        self.must_vanish = np.array([vanishes for _, _, vanishes in conditions], bool)
        self.forms = self._matrix([form for _, form, _ in conditions])

    def _matrix(self, rows: list[Form]) -> "scipy.sparse.csr_array[Any]":
        terms = np.array([term for row in rows for term in row], np.int64).reshape(-1, 2)
        start = np.cumsum([0, *map(len, rows)])
        return scipy.sparse.csr_array((terms[:, 1], terms[:, 0], start), (len(rows), self.units))

    @cached_property
    def involves(self) -> "scipy.sparse.csr_array[Any]":
        """[unit, orbit]: 1 if an edge of one of the orbit's degree-2 checks lies in the unit."""
        rows = [tuple((unit, 1) for unit in orbit.pattern.involves) for orbit in self.orbits]
        return self._matrix(rows).T.tocsr()

    def broken(self, R: Array) -> Array:
        """For each orbit, how many of its conditions fail."""
        fails = (self.forms @ R % self.M == 0) != self.must_vanish
        return np.bincount(self.orbit_of_form[fails], minlength=len(self.orbits))

    def active(self, R: Array) -> Array:
        return np.asarray(self.broken(R) == 0)

    def census(self, R: Array) -> Counter[UASClass]:
        """The instances of each class that the model says R keeps."""
        kept: Counter[UASClass] = Counter()
        for number in np.flatnonzero(self.active(R)):
            kept[self.orbits[number].uas_class] += self.orbits[number].count
        return kept

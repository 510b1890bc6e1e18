"""Every instance or cycle that some arrangement gives, with the conditions under which it does."""

import threading
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import closing
from fractions import Fraction
from itertools import combinations
from math import lcm
from typing import NamedTuple, Self

import numpy as np

from mdcodes.census.cycles import representative_cycles
from mdcodes.codes.circulants import circulant_index
from mdcodes.codes.code import Code
from mdcodes.common import Array, Progress, no_progress, worker_count
from mdcodes.designs.existence import ANY_M, Existence, existence_of, form
from mdcodes.designs.prediction.maps import Host, Maps
from mdcodes.runtime.workers import run_jobs
from mdtheory.errors import LimitError
from mdtheory.trapping_set import TrappingSet

_WALKS_AT_ONCE = 2**16


class Possible(dict[Existence, Fraction]):
    """For each event, the objects that exist if it happens.

    As they are listed, the forms hold at any M, and the numbers are for each copy.
    """

    @classmethod
    def of(cls, events: Iterable[tuple[Existence, Fraction | int]]) -> Self:
        """Equal events are merged."""
        possible = cls()
        for existence, count in events:
            possible[existence] = possible.get(existence, Fraction()) + count
        return possible

    @classmethod
    def joined(cls, parts: Iterable["Possible"]) -> Self:
        return cls.of(event for part in parts for event in part.items())

    def at_copies(self, M: int) -> Self:
        """With the forms mod M, and the numbers in all M copies."""
        reduced = ((existence.modulo(M), M * count) for existence, count in self.items())
        return self.of(event for event in reduced if () not in event[0].nonzero)

    def staying(self, units: frozenset[int]) -> Self:
        """If these units are never relocated."""
        events = ((existence.staying(units), count) for existence, count in self.items())
        return self.of(event for event in events if () not in event[0].nonzero)

    def shapes(self) -> Self:
        """With the units of each object numbered from 0, which leaves the mean as it is."""
        return self.of((existence.renumbered(), count) for existence, count in self.items())


class Listing(NamedTuple):
    """How to list. With `shapes`, each object numbers its own units, which is enough for a mean."""

    partial_maps: int
    objects: int
    entries: bool = False  # whether they are the units
    shapes: bool = False
    workers: int | None = None
    progress: Progress = no_progress


def possible_instances(host: Host, structures: Sequence[TrappingSet], how: Listing) -> Possible:
    """From the maps of these structures, so that the regenerated instances are among them."""
    unit = np.arange(host.chain.edges) if how.entries else host.circulant
    lock, steps_left = threading.Lock(), how.partial_maps

    def work(job: tuple[Maps, Array], stop: Array) -> tuple[Maps, Counter[bytes]]:
        nonlocal steps_left
        (maps, roots), rows = job, Counter[bytes]()
        for ends, embeddings, steps in maps.from_roots(roots):
            _add(rows, unit[ends], host.chain.rows[ends], embeddings, how)
            with lock:
                steps_left -= steps
            if steps_left < 0:
                raise LimitError("the exact mean passes its limit of partial maps")
            if stop[0]:
                break
        return maps, rows

    found: dict[Maps, Counter[bytes]] = {}
    for each in structures:
        how.progress("structures", len(found) / len(structures))
        found[Maps(host, each)] = Counter()
    parts = worker_count(how.workers)
    jobs = [(maps, maps.roots[part::parts].copy()) for maps in found for part in range(parts)]
    with closing(run_jobs(work, jobs, how.workers, "possible instances", how.progress)) as results:
        for maps, rows in results:
            found[maps] += rows
            _check_number(sum(map(len, found.values())), how)
    return Possible.of(
        (_of_map(maps, row), Fraction(embeddings, len(maps.automorphisms)))
        for maps, rows in found.items()
        for row, embeddings in sorted(rows.items())
    )


def possible_cycles(od: Code, length: int, how: Listing) -> Possible:
    """From the closed walks that never turn back."""
    most = None if how.shapes else how.objects * length
    walks, shares = representative_cycles(od, length, repeats=True, max_listed=most)
    unit = np.arange(od.edges) if how.entries else circulant_index(od)
    scale, rows = lcm(*range(1, length // 2 + 1)), Counter[bytes]()  # makes every share whole
    for at in range(0, len(walks), _WALKS_AT_ONCE):
        some = walks[at : at + _WALKS_AT_ONCE]
        places = np.empty_like(some)  # where the walk is after each entry
        places[:, ::2], places[:, 1::2] = od.columns[some[:, ::2]], ~od.rows[some[:, 1::2]]
        _add(rows, unit[some], places, np.rint(shares[at : at + _WALKS_AT_ONCE] * scale), how)
    return Possible.of((_of_walk(row), Fraction(weight, scale)) for row, weight in rows.items())


def _add(rows: Counter[bytes], units: Array, places: Array, weights: Array, how: Listing) -> None:
    """An object's conditions depend only on its units, and on which of its places are one."""
    table = np.c_[_first_equal(units) if how.shapes else units, _first_equal(places)].astype("i4")
    as_bytes = np.ascontiguousarray(table).view(f"V{4 * table.shape[1]}")
    distinct, which = np.unique(as_bytes, return_inverse=True)
    for each, total in zip(distinct, np.bincount(which.ravel(), weights), strict=True):
        rows[each.tobytes()] += int(total)
    _check_number(len(rows), how)


def _check_number(objects: int, how: Listing) -> None:
    if objects > how.objects:
        raise LimitError(f"there are over {how.objects} distinct cases to list")


def _first_equal(table: Array) -> Array:
    return np.asarray((table[:, :, None] == table[:, None, :]).argmax(axis=2))


def _of_map(maps: Maps, row: bytes) -> Existence:
    units, checks = np.frombuffer(row, "i4").reshape(2, -1).tolist()
    ends, at, size = [], 0, len(units)
    for sides, weight in zip(maps.sides, maps.weights, strict=True):
        # Number the lifted checks so that those over one OD check agree mod `size`.
        lifted = [side // 2 for side in sides] + [size + at + k for k in range(len(sides), weight)]
        ends.append([(units[at + k], c * size + checks[at + k]) for k, c in enumerate(lifted)])
        at += weight
    return existence_of(ends, size, ANY_M)[1]._replace(involves=frozenset())


def _of_walk(row: bytes) -> Existence:
    """The walk closes, and is in another copy each time that it returns to a node."""
    units, places = np.frombuffer(row, "i4").reshape(2, -1).tolist()
    terms = [(unit, (-1) ** at) for at, unit in enumerate(units)]
    returns = ((i, j) for i, j in combinations(range(len(places)), 2) if places[i] == places[j])
    apart = {form(terms[i + 1 : j + 1], ANY_M) for i, j in returns}
    return Existence((form(terms, ANY_M),), tuple(sorted(apart)), frozenset())

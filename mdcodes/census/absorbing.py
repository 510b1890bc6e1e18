"""Plan a search for absorbing sets, run it, and merge what it finds by structure."""

import threading
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from mdcodes.census.growth import make_growth
from mdcodes.census.plan import Plan, make_plan
from mdcodes.census.search import SAMPLED_SHARE, Task, search
from mdcodes.census.symmetry import Symmetry, Terrain, split_roots
from mdcodes.codes.girth import girth
from mdcodes.common import Array, Progress, no_progress
from mdcodes.runtime.workers import run_jobs
from mdtheory.errors import LimitError, whole
from mdtheory.naming import canonical_name, parse_name

MAX_A = 32
MAX_D1 = 1000
MAX_COLUMN_WEIGHT = 128
MAX_LISTED = 10_000_000
DIAMONDS_FIRST_FROM_A = 9  # a smaller search gains too little
STEPS_PER_EDGE = 20_000  # a search of few steps is split into as few jobs as that of a tiny code

UASClass = tuple[int, int]
Kind = tuple[int, int, str]
"""A structure: a, d1 and the canonical name."""


@dataclass
class Found:
    """The instances of one structure.

    If they are listed, `sets` has a row of columns for at least one of each orbit, and `shares`
    says how many instances each row stands for.
    """

    count: Fraction = Fraction()
    fully_absorbing: Fraction = Fraction()
    sets: list[Array] = field(default_factory=list)
    shares: list[Array] = field(default_factory=list)

    def rows(self) -> list[tuple[list[int], float]]:
        """Each set with its share, in an order that does not depend on the threads."""
        sets, shares = np.concatenate(self.sets).tolist(), np.concatenate(self.shares).tolist()
        return sorted(zip(sets, shares, strict=True))


class Search(NamedTuple):
    """The arguments of `find_absorbing_sets`, and whether to be `sampling`: see `Task`."""

    classes: Collection[UASClass]
    girths: Iterable[int]
    leafless: bool
    look_outside: bool
    max_listed: int
    max_steps: int
    sampling: bool = False


class JobResult(NamedTuple):
    descriptions: list[Array]
    totals: list[int]
    fully_absorbing: list[int]
    sets: Array
    steps: int


class _Job(NamedTuple):
    terrain: Terrain
    plan: Plan
    barred: Array
    roots: Array
    part: int
    parts: int


def check_class(a: int, d1: int) -> UASClass:
    return whole("a", a, 1, MAX_A), whole("d1", d1, 0, MAX_D1)


def find_absorbing_sets(
    symmetry: Symmetry,
    classes: Collection[UASClass],
    *,
    girths: Iterable[int] = range(1, MAX_A + 1),
    leafless: bool = False,
    look_outside: bool = False,
    max_listed: int = 0,
    max_steps: int = 2**62,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> dict[Kind, Found]:
    """The connected elementary absorbing sets of `classes` whose shortest cycle is in `girths`.

    With `leafless`, the leafless ones instead. Only `look_outside` counts the fully absorbing.
    Sets are listed if `max_listed` is not 0. Passing either limit raises LimitError.
    """
    found: dict[Kind, Found] = defaultdict(Found)
    wanted = Search(classes, girths, bool(leafless), bool(look_outside), max_listed, max_steps)
    for descriptions, totals, fully, sets, _ in run_search(symmetry, wanted, workers, progress):
        for number, (description, total) in enumerate(zip(descriptions, totals, strict=True)):
            a, ties = description[:2].tolist()
            entry = found[_kind(a, description[2:].astype(np.uint8).tobytes())]
            entry.count += Fraction(symmetry.orbit_size * total, ties)
            entry.fully_absorbing += Fraction(symmetry.orbit_size * fully[number], ties)
            if max_listed:
                own = sets[sets[:, 0] == number]
                entry.sets.append(symmetry.in_code(own[:, 2 : 2 + a]))
                entry.shares.append(own[:, 1] * (symmetry.orbit_size / ties))
    return dict(sorted(found.items()))


def run_search(
    symmetry: Symmetry, wanted: Search, workers: int | None, progress: Progress
) -> Iterator[JobResult]:
    """What the kernel gives for each job, in the order in which they end."""
    A = max((check_class(a, d1)[0] for a, d1 in wanted.classes), default=1)
    terrain, jobs = symmetry.terrain, list(_jobs(symmetry, wanted, A))
    heaviest = max((int(terrain.weight[~job.barred].max()) for job in jobs), default=1)
    mine, max_listed, max_steps = threading.local(), wanted.max_listed, wanted.max_steps

    def work(job: _Job, stop: Array) -> JobResult:
        own_terrain, plan, barred, roots, part, parts = job
        if not hasattr(mine, "growth"):
            mine.growth = make_growth(terrain, A, heaviest)
        mine.growth.barred[:] = barred
        limits = np.array([max_steps]), max_listed and max_listed + 1
        modes = wanted.leafless, wanted.look_outside, wanted.sampling
        task = Task(roots, part, parts, stop, *limits, *modes)
        met = search(own_terrain, plan, mine.growth, task)
        return JobResult(*met, max_steps - int(task.steps_left[0]))

    rows = steps = 0
    with closing(run_jobs(work, jobs, workers, "absorbing sets", progress)) as results:
        for result in results:
            if (rows := rows + len(result.sets)) > max_listed:
                raise LimitError(f"the sets to list pass the limit of {max_listed}: ask for fewer")
            if (steps := steps + result.steps) > max_steps:
                raise LimitError(f"the search passes the limit of {max_steps} steps")
            yield result


def _jobs(symmetry: Symmetry, wanted: Search, A: int) -> Iterator[_Job]:
    weight, classes, leafless = symmetry.terrain.weight.astype(int), wanted.classes, wanted.leafless
    steps = wanted.max_steps * (SAMPLED_SHARE if wanted.sampling else 1)
    size = int(min(symmetry.code.edges, steps / STEPS_PER_EDGE))
    code_girth = girth(symmetry.code) or 2 * A + 2
    if not classes:
        return
    for g in wanted.girths:
        if g > A or 2 < 2 * g < code_girth or (leafless and g == 1):
            continue
        usable = weight >= min(g, 2)
        if not leafless and (g >= 3 or code_girth > 4):
            usable &= weight // 2 + 1 < A  # so many distinct neighbours make a node absorbing
        roots = symmetry.roots[(usable if g > 1 else usable & (weight == 1))[symmetry.roots]]
        if not len(roots):
            continue
        heaviest = whole("a column's weight", weight[usable].max(), 1, MAX_COLUMN_WEIGHT)
        terrain, barred, groups = symmetry.terrain, ~usable, {True: roots}
        if g == heaviest == 3 and A >= DIAMONDS_FIRST_FROM_A:
            terrain, early = _diamonds_first(symmetry)
            groups = {True: roots[early[roots]], False: roots[~early[roots]]}
        for diamonds, group in groups.items():
            plan = make_plan(classes, g, int(weight[usable].min()), heaviest, diamonds)
            if len(group) and plan.largest_seed_b >= 0:
                batches, parts = split_roots(group, size)
                for some, part in product(batches, range(parts)):
                    yield _Job(terrain, plan, barred, some, part, parts)


def _diamonds_first(symmetry: Symmetry) -> tuple[Terrain, Array]:
    """Put first the orbits that meet two triangles on one edge, and mark their columns.

    A set whose root is in a later orbit then holds no such diamond, and has a tighter plan.
    """
    terrain, classes = symmetry.terrain, [(4, d1) for d1 in range(3)]
    found = find_absorbing_sets(symmetry, classes, girths=[3], max_listed=MAX_LISTED, workers=1)
    early = np.zeros(len(symmetry.roots), bool)
    for sets in (sets for each in found.values() for sets in each.sets):
        early[symmetry.orbit_of(sets)] = True
    order = np.argsort(np.argsort(~early, kind="stable")).astype(np.uint32)
    return terrain._replace(orbit=order[terrain.orbit]), early[terrain.orbit]


@lru_cache(maxsize=2**16)
def is_absorbing(kind: Kind) -> bool:
    a, d1, name = kind
    _, edges, weights = parse_name(name)
    degrees = Counter(v for edge in edges for v in edge)
    weights = weights or [(d1 + 2 * len(edges)) // a] * a
    return all(2 * degrees[v] > weight for v, weight in enumerate(weights))


@lru_cache(maxsize=2**16)
def _kind(a: int, description: bytes) -> Kind:
    weights, ends = description[:a], description[a:]
    edges = list(zip(ends[::2], ends[1::2], strict=True))
    return a, sum(weights) - len(ends), canonical_name(edges, list(weights))

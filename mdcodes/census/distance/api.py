"""`distance`: prove what the effort allows, and past that look for the lightest words."""

from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import sqrt

import numpy as np

from mdcodes.census.beam_search import BeamTuning, find_families
from mdcodes.census.distance.information_sets import (
    MAX_IMAGE_BITS,
    binary_image,
    elimination_steps,
    image_bits,
    impulse_words,
    stern_words,
)
from mdcodes.census.distance.tree_search import Branch, Tree, make_state, search_tree
from mdcodes.census.error_patterns import columns_of, orbit_keys, packed, values_of
from mdcodes.census.symmetry import Symmetry, split_roots
from mdcodes.codes.algebra import can_find_rank, rank
from mdcodes.codes.code import Code
from mdcodes.codes.field import Field
from mdcodes.codes.shortening import with_shortening_checks
from mdcodes.common import (
    EFFORTS,
    MAX_SEED,
    Array,
    Progress,
    generator,
    no_progress,
    real,
    worker_count,
)
from mdcodes.runtime.workers import open_workers, run_jobs
from mdtheory.errors import whole

MAX_PROVED = 256  # the largest size that the tree search tries
EXAMPLES = 1000
# Steps at an effort of 1. One takes a nanosecond or two.
PROOF_STEPS, NARROW_STEPS, INFORMATION_SET_STEPS = 1.8e10, 3e9, 2.6e10
INFORMATION_SET_JOBS, NARROW_SEARCHES, BEAM_WIDTH = 8, 6, 20_000


@dataclass(frozen=True, eq=False)
class Distance:
    """The size of the lightest codewords, or of the smallest stopping sets, and their `count`.

    Unless both are `proved`, they are the best found. No smaller one than `at_least` exists.
    `distance` is None if there is none, or none was found. Over GF(q) a word's q − 1 multiples all
    count. ``columns[k]`` and ``values[k]`` are one example from each of up to 1000 orbits.
    """

    distance: int | None
    count: int
    proved: bool
    at_least: int
    columns: Array = field(repr=False)
    values: Array = field(repr=False)


def distance(
    code: Code,
    *,
    stopping: bool = False,
    effort: float = 1,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> Distance:
    """The minimum distance in symbols, or with `stopping` the size of the smallest stopping sets.

    Punctured columns count like any other, and shortened ones are in no word or set. The work is
    limited in proportion to `effort`, and the `seed` matters only if that does not reach a proof.

    >>> from mdcodes import array_code
    >>> distance(array_code(3, 7))
    Distance(distance=6, count=245, proved=True, at_least=6)
    """
    effort, seed = real("effort", effort, *EFFORTS), whole("seed", seed, 0, MAX_SEED)
    search = DistanceSearch(code, bool(stopping), effort, worker_count(workers), progress)
    size, count, found = search.prove()
    if proved := bool(count) or size > code.n:
        found = search.one_of_each_orbit(found)
    else:
        found = search.one_of_each_orbit(search.look_further(seed))
        count = sum(len(search.symmetry.all_images(row[None])) for row in columns_of(found))
    count, found = count * (search.code.q - 1), found[:EXAMPLES]
    least = found.shape[1] if count else None
    return Distance(least, count, proved, size, columns_of(found), values_of(found))


class DistanceSearch:
    """Words are rows of packed entries. A stopping set is a row of entries with the value 1.

    If some columns are marked as `through`, only the sets that hold one count. They must be whole
    orbits of a code without replicas.
    """

    def __init__(
        self,
        code: Code,
        stopping: bool,
        effort: float,
        workers: int,
        progress: Progress,
        through: Array | None = None,
    ) -> None:
        self.code = code = replace(with_shortening_checks(code), punctured=np.zeros(0, int))
        if stopping:
            self.code = code = replace(code, gf=Field(), values=np.ones(code.edges, np.uint8))
        self.symmetry = Symmetry(code) if code.q == 2 else Symmetry.of_decoding(code)
        self._effort, self._workers, self._progress = effort, workers, progress
        self._spent = [1]  # the steps of each size, from 0
        structure, first = self.symmetry.structure, self.symmetry.shifts.root
        self._width = code.n // structure.copies // structure.replicas
        self._replica, weights = first // self._width, code.column_weights
        # Heavy columns go first. Few sets hold one, and the rest are then sought among light ones.
        self._anywhere, late = through is None, self._replica if through is None else ~through
        order = np.lexsort((first, -weights, late))
        ranks = np.empty(code.n, np.int32)
        ranks[order] = np.cumsum(np.diff(first[order], prepend=-1) != 0)
        self._roots = order[(order == first[order]) & (order < self._width) & (late[order] == 0)]
        tables = code.graph, code.values, code.gf.products, stopping, int(weights.max())
        self._tree = Tree(*tables, order, ranks, structure.replicas - self._replica)

    def prove(self, largest: int = MAX_PROVED) -> tuple[int, int, Array]:
        """Size by size: the first that is not ruled out, and its sets if they were all found."""
        code, left, self._spent = self.code, int(PROOF_STEPS * self._effort), [1]
        may_have_no_word = code.m >= code.n and self._anywhere and not self._tree.stopping
        if may_have_no_word and can_find_rank(code) and rank(code) == code.n:
            return code.n + 1, 0, _lightest([])
        for size in range(1, min(code.n, largest, MAX_PROVED) + 1):
            count, found, steps = Fraction(), [], 0
            with closing(self._branches(size, code.m, left, f"size {size}")) as results:
                for sets, totals, own_steps in results:
                    if (steps := steps + own_steps) > left:
                        return size, 0, _lightest([])
                    found.append(sets)
                    count += sum(Fraction(n, ties) for ties, n in enumerate(totals.tolist()) if n)
            if count:
                return size, int(count * self.symmetry.orbit_size), _lightest(found)
            left -= steps
            self._spent.append(max(steps, 1))
            if size > 4 and steps * self._growth() > 1.5 * left:
                break  # the next size would be given up half done
        return size + 1, 0, _lightest([])

    def _growth(self) -> float:
        """Of the steps from one size to the next. Odd and even sizes differ, so it spans two."""
        return sqrt(self._spent[-1] / self._spent[-3:][0])

    def effort_to_prove(self, size: int) -> float:
        """Roughly, for all sizes up to this one, after `prove` has stopped short of it."""
        growth, further = max(self._growth(), 2), min(size + 1 - len(self._spent), 100)
        return max(2 * self._effort, 2 * self._spent[-1] * growth**further / PROOF_STEPS)

    def look_further(self, seed: int) -> Array:
        """By the beam search, by information sets, and by tree searches with few open checks."""
        code, best = self.code, _lightest([])
        if self._anywhere:
            self._progress("beam search", 0)
            width = int(BEAM_WIDTH * sqrt(min(self._effort, 16)))
            with open_workers(self._workers) as pool:
                families = find_families(code, width, seed, pool, BeamTuning())
            best = _lightest(family.patterns for (_, b), family in families.items() if b == 0)
            largest = best.shape[1] or min(code.n, code.m + 1)
            best = _lightest([best, *self._information_sets(largest, seed)])
        steps = int(NARROW_STEPS * self._effort / NARROW_SEARCHES)
        for most_open in range(self._tree.heaviest, self._tree.heaviest + NARROW_SEARCHES):
            largest = min(best.shape[1] or code.n, MAX_PROVED)
            results = self._branches(largest, most_open, steps, "narrow search", share_steps=True)
            best = _lightest([best, *(sets for sets, _, _ in results)])
        return best

    def _branches(
        self, largest: int, most_open: int, steps: int, step: str, share_steps: bool = False
    ) -> Generator[tuple[Array, Array, int], None, None]:
        """The sets, the totals and the steps of each branch. Each may take all of the `steps`."""
        batches, parts = split_roots(self._roots, self.code.edges)
        steps = steps // (len(batches) * parts) if share_steps else steps
        jobs = [
            Branch(roots, part, parts, largest, most_open, steps)
            for roots in batches
            for part in range(parts)
        ]

        def work(branch: Branch, stop: Array) -> tuple[Array, Array, int]:
            state = make_state(self.code, largest, EXAMPLES)
            size, kept, spent = search_tree(self._tree, branch, state, stop)
            return state.found[:kept, :size].copy(), state.totals, spent

        return run_jobs(work, jobs, self._workers, step, self._progress)

    def _information_sets(self, largest: int, seed: int) -> list[Array]:
        """Nothing, if one elimination would take more than a job's steps."""
        code, steps = self.code, int(INFORMATION_SET_STEPS * self._effort / INFORMATION_SET_JOBS)
        if (
            image_bits(code) > MAX_IMAGE_BITS
            or elimination_steps(image := binary_image(code)) > steps
        ):
            return []

        def work(job: tuple[int, np.random.Generator], stop: Array) -> Array:
            if code.q == 2 and job[0] % 2:
                return impulse_words(code, image, largest, steps, job[1], stop)
            return stern_words(image, largest, steps, job[1], stop)

        jobs = list(enumerate(generator(seed).spawn(INFORMATION_SET_JOBS)))
        return list(run_jobs(work, jobs, self._workers, "information sets", self._progress))

    def one_of_each_orbit(self, words: Array) -> Array:
        """Each in its earliest translate, and in an order that does not depend on the threads."""
        if not len(words):
            return words
        columns = columns_of(words)
        columns -= self._replica[columns].min(axis=1, keepdims=True) * self._width
        words = np.unique(np.sort(packed(columns, values_of(words))), axis=0)
        keys = orbit_keys(self.symmetry, packed(columns_of(words), 1))
        return np.asarray(words[np.sort(np.unique(keys, return_index=True)[1])])


def _lightest(groups: Iterable[Array]) -> Array:
    """Of arrays of words, each of one size."""
    groups = [each for each in groups if len(each)] or [np.zeros((0, 0), np.int32)]
    size = min(each.shape[1] for each in groups)
    return np.concatenate([each for each in groups if each.shape[1] == size])

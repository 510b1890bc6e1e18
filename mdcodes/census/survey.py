"""All the leafless error patterns of a code, in as large a range of classes as some work allows.

A range has every class up to a *corner* (a, b). The census finds its connected elementary leafless
sets, and over GF(q) these take the values that satisfy their shared checks. Work is in nominal
seconds of one core. It is counted and never timed, so that a run repeats.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from mdcodes.census.absorbing import MAX_A, MAX_COLUMN_WEIGHT, MAX_D1, JobResult, Search, run_search
from mdcodes.census.beam_kernels import fill_in_values, make_grower
from mdcodes.census.error_patterns import (
    Family,
    PatternClass,
    Patterns,
    avoid_shortened,
    one_of_each_orbit,
)
from mdcodes.census.search import SAMPLED_SHARE
from mdcodes.census.symmetry import Symmetry
from mdcodes.codes.code import Code
from mdcodes.common import Array, Progress
from mdtheory.errors import LimitError

Corner = PatternClass

STEP_SECONDS, NEIGHBOUR_SECONDS = 4.5e-7, 1.4e-8  # of a step, and of each neighbour of its node
IMAGE_SECONDS = 4e-7  # to give one image of a set its values
PLAN_SECONDS = 0.004  # of a search, for each node of its largest sets
MOST_SETS, MOST_PATTERNS = 4_000_000, 300_000  # of one search, and of one class
IMAGES_AT_ONCE = 200_000
SEARCHES_IN_A_SWEEP, LARGEST_SWEPT = 5, 24
LEAST_FORECAST = 30  # the work that a forecast samples
GROWTH = 4, 12  # of the cost with each size, in a forecast


class Survey:
    """What a corner gives depends on the code alone, and not on the searches before it."""

    def __init__(self, code: Code, workers: int | None, progress: Progress) -> None:
        self._code, self._workers, self._progress = code, workers, progress
        self._of_graph, self._of_decoding = Symmetry(code), Symmetry.of_decoding(code)
        neighbours = (np.bincount(code.rows) ** 2).sum() / code.n
        self._step = STEP_SECONDS + NEIGHBOUR_SECONDS * float(neighbours)
        self._shifts = self._of_graph.orbit_size  # of a set, that are patterns of other orbits
        if self._of_decoding.orbit_size == self._shifts:
            self._shifts = 1
        self._found: dict[Corner, dict[PatternClass, Family]] = {}
        self._costs: dict[tuple[Corner, float], float] = {}

    @property
    def corners(self) -> tuple[Corner, ...]:
        """Of the ranges that are complete. None lies within another."""
        return tuple(sorted(self._found))

    @property
    def families(self) -> dict[PatternClass, Family]:
        merged = {each: own for at in self.corners for each, own in self._found[at].items()}
        return dict(sorted(merged.items()))

    @property
    def patterns(self) -> Patterns:
        return {each: family.patterns for each, family in self.families.items()}

    def covers(self, corner: Corner) -> bool:
        return min(corner) < 0 or any(_within(corner, each) for each in self._found)

    def sweep(self, work: float) -> None:
        """Go to ever larger sets, and give up the highest b whenever a search passes this `work`.

        So the classes of low b, whose sets do most harm, are followed furthest.
        """
        a, b = 4, 2 * math.ceil(np.median(self._code.column_weights))
        left = SEARCHES_IN_A_SWEEP * work
        while b >= 0 and a <= min(LARGEST_SWEPT, self._code.n) and left > 0:
            left -= PLAN_SECONDS * a
            if self.reach((a, b), work):
                a, left = a + 2, left - self.cost((a, b), work)
            else:
                b -= 2

    def reach(self, corner: Corner, work: float) -> bool:
        """Search this range unless that is done or passes the `work`. Say if it is complete."""
        if not self.covers(corner) and self.cost(corner, work) <= work:
            try:
                self._search(corner, 2 * work)
            except LimitError:
                self._costs[corner, work] = 3 * work
        return self.covers(corner)

    def cost(self, corner: Corner, work: float) -> float:
        """By a sample of the search. It is infinite well above the `work`, or past `MOST_SETS`."""
        if (corner, work) not in self._costs:
            try:
                sample = list(self._results(corner, 2 * work, sampling=True))
                sets = sum(sum(each.totals) for each in sample) / SAMPLED_SHARE
                cost = self._step * sum(each.steps for each in sample)
                cost += IMAGE_SECONDS * sets * self._shifts
                cost = math.inf if sets > MOST_SETS * self._code.structure.replicas else cost
            except LimitError:
                cost = math.inf
            self._costs[corner, work] = cost
        return self._costs[corner, work]

    def forecast(self, corner: Corner, work: float) -> float:
        """Roughly the cost of a range that passes the `work`, by its growth from smaller sets."""
        (a, b), work, known = corner, max(work, LEAST_FORECAST), 2
        while known < a and self.cost((known + 1, b), work) < math.inf:
            known += 1
        last, before = (max(self.cost((n, b), work), PLAN_SECONDS) for n in (known, known - 2))
        if known == a or last == math.inf:
            return last
        growth = float(np.clip(math.sqrt(last / before), *GROWTH))
        return max(last * growth, 2 * work) * growth ** (a - known - 1)

    def _search(self, corner: Corner, work: float) -> None:
        listed: dict[int, list[Array]] = defaultdict(list)
        for result in self._results(corner, work):
            sizes = np.array([each[0] for each in result.descriptions], int)[result.sets[:, 0]]
            for a in np.unique(sizes).tolist():
                listed[a].append(self._of_graph.in_code(result.sets[sizes == a, 2 : 2 + a]))
        found: dict[PatternClass, Family] = {}
        for a in sorted(listed):
            found |= self._families(np.concatenate(listed[a]).astype(np.int32), corner[1])
        self._found = {at: own for at, own in self._found.items() if not _within(at, corner)}
        self._found[corner] = found

    def _families(self, sets: Array, largest_b: int) -> dict[PatternClass, Family]:
        """Of sets of one size. A class of very many is kept only in part, drawn at random."""
        in_order = sets[np.lexsort(sets.T)]  # as the jobs of a search end in any order
        sets = np.random.default_rng(0).permutation(in_order)
        kept, counts = defaultdict(list), Counter[int]()
        for patterns, unsatisfied in self._with_values(sets):
            for b in np.unique(unsatisfied[unsatisfied <= largest_b]).tolist():
                own = patterns[unsatisfied == b]
                kept[b].append(own[: max(0, MOST_PATTERNS - counts[b])])
                counts[b] += len(own)
        return {
            (sets.shape[1], b): Family(
                one_of_each_orbit(self._of_decoding, np.concatenate(own)),
                min(1, MOST_PATTERNS / counts[b]),
            )
            for b, own in kept.items()
        }

    def _results(self, corner: Corner, work: float, sampling: bool = False) -> Iterator[JobResult]:
        largest_a, largest_b = corner
        if largest_a > MAX_A or self._code.column_weights.max() > MAX_COLUMN_WEIGHT:
            raise LimitError(f"the census does not reach {corner}")
        classes = [
            (a, b) for a in range(2, largest_a + 1) for b in range(min(largest_b, MAX_D1) + 1)
        ]
        limits = 0 if sampling else MOST_SETS, int(work / self._step)
        wanted = Search(classes, range(2, largest_a + 1), True, False, *limits, sampling)

        def progress(_: str, done: float) -> None:
            self._progress(f"leafless sets to {corner}", done)

        return run_search(self._of_graph, wanted, self._workers, progress)

    def _with_values(self, sets: Array) -> Iterator[tuple[Array, Array]]:
        """Batches of the images that a decoder can tell apart, and the b of each."""
        gf, grower = self._code.gf, make_grower(self._code, 0)
        size = max(1, IMAGES_AT_ONCE // self._shifts // self._code.structure.replicas)
        for first in range(0, len(sets), size):
            images = self._of_graph.along_chain(sets[first : first + size])[0]
            if self._shifts > 1:
                images = self._of_graph.shifted(images).reshape(-1, sets.shape[1]).astype(np.int32)
            images = images[avoid_shortened(self._code, images)]
            yield fill_in_values(grower, gf.products, gf.inverses, images)


def _within(corner: Corner, other: Corner) -> bool:
    return corner[0] <= other[0] and corner[1] <= other[1]

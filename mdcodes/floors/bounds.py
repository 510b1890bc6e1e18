"""Lower bounds on the frame error rate that are proved, from light codewords and stopping sets.

No decoder can tell the word sent from a neighbour better than maximum likelihood does. A window
decides without the later checks, so its neighbours are the words of its own matrix. And message
passing fails whenever all of a stopping set is erased.
"""

import math
from collections import Counter
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.special import ndtr

from mdcodes.census.distance.api import DistanceSearch
from mdcodes.census.error_patterns import VALUE_BITS, columns_of, images, multiples, packed
from mdcodes.channels.cell_table import Layout
from mdcodes.channels.law import Law, believed_of, stages_of
from mdcodes.codes.code import Code
from mdcodes.common import Array, Progress
from mdcodes.decoding.decoder import AnyDecoder, Decoder
from mdcodes.decoding.windows import coupling_memory, first_window
from mdcodes.floors.budget import Budget
from mdcodes.floors.kernels import cell_errors

MOST_SETS = 2000  # in one bound
MOST_LAWS = 6  # of the words' log-likelihood ratios, since each takes a convolution
ROUNDING = 0.1  # of such a ratio, in all


class Sought(NamedTuple):
    """Codewords or stopping sets, of the whole matrix or of a window's."""

    stopping: bool
    window: int | None

    @property
    def kind(self) -> str:
        return "stopping set" if self.stopping else "word" if self.window else "codeword"


class Bound(NamedTuple):
    """The frame error rate is at least `fer`. A proved bound rests on these packed `patterns`."""

    fer: float
    patterns: Array
    cause: str


NO_BOUND = Bound(0.0, np.zeros((0, 0), np.int32), "")


def partial_window(code: Code, decoder: AnyDecoder) -> int | None:
    """The decoder's window, unless that holds the whole chain."""
    window = decoder.window if isinstance(decoder, Decoder) else None
    return window if window and window < code.structure.replicas else None


@dataclass
class Bounds:
    """Of one code and decoder, at any point. The search goes only as far as a point needs it to."""

    code: Code
    decoder: AnyDecoder
    budget: Budget
    seed: int
    threads: int
    progress: Progress
    _found: dict[Sought, Array] = field(default_factory=dict)
    _complete: dict[Sought, int] = field(default_factory=dict)  # up to this size
    _unproved: dict[Sought, DistanceSearch] = field(default_factory=dict)

    def at(self, law: Law, relevant: float) -> Bound:
        """The best bound, if that is at least the `relevant` rate."""
        best = NO_BOUND
        for sought, largest in self._sizes(law, relevant).items():
            patterns = self._sets(sought, largest)
            if 0 < patterns.shape[1] <= largest:  # whatever the points before have found
                of_cells = _all_erased if sought.stopping else _mistaken
                fer = of_cells(_Cells.of(self.code, law, patterns), law)
                count, size = patterns.shape
                cause = f"proved from {count} {sought.kind}{'s' * (count > 1)} of size {size}"
                best = Bound(fer, patterns, cause) if fer > best.fer else best
        return best if best.fer >= relevant else NO_BOUND

    def complete_to(self, law: Law, relevant: float) -> tuple[int, int]:
        """After `at`: how far the smallest words, and stopping sets, were found or ruled out."""
        sizes: dict[bool, list[int]] = {False: [], True: []}
        for sought, largest in self._sizes(law, relevant).items():
            sizes[sought.stopping].append(min(largest, self._complete[sought]))
        return min(sizes[False], default=0), min(sizes[True], default=0)

    def effort_to_rule_out(self, size: int) -> float | None:
        """Stopping sets up to this size, if the search has stopped short of that."""
        short = (search for each, search in self._unproved.items() if self._complete[each] < size)
        efforts = [search.effort_to_prove(size) for search in short]
        return max(efforts) / self.budget.tuning.distance_effort if efforts else None

    def _sizes(self, law: Law, relevant: float) -> dict[Sought, int]:
        """What can be mistaken on this channel, and up to which size that could matter."""
        chances = {False: _bhattacharyya(law).max(), True: erasure_chances(law).max()}
        return {
            sought: self._largest(law, chance, relevant)
            for sought in self._sought()
            if (chance := chances[sought.stopping])
        }

    def _sought(self) -> list[Sought]:
        """A user's decoder need not pass messages, so it may get past a stopping set."""
        if not isinstance(self.decoder, Decoder):
            return [Sought(stopping=False, window=None)]
        windows = dict.fromkeys([None, partial_window(self.code, self.decoder)])
        return [Sought(stopping, each) for stopping in (False, True) for each in windows]

    def _largest(self, law: Law, chance: float, relevant: float) -> int:
        """About the size past which a bound is too low, if each cell adds a factor of `chance`."""
        code = self.code
        cells = math.log(max(relevant, 1e-300) / MOST_SETS) / math.log(min(chance, 0.99))
        sent = 1 - len(code.punctured) / (code.n - len(code.shortened))
        return max(1, math.ceil(cells * math.ceil(law.bits_per_cell / code.gf.p) / sent))

    def _sets(self, sought: Sought, largest: int) -> Array:
        """Up to `MOST_SETS` of the lightest, or none if it is proved that all are larger."""
        if sought in self._found:
            return self._found[sought]
        if largest <= self._complete.get(sought, -1):
            return NO_BOUND.patterns
        (stopping, window), code, through, places = sought, self.code, None, 1
        L = code.structure.replicas
        if window:
            # Later windows are alike, until the end adds checks.
            if (stopping or code.q == 2) and not len(code.shortened):
                places = max(1, L - window - coupling_memory(code) + 1)
            code, through = first_window(code, window)

        def progress(_: str, done: float) -> None:
            self.progress(f"light {sought.kind}s", done)

        effort = self.budget.stopping_effort if stopping else self.budget.codeword_effort
        search = DistanceSearch(code, stopping, effort, self.threads, progress, through)
        size, count, found = search.prove(largest)
        self._complete[sought] = size if count else min(size - 1, code.n)
        if not count and size > min(largest, code.n):
            return found
        if stopping and not count:
            self._unproved[sought] = search
        found = search.one_of_each_orbit(found if count else search.look_further(self.seed))
        if len(found := found[: max(1, MOST_SETS // search.symmetry.orbit_size)]):
            if search.code.q > 2:
                found = multiples(code.gf, images(search.symmetry, found)[:MOST_SETS])
            else:  # a stopping set is erased in every bit
                found = packed(search.symmetry.all_images(columns_of(found)), code.q - 1)
            replica = code.n // code.structure.copies // L
            found = np.concatenate([found + (at * replica << VALUE_BITS) for at in range(places)])
            found = np.unique(np.sort(found), axis=0)[:MOST_SETS]
        self._found[sought] = found
        return found


class _Cells(NamedTuple):
    """``errors[pattern, cell]`` is what a pattern adds to a cell, which lies in ``parts[cell]``."""

    errors: scipy.sparse.csr_array
    parts: Array

    @classmethod
    def of(cls, code: Code, law: Law, patterns: Array) -> "_Cells":
        layout = Layout.of(code, len(law.sigmas), bits := law.bits_per_cell)
        listed, lengths = cell_errors(patterns, layout.first_bits(code.n), layout.p, bits)
        cells, errors = np.divmod(listed.astype(int), 2**bits - 1)
        parts = np.repeat(np.arange(len(law.sigmas)), np.diff(layout.part_start))
        rows = errors + 1, cells, np.cumsum([0, *lengths])
        return cls(scipy.sparse.csr_array(rows, (len(patterns), len(parts))), parts)


def _with_error(law: Law, error: int) -> Array:
    """``[part, value, output]``: the transitions of the value plus this error."""
    return np.asarray(law.transitions[:, np.arange(law.transitions.shape[1]) ^ error])


def _bhattacharyya(law: Law) -> Array:
    """``[part, error − 1]``"""
    if not law.transitions.size:
        return np.asarray(np.exp(-0.5 / law.sigmas[:, None] ** 2))
    errors = range(1, law.transitions.shape[1])
    roots = [np.sqrt(law.transitions * _with_error(law, error)) for error in errors]
    return np.asarray(np.sum(roots, axis=3).mean(axis=2).T)


def erasure_chances(law: Law) -> Array:
    """For each part, the chance of an output that favours no value, as the decoder sees it."""
    believed = np.array([believed_of(each) for each in stages_of(law)])
    chances = law.transitions[:, 0] if law.is_matched else law.transitions.mean(axis=1)
    return np.asarray((chances * (believed == believed[:, :, :1]).all(axis=(0, 2))).sum(axis=1))


def only_erases(law: Law) -> bool:
    """Whether no output can mislead the decoder, so that it fails on stopping sets alone."""
    alike = np.allclose(_bhattacharyya(law).T, erasure_chances(law), rtol=1e-9, atol=0)
    return law.is_matched and bool(alike)


def _all_erased(cells: _Cells, law: Law) -> float:
    """De Caen's bound (1997) on the union of events: the sum of P(A)² / Σ P(A and B) over B."""
    held = cells.errors.sign().astype(float)
    logs = np.log(erasure_chances(law).clip(min=1e-300))[cells.parts]
    own, shared = held @ logs, (held.multiply(logs) @ held.T).toarray()
    return float((np.exp(own) / np.exp(own[None, :] - shared).sum(axis=1)).sum())


def _mistaken(cells: _Cells, law: Law) -> float:
    """Words on different cells are mistaken independently. The likeliest are taken first."""
    errors, laws = cells.errors, set[frozenset[tuple[tuple[int, int], int]]]()
    logs = errors.astype(float)
    chances = _bhattacharyya(law).clip(min=1e-300)
    logs.data = np.log(chances[cells.parts[errors.indices], errors.data - 1])
    taken, log_right = np.zeros(len(cells.parts), bool), 0.0
    pairwise = cache(lambda kinds: _pairwise_error(law, dict(kinds)))
    for word in np.argsort(-logs.sum(axis=1), kind="stable"):
        own = slice(*errors.indptr[word : word + 2])
        kinds = frozenset(
            Counter(zip(cells.parts[errors.indices[own]], errors.data[own], strict=True)).items()
        )
        if not taken[errors.indices[own]].any() and len(laws | {kinds}) <= MOST_LAWS:
            taken[errors.indices[own]] = True
            laws.add(kinds)
            log_right += math.log1p(-pairwise(kinds))
    return -math.expm1(log_right)


def _pairwise_error(law: Law, cells: dict[tuple[int, int], int]) -> float:
    """Between two words that differ in this many cells of each (part, error).

    It is E[min(1, Λ)] / 2 for their likelihood ratio Λ, whose logarithm is rounded down.
    """
    if not law.transitions.size:
        energy = sum(count / law.sigmas[part] ** 2 for (part, _), count in cells.items())
        return float(ndtr(-math.sqrt(energy)))
    step = max(ROUNDING / max(1, sum(cells.values())), sum(cells.values()) / 4000)
    least, chances = 0, np.ones(1)  # of the logarithm in steps, from the least on
    for (part, error), count in sorted(cells.items()):
        sent, other = law.transitions[part], _with_error(law, error)[part]
        if not (both := (sent > 0) & (other > 0)).any():
            return 0
        steps = np.floor((np.log(other[both]) - np.log(sent[both])) / step).astype(int)
        of_cell = np.bincount(steps - steps.min(), sent[both] / len(sent))
        for _ in range(count):
            before, chances = chances, np.zeros(len(chances) + len(of_cell) - 1)
            for at in np.flatnonzero(of_cell):
                chances[at : at + len(before)] += of_cell[at] * before
        least += count * int(steps.min())
    return float(chances @ np.exp(np.minimum(step * (least + np.arange(len(chances))), 0))) / 2

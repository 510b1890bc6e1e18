"""A channel as the kernels see it: the tables from which they draw its noise."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mdcodes.channels.cell_table import CELL_BITS, CellTable, bits_per_cell
from mdcodes.channels.reading import believed_by, checked_llrs
from mdcodes.common import Array, real
from mdtheory.errors import InputError, warn, whole

BOUNDS_AT_ONCE = 16
_WORDS = 2**32
MAX_OUTPUTS = 1024
# A row may miss 1 by this much, as a printed table does: silently, and with a warning.
ROUNDING, COARSE_ROUNDING = 1e-4, 0.011


class Law(NamedTuple):
    """The noise on the cells of a frame. Make one by `gaussian`, `discrete` or `side_by_side`.

    A frame has equal parts, each with a row of `sigmas`, `bounds` and `remainders`. The law is
    Gaussian if it has no `shifted` table, and else discrete. A discrete outcome is a pair of cell
    value and output. ``shifted[outcome, x]`` is the likelihood of the value plus x, for the
    outcomes of one part after another. A random 32-bit word's outcome is the number of `bounds`
    below it. The few words above them all draw again, from the cumulative `remainders`.
    ``transitions[part, value, output]`` is the table that these were made from, unrounded.
    If the decoder gets other likelihoods than these, they are the ones in `shifted`. With retries,
    they are those of the last stage.

    >>> Law.discrete([[0.9, 0.1, 0], [0, 0.1, 0.9]]).bits_per_cell
    1
    """

    sigmas: Array
    bounds: Array
    remainders: Array
    shifted: Array
    transitions: Array

    @property
    def is_matched(self) -> bool:
        """Whether the decoder gets the true likelihoods."""
        return not isinstance(self, _AsRead) or self.believed is None

    @property
    def bits_per_cell(self) -> int:
        return bits_per_cell(self.shifted.shape[1])

    @staticmethod
    def gaussian(sigma: float) -> "Law":
        """Signals of ±1, with normal noise of this standard deviation."""
        nothing = np.zeros((1, 0), np.uint32), np.zeros((1, 0)), np.zeros((0, 2), np.float32)
        return Law(np.array([real("sigma", sigma, 1e-60, 1e30)]), *nothing, np.zeros((1, 2, 0)))

    @staticmethod
    def discrete(transitions: ArrayLike, llrs: ArrayLike | None = None) -> "Law":
        """Cells with ``transitions[value, output]`` and any `llrs`, as `Transitions` takes them."""
        table = checked_transitions(transitions)
        fixed = checked_llrs(llrs, table.shape[1], bits_per_cell(len(table)))
        believed = None if fixed is None else believed_by(fixed, len(table))
        return discrete_law(table, exact=True, believed=believed)

    @staticmethod
    def side_by_side(laws: Sequence["Law"]) -> "Law":
        """The law whose equal parts follow these laws, in turn."""
        kinds = {(*law.transitions.shape[:2], not law.transitions.size) for law in laws}
        if len(kinds) != 1 or len(laws[0].sigmas) != 1:
            raise InputError("laws side by side need one part each, and like values and outputs")
        if len({len(stages_of(law)) for law in laws}) > 1:
            raise InputError("laws side by side need the same number of retries")
        return in_stages([*map(_joined, zip(*map(stages_of, laws), strict=True))])


def _joined(laws: Sequence[Law]) -> Law:
    law = Law(
        np.concatenate([law.sigmas for law in laws]),
        _padded([law.bounds for law in laws], 1, _WORDS - 1),
        _padded([law.remainders for law in laws], 1, np.inf),
        _padded([law.shifted for law in laws], 0, 1),
        _padded([law.transitions for law in laws], 2, 0),
    )
    if all(each.is_matched for each in laws):
        return law
    return _as_read(law, _padded([*map(believed_of, laws)], 2, 0))


class _AsRead(Law):
    """Users unpack a law into its five fields, so how it is read lies beside them."""

    believed: Array | None
    earlier: tuple[Law, ...]


def _as_read(law: Law, believed: Array | None, earlier: tuple[Law, ...] = ()) -> Law:
    own = _AsRead._make(law)
    own.believed, own.earlier = believed, earlier
    return own


def believed_of(law: Law) -> Array:
    """``[part, value, output]``: the likelihoods that the decoder gets."""
    believed = law.believed if isinstance(law, _AsRead) else None
    return law.transitions if believed is None else believed


def in_stages(laws: Sequence[Law]) -> Law:
    """Of a first read and its retries, which differ only in what the decoder gets."""
    *earlier, last = laws
    believed = None if last.is_matched else believed_of(last)
    return _as_read(last, believed, tuple(earlier)) if earlier else last


def stages_of(law: Law) -> tuple[Law, ...]:
    """The first read and each retry. A frame has the same outcomes under all of them."""
    return (*law.earlier, law) if isinstance(law, _AsRead) else (law,)


def parts_of(law: Law) -> list[Law]:
    if not law.transitions.size:
        return [Law.gaussian(sigma) for sigma in law.sigmas]
    if len(law.sigmas) == 1:
        return [law]
    return [with_transitions(law, part, table) for part, table in enumerate(law.transitions)]


def with_transitions(law: Law, part: int, transitions: Array, *, same_llrs: bool = False) -> Law:
    """One part of a discrete law. A fixed table of LLRs stays as it is, or with `same_llrs` any."""
    tables = (
        None if each.is_matched and not same_llrs else believed_of(each)[part]
        for each in stages_of(law)
    )
    return in_stages([discrete_law(transitions, exact=True, believed=each) for each in tables])


def _padded(tables: list[Array], axis: int, fill: float) -> Array:
    size = max(table.shape[axis] for table in tables)
    axes = range(tables[0].ndim)
    widths = [[(0, (size - each.shape[at]) * (at == axis)) for at in axes] for each in tables]
    pairs = zip(tables, widths, strict=True)
    return np.concatenate([np.pad(each, width, constant_values=fill) for each, width in pairs])


def cell_table(law: Law) -> CellTable:
    """Every outcome of the law, with its unrounded chance."""
    if len(law.shifted):
        *earlier, last = (
            CellTable.discrete(law.transitions, None if each.is_matched else believed_of(each))
            for each in stages_of(law)
        )
        return last._replace(earlier=tuple(each.believed for each in earlier))
    return CellTable.gaussian(law.sigmas)


def discrete_law(transitions: Array, *, exact: bool = False, believed: Array | None = None) -> Law:
    """Unless it is `exact`, the chance of each outcome is rounded to a multiple of 2^−32."""
    cells = CellTable.discrete(transitions[None], None if believed is None else believed[None])
    words = cells.chances[0] * _WORDS
    if exact:
        # The likeliest is first, as no bound can lie below word 0.
        kept = np.argsort(-words, kind="stable")[: np.count_nonzero(words)]
        whole_words = np.floor(words[kept])
        whole_words[0] -= 1  # so that some word is left over, whatever the rounding
        bounds, remainders = np.cumsum(whole_words), np.cumsum(words[kept] - whole_words)
        remainders /= remainders[-1]
    else:
        kept, remainders = np.flatnonzero(np.rint(words)), np.zeros(0)
        bounds = np.rint(np.cumsum(words[kept])[:-1])
    bounds = bounds.clip(max=_WORDS - 1) - 1
    bounds = np.pad(bounds, (0, -len(bounds) % BOUNDS_AT_ONCE), constant_values=_WORDS - 1)
    tables = bounds.astype(np.uint32)[None], remainders[None], cells.believed[kept]
    law = Law(np.zeros(1), *tables, np.array([transitions], float))
    return law if believed is None else _as_read(law, np.array([believed], float))


def checked_transitions(given: ArrayLike) -> Array:
    """A user's ``transitions[value, output]``, with each row scaled to add up to 1."""
    try:
        table = np.asarray(given).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError("transitions must be a table of numbers, in rows of one length") from None
    if table.ndim != 2:
        raise InputError(f"transitions must be a table of rows and columns, not {table.shape}")
    for row, column in np.argwhere(~(table >= 0) | np.isinf(table))[:1]:
        raise InputError(f"{table[row, column]:g} is no probability")
    sums = table.sum(axis=1, keepdims=True)
    miss = np.abs(sums - 1).max(initial=0)
    miss_if_turned = np.abs(table.sum(axis=0) - 1).max(initial=0)
    fits_turned = table.shape[1] in CELL_BITS and miss_if_turned <= COARSE_ROUNDING
    if fits_turned and miss > max(ROUNDING, miss_if_turned):
        raise InputError("its columns add up to 1, not its rows: transpose it, to a row per value")
    bits = bits_per_cell(len(table))
    whole("the number of outputs", table.shape[1], 2, MAX_OUTPUTS)
    worst = int(np.abs(sums - 1).argmax())
    total = f"the row of value {worst:0{bits}b} adds up to {sums[worst, 0]:.6g}"
    if miss > COARSE_ROUNDING:
        too_much = "divide counts by their row's sum, and put any labels first"
        raise InputError(
            f"{total}, not 1: {too_much if sums[worst] > 1 else 'a column may be missing'}"
        )
    if miss > ROUNDING:
        warn(f"{total}: each row was scaled to 1")
    table = table / sums + 0.0  # −0.0 and 0.0 are one channel
    table.flags.writeable = False
    return np.asarray(table)

"""A sparse parity-check matrix over GF(2^p), with its QC, SC and MD structure."""

import hashlib
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import DTypeLike

from mdcodes.codes.field import Field
from mdcodes.common import Array
from mdtheory.errors import InputError, whole

MAX_SIDE = 4_000_000
MAX_ENTRIES = 16_000_000
MAX_DENSE_ENTRIES = 2**30


def check_size(m: int, n: int, entries: int = 0) -> None:
    """Refuse a matrix that is empty or past the limits, before anything is allocated for it."""
    if min(m, n) < 1:
        raise InputError(f"a matrix needs a row and a column, but the size is {m} × {n}")
    if max(m, n) > MAX_SIDE:
        raise InputError(f"{m} × {n} is past the size limit of {MAX_SIDE} rows or columns")
    if entries > MAX_ENTRIES:
        raise InputError(f"{entries} entries are past the size limit of {MAX_ENTRIES}")


@dataclass(frozen=True)
class Structure:
    """How the positions of the entries repeat. Edge weights need not repeat with them.

    `z` is the circulant size. An SC code has `replicas` equal groups of columns, each
    `replica_rows` below the one before. An MD code has `copies` laid out as in equation (1),
    and the other fields then describe one copy.
    """

    z: int = 1
    replicas: int = 1
    replica_rows: int = 0
    copies: int = 1

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self)):
            low = 0 if name == "replica_rows" else 1
            object.__setattr__(self, name, whole(name, getattr(self, name), low, MAX_SIDE))

    def __str__(self) -> str:
        parts = [
            (self.z, f"circulants of {self.z}"),
            (self.replicas, f"{self.replicas} SC replicas"),
            (self.copies, f"{self.copies} MD copies"),
        ]
        return ", ".join(text for count, text in parts if count > 1) or "none"


class TannerGraph(NamedTuple):
    """Both adjacency lists. Column j has ``checks[column_start[j] : column_start[j + 1]]``."""

    column_start: Array
    checks: Array
    row_start: Array
    variables: Array
    row_entries: Array  # the entry behind each item of `variables`


@dataclass(frozen=True, eq=False, repr=False)
class Code:
    """An m × n parity-check matrix, whose entry e is ``values[e]`` at ``rows[e], columns[e]``.

    Entries are kept in order of column, then row. Two codes are equal if they have the same
    matrix, field, and columns that are not sent. Of those, the decoder knows nothing of the
    `punctured` ones, and knows that the `shortened` ones are 0.
    """

    m: int
    n: int
    rows: Array
    columns: Array
    values: Array
    gf: Field = field(default_factory=Field)
    structure: Structure = field(default_factory=Structure)
    punctured: Array = field(default_factory=lambda: np.zeros(0, np.int32))
    shortened: Array = field(default_factory=lambda: np.zeros(0, np.int32))

    def __post_init__(self) -> None:
        check_size(self.m, self.n, len(self.rows))
        rows = _integers("row", self.rows, 0, self.m - 1)
        columns = _integers("column", self.columns, 0, self.n - 1)
        values = _integers(f"value in GF({self.q})", self.values, 1, self.q - 1)
        punctured = np.unique(_integers("punctured column", self.punctured, 0, self.n - 1))
        shortened = np.unique(_integers("shortened column", self.shortened, 0, self.n - 1))
        for column in np.intersect1d(punctured, shortened)[:1]:
            raise InputError(f"column {column} cannot be both punctured and shortened")
        if len(shortened) == self.n:
            raise InputError("every column is shortened, so no code is left")
        if not len(rows) == len(columns) == len(values):
            raise InputError("rows, columns and values must have one length")
        order = np.argsort(columns.astype(np.int64) * self.m + rows, kind="stable")
        tidy = {"rows": rows[order], "columns": columns[order]}
        tidy |= {"punctured": punctured, "shortened": shortened}
        for name, array in (tidy | {"values": values[order].astype(np.uint8)}).items():
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        object.__setattr__(self, "m", int(self.m))
        object.__setattr__(self, "n", int(self.n))
        for e in np.flatnonzero(np.diff(self._positions) == 0)[:1]:
            raise InputError(f"row {self.rows[e]}, column {self.columns[e]} is given twice")
        if not self.has(self.structure):
            raise InputError(f"the matrix does not have the stated structure ({self.structure})")

    @property
    def q(self) -> int:
        return self.gf.q

    @property
    def edges(self) -> int:
        return len(self.rows)

    @property
    def sent(self) -> Array:
        """The columns that are neither punctured nor shortened."""
        return np.delete(np.arange(self.n), np.r_[self.punctured, self.shortened])

    @property
    def column_weights(self) -> Array:
        return np.array(self._weights[0])

    @property
    def row_weights(self) -> Array:
        return np.array(self._weights[1])

    @cached_property
    def _weights(self) -> tuple[Array, Array]:
        return np.bincount(self.columns, minlength=self.n), np.bincount(self.rows, minlength=self.m)

    @cached_property
    def graph(self) -> TannerGraph:
        by_row = np.argsort(self.rows, kind="stable").astype(np.int32)
        column_start, row_start = (
            np.concatenate([[0], np.cumsum(weights)]).astype(np.int32)
            for weights in (self.column_weights, self.row_weights)
        )
        return TannerGraph(column_start, self.rows.copy(), row_start, self.columns[by_row], by_row)

    @cached_property
    def _positions(self) -> Array:
        return self.columns.astype(np.int64) * self.m + self.rows

    def find(self, rows: Array, columns: Array) -> Array:
        """The index of the entry at each position, or -1 where the matrix has a zero."""
        if not self.edges:
            return np.full(np.shape(rows), -1)
        wanted = columns.astype(np.int64) * self.m + rows
        at = np.minimum(np.searchsorted(self._positions, wanted), self.edges - 1)
        return np.where((self._positions[at] == wanted) & (rows < self.m), at, -1)

    def has(self, structure: Structure, sample: slice = slice(None)) -> bool:
        """Whether the entries repeat as `structure` says. A `sample` of them gives a quick no."""
        z, L, M = structure.z, structure.replicas, structure.copies
        if self.n % (z * L * M) or self.m % (z * M) or structure.replica_rows % z:
            return False
        rows, columns = self.rows[sample], self.columns[sample]
        m, n = self.m // M, self.n // M

        def lands(moved_rows: Array, moved_columns: Array) -> bool:
            return bool((self.find(moved_rows, moved_columns) >= 0).all())

        if z > 1 and not lands(rotate(rows, z), rotate(columns, z)):
            return False
        if M > 1 and not lands((rows + m) % self.m, (columns + n) % self.n):
            return False
        if L == 1:
            return True
        early = columns % n < n - n // L
        rows, columns = rows[early], columns[early]
        weights = self.column_weights[:n].reshape(L, -1)
        return (
            bool((weights == weights[0]).all())
            and bool((rows % m + structure.replica_rows < m).all())
            and lands(rows + structure.replica_rows, columns + n // L)
        )

    def transposed(self) -> "Code":
        """It keeps the circulants, and has no punctured or shortened column."""
        turned = self.n, self.m, self.columns, self.rows, self.values
        return Code(*turned, self.gf, Structure(self.structure.z))

    def syndrome(self, word: Array) -> Array:
        """H · word, which is all zero for a codeword."""
        symbols = _integers(f"symbol of GF({self.q})", word, 0, self.q - 1)
        if len(symbols) != self.n:
            raise InputError(f"a word has {self.n} symbols, not {len(symbols)}")
        checks = np.zeros(self.m, np.uint8)
        np.bitwise_xor.at(checks, self.rows, self.gf.products[self.values, symbols[self.columns]])
        return checks

    def to_scipy(self, dtype: DTypeLike = np.uint8) -> scipy.sparse.csr_array:
        """H as a sparse array. Give a wider `dtype` for products, since bytes wrap at 256."""
        values = self.values.astype(dtype)
        if not np.array_equal(values, self.values):
            raise InputError(f"the type {values.dtype} cannot hold the elements of GF({self.q})")
        return scipy.sparse.csr_array((values, (self.rows, self.columns)), (self.m, self.n))

    def to_numpy(self, dtype: DTypeLike = np.uint8) -> Array:
        """H as a dense array; see `to_scipy`."""
        whole("the size m·n of a dense matrix", self.m * self.n, 1, MAX_DENSE_ENTRIES)
        return np.asarray(self.to_scipy(dtype).toarray())

    def to_galois(self) -> Any:
        """H as an array of the package galois, over the same field."""
        try:
            import galois
        except ImportError:
            raise InputError("to_galois needs the galois package: pip install galois") from None
        polynomial = self.gf.polynomial if self.q > 2 else None
        return galois.GF(self.q, irreducible_poly=polynomial)(self.to_numpy())

    @cached_property
    def digest(self) -> str:
        """A hash of all that equality compares. Results files are keyed by it."""
        sizes = [self.m, self.n, self.q, self.gf.polynomial, self.edges]
        parts = (np.array(sizes), self.rows, self.columns, self.values, self.punctured)
        # Below 0, the shortened columns cannot be taken for punctured ones.
        data = (part.astype("<i4").tobytes() for part in (*parts, ~self.shortened))
        return hashlib.sha256(b"".join(data)).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        size = f"{self.m} × {self.n} over GF({self.q}), {self.edges} entries"
        return f"<Code {size}, structure: {self.structure}>"


def rotate(indices: Array, z: int, steps: int | Array = 1) -> Array:
    """Move each row or column index on within its block of z."""
    return np.asarray(indices - indices % z + (indices + steps) % z)


def _integers(name: str, given: Any, low: int, high: int) -> Array:
    array = np.asarray(given)
    if array.ndim != 1 or array.dtype.kind not in "biuf":
        raise InputError(f"each {name} must be an integer, in one flat list")
    for bad in array[(array < low) | (array > high) | (array != np.floor(array))][:1]:
        raise InputError(f"each {name} must be an integer from {low} to {high}, not {bad}")
    return array.astype(np.int32)

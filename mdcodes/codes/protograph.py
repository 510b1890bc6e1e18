"""Ensembles of codes: all the lifts of a protograph, or all the graphs of two degrees."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mdcodes.codes.field import Field
from mdcodes.common import Array
from mdtheory.errors import InputError, whole

MAX_DEGREE = 1000
MAX_CELLS = 10_000_000


@dataclass(frozen=True)
class Regular:
    """Every column has `column_weight` entries over GF(q), and every row `row_weight`."""

    column_weight: int
    row_weight: int
    q: int = 2

    def __post_init__(self) -> None:
        J = whole("the column weight", self.column_weight, 2, MAX_DEGREE - 1)
        whole(f"the row weight, for a column weight of {J},", self.row_weight, J + 1, MAX_DEGREE)
        Field(self.q)

    @property
    def rate(self) -> float:
        return 1 - self.column_weight / self.row_weight


class Protograph:
    """``edges[row, column]`` counts parallel edges. The `punctured` columns are not sent.

    >>> Protograph([[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 1, 2]], punctured=[1]).rate
    0.5
    """

    edges: Array
    punctured: tuple[int, ...]
    q: int

    def __init__(self, edges: ArrayLike, punctured: Iterable[int] = (), q: int = 2) -> None:
        try:
            table = np.array(edges).astype(np.int64, casting="same_kind")
        except (TypeError, ValueError):
            raise InputError("a protograph is a table of whole numbers") from None
        if table.ndim != 2 or not 0 < table.size <= MAX_CELLS:
            raise InputError(f"a protograph has rows and columns, and up to {MAX_CELLS} cells")
        if table.min() < 0:
            raise InputError(
                f"a protograph counts edges, and so has no {table.min()}: a table of circulant"
                " powers is a code"
            )
        most = max(table.sum(axis=axis, dtype=float).max() for axis in (0, 1))
        whole("the highest degree in a protograph", int(most), 1, MAX_DEGREE)
        last = table.shape[1] - 1
        self.punctured = tuple(sorted({whole("a punctured column", j, 0, last) for j in punctured}))
        self.edges, self.q = table, Field(q).q
        table.flags.writeable = False
        if len(self.punctured) > last or not 0 < self.rate <= 1:
            raise InputError(
                f"a protograph of {len(table)} rows and {last + 1} columns, of which"
                f" {len(self.punctured)} are punctured, has no rate between 0 and 1"
            )

    def shortened(self, columns: Iterable[int]) -> "Protograph":
        """The protograph that is left if these columns are known."""
        n = self.edges.shape[1]
        known = {whole("a shortened column", j, 0, n - 1) for j in columns}
        for column in known.intersection(self.punctured):
            raise InputError(f"column {column} cannot be both punctured and shortened")
        kept = [j for j in range(n) if j not in known]
        return Protograph(self.edges[:, kept], map(kept.index, self.punctured), self.q)

    @property
    def rate(self) -> float:
        """The design rate, in which every row that has an edge counts."""
        rows, columns = np.count_nonzero(self.edges.any(axis=1)), self.edges.shape[1]
        return float((columns - rows) / (columns - len(self.punctured)))

    def __repr__(self) -> str:
        return "<Protograph: {} rows, {} columns>".format(*self.edges.shape)

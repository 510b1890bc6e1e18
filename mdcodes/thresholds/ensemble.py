"""What density evolution sees of a code: types of columns, of rows, and of the edges between."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mdcodes.codes.algebra import can_find_dimension, rate
from mdcodes.codes.code import Code
from mdcodes.codes.protograph import Protograph, Regular
from mdcodes.common import Array
from mdtheory.errors import InputError, LimitError

MAX_EDGES = 200_000  # of a protograph
MAX_TYPES = 20_000

Edges = tuple[tuple[int, int], ...]
"""Each type of edge at a node, with the number that the node has."""

Shares = tuple[float, ...]
"""Of some columns, the share in each equal part of the frame; then punctured; then shortened."""


class NodeType(NamedTuple):
    edges: Edges
    nodes: float
    shares: Shares = ()


@dataclass(frozen=True)
class Ensemble:
    """If it `has_layers`, each type of row is one block row, and they are in order."""

    columns: list[NodeType]
    rows: list[NodeType]
    q: int
    has_layers: bool = False

    @property
    def sent(self) -> Array:
        """The share of the symbols sent that lies in each part."""
        total = sum(np.multiply(each.shares[:-2], each.nodes) for each in self.columns)
        return np.asarray(total / np.sum(total))


def rate_of(source: Code | Protograph | Regular) -> float:
    """A code's true rate if its rank can be found, and otherwise the design rate."""
    if not isinstance(source, Code):
        return source.rate
    by_design = (source.n - len(source.shortened) - source.m) / max(len(source.sent), 1)
    value = rate(source) if can_find_dimension(source) else by_design
    if not 0 < value <= 1:
        raise InputError(f"a threshold needs a rate between 0 and 1, and the code has {value:.3g}")
    return value


def has_protograph(code: Code) -> bool:
    return code.structure.z > 1 and code.edges // code.structure.z <= MAX_EDGES


def ensemble_of(source: Code | Protograph | Regular, parts: int, layers: bool = False) -> Ensemble:
    """For a frame of so many equal `parts`. Block rows are kept apart if the `layers` matter."""
    if isinstance(source, Regular):
        columns = NodeType(
            ((0, source.column_weight),), source.row_weight, (*[1 / parts] * parts, 0, 0)
        )
        return Ensemble([columns], [NodeType(((0, source.row_weight),), 1)], source.q)
    if isinstance(source, Protograph):
        edges = np.repeat(np.argwhere(source.edges), source.edges[source.edges > 0], axis=0)
        if len(edges) > MAX_EDGES:
            raise LimitError(f"a protograph may have {MAX_EDGES} edges, not {len(edges)}")
        n = source.edges.shape[1] * parts
        punctured = np.flatnonzero(np.isin(np.arange(n) // parts, source.punctured))
        return _lumped(edges, _shares(n, punctured, punctured[:0], parts, parts), source.q, layers)
    kinds, z = (source.n, source.punctured, source.shortened), source.structure.z
    if not has_protograph(source):
        return _by_degrees(source, _shares(*kinds, parts, 1))
    first = source.columns % z == 0
    edges = np.c_[source.rows[first], source.columns[first]] // z
    return _lumped(edges, _shares(*kinds, parts, z), source.q, layers)


def _shares(n: int, punctured: Array, shortened: Array, parts: int, size: int) -> list[Shares]:
    """For each group of `size` columns."""
    if n % parts:
        raise InputError(f"the channel has {parts} equal parts, but the code has {n} columns")
    part = np.arange(n) // (n // parts)
    part[punctured], part[shortened] = parts, parts + 1
    distinct, which = np.unique(np.sort(part.reshape(-1, size)), axis=0, return_inverse=True)
    shares = [tuple((np.bincount(each, minlength=parts + 2) / size).tolist()) for each in distinct]
    return [shares[at] for at in which.ravel()]


def _numbered(keys: Sequence[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def _at_nodes(nodes: Sequence[int], types: Sequence[int], count: int) -> list[Edges]:
    own: list[list[int]] = [[] for _ in range(count)]
    for node, edge_type in zip(nodes, types, strict=True):
        own[node].append(edge_type)
    return [tuple(sorted(Counter(each).items())) for each in own]


def _lumped(edges: Array, shares: list[Shares], q: int, layers: bool) -> Ensemble:
    """Nodes whose trees of neighbours are alike have the same densities, and become one type.

    So an MD code on one channel is no more work than its OD code.
    """
    (rows, columns), m = edges.T.tolist(), int(edges[:, 0].max(initial=-1)) + 1
    of_row, of_column = [*range(m)] if layers else [0] * m, _numbered(shares)
    while True:
        types = _numbered([(of_row[i], of_column[j]) for i, j in zip(rows, columns, strict=True)])
        at_rows, at_columns = _at_nodes(rows, types, m), _at_nodes(columns, types, len(shares))
        finer = (
            _numbered([*zip(of_row, at_rows, strict=True)]),
            _numbered([*zip(of_column, at_columns, strict=True)]),
        )
        if finer == (of_row, of_column):
            return _of_nodes(at_columns, shares, at_rows, q, layers)
        of_row, of_column = finer


def _by_degrees(code: Code, shares: list[Shares]) -> Ensemble:
    """Edges differ only by the copies and the replicas that they join."""
    copies, replicas = code.structure.copies, code.structure.replicas
    copy, row = np.divmod(code.rows, code.m // copies)
    layer = row // code.structure.replica_rows if replicas > 1 else 0 * row
    groups = np.c_[copy, layer, code.columns // (code.n // (copies * replicas))]
    types = np.unique(groups, axis=0, return_inverse=True)[1].ravel().tolist()
    at_columns = _at_nodes(code.columns.tolist(), types, code.n)
    return _of_nodes(
        at_columns, shares, _at_nodes(code.rows.tolist(), types, code.m), code.q, False
    )


def _of_nodes(
    columns: list[Edges], shares: list[Shares], rows: list[Edges], q: int, layers: bool
) -> Ensemble:
    of_columns, of_rows = Counter(zip(columns, shares, strict=True)), Counter(filter(None, rows))
    if (types := sum(map(len, of_rows))) > MAX_TYPES:
        raise LimitError(f"density evolution is limited to {MAX_TYPES} types of edge, not {types}")
    if not types:
        raise InputError("a threshold needs a code with some entries")
    column_types = [NodeType(edges, count, own) for (edges, own), count in of_columns.items()]
    return Ensemble(column_types, [NodeType(*each) for each in of_rows.items()], q, layers)

"""The unlabeled elementary absorbing set (UAS) of Definition 1."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import networkx as nx

from mdtheory.errors import InputError, whole
from mdtheory.naming import Edge, canonical_labels, canonical_name, parse_name, relabel

MAX_NODES = 40
MAX_GAMMA = 64


@dataclass(frozen=True)
class UAS:
    """A connected UAS, held as a graph: a vertex per variable node, an edge per degree-2 check.

    Node v has column weight ``weights[v]``; its checks that are not edges have degree 1.
    Check c is ``edges[c]``.

    >>> diamond = UAS.from_edges([(0, 1), (1, 2), (2, 3), (3, 0), (1, 3)], gamma=3)
    >>> diamond.a, diamond.d1, diamond.d2, diamond.n_f
    (4, 2, 5, 2)
    """

    edges: tuple[Edge, ...]
    weights: tuple[int, ...]

    def __post_init__(self) -> None:
        whole("the number of variable nodes", self.a, 2, MAX_NODES)
        seen = set()
        for u, v in self.edges:
            whole("a node", u, 0, self.a - 1)
            whole("a node", v, 0, self.a - 1)
            if u == v:
                raise InputError(f"edge {u}-{v} is a loop: a check joins two different nodes")
            if frozenset((u, v)) in seen:
                raise InputError(f"edge {u}-{v} is repeated: two shared checks make a 4-cycle")
            seen.add(frozenset((u, v)))
        if not nx.is_connected(self.to_networkx()):
            raise InputError("the graph is disconnected: a UAS must be connected")
        for v, (degree, gamma) in enumerate(zip(self.degrees, self.weights, strict=True)):
            if degree > whole("gamma", gamma, 1, MAX_GAMMA):
                raise InputError(f"node {v} has degree {degree}, above gamma = {gamma}")
        for v, (degree, gamma) in enumerate(zip(self.degrees, self.weights, strict=True)):
            if 2 * degree <= gamma:
                raise InputError(
                    f"not absorbing: node {v} has {degree} checks of degree 2 and {gamma - degree}"
                    " of degree 1, and Definition 1 needs strictly more of degree 2"
                )

    @classmethod
    def from_edges(cls, edges: Iterable[Sequence[int]], gamma: int | Sequence[int]) -> Self:
        """Build a UAS from the nodes that each degree-2 check joins.

        Nodes are renumbered from 0 in ascending order. `gamma` is the column weight, or one
        weight for each node in that order.
        """
        checks = [tuple(edge) for edge in edges]
        for check in checks:
            if len(check) != 2:
                raise InputError(
                    f"not elementary: the check on nodes {check} has degree {len(check)},"
                    " and each listed check must have degree 2"
                )
        index = {v: i for i, v in enumerate(sorted({v for check in checks for v in check}))}
        return cls(tuple((index[u], index[v]) for u, v in checks), _weights(gamma, len(index)))

    @classmethod
    def from_graph6(cls, name: str, gamma: int | Sequence[int] | None = None) -> Self:
        """Build a UAS from graph6. A name that lists mixed weights needs no `gamma`."""
        a, edges, listed = parse_name(name)
        weights = listed or gamma
        if weights is None:
            raise InputError(f"{name!r} does not state its column weight: give gamma")
        return cls(tuple(edges), _weights(weights, a))

    @classmethod
    def from_networkx(cls, graph: nx.Graph, gamma: int | Sequence[int]) -> Self:
        """Build a UAS from a graph, with its nodes numbered in the graph's own order."""
        index = {v: i for i, v in enumerate(graph)}
        edges = tuple((index[u], index[v]) for u, v in graph.edges())
        return cls(edges, _weights(gamma, len(index)))

    def to_networkx(self) -> nx.Graph:
        """The graph, with each edge's index as its attribute ``check``."""
        graph = nx.empty_graph(self.a)
        graph.add_edges_from((u, v, {"check": c}) for c, (u, v) in enumerate(self.edges))
        return graph

    @property
    def a(self) -> int:
        return len(self.weights)

    @property
    def d2(self) -> int:
        return len(self.edges)

    @property
    def d1(self) -> int:
        return sum(self.weights) - 2 * self.d2

    @property
    def n_f(self) -> int:
        return self.d2 - self.a + 1

    @property
    def gamma(self) -> int | None:
        """The column weight, or None if the nodes differ."""
        return self.weights[0] if len(set(self.weights)) == 1 else None

    @cached_property
    def degrees(self) -> tuple[int, ...]:
        """The number of degree-2 checks at each node."""
        ends = Counter(v for edge in self.edges for v in edge)
        return tuple(ends[v] for v in range(self.a))

    @cached_property
    def name(self) -> str:
        """The canonical name: graph6, followed by the weights if they are mixed."""
        return canonical_name(self.edges, self.weights)

    @property
    def graph6(self) -> str:
        return self.name.partition(":")[0]

    def canonical(self) -> "UAS":
        """The same structure in its canonical labelling, which all isomorphic UASs share."""
        labels = canonical_labels(self.edges, self.weights)
        weights = tuple(w for _, w in sorted(zip(labels, self.weights, strict=True)))
        return UAS(relabel(self.edges, labels), weights)


def _weights(gamma: int | Iterable[int], a: int) -> tuple[int, ...]:
    weights = tuple(gamma) if isinstance(gamma, Iterable) else (gamma,) * a
    if len(weights) != a:
        raise InputError(f"gamma lists {len(weights)} column weights for {a} nodes")
    return weights

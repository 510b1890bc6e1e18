"""What a failed frame is stuck on, by class and structure."""

from collections import Counter, defaultdict
from functools import lru_cache
from typing import NamedTuple

import networkx as nx

from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdtheory.naming import Edge, canonical_name, parse_name


class Stuck(NamedTuple):
    """`a` wrong symbols that leave `b` checks unsatisfied.

    If their absorbing core is a UAS, it has this `structure` and `d1` degree-1 checks. The core
    is the largest connected part that is left when the nodes that are not absorbing are dropped.
    """

    a: int
    b: int
    d1: int = 0
    structure: str = ""

    @property
    def uas_class(self) -> tuple[int, int] | None:
        return (parse_name(self.structure)[0], self.d1) if self.structure else None


LARGE = Stuck(0, 0)
"""Stands for every failure that never came near a small set."""


def classify(code: Code, columns: Array, b: int) -> Stuck:
    if not (a := len(columns)):
        return LARGE
    start = code.graph.column_start
    core = [code.rows[start[j] : start[j + 1]].tolist() for j in columns]
    while True:
        degree = Counter(check for checks in core for check in checks)
        kept = [checks for checks in core if 2 * sum(degree[c] > 1 for c in checks) > len(checks)]
        if len(kept) == len(core):
            break
        core = kept
    nodes_at = defaultdict(list)
    for node, checks in enumerate(core):
        for check in checks:
            nodes_at[check].append(node)
    shared = tuple(sorted(tuple(nodes) for nodes in nodes_at.values() if len(nodes) > 1))
    return Stuck(a, b, *_largest_part(shared, tuple(map(len, core))))


@lru_cache(maxsize=4096)
def _largest_part(shared: tuple[tuple[int, ...], ...], weights: tuple[int, ...]) -> tuple[int, str]:
    graph = nx.Graph((nodes[0], other) for nodes in shared for other in nodes[1:])
    part = sorted(max(nx.connected_components(graph), key=len, default=()))
    own = [nodes for nodes in shared if nodes[0] in part]
    if not own or any(len(nodes) > 2 for nodes in own):
        return 0, ""
    edges: list[Edge] = [(part.index(u), part.index(v)) for u, v in own]
    own_weights = [weights[v] for v in part]
    return sum(own_weights) - 2 * len(edges), canonical_name(edges, own_weights)

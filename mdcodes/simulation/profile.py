"""What a failed frame is stuck on, by class and structure."""

from collections import Counter, defaultdict
from functools import lru_cache
from typing import NamedTuple

import networkx as nx

from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdtheory.naming import Edge, canonical_name


class Stuck(NamedTuple):
    """`a` wrong symbols that leave `b` checks unsatisfied.

    If they form a connected UAS, it has `d1` degree-1 checks and this `structure`. Over GF(q),
    b exceeds d1 by the degree-2 checks that are unsatisfied too.
    """

    a: int
    b: int
    d1: int = 0
    structure: str = ""


LARGE = Stuck(0, 0)
"""Stands for every failure that never came near a small set."""


def classify(code: Code, columns: Array, b: int) -> Stuck:
    if not (a := len(columns)):
        return LARGE
    start = code.graph.column_start
    nodes_at = defaultdict(list)
    for node, column in enumerate(columns):
        for check in code.rows[start[column] : start[column + 1]].tolist():
            nodes_at[check].append(node)
    weights = (start[columns + 1] - start[columns]).tolist()
    edges = [(nodes[0], nodes[1]) for nodes in nodes_at.values() if len(nodes) == 2]
    degrees = Counter(node for edge in edges for node in edge)
    if (
        all(len(nodes) <= 2 for nodes in nodes_at.values())
        and all(2 * degrees[node] > weight for node, weight in enumerate(weights))
        and (name := _name_if_connected(tuple(edges), tuple(weights)))
    ):
        return Stuck(a, b, sum(weights) - 2 * len(edges), name)
    return Stuck(a, b)


@lru_cache(maxsize=4096)
def _name_if_connected(edges: tuple[Edge, ...], weights: tuple[int, ...]) -> str:
    return canonical_name(edges, weights) if nx.is_connected(nx.Graph(edges)) else ""

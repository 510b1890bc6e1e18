"""Which steps of the search can still lead to a wanted class. docs/census.md proves each bound.

A set grows from its shortest cycle, of g nodes, by always adding its shortest ear. A state is
its size a, its number b of degree-1 checks, and the `floor` that its last ear puts on the next.
"""

from collections.abc import Collection
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from mdcodes.common import Array
from mdcodes.jit import inlined

# An ear's loop is the cycle that it closes, with the set before it counted as one node.
TIGHT_LOOP = 4


class Plan(NamedTuple):
    g: int
    target: Array  # [a, b]
    wanted: Array  # [floor, a, b]: a target, or on the way to one
    fewest_touches: Array  # [floor, a, b]: of a one-node ear worth adding
    longest_ear: Array  # [floor, a, b]: in nodes; 0 if the set need not grow
    longest_wide: Array  # [floor, a, b]: of the ears whose loop is above TIGHT_LOOP


@inlined
def floor_after(length: int, loop: int, g: int) -> int:
    """The fewest nodes in the ear after this one. Any floor above 0 also means two touches."""
    by_girth = min(length // 2, (g - 1) // 2) if g >= 4 else 0
    by_loop = min(loop - 3, 2) if g >= 3 else 0
    return max(by_girth, by_loop)


@cache
def most_edges(nodes: int, g: int) -> int:
    """A bound on the edges of a graph with no cycle below g ≥ 3 (Alon, Hoory and Linial, 2002)."""

    def moore(degree: Fraction) -> Fraction:
        tree = sum(((degree - 1) ** depth for depth in range(g // 2)), Fraction())
        return 1 + degree * tree if g % 2 else 2 * tree

    edges = nodes - 1
    while moore(Fraction(2 * (edges + 1), nodes)) <= nodes:
        edges += 1
    return edges


def make_plan(classes: Collection[tuple[int, int]], g: int, lightest: int, heaviest: int) -> Plan:
    """The plan for sets whose shortest cycle has g nodes, and whose columns have these weights."""
    A = max(a for a, _ in classes)
    b = np.arange(A * heaviest + 1)
    target = np.zeros((A + 1, len(b)), bool)
    for a, d1 in classes:
        if a >= g and d1 < len(b):
            target[a, d1] = g < 3 or a * lightest - d1 <= 2 * most_edges(a, g)
    shape = floor_after(A, A + 1, g) + 1, *target.shape
    wanted = np.broadcast_to(target, shape).copy()
    fewest, longest = np.full(shape, heaviest + 1), np.zeros(shape, np.int64)
    wide = longest.copy()

    def completes(a: int, length: int, touches: int) -> Array:
        """Whether r more nodes with at most `touches` edges each to the set can reach a target."""
        possible = np.zeros(len(b), bool)
        for r in range(length, A - a + 1):
            if target[a + r].any():
                closed = np.minimum(b, r * touches)
                opened = np.flatnonzero(target[a + r])[-1] - (b - closed)
                enough = g < 3 or closed + opened + 2 * most_edges(r, g) >= r * lightest
                possible |= (closed > 0) & (opened >= 0) & enough
        return possible

    def leads_on(a: int, length: int, loop: int, fewest_edges: int, most: int) -> Array:
        """Whether an ear with this many nodes and edges can give a wanted state."""
        below = np.concatenate([[0], np.cumsum(wanted[floor_after(length, loop, g), a + length])])
        low = (b + length * lightest - 2 * most).clip(0, len(b))
        high = (b + length * heaviest - 2 * fewest_edges + 1).clip(0, len(b))
        return np.asarray(below[high] > below[low])

    for a in range(A - 1, g - 1, -1):
        most_touches = heaviest if g < 3 else min(heaviest, a, 2 * (a - 1) // (g - 2))
        for touches in range(most_touches, min(g, 2) - 1, -1):
            worth = completes(a, 1, touches) & leads_on(a, 1, 2, touches, touches)
            floors = slice(2 if touches == 2 else 1)
            fewest[floors, a, worth], longest[floors, a, worth] = touches, 1
        for length in range(2, A - a + 1):
            edges = (length + 1, length + 1) if g >= 3 else (length, length - 1 + heaviest)
            possible = completes(a, length, 1)
            for table, loop in ((wide, length + 1), (longest, min(max(g, 3), length + 1))):
                table[: length + 1, a, possible & leads_on(a, length, loop, *edges)] = length
        wanted[:, a] |= longest[:, a] > 0
    return Plan(g, target, wanted, fewest, longest, wide)

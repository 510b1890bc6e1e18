"""What a relocation arrangement does to a UAS: the cycle condition, Theorem 1 and the lift."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import networkx as nx

from mdtheory.cycles import Cycle, cotree, tree_basis
from mdtheory.errors import InputError, whole
from mdtheory.uas import UAS

Arrangement = Sequence[tuple[int, int]]
"""For each degree-2 check, the relocation R of its entry at either node, in the edge's order."""

MAX_M = 10**9
MAX_LIFTED_NODES = 10**6
MAX_ARRANGEMENTS = 10**7


def check_copies(M: int) -> int:
    return whole("the number of copies M", M, 2, MAX_M)


def _voltages(checks: int, arrangement: Arrangement, M: int) -> list[int]:
    """How many copies further on each check leads, from its first node to its second."""
    last = check_copies(M) - 1
    if len(arrangement) != checks:
        raise InputError(
            f"an arrangement needs one pair for each of {checks} checks, not {len(arrangement)}"
        )
    return [whole("R", R_u, 0, last) - whole("R", R_v, 0, last) for R_u, R_v in arrangement]


def cycle_is_active(cycle: Cycle, arrangement: Arrangement, M: int) -> bool:
    """Equation (3): the alternating sum of relocations round the cycle is 0 mod M."""
    voltages = _voltages(len(cycle.signs), arrangement, M)
    return sum(s * x for s, x in zip(cycle.signs, voltages, strict=True)) % M == 0


def is_active(uas: UAS, arrangement: Arrangement, M: int) -> bool:
    """Theorem 1: the UAS stays active exactly if the basic cycles of a spanning tree all do."""
    return all(cycle_is_active(cycle, arrangement, M) for cycle in tree_basis(uas))


@dataclass(frozen=True)
class Lift:
    """What the M copies of a UAS become. Node ``(v, k)`` is variable node v of copy k."""

    uas: UAS
    graph: nx.Graph

    @property
    def is_connected(self) -> bool:
        return bool(nx.is_connected(self.graph))

    @property
    def objects(self) -> list[tuple[int, int]]:
        """The class (a, d1) of each connected object."""
        return sorted(
            (len(nodes), sum(self.uas.weights[v] - self.graph.degree((v, k)) for v, k in nodes))
            for nodes in nx.connected_components(self.graph)
        )


def lift(uas: UAS, arrangement: Arrangement, M: int) -> Lift:
    """Join the M copies as equation (1) does.

    >>> triangle = UAS.from_edges([(0, 1), (1, 2), (2, 0)], gamma=3)
    >>> lift(triangle, [(1, 0), (0, 0), (0, 0)], M=3).objects
    [(9, 9)]
    """
    voltages = _voltages(uas.d2, arrangement, M)
    whole("the size a·M of a lift", uas.a * M, 1, MAX_LIFTED_NODES)
    graph = nx.Graph()
    for (u, v), voltage in zip(uas.edges, voltages, strict=True):
        graph.add_edges_from(((u, k), (v, (k + voltage) % M)) for k in range(M))
    return Lift(uas, graph)


def arrangements(uas: UAS, M: int) -> Iterator[Arrangement]:
    """One arrangement from each of the M^n_f equally likely cases.

    Renumbering the copies of each node clears the relocations on a spanning tree and leaves
    the lift the same, so only the other n_f checks vary.
    """
    whole("the number M^n_f of cases", check_copies(M) ** uas.n_f, 1, MAX_ARRANGEMENTS)
    free = cotree(uas)
    choices = [[(R, 0) for R in range(M if c in free else 1)] for c in range(uas.d2)]
    return product(*choices)

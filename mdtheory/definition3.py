"""Definition 3 as predicates on a structure, over all codes without 4-cycles.

A verdict is true or false, and a false one holds a witness. proofs/definition-3.md shows that
both searches are complete.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, permutations, product
from typing import Generic, TypeVar

import networkx as nx

from mdtheory.errors import LimitError
from mdtheory.naming import Edge
from mdtheory.relocation import Arrangement
from mdtheory.uas import UAS

MAX_OVERLAPS = 200_000
QUICK_OVERLAPS = 5000

Witness = TypeVar("Witness")
Shared = dict[int, int]
"""The node of the second instance that each shared node of the first one is."""


@dataclass(frozen=True)
class Verdict(Generic[Witness]):
    """True if the property holds. Otherwise the `witness` shows that it does not."""

    witness: Witness | None = None

    def __bool__(self) -> bool:
        return self.witness is None


@dataclass(frozen=True)
class Regeneration:
    """An (a, d1 − 2) UAS whose copies hold the structure under this arrangement, at any M."""

    source: UAS
    arrangement: Arrangement


@dataclass(frozen=True)
class Overlap:
    """A piece of a code, as the nodes of each check, with two instances that share a cycle."""

    checks: tuple[tuple[int, ...], ...]
    first: tuple[int, ...]
    second: tuple[int, ...]


def is_non_regenerable(uas: UAS) -> Verdict[Regeneration]:
    """True if no relocation of an (a, d1⁻) UAS produces this one.

    >>> is_non_regenerable(UAS.from_graph6("C^", gamma=3)).witness.source.name
    'C~'
    """
    uas = _as_uas(uas)
    graph = uas.to_networkx()
    spare = [v for v in graph if uas.degrees[v] < uas.weights[v]]
    for pair in combinations(spare, 2):
        if not graph.has_edge(*pair):
            source = UAS((*uas.edges, pair), uas.weights)
            return Verdict(Regeneration(source, ((0, 0),) * uas.d2 + ((1, 0),)))
    return Verdict()


def is_stand_alone(uas: UAS, *, limit: int = MAX_OVERLAPS) -> Verdict[Overlap]:
    """True if two instances can never share a cycle.

    >>> [bool(is_stand_alone(UAS.from_graph6(name, gamma=3))) for name in ("C~", "EUxo")]
    [True, False]
    """
    uas = _as_uas(uas)
    graph = uas.to_networkx()
    tried: set[frozenset[Edge]] = set()
    for start in _cycles_laid_on_cycles(uas, graph):
        pending = [start]
        while pending:
            shared = pending.pop()
            if len(shared) == uas.a or frozenset(shared.items()) in tried:
                continue
            tried.add(frozenset(shared.items()))
            if len(tried) > limit:
                raise LimitError(f"stand-alone is undecided after {limit} overlaps")
            if (joined := _share_checks(uas, graph, shared, list(shared), set())) is not None:
                return Verdict(_overlap(uas, shared, joined))
            pending += _with_one_more_shared(uas, graph, shared)
    return Verdict()


@lru_cache(maxsize=1024)
def is_stand_alone_if_quick(uas: UAS) -> bool | None:
    """None if a short search does not decide it."""
    try:
        return bool(is_stand_alone(uas, limit=QUICK_OVERLAPS))
    except LimitError:
        return None


def _as_uas(nodes: UAS) -> UAS:
    """Refuse any other trapping set, with the rule of Definition 1 that it breaks."""
    return nodes if isinstance(nodes, UAS) else UAS(nodes.edges, nodes.weights)


def _cycles_laid_on_cycles(uas: UAS, graph: nx.Graph) -> Iterator[Shared]:
    for length in range(3, uas.a + 1):
        cycles = [each for each in nx.chordless_cycles(graph, length) if len(each) == length]
        for one, other in product(cycles, repeat=2):
            for turned in (other[at:] + other[:at] for at in range(len(other))):
                for image in (turned, turned[::-1]):
                    if [uas.weights[v] for v in one] == [uas.weights[v] for v in image]:
                        yield dict(zip(one, image, strict=True))


def _with_one_more_shared(uas: UAS, graph: nx.Graph, shared: Shared) -> Iterator[Shared]:
    """Two nodes that would have two checks in common must be one node."""
    images = set(shared.values())
    for u in graph.nodes - shared.keys():
        attached = {shared[x] for x in graph[u] if x in shared}
        for v in graph.nodes - images if len(attached) > 1 else ():
            if attached == images & set(graph[v]) and uas.weights[u] == uas.weights[v]:
                yield shared | {u: v}


def _share_checks(
    uas: UAS, graph: nx.Graph, shared: Shared, nodes: list[int], met: set[Edge]
) -> list[tuple[int, int, int]] | None:
    """Checks (x, u, v) that serve edge x–u of the first instance and x–v of the second.

    They are needed where x has too few checks for both. No u and v may meet twice.
    """
    if not nodes:
        return []
    x, *rest = nodes
    first = [u for u in graph[x] if u not in shared]
    second = [v for v in graph[shared[x]] if v not in shared.values()]
    needed = max(0, uas.degrees[x] + len(second) - uas.weights[x])
    for us in combinations(first, needed):
        for vs in permutations(second, needed):
            pairs = set(zip(us, vs, strict=True))
            others = None if pairs & met else _share_checks(uas, graph, shared, rest, met | pairs)
            if others is not None:
                return [(x, u, v) for u, v in pairs] + others
    return None


def _overlap(uas: UAS, shared: Shared, joined: list[tuple[int, int, int]]) -> Overlap:
    label = {v: x for x, v in shared.items()}
    label |= {v: uas.a + at for at, v in enumerate(sorted(set(range(uas.a)) - label.keys()))}
    checks = {frozenset(edge) for edge in uas.edges}
    checks |= {frozenset((label[u], label[v])) for u, v in uas.edges}
    for x, u, v in joined:
        checks -= {frozenset((x, u)), frozenset((x, label[v]))}
        checks.add(frozenset((x, u, label[v])))
    weights = dict(enumerate(uas.weights)) | {label[v]: w for v, w in enumerate(uas.weights)}
    listed = sorted(tuple(sorted(check)) for check in checks)
    listed += [(v,) for v, w in weights.items() for _ in range(w - sum(v in c for c in checks))]
    return Overlap(tuple(listed), tuple(range(uas.a)), tuple(label[v] for v in range(uas.a)))

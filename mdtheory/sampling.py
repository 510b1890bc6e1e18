"""Random UASs."""

from random import Random

from mdtheory.errors import whole
from mdtheory.naming import Edge
from mdtheory.uas import MAX_GAMMA, MAX_NODES, UAS


def fewest_nodes(gamma: int) -> int:
    """The size of the smallest UAS: a complete graph of degree just above γ/2."""
    return gamma // 2 + 2


def random_uas(gamma: int, a: int, seed: int = 0, *, mixed: bool = False) -> UAS:
    """A random tree, with random checks added until it is absorbing and for a while after.

    Every structure can occur, though not uniformly. With `mixed`, each node then gets a random
    column weight, at most `gamma`, under which it is still absorbing.
    """
    whole("a", a, fewest_nodes(whole("gamma", gamma, 2, MAX_GAMMA)), MAX_NODES)
    rng = Random(whole("seed", seed, 0, 2**64 - 1))
    while (edges := _try_graph(gamma, a, rng)) is None:
        pass
    uas = UAS(tuple(edges), (gamma,) * a)
    if not mixed:
        return uas
    return UAS(uas.edges, tuple(rng.randint(d, min(gamma, 2 * d - 1)) for d in uas.degrees))


def _try_graph(gamma: int, a: int, rng: Random) -> list[Edge] | None:
    near: list[set[int]] = [set() for _ in range(a)]
    clustered = rng.random() < 0.5  # short cycles leave the tree's bridges standing

    def join(u: int, among: range) -> bool:
        free = [v for v in among if v != u and v not in near[u] and len(near[v]) < gamma]
        if not free or len(near[u]) == gamma:
            return False
        close = [v for v in free if near[u] & near[v]]
        v = rng.choice(close if close and clustered else free)
        near[u].add(v)
        near[v].add(u)
        return True

    for u in range(1, a):
        join(u, range(u))
    while weak := [u for u in range(a) if 2 * len(near[u]) <= gamma]:
        if not join(rng.choice(weak), range(a)):
            return None
    for _ in range(rng.choice([0, a // 2, a, a * gamma])):
        join(rng.randrange(a), range(a))
    return [(u, v) for u in range(a) for v in sorted(near[u]) if u < v]

"""The true values for any UAS. None depends on a basis, and `proofs/` has a page for each."""

from collections import defaultdict
from functools import lru_cache
from math import prod

import networkx as nx
import numpy as np
import sympy

from mdtheory import formulas
from mdtheory.cycles import all_cycles, tree_basis
from mdtheory.errors import LimitError
from mdtheory.formulas import Count
from mdtheory.hyperplanes import Matrix, characteristic, count_points
from mdtheory.relocation import check_copies
from mdtheory.uas import UAS

MAX_POLYNOMIAL_N_F = 6
MAX_BETA_CASES = 50_000_000
MAX_BETA_WORK = 10_000_000_000


def n_c(uas: UAS) -> int:
    return sum(map(len, _blocks(uas)))


def series_classes(uas: UAS) -> list[list[int]]:
    """The checks, grouped by the cycles that they lie on. Bridges lie on none, and are left out."""
    basis, classes = tree_basis(uas), defaultdict(list)
    for c in range(uas.d2):
        classes[tuple(cycle.signs[c] != 0 for cycle in basis)].append(c)
    return [checks for on, checks in classes.items() if any(on)]


def f_not(uas: UAS, M: Count = formulas.M) -> sympy.Expr:
    """Fraction of arrangements with β > 1, for any M ≥ 2.

    >>> f_not(UAS.from_graph6("EFz_", gamma=3), M=3)
    62/81
    """
    s = len(series_classes(uas))
    return 1 - (1 + s * (formulas.copies(M) - 1)) * formulas.f_0(uas.n_f, M)


def f_noc(uas: UAS, M: Count = formulas.M) -> sympy.Expr:
    """Fraction of arrangements that make every cycle inactive.

    A number M may be composite. For a symbol, the expression is right at every odd prime.

    >>> f_noc(UAS.from_graph6("C~", gamma=4))
    (M - 3)**2*(M - 1)/M**3
    >>> f_noc(UAS.from_graph6("EFz_", gamma=3))
    Piecewise((0, Eq(M, 3)), ((M - 5)**2*(M - 4)*(M - 1)/M**4, True))
    """
    M = formulas.copies(M)
    if M.is_number:
        return sympy.Rational(prod(_points(block, int(M)) for block in _blocks(uas)), M**uas.n_f)
    blocks = _blocks(uas)
    if any(len(block[0]) > MAX_POLYNOMIAL_N_F for block in blocks):
        raise LimitError(
            f"F_noc in symbolic M is limited to n_f = {MAX_POLYNOMIAL_N_F} in each 2-connected"
            " part: give a value of M"
        )
    x = sympy.Dummy()
    generic = sympy.Mul(
        *(sympy.Poly(_polynomial(block)[0], x).as_expr().factor() for block in blocks)
    )
    generic /= x**uas.n_f
    suspects = sorted({p for block in blocks for p in _polynomial(block)[1]} - {2})
    counted = {p: f_noc(uas, p) for p in suspects}
    cases = [(value, sympy.Eq(M, p)) for p, value in counted.items() if value != generic.subs(x, p)]
    return sympy.Piecewise(*cases, (generic.subs(x, M), True))


Block = tuple[tuple[int, ...], ...]
"""The cycles of a 2-connected part, in the coordinates of its own tree basis."""


@lru_cache(maxsize=64)
def _blocks(uas: UAS) -> list[Block]:
    graph, cycles, blocks = uas.to_networkx(), all_cycles(uas), []
    for nodes in nx.biconnected_components(graph):
        part = graph.subgraph(nodes)
        # Depth first, so that the early coordinates already close many cycles.
        order = list(nx.dfs_preorder_nodes(part))
        tree = nx.Graph(nx.dfs_edges(part))
        others = [
            (max(map(order.index, (u, v))), c)
            for u, v, c in part.edges(data="check")
            if not tree.has_edge(u, v)
        ]
        if others:
            inside = (cycle for cycle in cycles if nodes.issuperset(cycle.nodes))
            blocks.append(
                tuple(tuple(cycle.signs[c] for _, c in sorted(others)) for cycle in inside)
            )
    return blocks


@lru_cache(maxsize=1024)
def _polynomial(block: Block) -> tuple[list[int], list[int]]:
    return characteristic(np.array(block))


@lru_cache(maxsize=1024)
def _points(block: Block, M: int) -> int:
    prime, n_f = sympy.isprime(M), len(block[0])
    # Counting is quicker for a small M, and the only way at a suspect prime.
    if prime and n_f <= MAX_POLYNOMIAL_N_F and M > 13:
        coefficients, suspects = _polynomial(block)
        if M not in suspects:
            return sum(c * M ** (n_f - k) for k, c in enumerate(coefficients))
    count = count_points(np.array(block), M, prime=prime)
    if count is None:
        raise LimitError(f"F_noc at M = {M} has too many cases to count for n_f = {n_f}")
    return count


def s1(uas: UAS, M: Count = formulas.M) -> sympy.Expr:
    """The saving F_nou − F_noc.

    >>> s1(UAS.from_graph6("C~", gamma=4), M=5)
    108/125
    """
    return sympy.piecewise_fold(formulas.f_nou(uas.n_f, M) - f_noc(uas, M))


def s2(uas: UAS, M: Count = formulas.M) -> sympy.Expr:
    """The saving F_not − F_nof."""
    return f_not(uas, M) - formulas.f_nof(uas.n_f, M)


def beta_distribution(uas: UAS, M: int) -> dict[int, sympy.Rational]:
    """The fraction of arrangements for each β, the fewest checks to cut to leave all cycles active.

    Cutting a check frees its relocation. So β is the fewest checks whose relocations alone give
    the basic cycles their sums, and one pass over the checks finds it for all sums at once.

    >>> beta_distribution(UAS.from_graph6("C^", gamma=3), M=5)
    {0: 1/25, 1: 12/25, 2: 12/25}
    """
    M, basis, classes = check_copies(M), tree_basis(uas), series_classes(uas)
    cases = M**uas.n_f
    if cases > MAX_BETA_CASES or cases * M * len(classes) > MAX_BETA_WORK or M > 10_000:
        raise LimitError(f"the distribution of β is past its limit, at {M}^{uas.n_f} cases")
    half = uas.n_f // 2
    beta = np.full((M**half, M ** (uas.n_f - half)), uas.n_f, np.uint8)
    beta[0, 0] = 0
    for c, *_ in classes:
        step = [cycle.signs[c] for cycle in basis]
        rows, columns = _shifted(step[:half], M), _shifted(step[half:], M)
        moved = beta + 1
        for _ in range(M - 1):
            moved = moved[rows].take(columns, axis=1)
            np.minimum(beta, moved, out=beta)
    counts = (int(np.count_nonzero(beta == b)) for b in range(beta.max() + 1))
    return {b: sympy.Rational(count, cases) for b, count in enumerate(counts)}


def _shifted(step: list[int], M: int) -> Matrix:
    """The flat index of each point of Z_M^k, once `step` is added to it."""
    index = np.zeros(1, np.int64)
    for move in step:
        index = (index[:, None] * M + (np.arange(M) + move) % M).ravel()
    return index

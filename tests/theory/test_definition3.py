from itertools import combinations

import networkx as nx
import pytest
from sympy import Rational

import mdcodes as mc
import mdtheory as mt
from mdtheory.brute_force import checks_of, instances, mean_instances
from tests.helpers import code_of_checks

SMALL = [
    uas
    for gamma, top in ((3, 7), (4, 6), (5, 6))
    for a in range(3, top + 1)
    for uas in mt.catalog(gamma, a)
]


def padded(checks, gamma=3):
    nodes = {v for check in checks for v in check}
    return [*checks, *((v,) for v in nodes for _ in range(gamma - sum(v in c for c in checks)))]


def test_every_overlap_is_a_real_piece_of_code_without_4_cycles():
    overlaps = [(uas, w) for uas in SMALL if (w := mt.is_stand_alone(uas).witness)]
    assert len(overlaps) > 40
    for uas, overlap in overlaps:
        code = code_of_checks(overlap.checks)
        assert mc.describe(code)["girth"] > 4
        assert set(code.column_weights) == {uas.gamma}
        (found,) = mc.count(code, structure=uas, instances=True).instances.values()
        assert overlap.first != overlap.second
        assert {overlap.first, tuple(sorted(overlap.second))} <= set(map(tuple, found.tolist()))
        assert nx.cycle_basis(uas.to_networkx().subgraph(set(overlap.first) & set(overlap.second)))


def test_stand_alone_structures_never_share_a_cycle_in_dense_codes():
    alone = [uas for uas in SMALL if mt.is_stand_alone(uas)]
    assert {(uas.name, uas.gamma) for uas in alone} >= {("C~", 3), ("D~{", 4), ("Bw", 3)}
    assert ("C~", 4) not in {(uas.name, uas.gamma) for uas in alone}
    # All triples of the affine plane of order 3, and an array code: both are full of overlaps.
    lines = [t for t in combinations(range(9), 3) if sum(t) % 3 == sum(x // 3 for x in t) % 3 == 0]
    plane = mc.from_matrix([[int(point in line) for line in lines] for point in range(9)])
    met = 0
    for code in (plane, mc.array_code(3, 5)):
        for uas in (each for each in alone if each.gamma == 3):
            for sets in mc.count(code, structure=uas, instances=True).instances.values():
                met += 1
                H = code.to_numpy().astype(int)
                graph = nx.Graph(H.T @ H == 1)
                for one, other in combinations(map(set, sets.tolist()), 2):
                    assert len(one & other) < 3 or not nx.cycle_basis(graph.subgraph(one & other))
    assert met >= 2


def test_every_regeneration_is_real_and_no_other_exists():
    for uas in (each for each in SMALL if each.a <= 6):
        witness = mt.is_non_regenerable(uas).witness
        if witness:
            assert (witness.source.a, witness.source.d1) == (uas.a, uas.d1 - 2)
            graph = mt.lift(witness.source, witness.arrangement, 3).graph
            assert nx.is_isomorphic(graph.subgraph((v, 0) for v in range(uas.a)), uas.to_networkx())
        elif uas.gamma == 3:
            sources = [each for each in mt.catalog(3, uas.a) if each.d1 < uas.d1]
            assert not any(mean_instances(uas, checks_of(each), 3) for each in sources)


def test_three_prisms_share_their_triangles():
    triangles = [(3 * t + i, 3 * t + (i + 1) % 3) for t in range(3) for i in range(3)]
    checks = [*triangles, (0, 3, 6), (1, 4, 7), (2, 5, 8)]
    prism = mt.UAS.from_graph6("EUxo", 3)
    assert len(instances(prism, checks)) == 3
    assert not mt.is_stand_alone(prism)


def test_a_small_uas_arises_from_a_non_elementary_object():
    checks = padded([(0, 1), (0, 2), (1, 2), (1, 3), (2, 4), (0, 3, 4)])
    assert not any(instances(uas, checks) for uas in mt.catalog(3, 5, 3))
    assert sum(mean_instances(uas, checks, 3) for uas in mt.catalog(3, 5, 3)) == Rational(2, 9)


def test_the_printed_average_misses_a_cube_with_two_edges_merged():
    edges = [(u, u ^ bit) for u in range(8) for bit in (1, 2, 4) if u < u ^ bit]
    checks = [(0, 1, 6, 7), *(edge for edge in edges if edge not in ((0, 1), (6, 7)))]
    code, cube = code_of_checks(checks), mt.UAS.from_edges(edges, 3)
    assert mt.is_non_regenerable(cube)
    assert mc.count(code, classes=[(8, 0)])[8, 0] == 0
    assert mc.mean_instances(code, cube, 3) == Rational(4, 243)
    assert sum(mc.mean_instances(code, uas, 3) for uas in mt.catalog(3, 8, 0)) == Rational(2, 81)


def test_the_search_for_an_overlap_has_a_limit():
    with pytest.raises(mt.LimitError, match="undecided"):
        mt.is_stand_alone(mt.UAS.from_networkx(nx.complete_graph(5), 4), limit=10)

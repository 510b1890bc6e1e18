import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mdtheory as mt
from mdtheory.naming import canonical_name, parse_name
from mdtheory.strategies import uases

TRIANGLE = [(0, 1), (1, 2), (2, 0)]


@pytest.mark.parametrize(
    ("edges", "gamma", "rule"),
    [
        ([*TRIANGLE, (3, 4), (4, 5), (5, 3)], 3, "disconnected"),
        ([*TRIANGLE, (1, 0)], 3, "repeated"),
        ([*TRIANGLE, (1, 1)], 3, "loop"),
        (list(nx.complete_graph(5).edges), 3, "degree 4, above gamma = 3"),
        (TRIANGLE, 4, "not absorbing: node 0 has 2 checks of degree 2 and 2 of degree 1"),
        ([*TRIANGLE, (2, 3)], 3, "not absorbing: node 3"),
        ([*TRIANGLE, (0, 1, 2)], 3, "not elementary"),
        (TRIANGLE, [3, 3], "2 column weights for 3 nodes"),
        (TRIANGLE, 2.5, "gamma must be an integer"),
        ([], 3, "number of variable nodes"),
        (list(nx.cycle_graph(41).edges), 3, "from 2 to 40"),
    ],
)
def test_a_bad_structure_is_told_which_rule_it_breaks(edges, gamma, rule):
    with pytest.raises(mt.InputError, match=rule):
        mt.UAS.from_edges(edges, gamma)


@pytest.mark.parametrize("name", ["", "C", "C^^", "C^:3,3", "C^+0-9", "C^+x", "\x1b[2J"])
def test_a_bad_name_is_refused(name):
    with pytest.raises(mt.InputError):
        mt.UAS.from_graph6(name, gamma=3)


@given(uases(max_a=12, max_n_f=20, mixed=True), st.randoms(use_true_random=True))
def test_isomorphic_inputs_share_a_name_and_all_printed_values(uas, rng):
    label = rng.sample(range(uas.a), uas.a)
    edges = rng.sample([(label[v], label[u]) for u, v in uas.edges], uas.d2)
    other = mt.UAS.from_edges(edges, [uas.weights[label.index(v)] for v in range(uas.a)])
    assert other.name == uas.name
    assert (
        other.canonical() == uas.canonical() == mt.UAS.from_graph6(uas.name, uas.gamma).canonical()
    )
    sizes = [[len(L(mt.shortest_basis(each))) for L in (mt.L1, mt.L2)] for each in (uas, other)]
    assert sizes[0] == sizes[1]


@given(uases(max_a=20, max_n_f=40))
def test_graph6_is_what_networkx_reads(uas):
    graph = nx.from_graph6_bytes(uas.graph6.encode())
    assert nx.is_isomorphic(graph, uas.to_networkx())
    assert mt.UAS.from_networkx(graph, uas.gamma).name == uas.name


def test_names_keep_weights_and_shared_checks():
    path = [(0, 1), (0, 1), (1, 2)]
    names = {canonical_name(path, weights) for weights in ([3, 3, 1], [2, 3, 1], [3, 4, 1])}
    names |= {canonical_name([*path, (1, 2)], [3, 4, 2]), canonical_name(path[1:], [3, 3, 1])}
    assert len(names) == 5
    for name in names:
        _, edges, weights = parse_name(name)
        assert canonical_name(edges, weights) == name


def test_very_symmetric_graphs_are_named():
    for graph in (nx.complete_graph(20), nx.hypercube_graph(5), nx.complete_bipartite_graph(9, 9)):
        uas = mt.UAS.from_networkx(graph, gamma=max(degree for _, degree in graph.degree))
        assert nx.is_isomorphic(nx.from_graph6_bytes(uas.name.encode()), graph)


@given(uases(max_a=10, max_n_f=8))
def test_bases_span_the_cycles_and_the_shortest_is_as_short_as_networkx_finds(uas):
    sums = {frozenset()}
    for cycle in mt.tree_basis(uas):
        sums |= {checks ^ cycle.checks for checks in sums}
    assert len(sums) == 2**uas.n_f
    assert {cycle.checks for cycle in mt.all_cycles(uas)} <= sums
    theirs = nx.minimum_cycle_basis(uas.to_networkx())
    assert sorted(len(c.nodes) for c in mt.shortest_basis(uas)) == sorted(map(len, theirs))


def test_only_a_cycle_is_taken_for_one():
    diamond = mt.UAS.from_graph6("C^", 3)
    for nodes in ([0, 1, 2], [2, 3], [0, 2, 3, 0, 2, 3]):
        with pytest.raises(mt.InputError, match="not a cycle"):
            mt.cycle_through(diamond, nodes)

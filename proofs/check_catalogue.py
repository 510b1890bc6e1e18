"""Every claim on every small structure, and the ranges and figures that the pages quote."""

import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import mdtheory as mt
from mdcodes.designs.prediction.claims import STATEMENTS
from mdtheory import exact, formulas
from mdtheory.brute_force import Lifts, mean_instances, merged_objects, smaller_objects
from mdtheory.checker.paper_claims import K44
from mdtheory.checker.verification import CLAIMS
from mdtheory.cycles import determinant, independent


def structures(**largest: int) -> list[mt.UAS]:
    sizes = ((int(name[-1]), a) for name, top in largest.items() for a in range(3, top + 1))
    return [uas for gamma, a in sizes for uas in mt.catalog(gamma, a)]


def test_the_index_lists_every_claim_with_its_status() -> None:
    on_codes = [("predicted-" + name.replace("_", "-"), "proved") for name in STATEMENTS]
    index = Path(__file__).with_name("README.md")
    rows = re.findall(r"\| `(.+)` \| (\w+) \| \[.+\]\((.+?)\)", index.read_text("utf-8"))
    assert [row[:2] for row in rows] == [(claim.name, claim.status) for claim in CLAIMS] + on_codes
    assert all(index.with_name(page).exists() for *_, page in rows)


@pytest.mark.long
def test_exactly_the_false_claims_fail_in_the_catalogue() -> None:
    failed = {c.name for c in CLAIMS if c.witness and c.test(Lifts(*c.witness)) is False}
    for lifts in (Lifts(uas, 3) for uas in structures(gamma3=8, gamma4=6, gamma5=6)):
        open_claims = (claim for claim in CLAIMS if claim.name not in failed)
        failed |= {claim.name for claim in open_claims if claim.test(lifts) is False}
    assert failed == {claim.name for claim in CLAIMS if claim.status == "false"}


def test_no_lift_is_free_of_active_cycles_where_the_bound_is_0() -> None:
    for uas in structures(gamma3=8, gamma4=6):
        for M in (M for M in (3, 5) if uas.n_f >= M and nx.is_biconnected(uas.to_networkx())):
            assert not Lifts(uas, M).no_cycle_closes.any()


@pytest.mark.parametrize(("a", "failures"), [(6, 1), (10, 106)])
def test_how_often_the_lower_bound_on_n_c_fails(a: int, failures: int) -> None:
    below = [uas for uas in mt.catalog(3, a) if exact.n_c(uas) < formulas.n_c_min(uas.n_f)]
    assert len(below) == failures
    assert not any(nx.is_biconnected(uas.to_networkx()) for uas in below)


def test_a_shortest_basis_of_k44_has_determinant_3() -> None:
    walks = ("4162", "4273", "0537", "6173", "5172", "0436", "0417", "0526", "4153")
    basis = [mt.cycle_through(K44, [int(v) for v in walk]) for walk in walks]
    assert (K44.a, K44.d1, nx.girth(K44.to_networkx())) == (8, 0, 4)
    assert (len(independent(basis)), K44.n_f, determinant(K44, basis)) == (9, 9, 3)
    lifts = mt.brute_force.Lifts(K44, 3)
    active = np.sum([lifts.closes(cycle.nodes) for cycle in basis], axis=0)
    assert [(active == 9).sum(), (lifts.component_size() == 8).sum()] == [3, 1]
    assert [(active == 0).sum(), formulas.f_nof(9, 3) * lifts.count] == [510, 512]


def test_no_smaller_uas_has_a_misleading_shortest_basis_at_3() -> None:
    (claim,) = (claim for claim in CLAIMS if claim.name == "theorem-1-any-basis")
    assert all(claim.test(Lifts(uas, 3)) for uas in structures(gamma3=8, gamma4=7, gamma5=6))


def test_the_uases_that_meet_both_hypotheses_of_equation_30_have_no_other_maps() -> None:
    both = [
        uas.to_networkx()
        for uas in structures(gamma3=10, gamma4=8, gamma5=7)
        if mt.is_non_regenerable(uas) and mt.is_stand_alone(uas)
    ]
    triangle, k4, k5 = map(nx.complete_graph, (3, 4, 5))
    named = [(triangle, 3), (k4, 3), (nx.complete_bipartite_graph(3, 3), 3), (k5, 4)]
    for found, (graph, gamma) in zip(both, named, strict=True):
        assert nx.is_isomorphic(found, graph)
        assert nx.diameter(graph) <= 2
        assert not list(merged_objects(mt.UAS.from_networkx(graph, gamma)))


def test_a_smaller_elementary_source_exists_at_6_nodes() -> None:
    bridge = mt.UAS.from_graph6("EQjO", 3)
    assert any(mean_instances(bridge, source, 3) for source in smaller_objects(bridge))


def test_the_bound_on_f_noc_needs_a_prime() -> None:
    checks = [(0, 1), (1, 2), (2, 0), (0, 3), (3, 1), (1, 4), (4, 2), (2, 5), (5, 0)]
    nodes = mt.TrappingSet.from_checks(checks, 4)
    assert nx.is_biconnected(nodes.to_networkx())
    assert (128 * mt.brute_force.observe(nodes, 4).F_noc, formulas.f_noc_bound(4, 4)) == (1, 0)

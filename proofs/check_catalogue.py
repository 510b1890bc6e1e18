"""Every claim on every small structure, and the ranges and figures that the pages quote."""

import re
from pathlib import Path

import networkx as nx
import pytest
import sympy

import mdtheory as mt
from mdtheory import exact, formulas
from mdtheory.claims import CLAIMS


def structures(**largest: int) -> list[mt.UAS]:
    sizes = ((int(name[-1]), a) for name, top in largest.items() for a in range(3, top + 1))
    return [uas for gamma, a in sizes for uas in mt.catalog(gamma, a)]


def test_the_index_lists_every_claim_with_its_status() -> None:
    index = Path(__file__).with_name("README.md")
    rows = re.findall(r"\| `(.+)` \| (\w+) \| \[.+\]\((.+?)\)", index.read_text("utf-8"))
    assert [row[:2] for row in rows] == [(claim.name, claim.status) for claim in CLAIMS]
    assert all(index.with_name(page).exists() for *_, page in rows)


def test_exactly_the_false_claims_fail_in_the_catalogue() -> None:
    failed: set[str] = set()
    for uas in structures(gamma3=8, gamma4=6, gamma5=6):
        open_claims = (claim for claim in CLAIMS if claim.name not in failed)
        failed |= {claim.name for claim in open_claims if claim.test(uas, 3) is False}
    assert failed == {claim.name for claim in CLAIMS if claim.status == "false"}


def test_the_bound_on_f_noc_over_its_stated_range() -> None:
    primes = list(sympy.primerange(3, 200))
    for uas in structures(gamma3=10, gamma4=8, gamma5=6):
        if nx.is_biconnected(uas.to_networkx()):
            for M in primes if uas.n_f <= exact.MAX_POLYNOMIAL_N_F else primes[:4]:
                assert exact.f_noc(uas, M) <= formulas.f_noc_bound(uas.n_f, M)


@pytest.mark.parametrize(("a", "failures"), [(6, 1), (10, 106)])
def test_how_often_the_lower_bound_on_n_c_fails(a: int, failures: int) -> None:
    below = [uas for uas in mt.catalog(3, a) if exact.n_c(uas) < formulas.n_c_min(uas.n_f)]
    assert len(below) == failures
    assert not any(nx.is_biconnected(uas.to_networkx()) for uas in below)


def test_f_nof_fails_for_the_basis_of_determinant_3() -> None:
    k33 = mt.UAS.from_networkx(nx.complete_bipartite_graph(3, 3), 3)
    lifts = mt.brute_force.Lifts(k33, 3)
    walks = ("032415", "032514", "042513", "042315")
    active = sum(lifts.closes([int(v) for v in walk]) for walk in walks)
    assert lifts.share(active == 0) != formulas.f_nof(4, 3)

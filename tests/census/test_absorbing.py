from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdcodes as mc
from mdcodes.census.plan import most_edges
from mdcodes.codes.circulants import circulant_index
from mdtheory import catalog, random_uas
from mdtheory.brute_force import checks_of
from tests.helpers import (
    all_absorbing_sets,
    code_of_checks,
    describe_set,
    flat_codes,
    generators,
    plain_census,
    random_matrix,
    structured_codes,
    tanner_code,
)


def assert_matches_brute_force(code, max_a, max_d1):
    expected = all_absorbing_sets(code, max_a, max_d1)
    census = mc.count(code, max_a, max_d1, instances=True)
    assert census.structures == Counter(expected.values())
    assert {tuple(s): k for k, sets in census.instances.items() for s in sets.tolist()} == expected
    assert mc.count(code, max_a, max_d1, symmetry=False, workers=1) == census
    for kind in list(census.structures)[::5]:
        assert mc.count(code, structure=kind[2]).structures[kind] == census.structures[kind]


@settings(max_examples=150)
@given(flat_codes(), st.integers(2, 9), st.integers(0, 9))
def test_irregular_codes_with_4_cycles(code, max_a, max_d1):
    assert_matches_brute_force(code, max_a, max_d1)


@settings(max_examples=60)
@given(structured_codes(), st.integers(3, 8), st.integers(0, 8))
def test_qc_and_sc_codes_with_short_orbits(code, max_a, max_d1):
    assert_matches_brute_force(code, max_a, max_d1)


@settings(max_examples=30)
@given(structured_codes(max_n=8), st.integers(2, 4), generators)
def test_md_codes(od, M, rng):
    md = mc.couple(od, M, rng.integers(0, M, od.edges)[circulant_index(od)])
    assert mc.count(md, 8, 5).counts == plain_census(md, 8, 5)


@settings(max_examples=15)
@given(st.sampled_from([(3,), (2, 3), (2, 3, 4), (1, 2, 3), (4,)]), st.integers(0, 6), generators)
def test_larger_sparse_codes(weights, max_d1, rng):
    code = mc.from_matrix(random_matrix(rng, 30, 34, weights))
    assert mc.count(code, 10, max_d1).counts == plain_census(code, 10, max_d1)


def test_no_bound_of_the_plan_loses_any_structure():
    """Each structure is a code of its own, searched with the tightest plan: its class alone."""
    structures = [
        uas
        for g, top in ((3, 10), (4, 8), (5, 7))
        for a in range(3, top + 1)
        for uas in catalog(g, a)
    ]
    structures += [random_uas(3 + s % 4, 11 + s % 6, s, mixed=s % 3 == 0) for s in range(200)]
    for uas in structures:
        census = mc.count(code_of_checks(checks_of(uas)), classes=[(uas.a, uas.d1)], workers=1)
        assert census.structures == {(uas.a, uas.d1, uas.name): 1}


def test_the_edge_bound_allows_the_cages():
    assert [most_edges(*cage) for cage in ((4, 3), (6, 4), (10, 5), (14, 6), (30, 8))] == [
        6,
        9,
        15,
        21,
        45,
    ]


def test_the_tanner_code_as_published():
    """Hashemi and Banihashemi, arXiv 1510.04954."""
    assert mc.count(tanner_code(), 12, 4).counts == {
        (4, 4): 465, (5, 3): 155, (6, 4): 930, (7, 3): 930, (8, 2): 465, (8, 4): 5115,
        (9, 3): 1860, (10, 2): 1395, (10, 4): 29295, (11, 3): 6200, (12, 2): 930, (12, 4): 180885,
    }  # fmt: skip


def test_an_array_code_as_published():
    expected = {(3, 3): 6498, (4, 2): 9747, (5, 3): 422370, (6, 0): 18411, (6, 2): 750519}
    assert mc.count(mc.array_code(3, 19), 6, 3).counts == expected


def test_the_reference_flash_code(shared):
    expected = {(3, 3): 4864, (4, 2): 1064, (5, 3): 104253, (6, 0): 684, (6, 2): 55689}
    assert mc.count(mc.load(shared / "reference/flash_sc_gf4.alist"), 6, 3).counts == expected


def test_mackay_1008_to_9_nodes(shared):
    code = mc.load(shared / "matrices/mackay_1008_504.alist")
    census = mc.count(code, 9, 5, instances=True)
    assert census.counts == {
        (3, 3): 165, (4, 2): 6, (4, 4): 1252, (5, 3): 100, (5, 5): 10019, (6, 2): 5, (6, 4): 1885,
        (7, 3): 116, (7, 5): 29736, (8, 2): 3, (8, 4): 2961, (9, 3): 169, (9, 5): 63787,
    }  # fmt: skip
    H = code.to_numpy().astype(int)
    assert all(describe_set(H, sets[-1]) == kind for kind, sets in census.instances.items())


def test_an_interrupted_search_gives_no_result():
    def interrupt(step, done):
        raise KeyboardInterrupt

    # This search would take years, so the test also shows that the workers stop.
    with pytest.raises(KeyboardInterrupt):
        mc.count(mc.array_code(3, 19), 20, 12, progress=interrupt)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"max_a": 4}, "one of"),
        ({"max_a": 33, "max_d1": 1}, "a must be an integer from 1 to 32"),
        ({"classes": [(4, -1)]}, "d1 must be"),
        ({"structure": "Cs"}, "not absorbing"),
        ({"structure": "C`"}, "disconnected"),
    ],
)
def test_bad_requests(arguments, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.count(mc.array_code(3, 5), **arguments)


def test_a_class_asked_for_by_name_is_reported_even_if_empty():
    assert mc.count(mc.from_matrix(np.zeros((2, 3))), classes=[(4, 2)]).counts == {(4, 2): 0}

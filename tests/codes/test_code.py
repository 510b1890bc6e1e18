from dataclasses import replace

import galois
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import mdcodes as mc
from mdcodes.codes.code import Structure
from mdcodes.codes.field import Field
from mdcodes.codes.md import relocations
from mdcodes.codes.recognition import find_structure
from tests.helpers import flat_codes, generators, structured_codes, tanner_graph


def oracle(q, polynomial=None):
    polynomial = (polynomial or Field(q).polynomial) if q > 2 else None
    return galois.GF(q, irreducible_poly=polynomial, compile="python-calculate")


@pytest.mark.parametrize(("q", "polynomial"), [(4, 0), (8, 0), (16, 0b11111), (64, 0), (64, 91)])
def test_the_field_is_that_of_galois(q, polynomial):
    elements = oracle(q, polynomial).elements
    assert (Field(q, polynomial).products == np.multiply.outer(elements, elements)).all()


def test_every_default_polynomial_is_primitive():
    assert all(len(set(Field(2**p).powers)) == 2**p - 1 for p in range(1, 9))


@settings(max_examples=30)
@given(flat_codes(fields=(2, 4, 16), max_n=70), generators)
def test_rank_and_codewords_agree_with_galois(code, rng):
    gf = oracle(code.q)
    H = gf(np.vstack([code.to_numpy(), code.to_numpy()[:1]]))
    H[-1] = H[0] * gf(code.q - 1) + H[-2]
    code, encoder = mc.from_matrix(H), mc.Encoder(mc.from_matrix(H))
    assert mc.describe(code)["rank"] == np.linalg.matrix_rank(H) == code.n - encoder.k
    messages = rng.integers(0, code.q, (3, encoder.k))
    words = encoder.encode(messages)
    assert not (H @ gf(words.T)).any()
    assert (words[:, encoder.information] == messages).all()
    noise = rng.integers(0, code.q, code.n)
    assert (code.syndrome(noise) == H @ gf(noise)).all()


@given(flat_codes(max_n=20) | structured_codes(max_n=30))
def test_girth_is_that_of_networkx(code):
    assert (mc.describe(code)["girth"] or np.inf) == nx.girth(tanner_graph(code))


@given(flat_codes(fields=(2, 4)), st.integers(2, 6), generators)
def test_h_md_is_equation_1(od, M, rng):
    R = rng.integers(0, M, od.edges)
    moved = np.full((od.m, od.n), -1)
    moved[od.rows, od.columns] = R
    X = [od.to_numpy() * (moved == ell) for ell in range(M)]
    md = mc.couple(od, M, R)
    assert (md.to_numpy() == np.block([[X[(i - j) % M] for j in range(M)] for i in range(M)])).all()
    assert (
        relocations(md)[: od.edges] == moved[md.rows % od.m, md.columns % od.n][: od.edges]
    ).all()


def test_an_md_code_keeps_only_the_structure_that_its_relocations_share():
    od = mc.sc_code(3, 4, 5, 1, 3)
    assert mc.couple(od, 3, od.columns % 20 < 5).structure == replace(od.structure, copies=3)
    assert mc.couple(od, 3, od.columns < 5).structure == Structure(z=5, copies=3)
    assert mc.couple(od, 3, od.columns < 1).structure == Structure(copies=3)
    twice = mc.couple(mc.couple(od, 3, od.columns < 5), 2)
    assert twice.structure == Structure(z=5, copies=2)


def test_structure_is_recognised_in_a_flat_matrix():
    od = mc.sc_code(3, 5, 6, 2, 4, q=4)
    for code in (od, mc.couple(od, 5, od.columns % 30 // 6), mc.array_code(4, 9)):
        assert mc.from_matrix(code.to_numpy(), code.q).structure == code.structure
    H = od.to_numpy()
    H[0, -1] = 1
    assert mc.from_matrix(H, 4).structure == Structure()


@given(structured_codes(max_n=40))
def test_no_larger_circulant_is_missed(code):
    assert find_structure(code).z >= code.structure.z


def test_arrays_go_both_ways():
    code = mc.array_code(3, 5, q=8)
    assert mc.from_matrix(code.to_galois()) == mc.from_matrix(code.to_numpy().tolist(), 8) == code
    assert mc.from_matrix(scipy.sparse.csc_matrix(code.to_scipy()), q=8) == code
    assert mc.from_matrix(oracle(8, 13)(code.to_numpy())).gf.polynomial == 13


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: mc.from_matrix([[1, 2]]), "not binary"),
        (lambda: mc.from_matrix([[1, 4]], 4), "from 1 to 3, not 4"),
        (lambda: mc.from_matrix([[1, 0.5]]), "not 0.5"),
        (lambda: mc.from_matrix([[1, np.nan]]), "not nan"),
        (lambda: mc.from_matrix([[1, -1]]), "not -1"),
        (lambda: mc.from_matrix([[1], [1, 0]]), "differ in length"),
        (lambda: mc.from_matrix([1, 0]), "two-dimensional"),
        (lambda: mc.from_matrix([[1]], 6), "not the size of a supported field"),
        (lambda: mc.from_matrix([[1]], 4, 5), "reducible"),
        (lambda: mc.Code(2, 2, [0, 0], [1, 1], [1, 1]), "given twice"),
        (lambda: mc.Code(2, 2, [0], [1], [1], structure=Structure(z=2)), "stated structure"),
        (lambda: mc.couple(mc.array_code(3, 5), 1), "M must be"),
        (lambda: mc.couple(mc.array_code(3, 5), 3, 3), "R needs a value from 0 to 2"),
        (lambda: mc.Encoder(mc.array_code(3, 5)).encode([1]), "a message is 12 integers"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(mc.InputError, match=cause):
        call()

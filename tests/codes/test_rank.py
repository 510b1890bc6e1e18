from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import mdcodes as mc
from mdcodes.codes import algebra
from mdcodes.codes.circulant_rank import circulant_rank
from mdcodes.codes.circulants import circulant_index, from_circulants
from mdcodes.codes.code import Structure
from mdcodes.codes.field import Field
from mdcodes.common import no_progress
from tests.helpers import generators


@settings(max_examples=200)
@given(st.integers(2, 16), st.sampled_from([2, 2, 4, 8]), st.sampled_from([3, 8, 80]), generators)
def test_the_rank_by_circulants_is_that_of_elimination(z, q, most, rng):
    """Sums of an even number of circulants have no inverse, which is the hard case."""
    shape = rng.integers(1, most, 2)
    share = rng.choice([1, 2, 6]) / (z * shape.min())
    code = from_circulants(shape, *np.nonzero(rng.random((*shape, z)) < share), Structure(z=z))
    values = rng.integers(1, q, code.edges + 1)[circulant_index(code)]
    code = replace(code, gf=Field(q), values=values)
    assert circulant_rank(code, no_progress) == code.n - mc.Encoder(code).k


def test_a_long_array_code_has_its_known_rank():
    """It is γp − γ + 1, and this one is past the limit of plain elimination."""
    code = mc.array_code(5, 997)
    assert not algebra.can_eliminate(code)
    assert algebra.rank(code) == 5 * 997 - 4


def test_weights_that_vary_in_a_circulant_need_elimination_which_tells_its_progress(monkeypatch):
    code, shares = mc.array_code(3, 11, q=4, seed=77), []
    whole = mc.Encoder(code)
    monkeypatch.setattr(algebra, "WORDS_AT_ONCE", 2000)
    assert algebra.rank(code, lambda _, done: shares.append(done)) == code.n - whole.k == 33
    assert 0 < shares[0] < shares[-1] < 1
    assert (mc.Encoder(code).information == whole.information).all()

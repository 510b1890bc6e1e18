"""One frame across the lanes must give what a frame in each lane gives, to the last bit."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdcodes as mc
from mdcodes.codes.circulants import from_circulants
from mdcodes.codes.code import Structure
from mdcodes.decoding.engines import make_engine
from mdcodes.decoding.kernels import circulants
from mdcodes.decoding.outcomes import make_outcomes
from tests.helpers import generators, noisy_llr


def on_any_size():
    return patch.multiple(circulants, LEAST_EDGES=0, LEAST_FILL=0)


def layered(**options):
    return mc.Decoder("min-sum", "layered", scale=0.75, iterations=6, **options)


def qc_code(z, rng, shape=(5, 9), density=0.6):
    """Some have a block row or a block column with no circulant."""
    filled = rng.random(shape) < density
    filled[0, :2] = True
    filled[-1] &= rng.random() < 0.8
    filled[:, -1] &= rng.random() < 0.8
    rows, columns = np.nonzero(filled)
    return from_circulants(shape, rows, columns, rng.integers(0, z, len(rows)), Structure(z=z))


def outcomes_of(code, decoder, llr, soft):
    def fill(first, rows):
        rows[:] = llr[first : first + len(rows)]

    outcomes = make_outcomes(code, len(llr), words=True, soft=soft, history=decoder.iterations + 1)
    outcomes.stuck_columns[:] = 0
    make_engine(code, decoder, soft).run(fill, outcomes)
    return outcomes


DECODERS = [
    *(layered(bits=5), layered(bits=6, clip=4), layered(bits=8)),
    *(layered(bits=5, belief_bits=6), mc.Decoder(schedule="layered", iterations=6)),
]


@settings(max_examples=60)
@given(
    st.sampled_from(DECODERS),
    st.sampled_from([2, 7, 31, 32, 33, 64, 65, 100, 128, 149]),
    st.booleans(),
    generators,
)
def test_every_outcome_is_that_of_a_frame_in_each_lane(decoder, z, soft, rng):
    code = qc_code(z, rng)
    llr = np.concatenate([noisy_llr(code, 3, sigma, rng) for sigma in (0.3, 0.45, 0.7, 1.5)])
    llr[rng.random(llr.shape) < 0.01] = 0
    in_lanes = outcomes_of(code, decoder, llr, soft)
    with on_any_size():
        assert circulants.suits_circulants(code, decoder)
        across = outcomes_of(code, decoder, llr, soft)
    for name, one, other in zip(across._fields, across, in_lanes, strict=True):
        assert np.array_equal(one, other), name


def test_it_is_chosen_for_long_layered_codes_of_single_circulants():
    rng = np.random.default_rng(0)
    code, decoder = qc_code(256, rng, (14, 144), 0.3), layered(bits=5)
    assert circulants.suits_circulants(code, decoder)
    assert not circulants.suits_circulants(code, mc.Decoder("min-sum", bits=5))
    assert not circulants.suits_circulants(qc_code(256, rng), decoder)
    assert not circulants.suits_circulants(qc_code(16, rng, (200, 2000), 0.02), decoder)


@pytest.mark.parametrize("second_power", [1, 100])
def test_a_sum_of_circulants_keeps_a_frame_in_each_lane(second_power):
    blocks, powers = np.array([[0, 0, 0], [0, 1, 1]]), np.array([0, 0, second_power])
    with on_any_size():
        code = from_circulants((1, 2), *blocks, powers, Structure(z=128))
        assert not circulants.suits_circulants(code, layered())

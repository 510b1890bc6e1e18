"""Min-sum over GF(4) and up."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import softmax

import mdcodes as mc
from mdcodes.decoding.kernels.costs import cost_type
from mdcodes.decoding.reference import read_costs, reference_costs
from tests.helpers import generators, min_sums, noisy, random_codewords, same_rate, uneven_code

pytestmark = [
    pytest.mark.filterwarnings("ignore:a frame did not converge"),
    pytest.mark.filterwarnings("ignore:.* changes no answer"),
]


def noisy_codewords(code, count, sigma, rng):
    likelihoods = noisy(code, random_codewords(code, count, rng), sigma, rng)
    return likelihoods / likelihoods.max(axis=2, keepdims=True)


def assert_as_the_reference(code, likelihoods, decoder):
    result = mc.decode(code, likelihoods, decoder=decoder)
    step = decoder.saturation / (2**decoder.bits - 1)
    for at in range(0, len(likelihoods), 23):
        *earlier, last = reference_costs(code, likelihoods[at], decoder)
        assert result.iterations[at] == len(earlier) + 1
        assert (result.words[at] == last.word).all()
        costs = last.beliefs - last.beliefs.min(axis=1, keepdims=True)
        chances = result.probabilities[at].clip(min=1e-36).astype(float)
        own = np.rint(np.log(chances.max(axis=1, keepdims=True) / chances) / step)
        assert (own == costs)[costs * step < 70].all()


@settings(max_examples=60)
@given(min_sums(widths=range(3, 9)), generators)
def test_integers_equal_their_reference_bit_for_bit(decoder, rng):
    code = uneven_code(rng, 4)
    likelihoods = noisy_codewords(code, 70, 0.8, rng) ** rng.choice([0.5, 1, 6], (70, 1, 1))
    assert_as_the_reference(code, likelihoods, decoder)


def check_costs_on_this_width():
    rng, code, types = np.random.default_rng(0), mc.array_code(3, 5, q=4), set()
    for options in ({"bits": 6}, {"bits": 5, "belief_bits": 6}, {"bits": 8, "offset": 0.5}):
        for schedule in ["layered", "flooding"][: 2 - ("belief_bits" in options)]:
            decoder = mc.Decoder("min-sum", schedule, iterations=6, scale=0.9, clip=5, **options)
            assert_as_the_reference(code, noisy_codewords(code, 140, 0.9, rng), decoder)
            types.add(cost_type(code, decoder))
    assert types == {np.uint8, np.uint16}


@pytest.mark.long
def test_a_larger_field_equals_the_reference_too():
    rng, code = np.random.default_rng(0), mc.array_code(3, 5, q=16)
    for schedule in ("layered", "flooding"):
        decoder = mc.Decoder("min-sum", schedule, iterations=6, scale=0.8, bits=6)
        assert_as_the_reference(code, noisy_codewords(code, 70, 0.9, rng), decoder)


@given(min_sums(widths=[None]), generators)
@settings(max_examples=10)
def test_floats_are_close_to_the_reference(decoder, rng):
    code = mc.array_code(3, 5, q=4)
    (likelihoods,) = noisy_codewords(code, 1, 0.9, rng)
    *_, last = reference_costs(code, likelihoods, decoder)
    found = mc.decode(code, likelihoods, decoder=decoder).probabilities
    assert found == pytest.approx(softmax(-last.beliefs, axis=1), abs=1e-4)


@given(st.sampled_from([4, 8]), generators)
@settings(max_examples=10)
def test_the_reference_finds_the_cheapest_word_through_each_value_of_one_row(q, rng):
    code, decoder = mc.from_matrix(rng.integers(1, q, (1, 4)), q), mc.Decoder("min-sum", bits=8)
    likelihoods = rng.uniform(0.01, 1, (4, q))
    reads = np.rint(np.log(likelihoods.max(axis=1)[:, None] / likelihoods) * 255 / 31.75)
    assert (read_costs(likelihoods, decoder) == reads).all()
    least = np.full((4, q), np.inf)
    for word in product(range(q), repeat=4):
        if not code.syndrome(np.array(word)).any():
            least[range(4), word] = np.minimum(least[range(4), word], reads[range(4), word].sum())
    assert (next(reference_costs(code, likelihoods, decoder)).beliefs == least).all()


def test_the_simulator_gives_the_error_rate_of_real_codewords_where_ties_are_common():
    code, rng, p = mc.array_code(3, 7, q=4), np.random.default_rng(0), 0.07
    decoder = mc.Decoder("min-sum", "layered", iterations=10, bits=3)
    sent = random_codewords(code, 10_000, rng)
    read = sent ^ (rng.random((*sent.shape, 2)) < p) @ [1, 2]
    likelihoods = (p / (1 - p)) ** np.bitwise_count(read[..., None] ^ np.arange(4))
    result = mc.decode(code, likelihoods, decoder=decoder)
    errors = ((result.words != sent).any(axis=1) | ~result.converged).sum()
    point = mc.simulate(code, mc.BSC(p), decoder=decoder, max_frames=40_000, max_errors=10**6)
    assert errors > 500
    assert same_rate(errors, len(sent), point.frame_errors, point.frames)


def test_floor_agrees_with_plain_simulation():
    code, channel = mc.array_code(3, 7, q=4), mc.NLM(20_000)
    decoder = mc.Decoder("min-sum", "layered", iterations=10, scale=0.8, bits=5)
    estimate = mc.floor(code, channel, decoder=decoder, effort=0.05, max_frames=1)
    point = mc.simulate(code, channel, decoder=decoder, max_frames=10**7)
    assert point.frame_errors == 100
    assert estimate.fer_low < point.fer_high
    assert point.fer_low < estimate.fer_high

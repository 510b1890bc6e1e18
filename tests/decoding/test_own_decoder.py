import time

import numpy as np
import pytest
from scipy.stats import binom

import mdcodes as mc
from tests.helpers import plausible, same_rate

CODE = mc.array_code(3, 5)
MANY = {"max_frames": 3000, "max_errors": 10**6}


def hard_decisions(llr):
    return llr < 0


@pytest.mark.parametrize("q", [2, 4])
def test_our_decoder_as_a_function_gives_our_totals(q):
    code, decoder = mc.array_code(3, 5, q=q), mc.Decoder("sum-product", "layered", iterations=3)

    def function(received):
        return mc.decode(code, **{"llr" if q == 2 else "likelihoods": received}, decoder=decoder)

    own, ours = (
        mc.simulate(code, mc.AWGN(2), decoder=each, **MANY) for each in (function, decoder)
    )
    assert own.frame_errors > 100
    assert own.summary() == pytest.approx(ours.summary(), rel=0.01)


def test_a_decoder_gains_nothing_by_favouring_zero():
    cheat = mc.simulate(CODE, mc.AWGN(9), decoder=lambda llr: np.zeros(llr.shape), **MANY)
    assert cheat.fer > 0.99
    assert cheat.undetected_errors == cheat.frame_errors
    erasures = mc.Transitions([[0.7, 0.3, 0], [0, 0.3, 0.7]])
    point = mc.simulate(CODE, erasures, decoder=np.signbit, **MANY)
    assert point.ber == pytest.approx(0.15, rel=0.07)


def test_floor_finds_the_known_rate_of_bounded_distance_decoding():
    encoder = mc.Encoder(CODE)
    codewords = encoder.encode(np.arange(2**12)[:, None] >> np.arange(12) & 1) @ 2 ** np.arange(25)

    def correct_one_error(llr):
        flips = np.eye(26, 25, dtype=bool)
        near = np.isin(((llr < 0)[:, None] ^ flips) @ 2 ** np.arange(25), codewords)
        return (llr < 0) ^ flips[near.argmax(axis=1)] & near.any(axis=1)[:, None]

    estimate = mc.floor(CODE, mc.BSC(1e-6), decoder=correct_one_error, effort=0.01)
    assert estimate.fer == pytest.approx(binom.sf(1, 25, 1e-6), rel=0.35, abs=0)


def test_calls_come_one_at_a_time_and_repeat_on_any_number_of_workers():
    inside = []

    def careless(llr):
        inside.append(llr)
        time.sleep(0.002)
        assert len(inside) == 1
        return inside.pop() < 0

    many = mc.simulate(CODE, mc.BSC(0.01), decoder=careless, workers=4, **MANY)
    assert many.tally == mc.simulate(CODE, mc.BSC(0.01), decoder=careless, workers=1, **MANY).tally
    assert plausible(many.frame_errors, many.frames, 1 - 0.99**25)


def test_the_package_ldpc_decodes_as_our_min_sum_does():
    pytest.importorskip("ldpc")
    from examples.ldpc_decoder import ldpc_min_sum

    code, options = mc.array_code(3, 11), {"max_frames": 1500, "max_errors": 10**6}
    decoders = ldpc_min_sum(code, 0.75, 20), mc.Decoder("min-sum", scale=0.75, iterations=20)
    theirs, ours = (mc.simulate(code, mc.AWGN(3), decoder=each, **options) for each in decoders)
    assert ours.frame_errors > 100
    assert abs(theirs.frame_errors - ours.frame_errors) <= 2
    assert same_rate(theirs.undetected_errors, 1500, ours.undetected_errors, 1500)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda llr: llr, "integers from 0 to 1"),
        (lambda llr: None, "shape"),
        (lambda llr: llr[:, 1:] < 0, "shape"),
        (lambda llr: [[0], [0, 1]], "unequal lengths"),
        (lambda llr: (llr < 0, 7), "one number of iterations for each frame"),
    ],
)
def test_a_wrong_answer_is_named(function, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.simulate(CODE, mc.AWGN(3), decoder=function)


def test_a_results_file_needs_a_name(tmp_path):
    with pytest.raises(mc.InputError, match="name"):
        mc.simulate(CODE, mc.AWGN(3), decoder=hard_decisions, results=tmp_path / "r.csv")

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdcodes as mc
from mdcodes.decoding.kernels.llrs import number_type
from mdcodes.decoding.reference import reference_steps
from mdcodes.runtime.simd import VECTOR_BYTES
from tests.decoding.test_circulants import layered, on_any_size, qc_code
from tests.decoding.test_costs import check_costs_on_this_width
from tests.helpers import (
    SCHEDULES,
    flat_codes,
    generators,
    min_sums,
    noisy_llr,
    random_codewords,
    same_rate,
    tanner_code,
    uneven_code,
)


def assert_as_the_reference(code, llr, decoder):
    result = mc.decode(code, llr=llr, decoder=decoder)
    step = decoder.saturation / (2 ** (decoder.bits - 1) - 1) if decoder.bits else 1
    for at in range(0, len(llr), 9):
        steps = list(reference_steps(code, llr[at], decoder))
        assert result.iterations[at] == len(steps)
        assert (result.words[at] == steps[-1].word).all()
        assert (result.llr[at] == (steps[-1].beliefs * step).astype(np.float32)).all()


@pytest.mark.filterwarnings("ignore:a frame did not converge")
@pytest.mark.filterwarnings("ignore:.* changes no answer")
@settings(max_examples=80)
@given(min_sums(), st.none() | flat_codes(), generators)
def test_min_sum_equals_its_reference_bit_for_bit(decoder, code, rng):
    code = code or uneven_code(rng)
    llr = noisy_llr(code, 82, 0.8, rng) * rng.choice([0.5, 1, 6], (82, 1))
    assert_as_the_reference(code, llr.astype(np.float32), decoder)


@pytest.mark.filterwarnings("ignore:a frame did not converge")
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_beliefs_past_the_range_of_their_lanes_are_exact(schedule):
    code, rng = mc.array_code(4, 7), np.random.default_rng(0)
    decoder = mc.Decoder("min-sum", schedule, iterations=4, bits=6, clip=31)
    llr = noisy_llr(code, 82, 0.5, rng) * 8
    assert number_type(code, decoder) is np.int8
    beliefs = mc.decode(code, llr=llr, decoder=decoder).llr
    assert (beliefs.min(), beliefs.max()) == (-155, 155)
    assert_as_the_reference(code, llr.astype(np.float32), decoder)


def check_this_width():
    rng, code = np.random.default_rng(0), tanner_code()
    for options in ({"bits": 5}, {"bits": 6, "belief_bits": 7}, {"bits": 8, "offset": 0.5}):
        for schedule in ["layered", "flooding"][: 2 - ("belief_bits" in options)]:
            decoder = mc.Decoder("min-sum", schedule, iterations=6, scale=0.9, **options)
            assert_as_the_reference(code, noisy_llr(code, 154, 0.75, rng), decoder)
    check_costs_on_this_width()
    if VECTOR_BYTES > 16:
        with on_any_size():
            code = qc_code(100, rng)
            assert_as_the_reference(code, noisy_llr(code, 10, 0.75, rng), layered(bits=5))
    return VECTOR_BYTES


@pytest.mark.parametrize(
    "width", [pytest.param(16, marks=pytest.mark.long), *sorted({32, 64} - {VECTOR_BYTES})]
)
def test_integers_equal_their_reference_on_the_other_vector_widths(width):
    script = "from tests.decoding.test_llr_decoders import *; print(check_this_width())"
    run = subprocess.run(
        [sys.executable, "-c", script],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"MDCODES_VECTOR_BYTES": str(width)},
        capture_output=True,
        text=True,
    )
    assert run.stdout.split() == [str(width)], run.stderr


def test_one_row_worked_by_hand():
    """Reads are 3, −7, 5 and 1, and the answer sizes of 1 and 3 are 0 and 2."""
    decoder = mc.Decoder("min-sum", scale=0.75, offset=0.5, bits=4, clip=7, iterations=1)
    result = mc.decode(mc.from_matrix([[1, 1, 1, 1]]), llr=[2.5, -40, 5.4, 0.6], decoder=decoder)
    assert (result.llr.tolist(), result.converged) == ([3, -7, 5, -1], True)


@pytest.mark.filterwarnings("ignore:a frame did not converge")
@given(
    SCHEDULES, st.sampled_from([1, 5, 30, 1e4, 1e12]), st.sampled_from([20, 90, 1e30]), generators
)
def test_sum_product_is_accurate_at_any_size(schedule, size, clip, rng):
    code, decoder = tanner_code(), mc.Decoder("sum-product", schedule, clip=clip, iterations=2)
    llr = (noisy_llr(code, 1, 0.9, rng)[0] * size * rng.choice([0.1, 1], code.n)).astype(np.float32)
    plain = list(reference_steps(code, llr, decoder))[-1].beliefs
    assert mc.decode(code, llr=llr, decoder=decoder).llr == pytest.approx(plain, abs=2e-5 * size)


def test_sum_product_takes_long_rows_and_equal_sizes():
    code, decoder = mc.from_matrix(np.ones((1, 400), int)), mc.Decoder(clip=1e4, iterations=1)
    for size in (0.01, 5, 13, 500):
        llr = np.where(np.arange(400), size, -size)
        (step,) = reference_steps(code, llr, decoder)
        assert mc.decode(code, llr=llr, decoder=decoder).llr == pytest.approx(
            step.beliefs, abs=1e-3
        )


@pytest.mark.parametrize("options", [{}, {"bits": 3}])
def test_the_simulator_gives_the_error_rate_of_real_codewords_where_ties_are_common(options):
    code, rng, p = tanner_code(), np.random.default_rng(0), 0.06
    decoder = mc.Decoder("min-sum", "layered", iterations=10, **options)
    sent = random_codewords(code, 20_000, rng)
    llr = np.where(sent ^ (rng.random(sent.shape) < p), -1, 1) * np.log((1 - p) / p)
    errors = (mc.decode(code, llr=llr, decoder=decoder).words != sent).any(axis=1).sum()
    point = mc.simulate(code, mc.BSC(p), decoder=decoder, max_frames=60_000, max_errors=10**6)
    assert errors > 500
    assert same_rate(errors, len(sent), point.frame_errors, point.frames)


@pytest.mark.parametrize("channel", [mc.AWGN(2), mc.NLM(90_000)])
def test_both_forms_of_sum_product_meet_the_same_noise(channel):
    code = tanner_code()
    code = mc.Code(code.m, code.n, code.rows, code.columns, code.values, punctured=[3, 40])
    options = {"max_frames": 4000, "max_errors": 10**6, "iterations": 8}
    usual, wide = (
        mc.simulate(code, channel, decoder=mc.Decoder(clip=c), **options) for c in (17, 18)
    )
    assert usual.frame_errors > 100
    assert abs(usual.frame_errors - wide.frame_errors) <= 2


@pytest.mark.parametrize(
    ("name", "options", "db", "errors", "frames"),
    [
        (
            "wimax_576_288",
            {"schedule": "layered", "scale": 0.825, "iterations": 100},
            2.25,
            100,
            28511,
        ),
        ("ieee8023an_2048", {"scale": 0.5, "iterations": 30}, 3.5, 120, 1594),
    ],
)
def test_min_sum_gives_the_published_error_rates(shared, name, options, db, errors, frames):
    code, decoder = mc.load(shared / "matrices" / f"{name}.alist"), mc.Decoder("min-sum", **options)
    point = mc.simulate(code, mc.AWGN(db), decoder=decoder, max_errors=300)
    assert same_rate(errors, frames, point.frame_errors, point.frames)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("simulate binary.json --decoder minsum", "sum-product or min-sum, not 'minsum'"),
        ("simulate binary.json --schedule serial", "flooding or layered"),
        ("simulate binary.json --bits 6", "bits goes with min-sum"),
        ("simulate binary.json --decoder min-sum --bits 9", "from 3 to 8"),
        ("simulate binary.json --decoder min-sum --scale nan", "scale must be"),
        ("simulate binary.json --decoder min-sum --bits 3 --offset 6", "leaves no message"),
        ("simulate binary.json --decoder min-sum --bits 4 --belief-bits 6", "layered"),
        ("simulate binary.json --schedule layered --iterations 0", "iterations must be"),
        ("floor binary.json --window 3", "needs an SC or MD-SC code"),
        ("floor gf4.json --clip 30", "at most 17.3"),
        ("vectors binary.json --decoder min-sum -o v.json", "integer min-sum"),
        ("vectors binary.json --decoder min-sum --bits 4 -o binary.json", "also an input"),
    ],
)
def test_a_decoder_that_does_not_fit_is_refused(cli, command, cause):
    mc.save(mc.array_code(3, 5), "binary.json")
    mc.save(mc.array_code(3, 5, q=4), "gf4.json")
    run = cli(command, "--ebn0 3")
    assert run.status == 2
    assert cause in run.err

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import mdcodes as mc
from mdcodes.channels.axis import Axis
from mdcodes.floors.operating_point import MOST_POINTS, Curve
from tests.floors.enumeration import enumerated_fer
from tests.floors.test_floor import CODE, QUICK, SAMPLE
from tests.helpers import generators


@cache
def sample():
    return mc.read_estimates(SAMPLE)[0]


def searched(start, target, rate, width=1.2, decoder=None, **verdict):
    """The search on a curve that is given by a formula, and the points that it asked for."""
    axis, estimates, x = Axis.of(start), [], start.position()[1]
    while x is not None and len(estimates) <= MOST_POINTS:
        fer, setting = min(rate(x), 1), replace(sample().setting, unit=axis.unit, x=x)
        ends = {"fer": fer, "fer_low": fer / width, "fer_high": min(1, fer * width) or 1e-150}
        estimates.append(replace(sample(), setting=setting, **ends, **verdict))
        x = Curve(axis, target, estimates).next_position(decoder)
    return Curve(axis, target, estimates).answer()


def waterfall_and_floor(db):
    snr = 10 ** (db / 10)
    return math.erfc(12 * (snr - 1.5)) + 1e-2 * math.erfc(math.sqrt(4 * snr))


@given(st.floats(-5, 12), st.floats(-20, -1), generators)
def test_it_closes_in_from_any_start_on_a_curve_with_a_knee(start, decades, rng):
    def rate(db):
        return waterfall_and_floor(db) * rng.uniform(1 / 1.15, 1.15)

    target = 10**decades
    found = searched(mc.AWGN(start), target, rate)
    assert (found.trusted, found.monotone) == (True, True)
    assert found.x_low < brentq(lambda db: waterfall_and_floor(db) - target, 0, 12) < found.x_high
    assert found.x_low < found.x < found.x_high
    ends = waterfall_and_floor(found.x_low) / waterfall_and_floor(found.x_high)
    assert ends < 6 or found.x_high - found.x_low < 0.03
    assert waterfall_and_floor(found.x) == pytest.approx(target, rel=0.5, abs=0)
    assert len(found.estimates) <= MOST_POINTS  # so it ended by itself


def test_a_floor_takes_few_points():
    found = searched(mc.BSC(1e-3), 1e-15, lambda p: 2000 * p**5)
    assert found.x == pytest.approx((1e-15 / 2000) ** 0.2, rel=1e-3)
    assert len(found.estimates) <= 6


def test_a_rise_past_a_rounding_of_the_llr_is_looked_for():
    """With 5 bits, the LLR of the BSC rounds to 6 below a crossover of 1 / (1 + e^5.5)."""
    edge, decoder = 1 / (1 + math.exp(5.5)), mc.Decoder("min-sum", bits=5)

    def rate(p):
        return 1e-12 * (p / 0.005) ** 5 * (30 if p < edge else 1)

    assert searched(mc.BSC(0.008), 1e-12, rate).x == pytest.approx(0.005, rel=0.01)
    with pytest.warns(mc.InputWarning, match="not monotone"):
        found = searched(mc.BSC(0.008), 1e-12, rate, decoder=decoder)
    assert found.x == pytest.approx(0.005 / 30**0.2, rel=0.01)
    assert not found.monotone


def test_a_steep_curve_is_not_overshot():
    """As that of a code of 110000 bits, which falls a decade in 1.5% of the crossover."""
    starts = [
        searched(mc.BSC(p), 1, lambda x: 1e-12 * (x / 0.0056) ** 150) for p in (56e-4, 565e-5)
    ]
    estimates = [
        next(e for e in each.estimates if e.setting.x in (56e-4, 565e-5)) for each in starts
    ]
    x = Curve(Axis.of(mc.BSC(0.0056)), 1e-12, estimates).next_position(None)
    assert 0.3 < (x / 0.0056) ** 150 < 0.8


def test_a_jump_over_the_rate_is_bracketed_closely():
    found = searched(mc.AWGN(3), 1e-9, lambda db: 1e-6 if db < 4.321 else 1e-12)
    assert found.x_high - 0.03 < found.x_low < 4.321 <= found.x_high


@pytest.mark.parametrize(("fer", "reason"), [(1e-3, "clearly below"), (1e-20, "clearly above")])
def test_a_rate_that_the_channel_never_gives_is_not_reached(fer, reason):
    found = searched(mc.NLM(20_000), 1e-9, lambda _: fer)
    assert (found.x, found.x_low, found.channel, found.trusted) == (None, None, None, False)
    assert reason in found.reason
    assert {each.setting.x for each in found.estimates} & {0, 90_000}


def test_a_lower_bound_cannot_show_that_the_rate_is_met():
    verdict = {"trusted": False, "lower_bound": True, "reason": "a lower bound"}
    found = searched(mc.BSC(1e-3), 1e-15, lambda p: 2000 * p**5, **verdict)
    assert not found.trusted
    assert f"crossover {found.x_low:g} is not trusted" in found.reason


def test_the_interval_holds_the_point_that_enumeration_gives(tmp_path, monkeypatch):
    options = {"fer": 1e-9, "results": tmp_path / "r.csv", **QUICK}
    found = mc.operating_point(CODE, mc.BSC(1e-3), **options)
    low, at, high = (enumerated_fer(CODE, p, 4)[0] for p in (found.x_low, found.x, found.x_high))
    assert 2e-10 < low < 1e-9 < high < 5e-9
    assert at == pytest.approx(1e-9, rel=0.2)
    assert found.channel == mc.BSC(found.x)
    assert sorted(mc.read_estimates(options["results"]), key=lambda e: e.fer) == [*found.estimates]
    monkeypatch.setattr("mdcodes.floors.run.save_estimate", None)  # no full point is run again
    assert mc.operating_point(CODE, mc.BSC(1e-3), **options) == found


@pytest.mark.parametrize("channel", [mc.NLM(1000), mc.AWGN(esn0_db=1)])
def test_an_axis_keeps_every_copy_within_the_model(channel):
    axis = Axis.of(mc.CopyOffsets(channel, [-3.14159265, 0, 2.7182818]))
    ends = [axis.at(axis.position(noise)) for noise in (-np.inf, np.inf)]
    assert [each.offsets for each in ends] == [axis.channel.offsets] * 2
    assert axis.noise(ends[0].position()[1]) == axis.quietest < axis.noisiest


@pytest.mark.parametrize(
    ("channel", "rates", "cause"),
    [
        (mc.BSC(0.1), {}, "exactly one of fer, uber and user_uber"),
        (mc.BSC(0.1), {"uber": 1e-9, "user_uber": 1e-9}, "exactly one of"),
        (mc.BSC(0.1), {"fer": 0}, "the frame error rate must"),
        ([mc.BSC(0.1), mc.BEC(0.1)], {"fer": 1e-9}, "position alone"),
        ([mc.BSC(0.1), mc.AWGN(3)], {"fer": 1e-9}, "position alone"),
        ([], {"fer": 1e-9}, "start from"),
        (mc.Transitions([[0.9, 0.1], [0.1, 0.9]]), {"fer": 1e-9}, "made noisier"),
    ],
)
def test_bad_requests_are_refused(channel, rates, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.operating_point(CODE, channel, **rates)


def test_the_command_needs_only_the_kind_of_channel(cli):
    mc.save(CODE, "code.json")
    command = "floor code.json --model parnell --solve-uber 1e-9 --effort 0.01 --results r.csv"
    found = cli(command, "--json").json["operating_point"]
    assert (found["fer"], found["uber"], found["pe_cycles"]) == (4096e-9, 1e-9, found["x"])
    assert found["rber_low"] < found["rber"] < found["rber_high"]
    point = mc.simulate(CODE, mc.NLM(found["x"], model="parnell"), max_frames=10**7, max_errors=30)
    assert point.fer_low / 1.3 < 4096e-9 < 1.3 * point.fer_high
    assert f"paper's UBER of 1e-09, is reached at P/E {found['x']:g}, between" in cli(command).out
    assert "needs --channel" in cli("floor code.json --solve-fer 1e-9").err
    assert "exactly one of --pe" in cli("floor code.json --channel awgn").err
    assert "--solve-fer" in cli("floor code.json --ebn0 4 --solve-uber 1e-9 --solve-fer 0.1").err

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import mdcodes as mc
from mdcodes.simulation.batch import run_batch
from mdcodes.simulation.profile import LARGE, Stuck, classify
from mdcodes.simulation.runner import make_experiment
from mdcodes.simulation.statistics import count_iterations, interval
from tests.helpers import plausible, same_rate, tanner_code

REPETITION = mc.from_matrix([[1, 1, 0], [0, 1, 1]])
MANY = 10**9


def test_a_repetition_code_has_its_closed_form_error_rates():
    Q = stats.norm.sf
    punctured = replace(REPETITION, punctured=[1])
    for code, channel, rate in (
        (REPETITION, mc.AWGN(ebn0_db=3), Q(np.sqrt(2 * 10**0.3))),
        (REPETITION, mc.AWGN(esn0_db=-2), Q(np.sqrt(6 * 10**-0.2))),
        (punctured, mc.AWGN(esn0_db=-2), Q(np.sqrt(4 * 10**-0.2))),
        (punctured, mc.AWGN(ebn0_db=3), Q(np.sqrt(2 * 10**0.3))),
    ):
        point = mc.simulate(code, channel, max_frames=40000, max_errors=MANY)
        assert point.frames == 40000
        assert plausible(point.frame_errors, point.frames, rate)
        assert point.undetected_errors == point.frame_errors
        assert point.ber == point.ser == pytest.approx(point.fer)


def test_without_checks_the_errors_are_the_channels():
    point = mc.simulate(
        mc.from_matrix([[0] * 10], q=4), mc.BSC(0.02), max_frames=5000, max_errors=MANY
    )
    assert plausible(point.tally.bit_errors, 20 * 5000, 0.02)
    assert plausible(point.tally.symbol_errors, 10 * 5000, 1 - 0.98**2)
    assert plausible(point.frame_errors, 5000, 1 - 0.98**20)
    assert point.mean_iterations == 0


@pytest.mark.parametrize("q", [2, 4, 8])
def test_extreme_channels_on_nodes_of_degree_0_and_1(q):
    code = mc.from_matrix([[1, 0, 0, 0], [1, 1, 1, 0], [0, 0, 0, 0]], q)
    for channel in (mc.AWGN(60), mc.AWGN(400), mc.BSC(0)):
        assert mc.simulate(code, channel, max_frames=200).frame_errors == 0
    assert 0.5 < mc.simulate(code, mc.AWGN(-100), max_frames=200, max_errors=MANY).fer <= 1


def test_one_seed_gives_one_result_and_a_point_ends_on_its_last_error():
    code, channel = tanner_code(), mc.AWGN(2.5)
    one, many, other = (
        mc.simulate(code, channel, max_errors=60, seed=seed, workers=workers)
        for seed, workers in ((7, 1), (7, 5), (8, 1))
    )
    assert one == many != other
    failed = run_batch(make_experiment(code, channel, mc.Decoder(), 7), 0, 2 * one.frames).failed
    assert one.frames == failed[59] + 1
    assert mc.simulate(code, [mc.AWGN(1), channel], max_errors=60, seed=7)[1] == one
    assert sum(frames for _, frames in one.profile) == 60


def test_intervals_are_the_exact_binomial_ones():
    for errors, frames in ((0, 50), (1, 50), (50, 50), (100, 10**7)):
        exact = stats.binomtest(errors, frames).proportion_ci(method="exact")
        assert interval(errors, frames) == pytest.approx(tuple(exact), rel=1e-5, abs=0)


def test_failures_are_classified_by_their_absorbing_core():
    code = mc.array_code(3, 7)
    ((_, _, name), sets), *_ = mc.count(code, classes=[(4, 2)], instances=True).instances.items()
    assert classify(code, sets[0], 2) == Stuck(4, 2, 2, name)
    H = code.to_numpy()
    stray = np.flatnonzero(H[H[:, sets[0]].any(axis=1)].sum(axis=0) <= 1)[0]
    assert classify(code, np.append(sets[0], stray), 5).uas_class == (4, 2)
    assert classify(code, sets[0][:1], 3) == Stuck(1, 3)
    assert classify(code, sets[0][:0], 0) == LARGE


def test_the_tanner_codes_floor_is_its_8_2_sets():
    """They are known to dominate it, along with the (10, 2) sets that contain them."""
    point = mc.simulate(tanner_code(), mc.AWGN(4.5), max_errors=40, max_frames=5_000_000)
    assert mc.failures_by_class([point]).most_common(1)[0][0] in [(8, 2), (10, 2)]


def test_the_reference_flash_code(shared):
    code = mc.load(shared / "reference/flash_sc_gf4.alist")
    for cycles, errors, frames in ((28000, 2005, 10073), (25000, 2002, 82647)):
        point = mc.simulate(code, mc.NLM(cycles), max_errors=600)
        assert same_rate(errors, frames, point.frame_errors, point.frames)


def test_the_wimax_waterfall(shared):
    code = mc.load(shared / "matrices/wimax_576_288.alist")
    for theirs in json.loads((shared / "matrices/error_rates.json").read_text())[0]["points"][
        4:11:2
    ]:
        point = mc.simulate(code, mc.AWGN(theirs["ebn0_db"]), iterations=100)
        assert same_rate(theirs["frame_errors"], theirs["frames"], point.frame_errors, point.frames)


def test_the_percentiles_are_those_of_the_frames_iterations():
    code, channel, frames = mc.array_code(3, 7), mc.AWGN(5), 30_000
    point = mc.simulate(code, channel, max_frames=frames, max_errors=frames)
    spent = mc.decode(code, mc.noisy_frames(code, channel, frames)).iterations
    for percent in (0, 50, 99, 99.9, 99.99, 100):
        expected = np.quantile(spent, percent / 100, method="inverted_cdf")
        assert point.iteration_percentile(percent) == expected
    assert point.iteration_percentile(99.999) is None
    assert count_iterations(np.array([255, 257, 258, 99_999])) == {255: 1, 258: 2, 100_352: 1}


def test_the_two_ubers_on_any_channel(cli):
    mc.save(mc.array_code(3, 7, q=4), "code.json")
    k = cli("info code.json --json").json["k"]
    for command in ("simulate", "floor --effort 0.01"):
        (point,) = cli(command, "code.json --crossover 0.05 --results r.csv --json").json["points"]
        assert (point["user_uber"], point["paper_uber"]) == (
            point["fer"] / (2 * k),
            point["fer"] / 4096,
        )
    (axes,) = mc.plot(mc.read_estimates("r.csv"), y="user_uber").axes
    assert axes.lines[0].get_ydata() == [point["user_uber"]]

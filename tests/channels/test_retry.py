"""Retries on the same cells, against a controller that is written from their definition."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize

import mdcodes as mc
from mdcodes.channels.flash.tlc import DEVIATIONS, MEANS
from mdcodes.channels.law import stages_of
from tests.helpers import plausible, random_codewords, same_rate

pytestmark = pytest.mark.filterwarnings("ignore:the model cai is fitted")

PAGE = np.array([1, 1, 0, 0, 1, 1, 0, 0])
MEAN, DEVIATION = np.array(MEANS[-1]), np.array(DEVIATIONS[-1])
STALE = [97.3, 223.6, 350.6]  # the reads of the first day
SOFT = [105, 113, 216, 232, 342, 358]
DECODER = mc.Decoder("min-sum", "layered", scale=0.75, bits=5, iterations=8)
CODE = mc.array_code(3, 17)


def chances(thresholds):
    below = stats.norm.cdf(np.r_[-np.inf, thresholds, np.inf], MEAN[:, None], DEVIATION[:, None])
    return np.array([np.diff(below)[bit == PAGE].mean(axis=0) for bit in (0, 1)])


def test_a_controller_that_reads_real_voltages_again_has_the_same_rates():
    rng, frames, table = np.random.default_rng(0), 20_000, [-3, 4, -4, 3]
    sent = random_codewords(CODE, frames, rng)
    levels = np.array([np.flatnonzero(bit == PAGE) for bit in (0, 1)])
    level = levels[sent, rng.integers(0, 4, sent.shape)]
    voltages, finer = rng.normal(MEAN[level], DEVIATION[level]), sorted(STALE + SOFT)
    hard = mc.decode(CODE, llr=np.take(table, np.digitize(voltages, STALE)), decoder=DECODER)
    again, true = ~hard.converged, -np.diff(np.log(chances(finer)), axis=0)[0]
    soft = mc.decode(CODE, llr=true[np.digitize(voltages[again], finer)], decoder=DECODER)
    errors = (hard.words != sent)[~again].any(axis=1).sum()
    errors += (soft.words != sent[again]).any(axis=1).sum()

    channel = mc.TLC(365, page=1, read_at=STALE, llrs=table, retry=[mc.Retry(read_at=SOFT)])
    point = mc.simulate(CODE, channel, decoder=DECODER, max_frames=200_000, max_errors=10**6)
    assert errors > 100
    assert same_rate(errors, frames, point.frame_errors, point.frames)
    assert same_rate(again.sum(), frames, point.tally.reached[1], point.frames)
    spent = hard.iterations.sum() + soft.iterations.sum()
    assert point.mean_iterations == pytest.approx(spent / frames, rel=0.03)
    # Fresh cells for the retry would fail far less often.
    alone = mc.simulate(CODE, channel.readings[1], decoder=DECODER, max_errors=300)
    assert point.fer > 1.5 * point.reached[1] * alone.fer


@pytest.mark.parametrize("q", [2, 4])
def test_the_frames_of_each_stage_give_the_very_totals(q):
    code = mc.array_code(3, 11, q=q)
    channel = mc.CopyOffsets(
        mc.TLC(30_000, retry=[1, 2], llrs_at=90), [0] * 11, [0, 1, 2] * 3 + [1, 1]
    )
    point = mc.simulate(code, channel, decoder=DECODER, max_frames=3000, max_errors=10**6)
    left, reached, spent, errors = np.arange(3000), [], np.zeros(3000, int), 0
    for stage in range(3):
        frames = mc.noisy_frames(code, channel, 3000, stage=stage)[left]
        result = mc.decode(code, frames, decoder=DECODER)
        reached.append(len(left))
        spent[left] += result.iterations
        errors += (result.words.any(axis=1) & (result.converged | (stage == 2))).sum()
        left = left[~result.converged]
    assert reached[2] > 0
    # `decode` goes on while a symbol is left to a tie, where a simulation counts an error.
    assert point.tally.reached == pytest.approx(reached, abs=q - 2)
    assert point.frame_errors == pytest.approx(errors, abs=q - 2)
    assert point.iteration_percentile(99) == np.quantile(spent, 0.99, method="inverted_cdf")


def test_soft_bits_lie_on_both_sides_and_no_others_tell_more():
    hard, one, two = mc.TLC(365, page=1, retry=[1, 2]).readings
    assert (one.thresholds[1::3] == hard.thresholds).all()
    assert (two.thresholds.reshape(3, 7)[:, 1::2].ravel() == one.thresholds).all()

    def loss(added):
        table = chances(np.sort(np.r_[hard.thresholds, added]))
        return stats.entropy(table, axis=1).mean() - stats.entropy(table.mean(axis=0))

    best = minimize(loss, np.add.outer(hard.thresholds, [-5, 5]).ravel(), method="Powell")
    assert one.mutual_information == pytest.approx(-best.fun / np.log(2), abs=1e-6)


HARD_FIRST = mc.Transitions([[0.9, 0.08, 0.019, 0.001], [0.001, 0.019, 0.08, 0.9]], hard_first=True)


@pytest.mark.parametrize(
    ("code", "channel"),
    [(CODE, mc.TLC(200, page=1, llrs_at=7, retry=1)), (mc.array_code(3, 5), HARD_FIRST)],
)
def test_floor_agrees_with_plain_simulation_on_every_stage(code, channel):
    estimate = mc.floor(code, channel, decoder=DECODER, effort=0.05, max_frames=1)
    point = mc.simulate(code, channel, decoder=DECODER, max_frames=10**7, max_errors=150)
    assert point.frame_errors == 150
    assert estimate.fer_low < point.fer_high
    assert point.fer_low < estimate.fer_high
    assert estimate.reached == pytest.approx(point.reached, rel=0.25)


def test_a_hard_read_of_a_table_is_the_bsc():
    point = mc.simulate(CODE, HARD_FIRST, decoder=DECODER, max_frames=20_000, max_errors=10**6)
    bsc = mc.simulate(CODE, mc.BSC(0.02), decoder=DECODER, max_errors=20_000)
    noticed = (bsc.frame_errors - bsc.undetected_errors) / bsc.frames
    assert plausible(point.tally.reached[1], point.frames, noticed)


def test_the_threshold_is_that_of_the_last_retry():
    channel, code = mc.TLC(365, page=1, retry=1), mc.Regular(4, 80)
    found = mc.threshold(code, channel, effort=0.05)
    assert "last retry" in found.notes[-1]
    assert found.threshold > 3 * mc.threshold(code, channel.readings[0], effort=0.05).threshold


def test_each_retry_has_its_own_key_and_reaches_a_worker_whole(tmp_path):
    plain = mc.TLC(3000, page=1)
    retries = [(), 1, 2, [1, 2], [mc.Retry(read_at=SOFT)], [mc.Retry(llrs=[-3, 4, -4, 3])]]
    channels, path = [replace(plain, retry=each) for each in retries], tmp_path / "r.csv"
    points = mc.simulate(CODE, channels, max_frames=200, results=path)
    stored = mc.read_results(path)
    assert len(stored) == len(retries)
    assert [each.reached for each in stored] == [each.reached for each in points]
    assert len(stages_of(pickle.loads(pickle.dumps(channels[3].law(CODE))))) == 3


def test_the_flags_and_the_vectors(cli):
    mc.save(CODE, "code.json")
    flags = "--days 3000 --page 1 --retry-thresholds 100,230 --retry-llrs -5,-1,5,1,-5,5"
    flags += " --decoder min-sum --schedule layered --scale 0.75 --bits 5 --iterations 8"
    retry = mc.Retry(read_at=[100, 230], llrs=[-5, -1, 5, 1, -5, 5])
    point = mc.simulate(CODE, mc.TLC(3000, page=1, retry=[retry]), decoder=DECODER, max_frames=100)
    (shown,) = cli("simulate code.json --max-frames 100 --json", flags).json["points"]
    assert (shown["fer"], shown["reached"]) == (point.fer, [*point.reached])
    assert "retry 1" in cli("simulate code.json --max-frames 100", flags).out
    cli("vectors code.json --frames 100 -o v.json", flags)
    frames = json.loads(Path("v.json").read_text())["frames"]
    assert sum(len(each["retries"]) for each in frames) == point.tally.reached[1] > 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--days 30 --retry 2,1", "must ascend"),
        ("--days 30 --retry 0", "a retry needs"),
        ("--days 30 --retry 4", "in retry 1, the number of voltages"),
        ("--days 30 --page 0 --retry 1 --retry-llrs 1,2", "each of the 7 read regions"),
        ("--days 30 --retry 1,2 --retry-llrs 1,2", "once for each of the 2"),
        ("--days 30 --retry 1 --retry-thresholds 3", "either --retry or"),
        ("--days 30 --page 0,1 --retry-thresholds 3", "only from an age"),
        ("--days 30 --hard-first", "Flash takes --retry"),
        ("--ebn0 3 --retry 1", "does not go with --ebn0"),
    ],
)
def test_bad_flags_get_one_error(cli, flags, message):
    mc.save(mc.array_code(3, 5), "code.json")
    run = cli("simulate code.json", flags)
    assert (run.status, message in run.err) == (2, True), run.err

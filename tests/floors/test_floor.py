import json
import pickle
import shutil
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import mdcodes as mc
import mdtheory as mt
from mdcodes.codes.circulants import with_random_weights
from mdcodes.floors import preparation
from mdcodes.floors import run as steps
from mdcodes.floors.pilot_run import pilot_run
from mdcodes.floors.repeats import run_repeat
from mdcodes.floors.storage import save_estimate, save_evidence, stored_run
from mdcodes.floors.tuning import FLOOR_TUNING, METHOD_VERSION
from mdcodes.simulation.results import ResultsFile
from mdcodes.simulation.statistics import interval
from tests.floors.enumeration import enumerated_fer
from tests.helpers import random_matrix, tanner_code

CODE, QUICK = mc.array_code(3, 5), {"effort": 0.05}
SAMPLE = Path(__file__).parents[1] / "samples" / "estimate-1.csv"


@cache
def exact_fer(p, decoder=None):
    low, high = enumerated_fer(CODE, p, heaviest=5, decoder=decoder)
    assert high < 1.01 * low
    return low


def test_intervals_hold_the_rate_that_enumeration_gives():
    channels = [mc.BSC(p) for p in (3e-3, 1e-4, 1e-6)]
    estimates = [each for seed in range(3) for each in mc.floor(CODE, channels, seed=seed, **QUICK)]
    pairs = [(each, exact_fer(each.setting.x)) for each in estimates]
    assert all(each.trusted and 0.75 < each.fer / truth < 1.33 for each, truth in pairs)
    assert sum(each.fer_low <= truth <= each.fer_high for each, truth in pairs) >= 8


def test_they_hold_it_for_layered_integer_min_sum_too():
    decoder = mc.Decoder("min-sum", "layered", scale=0.75, bits=4)
    channels = [mc.BSC(p) for p in (3e-3, 1e-5)]
    runs = (mc.floor(CODE, channels, decoder=decoder, seed=seed, **QUICK) for seed in range(2))
    pairs = [(each, exact_fer(each.setting.x, decoder)) for run in runs for each in run]
    assert all(each.trusted and 0.75 < each.fer / truth < 1.33 for each, truth in pairs)
    assert sum(each.fer_low <= truth <= each.fer_high for each, truth in pairs) >= 3


def test_the_tanner_code_has_its_enumerated_floor_on_8_2_sets():
    estimate = mc.floor(tanner_code(), mc.BSC(1e-3), effort=0.15)
    assert estimate.trusted
    assert estimate.fer == pytest.approx(2.1e-12, rel=0.25, abs=0)
    assert estimate.causes[0][0].uas_class == (8, 2)
    own, noisier = estimate.checks
    assert (own.frame_errors, noisier.telling, noisier.agrees) == (0, True, True)


def test_a_rate_just_past_the_usual_check_gets_a_longer_one_and_frames_from_the_bulk(monkeypatch):
    plans = []
    monkeypatch.setattr(
        preparation, "pilot_run", lambda *a: plans.append(pilot_run(*a)) or plans[-1]
    )
    estimate = mc.floor(CODE, mc.BSC(3e-3), **QUICK)
    assert [(check.frame_errors, check.noise) for check in estimate.checks] == [(10, 1)]
    assert plans[0].experiment.proposal.bulk > 1
    plain = replace(plans[0], experiment=_with_bulk(plans[0].experiment, 1e9), bulk_draws=2_000_000)
    total = run_repeat(plain, np.random.SeedSequence(0), 0, METHOD_VERSION).total
    assert total == pytest.approx(exact_fer(3e-3), rel=0.3, abs=0)


def _with_bulk(tilted, bulk):
    return replace(tilted, proposal=replace(tilted.proposal, bulk=bulk))


def irregular(q=2):
    return mc.from_matrix(random_matrix(np.random.default_rng(1), 24, 45, (2, 3, 5), q), q)


def punctured():
    code = irregular()
    heavy = np.flatnonzero(code.column_weights == 5)[:3]
    return mc.Code(code.m, code.n, code.rows, code.columns, code.values, punctured=heavy)


@pytest.mark.parametrize(
    ("make_code", "channel"),
    [
        (punctured, mc.AWGN(esn0_db=3)),
        (irregular, mc.NLM(24_000, model="parnell")),
        (irregular, mc.Transitions([[0.85, 0.15, 0], [0, 0.15, 0.85]])),
        (lambda: irregular(8), mc.NLM(30_000, model="parnell")),
        (lambda: with_random_weights(CODE, 4, 0), mc.NLM(28_000, model="parnell")),
        (lambda: mc.couple(CODE, 3), mc.CopyOffsets(mc.AWGN(esn0_db=4), [0, 0, -1.5])),
    ],
)
def test_it_agrees_with_plain_simulation(make_code, channel):
    code = make_code()
    estimate = mc.floor(code, channel, effort=0.1)
    point = mc.simulate(code, channel, max_errors=300, max_frames=5_000_000, seed=1)
    assert point.frame_errors > 100
    assert 0.7 < estimate.fer / point.fer < 1.4


def test_any_number_of_workers_gives_one_result():
    one, three = (mc.floor(CODE, mc.AWGN(7), workers=workers, **QUICK) for workers in (1, 3))
    assert one == three != mc.floor(CODE, mc.AWGN(7), seed=1, **QUICK)


def test_a_run_that_is_stopped_resumes_to_the_same_result(tmp_path, monkeypatch):
    monkeypatch.setattr(steps, "SAVE_SECONDS", 0)
    options, repeats = {"results": tmp_path / "r.csv", **QUICK}, []

    def stop_once(step, done):
        repeats.extend([done] * step.endswith("repeats"))
        if len(repeats) == 6 and step.endswith("repeats"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mc.floor(CODE, mc.AWGN(5), progress=stop_once, **options)
    assert mc.read_estimates(options["results"]) == []
    resumed = mc.floor(CODE, mc.AWGN(5), progress=stop_once, **options)
    assert resumed == mc.floor(CODE, mc.AWGN(5), **QUICK)
    assert len(repeats) == resumed.repeats + 1
    monkeypatch.setattr(preparation, "pilot_run", None)
    assert (
        [mc.floor(CODE, mc.AWGN(5), **options)]
        == [resumed]
        == mc.read_estimates(options["results"])
    )


@pytest.mark.parametrize("name", ["results-1.csv", "results-2.csv"])
def test_estimates_leave_the_counted_totals_alone(tmp_path, name):
    path = shutil.copy(SAMPLE.with_name(name), tmp_path)
    mc.simulate(CODE, mc.AWGN(5), max_errors=5, results=path)
    before = mc.read_results(path)
    estimate = mc.floor(CODE, mc.AWGN(5), results=path, **QUICK)
    assert (mc.read_results(path), mc.read_estimates(path)) == (before, [estimate])


def test_stored_estimates_of_version_1_open():
    (estimate,) = mc.read_estimates(SAMPLE)
    assert (estimate.setting.x, estimate.trusted, len(estimate.checks)) == (1e-5, True, 2)
    assert estimate.fer == pytest.approx(exact_fer(1e-5), rel=0.2, abs=0)
    assert estimate.worst_sets[0].stuck in dict(estimate.causes)
    assert mc.read_results(SAMPLE) == []


def test_what_was_searched_is_stored_with_an_estimate():
    (estimate,) = mc.read_estimates(SAMPLE.with_name("estimate-1-searched.csv"))
    assert any(a >= 4 and b >= 2 for a, b in estimate.searched.leafless)
    assert 0 < estimate.at_least < exact_fer(1e-5)
    assert mc.read_estimates(SAMPLE)[0].searched is None


@pytest.mark.parametrize("name", ["1", "1-unfinished", "1-searched"])
def test_what_is_stored_is_written_again_letter_for_letter(tmp_path, monkeypatch, name):
    old = ResultsFile(SAMPLE.with_name(f"estimate-{name}.csv"), writing=False)
    new, (setting, seed, text) = ResultsFile(tmp_path / "new.csv"), old.estimates[-1]
    monkeypatch.setattr("mdcodes.floors.storage.METHOD_VERSION", json.loads(text)["method"])
    run = stored_run(old, setting, seed, effort := json.loads(text)["effort"])
    if isinstance(run, mc.Estimate):
        save_estimate(new, run)
    else:
        save_evidence(new, setting, seed, effort, run)
    assert ResultsFile(new.path).estimates == [(setting, seed, text)]


def test_an_older_estimate_is_marked_and_gives_way_to_a_new_one(cli):
    (old,), path = mc.read_estimates(SAMPLE), shutil.copy(SAMPLE, "r.csv")
    assert (old.method, old.older, "older=True" in repr(old)) == (1, True, True)
    assert cli("plot r.csv -o r.png --json").json["estimates"][0]["older"]
    (axes,) = mc.plot([old]).axes
    assert "(older estimates)" in axes.get_legend().get_texts()[0].get_text()
    new = mc.floor(CODE, mc.BSC(1e-5), effort=old.effort / 2, results=path)
    assert mc.read_estimates([path, SAMPLE]) == [new]
    assert not new.older


def stored_with(path, *changes):
    """The sample's estimate once for each change of its seed, its method or its fields."""
    file, (setting, _, text) = ResultsFile(path), ResultsFile(SAMPLE, writing=False).estimates[-1]
    for seed, (fer, change) in enumerate(changes):
        rates = {"fer": fer, "fer_low": fer / 1.2, "fer_high": fer * 1.2}
        file.append_estimate(setting, seed, json.dumps(json.loads(text) | rates | change))
    return path


def test_stored_estimates_that_disagree_give_a_warning_and_the_higher(tmp_path):
    path = stored_with(tmp_path / "r.csv", (5e-12, {"effort": 0.1}), (1e-15, {"effort": 1}))
    with pytest.warns(mc.InputWarning, match=r"disagree: 5.00e-12 \(seed 0, effort 0.1\) and 1.00"):
        assert mc.read_estimates(path)[0].fer == 5e-12


@pytest.mark.parametrize(
    "changes",
    [
        [(1e-9, {"effort": 2}), (1.3e-9, {"effort": 1})],
        [(1.3e-9, {}), (1e-9, {})],
        [(1e-9, {"effort": 1}), (1e-15, {"effort": 2, "trusted": False, "lower_bound": True})],
        [(1e-9, {"effort": 0.1, "method": 2}), (1e-6, {"effort": 9, "method": 1})],
    ],
)
def test_a_point_shows_its_best_estimate_of_the_newest_method(tmp_path, changes):
    assert [e.fer for e in mc.read_estimates(stored_with(tmp_path / "r.csv", *changes))] == [1e-9]


def test_a_worst_set_goes_straight_to_savings_count_and_design(tmp_path):
    (pattern, *_) = mc.floor(CODE, mc.BSC(1e-5), results=tmp_path / "r.csv", **QUICK).worst_sets
    (stored, *_) = mc.read_estimates(tmp_path / "r.csv")[0].worst_sets
    (old, *_), (uas,) = mc.read_estimates(SAMPLE)[0].worst_sets, mt.catalog(3, 4, 2)
    with pytest.raises(mc.InputError, match="in_code"):
        mt.savings(old)
    for each in (pattern, stored, old.in_code(CODE), pickle.loads(pickle.dumps(pattern))):
        assert mt.savings(each, 3).exact == mt.savings(uas, 3).exact
        assert mc.count(CODE, structure=each) == mc.count(CODE, classes=[(4, 2)])
    by_class = mc.design(CODE, 3, [(4, 2)], method="random")
    for targets in (pattern, [pattern]):
        assert mc.design(CODE, 3, targets, method="random").after == by_class.after


def test_a_pattern_keeps_nodes_that_are_not_absorbing_and_loses_its_leaves():
    code = mc.array_code(4, 7)
    census = mc.count(code, classes=[(5, 4)], leafless=True, instances=True)
    (kind, (columns, *_)), *_ = census.instances.items()
    H = code.to_numpy()
    load = H[:, columns].sum(axis=1)
    leaf = np.flatnonzero((load @ H == 1) & ~np.isin(np.arange(code.n), columns))[0]
    pattern = mc.ErrorPattern((*columns, leaf), (1,) * 6, mc.Stuck(6, 6), 1).in_code(code)
    assert not census.absorbing[5, 4]
    assert mc.count(code, structure=pattern).structures == {kind: census.structures[kind]}


def test_the_erasure_channel_has_the_floor_of_its_stopping_sets():
    sets = mc.distance(CODE, stopping=True)
    estimate = mc.floor(CODE, mc.BEC(1e-3), **QUICK)
    assert estimate.fer == pytest.approx(sets.count * 1e-3**sets.distance, rel=0.2, abs=0)


def test_a_tuning_that_is_passed_in_is_used():
    tuning = replace(FLOOR_TUNING, repeats=(4, 4), worst_sets=1, widest=1)
    estimate = mc.floor(CODE, mc.AWGN(4), _tuning=tuning, **QUICK)
    assert (estimate.repeats, len(estimate.worst_sets), estimate.trusted) == (4, 1, False)
    assert type(estimate.worst_sets[0]) is mc.ErrorPattern is mc.TrappingSet


def test_frames_are_saved_only_from_estimates_that_have_them(tmp_path):
    (stored,), path = mc.read_estimates(SAMPLE), tmp_path / "frames.npz"
    with_frames = replace(stored, failing_frames=np.ones((3, CODE.n, 2)))
    assert mc.save_frames(with_frames, path) == 3
    longer = replace(with_frames, setting=replace(stored.setting, n=50))
    for estimates, cause in (
        ([], "needs its"),
        ([stored, with_frames], "needs its"),
        ([with_frames, longer], "one code size"),
    ):
        with pytest.raises(mc.InputError, match=cause):
            mc.save_frames(estimates, path)
    with np.load(path) as saved:
        assert saved["point"].tolist() == [0, 0, 0]


def test_the_worst_sets_and_the_frames_are_what_they_claim():
    code = with_random_weights(CODE, 4, 0)
    estimate = mc.floor(code, mc.AWGN(7), frames=20, **QUICK)
    assert len(estimate.failing_frames) >= 15
    assert mc.decode(code, estimate.failing_frames).words.any(axis=1).all()
    assert estimate.worst_sets
    for columns, values, stuck, _ in estimate.worst_sets:
        word = np.zeros(code.n, int)
        word[list(columns)] = values
        assert (stuck.a, stuck.b) == (np.count_nonzero(word), np.count_nonzero(code.syndrome(word)))


def test_a_channel_without_noise_gets_only_a_bound():
    estimate = mc.floor(CODE, mc.BSC(0), max_frames=1000, **QUICK)
    assert (estimate.fer, estimate.trusted, estimate.fer_high) == (0, False, interval(0, 1000)[1])


def test_the_command_estimates_saves_frames_and_plots(cli):
    mc.save(CODE, "code.json")
    cli("simulate code.json --crossover 0.02 --results r.csv")
    run = "floor code.json --crossover 0.003,1e-5 --effort 0.05 --results r.csv"
    points = cli(run, "--save-frames f.npz --frames 5 --json").json["points"]
    assert all(p["trusted"] and p["fer_low"] < p["fer"] < p["fer_high"] for p in points)
    assert points[1]["searched"]["leafless"][0]["max_a"] >= 4
    assert 0 < points[1]["at_least"] <= points[1]["fer_low"]
    assert sum(cause["share"] for cause in points[1]["causes"]) == pytest.approx(1, abs=0.02)
    with np.load("f.npz") as saved:
        assert set(saved["crossover"]) == {0.003, 1e-5}
        assert mc.decode(CODE, llr=saved["llr"]).words.any(axis=1).all()
    shown = cli(run, "--profile").out
    assert "Worst sets at crossover 1e-05" in shown
    assert "Searched exhaustively at" in shown
    drawn = cli("plot r.csv -o r.png --json").json
    assert (len(drawn["points"]), len(drawn["estimates"])) == (1, 2)
    assert cli("plot r.csv -o r.png").out == "Drew 1 point and 2 estimates into r.png.\n"
    (axes,) = mc.plot([*mc.read_results("r.csv"), *mc.read_estimates("r.csv")]).axes
    assert [text.get_text() for text in axes.get_legend().texts] == ["code", "hollow: estimate"]
    assert axes.lines[0].get_xdata().tolist() == [1e-5, 0.003, 0.02]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--effort 0", "effort must be"),
        ("--frames 5", "goes with --save-frames"),
        ("--save-frames f.txt", ".npz"),
        ("--save-frames f.npz --frames 100000", "--frames must be"),
    ],
)
def test_bad_options_are_named(cli, options, cause):
    mc.save(CODE, "code.json")
    run = cli("floor code.json --crossover 0.01", options)
    assert run.status == 2
    assert cause in run.err

"""Planting, the doubts about lighter sets, and what the points of a run share."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import binom, norm

import mdcodes as mc
from mdcodes.census.beam_search import BeamTuning
from mdcodes.census.error_patterns import columns_of
from mdcodes.common import no_progress
from mdcodes.floors.budget import Budget
from mdcodes.floors.doubts import survey_for
from mdcodes.floors.patterns import PatternSources
from mdcodes.floors.planting import least_mean
from mdcodes.floors.storage import save_estimate
from mdcodes.floors.tuning import FLOOR_TUNING
from mdcodes.runtime.workers import open_workers
from mdcodes.simulation.results import ResultsFile
from tests.floors.enumeration import enumerated_fer
from tests.floors.hard_cases import Builder, bipartite, hard_case
from tests.floors.planted_rates import planted_rate
from tests.helpers import tanner_code

QUICK = {"effort": 0.02, "_tuning": replace(FLOOR_TUNING, further_checks=False)}
TANNER_FER = 2.16e-12  # at a crossover of 1e-3, by enumeration
# The beam search stops short of the Tanner code's (8, 2) sets, and no survey makes up for it.
SHORT_SIGHTED = replace(
    QUICK["_tuning"], beam=BeamTuning(largest_a=3), survey_work=0, wanted_survey=0
)


@pytest.mark.parametrize("number", [2004, 2005, 2007, 2009])  # a block sum has its own test
def test_no_trusted_interval_lies_below_the_bound_of_a_generated_case(number):
    _, code, channel, decoder, bound = hard_case(number, longest=256)
    tuning = replace(QUICK["_tuning"], repeats=(16, 16))
    estimate = mc.floor(code, channel, decoder=decoder, effort=0.01, _tuning=tuning)
    assert estimate.fer_high >= bound or not estimate.trusted
    assert estimate.fer > bound / 2


@pytest.mark.parametrize(
    ("channel", "truth"),
    [
        (mc.BSC(0.01), binom.sf(2, 5, 0.01)),
        (mc.AWGN(esn0_db=0), norm.sf(np.sqrt(2 * 5))),
        (mc.BEC(0.01), 0.01**5),
    ],
)
def test_the_generator_plants_noise_to_the_rate_of_a_repetition_code(channel, truth):
    """Two paths of five columns, each of which sum-product decodes as well as can be."""
    path = np.eye(4, 5, dtype=int) + np.eye(4, 5, 1, dtype=int)
    code, sets = mc.from_matrix(np.kron(np.eye(2, dtype=int), path)), np.arange(10).reshape(2, 5)
    rate, bound = planted_rate(code, sets, channel, mc.Decoder(), np.random.default_rng(0))
    assert 0.9 * rate < bound <= rate == pytest.approx(2 * truth, rel=0.01)


@pytest.mark.parametrize("spread", [0, 1, 3])
def test_the_least_mean_is_below_the_mean_however_skewed_the_law(spread):
    rng, mean = np.random.default_rng(spread), 0.1 * np.exp(spread**2 / 2)
    draws = [rng.lognormal(0, spread, rng.binomial(2000, 0.1)) for _ in range(100)]
    bounds = np.array([least_mean(each, 2000) for each in draws])
    assert bounds.max() < mean < 10 ** (0.2 + spread**2 / 5) * np.median(bounds)
    assert least_mean(np.zeros(0), 100) == 0


@pytest.mark.parametrize("p", [1e-2, 1e-6, 1e-12])
def test_the_bound_from_planting_is_below_the_truth_even_where_densities_are_cut_off(p):
    code = mc.array_code(3, 5)
    estimate = mc.floor(code, mc.BSC(p), max_frames=10, **QUICK)
    truth = enumerated_fer(code, p, 4)[1]
    assert truth / 5 < estimate.at_least < truth
    assert estimate.at_least <= estimate.fer_low


def test_gaps_beside_the_leafless_sets_do_not_count_if_these_cause_the_failures():
    """The beam search has few of this code's (7, 3) patterns, but the survey has all that harm."""
    estimate = mc.floor(mc.array_code(3, 5), mc.BSC(7e-5), **QUICK | {"effort": 0.05})
    assert dict.fromkeys(stuck[:2] for stuck, _ in estimate.causes[:4]).keys() >= {(7, 3)}
    assert estimate.fer_high < 1.3 * estimate.fer


def short_sighted(work):
    tuning = replace(SHORT_SIGHTED, required_survey=work, wanted_survey=work, repeats=(16, 16))
    return mc.floor(tanner_code(), mc.BSC(1e-3), effort=0.02, _tuning=tuning)


def test_a_point_is_not_trusted_while_lighter_sets_may_have_been_missed():
    estimate = short_sighted(1e-3)
    assert (estimate.trusted, estimate.lower_bound) == (False, True)
    assert "may have been missed; an effort of about" in estimate.reason
    assert not any(a >= 7 for a, _ in estimate.searched.leafless)


def test_the_survey_that_a_point_asks_for_finds_the_leading_sets():
    estimate = short_sighted(FLOOR_TUNING.required_survey)
    assert estimate.fer == pytest.approx(TANNER_FER, rel=0.5, abs=0)
    assert estimate.causes[0][0][:2] == (8, 2)
    assert any(a >= 7 and b >= 2 for a, b in estimate.searched.leafless)


def test_the_effort_that_a_doubt_names_settles_it_by_the_second_try():
    code, plan = tanner_code(), SimpleNamespace(gap=None, bulk_draws=0, leading=(12, 4))

    def doubt(effort):
        budget = Budget(code, 50, effort, replace(SHORT_SIGHTED, wanted_survey=1))
        with open_workers(1) as pool:
            return survey_for(plan, PatternSources(code, None, budget, 0, pool, 1, no_progress), 0)

    first = doubt(0.01)
    assert not first.grave
    assert "a ≤ 11, b ≤ 4" in first.about
    second = doubt(first.effort)  # a forecast rests on a sample, and may fall short
    assert second is None or doubt(second.effort) is None


def test_trust_needs_the_larger_sets_that_have_fewer_unsatisfied_checks():
    """A codeword of weight 8 is not lighter than the (6, 5) sets, but does far more harm."""
    builder = Builder(np.random.default_rng(0), 60, 1)
    builder.add_ordinary([4] * 80)
    builder.add_set(8, bipartite(4, 4, 4), 4)
    code, plan = builder.code(), SimpleNamespace(gap=None, bulk_draws=0, leading=(6, 5))
    with open_workers(1) as pool:
        budget = Budget(code, 50, 0.1, SHORT_SIGHTED)
        survey_for(plan, sources := PatternSources(code, None, budget, 0, pool, 1, no_progress), 0)
        assert list(range(80, 88)) in np.sort(columns_of(sources.survey.patterns[8, 0])).tolist()


def test_all_the_pairs_of_errors_that_fail_are_planted_whatever_their_b():
    """Four-bit min-sum fails on many pairs of this dense block that leave over 8 checks open."""
    _, code, channel, decoder, truth = hard_case(2006, longest=256)
    tuning = replace(QUICK["_tuning"], repeats=(16, 16))
    estimate = mc.floor(code, channel, decoder=decoder, effort=0.01, _tuning=tuning)
    assert estimate.fer == pytest.approx(truth, rel=0.15, abs=0)
    assert 0.6 * truth < estimate.at_least < truth <= estimate.fer_high


def test_a_point_is_done_again_if_a_later_one_shows_that_it_is_too_low(tmp_path):
    code, channels, path = mc.array_code(3, 5), [mc.BSC(1e-6), mc.BSC(1e-5)], tmp_path / "r.csv"
    first, last = mc.floor(code, channels, results=path, **QUICK)
    blind = {name: getattr(first, name) / 1000 for name in ("fer", "fer_low", "fer_high")}
    save_estimate(ResultsFile(path), replace(first, **blind))
    again = mc.floor(code, channels, results=path, **QUICK)
    assert again[0].fer == pytest.approx(first.fer, rel=0.3, abs=0)
    assert (again[1], mc.read_estimates(path)) == (last, again)


def test_a_run_of_several_points_resumes_to_the_same_results(tmp_path):
    channels, path = [mc.BSC(1e-3), mc.BSC(1e-4)], tmp_path / "r.csv"
    options = {"effort": 0.01, "_tuning": replace(QUICK["_tuning"], survey_work=0, repeats=(4, 4))}
    mc.floor(tanner_code(), channels[0], results=path, **options)
    resumed = mc.floor(tanner_code(), channels, results=path, **options)
    assert resumed == mc.floor(tanner_code(), channels, **options) == mc.read_estimates(path)

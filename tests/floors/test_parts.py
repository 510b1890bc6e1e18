from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import mdcodes as mc
from mdcodes.census.beam_search import BeamTuning, beam_search, find_families
from mdcodes.census.error_patterns import VALUE_BITS, VALUE_MASK, images
from mdcodes.census.symmetry import Symmetry
from mdcodes.common import no_progress
from mdcodes.decoding.outcomes import MAX_CLASSIFIED
from mdcodes.floors.budget import Budget
from mdcodes.floors.failures import Failure
from mdcodes.floors.patterns import PatternSources
from mdcodes.floors.pilot_run import Coverage
from mdcodes.floors.repeats import Evidence, Repeat
from mdcodes.floors.tuning import FLOOR_TUNING
from mdcodes.floors.verdict import judge
from mdcodes.runtime.workers import open_workers
from mdcodes.simulation.profile import Stuck
from mdcodes.simulation.runner import make_setting
from mdcodes.simulation.statistics import Tally
from tests.helpers import random_matrix, tanner_code


def test_the_search_finds_the_published_sets_of_the_tanner_code():
    code = tanner_code()
    with open_workers(1) as pool:
        families = find_families(code, 4000, 0, pool, BeamTuning())
    for (a, b), count in {(4, 4): 465, (5, 3): 155, (8, 2): 465}.items():
        sets = np.sort(images(Symmetry.of_decoding(code), families[a, b].patterns) >> VALUE_BITS)
        assert (len(np.unique(sets, axis=0)), families[a, b].found) == (count, 1)
        assert Counter((code.to_numpy()[:, sets].sum(axis=2) % 2).sum(axis=0)) == {b: count}


@pytest.mark.parametrize("q", [2, 4])
def test_the_search_finds_the_lightest_codewords_behind_many_leaves(q):
    rng, core = np.random.default_rng(3), 8
    H = np.hstack([random_matrix(rng, 90, core, (30, 40), q), np.diag(rng.integers(1, q, 90))])
    code = mc.from_matrix(H, q)
    words = np.array(list(product(range(q), repeat=core)))[1:]
    sums = np.bitwise_xor.reduce(code.gf.products[words[:, None], H[:, :core]], axis=2)
    lightest = (np.count_nonzero(words, axis=1) + np.count_nonzero(sums, axis=1)).min()
    found = beam_search(code, 2000, 0, BeamTuning())
    assert min(a for a, b in found if b == 0) == lightest > MAX_CLASSIFIED
    for (a, b), patterns in found.items():
        word = np.zeros(code.n, int)
        word[patterns[0] >> VALUE_BITS] = patterns[0] & VALUE_MASK
        assert (a, b) == (np.count_nonzero(word), np.count_nonzero(code.syndrome(word)))


def test_the_survey_completes_a_class_that_the_search_has_only_in_part():
    code = tanner_code()
    flat = mc.Code(code.m, code.n, code.rows, code.columns, code.values)
    tuning = replace(FLOOR_TUNING, width_per_second=1200, least_width=0, survey_work=0)
    with open_workers(1, None) as pool:
        sources = PatternSources(flat, None, Budget(flat, 50, 1, tuning), 0, pool, 1, no_progress)
        assert len(sources.families()[8, 2].patterns) < 200
        assert sources.survey.reach((8, 2), 10)
        family = sources.families()[8, 2]
    assert (len(family.patterns), family.found) == (465, 1)


def verdict(totals, covered=1.0, unreached=0, errors=0, blind=False):
    code, evidence = mc.array_code(3, 5), Evidence()
    failure = Failure((1,), Stuck(8, 2), undetected=False, orbit=1)
    coverage = {(8, 2): Coverage(np.ones(1, np.uint64), np.array([1 / covered]))}
    for total in totals:
        repeat = Repeat(total, unreached * total, 1, [failure], np.zeros(0))
        evidence.add(repeat, coverage, FLOOR_TUNING)
    setting = make_setting(code, mc.BSC(0.01), mc.Decoder(), "")
    budget = Budget(code, 50, 1, FLOOR_TUNING)
    return judge(setting, 0, budget, evidence, Tally(10_000, errors), blind)


STEADY = [0.9e-9, 1.1e-9] * 8


@pytest.mark.parametrize(
    ("estimate", "trusted", "lower_bound", "words"),
    [
        (verdict(STEADY), True, False, "agree"),
        (verdict([*STEADY, 1e-7]), False, False, "differ too much"),
        (verdict(STEADY, covered=0.1), False, True, "lacks many (8, 2)"),
        (verdict(STEADY, unreached=0.5), False, True, "new kinds"),
        (verdict(STEADY, blind=True), False, True, "waterfall alone"),
        (verdict([1e-2, 1.1e-2] * 8, errors=100, blind=True), True, False, "agree"),
        (verdict(STEADY, errors=2), False, True, "2 errors in 10000 frames"),
        (verdict([1e-2, 1.1e-2] * 8, errors=20), False, False, "20 errors"),
    ],
)
def test_each_doubt_is_named(estimate, trusted, lower_bound, words):
    assert (estimate.trusted, estimate.lower_bound) == (trusted, lower_bound)
    assert words in estimate.reason

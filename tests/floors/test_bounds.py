from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.stats import norm

import mdcodes as mc
from mdcodes.census.beam_search import BeamTuning
from mdcodes.census.error_patterns import columns_of
from mdcodes.common import no_progress
from mdcodes.floors import preparation
from mdcodes.floors.bounds import Bounds
from mdcodes.floors.budget import Budget
from mdcodes.floors.pilot_run import pilot_run
from mdcodes.floors.tuning import FLOOR_TUNING
from tests.helpers import flat_codes, generators, plausible, tanner_code

QUICK = {"effort": 0.02}
# The beam search sees no pattern of more than two symbols, and the survey makes no sweep.
BLIND = replace(FLOOR_TUNING, beam=BeamTuning(largest_a=2), survey_work=0, further_checks=False)
DECODERS = [
    mc.Decoder(),
    mc.Decoder("sum-product", "layered"),
    mc.Decoder("min-sum", scale=0.75),
    mc.Decoder("min-sum", "layered", bits=4),
]


def bound(code, channel, decoder=DECODERS[0]):
    budget = Budget(code, decoder.iterations, 0.05, FLOOR_TUNING)
    return Bounds(code, decoder, budget, 0, 1, no_progress).at(channel.law(code), 0)


def repetition(n):
    return mc.from_matrix(np.eye(n - 1, n, dtype=int) + np.eye(n - 1, n, 1, dtype=int))


def least_error_rate(code, transitions):
    """That of maximum likelihood on a binary code, over every output."""
    words = np.array([w for w in product((0, 1), repeat=code.n) if not code.syndrome(w).any()])
    outputs = np.array(list(product(range(transitions.shape[1]), repeat=code.n)))
    sent = np.setdiff1d(np.arange(code.n), code.punctured)
    likelihoods = transitions[words[:, None, sent], outputs[None, :, sent]].prod(axis=2)
    return 1 - likelihoods.max(axis=0).sum() / len(words) / transitions.shape[1] ** len(
        code.punctured
    )


@given(flat_codes(max_n=7), st.floats(0.01, 0.3), st.floats(0.05, 0.4), st.booleans())
def test_the_bound_of_codewords_is_at_most_the_rate_of_maximum_likelihood(code, p, soft, puncture):
    table = np.array([[1 - p - soft, soft * 0.7, soft * 0.3, p]])
    table = np.r_[table, table[:, ::-1]]
    code = replace(code, punctured=[0]) if puncture and code.n > 1 else code
    assert bound(code, mc.Transitions(table)).fer <= least_error_rate(code, table) + 1e-12


@pytest.mark.parametrize("n", [5, 6])
def test_it_is_that_rate_for_a_repetition_code(n):
    exact = least_error_rate(repetition(n), np.array([[0.99, 0.01], [0.01, 0.99]]))
    assert 0.9 * exact <= bound(repetition(n), mc.BSC(0.01)).fer <= exact
    gaussian = bound(repetition(n), mc.AWGN(esn0_db=3)).fer
    assert gaussian == pytest.approx(norm.sf(np.sqrt(2 * n * 10**0.3)), rel=1e-9, abs=0)


@pytest.mark.parametrize("q", [2, 4, 8])
def test_it_is_just_below_a_count_on_flash_cells(q):
    code, channel = mc.from_matrix(repetition(3).to_numpy(), q), mc.NLM(60_000)
    point, low = mc.simulate(code, channel, max_errors=2000), bound(code, channel).fer
    assert point.fer / (3 * q) < low < point.fer_high


@given(flat_codes(max_n=9), st.floats(0.001, 0.6))
def test_the_bound_on_erasures_is_at_most_the_chance_that_peeling_fails(code, p):
    H, erased = code.to_numpy().astype(int), np.array(list(product((0, 1), repeat=code.n)), bool)
    chances = np.where(erased, p, 1 - p).prod(axis=1)
    for _ in range(code.n):
        erased &= (erased @ H.T == 1) @ H == 0
    exact = chances[erased.any(axis=1)].sum()
    assert exact * (p < 0.002) * 0.9 <= bound(code, mc.BEC(p)).fer <= exact * (1 + 1e-9)


@pytest.mark.parametrize("decoder", DECODERS)
@given(flat_codes(), generators)
def test_every_decoder_fails_on_an_erased_stopping_set(decoder, code, rng):
    for columns in mc.distance(code, stopping=True).columns[:2]:
        llr = np.where(rng.random(code.n) < 0.2, 0, rng.normal(4, 3, code.n))
        llr[columns] = 0
        assert mc.decode(code, llr=llr, decoder=decoder).words.any()


@pytest.mark.parametrize(("memory", "q"), [(1, 2), (1, 4), (2, 2)])
def test_a_window_fails_on_sets_that_the_whole_code_has_not(memory, q):
    code, decoder = mc.sc_code(3, 4, 5, memory, 6, q=q), mc.Decoder(window=memory + 1)
    own, of_block = bound(code, mc.BEC(0.01), decoder), bound(code, mc.BEC(0.01))
    assert own.fer >= of_block.fer > 0
    likelihoods = np.tile(np.eye(q)[0] + 1e-9, (len(own.patterns), code.n, 1))
    likelihoods[np.arange(len(own.patterns))[:, None], columns_of(own.patterns)] = 1
    assert mc.decode(code, likelihoods, decoder=decoder).words.any(axis=1).all()
    assert own.fer == of_block.fer or not mc.decode(code, likelihoods).words.any(axis=1).all()
    assert own.fer > of_block.fer or (memory, q) != (1, 2)


@pytest.mark.parametrize("decoder", [DECODERS[0], mc.Decoder(window=2)])
@pytest.mark.parametrize("channel", [mc.BEC(0.3), mc.AWGN(esn0_db=-1)])
def test_no_count_lies_below_the_bound(channel, decoder):
    code = mc.couple(mc.sc_code(3, 4, 3, 1, 3), 2)
    point = mc.simulate(code, channel, decoder=decoder, max_errors=300)
    low = bound(code, channel, decoder).fer
    assert 0 < low < point.fer or plausible(point.frame_errors, point.frames, low)


def test_a_word_that_the_beam_search_lacks_leads_the_estimate():
    """The word of weight 7 is in a block of its own, on which the decoder is optimal."""
    code = mc.from_matrix(block_diag(tanner_code().to_numpy(), repetition(7).to_numpy()))
    unclipped = mc.Decoder("min-sum")
    estimate = mc.floor(code, mc.AWGN(esn0_db=6), decoder=unclipped, _tuning=BLIND, **QUICK)
    assert estimate.trusted
    assert estimate.fer == pytest.approx(norm.sf(np.sqrt(14 * 10**0.6)), rel=0.3, abs=0)
    assert estimate.worst_sets[0].columns == tuple(range(155, 162))


def test_the_tanner_code_has_the_floor_of_its_465_stopping_sets():
    estimate = mc.floor(tanner_code(), mc.BEC(0.01), _tuning=BLIND, **QUICK)
    assert estimate.trusted
    assert 4.6e-34 < estimate.fer_low <= estimate.fer < 6e-34
    assert estimate.fer_high > 1.09 * estimate.fer


def test_a_point_is_not_trusted_while_smaller_stopping_sets_may_exist():
    tuning = replace(BLIND, least_stopping_effort=0)
    estimate = mc.floor(tanner_code(), mc.BEC(0.01), _tuning=tuning, **QUICK)
    assert (estimate.trusted, estimate.lower_bound) == (False, True)
    assert "stopping sets are ruled out only up to" in estimate.reason
    effort = float(estimate.reason.partition("an effort of about ")[2].split()[0])
    assert mc.distance(tanner_code(), stopping=True, effort=effort * tuning.distance_effort).proved


def test_sampling_that_stays_below_the_bound_gives_the_bound(monkeypatch):
    # The last argument is the leads.
    monkeypatch.setattr(preparation, "pilot_run", lambda *given: pilot_run(*given[:-1], []))
    estimate = mc.floor(tanner_code(), mc.BEC(0.01), _tuning=BLIND, **QUICK)
    assert (estimate.trusted, estimate.lower_bound) == (False, True)
    assert estimate.fer == pytest.approx(465e-36, rel=0.01, abs=0)
    assert "proved from 465 stopping sets of size 18" in estimate.reason


def test_a_rate_past_floating_point_is_a_lower_bound_only_if_that_is_proved():
    estimate = mc.floor(mc.array_code(3, 5), mc.AWGN(30), **QUICK)
    assert (estimate.fer, estimate.fer_high, estimate.lower_bound) == (0, 1e-100, False)
    proved = mc.floor(mc.array_code(3, 5), mc.BEC(1e-25), **QUICK)
    assert (proved.fer, proved.lower_bound) == (pytest.approx(50e-150, rel=1e-9, abs=0), True)

from itertools import product

import numpy as np
import pytest

import mdcodes as mc
from mdcodes.channels.noise import draw_frame
from mdcodes.codes.circulants import with_random_weights
from mdcodes.decoding.reference import reference_decode
from mdcodes.simulation.batch import run_batch
from mdcodes.simulation.runner import make_experiment
from tests.helpers import random_matrix, same_rate, tanner_code


def noisy(code, words, sigma, rng):
    bits = np.arange(code.q)[:, None] >> np.arange(code.gf.p) & 1
    received = 1 - 2 * bits[words] + rng.normal(0, sigma, (*words.shape, code.gf.p))
    return np.exp(received @ (1 - 2 * bits).T / sigma**2)


@pytest.mark.parametrize("q", [2, 4, 8])
def test_the_reference_gives_the_exact_marginals_on_a_tree(q):
    rng = np.random.default_rng(q)
    code = with_random_weights(mc.from_matrix([[1, 1, 1, 0, 0], [0, 0, 1, 1, 1]]), q, 1)
    words = np.array([w for w in product(range(q), repeat=5) if not code.syndrome(w).any()])
    compared = 0
    for likelihoods in rng.random((40, 5, q)):
        decided, spent = reference_decode(code, likelihoods, 4)
        joint = likelihoods[np.arange(5), words].prod(axis=1)
        if spent >= 2:
            compared += 1
            assert decided.tolist() == [np.bincount(column, joint).argmax() for column in words.T]
    assert compared >= 3


@pytest.mark.parametrize(("q", "sigma"), [(2, 0.7), (4, 0.7), (8, 0.7), (256, 0.65)])
def test_the_vector_decoder_follows_the_reference_at_any_degree(q, sigma):
    rng = np.random.default_rng(q)
    H = random_matrix(rng, 24, 48, (0, 1, 2, 2, 3, 3, 3, 3, 4, 7, 12), q)
    H[0], H[1] = 0, np.arange(48) == 5
    code = mc.from_matrix(H, q)
    encoder = mc.Encoder(code)
    likelihoods = noisy(code, encoder.encode(rng.integers(0, q, (50, encoder.k))), sigma, rng)
    result = mc.decode(code, likelihoods, iterations=6)
    plain = [reference_decode(code, frame, 6) for frame in likelihoods]
    agree = [
        (w == ours).all() and t == s
        for (w, t), ours, s in zip(plain, result.words, result.iterations, strict=True)
    ]
    assert sum(agree) >= 48
    assert result.converged.tolist() == [not code.syndrome(word).any() for word in result.words]
    assert len(set(result.iterations)) > 2
    alone = mc.decode(code, likelihoods[37], iterations=6)
    assert (alone.words == result.words[37]).all()


def test_the_simulator_agrees_with_the_reference_on_its_own_noise():
    code = with_random_weights(tanner_code(), 4, 0)
    experiment = make_experiment(code, mc.AWGN(ebn0_db=1.6), 20, seed=1)
    batch, source = run_batch(experiment, 1000, 200), experiment.source()
    plain = [
        reference_decode(code, draw_frame(source, (0, 0), 1000 + f, code.n), 20) for f in range(200)
    ]
    failed = {frame for frame, (word, _) in enumerate(plain) if word.any()}
    assert len(failed) > 10
    assert len(failed ^ set(batch.failed)) <= 1
    assert (batch.iterations != [spent for _, spent in plain]).sum() <= 2


def test_shifted_priors_give_the_error_rate_of_real_codewords_on_flash():
    code, channel, rng = mc.array_code(3, 11, q=4), mc.NLM(45000), np.random.default_rng(0)
    encoder = mc.Encoder(code)
    sent = encoder.encode(rng.integers(0, 4, (6000, encoder.k)))
    read = (rng.random((*sent.shape, 1)) > channel.transitions.cumsum(axis=1)[sent]).sum(axis=2)
    errors = (mc.decode(code, channel.transitions.T[read]).words != sent).any(axis=1).sum()
    point = mc.simulate(code, channel, max_frames=20000, max_errors=10**6)
    assert errors > 200
    assert same_rate(errors, len(sent), point.frame_errors, point.frames)


def test_erasures_and_certainties():
    code = tanner_code()
    word = mc.Encoder(code).encode(np.arange(64) % 2)
    llr = np.where(word, -np.inf, np.inf)
    llr[::4] = 0
    assert (mc.decode(code, llr=llr).words == word).all()
    quaternary = with_random_weights(code, 4, 0)
    word = mc.Encoder(quaternary).encode(np.arange(62) % 4)
    table = np.eye(4)[word]
    table[::4] = 1
    assert (mc.decode(quaternary, table).words == word).all()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"llr": [0, np.nan, 0]}, r"llr\[1\] is NaN"),
        ({"likelihoods": [[1, 1], [1, 1], [np.nan, 1]]}, "NaN"),
        ({"likelihoods": [[1, 1], [0, 0], [1, 1]]}, "not all zero"),
        ({"likelihoods": [[1, -1]] * 3}, "not negative"),
        ({"llr": [0, 0]}, "shape"),
        ({"llr": ["a"] * 3}, "real numbers"),
        ({}, "either"),
        ({"llr": [0] * 3, "iterations": -1}, "iterations"),
    ],
)
def test_bad_input_is_refused(arguments, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.decode(mc.from_matrix([[1, 1, 0], [0, 1, 1]]), **arguments)

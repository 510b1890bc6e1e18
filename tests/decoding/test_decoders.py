from itertools import product

import numpy as np
import pytest

import mdcodes as mc
from mdcodes.codes.circulants import with_random_weights
from mdcodes.decoding.kernels.flight import make_flight
from mdcodes.decoding.reference import layered_reference, reference_decode
from mdcodes.simulation.batch import run_batch
from mdcodes.simulation.runner import make_experiment
from tests.helpers import noisy, random_codewords, same_rate, tanner_code, uneven_code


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
    code = uneven_code(rng, q)
    likelihoods = noisy(code, random_codewords(code, 50, rng), sigma, rng)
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


@pytest.mark.filterwarnings("ignore:a frame did not converge")
@pytest.mark.parametrize("q", [2, 4, 8])
def test_the_layered_decoder_follows_its_reference(q):
    rng = np.random.default_rng(q)
    code = uneven_code(rng, q)
    likelihoods = noisy(code, random_codewords(code, 30, rng), 0.85, rng)
    decoder = mc.Decoder(schedule="layered", iterations=4, clip=8)
    result = mc.decode(code, likelihoods, decoder=decoder)
    beliefs, spent = zip(
        *(layered_reference(code, f, 4, np.exp(-8)) for f in likelihoods), strict=True
    )
    assert result.iterations.tolist() == list(spent)
    assert len(set(spent)) > 2
    assert result.probabilities == pytest.approx(np.array(beliefs), abs=2e-3)
    assert (result.words == result.probabilities.argmax(axis=2)).all()


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize("q", [2, 4])
def test_soft_values_are_the_exact_marginals_on_a_tree(q, schedule):
    code = with_random_weights(mc.from_matrix([[1, 1, 1, 0, 0], [0, 0, 1, 1, 1]]), q, 1)
    words = np.array([w for w in product(range(q), repeat=5) if not code.syndrome(w).any()])
    tables = np.random.default_rng(q).random((60, 5, q))
    result = mc.decode(code, tables, decoder=mc.Decoder(schedule=schedule, iterations=4))
    late = result.iterations >= 2
    assert late.sum() >= 3
    for table, soft in zip(tables[late], result.probabilities[late], strict=True):
        joint = table[np.arange(5), words].prod(axis=1)
        exact = [np.bincount(column, joint) / joint.sum() for column in words.T]
        assert soft == pytest.approx(np.array(exact), abs=1e-5)


BINARY = [mc.Decoder(), mc.Decoder(clip=100), mc.Decoder("min-sum", "layered", bits=4)]


@pytest.mark.parametrize("decoder", BINARY, ids=str)
def test_ties_alone_are_no_convergence(decoder):
    code = mc.array_code(3, 7, 6)  # the all-ones word, which ties decide on, is a codeword
    result = mc.decode(code, llr=np.zeros(code.n), decoder=decoder)
    assert (result.converged, result.iterations, result.llr.any()) == (False, 50, False)
    one_erasure = mc.decode(code, llr=-3.0 * (np.arange(code.n) > 0), decoder=decoder)
    assert (one_erasure.converged, one_erasure.iterations) == (True, 1)
    assert (one_erasure.llr < 0).all()


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_ties_alone_are_no_convergence_over_a_larger_field(schedule):
    code = mc.from_matrix([[1, 1, 0], [0, 2, 2]], q=4)
    result = mc.decode(code, np.ones((3, 4)), decoder=mc.Decoder(schedule=schedule))
    assert (code.syndrome(result.words).any(), result.converged) == (False, False)


def test_a_flip_among_sure_reads_is_corrected_or_explained():
    code = tanner_code()
    llr = np.where(np.arange(code.n) == 7, -127.0, 127.0)
    with pytest.warns(mc.InputWarning, match=r"column 7 cannot be corrected.* 52 or more.*clip"):
        assert not mc.decode(code, llr=llr).converged
    for decoder in (mc.Decoder(clip=1000), mc.Decoder("min-sum"), mc.Decoder("min-sum", bits=8)):
        result = mc.decode(code, llr=llr, decoder=decoder)
        assert (result.converged, result.words.any()) == (True, False)
    quaternary = with_random_weights(code, 4, 0)
    with pytest.warns(mc.InputWarning, match="column 7 cannot be corrected"):
        mc.decode(quaternary, np.eye(4)[2 * (llr < 0)])


def test_the_simulator_agrees_with_the_reference_on_its_own_noise():
    code = with_random_weights(tanner_code(), 4, 0)
    experiment = make_experiment(code, mc.AWGN(ebn0_db=1.6), mc.Decoder(iterations=20), seed=1)
    batch = run_batch(experiment, 1000, 200)
    frames = mc.noisy_frames(code, mc.AWGN(ebn0_db=1.6), 200, first=1000, seed=1)
    plain = [reference_decode(code, frame, 20) for frame in frames]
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
        ({"llr": [0] * 3, "decoder": "min-sum"}, "a Decoder or a function"),
        ({"llr": [0] * 3, "decoder": np.signbit}, "decode takes a Decoder"),
    ],
)
def test_bad_input_is_refused(arguments, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.decode(mc.from_matrix([[1, 1, 0], [0, 1, 1]]), **arguments)


@pytest.mark.parametrize("q", [2, 4, 16])
def test_the_checksums_pass_every_codeword_and_few_other_words(q):
    rng = np.random.default_rng(q)
    code = uneven_code(rng, q)
    flight, passed = make_flight(code, 8, 1, 0), []
    words = np.vstack([random_codewords(code, 40, rng), rng.integers(0, q, (400, code.n))])
    for word in words:
        covering = flight.checksums[(word[:, None] >> np.arange(code.gf.p) & 1).ravel() > 0]
        passed.append(not np.bitwise_xor.reduce(covering))
    assert all(passed[:40])
    assert sum(passed[40:]) < 10


@pytest.mark.filterwarnings("error")
def test_known_bits_are_not_blamed_for_the_errors_around_them():
    code, rng = mc.array_code(3, 7), np.random.default_rng(0)
    llr = 2 + 2 * rng.standard_normal((400, code.n))
    llr[:, :7] = 1000
    failed = llr[~mc.decode(code, llr=llr).converged]
    assert len(failed) > 20
    for frame in failed:
        assert not mc.decode(code, llr=frame).converged

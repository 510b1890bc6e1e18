from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import mdcodes as mc
from mdcodes.codes.circulants import circulant_index, from_circulants, with_random_weights
from mdcodes.codes.code import Structure
from tests.helpers import noisy, random_codewords

L, Z, M = 5, 7, 2
CASES = [
    (2, mc.Decoder()),
    (2, mc.Decoder(clip=50)),
    (2, mc.Decoder("min-sum", "layered", scale=0.75)),
    (2, mc.Decoder("min-sum", "layered", bits=4, belief_bits=5)),
    (4, mc.Decoder()),
    (4, mc.Decoder(schedule="layered")),
]


@cache
def md_sc_code(q=2):
    replica, i, j = np.indices((L, 3, 6)).reshape(3, -1)
    rows, structure = 3 * (replica + (i + j) % 2) + i, Structure(Z, L, 3 * Z)
    sc = from_circulants((3 * L + 3, 6 * L), rows, 6 * replica + j, i * j, structure)
    return with_random_weights(mc.couple(sc, M, (circulant_index(sc) % 4 == 0).astype(int)), q, 0)


def plain_windows(code, likelihoods, decoder, W):
    """Shift each window by a word that gives it the known syndrome, and decode it as a block."""
    H, word, spent = code.to_numpy(), np.zeros(code.n, np.uint8), 0
    replicas, layers = (
        np.arange(code.n) % (code.n // M) // (6 * Z),
        np.arange(code.m) % (code.m // M) // (3 * Z),
    )
    for start in range(L - W + 1):
        columns = (start <= replicas) & (replicas < start + W)
        rows = (start <= layers) & (layers < start + W + (start == L - W))
        part, known = H[rows][:, columns], code.syndrome(word)[rows]
        encoder = mc.Encoder(mc.from_matrix(np.c_[known, part], code.q))
        if known.any() and 0 not in encoder.information:
            return None
        shift = encoder.encode(np.arange(encoder.k) == 0)[1:] * known.any()
        shifted = np.take_along_axis(likelihoods[columns], shift[:, None] ^ np.arange(code.q), 1)
        result = mc.decode(mc.from_matrix(part, code.q), shifted, decoder=decoder)
        decides = (replicas[columns] == start) | (start == L - W)
        word[np.flatnonzero(columns)[decides]] = (result.words ^ shift)[decides]
        spent += result.iterations
    return word, spent


@pytest.mark.parametrize(("q", "decoder"), CASES, ids=str)
def test_windows_decide_as_a_plain_reference_does(q, decoder):
    code, rng, decoder = md_sc_code(q), np.random.default_rng(1), replace(decoder, iterations=4)
    sent = random_codewords(code, 14, rng)
    tables = noisy(code, sent, 0.74, rng)
    result = mc.decode(code, tables, decoder=replace(decoder, window=3))
    compared = []
    for at, table in enumerate(tables):
        if plain := plain_windows(code, table, decoder, 3):
            assert (result.words[at].tolist(), result.iterations[at]) == (
                plain[0].tolist(),
                plain[1],
            )
            compared.append((plain[0] == sent[at]).all())
    assert set(compared) == {True, False}
    assert result.converged.tolist() == [not code.syndrome(word).any() for word in result.words]
    assert result.latency == 4 / 5


@pytest.mark.parametrize(("q", "decoder"), CASES, ids=str)
def test_a_window_of_all_replicas_is_the_block_decoder(q, decoder):
    options = {"max_frames": 1500, "iterations": 10, "max_errors": 10**6}
    block, whole, short = (
        mc.simulate(
            md_sc_code(q), mc.AWGN(esn0_db=-0.7), decoder=replace(decoder, window=W), **options
        )
        for W in (None, L, 2)
    )
    assert replace(whole.tally, profile=None) == replace(block.tally, profile=None)
    assert 20 < block.frame_errors < short.frame_errors


@pytest.mark.long
def test_floor_agrees_with_plain_simulation_in_a_window():
    point = md_sc_code(), mc.AWGN(esn0_db=3)
    decoder = mc.Decoder("min-sum", "layered", scale=0.75, bits=5, window=2, iterations=15)
    estimate = mc.floor(*point, decoder=decoder, effort=0.1)
    counted = mc.simulate(*point, decoder=decoder, max_errors=150, max_frames=3_000_000, seed=1)
    assert counted.frame_errors > 100
    assert 0.65 < estimate.fer / counted.fer < 1.5


def test_the_command_finds_the_replicas_of_a_flat_file_and_reports_the_latency(cli):
    mc.save(md_sc_code(), "code.alist")
    run = "simulate code.alist --esn0 0 --max-frames 50 --window"
    assert cli(run, "2 --json").json["latency"] == 3 / 5
    assert "at most 60% of the block decoder's" in " ".join(cli(run, "2").out.split())
    for W in (1, 6):
        assert "holds 2 to 5 replicas" in cli(run, W).err

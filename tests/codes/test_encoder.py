"""The encoder of circulants, against one written from docs/encoding.md and the file alone."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdcodes as mc
from mdcodes.codes.circulants import circulant_index
from tests.helpers import blueprints, flat_codes, generators, structured_codes

SAMPLE = Path(__file__).parents[1] / "samples" / "encoder-1.json"


def plain_encode(file, message):
    z, p, blocks = file["z"], file["q"].bit_length() - 1, file["parity_blocks"]

    def times(a, b):
        product = 0
        for bit in reversed(range(p)):
            product = product << 1 ^ file["polynomial"] * (product >> p - 1) ^ a * (b >> bit & 1)
        return product

    def add(row, factor, rotation):
        bits = "".join(f"{byte:08b}" for byte in bytes.fromhex(row))
        for at in range(len(blocks) * z):
            symbol = int(bits[at * p : (at + 1) * p], 2)
            word[blocks[at // z] * z + (at + rotation) % z] ^= times(symbol, factor)

    word, placed = [0] * file["n"], dict(zip(file["information"], message, strict=True))
    for column in placed.keys() - set(file["extra"]):
        word[column] = placed[column]
    for block, row in zip(file["message_blocks"], file["circulants"], strict=True):
        for t in range(z):
            add(row, word[block * z + t], t)
    for column, row in zip(file["extra"], file["extra_rows"], strict=True):
        add(row, placed[column] ^ word[column], 0)
    return word


def over_gf_8(code):
    weights = np.random.default_rng(0).integers(1, 8, code.edges)
    return replace(code, gf=mc.Field(8), values=weights[circulant_index(code)])


CODES = st.one_of(
    flat_codes(fields=(2, 4)),
    structured_codes(max_n=40),
    structured_codes(max_n=40).map(over_gf_8),
    blueprints().map(mc.Blueprint.code),
)


@settings(max_examples=150)
@given(CODES, generators, st.booleans())
def test_a_plain_encoder_gives_the_same_codewords(tmp_path, code, rng, shortens):
    code = replace(code, shortened=rng.permutation(code.n - 1)[: shortens * rng.integers(1, 4)])
    encoder = mc.CirculantEncoder(code)
    mc.save_encoder(encoder, tmp_path / "encoder.json")
    file, message = (
        json.loads((tmp_path / "encoder.json").read_text()),
        rng.integers(0, code.q, encoder.k),
    )
    word = encoder.encode(message)
    assert plain_encode(file, message.tolist()) == word.tolist()
    assert (word[file["information"]] == message).all()
    assert not code.syndrome(word).any()
    assert not word[code.shortened].any()
    assert encoder.k == mc.describe(code)["k"]


@pytest.mark.parametrize(("gamma", "z"), [(4, 32), (3, 32), (3, 21)])
def test_the_parity_is_whole_and_even_over_the_copies(gamma, z):
    od = mc.block_code(gamma, 6, 20, z)
    md = mc.couple(od, 3, np.random.default_rng(0).integers(0, 3, od.edges)[circulant_index(od)])
    encoder = mc.CirculantEncoder(md)
    assert np.bincount(encoder.parity_blocks // 20).tolist() == [6, 6, 6]
    assert len(encoder.extra) == md.m - mc.describe(md)["rank"] >= 1 - gamma % 2


def test_the_sample_is_still_written(tmp_path):
    mc.save_encoder(mc.CirculantEncoder(mc.array_code(3, 5)), tmp_path / "encoder.json")
    assert json.loads((tmp_path / "encoder.json").read_text()) == json.loads(SAMPLE.read_text())


@pytest.mark.parametrize("q", [2, 8])
def test_the_command_encodes_bytes_and_text(cli, q):
    mc.save(code := mc.array_code(3, 7, q=q), "code.json")
    encoder, p, data = mc.CirculantEncoder(code), code.gf.p, np.random.default_rng(0).bytes(25)
    Path("data.bin").write_bytes(data)
    run = cli("encode code.json data.bin -o words.bin --json")
    size, frames = run.json["message_bytes"], run.json["frames"]
    assert ("filled up" in run.err, frames) == (True, -(-25 // size))
    bits = np.unpackbits(np.fromfile("words.bin", np.uint8).reshape(frames, -1), axis=1)
    words = bits[:, : code.n * p].reshape(frames, -1, p) @ 2 ** np.arange(p)[::-1]
    assert not any(code.syndrome(word).any() for word in words)
    held = bits[:, : code.n * p].reshape(frames, -1, p)[:, encoder.information].reshape(frames, -1)
    assert np.packbits(held[:, : 8 * size]).tobytes()[:25] == data

    np.savetxt("data.txt", words[:, encoder.information], "%.1e", ",", "\r\n", "a comment")
    cli("encode code.json data.txt --text -o words.txt --sent-only --punctured 0")
    lines = Path("words.txt").read_text().replace(" ", "").split()
    assert lines == ["".join(map(str, word[1:])) for word in words]
    Path("data.txt").write_text("0 1 1\n")
    assert "line 1: a message has" in cli("encode code.json data.txt --text -o words.txt").err
    Path("data.txt").write_text("#REF!,1,1\n")
    assert "not '#REF!'" in cli("encode code.json data.txt --text -o words.txt").err
    assert "also an input" in cli("encode code.json data.bin -o data.bin").err

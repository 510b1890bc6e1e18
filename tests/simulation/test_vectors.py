"""Test vectors, against decoders that are written from docs/decoders.md and the files alone."""

import json
from itertools import product
from pathlib import Path

import galois
import numpy as np
import pytest

import mdcodes as mc

SAMPLES = Path(__file__).parents[1] / "samples"
DECODER = "--decoder min-sum --schedule layered --scale 0.75 --bits 4 --belief-bits 5"


def hardware(vectors, frame):
    """The arithmetic as docs/decoders.md states it, for the layered schedule."""
    table, limit = vectors["answer_sizes"], 2 ** (vectors["decoder"]["belief_bits"] - 1) - 1
    beliefs = [-x if sign else x for sign, x in zip(frame["signs"], frame["sizes"], strict=True)]
    answers = [dict.fromkeys(row, 0) for row in vectors["rows"]]
    for _ in frame["iterations"]:
        for own in answers:
            heard = {j: max(-limit, min(beliefs[j] - old, limit)) for j, old in own.items()}
            for j in own:
                others = [x for other, x in heard.items() if other != j]
                size = table[min(len(table) - 1, *map(abs, others))]
                own[j] = size * (-1) ** sum(x < 0 for x in others)
                beliefs[j] = max(-limit, min(heard[j] + own[j], limit))
        yield {"answers": [x for own in answers for x in own.values()], "beliefs": list(beliefs)}


def test_the_vectors_follow_the_stated_arithmetic_and_never_change(cli):
    mc.save(mc.array_code(3, 5), "code.json")
    run = cli("vectors code.json --ebn0 1.5 --iterations 4 --frames 6 -o v.json --json", DECODER)
    vectors = json.loads(Path("v.json").read_text())
    assert vectors == json.loads((SAMPLES / "vectors-1.json").read_text())
    assert 0 < run.json["converged"] < 6
    for frame in vectors["frames"]:
        assert list(hardware(vectors, frame)) == frame["iterations"]
    assert any(frame["word"] == frame["sent"] != frame["signs"] for frame in vectors["frames"])


def hardware_over_a_field(vectors, frame):
    """Each answer by trying every word of the row's other columns."""
    q, table, limit = (
        vectors["q"],
        vectors["answer_sizes"],
        2 ** vectors["decoder"]["belief_bits"] - 1,
    )
    field = galois.GF(q, irreducible_poly=vectors["polynomial"], compile="python-calculate")
    times, beliefs = np.outer(field.elements, field.elements).tolist(), np.array(frame["costs"])
    answers = [np.zeros((len(row), q), int) for row in vectors["rows"]]
    for _ in frame["iterations"]:
        for row, weights, own in zip(vectors["rows"], vectors["weights"], answers, strict=True):
            heard = beliefs[row] - own
            heard -= heard.min(axis=1, keepdims=True)
            least = np.full(own.shape, len(table) - 1)
            for word in product(range(q), repeat=len(row)):
                if not np.bitwise_xor.reduce(
                    [times[h][x] for h, x in zip(weights, word, strict=True)]
                ):
                    at = range(len(row)), word
                    least[at] = np.minimum(least[at], heard[at].sum() - heard[at])
            own[:] = np.take(table, least)
            beliefs[row] = np.minimum(heard + own, limit)
        yield {"answers": np.vstack(answers).tolist(), "beliefs": beliefs.tolist()}


def test_those_over_gf_4_do_so_too(cli):
    mc.save(mc.array_code(3, 5, kappa=4, q=4), "code.json")
    flags = "--days 365 --thresholds 0,300 --retry 1 --iterations 3 --frames 3"
    cli("vectors code.json -o v.json", flags, DECODER)
    vectors = json.loads(Path("v.json").read_text())
    assert vectors == json.loads((SAMPLES / "vectors-2.json").read_text())
    tries = [own for frame in vectors["frames"] for own in (frame, *frame["retries"])]
    assert len(tries) > 3
    assert any(own["converged"] for own in tries)
    for own in tries:
        assert list(hardware_over_a_field(vectors, own)) == own["iterations"]


@pytest.mark.parametrize("q", [2, 4])
def test_the_hex_files_hold_the_same_numbers(tmp_path, q):
    code, decoder = mc.array_code(3, 5, q=q), mc.Decoder("min-sum", bits=5, iterations=4)
    for name, as_hex in (("v.json", False), ("hex", True)):
        mc.write_vectors(code, decoder, tmp_path / name, mc.AWGN(2), frames=8, hex=as_hex)
    frames = json.loads((tmp_path / "v.json").read_text())["frames"]
    files = json.loads((tmp_path / "hex" / "vectors.json").read_text())["files"]

    def read(name, signed=False):
        bits, lines = files[f"{name}.hex"].values()
        words = [int(line, 16) for line in (tmp_path / "hex" / f"{name}.hex").open()]
        assert len(words) == lines
        assert max(words) < 2**bits
        return [x - (x >> bits - 1 << bits) * signed for x in words]

    for name in ("answers", "beliefs"):
        expected = np.ravel([each[name] for frame in frames for each in frame["iterations"]])
        assert read(name, signed=q == 2) == expected.tolist()
    reads = [f["costs"] if q > 2 else 16 * np.array(f["signs"]) + f["sizes"] for f in frames]
    assert read("reads") == np.ravel(reads).tolist()
    assert read("iterations") == [len(frame["iterations"]) for frame in frames]
    assert read("words") == np.ravel([frame["word"] for frame in frames]).tolist()
    assert read("sent") == np.ravel([frame["sent"] for frame in frames]).tolist()

"""A code with shortened columns, against the plain code that lacks them."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import mdcodes as mc
from tests.helpers import flat_codes, generators

SAMPLES = Path(__file__).parents[1] / "samples"
MIN_SUM = mc.Decoder("min-sum", "layered", bits=4, iterations=8)


def both(code, columns):
    plain = mc.from_matrix(np.delete(code.to_numpy(), columns, axis=1), code.q)
    return replace(code, shortened=np.array(columns, int)), plain


@given(flat_codes(fields=(2, 4)), generators)
def test_the_rate_the_encoder_and_the_distance(code, rng):
    columns = rng.permutation(code.n)[: rng.integers(code.n)]
    short, plain = both(code, columns)
    ours, theirs = mc.describe(short), mc.describe(plain)
    assert (ours["k"], ours["rate"]) == (theirs["k"], theirs["rate"])
    assert (ours["rank"], ours["shortened"]) == (mc.describe(code)["rank"], len(columns))
    word = mc.Encoder(short).encode(rng.integers(0, code.q, ours["k"]))
    assert not (word[columns].any())
    assert not (code.syndrome(word).any())
    for stopping in (False, True):
        found, expected = (mc.distance(each, stopping=stopping) for each in (short, plain))
        assert (found.distance, found.count) == (expected.distance, expected.count)
        assert not np.isin(found.columns, columns).any()


@pytest.mark.parametrize("decoder", [mc.Decoder(), MIN_SUM, mc.Decoder(schedule="layered")])
@pytest.mark.parametrize(("q", "columns"), [(2, range(7, 21)), (2, [0, 9, 10]), (4, [3, 48])])
def test_every_frame_has_the_same_outcome(decoder, q, columns):
    channels = [mc.AWGN(2), mc.BSC(0.08), mc.BEC(0.3)]
    short, plain = (
        mc.simulate(each, channels, decoder=decoder, max_frames=300, max_errors=300)
        for each in both(mc.array_code(3, 7, q=q), columns)
    )
    assert [p.tally for p in short] == [p.tally for p in plain]
    assert [(p.ber, p.user_uber) for p in short] == [(p.ber, p.user_uber) for p in plain]
    assert all(0 < each.fer < 1 for each in short)


def test_windows_and_a_users_decoder_know_the_columns():
    code = replace(mc.sc_code(3, 5, 5, 1, 4), shortened=np.arange(10, 40))
    llr = np.where(np.isin(np.arange(code.n), code.shortened), -9.0, 2.0)
    assert not mc.decode(code, llr=llr, decoder=replace(MIN_SUM, window=2)).words.any()
    seen = []
    mc.simulate(code, mc.BSC(0.3), decoder=lambda x: seen.append(x) or x < 0, max_frames=9)
    assert (seen[0][:, code.shortened] == 69).all()
    assert (mc.noisy_frames(code, mc.BSC(0.3), 2, llr=True)[:, code.shortened] == 69).all()


@pytest.mark.parametrize("columns", [range(7, 28), range(17)])
def test_the_floor(columns):
    short, plain = (
        mc.floor(each, mc.BSC(1e-4), effort=0.05) for each in both(mc.array_code(3, 7), columns)
    )
    assert short.trusted
    assert short.fer_low < plain.fer_high
    assert plain.fer_low < short.fer_high
    assert not any(np.isin(each.columns, columns).any() for each in short.worst_sets)


def test_the_threshold_and_the_design():
    code = replace(mc.array_code(3, 7), shortened=np.arange(7))
    for channel, decoder in ((mc.BEC(0.1), None), (mc.BSC(0.1), mc.Decoder("min-sum", bits=4))):
        found, regular = (
            mc.threshold(x, channel, decoder=decoder) for x in (code, mc.Regular(3, 6))
        )
        assert found.threshold == pytest.approx(regular.threshold, rel=1e-3)
    md = mc.design(code, 2, [(4, 2)], method="paper").code
    assert md.shortened.tolist() == [*range(7), *range(49, 56)]


@pytest.mark.parametrize("extension", ["json", "npz", "mat"])
def test_the_files_keep_it_and_the_samples_open(tmp_path, extension):
    code = replace(mc.array_code(3, 5), punctured=np.array([24]), shortened=np.array([0, 6]))
    mc.save(code, path := tmp_path / f"code.{extension}")
    assert mc.load(path) == code == mc.load(SAMPLES / f"code-2.{extension}")
    assert code != replace(code, punctured=np.array([0, 6, 24]), shortened=np.zeros(0, int))


def test_the_flags(cli):
    mc.save(mc.array_code(3, 7), "code.json")
    assert json.loads(Path("code.json").read_text())["version"] == 1
    facts = cli("info code.json --shortened-blocks 0 --shortened 7-8 --json").json
    assert (facts["shortened"], facts["k"], facts["rate"]) == (9, 21, 21 / 40)
    assert "drops the shortening" in cli("convert code.json out.alist --shortened 1").err
    assert "both punctured and" in cli("info code.json --shortened 1 --punctured 0-3").err
    Path("edges.txt").write_text("nc: 4\nmc: 2\nshorten [1]: 3\n0 0\n0 1\n0 3\n1 1\n1 2")
    assert mc.load("edges.txt").shortened.tolist() == [3]
    Path("base.txt").write_text("1 1 1 1 1 1 1\n" * 3)
    found = cli("threshold --protograph base.txt --shortened 2 --channel erasure --json").json
    assert found["threshold"] == pytest.approx(0.4294, abs=1e-4)

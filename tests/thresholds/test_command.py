"""The command threshold, its reader of protographs, and what plot makes of its output."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import mdcodes as mc
from mdcodes.thresholds.landmarks import load_landmarks
from tests.thresholds.published import ar4ja

SAMPLE = Path(__file__).parents[1] / "samples/threshold-1.json"
AR4JA = "1 2 0 0 0\n0 3 1 1 1\n0 1 2 1 2\n"


@pytest.mark.parametrize(
    "text",
    [
        AR4JA,
        "# AR4JA\n3 5\n" + AR4JA,
        AR4JA.replace(" ", ";"),
        AR4JA.replace(" ", ".000,"),
        "B = [1 2 0 0 0; 0 3 1 1 1;\n 0 1 2 1 2]; % rate 1/2",
        "[[1, 2, 0, 0, 0], [0, 3, 1, 1, 1],\n [0, 1, 2, 1, 2]]",
        '{"edges": [[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 1, 2]], "punctured": [1]}',
    ],
)
def test_a_protograph_as_people_write_it(tmp_path, text):
    (tmp_path / "B").write_text(text)
    read = mc.load_protograph(tmp_path / "B", [] if "punctured" in text else [1])
    assert (read.edges.tolist(), read.punctured) == (ar4ja(0).edges.tolist(), (1,))


def test_the_three_kinds_of_ensemble(cli):
    Path("B.txt").write_text(AR4JA)
    regular = cli("threshold --regular 3,6 --channel awgn --json").json
    assert (regular["sigma"], regular["limit"]) == pytest.approx((0.8809, 0.187), abs=3e-4)
    punctured = cli("threshold --protograph B.txt --punctured 1 --channel erasure --json").json
    assert punctured["threshold"] == mc.threshold(ar4ja(0), mc.BEC(0)).threshold
    mc.save(mc.array_code(3, 7, 6), "code.json")
    assert "0.42944" in cli("threshold code.json --channel erasure").out
    few = cli("threshold code.json --channel erasure --iterations 10 --json").json
    assert 0.3 < few["threshold"] < 0.41


def test_the_worst_of_uncoupled_copies_decides(cli):
    mc.save(mc.couple(mc.array_code(3, 7, 6), 3), "md.json")
    options = "threshold md.json --erasure 0.1 --copy-offsets 0,0.05,0.1 --json"
    assert cli(options).json["threshold"] == pytest.approx(0.32944, abs=1e-5)
    assert cli(options, "--vary offsets").json["threshold"] == pytest.approx(0.42944, abs=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--channel awgn", "exactly one of"),
        ("--regular 3,6", "needs --channel"),
        ("--regular 3 --channel bsc", "as in 3,6"),
        ("--regular 3,6 --z 5 --channel bsc", "--z does not go with --regular"),
        ("--regular 3,6 --ebn0 1,2", "one channel point"),
        ("--regular 3,6 --channel erasure --copy-offsets 0,0.1 --vary offsets", "needs the point"),
        ("--protograph ragged.txt --channel bsc", "ragged.txt: line 2"),
        ("--protograph error.txt --channel bsc", "#DIV/0!"),
        ("--protograph powers.txt --channel bsc", "powers"),
    ],
)
def test_bad_arguments_get_one_error(cli, arguments, message):
    Path("ragged.txt").write_text("1 1 1\n1 1\n")
    Path("error.txt").write_text("#DIV/0!,1,1\n1,1,1\n")
    Path("powers.txt").write_text("0 -1 3\n")
    run = cli("threshold", arguments)
    assert (run.status, run.out, message in run.err) == (2, "", True)


def lines_of(figure):
    legend = figure.axes[0].get_legend()
    named = zip(legend.get_texts(), legend.legend_handles, strict=True)
    styles = {text.get_text(): (h.get_linestyle(), h.get_color()) for text, h in named}
    drawn = {(each.get_linestyle(), each.get_color()): each for each in figure.axes[0].lines}
    return {name: drawn[style].get_xydata() for name, style in styles.items() if style in drawn}


def test_plot_draws_the_threshold_the_limit_and_the_normal_approximation(cli):
    mc.save(code := mc.array_code(3, 31, 6), "code.json")
    cli("simulate code.json --erasure 0.3,0.35,0.4 --max-frames 2000 --results r.csv")
    Path("t.json").write_text(cli("threshold code.json --channel erasure --json").out)
    assert cli("plot r.csv --threshold t.json -o r.png").status == 0
    points, found = mc.read_results("r.csv"), mc.threshold(code, mc.BEC(0))
    for thresholds in ("t.json", found, {"code": found}):
        lines = lines_of(mc.plot(points, thresholds=thresholds))
        assert lines["threshold"][0, 0] == pytest.approx(0.42944, abs=1e-5)
        assert lines["capacity limit"][0, 0] == pytest.approx(1 - found.rate)
        x, fer = lines["normal approximation, 186 bits"].T
        spare = 186 * (1 - x - found.rate) + np.log2(186) / 2
        assert fer == pytest.approx(stats.norm.sf(spare / np.sqrt(186 * x * (1 - x))), 1e-6, 0)
    assert "does not fit" in cli("plot r.csv -o r.png --threshold", SAMPLE).err


def test_a_stored_threshold_opens_whole(tmp_path):
    stored, opened = json.loads(SAMPLE.read_text()), load_landmarks(SAMPLE).record()
    assert opened == {key: stored[key] for key in opened}
    assert opened["threshold_rber"] == pytest.approx(mc.NLM(opened["threshold"]).rber)
    for change, message in (({"version": 2}, "later release"), ({"limit": "x"}, "position")):
        (tmp_path / "t.json").write_text(json.dumps(stored | change))
        with pytest.raises(mc.InputError, match=message):
            load_landmarks(tmp_path / "t.json")

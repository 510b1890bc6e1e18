import csv
import io
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import mdcodes as mc
from mdcodes.simulation import runner
from mdcodes.simulation.results import UNRECORDED
from mdtheory.errors import InputWarning

CODE, CHANNEL = mc.array_code(3, 7), mc.AWGN(ebn0_db=4.5)
SAMPLE = Path(__file__).parents[1] / "samples/results-1.csv"


def run(frames, results=None, **options):
    return mc.simulate(
        CODE, CHANNEL, max_frames=frames, max_errors=10**9, results=results, **options
    )


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "SAVE_SECONDS", 0)
    return tmp_path / "results.csv"


def test_a_resumed_run_ends_as_an_unbroken_one(path):
    run(1000, path)
    assert run(3000, path) == run(3000) == mc.read_results(path)[0]
    before = path.read_bytes()
    assert run(2000, path).frames == 3000
    assert path.read_bytes() == before


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_each_decoder_has_totals_of_its_own_in_a_file_of_any_version(path, version):
    path.write_bytes(SAMPLE.with_name(f"results-{version}.csv").read_bytes())
    before, layered = mc.read_results(path), mc.Decoder("min-sum", "layered", bits=5)
    own = mc.OwnDecoder(lambda llr: llr < 0, "=hard, decisions")
    points = [run(300, path, decoder=each) for each in (layered, own)]
    assert mc.read_results(path) == before + points
    assert len({len(row) for row in csv.reader(path.open())}) == 1
    spelt_out = mc.Decoder("min-sum", "layered", bits=5, clip=15, scale=1.0)
    assert run(10, path, decoder=spelt_out) == points[0]
    assert run(10, path, decoder=layered, iterations=49).frames == 10


def test_format_version_3_opens_and_its_frames_still_repeat():
    (stored,) = mc.read_results(SAMPLE.with_name("results-3.csv"))
    decoder = mc.Decoder("min-sum", "layered", scale=0.75, bits=6)
    assert stored == run(2000, label="array", decoder=decoder)


def test_format_version_4_opens_and_its_frames_still_repeat(path):
    (stored,) = mc.read_results(SAMPLE.with_name("results-4.csv"))
    channel, options = mc.TLC(365, read_at=[40, 160, 290, 410], retry=1), {"label": "array"}
    mc.simulate(CODE, channel, max_frames=20, results=path, **options)
    resumed = mc.simulate(CODE, channel, max_frames=200, results=path, **options)
    assert stored == resumed
    assert stored.tally.iteration_counts == resumed.tally.iteration_counts
    assert 1 > stored.reached[1] == resumed.reached[1] > 0
    assert stored.user_uber == resumed.fer / 30


def test_a_file_torn_at_any_byte_resumes(path):
    run(600, path)
    whole, expected = path.read_bytes(), run(700)
    for cut in [*range(0, len(whole), 41), *range(len(whole) - 12, len(whole))]:
        path.write_bytes(whole[:cut])
        assert run(700, path) == expected == mc.read_results(path)[0]


def test_files_add_up_and_no_frame_counts_twice(path):
    other, joined = path.with_name("other.csv"), path.with_name("joined.csv")
    run(1000, path)
    run(1700, other)
    assert run(2000, other, seed=1).tally == run(1700).tally + run(300, seed=1).tally
    joined.write_bytes(path.read_bytes() + other.read_bytes() * 2)
    assert mc.read_results([path, other, path]) == mc.read_results(joined) == mc.read_results(other)


def test_other_settings_have_other_keys(path):
    run(100, path)
    run(100, path, iterations=5)
    mc.simulate(CODE, mc.AWGN(esn0_db=4.5), max_frames=100, results=path)
    mc.simulate(mc.array_code(3, 5), CHANNEL, max_frames=100, results=path)
    assert [point.frames for point in mc.read_results(path)] == [100] * 4


@pytest.mark.parametrize(
    ("delimiter", "encoding"), [(";", "utf-8-sig"), ("\t", "utf-16"), (",", "cp1252")]
)
def test_a_file_that_a_spreadsheet_saved_resumes(path, delimiter, encoding):
    run(1000, path, label="café")
    header, *rows = csv.reader(path.read_text("utf-8").splitlines())
    x = header.index("x")
    rows = [[*row[:x], row[x].replace(".", ","), *row[x + 1 :]] for row in reversed(rows)]
    saved = io.StringIO()
    csv.writer(saved, delimiter=delimiter).writerows(
        [["mine", *row[::-1]] for row in [header, *rows]]
    )
    path.write_bytes(saved.getvalue().encode(encoding))
    before = path.read_bytes()
    assert mc.read_results(path) == [run(1000, label="café")]
    assert [run(2000, path, label="café")] == [run(2000, label="café")] == mc.read_results(path)
    assert path.read_bytes().startswith(before)


def test_a_label_stays_text(path):
    run(50, path, label='=HYPERLINK("x")\n\x1b[2J')
    row = next(csv.DictReader(path.open()))
    assert row["label"] == '\'=HYPERLINK("x")\\n\\x1b[2J'


def test_an_edited_row_is_left_out_and_other_files_are_not_touched(path):
    run(500, path)
    path.write_text(path.read_text().replace(",500,", ",900,"))
    with pytest.warns(InputWarning, match="fails its check"):
        assert mc.read_results(path)[0].frames < 500
    path.write_text(path.read_text().replace("results-4", "results-5"))
    with pytest.raises(mc.InputError, match="later release"):
        mc.read_results(path)
    path.write_text("my,own\n1,2\n")
    with pytest.raises(mc.InputError, match="not a results file"):
        run(10, path)
    assert path.read_text() == "my,own\n1,2\n"


def test_format_version_1_opens_and_its_frames_still_repeat(path):
    """If this fails after a change to noise or decoding, raise DECODER_VERSION."""
    awgn, flash = mc.read_results(SAMPLE)
    assert awgn == run(2000, label="array")
    code = mc.from_matrix(CODE.to_numpy() * [1 + j % 3 for j in range(49)], q=4)
    assert flash.tally == mc.simulate(code, mc.NLM(60000), max_errors=5).tally
    path.write_bytes(SAMPLE.read_bytes())
    assert run(10, path).tally == awgn.tally


def test_a_released_file_resumes_to_the_released_totals_and_keeps_its_columns(path):
    """The sample's rows, and the totals here, are those of the release that wrote version 1."""
    code, table = mc.array_code(3, 7, q=4), mc.load_flash_table(SAMPLE.with_name("flash-table.csv"))
    channels = [mc.NLM(20000, table=table), mc.NLM(17000, 5, table), mc.NLM(40000), mc.BSC(0.03)]
    before = SAMPLE.with_name("results-1-unfinished.csv").read_bytes()
    path.write_bytes(before)
    models = [UNRECORDED, UNRECORDED, "preset (synthetic)", "bsc"]
    assert [point.setting.model for point in mc.read_results(path)] == models
    options = {"max_errors": 10**6, "results": path, "label": "array"}
    assert {point.frames for point in mc.simulate(code, channels, max_frames=1, **options)} == {
        1000
    }

    points = mc.simulate(code, channels, max_frames=5000, **options)
    totals = [(p.frame_errors, p.tally.bit_errors, p.tally.total_iterations) for p in points]
    assert totals == [(0, 0, 3774), (0, 0, 3416), (93, 835, 14924), (214, 1815, 20990)]
    points += mc.simulate(code, [mc.NLM(30000, model="parnell")], max_frames=100, **options)
    assert mc.read_results(path) == points
    assert path.read_bytes().startswith(before)
    assert {len(row) for row in csv.reader(path.open())} == {19}
    assert " parnell," in path.read_text().splitlines()[-1]


def test_format_version_2_opens_and_its_frames_still_repeat(path):
    sample, md = SAMPLE.with_name("results-2.csv"), mc.couple(mc.array_code(3, 7, q=4), 3)
    parnell = mc.NLM(29000, model="parnell")
    channels = [
        parnell,
        mc.CopyOffsets(parnell, [0, -2000, 1000]),
        mc.CopyOffsets(mc.AWGN(4), [0, 0, -1]),
        mc.Transitions([[0.9, 0.08, 0.02], [0.05, 0.05, 0.9]], "device.csv"),
    ]
    assert mc.read_results(sample) == mc.simulate(md, channels, max_errors=5, label="array")
    assert [row["model"] for row in csv.DictReader(sample.open())] == [
        "parnell",
        "parnell with copies at +0 -2000 +1000",
        "awgn with copies at +0 +0 -1",
        "transitions device.csv",
    ]
    path.write_bytes(SAMPLE.read_bytes() + sample.read_bytes() + SAMPLE.read_bytes())
    assert mc.read_results(path) == mc.read_results([SAMPLE, sample])


def start(path, frames):
    mc.save(CODE, path.with_name("code.json"))
    options = f"--ebn0 7 --max-frames {frames} --max-errors {10**9} --workers 1 --results".split()
    command = [
        sys.executable,
        "-m",
        "mdcodes",
        "simulate",
        path.with_name("code.json"),
        *options,
        path,
    ]
    # A suite that is started in the background ignores SIGINT, and a child would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    finally:
        signal.signal(signal.SIGINT, before)


def test_ctrl_c_and_kill_9_with_two_runs_on_one_file(path):
    first, second = start(path, 10**11), start(path, 10**11)
    try:
        deadline = time.monotonic() + 200
        while not path.exists() or path.read_text().count("mdcodes-results") < 3:
            assert time.monotonic() < deadline
            time.sleep(0.1)
        first.send_signal(signal.SIGINT)
        out, err = first.communicate(timeout=100)
    finally:
        first.kill()
        second.kill()
        second.communicate()
    assert (first.returncode, out) == (130, "")
    assert "interrupted" in err
    assert "Traceback" not in err
    limits = {"max_frames": mc.read_results(path)[0].frames + 1000, "max_errors": 10**9}
    resumed = mc.simulate(CODE, mc.AWGN(7), results=path, **limits)
    assert resumed == mc.simulate(CODE, mc.AWGN(7), **limits)


def test_a_label_that_a_spreadsheet_broke_over_lines(tmp_path):
    path, code = tmp_path / "results.csv", mc.array_code(3, 5)
    mc.simulate(code, [mc.AWGN(1), mc.AWGN(2)], max_errors=5, results=path, label="MINE")
    header, first, second = path.read_text().splitlines()
    torn, broken = first.partition("MINE")[0] + '"torn, at', second.replace("MINE", '"a\n\nb\r\nc"')
    path.write_text("\n".join([header, torn, first, broken]))
    assert [point.setting.label for point in mc.read_results(path)] == ["MINE", "a b c"]

import codecs
import gzip
import io
import json
import random
import re
import subprocess
import sys
import warnings
import zipfile
import zlib

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import mdcodes as mc
from mdcodes.formats.options import Options
from mdcodes.formats.reading import parse
from mdtheory.errors import InputWarning

H = [[1, 1, 0, 1], [0, 1, 1, 0]]
H4 = [[1, 2, 0, 3], [0, 3, 1, 0]]
ALIST = "4 2\n2 3\n1 2 1 1\n3 2\n1 0\n1 2\n2 0\n1 0\n1 2 4\n2 3 0\n"
NB = "4 2 4\n2 3\n1 2 1 1\n3 2\n1 {a}\n1 {b} 2 {c}\n2 {a}\n1 {c}\n1 {a} 2 {b} 4 {c}\n2 {c} 3 {a}\n"
SHIFTED = [[0, 1, 0, 0, 0, 0], [0, 0, 1, 0, 0, 0], [1, 0, 0, 0, 0, 0]]
SAMPLES = {
    "alist": (ALIST, {}, H),
    "nb-alist": (NB.format(a=1, b=2, c=3), {}, H4),
    "nb-alist-exp": (NB.format(a=0, b=1, c=2), {}, H4),
    "kn": ("4 2 4\n1 2 1 1\n3 2\n1 0 2 1 4 2\n2 2 3 0\n", {}, H4),
    "ubs": ("4 2 4\n1 2 1 1\n3 2\n0 1 3\n1 2\n1 2 3\n3 1\n", {}, H4),
    "qc": ("2 1 3\n1 -1\n", {}, SHIFTED),
    "base-table": ("1 -1\n", {"z": 3}, SHIFTED),
    "dense": ("1 1 0 1\n0 1 1 0\n", {}, H),
    "mtx": (
        "%%MatrixMarket matrix coordinate integer general\n"
        "2 4 5\n1 1 1\n1 2 1\n1 4 1\n2 2 1\n2 3 1\n",
        {},
        H,
    ),
    "5g-csv": (
        "Row index;Column index;Set index\n;;0;1;2;3;4;5;6;7\n0;1;0;4;0;0;0;0;0;0\n",
        {"z": 3},
        np.roll(SHIFTED, 3, axis=1).tolist(),
    ),
}
PCHK = np.array([0x5080, 2, 4, -1, 1, 2, 4, -2, 2, 3, 0], "<i4").tobytes()
AS_SAVED = {
    "plain": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: codecs.BOM_UTF32_BE + text.encode("utf-32-be"),
    "code page": lambda text: (text + "# Universität\n").encode("cp1252"),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "  \n\n")).rstrip().encode(),
    "title": lambda text: ("My code, rate 1/2\n" + text).encode(),
    "minus signs": lambda text: text.replace("-1", "−1").encode(),
    "tabs": lambda text: re.sub(r"(?<=\d) ", "\t", text).encode(),
    "commas": lambda text: re.sub(r"(?<=\d) ", ", ", text).encode(),
    "semicolons": lambda text: re.sub(r"(?<=\d) ", ";", text).replace("\n", ";;\n").encode(),
    "floats": lambda text: re.sub(r"(\d+)", r"\1.000e+00", text).encode(),
    "decimal commas": lambda text: re.sub(
        r"(?<=\d) ", ";", re.sub(r"(\d+)", r"\1,00", text)
    ).encode(),
    "quoted": lambda text: re.sub(r"(-?\d+)", r'"\1"', text).replace('" "', '","').encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_every_text_format_however_it_was_saved(read, name):
    text, options, expected = SAMPLES[name]
    for how, save in AS_SAVED.items():
        assert read(save(text), **options).to_numpy().tolist() == expected, how
    assert read(text, format=name, **options).to_numpy().tolist() == expected


@pytest.mark.parametrize(
    "data",
    [
        "1101\n0110",
        "H = [1 1 0 1; 0 1 1 0];",
        "H = [1, 1, ... % first row\n 0, 1\n 0, 1, 1, 0]",
        "1 1 0 1; 0 1 1 0",
        "H =\n\n  2×4 logical array\n\n   1   1   0   1\n   0   1   1   0\n",
        "H =\n  Columns 1 through 3\n\n 1 1 0\n 0 1 1\n  Column 4\n\n 1\n 0\n",
        np.array2string(np.array(H, float), max_line_width=10),
        repr(np.array(H, np.uint8)),
        "GF([[1, 1, 0, 1],\n    [0, 1, 1, 0]], order=2)",
        "{{1, 1, 0, 1}, {0, 1, 1, 0}}",
        "a,b,c,d\n1,1,0,1\n0,1,1,0",
        "%%MatrixMarket matrix coordinate pattern general\n2 4 5\n1 1\n1 2\n1 4\n2 2\n2 3\n",
        "%%MatrixMarket matrix array real general\n2 4\n1\n0\n1\n1\n0\n1\n1.0\n0\n",
        "4 2\n2 3\n1 2\n1 1\n3 2\n1 1 2 2\n1 1 2 4 2 3\n",
        PCHK,
    ],
)
def test_other_ways_to_give_one_matrix(read, data):
    assert read(data).to_numpy().tolist() == H


def test_files_that_scipy_and_numpy_write(read):
    symmetric = np.array([[1, 1, 0], [1, 0, 1], [0, 1, 1]])
    for write, matrix in (
        (scipy.io.mmwrite, symmetric),
        (scipy.io.mmwrite, scipy.sparse.coo_array(symmetric)),
        (scipy.sparse.save_npz, scipy.sparse.dia_array(symmetric)),
        (np.savez, symmetric),
        (np.save, symmetric.astype(bool)),
        (
            lambda file, matrix: scipy.io.savemat(file, {"n": 3, "note": "x", "A": matrix}),
            symmetric,
        ),
    ):
        write(file := io.BytesIO(), matrix)
        assert (read(file.getvalue()).to_numpy() == symmetric).all()


def test_what_the_content_cannot_decide_is_never_guessed_silently(read):
    undecided = NB.format(a=1, b=2, c=1)
    with pytest.warns(InputWarning, match="format='nb-alist-exp'"):
        assert (
            read(undecided)
            == read(undecided, format="nb-alist")
            != read(undecided, format="nb-alist-exp")
        )
    rows_first = "2 4\n3 2\n3 2\n1 2 1 1\n1 2 4\n2 3\n1\n1 2\n2\n1\n"
    with pytest.warns(InputWarning, match="orientation='columns'"):
        assert read(rows_first) == read(ALIST) == read(rows_first, orientation="rows")
    with pytest.warns(InputWarning, match="more rows than columns"):
        assert read(rows_first, orientation="columns").m == 4
    with pytest.warns(InputWarning, match="format='dense'"):
        assert read("0 1", z=3).n == 6
    with pytest.warns(InputWarning, match="row lists are absent"):
        assert read(ALIST[:-12]) == read(ALIST)


def test_puncturing_sums_and_polynomials(read):
    code = read("2 1 3\n0&1 2\n0 1\n")
    assert (code.edges, code.punctured.tolist()) == (9, [0, 1, 2])
    exponent_6 = "2 1 64\n1 0\n1\n1 6\n"
    assert read(exponent_6, format="kn").values == 0b11
    assert read(exponent_6, format="kn", polynomial=0b1011011).values == 0b11011


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (ALIST.replace("2 0", "9 0"), "line 7: row 9 of 2"),
        (ALIST.replace("\n1 2\n", "\n1 1\n"), "line 6: row 1 is listed twice"),
        (ALIST.replace("\n1 2\n", "\n1\n"), "line 6: column 2 lists 1"),
        (ALIST.replace("1 2 4", "1 2 3"), "line 9: .* contradicts"),
        (ALIST[:-20], "ends after line 6"),
        (ALIST + "1 2\n", "line 11: numbers follow"),
        (NB.format(a=1, b=2, c=3).replace("3 1\n", "3 2\n"), "line 10: .* contradicts"),
        (NB.format(a=1, b=2, c=4), "line 6: the value 4"),
        (SAMPLES["kn"][0][:-4], "line 5: the row has 2 numbers"),
        ("2 2 3\n0 -1\n", "ends after line 2"),
        ("2 1 3\n1&4 -1\n", "line 2: mod 3"),
        ("1 0 1\n1 0\n0 1 1", "line 2: the row has 2 entries"),
        ("#DIV/0!,0,1\n1,0,1", "line 1 is a row with a damaged cell"),
        ("1 x 1\n1 0 1", "line 1: 'x' is not a number"),
        ("1 0 1\nnan 0 1", "line 2: .*'nan'"),
        ("1 0.5\n1 0", "line 1: '0.5' is not a whole number"),
        ("1,,1\n,1,1", "line 1 has an empty cell"),
        ("[[1 0 ... 1]\n [0 1 ... 1]]", "not printed"),
        ("1 2 0 1\n0 1 1 0", "q=…"),
        ("0 -1\n1 0", "z=…"),
        (SAMPLES["5g-csv"][0], "z=…"),
        ("<!DOCTYPE html><html>", "web page"),
        (" \n", "empty"),
        (PCHK[:-4], "closing 0"),
        (gzip.compress(ALIST.encode(), mtime=0)[:-9], "gzip"),
        ('{"format": "mdcodes",\n', "line 2: not valid JSON"),
    ],
)
def test_a_damaged_file_is_told_where(read, data, message):
    with pytest.raises(mc.InputError, match=f"file: .*{message}"):
        read(data)


def test_nothing_is_unpickled(read, tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    np.savez(file := io.BytesIO(), H=np.array([[Trap()]], object))
    with pytest.raises(mc.InputError, match="no readable npz"):
        read(file.getvalue())
    assert not (tmp_path / "sprung").exists()


def test_fuzzed_files_end_in_a_code_or_our_own_error():
    from mdcodes.formats.detect import FORMATS
    from mdcodes.formats.matrices import native

    rng = random.Random(0)
    seeds = [text.encode() for text, _, _ in SAMPLES.values()]
    seeds += [
        PCHK,
        native.write(mc.array_code(2, 3, q=4)),
        b"[[1 0]\n [0 1]]",
        b"2 1 3\n0&1 2\n0 1",
    ]
    seeds += [
        b"%%MatrixMarket matrix array real symmetric\n2 2\n1\n0\n1",
        b"Columns 1 through 2\n1 0\nColumn 3\n1",
    ]
    pieces = [
        *b'0 1 2 3 -1 -7 256 1e99 99999999999 1.5 & [ ] ; , " # % x _ \x00 \xff'.split(b" "),
        b"",
        b" ",
        b"\n",
    ]
    codes = 0
    for _ in range(12000):
        parts = re.findall(rb"\d+|.", rng.choice(seeds), re.DOTALL)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(parts) + 1)
            parts[at : at + rng.choice([0, 1, 1, 1, 5, 99])] = [rng.choice(pieces)]
        choices = (
            [*FORMATS[:-2], *[None] * 30],
            [None, None, 3],
            [None, None, 4],
            [None, None, "rows"],
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            try:
                codes += isinstance(
                    parse(b"".join(parts), Options(*map(rng.choice, choices))), mc.Code
                )
            except mc.InputError:
                continue
    assert 300 < codes < 6000


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_sizes_past_the_limits_are_refused_within_2_gb(tmp_path):
    import resource

    member = gzip.compress(bytes(2**26), 1)
    files = {
        "header": b"4000000000 2000000000\n3 6\n",
        "z": b"2 1 3000000000\n0 0\n",
        "gzip": member * 64,
    }
    files["entries"] = b"2 2 2000000\n" + b"0&1&2 0&1&2\n" * 2
    files["pchk"] = np.array([0x5080, 2**31 - 1, 2**31 - 1, 0], "<i4").tobytes()
    packed = zlib.compress(bytes(2**28 + 1), 1)
    element = np.array([15, len(packed)], "<u4").tobytes() + packed
    files["mat"] = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM" + element
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    with zipfile.ZipFile(tmp_path / "zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("H.npy", bytes(2**28 + 1))
    script = "import sys, mdcodes\nfor f in sys.argv[1:]:\n"
    script += " try: mdcodes.load(f)\n except ValueError as e: print(e)"
    done = subprocess.run(
        [sys.executable, "-c", script, *tmp_path.iterdir()],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2),
        env={"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert ["limit of" in line for line in done.stdout.splitlines()] == [True] * 7


@pytest.mark.filterwarnings("ignore::mdtheory.errors.InputWarning")
def test_the_published_matrices(shared):
    codes = {}
    for entry in json.loads((shared / "matrices/index.json").read_text()):
        code = codes[entry["file"]] = mc.load(shared / "matrices" / entry["file"], **entry["needs"])
        facts = mc.describe(code)
        assert all(facts[key] == entry[key] for key in ("n", "m", "q", "edges", "girth"))
        assert entry["rank"] in (None, facts["rank"])
        assert code == mc.load(
            shared / "matrices" / entry["file"], **entry["needs"] | {"format": entry["format"]}
        )
        encoder = mc.Encoder(code)
        assert not code.syndrome(encoder.encode(np.arange(encoder.k) % code.q)).any()
    for first, *others in (
        ("gf64_96_48_exp.txt", "gf64_96_48_kn.txt", "gf64_96_48_ubs"),
        ("tanner_155_64.alist", "tanner_155_64.qc"),
        ("peg_1008_504.alist", "peg_1008_504.pchk"),
        ("gf16_204_102.txt", "gf16_204_102.mat"),
    ):
        assert all(codes[other] == codes[first] for other in others)
    for name, z in (
        ("nr_bg2_z112.qc", 112),
        ("nr_bg2_z52_table.txt", 52),
        ("nr_bg2_set0_table", 16),
    ):
        assert codes[name] == mc.load(shared / "matrices/nr_bg2.csv", z=z)
    assert len(codes["ar4ja_8192_4096.qc"].punctured) == 2048
    gf64 = codes["gf64_96_48_kn.txt"]
    image = (
        gf64.gf.products[gf64.to_numpy()[:, None, :, None], 1 << np.arange(6)]
        >> np.arange(6)[:, None, None]
        & 1
    )
    assert (image.reshape(48, 96) == codes["gf64_96_48_binary.txt"].to_numpy()).all()
    structure = mc.load(shared / "reference/flash_sc_gf4.alist").structure
    assert (structure.z, structure.replicas) == (19, 7)


@pytest.mark.parametrize("folder", ["inputs", "inputs/more"])
def test_the_awkward_inputs(shared, cli, folder):
    for entry in json.loads((shared / folder / "expected.json").read_text()):
        run = cli("info", shared / folder / entry["file"], "--json", *entry.get("options", []))
        said = entry.get("refused") or entry.get("warns", "")
        terms = r"line \d+|--\w+|web page|empty|size limit|DVB-S2|reduced mod z|no edge weights"
        assert all(part in run.err for part in re.findall(terms, said))
        if "refused" in entry:
            assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
            assert entry["file"] in run.err
        else:
            assert entry["gives"].items() <= run.json.items()
            assert bool(run.err) == (bool(said) or entry["file"] == "large_shift.qc")


THIRD_CAUSES = {
    "weight_two_pairs.txt": "two columns are no base table.*a&b",
    "row_lists.txt": "--format row-lists gives 21 × 42$",
    "bit_masks.q": "layout is unknown",
    "two_part_addresses.h": "too large for a DVB table.*ATSC 3.0",
    "named_zero_block.c": "'base'.*'NONE' is not a number",
    "flag_expressions.rs": "expressions in cells are not computed",
    "fliplr.m": "argument of the function",
    "blocks_side_by_side.m": "side by side",
    "conditional_rows.c": "preprocessor",
    "formula_column.xlsx": "no stored value in cell D1",
    "unreadable_h.txt": "'H' has the type 'galois'",
    "empty_first_cell.csv": "line 1: the first cell is empty",
    "dvb_lines_missing.txt": "lines may be missing",
    "packed_rom.mem": "packed words",
}


def test_a_third_party_s_file_is_read_rightly_or_refused(shared, cli):
    for entry in json.loads((shared / "inputs/third/expected.json").read_text()):
        path = shared / "inputs/third" / entry["file"]
        run = cli("info", path, "--json", *entry["options"])
        if run.status:
            cause = THIRD_CAUSES.get(path.name, "layout is unknown|changed after it is written")
            assert "refused" in entry or entry["or_refused"]
            assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
            assert re.search(cause, run.err), path.name
        elif "or_table" in entry:
            assert mc.load_table(path).tolist() == entry["or_table"]
        else:
            sizes = re.findall(r"\b(n|m|rank) (\d+)", entry.get("why", ""))
            gives = entry.get("gives") or {name: int(size) for name, size in sizes}
            assert gives
            assert gives.items() <= run.json.items()
            assert re.search(THIRD_CAUSES[path.name], run.err) if "warns" in entry else not run.err

"""Tables as people copy them: from papers, programs, workbooks and MATLAB files."""

import io
import random
import re
import sys
import warnings

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

import mdcodes as mc
from mdcodes.formats.options import Options
from mdcodes.formats.reading import parse

B = np.array([[0, -1, 3, 1], [2, 4, -1, 0]])
OTHER = np.array([[1, 0, -1, 2], [-1, 3, 0, 4]])


def lifted(table, z=5):
    blocks = [[np.roll(np.eye(z, dtype=int), p, axis=1) * (p >= 0) for p in row] for row in table]
    return mc.from_matrix(np.block(blocks))


ONE_TABLE = [
    "0 - 3 1\n2 4 – 0",
    "0;--;3;1\n2;4;--;0",
    "0,nan,3,1\n2,4,NaN,0",
    "2 4\n0 -1 3 1\n2 4 -1 0",
    ",0,1,2,3\n0,0,-1,3,1\n1,2,4,-1,0\n",
    ",0,1,2,3\n0,0,-1,3,1\n7,2,4,-1,0\n",
    "0 & -1 & 3 & 1\n2 & 4 & -1 & 0",
    r"0&-1&3&1\\ \hline 2&4&-1&0\\",
    "\\begin{equation} B = \\left[\\begin{array}{*{2}{r}|rr}\n 0 & -1 & 3 & 1 \\\\[2pt] % a & b\n"
    " 2 & 4 &\n -1 & 0\n\\end{array}\\right] \\end{equation} for $z = 5$",
    "\\begin{tabular}[t]{p{1cm}ccc}\\toprule a & b & c & d\\\\\\midrule\n"
    "$0$ & -- & \\textbf{3} & 1\\\\ 2 & 4 & \\text{-} & 0\\\\\\bottomrule\\end{tabular}",
    "#include <stdint.h>\n#define Z 5\n/* old[2][2] = {{1, 2},\n {3, 4}}; */\n"
    "static const int8_t B[ROWS][COLUMNS] =\n{\n {0, -1, 3, 1}, // first\n {2, 4, -1, 0},\n};\n"
    'int sizes[3] = {5, 10, 15};\nint main() { printf("%d", B[0][0]); return 0; }\n',
    "int B[2][4] = {0, -1, 3,\n 1, 2, 4, -1, 0};",
    "function H = code(z)\n%{\nB = [1 2; 3 4];\n%}\nz = 5; rates = [1/2 2/3];\n"
    "B = [0 NaN ... goes on\n 3 1\n 2 4 NaN 0];\nH = expand(B, z);\nend\n",
    "import numpy as np\nB = np.array([[0, np.nan, 3, 1],\n  [2, 4, np.nan, 0]], dtype=float)\n",
    "# name: z\n# type: scalar\n5\n\n\n# name: B\n# type: matrix\n# rows: 2\n# columns: 4\n"
    " 0 NaN 3 1\n 2 4 NaN 0\n",
    "# name: B\n# type: int8 matrix\n# ndims: 2\n 2 4\n" + "".join(f" {x}\n" for x in B.T.flat),
]
TWO_TABLES = {
    "int A[2][4] = {{1,0,-1,2},{-1,3,0,4}};\nint B[][4] = {{0,-1,3,1},{2,4,-1,0}};": "B",
    "if r == 1\n B = [1 0 -1 2; -1 3 0 4];\nelse\n B = [0 -1 3 1; 2 4 -1 0];\nend": 2,
    "T(:,:,1) = [1 0 -1 2; -1 3 0 4];\nT(:, :, 2) = [0 -1 3 1; 2 4 -1 0];": "T(:,:,2)",
    "T = {[1 0 -1 2; -1 3 0 4], [0 -1 3 1; 2 4 -1 0]};": "T{2}",
    f"T = {[OTHER.tolist(), B.tolist()]}": "T[1]",
    "short T[2][2][4] = {{{1,0,-1,2},{-1,3,0,4}},\n{{0,-1,3,1},{2,4,-1,0}}};": "T[1]",
    r"\begin{bmatrix}1&0&-1&2\\-1&3&0&4\end{bmatrix}"
    r"\begin{pmatrix}0&-1&3&1\\2&4&-1&0\end{pmatrix}": 2,
    "1 0 2\n-1 3 0\n\n0 -1 3 1\n2 4 -1 0\n": 2,
}


@pytest.mark.parametrize("text", ONE_TABLE)
def test_one_table_however_it_was_copied(read, text):
    assert read(text, z=5) == read(text.replace("\n", "\r\n"), z=5) == lifted(B)


@pytest.mark.parametrize("text", TWO_TABLES)
def test_several_tables_are_listed_and_one_is_picked(read, text):
    with pytest.raises(mc.InputError, match=r"holds 2 (tables|blocks).*pick takes"):
        read(text, z=5)
    assert read(text, z=5, pick=TWO_TABLES[text]) == lifted(B)
    with pytest.raises(mc.InputError, match="pick"):
        read(text, z=5, pick="none")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x = 1;\nB = [0 -1 3; 2 4 -1]';", "line 2: .* text follows"),
        ("B = [0 -1 3; 2 4 -1] - 1;", "line 1: .* text follows"),
        ("\nint B[3][4] = {{0,-1,3,1},{2,4,-1,0}};", "line 2: 3 rows are declared"),
        ("int B[2][4] = {0,-1,3,1,2,4,-1};", "the row has 3 entries"),
        ("B = [0 -1 3\n 2 X -1];", "line 2: 'X' is not a number"),
        ("\\begin{matrix}\n0 & 1\\\\\nI_2 & 3\\end{matrix}", "line 3: 'I_2' is no integer"),
        ("0 -1 3\n2 nan 1", "line 2: .* may be a missing value"),
        ("# name: H\n# type: matrix\n# rows: 3\n# columns: 2\n1 0\n0 1\n", "ends after line 6"),
    ],
)
def test_what_cannot_be_read_as_written_is_refused(read, text, cause):
    with pytest.raises(mc.InputError, match=cause):
        read(text, z=5)


def saved(write, *arguments, **more):
    write(file := io.BytesIO(), *arguments, **more)
    return file.getvalue()


def matlab_73(file, variables):
    """Laid out as MATLAB's -v7.3 does."""

    def put(group, name, value):
        if isinstance(value, dict):
            inner = group.create_group(name)
            for key, each in value.items():
                put(inner, key, each)
        elif scipy.sparse.issparse(value):
            parts = {"data": value.data, "ir": value.indices, "jc": value.indptr}
            put(
                group, name, {k: x.astype(float if k == "data" else "u8") for k, x in parts.items()}
            )
            group[name].attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
        elif isinstance(value, np.ndarray) and value.dtype == object:
            hidden = group.file.require_group("#refs#")
            links = [put(hidden, f"{name}{at}", each).ref for at, each in enumerate(value)]
            group.create_dataset(name, data=[links], dtype=h5py.ref_dtype)
        elif isinstance(value, str):
            group[name] = np.array([[ord(c)] * 2 for c in value], "u2")
            group[name].attrs["MATLAB_class"] = np.bytes_("char")
        else:
            group[name] = np.transpose(value if np.ndim(value) else [[value]])
        return group[name]

    with h5py.File(file, "w", userblock_size=512) as root:
        for name, value in variables.items():
            put(root, name, value)
    file.seek(0)
    file.write(b"MATLAB 7.3 MAT-file")


@pytest.mark.parametrize("write", [scipy.io.savemat, matlab_73])
def test_structs_cells_and_stacks(read, write):
    cell = np.empty(2, object)
    cell[:] = [OTHER, B]
    H = scipy.sparse.csc_array(lifted(B).to_numpy())
    assert read(saved(write, {"z": 5, "code": {"name": "mine", "H": H}})) == lifted(B)
    assert read(saved(write, {"B": np.where(B < 0, np.nan, B)}), z=5) == lifted(B)
    for variables, name in (
        ({"T": cell}, "T{2}"),
        ({"T": np.dstack([OTHER, B])}, "T(:,:,2)"),
        ({"s": {"a": OTHER, "t": {"b": B}}}, "s.t.b"),
    ):
        with pytest.raises(mc.InputError, match=f"2: '{re.escape(name)}' \\(2 × 4\\)"):
            read(saved(write, variables), z=5)
        assert read(saved(write, variables), z=5, pick=name) == lifted(B)
    with pytest.warns(mc.InputWarning, match="'H' was read"):
        assert read(saved(write, {"G": OTHER, "H": H})) == lifted(B)


def test_a_link_to_another_file_is_not_followed(read, tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as other:
        other["H"] = np.eye(3)
    with h5py.File(file := io.BytesIO(), "w", userblock_size=512) as root:
        root["H"] = h5py.ExternalLink(tmp_path / "other.h5", "H")
    with pytest.raises(mc.InputError, match="holds no matrix"):
        read(b"MATLAB 7.3 MAT-file" + file.getvalue()[19:])


def workbook(file, **sheets):
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes only"
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet["B1"] = "Base matrix"
        for (i, j), power in np.ndenumerate(table):
            sheet.cell(i + 3, j + 2, "-" if power < 0 else int(power))
    book.save(file)


def test_workbooks_and_stacked_arrays(read, monkeypatch):
    assert read(saved(workbook, only=B), z=5) == lifted(B)
    assert read(saved(np.save, np.stack([OTHER, B])), z=5, pick="array[1]") == lifted(B)
    two = saved(workbook, first=OTHER, second=B)
    assert read(two, z=5, pick="second") == lifted(B)
    with pytest.raises(mc.InputError, match=r"'first'.*'second'.*pick takes"):
        read(two, z=5)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(mc.InputError, match=r"\.\[formats\]"):
        read(two, z=5)


def test_fuzzed_containers_end_in_a_code_or_our_own_error():
    rng, codes = random.Random(0), 0
    seeds = [*ONE_TABLE, *TWO_TABLES, "3 2\n2 2\n1 0\n1 2\n2\n", "1 1\n1 2\n2 2\n2 3\n"]
    seeds += ["0 720 1443\n1 55 7\n2 431\n3 1004\n", "2 3 2\n1 1 1\n2 3 1\n"]
    seeds += ["# name: H\n# type: sparse matrix\n# nnz: 2\n# rows: 2\n# columns: 3\n1 1 1\n2 3 1\n"]
    pieces = [
        *[
            r"0",
            r"1",
            r"3",
            r"-1",
            r"-",
            r"nan",
            r"1e99",
            r"99999999999",
            r"٣",
            r"&",
            r"\\",
            r"[",
            r"]",
            r"{",
            r"}",
            r"(",
            r"=",
            r";",
            r",",
            r"%",
            r"/*",
            r"#",
            r"...",
            r"x",
        ],
        "",
        " ",
        "\n",
    ]
    for _ in range(8000):
        parts = re.findall(r"\d+|\\?[a-z]+|.", rng.choice(seeds), re.DOTALL)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(parts) + 1)
            parts[at : at + rng.choice([0, 1, 1, 1, 5, 99])] = [rng.choice(pieces)]
        options = Options(
            rng.choice([*[None] * 12, "edges", "dvb", "short-alist", "dense-exp", "qc"]),
            z=rng.choice([None, 5, 5]),
            q=rng.choice([None, None, 8]),
            pick=rng.choice([None, None, "2"]),
            header=rng.choice([None, None, None, True]),
            columns=rng.choice([*[None] * 9, 3240]),
            scale_powers=rng.choice([*[None] * 5, 7]),
        )
        with warnings.catch_warnings(action="ignore", category=mc.InputWarning):
            try:
                codes += isinstance(parse("".join(parts).encode(), options), mc.Code)
            except mc.InputError:
                continue
    assert 300 < codes < 4000

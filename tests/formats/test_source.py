"""A table in source code ends as the one that its language gives, or in our own error."""

import json
import random
import shutil
import subprocess
import warnings
from contextlib import nullcontext, suppress

import numpy as np
import pytest

import mdcodes as mc

B = [[0, -1, 3, 1], [2, 4, -1, 0]]
ROWS = "{{0, -1, 3, 1}, {2, 4, -1, 0}}"


@pytest.fixture
def table_of(tmp_path):
    def load(text, **options):
        (tmp_path / "file").write_text(text)
        with warnings.catch_warnings(action="error", category=mc.InputWarning):
            return mc.load_table(tmp_path / "file", **options).tolist()

    return load


# In each, @ is the literal. The first kind leaves the table as it is written.
PYTHON_STATEMENTS = (
    [
        *("B = @", "B: list = @", "B = A = @", "B = (\n  @\n)", "B = np.array(@)", "z = 5; B = @"),
        *("B = np.asarray(\n  @,\n  dtype=np.int16,\n)", "B = np.array(@, int)  # 7 % 2"),
        *("if True:\n    B = @", "B, z = @, 5", "B = None\nB = @", "B = np.matrix(@)"),
    ],
    [
        *("B = np.array(@, dtype=int) - 1", "B = np.array(\n@\n).T", "B = np.flip(@)"),
        *("B = 2 * np.array(@)", "B = np.array(@) % 3", "B = @[::-1]", "B = -np.array(@)"),
        *("B = [[x + 1 for x in r] for r in @]", "B = list(zip(*@))", "B = @ * 2"),
        *("B = np.array(@, dtype=bool)", "B = np.array(@) \\\n  // 2", "B = list(reversed(@))"),
        *("B = np.array(@).astype(np.uint8)", "B = (np.array(@)\n  + 1)"),
    ],
)
PYTHON_LATER = (
    [
        *("", "print(B)", "n = len(B[0])", "C = np.array(B) - 1", "# B[0][0] = 9"),
        *("s = 'B[0][0] = 9'", "B = np.array(B)", "ok = B[0] is B[1]", "k = dict(B=1)"),
        "def f(B):\n    B[0] = 1\nf([0])",
        "H = np.zeros((9, 9))\nfor i, r in enumerate(np.asarray(B)):\n"
        "    for j, s in enumerate(r):\n        s %= 5\n        H[i, j] = s",
        '"""\nB = B[1:]\n"""',
    ],
    [
        *("B[0][1] = 7", "B[1][0] += 1", "B[0, 0] = 9", "B -= 1", "B = B[::-1]", "B.reverse()"),
        *("B.append(B[0])", "del B[0]", "B[0].pop()", "B[0], B[1] = B[1], B[0]", "B += B"),
        *("for r in B:\n    r[0] = 9", "C = B\nC[0][0] = 9", "r = B[1]\nr.reverse()"),
        *("np.fill_diagonal(B, 9)", "np.add(B, 1, out=B)", "B[B > 0] %= 2", "B.T[0] = 9"),
        *("def f(t):\n    t[0][0] = 9\nf(B)", "def g():\n    global B\n    B = B[1:]\ng()"),
        *("B.shape = (-1, 2)", "B[0][0], x = 9, 1", "x, B[0][0] = 1, 9", "x = 1; B[0][0] = 9"),
        *("for i, r in enumerate(B): r.sort()", "B = np.array(B).T", "C = B[0]\nC += 1"),
        *("[r.append(0) for r in B]", "B[\n0][0] = 9", "C = np.asarray(B)\nC *= 2"),
    ],
)
C_STATEMENTS = (
    [
        *("int B[M][N] = @;", "static short B[][N] =\n@;", "long B [M] [N]\n= @ ;"),
        *("/* int B[1][2] = {{1, 2}}; */ int B[M][N] = @; // {3}", "int z = 5, B[M][N] = @;"),
    ],
    ["int B[M + 1][N] = @;", "int B[M][N + 1] = @;", "_Bool B[M][N] = @;"],
)
C_LATER = (
    [
        *("", "int s = B[0][1]; s %= 5;", "int H[9]; if (B[0][0] >= 0) H[0] = 1;"),
        *("int n = sizeof(B) / sizeof(B[0]);", "/* B[0][0] = 9; */", 'char *s = "B[0][0] = 9";'),
        *("int H[99]; H[B[1][1] + 1] = 1;", "int e = B[0][0] == 1 || B[0][1] <= 2;"),
    ],
    [
        *("B[0][1] = 70;", "B[1][0] %= 1; B[1][0] -= 2;", "B[0][0]++;", "--B[1][1];", "**B = 70;"),
        *("*(B[0] + 1) = 70;", "(*B)[1] = 70;", "memset(B, 0, sizeof B);", "B[0][0]\n  = 70;"),
        *("memcpy(B[0], B[1], sizeof B[0]);", "char *p = (char *)B[0]; p[0] = 70;"),
        *("char *p = (char *)&B[1][0]; *p = 70;", "for (int i = 0; i < 2; i++) B[i][0] ^= 64;"),
        "char *p; p = (char *)B; *p++ = 70;",
    ],
)


def spelled(table, rng, brackets, cell):
    def joined(items, gaps):
        opening, closing = rng.choice(brackets)
        return opening + ("," + rng.choice(gaps)).join(items) + rng.choice(["", ","]) + closing

    comment = " # 1, 2\n" if "[]" in brackets else " /* 1, 2 */ // 3\n"
    rows = [joined(map(cell, row), ["", " ", "\n"]) for row in table]
    return joined(rows, [" ", "\n  ", comment])


def random_case(rng, statements, later):
    """A table, a statement, a later line, and whether both are of the harmless kind."""
    shape, kinds = (rng.randint(2, 3), rng.randint(4, 6)), rng.choices([0, 1], [3, 1], k=2)
    kinds[1] |= rng.random() < 0.3
    table = [[rng.randint(-1, 12) for _ in range(shape[1])] for _ in range(shape[0])]
    return table, rng.choice(statements[kinds[0]]), rng.choice(later[kinds[1]]), not any(kinds)


def assert_right_or_refused(table_of, text, given, harmless):
    with nullcontext() if harmless else suppress(mc.InputError):
        assert table_of(text) == given, text


def test_python_ends_as_the_table_that_it_gives_or_in_our_error(table_of):
    rng, ran = random.Random(0), 0

    def cell(x):
        return rng.choice(
            [str(x)] * 6 + [hex(x), f"({x})", f"{x:+}", f"{x}.0", f"{x}".replace("-", "- ")]
        )

    for _ in range(1500):
        table, statement, later, harmless = random_case(rng, PYTHON_STATEMENTS, PYTHON_LATER)
        literal = spelled(table, rng, ["[]", "[]", "()"], cell)
        text, names = f"import numpy as np\n{statement.replace('@', literal)}\n{later}\n", {}
        try:
            with warnings.catch_warnings(action="ignore"):
                exec(text, names)  # our own text
        except (TypeError, AttributeError, ValueError, IndexError):
            continue
        given, ran = [np.ravel(row).tolist() for row in names["B"]], ran + 1
        assert_right_or_refused(table_of, text, given, harmless)
    assert ran > 1000


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_c_ends_as_the_table_that_it_gives_or_in_our_error(table_of, tmp_path):
    rng, cases = random.Random(0), []

    def cell(x):
        spellings = [hex(x), f"0{x:o}", f"{x}L", f"{x}u"] if x >= 0 else ["- 1", "-0x1"]
        return rng.choice([str(x)] * 6 + spellings)

    program, calls = "#include <stdio.h>\n#include <string.h>\n", ""
    for number in range(400):
        table, statement, later, harmless = random_case(rng, C_STATEMENTS, C_LATER)
        literal = spelled(table, rng, ["{}"], cell)
        if "[]" not in statement and rng.random() < 0.2:
            literal = "{" + literal.replace("{", "").replace(",}", "").replace("}", "") + "}"
        text = f"#define M {len(table)}\n#define N {len(table[0])}\n"
        text += f"{statement.replace('@', literal)}\nvoid run(void) {{\n  {later}\n}}\n"
        cases.append((text, harmless))
        program += "".join(f"#define {name} {name}{number}\n" for name in ("B", "z", "run")) + text
        program += f"void show{number}(void) {{ run(); int n = sizeof *B / sizeof **B;"
        program += ' printf("%d", n); for (int i = 0; i < sizeof B / sizeof **B; i++)'
        program += ' printf(" %d", (int)B[i / n][i % n]); puts(""); }\n'
        program += "".join(f"#undef {name}\n" for name in ("B", "z", "run", "M", "N"))
        calls += f"show{number}();"
    (tmp_path / "all.c").write_text(f"{program}int main(void) {{ {calls} }}\n")
    subprocess.run(["cc", "-w", "all.c", "-o", "all"], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "all"], capture_output=True, text=True, check=True).stdout
    for (text, harmless), line in zip(cases, printed.splitlines(), strict=True):
        width, *cells = map(int, line.split())
        assert_right_or_refused(table_of, text, np.reshape(cells, (-1, width)).tolist(), harmless)


@pytest.mark.parametrize(
    "text",
    [
        f"CODES = {{'1/2': {{'z': 5, 'base': {B}}}}}",
        f"def base():\n    return {B}\n",
        f"class Code:\n    def __init__(self):\n        self.B = np.array({B})\n        self.z = 5",
        f"code = Code(z=5, base={B})",
        f"B = {B}\ncode = make(\n    B, z=5)\nother = make(\n    B=B,\n)",
        f"import numpy as np\nB = np.array({B})\nprint 'old'\n",
        json.dumps({"name": "mine", "z": 5, "sizes": [2, 4], "codes": [{"base": B}]}, indent=1),
        f"const codes = {{\n  half: {{z: 5, base: {B}}},\n}};\nconsole.log(codes.half.base);",
        f"pub static B: [[i8; 4]; 2] = {B};",
        "let b = vec![vec![0, -1, 3, 1i8], vec![2, 4, -1, 0]];",
        f"std::vector<std::vector<int>> B{ROWS};\nfor (const auto& r : B) n += r.size();",
        f"static final int[][] B = new int[][] {ROWS};",
        f"const int B[2][4] = {ROWS};\nvoid f(int B[2][4]) {{ B[0][0] = 1; }}",
        f"int B[2][4] = {ROWS};\nvoid f(int t[2][4], int *H) {{\n *H = t[0][0];\n}}\n"
        "void g() { f(B, H); }",
        f"uint16_t B[2][4] = {ROWS};",
        f'struct {{ char *name; int z; }} names[] = {{{{"a", 1}}, {{"b", 2}}}};\n'
        f"int B[2][4] = {ROWS};",
        "localparam int B [2][4] = '{'{0, -8'sd1, 4'h3, 1},\n '{2, 'd4, -1, 0}};",
        "constant B : table_t := ( -- powers (1, 2)\n (0, -1, 3, 1),\n (2, 4, -1, 0));",
        "B = int8([0 -1 3 1; 2 4 -1 0]); % it's B(1) = 2\nB = double(B);\nC = B'; C(1) = 3;",
        "B = [[0 -1 3 1]; [2 4 -1 0]];\nfunction B = other()\nB(1) = 2;\nend",
        "switch r\n case 1\n  B = [0 -1 3 1; 2 4 -1 0];\n otherwise\n  B = [];\nend",
        "B <- [0 -1 3 1; 2 4 -1 0]",
    ],
)
def test_tables_of_other_languages(table_of, text):
    assert table_of(text) == B


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("H = fliplr([1 1 0\n 0 1 1]);", "argument of the function fliplr"),
        ("fliplr([1 1 0\n 0 1 1])", "argument of the function fliplr"),
        ("H = 1 - [\n1 1 0\n0 1 1\n];", "part of an expression"),
        ("H = [1 1 0; 0 1 1];\nH = [H eye(2)];", "line 2: 'H' is changed"),
        ("H = [1 1 0; 0 1 1];\nH(:, 1) = [];", "line 2: 'H' is changed"),
        ("H = [1 1 0; 0 1 1];\n[H, p] = reorder(H);", "line 2: 'H' is changed"),
        ("H = [1 1 0; 0 1 1]\nreverse!(H)", "line 2: 'H' is changed"),
        ("H = [1 1 0; 0 1 1] ...\n + 1;", "text follows"),
        ("H = uint8([1 -1 0; 0 1 1]);", "does not fit the type"),
        ("int8_t B[2][2] = {{1, 200}, {3, 4}};", "does not fit the type"),
        ("B = [[3 5] [0 1]; [2 6] [0 0]];", "side by side"),
        ("B = [[3 5; 0 1], [2 6; 0 0]; [3 5; 0 1], [2 6; 0 0]];", "side by side|holds 4"),
        ("B = [3 - 1 2; 0 1 1];", "sign stands apart"),
        ("int B[2][3] = {{7 % 4, 1, 2},\n {3, 4, 5}};", "expressions in cells"),
        ("int B[2][3] = {{7 & 4, 1, 2},\n {3, 4, 5}};", "expressions in cells"),
        ("B = [[7&4, 1, 2], [3, 4, 5]]", "expressions in cells"),
        ("int B[][2] = {{1, 2},\n#if 0\n{3, 4},\n#endif\n{5, 6}};", "preprocessor"),
        ("int B[2][2] = {[1] = {1, 2}, [0] = {3, 4}};", "other words|not a number"),
        ("int B[2][2] = {{1, 2}, {3, 4", "last bracket"),
        (
            "int A[2][3] = {{X, X, 1}, {X, 2, X}};\nint P[2][3] = {{0, 1, 2}, {1, 2, 3}};",
            "'A'.*'X' is not",
        ),
        (f"const B = {B};\nB.forEach(r => r.reverse());", "line 2: 'B' is changed"),
        (f"const B = {B}\n  .map(r => r.slice(1));", "text follows"),
        (
            f"vector<vector<int>> B = {ROWS};\nfor (auto& r : B)\n for (auto& x : r) x -= 1;",
            "changed",
        ),
        (
            f"int B[2][4] = {ROWS};\nvoid f(int t[2][4]) {{\n t[0][0] = 1;\n}}\n"
            "void g() { f(B); }",
            "changed",
        ),
        (f"def f():\n    B[0][0] = 1\nB = {B}\nf()", "line 2: 'B' is changed"),
        (f"T = {{'a': {B}}}\nT['a'][0][0] = 1", "line 2: 'T' is changed"),
        (f"import numpy as np\nB = np.array({B}) % 3\nprint 'old'\n", "text follows"),
        (f"array({B}, dtype=int) - 1", "text follows|changed"),
        ('{"n": 4, "name": "mine"}', "holds no matrix"),
        (f'{{"B": {B}, "B": {B}}}', "holds 2 tables"),
    ],
)
def test_what_is_not_understood_is_refused(table_of, text, cause):
    with pytest.raises(mc.InputError, match=cause):
        table_of(text)


def test_a_table_that_is_only_a_block_of_another_is_named(table_of):
    with pytest.raises(mc.InputWarning, match="'P' was read, and not 'H', which line 2 builds"):
        table_of("P = [1 1 0; 0 1 1];\nH = [P eye(2)];")


def test_nothing_is_run(table_of, tmp_path):
    assert table_of(f"B = {B}\nopen({str(tmp_path / 'ran')!r}, 'w')") == B
    assert not (tmp_path / "ran").exists()


def test_lists_of_pairs_and_dashes(table_of):
    with pytest.raises(mc.InputWarning, match=r"'B' was read, of .* 'C'"):
        table_of(f"B = {B}\nC = np.pad(B, ((0, 1), (0, 2)))")
    assert table_of("B = [0 - 3\n2 4 -]") == [[0, -1, 3], [2, 4, -1]]


def test_each_branch_s_table_can_be_picked(table_of):
    wide = [[[first, *range(70)], [1] * 71] for first in (5, 6)]
    text = "def f(r):\n" + "".join(f"  if r:\n    B = np.array(\n{each})\n" for each in wide)
    assert [table_of(text, pick=number) for number in (1, 2)] == wide


@pytest.mark.parametrize("width", [8, 16])
def test_a_declared_size_is_not_taken_for_a_type(table_of, width):
    rows = [[40_000] * width, [*range(width)]]
    braces = str(rows).replace("[", "{").replace("]", "}")
    assert table_of(f"int B[2][{width}] = {braces};") == rows
    with pytest.raises(mc.InputError, match="does not fit the type"):
        table_of(f"int{width}_t B[2][{width}] = {braces};")

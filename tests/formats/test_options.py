"""Options for what a file cannot tell, and the warnings where a reading may be wrong."""

import io
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import mdcodes as mc

H = [[1, 1, 0, 1], [0, 1, 1, 0]]
ARRAY = "0 0 0 0 0\n0 1 2 3 4\n0 2 4 1 3\n"


@pytest.mark.parametrize(
    "text",
    [
        "1 1\n1 2\n1 4\n2 2\n2 3",
        "0,0,1\n0,1,1\n0,3,1\n1,1,1\n1,2,1",
        "2 4 5\n1 1\n1 2\n1 4\n2 2\n2 3",
    ],
)
def test_edge_lists_are_read_on_request(read, text):
    with pytest.raises(mc.InputError, match="format='edges'"):
        read(text)
    assert read(text, format="edges").to_numpy().tolist() == H


def test_an_alist_without_degrees(read):
    text = "4 2\n2 3\n1\n1 2\n2 0\n1\n1 2 4\n2 3\n"
    with pytest.warns(mc.InputWarning, match="degree lines are absent"):
        assert read(text).to_numpy().tolist() == H
    with pytest.raises(mc.InputError, match="line 8: contradicts"):
        read(text[:-2] + "4")


def test_exponents_and_rows_first(read):
    assert read("0 5 -1\n-1 1 2", q=8).to_numpy().tolist() == [[1, 7, 0], [0, 2, 4]]
    assert read("3 5 5\n" + ARRAY) == read("5 3 5\n" + ARRAY) == mc.array_code(3, 5)


def test_a_dvb_table_encodes_as_the_standard_accumulates(read):
    table = [[0, 721, 1443], [1, 57, 1210], [2, 434], [3, 1000]]
    text, n, k = "\n".join(" ".join(map(str, row)) for row in table), 3240, 1440
    with pytest.raises(mc.InputError, match=r"DVB-S2 .* columns=…"):
        read(text)
    message, parity = np.random.default_rng(0).integers(0, 2, k), np.zeros(n - k, int)
    for j in np.flatnonzero(message):
        parity[(np.array(table[j // 360]) + j % 360 * 5) % (n - k)] ^= 1
    code = read(text, columns=n)
    assert not code.syndrome(np.r_[message, np.cumsum(parity) % 2]).any()
    assert code.edges == 3600 + 2 * (n - k) - 1
    padded = [[len(row), *row, 0][:4] for row in table]
    assert (
        read(
            f"int table[4][4] = {padded};".replace("[[", "{{")
            .replace("]]", "}}")
            .replace("], [", "}, {"),
            columns=n,
        )
        == code
    )
    with pytest.raises(mc.InputError, match="no information bit"):
        read(text, columns=64800)


def test_scaled_powers_give_the_published_wimax_code(read, shared):
    code = mc.load(shared / "matrices" / "wimax_576_288.alist")
    powers = mc.Blueprint.of(code).powers
    text = str(np.where(powers < 0, -1, 4 * powers + 3).tolist())
    assert read(text, z=24, scale_powers=96) == code


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("1 0\n1 1\n0 1", {}, "more rows than columns .* rate is 0; transpose=True"),
        ("1 1 0\n0 1 1", {"transpose": True}, "leave out transpose=True"),
        ("1 1\n0 1", {}, "the rate is 0"),
        ("2 1 3\n7 -1", {}, "reduced mod z = 3"),
        ("1 1 0\n0 1 1", {"q": 4}, "every weight was set to 1"),
        ("1 1 0\n0 1 1", {"orientation": "rows", "pick": 1}, "orientation and pick had no"),
        ("1 1 0\n0 1 1", {"scale_powers": 96}, "scale_powers had no effect"),
        ("1 1 0\n0 1 1", {"polynomial": 3}, " polynomial had no effect"),
        ("2 1 3\n1 -1", {"z": 3}, " z had no effect"),
        (
            "%%MatrixMarket matrix array integer general\n1 2\n1\n1",
            {"header": False},
            "header=False",
        ),
        ("0,1,2,3\n0,-1,3,1", {"z": 5}, "header=True or header=False"),
        ("a,b,c\n0,-1,3\n2,4,-1", {"z": 5, "header": True}, "dropped line 2, and line 1"),
        ("#REF!,1,2\n0,-1,3\n2,4,-1", {"z": 5, "header": True}, "dropped line 2, and line 1"),
        ("0 0 0 0 0\n0 1 2 3 4\n# next\n0 2 4 1 3\n0 3 1 4 2", {"z": 5}, "pick takes one"),
    ],
)
def test_warnings(read, text, options, said):
    with pytest.warns(mc.InputWarning, match=said):
        read(text, **options)


@pytest.mark.parametrize(
    ("data", "meant"),
    [
        (ARRAY, {"z": 5}),
        ("1 1\n1 2\n1 4\n2 2\n2 3", {"format": "edges"}),
        ("0,1,2,3\n1,1,0,1\n0,1,1,0", {"header": True}),
        ("0 2 0 0 1 0\n0 0 3 1 0 0\n1 0 0 0 0 2", {"q": 4}),
    ],
)
@pytest.mark.parametrize("as_array", [False, True])
def test_no_cure_that_an_error_offers_misreads_in_silence(read, data, meant, as_array):
    if as_array and "," not in data:
        np.save(file := io.BytesIO(), np.loadtxt(io.StringIO(data)))
        data = file.getvalue()
    with warnings.catch_warnings(action="ignore"), pytest.raises(mc.InputError) as error:
        read(data)
    offered = re.findall(r"\b(z|q|format)=(?:…|'(.*?)')", str(error.value))
    assert offered
    for cure, name in offered:
        with warnings.catch_warnings(record=True, action="always") as said:
            code = read(data, **{cure: name or meant.get(cure, 8)})
        assert said or code == read(data, **meant)


def test_a_matrix_of_circulants_stays_one_under_z(read):
    code = mc.array_code(3, 5, q=4)
    text = "\n".join(" ".join(map(str, row)) for row in code.to_numpy())
    assert read(text, z=5, q=4) == code


def test_transposing_and_puncturing(cli):
    np.savetxt("turned.txt", mc.array_code(3, 5).to_numpy().T, "%d")
    options = "--transpose --punctured 7,20-21 --punctured-blocks 0"
    assert not cli(f"convert turned.txt code.json {options}").err
    code = mc.load("code.json")
    assert np.array_equal(code.to_numpy(), mc.array_code(3, 5).to_numpy())
    assert code.punctured.tolist() == [0, 1, 2, 3, 4, 7, 20, 21]
    for options, cause in (
        ("--punctured 3-1", "ranges"),
        ("--punctured 0-999999999", "from 0 to 24, not 25"),
        ("--punctured-blocks 5", "from 0 to 4"),
        ("--transpose", "cannot be meant"),
    ):
        assert cause in cli(f"info code.json {options}").err
    Path("head.csv").write_text("0,1,2,3\n1,1,0,1\n0,1,1,0")
    assert cli("info head.csv --header --json").json["m"] == 2


def as_text(rows):
    return "\n".join(" ".join(map(str, row)) for row in rows)


@pytest.mark.parametrize("of", ["row", "column"])
@pytest.mark.parametrize(("first", "padding"), [(0, None), (1, None), (0, -1), (1, -1), (1, 0)])
def test_lists_of_indices(read, of, first, padding):
    H = mc.array_code(3, 7).to_numpy()
    H[:7, :7] = 0
    code, lines = mc.from_matrix(H), H if of == "row" else H.T
    lists = [(np.flatnonzero(line) + first).tolist() for line in lines]
    if padding is not None:
        lists = [[*own, padding][: max(map(len, lists))] for own in lists]
    with pytest.raises(mc.InputError, match=f"format='{of}-lists' gives 21 × 49") as error:
        read(as_text(lists))
    assert not re.search(r"\b[zq]=", str(error.value))
    assert read(as_text(lists), format=f"{of}-lists") == code
    assert read(as_text([[49, 21], *lists])) == read(f'{{"lists": {lists}}}') == code


def test_sums_of_circulants_along_the_last_axis(read):
    sums = [[[0, 1], [2, -1], [-1, -1], [3, 7], [5, 9]], [[4, 9], [1, 3], [0, 6], [-1, 8], [2, 10]]]
    code = read("0&1 2 -1 3&7 5&9\n4&9 1&3 0&6 8 2&10", z=29)
    np.save(file := io.BytesIO(), sums)
    assert read(f"B = {sums}", z=29) == read(file.getvalue(), z=29) == code
    scipy.io.savemat(file := io.BytesIO(), {"B": sums})
    assert read(file.getvalue(), z=29, pick="B") == code


@pytest.mark.parametrize("options", [{}, {"format": "dense"}, {"transpose": True}])
def test_an_implausible_code_keeps_its_warning_under_any_option(read, options):
    table = np.arange(2, 26).reshape(4, 6)
    with pytest.warns(mc.InputWarning, match="no usual LDPC code: 100% of its entries"):
        read(as_text(table.T if "transpose" in options else table), q=32, **options)


def test_a_tall_table_is_refused_unless_it_is_asked_for(read):
    text = as_text(np.outer(np.arange(7), np.arange(3)) % 7)
    with pytest.raises(mc.InputError, match=r"49 rows and only 21 columns.*transpose=True"):
        read(text, z=7)
    assert read(text, z=7, transpose=True).n == 49
    with pytest.warns(mc.InputWarning, match="more rows than columns"):
        assert read(text, z=7, format="base-table").n == 21


def test_dvb_tables_of_one_degree_with_and_without_counts(read):
    table = [[0, 721, 1443], [1, 57, 1210], [2, 434, 13], [3, 1004, 99]]
    code = read(as_text(table), columns=3240)
    assert code.edges == 12 * 360 + 2 * 1800 - 1
    assert read(as_text([3, *row] for row in table), columns=3240) == code
    long = np.arange(60).reshape(20, 3) ** 3 % 360 * 25 + np.arange(60).reshape(20, 3) % 25
    with pytest.raises(mc.InputError, match="columns=16200 gives 9000 × 16200"):
        read(as_text(long))


def test_the_header_of_an_edge_list(read):
    entries = "0 0\n0 1\n0 3\n1 1\n1 2"
    code = read(f"nc: 4\nmc: 2\nnnz: 5\npuncture [2]: 0 3\nshorten [0]:\n{entries}")
    assert (code.to_numpy().tolist(), code.punctured.tolist()) == (H, [0, 3])
    with pytest.raises(mc.InputError, match="states 6 entries, and 5 follow"):
        read(f"nc: 4\nmc: 2\nnnz: 6\n{entries}")
    with pytest.warns(mc.InputWarning, match="line 1 lists numbers"):
        read(f"not sent at all: 0 1 2 3 0\n{entries}", format="edges")


def test_rate_2_3a_of_wimax_is_not_told_to_scale(read):
    table = np.full((8, 24), -1)
    for k in range(3):
        table[(np.arange(24) + k * (1 + np.arange(24) // 8)) % 8, np.arange(24)] = 15 * k
    table[0, 0] = 45
    with pytest.warns(mc.InputWarning, match="which is right for rate 2/3A"):
        read(as_text(table), z=24)
    with pytest.warns(mc.InputWarning, match="not scaled: leave out scale_powers"):
        read(as_text(table), z=24, scale_powers=96)

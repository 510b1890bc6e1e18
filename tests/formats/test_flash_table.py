import pytest

import mdcodes as mc
from mdcodes.channels.cells import preset

HEADER = "pe_cycles,level,mu,sigma,alpha,beta,lambda\n"
ROWS = "".join(
    f"{cycles},{number},{','.join(map(str, level))}\n"
    for cycles in (20000, 10000)
    for number, level in enumerate(preset(cycles))
)


@pytest.mark.parametrize(
    "data",
    [
        (HEADER + ROWS).encode(),
        ("Our fits\r\n\r\n" + HEADER + ROWS + ",,,\n")
        .replace(",", ";")
        .replace(".", ",")
        .encode("utf-8-sig"),
        ("P/E cycles,Level,μ (V),σ,α,β,λ\n" + ROWS).replace(",", "\t").encode("utf-16"),
        ("# " + HEADER + ROWS + "# done, 2 counts").replace(",", "  ").encode(),
    ],
)
def test_a_table_however_it_was_saved(tmp_path, data):
    (tmp_path / "fits").write_bytes(data)
    table = mc.load_flash_table(tmp_path / "fits")
    assert (table.pe_cycles, table.levels) == ((10000, 20000), (preset(10000), preset(20000)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ROWS, "needs a header row"),
        (HEADER + ROWS + ROWS, "line 10: level 0 is given twice"),
        (HEADER + ROWS.split("\n", 1)[1], "level 0 is missing at 20000"),
        (HEADER + "1000,0,1.4,-1,5,5,0", "line 2: sigma"),
        (HEADER + "1000,0,1.4,1,5,5", "line 2: the row must have one value"),
        (HEADER + "1.000,0,1.4,1,5,5,0", "line 2: '1.000' is ambiguous"),
        (HEADER + "1000,0,x,1,5,5,0", "line 2: 'x' is not a number"),
    ],
)
def test_a_bad_table_is_told_where(tmp_path, text, cause):
    (tmp_path / "fits").write_text(text)
    with pytest.raises(mc.InputError, match=f"fits: .*{cause}"):
        mc.load_flash_table(tmp_path / "fits")

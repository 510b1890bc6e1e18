"""Design against leafless sets, and rows and columns that are kept, on codes that count as long."""

from dataclasses import replace

import numpy as np
import pytest

import mdcodes as mc
from mdcodes.codes.md import relocations
from tests.designs.quick import QUICK, design

AS_IF_LONG = replace(QUICK, long_from=1, largest_a=6, largest_searched_a=7, beam_width=300)


@pytest.fixture(scope="module")
def od():
    return mc.block_code(4, 6, 14, 11)


@pytest.mark.parametrize("free", ["relocations", "relocations,powers"])
def test_every_count_of_the_report_is_that_of_a_census(od, free):
    result = mc.design(od, 3, free=free, max_relocations=8, effort=0.1, _tuning=AS_IF_LONG)
    listed = {each: report for each, report in result.classes.items() if report.leafless}
    assert {(5, 6), (6, 4)} <= listed.keys()
    for code, counts in ((mc.couple(od, 3), result.before), (result.code, result.after)):
        census = mc.count(code, classes=listed, leafless=True).counts
        assert census == {each: counts[each] for each in listed}
    assert result.relocated <= 8
    assert result.after[5, 6] < result.before[5, 6] / 4


def test_the_mean_of_as_many_is_that_of_real_draws(od):
    result = design(od, 3, [(3, 6)], leafless=True, max_relocations=4, effort=0.1)
    draws = [
        design(od, 3, cycles=6, method="random", max_relocations=4, seed=seed).cycles[6].after
        for seed in range(20)
    ]
    mean = float(result.classes[3, 6].mean_of_as_many)
    assert result.after[3, 6] < mean == pytest.approx(np.mean(draws), rel=0.06)


@pytest.mark.parametrize(
    "options",
    [
        *({"method": each} for each in ("best", "paper", "fewest", "cycles", "random")),
        {"free": "relocations,powers"},
        {"entries": True},
    ],
)
def test_kept_rows_and_columns_do_not_change(options):
    od = mc.array_code(3, 7)
    result = design(od, 3, [(4, 2)], keep_rows=[1], keep_columns=[5, 6], effort=0.05, **options)
    kept = (result.code.rows % od.m // 7 == 1) | (result.code.columns % od.n >= 35)
    assert (relocations(result.code)[kept].any(), result.relocated > 0) == (False, True)
    before, after = od.to_numpy(), result.od.to_numpy()
    assert np.array_equal(before[7:14], after[7:14])
    assert np.array_equal(before[:, 35:], after[:, 35:])


def test_bad_requests(cli):
    cli("build array --gamma 3 --z 5 -o code.json")
    for flags, cause in {
        "--keep-rows 3": "a block row to keep must",
        "--keep-columns 0-4": "nothing is left to design",
        "--sweep 1,2": "needs a channel",
        "--channel bsc --target-fer 1e-9 --target-user-uber 1e-9": "give either",
    }.items():
        assert cause in cli("design code.json -o md.json", flags).err

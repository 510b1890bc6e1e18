import pytest

from mdcodes.cli.reproduce import _gain
from mdcodes.paper.gains import gain
from mdcodes.simulation.statistics import Point, Setting, Tally

FRAMES = 10**7
LEVEL = 1e-4 / 4096


def curve(errors_by_wear):
    return [
        Point(Setting("", "", "", "pe_cycles", wear, 0.01, 1, 4, 50), Tally(FRAMES, errors))
        for wear, errors in errors_by_wear.items()
    ]


OD = curve({12_000: 10_000, 10_000: 100})


def test_a_gain_is_read_off_log_linear_lines():
    """1e-4 lies half way down OD's two decades, and a third of the way down these three."""
    found = gain("MD", curve({23_000: 10_000, 20_000: 10}), OD, LEVEL, None)
    assert found.low < found.ours == pytest.approx(22_000 - 11_000)
    assert found.ours < found.high


def test_a_curve_that_ends_without_errors_gives_a_bound():
    found = gain("MD", curve({23_000: 10_000, 20_000: 0}), OD, LEVEL, None)
    assert 11_000 < found.low < 12_000
    assert _gain(found) == (f"≥ {found.low:.0f}", "")
    assert _gain(gain("MD", curve({23_000: 10_000}), OD, LEVEL, None)) == ("not reached", "")

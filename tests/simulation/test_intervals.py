from itertools import product

import mpmath
import pytest
from scipy.special import betainc

from mdcodes.floors.estimate import Check
from mdcodes.simulation.statistics import interval


def test_each_end_leaves_its_tail_over_a_wide_grid():
    counts = [1, 2, 3, 10, 50, 100, 300, 999, 1000, 1001, 10**4, 10**6]
    for errors, frames in product(counts, (round(10 ** (k / 8)) for k in range(105))):
        if errors < frames:
            low, high = interval(errors, frames)
            assert low < errors / frames < high
            tails = (
                betainc(errors, frames - errors + 1, low),
                1 - betainc(errors + 1, frames - errors, high),
            )
            assert tails == pytest.approx((0.025, 0.025), rel=1e-3), (errors, frames)


@pytest.mark.parametrize("errors", [999, 1000, 1001])
def test_rare_errors_have_the_interval_of_a_poisson_count(errors):
    low, high = (end * 10**9 for end in interval(errors, 10**9))
    assert mpmath.gammainc(errors, 0, low, regularized=True) == pytest.approx(0.025, rel=1e-3)
    assert mpmath.gammainc(errors + 1, 0, high, regularized=True) == pytest.approx(0.975, rel=1e-4)


@pytest.mark.parametrize("frames", [10**6, 3 * 10**9, 10**14])
def test_a_check_of_any_length_agrees_with_its_own_rate_alone(frames):
    def agrees(errors):
        return Check(frames, errors, 100 / frames, 100 / frames, 100 / frames).agrees

    assert [*map(agrees, (0, 60, 100, 125, 150))] == [False, False, True, True, False]

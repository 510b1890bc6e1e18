from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

import mdcodes as mc
from mdcodes.census import survey as module
from mdcodes.census.error_patterns import columns_of, images, values_of
from mdcodes.census.survey import Survey
from mdcodes.census.symmetry import Symmetry
from mdcodes.codes.circulants import with_random_weights
from mdcodes.common import no_progress
from tests.helpers import random_matrix, tanner_code


def by_brute_force(code, largest_a, largest_b):
    """Each pattern whose shared checks are all satisfied, with 1 as its first value."""
    H, found = code.to_numpy(), set()
    for a in range(2, largest_a + 1):
        for columns in combinations(range(code.n), a):
            part = H[:, columns]
            degrees = np.count_nonzero(part, axis=1)
            shared = part[degrees == 2]
            if degrees.max() > 2 or (degrees == 1).sum() > largest_b:
                continue
            graph = nx.Graph(map(tuple, np.nonzero(shared)[1].reshape(-1, 2)))
            if np.count_nonzero(shared, axis=0).min() < 2 or not nx.is_connected(graph):
                continue
            for values in product([1], *[range(1, code.q)] * (a - 1)):
                if not np.bitwise_xor.reduce(code.gf.products[shared, values], axis=1).any():
                    found.add((columns, values))
    return found


@pytest.mark.parametrize(
    "code",
    [
        mc.from_matrix(random_matrix(np.random.default_rng(0), 12, 16, (2, 3, 4))),
        mc.from_matrix(random_matrix(np.random.default_rng(1), 10, 14, (2, 3), 4), 4),
        mc.couple(mc.array_code(3, 3), 2, np.arange(27) < 3),
        mc.array_code(3, 3, q=4),
        mc.sc_code(3, 3, 3, 1, 2),
        with_random_weights(mc.sc_code(3, 3, 3, 1, 2), 4, 0),
    ],
)
def test_a_range_has_every_pattern_that_brute_force_finds(code):
    survey, found = Survey(code, 1, no_progress), set()
    assert survey.reach((5, 5), 10)
    for (a, b), patterns in survey.patterns.items():
        for pattern in np.sort(images(Symmetry.of_decoding(code), patterns)):
            columns, values = columns_of(pattern), values_of(pattern)
            word = np.zeros(code.n, int)
            word[columns] = values = code.gf.products[values, code.gf.inverses[values[0]]]
            assert (a, b) == (np.count_nonzero(word), np.count_nonzero(code.syndrome(word)))
            found.add((tuple(columns), tuple(values)))
    expected = by_brute_force(code, 5, 5)
    assert expected
    assert found == expected if code.q == 2 else found >= expected


def test_more_work_reaches_further_and_the_forecast_is_enough():
    survey = Survey(tanner_code(), 1, no_progress)
    survey.sweep(0.005)
    assert survey.covers((4, 4))
    assert not survey.reach((10, 4), 0.005)
    assert survey.reach((10, 4), 1.5 * survey.forecast((10, 4), 0.005))
    assert [31 * len(survey.patterns[each]) for each in ((8, 2), (10, 2))] == [465, 1395]
    assert not any(survey.covers(each) for each in ((11, 4), (10, 6)))


def test_a_class_that_is_kept_in_part_says_so(monkeypatch):
    monkeypatch.setattr(module, "MOST_PATTERNS", 5)
    survey = Survey(tanner_code(), 1, no_progress)
    survey.reach((5, 4), 1)
    assert len(survey.patterns[4, 4]) <= 5 < 465 / 31
    assert survey.families[4, 4].found == pytest.approx(5 / (465 / 31), rel=0.3)


def test_a_code_that_the_census_refuses_is_not_covered():
    survey = Survey(mc.from_matrix(np.ones((200, 3), int)), 1, no_progress)
    survey.sweep(1)
    assert (survey.corners, survey.forecast((3, 0), 1)) == ((), np.inf)

from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdcodes as mc
import mdtheory as mt
from mdcodes.codes.code import Structure
from mdcodes.designs.existence import form, share_vanishing
from mdcodes.designs.problem import Problem
from mdtheory import brute_force
from mdtheory.brute_force import merged_objects
from tests.helpers import code_of_checks, flat_codes, generators, structured_codes

CLASSES = [(a, d1) for a in range(2, 7) for d1 in range(4)]


def whole_problem(od, M):
    return Problem(
        mc.Code(od.m, od.n, od.rows, od.columns, od.values) if od.structure.copies > 1 else od,
        M,
        M - 1,
        10**6,
        workers=1,
    )


def census(problem, R):
    return {key: n for key, n in mc.count(problem.md_code(R), classes=CLASSES).counts.items() if n}


@settings(max_examples=40)
@given(structured_codes(max_n=12) | flat_codes(max_n=8), st.integers(2, 5), generators)
def test_the_models_counts_are_those_of_the_real_matrix(od, M, rng):
    problem = whole_problem(od, M)
    seen, unseen = rng.integers(0, M, (2, 3, problem.units))
    known = problem.orbits(CLASSES)
    assert problem.table(known.values()).instances(problem.no_relocation()) == census(
        problem, problem.no_relocation()
    )
    for R in seen:
        known |= problem.orbits(CLASSES, R)
    table = problem.table(known.values())
    for R in seen:
        assert table.instances(R) == census(problem, R)
    for R in unseen:
        real = census(problem, R)
        assert all(number <= real[key] for key, number in table.instances(R).items())


def test_sets_that_pair_the_same_circulants_differently_are_kept_apart():
    H = [[1, 1, 1, 0, 1, 1], [1, 1, 0, 1, 1, 1], [1, 1, 0, 1, 1, 1], [1, 1, 1, 0, 1, 1]]
    problem = whole_problem(replace(mc.from_matrix(H), structure=Structure(z=2)), 2)
    known = problem.orbits(CLASSES)
    arrangements = np.random.default_rng(0).integers(0, 2, (20, problem.units))
    for R in arrangements:
        known |= problem.orbits(CLASSES, R)
    for R in arrangements:
        assert problem.table(known.values()).instances(R) == census(problem, R)


@given(st.lists(st.tuples(*[st.integers(-3, 3)] * 3), max_size=4), st.integers(2, 12))
def test_the_share_of_solutions_for_any_M(rows, M):
    solutions = sum(not any(np.dot(row, R) % M for row in rows) for R in np.ndindex(M, M, M))
    assert share_vanishing([form(enumerate(row), M) for row in rows], M) == Fraction(
        solutions, M**3
    )


@pytest.mark.parametrize("M", [2, 3])
def test_the_exact_mean_on_pieces_of_code_by_brute_force(M):
    for uas in [*mt.catalog(3, 4), *mt.catalog(3, 5), *mt.catalog(3, 6, 4)[:2]]:
        for checks in [brute_force.checks_of(uas), *list(merged_objects(uas))[:3]]:
            expected = brute_force.mean_instances(uas, checks, M)
            assert mc.mean_instances(code_of_checks(checks), uas, M) == expected


@pytest.mark.parametrize(
    ("od", "M"),
    [(mc.array_code(3, 5, 3), 2), (mc.sc_code(3, 2, 3, 1, 3), 3), (mc.array_code(3, 4, 2), 3)],
)
def test_the_exact_mean_by_circulants_is_the_mean_over_all_md_codes(od, M):
    problem, totals = whole_problem(od, M), {}
    # The first circulant of each column can stay, as its copies can be renumbered.
    choices = [range(M if unit % 3 else 1) for unit in range(problem.units)]
    for R in product(*choices):
        for kind, number in mc.count(
            problem.md_code(np.array(R)), 6, 6, workers=1
        ).structures.items():
            totals[kind[2]] = totals.get(kind[2], 0) + Fraction(
                number, M ** (2 * problem.units // 3)
            )
    assert totals
    for uas in (uas for a in (3, 4, 5, 6) for uas in mt.catalog(3, a)):
        assert mc.mean_instances(od, uas, M) == totals.get(uas.name, 0)


@pytest.mark.parametrize("entries", [False, True])
def test_the_exact_mean_against_censuses_of_random_md_codes(entries):
    """Six standard errors: under a normal law, a false alarm has a chance of 2e-9 for each."""
    od, rng = mc.sc_code(3, 11, 11, 1, 2), np.random.default_rng(0)
    problem = whole_problem(od, 3)
    draws = rng.integers(0, 3, (100, od.edges))
    codes = [mc.couple(od, 3, R if entries else R[problem.unit_of_entry]) for R in draws]
    censuses = [mc.count(md, 5, 3, workers=1).structures for md in codes]
    for uas in [*mt.catalog(3, 3), *mt.catalog(3, 4, 2), *mt.catalog(3, 5, 3)]:
        counts = np.array([each.get((uas.a, uas.d1, uas.name), 0) for each in censuses])
        mean = mc.mean_instances(od, uas, 3, entries=entries)
        assert abs(counts.mean() - mean) <= 6 * counts.std() / 10
        assert mean > 0


def test_the_mean_of_4_2_has_its_closed_form():
    od = mc.from_matrix(
        [[int(v in pair) for v in range(4)] for pair in mt.catalog(3, 4, 0)[0].edges]
    )
    assert mc.mean_instances(od, mt.catalog(3, 4, 2)[0], 5, entries=True) == Fraction(6 * 4, 25)


@pytest.mark.parametrize("name", ["Bw", "C~", "EFz_"])
def test_equation_30_holds_under_both_its_hypotheses(name):
    """The code has a column for each line of PG(3, 2), and so is dense in small objects."""
    lines = {frozenset((u, v, u ^ v)) for u in range(1, 16) for v in range(1, u)}
    od = mc.from_matrix([[int(point in line) for line in lines] for point in range(1, 16)])
    uas = mt.UAS.from_graph6(name, 3)
    A_OD = sum(mc.count(od, structure=uas).counts.values())
    assert mc.mean_instances(od, uas, 3, entries=True) == mt.formulas.a_md(A_OD, uas.n_f, 3) > 0

"""The closed forms against real MD matrices, and the counterexamples that limit them."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational

import mdcodes as mc
import mdtheory as mt
from mdcodes.paper.examples import examples
from mdtheory import formulas
from mdtheory.brute_force import checks_of, observe
from mdtheory.cycles import determinant
from mdtheory.strategies import arrangements, primes, uases
from tests.helpers import code_of_checks, generators, plausible, tanner_graph


class RealLift:
    """The graph of H_MD, for the code that is one UAS."""

    def __init__(self, uas, M, arrangement):
        od = code_of_checks(checks_of(uas))
        R = np.zeros(od.edges, int)
        R[od.find(np.arange(uas.d2)[:, None], np.array(uas.edges))] = arrangement
        self.uas, self.m, self.graph = uas, od.m, tanner_graph(mc.couple(od, M, R))

    def closes(self, cycle):
        node = cycle.nodes[0]
        for following in (*cycle.nodes[1:], cycle.nodes[0]):
            c = self.uas.to_networkx().edges[node % self.uas.a, following]["check"]
            (check,) = (each for each in self.graph[node] if ~each % self.m == c)
            (node,) = set(self.graph[check]) - {node}
        return node == cycle.nodes[0]

    @property
    def objects(self):
        return sorted(
            (sum(v >= 0 for v in part), sum(v < 0 and self.graph.degree(v) == 1 for v in part))
            for part in nx.connected_components(self.graph)
        )


def fractions_seen(uas, M, chosen):
    """How many arrangements leave the UAS active, no basic cycle active, and no cycle active."""
    basis, cycles = mt.tree_basis(uas), mt.all_cycles(uas)
    lifts = [RealLift(uas, M, arrangement) for arrangement in chosen]
    return (
        sum(lift.objects == [(uas.a, uas.d1)] * M for lift in lifts),
        sum(not any(map(lift.closes, basis)) for lift in lifts),
        sum(not any(map(lift.closes, cycles)) for lift in lifts),
    )


def test_examples_1_to_5():
    values = examples()
    assert {value.example for value in values} == {1, 2, 3, 4, 5}
    assert [value for value in values if not value.agrees] == []


@given(uases(mixed=True), primes(), st.data())
def test_theorem_1_on_the_real_matrix(uas, M, data):
    arrangement = data.draw(arrangements(uas, M))
    real = RealLift(uas, M, arrangement)
    for cycle in mt.all_cycles(uas):
        assert mt.cycle_is_active(cycle, arrangement, M) == real.closes(cycle)
    active = mt.is_active(uas, arrangement, M)
    assert real.objects == ([(uas.a, uas.d1)] * M if active else [(M * uas.a, M * uas.d1)])
    assert mt.lift(uas, arrangement, M).objects == real.objects
    assert mt.lift(uas, arrangement, M).is_connected != active
    for (u, k), (v, other_k) in mt.lift(uas, arrangement, M).graph.edges:
        assert nx.common_neighbors(real.graph, k * uas.a + u, other_k * uas.a + v)


@settings(max_examples=25)
@given(uases(gammas=(3, 4), max_n_f=3), primes(5))
def test_fractions_over_all_arrangements(uas, M):
    cases = list(mt.arrangements(uas, M))
    F_0, F_nof, F_noc = (Rational(n, len(cases)) for n in fractions_seen(uas, M, cases))
    assert (formulas.f_0(uas.n_f, M), formulas.f_nou(uas.n_f, M)) == (F_0, 1 - F_0)
    assert (F_nof, F_noc) == (formulas.f_nof(uas.n_f, M), mt.exact.f_noc(uas, M))
    # Where the printed bound fails, the structure is not 2-connected and the user is told.
    fails = F_noc > formulas.f_noc_bound(uas.n_f, M)
    assert fails == any("Lemma 2" in note for note in mt.savings(uas, M).notes)
    assert not (fails and nx.is_biconnected(uas.to_networkx()))


def test_fixing_a_spanning_tree_loses_nothing():
    triangle = mt.catalog(3, 3)[0]
    every = list(product(product(range(3), repeat=2), repeat=3))
    assert fractions_seen(triangle, 3, every) == (243, 486, 486)


@settings(max_examples=8)
@given(uases(max_n_f=5), primes(11), generators)
def test_fractions_over_sampled_arrangements(uas, M, rng):
    """24 comparisons at FALSE_ALARM each: a right formula fails with chance below 3e-5."""
    sample = rng.integers(0, M, (300, uas.d2, 2))
    expected = formulas.f_0(uas.n_f, M), formulas.f_nof(uas.n_f, M), mt.exact.f_noc(uas, M)
    for seen, fraction in zip(fractions_seen(uas, M, sample), expected, strict=True):
        assert plausible(seen, len(sample), fraction)


def test_symbolic_forms_specialise_to_the_numbers():
    a, gamma, d1, n_f, L1, L2, A = sympy.symbols("a gamma d1 n_f L1 L2 A")
    assert formulas.d2(a, gamma, d1).subs({a: 8, gamma: 4, d1: 2}) == 15
    assert formulas.d2(1, 3, 3) == 0
    assert formulas.n_f(a, gamma, d1).subs({a: 8, gamma: 4, d1: 2}) == 8
    for M, count in product((2, 3, 5, 7), range(7)):
        for formula, arguments in (
            *((f, ()) for f in (formulas.f_nof, formulas.f_noc_bound, formulas.f_nou, formulas.s1)),
            *((f, (L1, L2)) for f in (formulas.f_not, formulas.s2)),
        ):
            number = formula(count, *(2, 4)[: len(arguments)], M)
            values = {n_f: count, mt.M: M, L1: 2, L2: 4}
            assert formula(n_f, *arguments).subs(values).doit() == number
            assert formula(count, *arguments).subs(values) == number
            assert number.is_Rational
    assert formulas.a_md(A, n_f) == A * mt.M * mt.M**-n_f
    assert [formulas.n_c_min(n_f).subs(n_f, 4), formulas.n_c_max(n_f).subs(n_f, 4)] == [10, 15]


@pytest.mark.parametrize("M", [1, 0, -3, 2.5, "3", Rational(7, 2), 10**10])
def test_a_bad_M_is_refused(M):
    with pytest.raises(mt.InputError, match="M must be an integer from 2"):
        formulas.f_nou(2, M)


def test_bad_counts_and_arrangements_are_refused():
    triangle = mt.catalog(3, 3)[0]
    for call, rule in (
        (lambda: formulas.d2(5, 3, 2), "must be even"),
        (lambda: formulas.d2(2, 3, 8), "not negative"),
        (lambda: formulas.f_0(-1), "n_f must be"),
        (lambda: mt.is_active(triangle, [(0, 0)], 3), "one pair for each"),
        (lambda: mt.lift(triangle, [(0, 3)] * 3, 3), "R must be"),
    ):
        with pytest.raises(mt.InputError, match=rule):
            call()


def test_lemmas_1_and_2_fail_on_two_triangles_and_a_bridge():
    uas = mt.UAS.from_graph6("EQjO", 3)
    assert (len(mt.all_cycles(uas)), formulas.n_c_min(uas.n_f)) == (2, 3)
    assert fractions_seen(uas, 5, mt.arrangements(uas, 5))[2] == 16
    assert formulas.f_noc_bound(uas.n_f, 5) == Rational(12, 25)
    larger = mt.savings(mt.UAS.from_graph6("FQhV?", 3), 5)
    assert (larger.exact.F_noc * 125, larger.paper.F_noc_bound * 125) == (48, 24)


def test_the_printed_f_not_depends_on_the_basis():
    k33 = mt.UAS.from_graph6("EFz_", 3)
    squares = [cycle for cycle in mt.all_cycles(k33) if len(cycle.nodes) == 4]
    bases = [b for b in product(squares, repeat=4) if determinant(k33, b) % 2]
    assert {len(mt.L1(b)) + len(mt.L2(b)) for b in bases} == {9, 10}
    assert observe(k33, 3).F_not == formulas.f_not(4, 9, 0, 3)
    result = mt.savings(mt.UAS.from_graph6("HCOf?xo", 3), 3)
    assert result.paper.F_not == formulas.f_not(4, 10, 0, 3)
    assert result.exact.F_not == observe(result.uas, 3).F_not == formulas.f_not(4, 9, 0, 3)
    assert any("|L1| + |L2| = 10" in note for note in result.notes)


def test_theorem_1_fails_for_a_basis_of_determinant_3():
    k33 = mt.UAS.from_networkx(nx.complete_bipartite_graph(3, 3), 3)
    walks = ("032415", "032514", "042513", "042315")
    basis = [mt.cycle_through(k33, [int(v) for v in walk]) for walk in walks]
    assert determinant(k33, basis) == 3
    lifts = [RealLift(k33, 3, arrangement) for arrangement in mt.arrangements(k33, 3)]
    closed = [lift.objects for lift in lifts if all(map(lift.closes, basis))]
    assert sorted(closed) == [[(6, 0)] * 3, [(18, 0)], [(18, 0)]]


def test_a_composite_M_can_give_several_objects():
    assert RealLift(mt.catalog(3, 3)[0], 4, [(2, 0), (0, 0), (0, 0)]).objects == [(6, 6)] * 2

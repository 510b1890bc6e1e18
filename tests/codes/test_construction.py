from itertools import product

import networkx as nx
import numpy as np
import pytest

import mdcodes as mc
from mdcodes.codes import overlap
from mdcodes.codes.powers import base_cycles
from tests.helpers import tanner_graph


def protograph_six_cycles(code):
    z = code.structure.z
    base = np.zeros((code.m // z, code.n // z), int)
    base[code.rows // z, code.columns // z] = 1
    return mc.count_cycles(mc.from_matrix(base), 6)[6]


def test_the_od_codes_have_the_papers_parameters():
    for code, bits, gamma, row_weight, rate in (
        (mc.od1(), 5054, 3, 19, 0.82),
        (mc.od2(), 4240, 4, 40, 0.90),
        (mc.od3(), 15162, 3, 19, 0.83),
    ):
        facts = mc.describe(code)
        assert (code.n * code.gf.p, list(facts["column_degrees"])) == (bits, [gamma])
        assert (max(facts["row_degrees"]), round(facts["rate"], 2)) == (row_weight, rate)
        assert facts["girth"] == 6


def test_od1_has_the_optimal_overlap_and_annealed_powers():
    code = mc.od1()
    assert protograph_six_cycles(code) == 8398
    assert mc.count_cycles(code, 6)[6] < 5600
    assert code == mc.od1() != mc.od1(seed=1)


def test_optimal_overlap_is_the_best_of_all_partitions():
    def six_cycles(partition):
        i, j = np.indices((3, 4)).reshape(2, -1)
        edges = [
            (~(3 * (r + y) + x), 4 * r + c)
            for r in range(3)
            for x, c, y in zip(i, j, partition, strict=True)
        ]
        return sum(len(cycle) == 6 for cycle in nx.simple_cycles(nx.Graph(edges), 6))

    cycles, rng = base_cycles(3, 4, 3), np.random.default_rng(0)
    partitions = np.array(list(product(range(2), repeat=12)))
    counts = [overlap.coupled_copies(partition, cycles, 3).sum() for partition in partitions]
    assert [six_cycles(partition) for partition in partitions[::150]] == counts[::150]
    assert six_cycles(overlap.optimal_overlap(3, 4, 1, 3, rng)) == min(counts)


def test_annealed_overlap_comes_close_to_the_optimum(monkeypatch):
    monkeypatch.setattr(overlap, "MAX_COLUMN_TYPES", 0)
    assert 8398 <= protograph_six_cycles(mc.sc_code(3, 19, 19, 1, 7)) <= 8398 * 1.005


@pytest.mark.parametrize(
    "sizes", [(2, 5, 5, 1, 3), (3, 2, 3, 0, 1), (3, 7, 8, 2, 5), (4, 7, 7, 1, 4), (5, 6, 11, 3, 2)]
)
def test_any_sc_code_is_free_of_4_cycles(sizes):
    gamma, kappa, z, memory, L = sizes
    code = mc.sc_code(*sizes, q=8)
    assert (code.m, code.n) == ((L + memory) * gamma * z, L * kappa * z)
    assert set(code.column_weights) == {gamma}
    assert nx.girth(tanner_graph(code)) > 4


def test_impossible_and_huge_constructions_are_refused():
    for call, cause in (
        (lambda: mc.sc_code(3, 19, 3, 1, 5), "no powers without 4-cycles"),
        (lambda: mc.block_code(3, 3, 9, 5), "no powers without 4-cycles"),
        (lambda: mc.sc_code(3, 19, 10**6, 1, 7), "size limit"),
        (lambda: mc.sc_code(20, 500, 3, 1, 2), "past the limit"),
        (lambda: mc.array_code(6, 5), "gamma must be"),
    ):
        with pytest.raises(mc.InputError, match=cause):
            call()

"""Block codes to order, and the annealer that counts paths, against the census."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mdcodes as mc
from mdcodes.census.sieve import Sieve
from mdcodes.codes.powers import base_cycles, fours_of
from mdcodes.designs import avoiding
from mdcodes.designs.annealer.paths import Circulants, Freedom, room_for, sweep_paths
from mdcodes.designs.problem import Draft
from mdtheory.errors import LimitError
from tests.designs.quick import QUICK, block_code, design, sc_code
from tests.helpers import generators


def closed_walks(circulants, shape, M, z):
    """Those of 4, 6 and 8 edges that never turn back, from the matrix that joins edge to edge."""
    tables = np.full((3, *shape), -1)
    tables[:, circulants.row, circulants.column] = [0 * circulants.row, *circulants[:1:-1]]
    code = mc.Blueprint(*tables, z=z, L=1, M=M).code()
    by_row, by_column = (
        (each[:, None] == each) - np.eye(code.edges) for each in (code.rows, code.columns)
    )
    step = by_row @ by_column
    return np.array([np.linalg.matrix_power(step, k).trace() / (2 * k) for k in (2, 3, 4)])


@given(st.integers(1, 3), st.integers(2, 6), generators)
def test_the_counted_paths_follow_the_closed_walks_of_the_whole_graph(M, z, rng):
    start = mc.Blueprint.of(mc.block_code([3, 2, 3, 2, 4], 4, 5, 31)) if M == 1 else None
    row, column = np.nonzero(start.powers >= 0 if start else np.ones((4, 3)) - np.eye(4, 3))
    shape, kept = (4, column.max() + 1), rng.random(len(row)) < 0.2
    now = Circulants(row.copy(), column.copy(), 0 * row, rng.integers(0, z, len(row)))
    first, freedom = Circulants(*map(np.copy, now)), Freedom(4, M, z, M - 1, 2, kept, 2, 4)
    counts, change = room_for(now, freedom, 8), np.zeros(3)
    for _ in range(3):
        sweep_paths(now, freedom, counts, np.array([0.3, 0.1, 0]), change, rng, np.zeros(1, bool))
    truth = closed_walks(now, shape, M, z) - closed_walks(first, shape, M, z)
    assert change * M * z == pytest.approx(truth)
    assert np.array_equal(np.array(now)[:, kept], np.array(first)[:, kept])
    assert (np.count_nonzero(now.relocation) <= 2, set(np.bincount(now.row)) <= {2, 3, 4}) == (1, 1)


def test_cycles_too_many_to_list_are_annealed_by_their_paths(monkeypatch):
    od, options = block_code(3, 3, 6, 47, girth=8), {"cycles": 8, "max_relocations": 3}

    def refuse(*_):
        raise LimitError("too many")

    listed = design(od, 2, free="relocations,powers", **options).cycles[8].after
    monkeypatch.setattr(Draft, "walks", refuse)
    result = design(od, 2, free="relocations,powers", **options)
    counted = mc.count_cycles(result.code, 8, symmetry=False)
    assert (counted[4], counted[6], result.relocated <= 3) == (0, 0, True)
    assert counted[8] <= listed + 2 * 94 < result.cycles[8].before / 2
    with pytest.raises(LimitError):
        design(od, 2, **options)


@given(generators)
def test_only_the_4_cycles_of_the_present_blocks_are_listed(rng):
    mask, every = rng.random((5, 7)) < 0.6, base_cycles(5, 7, 2)
    number = np.cumsum(mask) - 1
    assert np.array_equal(fours_of(mask), number[every[mask.ravel()[every].all(axis=1)]])


def test_a_wide_sparse_base_matrix():
    code = mc.block_code(4, 42, 432, 16)
    assert (mc.describe(code)["girth"], set(code.row_weights)) == (6, {41, 42})


@pytest.mark.parametrize("choose_mask", [False, True])
def test_mixed_weights_a_girth_and_a_dual_diagonal(choose_mask):
    weights, z = [5, 4, 3, 3, 3, 3, 3, 3], 40
    code = block_code(weights, 6, 14, z, girth=8, dual_diagonal=True, choose_mask=choose_mask)
    assert code.column_weights[::z].tolist() == [*weights, 3, 2, 2, 2, 2, 2]
    assert mc.count_cycles(code, 6, symmetry=False) == {4: 0, 6: 0}
    assert np.ptp(code.row_weights) <= 1 + choose_mask

    # The encoder of the standard: the sum of the block rows, and then one row after another.
    word = np.r_[np.random.default_rng(0).integers(0, 2, 8 * z), np.zeros(6 * z, int)]
    word[8 * z : 9 * z] = code.syndrome(word).reshape(6, z).sum(axis=0) % 2
    word[9 * z :] = code.syndrome(word).reshape(6, z).cumsum(axis=0)[:5].ravel() % 2
    assert not code.syndrome(word).any()


def test_a_chosen_mask_has_fewer_cycles():
    given, chosen = (block_code(3, 8, 24, 7, cycles=6, choose_mask=x) for x in (False, True))
    assert mc.count_cycles(chosen, 6)[6] < mc.count_cycles(given, 6)[6]


@given(generators, st.integers(5, 8), st.integers(2, 4))
def test_the_sieve_finds_the_smallest_set_of_the_census(rng, a, b):
    code = mc.Blueprint(np.zeros((3, 4)), rng.integers(0, 13, (3, 4)), z=13, L=1).code()
    found = mc.count(code, a, b, leafless=True).counts
    sieve = Sieve(code, [(x, y) for x in range(2, a + 1) for y in range(b + 1)], 4)
    assert sieve.first_size(code) == min((size for size, _ in found), default=None)


def test_a_larger_code_is_repaired_until_the_sets_are_gone():
    sizes, without_tries = (3, 6, 24, 37), replace(QUICK, most_tried_units=0)
    assert mc.count(mc.block_code(*sizes), 6, 2, leafless=True).counts
    code = mc.block_code(*sizes, avoid=[(6, 2)], _tuning=without_tries)
    assert not mc.count(code, 6, 2, leafless=True, symmetry=False).counts
    assert mc.describe(code)["girth"] >= 6


def test_whole_codes_are_tried_where_repair_fails(monkeypatch):
    monkeypatch.setattr(avoiding, "_repaired", lambda draft, *_: draft)
    assert mc.count(mc.block_code(4, 4, 8, 19), 6, 5, leafless=True).counts
    code = block_code(4, 4, 8, 19, avoid=[(6, 5)], effort=0.1)
    assert not mc.count(code, 6, 5, leafless=True, symmetry=False).counts
    with pytest.raises(mc.InputError, match=r"no code without those sets .* of \(4, 2\)"):
        block_code(3, 3, 5, 5, avoid=[(4, 2)], effort=0.01, _tuning=replace(QUICK, tried_steps=1e7))


def test_an_sc_code_may_keep_shorter_cycles():
    strict, lenient = (sc_code(3, 7, 11, 1, 5, cycles=8, girth=girth) for girth in (8, 6))
    assert mc.count_cycles(lenient, 8)[8] < mc.count_cycles(strict, 8)[8]
    assert [mc.describe(each)["girth"] for each in (strict, lenient)] == [8, 6]


def test_the_command(cli):
    command = "build block --rows 4 --kappa 9 --z 31 -o code.json"
    options = "--column-weights 4,3x4 --dual-diagonal --girth 8 --avoid 5,0 --effort 0.01 --json"
    built = cli(command, options).json
    assert (built["girth"], built["column_degrees"]) == (8, {"2": 93, "3": 155, "4": 31})
    for flags, cause in {
        "--column-weights 3x8": "8 column weights for 9 columns",
        "--column-weights 3;4": "a list such as",
        "--column-weights 3x9 --gamma 3": "in place of --gamma",
        "--gamma 3 --girth 7": "is even",
        "--gamma 3 --girth 8 --cycles 6": "at least the girth",
        "--gamma 3 --dual-diagonal --avoid 5,2": "itself has (4, 1) sets",
        "--gamma 3 --dual-diagonal --girth 10": "itself has 8-cycles",
        "--gamma 3 --avoid 5": "--avoid takes a class",
        "--gamma 3 --girth 12 --choose-mask": "up to 8 only",
        "--gamma 4 --girth 8 --effort 0.01": "no code without 6-cycles",
    }.items():
        assert cause in cli(command, flags).err

"""The joint search, against counts on the finished matrices and against trying every choice."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdcodes as mc
from mdcodes.codes.circulants import from_circulants
from mdcodes.codes.code import Structure
from mdcodes.designs.annealer.heat_bath import anneal
from mdcodes.designs.problem import PARTS, Draft, Problem
from tests.designs.quick import QUICK, design, sc_code
from tests.helpers import blueprints, generators

ALL = "relocations,powers,partition"
freedoms = st.frozensets(st.sampled_from(PARTS), min_size=1)


def draft_of(blueprint, M, free, cap=99):
    problem = Problem(blueprint.code(), M, M - 1, cap, workers=1)
    return Draft(problem, problem.no_relocation(), frozenset(free), blueprint)


def closed_walks(code, length):
    """By the trace of a power of the matrix of steps that do not turn back."""
    other = 1 - np.eye(code.edges)
    step = (other * (code.rows[:, None] == code.rows)) @ (
        other * (code.columns[:, None] == code.columns)
    )
    return np.trace(np.linalg.matrix_power(step, length // 2)) / length


@given(blueprints(max_M=1), st.integers(1, 4), freedoms, generators)
def test_the_walks_that_close_are_those_of_the_md_code(blueprint, M, free, rng):
    draft, costs = draft_of(blueprint, M, free), {4: 100, 6: 10, 8: 1}
    values = draft.draw(rng)
    code = draft.at(values).code
    expected = sum(cost * closed_walks(code, length) for length, cost in costs.items())
    assert draft.walks(costs, ()).totals(draft.choices, values)[0] == pytest.approx(expected)


@settings(max_examples=25)
@given(generators, freedoms, st.integers(0, 2), st.booleans())
def test_annealing_finds_the_optimum_of_all_choices(rng, free, cap, forbid):
    shape = (2, 2) if len(free) > 1 else (2, 3)
    tables = rng.integers(0, 2, (2, *shape))
    draft = draft_of(mc.Blueprint(*tables, z=2, L=3, memory=1), 2, free, cap)
    choices, walks = draft.choices, draft.walks({4: 1, 8: 3}, [4] * forbid)

    def rank(values):
        return walks.totals(choices, np.array(values))[::-1].round(6).tolist()

    every = product(range(len(choices.power)), repeat=len(draft.R))
    allowed = (each for each in every if sum(v >= choices.staying for v in each) <= cap)
    options = {"hot": 20, "cold": 0.5, "visits": 1e7, "rng": rng, "workers": 1}
    (found,) = anneal(
        choices, [draft.draw(rng)], walks=walks, strictness=QUICK.strictness, **options
    )
    assert np.count_nonzero(draft.at(found).R) <= cap
    assert rank(found) == min(map(rank, allowed))


def test_a_learned_cycle_exists_under_other_powers_exactly_if_its_conditions_hold():
    draft = draft_of(mc.Blueprint.of(mc.array_code(3, 11, 5)), 2, {"relocations", "powers"})
    rng = np.random.default_rng(0)
    drafts = [draft.at(draft.draw(rng)) for _ in range(200)]
    drafts = [each for each in drafts if not mc.count_cycles(each.code, 4)[4]]
    censuses = [each.problem.orbits([(3, 3)], each.R, 11) for each in drafts]
    known = {key: orbit for census in censuses for key, orbit in census.items()}
    conditions = draft.problem.table(known.values()).conditions
    assert len(known) > 40
    for each, census in zip(drafts, censuses, strict=True):
        broken = conditions.broken_by(draft.choices.sums(conditions.forms, each.values))
        assert (broken == 0).tolist() == [key in census for key in known]


@pytest.mark.parametrize("free", ["relocations", "powers", "relocations,partition", ALL])
def test_only_what_is_free_changes_and_the_caps_hold(free):
    i, j = np.indices((3, 7))
    od = mc.Blueprint((i + j) % 2, i * j % 11, z=11, L=4).code(q=4)
    options = {"cycles": 8, "max_relocations": 4, "depth": 1, "keep_weights": True, "effort": 0.3}
    result, again = (design(od, 3, free=free, workers=w, **options) for w in (1, 3))
    old, new = mc.Blueprint.of(od), mc.Blueprint.of(result.code)
    assert result.code == again.code
    assert ("powers" in free) != np.array_equal(old.powers, new.powers)
    assert "partition" in free or np.array_equal(old.partition, new.partition)
    assert np.count_nonzero(new.relocation) == result.relocated <= 4 * ("relocations" in free)
    assert new.relocation.max() <= 1
    assert Counter(zip(od.columns, od.values, strict=True)) == Counter(
        zip(result.od.columns, result.od.values, strict=True)
    )
    before, after = (
        mc.count_cycles(mc.couple(od, 3), 8),
        mc.count_cycles(result.code, 8, symmetry=False),
    )
    assert {n: (r.before, r.after) for n, r in result.cycles.items()} == {
        n: (before[n], after[n]) for n in (4, 6, 8)
    }
    assert after[4] == 0
    assert after[6] <= before[6]
    assert after[8] < before[8]


def test_more_freedom_leaves_fewer_cycles():
    od, options = sc_code(4, 11, 11, 1, 5), {"cycles": 6, "max_relocations": 5}
    alone, joint = (design(od, 2, free=free, **options).cycles[6] for free in ("relocations", ALL))
    assert joint.after < alone.after < alone.before


def test_free_powers_remove_sets_that_relocation_cannot():
    od, options = mc.array_code(3, 13, 5), {"max_relocations": 1, "effort": 0.2}
    targets = [(3, 3), (4, 2)]
    alone, joint = (
        design(od, 2, targets, free=f, **options) for f in ("relocations", "relocations,powers")
    )
    assert sum(alone.after.values()) > 0
    assert (
        sum(joint.after.values()) == 0 == sum(mc.count(joint.code, classes=targets).counts.values())
    )
    single = design(od := mc.array_code(3, 29, 5), 1, [(5, 3)], free="powers", effort=0.5)
    assert (single.code.n, single.after) == (od.n, {(5, 3): 0})
    assert single.before[5, 3] > 0


def test_free_powers_do_not_lower_the_girth():
    od = sc_code(3, 7, 13, 1, 4, cycles=8, effort=0.1)
    result = design(od, 2, [(6, 4)], free=ALL, max_relocations=3, effort=0.2)
    assert result.after[6, 4] < result.before[6, 4]
    assert mc.describe(result.code)["girth"] >= mc.describe(od)["girth"] == 8


def test_cycles_and_classes_together():
    od = mc.array_code(3, 7)
    alone, both = (design(od, 3, [(4, 2)], cycles=n, effort=0.2) for n in ((), 6))
    assert alone.after == both.after == {(4, 2): 0}
    assert both.cycles[6].after < mc.count_cycles(alone.code, 6)[6]
    assert both.cycles[6].random_mean == mc.mean_cycles(od, 6, 3)[6]


def test_an_sc_code_for_the_fewest_cycles(cli):
    cli("build sc --gamma 3 --kappa 8 --z 13 --memory 1 -L 5 --cycles 8 --effort 0.03 -o sc.json")
    ours, oo_cpo = (
        mc.count_cycles(each, 8) for each in (mc.load("sc.json"), sc_code(3, 8, 13, 1, 5))
    )
    assert ours[4] == ours[6] == 0 < ours[8] < oo_cpo[8]
    with pytest.raises(mc.InputError, match="no code without 4-cycles was found"):
        sc_code(3, 8, 2, 1, 5, cycles=6, effort=0.01)


def test_the_command_reports_cycles(cli):
    cli("build array --gamma 3 --z 5 -o code.json")
    command = "design code.json -M 5 --cycles 6 --effort 0.1 -o md.json"
    assert cli(f"{command} --json").json["cycles"][1] == {
        "length": 6,
        "before": 500,
        "after": 0,
        "random_mean": 100,
    }
    assert "mean if random" in cli(command).out
    assert "mean if random" not in cli(f"{command} --free relocations,powers").out


def test_bad_requests():
    od = mc.array_code(3, 5)
    double = from_circulants((1, 1), *np.zeros((2, 2), int), np.array([0, 1]), Structure(z=5))
    for code, options, cause in (
        (od, {"free": "weights"}, "must be among"),
        (od, {"free": []}, "must be among"),
        (od, {"free": ALL}, "not spatially coupled"),
        (mc.from_matrix([[1, 1, 0]]), {"free": "powers"}, "not made of circulants"),
        (double, {"free": "powers"}, "share a cell"),
        (od, {"free": "powers", "method": "paper"}, "only the method 'best'"),
        (od, {"free": "powers", "entries": True}, "not to entries"),
        (od, {"cycles": 7}, "even length"),
        (od, {"cycles": 6, "method": "paper"}, "cannot aim at cycles"),
        (mc.array_code(5, 31), {"cycles": 12, "free": "powers"}, "more than"),
    ):
        with pytest.raises(mc.InputError, match=cause):
            design(code, **options)

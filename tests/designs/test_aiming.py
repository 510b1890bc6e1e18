"""Designs for a channel point, and what a design says when it cannot gain."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import mdcodes as mc
from mdcodes.cli.render.design import design_record
from mdcodes.designs.objective import at_a_point
from mdcodes.designs.objective.at_a_point import MeasuredCosts
from mdcodes.designs.objective.targets import Censuses, SearchedSets, _is_absorbing
from mdcodes.designs.problem import Problem
from mdcodes.simulation.profile import LARGE
from tests.designs.quick import QUICK
from tests.floors.enumeration import enumerated_fer
from tests.helpers import tanner_code

ROOT = Path(__file__).parents[2]


FEW_SETS = replace(QUICK, largest_a=6, point_orbits=300, searched_sets=100)
design = partial(mc.design, _tuning=FEW_SETS)


def with_leaves(code):
    """A column of weight 1 in each row, so that a column and its leaves are a codeword."""
    return mc.from_matrix(np.hstack([code.to_numpy(), np.eye(code.m, dtype=int)]))


def test_a_design_for_a_point_has_the_rate_that_it_reports():
    od, p = mc.array_code(3, 5), 1e-5
    result = design(od, 2, channel=mc.BSC(p), effort=0.04, workers=1)
    truth, uncoupled = (enumerated_fer(each, p, 4)[0] for each in (result.code, mc.couple(od, 2)))
    assert result.rates.after.fer == pytest.approx(truth, rel=0.5, abs=0)
    assert result.rates.before.fer == pytest.approx(uncoupled, rel=0.5, abs=0)
    assert truth < 0.5 * result.rates.random_median
    assert len({each.seed for each in (result.rates.after, *result.rates.random)}) == 4


def test_a_design_for_a_point_over_gf_4_chooses_weights_and_has_the_rate_that_it_reports():
    od, p = mc.array_code(3, 3, q=4), 1e-4
    result = design(od, 2, channel=mc.BSC(p), effort=0.04, workers=1)
    truth, uncoupled = (enumerated_fer(each, p, 4)[0] for each in (result.code, mc.couple(od, 2)))
    assert result.rates.after.fer == pytest.approx(truth, rel=0.5, abs=0)
    assert truth < 0.5 * uncoupled
    assert not np.array_equal(result.od.values, od.values)


def test_a_design_for_a_point_with_free_powers_has_the_rate_that_it_reports():
    """With equal powers the code is five copies of a tiny one."""
    od, p = mc.Blueprint(*np.zeros((2, 3, 4), int), z=5, L=1).code(), 1e-4
    result = design(od, 1, channel=mc.BSC(p), free="powers", effort=0.04, workers=1)
    truth, before = (enumerated_fer(each, p, 5)[0] for each in (result.code, od))
    assert result.rates.after.fer == pytest.approx(truth, rel=0.5, abs=0)
    assert (result.rates.random, truth < 0.01 * before) == ((), True)


def test_a_target_rate_finds_its_point_and_a_sweep_and_one_copy_are_measured_there():
    od, options = mc.array_code(3, 5), {"effort": 0.04, "workers": 1, "keep_rows": [0, 1]}
    result = design(od, 2, channel=mc.BSC(0.02), target_fer=1e-9, sweep=[0, 2], **options)
    p, (none, two) = result.channel.crossover, result.sweep
    assert 1e-11 < result.rates.random_median < 1e-7
    uncoupled, alone = mc.couple(od, 2), mc.array_code(2, 5)
    assert mc.one_copy(result.code) == alone
    for estimate, code in ((none.designed, uncoupled), (result.rates.alone, alone)):
        assert estimate.fer == pytest.approx(enumerated_fer(code, p, 4)[0], rel=0.5, abs=0)
    assert (none.moved, 0 < two.moved <= 2, two.designed.fer < none.designed.fer) == (0, True, True)
    assert json.dumps(design_record(result), allow_nan=False)


def test_the_evidence_when_the_failures_cannot_be_removed():
    od, decoder = with_leaves(mc.array_code(3, 7, 3)), mc.Decoder("min-sum", iterations=10)
    options = {"channel": mc.BSC(1e-6), "decoder": decoder, "effort": 0.04, "workers": 1}
    result = json.loads(json.dumps(design_record(design(od, 3, **options))))
    assert result["rates"]["fixed"] > 0.9
    assert "not clearly better" in result["notes"][0]
    assert "cannot halve" in result["notes"][1]


@pytest.mark.parametrize("causes", [(), ((LARGE, 1.0),)])
def test_lower_bounds_rank_nothing(monkeypatch, causes):
    (real,) = mc.read_estimates(ROOT / "tests/samples/estimate-1.csv")

    def bounded(code, channel, *, label, **_):
        fer = 1e-50 if label.startswith("random") else 1e-9
        ends = {"fer": fer, "fer_low": fer / 2, "fer_high": 2 * fer, "worst_sets": ()}
        return replace(real, **ends, causes=causes, trusted=fer > 1e-50, lower_bound=fer == 1e-50)

    monkeypatch.setattr(at_a_point, "floor", bounded)
    result = design(mc.array_code(3, 5), 2, channel=mc.BSC(1e-5), effort=0.01)
    assert len(result.notes) == 1 + len(causes)
    assert "do not rank the codes" in result.notes[0]
    assert ("100% lie near no small set" in result.notes[-1]) == bool(causes)


def test_irremovable_classes_are_reported_and_not_aimed_at():
    od = with_leaves(mc.array_code(3, 7, 3))
    result = design(od, 3, effort=0.05)
    assert "Left out, as no relocation removes them: (3, 1), (4, 0)" in result.notes[0]
    own = result.classes[4, 0]
    assert own.fixed == own.before == 3 * mc.count(od, classes=[(4, 0)]).counts[4, 0]
    assert result.after == mc.count(result.code, classes=result.classes).counts


def test_a_design_that_chance_would_match_says_so():
    assert "no better than a random" in design(tanner_code(), 31, [(8, 2)], effort=0.01).notes[0]
    assert not design(mc.array_code(3, 7), 3, [(4, 2)], effort=0.2).notes


def test_a_class_is_not_aimed_at_if_only_the_od_code_can_be_searched_for_it():
    """Each draft gets a census with no limit, which takes minutes for this class on 75 bits."""
    problem = Problem(mc.array_code(3, 5), 3, 2, 99, tuning=replace(FEW_SETS, census_steps=10**6))
    assert Censuses(problem).count((16, 0)) is not None
    costs = MeasuredCosts(problem)
    assert (costs._admit((8, 0)), costs._admit((16, 0))) == (True, False)


def test_searched_sets_are_kept_exactly_when_the_census_finds_them():
    problem = Problem(tanner_code(), 2, 1, 99, effort=0.01, tuning=FEW_SETS)
    rng = np.random.default_rng(0)
    found = SearchedSets(problem)
    table = problem.table(found.removable((5, 3), _is_absorbing).values())
    assert found.size((8, 2)) == pytest.approx(2 * 465, rel=0.1)
    left = [
        (table.instances(R)[5, 3], problem.count(problem.md_code(R), [(5, 3)])[5, 3])
        for R in rng.integers(0, 2, (8, problem.units))
    ]
    assert all(ours == census for ours, census in left)
    assert len(set(left)) > 1


def test_a_search_stands_in_where_the_census_is_too_dear():
    result = design(tanner_code(), 3, effort=0.05, _tuning=replace(FEW_SETS, census_steps=1))
    assert "(8, 2) 1395 → 0" in result.notes[0]
    assert mc.count(result.code, classes=[(8, 2)])[8, 2] == 0


def test_bad_points(cli):
    cli("build array --gamma 3 --z 5 -o code.json")
    for options, cause in (
        ("--ebn0 3,4", "one channel point"),
        ("--ebn0 3 --uas 4,2", "either targets or a channel point"),
        ("--ebn0 3 --method paper", "only the method 'best'"),
        ("--decoder min-sum", "goes with a channel point"),
        ("--table parnell", "exactly one of"),
    ):
        result = cli(f"design code.json -o md.json {options}")
        assert result.status == 2
        assert cause in result.err


def test_a_column_and_a_row_with_no_entry():
    code = mc.from_matrix(np.pad(mc.array_code(2, 3).to_numpy(), (0, 1)))
    result = design(code, 3, channel=mc.BSC(1e-3), effort=0.01)
    assert (result.code.column_weights == 0).sum() == 3
    assert result.rates.after.fer > 2e-3  # each such column fails alone


def test_one_class_needs_no_list_and_a_bad_target_is_named():
    code = mc.array_code(3, 5)
    assert (
        design(code, 3, (4, 2), method="paper").code
        == design(code, 3, [(4, 2)], method="paper").code
    )
    for bad in (4, (4, 2, 1), [(4,)], [None]):
        with pytest.raises(mc.InputError, match="a target is a class"):
            design(code, 3, bad)


def test_a_profile_counts_beside_cycles():
    code = mc.array_code(3, 5)
    assert (4, 2) not in design(code, 3, cycles=6, effort=0.01).after
    assert (4, 2) in design(code, 3, cycles=6, profile={(4, 2): 9}, effort=0.01).after

"""Choose edge weights over GF(q), against three costs: carriers, short cycles and rows.

A carrier is a set that is left, and on which the weights allow an absorbing set over GF(q). The M
copies of an entry keep one weight, as equation (1) has it.
"""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import hankel
from scipy.optimize import brentq
from scipy.special import entr

from mdcodes.census.absorbing import UASClass
from mdcodes.census.cycles import count_cycles, representative_cycles
from mdcodes.codes.circulants import entry_images
from mdcodes.codes.code import Code
from mdcodes.codes.md import od_entries
from mdcodes.common import Array, generator
from mdcodes.designs.annealer.choices import Choices
from mdcodes.designs.annealer.heat_bath import anneal
from mdcodes.designs.annealer.objects import Conditions, Objects
from mdcodes.designs.annealer.weight_costs import CycleCosts, RowCosts, WeightCosts
from mdcodes.designs.objective.carriers import Carriers, Carrying, find_carriers, joined
from mdcodes.designs.problem import Problem
from mdcodes.designs.tuning import DesignTuning
from mdtheory.errors import LimitError


def choose_weights(
    problem: Problem, R: Array, classes: Collection[UASClass], *, named: bool
) -> tuple[Code, dict[UASClass, Carrying]]:
    """The OD code with new weights, and by class what the sets carried before and do now."""
    od, md, tuning = problem.od, problem.md_code(R), problem.tuning
    hot, cold = tuning.weight_temperatures
    problem.progress("edge weights", 0.0)
    carriers = _carriers_that_fit(problem, md, classes)
    conditions = joined(od, [each.conditions for each in carriers.values()])
    costs = _carrier_costs(problem, carriers, conditions, named)
    powers = od.gf.generator_powers
    before = np.argsort(powers)[od.values - 1]
    rows, cycles = row_costs(od, tuning), cycle_costs(od, md, problem.workers, tuning)
    heeded = costs > tuning.negligible
    (after,) = anneal(
        Choices.of(od.q - 1, od.q - 2, od.edges, np.zeros(od.edges, bool)),
        [before],
        objects=Objects(conditions.only(heeded), costs[heeded]),
        strictness=tuning.strictness,
        hot=tuning.forbidden if named else hot,
        cold=cold,
        visits=tuning.weight_visits * problem.effort * 3 / (od.q - 1),
        rng=generator(problem.seed),
        workers=1,
        progress=partial(problem.progress, "edge weights"),
        weight_costs=WeightCosts(rows, cycles),
    )
    counts = {key: each.compare(before, after) for key, each in carriers.items()}
    return replace(od, values=powers[after]), counts


def _carriers_that_fit(
    problem: Problem, md: Code, classes: Collection[UASClass]
) -> dict[UASClass, Carriers]:
    carriers, room = dict[UASClass, Carriers](), problem.tuning.carrier_terms
    for uas_class in sorted(classes, key=problem.tuning.harm, reverse=True):
        try:
            if each := find_carriers(problem, md, uas_class, room):
                carriers[uas_class], room = each, room - each.conditions.forms.nnz
        except LimitError:
            continue
    return carriers


def _carrier_costs(
    problem: Problem, carriers: dict[UASClass, Carriers], conditions: Conditions, named: bool
) -> Array:
    """Forbid the worst kind of carrier, and then each kind that the weights can still clear.

    The others cost little, since short cycles put the freedom that is left to better use, unless
    the user has `named` their classes.
    """
    if not carriers:
        return np.zeros(0)
    tuning = problem.tuning
    harms = np.concatenate(
        [tuning.harm(k) * tuning.per_open_check**-c.dropped for k, c in carriers.items()]
    )
    shares = np.concatenate([c.shares[c.instance] for c in carriers.values()]) / problem.M
    ranks = np.bincount(conditions.owner, minlength=conditions.objects)
    expected = shares * float(conditions.modulus) ** -ranks / problem.od.edges
    room, forbidden = tuning.clearable * np.log(conditions.modulus), np.zeros(len(harms), bool)
    costs, worst_left = np.zeros(len(harms)), 0.0
    for level in np.unique(harms)[::-1]:
        load = expected[harms == level].sum()
        if load <= room or not forbidden.any():
            room, forbidden = room - load, forbidden | (harms == level)
        else:
            worst_left = max(worst_left, level)
            cost = tuning.forbidden if named else tuning.tolerated / max(load, tuning.clearable)
            costs[harms == level] = cost * level / worst_left
    costs[forbidden] = tuning.forbidden * np.minimum(harms[forbidden] / harms[forbidden].min(), 3)
    return np.asarray(shares * costs)


def cycle_costs(od: Code, md: Code, workers: int | None, tuning: DesignTuning) -> CycleCosts:
    """For each short cycle, the odds of the errors that satisfy all its checks.

    Large traps are too many to list, but they are made of such cycles. Errors of few bits are the
    likely ones, so they count most. One weight changes a typical entry's cost by about 1.
    """
    bits = [int(x).bit_count() for x in od.gf.generator_powers]
    odds = np.array([tuning.odds_per_bit ** (each - 1) for each in bits])
    entries, paths, cost = _paths(od, md, workers, tuning)
    order = np.argsort(entries, kind="stable")
    spread = np.sqrt(cost @ cost / max(od.edges, 1) / len(odds))
    first = np.searchsorted(entries[order], np.arange(od.edges + 1))
    last = (paths >= 0).sum(axis=1) - 1
    return CycleCosts(
        odds, first, paths[order], last[order], cost[order] / cost.max(initial=spread)
    )


def _paths(
    od: Code, md: Code, workers: int | None, tuning: DesignTuning
) -> tuple[Array, Array, Array]:
    """Each entry of each short cycle of the MD code, with the rest of that cycle and its cost."""
    entries, costs = [np.zeros(0, np.int32)], [np.zeros(0)]
    paths = [np.zeros((0, tuning.longest_cycle - 1), np.int32)]
    copied = od_entries(od, md)
    for length in _lengths_that_fit(od, md, workers, tuning):
        cycles, shares = representative_cycles(md, length)
        cycles = copied[cycles]
        # A cycle through two copies of one entry would tie that weight to itself.
        simple = np.diff(np.sort(cycles)).all(axis=1)
        cycles, cost = entry_images(od, cycles[simple], shares[simple])
        open_checks = (od.column_weights[od.columns[cycles[:, ::2]]] - 2).sum(axis=1)
        cost *= tuning.cost_per_open_check**open_checks
        for at in range(length):
            onward = (at + np.arange(1, length) * (-1) ** at) % length
            padding = (0, 0), (0, tuning.longest_cycle - length)
            paths.append(np.pad(cycles[:, onward].astype(np.int32), padding, constant_values=-1))
            entries.append(cycles[:, at])
            costs.append(cost)
    return np.concatenate(entries), np.concatenate(paths), np.concatenate(costs)


def _lengths_that_fit(od: Code, md: Code, workers: int | None, tuning: DesignTuning) -> list[int]:
    onward = (od.column_weights[od.columns] - 1.0) * (od.row_weights[od.rows] - 1)
    if onward @ onward > tuning.cycle_walks:
        return []
    lengths, room = [], tuning.cycle_entries * md.structure.copies
    for length in range(4, tuning.longest_cycle + 1, 2):
        if (room := room - length * count_cycles(md, length, workers=workers)[length]) < 0:
            break
        lengths.append(length)
    return lengths


def row_costs(od: Code, tuning: DesignTuning) -> RowCosts:
    """How far each row's syndrome is from uniform under bit errors. A uniform one tells most.

    It tells less while most neighbours are unsure, which is where decoding stalls if columns are
    heavy and the field is large. `benchmarks.designs weights` measures that border.
    """
    bias, helps = _bias(od, tuning), (od.edges / od.n - 2) * od.gf.p <= tuning.row_border
    scale = _scale(od, bias, tuning) if od.edges and helps else 0.0
    return RowCosts(od.graph, np.tile(bias, 2), scale, np.zeros(len(bias)))


def _bias(od: Code, tuning: DesignTuning) -> Array:
    """Every parity of a check is the lowest bit of some multiple of it, so that bit serves all."""
    nats = tuning.entropy_share * min(od.m / od.n, 1) * np.log(2)
    flip = brentq(lambda e: entr(e) + entr(1 - e) - nats, 0, 0.5)
    images = od.gf.products[od.gf.generator_powers][:, 1 << np.arange(od.gf.p)]
    return np.asarray((1 - 2 * flip) ** (2 * (images & 1).sum(axis=1)))


def _scale(od: Code, bias: Array, tuning: DesignTuning) -> float:
    terms = hankel(bias, np.roll(bias, 1))
    others = int(np.median(od.row_weights[od.rows])) - 1
    uses = generator(0).multinomial(others, np.full(len(bias), 1 / len(bias)), size=500)
    spread = np.sqrt((np.exp(uses @ np.log(terms)) @ terms).var(axis=1).mean())
    return float(tuning.row_spread * (od.gf.p - 1) / spread) if spread > 1e-9 else 0.0

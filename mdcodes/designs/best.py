"""Minimise the weighted count of small UASs in the MD code, regenerated ones included.

Each round anneals on the model, and then takes a census of the codes that it found. The census
gives their true cost, and teaches the model the objects that those relocations regenerated.
"""

from collections.abc import Iterable, Mapping
from math import ceil

import numpy as np

from mdcodes.census.absorbing import UASClass
from mdcodes.common import Array, generator
from mdcodes.designs.annealing import anneal
from mdcodes.designs.model import Model, Orbit, Problem
from mdcodes.designs.patterns import Key
from mdcodes.designs.rivals import draw_relocations

ROUNDS = 10
CHAINS = 2
VISITS = 4e8


def minimise_harm(
    problem: Problem, weights: Mapping[UASClass, float], od_orbits: Mapping[Key, Orbit]
) -> Array:
    def costs_of(orbits: Iterable[Orbit]) -> Array:
        return np.array([weights[orbit.uas_class] * orbit.count for orbit in orbits])

    rng, known = generator(problem.seed), dict(od_orbits)
    seen: dict[bytes, tuple[float, Array]] = {}
    rounds = max(2, ceil(ROUNDS * problem.effort))
    for done in range(rounds):
        problem.progress("relocations", done / rounds)
        starts = [draw_relocations(problem, rng) for _ in range(CHAINS)]
        if known:
            model = Model(problem, known.values())
            costs = costs_of(model.orbits)
            hot, cold = _temperatures(model, costs, starts[0])
            if 2 * done >= rounds:  # the later rounds refine the best so far
                starts, hot = [_cheapest(seen)[1]] * CHAINS, (hot * cold) ** 0.5
            starts = anneal(
                model.conditions,
                costs,
                starts,
                choices=problem.depth + 1,
                cap=problem.max_relocations,
                hot=hot,
                cold=cold,
                visits=VISITS,
                rng=rng,
                workers=problem.workers,
            )
        for R in starts:
            if R.tobytes() not in seen:
                found = problem.orbits(weights, R)
                seen[R.tobytes()] = float(costs_of(found.values()).sum()), R
                known |= found
        if not _cheapest(seen)[0]:
            break
    return _cheapest(seen)[1]


def _cheapest(seen: dict[bytes, tuple[float, Array]]) -> tuple[float, Array]:
    return min(seen.values(), key=lambda each: each[0])


def _temperatures(model: Model, costs: Array, R: Array) -> tuple[float, float]:
    """From about the change in cost that one random move makes, to well below it."""
    per_unit = model.involves @ (costs * model.active(R)) ** 2
    hot = max(float(np.sqrt(per_unit.mean())), float(np.median(costs)))
    return hot, max(hot / 300, float(costs.min()) / 5)

"""Simulated annealing by heat bath: each unit in turn draws from the law of all its choices."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from mdcodes.codes.powers import boltzmann
from mdcodes.common import Array
from mdcodes.designs.annealer.choices import Choices
from mdcodes.designs.annealer.objects import (
    Objects,
    ObjectState,
    ObjectTerms,
    add_object_costs,
    move_objects,
)
from mdcodes.designs.annealer.walks import Walks, WalkState, WalkTerms, add_walk_costs, move_walks
from mdcodes.designs.annealer.weight_costs import WeightCosts, add_cycle_costs, add_row_costs
from mdcodes.runtime.jit import compiled, inlined
from mdcodes.runtime.workers import run_jobs

NO_WALK = 1e-6


class Landscape(NamedTuple):
    choices: Choices
    objects: ObjectTerms
    walks: WalkTerms


class State(NamedTuple):
    values: Array
    objects: ObjectState
    walks: WalkState
    sweeps_done: Array  # for another thread to watch


def anneal(
    choices: Choices,
    starts: Sequence[Array],
    *,
    objects: Objects | None = None,
    walks: Walks | None = None,
    weight_costs: WeightCosts | None = None,
    strictness: tuple[float, float, float],
    hot: float,
    cold: float,
    visits: float,
    max_sweeps: int = 3000,
    rng: np.random.Generator,
    workers: int | None,
    progress: Callable[[float], None] = lambda done: None,
) -> list[Array]:
    """From each start, the cheapest values seen among those with the fewest forbidden walks.

    A run looks at about `visits` terms, whatever the size of the problem. A forbidden walk costs
    some temperatures, within the bounds of `strictness`: more while there is one, less while not.
    """
    units = len(starts[0])
    held, closed = objects or Objects.none(units), walks or Walks.none(units)
    landscape = Landscape(choices, held.terms(choices), closed.terms(choices))
    terms = len(landscape.objects.form) + len(landscape.walks.walk) * choices.components
    terms += 10 * len(choices.power) * units + sum(each.terms for each in weight_costs or ())
    sweeps = int(np.clip(visits / (terms + 1), 8, max_sweeps))
    temperatures, streams = np.geomspace(hot, cold, sweeps), rng.spawn(len(starts))
    done = np.zeros((len(starts), 1))

    def report(_: str, __: float) -> None:
        progress(float(done.mean()) / sweeps)

    def work(run: int, stop: Array) -> tuple[int, Array]:
        values = starts[run].astype(np.int64)
        state = State(
            values,
            held.state(choices, landscape.objects, values),
            closed.state(choices, landscape.walks, values),
            done[run],
        )
        forbidden = float(closed.totals(choices, values)[1])
        return run, _anneal(
            landscape, weight_costs, state, forbidden, strictness, temperatures, streams[run], stop
        )

    with closing(run_jobs(work, range(len(starts)), workers, "", report)) as results:
        return [values for _, values in sorted(results, key=lambda result: result[0])]


@compiled
def _anneal(
    landscape: Landscape,
    weight_costs: WeightCosts | None,
    state: State,
    forbidden: float,
    bounds: tuple[float, float, float],
    temperatures: Array,
    rng: np.random.Generator,
    stop: Array,
) -> Array:
    values, staying, cap = state.values, landscape.choices.staying, landscape.choices.cap
    # What is allowed, what is forbidden, and both together.
    costs = np.empty((3, len(landscape.choices.power)))
    best, lowest, fewest, total = values.copy(), 0.0, forbidden, 0.0
    last = np.flatnonzero(~landscape.choices.is_kept)[-1:].sum()
    lenient, at_first, at_last = bounds
    moved, strictness = np.count_nonzero(values >= staying), lenient
    pace = np.exp(min(0.2, 50 / len(temperatures)))
    for sweep, temperature in enumerate(temperatures):
        state.sweeps_done[0] = sweep
        strictest = at_first * (at_last / at_first) ** (sweep / len(temperatures)) ** 2
        strictness *= pace if forbidden > NO_WALK else 1 / pace
        strictness = min(max(strictness, lenient), strictest)
        penalty = strictness * temperature
        for unit in range(len(values)):
            if stop[0]:
                return best
            if landscape.choices.is_kept[unit]:
                continue
            old, reach, other, freed, change, banned = values[unit], costs.shape[1], 0, 0, 0.0, 0.0
            if old < staying and moved >= cap:
                # At the cap a unit is relocated only in exchange for another.
                if not moved or (staying > 1 and rng.random() < 0.5):
                    reach = staying
                else:
                    other = draw_relocated(values, staying, rng)
                    find_costs(landscape, state, other, penalty, costs)
                    freed = values[other]
                    home = boltzmann(costs[2, :staying], temperature, rng) if staying > 1 else 0
                    change = costs[0, home] - costs[0, freed]
                    banned = costs[1, home] - costs[1, freed]
                    move(landscape, state, other, home)
            if reach == 1:
                continue
            find_costs(landscape, state, unit, penalty, costs)
            if weight_costs is not None:
                add_row_costs(weight_costs.rows, values, unit, costs[0])
                add_cycle_costs(weight_costs.cycles, values, unit, costs[0])
                costs[2] = costs[0]
            new = boltzmann(costs[2, :reach], temperature, rng)
            change = change + costs[0, new] - costs[0, old]
            banned = banned + costs[1, new] - costs[1, old]
            if freed and rng.random() > np.exp(-(change + penalty * banned) / temperature):
                move(landscape, state, other, freed)
                continue
            if new != old:
                move(landscape, state, unit, new)
            moved += (new >= staying) - (old >= staying) - (freed != 0)
            total, forbidden = total + change, forbidden + banned
            # Copying at every step would dominate when there are many units.
            if _beats(forbidden, total, fewest, lowest) and (len(values) < 1000 or unit == last):
                best, lowest, fewest = values.copy(), total, forbidden
    return values if _beats(forbidden, total, fewest, lowest) else best


@compiled
def draw_relocated(values: Array, staying: int, rng: np.random.Generator) -> int:
    unit = int(rng.integers(0, len(values)))
    while values[unit] < staying:
        unit = int(rng.integers(0, len(values)))
    return unit


@inlined
def _beats(forbidden: float, total: float, fewest: float, lowest: float) -> bool:
    return forbidden < fewest - NO_WALK or (forbidden < fewest + NO_WALK and total < lowest)


@inlined
def find_costs(landscape: Landscape, state: State, unit: int, penalty: float, costs: Array) -> None:
    choices, old = landscape.choices, state.values[unit]
    costs[:] = 0
    add_object_costs(choices, landscape.objects, state.objects, unit, old, costs[0])
    add_walk_costs(choices, landscape.walks, state.walks, unit, old, costs)
    for choice in range(costs.shape[1]):
        costs[2, choice] = costs[0, choice] + penalty * costs[1, choice]


@inlined
def move(landscape: Landscape, state: State, unit: int, new: int) -> None:
    choices, old = landscape.choices, state.values[unit]
    move_objects(choices, landscape.objects, state.objects, unit, old, new)
    move_walks(choices, landscape.walks, state.walks, unit, old, new)
    state.values[unit] = new

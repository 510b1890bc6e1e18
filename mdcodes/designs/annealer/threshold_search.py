"""Annealing for the threshold on erasures, with a budget for the harmful objects.

The search keeps to the noisiest place on a path of channels that it can decode in a set number of
iterations, and lowers the delay there. The slopes say which moves are worth an evolution.
"""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from mdcodes.common import Array
from mdcodes.designs.annealer.choices import Choices
from mdcodes.designs.annealer.erasures import BaseGraph, Evolution, evolve, find_slopes
from mdcodes.designs.annealer.heat_bath import Landscape, State, draw_relocated, find_costs, move
from mdcodes.designs.annealer.objects import Objects
from mdcodes.designs.annealer.walks import Walks
from mdcodes.runtime.jit import compiled, inlined
from mdcodes.runtime.workers import run_jobs

_TRIED, _DRAWN = 10, 3000  # the most moves between two sets of slopes
_FINEST = 1e-7  # step along the path


class Course(NamedTuple):
    """A place from 0 to 1 lies between two rows of `path`, which are erasure chances."""

    graph: BaseGraph
    path: Array
    iterations: int

    def room(self) -> Evolution:
        return Evolution.of(self.graph, self.path.shape[1] - 1, 2 * self.iterations)

    def reach(self, R: Array) -> float:
        """The furthest place that the relocations R decode."""
        room, good, bad = self.room(), 0.0, 1.0
        while bad - good > _FINEST:
            middle = (good + bad) / 2
            good, bad = (middle, bad) if _decodes(self, R, middle, room) else (good, middle)
        return good


def anneal_threshold(
    course: Course,
    choices: Choices,
    starts: Sequence[Array],
    *,
    objects: Objects,
    walks: Walks,
    strictness: tuple[float, float],
    temperatures: tuple[float, float],
    visits: float,
    rng: np.random.Generator,
    workers: int | None,
    progress: Callable[[float], None],
) -> list[Array]:
    """From each start, the relocations of the furthest reach among those with the least excess.

    The excess is the cost of the objects and walks past 1, which is the budget. A unit of it costs
    some temperatures, within the bounds of `strictness`: more while there is one, less while not.
    The temperatures are over the spread of the slopes. A run looks at about `visits` edges.
    """
    landscape = Landscape(choices, objects.terms(choices), walks.terms(choices))
    M, units = choices.M, len(starts[0])
    in_a_step = course.iterations * len(course.graph.row) * M * (_TRIED + M / 4)
    in_a_step += _DRAWN * (len(landscape.objects.form) + len(landscape.walks.walk)) / units
    steps = int(np.clip(visits / in_a_step, 8, 50 * units))
    schedule = np.c_[np.geomspace(*temperatures, steps), np.geomspace(*strictness, steps)]
    streams, done = rng.spawn(len(starts)), np.zeros((len(starts), 1))

    def work(run: int, stop: Array) -> tuple[int, Array]:
        R = starts[run].astype(np.int64)
        held = objects.state(choices, landscape.objects, R)
        state = State(R, held, walks.state(choices, landscape.walks, R), done[run])
        cost = float(objects.costs @ (held.broken == 0) + walks.totals(choices, R)[0])
        begin = course.reach(R), cost
        return run, _anneal(
            course, course.room(), landscape, state, begin, schedule, streams[run], stop
        )

    def report(_: str, __: float) -> None:
        progress(float(done.mean()) / steps)

    with closing(run_jobs(work, range(len(starts)), workers, "", report)) as results:
        return [R for _, R in sorted(results, key=lambda result: result[0])]


@compiled
def _anneal(
    course: Course,
    room: Evolution,
    landscape: Landscape,
    state: State,
    begin: tuple[float, float],
    schedule: Array,
    rng: np.random.Generator,
    stop: Array,
) -> Array:
    R, choices, (place, cost) = state.values, landscape.choices, begin
    slopes, costs = np.zeros((len(R), choices.M)), np.empty((3, len(choices.power)))
    best, record, stride = R.copy(), (_excess(cost), -place), 1e-3
    strictness = lenient = schedule[0, 1]
    for step in range(len(schedule)):
        if stop[0]:
            break
        state.sweeps_done[0] = step
        place, stride = _follow(course, R, place, stride, room)
        if (_excess(cost), -place) < record:
            best, record = R.copy(), (_excess(cost), -place)
        erasures, most = _erasures(course.path, place), 2 * course.iterations
        delay, iterations = evolve(course.graph, R, erasures, room, most, np.inf)
        find_slopes(course.graph, R, erasures, room, iterations, slopes)
        temperature = schedule[step, 0] * max(np.sqrt(np.mean(slopes**2)), 1e-12)
        strictness = min(
            max(strictness * (1.05 if _excess(cost) else 0.95), lenient), schedule[step, 1]
        )
        tried, moved = 0, np.count_nonzero(R)
        for _ in range(_DRAWN):
            unit = int(rng.integers(0, len(R)))
            if choices.is_kept[unit]:
                continue
            old, new = R[unit], (R[unit] + rng.integers(1, costs.shape[1])) % costs.shape[1]
            # At the cap a unit is relocated only in exchange for another.
            other = draw_relocated(R, 1, rng) if old == 0 and moved >= choices.cap else unit
            freed, allowance = R[other], temperature * rng.exponential()
            guess = slopes[unit, new] - slopes[unit, old]
            guess += slopes[other, 0] - slopes[other, freed] if other != unit else 0.0
            if guess > allowance + strictness * temperature * _excess(cost):
                continue
            change = _relocate(landscape, state, other, 0, costs) if other != unit else 0.0
            change += _relocate(landscape, state, unit, new, costs)
            allowance -= strictness * temperature * (_excess(cost + change) - _excess(cost))
            if guess <= allowance:
                tried += 1
                after = evolve(course.graph, R, erasures, room, most, delay + allowance)[0]
                if after < np.inf:
                    delay, cost, moved = after, cost + change, np.count_nonzero(R)
                    old, freed = new, R[other]
            if R[unit] != old:
                move(landscape, state, unit, old)
                move(landscape, state, other, freed)
            if tried == _TRIED:
                break
    return best


@inlined
def _excess(cost: float) -> float:
    """Rounded, so that the errors of many additions do not count."""
    return max(np.floor(1000 * cost) / 1000 - 1, 0.0)


@inlined
def _relocate(landscape: Landscape, state: State, unit: int, new: int, costs: Array) -> float:
    """Make the move, and give what it adds to the cost."""
    find_costs(landscape, state, unit, 0.0, costs)
    change = costs[0, new] - costs[0, state.values[unit]]
    move(landscape, state, unit, new)
    return float(change)


@compiled
def _follow(
    course: Course, R: Array, place: float, stride: float, room: Evolution
) -> tuple[float, float]:
    """A place just short of the reach of R, from one near it; and the stride to try next."""
    further = min(place + stride, 1.0)
    if _decodes(course, R, further, room):
        return further, min(2 * stride, 0.1)
    while place and not _decodes(course, R, place, room):
        place, stride = max(place - stride, 0.0), 2 * stride
    return place, max(stride / 2, _FINEST)


@compiled
def _decodes(course: Course, R: Array, place: float, room: Evolution) -> bool:
    erasures = _erasures(course.path, place)
    return evolve(course.graph, R, erasures, room, course.iterations, np.inf)[0] < np.inf


@compiled
def _erasures(path: Array, place: float) -> Array:
    row = min(int(place * (len(path) - 1)), len(path) - 2)
    erasures: Array = path[row] + (place * (len(path) - 1) - row) * (path[row + 1] - path[row])
    return erasures

"""Annealing against cycles of up to 8 edges that are too many to list, by counting paths.

Take one circulant out. The cycles that it closes when it is put back with some power are the paths
from its column to that row of a block. A recurrence (Ihara's) counts the paths that never turn
back, to every row of every block at once. So the circulant may also move to another block row.
"""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from mdcodes.common import Array
from mdcodes.runtime.jit import compiled, inlined, kernel
from mdcodes.runtime.workers import run_jobs

LONGEST = 8  # a longer cycle can run through one circulant in ways that are not counted here
NEGLIGIBLE = 16.0  # temperatures
ONCE = np.float32(1)


class Circulants(NamedTuple):
    """Where each lies. A `relocation` and a `power` make an element of Z_M × Z_z."""

    row: Array
    column: Array
    relocation: Array
    power: Array


class Freedom(NamedTuple):
    """At most `cap` circulants are relocated, up to `depth`.

    One changes its block row only if both rows then have from `lightest` to `heaviest`.
    """

    rows: int
    M: int
    z: int
    depth: int
    cap: int
    is_kept: Array
    lightest: int = 0
    heaviest: int = 0


class Counts(NamedTuple):
    """Room for the paths from one column: [node, copy, place]. The block rows come first."""

    paths: Array  # the last two lengths end on different sides, so they share it
    closed: Array  # [length / 2 − 2, block row, copy, place]: the cycles, up to their shifts
    degree: Array


def anneal_paths(
    starts: Sequence[Circulants],
    freedom: Freedom,
    costs: Array,
    rng: np.random.Generator,
    workers: int | None,
    progress: Callable[[float], None],
) -> list[Circulants]:
    """From each start, the state with the fewest cycles, where the shortest count first.

    ``costs[sweep, length / 2 − 2]`` is that of a cycle and its shifts, in temperatures.
    """
    streams, done = rng.spawn(len(starts)), np.zeros(len(starts))

    def work(run: int, stop: Array) -> tuple[int, Circulants]:
        now = Circulants(*(each.astype(np.int64) for each in starts[run]))
        counts, change = room_for(now, freedom, 2 * costs.shape[1] + 2), np.zeros(costs.shape[1])
        best, least = Circulants(*(each.copy() for each in now)), [0.0] * len(change)
        for sweep, own in enumerate(costs):
            sweep_paths(now, freedom, counts, own, change, streams[run], stop)
            if (score := (change * (own > 0)).tolist()) < least:
                best, least = Circulants(*(each.copy() for each in now)), score
            done[run] = sweep / len(costs)
            if stop[0] or _has_no_cycle(now, freedom, counts):
                break
        return run, best

    jobs = run_jobs(work, range(len(starts)), workers, "", lambda *_: progress(done.mean()))
    with closing(jobs) as results:
        return [best for _, best in sorted(results, key=lambda result: result[0])]


def room_for(circulants: Circulants, freedom: Freedom, longest: int) -> Counts:
    degree = np.bincount(np.r_[circulants.row, freedom.rows + circulants.column])
    group = freedom.M, freedom.z
    closed = np.zeros((longest // 2 - 1, freedom.rows, *group), np.float32)
    return Counts(np.zeros((len(degree), *group), np.float32), closed, degree)


def _has_no_cycle(circulants: Circulants, freedom: Freedom, counts: Counts) -> bool:
    for unit, (row, _, relocation, power) in enumerate(zip(*circulants, strict=True)):
        count_closed(circulants, freedom.rows, unit, counts)
        if counts.closed[:, row, relocation, power].any():
            return False
    return True


@compiled
def sweep_paths(
    now: Circulants,
    freedom: Freedom,
    counts: Counts,
    costs: Array,
    change: Array,
    rng: np.random.Generator,
    stop: Array,
) -> None:
    """Redraw each circulant from its Boltzmann law. `change` follows the cycles of each length."""
    closed, degree, M, z = counts.closed, counts.degree, freedom.M, freedom.z
    odds, is_open = np.empty((freedom.rows, M, z)), np.empty(freedom.rows, np.bool_)
    for unit in range(len(now.row)):
        if freedom.is_kept[unit] or stop[0]:
            continue
        row, moved, may_leave = now.row[unit], 0, degree[now.row[unit]] > freedom.lightest
        for other in range(freedom.rows):
            is_open[other] = may_leave and degree[other] < freedom.heaviest
        for other in range(len(now.row)):
            moved += other != unit and now.relocation[other] != 0
            is_open[now.row[other]] &= now.column[other] != now.column[unit]
        is_open[row], copies = True, freedom.depth + 1 if moved < freedom.cap else 1
        count_closed(now, freedom.rows, unit, counts)
        new_row, relocation, power = _draw(closed, costs, is_open, copies, odds, rng.random())
        for size in range(len(costs)):
            before = closed[size, row, now.relocation[unit], now.power[unit]]
            change[size] += closed[size, new_row, relocation, power] - before
        degree[row] -= 1
        degree[new_row] += 1
        now.row[unit], now.relocation[unit], now.power[unit] = new_row, relocation, power


@kernel
def _draw(
    closed: Array, costs: Array, is_open: Array, copies: int, odds: Array, uniform: float
) -> tuple[int, int, int]:
    """A block row that is open, one of the first `copies`, and a power."""
    rows, _, z = odds.shape
    least, total = np.inf, 0.0
    for row in range(rows):
        for copy in range(copies * is_open[row]):
            for power in range(z):
                odds[row, copy, power] = 0
            for size in range(len(costs)):
                for power in range(z):
                    odds[row, copy, power] += costs[size] * closed[size, row, copy, power]
            for power in range(z):
                least = min(least, odds[row, copy, power])
    for row in range(rows):
        for copy in range(copies * is_open[row]):
            for power in range(z):
                excess = odds[row, copy, power] - least
                if excess < NEGLIGIBLE:
                    total += np.exp(-excess)
                odds[row, copy, power] = total
    for row in range(rows):
        for copy in range(copies * is_open[row]):
            for power in range(z):
                if odds[row, copy, power] > uniform * total:
                    return row, copy, power
    return 0, 0, 0  # not reached, since `uniform` is below 1


@kernel
def count_closed(circulants: Circulants, rows: int, unit: int, counts: Counts) -> None:
    """Fill `counts.closed` for every place that this circulant could take in its block column."""
    paths, closed, degree = counts
    nodes, M, z = paths.shape
    start = rows + circulants.column[unit]
    _scale(paths.reshape(-1), 0)
    paths[start, 0, 0] = 1
    for length in range(1, 2 * len(closed) + 2):
        # Extend every path, and take away those that have just turned back.
        for node in range(rows) if length % 2 else range(rows, nodes):
            own = degree[node] - (node == start) - (node == circulants.row[unit])
            _scale(paths[node].reshape(-1), (length > 2) - own)
        for other in range(len(circulants.row)):
            row, column = circulants.row[other], rows + circulants.column[other]
            if other == unit or (length == 1 and column != start):
                continue
            relocation, power = circulants.relocation[other], circulants.power[other]
            for copy in range(M):
                of_row, of_column = paths[row, (copy + relocation) % M], paths[column, copy]
                if length % 2:
                    _add_rotated(of_row, of_column, power, ONCE)
                else:
                    _add_rotated(of_column, of_row, z - power, ONCE)
        if length % 2 and length > 1:
            cycles = closed[length // 2 - 1].reshape(-1)
            _scale(cycles, 0)
            _add(cycles, paths[:rows].reshape(-1), ONCE)
    if len(closed) == 3:
        for row in range(rows):
            _add_twice_round(closed[0, row], closed[2, row], paths[0])


@inlined
def _add_twice_round(fours: Array, eights: Array, room: Array) -> None:
    """The 8-cycles that take the circulant twice, with a path of three edges after each time."""
    M, z = fours.shape
    _scale(room.reshape(-1), 0)
    for copy in range(M):
        for place in range(z):
            paths = fours[copy, place]
            if paths > 0:
                for other in range(M):
                    _add_rotated(room[(copy + other) % M], fours[other], place, paths)
    for copy in range(M):
        for place in range(z):
            twice = 2 * place - z * (2 * place >= z)
            eights[copy, place] += room[2 * copy % M, twice] / 2


@inlined
def _add_rotated(target: Array, source: Array, steps: int, times: np.float32) -> None:
    rest = len(target) - steps
    _add(target[steps:], source[:rest], times)
    _add(target[:steps], source[rest:], times)


@inlined
def _add(target: Array, source: Array, times: np.float32) -> None:
    for at in range(len(target)):
        target[at] += times * source[at]


@inlined
def _scale(target: Array, factor: int) -> None:
    for at in range(len(target)):
        target[at] *= np.float32(factor)

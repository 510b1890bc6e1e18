"""The depth-first search that meets each wanted set once for each of its roots."""

from typing import Any, NamedTuple

import numpy as np

from mdcodes.census.ears import AIMS_SHIFT, CLOSES, begin_ears, extend_ear
from mdcodes.census.error_patterns import scramble
from mdcodes.census.growth import Growth, pop, push
from mdcodes.census.outside import fully_absorbing_translates
from mdcodes.census.plan import Plan
from mdcodes.census.shape import Shape, canonical_ties, describe, touches
from mdcodes.census.symmetry import Terrain, translates
from mdcodes.common import Array
from mdcodes.runtime.jit import compiled, inlined, kernel

_LAST_NODES = 3
# A search that is sampling takes one in four of the candidates for each of three nodes.
_SAMPLED_NODES, _ONE_IN = 3, 4
SAMPLED_SHARE = _ONE_IN**-_SAMPLED_NODES


class Task(NamedTuple):
    """Search from `roots`, taking every `parts`-th first step from number `part`."""

    roots: Array
    part: int
    parts: int
    stop: Array  # set to abandon the search
    steps_left: Array  # counts down, and abandons the search below zero
    max_listed: int
    leafless: bool  # take the sets that are not absorbing too
    look_outside: bool
    sampling: bool  # take only a share of the steps, and count each for those that it stands for


@compiled
def search(
    terrain: Terrain, plan: Plan, growth: Growth, task: Task
) -> tuple[list[Array], list[int], list[int], Array]:
    """The descriptions met; the translates of each, and the fully absorbing ones; and sets.

    Up to `max_listed` sets come as rows of a description's number, translates and columns.
    """
    shape = growth.shape
    # Numba takes the types of these empty containers from the items that they would have.
    descriptions = [shape.description for _ in range(0)]
    totals, fully = [0 for _ in range(0)], [0 for _ in range(0)]
    index = {key: len(totals) for key in range(0)}
    listed, count = np.empty((16, len(shape.nodes) + 2), np.int32), 0
    for root in task.roots:
        size = _plant(terrain, plan, growth, root, task)
        while True:
            size, ties = _next_set(terrain, plan, growth, size, task)
            if not size:
                break
            description = shape.description[: describe(shape, size, ties)]
            key = 0
            for value in description:
                key = key * 1_000_003 + value
            while key in index and not np.array_equal(descriptions[index[key]], description):
                key += 1
            if key not in index:
                index[key] = len(totals)
                descriptions.append(description.copy())
                totals.append(0)
                fully.append(0)
            places = translates(terrain, shape.nodes, size)
            totals[index[key]] += places
            if task.look_outside and _is_absorbing(shape, size):
                fully[index[key]] += fully_absorbing_translates(terrain, growth, size)
            if count < task.max_listed:
                if count == len(listed):
                    listed = np.concatenate((listed, listed))
                listed[count, 0], listed[count, 1] = index[key], places
                for position in range(size):
                    listed[count, 2 + position] = shape.nodes[position]
                count += 1
    return descriptions, totals, fully, listed[:count]


@inlined
def _column(candidate: int) -> Any:
    return np.uint32(candidate & (1 << AIMS_SHIFT) - 1)


@kernel
def _plant(terrain: Terrain, plan: Plan, growth: Growth, root: int, task: Task) -> int:
    push(terrain, growth, 0, root)
    begin_ears(terrain, plan, growth, 1, 0)
    kept = 0
    for at in range(task.part, growth.left[1], task.parts):
        candidate = growth.candidates[1, at]
        if plan.g == 1 or terrain.orbit[_column(candidate)] >= terrain.orbit[root]:
            growth.candidates[1, kept] = candidate
            kept += 1
    growth.left[1] = kept
    return 1


@inlined
def _is_absorbing(shape: Shape, size: int) -> bool:
    absorbing = True
    for position in range(size):
        absorbing &= 2 * touches(shape, position, -1) > shape.weight[position]
    return absorbing


@inlined
def _is_sampled(shape: Shape, size: int, candidate: int) -> bool:
    key = scramble(_column(candidate))
    for position in range(size):
        key = scramble(key + np.uint64(shape.nodes[position]))
    return bool(key % np.uint64(_ONE_IN) == 0)


@kernel
def _next_set(
    terrain: Terrain, plan: Plan, growth: Growth, size: int, task: Task
) -> tuple[int, int]:
    """Carry on to the next wanted set, and return its size and ties. Size 0 ends this root."""
    shape, g, A = growth.shape, plan.g, len(plan.target) - 1
    while size:
        if not growth.left[size] or task.stop[0] or task.steps_left[0] < 0:
            pop(terrain, growth, size)
            size -= 1
            continue
        growth.left[size] -= 1
        candidate = growth.candidates[size, growth.left[size]]
        if task.sampling and size <= _SAMPLED_NODES and not _is_sampled(shape, size, candidate):
            continue
        task.steps_left[0] -= _ONE_IN ** min(size, _SAMPLED_NODES) if task.sampling else 1
        push(terrain, growth, size, _column(candidate))
        size += 1
        growth.aims[size] = candidate >> AIMS_SHIFT
        if not growth.aims[size] & CLOSES:
            extend_ear(terrain, plan, growth, size)
            continue
        begin_ears(terrain, plan, growth, size, growth.aims[size] >> 1)
        found = plan.target[size, growth.b[size]] and (task.leafless or _is_absorbing(shape, size))
        # The canonical test costs more than the last few nodes, so it waits for them.
        if found or (growth.left[size] and size + _LAST_NODES < A):
            ties = canonical_ties(terrain, shape, size, g)
            if not ties or not translates(terrain, shape.nodes, size):
                growth.left[size] = 0
            elif found:
                return size, ties
    return 0, 0

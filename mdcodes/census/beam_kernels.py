"""The kernels of the beam search: grow each error pattern by one symbol, and by two.

A new symbol takes the value that satisfies an unsatisfied check. Two are added at once if they
also satisfy a check between them, so a cycle can close before its open path has earned a place.
"""

from typing import NamedTuple

import numpy as np

from mdcodes.census.error_patterns import VALUE_BITS, VALUE_MASK, Orbits, orbit_key, scramble
from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.runtime.jit import compiled, inlined, kernel

MAX_OFFERS = 2**18  # from one pattern; a dense matrix has more
STEPS_PER_KEPT = 40


class Beam(NamedTuple):
    """Patterns of one size, each of another orbit. A rank is b plus a random fraction."""

    patterns: Array
    ranks: Array
    keys: Array  # a hash table
    filled: Array
    worst: Array  # no pattern of this rank or more is taken


def make_beam(a: int, room: int) -> Beam:
    keys = np.zeros(1 << (2 * room).bit_length(), np.uint64)
    rows = np.empty((room, a), np.int32), np.empty(room)
    return Beam(*rows, keys, np.zeros(1, np.int64), np.full(1, np.inf))


class Grower(NamedTuple):
    """The weighted graph, and room to work. An offer is a symbol's share in a satisfied check.

    An unsatisfied check adds its cost to b. A column that is a `member` is not added.
    """

    column_start: Array
    checks: Array
    weights: Array
    row_start: Array
    variables: Array
    row_inverses: Array
    costs: Array
    syndrome: Array
    member: Array
    pattern: Array
    last_offer: Array
    offers: Array  # the offer before it at that check, its entry, its share and its change of b


def make_grower(code: Code, largest: int) -> Grower:
    graph = code.graph
    return Grower(
        *(graph.column_start, graph.checks, code.values.copy(), graph.row_start, graph.variables),
        row_inverses=code.gf.inverses[code.values[graph.row_entries]],
        costs=np.ones(code.m, np.uint8),
        syndrome=np.zeros(code.m, np.uint8),
        member=np.zeros(code.n, np.bool_),
        pattern=np.zeros(largest + 2, np.int32),
        last_offer=np.full(code.m, -1),
        offers=np.zeros((MAX_OFFERS, 4), np.int32),
    )


@inlined
def toggle(grower: Grower, products: Array, entry: int) -> int:
    """Add the entry to the syndrome, or take it out again. Return the change of b."""
    column, change = entry >> VALUE_BITS, np.int64(0)
    for edge in range(grower.column_start[column], grower.column_start[column + 1]):
        before = grower.syndrome[grower.checks[edge]]
        after = before ^ products[entry & VALUE_MASK, grower.weights[edge]]
        grower.syndrome[grower.checks[edge]] = after
        change += (int(after != 0) - int(before != 0)) * np.int64(grower.costs[grower.checks[edge]])
    grower.member[column] = not grower.member[column]
    return int(change)


@inlined
def _is_new(keys: Array, key: np.uint64) -> bool:
    mask = np.uint64(len(keys) - 1)
    slot = key & mask
    while keys[slot] != 0 and keys[slot] != key:
        slot = slot + np.uint64(1) & mask
    new, keys[slot] = keys[slot] == 0, key
    return bool(new)


@kernel
def index_beam(beam: Beam, orbits: Orbits) -> None:
    for slot in range(len(beam.keys)):
        beam.keys[slot] = 0
    for at in range(beam.filled[0]):
        _is_new(beam.keys, orbit_key(orbits, beam.patterns[at], beam.patterns.shape[1]))


@kernel
def _keep(beam: Beam, orbits: Orbits, pattern: Array, rank: float) -> int:
    a, at = beam.patterns.shape[1], beam.filled[0]
    if at < len(beam.ranks) and _is_new(beam.keys, orbit_key(orbits, pattern, a)):
        for i in range(a):
            beam.patterns[at, i] = pattern[i]
        beam.ranks[at], beam.filled[0] = rank, at + 1
    return STEPS_PER_KEPT


@inlined
def _fraction(salt: np.uint64, entry: int) -> float:
    return float(np.int64(scramble(salt + np.uint64(entry)) >> np.uint64(24))) * 2.0**-40


@kernel
def grow(
    grower: Grower, orbits: Orbits, parents: Array, one: Beam, two: Beam, seed: int, steps: int
) -> tuple[int, int]:
    """Offer the children of `parents` to two beams, until one is full or the steps are spent.

    Return the parents that were finished, and the steps that are left.
    """
    a, products, pattern = parents.shape[1], orbits.products, grower.pattern
    syndrome, offers, costs, clock = grower.syndrome, grower.offers, grower.costs, np.int64(0)
    for check in range(len(syndrome)):
        grower.last_offer[check] = -1
    for number in range(len(parents)):
        b, salt, first_offer = 0, scramble(seed), clock
        for i in range(a):
            pattern[i] = parents[number, i]
            b += toggle(grower, products, pattern[i])
            salt += scramble(pattern[i])
        for i in range(a):
            own = pattern[i] >> VALUE_BITS
            for own_edge in range(grower.column_start[own], grower.column_start[own + 1]):
                check = grower.checks[own_edge]
                steps -= 1
                if not syndrome[check]:
                    continue
                rivals_end = clock - first_offer  # two symbols at one check would undo each other
                for place in range(grower.row_start[check], grower.row_start[check + 1]):
                    column = grower.variables[place]
                    if grower.member[column]:
                        continue
                    value = products[syndrome[check], grower.row_inverses[place]]
                    change = np.int64(0)
                    begin, end = grower.column_start[column], grower.column_start[column + 1]
                    for edge in range(begin, end):
                        far, share = grower.checks[edge], products[value, grower.weights[edge]]
                        sign = int(syndrome[far] == 0) - int(syndrome[far] == share)
                        change += sign * np.int64(costs[far])
                    pattern[a] = entry = column << VALUE_BITS | value
                    steps -= end - begin
                    if b + change < one.worst[0]:
                        rank = b + change + _fraction(salt, entry)
                        if rank < one.worst[0]:
                            steps -= _keep(one, orbits, pattern, rank)
                    for edge in range(begin, end):
                        far = grower.checks[edge]
                        if syndrome[far] or clock - first_offer == MAX_OFFERS:
                            continue
                        share = products[value, grower.weights[edge]]
                        at = before = max(grower.last_offer[far] - first_offer, -1)
                        while at >= 0:
                            steps -= 1
                            hope = b + change + offers[at, 3] - 2 * np.int64(costs[far])
                            if at < rivals_end and offers[at, 2] == share and hope < two.worst[0]:
                                pattern[a + 1] = offers[at, 1]
                                steps -= _offer_pair(grower, orbits, two, b, hope, salt)
                            at = offers[at, 0]
                        at = clock - first_offer
                        offers[at, 0], offers[at, 1] = before, entry
                        offers[at, 2], offers[at, 3] = share, change
                        grower.last_offer[far] = clock
                        clock += 1
        for i in range(a):
            toggle(grower, products, pattern[i])
        if one.filled[0] == len(one.ranks) or two.filled[0] == len(two.ranks):
            return number, steps
        if steps <= 0:
            return number + 1, steps
    return len(parents), steps


@inlined
def _offer_pair(
    grower: Grower, orbits: Orbits, beam: Beam, b: int, hope: int, salt: np.uint64
) -> int:
    """`hope` is the b of the pair if its symbols meet at one check only."""
    pattern, a = grower.pattern, beam.patterns.shape[1]
    first, second = pattern[a - 2], pattern[a - 1]
    fraction = _fraction(salt, first * second)
    if hope + fraction >= beam.worst[0] or first >> VALUE_BITS == second >> VALUE_BITS:
        return 1
    b += toggle(grower, orbits.products, first) + toggle(grower, orbits.products, second)
    toggle(grower, orbits.products, first)
    toggle(grower, orbits.products, second)
    return _keep(beam, orbits, pattern, b + fraction) if b + fraction < beam.worst[0] else 1


@compiled
def add_leaves(
    grower: Grower, products: Array, columns: Array, inverses: Array, cores: Array, longest: int
) -> tuple[Array, Array]:
    patterns = np.zeros((len(cores), longest), np.int32)
    classes = np.zeros((len(cores), 2), np.int64)
    for at, core in enumerate(cores):
        a = b = 0
        for entry in core:
            patterns[at, a] = entry
            a, b = a + 1, b + toggle(grower, products, entry)
        for column in core >> VALUE_BITS:
            for edge in range(grower.column_start[column], grower.column_start[column + 1]):
                check = grower.checks[edge]
                if grower.syndrome[check] and columns[check] >= 0 and a < longest:
                    value = products[grower.syndrome[check], inverses[check]]
                    patterns[at, a] = columns[check] << VALUE_BITS | value
                    a, b = a + 1, b + toggle(grower, products, patterns[at, a])
        for entry in patterns[at, :a]:
            toggle(grower, products, entry)
        classes[at, 0], classes[at, 1] = a, b
    return patterns, classes


@compiled
def fill_in_values(
    grower: Grower, products: Array, inverses: Array, sets: Array
) -> tuple[Array, Array]:
    """Rows of columns as patterns, and their b. Each value satisfies a check of an earlier one."""
    patterns, unsatisfied = np.empty(sets.shape, np.int32), np.zeros(len(sets), np.int64)
    for at in range(len(sets)):
        b = 0
        for i, column in enumerate(sets[at]):
            value = np.uint8(1)
            for edge in range(grower.column_start[column], grower.column_start[column + 1]):
                syndrome = grower.syndrome[grower.checks[edge]]
                if syndrome:
                    value = products[syndrome, inverses[grower.weights[edge]]]
            patterns[at, i] = column << VALUE_BITS | value
            b += toggle(grower, products, patterns[at, i])
        unsatisfied[at] = b
        for entry in patterns[at]:
            toggle(grower, products, entry)
    return patterns, unsatisfied


@compiled
def weakness(grower: Grower, products: Array, patterns: Array) -> Array:
    """The sum of each symbol's squared share of unsatisfied checks: least for absorbing sets."""
    sums = np.zeros(len(patterns))
    for at, pattern in enumerate(patterns):
        for entry in pattern:
            toggle(grower, products, entry)
        for entry in pattern:
            column, unsatisfied = entry >> VALUE_BITS, 0
            begin, end = grower.column_start[column], grower.column_start[column + 1]
            for edge in range(begin, end):
                unsatisfied += grower.syndrome[grower.checks[edge]] != 0
            sums[at] += (unsatisfied / max(1, end - begin)) ** 2
        for entry in pattern:
            toggle(grower, products, entry)
    return sums

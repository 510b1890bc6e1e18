"""The frames in flight, one in each lane of a vector: their decisions and their syndromes."""

from itertools import product
from typing import NamedTuple

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.codes.field import Field
from mdcodes.common import Array, Bits, generator
from mdcodes.runtime.jit import inlined
from mdcodes.runtime.simd import VECTOR_BYTES, scalars

IDLE = -1
LISTED_AT_ONCE = 6  # columns may be written into `non_zero` together
CHECKSUMS = 8  # one for each bit of a byte

_MASKS = {1: np.uint8, 4: np.uint8, 8: np.uint8, 16: np.uint16, 32: np.uint32, 64: np.int64}


class Flight(NamedTuple):
    """A check has a slot for each of its q − 1 non-trivial Walsh coefficients.

    A checksum adds up a random half of the slots. Every codeword gives it even parity, and any
    other word does so with chance 1/2. It costs far less than a syndrome.
    """

    max_iterations: int
    first_iteration: int  # of a new frame: −1 if its first pass only sends the priors
    column_start: Array
    slots: Array  # for each edge and coefficient: which of the checks' slots it joins
    decisions: Array  # [column, bit]: a mask of lanes
    checksums: Array  # for each bit of each decision: a mask of the checksums that cover it
    non_zero: Array  # the columns whose decision is not 0 in some watched lane
    parities: Array  # of one decision, for each coefficient: a mask of lanes
    syndrome: Array  # [slot]: a mask of lanes
    frame: Array  # [lane]: the number of its frame, or IDLE
    iterations: Array  # [lane]


def make_flight(code: Code, lanes: int, max_iterations: int, first_iteration: int) -> Flight:
    q, mask = code.q, _MASKS[lanes]
    slots = code.rows[:, None] * (q - 1) + _walsh_order(code.gf)[code.values]
    return Flight(
        max_iterations,
        first_iteration,
        column_start=code.graph.column_start.astype(np.uint32),
        slots=slots.astype(np.uint32).ravel(),
        # A vector of decisions, or of the syndrome, may be written past their end.
        decisions=np.zeros((code.n + VECTOR_BYTES, code.gf.p), mask)[: code.n],
        checksums=_checksums(code, slots),
        non_zero=np.zeros(code.n + LISTED_AT_ONCE, np.uint32),
        parities=np.zeros(q, mask),
        syndrome=np.zeros(code.m * (q - 1) + VECTOR_BYTES, mask)[:-VECTOR_BYTES],
        frame=np.full(lanes, IDLE),
        iterations=np.zeros(lanes, np.int64),
    )


def _checksums(code: Code, slots: Array) -> Array:
    joins = generator(0).integers(0, 2**CHECKSUMS, code.m * (code.q - 1), np.uint8)[slots]
    by_edge = np.zeros((code.edges + 1, code.gf.p), np.uint8)
    for bit, a in product(range(code.gf.p), range(1, code.q)):
        if a >> bit & 1:
            by_edge[1:, bit] ^= joins[:, a - 1]
    so_far = np.bitwise_xor.accumulate(by_edge)[code.graph.column_start]
    return np.ravel(so_far[1:] ^ so_far[:-1])


def _walsh_order(gf: Field) -> Array:
    """For each weight h, where the non-trivial coefficients of x stand among those of h·x.

    Multiplying by h is linear over GF(2), so it permutes them by its transpose.
    """
    elements = np.arange(gf.q)
    transposed = sum(
        (np.bitwise_count(gf.products[:, 1 << bit, None] & elements) & 1) << bit
        for bit in range(gf.p)
    )
    return np.argsort(transposed, axis=1)[:, 1:] - 1


@inlined
def non_zero_lanes(flight: Flight) -> int:
    decisions, mask = scalars(flight.decisions), flight.decisions.dtype.type
    lanes = mask(0)
    for at in range(len(flight.checksums)):
        lanes = mask(lanes | decisions[at])
    return int(np.int64(lanes))


@inlined
def unrefuted(flight: Flight, lanes: int) -> int:
    """Those of the `lanes` that no checksum shows to hold no codeword."""
    decisions, mask = scalars(flight.decisions), flight.decisions.dtype.type
    for checksum in range(CHECKSUMS):
        if not lanes:
            break
        odd, own = mask(0), np.uint8(1 << checksum)
        for at in range(len(flight.checksums)):
            lanes_of_bit, covered = decisions[at], np.uint8(flight.checksums[at] & own)
            odd = mask(odd ^ (lanes_of_bit if covered else mask(0)))
        lanes &= ~int(np.int64(odd))
    return lanes


@inlined
def list_non_zero(flight: Flight, bits: Bits, watched: int) -> int:
    """Stores limit the speed, and in a simulation most decisions are 0 in every lane. So the other
    columns are listed and counted first, without a branch."""
    count = 0
    for column in range(len(flight.decisions)):
        lanes = 0
        for bit in range(len(bits)):
            lanes |= flight.decisions[column, bit]
        flight.non_zero[np.uint64(count)] = column
        count += lanes & watched != 0
    return count


@inlined
def find_syndrome(flight: Flight, bits: Bits, non_zero: Array) -> int:
    """Give each slot of a check the parity of the bits that it covers. Return the failing lanes."""
    q, parities = 1 << len(bits), flight.parities
    for slot in range(len(flight.syndrome)):
        flight.syndrome[slot] = 0
    for column in non_zero:
        for bit in range(len(bits)):
            for a in range(1 << bit):
                parities[(1 << bit) + a] = parities[a] ^ flight.decisions[column, bit]
        for edge in range(flight.column_start[column], flight.column_start[column + 1]):
            for a in range(q - 1):
                flight.syndrome[flight.slots[np.uint64(edge * (q - 1) + a)]] ^= parities[a + 1]
    failing = 0
    for slot in range(len(flight.syndrome)):
        failing |= flight.syndrome[slot]
    return failing


@inlined
def unsatisfied(flight: Flight, bits: Bits, lane: int) -> int:
    """The number of failed checks. Each has odd parity in half of its q coefficients."""
    odd, own = np.uint32(0), flight.syndrome.dtype.type(1 << lane)
    for slot in range(len(flight.syndrome)):
        odd = np.uint32(odd + (flight.syndrome[slot] & own != 0))
    return int(odd >> len(bits) - 1)


@inlined
def decision(flight: Flight, bits: Bits, lane: int, column: int) -> int:
    symbol = 0
    for bit in range(len(bits)):
        symbol |= (flight.decisions[column, bit] >> lane & 1) << bit
    return symbol

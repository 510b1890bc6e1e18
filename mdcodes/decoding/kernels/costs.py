"""Min-sum over GF(4) and up, row by row, under either schedule, in floats or in integers.

A message has a *cost* for each value: how much less likely that is than the best one, as a
logarithm. Columns add costs. A row combines them by min-plus convolutions, forwards and backwards.
It first shifts each message so that its best value is 0, which halves the work of these.
docs/decoders.md states the arithmetic.

Integer costs have no sign, so that a byte holds the beliefs of a 6-bit decoder.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from mdcodes.channels.rng import log
from mdcodes.codes.code import Code
from mdcodes.common import Array, Bits
from mdcodes.decoding.decoder import Decoder
from mdcodes.decoding.kernels.flight import Flight
from mdcodes.decoding.rules.base import LEAST_LIKELIHOOD, SCALE_UNIT
from mdcodes.decoding.rules.min_sum import RULE, FixedPoint, FloatMinSum, shrink_floats
from mdcodes.runtime.jit import by_class, inlined, kernel
from mdcodes.runtime.simd import (
    LANES,
    Lanes,
    Pointer,
    aligned,
    as_mask,
    binary,
    broadcast,
    bytes_on,
    comparison,
    equal,
    integers,
    is_float,
    local_like,
    lowest_bit,
    prefetch,
    primitive,
    scalars,
    select,
    spread,
    vectors,
)

VALUES_AT_ONCE = 256  # are loaded into every new lane, so that they stay in the first cache


class Costs(NamedTuple):
    """A column has q vectors of `reads` and of `beliefs`, and an edge as many of `answers`."""

    rule: Any  # its parameters
    bits: Bits
    layered: bool
    limit: int  # of a belief, or 0 if none can pass it
    step: float  # the LLR of a cost of 1
    row_start: Array
    places: Array  # [edge, y], in the order of the rows: the belief in the x for which h·x = y
    reads: Array  # under the layered schedule these are the beliefs, as no read is needed again
    beliefs: Array
    sums: Array  # under flooding, the beliefs of the next iteration
    answers: Array  # [edge, y]
    scratch: Array  # [place in a row]: its message, and what those before it combine to
    shifts: Array  # [place in a row, bit]: the lanes whose best value has it; then their sum
    logs: Array  # the first row is a margin
    staged: Array


def largest_cost(code: Code, decoder: Decoder) -> int:
    """Of any sum in an integer decoder."""
    rule = FixedPoint.of(decoder, code.q)
    exact = rule.largest + int(code.column_weights.max()) * rule.largest_answer
    limit = 2 ** (decoder.belief_bits or 0) - 1
    return limit + rule.largest if 0 < limit < exact else exact


def cost_type(code: Code, decoder: Decoder) -> type[np.number]:
    if decoder.bits is None:
        return np.float32
    return np.uint8 if largest_cost(code, decoder) < 2**8 else np.uint16


def make_costs(code: Code, decoder: Decoder) -> Costs:
    q, dtype, layered = code.q, cost_type(code, decoder), decoder.schedule == "layered"
    rule: Any = RULE.parameters(decoder) if decoder.bits is None else FixedPoint.of(decoder, q)
    limit, step = 2 ** (decoder.belief_bits or 0) - 1, 1.0
    if decoder.bits:
        limit *= limit < rule.largest + int(code.column_weights.max()) * rule.largest_answer
        step = decoder.saturation / rule.largest
    graph, beliefs = code.graph, aligned(code.n * q, 0, dtype)
    values = code.gf.products[code.gf.inverses[code.values[graph.row_entries]]]
    places = graph.variables[:, None].astype(np.uint32) * np.uint32(q) + values
    return Costs(
        *(rule, (0,) * code.gf.p, layered, limit, step),
        row_start=graph.row_start.astype(np.int64),
        places=np.pad(places.ravel(), (0, q * int(code.row_weights.max()))),
        reads=beliefs if layered else aligned(code.n * q, 0, dtype),
        beliefs=beliefs,
        sums=aligned(code.n * q * (not layered), 0, dtype),
        answers=aligned(code.edges * q, 0, dtype),
        scratch=aligned(2 * q * int(code.row_weights.max()), 0, dtype),
        shifts=np.zeros(code.gf.p * int(code.row_weights.max() + 1), np.int64),
        logs=aligned((code.gf.p + 2) * VALUES_AT_ONCE // LANES, 0).reshape(-1, VALUES_AT_ONCE),
        staged=np.zeros(VALUES_AT_ONCE, dtype),
    )


def _unsigned(builder: Any, name: str, a: Any, b: Any) -> Any:
    kind = ir.FunctionType(a.type, [a.type, a.type])
    full_name = f"llvm.{name}.v{a.type.count}{a.type.element}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), [a, b])


def _is_less(builder: Any, a: Any, b: Any) -> Any:
    return (builder.fcmp_ordered if is_float(a) else builder.icmp_unsigned)("<", a, b)


@binary
def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(_is_less(builder, a, b), a, b)


@comparison
def _below(builder: Any, a: Any, b: Any) -> Any:
    return as_mask(builder, _is_less(builder, a, b))


@binary
def _plus(builder: Any, a: Any, b: Any) -> Any:
    """A sum of integers stops at the end of their range, where no least cost lies."""
    return builder.fadd(a, b) if is_float(a) else _unsigned(builder, "uadd.sat", a, b)


@primitive(lambda cost, scale, bias: cost(cost, types.int16, types.int32))
def _scaled(builder: Any, cost: Any, scale: Any, bias: Any) -> Any:
    """max(scale · cost + bias, 0) >> 8. Bytes stay in their words, so nothing is shuffled."""
    words = ir.VectorType(ir.IntType(16), cost.type.count * cost.type.element.width // 16)
    half, shift = words(SCALE_UNIT // 2), words(SCALE_UNIT.bit_length() - 1)
    offset = builder.trunc(builder.sub(bias.type(SCALE_UNIT // 2), bias), ir.IntType(16))
    scale, offset = (broadcast(builder, each, words.count) for each in (scale, offset))

    def times_256(word: Any) -> Any:
        return _unsigned(builder, "usub.sat", builder.add(builder.mul(word, scale), half), offset)

    if cost.type == integers(cost, 16):
        return builder.lshr(times_256(cost), shift)
    pairs = builder.bitcast(cost, words)
    even = builder.lshr(times_256(builder.and_(pairs, words(0xFF))), shift)
    odd = builder.and_(times_256(builder.lshr(pairs, shift)), words(-0x100))
    return builder.bitcast(builder.or_(even, odd), cost.type)


@inlined
def _shrink_integers(rule: FixedPoint, cost: Lanes) -> Lanes:
    return _scaled(cost, rule.scale, rule.bias)


@inlined
def _rounded(rule: FixedPoint, cost: np.float32) -> np.int32:
    return np.int32(min(cost * rule.gain + np.float32(0.5), np.float32(rule.largest)))


@inlined
def _as_it_is(rule: FloatMinSum, cost: np.float32) -> np.float32:
    return cost


_shrink = by_class({FloatMinSum: shrink_floats, FixedPoint: _shrink_integers})
_as_read = by_class({FloatMinSum: _as_it_is, FixedPoint: _rounded})


@kernel
def load_costs(state: Costs, lanes: int, rows: Array, row: int) -> None:
    """Turn the likelihoods in the rows from `row` on into the reads of these lanes."""
    size, staged = rows.shape[1], scalars(state.staged)
    width = len(state.reads) // size
    for first in range(0, size, VALUES_AT_ONCE):
        rest, own, count = lanes, row, min(VALUES_AT_ONCE, size - first)
        while rest:
            _stage(state, scalars(rows[own, first:]), count)
            reads = scalars(state.reads[first * width + lowest_bit(rest) :])
            for at in range(count):
                reads[at * width] = staged[at]
            rest, own = rest & rest - 1, own + 1


@inlined
def _stage(state: Costs, likelihoods: Pointer, count: int) -> None:
    """Each value takes the larger of itself and a partner, bit by bit, as such loops vectorise."""
    tops, staged = scalars(state.logs[1]), scalars(state.staged)
    for at in range(count):
        tops[at] = log(max(likelihoods[at], LEAST_LIKELIHOOD))
    logs = tops
    for bit in range(len(state.bits)):
        before, tops = tops, scalars(state.logs[2 + bit])
        for at in range(VALUES_AT_ONCE):
            below, above = before[at - (1 << bit)], before[at + (1 << bit)]
            tops[at] = max(before[at], below if np.int32(at) & np.int32(1 << bit) else above)
    for at in range(VALUES_AT_ONCE):
        staged[at] = _as_read(state.rule, tops[at] - logs[at])


@inlined
def copy_costs(state: Costs, lane: int, soft: Array, undecided: Array) -> None:
    """As likelihoods."""
    q, width = soft.shape[1], len(state.beliefs) // soft.size
    for column in range(len(soft)):
        own = state.beliefs[column * q * width + lane : (column + 1) * q * width : width]
        least, ties = own[0], 0
        for x in range(q):
            least = min(least, own[x])
        for x in range(q):
            soft[column, x] = np.exp((np.float64(least) - np.float64(own[x])) * state.step)
            ties += own[x] == least
        undecided[column] = ties > 1


@kernel
def costs_pass(state: Costs, flight: Flight, bits: Bits, fresh: int) -> None:
    reads, beliefs, sums = vectors(state.reads), vectors(state.beliefs), vectors(state.sums)
    size = len(flight.decisions) << len(bits)
    # Constant flags give each kind of decoder a loop of its own.
    if state.limit:
        _sweep(state, bits, fresh, True, True)
    elif state.layered:
        _sweep(state, bits, fresh, True, False)
    else:
        for at in range(size):
            beliefs[at], sums[at] = select(fresh, reads[at], beliefs[at]), reads[at]
        _sweep(state, bits, fresh, False, False)
        for at in range(size):
            beliefs[at] = sums[at]
    for column in range(len(flight.decisions)):
        _decide(flight, bits, column, beliefs)


@inlined
def _decide(flight: Flight, bits: Bits, column: int, beliefs: Pointer) -> None:
    """Take the value of least cost, the highest in a tie."""
    first = column << len(bits)
    least, open_lanes = beliefs[first], -1
    for x in range(1, 1 << len(bits)):
        least = _lesser(beliefs[first + x], least)
    for bit in range(len(bits)):
        flight.decisions[column, bit] = 0
    for x in range((1 << len(bits)) - 1, 0, -1):
        chosen = open_lanes & equal(beliefs[first + x], least)
        open_lanes &= ~chosen
        for bit in range(len(bits)):
            if x >> bit & 1:
                flight.decisions[column, bit] |= chosen


@inlined
def _shift(message: Pointer, bits: Bits, bit: int, lanes: int) -> None:
    """In these lanes, add 2^bit to the value of each cost."""
    for y in range(1 << len(bits)):
        if not y >> bit & 1:
            low, high = message[y], message[y + (1 << bit)]
            message[y], message[y + (1 << bit)] = select(lanes, high, low), select(lanes, low, high)


@inlined
def _bring_best_to_zero(message: Pointer, bits: Bits, shifts: Pointer) -> None:
    for bit in range(len(bits) - 1, -1, -1):
        low, high = message[0], message[1 << bit]
        for y in range(1, 1 << bit):
            low, high = _lesser(message[y], low), _lesser(message[(1 << bit) + y], high)
        shifts[bit] = lanes = _below(high, low)
        _shift(message, bits, bit, lanes)


@inlined
def _convolve(a: Pointer, b: Pointer, bits: Bits, result: Pointer) -> None:
    """The cost of the value 0 is 0 in all three, and is neither read nor written."""
    for y in range(1, 1 << len(bits)):
        least = _lesser(a[y], b[y])
        for x in range(1, 1 << len(bits)):
            if x != y:
                least = _lesser(_plus(a[x], b[x ^ y]), least)
        result[y] = least


@inlined
def _sweep(state: Costs, bits: Bits, fresh: int, layered: bool, saturates: bool) -> None:
    for row in range(len(state.row_start) - 1):
        first, end = state.row_start[row], state.row_start[row + 1]
        _hear(state, bits, first, end - first, fresh, layered, saturates)
        _answer(state, bits, first, end - first, layered, saturates)


@inlined
def _hear(
    state: Costs, bits: Bits, first: int, degree: int, fresh: int, layered: bool, saturates: bool
) -> None:
    """Under the layered schedule, this leaves the beliefs without the row's answers."""
    q, p, beliefs = 1 << len(bits), len(bits), vectors(state.beliefs)
    answers, scratch, places = vectors(state.answers), vectors(state.scratch), scalars(state.places)
    message, so_far = local_like(beliefs, bits), local_like(beliefs, bits)
    before, shifts = local_like(beliefs, bits), scalars(state.shifts)
    zero, largest = spread(beliefs, 0), spread(beliefs, state.rule.largest)
    room = largest if saturates else zero  # or a saturated belief less an answer could be below 0
    for y in range(1, q):
        so_far[y] = largest  # which cuts all the convolutions
    for bit in range(p):
        shifts[degree * p + bit] = 0
    for k in range(degree):
        at = (first + k) * q
        for y in range(q):
            message[y] = beliefs[places[at + y]] + room - select(fresh, zero, answers[at + y])
            if layered:
                beliefs[places[at + y]] = message[y]
        _bring_best_to_zero(message, bits, bytes_on(shifts, 8 * k * p))
        for bit in range(p):
            shifts[degree * p + bit] ^= shifts[k * p + bit]
        for y in range(q if saturates else 0):
            beliefs[places[at + y]] = beliefs[places[at + y]] - message[0]
        for y in range(1, q):
            scratch[2 * k * q + y] = message[y] = message[y] - message[0]
            scratch[2 * k * q + q + y] = before[y] = so_far[y]
        _convolve(before, message, bits, so_far)


@inlined
def _answer(
    state: Costs, bits: Bits, first: int, degree: int, layered: bool, saturates: bool
) -> None:
    q, p, sums = 1 << len(bits), len(bits), vectors(state.beliefs if layered else state.sums)
    answers, scratch, places = vectors(state.answers), vectors(state.scratch), scalars(state.places)
    message, so_far, other = local_like(sums, bits), local_like(sums, bits), local_like(sums, bits)
    answer, shifts = local_like(sums, bits), scalars(state.shifts)
    largest, limit = spread(sums, state.rule.largest), spread(sums, state.limit)
    for y in range(1, q):
        so_far[y] = largest
    for k in range(degree - 1, -1, -1):
        for y in range(1, q):
            message[y], other[y] = scratch[2 * k * q + y], scratch[2 * k * q + q + y]
        _convolve(other, so_far, bits, answer)
        answer[0] = spread(sums, 0)
        for y in range(1, q):
            answer[y], other[y] = _shrink(state.rule, answer[y]), so_far[y]
        _convolve(other, message, bits, so_far)
        for bit in range(p):
            _shift(answer, bits, bit, shifts[degree * p + bit] ^ shifts[k * p + bit])
        at = (first + k) * q
        for y in range(q):
            answers[at + y], total = answer[y], _plus(sums[places[at + y]], answer[y])
            sums[places[at + y]] = _lesser(total, limit) if saturates else total
            # The next row waits for memory, while this loop waits for arithmetic.
            prefetch(answers, at + degree * q + y)
            prefetch(sums, places[at + degree * q + y])

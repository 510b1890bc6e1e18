"""Min-sum over GF(4) and up, row by row, under either schedule, in floats or in integers.

A message has a *cost* for each value: how much less likely that is than the best one, as a
logarithm. Columns add costs. A row combines them by min-plus convolutions, forwards and backwards.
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
from mdcodes.decoding.rules.min_sum import RULE, FloatMinSum, FixedPoint, shrink_floats
from mdcodes.runtime.jit import by_class, inlined, kernel
from mdcodes.runtime.simd import (
    Lanes,
    Pointer,
    aligned,
    binary,
    broadcast,
    equal,
    integers,
    is_float,
    local_like,
    lowest_bit,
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
    logs: Array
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
    return Costs(
        *(rule, (0,) * code.gf.p, layered, limit, step),
        row_start=graph.row_start.astype(np.uint32),
        places=(graph.variables[:, None].astype(np.uint32) * np.uint32(q) + values).ravel(),
        reads=beliefs if layered else aligned(code.n * q, 0, dtype),
        beliefs=beliefs,
        sums=aligned(code.n * q * (not layered), 0, dtype),
        answers=aligned(code.edges * q, 0, dtype),
        scratch=aligned(2 * q * int(code.row_weights.max()), 0, dtype),
        logs=np.zeros(VALUES_AT_ONCE, np.float32),
        staged=np.zeros(VALUES_AT_ONCE, dtype),
    )


def _unsigned(builder: Any, name: str, a: Any, b: Any) -> Any:
    kind = ir.FunctionType(a.type, [a.type, a.type])
    full_name = f"llvm.{name}.v{a.type.count}{a.type.element}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), [a, b])


@binary
def _lesser(builder: Any, a: Any, b: Any) -> Any:
    compare = builder.fcmp_ordered if is_float(a) else builder.icmp_unsigned
    return builder.select(compare("<", a, b), a, b)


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
    q, logs, staged = 1 << len(state.bits), scalars(state.logs), scalars(state.staged)
    width, size = len(state.reads) // rows.shape[1], rows.shape[1]
    for first in range(0, size, VALUES_AT_ONCE):
        rest, own, count = lanes, row, min(VALUES_AT_ONCE, size - first)
        while rest:
            likelihoods = scalars(rows[own, first:])
            for at in range(count):
                logs[at] = log(max(likelihoods[at], LEAST_LIKELIHOOD))
            for column in range(count // q):
                top = logs[column * q]
                for x in range(1, q):
                    top = max(top, logs[column * q + x])
                for x in range(q):
                    staged[column * q + x] = _as_read(state.rule, top - logs[column * q + x])
            reads = scalars(state.reads[first * width + lowest_bit(rest) :])
            for at in range(count):
                reads[at * width] = staged[at]
            rest, own = rest & rest - 1, own + 1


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
def _convolve(a: Pointer, b: Pointer, bits: Bits, result: Pointer) -> None:
    for y in range(1 << len(bits)):
        least = _plus(a[0], b[y])
        for x in range(1, 1 << len(bits)):
            least = _lesser(_plus(a[x], b[x ^ y]), least)
        result[y] = least


@inlined
def _make_certain(message: Pointer, bits: Bits, largest: float) -> None:
    """It changes no convolution, except that it cuts the costs at the largest."""
    for y in range(1 << len(bits)):
        message[y] = spread(message, largest if y else 0)


@inlined
def _sweep(state: Costs, bits: Bits, fresh: int, layered: bool, saturates: bool) -> None:
    """Under the layered schedule, a belief lacks a row's answer while that row is at work."""
    q, beliefs, answers = 1 << len(bits), vectors(state.beliefs), vectors(state.answers)
    sums = beliefs if layered else vectors(state.sums)
    scratch, places = vectors(state.scratch), scalars(state.places)
    message, so_far = local_like(beliefs, bits), local_like(beliefs, bits)
    before, result = local_like(beliefs, bits), local_like(beliefs, bits)
    zero, limit = spread(beliefs, 0), spread(beliefs, state.limit)
    # Less a larger answer, a saturated belief would fall below 0.
    room = spread(beliefs, state.rule.largest) if saturates else zero
    for row in range(len(state.row_start) - 1):
        first, end = np.int64(state.row_start[row]) * q, np.int64(state.row_start[row + 1]) * q
        _make_certain(so_far, bits, state.rule.largest)
        for at in range(first, end, q):
            for y in range(q):
                old = select(fresh, zero, answers[at + y])
                message[y] = beliefs[places[at + y]] + room - old
            least = message[0]
            for y in range(1, q):
                least = _lesser(message[y], least)
            for y in range(q):
                if layered:
                    beliefs[places[at + y]] = message[y] - least if saturates else message[y]
                message[y] = message[y] - least
                scratch[2 * (at - first) + y] = message[y]
                scratch[2 * (at - first) + q + y] = before[y] = so_far[y]
            _convolve(before, message, bits, so_far)
        _make_certain(so_far, bits, state.rule.largest)
        for at in range(end - q, first - 1, -q):
            for y in range(q):
                message[y] = scratch[2 * (at - first) + y]
                before[y] = scratch[2 * (at - first) + q + y]
            _convolve(before, so_far, bits, result)
            for y in range(q):
                answers[at + y] = answer = _shrink(state.rule, result[y])
                total = _plus(sums[places[at + y]], answer)
                sums[places[at + y]] = _lesser(total, limit) if saturates else total
                before[y] = so_far[y]
            _convolve(before, message, bits, so_far)

"""Binary decoding on log-likelihood ratios, row by row, under either schedule and any check rule.

A read is held in ones' complement: if it leans to 1, it lies one `unit` below its value. So a read
of size 0 keeps its sign, which settles a belief of 0. That keeps the decoder symmetric.

An integer belief may wrap round, which lets twice as many frames fit into a vector. Less one answer
or less its read it is in range again, and so is exact.
"""

from typing import Any, NamedTuple

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.common import Array, Bits
from mdcodes.decoding.decoder import Decoder
from mdcodes.decoding.kernels.flight import Flight, find_syndrome
from mdcodes.decoding.rules import RULES
from mdcodes.decoding.rules.base import FLOAT_UNIT, LARGEST_LLR
from mdcodes.runtime.jit import by_class, inlined, kernel
from mdcodes.runtime.simd import (
    Lanes,
    aligned,
    below,
    bounded_sum,
    lane_count,
    larger,
    load_from,
    lowest_bit,
    magnitude,
    scalars,
    select,
    sign_product,
    smaller,
    spread,
    times_sign,
    vectors,
)

COLUMNS_AT_ONCE = 256  # are loaded into every new lane, so that they stay in the first cache
SPARSE = 4  # an edge costs this many times as much by columns as by rows


class Rows(NamedTuple):
    rule: Any  # its parameters
    layered: bool
    saturates: bool
    wraps: bool
    limit: float  # no message is larger; beliefs are held to it if the decoder `saturates`
    unit: float
    step: float  # the LLR of a belief of 1
    row_start: Array
    variables: Array
    sources: Array  # for each edge, the item of `beliefs` from which its row hears a vector
    reads: Array
    blank: Array  # beside each read: whether its LLR is 0; empty unless soft values are wanted
    beliefs: Array
    sums: Array  # under flooding, the beliefs of the next iteration
    answers: Array  # in the order of the rows
    scratch: Array
    staged: Array


def largest_belief(code: Code, rule: Any) -> int:
    return int(rule.largest + int(code.column_weights.max()) * rule.largest_answer)


def _belief_limit(code: Code, decoder: Decoder, rule: Any) -> int | None:
    """None unless a belief can pass it."""
    if decoder.belief_bits and 2 ** (decoder.belief_bits - 1) <= largest_belief(code, rule):
        return int(2 ** (decoder.belief_bits - 1)) - 1
    return None


def _largest_message(code: Code, decoder: Decoder, rule: Any) -> int:
    unlimited = max(largest_belief(code, rule) - rule.largest_answer, rule.largest)
    return _belief_limit(code, decoder, rule) or unlimited


def number_type(code: Code, decoder: Decoder) -> type[np.number]:
    """The narrowest that holds every message."""
    if decoder.bits is None:
        return np.float32
    rule = RULES[decoder.rule].parameters(decoder)
    return np.int8 if _largest_message(code, decoder, rule) < 2**7 else np.int16


def make_rows(code: Code, decoder: Decoder, soft: bool) -> Rows:
    dtype, layered = number_type(code, decoder), decoder.schedule == "layered"
    rule = RULES[decoder.rule].parameters(decoder)
    if decoder.bits is None:
        saturates, wraps, limit, unit, step = False, False, 2 * LARGEST_LLR, FLOAT_UNIT, 1.0
    else:
        saturates = _belief_limit(code, decoder, rule) is not None
        wraps = not saturates and dtype is np.int8 and largest_belief(code, rule) >= 2**7
        limit, unit = _largest_message(code, decoder, rule), 1
        step = decoder.saturation / rule.largest
    reads = aligned(code.n, 0, dtype)
    return Rows(
        *(rule, layered, saturates, wraps, limit, unit, step),
        row_start=code.graph.row_start.astype(np.uint32),
        variables=code.graph.variables.astype(np.uint32),
        sources=code.graph.variables.astype(np.uint32) * np.uint32(lane_count(dtype)),
        reads=reads,
        blank=np.zeros(len(reads) * soft, bool),
        beliefs=aligned(code.n, 0, dtype),
        sums=aligned(code.n * (not layered), 0, dtype),
        answers=aligned(code.edges, 0, dtype),
        scratch=aligned(3 * int(code.row_weights.max()) + 2, 0, dtype),
        staged=np.zeros(COLUMNS_AT_ONCE, dtype),
    )


_STEPS = {kind: steps for rule in RULES.values() for kind, steps in rule.steps.items()}
as_read = by_class({kind: steps.read for kind, steps in _STEPS.items()})
_prepare = by_class({kind: steps.prepare for kind, steps in _STEPS.items()})
_size_of_answer = by_class({kind: steps.size_of_answer for kind, steps in _STEPS.items()})


@kernel
def load_reads(state: Rows, lanes: int, rows: Array, row: int) -> None:
    """Copy the rows from `row` on into these lanes."""
    n, staged = rows.shape[1], state.staged
    width = len(state.reads) // n
    for first in range(0, n, COLUMNS_AT_ONCE):
        rest, own = lanes, row
        while rest:
            lane, llrs = lowest_bit(rest), rows[own, first : first + COLUMNS_AT_ONCE]
            for at in range(len(llrs)):
                staged[at] = as_read(state.rule, llrs[at])
            for at in range(len(llrs)):
                state.reads[np.uint64((first + at) * width + lane)] = staged[at]
            for at in range(len(llrs) if len(state.blank) else 0):
                state.blank[(first + at) * width + lane] = llrs[at] == 0
            rest, own = rest & rest - 1, own + 1


@inlined
def _unwrapped(belief: np.int8, prior: int) -> np.int64:
    return np.int64(np.int8(np.int64(belief) - np.int64(prior))) + np.int64(prior)


@inlined
def soft_value(state: Rows, belief: Any, read: Any, is_blank: bool) -> tuple[float, bool]:
    """The belief as an LLR, and whether it is a tie."""
    if state.wraps:
        belief = _unwrapped(belief, read + (read < 0))
    return belief * state.step, (belief == 0) & is_blank


@inlined
def copy_llrs(state: Rows, lane: int, soft: Array, undecided: Array) -> None:
    for column in range(len(soft)):
        at = column * (len(state.reads) // len(soft)) + lane
        held = soft_value(state, state.beliefs[at], state.reads[at], state.blank[at])
        soft[column, 0], undecided[column] = held


@inlined
def _leaning(state: Rows, read: Lanes) -> Lanes:
    """One unit where the read leans to 1."""
    zero = spread(vectors(state.reads), 0)
    return select(below(read, zero), spread(vectors(state.reads), state.unit), zero)


@kernel
def rows_pass(state: Rows, flight: Flight, bits: Bits, fresh: int) -> None:
    beliefs, sums, n = vectors(state.beliefs), vectors(state.sums), len(flight.decisions)
    start_pass(state, n, fresh)
    if state.layered:
        sweep_layers(state, 0, len(flight.syndrome), fresh)
    else:
        _sweep(state, 0, len(flight.syndrome), fresh, False, False)
    for column in range(n):
        if not state.layered:
            beliefs[column] = sums[column]
        flight.decisions[column, 0] = decided(state, column)


@inlined
def start_pass(state: Rows, n: int, fresh: int) -> None:
    """The `fresh` lanes start from their reads."""
    reads, beliefs, sums = vectors(state.reads), vectors(state.beliefs), vectors(state.sums)
    for column in range(n if fresh or not state.layered else 0):
        prior = reads[column] + _leaning(state, reads[column])
        beliefs[column] = select(fresh, prior, beliefs[column])
        if not state.layered:
            sums[column] = prior


@inlined
def sweep_layers(state: Rows, first_row: int, end_row: int, fresh: int) -> None:
    # Constant flags give each kind of decoder a loop of its own.
    if state.saturates:
        _sweep(state, first_row, end_row, fresh, True, True)
    else:
        _sweep(state, first_row, end_row, fresh, True, False)


@inlined
def decided(state: Rows, column: int) -> int:
    """The mask of the lanes whose decision is 1."""
    belief, read = vectors(state.beliefs)[column], vectors(state.reads)[column]
    leaning = _leaning(state, read)
    if state.wraps:
        belief = bounded_sum(belief - (read + leaning), read + leaning)
    ones: int = below(belief, leaning)
    return ones


@inlined
def syndrome_by_rows(state: Rows, flight: Flight, bits: Bits, non_zero: Array) -> int:
    """With many lanes, few columns are 0 in all, and reading every edge beats `find_syndrome`."""
    if SPARSE * len(non_zero) < len(flight.decisions):
        return find_syndrome(flight, bits, non_zero)
    decisions, variables, failing = scalars(flight.decisions), scalars(state.variables), 0
    for row in range(len(flight.syndrome)):
        parity = 0
        for edge in range(np.int64(state.row_start[row]), np.int64(state.row_start[row + 1])):
            parity ^= decisions[variables[edge]]
        flight.syndrome[row] = parity
        failing |= parity
    return failing


@inlined
def _held(a: Lanes, b: Lanes, limit: Lanes, zero: Lanes) -> Lanes:
    return smaller(larger(bounded_sum(a, b), zero - limit), limit)


@inlined
def _sweep(
    state: Rows, first_row: int, end_row: int, fresh: int, layered: bool, saturates: bool
) -> None:
    beliefs, sums, answers = vectors(state.beliefs), vectors(state.sums), vectors(state.answers)
    heard = vectors(state.scratch)
    zero, limit = spread(heard, 0), spread(heard, state.limit)
    for row in range(first_row, end_row):
        first = np.int64(state.row_start[row])
        degree = state.row_start[row + 1] - first
        least, second, signs = limit, limit, zero
        for k in range(degree):
            old = select(fresh, zero, answers[first + k])
            belief = load_from(beliefs, state.sources[np.uint64(first + k)])
            message = _held(belief, zero - old, limit, zero) if saturates else belief - old
            heard[k], size, signs = message, magnitude(message), sign_product(signs, message)
            least, second = smaller(size, least), smaller(larger(size, least), second)
        prepared = _prepare(state.rule, heard, degree, least, second)
        for k in range(degree):
            column, message = state.variables[np.uint64(first + k)], heard[k]
            size = _size_of_answer(state.rule, heard, degree, k, prepared)
            answer = times_sign(size, sign_product(signs, message))
            answers[first + k] = answer
            if not layered:
                sums[column] = sums[column] + answer
            elif saturates:
                beliefs[column] = _held(message, answer, limit, zero)
            else:
                beliefs[column] = message + answer

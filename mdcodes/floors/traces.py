"""Decode a failing frame again, to find the error pattern that it is stuck on.

This is the pattern with the fewest unsatisfied checks after the first quarter of the iterations,
as in the error profile of a simulation. But on a quiet channel the errors often swing between the
two halves of one set. So the errors of two iterations in a row also count as a pattern.
"""

from typing import NamedTuple

import numpy as np

from mdcodes.channels.noise import from_cells
from mdcodes.common import Array, Bits
from mdcodes.decoding.lanes import LANES
from mdcodes.decoding.state import IDLE, Decoder, make_decoder
from mdcodes.decoding.vector import decision, iterate, start
from mdcodes.floors.beam import Grower, make_grower, toggle
from mdcodes.floors.cells import Cells
from mdcodes.floors.orbits import VALUE_BITS
from mdcodes.floors.walker import Problem
from mdcodes.jit import compiled
from mdcodes.simulation.kernel import MAX_CLASSIFIED, MAX_CLASSIFIED_B


class Trace(NamedTuple):
    """The pattern is empty if the errors were never few. An undetected failure is a codeword."""

    pattern: tuple[int, ...]
    b: int
    undetected: bool


def trace(problem: Problem, frames: Array) -> list[Trace]:
    code, traces = problem.code, list[Trace]()
    decoder, grower = make_decoder(code, problem.iterations), make_grower(code, 0)
    tools = decoder, (0,) * code.gf.p, problem.mixture.cells, grower, code.gf.products
    for first in range(0, len(frames), LANES):
        for row, b, undetected in zip(*_follow(*tools, frames[first : first + LANES]), strict=True):
            pattern = tuple(sorted(row[row > 0].tolist()))
            traces.append(Trace(pattern, int(b) if pattern else 0, bool(undetected)))
    return traces


@compiled
def _follow(
    decoder: Decoder, bits: Bits, cells: Cells, grower: Grower, products: Array, frames: Array
) -> tuple[Array, Array, Array]:
    count = len(frames)
    best, before = np.zeros((2, count, MAX_CLASSIFIED), np.int32)
    best_b, undetected = np.full(count, MAX_CLASSIFIED_B + 1), np.zeros(count, np.bool_)
    for lane in range(count):
        from_cells(cells.shifted, frames[lane], cells.sent, len(bits), decoder.incoming[lane])
        start(decoder, lane, lane)
    while decoder.frame.max() != IDLE:
        finished, failing = iterate(decoder, bits)
        columns = np.flatnonzero(decoder.decisions) // len(bits)
        for lane in range(count):
            late = 4 * decoder.iterations[lane] >= decoder.max_iterations or finished >> lane & 1
            if decoder.frame[lane] == IDLE or not late:
                continue
            now = _errors(decoder, bits, lane, columns)
            for pattern in (now, _union(now, before[lane])):
                b = _unsatisfied(grower, products, pattern)
                if pattern[0] and b < best_b[lane]:
                    best_b[lane] = b
                    _copy(pattern, best[lane])
            _copy(now, before[lane])
            if finished >> lane & 1:
                decoder.frame[lane], undetected[lane] = IDLE, not failing >> lane & 1
    return best, best_b, undetected


@compiled
def _copy(source: Array, target: Array) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@compiled
def _errors(decoder: Decoder, bits: Bits, lane: int, columns: Array) -> Array:
    """The entries and then zeros, or only zeros if they are too many. A column may come twice."""
    pattern, a = np.zeros(MAX_CLASSIFIED, np.int32), 0
    for column in columns:
        error = decision(decoder, bits, lane, column)
        if error and (not a or pattern[a - 1] >> VALUE_BITS != column):
            if a == MAX_CLASSIFIED:
                return np.zeros_like(pattern)
            pattern[a] = column << VALUE_BITS | error
            a += 1
    return pattern


@compiled
def _union(now: Array, before: Array) -> Array:
    pattern, a = now.copy(), np.count_nonzero(now)
    for entry in before:
        if a and entry and not ((now > 0) & (now >> VALUE_BITS == entry >> VALUE_BITS)).any():
            if a == MAX_CLASSIFIED:
                return now
            pattern[a] = entry
            a += 1
    return pattern


@compiled
def _unsatisfied(grower: Grower, products: Array, pattern: Array) -> int:
    b, a = 0, np.count_nonzero(pattern)
    for at in range(a):
        b += toggle(grower, products, pattern[at])
    for at in range(a):
        toggle(grower, products, pattern[at])
    return b

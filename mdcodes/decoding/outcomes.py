"""What is noted of each frame. In a simulation a decision is its own error."""

from typing import NamedTuple

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.common import Array, Bits
from mdcodes.decoding.kernels.flight import Flight, decision, unsatisfied
from mdcodes.runtime.jit import compiled, inlined

MAX_CLASSIFIED = 24
MAX_CLASSIFIED_B = 48


class Outcomes(NamedTuple):
    """A row for each frame. The first four fields describe its last iteration.

    A failing decoder often swings between a small set and a burst of errors. So `stuck` describes
    the late iteration with the fewest failed checks. Late are those after the first quarter of the
    iterations allowed, and the last. The fields from `words` on are empty unless they are wanted.
    """

    iterations: Array
    converged: Array
    symbol_errors: Array
    bit_errors: Array
    stuck_a: Array  # 0 if no such iteration had few enough errors
    stuck_b: Array
    stuck_columns: Array
    words: Array
    soft: Array  # [frame, column, value]: beliefs, in the form that the priors have
    undecided: Array  # [frame, column]: a tie. With `soft`, a frame goes on while it has any.
    history: Array  # [frame, iteration, error]: column and value, if they are late and few


def make_outcomes(
    code: Code, frames: int, *, words: bool = False, soft: bool = False, history: int = 0
) -> Outcomes:
    """`history` is the number of iterations to keep."""
    return Outcomes._make(
        [
            *np.zeros((5, frames), np.int32),
            np.full(frames, MAX_CLASSIFIED_B + 1, np.int32),
            np.empty((frames, MAX_CLASSIFIED), np.int32),
            np.zeros((frames * words, code.n), np.uint8),
            np.zeros((frames * soft, code.n, 1 if code.q == 2 else code.q), np.float32),
            np.zeros((frames * soft, code.n), bool),
            np.zeros((frames * bool(history), history, MAX_CLASSIFIED, 2), np.int32),
        ]
    )


def fresh_outcomes(like: Outcomes, frames: int) -> Outcomes:
    """For other frames, of which the same is wanted."""
    own = (np.zeros((frames if len(each) else 0, *each.shape[1:]), each.dtype) for each in like)
    outcomes = Outcomes._make(own)
    outcomes.stuck_b[:] = MAX_CLASSIFIED_B + 1
    return outcomes


@inlined
def note_late(flight: Flight, bits: Bits, lane: int, non_zero: Array, outcomes: Outcomes) -> None:
    frame, b = flight.frame[lane], unsatisfied(flight, bits, lane)
    closest, kept = b < outcomes.stuck_b[frame], len(outcomes.history) > 0
    if not (closest or kept):
        return
    a = 0
    for column in non_zero:
        error = decision(flight, bits, lane, column)
        if error:
            if a == MAX_CLASSIFIED:
                a = 0
                break
            if closest:
                outcomes.stuck_columns[frame, a] = column
            if kept:
                outcomes.history[frame, flight.iterations[lane], a, 0] = column
                outcomes.history[frame, flight.iterations[lane], a, 1] = error
            a += 1
    if closest:
        outcomes.stuck_a[frame], outcomes.stuck_b[frame] = a, b
    for at in range(a, MAX_CLASSIFIED if kept else 0):
        outcomes.history[frame, flight.iterations[lane], at, 1] = 0


@inlined
def note_errors(flight: Flight, bits: Bits, lane: int, non_zero: Array, outcomes: Outcomes) -> None:
    frame, symbols, flipped = flight.frame[lane], 0, 0
    for column in non_zero:
        error = decision(flight, bits, lane, column)
        symbols += error != 0
        for bit in range(len(bits)):
            flipped += error >> bit & 1
        if len(outcomes.words):
            outcomes.words[frame, column] = error
    outcomes.symbol_errors[frame], outcomes.bit_errors[frame] = symbols, flipped


def add_syndromes(code: Code, words: Array, columns: Array, syndromes: Array) -> None:
    """Add what the `words`, which lie on these `columns`, give each check."""
    entries = code.graph.column_start, code.rows, code.values
    _add_syndromes(*entries, code.gf.products, np.ascontiguousarray(words), columns, syndromes)


@compiled
def _add_syndromes(
    start: Array, rows: Array, values: Array, products: Array, words: Array, at: Array, sums: Array
) -> None:
    for frame in range(len(words)):
        for place, symbol in enumerate(words[frame]):
            if symbol:
                for edge in range(start[at[place]], start[at[place] + 1]):
                    sums[frame, rows[edge]] ^= products[values[edge], symbol]


def note_words(code: Code, first: int, words: Array, outcomes: Outcomes) -> None:
    """All but the iterations, for frames from `first` on of which only the last word is known."""
    wrong = np.flatnonzero(words.any(axis=1))
    syndromes = np.zeros((len(wrong), code.m), np.uint8)
    add_syndromes(code, words[wrong], np.arange(code.n), syndromes)
    outcomes.converged[first : first + len(words)] = True
    for at, b in zip(wrong, np.count_nonzero(syndromes, axis=1), strict=True):
        frame, columns = first + at, np.flatnonzero(words[at])
        a, errors = len(columns), words[at, columns]
        outcomes.converged[frame], outcomes.symbol_errors[frame] = not b, a
        outcomes.bit_errors[frame] = np.bitwise_count(errors).sum()
        if len(outcomes.words):
            outcomes.words[frame] = words[at]
        if a <= MAX_CLASSIFIED and b <= MAX_CLASSIFIED_B:
            outcomes.stuck_a[frame], outcomes.stuck_b[frame] = a, b
            outcomes.stuck_columns[frame, :a] = columns
            if len(outcomes.history):
                outcomes.history[frame, 0, :a] = np.stack([columns, errors], axis=1)

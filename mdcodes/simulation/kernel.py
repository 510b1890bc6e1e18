"""The loop that draws frames, keeps the decoder's lanes full, and notes what went wrong."""

from typing import NamedTuple

import numpy as np

from mdcodes.bits import ones
from mdcodes.channels.noise import Source, draw
from mdcodes.common import Array, Bits
from mdcodes.decoding.lanes import LANES
from mdcodes.decoding.state import IDLE, Decoder
from mdcodes.decoding.vector import decision, iterate, start, unsatisfied
from mdcodes.jit import inlined, kernel

MAX_CLASSIFIED = 24
MAX_CLASSIFIED_B = 48


class Outcomes(NamedTuple):
    """A row for each frame. The first four fields describe its last iteration.

    A failing decoder often swings between a small set and a burst of errors. So the other fields
    describe the iteration with the fewest failed checks, after the first quarter of those allowed.
    """

    iterations: Array
    converged: Array
    symbol_errors: Array
    bit_errors: Array
    stuck_a: Array  # 0 if no such iteration had few enough errors
    stuck_b: Array
    stuck_columns: Array


def make_outcomes(frames: int) -> Outcomes:
    counts = np.zeros((5, frames), np.int32)
    columns = np.empty((frames, MAX_CLASSIFIED), np.int32)
    return Outcomes._make([*counts, np.full(frames, MAX_CLASSIFIED_B + 1, np.int32), columns])


@kernel
def run_frames(
    decoder: Decoder, bits: Bits, source: Source, first: int, outcomes: Outcomes
) -> None:
    """Decode the frames from number `first` on, every one to its end."""
    count = len(outcomes.iterations)
    started = done = 0
    while done < count:
        for lane in range(LANES):
            if decoder.frame[lane] == IDLE and started < count:
                draw(source, bits, first + started, decoder.incoming[lane])
                start(decoder, lane, started)
                started += 1
        done += advance(decoder, bits, outcomes)


@kernel
def advance(decoder: Decoder, bits: Bits, outcomes: Outcomes) -> int:
    """Make one pass, and free the lanes whose frames have ended. Return how many they are."""
    finished, failing = iterate(decoder, bits)
    wrong = _any_lane(decoder.decisions) if finished else 0
    for lane in range(LANES):
        frame = decoder.frame[lane]
        late = 4 * decoder.iterations[lane] >= decoder.max_iterations and failing >> lane & 1
        if frame != IDLE and (late or (finished & wrong) >> lane & 1):
            _note_if_closest(decoder, bits, lane, outcomes, frame)
        if finished >> lane & 1:
            outcomes.iterations[frame] = decoder.iterations[lane]
            outcomes.converged[frame] = not failing >> lane & 1
            if wrong >> lane & 1:
                _count_errors(decoder, bits, lane, outcomes, frame)
            decoder.frame[lane] = IDLE
    return int(ones(finished))


@inlined
def _any_lane(masks: Array) -> int:
    lanes = 0
    for mask in masks.flat:
        lanes |= mask
    return lanes


@inlined
def _count_errors(decoder: Decoder, bits: Bits, lane: int, outcomes: Outcomes, frame: int) -> None:
    """The priors are shifted by the word sent, so a decision is its own error."""
    symbols = flipped = 0
    for column in range(len(decoder.decisions)):
        error = decision(decoder, bits, lane, column)
        symbols += error != 0
        for bit in range(len(bits)):
            flipped += error >> bit & 1
    outcomes.symbol_errors[frame], outcomes.bit_errors[frame] = symbols, flipped


@inlined
def _note_if_closest(
    decoder: Decoder, bits: Bits, lane: int, outcomes: Outcomes, frame: int
) -> None:
    a, b = 0, unsatisfied(decoder, bits, lane)
    if b >= outcomes.stuck_b[frame]:
        return
    for column in range(len(decoder.decisions)):
        if decision(decoder, bits, lane, column):
            if a == MAX_CLASSIFIED:
                a = 0
                break
            outcomes.stuck_columns[frame, a] = column
            a += 1
    outcomes.stuck_a[frame], outcomes.stuck_b[frame] = a, b

"""The loop that draws frames, keeps the decoder's lanes full, and notes what went wrong."""

from typing import NamedTuple

import numpy as np

from mdcodes.channels.noise import Source, draw
from mdcodes.common import Array, Bits
from mdcodes.decoding.lanes import LANES
from mdcodes.decoding.state import IDLE, Decoder
from mdcodes.decoding.vector import decision, iterate, start
from mdcodes.jit import inlined, kernel

MAX_CLASSIFIED = 24


class Outcomes(NamedTuple):
    """A row for each frame. The wrong columns are kept for up to MAX_CLASSIFIED symbols."""

    iterations: Array
    converged: Array
    symbol_errors: Array
    bit_errors: Array
    wrong_columns: Array
    wrong_symbols: Array


def make_outcomes(frames: int) -> Outcomes:
    return Outcomes(
        *(np.zeros(frames, np.int32) for _ in range(4)),
        wrong_columns=np.empty((frames, MAX_CLASSIFIED), np.int32),
        wrong_symbols=np.empty((frames, MAX_CLASSIFIED), np.uint8),
    )


@kernel
def run_frames(decoder: Decoder, bits: Bits, source: Source, first: int, outcomes: Outcomes) -> None:
    """Decode the frames from number `first` on, every one to its end."""
    count = len(outcomes.iterations)
    started = done = 0
    while done < count:
        for lane in range(LANES):
            if decoder.frame[lane] == IDLE and started < count:
                draw(source, bits, first + started, decoder.incoming[lane])
                start(decoder, lane, started)
                started += 1
        finished, failing = iterate(decoder, bits)
        wrong = _any_lane(decoder.decisions) if finished else 0
        for lane in range(LANES):
            if finished >> lane & 1:
                frame, decoder.frame[lane] = decoder.frame[lane], IDLE
                outcomes.iterations[frame] = decoder.iterations[lane]
                outcomes.converged[frame] = not failing >> lane & 1
                if wrong >> lane & 1:
                    _note_errors(decoder, bits, lane, outcomes, frame)
                done += 1


@inlined
def _any_lane(masks: Array) -> int:
    lanes = 0
    for mask in masks.flat:
        lanes |= mask
    return lanes


@inlined
def _note_errors(decoder: Decoder, bits: Bits, lane: int, outcomes: Outcomes, frame: int) -> None:
    """The priors are shifted by the word sent, so a decision is its own error."""
    for column in range(len(decoder.decisions)):
        error = decision(decoder, bits, lane, column)
        if error:
            seen = outcomes.symbol_errors[frame]
            if seen < MAX_CLASSIFIED:
                outcomes.wrong_columns[frame, seen] = column
                outcomes.wrong_symbols[frame, seen] = error
            outcomes.symbol_errors[frame] += 1
            for bit in range(len(bits)):
                outcomes.bit_errors[frame] += error >> bit & 1

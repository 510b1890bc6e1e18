"""Windowed decoding: a batch of frames goes through one window after another.

Each window starts from the reads, and stops when all its checks are satisfied.
"""

from functools import partial

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.decoding.batches import Fill, batches
from mdcodes.decoding.binary import SUREST_BELIEF
from mdcodes.decoding.decoder import LARGEST_LLR, Decoder
from mdcodes.decoding.driver import VectorEngine, takes_llr
from mdcodes.decoding.outcomes import Outcomes, add_syndromes, make_outcomes, note_words
from mdcodes.decoding.priors import values_per_column
from mdcodes.decoding.windows import Window, windows_of

# The lanes run empty at the end of each window, so a batch is long.
BATCH_BYTES = 2**26


class WindowedEngine:
    def __init__(self, code: Code, decoder: Decoder, W: int, soft: bool = False) -> None:
        self.takes_llr, self._code, self._soft = takes_llr(code, decoder), code, soft
        self._windows = windows_of(code, W)
        self._engines = [VectorEngine(each.code, decoder, soft) for each in self._windows]
        self._certain = np.eye(code.q, dtype=np.float32)  # the read of each known value
        if code.q == 2:
            reads = (LARGEST_LLR, -LARGEST_LLR), (SUREST_BELIEF, 1 / SUREST_BELIEF)
            self._certain = np.array(reads[not self.takes_llr], np.float32)[:, None]

    def run(self, fill: Fill, outcomes: Outcomes) -> None:
        code, count = self._code, len(outcomes.iterations)
        width = code.n * values_per_column(code)
        for first, frames in batches(fill, count, width, self.takes_llr, BATCH_BYTES):
            self._decode(frames.reshape(len(frames), code.n, -1), first, outcomes)

    def _decode(self, frames: Array, first: int, outcomes: Outcomes) -> None:
        code, own = self._code, slice(first, first + len(frames))
        words = np.zeros((len(frames), code.n), np.uint8)
        syndromes = np.zeros((len(frames), code.m), np.uint8)
        for window, engine in zip(self._windows, self._engines, strict=True):
            seen = make_outcomes(window.code, len(frames), words=True, soft=self._soft)
            engine.run(partial(self._fill, window, frames, syndromes), seen)
            outcomes.iterations[own] += seen.iterations
            columns, decided = window.columns[window.decides], seen.words.take(window.decides, 1)
            if len(wrong := np.flatnonzero(decided.any(axis=1))):
                words[wrong[:, None], columns] = decided[wrong]
                add_syndromes(code, decided, columns, syndromes)
            if self._soft:
                outcomes.soft[own, columns] = seen.soft[:, window.decides]
                outcomes.undecided[own, columns] = seen.undecided[:, window.decides]
        note_words(code, first, words, outcomes)
        if self._soft:
            outcomes.converged[own] &= ~outcomes.undecided[own].any(axis=1)

    def _fill(
        self, window: Window, frames: Array, syndromes: Array, first: int, rows: Array
    ) -> None:
        own, count, structure = slice(first, first + len(rows)), len(rows), self._code.structure
        values, held = frames.shape[2], len(window.columns) // structure.copies
        by_copy = frames[own].reshape(count, structure.copies, -1, values)
        reads = by_copy[:, :, window.columns[0] : window.columns[0] + held].reshape(count, -1)
        known = self._certain[syndromes[own].take(window.open_rows, 1)].reshape(count, -1)
        np.concatenate([reads, known], axis=1, out=rows[:, : window.code.n * values])

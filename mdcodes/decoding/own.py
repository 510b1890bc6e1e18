"""A user's decoder in a simulation.

It is sent real codewords, since it may favour the zero word, as any decoder does that settles a
tie with 0. A frame's codeword follows from a hash of its noise, so one frame has one outcome.
"""

import hashlib
import threading
from contextlib import nullcontext
from functools import lru_cache
from typing import Any

import numpy as np

from mdcodes.codes.algebra import Encoder, can_eliminate
from mdcodes.codes.code import Code
from mdcodes.common import Array, generator
from mdcodes.decoding.batches import Fill, batches
from mdcodes.decoding.decoder import OwnDecoder
from mdcodes.decoding.outcomes import Outcomes, note_words
from mdcodes.decoding.priors import values_per_column
from mdtheory.errors import InputError

BATCH_BYTES = 2**23
HASH_BYTES = 8

_ONE_AT_A_TIME = threading.RLock()


@lru_cache(maxsize=4)
def _codewords(code: Code) -> Array:
    """One for each bit of the hash. They are all zero if the code is too large to encode."""
    if not can_eliminate(code):
        return np.zeros((8 * HASH_BYTES, code.n), np.uint8)
    encoder = Encoder(code)
    return encoder.encode(generator(0).integers(0, code.q, (8 * HASH_BYTES, encoder.k)))


class OwnEngine:
    def __init__(self, code: Code, decoder: OwnDecoder) -> None:
        self.takes_llr, self._code, self._decoder = code.q == 2, code, decoder

    def run(self, fill: Fill, outcomes: Outcomes) -> None:
        code, count = self._code, len(outcomes.iterations)
        width = code.n * values_per_column(code)
        for first, frames in batches(fill, count, width, self.takes_llr, BATCH_BYTES):
            sent = np.array([self._codeword(frame) for frame in frames])
            with nullcontext() if self._decoder.thread_safe else _ONE_AT_A_TIME:
                answer = self._decoder.function(self._received(frames.astype(float), sent))
            words, spent = self._checked(answer, len(frames))
            outcomes.iterations[first : first + len(frames)] = spent
            note_words(code, first, words ^ sent, outcomes)

    def _codeword(self, frame: Array) -> Array:
        digest = hashlib.blake2b(frame.astype("<f4").tobytes(), digest_size=HASH_BYTES).digest()
        picked = np.unpackbits(np.frombuffer(digest, np.uint8)).astype(bool)
        return np.asarray(np.bitwise_xor.reduce(_codewords(self._code)[picked]))

    def _received(self, frames: Array, sent: Array) -> Array:
        if self.takes_llr:
            return np.where(sent, -frames, frames) + 0.0  # an erasure must not tell by its sign
        tables = frames.reshape(*sent.shape, -1)
        return np.take_along_axis(tables, sent[:, :, None] ^ np.arange(self._code.q), axis=2)

    def _checked(self, answer: Any, frames: int) -> tuple[Array, Array]:
        code, name = self._code, f"the decoder ({self._decoder})"
        if hasattr(answer, "words") and hasattr(answer, "iterations"):
            answer = answer.words, answer.iterations
        paired = isinstance(answer, tuple) and len(answer) == 2
        try:
            words, spent = map(np.asarray, answer if paired else (answer, np.zeros(frames)))
        except ValueError:
            raise InputError(f"{name} gave words of unequal lengths") from None
        if words.shape != (frames, code.n):
            raise InputError(f"{name} must give words of shape {frames, code.n}, not {words.shape}")
        if words.dtype.kind not in "biuf" or not np.isin(words, range(code.q)).all():
            raise InputError(f"{name} must give words of integers from 0 to {code.q - 1}")
        counts = spent.shape == (frames,) and spent.dtype.kind in "iuf"
        if not counts or not ((spent >= 0) & (spent < 2**31)).all():
            raise InputError(f"{name} must give one number of iterations for each frame, or none")
        return words.astype(np.uint8), spent

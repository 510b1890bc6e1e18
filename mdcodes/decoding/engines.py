"""What runs a decoder on one code: our kernels, the same in windows, or a user's function.

An engine takes batches of frames from a function that fills rows, and notes their outcomes.
"""

import hashlib
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import lru_cache, partial
from typing import Any, Protocol

import numpy as np

from mdcodes.arguments import argument
from mdcodes.channels.cell_table import Fill, with_shortened
from mdcodes.codes.algebra import Encoder, can_eliminate
from mdcodes.codes.code import Code, Structure
from mdcodes.codes.shortening import without_shortened_entries
from mdcodes.common import Array, generator
from mdcodes.decoding.decoder import AnyDecoder, Decoder, OwnDecoder
from mdcodes.decoding.kernels.circulants import make_circulants, suits_circulants
from mdcodes.decoding.kernels.costs import cost_type, largest_cost, make_costs
from mdcodes.decoding.kernels.flight import make_flight
from mdcodes.decoding.kernels.likelihoods import (
    SUREST_RATIO,
    make_flooding,
    make_layered,
    padded_width,
    values_per_column,
)
from mdcodes.decoding.kernels.llrs import largest_belief, make_rows, number_type
from mdcodes.decoding.kernels.loop import State, run_lanes
from mdcodes.decoding.outcomes import Outcomes, add_syndromes, make_outcomes, note_words
from mdcodes.decoding.rules import RULES
from mdcodes.decoding.rules.base import LARGEST_LLR
from mdcodes.decoding.windows import Window, check_window, windows_of
from mdcodes.runtime.simd import lane_count
from mdtheory.errors import InputError, warn

MAX_DECODER_BYTES, MAX_KEPT_BYTES = 4 * 2**30, 2**28
WIDEST_VECTOR = 64  # a limit is the same on every machine
# In bytes. The lanes run empty at the end of each window, so a batch for windows is long.
VECTOR_BATCH, OWN_BATCH, WINDOW_BATCH = 2**21, 2**23, 2**26
HASH_BYTES = 8

_ONE_AT_A_TIME = threading.RLock()
_LAST_ENGINE: dict[tuple[Code, Structure, Decoder], "Engine"] = {}  # unless it is at work


class Engine(Protocol):
    """It belongs to one thread. A row holds LLRs if it `takes_llr`, and else likelihoods."""

    takes_llr: bool

    def run(self, fill: Fill, outcomes: Outcomes) -> None: ...


def make_engine(code: Code, decoder: AnyDecoder, soft: bool = False) -> Engine:
    if isinstance(decoder, OwnDecoder):
        return OwnEngine(code, decoder)
    if decoder.window is None:
        return VectorEngine(code, decoder, soft)
    return WindowedEngine(code, decoder, decoder.window, soft)


@contextmanager
def soft_engine(code: Code, decoder: Decoder) -> Iterator[Engine]:
    """One that gives beliefs. It takes longer to make than a frame does, so the last is kept."""
    engine = _LAST_ENGINE.pop((code, code.structure, decoder), None)
    yield (engine := engine or make_engine(code, decoder, soft=True))
    _LAST_ENGINE.clear()
    if _memory(code, decoder) <= MAX_KEPT_BYTES:
        _LAST_ENGINE[code, code.structure, decoder] = engine


def check_decoder(code: Code, decoder: AnyDecoder) -> None:
    """Refuse a decoder that does not fit the code."""
    if isinstance(decoder, OwnDecoder):
        if not can_eliminate(code):
            warn(
                "the code is too large to encode, so your decoder is sent the zero word:"
                " its error rates are too low if it favours 0, as in a tie"
            )
        return
    (rule := RULES[decoder.rule]).check_code(code, decoder)
    if decoder.bits and not decoder.belief_bits:
        if code.q == 2:
            fits = largest_belief(code, rule.parameters(decoder)) < 2**15
        else:
            fits = largest_cost(code, decoder) < 2**16
        if not fits:
            raise InputError(
                f"a column of weight {code.column_weights.max()} takes beliefs past 16 bits:"
                f" use fewer bits, or {argument('belief_bits', ...)}"
            )
    if decoder.window is not None:
        check_window(code, decoder.window)
    if (needed := _memory(code, decoder)) > MAX_DECODER_BYTES:
        raise InputError(
            f"decoding this code takes {needed / 2**30:.1f} GiB for each worker,"
            f" past the limit of {MAX_DECODER_BYTES // 2**30} GiB"
        )


def _memory(code: Code, decoder: Decoder) -> float:
    q, L = code.q, code.structure.replicas
    if takes_llr(code, decoder):
        vectors = code.edges + 3 * code.n
    elif _adds_costs(code, decoder):
        vectors = q * (code.edges + 3 * code.n)
    elif decoder.schedule == "layered":
        vectors = q * (code.edges + 2 * code.n)
    else:
        vectors = (q - 1) * (code.edges + 2 * code.m) + 2 * q * code.n
    W = decoder.window or L
    return WIDEST_VECTOR * vectors * W * (L - W + 1) / L


def takes_llr(code: Code, decoder: Decoder) -> bool:
    return code.q == 2 and not decoder.sends_priors_first


def _adds_costs(code: Code, decoder: Decoder) -> bool:
    return code.q > 2 and RULES[decoder.rule].adds_costs


class VectorEngine:
    """Runs the kernels of one of our decoders on a whole code."""

    def __init__(self, code: Code, decoder: Decoder, soft: bool = False) -> None:
        self.takes_llr, self._bits = takes_llr(code, decoder), (0,) * code.gf.p
        self._code, code = code, without_shortened_entries(code)
        by_circulants = self.takes_llr and suits_circulants(code, decoder)
        on_costs = _adds_costs(code, decoder)
        dtype = cost_type(code, decoder) if on_costs else number_type(code, decoder)
        lanes = 1 if by_circulants else lane_count(dtype)
        self._flight = make_flight(code, lanes, decoder.iterations, -decoder.sends_priors_first)
        unpadded = self.takes_llr or on_costs
        self._width = code.n * values_per_column(code) if unpadded else padded_width(code)
        least = np.float32(math.exp(-decoder.saturation))  # of the chances in an answer
        self._state: State
        if by_circulants:
            self._state = make_circulants(code, decoder, soft)
        elif self.takes_llr:
            self._state = make_rows(code, decoder, soft)
        elif on_costs:
            self._state = make_costs(code, decoder)
        elif decoder.schedule == "layered":
            self._state = make_layered(code, least, soft)
        else:
            self._state = make_flooding(code, self._flight.slots, least, soft)

    def run(self, fill: Fill, outcomes: Outcomes) -> None:
        """Decode as many frames as `outcomes` has rows, every one to its end."""
        count, fill = len(outcomes.iterations), with_shortened(self._code, fill, self.takes_llr)
        for first, frames in batches(fill, count, self._width, self.takes_llr, VECTOR_BATCH):
            run_lanes(self._state, self._flight, self._bits, frames, first, outcomes)


class WindowedEngine:
    """A batch of frames goes through one window after another, each starting from the reads."""

    def __init__(self, code: Code, decoder: Decoder, W: int, soft: bool = False) -> None:
        self.takes_llr, self._code, self._soft = takes_llr(code, decoder), code, soft
        self._windows = windows_of(code, W)
        self._engines = [VectorEngine(each.code, decoder, soft) for each in self._windows]
        self._certain = np.eye(code.q, dtype=np.float32)  # the read of each known value
        if code.q == 2:
            reads = (LARGEST_LLR, -LARGEST_LLR), (SUREST_RATIO, 1 / SUREST_RATIO)
            self._certain = np.array(reads[not self.takes_llr], np.float32)[:, None]

    def run(self, fill: Fill, outcomes: Outcomes) -> None:
        code, count = self._code, len(outcomes.iterations)
        width = code.n * values_per_column(code)
        for first, frames in batches(fill, count, width, self.takes_llr, WINDOW_BATCH):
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


@lru_cache(maxsize=4)
def _codewords(code: Code) -> Array:
    """One for each bit of the hash. They are all zero if the code is too large to encode."""
    if not can_eliminate(code):
        return np.zeros((8 * HASH_BYTES, code.n), np.uint8)
    encoder = Encoder(code)
    return encoder.encode(generator(0).integers(0, code.q, (8 * HASH_BYTES, encoder.k)))


class OwnEngine:
    """Sends a user's decoder real codewords, since it may favour 0, as in settling a tie.

    A frame's codeword follows from a hash of its noise, so one frame has one outcome.
    """

    def __init__(self, code: Code, decoder: OwnDecoder) -> None:
        self.takes_llr, self._code, self._decoder = code.q == 2, code, decoder

    def run(self, fill: Fill, outcomes: Outcomes) -> None:
        code, count = self._code, len(outcomes.iterations)
        width, fill = code.n * values_per_column(code), with_shortened(code, fill, self.takes_llr)
        for first, frames in batches(fill, count, width, self.takes_llr, OWN_BATCH):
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


def batches(
    fill: Fill, count: int, width: int, as_llr: bool, most_bytes: int
) -> Iterator[tuple[int, Array]]:
    """The number of a batch's first frame, and its rows. The next batch overwrites them."""
    size = max(1, min(count, most_bytes // (4 * width)))
    room = np.full((size, width), 0 if as_llr else 1, np.float32)
    for first in range(0, count, size):
        fill(first, rows := room[: count - first])
        yield first, rows

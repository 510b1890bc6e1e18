"""The vector decoder: start frames in free lanes, iterate, and stop each on its syndrome."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mdcodes.bits import lowest_bit
from mdcodes.codes.code import Code
from mdcodes.common import Array, Bits
from mdcodes.decoding.binary import SUREST_BELIEF, binary_pass
from mdcodes.decoding.lanes import LANES, local_vectors, select, splat, vectors
from mdcodes.decoding.qary import qary_pass
from mdcodes.decoding.state import CHUNK, IDLE, Decoder, make_decoder
from mdcodes.jit import inlined, kernel
from mdtheory.errors import InputError


@inlined
def start(decoder: Decoder, lane: int, frame: int) -> None:
    """Begin the frame whose likelihoods are in ``decoder.incoming[lane]``."""
    decoder.frame[lane] = frame
    decoder.iterations[lane] = -1


@inlined
def _load_priors(decoder: Decoder, lanes: int) -> None:
    """Copy `incoming` into these lanes, with one store for each vector however many they are."""
    priors, held = vectors(decoder.priors), local_vectors((), CHUNK)
    for first in range(0, decoder.incoming.shape[1] if lanes else 0, CHUNK):
        for at in range(CHUNK):
            held[at] = priors[first + at]
        rest = lanes
        while rest:
            new = decoder.incoming[np.uint64(lowest_bit(rest))]
            for at in range(CHUNK):
                held[at] = select(rest & -rest, splat(new[np.uint64(first + at)]), held[at])
            rest &= rest - 1
        for at in range(CHUNK):
            priors[first + at] = held[at]


@inlined
def _find_syndrome(decoder: Decoder, bits: Bits) -> int:
    """Give each coefficient of a check the parity of the bits it covers. Return the failing lanes.

    Stores limit the speed, and in a simulation most decisions are 0 in every lane. So the other
    columns are listed first, without a branch.
    """
    q, count, parities = 1 << len(bits), 0, decoder.parities
    for column in range(len(decoder.decisions)):
        lanes = 0
        for bit in range(len(bits)):
            lanes |= decoder.decisions[column, bit]
        decoder.non_zero[np.uint64(count)] = column
        count += lanes != 0
    for slot in range(len(decoder.syndrome)):
        decoder.syndrome[slot] = 0
    for column in decoder.non_zero[:count]:
        for bit in range(len(bits)):
            for a in range(1 << bit):
                parities[(1 << bit) + a] = parities[a] ^ decoder.decisions[column, bit]
        for edge in range(decoder.column_start[column], decoder.column_start[column + 1]):
            for a in range(q - 1):
                decoder.syndrome[decoder.slots[np.uint64(edge * (q - 1) + a)]] ^= parities[a + 1]
    failing = 0
    for slot in range(len(decoder.syndrome)):
        failing |= decoder.syndrome[slot]
    return failing


@kernel
def iterate(decoder: Decoder, bits: Bits) -> tuple[int, int]:
    """Make one pass. Return the masks of the lanes that have finished, and that fail a check."""
    fresh = 0
    for lane in range(LANES):
        fresh |= (decoder.iterations[lane] < 0) << lane
    _load_priors(decoder, fresh)
    # A product of zero answers with the uniform law, so a new frame hears nothing of the old.
    products = vectors(decoder.products)
    for slot in range(0, len(decoder.products) // LANES, 2):
        products[slot] = select(fresh, splat(0), products[slot + 1])
        products[slot + 1] = splat(1)

    if len(bits) == 1:
        binary_pass(decoder)
    else:
        qary_pass(decoder, bits)

    failing, finished = _find_syndrome(decoder, bits), 0
    for lane in range(LANES):
        decoder.iterations[lane] += 1
        over = not failing >> lane & 1 or decoder.iterations[lane] >= decoder.max_iterations
        if over and decoder.frame[lane] != IDLE:
            finished |= 1 << lane
    return finished, failing


@inlined
def unsatisfied(decoder: Decoder, bits: Bits, lane: int) -> int:
    """The number of failed checks. Each has odd parity in half of its q coefficients."""
    odd = np.uint32(0)
    for slot in range(len(decoder.syndrome)):
        odd = np.uint32(odd + (decoder.syndrome[slot] & np.uint16(1 << lane) != 0))
    return int(odd >> len(bits) - 1)


@inlined
def decision(decoder: Decoder, bits: Bits, lane: int, column: int) -> int:
    symbol = 0
    for bit in range(len(bits)):
        symbol |= (decoder.decisions[column, bit] >> lane & 1) << bit
    return symbol


@dataclass(frozen=True)
class Decoded:
    """The hard decisions, whether they satisfy every check, and the iterations that they took."""

    words: Array
    converged: Array
    iterations: Array


def decode(
    code: Code,
    likelihoods: ArrayLike | None = None,
    *,
    llr: ArrayLike | None = None,
    iterations: int = 50,
) -> Decoded:
    """Decode one frame, or a batch along the first axis, by flooding sum-product.

    Give ``likelihoods[j, x]`` ∝ P(received | symbol j is x), or for a binary code
    ``llr[j]`` = ln P(received | 0) / P(received | 1). Punctured columns need entries too.

    >>> from mdcodes.codes.circulants import array_code
    >>> result = decode(array_code(3, 5), llr=[-1.0] + [2.0] * 24)
    >>> int(result.words.sum()), bool(result.converged)
    (0, True)
    """
    table = _likelihood_table(code, likelihoods, llr)
    batch = table.shape[:-2]
    if code.q == 2:
        floored = np.maximum(table, SUREST_BELIEF)
        table = floored[..., 1] / floored[..., 0]
    decoder = make_decoder(code, iterations)
    width = code.n * (1 if code.q == 2 else code.q)
    frames = np.ascontiguousarray(table, np.float32).reshape(-1, width)
    words = np.zeros((len(frames), code.n), np.uint8)
    converged, spent = np.zeros(len(frames), bool), np.zeros(len(frames), np.int64)
    _decode_all(decoder, (0,) * code.gf.p, frames, words, converged, spent)
    return Decoded(words.reshape(*batch, code.n), converged.reshape(batch), spent.reshape(batch))


def _likelihood_table(code: Code, likelihoods: ArrayLike | None, llr: ArrayLike | None) -> Array:
    """Checked likelihoods, scaled so that the largest of each symbol is 1."""
    if (likelihoods is None) == (llr is None) or (llr is not None and code.q > 2):
        raise InputError("decode needs either likelihoods or, for a binary code, llr")
    name, shape = ("likelihoods", (code.n, code.q)) if llr is None else ("llr", (code.n,))
    try:
        given = np.asarray(likelihoods if llr is None else llr, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of real numbers") from None
    if shape not in (given.shape, given.shape[1:]):
        raise InputError(f"{name} must have shape {shape} for each frame, not {given.shape}")
    for place in np.argwhere(np.isnan(given))[:1]:
        raise InputError(f"{name}{place.tolist()} is NaN")
    if llr is not None:
        return np.asarray(np.exp(np.minimum(np.stack([given, -given], axis=-1), 0)))
    top = given.max(axis=-1, keepdims=True)
    if (given < 0).any() or not np.isfinite(top).all() or not top.all():
        raise InputError("likelihoods must be finite, not negative, and not all zero for a symbol")
    return np.asarray(given / top)


@kernel
def _decode_all(
    decoder: Decoder, bits: Bits, frames: Array, words: Array, converged: Array, spent: Array
) -> None:
    started = done = 0
    while done < len(frames):
        for lane in range(LANES):
            if decoder.frame[lane] == IDLE and started < len(frames):
                for at in range(frames.shape[1]):
                    decoder.incoming[lane, at] = frames[started, at]
                start(decoder, lane, started)
                started += 1
        finished, failing = iterate(decoder, bits)
        for lane in range(LANES):
            if finished >> lane & 1:
                frame, decoder.frame[lane] = decoder.frame[lane], IDLE
                converged[frame], spent[frame] = not failing >> lane & 1, decoder.iterations[lane]
                for column in range(words.shape[1]):
                    words[frame, column] = decision(decoder, bits, lane, column)
                done += 1

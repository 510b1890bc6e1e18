"""Binary decoding on log-likelihood ratios, written plainly. It defines the integer arithmetic."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.decoding.decoder import LARGEST_LLR, SCALE_UNIT, Decoder


class Step(NamedTuple):
    """The state after one iteration. The `answers` of the checks are in the order of the rows."""

    answers: Array
    beliefs: Array
    word: Array


def read_sizes(llr: Array, bits: int, clip: float) -> Array:
    largest = 2 ** (bits - 1) - 1
    scaled = np.abs(llr, dtype=np.float32) * np.float32(largest / clip) + np.float32(0.5)
    return np.asarray(np.minimum(np.floor(scaled), largest), int)


def answer_sizes(decoder: Decoder, bits: int) -> Array:
    """For each least size that a check can hear, the size of its answer."""
    largest = 2 ** (bits - 1) - 1
    scale = int(SCALE_UNIT * decoder.scale + 0.5)
    offset = int(SCALE_UNIT * (decoder.offset * (largest / decoder.saturation)) + 0.5)
    rounded = (scale * np.arange(largest + 1) - offset + SCALE_UNIT // 2) // SCALE_UNIT
    return np.asarray(np.maximum(rounded, 0))


def reference_steps(code: Code, llr: Array, decoder: Decoder) -> Iterator[Step]:
    """Sum-product is in double precision, and min-sum in float32 or integers."""
    reads = np.asarray(llr, float if decoder.rule == "sum-product" else np.float32)
    if decoder.bits:
        reads = np.where(llr > 0, 1, -1) * read_sizes(llr, decoder.bits, decoder.saturation)
    limit = 2 ** (decoder.belief_bits - 1) - 1 if decoder.belief_bits else None
    held = partial(np.clip, a_min=-limit, a_max=limit) if limit else np.asarray
    start, layered = code.graph.row_start, decoder.schedule == "layered"
    beliefs, answers = reads.copy(), np.zeros(code.edges, reads.dtype)
    for _ in range(decoder.iterations):
        sums = reads.copy()
        for row in map(slice, start[:-1], start[1:]):
            columns = code.graph.variables[row]
            messages = held(beliefs[columns] - answers[row])
            signs = np.where(messages < 0, -1, 1)
            answers[row] = signs.prod() * signs * _sizes(abs(messages), decoder)
            if layered:
                beliefs[columns] = held(messages + answers[row])
            else:
                sums[columns] += answers[row]
        beliefs = beliefs if layered else sums
        word = np.where(beliefs == 0, llr <= 0, beliefs < 0).astype(np.uint8)
        yield Step(answers.copy(), beliefs.copy(), word)
        if not code.syndrome(word).any():
            return


def _sizes(heard: Array, decoder: Decoder) -> Array:
    """Of a check's answers, each from the sizes of all the other messages."""
    others = np.where(np.eye(len(heard), dtype=bool), LARGEST_LLR, heard)
    if decoder.rule == "sum-product":
        combined = np.full(len(heard), np.inf)
        for size in others.T:
            apart, together = np.exp(-abs(combined - size)), np.exp(-combined - size)
            combined = np.minimum(combined, size) + np.log1p(together) - np.log1p(apart)
        return np.asarray(np.minimum(combined, decoder.saturation))
    least = others.min(axis=1, initial=LARGEST_LLR)
    if decoder.bits:
        table = answer_sizes(decoder, decoder.bits)
        return np.asarray(table[np.minimum(least, len(table) - 1).astype(int)])
    return np.asarray((least * decoder.scale - decoder.offset).clip(0, decoder.saturation))

"""The memory of the vector decoder, which holds one frame in each lane.

A message is held as its q − 1 non-trivial Walsh coefficients. A check keeps only the product of
the messages that it heard, and its answer to a variable node is that product over the node's
own message. So one pass over the columns is a whole flooding iteration.
"""

from typing import NamedTuple

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.codes.field import Field
from mdcodes.common import Array
from mdcodes.decoding.lanes import LANES, aligned
from mdtheory.errors import InputError, whole

MAX_ITERATIONS = 100_000
MAX_DECODER_BYTES = 4 * 2**30

# The least probability in a check's answer. Float32 coefficients near ±1 resolve no less.
SATURATION = 2.0**-25
# Added to each coefficient, so that it can be divided by. Any real coefficient is far larger.
NEVER_ZERO = 2.0**-60

IDLE = -1
CHUNK = 8  # priors are loaded this many vectors at a time


class Decoder(NamedTuple):
    max_iterations: int
    column_start: Array
    slots: Array  # for each edge and coefficient: which of the checks' coefficients it joins
    incoming: Array  # [lane]: the likelihoods of a frame that is about to start
    priors: Array
    messages: Array  # from each edge's variable node to its check
    products: Array  # for each check and coefficient: of the last pass, then of this one
    scratch: Array
    decisions: Array  # [column, bit]: a mask of lanes
    non_zero: Array  # the columns whose decision is not 0 in some lane
    parities: Array  # of one decision, for each coefficient: a mask of lanes
    syndrome: Array  # for each check and coefficient: a mask of lanes
    frame: Array  # [lane]: the number of its frame, or IDLE
    iterations: Array  # [lane]: -1 until the first pass, which only sends the priors


def check_decoder(code: Code, max_iterations: int) -> None:
    whole("iterations", max_iterations, 0, MAX_ITERATIONS)
    needed = 4 * LANES * ((code.q - 1) * (code.edges + 2 * code.m) + 2 * code.q * code.n)
    if needed > MAX_DECODER_BYTES:
        raise InputError(
            f"decoding this code takes {needed / 2**30:.1f} GiB for each worker,"
            f" past the limit of {MAX_DECODER_BYTES // 2**30} GiB"
        )


def make_decoder(code: Code, max_iterations: int) -> Decoder:
    check_decoder(code, max_iterations)
    q = code.q
    width = 1 if q == 2 else q  # a binary prior is one likelihood ratio
    padded = -(-code.n * width // CHUNK) * CHUNK
    slots = code.rows[:, None] * (q - 1) + _walsh_order(code.gf)[code.values]
    return Decoder(
        max_iterations=int(max_iterations),
        column_start=code.graph.column_start.astype(np.uint32),
        slots=slots.astype(np.uint32).ravel(),
        incoming=np.ones((LANES, padded), np.float32),
        priors=aligned(padded, 1),
        messages=aligned(code.edges * (q - 1), 1),
        products=aligned(2 * code.m * (q - 1), 1),
        scratch=aligned(2 * q * int(code.column_weights.max()), 1),
        decisions=np.zeros((code.n, code.gf.p), np.uint16),
        non_zero=np.zeros(code.n, np.uint32),
        parities=np.zeros(q, np.uint16),
        syndrome=np.zeros(code.m * (q - 1), np.uint16),
        frame=np.full(LANES, IDLE),
        iterations=np.zeros(LANES, np.int64),
    )


def _walsh_order(gf: Field) -> Array:
    """For each weight h, where the non-trivial coefficients of x stand among those of h·x.

    Multiplying by h is linear over GF(2), so it permutes them by its transpose.
    """
    elements = np.arange(gf.q)
    transposed = sum(
        (np.bitwise_count(gf.products[:, 1 << bit, None] & elements) & 1) << bit
        for bit in range(gf.p)
    )
    return np.argsort(transposed, axis=1)[:, 1:] - 1

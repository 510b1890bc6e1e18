"""Flooding sum-product on likelihoods, with one pass over the columns for a whole iteration.

A message is held as its q − 1 non-trivial Walsh coefficients. A check keeps only the product of
the messages that it heard, and its answer to a variable node is that product over the node's
own message.
"""

from typing import NamedTuple

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.decoding.lanes import LANES, aligned, select, splat, vectors
from mdcodes.decoding.priors import padded_width
from mdcodes.jit import inlined

# Added to each coefficient, so that it can be divided by. Any real coefficient is far larger.
NEVER_ZERO = 2.0**-60


class Flooding(NamedTuple):
    least_answer: np.float32  # the least probability in a check's answer
    priors: Array
    beliefs: Array  # empty unless soft values are wanted
    messages: Array  # from each edge's variable node to its check
    products: Array  # for each slot: of the last pass, then of this one
    scratch: Array


def make_flooding(code: Code, least_answer: np.float32, soft: bool) -> Flooding:
    q = code.q
    return Flooding(
        least_answer,
        priors=aligned(padded_width(code), 1),
        beliefs=aligned(padded_width(code) * soft, 1),
        messages=aligned(code.edges * (q - 1), 1),
        products=aligned(2 * code.m * (q - 1), 1),
        scratch=aligned(2 * q * int(code.column_weights.max()), 1),
    )


@inlined
def turn_products(state: Flooding, fresh: int) -> None:
    """A product of zero answers with the uniform law, so a new frame hears nothing of the old."""
    products = vectors(state.products)
    for slot in range(0, len(state.products) // LANES, 2):
        products[slot] = select(fresh, splat(0), products[slot + 1])
        products[slot + 1] = splat(1)

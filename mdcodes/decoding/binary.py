"""One flooding iteration over GF(2), where a belief is the ratio P(1) / P(0).

The single Walsh coefficient of a ratio r is t = (1 − r) / (1 + r), and r = (1 − t) / (1 + t).
"""

from mdcodes.decoding.lanes import (
    Lanes,
    Pointer,
    at_least,
    larger,
    local_vectors,
    magnitude,
    smaller,
    splat,
    vectors,
)
from mdcodes.decoding.state import NEVER_ZERO, SATURATION, Decoder
from mdcodes.jit import inlined, kernel

SUREST_BELIEF = 2.0**-100


@kernel
def binary_pass(decoder: Decoder) -> None:
    priors = vectors(decoder.priors)
    for column in range(len(decoder.decisions)):
        first = decoder.column_start[column]
        degree = decoder.column_start[column + 1] - first
        # A constant degree lets LLVM unroll the loops and keep the answers in registers.
        if degree == 3:
            _update(decoder, column, first, 3, priors[column], local_vectors((), 4))
        elif degree == 4:
            _update(decoder, column, first, 4, priors[column], local_vectors((), 4))
        else:
            _update(decoder, column, first, degree, priors[column], vectors(decoder.scratch))


@inlined
def _within(ratio: Lanes, least: float) -> Lanes:
    return smaller(larger(ratio, splat(least)), splat(1 / least))


@inlined
def _update(
    decoder: Decoder, column: int, first: int, degree: int, belief: Lanes, heard: Pointer
) -> None:
    messages, products = vectors(decoder.messages), vectors(decoder.products)
    for k in range(degree):
        own, product = messages[first + k], products[2 * decoder.slots[first + k]]
        # Rounding can push |product| past |own|, which flips the sign.
        heard[k] = _within(magnitude((own - product) / (own + product)), SATURATION)
        belief = _within(belief * heard[k], SUREST_BELIEF)
    decoder.decisions[column, 0] = at_least(belief, splat(1))
    for k in range(degree):
        check = decoder.slots[first + k]
        own = (heard[k] - belief) / (heard[k] + belief) + splat(NEVER_ZERO)
        messages[first + k] = own
        products[2 * check + 1] = products[2 * check + 1] * own

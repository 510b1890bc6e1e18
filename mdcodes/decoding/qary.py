"""One flooding iteration of FFT-QSPA over GF(q), for q from 4 to 256."""

from mdcodes.common import Bits
from mdcodes.decoding.lanes import (
    Pointer,
    at_least,
    has_bit,
    larger,
    local_vectors,
    select,
    splat,
    vectors,
)
from mdcodes.decoding.state import NEVER_ZERO, SATURATION, Decoder
from mdcodes.jit import inlined, kernel

# A product of this many saturated answers cannot underflow; longer ones are rescaled.
SAFE_DEGREE = 4
SUREST_BELIEF = 2.0**-60


@kernel
def qary_pass(decoder: Decoder, bits: Bits) -> None:
    for column in range(len(decoder.decisions)):
        first = decoder.column_start[column]
        degree = decoder.column_start[column + 1] - first
        # A constant degree lets LLVM unroll the loops and keep the scratch in registers.
        if degree == 3:
            _update(decoder, bits, column, first, 3, local_vectors(bits, 6))
        else:
            _update(decoder, bits, column, first, degree, vectors(decoder.scratch))


@inlined
def _update(
    decoder: Decoder,
    bits: Bits,
    column: int,
    first: int,
    degree: int,
    scratch: Pointer,
) -> None:
    q = 1 << len(bits)
    priors, belief = vectors(decoder.priors), local_vectors(bits, 1)
    for x in range(q):
        belief[x] = priors[column * q + x]
    _listen(decoder, bits, first, degree, belief, scratch)
    _decide(decoder, bits, column, belief)
    _speak(decoder, bits, first, degree, scratch)


@inlined
def _hadamard(values: Pointer, bits: Bits) -> None:
    """The Walsh–Hadamard transform, in place and unscaled."""
    for bit in range(len(bits)):
        for pair in range(1 << len(bits) - 1):
            low = pair + (pair >> bit << bit)
            a, b = values[low], values[low + (1 << bit)]
            values[low], values[low + (1 << bit)] = a + b, a - b


@inlined
def _rescale(values: Pointer, q: int) -> None:
    top = values[0]
    for x in range(1, q):
        top = larger(values[x], top)
    scale = splat(1) / top
    for x in range(q):
        values[x] = larger(values[x] * scale, splat(SUREST_BELIEF))


@inlined
def _listen(
    decoder: Decoder, bits: Bits, first: int, degree: int, belief: Pointer, scratch: Pointer
) -> None:
    """Multiply the answers into the belief. Scratch keeps each, and the product before it."""
    q = 1 << len(bits)
    messages, products = vectors(decoder.messages), vectors(decoder.products)
    answer = local_vectors(bits, 1)
    for k in range(degree):
        answer[0] = splat(1)
        for a in range(q - 1):
            at = (first + k) * (q - 1) + a
            answer[a + 1] = products[2 * decoder.slots[at]] / messages[at]
        _hadamard(answer, bits)
        for x in range(q):
            heard = larger(answer[x], splat(q * SATURATION))
            scratch[2 * (k * q + x)], scratch[2 * (k * q + x) + 1] = belief[x], heard
            belief[x] = belief[x] * heard
        if degree > SAFE_DEGREE:
            _rescale(belief, q)


@inlined
def _decide(decoder: Decoder, bits: Bits, column: int, belief: Pointer) -> None:
    """Take the likeliest symbol, the highest in a tie."""
    top, symbol = belief[0], splat(0)
    for x in range(1, 1 << len(bits)):
        symbol = select(at_least(belief[x], top), splat(x), symbol)
        top = larger(belief[x], top)
    for bit in range(len(bits)):
        decoder.decisions[column, bit] = has_bit(symbol, bit)


@inlined
def _speak(decoder: Decoder, bits: Bits, first: int, degree: int, scratch: Pointer) -> None:
    """Send each check the product of the prior and all the other answers."""
    q = 1 << len(bits)
    messages, products = vectors(decoder.messages), vectors(decoder.products)
    after, message = local_vectors(bits, 1), local_vectors(bits, 1)
    for x in range(q):
        after[x] = splat(1)
    for done in range(degree):
        k = degree - 1 - done
        for x in range(q):
            message[x] = scratch[2 * (k * q + x)] * after[x]
            after[x] = after[x] * scratch[2 * (k * q + x) + 1]
        if degree > SAFE_DEGREE:
            _rescale(after, q)
        _hadamard(message, bits)
        scale = splat(1) / message[0]
        for a in range(q - 1):
            at = (first + k) * (q - 1) + a
            own, slot = message[a + 1] * scale + splat(NEVER_ZERO), decoder.slots[at]
            messages[at] = own
            products[2 * slot + 1] = products[2 * slot + 1] * own

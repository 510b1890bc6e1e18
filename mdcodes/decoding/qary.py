"""One flooding iteration of FFT-QSPA over GF(q), for q from 4 to 256."""

from mdcodes.common import Array, Bits
from mdcodes.decoding.flight import Flight
from mdcodes.decoding.flooding import NEVER_ZERO, Flooding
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
from mdcodes.jit import inlined, kernel

# A product of this many saturated answers cannot underflow; longer ones are rescaled.
SAFE_DEGREE = 4
SUREST_BELIEF = 2.0**-60


@kernel
def qary_pass(state: Flooding, flight: Flight, bits: Bits) -> None:
    for column in range(len(flight.decisions)):
        first = flight.column_start[column]
        degree = flight.column_start[column + 1] - first
        # A constant degree lets LLVM unroll the loops and keep the scratch in registers.
        if degree == 3:
            _update(state, flight, bits, column, first, 3, local_vectors(bits, 6))
        else:
            _update(state, flight, bits, column, first, degree, vectors(state.scratch))


@inlined
def _update(
    state: Flooding,
    flight: Flight,
    bits: Bits,
    column: int,
    first: int,
    degree: int,
    scratch: Pointer,
) -> None:
    q = 1 << len(bits)
    priors, belief = vectors(state.priors), local_vectors(bits, 1)
    for x in range(q):
        belief[x] = priors[column * q + x]
    _listen(state, flight, bits, first, degree, belief, scratch)
    decide(flight, state.beliefs, bits, column, belief)
    _speak(state, flight, bits, first, degree, scratch)


@inlined
def hadamard(values: Pointer, bits: Bits) -> None:
    """The Walsh–Hadamard transform, in place and unscaled."""
    for bit in range(len(bits)):
        for pair in range(1 << len(bits) - 1):
            low = pair + (pair >> bit << bit)
            a, b = values[low], values[low + (1 << bit)]
            values[low], values[low + (1 << bit)] = a + b, a - b


@inlined
def rescale(values: Pointer, q: int) -> None:
    top = values[0]
    for x in range(1, q):
        top = larger(values[x], top)
    scale = splat(1) / top
    for x in range(q):
        values[x] = larger(values[x] * scale, splat(SUREST_BELIEF))


@inlined
def _listen(
    state: Flooding,
    flight: Flight,
    bits: Bits,
    first: int,
    degree: int,
    belief: Pointer,
    scratch: Pointer,
) -> None:
    """Multiply the answers into the belief. Scratch keeps each, and the product before it."""
    q = 1 << len(bits)
    messages, products = vectors(state.messages), vectors(state.products)
    answer = local_vectors(bits, 1)
    for k in range(degree):
        answer[0] = splat(1)
        for a in range(q - 1):
            at = (first + k) * (q - 1) + a
            answer[a + 1] = products[2 * flight.slots[at]] / messages[at]
        hadamard(answer, bits)
        for x in range(q):
            heard = larger(answer[x], splat(q * state.least_answer))
            scratch[2 * (k * q + x)], scratch[2 * (k * q + x) + 1] = belief[x], heard
            belief[x] = belief[x] * heard
        if degree > SAFE_DEGREE:
            rescale(belief, q)


@inlined
def decide(flight: Flight, beliefs: Array, bits: Bits, column: int, belief: Pointer) -> None:
    """Take the likeliest symbol, the highest in a tie."""
    top, symbol = belief[0], splat(0)
    for x in range(1, 1 << len(bits)):
        symbol = select(at_least(belief[x], top), splat(x), symbol)
        top = larger(belief[x], top)
    for bit in range(len(bits)):
        flight.decisions[column, bit] = has_bit(symbol, bit)
    for x in range(1 << len(bits) if len(beliefs) else 0):
        vectors(beliefs)[(column << len(bits)) + x] = belief[x]


@inlined
def _speak(
    state: Flooding, flight: Flight, bits: Bits, first: int, degree: int, scratch: Pointer
) -> None:
    """Send each check the product of the prior and all the other answers."""
    q = 1 << len(bits)
    messages, products = vectors(state.messages), vectors(state.products)
    after, message = local_vectors(bits, 1), local_vectors(bits, 1)
    for x in range(q):
        after[x] = splat(1)
    for done in range(degree):
        k = degree - 1 - done
        for x in range(q):
            message[x] = scratch[2 * (k * q + x)] * after[x]
            after[x] = after[x] * scratch[2 * (k * q + x) + 1]
        if degree > SAFE_DEGREE:
            rescale(after, q)
        hadamard(message, bits)
        scale = splat(1) / message[0]
        for a in range(q - 1):
            at = (first + k) * (q - 1) + a
            own, slot = message[a + 1] * scale + splat(NEVER_ZERO), flight.slots[at]
            messages[at] = own
            products[2 * slot + 1] = products[2 * slot + 1] * own

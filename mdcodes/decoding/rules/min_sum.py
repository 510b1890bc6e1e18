"""The check rule of min-sum, in floats and in integers. docs/decoders.md states the arithmetic."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np
from numba import types

from mdcodes.arguments import argument
from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.decoding.rules.base import LARGEST_LLR, SCALE_UNIT, Rule, Steps, integer_read
from mdcodes.runtime.jit import by_class, inlined
from mdcodes.runtime.simd import (
    Lanes,
    Pointer,
    broadcast,
    equal,
    integers,
    larger,
    magnitude,
    primitive,
    select,
    smaller,
    splat,
    spread,
)
from mdtheory.errors import warn

if TYPE_CHECKING:
    from mdcodes.decoding.decoder import Decoder


def largest_size(decoder: "Decoder", q: int = 2) -> int:
    """Of an integer message. A binary one gives a bit to its sign, and a cost needs none."""
    assert decoder.bits
    return int(2 ** (decoder.bits - (q == 2))) - 1


class FloatMinSum(NamedTuple):
    largest: np.float32
    scale: np.float32
    offset: np.float32
    clip: np.float32


class FixedPoint(NamedTuple):
    """An answer has the size max(`scale` · least + `bias`, 0) >> 8."""

    largest: int
    scale: int
    bias: int
    gain: np.float32  # from an LLR to a read

    @classmethod
    def of(cls, decoder: "Decoder", q: int = 2) -> Self:
        largest = largest_size(decoder, q)
        gain = largest / decoder.saturation
        scale, offset = (int(SCALE_UNIT * x + 0.5) for x in (decoder.scale, decoder.offset * gain))
        return cls(largest, scale, SCALE_UNIT // 2 - offset, np.float32(gain))

    @property
    def largest_answer(self) -> int:
        return max(self.scale * self.largest + self.bias, 0) // SCALE_UNIT


@primitive(lambda size, scale, bias: size(size, types.int16, types.int16))
def _fixed_point(builder: Any, size: Any, scale: Any, bias: Any) -> Any:
    wide, count = integers(size, 16), size.type.count
    product = builder.mul(builder.zext(size, wide), broadcast(builder, scale, count))
    total = builder.add(product, broadcast(builder, bias, count))
    total = builder.select(builder.icmp_signed(">", total, wide(None)), total, wide(None))
    return builder.trunc(builder.lshr(total, wide(SCALE_UNIT.bit_length() - 1)), size.type)


@inlined
def _shrink_integers(rule: FixedPoint, size: Lanes) -> Lanes:
    return _fixed_point(size, rule.scale, rule.bias)


@inlined
def shrink_floats(rule: FloatMinSum, size: Lanes) -> Lanes:
    shrunk = larger(size * splat(rule.scale) - splat(rule.offset), splat(0))
    return smaller(shrunk, splat(rule.clip))


_shrink = by_class({FloatMinSum: shrink_floats, FixedPoint: _shrink_integers})

Parameters = FloatMinSum | FixedPoint


@inlined
def prepare(rule: Parameters, heard: Pointer, degree: int, least: Lanes, second: Lanes) -> Lanes:
    """The two sizes follow `heard`. In registers, LLVM would shrink each answer on its own."""
    top = spread(heard, rule.largest)
    heard[degree] = _shrink(rule, smaller(least, top))
    heard[degree + 1] = _shrink(rule, smaller(second, top))
    return least


@inlined
def size_of_answer(rule: Parameters, heard: Pointer, degree: int, k: int, least: Lanes) -> Lanes:
    return select(equal(magnitude(heard[k]), least), heard[degree + 1], heard[degree])


def answer_sizes(decoder: "Decoder", q: int = 2) -> Array:
    """For each least size that a check can hear, the size of its answer."""
    largest = largest_size(decoder, q)
    scale = int(SCALE_UNIT * decoder.scale + 0.5)
    offset = int(SCALE_UNIT * (decoder.offset * (largest / decoder.saturation)) + 0.5)
    rounded = (scale * np.arange(largest + 1) - offset + SCALE_UNIT // 2) // SCALE_UNIT
    return np.asarray(np.maximum(rounded, 0))


class MinSum(Rule):
    name = "min-sum"
    options = "scale", "offset", "bits"
    adds_costs = True
    steps: ClassVar = {
        FloatMinSum: Steps(prepare, size_of_answer),
        FixedPoint: Steps(prepare, size_of_answer, integer_read),
    }

    def parameters(self, decoder: "Decoder") -> Parameters:
        if decoder.bits is None:
            numbers = LARGEST_LLR, decoder.scale, decoder.offset, decoder.saturation
            return FloatMinSum(*map(np.float32, numbers))
        return FixedPoint.of(decoder)

    def check_code(self, code: Code, decoder: "Decoder") -> None:
        if not (bits := decoder.bits):
            return
        for name, without in (
            ("offset", replace(decoder, offset=0)),
            ("scale", replace(decoder, scale=1)),
        ):
            same = (answer_sizes(without, code.q) == answer_sizes(decoder, code.q)).all()
            if without != decoder and same:
                step = decoder.saturation / largest_size(decoder, code.q)
                warn(
                    f"{argument(name, getattr(decoder, name))} changes no answer: it is lost in"
                    f" rounding, as one step of {bits} bits is an LLR of {step:g}"
                )

    def reference_sizes(self, others: Array, decoder: "Decoder") -> Array:
        if decoder.bits:
            return np.asarray(
                answer_sizes(decoder)[others.min(axis=1, initial=largest_size(decoder))]
            )
        least = others.min(axis=1, initial=LARGEST_LLR)
        return np.asarray((least * decoder.scale - decoder.offset).clip(0, decoder.saturation))

    def nanoseconds_per_edge(self, code: Code, decoder: "Decoder") -> float:
        if code.q > 2:
            return code.q**2 * (0.025 if decoder.bits else 0.1)
        return 0.15 if decoder.bits else 0.4


RULE = MinSum()

"""A numba type for 16 float32 values, one for each frame in flight.

It is a real LLVM vector, which becomes AVX-512, AVX2, SSE or NEON code. Kernels use it like a
scalar, with + − * / and the functions here. A mask is an integer with one bit for each lane.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.datamodel import models

from mdcodes.common import Array

LANES = 16

Lanes: TypeAlias = Any
Pointer: TypeAlias = Any

_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


class LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        models.PrimitiveModel.__init__(self, manager, numba_type, _FLOATS)


extending.register_model(LanesType)(LanesModel)
_LANES = LanesType()
_POINTER = types.CPointer(_LANES)


def aligned(count: int, fill: float) -> Array:
    """Room for `count` vectors. Kernels assume the alignment that this gives."""
    room = np.full((count + 1) * LANES, fill, np.float32)
    skip = -room.ctypes.data % (4 * LANES) // 4
    return room[skip : skip + count * LANES]


def _primitive(result: Any, *operands: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn a function that emits LLVM code into one that kernels can call."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return emit(builder, *values)

        typed = result(*operands), generate
        typers: list[Any] = [lambda _, a: typed, lambda _, a, b: typed, lambda _, a, b, c: typed]
        typer = typers[len(operands) - 1]
        typer.__name__ = emit.__name__
        return extending.intrinsic(typer)

    return define


def _spread(builder: Any, scalar: Any) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, LANES), None)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.Constant(_INTEGERS, None))


def _mask(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(64))


@_primitive(_LANES, types.float32)
def splat(builder: Any, value: Any) -> Any:
    """`value` in every lane."""
    return _spread(builder, value)


@_primitive(_LANES, types.int64, _LANES, _LANES)
def select(builder: Any, mask: Any, a: Any, b: Any) -> Any:
    """`a` in the lanes of the mask, `b` in the others."""
    return builder.select(builder.bitcast(builder.trunc(mask, ir.IntType(LANES)), _FLAGS), a, b)


@_primitive(_LANES, _LANES, _LANES)
def larger(builder: Any, a: Any, b: Any) -> Any:
    """The maximum, which is `b` if `a` is NaN."""
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


@_primitive(_LANES, _LANES, _LANES)
def smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


@_primitive(_LANES, _LANES)
def magnitude(builder: Any, a: Any) -> Any:
    unsigned = builder.and_(builder.bitcast(a, _INTEGERS), _INTEGERS([0x7FFFFFFF] * LANES))
    return builder.bitcast(unsigned, _FLOATS)


@_primitive(types.int64, _LANES, _LANES)
def at_least(builder: Any, a: Any, b: Any) -> Any:
    """The mask of the lanes where a ≥ b."""
    return _mask(builder, builder.fcmp_ordered(">=", a, b))


@_primitive(types.int64, _LANES, types.int32)
def has_bit(builder: Any, a: Any, bit: Any) -> Any:
    """The mask of the lanes whose whole number has this bit set."""
    shifted = builder.lshr(builder.fptosi(a, _INTEGERS), _spread(builder, bit))
    return _mask(builder, builder.trunc(shifted, _FLAGS))


def _define_operator(python_operator: Any, instruction: str) -> None:
    primitive = _primitive(_LANES, _LANES, _LANES)(
        lambda builder, a, b: getattr(builder, instruction)(a, b)
    )

    def choose(a: Any, b: Any) -> Any:
        return (lambda a, b: primitive(a, b)) if a == b == _LANES else None

    extending.overload(python_operator, strict=False)(choose)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _vectors(_: Any, array: Any) -> Any:
    """An array from `aligned`, indexed by vector and without bounds checks."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        return builder.bitcast(data, _FLOATS.as_pointer())

    return _POINTER(array), generate


def _local_vectors(_: Any, bits: Any, count: Any) -> Any:
    """Stack room for a constant `count` times 2^len(bits) vectors. A few stay in registers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once(builder, _FLOATS, size=count.literal_value << len(bits))

    return _POINTER(bits, count), generate


vectors: Any = extending.intrinsic(_vectors)
local_vectors: Any = extending.intrinsic(prefer_literal=True)(_local_vectors)

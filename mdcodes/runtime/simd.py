"""Numba types for one vector of the machine, with a frame in each lane: float32 or integers.

They are real LLVM vectors, which become AVX-512, AVX2, SSE or NEON code. Kernels use them like
scalars, with + − * / and the functions here. A mask is an integer with one bit for each lane.
"""

import operator
import os
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, codegen, config
from numba.core.datamodel import models
from numpy.typing import DTypeLike

from mdcodes.common import Array
from mdtheory.errors import InputError

_VARIABLE, _WIDTHS = "MDCODES_VECTOR_BYTES", ("16", "32", "64")


def _vector_bytes() -> int:
    """The width that the kernels are compiled for. No result depends on it."""
    if chosen := os.environ.get(_VARIABLE):
        if chosen not in _WIDTHS:
            raise InputError(f"{_VARIABLE} must be one of {', '.join(_WIDTHS)}, not {chosen!r}")
        return int(chosen)
    stated = getattr(config, "CPU_FEATURES", None)
    features = codegen.get_host_cpu_features() if stated is None else stated
    return 64 if "+avx512bw" in features.split(",") else 32


VECTOR_BYTES = _vector_bytes()
LANES = VECTOR_BYTES // 4  # of float32

Lanes: TypeAlias = Any
Pointer: TypeAlias = Any


class LanesType(types.Type):
    def __init__(self, scalar: Any) -> None:
        self.scalar, bits = scalar, scalar.bitwidth
        element = ir.FloatType() if scalar == types.float32 else ir.IntType(bits)
        self.vector = ir.VectorType(element, 8 * VECTOR_BYTES // bits)
        super().__init__(name=f"Lanes({scalar})")


class LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        models.PrimitiveModel.__init__(self, manager, numba_type, numba_type.vector)


extending.register_model(LanesType)(LanesModel)
_FLOATS = LanesType(types.float32)


def lane_count(dtype: DTypeLike) -> int:
    return VECTOR_BYTES // np.dtype(dtype).itemsize


def aligned(count: int, fill: float, dtype: DTypeLike = np.float32) -> Array:
    """Room for `count` vectors. Kernels assume the alignment that this gives."""
    lanes = lane_count(dtype)
    room = np.full((count + 1) * lanes, fill, dtype)
    skip = -room.ctypes.data % VECTOR_BYTES // room.itemsize
    return room[skip : skip + count * lanes]


def primitive(signature: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Turn a function that emits LLVM code into one that kernels can call.

    `signature` is given the types of the operands.
    """

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            return emit(builder, *values)

        typers: list[Any] = [
            lambda _, a: (signature(a), generate),
            lambda _, a, b: (signature(a, b), generate),
            lambda _, a, b, c: (signature(a, b, c), generate),
            lambda _, a, b, c, d: (signature(a, b, c, d), generate),
        ]
        typer = typers[signature.__code__.co_argcount - 1]
        typer.__name__ = emit.__name__
        return extending.intrinsic(typer)

    return define


unary, binary = primitive(lambda a: a(a)), primitive(lambda a, b: a(a, a))
comparison = primitive(lambda a, b: types.int64(a, a))


def integers(like: Any, bits: int = 0) -> Any:
    """The LLVM type with as many lanes, of integers of the same size or of these `bits`."""
    count = like.type.count
    return ir.VectorType(ir.IntType(bits or 8 * VECTOR_BYTES // count), count)


def is_float(value: Any) -> bool:
    return isinstance(value.type.element, ir.FloatType)


def broadcast(builder: Any, scalar: Any, count: int) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, count), None)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.Constant(integers(first, 32), None))


def _compare(builder: Any, how: str, a: Any, b: Any) -> Any:
    return (builder.fcmp_ordered if is_float(a) else builder.icmp_signed)(how, a, b)


def as_mask(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), ir.IntType(64))


@primitive(lambda value: _FLOATS(types.float32))
def splat(builder: Any, value: Any) -> Any:
    """`value` in every lane, as float32."""
    return broadcast(builder, value, LANES)


@primitive(lambda like, value: like.dtype(like, like.dtype.scalar))
def spread(builder: Any, like: Any, value: Any) -> Any:
    """`value` in every lane, of the type that the pointer `like` leads to."""
    bits = getattr(value.type, "width", 32)
    return broadcast(builder, value, 8 * VECTOR_BYTES // bits)


@primitive(lambda mask: types.int64(types.int64))
def ones(builder: Any, mask: Any) -> Any:
    return builder.ctpop(mask)


@primitive(lambda mask: types.int64(types.int64))
def lowest_bit(builder: Any, mask: Any) -> Any:
    return builder.cttz(mask, ir.IntType(1)(0))


def _scalars(_: Any, array: Any) -> Any:
    """A pointer to the items of an array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(array)(context, builder, values[0]).data

    return types.CPointer(array.dtype)(array), generate


scalars: Any = extending.intrinsic(_scalars)


@primitive(lambda pointer, count: pointer(pointer, types.uint64))
def bytes_on(builder: Any, pointer: Any, count: Any) -> Any:
    """The pointer that lies `count` bytes further, which an x86 adds as it loads."""
    start = builder.bitcast(pointer, ir.IntType(8).as_pointer())
    return builder.bitcast(builder.gep(start, [count]), pointer.type)


def _from_item(builder: Any, pointer: Any, item: Any) -> Any:
    items = builder.bitcast(pointer, pointer.type.pointee.element.as_pointer())
    return builder.bitcast(builder.gep(items, [item]), pointer.type)


@primitive(lambda pointer, item: pointer.dtype(pointer, types.int64))
def load_from(builder: Any, pointer: Any, item: Any) -> Any:
    """The vector that begins at any scalar `item`, and so need not be aligned."""
    return builder.load(_from_item(builder, pointer, item), align=1)


@primitive(lambda pointer, at: types.void(pointer, types.int64))
def prefetch(builder: Any, pointer: Any, at: Any) -> None:
    """Begin to fetch this vector into the cache. It may lie past the end of its array."""
    place = builder.bitcast(builder.gep(pointer, [at]), ir.IntType(8).as_pointer())
    kind = ir.FunctionType(ir.VoidType(), [place.type, *[ir.IntType(32)] * 3])
    fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(fetch, [place, *map(ir.IntType(32), (0, 3, 1))])


@primitive(lambda pointer, item, value: types.void(pointer, types.int64, value))
def store_from(builder: Any, pointer: Any, item: Any, value: Any) -> None:
    builder.store(value, _from_item(builder, pointer, item), align=1)


@primitive(lambda pointer, item, mask, like: types.void(pointer, types.int64, types.int64, like))
def store_flags(builder: Any, pointer: Any, item: Any, mask: Any, like: Any) -> None:
    """A byte of 0 or 1 for each lane that the vector `like` has, from the byte `item` on."""
    flags = builder.bitcast(builder.trunc(mask, ir.IntType(like.type.count)), integers(like, 1))
    place = builder.bitcast(builder.gep(pointer, [item]), integers(like, 8).as_pointer())
    builder.store(builder.zext(flags, integers(like, 8)), place, align=1)


@primitive(lambda mask, a, b: a(types.int64, a, a))
def select(builder: Any, mask: Any, a: Any, b: Any) -> Any:
    """`a` in the lanes of the mask, `b` in the others."""
    own = builder.trunc(mask, ir.IntType(a.type.count))
    return builder.select(builder.bitcast(own, integers(a, 1)), a, b)


@binary
def larger(builder: Any, a: Any, b: Any) -> Any:
    """The maximum, which is `b` if `a` is NaN."""
    return builder.select(_compare(builder, ">", a, b), a, b)


@binary
def smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(_compare(builder, "<", a, b), a, b)


@binary
def bounded_sum(builder: Any, a: Any, b: Any) -> Any:
    """a + b, which for integers stops at the ends of their range."""
    if is_float(a):
        return builder.fadd(a, b)
    name = f"llvm.sadd.sat.v{a.type.count}{a.type.element}"
    kind = ir.FunctionType(a.type, [a.type, a.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [a, b])


@unary
def magnitude(builder: Any, a: Any) -> Any:
    if not is_float(a):
        return builder.select(builder.icmp_signed("<", a, a.type(None)), builder.neg(a), a)
    unsigned = builder.and_(builder.bitcast(a, integers(a)), integers(a)(0x7FFFFFFF))
    return builder.bitcast(unsigned, a.type)


@binary
def sign_product(builder: Any, a: Any, b: Any) -> Any:
    """A value whose sign bit is that of a·b. Its other bits mean nothing."""
    bits = builder.xor(builder.bitcast(a, integers(a)), builder.bitcast(b, integers(a)))
    return builder.bitcast(bits, a.type)


@binary
def times_sign(builder: Any, a: Any, b: Any) -> Any:
    """−a where `b` has its sign bit set, and else a."""
    if not is_float(a):
        flips = builder.sext(builder.icmp_signed("<", b, b.type(None)), a.type)
        return builder.sub(builder.xor(a, flips), flips)
    signs = builder.and_(builder.bitcast(b, integers(a)), integers(a)(-(2**31)))
    return builder.bitcast(builder.xor(builder.bitcast(a, integers(a)), signs), a.type)


@comparison
def at_least(builder: Any, a: Any, b: Any) -> Any:
    """The mask of the lanes where a ≥ b."""
    return as_mask(builder, _compare(builder, ">=", a, b))


@comparison
def below(builder: Any, a: Any, b: Any) -> Any:
    return as_mask(builder, _compare(builder, "<", a, b))


@comparison
def equal(builder: Any, a: Any, b: Any) -> Any:
    return as_mask(builder, _compare(builder, "==", a, b))


@primitive(lambda a, bit: types.int64(_FLOATS, types.int32))
def has_bit(builder: Any, a: Any, bit: Any) -> Any:
    """The mask of the lanes whose whole number has this bit set."""
    shifted = builder.lshr(builder.fptosi(a, integers(a)), broadcast(builder, bit, LANES))
    return as_mask(builder, builder.trunc(shifted, integers(a, 1)))


def _define_operator(python_operator: Any, on_floats: str, on_integers: str) -> None:
    step = binary(lambda to, a, b: getattr(to, on_floats if is_float(a) else on_integers)(a, b))

    def choose(a: Any, b: Any) -> Any:
        return (lambda a, b: step(a, b)) if isinstance(a, LanesType) and a == b else None

    extending.overload(python_operator, strict=False)(choose)


_define_operator(operator.add, "fadd", "add")
_define_operator(operator.sub, "fsub", "sub")
_define_operator(operator.mul, "fmul", "mul")
_define_operator(operator.truediv, "fdiv", "sdiv")


def _vectors(_: Any, array: Any) -> Any:
    """An array from `aligned`, indexed by vector and without bounds checks."""
    lanes = LanesType(array.dtype)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        return builder.bitcast(data, lanes.vector.as_pointer())

    return types.CPointer(lanes)(array), generate


def _local_vectors(_: Any, bits: Any, count: Any) -> Any:
    """Stack room for a constant `count` times 2^len(bits) vectors. A few stay in registers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once(builder, _FLOATS.vector, size=count.literal_value << len(bits))

    return types.CPointer(_FLOATS)(bits, count), generate


def _local_like(_: Any, like: Any, bits: Any) -> Any:
    """The same for 2^len(bits) vectors of the type that the pointer `like` leads to."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once(builder, like.dtype.vector, size=1 << len(bits))

    return like(like, bits), generate


local_like: Any = extending.intrinsic(_local_like)
vectors: Any = extending.intrinsic(_vectors)
local_vectors: Any = extending.intrinsic(prefer_literal=True)(_local_vectors)

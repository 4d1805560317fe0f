"""An explicit vector type for Numba, built from portable LLVM instructions only.

A vector is a fixed number of `lanes` of one type, which LLVM splits over the CPU's registers.
The operators + - * / & | ^ >> << and the comparisons work lane by lane, and a scalar on the right
is broadcast. `+` and `-` wrap around. Comparisons, `>>`, `vmax` and `vmin` follow the sign of
the element type. A comparison gives a mask, for `where` and `bits`.
"""

import math
import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_getattr,
    models,
    register_model,
    type_callable,
)
from numpy.typing import DTypeLike, NDArray

from pfsp_gpu.devices.cpu.jit import has_feature

VECTOR_BYTES = 64 if has_feature("avx512bw") else 32


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any, count: int) -> None:
        self.element, self.count = element, count
        super().__init__(f"Vector({element} x {count})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        is_mask = vector.element == types.boolean
        element = ir.IntType(1) if is_mask else manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.count))


@infer_getattr
class _VectorAttributes(AttributeTemplate):  # type: ignore[misc]
    key = Vector

    def resolve_lanes(self, vector: Vector) -> Any:
        return types.int64


@lower_getattr(Vector, "lanes")
def _lanes(context: Any, builder: Any, vector: Vector, value: Any) -> Any:
    return context.get_constant(types.int64, vector.count)


def broadcast(context: Any, builder: Any, value: Any, given: Any, vector: Vector) -> Any:
    if isinstance(given, Vector):
        return value
    blank = ir.Constant(context.get_value_type(vector), ir.Undefined)
    scalar = context.cast(builder, value, given, vector.element)
    first = builder.insert_element(blank, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, blank, ir.VectorType(ir.IntType(32), vector.count)(None))


def _address(context: Any, builder: Any, signature: Any, args: Any, vector: Vector) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [index]), context.get_value_type(vector).as_pointer())


@intrinsic
def native(typing: Any, array: Any) -> Any:
    """A zero vector of VECTOR_BYTES, with the array's element type."""
    vector = Vector(array.dtype, 8 * VECTOR_BYTES // array.dtype.bitwidth)
    return vector(array), lambda context, *_: context.get_value_type(vector)(None)


@intrinsic
def splat(typing: Any, array: Any, count: Any, value: Any) -> Any:
    """`count` copies of a value, as the array's element type. The count must be a constant."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    vector = Vector(array.dtype, count.literal_value)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return broadcast(context, builder, args[2], signature.args[2], vector)

    return vector(array, count, value), emit


@intrinsic
def lane_numbers(typing: Any, like: Any) -> Any:
    """0, 1, 2 and so on, as int32s."""
    vector = Vector(types.int32, like.count)
    return vector(like), lambda context, *_: context.get_value_type(vector)([*range(like.count)])


@intrinsic
def load(typing: Any, array: Any, index: Any, like: Any) -> Any:
    """As many elements as the vector `like` has, from a flat index of a contiguous array."""
    vector = Vector(array.dtype, like.count)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args, vector), align=1)

    return vector(array, index, like), emit


@intrinsic
def gather(typing: Any, array: Any, offset: Any, indices: Any) -> Any:
    """For each lane, the element of a contiguous array at `offset` + that lane's flat index."""
    vector = Vector(array.dtype, indices.count)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        first = builder.gep(data, [context.cast(builder, args[1], offset, types.intp)])
        result = ir.Constant(context.get_value_type(vector), ir.Undefined)
        for lane in map(ir.IntType(32), range(vector.count)):
            cell = builder.gep(first, [builder.extract_element(args[2], lane)])
            result = builder.insert_element(result, builder.load(cell), lane)
        return result

    return vector(array, offset, indices), emit


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    if value.element != array.dtype:
        return None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args, value), align=1)

    return types.void(array, index, value), emit


@intrinsic
def store_where(typing: Any, array: Any, index: Any, value: Any, mask: Any) -> Any:
    """Store the lanes of a mask, and write the others back as they are."""
    if value.element != array.dtype:
        return None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args, value)
        # The fence keeps LLVM from making this a masked store, which is very slow on AMD's CPUs.
        old = builder.load(address, align=1)
        builder.fence("acquire", "singlethread")
        builder.store(builder.select(args[3], args[2], old), address, align=1)

    return types.void(array, index, value, mask), emit


@intrinsic
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    """Lane by lane. One of the two choices may be a scalar."""
    vector = yes if isinstance(yes, Vector) else no

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        choices = (broadcast(context, builder, args[k], signature.args[k], vector) for k in (1, 2))
        return builder.select(args[0], *choices)

    return vector(mask, yes, no), emit


@intrinsic
def bits(typing: Any, mask: Any) -> Any:
    """A mask as an integer, with lane 0 in the lowest bit."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        packed = builder.bitcast(args[0], ir.IntType(mask.count))
        return builder.zext(packed, ir.IntType(64))

    return types.int64(mask), emit


@intrinsic
def convert(typing: Any, value: Any, array: Any) -> Any:
    """The lanes as the array's element type, as a C cast would give them. Floats only widen."""
    source, target = value.element, array.dtype
    vector = Vector(target, value.count)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if source == target:
            return args[0]
        if isinstance(source, types.Float):
            cast = builder.fpext
        elif isinstance(target, types.Float):
            cast = builder.sitofp if source.signed else builder.uitofp
        elif target.bitwidth < source.bitwidth:
            cast = builder.trunc
        else:
            cast = builder.sext if source.signed else builder.zext
        return cast(args[0], context.get_value_type(vector))

    return vector(value, array), emit


@intrinsic
def first_bit(typing: Any, word: Any) -> Any:
    """The index of the lowest bit that is set in an int64 other than 0."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.true_bit)

    return types.int64(types.int64), emit


@intrinsic
def float_bits(typing: Any, value: Any) -> Any:
    """The bits of float32 lanes as int32s. They have the float's sign, and grow with its size."""
    vector = Vector(types.int32, value.count)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(vector))

    return vector(value), emit


@intrinsic
def from_bits(typing: Any, value: Any) -> Any:
    """The inverse of `float_bits`."""
    vector = Vector(types.float32, value.count)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(vector))

    return vector(value), emit


@intrinsic
def square_root(typing: Any, value: Any) -> Any:
    """Of float32 lanes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        shape, symbol = (
            ir.FunctionType(args[0].type, [args[0].type]),
            f"llvm.sqrt.v{value.count}f32",
        )
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, symbol), args)

    return value(value), emit


def _reduction(signed_name: str, unsigned_name: str) -> Any:
    @intrinsic
    def reduce(typing: Any, value: Any) -> Any:
        element = value.element
        name = signed_name if element.signed else unsigned_name

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            shape = ir.FunctionType(args[0].type.element, [args[0].type])
            symbol = f"llvm.vector.reduce.{name}.v{value.count}i{element.bitwidth}"
            scalar = builder.call(
                cgutils.get_or_insert_function(builder.module, shape, symbol), args
            )
            return context.cast(builder, scalar, element, types.int64)

        return types.int64(value), emit

    return reduce


lowest, highest, total = (
    _reduction("smin", "umin"),
    _reduction("smax", "umax"),
    _reduction("add", "add"),
)


def _define(build: Any, *functions: Any, gives_mask: bool = False) -> None:
    """Teach functions a vector and a vector or scalar, from `build(builder, element, a, b)`."""

    def typer(left: Any, right: Any) -> Any:
        if isinstance(left, Vector) and (right == left or isinstance(right, types.Number)):
            return Vector(types.boolean, left.count) if gives_mask else left
        return None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        left, right = signature.args
        other = broadcast(context, builder, args[1], right, left)
        return build(builder, left.element, args[0], other)

    for function in functions:
        type_callable(function)(lambda context: typer)
        lower_builtin(function, Vector, types.Any)(emit)


def _instruction(unsigned: str, signed: str = "", real: str = "") -> Any:
    def build(builder: Any, element: Any, a: Any, b: Any) -> Any:
        if isinstance(element, types.Float):
            return getattr(builder, real)(a, b)
        return getattr(builder, signed if signed and element.signed else unsigned)(a, b)

    return build


def _comparison(symbol: str) -> Any:
    def build(builder: Any, element: Any, a: Any, b: Any) -> Any:
        if isinstance(element, types.Float):
            return builder.fcmp_ordered(symbol, a, b)
        return (builder.icmp_signed if element.signed else builder.icmp_unsigned)(symbol, a, b)

    return build


def _extreme(symbol: str) -> Any:
    def build(builder: Any, element: Any, a: Any, b: Any) -> Any:
        return builder.select(_comparison(symbol)(builder, element, a, b), a, b)

    return build


def vmax(left: Any, right: Any) -> Any:
    """The greater of two, lane by lane."""
    return np.maximum(left, right)


def vmin(left: Any, right: Any) -> Any:
    """The lesser of two, lane by lane."""
    return np.minimum(left, right)


_define(_extreme(">"), vmax)
_define(_extreme("<"), vmin)
_define(_instruction("add", real="fadd"), operator.add, operator.iadd)
_define(_instruction("sub", real="fsub"), operator.sub, operator.isub)
_define(_instruction("mul", real="fmul"), operator.mul)
_define(_instruction("", real="fdiv"), operator.truediv)
_define(_instruction("and_"), operator.and_, operator.iand)
_define(_instruction("or_"), operator.or_, operator.ior)
_define(_instruction("xor"), operator.xor)
_define(_instruction("shl"), operator.lshift)
_define(_instruction("lshr", "ashr"), operator.rshift)
_define(_comparison("<"), operator.lt, gives_mask=True)
_define(_comparison("<="), operator.le, gives_mask=True)
_define(_comparison(">"), operator.gt, gives_mask=True)
_define(_comparison(">="), operator.ge, gives_mask=True)
_define(_comparison("=="), operator.eq, gives_mask=True)


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """An array that starts on a cache line, so that no vector in it straddles two."""
    memory = np.empty(math.prod(shape) * np.dtype(dtype).itemsize + 64, np.uint8)
    return np.ndarray(shape, dtype, memory, -memory.ctypes.data % 64)


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    array = aligned_empty(shape, dtype)
    array.fill(0)
    return array

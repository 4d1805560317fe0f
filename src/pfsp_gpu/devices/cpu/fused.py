"""A multiply-add that rounds once on every CPU, as it does on a GPU."""

import platform
from typing import Any

from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from pfsp_gpu.devices.cpu.jit import has_feature
from pfsp_gpu.devices.cpu.lanes import broadcast

_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
IN_HARDWARE = not _IS_X86 or (has_feature("fma") and has_feature("avx"))
_EXTRA_BITS = 29  # that a float64 has over a float32


@intrinsic
def multiply_add(typing: Any, left: Any, right: Any, addend: Any) -> Any:
    """left·right + addend, on float32 vectors. The last two may be scalars."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vectors = [
            broadcast(context, builder, value, given, left)
            for value, given in zip(args, signature.args, strict=True)
        ]
        return (_fused if IN_HARDWARE else _by_doubles)(builder, *vectors)

    return left(left, right, addend), emit


def _fused(builder: Any, *vectors: Any) -> Any:
    """Without the instruction, LLVM calls the C library for each lane, which is very slow."""
    vector = vectors[0].type
    shape, symbol = ir.FunctionType(vector, [vector] * 3), f"llvm.fma.v{vector.count}f32"
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, symbol), vectors)


def _by_doubles(builder: Any, *vectors: Any) -> Any:
    """The product is exact in float64. Rounding the sum twice can go wrong only if the first
    rounding ends halfway between two float32s, and that rare case takes the slow way.
    """
    lanes = vectors[0].type.count
    left, right, addend = (builder.fpext(v, ir.VectorType(ir.DoubleType(), lanes)) for v in vectors)
    total = builder.fadd(builder.fmul(left, right), addend)
    words = ir.VectorType(ir.IntType(32), lanes)
    low = builder.trunc(builder.bitcast(total, ir.VectorType(ir.IntType(64), lanes)), words)
    extra = builder.and_(low, words([2**_EXTRA_BITS - 1] * lanes))
    halfway = builder.icmp_unsigned("==", extra, words([2 ** (_EXTRA_BITS - 1)] * lanes))
    packed = builder.bitcast(halfway, ir.IntType(lanes))
    result = cgutils.alloca_once_value(builder, builder.fptrunc(total, vectors[0].type))
    with builder.if_then(builder.icmp_unsigned("!=", packed, packed.type(0)), likely=False):
        builder.store(_fused(builder, *vectors), result)
    return builder.load(result)

"""Moving 32-bit values between the lanes of a vector."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from pfsp_gpu.devices.cpu.jit import has_feature

_X86 = {8: ("avx2", "llvm.x86.avx2.permd"), 16: ("avx512f", "llvm.x86.avx512.permvar.si.512")}
_INDEX = ir.IntType(32)
_GROUP = 8  # lanes that are packed at a time, so that the table of their masks stays small


@intrinsic
def permute(typing: Any, value: Any, indices: Any) -> Any:
    """For each lane, the lane of `value` that its index names. Indices must be in range."""
    return value(value, indices), lambda context, builder, _, args: _permuted(builder, *args)


@intrinsic
def store_chosen(typing: Any, array: Any, index: Any, value: Any, chosen: Any) -> Any:
    """Store the lanes whose bits are set in `chosen` side by side, and return the index after them.

    It may overwrite a whole vector's width from `index`.
    """
    if value.element != array.dtype:
        return None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data, at = context.make_array(array)(context, builder, args[0]).data, args[1]
        for first in range(0, value.count, _GROUP):
            picks = ir.VectorType(_INDEX, _GROUP)([*range(first, first + _GROUP)])
            mask = builder.and_(builder.lshr(args[3], at.type(first)), at.type(2**_GROUP - 1))
            row = builder.gep(_packings(builder.module), [at.type(0), mask])
            indices = builder.zext(builder.load(row, align=1), picks.type)
            packed = _permuted(builder, builder.shuffle_vector(args[2], args[2], picks), indices)
            place = builder.bitcast(builder.gep(data, [at]), packed.type.as_pointer())
            builder.store(packed, place, align=1)
            at = builder.add(at, builder.ctpop(mask))
        return at

    return types.int64(array, types.int64, value, types.int64), emit


def _permuted(builder: Any, value: Any, indices: Any) -> Any:
    """LLVM has no portable instruction for this, and does not find x86's within a loop."""
    feature, symbol = _X86.get(value.type.count, ("", ""))
    if has_feature(feature):
        shape = ir.FunctionType(indices.type, [indices.type] * 2)
        function = cgutils.get_or_insert_function(builder.module, shape, symbol)
        moved = builder.call(function, [builder.bitcast(value, indices.type), indices])
        return builder.bitcast(moved, value.type)
    result = ir.Constant(value.type, ir.Undefined)
    for lane in map(_INDEX, range(value.type.count)):
        picked = builder.extract_element(value, builder.extract_element(indices, lane))
        result = builder.insert_element(result, picked, lane)
    return result


def _packings(module: Any) -> Any:
    """For each mask, the lanes that it has, and then the others."""
    if "packings" not in module.globals:
        row, lanes = ir.VectorType(ir.IntType(8), _GROUP), range(_GROUP)
        rows = [row(sorted(lanes, key=lambda k: ~mask >> k & 1)) for mask in range(2**_GROUP)]
        cgutils.global_constant(module, "packings", ir.ArrayType(row, len(rows))(rows))
    return module.globals["packings"]

"""Gathering several consecutive elements for each lane, at a fraction of the cost of one by one."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from pfsp_gpu.devices.cpu.lanes import Vector

RUN = 8  # eight 16-bit elements fill the 128 bits within which processors interleave cheaply


@intrinsic
def gather_run(typing: Any, array: Any, offset: Any, indices: Any) -> Any:
    """The vectors `gather(array, offset + k, indices)` for each k below RUN."""
    lanes = indices.count
    result = types.UniTuple(Vector(array.dtype, lanes), RUN)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        first = builder.gep(data, [context.cast(builder, args[1], offset, types.intp)])
        pointer = context.get_value_type(Vector(array.dtype, RUN)).as_pointer()

        def run_of(lane: int) -> Any:
            start = builder.gep(first, [builder.extract_element(args[2], ir.IntType(32)(lane))])
            return builder.load(builder.bitcast(start, pointer), align=1)

        def shuffle(left: Any, right: Any, picks: list[int]) -> Any:
            mask = ir.VectorType(ir.IntType(32), len(picks))(picks)
            return builder.shuffle_vector(left, right, mask)

        if lanes == 1:
            run = run_of(0)
            return context.make_tuple(builder, result, [shuffle(run, run, [k]) for k in range(RUN)])
        assert lanes == 2 * RUN
        rows = [shuffle(run_of(k), run_of(k + RUN), list(range(lanes))) for k in range(RUN)]
        halves = [
            [base + half + k // 2 + k % 2 * lanes for base in (0, RUN) for k in range(RUN)]
            for half in (0, RUN // 2)
        ]
        for _ in range(3):  # three perfect shuffles transpose each 8 × 8 half
            rows = [shuffle(rows[k], rows[k + 4], picks) for k in range(4) for picks in halves]
        return context.make_tuple(builder, result, rows)

    return result(array, offset, indices), emit

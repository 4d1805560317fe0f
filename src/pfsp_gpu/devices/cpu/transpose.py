"""Gathering several consecutive elements for each lane, at a fraction of the cost of one by one."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from pfsp_gpu.devices.cpu.lanes import Vector

RUN = 8  # eight 16-bit elements fill the 128 bits within which processors interleave cheaply
_INDEX = ir.IntType(32)


def _gatherer(run: int) -> Any:
    @intrinsic
    def gather_runs(typing: Any, array: Any, offset: Any, indices: Any) -> Any:
        """The vectors `gather(array, offset + k, indices)` for each k below `run`."""
        lanes = indices.count
        result = types.UniTuple(Vector(array.dtype, lanes), run)

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            data = context.make_array(array)(context, builder, args[0]).data
            first = builder.gep(data, [context.cast(builder, args[1], offset, types.intp)])
            pointer = context.get_value_type(Vector(array.dtype, run)).as_pointer()
            numbers = (builder.extract_element(args[2], _INDEX(lane)) for lane in range(lanes))
            starts = (builder.bitcast(builder.gep(first, [each]), pointer) for each in numbers)
            runs = [builder.load(start, align=1) for start in starts]
            return context.make_tuple(builder, result, _transposed(builder, runs))

        return result(array, offset, indices), emit

    return gather_runs


def _transposed(builder: Any, runs: list[Any]) -> list[Any]:
    """There is one run, or a whole number of squares of them."""
    lanes, run = len(runs), runs[0].type.count

    def shuffle(left: Any, right: Any, picks: list[int]) -> Any:
        return builder.shuffle_vector(left, right, ir.VectorType(_INDEX, len(picks))(picks))

    def joined(parts: list[Any]) -> Any:
        if len(parts) == 1:
            return parts[0]
        left, right = joined(parts[: len(parts) // 2]), joined(parts[len(parts) // 2 :])
        return shuffle(left, right, list(range(len(parts) * run)))

    if lanes == 1:
        return [shuffle(runs[0], runs[0], [k]) for k in range(run)]
    rows, half = [joined(runs[k::run]) for k in range(run)], run // 2
    halves = [
        [base + part + k // 2 + k % 2 * lanes for base in range(0, lanes, run) for k in range(run)]
        for part in (0, half)
    ]
    for _ in range(run.bit_length() - 1):  # so many perfect shuffles transpose each square
        rows = [shuffle(rows[k], rows[k + half], picks) for k in range(half) for picks in halves]
    return rows


gather_run, gather_quad = _gatherer(RUN), _gatherer(4)  # the latter for 32-bit elements

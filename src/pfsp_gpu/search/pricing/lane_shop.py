"""A problem as the kernels take it, and what the ends of its jobs cost."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.backends.cpu.general.transpose import RUN
from pfsp_gpu.backends.cpu.jit import inline
from pfsp_gpu.backends.cpu.lanes import convert, gather, vmax, vmin, where
from pfsp_gpu.backends.problem import FINE_BITS, RELEASE, SETUP_COLUMN, WEIGHT, Growth, ShopProblem

Array = NDArray[Any]
Vector = Any


class Tables(NamedTuple):
    """`ShopProblem`, in the narrowest types that give the same results."""

    stages: Array
    durations: Array
    setups: Array
    jobs: Array
    decodings: int  # bit fifo + 2·mirrored is set for each one
    sums: np.dtype[Any]  # the type of `late` and `delay`
    in_runs: bool  # each stage has its own column of setups, and they are padded to whole runs
    widest: int
    early_setups: bool
    has_releases: bool
    never: int  # later than every end
    span_price: float
    late_price: float
    delay_price: float
    cap: int
    guided: bool

    @classmethod
    def of(cls, problem: ShopProblem, *, wide: bool) -> "Tables":
        """16-bit times and runs of setups only pay in `wide` vectors."""
        weights = problem.jobs[WEIGHT]
        narrow = (
            wide
            and max(problem.horizon, weights.max()) < 2**15 - 1
            and (problem.horizon + 1) * int(weights.sum()) < 2**31
        )
        ticks = np.int16 if narrow else problem.jobs.dtype
        setups, stages = problem.setups.astype(ticks, copy=False), len(problem.stages)
        columns = problem.stages[:, SETUP_COLUMN]
        if in_runs := wide and problem.is_line and np.array_equal(columns, range(stages)):
            setups = np.pad(setups, [(0, 0), (0, 0), (0, -stages % RUN)])
        return cls(
            stages=np.ascontiguousarray(problem.stages),
            durations=problem.durations.astype(ticks, copy=False),
            setups=setups,
            jobs=problem.jobs.astype(ticks, copy=False),
            decodings=sum(1 << fifo + 2 * mirrored for fifo, mirrored in problem.decodings),
            sums=np.dtype(np.int32 if narrow else np.float64),
            in_runs=in_runs,
            widest=problem.widest,
            early_setups=problem.early_setups,
            has_releases=bool(problem.jobs[RELEASE].any()),
            never=problem.horizon + 1,
            span_price=problem.span_price,
            late_price=problem.late_price,
            delay_price=problem.delay_price,
            cap=min(problem.cap, problem.horizon + 1),
            guided=problem.guided,
        )


@inline
def setup_indices(shop: Tables, machine: int, last: Vector, job: Vector, mirrored: bool) -> Vector:
    """Where in `setups` the change from `last`, which is −1 on an unused machine, begins."""
    unused = last < 0
    before, after = (job, vmax(last, 0)) if mirrored else (last, job)
    row = vmin(convert(before, np.int32) + shop.widest, len(shop.setups) - 1)
    cell = where(unused, machine, row) * shop.setups.shape[1] + convert(after, np.int32)
    return cell * shop.setups.shape[2]


@inline
def real_time(shop: Tables, growth: Growth | None, ticks: Vector) -> Vector:
    if growth is None:
        return convert(ticks, np.float64)
    coarse = gather(growth.coarse, 0, ticks >> FINE_BITS)
    return coarse * gather(growth.fine, 0, ticks & (2**FINE_BITS - 1))


@inline
def tally(
    shop: Tables,
    growth: Growth | None,
    ended: tuple[Vector, Vector, Vector, Vector],
    late: Vector,
    delay: Vector,
) -> tuple[Vector, Vector]:
    """The sums `late` and `delay`, after one more job has ended."""
    job, end, due, weight = ended
    weights = convert(weight, shop.sums)
    if shop.late_price:
        late += where(end > due, weights, 0)
    if shop.delay_price:
        if growth is None:
            delay += weights * convert(vmin(vmax(end - due, 0), shop.cap), shop.sums)
        else:
            delay += weights * vmax(real_time(shop, growth, end) - gather(growth.due, 0, job), 0)
    return late, delay


@inline
def price(
    shop: Tables, growth: Growth | None, span: Vector, late: Vector, delay: Vector
) -> tuple[Vector, Vector]:
    """A timetable's energy and its value."""
    base = real_time(shop, growth, span) * shop.span_price
    base += convert(late, np.float64) * shop.late_price
    energy = base + convert(delay, np.float64) * shop.delay_price
    return energy, base if shop.guided else energy

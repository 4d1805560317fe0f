"""A shop as vector lanes take it, and what the ends of its jobs cost."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cpu.jit import inline
from pfsp_gpu.devices.cpu.lanes import bits, convert, gather, lowest, vmax, vmin, where
from pfsp_gpu.devices.cpu.transpose import RUN
from pfsp_gpu.search.flat_shop import FINE_BITS, RELEASE, SETUP_COLUMN, WEIGHT, FlatShop, Growth
from pfsp_gpu.search.stops import NO_STOPS, Stops

Array = NDArray[Any]
Vector = Any


class LaneShop(NamedTuple):
    """`FlatShop`, in the narrowest types that give the same results."""

    stages: Array
    durations: Array
    setups: Array
    classes: Array
    jobs: Array
    ties: Array
    free: Array
    stops: Stops | None
    fixed_count: int
    sections: Array
    decodings: int  # bit fifo + 2·mirrored is set for each one
    sums: np.dtype[Any]  # the type of `late` and `delay`
    in_runs: bool  # each stage has its own column of setups, and they are padded to whole runs
    widest: int
    most_tied: int
    early_setups: bool
    has_releases: bool
    never: int  # later than every end
    span_price: float
    late_price: float
    delay_price: float
    cap: int
    value_prices: tuple[float, float, float]

    @classmethod
    def of(cls, flat: FlatShop, *, wide: bool) -> "LaneShop":
        """16-bit times and runs of setups only pay in `wide` vectors."""
        weights = flat.jobs[WEIGHT]
        narrow = (
            wide
            and max(flat.horizon, weights.max()) < 2**15 - 1
            and (flat.horizon + 1) * int(weights.sum()) < 2**31
        )
        ticks = np.int16 if narrow else flat.jobs.dtype
        setups, stages = flat.setups.astype(ticks, copy=False), len(flat.stages)
        columns = flat.stages[:, SETUP_COLUMN]
        if in_runs := wide and flat.is_line and np.array_equal(columns, range(stages)):
            setups = np.pad(setups, [(0, 0), (0, 0), (0, -stages % RUN)])
        return cls(
            stages=np.ascontiguousarray(flat.stages),
            durations=flat.durations.astype(ticks, copy=False),
            setups=setups,
            jobs=flat.jobs.astype(ticks, copy=False),
            classes=flat.classes.astype(ticks),
            ties=flat.ties.astype(ticks),
            free=flat.free.astype(ticks),
            stops=flat.stops and flat.stops._replace(spans=flat.stops.spans.astype(ticks)),
            fixed_count=flat.fixed_count,
            sections=flat.sections,
            decodings=sum(1 << fifo + 2 * mirrored for fifo, mirrored in flat.decodings),
            sums=np.dtype(np.int32 if narrow else np.float64),
            in_runs=in_runs,
            widest=flat.widest,
            most_tied=flat.most_tied,
            early_setups=flat.early_setups,
            has_releases=bool(flat.jobs[RELEASE].any()),
            never=flat.horizon + 1,
            span_price=flat.span_price,
            late_price=flat.late_price,
            delay_price=flat.delay_price,
            cap=min(flat.cap, flat.horizon + 1),
            value_prices=flat.value_prices,
        )


@inline
def setup_indices(
    shop: LaneShop, machine: int, last: Vector, job: Vector, mirrored: bool
) -> Vector:
    """Where in `setups` the change from `last`, which is −1 on an unused machine, begins."""
    unused = last < 0
    before, after = (job, vmax(last, 0)) if mirrored else (last, job)
    if shop.classes.size:
        before = gather(shop.classes, 0, vmax(before, 0))
    row = vmin(convert(before, np.int32) + shop.widest, len(shop.setups) - 1)
    cell = where(unused, machine, row) * shop.setups.shape[1] + convert(after, np.int32)
    return cell * shop.setups.shape[2]


@inline
def finish(stops: Stops | None, stage: int, start: Vector, work: Vector) -> Vector:
    """When work ends that pauses while its stage is off. The lanes are at about the same time, so
    they go through the same few stops together.
    """
    end = start + work
    if stops is None:
        return end
    if stops.firsts[stage, 0] != NO_STOPS:
        stop = stops.firsts[stage, lowest(start) >> stops.shift]
        while bits(end > stops.spans[stop, 0]):
            off, on = stops.spans[stop, 0], stops.spans[stop, 1]
            paused = vmin(vmax(start, off), on)  # from then until `on`
            end, stop = where((end > off) & (work > 0), end - paused + on, end), stop + 1
    return end


@inline
def visit(
    shop: LaneShop, stage: int, free: Vector, arrival: Vector, setup: Vector, duration: Vector
) -> tuple[Vector, Vector]:
    """When a job comes onto a machine, which only tied stages need exactly, and when it ends."""
    if not shop.early_setups:
        duration += setup
    elif shop.setups.size:
        free = finish(shop.stops, stage, free, setup)
    entry = vmax(free, arrival)
    end = finish(shop.stops, stage, entry, duration)
    if len(shop.ties):  # a machine that is off takes in no work
        tick = vmin(duration, 1)
        entry = finish(shop.stops, stage, entry, tick) - tick
    return entry, end


@inline
def real_time(shop: LaneShop, growth: Growth | None, ticks: Vector) -> Vector:
    if growth is None:
        return convert(ticks, np.float64)
    coarse = gather(growth.coarse, 0, ticks >> FINE_BITS)
    return coarse * gather(growth.fine, 0, ticks & (2**FINE_BITS - 1))


@inline
def tally(
    shop: LaneShop,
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
    shop: LaneShop, growth: Growth | None, span: Vector, late: Vector, delay: Vector
) -> tuple[Vector, Vector]:
    """A timetable's energy and its value."""
    terms = real_time(shop, growth, span), convert(late, np.float64), convert(delay, np.float64)
    prices = shop.span_price, shop.late_price, shop.delay_price
    return _total(terms, prices), _total(terms, shop.value_prices)


@inline
def _total(terms: tuple[Vector, Vector, Vector], prices: tuple[float, float, float]) -> Vector:
    return terms[0] * prices[0] + terms[1] * prices[1] + terms[2] * prices[2]

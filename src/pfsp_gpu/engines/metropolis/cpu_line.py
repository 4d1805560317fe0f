"""Evaluating moves on a shop with one machine at each stage, from the heads and tails of the order.

Each position has a row with its job's numbers, so the inner loops are packed max and add, with
no gathers. A row holds the job's release, due date and weight, its time at each stage, and then
its setup at each stage, if the shop has setups.

A move changes the positions from `low` to `high`. The heads before them stay as they are, and
so do the tails after them, which give the makespan without a pass over the rest. With stops, how
long the rest takes depends on when it starts, so there are no tails.
"""

from typing import NamedTuple

import numpy as np

from pfsp_gpu.devices.cpu.jit import inline
from pfsp_gpu.devices.cpu.lanes import aligned_zeros, convert, gather, load, store, vmax, where
from pfsp_gpu.devices.cpu.transpose import RUN, gather_run
from pfsp_gpu.search.flat_shop import BLOCKING, DUE, MAX_WAIT, RELEASE, SETUP_COLUMN, WEIGHT, Growth
from pfsp_gpu.search.pricing.lane_shop import (
    Array,
    LaneShop,
    Vector,
    price,
    setup_indices,
    tally,
    visit,
)
from pfsp_gpu.search.stops import Stops

TIMES = WEIGHT + 1  # the first column of times
HEADS, TAILS = range(2)


class Line(NamedTuple):
    rows: Array  # [2·position + 0 or 1][column]: the row in use, and a spare one
    in_use: Array  # [position]: which row that is
    in_trial: Array  # [position]: which row stands there in the latest trial
    heads: Array  # [position][stage]: when the machine ends all before it; a last row for trials
    sums: Array  # [position][late, delay]: of the jobs before it
    # [position][stage]: the longest path from when the machine ends all before it. A last column
    # has the latest end that a release from this position on forces.
    tails: Array
    valid: Array  # HEADS: the last position with valid heads and sums. TAILS: the first with tails

    @classmethod
    def of(cls, shop: LaneShop, lanes: int) -> "Line":
        jobs, stages, ticks = shop.jobs.shape[1], len(shop.stages), shop.jobs.dtype
        columns = TIMES + stages + (max(stages, shop.setups.shape[2]) if shop.setups.size else 0)
        heads = aligned_zeros((jobs + 2, stages, lanes), ticks)
        heads[0] = shop.free[:, None]
        return cls(
            rows=aligned_zeros((2 * jobs, columns, lanes), ticks),
            in_use=aligned_zeros((jobs,), np.int64),
            in_trial=aligned_zeros((jobs,), np.int64),
            heads=heads,
            sums=aligned_zeros((jobs + 1, 2, lanes), shop.sums),
            tails=aligned_zeros((jobs + 1, stages + 1, lanes), ticks),
            valid=aligned_zeros((2,), np.int64),
        )


@inline
def _write_setups(
    shop: LaneShop, work: Line, row: int, last: Vector, job: Vector, zero: Vector
) -> None:
    stages, indices = len(shop.stages), setup_indices(shop, 0, last, job, False)
    first = (row * work.rows.shape[1] + TIMES + stages) * zero.lanes
    if shop.in_runs:
        for stage in range(0, stages, RUN):
            run = gather_run(shop.setups, stage, indices)
            for k in range(RUN):
                store(work.rows, first + (stage + k) * zero.lanes, run[k])
        return
    for stage in range(stages):
        setup = gather(shop.setups, shop.stages[stage, SETUP_COLUMN], indices)
        store(work.rows, first + stage * zero.lanes, setup)


@inline
def _append(shop: LaneShop, work: Line, row: int, heads: int, to: int, zero: Vector) -> Vector:
    """Write the heads after one more job, and return its end."""
    size = len(shop.stages) * zero.lanes
    first, heads, to = row * work.rows.shape[1] * zero.lanes, heads * size, to * size
    times = first + TIMES * zero.lanes
    end = load(work.rows, first + RELEASE * zero.lanes, zero)
    if not shop.setups.size:
        for at in range(0, size, zero.lanes):
            end = vmax(end, load(work.heads, heads + at, zero)) + load(work.rows, times + at, zero)
            store(work.heads, to + at, end)
        return end
    for at in range(0, size, zero.lanes):
        free, setup = load(work.heads, heads + at, zero), load(work.rows, times + size + at, zero)
        start = vmax(free + setup, end) if shop.early_setups else vmax(free, end) + setup
        end = start + load(work.rows, times + at, zero)
        store(work.heads, to + at, end)
    return end


@inline
def _append_with_stops(
    shop: LaneShop, work: Line, row: int, heads: int, to: int, zero: Vector
) -> Vector:
    """As `_append` and `_tie_heads`. Waits have no limits here, so one pass will do."""
    size = len(shop.stages) * zero.lanes
    first, heads, to = row * work.rows.shape[1] * zero.lanes, heads * size, to * size
    end = load(work.rows, first + RELEASE * zero.lanes, zero)
    for stage in range(len(shop.stages)):
        at, cell = stage * zero.lanes, first + (TIMES + stage) * zero.lanes
        setup = load(work.rows, cell + size, zero) if shop.setups.size else zero
        free, duration = load(work.heads, heads + at, zero), load(work.rows, cell, zero)
        entry, end = visit(shop, stage, free, end, setup, duration)
        store(work.heads, to + at, end)
        if stage and len(shop.ties) and shop.ties[stage - 1, BLOCKING]:
            store(work.heads, to + at - zero.lanes, entry)
    return end


@inline
def _pass(
    shop: LaneShop, stops: Stops | None, work: Line, row: int, heads: int, to: int, zero: Vector
) -> Vector:
    """Send a job down the line. Only a shop with stops has their code compiled."""
    if stops is not None:
        return _append_with_stops(shop, work, row, heads, to, zero)
    end = _append(shop, work, row, heads, to, zero)
    _tie_heads(shop, work, row, to, zero)
    return end


@inline
def _stay(shop: LaneShop, work: Line, row: int, stage: int, zero: Vector) -> Vector:
    """From a job's entry into a stage to its end there."""
    cell = (row * work.rows.shape[1] + TIMES + stage) * zero.lanes
    stay = load(work.rows, cell, zero)
    if shop.setups.size and not shop.early_setups:
        stay += load(work.rows, cell + len(shop.stages) * zero.lanes, zero)
    return stay


@inline
def _tie_heads(shop: LaneShop, work: Line, row: int, heads: int, zero: Vector) -> None:
    """Put off the newest job where it would wait too long, and let it hold what it blocks."""
    entry = zero  # into the next stage
    for stage in range(len(shop.ties) - 1, -1, -1):
        cell = (heads * len(shop.ties) + stage) * zero.lanes
        end = load(work.heads, cell, zero)
        if shop.ties[stage, MAX_WAIT] >= 0:
            end = vmax(end, entry - shop.ties[stage, MAX_WAIT])
        store(work.heads, cell, entry if shop.ties[stage, BLOCKING] else end)
        entry = end - _stay(shop, work, row, stage, zero)


@inline
def _tie_tails(shop: LaneShop, work: Line, row: int, after: int, to: int, zero: Vector) -> None:
    """The same for tails: write the longest paths from the job's ends, from those after it."""
    handed_on = zero  # the longest path from its entry into the stage, by way of earlier ones
    for stage in range(len(shop.ties)):
        tail = load(work.tails, after + stage * zero.lanes, zero)
        from_end = vmax(tail, handed_on - _stay(shop, work, row, stage, zero))
        store(work.tails, to + stage * zero.lanes, from_end)
        handed_on = tail if shop.ties[stage, BLOCKING] else zero
        if shop.ties[stage, MAX_WAIT] >= 0:
            handed_on = vmax(handed_on, from_end - shop.ties[stage, MAX_WAIT])


@inline
def _append_in_twos(
    work: Line, source: Array, first: int, stop: int, heads: int, zero: Vector
) -> None:
    """The trial's heads after an even number of jobs with no setups. The two jobs of a pair do not
    wait for each other's additions, which is what limits a lone chain.
    """
    size, width = work.heads.shape[1] * zero.lanes, work.rows.shape[1] * zero.lanes
    heads, to = heads * size, (len(work.heads) - 1) * size
    for position in range(first, stop, 2):
        one = work.in_trial[position] = work.in_use[source[position]]
        two = work.in_trial[position + 1] = work.in_use[source[position + 1]]
        end = load(work.rows, one * width + RELEASE * zero.lanes, zero)
        later = load(work.rows, two * width + RELEASE * zero.lanes, zero)
        one, two = one * width + TIMES * zero.lanes, two * width + TIMES * zero.lanes
        for at in range(0, size, zero.lanes):
            end = vmax(end, load(work.heads, heads + at, zero)) + load(work.rows, one + at, zero)
            later = vmax(later, end) + load(work.rows, two + at, zero)
            store(work.heads, to + at, later)
        heads = to


@inline
def _prepend(shop: LaneShop, work: Line, position: int, zero: Vector) -> None:
    """Write a position's tails, from those of the next."""
    size = len(shop.stages) * zero.lanes
    first = work.in_use[position] * work.rows.shape[1] * zero.lanes
    times, to = first + TIMES * zero.lanes, position * (size + zero.lanes)
    after, rest = to + size + zero.lanes, zero  # rest: the longest path from the job's arrival
    _tie_tails(shop, work, work.in_use[position], after, to, zero)
    onward = to if len(shop.ties) else after
    for at in range(size - zero.lanes, -1, -zero.lanes):
        rest = vmax(rest, load(work.tails, onward + at, zero)) + load(work.rows, times + at, zero)
        tail = rest
        if shop.setups.size:
            tail += load(work.rows, times + size + at, zero)
            rest = rest if shop.early_setups else tail
        store(work.tails, to + at, tail)
    forced = rest + load(work.rows, first + RELEASE * zero.lanes, zero)
    store(work.tails, to + size, vmax(forced, load(work.tails, after + size, zero)))


@inline
def _ended(work: Line, row: int, job: Vector, end: Vector) -> tuple[Vector, Vector, Vector, Vector]:
    first = row * work.rows.shape[1]
    due = load(work.rows, (first + DUE) * end.lanes, end)
    return job, end, due, load(work.rows, (first + WEIGHT) * end.lanes, end)


@inline
def begin(shop: LaneShop, work: Line, order: Array, zero: Vector) -> None:
    jobs, columns, last = len(order), work.rows.shape[1], zero - 1
    for position in range(jobs):
        job, row = load(order, position * zero.lanes, zero), 2 * position
        for column in range(TIMES + len(shop.stages)):
            table, line = (
                (shop.jobs, column) if column < TIMES else (shop.durations, column - TIMES)
            )
            store(work.rows, (row * columns + column) * zero.lanes, gather(table, line * jobs, job))
        if shop.setups.size:
            _write_setups(shop, work, row, last, job, zero)
        work.in_use[position], last = row, job
    work.valid[HEADS], work.valid[TAILS] = 0, jobs


@inline
def _stop(shop: LaneShop, work: Line, high: int) -> int:
    """The first position whose row a move leaves alone. The job after it has a new setup."""
    return min(high + 2, len(work.in_use)) if shop.setups.size else high + 1


@inline
def _trial_row(
    shop: LaneShop, work: Line, order: Array, source: Array, position: int, zero: Vector
) -> int:
    """The moved job's own row, or the spare one if it needs other setups."""
    origin = source[position]
    row, before = work.in_use[origin], source[position - 1] if position else -1
    if not shop.setups.size or before == origin - 1:
        return int(row)
    spare, size = work.in_use[position] ^ 1, work.rows.shape[1] * zero.lanes
    for at in range(0, (TIMES + len(shop.stages)) * zero.lanes, zero.lanes):
        store(work.rows, spare * size + at, load(work.rows, row * size + at, zero))
    last = load(order, before * zero.lanes, zero) if position else zero - 1
    _write_setups(shop, work, spare, last, load(order, origin * zero.lanes, zero), zero)
    return int(spare)


@inline
def evaluate(
    shop: LaneShop,
    growth: Growth | None,
    work: Line,
    order: Array,
    source: Array,
    window: tuple[int, int],
    zero: Vector,
) -> tuple[Vector, Vector]:
    """The energy and the value of `order[source]`, which differs only within the window."""
    jobs, size = len(order), len(shop.stages) * zero.lanes
    low, stop = window[0], _stop(shop, work, window[1])
    by_job = shop.late_price != 0 or shop.delay_price != 0 or shop.stops is not None
    heads, span, sum_zero = min(low, work.valid[HEADS]), zero, convert(zero, shop.sums)
    late = load(work.sums, 2 * heads * zero.lanes, sum_zero)
    delay = load(work.sums, (2 * heads + 1) * zero.lanes, sum_zero)
    paired = 0 if by_job or shop.setups.size or len(shop.ties) else (stop - low) // 2 * 2
    for position in range(heads, jobs if by_job else stop - paired):
        row, to = work.in_use[position], position + 1 if position < low else jobs + 1
        if low <= position < stop:
            row = work.in_trial[position] = _trial_row(shop, work, order, source, position, zero)
        span, heads = _pass(shop, shop.stops, work, row, heads, to, zero), to
        if by_job:
            job = load(order, source[position] * zero.lanes, zero)
            late, delay = tally(shop, growth, _ended(work, row, job, span), late, delay)
            if position < low:
                store(work.sums, 2 * to * zero.lanes, late)
                store(work.sums, (2 * to + 1) * zero.lanes, delay)
    work.valid[HEADS] = max(low, work.valid[HEADS])
    if paired:
        _append_in_twos(work, source, stop - paired, stop, heads, zero)
        heads = jobs + 1
    if not by_job:
        for position in range(work.valid[TAILS] - 1, stop - 1, -1):
            _prepend(shop, work, position, zero)
        work.valid[TAILS] = min(stop, work.valid[TAILS])
        tails = stop * (size + zero.lanes)
        span = load(work.tails, tails + size, zero)
        for at in range(0, size, zero.lanes):
            path = load(work.heads, heads * size + at, zero) + load(work.tails, tails + at, zero)
            span = vmax(span, path)
    return price(shop, growth, span, late, delay)


@inline
def accept(shop: LaneShop, work: Line, window: tuple[int, int], mask: Vector, zero: Vector) -> None:
    """Keep the latest trial in these lanes."""
    low, stop, size = window[0], _stop(shop, work, window[1]), work.rows.shape[1] * zero.lanes
    for position in range(low, stop):
        old, new = work.in_use[position], work.in_trial[position]
        for at in range(0, size if new != old else 0, zero.lanes):
            kept = load(work.rows, old * size + at, zero)
            cell = where(mask, load(work.rows, new * size + at, zero), kept)
            store(work.rows, (old ^ 1) * size + at, cell)
    for position in range(low, stop):
        work.in_use[position] ^= work.in_trial[position] != work.in_use[position]
    work.valid[HEADS], work.valid[TAILS] = low, max(stop, work.valid[TAILS])

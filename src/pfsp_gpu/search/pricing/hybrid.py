"""Evaluating an order on any shop, from scratch, by the rules of `model.decoder`."""

from typing import NamedTuple

import numpy as np

from pfsp_gpu.devices.cpu.jit import inline
from pfsp_gpu.devices.cpu.lanes import (
    aligned_zeros,
    bits,
    convert,
    gather,
    load,
    store,
    vmax,
    vmin,
    where,
)
from pfsp_gpu.search.flat_shop import (
    BLOCKING,
    DUE,
    FIRST_ROW,
    MACHINES,
    MAX_WAIT,
    RELEASE,
    ROW_STEP,
    SETUP_COLUMN,
    WEIGHT,
    Growth,
)
from pfsp_gpu.search.pricing.lane_shop import (
    Array,
    LaneShop,
    Vector,
    price,
    setup_indices,
    tally,
    visit,
)


class Hybrid(NamedTuple):
    queue: Array  # [position]: the jobs, in the sequence in which a stage takes them
    ready: Array  # [position]: when each left the stage before
    free: Array  # [machine of a section]: when it ends its work so far
    last: Array  # [machine of a section]: its latest job, or −1
    passage: (
        Array  # [stage][3]: the latest job's machine, its end, and how long it stays until then
    )

    @classmethod
    def of(cls, shop: LaneShop, lanes: int) -> "Hybrid":
        lengths = 2 * [shop.jobs.shape[1]] + 2 * [shop.most_tied] + [3 * len(shop.ties)]
        return cls(*(aligned_zeros((length, lanes), shop.jobs.dtype) for length in lengths))


@inline
def _sort_by_arrival(work: Hybrid, size: int, zero: Vector) -> None:
    """A stable insertion sort, which goes on for as long as any lane has a job to move."""
    for newest in range(zero.lanes, size, zero.lanes):
        at, job, ready = newest, load(work.queue, newest, zero), load(work.ready, newest, zero)
        held_job, held_ready = job, ready
        while at:
            before = load(work.ready, at - zero.lanes, zero)
            passes = before > ready
            if not bits(passes):
                break
            other = load(work.queue, at - zero.lanes, zero)
            store(work.queue, at, where(passes, other, held_job))
            store(work.ready, at, where(passes, before, held_ready))
            held_job, held_ready = where(passes, job, other), where(passes, ready, before)
            at -= zero.lanes
        store(work.queue, at, held_job)
        store(work.ready, at, held_ready)


@inline
def _choose(
    shop: LaneShop,
    work: Hybrid,
    stage: int,
    first: int,
    job: Vector,
    arrival: Vector,
    mirrored: bool,
) -> tuple[Vector, Vector, Vector]:
    """The machine where a job ends first, or else the one that is free last; the end; its stay.

    The stage's machines begin at `first` in the workspace.
    """
    jobs, zero = shop.jobs.shape[1], job & 0
    first_row, unrelated = shop.stages[stage, FIRST_ROW], shop.stages[stage, ROW_STEP]
    best, best_free, best_end, best_stay, duration = zero, zero, zero + shop.never, zero, zero
    for machine in range(shop.stages[stage, MACHINES]):
        if unrelated or not machine:
            duration = gather(shop.durations, (first_row + machine) * jobs, job)
        free = load(work.free, (first + machine) * zero.lanes, zero)
        setup = zero
        if shop.setups.size:
            last = load(work.last, (first + machine) * zero.lanes, zero)
            indices = setup_indices(shop, machine, last, job, mirrored)
            setup = gather(shop.setups, shop.stages[stage, SETUP_COLUMN], indices)
        entry, end = visit(shop, stage, free, arrival, setup, duration)
        end, stay = where(duration < 0, shop.never, end), end - entry
        better = (end < best_end) | ((end == best_end) & (free > best_free))
        best, best_free = where(better, machine, best), where(better, free, best_free)
        best_end, best_stay = vmin(end, best_end), where(better, stay, best_stay)
    return best, best_end, best_stay


@inline
def _clear(shop: LaneShop, work: Hybrid, begin: int, stop: int, zero: Vector) -> None:
    cell = 0
    for stage in range(begin, stop):
        for _ in range(shop.stages[stage, MACHINES]):
            store(work.free, cell, zero + shop.free[stage])
            store(work.last, cell, zero - 1)
            cell += zero.lanes


@inline
def _occupy(
    shop: LaneShop, work: Hybrid, stage: int, first: int, job: Vector, best: Vector, until: Vector
) -> None:
    for machine in range(shop.stages[stage, MACHINES]):
        cell, chosen = (first + machine) * job.lanes, best == machine
        store(work.free, cell, where(chosen, until, load(work.free, cell, job)))
        if shop.setups.size:
            store(work.last, cell, where(chosen, job, load(work.last, cell, job)))


@inline
def _run_stage(
    shop: LaneShop, work: Hybrid, stage: int, size: int, mirrored: bool, zero: Vector
) -> None:
    _clear(shop, work, stage, stage + 1, zero)
    for at in range(0, size, zero.lanes):
        job, arrival = load(work.queue, at, zero), load(work.ready, at, zero)
        machine, end, _ = _choose(shop, work, stage, 0, job, arrival, mirrored)
        store(work.ready, at, end)
        _occupy(shop, work, stage, 0, job, machine, end)


@inline
def _run_tied(shop: LaneShop, work: Hybrid, begin: int, stop: int, size: int, zero: Vector) -> None:
    """Each job passes all these stages, and is then put off where it would wait too long."""
    _clear(shop, work, begin, stop, zero)
    for at in range(0, size, zero.lanes):
        job, moment, first = load(work.queue, at, zero), load(work.ready, at, zero), 0
        for stage in range(begin, stop):
            chosen = _choose(shop, work, stage, first, job, moment, False)
            for k in range(3):
                store(work.passage, (3 * stage + k) * zero.lanes, chosen[k])
            moment, first = chosen[1], first + shop.stages[stage, MACHINES]
        store(work.ready, at, moment)
        for stage in range(stop - 1, begin - 1, -1):  # `moment` is the entry into the next stage
            cell, first = 3 * stage * zero.lanes, first - shop.stages[stage, MACHINES]
            end = load(work.passage, cell + zero.lanes, zero)
            if shop.ties[stage, MAX_WAIT] >= 0:
                end = vmax(end, moment - shop.ties[stage, MAX_WAIT])
            until = moment if shop.ties[stage, BLOCKING] else end
            _occupy(shop, work, stage, first, job, load(work.passage, cell, zero), until)
            moment = end - load(work.passage, cell + 2 * zero.lanes, zero)


@inline
def evaluate(
    shop: LaneShop, growth: Growth | None, work: Hybrid, order: Array, source: Array, zero: Vector
) -> tuple[Vector, Vector]:
    """The energy and the value of the jobs `order[source]`, which need not be all of them.

    A mirror shows the makespan alone, so it borrows `late` and `delay` from the decoding before.
    """
    jobs, stages, fixed = shop.jobs.shape[1], len(shop.stages), shop.fixed_count
    size = (fixed + len(source)) * zero.lanes
    late = delay = convert(zero, shop.sums)
    energy = value = convert(zero, np.float64) + np.inf
    for decoding in range(4):
        if not shop.decodings >> decoding & 1:
            continue
        fifo, mirrored = decoding % 2 == 1, decoding >= 2
        for position in range(fixed + len(source)):
            at = size - (position + 1) * zero.lanes if mirrored else position * zero.lanes
            if position < fixed:
                job = zero + (jobs - fixed + position)
            else:
                job = load(order, source[position - fixed] * zero.lanes, zero)
            release = gather(shop.jobs, RELEASE * jobs, job) if shop.has_releases else zero
            store(work.queue, at, job)
            store(work.ready, at, release)
        for section in range(len(shop.sections) - 1):
            index, stop = shop.sections[section], shop.sections[section + 1]
            if fifo and index:
                _sort_by_arrival(work, size, zero)
            if stop > index + 1:
                _run_tied(shop, work, index, stop, size, zero)
            else:
                stage = stages - 1 - index if mirrored else index
                _run_stage(shop, work, stage, size, mirrored, zero)
        span = zero
        if not mirrored:
            late = delay = convert(zero, shop.sums)
        for at in range(0, size, zero.lanes):
            job, end = load(work.queue, at, zero), load(work.ready, at, zero)
            span = vmax(span, end)
            if (shop.late_price or shop.delay_price) and not mirrored:
                due = gather(shop.jobs, DUE * jobs, job)
                ended = job, end, due, gather(shop.jobs, WEIGHT * jobs, job)
                late, delay = tally(shop, growth, ended, late, delay)
        own_energy, own_value = price(shop, growth, span, late, delay)
        energy, value = vmin(energy, own_energy), vmin(value, own_value)
    return energy, value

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
    DUE,
    FIRST_ROW,
    MACHINES,
    RELEASE,
    ROW_STEP,
    SETUP_COLUMN,
    WEIGHT,
    Growth,
)
from pfsp_gpu.search.pricing.lane_shop import Array, LaneShop, Vector, price, setup_indices, tally


class Hybrid(NamedTuple):
    queue: Array  # [position]: the jobs, in the sequence in which a stage takes them
    ready: Array  # [position]: when each left the stage before
    free: Array  # [machine]: when it ends its work so far
    last: Array  # [machine]: its latest job, or −1

    @classmethod
    def of(cls, shop: LaneShop, lanes: int) -> "Hybrid":
        lengths = 2 * [shop.jobs.shape[1]] + 2 * [shop.widest]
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
def _run_stage(
    shop: LaneShop, work: Hybrid, stage: int, size: int, mirrored: bool, zero: Vector
) -> None:
    """Give each job to the machine where it ends first, or else to the one that is free last."""
    jobs, machines = shop.jobs.shape[1], shop.stages[stage, MACHINES]
    first_row, unrelated = shop.stages[stage, FIRST_ROW], shop.stages[stage, ROW_STEP]
    for machine in range(machines):
        store(work.free, machine * zero.lanes, zero)
        store(work.last, machine * zero.lanes, zero - 1)
    for at in range(0, size, zero.lanes):
        job, arrival = load(work.queue, at, zero), load(work.ready, at, zero)
        best, best_free, best_end, duration = zero, zero, zero + shop.never, zero
        for machine in range(machines):
            if unrelated or not machine:
                duration = gather(shop.durations, (first_row + machine) * jobs, job)
            free = load(work.free, machine * zero.lanes, zero)
            start = vmax(free, arrival)
            if shop.setups.size:
                last = load(work.last, machine * zero.lanes, zero)
                indices = setup_indices(shop, machine, last, job, mirrored)
                setup = gather(shop.setups, shop.stages[stage, SETUP_COLUMN], indices)
                start = vmax(free + setup, arrival) if shop.early_setups else start + setup
            end = where(duration < 0, shop.never, start + duration)
            better = (end < best_end) | ((end == best_end) & (free > best_free))
            best, best_free = where(better, machine, best), where(better, free, best_free)
            best_end = vmin(end, best_end)
        store(work.ready, at, best_end)
        for machine in range(machines):
            cell, chosen = machine * zero.lanes, best == machine
            store(work.free, cell, where(chosen, best_end, load(work.free, cell, zero)))
            if shop.setups.size:
                store(work.last, cell, where(chosen, job, load(work.last, cell, zero)))


@inline
def evaluate(
    shop: LaneShop, growth: Growth | None, work: Hybrid, order: Array, source: Array, zero: Vector
) -> tuple[Vector, Vector]:
    """The energy and the value of the jobs `order[source]`, which need not be all of them."""
    jobs, stages, size = shop.jobs.shape[1], len(shop.stages), len(source) * zero.lanes
    energy = value = convert(zero, np.float64) + np.inf
    for decoding in range(4):
        if not shop.decodings >> decoding & 1:
            continue
        fifo, mirrored = decoding % 2 == 1, decoding >= 2
        for position in range(len(source)):
            at = size - (position + 1) * zero.lanes if mirrored else position * zero.lanes
            job = load(order, source[position] * zero.lanes, zero)
            release = gather(shop.jobs, RELEASE * jobs, job) if shop.has_releases else zero
            store(work.queue, at, job)
            store(work.ready, at, release)
        for index in range(stages):
            if fifo and index:
                _sort_by_arrival(work, size, zero)
            _run_stage(shop, work, stages - 1 - index if mirrored else index, size, mirrored, zero)
        span = zero
        late = delay = convert(zero, shop.sums)
        for at in range(0, size, zero.lanes):
            job, end = load(work.queue, at, zero), load(work.ready, at, zero)
            span = vmax(span, end)
            if shop.late_price or shop.delay_price:
                due = gather(shop.jobs, DUE * jobs, job)
                ended = job, end, due, gather(shop.jobs, WEIGHT * jobs, job)
                late, delay = tally(shop, growth, ended, late, delay)
        own_energy, own_value = price(shop, growth, span, late, delay)
        energy, value = vmin(energy, own_energy), vmin(value, own_value)
    return energy, value

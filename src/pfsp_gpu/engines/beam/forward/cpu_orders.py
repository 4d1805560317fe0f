"""Whole orders and pairs of jobs, a lane for each."""

import numpy as np

from pfsp_gpu.devices.cpu.jit import kernel
from pfsp_gpu.devices.cpu.lanes import (
    aligned_zeros,
    convert,
    gather,
    lane_numbers,
    load,
    native,
    store,
    vmin,
)
from pfsp_gpu.engines.beam.cpu_layers import LANES, MOST_AT_ONCE, Array
from pfsp_gpu.engines.beam.forward.cpu_line import SPARE, TIMES, append, open_front, setups_after
from pfsp_gpu.engines.beam.forward.task import Tables
from pfsp_gpu.engines.beam.task import QUAD


def values(tables: Tables, span_price: float, orders: Array) -> Array:
    found = np.empty(len(orders) + LANES)
    front = np.empty((tables.times.shape[1], LANES), np.float32)
    _fill_values(tables, span_price, orders, _fetched(tables), front, found)
    return found[: len(orders)]


def losses(tables: Tables, order: Array) -> Array:
    """[job][next job]: the time that the machines lose on average, after that much of an order."""
    jobs, front = len(tables.job_table), np.empty((tables.times.shape[1], LANES), np.float32)
    found, unreleased = np.empty((jobs, jobs + LANES), np.float32), np.zeros_like(tables.job_table)
    _fill_losses(tables._replace(job_table=unreleased), order, _fetched(tables), front, found)
    return found[:, :jobs]


def _fetched(tables: Tables) -> Array:
    return aligned_zeros((MOST_AT_ONCE, tables.times.shape[1] + QUAD, LANES), np.float32)


@kernel
def _fill_values(
    tables: Tables, span_price: float, orders: Array, fetched: Array, front: Array, found: Array
) -> None:
    zero = native(front)
    for first in range(0, len(orders), LANES):
        rows = vmin(lane_numbers(zero) + first, len(orders) - 1) * orders.shape[1]
        lasts, value = rows & 0, convert(zero, found)
        open_front(tables, front)
        for position in range(orders.shape[1]):
            jobs = convert(gather(orders, position, rows), tables.setup_columns)
            value += convert(append(tables, fetched, jobs, lasts, front, front), found)
            lasts = setups_after(tables, jobs)
        span = convert(load(front, front.size - LANES, zero), found)
        store(found, first, value + span * span_price)


@kernel
def _fill_losses(tables: Tables, order: Array, fetched: Array, front: Array, found: Array) -> None:
    zero, none = native(front), native(tables.setup_columns)
    lasts = none
    open_front(tables, front)
    for job in order:
        append(tables, fetched, none + job, lasts, front, front)
        lasts = setups_after(tables, none + job)
        for first in range(0, len(found), LANES):
            following, lost = vmin(lane_numbers(zero) + first, len(found) - 1), zero
            append(tables, fetched, following, lasts, front, fetched[SPARE])
            for at in range(0, front.size, LANES):
                gained = load(fetched[SPARE], at, zero) - load(front, at, zero)
                lost += gained - load(fetched[TIMES], at, zero)
            store(found[job], first, lost * (1 / len(front)))

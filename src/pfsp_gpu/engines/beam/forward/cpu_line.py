"""Adding a job to a vector of fronts, [machine][lane], by the rules of `model.decoder`."""

import numpy as np

from pfsp_gpu.devices.cpu.fused import multiply_add
from pfsp_gpu.devices.cpu.jit import inline
from pfsp_gpu.devices.cpu.lanes import gather, load, native, store, vmax, vmin, where
from pfsp_gpu.devices.cpu.transpose import gather_quad
from pfsp_gpu.engines.beam.cpu_layers import LANES, Array, Vector, fetch
from pfsp_gpu.engines.beam.forward.task import DELAY_PRICE, DUE, LATE_PRICE, RELEASE, Tables
from pfsp_gpu.search.flat_shop import BLOCKING, MAX_WAIT

TIMES, SETUPS, STAYS, SPARE = range(4)  # what `append` uses the workspace's `fetched` for


@inline
def setups_after(tables: Tables, jobs: Vector) -> Vector:
    """Where the setups after these jobs begin. Before the first job, that is 0."""
    if not tables.setup_width:
        return jobs & 0
    return gather(tables.setup_starts, 0, vmin(jobs + 1, len(tables.job_table)))


@inline
def open_front(tables: Tables, front: Array) -> None:
    for k in range(len(front)):
        store(front, k * LANES, native(front) + tables.free[k])


@inline
def cost_of(end: Vector, due: Vector, delay_price: Vector, late_price: Vector) -> Vector:
    late = end - due
    return where(late > 0, multiply_add(late, delay_price, late_price), 0)


@inline
def append(
    tables: Tables, fetched: Array, jobs: Vector, lasts: Vector, before: Array, after: Array
) -> Vector:
    """Write the fronts after these jobs, perhaps over those before, and return the jobs' costs.

    `lasts` are `setups_after` the jobs before. The times stay in `fetched[TIMES]`.
    """
    machines, zero = tables.times.shape[1], native(before)
    fetch(tables.times, 0, jobs * machines, machines, fetched[TIMES])
    fetch(tables.setups, 0, lasts + jobs * tables.setup_width, tables.setup_width, fetched[SETUPS])
    terms = gather_quad(tables.job_table, 0, jobs * 4)
    end, stay = terms[RELEASE], zero
    for k in range(machines):
        free, stay = load(before, k * LANES, zero), load(fetched[TIMES], k * LANES, zero)
        if tables.setup_width:
            setup = load(fetched[SETUPS], tables.setup_columns[k] * LANES, zero)
            free, stay = (free + setup, stay) if tables.early_setups else (free, stay + setup)
        end = vmax(end, free) + stay
        store(after, k * LANES, end)
        store(fetched[STAYS], k * LANES, stay)

    entry = end - stay  # into the machine after k
    for k in range(len(tables.ties) - 2, -1, -1):
        own = load(after, k * LANES, zero)
        if tables.ties[k, MAX_WAIT] >= 0:
            own = vmax(own, entry - tables.ties[k, MAX_WAIT])
        store(after, k * LANES, entry if tables.ties[k, BLOCKING] else own)
        entry = own - load(fetched[STAYS], k * LANES, zero)
    return cost_of(end, terms[DUE], terms[DELAY_PRICE], terms[LATE_PRICE])


@inline
def prepend(tables: Tables, previous: int, job: int, tails: Array, stays: Array) -> None:
    """Turn the tails after a job into those before it. A tail is the longest path to the last end
    from when a machine is free. Each pass of `append` is gone through backwards.
    """
    machines, ties, width = len(tails), tables.ties, tables.setup_width
    row = tables.setup_starts[previous + 1] + job * width
    handed_on = np.float32(0)  # the longest path from the entry into k, by way of earlier machines
    for k in range(machines):
        stays[k] = tables.times[job, k]
        if width and not tables.early_setups:
            stays[k] += tables.setups[row + tables.setup_columns[k]]
        after, tails[k] = tails[k], max(tails[k] + stays[k], handed_on)
        handed_on = after if len(ties) and ties[k, BLOCKING] else np.float32(0)
        if len(ties) and ties[k, MAX_WAIT] >= 0:
            handed_on = max(handed_on, tails[k] - stays[k] - ties[k, MAX_WAIT])
    rest = np.float32(0)
    for k in range(machines - 1, -1, -1):
        rest = tails[k] = max(tails[k], rest + stays[k])
        if width and tables.early_setups:
            tails[k] += tables.setups[row + tables.setup_columns[k]]

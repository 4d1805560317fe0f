"""How a forward beam values a block of nodes, and their children.

A front's *level* says how far it has come. It is a blend of the machines' weighted mean, and of a
soft maximum over

    front[i] + load · (the work left for machine i, less that of the mean machine) + offset[i]

which stands for the longest path that leaves by machine i. Children are priced from its gradient.

A block of nodes is [row][lane]. With m machines, m rows hold the front, m the work that is left,
and the last the cost so far.
"""

from typing import Any, NamedTuple

import numpy as np

from pfsp_gpu.devices.cpu.fused import multiply_add
from pfsp_gpu.devices.cpu.jit import inline
from pfsp_gpu.devices.cpu.lanes import (
    float_bits,
    from_bits,
    load,
    native,
    square_root,
    store,
    vmax,
)
from pfsp_gpu.engines.beam.cpu_layers import LANES, TERMS, Array, Vector, Workspace, fetch
from pfsp_gpu.engines.beam.forward.cpu_line import SPARE, TIMES, append, cost_of
from pfsp_gpu.engines.beam.forward.task import DELAY_PRICE, DUE, LATE_PRICE, RELEASE, Tables
from pfsp_gpu.search.flat_shop import BLOCKING

AT_ONCE = 4  # jobs that are priced together


class Level(NamedTuple):
    """A forecast at one depth."""

    soft: np.float32  # the urgency that goes to the soft maximum
    plain: np.float32  # and to the mean
    softness: np.float32
    load: np.float32
    steepness: np.float32  # a factor on the offsets
    bond: np.float32
    offsets: Array
    shares: Array


@inline
def linearise(tables: Tables, nodes: Array, level: Level, terms: Array) -> Vector:
    """Make a child's level base + Σ (rate·front + relief·time) over the machines, and return base.

    Leaves (front, rate, relief) in `terms` for each machine. On a direct line, they are for the
    child's starts, and not for its front.
    """
    machines, zero = len(level.offsets), native(terms)
    top, work = zero, zero
    for k in range(machines):
        front, left = load(nodes, k * LANES, zero), load(nodes, (machines + k) * LANES, zero)
        path = multiply_add(left, level.load, front + level.offsets[k] * level.steepness)
        top, work = vmax(top, path), work + left
        store(terms, TERMS * LANES * k, front)
        store(terms, TERMS * LANES * k + LANES, path)

    # The soft maximum is a 16-norm, whose powers stand in for exponentials.
    total, span = zero, level.softness * np.float32(16)
    for at in range(LANES, TERMS * LANES * machines, TERMS * LANES):
        near = vmax(multiply_add(load(terms, at, zero) - top, np.float32(1) / span, 1), 1 / 8)
        fourth = (near * near) * (near * near)
        weight = (fourth * fourth) * (fourth * fourth)
        total += weight
        store(terms, at, weight)
    root = square_root(square_root(square_root(square_root(total))))
    even = np.float32(1) / np.float32(machines)
    base = multiply_add(work, -level.load * even, multiply_add(root - 1, span, top)) * level.soft

    scale, spent, held = (zero + level.soft) / total, zero, zero
    for k in range(machines):
        at = TERMS * LANES * k
        soft = load(terms, at + LANES, zero) * scale
        spent = multiply_add(soft, load(terms, at, zero), spent)
        rate = soft + level.plain * level.shares[k]
        relief = (soft - level.soft * even) * -level.load
        if tables.is_direct:  # a machine is free when the job ends there, or starts at the next
            if len(tables.ties) and tables.ties[k, BLOCKING]:
                rate, held = held, rate
            else:
                rate, relief, held = rate + held, relief + rate, zero
        store(terms, at + LANES, rate)
        store(terms, at + 2 * LANES, relief)
    return base - spent


@inline
def price(tables: Tables, room: Workspace, nodes: Array, lasts: Vector, at: int) -> Any:
    """What AT_ONCE listed jobs add to the base, with their own costs."""
    jobs, width = room.listed[1], tables.setup_width
    if not tables.is_direct:
        return (
            _price_by_front(tables, room, nodes, lasts, jobs[at]),
            _price_by_front(tables, room, nodes, lasts, jobs[at + 1]),
            _price_by_front(tables, room, nodes, lasts, jobs[at + 2]),
            _price_by_front(tables, room, nodes, lasts, jobs[at + 3]),
        )
    if not width:
        return _price_by_starts(tables, jobs, at, room.terms, None)
    for k in range(AT_ONCE):
        fetch(tables.setups, jobs[at + k] * width, lasts, width, room.fetched[k])
    return _price_by_starts(tables, jobs, at, room.terms, room.fetched)


@inline
def _price_by_front(
    tables: Tables, room: Workspace, nodes: Array, lasts: Vector, job: int
) -> Vector:
    zero, front = native(nodes), room.fetched[SPARE]
    cost = append(tables, room.fetched, (lasts & 0) + job, lasts, nodes, front)
    paid = relieved = zero
    for k in range(tables.times.shape[1]):
        at, time = TERMS * LANES * k, load(room.fetched[TIMES], k * LANES, zero)
        paid = multiply_add(load(room.terms, at + LANES, zero), load(front, k * LANES, zero), paid)
        relieved = multiply_add(load(room.terms, at + 2 * LANES, zero), time, relieved)
    return paid + relieved + cost


@inline
def _price_by_starts(
    tables: Tables, jobs: Array, at: int, terms: Array, setups: Array | None
) -> Any:
    zero, times = native(terms), tables.times
    a, b, c, d = jobs[at], jobs[at + 1], jobs[at + 2], jobs[at + 3]
    one = zero + tables.job_table[a, RELEASE], zero, zero
    two = zero + tables.job_table[b, RELEASE], zero, zero
    three = zero + tables.job_table[c, RELEASE], zero, zero
    four = zero + tables.job_table[d, RELEASE], zero, zero
    for k in range(times.shape[1]):
        cell, column = TERMS * LANES * k, tables.setup_columns[k] * LANES
        machine = (
            load(terms, cell, zero),
            load(terms, cell + LANES, zero),
            load(terms, cell + 2 * LANES, zero),
        )
        one = _pass(one, times[a, k], machine, setups, 0, column)
        two = _pass(two, times[b, k], machine, setups, 1, column)
        three = _pass(three, times[c, k], machine, setups, 2, column)
        four = _pass(four, times[d, k], machine, setups, 3, column)
    return _sum(tables, a, one), _sum(tables, b, two), _sum(tables, c, three), _sum(tables, d, four)


@inline
def _pass(
    child: Any, time: np.float32, machine: Any, setups: Array | None, slot: int, column: int
) -> tuple[Vector, Vector, Vector]:
    (end, paid, relieved), (free, rate, relief) = child, machine
    if setups is not None:
        free = free + load(setups[slot], column, free)
    # Times are never negative, so units that would be idle can compare them as integers.
    start = from_bits(vmax(float_bits(end), float_bits(free)))
    return start + time, multiply_add(rate, start, paid), multiply_add(relief, time, relieved)


@inline
def _sum(tables: Tables, job: int, child: Any) -> Vector:
    (end, paid, relieved), terms = child, tables.job_table[job]
    return paid + relieved + cost_of(end, terms[DUE], terms[DELAY_PRICE], terms[LATE_PRICE])


@inline
def extend(tables: Tables, fetched: Array, nodes: Array, jobs: Vector, lasts: Vector) -> None:
    """Add a job to each node."""
    size, zero = tables.times.shape[1] * LANES, native(nodes)
    cost = append(tables, fetched, jobs, lasts, nodes, nodes)
    for at in range(0, size, LANES):
        store(nodes, size + at, load(nodes, size + at, zero) - load(fetched[TIMES], at, zero))
    store(nodes, 2 * size, load(nodes, 2 * size, zero) + cost)

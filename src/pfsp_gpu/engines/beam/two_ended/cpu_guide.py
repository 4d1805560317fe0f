"""How a beam values a vector of nodes at once, and their children.

A node's makespan will be the longest path that leaves its prefix on some machine, crosses the jobs
in between, and joins its suffix on the same or a later machine. The guide estimates each path as

    head[i] + (load[i] + load[k]) / 2 + crossing(i..k) + tail[k]

and takes a soft maximum over all i ≤ k in one pass. The children are priced from its gradient.

The suffix is a prefix of the shop in reverse. So the side that gets a job is called the *front*,
the other is the *back*, and machines are taken as the front meets them.

A block of nodes is [row][lane]. With m machines, m rows hold the prefix's heads, m the suffix's
tails and m the load left. The last two hold the weighted idle time and the rewards so far.

Setups count as idle time. Those of the jobs that are to be added are given as [job][machine][lane],
or else as None, and then no code for them is compiled.
"""

from typing import Any, NamedTuple

import numpy as np

from pfsp_gpu.devices.cpu.fused import multiply_add
from pfsp_gpu.devices.cpu.jit import inline
from pfsp_gpu.devices.cpu.lanes import (
    float_bits,
    gather,
    load,
    native,
    store,
    vmax,
    vmin,
    where,
)
from pfsp_gpu.engines.beam.cpu_layers import LANES, TERMS, Array, Vector
from pfsp_gpu.engines.beam.task import FAR

AT_ONCE = 3  # jobs that are priced together
_ALL_ONES = np.int32(-1).view(np.float32)  # a NaN


class Level(NamedTuple):
    """A guide at one depth."""

    side: int
    softness: np.float32
    half_load: np.float32
    idle_price: np.float32
    decay: np.float32
    urgency: np.float32  # what the rewards count for
    limit: np.float32
    # A path's step to a machine costs fixed·crossing[machine] + remaining·(the two loads).
    fixed: np.float32
    remaining: np.float32
    left: np.float32  # jobs
    crossing: Array
    idle: Array  # [machine]: the weight of idle time


@inline
def _soft_max(new: Vector, old: Vector, softness: np.float32) -> tuple[Vector, Vector]:
    """A maximum that follows softness·log(e^(new/softness) + e^(old/softness)) closely, and its
    derivative by `new`. A power stands in for the exponential.
    """
    top = vmax(new, old)
    near = vmax(multiply_add(top - vmin(new, old), np.float32(-1 / 11) / softness, 1), 1 / 16)
    square = near * near
    lesser = (square * square) * (square * (near * 0.5))
    value = multiply_add(lesser * near, softness * np.float32(11 / 8), top)
    return value, where(new < old, lesser, multiply_add(lesser, -1, 1))


@inline
def _share(whole: Vector, weight: Vector) -> Vector:
    """Their product, rounded so that it is never denormal: a GPU would flush that to zero."""
    return multiply_add(whole, weight, 1) - 1


@inline
def linearise(nodes: Array, level: Level, pending: Array | None, terms: Array) -> Vector:
    """Make a child's key base + Σ (rate·start + relief·time) over the machines, and return base.

    Leaves (front, room, rate, relief) in `terms` for each machine. A child is past the limit if it
    starts after `room`.
    """
    machines, side, zero = len(level.idle), level.side, native(terms)
    size = machines * LANES
    crossed = base = zero - FAR
    earlier = zero
    for k in range(machines):
        cell, at = (machines - 1 - k if side else k) * LANES, TERMS * LANES * k
        front = load(nodes, side * size + cell, zero)
        back, left = load(nodes, (1 - side) * size + cell, zero), load(nodes, 2 * size + cell, zero)
        room = multiply_add(back + left, -1, level.limit)
        if pending is not None:
            left += level.left * pending[side, k]
        entering = multiply_add(left, level.half_load, front)
        step = multiply_add(earlier + left, level.remaining, level.fixed * level.crossing[k])
        crossed, enters = _soft_max(entering, crossed + step, level.softness)
        leaving = crossed + multiply_add(left, level.half_load, back)
        base, leaves = _soft_max(leaving, base, level.softness)
        earlier = left
        store(terms, at, front)
        store(terms, at + LANES, room)
        store(terms, at + 2 * LANES, enters)
        store(terms, at + 3 * LANES, leaves)

    base = multiply_add(load(nodes, 3 * size, zero), level.decay * level.idle_price, base)
    base = multiply_add(load(nodes, 3 * size + LANES, zero), -level.urgency, base)
    spent, to_leave, to_enter = zero, zero + 1, zero  # the paths that do so on an earlier machine
    for k in range(machines - 1, -1, -1):
        at = TERMS * LANES * k
        leaves = _share(to_leave, load(terms, at + 3 * LANES, zero))
        enters = _share(to_enter + leaves, load(terms, at + 2 * LANES, zero))
        step_out, to_leave, to_enter = to_enter, to_leave - leaves, to_enter + leaves - enters
        relief = multiply_add(enters + leaves, -level.half_load, enters)
        rate = enters + level.idle[k] * level.idle_price
        spent = multiply_add(rate, load(terms, at, zero), spent)
        store(terms, at + 2 * LANES, rate)
        store(terms, at + 3 * LANES, multiply_add(step_out + to_enter, -level.remaining, relief))
    return base - spent


@inline
def price(
    times: Array, jobs: Array, at: int, terms: Array, setups: Array | None
) -> tuple[Vector, Vector, Vector]:
    """The keys less the base, for AT_ONCE jobs from `jobs[at]`. NaN for a child past the limit."""
    zero = native(terms)
    a, b, c = jobs[at], jobs[at + 1], jobs[at + 2]
    one = two = three = (zero, zero, zero)
    for k in range(times.shape[1]):
        cell = TERMS * LANES * k
        front, room = load(terms, cell, zero), load(terms, cell + LANES, zero)
        rate, relief = load(terms, cell + 2 * LANES, zero), load(terms, cell + 3 * LANES, zero)
        machine = room, rate, relief
        one = _pass(one, times[a, k], _set_up(front, setups, 0, k), machine)
        two = _pass(two, times[b, k], _set_up(front, setups, 1, k), machine)
        three = _pass(three, times[c, k], _set_up(front, setups, 2, k), machine)
    return one[1] + one[2], two[1] + two[2], three[1] + three[2]


@inline
def _set_up(free: Vector, setups: Array | None, job: int, k: int) -> Vector:
    if setups is None:
        return free
    return free + load(setups[job], k * LANES, free)


@inline
def _pass(
    child: Any, time: np.float32, ready: Vector, machine: Any
) -> tuple[Vector, Vector, Vector]:
    (end, paid, relieved), (room, rate, relief) = child, machine
    start = vmax(end, ready)
    # A NaN saves a register, and integers are compared by units that are otherwise idle.
    checked = where(float_bits(start) > float_bits(room), _ALL_ONES, start)
    return start + time, multiply_add(rate, checked, paid), multiply_add(relief, time, relieved)


@inline
def extend(
    nodes: Array, level: Level, times: Array, setups: Array | None, jobs: Vector, rewards: Vector
) -> None:
    """Add a job to the front of each node."""
    machines, side, zero = len(level.idle), level.side, native(nodes)
    size, rows = machines * LANES, jobs * machines
    end, idle = zero, load(nodes, 3 * size, zero) * level.decay
    for k in range(machines):
        cell = (machines - 1 - k if side else k) * LANES
        front, time = load(nodes, side * size + cell, zero), gather(times, k, rows)
        start = vmax(end, _set_up(front, setups, 0, k))
        end, idle = start + time, multiply_add(start - front, level.idle[k], idle)
        store(nodes, side * size + cell, end)
        store(nodes, 2 * size + cell, load(nodes, 2 * size + cell, zero) - time)
    store(nodes, 3 * size, idle)
    store(nodes, 3 * size + LANES, load(nodes, 3 * size + LANES, zero) + rewards)


@inline
def makespans(nodes: Array, machines: int, setups: Array | None) -> Vector:
    """Of nodes that have placed every job, with the setups between their sides."""
    longest = zero = native(nodes)
    for k in range(machines):
        ready = _set_up(load(nodes, k * LANES, zero), setups, 0, k)
        longest = vmax(longest, ready + load(nodes, (machines + k) * LANES, zero))
    return longest

"""How a beam values eight nodes at once, and their children.

A node is a prefix and a suffix of an order. Its makespan will be the longest path that leaves the
prefix on some machine, crosses the jobs in between, and joins the suffix on the same or a later
machine. The guide estimates each such path as

    head[i] + (load[i] + load[k]) / 2 + crossing(i..k) + tail[k]

and takes a soft maximum over all i ≤ k in one pass. The children are priced from its gradient.

A block of nodes is [row][lane]. With m machines, m rows hold the prefix's heads, m the suffix's
tails and m the load left. The last two hold the price of idle time and the rewards so far.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cpu.jit import inline
from pfsp_gpu.devices.cpu.lanes import load, multiply_add, splat, store, vmax, vmin, where
from pfsp_gpu.engines.beam.task import GuideTables

Array = NDArray[Any]
Vector = Any

LANES = 8  # whatever the width of the CPU's registers, so that this cannot change a result
FAR = 1e30
TERMS = 3  # `work` has this many rows for each machine


@inline
def _soft_max(new: Vector, old: Vector, softness: np.float32) -> tuple[Vector, Vector]:
    """A maximum that follows softness·log(e^(new/softness) + e^(old/softness)) closely, and its
    derivative by `new`. An eighth power stands in for the exponential.
    """
    top = vmax(new, old)
    near = vmax((top - vmin(new, old)) * (np.float32(-1 / 11) / softness) + 1, 0)
    square = near * near
    lesser = (square * square) * (square * (near * 0.5))
    value = multiply_add(lesser * near, softness * np.float32(11 / 8), top)
    return value, where(new < old, lesser, lesser * -1 + 1)


@inline
def linearise(nodes: Array, tables: GuideTables, depth: int, work: Array) -> Vector:
    """Make a child's key base + Σ (rate·end + relief·time), and return base.

    Leaves (front, rate, relief) in `work` for each machine.
    """
    machines, side = len(tables.crossing), tables.sides[depth]
    size, softness = machines * LANES, tables.softness[depth]
    zero = splat(work, LANES, 0)
    half = tables.load / np.float32(2)

    crossed = base = zero - FAR
    for machine in range(machines):
        cell = machine * LANES
        head, tail = load(nodes, cell, zero), load(nodes, size + cell, zero)
        left = load(nodes, 2 * size + cell, zero)
        crossed += tables.crossing[machine]
        crossed, enters = _soft_max(left * half + head, crossed, softness)
        base, leaves = _soft_max(crossed + (left * half + tail), base, softness)
        store(work, TERMS * cell, enters)
        store(work, TERMS * cell + LANES, leaves)

    base += load(nodes, 3 * size, zero) * tables.decay[depth]
    base -= load(nodes, 3 * size + LANES, zero) * tables.urgency[depth]
    to_leave, to_enter = zero + 1, zero  # the weight of the paths that do so on an earlier machine
    for machine in range(machines - 1, -1, -1):
        cell = machine * LANES
        leaves = to_leave * load(work, TERMS * cell + LANES, zero)
        enters = (to_enter + leaves) * load(work, TERMS * cell, zero)
        to_leave, to_enter = to_leave - leaves, to_enter + leaves - enters
        idle = tables.idle[depth, machines - 1 - machine if side else machine]
        front, rate = load(nodes, side * size + cell, zero), (leaves if side else enters) + idle
        base -= rate * front
        store(work, TERMS * cell, front)
        store(work, TERMS * cell + LANES, rate)
        store(work, TERMS * cell + 2 * LANES, (enters + leaves) * -half - idle)
    return base


@inline
def price_four(
    times: Array, jobs: Array, at: int, side: int, work: Array, base: Vector
) -> tuple[Vector, Vector, Vector, Vector]:
    """Each node's keys for `jobs[at:at + 4]`. Four at a time hide the latency of the sums."""
    machines = times.shape[1]
    zero = splat(work, LANES, 0)
    a, b, c, d = jobs[at], jobs[at + 1], jobs[at + 2], jobs[at + 3]
    one = two = three = four = (zero, base)
    cell, stride = (TERMS * LANES * (machines - 1), -TERMS * LANES) if side else (0, TERMS * LANES)
    for k in range(machines):
        front, rate = load(work, cell, zero), load(work, cell + LANES, zero)
        terms = front, rate, load(work, cell + 2 * LANES, zero)
        one, two = _pass(one, times[a, k], terms), _pass(two, times[b, k], terms)
        three, four = _pass(three, times[c, k], terms), _pass(four, times[d, k], terms)
        cell += stride
    return one[1], two[1], three[1], four[1]


@inline
def _pass(child: Any, time: np.float32, terms: Any) -> tuple[Vector, Vector]:
    (end, key), (front, rate, relief) = child, terms
    end = vmax(end, front) + time
    return end, multiply_add(rate, end, multiply_add(relief, time, key))


@inline
def child_bound(nodes: Array, times: Array, side: int) -> Vector:
    """No order that adds a job with these times to a node is shorter than this."""
    machines = len(times)
    size = machines * LANES
    end = bound = zero = splat(nodes, LANES, 0)
    for k in range(machines):
        cell = (machines - 1 - k if side else k) * LANES
        start = vmax(end, load(nodes, side * size + cell, zero))
        rest = load(nodes, (1 - side) * size + cell, zero) + load(nodes, 2 * size + cell, zero)
        bound, end = vmax(bound, start + rest), start + times[k]
    return bound


@inline
def extend(nodes: Array, tables: GuideTables, depth: int, times: Array) -> None:
    """Add a job to each node. `times` is [machine, as this side meets them][lane]."""
    machines, side = len(tables.crossing), tables.sides[depth]
    size = machines * LANES
    end = zero = splat(times, LANES, 0)
    price = load(nodes, 3 * size, zero) * tables.decay[depth]
    for k in range(machines):
        cell = (machines - 1 - k if side else k) * LANES
        front, time = load(nodes, side * size + cell, zero), load(times, k * LANES, zero)
        start = vmax(end, front)
        price = multiply_add(start - front, tables.idle[depth, k], price)
        end = start + time
        store(nodes, side * size + cell, end)
        store(nodes, 2 * size + cell, load(nodes, 2 * size + cell, zero) - time)
    store(nodes, 3 * size, price)

"""The forward beams of a batch, one after another, with a node in each lane of a vector."""

from typing import Any

import numpy as np

from pfsp_gpu.devices.cpu.fused import multiply_add
from pfsp_gpu.devices.cpu.jit import inline, kernel
from pfsp_gpu.devices.cpu.lanes import (
    bits,
    first_bit,
    float_bits,
    gather,
    lane_numbers,
    load,
    lowest,
    native,
    store,
    vmax,
    where,
)
from pfsp_gpu.engines.beam.cpu_layers import (
    JOB_MASK,
    LANES,
    Array,
    Vector,
    Workspace,
    count_depth,
    has_yet_to_place,
    inherit,
    list_jobs,
    open_window,
)
from pfsp_gpu.engines.beam.cpu_select import NEVER, Marks, Pool, admit, make_room, select
from pfsp_gpu.engines.beam.forward.cpu_guide import AT_ONCE, Level, extend, linearise, price
from pfsp_gpu.engines.beam.forward.cpu_line import setups_after
from pfsp_gpu.engines.beam.forward.task import (
    FOLLOWERS,
    LEAVING,
    LOAD,
    MOST_STAGES,
    SOFT_SHARE,
    SOFTNESS,
    TAILS,
    URGENCY,
    Tables,
    Trait,
)
from pfsp_gpu.engines.beam.task import JOB_BITS, Batch, Status

PRICES, GAINS = range(2)  # the rows of `rewards`: for leaving a job to later, and for placing it


@inline
def _begin(batch: Batch, beam: int, room: Workspace) -> None:
    open_window(batch, beam, room)
    root, zero = batch.briefs.roots[beam % len(batch.briefs.roots)], native(room.nodes)
    machines = root.shape[1]
    for row in range(2 * machines + 1):
        value = root[row // machines, row % machines] if row < 2 * machines else np.float32(0)
        store(room.nodes, row * LANES, zero + value)


@inline
def _level(batch: Batch, beam: int, room: Workspace, depth: int, horizon: int) -> Level:
    """Also writes the prices and the gains of the jobs below the horizon."""
    briefs, guide, one = batch.briefs, batch.guides[beam], np.float32(1)
    window, length = beam % len(briefs.roots), batch.lengths[beam]
    left, stride = length - 1 - depth, (length - 1) // MOST_STAGES + 1
    now, beyond = briefs.levels[window, left], np.float32(left % stride) / np.float32(stride)
    lower, upper = briefs.prices[window, left // stride], briefs.prices[window, left // stride + 1]
    dearness, leavings = one + guide[Trait.MORE_PRICE.value], briefs.leavings[window]
    for job in range(horizon):
        cost = (lower[job] + (upper[job] - lower[job]) * beyond) * dearness
        room.rewards[PRICES, job] = cost
        room.rewards[GAINS, job] = now[LEAVING] * leavings[job] - cost
    soft = now[URGENCY] * now[SOFT_SHARE]
    return Level(
        soft=soft,
        plain=now[URGENCY] - soft,
        softness=now[SOFTNESS] * (one + guide[Trait.MORE_SOFTNESS.value]),
        load=now[LOAD],
        steepness=one + guide[Trait.MORE_OFFSET.value],
        bond=briefs.bonds[beam] * now[URGENCY],
        offsets=briefs.offsets[window, left],
        shares=briefs.shares[window],
    )


@inline
def _continues(sets: Array, job: int) -> Vector:
    """Negative in the lanes whose nodes have yet to place the job before this one."""
    return has_yet_to_place(sets, max(job - 1, 0)) & -np.int32(job > 0)


@inline
def _prices_left(room: Workspace, sets: Array, listed: int, bond: np.float32) -> Vector:
    """With a bond for each job that begins a stretch."""
    total = zero = native(room.rewards)
    for job in room.listed[0, :listed]:
        own = where(_continues(sets, job) < 0, zero, bond) + room.rewards[PRICES, job]
        total = where(has_yet_to_place(sets, job) < 0, total + own, total)
    return total


@inline
def _expand(
    tables: Tables,
    level: Level,
    room: Workspace,
    pool: Pool,
    layer: int,
    shape: tuple[int, int, int],
) -> int:
    """Price the children of a layer, and say how many the pool holds."""
    size, horizon, width = shape
    count, cutoff = np.int64(0), np.int64(NEVER)
    for first in range(0, size, LANES):
        count, cutoff = make_room(pool, count, cutoff, width)  # type: ignore[assignment, arg-type]
        sets, nodes = room.sets[layer, first // LANES], room.nodes[layer, first // LANES]
        listed, base = list_jobs(room, sets, horizon), linearise(tables, nodes, level, room.terms)
        cost = load(nodes, (len(nodes) - 1) * LANES, base)
        base += cost + _prices_left(room, sets, listed, level.bond)
        parents = lane_numbers(base) + first
        lasts = setups_after(tables, load(room.lasts[layer], first, base))
        for at in range(0, listed, AT_ONCE):
            priced = price(tables, room, nodes, lasts, at)
            for k in range(AT_ONCE):
                if at + k == listed:
                    break
                job = room.listed[0, at + k]
                value = base + (priced[k] + room.rewards[GAINS, job])
                value = where(_continues(sets, job) < 0, value + level.bond, value)
                exist = has_yet_to_place(sets, job) & (parents - size)
                count = admit(pool, count, cutoff, value, parents << JOB_BITS | job, exist)  # type: ignore[assignment, arg-type]
    return count  # type: ignore[return-value]


@inline
def _grow(tables: Tables, room: Workspace, depth: int, first: int, length: int) -> None:
    """Build a block of children."""
    layer, (parents, placed) = depth & 1, inherit(room, depth, first, length, room.salts[0])
    jobs = gather(room.jobs, 0, placed)
    lasts = setups_after(tables, gather(room.lasts[layer], 0, parents))
    extend(tables, room.fetched, room.nodes[1 - layer, first // LANES], jobs, lasts)
    store(room.lasts[1 - layer], first, jobs)


@inline
def _judge(tables: Tables, batch: Batch, beam: int, room: Workspace, first: int) -> Vector:
    """What a block of leaves cost, with the rest of the order after them."""
    layer, window = batch.lengths[beam] & 1, beam % len(batch.briefs.roots)
    nodes, after = room.nodes[layer, first // LANES], batch.firsts[beam] + batch.lengths[beam]
    longest = zero = native(nodes)
    lasts = setups_after(tables, load(room.lasts[layer], first, zero))
    for job in batch.orders[beam, after : after + FOLLOWERS]:
        jobs = (lasts & 0) + job
        extend(tables, room.fetched, nodes, jobs, lasts)
        lasts = setups_after(tables, jobs)
    for k, tail in enumerate(batch.briefs.roots[window, TAILS]):
        longest = vmax(longest, load(nodes, k * LANES, zero) + tail)
    cost = load(nodes, (len(nodes) - 1) * LANES, zero)
    return multiply_add(longest, batch.briefs.closings[window], cost)


@inline
def _walk_back(tables: Tables, batch: Batch, beam: int, room: Workspace, size: int) -> None:
    """Write the order of the first leaf that costs least."""
    best, node = NEVER, 0
    for first in range(0, size, LANES):
        leaves = float_bits(_judge(tables, batch, beam, room, first))
        if lowest(leaves) < best:
            best = lowest(leaves)
            node = first + first_bit(bits(leaves == best))
    for depth in range(batch.lengths[beam] - 1, -1, -1):
        child = room.trail[depth, node]
        batch.orders[beam, batch.firsts[beam] + depth] = room.jobs[child & JOB_MASK]
        node = child >> JOB_BITS


@kernel
def search(
    tables: Tables, batch: Batch, room: Workspace, pool: Pool, place: Array, effort: int
) -> None:
    """Go on from `place`, for so much effort."""
    beam, stop, depth, size = place[0], place[1], place[2], place[3]
    while effort > 0 and beam < stop:
        if depth == 0:
            _begin(batch, beam, room)
            size = 1
        length, layer = batch.lengths[beam], depth & 1
        width: Any = np.int64(batch.widths[beam])
        horizon, spent = count_depth(batch, beam, depth, size)
        level, effort = _level(batch, beam, room, depth, horizon), effort - spent
        count = _expand(tables, level, room, pool, layer, (size, horizon, width))
        # With a salt of its own, the newest job is part of a child's mark.
        marks = Marks(room.hashes[layer], room.salts[int(not tables.copy_bits)], tables.copy_bits)
        depth, size = depth + 1, select(pool, count, width, marks, size, room.trail[depth])
        for first in range(0, size, LANES):
            _grow(tables, room, depth - 1, first, length)

        if size and depth == length:
            _walk_back(tables, batch, beam, room, size)
        if not size or depth == length:
            batch.outcomes[beam, 0] = Status.FOUND.value if size else Status.DIED_OUT.value
            beam, depth = beam + 1, 0
    place[0], place[2], place[3] = beam, depth, size

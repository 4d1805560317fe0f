"""The two-ended beams of a batch, one after another, with a node in each lane of a vector."""

from typing import Any

import numpy as np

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
)
from pfsp_gpu.engines.beam.cpu_layers import (
    JOB_MASK,
    LANES,
    Array,
    Vector,
    Workspace,
    count_depth,
    fetch,
    has_yet_to_place,
    inherit,
    list_jobs,
    open_window,
)
from pfsp_gpu.engines.beam.cpu_select import NEVER, Marks, Pool, admit, make_room, select
from pfsp_gpu.engines.beam.task import JOB_BITS, Batch, Status
from pfsp_gpu.engines.beam.two_ended.cpu_guide import (
    AT_ONCE,
    Level,
    extend,
    linearise,
    makespans,
    price,
)
from pfsp_gpu.engines.beam.two_ended.task import COPY_BITS, FRONT_BITS, LAST_JOBS, Tables, Trait


@inline
def _begin(tables: Tables, batch: Batch, beam: int, room: Workspace) -> None:
    guide, root, length = batch.guides[beam], batch.briefs.roots[beam], batch.lengths[beam]
    back = (1 << FRONT_BITS) - int(guide[Trait.FRONT.value] * np.float32(1 << FRONT_BITS))
    open_window(batch, beam, room)
    for k in range(length):
        job = room.jobs[k]
        tilt = either = np.float32(0)
        for column in range(Trait.SLOPE.value, Trait.BULGE.value):
            tilt += guide[column] * tables.profiles[job, column - Trait.SLOPE.value]
        for column in range(Trait.BULGE.value, Trait.FRONT.value):
            either += guide[column] * tables.profiles[job, column - Trait.SLOPE.value]
        room.rewards[0, k], room.rewards[1, k] = either + tilt, either - tilt
        opens_whole_order = k < 2 and length == len(tables.profiles)
        side = ((k + 1) * back >> FRONT_BITS) - (k * back >> FRONT_BITS)
        room.sides[k] = k if opens_whole_order else side

    machines, zero = root.shape[1], native(room.nodes)
    for row in range(3 * machines + 2):
        value = root[row // machines, row % machines] if row < 3 * machines else np.float32(0)
        store(room.nodes, row * LANES, zero + value)


@inline
def _blend(guide: Array, trait: int, share: np.float32, last: np.float32) -> np.float32:
    """A trait's value when this share of the jobs is left."""
    value = guide[trait + 1] + (guide[trait] - guide[trait + 1]) * share
    return value + (guide[trait + 2] - value) * last  # type: ignore[no-any-return]


@inline
def _level(tables: Tables, batch: Batch, beam: int, room: Workspace, depth: int) -> Level:
    guide, side, left = batch.guides[beam], np.int64(room.sides[depth]), batch.lengths[beam] - depth
    share = np.float32(left - 1) / np.float32(len(tables.profiles))
    last = np.float32(LAST_JOBS) / np.float32(left + LAST_JOBS)
    remaining = _blend(guide, Trait.REMAINING.value, share, last) * (last / np.float32(LAST_JOBS))
    square, lasting = share * share, guide[Trait.LASTING.value]
    return Level(
        side=side,  # type: ignore[arg-type]
        softness=_blend(guide, Trait.SOFTNESS.value, share, last),
        half_load=_blend(guide, Trait.LOAD.value, share, last) / np.float32(2),
        idle_price=_blend(guide, Trait.IDLE.value, share, last),
        decay=tables.decay[left],
        urgency=share * (square + (np.float32(1) - square) * lasting),
        limit=batch.briefs.limits[beam],
        fixed=_blend(guide, Trait.CROSSING.value, share, last) - remaining * np.float32(left),
        remaining=remaining / np.float32(2),
        left=np.float32(left),
        crossing=tables.crossing[side],
        idle=tables.idle[left],
    )


@inline
def _fetch_setups(
    table: Array | None, tables: Tables, room: Workspace, side: int, pair: Vector, slot: int
) -> Array | None:
    """Those of a `_pair` go to a slot of the workspace's `fetched`, which is given back."""
    if table is None:
        return None
    _, jobs, machines = tables.times.shape
    fetch(table, side * (jobs + 1) ** 2 * machines, pair * machines, machines, room.fetched[slot])
    return room.fetched


@inline
def _pair(tables: Tables, newest: Vector, jobs: Vector) -> Vector:
    return (newest + 1) * (len(tables.profiles) + 1) + (jobs + 1)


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
        sets = room.sets[layer, first // LANES]
        base = linearise(room.nodes[layer, first // LANES], level, tables.pending, room.terms)
        newest = load(room.lasts[layer, level.side], first, base)
        parents = lane_numbers(base) + first
        listed, live = list_jobs(room, sets, horizon), parents - size
        for at in range(0, listed, AT_ONCE):
            for k in range(AT_ONCE):
                pair = _pair(tables, newest, room.listed[1, at + k])
                setups = _fetch_setups(tables.setups, tables, room, level.side, pair, k)
            priced = price(tables.times[level.side], room.listed[1], at, room.terms, setups)
            for k in range(AT_ONCE):
                if at + k == listed:
                    break
                job = room.listed[0, at + k]
                value = base + priced[k] - room.rewards[level.side, job] * level.urgency
                exist = has_yet_to_place(sets, job) & live
                count = admit(pool, count, cutoff, value, parents << JOB_BITS | job, exist)  # type: ignore[assignment, arg-type]
    return count  # type: ignore[return-value]


@inline
def _grow(
    tables: Tables, level: Level, room: Workspace, depth: int, first: int, length: int
) -> None:
    """Build a block of children."""
    layer, side = depth & 1, level.side
    parents, placed = inherit(room, depth, first, length, room.salts[side])
    jobs, rewards = gather(room.jobs, 0, placed), gather(room.rewards[side], 0, placed)
    pair = _pair(tables, gather(room.lasts[layer, side], 0, parents), jobs)
    setups = _fetch_setups(tables.setups, tables, room, side, pair, 0)
    extend(room.nodes[1 - layer, first // LANES], level, tables.times[side], setups, jobs, rewards)
    if tables.setups is not None:
        store(room.lasts[1 - layer, side], first, jobs)
        store(
            room.lasts[1 - layer, 1 - side], first, gather(room.lasts[layer, 1 - side], 0, parents)
        )


@inline
def _walk_back(tables: Tables, batch: Batch, beam: int, room: Workspace, size: int) -> None:
    """Write the order of the first leaf that has the least makespan."""
    length, best, node = batch.lengths[beam], NEVER, 0
    for first in range(0, size, LANES):
        nodes, lasts = room.nodes[length & 1, first // LANES], room.lasts[length & 1]
        pair = _pair(
            tables, load(lasts[0], first, native(lasts)), load(lasts[1], first, native(lasts))
        )
        setups = _fetch_setups(tables.setups, tables, room, 0, pair, 0)
        leaves = float_bits(makespans(nodes, tables.times.shape[2], setups))
        if lowest(leaves) < best:
            best = lowest(leaves)
            node = first + first_bit(bits(leaves == best))
    end_of_prefix = batch.firsts[beam] + length
    for depth in range(length):
        end_of_prefix -= room.sides[depth]
    start_of_suffix = end_of_prefix
    for depth in range(length - 1, -1, -1):
        child = room.trail[depth, node]
        if room.sides[depth]:
            position, start_of_suffix = start_of_suffix, start_of_suffix + 1
        else:
            position = end_of_prefix = end_of_prefix - 1
        batch.orders[beam, position], node = room.jobs[child & JOB_MASK], child >> JOB_BITS


@kernel
def search(
    tables: Tables, batch: Batch, room: Workspace, pool: Pool, place: Array, effort: int
) -> None:
    """Go on from `place`, for so much effort."""
    beam, stop, depth, size = place[0], place[1], place[2], place[3]
    while effort > 0 and beam < stop:
        if depth == 0:
            _begin(tables, batch, beam, room)
            size = 1
        length, layer = batch.lengths[beam], depth & 1
        width: Any = np.int64(batch.widths[beam])
        horizon, spent = count_depth(batch, beam, depth, size)
        level, effort = _level(tables, batch, beam, room, depth), effort - spent
        count = _expand(tables, level, room, pool, layer, (size, horizon, width))
        # With the other side's salt, the newest job is part of a child's mark.
        salts = room.salts[level.side ^ (tables.setups is not None)]
        marks = Marks(room.hashes[layer], salts, COPY_BITS)
        count = select(pool, count, width, marks, size, room.trail[depth])
        for first in range(0, count, LANES):
            _grow(tables, level, room, depth, first, length)

        depth, size = depth + 1, count
        if size and depth == length:
            _walk_back(tables, batch, beam, room, size)
        if not size or depth == length:
            batch.outcomes[beam, 0] = Status.FOUND.value if size else Status.DIED_OUT.value
            beam, depth = beam + 1, 0
    place[0], place[2], place[3] = beam, depth, size

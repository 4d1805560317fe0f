"""The beams of a batch, one after another, with a node in each lane of a vector.

Two layers of nodes take turns as parents and children. Jobs are numbered within a beam's window.
"""

from typing import NamedTuple

import numpy as np

from pfsp_gpu.devices.cpu.draws import draw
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
    store_where,
    vmax,
)
from pfsp_gpu.devices.cpu.permute import permute, store_chosen
from pfsp_gpu.engines.beam.cpu_guide import (
    AT_ONCE,
    LANES,
    Array,
    Level,
    Vector,
    extend,
    linearise,
    makespans,
    price,
)
from pfsp_gpu.engines.beam.cpu_select import (
    JOB_MASK,
    NEVER,
    Pool,
    keep_best,
    number,
    strike_duplicates,
)
from pfsp_gpu.engines.beam.task import (
    CROWDED,
    FAR,
    FRONT_BITS,
    JOB_BITS,
    LAST_JOBS,
    NODE_EFFORT,
    POOL,
    WORD,
    Batch,
    Status,
    Tables,
    Trait,
)


class Workspace(NamedTuple):
    """Room for any one beam of a batch."""

    jobs: Array  # int32 [job]: its number in the shop
    sides: Array  # int32 [depth]
    rewards: Array  # float32 [side][job]
    salts: Array  # int32 [side][job]: a node's hash is the xor over the jobs that it has placed
    nodes: Array  # float32 [layer][block][row][lane]
    sets: Array  # int32 [layer][block][word][lane]: a bit for each job that is not placed
    hashes: Array  # int32 [layer][node]
    trail: Array  # int32 [depth][node]: the child that each node of the next depth is
    terms: Array  # float32 [machine][term][lane]
    listed: Array  # uint32 [2][job]: the jobs that a block prices, and their numbers in the shop


@inline
def _begin(tables: Tables, batch: Batch, beam: int, room: Workspace) -> None:
    guide, root, length = batch.guides[beam], batch.roots[beam], batch.lengths[beam]
    back = (1 << FRONT_BITS) - int(guide[Trait.FRONT.value] * np.float32(1 << FRONT_BITS))
    for k in range(length):
        job = room.jobs[k] = batch.orders[beam, batch.firsts[beam] + k]
        tilt = either = np.float32(0)
        for column in range(Trait.SLOPE.value, Trait.BULGE.value):
            tilt += guide[column] * tables.profiles[job, column - Trait.SLOPE.value]
        for column in range(Trait.BULGE.value, Trait.FRONT.value):
            either += guide[column] * tables.profiles[job, column - Trait.SLOPE.value]
        room.rewards[0, k], room.rewards[1, k] = either + tilt, either - tilt
        room.salts[0, k], room.salts[1, k] = draw(0, k), draw(1, k)
        opens_whole_order = k < 2 and length == len(tables.profiles)
        side = ((k + 1) * back >> FRONT_BITS) - (k * back >> FRONT_BITS)
        room.sides[k] = k if opens_whole_order else side

    machines, zero = root.shape[1], native(room.nodes)
    for row in range(3 * machines + 2):
        value = root[row // machines, row % machines] if row < 3 * machines else np.float32(0)
        store(room.nodes, row * LANES, zero + value)
    for word in range(room.sets.shape[2]):
        store(room.sets, word * LANES, native(room.sets) - 1)
    room.hashes[0, 0] = 0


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
        limit=batch.limits[beam],
        fixed=_blend(guide, Trait.CROSSING.value, share, last) - remaining * np.float32(left),
        remaining=remaining / np.float32(2),
        crossing=tables.crossing[side],
        idle=tables.idle[left],
    )


@inline
def _list_jobs(room: Workspace, sets: Array, horizon: int) -> int:
    """List the jobs below `horizon` that some node of a block has not placed."""
    count = 0
    for word in range((horizon + WORD - 1) // WORD):
        union = 0
        for lane in range(LANES):
            union |= sets[word, lane]
        union &= (1 << min(horizon - word * WORD, WORD)) - 1
        while union:
            job = room.listed[0, count] = word * WORD + first_bit(union)
            room.listed[1, count] = room.jobs[job]
            union &= union - 1
            count += 1
    for k in range(AT_ONCE):
        room.listed[1, count + k] = 0
    return count


@inline
def _expand(
    times: Array, level: Level, room: Workspace, pool: Pool, layer: int, shape: tuple[int, int, int]
) -> int:
    """Price the children of a layer. The pool gets the `wanted` best, and perhaps some more."""
    size, horizon, wanted = shape
    cutoff, count = NEVER, np.int64(0)
    for first in range(0, size, LANES):
        if count > CROWDED * wanted:
            count, cutoff = keep_best(pool, count, wanted, wanted + wanted // 4)  # type: ignore[assignment, arg-type]
        sets = room.sets[layer, first // LANES]
        base = linearise(room.nodes[layer, first // LANES], level, room.terms)
        parents = lane_numbers(base) + first
        listed, live = _list_jobs(room, sets, horizon), parents - size
        for at in range(0, listed, AT_ONCE):
            priced = price(times, room.listed[1], at, room.terms)
            for k in range(AT_ONCE):
                if at + k == listed:
                    break
                job = room.listed[0, at + k]
                value = base + priced[k] - room.rewards[level.side, job] * level.urgency
                key = vmax(float_bits(value), 0)
                is_open = load(sets, job // WORD * LANES, key) << (WORD - 1 - job % WORD)
                # Each of the first three is negative if the child passes. A NaN fails the last.
                chosen = bits(((key - cutoff) & is_open & live) < 0) & bits(value < FAR)
                store_chosen(pool.keys, count, key, chosen)
                count = store_chosen(pool.children, count, parents << JOB_BITS | job, chosen)
    return count  # type: ignore[return-value]


@inline
def _inherit(rows: int, source: Array, target: Array, lanes: Vector, takes: Vector) -> None:
    for at in range(0, rows * LANES, LANES):
        store_where(target, at, permute(load(source, at, lanes), lanes), takes)


@inline
def _grow(times: Array, level: Level, room: Workspace, depth: int, first: int, words: int) -> None:
    """Build a block of children. They are numbered by parent, so theirs lie in few blocks."""
    layer, trail = depth & 1, room.trail[depth]
    nodes, sets = room.nodes[1 - layer, first // LANES], room.sets[1 - layer, first // LANES]
    children = load(trail, first, native(trail))
    parents, jobs = children >> JOB_BITS, children & JOB_MASK
    lanes, waiting = parents & (LANES - 1), 1
    while waiting:
        block = (trail[first + first_bit(waiting)] >> JOB_BITS) // LANES
        takes = parents >= block * LANES
        _inherit(len(nodes), room.nodes[layer, block], nodes, lanes, takes)
        _inherit(words, room.sets[layer, block], sets, lanes, takes)
        waiting = bits(parents >= (block + 1) * LANES)
    for lane in range(LANES):
        job = np.uint32(trail[first + lane] & JOB_MASK)
        sets[job // WORD, lane] ^= 1 << job % WORD
    salted = gather(room.hashes[layer], 0, parents) ^ gather(room.salts[level.side], 0, jobs)
    store(room.hashes[1 - layer], first, salted)
    rewards = gather(room.rewards[level.side], 0, jobs)
    extend(nodes, level, times, gather(room.jobs, 0, jobs), rewards)


@inline
def _walk_back(batch: Batch, beam: int, room: Workspace, size: int) -> None:
    """Write the order of the first leaf that has the least makespan."""
    length, best, node = batch.lengths[beam], NEVER, 0
    for first in range(0, size, LANES):
        leaves = float_bits(makespans(room.nodes[length & 1, first // LANES], batch.roots.shape[2]))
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
    """Go on from `place`, which is a beam, its depth and its size there, for so much effort."""
    beam, depth, size = place[0], place[1], place[2]
    while effort > 0 and beam < len(batch.orders):
        if depth == 0:
            _begin(tables, batch, beam, room)
            size = 1
        length, width = batch.lengths[beam], batch.widths[beam]
        level, horizon = _level(tables, batch, beam, room, depth), depth + batch.choices[beam]
        horizon, times, layer = min(horizon, length), tables.times[level.side], depth & 1
        batch.outcomes[beam, 1] += size
        batch.outcomes[beam, 2] += size * (horizon - depth)
        effort -= size * (NODE_EFFORT + horizon - depth)

        count = _expand(times, level, room, pool, layer, (size, horizon, POOL * width))
        if count > POOL * width:
            count = keep_best(pool, count, POOL * width, POOL * width)[0]
        if count:
            kept = strike_duplicates(pool, count, room.hashes[layer], room.salts[level.side])
            count = keep_best(pool, count, min(kept, width), min(kept, width))[0]
            number(pool, count, size, room.trail[depth])
        for first in range(0, count, LANES):
            _grow(times, level, room, depth, first, (length + WORD - 1) // WORD)

        depth, size = depth + 1, count
        if size and depth == length:
            _walk_back(batch, beam, room, size)
        if not size or depth == length:
            batch.outcomes[beam, 0] = Status.FOUND.value if size else Status.DIED_OUT.value
            beam, depth = beam + 1, 0
    place[0], place[1], place[2] = beam, depth, size

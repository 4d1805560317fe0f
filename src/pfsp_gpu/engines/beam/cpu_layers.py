"""A beam's two layers of nodes, which take turns as parents and children.

A *block* is a vector of nodes, one in each lane. Jobs are numbered within a beam's window.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cpu.draws import draw
from pfsp_gpu.devices.cpu.jit import inline
from pfsp_gpu.devices.cpu.lanes import (
    VECTOR_BYTES,
    bits,
    first_bit,
    gather,
    load,
    native,
    store,
    store_where,
)
from pfsp_gpu.devices.cpu.permute import permute
from pfsp_gpu.devices.cpu.transpose import gather_quad
from pfsp_gpu.engines.beam.task import JOB_BITS, NODE_EFFORT, QUAD, WORD, Batch

Array = NDArray[Any]
Vector = Any

LANES = VECTOR_BYTES // 4
TERMS = 4  # vectors for each machine, from which children are priced
MOST_AT_ONCE = 4  # jobs that are priced together, to hide the latency of their sums
JOB_MASK = 2**JOB_BITS - 1


class Workspace(NamedTuple):
    """Room for any one beam of a batch. A forward beam has only the prefix's side."""

    jobs: Array  # int32 [job]: its number in the shop
    sides: Array  # int32 [depth]
    rewards: Array  # float32 [2][job]
    salts: Array  # int32 [2][job]: a node's hash is the xor over the jobs that it has placed
    nodes: Array  # float32 [layer][block][row][lane]
    sets: Array  # int32 [layer][block][word][lane]: a bit for each job that is not placed
    hashes: Array  # int32 [layer][node]
    lasts: Array  # int32 [layer][side][node]: its newest job there, in the shop; or -1
    trail: Array  # int32 [depth][node]: the child that each node of the next depth is
    terms: Array  # float32 [machine][term][lane]
    fetched: Array  # float32 [MOST_AT_ONCE][machine][lane]: rows of a table, one for each lane
    listed: Array  # uint32 [2][job]: the jobs that a block prices, and their numbers in the shop


@inline
def open_window(batch: Batch, beam: int, room: Workspace) -> None:
    """Number the window's jobs, and give the root all of them to place."""
    order, first, length = batch.orders[beam], np.int64(batch.firsts[beam]), batch.lengths[beam]
    for k in range(length):
        room.jobs[k] = order[first + k]
        room.salts[0, k], room.salts[1, k] = draw(0, k), draw(1, k)
    for word in range(room.sets.shape[2]):
        store(room.sets, word * LANES, native(room.sets) - 1)
    room.hashes[0, 0] = 0
    for side, position in enumerate((first - 1, first + length)):
        job = np.int32(order[position]) if 0 <= position < len(order) else np.int32(-1)
        store(room.lasts[0, side], 0, native(room.lasts) + job)


@inline
def list_jobs(room: Workspace, sets: Array, horizon: int) -> int:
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
    for k in range(MOST_AT_ONCE):
        room.listed[1, count + k] = 0
    return count


@inline
def has_yet_to_place(sets: Array, job: int) -> Vector:
    """Negative in the lanes whose nodes have."""
    return load(sets, job // WORD * LANES, native(sets)) << (WORD - 1 - job % WORD)


@inline
def fetch(table: Array, offset: int, rows: Vector, count: int, target: Array) -> None:
    """Turn each lane's row of a table into a column. It reads and writes whole quads."""
    for first in range(0, count, QUAD):
        quad = gather_quad(table, offset + first, rows)
        for k in range(QUAD):
            store(target, (first + k) * LANES, quad[k])


@inline
def _copy(rows: int, source: Array, target: Array, lanes: Vector, takes: Vector) -> None:
    for at in range(0, rows * LANES, LANES):
        store_where(target, at, permute(load(source, at, lanes), lanes), takes)


@inline
def inherit(
    room: Workspace, depth: int, first: int, length: int, salts: Array
) -> tuple[Vector, Vector]:
    """Start a block of children as their parents, less their jobs. Gives the parents and the jobs.

    Children are numbered by parent, so theirs lie in few blocks.
    """
    layer, trail = depth & 1, room.trail[depth]
    nodes, sets = room.nodes[1 - layer, first // LANES], room.sets[1 - layer, first // LANES]
    children = load(trail, first, native(trail))
    parents, jobs = children >> JOB_BITS, children & JOB_MASK
    lanes, waiting = parents & (LANES - 1), 1
    while waiting:
        block = (trail[first + first_bit(waiting)] >> JOB_BITS) // LANES
        takes = parents >= block * LANES
        _copy(len(nodes), room.nodes[layer, block], nodes, lanes, takes)
        _copy((length + WORD - 1) // WORD, room.sets[layer, block], sets, lanes, takes)
        waiting = bits(parents >= (block + 1) * LANES)
    for lane in range(LANES):
        job = np.uint32(trail[first + lane] & JOB_MASK)
        sets[job // WORD, lane] ^= 1 << job % WORD
    salted = gather(room.hashes[layer], 0, parents) ^ gather(salts, 0, jobs)
    store(room.hashes[1 - layer], first, salted)
    return parents, jobs


@inline
def count_depth(batch: Batch, beam: int, depth: int, size: int) -> tuple[int, int]:
    """Enter a layer in the outcomes. Gives the horizon of its choices, and its effort."""
    horizon = min(depth + batch.choices[beam], batch.lengths[beam])
    batch.outcomes[beam, 1] += size
    batch.outcomes[beam, 2] += size * (horizon - depth)
    return horizon, size * (NODE_EFFORT + horizon - depth)

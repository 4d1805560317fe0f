"""A beam search that builds an order from both ends, eight nodes to a vector.

Two layers of nodes take turns as parents and children. One thread owns all of a beam's arrays.
"""

from typing import Any, NamedTuple

import numpy as np

from pfsp_gpu.devices.cpu.jit import inline, kernel
from pfsp_gpu.devices.cpu.lanes import bits, first_bit, float_bits, load, store
from pfsp_gpu.engines.beam.cpu_guide import (
    FAR,
    LANES,
    Array,
    child_bound,
    extend,
    linearise,
    price_four,
)
from pfsp_gpu.engines.beam.task import GuideTables

WORD = 32  # jobs to a word of a set
JOB_BITS = 15  # a child is its parent's index, followed by this many bits for the job
JOB_MASK = 2**JOB_BITS - 1
BUCKETS = 1024
COPIES = 4  # nodes with the same jobs at each end still differ in their heads and tails


class Beam(NamedTuple):
    times: Array  # float32 [side][job][machine], with side 1's machines reversed
    salts: Array  # uint64 [side][job]: a node's hash is the xor over the jobs that it has placed
    nodes: Array  # float32 [layer][block][row][lane]
    sets: Array  # uint32 [layer][block][word][lane]: a bit for each job that is not placed
    hashes: Array  # uint64 [layer][node]
    trail: Array  # uint32 [depth][node]: the child that the node is
    keys: Array  # float32 [2][child]: the candidates for the next depth, and room to sort them
    children: Array  # uint32 [3][child]: the same, and their buckets
    seen: Array  # uint64 [a power of two]: hashes
    tally: Array  # uint32 [BUCKETS], all zero between sorts
    jobs: Array  # uint32 [job + 3]
    work: Array  # float32 [row][lane]
    lanes: Array  # float32 [lane]


@inline
def _open_jobs(sets: Array, jobs: Array, most: int) -> int:
    """List up to `most` of the jobs that some node of a block has not placed."""
    count = 0
    for word in range(len(sets)):
        union = 0
        for lane in range(LANES):
            union |= sets[word, lane]
        while union and count < most:
            jobs[count] = word * WORD + first_bit(union)
            union &= union - 1
            count += 1
    return count


@inline
def _keep_best(keys: Array, children: Array, count: Any, keep: int, tally: Array) -> None:
    """Bring the best `keep` of `count` children to the front, nearly in order.

    A counting sort on the leading bits of the distance from the best key, as a float: the buckets
    are 2 % wide at every scale, and no branch depends on the data.
    """
    least, floor, top = np.float32(FAR), np.float32(1 / 256), 0
    for k in range(count):
        least = min(least, keys[0, k])
    for k in range(count):
        distance = float_bits(keys[0, k] - least + floor) - float_bits(floor)
        bucket = children[2, k] = min(distance >> 18, BUCKETS - 1)
        tally[np.uint64(bucket)] += 1
        top = max(top, bucket)
    before = 0
    for bucket in range(top + 1):
        tally[bucket], before = before, before + tally[bucket]
    for k in range(count):
        to = tally[children[2, k]]
        tally[children[2, k]] = to + 1
        keys[1, to], children[1, to] = keys[0, k], children[0, k]
    for bucket in range(top + 1):
        tally[bucket] = 0
    for k in range(min(count, keep)):
        keys[0, k], children[0, k] = keys[1, k], children[1, k]


@inline
def _expand(
    beam: Beam, tables: GuideTables, depth: int, size: int, choices: int, limit: float
) -> tuple[Any, int]:
    """Price the children of `size` nodes. Returns how many are kept, and how many were priced."""
    layer, side = depth & 1, tables.sides[depth]
    keys, children, jobs, work = beam.keys, beam.children, beam.jobs, beam.work
    keep = 2 * beam.trail.shape[1]  # many repeat a pair of job sets
    cutoff, count, priced = np.float32(FAR), np.int64(0), 0
    for first in range(0, size, LANES):
        nodes, sets = beam.nodes[layer, first // LANES], beam.sets[layer, first // LANES]
        live = min(size - first, LANES)
        base = linearise(nodes, tables, depth, work)
        listed = _open_jobs(sets, jobs, choices)
        priced += listed * live
        for at in range(0, listed, 4):
            four = price_four(beam.times[side], jobs, at, side, work, base)
            for k in range(min(4, listed - at)):
                job = jobs[at + k]
                key = four[k] - tables.rewards[side, job] * tables.urgency[depth]
                placed = load(sets, job // WORD * LANES, key) & (1 << job % WORD) == 0
                passing = bits(key < cutoff) & ~bits(placed) & ((1 << live) - 1)
                if passing and limit < FAR:
                    passing &= bits(child_bound(nodes, beam.times[side, job], side) < limit)
                store(beam.lanes, 0, key)
                while passing:
                    lane = first_bit(passing)
                    keys[0, count] = beam.lanes[lane]
                    children[0, count] = (first + lane) << JOB_BITS | job
                    count += 1
                    passing &= passing - 1
            if count > keys.shape[1] - 4 * LANES:
                _keep_best(keys, children, count, keep, beam.tally)
                cutoff, count = keys[0, keep - 1], np.int64(keep)
    _keep_best(keys, children, count, keep, beam.tally)
    return min(count, keep), priced


@inline
def _select(beam: Beam, depth: int, side: int, count: int) -> int:
    """Fill the trail with the best children, but only a few for each pair of job sets."""
    layer, size = depth & 1, 0
    for k in range(count):
        child = beam.children[0, k]
        parent, job = np.uint64(child >> JOB_BITS), np.uint64(child & JOB_MASK)
        mark = beam.hashes[layer, parent] ^ beam.salts[side, job]
        beam.trail[depth, size], beam.hashes[1 - layer, size] = child, mark
        mark ^= np.uint64(k % COPIES)
        slot = mark & np.uint64(len(beam.seen) - 1)
        size += beam.seen[slot] != mark
        beam.seen[slot] = mark
        if size == beam.trail.shape[1]:
            break
    return size


@inline
def _grow(beam: Beam, tables: GuideTables, depth: int, first: int, size: int) -> None:
    """Build a block of children from the trail. Spare lanes repeat the last child."""
    layer, side = depth & 1, tables.sides[depth]
    nodes, sets = beam.nodes[1 - layer, first // LANES], beam.sets[1 - layer, first // LANES]
    for lane in range(LANES):
        child = beam.trail[depth, min(first + lane, size - 1)]
        job, parent = child & JOB_MASK, child >> JOB_BITS
        block, parent_lane = np.uint64(parent >> 3), np.uint64(parent & 7)
        for row in range(len(nodes)):
            nodes[row, lane] = beam.nodes[layer, block, row, parent_lane]
        for word in range(len(sets)):
            sets[word, lane] = beam.sets[layer, block, word, parent_lane]
        for k in range(beam.times.shape[2]):
            beam.work[k, lane] = beam.times[side, job, k]
        sets[job // WORD, lane] ^= 1 << job % WORD
        nodes[-1, lane] += tables.rewards[side, job]
    extend(nodes, tables, depth, beam.work)


@kernel
def descend(
    beam: Beam, tables: GuideTables, depth: int, stop: int, size: int, choices: int, limit: float
) -> tuple[int, int, int]:
    """Take the `size` nodes at `depth` down to `stop`, dropping those that reach `limit`.

    Returns the depth reached, how many nodes there are, and how many children were priced.
    """
    moves = 0
    while size and depth < stop:
        count, priced = _expand(beam, tables, depth, size, choices, limit)
        size = _select(beam, depth, tables.sides[depth], count)
        moves += priced
        for node in range(0, size, LANES):
            _grow(beam, tables, depth, node, size)
        depth += 1
    return depth, size, moves

"""Which children a beam keeps. That does not depend on the sequence in which they are priced.

A child's *rank* is its key, then its parent's number, then its job. Nothing is sorted: the best are
those below a threshold, which is found by bisection, counting a vector of keys at a time.
"""

from typing import NamedTuple

import numpy as np

from pfsp_gpu.devices.cpu.jit import inline
from pfsp_gpu.devices.cpu.lanes import (
    bits,
    highest,
    load,
    lowest,
    native,
    store,
    total,
    vmax,
    vmin,
    where,
)
from pfsp_gpu.devices.cpu.permute import store_chosen
from pfsp_gpu.engines.beam.cpu_guide import LANES, Array
from pfsp_gpu.engines.beam.task import COPY_BITS, JOB_BITS, SLOTS

NEVER = 2**31 - 1  # above every key and child
JOB_MASK = 2**JOB_BITS - 1


class Pool(NamedTuple):
    """The children that may yet be kept. A parent's stand in the sequence of their jobs."""

    keys: Array  # int32 [child]: a float's bits
    children: Array  # int32 [child]
    spare: Array  # int32 [child]
    owners: Array  # int64 [slot]: the lowest rank there


@inline
def _threshold(values: Array, count: int, fewest: int, most: int) -> tuple[int, int]:
    """A number with from `fewest` to `most` values below it, and how many those are.

    If equal values leave no such number, it is the lowest that has more.
    """
    zero = native(values)
    store(values, count, zero + NEVER)
    least, greatest = zero + NEVER, zero
    for at in range(0, count, LANES):
        value = load(values, at, zero)
        least, greatest = vmin(least, value), vmax(greatest, where(value < NEVER, value, 0))
    low, high, found = lowest(least), highest(greatest) + 1, NEVER
    while found > most and low < high:
        middle, tally = (low + high + 1) >> 1, zero
        for at in range(0, count, LANES):
            tally += where(load(values, at, zero) < middle, 1, zero)
        below = total(tally)
        if below < fewest:
            low = middle
        elif middle == high:
            return high, below
        else:
            high, found = middle, below
    return high, found


@inline
def keep_best(pool: Pool, count: int, fewest: int, most: int) -> tuple[int, int]:
    """Cut the pool to its best, of which it must have `fewest`. Returns how many are left, and a
    key that they are all below.
    """
    keys, children, zero = pool.keys, pool.children, native(pool.keys)
    cutoff, found = _threshold(keys, count, fewest, most)
    values, threshold = keys, cutoff
    if found > most:  # the parent and the job settle a tie
        for at in range(0, count, LANES):
            key = load(keys, at, zero)
            tied = where(key < cutoff, load(children, at, zero), NEVER)
            store(pool.spare, at, where(key < cutoff - 1, 0, tied))
        values, threshold = pool.spare, _threshold(pool.spare, count, fewest, most)[0]
    kept = np.int64(0)
    for at in range(0, count, LANES):
        key, child = load(keys, at, zero), load(children, at, zero)
        chosen = bits(load(values, at, zero) < threshold)
        store_chosen(keys, kept, key, chosen)
        kept = store_chosen(children, kept, child, chosen)
    return kept, cutoff  # type: ignore[return-value]


@inline
def _mark(child: int, hashes: Array, salts: Array) -> int:
    parent, job = np.uint64(child >> JOB_BITS), np.uint64(child & JOB_MASK)
    copy = parent << np.uint64(32 - COPY_BITS)
    return np.uint32(hashes[parent] ^ salts[job] ^ copy)  # type: ignore[return-value]


@inline
def strike_duplicates(pool: Pool, count: int, hashes: Array, salts: Array) -> int:
    """Give duplicates the key NEVER, and return how many children stay.

    A child's *mark* is the hash of its jobs at each end, varied by its parent's last bits. The
    lowest rank owns the slot that its mark leads to, and strikes the others there with that mark.
    """
    keys, children, owners, slots = pool.keys, pool.children, pool.owners, SLOTS * count
    for slot in range(slots):
        owners[slot] = 2**63 - 1
    for k in range(count):
        at = _mark(children[k], hashes, salts) * np.uint64(slots) >> np.uint64(32)
        owners[at] = min(owners[at], keys[k] << 32 | children[k])
    staying = 0
    for k in range(count):
        mark = _mark(children[k], hashes, salts)
        owner = owners[mark * np.uint64(slots) >> np.uint64(32)] & NEVER
        stays = (owner == children[k]) | (_mark(owner, hashes, salts) != mark)
        keys[k] |= (stays - 1) & NEVER
        staying += stays
    return staying


@inline
def number(pool: Pool, count: int, parents: int, numbered: Array) -> None:
    """List the children by parent and job, and repeat the last to fill a vector."""
    starts = pool.spare
    for parent in range(parents + 1):
        starts[parent] = 0
    for k in range(count):
        starts[np.uint64((pool.children[k] >> JOB_BITS) + 1)] += 1
    before = 0
    for parent in range(parents):
        before = starts[parent] = before + starts[parent]
    for k in range(count):
        family = np.uint64(pool.children[k] >> JOB_BITS)
        numbered[np.uint64(starts[family])] = pool.children[k]
        starts[family] += 1
    store(numbered, count, native(numbered) + numbered[count - 1])

"""Which children a beam keeps. That does not depend on the sequence in which they are priced.

A child's *rank* is its key, then its parent's number, then its job. Nothing is sorted: the best are
those below a threshold, which is found by bisection, counting a vector of keys at a time.
"""

from typing import NamedTuple

import numpy as np

from pfsp_gpu.devices.cpu.jit import inline
from pfsp_gpu.devices.cpu.lanes import (
    bits,
    float_bits,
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
from pfsp_gpu.engines.beam.cpu_layers import JOB_MASK, LANES, Array, Vector
from pfsp_gpu.engines.beam.task import CROWDED, FAR, JOB_BITS, POOL, SLOTS

NEVER = 2**31 - 1  # above every key and child


class Pool(NamedTuple):
    """The children that may yet be kept. A parent's stand in the sequence of their jobs."""

    keys: Array  # int32 [child]: a float's bits
    children: Array  # int32 [child]
    spare: Array  # int32 [child]
    owners: Array  # int64 [slot]: the lowest rank there


class Marks(NamedTuple):
    """A child's *mark* is the xor of its parent's hash, its job's salt, and so many of the last
    bits of its parent's number. Children with the same mark are duplicates.
    """

    hashes: Array
    salts: Array
    copy_bits: int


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
def _mark(child: int, marks: Marks) -> int:
    parent, job = np.uint64(child >> JOB_BITS), np.uint64(child & JOB_MASK)
    copy = parent << np.uint64(32 - marks.copy_bits)
    return np.uint32(marks.hashes[parent] ^ marks.salts[job] ^ copy)  # type: ignore[return-value]


@inline
def strike_duplicates(pool: Pool, count: int, marks: Marks) -> int:
    """Give duplicates the key NEVER, and return how many children stay.

    The lowest rank owns the slot that its mark leads to, and strikes the others with that mark.
    """
    keys, children, owners, slots = pool.keys, pool.children, pool.owners, SLOTS * count
    for slot in range(slots):
        owners[slot] = 2**63 - 1
    for k in range(count):
        at = _mark(children[k], marks) * np.uint64(slots) >> np.uint64(32)
        owners[at] = min(owners[at], keys[k] << 32 | children[k])
    staying = 0
    for k in range(count):
        mark = _mark(children[k], marks)
        owner = owners[mark * np.uint64(slots) >> np.uint64(32)] & NEVER
        stays = (owner == children[k]) | (_mark(owner, marks) != mark)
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


@inline
def make_room(pool: Pool, count: int, cutoff: int, width: int) -> tuple[int, int]:
    """Before a block is priced, cut a crowded pool roughly. Gives its count and its cutoff."""
    wanted = POOL * width
    if count > CROWDED * wanted:
        return keep_best(pool, count, wanted, wanted + wanted // 4)
    return count, cutoff


@inline
def admit(
    pool: Pool, count: int, cutoff: int, value: Vector, children: Vector, exist: Vector
) -> int:
    """Add the children that are below the cutoff, of those for which `exist` is negative."""
    key = vmax(float_bits(value), 0)
    chosen = bits(((key - cutoff) & exist) < 0) & bits(value < FAR)  # a NaN fails the last
    store_chosen(pool.keys, count, key, chosen)
    return store_chosen(pool.children, count, children, chosen)  # type: ignore[no-any-return]


@inline
def select(pool: Pool, count: int, width: int, marks: Marks, parents: int, kept: Array) -> int:
    """Number the children that a beam keeps of its pool, and say how many those are."""
    if count > POOL * width:
        count = keep_best(pool, count, POOL * width, POOL * width)[0]
    if count:
        staying = min(strike_duplicates(pool, count, marks), width)
        count = keep_best(pool, count, staying, staying)[0]
        number(pool, count, parents, kept)
    return count

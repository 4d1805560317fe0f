"""A depth-first search for an order below a limit, in exact integers.

A node is a prefix and a suffix. No completion of it is shorter than, on any machine, the prefix's
head plus the load left plus the suffix's tail. A vector's lanes bound different jobs, at both ends,
and the search branches on the end that leaves fewer. It can stop after any node and go on later.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cpu.jit import inline, kernel
from pfsp_gpu.devices.cpu.lanes import bits, first_bit, load, native, store, vmax

Array = NDArray[Any]

PAUSED, FOUND, EXHAUSTED = range(3)
SORTED = 32  # only so many of a node's most promising children are put in order


class Tree(NamedTuple):
    times: Array  # [machine][place], padded by a vector; the jobs left are the first places
    jobs: Array  # int64 [place]: the job there. Depth d's job is swapped to place n − 1 − d
    ends: Array  # [depth][3][machine]: the heads, the tails and the load left
    sides: Array  # int64 [depth]: 0 if its job extends the prefix, 1 if the suffix
    counts: Array  # int64 [depth]: the children still to try; −1 before they are listed
    totals: Array  # int64 [depth]: how many there were
    places: Array  # int16 [depth][child], the most promising last
    swapped: Array  # int64 [depth]: the place that its job came from
    bounds: Array  # [side][2][place]: each child's bound, and the idle time that it adds
    ranks: Array  # float64 [child]


@inline
def _bound_children(tree: Tree, depth: int, side: int, limit: int) -> tuple[int, float]:
    """How many children at this end stay below the limit, and the sum of their bounds."""
    times, ends = tree.times, tree.ends[depth]
    machines, padded = times.shape
    zero, left = native(times), len(tree.jobs) - depth
    alive, total = 0, 0.0
    for first in range(0, left, zero.lanes):
        end = bound = idle = zero
        for k in range(machines):
            machine = np.uint64(machines - 1 - k if side else k)
            start = vmax(end, ends[side, machine])
            bound = vmax(bound, start + (ends[1 - side, machine] + ends[2, machine]))
            idle += start - ends[side, machine]
            end = start + load(times, np.int64(machine) * padded + first, zero)
        store(tree.bounds, 2 * side * padded + first, bound)
        store(tree.bounds, (2 * side + 1) * padded + first, idle)
        passing = bits(bound < limit) & ((1 << min(left - first, zero.lanes)) - 1)
        while passing:
            alive, total = alive + 1, total + tree.bounds[side, 0, first + first_bit(passing)]
            passing &= passing - 1
    return alive, total


@inline
def _branch(tree: Tree, depth: int, limit: int) -> None:
    """List the children of the node at `depth`."""
    side, fewest, highest = 0, len(tree.jobs) + 1, 0.0
    for end in range(2):
        alive, total = _bound_children(tree, depth, end, limit)
        if alive < fewest or (alive == fewest and total > highest):
            side, fewest, highest = end, alive, total
        if not alive:
            break
    places, ranks, count = tree.places[depth], tree.ranks, 0
    for place in range(len(tree.jobs) - depth if fewest else 0):
        if tree.bounds[side, 0, place] < limit:
            rank = tree.bounds[side, 0, place] + tree.bounds[side, 1, place] / (4 * len(tree.times))
            k = count
            while k > max(count - SORTED, 0) and ranks[k - 1] <= rank:
                places[k], ranks[k] = places[k - 1], ranks[k - 1]
                k -= 1
            places[k], ranks[k] = place, rank
            count += 1
    tree.sides[depth], tree.counts[depth], tree.totals[depth] = side, count, count


@inline
def _swap(tree: Tree, depth: int) -> None:
    """Move this depth's job out of the places left, or back into them."""
    one, other = np.uint64(tree.swapped[depth]), np.uint64(len(tree.jobs) - 1 - depth)
    jobs, times = tree.jobs, tree.times
    jobs[one], jobs[other] = jobs[other], jobs[one]
    for machine in range(len(times)):
        times[machine, one], times[machine, other] = times[machine, other], times[machine, one]


@inline
def _place(tree: Tree, depth: int, place: int) -> int:
    """Make the child at `depth` + 1 with the job at `place`, and return its bound."""
    parent, child, side = tree.ends[depth], tree.ends[depth + 1], np.uint64(tree.sides[depth])
    machines, end, bound = len(tree.times), 0, 0
    for k in range(machines):
        machine = np.uint64(machines - 1 - k if side else k)
        time, other = tree.times[machine, np.uint64(place)], parent[side ^ np.uint64(1), machine]
        end = max(end, parent[side, machine]) + time
        child[side, machine], child[side ^ np.uint64(1), machine] = end, other
        child[2, machine] = parent[2, machine] - time
        bound = max(bound, end + child[2, machine] + other)
    return bound


@kernel
def explore(tree: Tree, depth: int, limit: int, nodes: int) -> tuple[int, int, int]:
    """Go on from `depth` for about `nodes` nodes. The limit may fall from call to call.

    Returns why it stopped, the depth to go on from, and the nodes that were not used.
    After FOUND, `jobs` and `sides` spell an order below the limit.
    """
    jobs = len(tree.jobs)
    while nodes > 0:
        if tree.counts[depth] < 0:
            _branch(tree, depth, limit)
            nodes -= 1
        if tree.counts[depth] == 0:
            if depth == 0:
                return EXHAUSTED, 0, nodes
            depth -= 1
            _swap(tree, depth)
            continue
        tree.counts[depth] -= 1
        place = tree.swapped[depth] = tree.places[depth, tree.counts[depth]]
        if _place(tree, depth, place) < limit:
            _swap(tree, depth)
            depth += 1
            tree.counts[depth] = -1
            if depth == jobs:
                tree.counts[depth] = 0
                return FOUND, depth, nodes
    return PAUSED, depth, 0

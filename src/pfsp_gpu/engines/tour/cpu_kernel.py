"""Iterated chains of segment moves, after Kanellakis and Papadimitriou (1980).

A *move* cuts the tour after three nodes a, b and c, and lets two of the pieces change places. No
piece is turned around, since distances are not the same both ways. A *chain* goes on cutting the
link that the last move had to add, for as long as what it has cut outweighs what it has chosen.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cpu.draws import below, draw
from pfsp_gpu.devices.cpu.jit import inline, kernel

Array = NDArray[Any]

LONGEST_CHAIN = 12
MOST_CHAINS = 200  # in a step
MOST_MOVES = 2 + MOST_CHAINS * LONGEST_CHAIN
KICK_REACH = 30  # the longest piece that a kick moves
LENGTH, BEST, MOVES, QUEUED, STAMP = range(5)  # of `Tour.counts`


class Tour(NamedTuple):
    nodes: Array  # [position]
    places: Array  # [node]: its position
    before: Array  # [node]
    arrival: Array  # [node]: the distance from the one before
    best: Array  # the nodes of the shortest tour so far
    spare: Array  # [position]
    moves: Array  # [move][3]: since the last kick
    queue: Array  # the nodes from which no chain has been tried since their links changed
    is_queued: Array  # [node]
    stamps: Array  # [node]: the last chain that chose its successor
    counts: Array

    @classmethod
    def of(cls, distances: Array, nodes: Array) -> "Tour":
        size, places = len(nodes), np.argsort(nodes)
        before = nodes[places - 1]
        arrival = distances[before, np.arange(size)].astype(np.int64)
        best, spare, queue = np.tile(nodes, (3, 1))
        moves, is_queued = np.zeros((MOST_MOVES, 3), np.int64), np.ones(size, np.bool_)
        counts = np.array([arrival.sum(), arrival.sum(), 0, size, 0])
        arrays = places, before, arrival, best, spare, moves, queue, is_queued, 0 * nodes, counts
        return cls(nodes.copy(), *arrays)

    @property
    def length(self) -> int:
        return int(self.counts[LENGTH])

    @property
    def shortest(self) -> int:
        """The length of `best`."""
        return int(self.counts[BEST])


@inline
def _wrapped(position: int, size: int) -> int:
    return position - size if position >= size else position + size if position < 0 else position


@inline
def _after(tour: Tour, node: int, steps: int) -> int:
    return tour.nodes[_wrapped(tour.places[node] + steps, len(tour.nodes))]  # type: ignore[no-any-return]


@inline
def _rewire(distances: Array, tour: Tour, a: int, b: int, c: int) -> None:
    """Make a move. The same with b and c exchanged takes it back."""
    size = len(tour.nodes)
    links = (a, _after(tour, b, 1)), (b, _after(tour, c, 1)), (c, _after(tour, a, 1))
    for node, following in links:
        tour.counts[LENGTH] += distances[node, following] - tour.arrival[following]
        tour.before[following], tour.arrival[following] = node, distances[node, following]

    # Any two of the three pieces will do, so the longest stays where it is.
    one = _wrapped(tour.places[b] - tour.places[a], size)
    two = _wrapped(tour.places[c] - tour.places[b], size)
    three = size - one - two
    if one > max(two, three):
        a, one, two = b, two, three
    elif two > three:
        a, one, two = c, three, one
    first = tour.places[a] + 1
    for k in range(one):
        tour.spare[k] = tour.nodes[_wrapped(first + k, size)]
    for k in range(one + two):
        node = tour.nodes[_wrapped(first + one + k, size)] if k < two else tour.spare[k - two]
        tour.places[node] = _wrapped(first + k, size)
        tour.nodes[tour.places[node]] = node


@inline
def _move(distances: Array, tour: Tour, a: int, b: int, c: int) -> None:
    noted = tour.moves[tour.counts[MOVES]]
    noted[0], noted[1], noted[2] = a, b, c
    tour.counts[MOVES] += 1
    _rewire(distances, tour, a, b, c)


@inline
def _take_back(distances: Array, tour: Tour, kept: int) -> None:
    for k in range(tour.counts[MOVES] - 1, kept - 1, -1):
        _rewire(distances, tour, tour.moves[k, 0], tour.moves[k, 2], tour.moves[k, 1])
    tour.counts[MOVES] = kept


@inline
def _wake(tour: Tour, first_move: int) -> None:
    for move in range(first_move, tour.counts[MOVES]):
        for node in tour.moves[move]:
            if not tour.is_queued[node]:
                tour.queue[tour.counts[QUEUED]], tour.is_queued[node] = node, True
                tour.counts[QUEUED] += 1


@inline
def _best_move(distances: Array, nearest: Array, tour: Tour, a: int, gain: int) -> tuple[int, int]:
    """The b and c of a move that ends the chain with a gain, or else has most left; or −1, −1."""
    size, head, stamp = len(tour.nodes), _after(tour, a, 1), tour.counts[STAMP]
    origin, most, chosen = tour.places[head], 0, (-1, -1)
    gain += tour.arrival[head]
    for after_b in nearest[a]:
        once, b = gain - distances[a, after_b], tour.before[after_b]
        if once <= 0:
            break
        if after_b == head or tour.stamps[b] == stamp:
            continue
        once, passed = once + tour.arrival[after_b], _wrapped(tour.places[after_b] - origin, size)
        for after_c in nearest[b]:
            twice, c = once - distances[b, after_c], tour.before[after_c]
            if twice <= 0:
                break
            if _wrapped(tour.places[after_c] - origin, size) <= passed or tour.stamps[c] == stamp:
                continue
            twice += tour.arrival[after_c]
            if twice > distances[c, head]:
                return b, c
            if twice > most:
                most, chosen = twice, (b, c)
    return chosen


@inline
def _try_chain(distances: Array, nearest: Array, tour: Tour, a: int) -> None:
    length, kept = tour.counts[LENGTH], tour.counts[MOVES]
    tour.counts[STAMP] += 1
    for _ in range(LONGEST_CHAIN):
        b, c = _best_move(distances, nearest, tour, a, length - tour.counts[LENGTH])
        if b < 0:
            break
        _move(distances, tour, a, b, c)
        if tour.counts[LENGTH] < length:
            _wake(tour, kept)
            return
        tour.stamps[a] = tour.stamps[b] = tour.counts[STAMP]
        a = c
    _take_back(distances, tour, kept)


@inline
def _kick(distances: Array, tour: Tour, word: np.uint64) -> None:
    """Three pieces in a row come in the reverse sequence, which no one move can undo."""
    size = len(tour.nodes)
    reach = min(KICK_REACH, (size - 1) // 3)
    a = tour.nodes[below(word, size)]
    b = _after(tour, a, 1 + below(draw(word, 0), reach))
    c = _after(tour, b, 1 + below(draw(word, 1), reach))
    d = _after(tour, c, 1 + below(draw(word, 2), reach))
    _move(distances, tour, a, b, c)
    _move(distances, tour, a, b, d)
    _wake(tour, 0)


@kernel
def advance(
    distances: Array, nearest: Array, tour: Tour, key: int, first_step: int, allowances: Array
) -> None:
    """A step kicks the tour and mends it, and is taken back if it loses more than its allowance.

    While a start is still being mended, a step does only some of that.
    """
    counts = tour.counts
    for step, allowance in enumerate(allowances):
        length, counts[MOVES] = counts[LENGTH], 0
        if counts[QUEUED] == 0:
            _kick(distances, tour, draw(key, first_step + step))
        for _ in range(MOST_CHAINS):
            if counts[QUEUED] == 0:
                break
            counts[QUEUED] -= 1
            node = tour.queue[counts[QUEUED]]
            tour.is_queued[node] = False
            _try_chain(distances, nearest, tour, node)
        if counts[LENGTH] > length + allowance:
            _take_back(distances, tour, 0)
        elif counts[LENGTH] < counts[BEST]:
            counts[BEST] = counts[LENGTH]
            for position, node in enumerate(tour.nodes):
                tour.best[position] = node

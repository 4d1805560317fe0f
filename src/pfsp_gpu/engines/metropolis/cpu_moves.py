"""Drawing a move, as a map from each new position to the old one."""

import numpy as np

from pfsp_gpu.devices.cpu.draws import below
from pfsp_gpu.devices.cpu.jit import inline
from pfsp_gpu.engines.metropolis.task import Kind, Pairs
from pfsp_gpu.search.pricing.lane_shop import Array

Pair = tuple[int, int]


@inline
def low_half(word: np.uint64) -> np.uint64:
    return word << np.uint64(32)


@inline
def _random_pair(word: np.uint64, jobs: int) -> Pair:
    first, second = below(word, jobs), below(low_half(word), jobs - 1)
    return first, second + (second >= first)


@inline
def _ordered_pair(step: int, jobs: int, directed: bool) -> Pair:
    if directed:
        first, second = divmod(step % (jobs * (jobs - 1)), jobs - 1)
        return first, second + (second >= first)
    first, rest = 0, step % (jobs * (jobs - 1) // 2)
    while rest >= jobs - 1 - first:
        first, rest = first + 1, rest - (jobs - 1 - first)
    return first, first + 1 + rest


@inline
def _swept_pair(word: np.uint64, step: int, jobs: int, reach: int) -> Pair:
    low = step % (jobs - 1)
    high = low + 1 + below(word, min(reach, jobs - 1 - low))
    return (high, low) if word & np.uint64(1) else (low, high)


@inline
def _origin(kind: int, pair: Pair, block: int, position: int) -> int:
    """Where the job at a position stood before one simple move."""
    low, high = min(pair), max(pair)
    if position < low or position > high:
        return position
    if kind == Kind.SHIFT:
        size, carried = high - low + 1, min(block, high - low)
        origin = position + (carried if pair[0] < pair[1] else size - carried)
        return origin - size if origin > high else origin
    if kind == Kind.INVERSION or position in pair:
        return low + high - position
    return position


@inline
def propose(
    pairs: int, move: Array, step: int, words: tuple[np.uint64, np.uint64], source: Array
) -> Pair:
    """Write the move into `source`, and return the lowest and highest positions that it touches."""
    jobs, kind, reach, block = len(source), move[0], move[1], move[2]
    double = kind >= Kind.DOUBLE_SHIFT
    kind -= Kind.DOUBLE_SHIFT.value if double else 0
    if pairs == Pairs.RANDOM:
        pair = _random_pair(words[0], jobs)
    elif pairs == Pairs.ORDERED:
        pair = _ordered_pair(step, jobs, kind == Kind.SHIFT)
    else:
        pair = _swept_pair(words[0], step, jobs, reach)
    second = _random_pair(words[1], jobs) if double else pair
    block = 1 if double else 1 + below(words[1], block)
    low, high = min(min(pair), min(second)), max(max(pair), max(second))
    for position in range(low, high + 1):
        between = _origin(kind, second, block, position) if double else position
        source[position] = _origin(kind, pair, block, between)
    return low, high

"""The distances, and their assignment bound: the least sum if every job chooses its successor, and
no two the same one, whether or not that makes one tour.

It is found by Bertsekas's auction, which puts a price on each job as a successor. Any prices give a
bound, so the auction may be cut short. They also show which successors are really good.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cpu.jit import kernel
from pfsp_gpu.search.flat_shop import SETUP_COLUMN, FlatShop

Array = NDArray[Any]

PRICE_BITS = 13  # prices are finer than ticks by more than the number of jobs
NOBODY = -1
NEVER = 2**62


class Offsets(NamedTuple):
    """[machine][job]: of its start and its end there, from its start on the first."""

    starts: Array
    ends: Array

    @classmethod
    def of(cls, shop: FlatShop) -> "Offsets":
        ends = shop.durations.cumsum(axis=0, dtype=shop.durations.dtype)
        return cls(ends - shop.durations, ends)


class Auction(NamedTuple):
    prices: Array  # [successor]
    owners: Array  # [successor]
    waiting: Array  # a stack of the jobs that own none
    state: Array  # how many are waiting, and the least raise of a bid

    @classmethod
    def of(cls, shop: FlatShop) -> "Auction":
        """Prices begin so as to measure distances in the middle of the line."""
        middles = np.append(Offsets.of(shop).starts.mean(axis=0), 0).astype(np.int64)
        raised = max(int(shop.typical_time * 2**PRICE_BITS) // 8, 1)
        nodes = np.arange(len(middles))
        return cls(middles << PRICE_BITS, 0 * nodes + NOBODY, nodes, np.array([len(nodes), raised]))


def measure(shop: FlatShop, offsets: Offsets, jobs: range, distances: Array) -> None:
    """Fill these jobs' rows. The depot is the last."""
    columns = shop.stages[:, SETUP_COLUMN].copy()
    _fill(
        offsets, shop.free, shop.setups, shop.setup_rows, columns, jobs.start, jobs.stop, distances
    )


@kernel
def _fill(
    offsets: Offsets,
    free: Array,
    setups: Array,
    rows: Array,
    columns: Array,
    first: int,
    stop: int,
    distances: Array,
) -> None:
    machines, depot = offsets.starts.shape
    for job in range(first, stop):
        row, setup_row = distances[job], rows[0 if job == depot else job + 1]
        for after in range(depot):
            row[after] = 0
        for k in range(machines):
            end, starts = free[k] if job == depot else offsets.ends[k, job], offsets.starts[k]
            for after in range(depot if setups.size else 0):
                row[after] = max(
                    row[after], end + setups[setup_row, after, columns[k]] - starts[after]
                )
            for after in range(0 if setups.size else depot):
                row[after] = max(row[after], end - starts[after])
        row[depot] = 0 if job == depot else offsets.ends[machines - 1, job]


@kernel
def bid(distances: Array, auction: Auction, bids: int) -> bool:
    """Says whether the auction has ended. Whenever all are served, it starts again, more finely."""
    prices, owners, waiting, state = auction
    for _ in range(bids):
        if state[0] == 0:
            if state[1] == 1:
                return True
            state[0], state[1] = len(prices), max(state[1] // 6, 1)
            for node in range(len(prices)):
                owners[node], waiting[node] = NOBODY, node
        job, choice, best, second = waiting[state[0] - 1], 0, NEVER, NEVER
        for after in range(len(prices)):
            cost = (distances[job, after] << PRICE_BITS) + prices[after]
            if cost < second and after != job:
                second = max(cost, best)
                choice, best = (after, cost) if cost < best else (choice, best)
        prices[choice] += second - best + state[1]
        waiting[state[0] - 1], owners[choice] = owners[choice], job
        state[0] -= waiting[state[0] - 1] == NOBODY
    return False


@kernel
def reduce(
    distances: Array, prices: Array, first: int, stop: int, least: Array, nearest: Array
) -> None:
    """For each of these jobs, write its `least` priced distance and its `nearest` successors.

    Its row becomes what each successor costs beyond that, in whole ticks. That shifts the lengths
    of all tours alike.
    """
    for job in range(first, stop):
        row, chosen, count = distances[job], nearest[job], 0
        least[job] = NEVER
        for after in range(len(prices)):
            if after != job:
                least[job] = min(least[job], (row[after] << PRICE_BITS) + prices[after])
        for onward in range(job, job + len(prices)):  # so that equal jobs have other favourites
            after = onward - len(prices) if onward >= len(prices) else onward
            row[after] += (prices[after] >> PRICE_BITS) - (least[job] >> PRICE_BITS)
            if after == job or (count == len(chosen) and row[after] >= row[chosen[-1]]):
                continue
            count = min(count + 1, len(chosen))
            place = count - 1
            while place and row[chosen[place - 1]] > row[after]:
                chosen[place], place = chosen[place - 1], place - 1
            chosen[place] = after

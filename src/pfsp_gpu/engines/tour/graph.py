"""Which shops are tours, and their distances."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.search.flat_shop import MAX_WAIT, FlatShop
from pfsp_gpu.search.run import Run

JOBS = range(4, 5001)  # a kick needs four, and the distances of 5,000 take up to 200 MB
CELLS_A_SLICE = 10_000_000
AUCTION_SHARE = 0.3  # of the time, at the most
NEAREST = 6  # the successors that a move may give a job


class Graph(NamedTuple):
    distances: NDArray[Any]  # [node][successor], reduced
    nearest: NDArray[np.int64]  # [node]: its best successors, in sequence
    shift: int  # what a tour's length lacks of its makespan


def is_tour(shop: FlatShop) -> bool:
    """A release, or a setup that waits for its job, ties a start to more than the job before."""
    no_wait = len(shop.stages) == 1 + np.count_nonzero(shop.ties[:, MAX_WAIT] == 0)
    by_pairs = shop.is_bare_makespan and (shop.early_setups or not shop.setups.size)
    return bool(no_wait and by_pairs and shop.is_line and shop.job_count in JOBS)


def has_clusters(shop: FlatShop) -> bool:
    """Whether jobs may come in families, or as copies. Their nearest successors would then never
    lead from one cluster to the next, so the tour needs a start that has those links right.
    """
    return shop.setups.size > 0 or np.unique(shop.durations, axis=1).shape[1] < shop.job_count / 2


def graph_of(run: Run, shop: FlatShop) -> Graph | None:
    """None if the run ends first. It also raises the run's bound."""
    from pfsp_gpu.engines.tour.cpu_bound import PRICE_BITS, Auction, Offsets, bid, measure, reduce

    nodes, offsets, auction = shop.job_count + 1, Offsets.of(shop), Auction.of(shop)
    distances = np.empty((nodes, nodes), distance_type(shop))
    least, nearest = np.empty(nodes, np.int64), np.empty((nodes, min(NEAREST, nodes - 1)), np.int64)
    for rows in _slices(run, nodes, shop.durations.size):
        measure(shop, offsets, rows, distances)
    until = run.elapsed() + AUCTION_SHARE * run.remaining() if run.steps is None else math.inf
    has_ended = False
    while not (has_ended or run.over() or run.elapsed() > until):
        has_ended = bid(distances, auction, CELLS_A_SLICE // nodes)
    prices = auction.prices - auction.prices.min()
    for rows in _slices(run, nodes, 4 * nodes):
        reduce(distances, prices, rows.start, rows.stop, least, nearest)
    if run.over():
        return None
    if shop.exact:
        bound = Fraction(sum(least.tolist()) - sum(prices.tolist()), 2**PRICE_BITS)
        run.raise_bound(math.ceil(bound) / shop.ticks_per_unit)
    shift = (least >> PRICE_BITS).sum() - (prices >> PRICE_BITS).sum()
    return Graph(distances, nearest, int(shift))


def distance_type(shop: FlatShop) -> type[np.integer]:
    """Prices may add a few times the longest distance."""
    return np.int32 if shop.horizon < 2**28 else np.int64


def _slices(run: Run, rows: int, cells: int) -> Iterator[range]:
    """Of rows with so many cells each, until the run is over."""
    step = max(CELLS_A_SLICE // cells, 1)
    for first in range(0, rows, step):
        if run.over():
            return
        yield range(first, min(first + step, rows))

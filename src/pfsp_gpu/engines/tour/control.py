"""The clock of a search for tours. Each of the CPU's threads works on one of its own."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.search.flat_shop import MAX_WAIT, RELEASE, FlatShop
from pfsp_gpu.search.pace import Pace
from pfsp_gpu.search.run import Run

Array = NDArray[Any]

JOBS = range(4, 5001)  # a kick needs the first, and the distances of the last take 100 MB or 200
CELLS_A_SLICE = 10_000_000
AUCTION_SHARE = 0.3  # of the time, at the most
NEAREST = 6  # the successors that a move may give a job
TOURS_UNDER_STEPS = 2
HEAT = 0.3  # the first temperature, in the mean cost of the farthest of those successors


def is_tour(shop: FlatShop) -> bool:
    """A release, or a setup that waits for its job, would tie a start to more than the job before."""
    is_makespan = not (shop.late_price or shop.delay_price or shop.growth)
    no_wait = len(shop.stages) == 1 + np.count_nonzero(shop.ties[:, MAX_WAIT] == 0)
    by_pairs = (shop.early_setups or not shop.setups.size) and not shop.jobs[RELEASE].any()
    return is_makespan and no_wait and by_pairs and shop.is_line and shop.job_count in JOBS


def shorten_tour(run: Run, shop: FlatShop) -> None:
    """From the run's best order, for the rest of its budget."""
    run.prepare(partial(_load, shop))
    if not (graph := _graph(run, shop)):
        return
    from pfsp_gpu.engines.tour.cpu_kernel import BEST, LENGTH, Tour, advance

    distances, nearest, shift = graph
    run.chains = run.options.chains or (run.cpu.threads if run.steps is None else TOURS_UNDER_STEPS)
    tours = [Tour.of(distances, np.array([*run.order, shop.job_count])) for _ in range(run.chains)]
    keys = np.random.default_rng(run.seed).integers(2**62, size=len(tours)).tolist()
    noises = [np.random.default_rng(key) for key in keys]
    hottest = HEAT * float(np.take_along_axis(distances, nearest[:, -1:], axis=1).mean())
    pace, offered = Pace(run.cpu.slice_seconds), tours[0].counts[BEST]
    while True:
        steps = min(pace.units(run.remaining()), (run.steps or math.inf) - run.steps_done)
        is_last = run.over() or not steps or run.steps == 0
        best = min(tours, key=lambda tour: tour.counts[BEST])
        is_due = (
            is_last
            or run.wants_offer
            or best.counts[BEST] + shift <= run.bound * shop.ticks_per_unit
        )
        if best.counts[BEST] < offered and is_due:
            offered = best.counts[BEST]
            run.offer(np.roll(best.best, -best.best.argmax())[1:])
        if is_last or run.over():
            return
        heats = hottest * (1 - _progress(run, int(steps)))

        def work(k: int, heats: Array = heats) -> None:
            allowances = heats * -np.log1p(-noises[k].random(len(heats)))
            advance(
                distances, nearest, tours[k], keys[k], run.steps_done, allowances.astype(np.int64)
            )

        with pace.timing(int(steps)):
            run.cpu.map(work, range(len(tours)))
        run.steps_done, run.moves = run.steps_done + len(heats), run.moves + len(heats) * len(tours)
        mean = np.mean([tour.counts[LENGTH] for tour in tours]) + shift
        in_units = partial(_in_user_units, shop)
        run.record(run.steps_done, float(in_units(heats[-1])), in_units(mean))


def _in_user_units(shop: FlatShop, ticks: float) -> Any:
    return shop.in_user_units(ticks * shop.span_price)


def _progress(run: Run, steps: int) -> Array:
    if run.steps:
        return (run.steps_done + np.arange(steps)) / run.steps
    return np.full(steps, min(run.elapsed() / (run.elapsed() + max(run.remaining(), 0)), 1))


def _graph(run: Run, shop: FlatShop) -> tuple[Array, Array, int] | None:
    """The reduced distances, each node's nearest successors, and what a tour's length lacks."""
    from pfsp_gpu.engines.tour.cpu_bound import PRICE_BITS, Auction, Offsets, bid, measure, reduce

    nodes, offsets, auction = shop.job_count + 1, Offsets.of(shop), Auction.of(shop)
    distances = np.empty((nodes, nodes), _type(shop))
    least, nearest = np.empty(nodes, np.int64), np.empty((nodes, min(NEAREST, nodes - 1)), np.int64)
    for rows in _slices(run, nodes, shop.durations.size):
        measure(shop, offsets, rows, distances)
    until = run.elapsed() + AUCTION_SHARE * run.remaining() if run.steps is None else math.inf
    while not (
        run.over() or run.elapsed() > until or bid(distances, auction, CELLS_A_SLICE // nodes)
    ):
        pass
    prices = auction.prices - auction.prices.min()
    for rows in _slices(run, nodes, 4 * nodes):
        reduce(distances, prices, rows.start, rows.stop, least, nearest)
    if run.over():
        return None
    if shop.exact:
        bound = Fraction(sum(least.tolist()) - sum(prices.tolist()), 2**PRICE_BITS)
        run.raise_bound(math.ceil(bound) / shop.ticks_per_unit)
    return distances, nearest, int((least >> PRICE_BITS).sum() - (prices >> PRICE_BITS).sum())


def _type(shop: FlatShop) -> type[np.integer]:
    """Prices may add a few times the longest distance."""
    return np.int32 if shop.horizon < 2**28 else np.int64


def _slices(run: Run, rows: int, cells: int) -> Iterator[range]:
    """Of rows with so many cells each, until the run is over."""
    step = max(CELLS_A_SLICE // cells, 1)
    for first in range(0, rows, step):
        if run.over():
            return
        yield range(first, min(first + step, rows))


def _load(shop: FlatShop) -> None:
    """Compile the kernels, by giving them nothing to do."""
    from pfsp_gpu.engines.tour.cpu_bound import Auction, Offsets, bid, measure, reduce
    from pfsp_gpu.engines.tour.cpu_kernel import Tour, advance

    distances, numbers = np.zeros((1, 1), _type(shop)), np.zeros(1, np.int64)
    measure(shop, Offsets.of(shop), range(0), distances)
    bid(distances, Auction.of(shop), 0)
    reduce(distances, numbers, 0, 0, numbers, numbers[None])
    advance(distances, numbers[None], Tour.of(distances, numbers), 0, 0, numbers[:0])

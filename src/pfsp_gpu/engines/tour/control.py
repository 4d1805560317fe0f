"""The clock of a search for tours. Each of the CPU's threads works on one of its own."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.engines.tour.graph import Graph, distance_type, graph_of
from pfsp_gpu.model.exact import Number
from pfsp_gpu.search.flat_shop import FlatShop
from pfsp_gpu.search.pace import Pace
from pfsp_gpu.search.run import Run

TOURS_UNDER_STEPS, MOST_TOURS = 2, 256
STEPS_BETWEEN_LOOKS = 256  # under a budget of steps, where the clock must have no say
HEAT = 0.3  # the first temperature, in the mean cost of the farthest of the nearest successors


def shorten_tour(run: Run, shop: FlatShop) -> None:
    """From the run's best order, for the rest of its budget."""
    if run.over():
        return
    if not run.is_under_way:
        run.placement.stay_on_cpu("the makespan of a no-wait line")
    run.prepare(partial(_load, shop))
    if not (graph := graph_of(run, shop)):
        return
    tours, pace = _Tours(run, shop, graph), Pace(run.cpu.slice_seconds)
    while not run.over() and run.steps_done != run.steps:
        steps = pace.units(run.remaining())
        if run.steps is not None:
            until_look = STEPS_BETWEEN_LOOKS - run.steps_done % STEPS_BETWEEN_LOOKS
            steps = min(steps, until_look, run.steps - run.steps_done)
        with pace.timing(steps):
            tours.advance(steps)
        if run.steps is None or run.steps_done % STEPS_BETWEEN_LOOKS == 0:
            tours.look()
    tours.offer_best()
    run.over()  # that may be a reason to stop


class _Tours:
    def __init__(self, run: Run, shop: FlatShop, graph: Graph) -> None:
        from pfsp_gpu.engines.tour.cpu_kernel import Tour

        self._run, self._shop, self._graph = run, shop, graph
        usual = run.cpu.threads if run.steps is None else TOURS_UNDER_STEPS
        run.chains = min(run.options.chains or usual, MOST_TOURS)
        nodes = np.array([*run.order, shop.job_count])
        self._tours = [Tour.of(graph.distances, nodes) for _ in range(run.chains)]
        self._keys = np.random.default_rng(run.seed).integers(2**62, size=run.chains).tolist()
        self._noises = [np.random.default_rng(key) for key in self._keys]
        farthest = np.take_along_axis(graph.distances, graph.nearest[:, -1:], axis=1)
        self._hottest = HEAT * float(farthest.mean())
        self._offered = self._tours[0].shortest

    def advance(self, steps: int) -> None:
        from pfsp_gpu.engines.tour.cpu_kernel import advance

        def work(k: int) -> None:
            allowances = (heats * self._noises[k].standard_exponential(steps)).astype(np.int64)
            advance(distances, nearest, self._tours[k], self._keys[k], run.steps_done, allowances)

        run, heats, (distances, nearest, _) = self._run, self._heats(steps), self._graph
        run.cpu.map(work, range(run.chains))
        run.steps_done, run.moves = run.steps_done + steps, run.moves + steps * run.chains

    def look(self) -> None:
        run, shift = self._run, self._graph.shift
        shortest = min(tour.shortest for tour in self._tours) + shift
        if run.wants_offer or shortest <= run.bound * self._shop.ticks_per_unit:
            self.offer_best()
        mean = sum(tour.length for tour in self._tours) / run.chains + shift
        run.record(run.steps_done, float(self._shown(self._heats(1)[0])), self._shown(mean))

    def offer_best(self) -> None:
        tour = min(self._tours, key=lambda each: each.shortest)
        if tour.shortest < self._offered:
            self._offered = tour.shortest
            self._run.offer(np.roll(tour.best, -tour.best.argmax())[1:])

    def _heats(self, steps: int) -> NDArray[np.float64]:
        """Of the next steps. They fall evenly to 0."""
        run = self._run
        if run.steps:
            return self._hottest * (1 - (run.steps_done + np.arange(steps)) / run.steps)
        left = max(run.remaining(), 0)
        return np.full(steps, self._hottest * left / (run.elapsed() + left))

    def _shown(self, ticks: float) -> Number:
        return self._shop.in_user_units(float(ticks) * self._shop.span_price)


def _load(shop: FlatShop) -> None:
    """Compile the kernels, by giving them nothing to do."""
    from pfsp_gpu.engines.tour.cpu_bound import Auction, Offsets, bid, measure, reduce
    from pfsp_gpu.engines.tour.cpu_kernel import Tour, advance

    distances, numbers = np.zeros((1, 1), distance_type(shop)), np.zeros(1, np.int64)
    measure(shop, Offsets.of(shop), range(0), distances)
    bid(distances, Auction.of(shop), 0)
    reduce(distances, numbers, 0, 0, numbers, numbers[None])
    advance(distances, numbers[None], Tour.of(distances, numbers), 0, 0, numbers[:0])

"""The heat-bath annealer in plain, slow Python: the oracle for the CPU and CUDA kernels.

Every candidate is built as a list and evaluated from scratch.
"""

import numpy as np

from pfsp_gpu.engines.heat_bath.task import (
    GROUP,
    NEAREST_PARTNER,
    NOISE_SIZE,
    PARTNER_DISTANCES,
    SCORE_LIMIT,
)
from pfsp_gpu.search.plain_shop import Solution
from tests.reference import MASK, below, draw, makespan


def candidates(order, seed, chain, step, window):
    """The orders that a step chooses from, each with its index in the noise table."""
    group, lane = divmod(chain, GROUP)
    jobs, width = len(order), window.width

    # The window may hang over either end by half its width, and is then pushed back inside.
    placing = draw(draw(seed, 2 * group), step // window.hold)
    first = min(max(below(placing, jobs) - width // 2, 0), jobs - width)

    bits = draw(draw(seed, 2 * group + 1), step)
    lifted = first + below(bits, width)
    rest = order[:lifted] + order[lifted + 1 :]
    trials = [[*rest[:k], order[lifted], *rest[k:]] for k in range(first, first + width)]

    more = draw(bits, 0)
    distance = NEAREST_PARTNER + below(more, PARTNER_DISTANCES)
    partner = lifted + (distance if more & 1 else -distance)
    if first <= partner < first + width:
        exchanged = list(order)
        exchanged[lifted], exchanged[partner] = order[partner], order[lifted]
        trials.append(exchanged)

    start, stride = bits % NOISE_SIZE, (bits >> 16) % NOISE_SIZE | 1
    return [(trial, (start + k * stride) % NOISE_SIZE + lane) for k, trial in enumerate(trials)]


class ReferenceChains:
    """Chain k starts from `starts[k % len(starts)]`."""

    def __init__(self, task, starts, chains):
        self.task, self.count = task, chains
        self.times = task.times.tolist()
        self.orders = [starts[k % len(starts)].order.tolist() for k in range(chains)]
        self.sums = [0] * chains
        self.record = None

    def makespan(self, order):
        return makespan(self.times, order, self.task.free)

    def advance(self, first_step, steps, heat, window):
        moves = 0
        for step in range(first_step, first_step + steps):
            for chain, order in enumerate(self.orders):
                trials = candidates(order, self.task.seed, chain, step, window)
                moves += len(trials) - 1  # one of them is the order itself
                order = self.orders[chain] = self.choose(order, trials, heat)
                span = self.makespan(order)
                self.sums[chain] = (self.sums[chain] + span) & MASK
                if self.record is None or span < self.record.value:
                    self.record = Solution(span, np.array(order))
        return moves

    def choose(self, order, trials, heat):
        current, limit = self.makespan(order), SCORE_LIMIT >> heat.up
        scored = []
        for k, (trial, index) in enumerate(trials):
            if (span := self.makespan(trial)) <= self.task.ceiling:
                change = min(max((span - current) >> heat.down, -limit), limit)
                scored.append(((change << heat.up) + int(heat.noise[index]), k, trial))
        return min(scored)[2]

    def resample(self, count):
        ranked = sorted(range(self.count), key=self.sums.__getitem__)
        for k in range(count):
            self.orders[ranked[-1 - k]] = self.orders[ranked[k]]
        self.sums = [0] * self.count

    def replace(self, chains, solutions):
        for chain, solution in zip(chains, solutions, strict=True):
            self.orders[chain] = solution.order.tolist()

    def mean_makespan(self):
        return sum(self.makespan(order) for order in self.orders) / self.count

    def best(self):
        return self.record

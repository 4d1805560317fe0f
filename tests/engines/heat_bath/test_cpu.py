"""What the suite for all devices leaves out: the distribution, and the CPU's threads and lanes."""

from collections import Counter
from functools import partial

import numpy as np
import pytest
from scipy.stats import chisquare

from pfsp_gpu.devices import Cpu
from pfsp_gpu.engines.heat_bath.cpu import LaneChains
from pfsp_gpu.engines.heat_bath.task import Heat, Task, Window
from tests.engines.heat_bath import reference
from tests.engines.heat_bath.stories import listed


@pytest.mark.parametrize("temperature", [4.0, 20.0, 300.0])
def test_an_insertion_step_draws_from_the_boltzmann_distribution(temperature):
    times = (np.random.default_rng(3).integers(1, 9, (7, 4)) * temperature / 4).astype(np.int64)
    task = Task(times, 0, ceiling=10**9)
    population = reference.ReferenceChains(task, listed(task), 1)
    order, heat = list(range(7)), Heat.of(temperature)
    seen, expected = Counter(), Counter()
    for step in range(6000):
        trials = reference.candidates(order, 0, step % 32, step, Window(7, 1))[:7]
        spans = np.array([reference.makespan(population.times, trial) for trial, _ in trials])
        weights = np.exp((spans.min() - spans) / temperature)
        for span, weight in zip(spans, weights / weights.sum(), strict=True):
            expected[span] += weight
        seen[reference.makespan(population.times, population.choose(order, trials, heat))] += 1
    common = [span for span in expected if expected[span] > 10]
    assert len(common) > 5
    found, wanted = ([counts[span] for span in common] for counts in (seen, expected))
    assert chisquare(found, np.multiply(wanted, sum(found) / sum(wanted))).pvalue > 0.001


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize(("scale", "bits"), [(1, 16), (10**4, 32), (10**10, 64)])
def test_the_kernel_equals_the_reference_on_any_number_of_threads(threads, scale, bits):
    times = np.random.default_rng(bits).integers(0, 100 * scale, (8, 3))
    task = Task(times, seed=5, ceiling=reference.makespan(times.tolist(), range(8)))
    assert task.bits == bits
    stories = []
    with Cpu(threads) as cpu:
        for make in (partial(LaneChains, cpu), reference.ReferenceChains):
            population = make(task, listed(task), 70)
            moves = population.advance(0, 12, Heat.of(15 * scale), Window(8, 4))
            best = population.best()
            stories.append((moves, population.mean_makespan(), best.value, best.order.tolist()))
    assert stories[0] == stories[1]

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pfsp_gpu import read, solve
from pfsp_gpu.engines.beam import control
from pfsp_gpu.engines.beam.cpu import BeamSearch
from pfsp_gpu.engines.beam.task import Guide, Task
from pfsp_gpu.model.generate import generate
from pfsp_gpu.search.plain_shop import PlainShop
from tests import reference


def run_beam(times, width, depths=10**6, order=None, **task):
    order = np.arange(len(times)) if order is None else order
    task = Task(Guide.for_shape(*times.shape), width, order, **task)
    search = BeamSearch(times, max(times.mean(), 1), task)
    while not search.done:
        search.advance(depths)
    return search.result()


@given(st.integers(2, 70), st.integers(1, 9), st.sampled_from([2, 100]), st.data())
def test_a_beam_rebuilds_only_its_stretch(jobs, machines, top, data):
    random = np.random.default_rng(jobs)
    times, start = random.integers(0, top, (jobs, machines)), random.permutation(jobs)
    before = data.draw(st.integers(0, jobs - 1))
    after = data.draw(st.integers(0, jobs - 1 - before))
    task = {
        "order": start,
        "before": before,
        "after": after,
        "choices": data.draw(st.integers(1, 99)),
    }
    makespan, order = run_beam(times, 16, **task)
    assert sorted(order) == list(range(jobs))
    assert (order[:before] == start[:before]).all()
    assert (order[jobs - after :] == start[jobs - after :]).all()
    assert makespan == reference.makespan(times.tolist(), order)
    assert (run_beam(times, 16, depths=1, **task)[1] == order).all()


@pytest.mark.parametrize("seed", range(20))
def test_a_limit_drops_exactly_the_orders_that_reach_it(seed):
    times = generate(4, 5, seed=seed).times
    optimum = reference.optimum(times.tolist())
    assert run_beam(times, 64, limit=optimum + 1)[0] == optimum
    assert run_beam(times, 64, limit=optimum) is None


def test_a_narrow_beam_beats_neh_and_a_wider_one_does_better():
    shops = [generate(60, 15, seed=seed) for seed in range(10)]
    narrow, wide = (sum(run_beam(shop.times, w)[0] for shop in shops) for w in (8, 256))
    assert wide < narrow < 0.98 * sum(solve(shop, method="neh").value for shop in shops)


def test_a_beam_keeps_to_its_share_of_the_memory():
    shop = PlainShop.of(read("ta111"))
    planner = control.Beams(shop, seed=0, at_once=64)
    planner.work = 1e9
    turn = planner.propose(progress=0, most=1e9)
    run_beam(shop.times, 8)
    tracemalloc.start()
    turn.advance()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert control.MEMORY / 64 / 2 < peak < control.MEMORY / 64 * 1.2

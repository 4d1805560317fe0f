"""The reference finds optima, and every device follows it to the bit."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pfsp_gpu.engines.beam.task import Status
from pfsp_gpu.model.generate import generate
from tests import reference
from tests.engines.beam.stories import REFERENCE, finished, plain, story

EVERY_ORDER = 24  # a beam over four jobs that is as wide as this drops only duplicates


@pytest.mark.parametrize("seed", range(12))
def test_the_reference_finds_the_optimum_and_a_limit_drops_just_the_orders_that_reach_it(seed):
    shop = plain(generate(4, 5, seed=seed))
    optimum = reference.optimum(shop.times.tolist())
    beams = [{"width": EVERY_ORDER, "below": limit} for limit in (np.inf, optimum + 1, optimum)]
    batch = finished(REFERENCE, shop, *beams, seed=seed)
    assert batch.outcomes[:, 0].tolist() == [Status.FOUND, Status.FOUND, Status.DIED_OUT]
    assert [shop.makespan(order) for order in batch.orders[:2]] == [optimum, optimum]


@st.composite
def shops_and_beams(draw):
    jobs, machines = draw(st.integers(1, 12)), draw(st.sampled_from([1, 2, 3, 4, 17, 20, 21]))
    random = np.random.default_rng(draw(st.integers(0, 99)))
    times = random.integers(0, draw(st.sampled_from([2, 100, 10**11])), (jobs, machines))
    shop, beams = plain(times), []
    for _ in range(draw(st.integers(1, 2))):
        length = draw(st.integers(1, jobs))
        beam = {"first": draw(st.integers(0, jobs - length)), "length": length}
        beam |= {"width": draw(st.integers(1, 20)), "choices": draw(st.integers(1, 12))}
        slack = draw(st.sampled_from([0.9, 1, np.inf]))
        beams.append(beam | {"below": slack * (shop.makespan(np.arange(jobs)) + 1)})
    return shop, beams


@settings(max_examples=40)
@given(shops_and_beams())
def test_small_shops_follow_the_reference(device, case):
    shop, beams = case
    assert story(device, shop, *beams) == story(REFERENCE, shop, *beams)


@pytest.mark.parametrize(
    ("times", "beam"),
    [
        pytest.param(generate(35, 3), {"width": 9}, id="two words of jobs"),
        pytest.param(generate(70, 2), {"width": 3, "choices": 5}, id="few choices"),
        pytest.param(generate(9, 3), {"width": 300}, id="wider than a block"),
        pytest.param(np.ones((9, 2), int), {"width": 270}, id="every key ties"),
        pytest.param(np.eye(8, 4, dtype=int) * 10**12 + 1, {"width": 20}, id="huge times"),
        pytest.param(generate(6, 70), {"width": 5}, id="many machines"),
    ],
)
def test_edges_follow_the_reference(device, times, beam):
    shop = plain(times)
    assert story(device, shop, beam) == story(REFERENCE, shop, beam)


def test_where_launches_end_changes_nothing(device):
    shop, beams = plain(generate(12, 4)), [{"width": width} for width in (3, 40, 9, 16, 1, 5)]
    assert story(device, shop, *beams, seconds=1e-9) == story(REFERENCE, shop, *beams)

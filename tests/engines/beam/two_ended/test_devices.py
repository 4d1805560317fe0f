"""The reference finds optima, and every device follows it to the bit."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pfsp_gpu import Shop, evaluate
from pfsp_gpu.engines.beam.task import Status
from pfsp_gpu.model.generate import generate
from tests.engines.beam.stories import REFERENCE, finished, line, plain, story, with_setups

EVERY_ORDER = 24  # a beam over four jobs that is as wide as this drops only duplicates


@pytest.mark.parametrize("seed", range(12))
def test_the_reference_finds_the_optimum_and_a_limit_drops_just_the_orders_that_reach_it(seed):
    shop = line(4 - seed % 2, 5, setups=40 * (seed % 2), seed=seed)
    kind = with_setups(shop) if seed % 2 else plain(shop)
    optimum = min(evaluate(shop, order).value for order in permutations(range(shop.jobs)))
    beams = [{"width": EVERY_ORDER, "below": limit} for limit in (np.inf, optimum + 1, optimum)]
    batch = finished(REFERENCE, kind, *beams, seed=seed)
    assert batch.outcomes[:2, 0].tolist() == [Status.FOUND, Status.FOUND]
    if kind.setups is None:  # or else the limit is blind to those that are still to come
        assert batch.outcomes[2, 0] == Status.DIED_OUT
    assert kind.values(batch.orders[:2]).tolist() == [optimum, optimum]


@st.composite
def shops_and_beams(draw):
    jobs, machines = draw(st.integers(1, 12)), draw(st.sampled_from([1, 2, 3, 4, 17, 20, 21]))
    random = np.random.default_rng(draw(st.integers(0, 99)))
    most, beams = draw(st.sampled_from([2, 100, 10**11])), []
    times = random.integers(most, size=(jobs, machines))
    setups = 1 + random.integers(most, size=(machines, jobs + 1, jobs))
    if draw(st.booleans()):
        shop = with_setups(Shop(times, first_setups=setups[:, :1], setups=setups[:, 1:]))
    else:
        shop = plain(times)
    for _ in range(draw(st.integers(1, 2))):
        length = draw(st.integers(1, jobs))
        beam = {"first": draw(st.integers(0, jobs - length)), "length": length}
        beam |= {"width": draw(st.integers(1, 20)), "choices": draw(st.integers(1, 12))}
        slack = draw(st.sampled_from([0.9, 1, np.inf]))
        beams.append(
            beam | {"below": slack * (shop.values(np.arange(jobs, dtype=np.uint16)[None])[0] + 1)}
        )
    return shop, beams


@settings(max_examples=60)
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


@pytest.mark.parametrize("seed", range(8))
def test_a_window_between_setups_is_rebuilt_in_the_best_way(cpu, seed):
    shop = line(9, 3, setups=150, seed=seed, first_setups=np.full((3, 1, 9), 70))
    first = seed % 7
    beam = {"width": EVERY_ORDER, "first": first, "length": 3}
    (order,) = finished(cpu, with_setups(shop), beam, seed=seed).orders.tolist()
    before, window, after = np.split(order, [first, first + beam["length"]])
    values = [evaluate(shop, [*before, *each, *after]).value for each in permutations(window)]
    assert values[0] == min(values)

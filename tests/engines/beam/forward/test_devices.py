"""Forward beams value orders rightly, and every device follows the reference."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pfsp_gpu import Shop, evaluate
from pfsp_gpu.engines.beam.forward.task import FOLLOWERS, units
from pfsp_gpu.model.generate import generate
from tests.engines.beam.stories import KINDS, REFERENCE, finished, forward, line, story
from tests.shops import OBJECTIVES, small_shops

LINES = small_shops(most_jobs=8, most_stages=4, most_machines=1).filter(
    lambda shop: not shop.deteriorating
)


@given(LINES, st.sampled_from(OBJECTIVES))
def test_values_are_the_exact_evaluators(shop, objective):
    kind = forward(shop, objective)
    orders = np.array([range(shop.jobs), range(shop.jobs)[::-1]], np.uint16)
    exact = [float(evaluate(shop, each, objective=objective).value) for each in orders.tolist()]
    values = kind.values(orders) * units(kind.shop)[1]
    values += (exact[0] - values[0]) * (shop.exact.release is not None)  # time may start later
    assert values == pytest.approx(exact, rel=1e-5, abs=1e-4)


@settings(max_examples=60)
@given(LINES, st.sampled_from(OBJECTIVES), st.data())
def test_small_shops_follow_the_reference(device, shop, objective, data):
    kind, beams = forward(shop, objective), []
    for below in (np.inf, 1):
        length = data.draw(st.integers(1, shop.jobs))
        beam = {"first": data.draw(st.integers(0, shop.jobs - length)), "length": length}
        beam |= {"width": data.draw(st.integers(1, 12)), "choices": data.draw(st.integers(1, 9))}
        beams.append(beam | {"below": below})
    assert story(device, kind, *beams) == story(REFERENCE, kind, *beams)


@pytest.mark.parametrize("name", [name for name in KINDS if "forward" in name])
@pytest.mark.parametrize(
    ("size", "beam"),
    [
        pytest.param((35, 3), {"width": 5, "below": 1}, id="two words of jobs"),
        pytest.param((70, 2), {"width": 3, "choices": 5}, id="two jobs to a stage"),
        pytest.param((60, 4), {"width": 9, "first": 3, "length": 8}, id="past the followers"),
        pytest.param((7, 2), {"width": 300}, id="wider than a block"),
        pytest.param((6, 22), {"width": 5}, id="many machines"),
    ],
)
def test_edges_follow_the_reference(device, name, size, beam):
    kind = KINDS[name](*size)
    assert story(device, kind, beam) == story(REFERENCE, kind, beam)


@pytest.mark.parametrize(
    "times", [np.ones((9, 2), int), np.zeros((5, 3), int), np.eye(8, 4, dtype=int) * 10**12 + 1]
)
def test_ties_zeros_and_huge_times_follow_the_reference(device, times):
    kind = forward(Shop(times))
    assert story(device, kind, {"width": 20}) == story(REFERENCE, kind, {"width": 20})


def test_where_launches_end_changes_nothing(device):
    kind, beams = forward(generate(12, 4)), [{"width": width} for width in (3, 20, 9, 1, 5)]
    assert story(device, kind, *beams, seconds=1e-9) == story(REFERENCE, kind, *beams)


FEATURES = {
    "plain": {},
    "blocking": {"blocking": True},
    "setups": {"setups": 90},
    "waits": {"max_wait": [0, 25, None, None], "blocking": [False, True, True, False]},
    "late setups": {"setups": 90, "setups_before_arrival": False, "max_wait": 40},
}


@pytest.mark.parametrize("features", FEATURES.values(), ids=FEATURES)
@pytest.mark.parametrize(
    ("jobs", "objective"),
    [(9, "flowtime"), (9, "tardiness"), (9, "tardy-jobs"), (FOLLOWERS + 12, "makespan")],
)
def test_a_wide_beam_rebuilds_three_jobs_in_the_best_way(cpu, features, jobs, objective):
    """It is told to take no node for another's duplicate."""
    for seed in range(5):
        shop = line(jobs, 4, seed=seed, **features)
        kind = forward(shop, objective)
        kind.tables = kind.tables._replace(copy_bits=8)
        beam = {"width": 8, "first": seed, "length": 3}
        (order,) = finished(cpu, kind, beam, seed=seed).orders.tolist()
        before, window, after = np.split(order, [seed, seed + 3])
        orders = ([*before, *each, *after] for each in permutations(window))
        values = [evaluate(shop, each, objective=objective).value for each in orders]
        assert values[0] == min(values)

"""What a forecast tells a beam, and what the beams are worth."""

import numpy as np
import pytest

from pfsp_gpu import Shop, evaluate, solve
from pfsp_gpu.engines.beam.cpu import LaneBeams
from pfsp_gpu.engines.beam.forward.task import TAILS, URGENCY
from pfsp_gpu.engines.beam.task import Batch, listed_batch
from pfsp_gpu.model.generate import generate
from tests.engines.beam.forward.reference import append
from tests.engines.beam.stories import finished, forward, line


def briefs_of(kind, first=0, length=None):
    window = {"firsts": first, "lengths": length or kind.jobs}
    return listed_batch(kind, 1, widths=8, choices=kind.jobs, **window).briefs


@pytest.mark.parametrize("early", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_tails_and_any_front_give_the_makespan(seed, early):
    random = np.random.default_rng(seed)
    ties = {"blocking": random.random(5) < 0.5, "max_wait": random.choice([0, 30, None], 5)}
    kind = forward(line(40, 5, 60, seed, setups_before_arrival=early, **ties), "makespan")
    tails = briefs_of(kind, first=1, length=2).roots[0, TAILS]
    for late_machine in range(5):
        front = start = 20 * np.eye(5, dtype=np.float32)[late_machine]
        for job in range(35, 40):
            _, front, _ = append(kind.tables, np.array(front), job - 1, job)
        assert max(start + tails) == front[-1]


def test_a_delay_costs_as_much_as_there_are_late_jobs_after_it():
    times = np.full((100, 3), 10)
    kind = forward(Shop(times, due=[0] * 60 + [10**6] * 40), "tardiness")
    urgency = briefs_of(kind).levels[0, ::-1, URGENCY]
    assert (np.diff(urgency) < 0).all()
    assert urgency[0] - urgency[30] > 2 * (urgency[65] - urgency[95])


def test_prices_put_short_heavy_and_pressing_jobs_first():
    """A job whose price grows most by waiting is placed first."""
    rising, even = np.arange(10, 90, 2), np.full((40, 1), 50)
    problems = [
        (Shop(rising[:, None]), "flowtime"),
        (Shop(even, weight=rising[::-1]), "flowtime"),
        (Shop(even, due=50 * np.arange(1, 41)), "tardiness"),
    ]
    for shop, objective in problems:
        prices = briefs_of(forward(shop, objective)).prices[0, :, :40]
        waiting = prices[5] - prices[35]
        assert waiting[:10].mean() > waiting[15:25].mean() > waiting[30:].mean()


@pytest.mark.parametrize(
    ("features", "objective"),
    [
        ({}, "flowtime"),
        ({"release": range(0, 3000, 50)}, "flowtime"),
        ({"setups": 100}, "makespan"),
        ({"blocking": True}, "makespan"),
        ({"max_wait": 20}, "flowtime"),
    ],
    ids=str,
)
def test_a_narrow_beam_beats_neh_and_a_wider_one_does_better(cpu, features, objective):
    values = []
    for shop in (line(60, 8, seed=seed, **features) for seed in range(3)):
        orders = finished(cpu, forward(shop, objective), {"width": 8}, {"width": 512}).orders
        values.append(
            [evaluate(shop, order.tolist(), objective=objective).value for order in orders]
        )
        values[-1].append(solve(shop, method="neh", objective=objective).value)
    narrow, wide, by_insertion = np.sum(values, axis=0)
    assert wide < narrow < by_insertion


def test_no_beam_waits_for_a_far_release():
    kind = forward(generate(500, 20, "releases"), "tardiness")
    guides, by_release = kind.guides(np.random.default_rng(0)), np.argsort(kind.shop.jobs[0])
    batch = Batch.of(
        guides.draw(40), np.tile(by_release, (40, 1)), firsts=0, lengths=500, widths=8, choices=500
    )
    batch = kind.briefed(batch, np.full(40, np.inf), np.random.default_rng(0))
    LaneBeams(kind, batch, range(40), []).advance(100)
    assert kind.values(batch.orders).max() < kind.values(by_release.astype(np.uint16)[None])[0]


def test_a_bond_keeps_more_of_the_given_orders_neighbours():
    kind, kept = forward(generate(60, 5, "blocking"), "makespan"), []
    for bond in (0, 1):
        batch = listed_batch(kind, 1, firsts=0, lengths=60, widths=64, choices=60)
        batch.briefs.bonds[:] = bond
        LaneBeams(kind, batch, range(1), []).advance(1)
        kept.append((np.diff(batch.orders[0].astype(int)) == 1).sum())
    assert kept[1] > kept[0] + 20

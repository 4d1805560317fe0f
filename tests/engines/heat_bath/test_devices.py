"""One suite for every device: each must follow the reference step for step."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pfsp_gpu.engines.heat_bath.task import Heat, Task, Window
from pfsp_gpu.engines.heat_bath.work import Work
from tests import reference
from tests.engines.heat_bath.reference import ReferenceChains
from tests.engines.heat_bath.stories import chains_on, heat_bath_task, listed, population_story


def assert_same_populations(device, task, *story):
    expected = population_story(ReferenceChains, task, *story)
    assert population_story(chains_on(device), task, *story) == expected


@pytest.mark.parametrize("seed", range(3))
def test_the_reference_finds_the_optimum_of_a_small_shop(seed):
    task = heat_bath_task(6, 4, seed=seed)
    population = ReferenceChains(task, listed(task), 4)
    population.advance(0, 60, Heat.of(10), Window(6, 8))
    assert population.best().value == reference.optimum(task.times.tolist())


@pytest.mark.parametrize(
    ("jobs", "machines", "width", "chains"),
    [
        (2, 1, 2, 3),
        (3, 2, 2, 1),
        (7, 3, 3, 33),
        (9, 4, 9, 66),
        (31, 5, 31, 2),
        (32, 2, 32, 2),
        (33, 1, 33, 2),
        (70, 3, 65, 2),
        (50, 20, 7, 3),
        (8, 31, 6, 3),
        (8, 32, 8, 3),
        (8, 33, 5, 3),
        (6, 100, 5, 2),
    ],
)
def test_sizes_around_a_warp(device, jobs, machines, width, chains):
    assert_same_populations(device, heat_bath_task(jobs, machines), width, chains)


@pytest.mark.parametrize(("scale", "bits"), [(35, 16), (100, 32), (35 << 16, 32), (2**36, 64)])
def test_at_every_width_of_integer(device, scale, bits):
    task = heat_bath_task(16, 3, scale)  # 35 takes the makespan past the sign bit
    assert task.bits == bits
    assert_same_populations(device, task, 7, 5)


@pytest.mark.parametrize("temperature", [0, 0.3, 1e4, 1e15])
def test_at_extreme_temperatures(device, temperature):
    assert_same_populations(device, heat_bath_task(8, 4), 8, 4, temperature)


def test_breaks_ties_alike(device):
    assert_same_populations(device, Task(np.full((6, 3), 5), 2**63 - 1, 40), 5, 37)


def test_no_best_before_the_first_step(device):
    task = heat_bath_task(4, 2)
    assert chains_on(device)(task, listed(task), 2).best() is None


@pytest.mark.parametrize("chains", [None, 1, 1000])
def test_populations_are_sized_within_reason(device, chains):
    task = heat_bath_task(6, 3)
    task = replace(task, ceiling=reference.optimum(task.times.tolist()))
    work = Work(task, Window(6, 8), chains, 1000)
    work.load(device)
    at_once, rate = work.speed(device)
    assert at_once == (chains or at_once) >= 1
    assert 0 < rate < math.inf


@pytest.mark.parametrize("width", [4, 11])
def test_machines_that_are_busy_at_first(device, width):
    assert_same_populations(device, heat_bath_task(11, 3, free=[40, 300, 420]), width, 5)

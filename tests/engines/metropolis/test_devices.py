"""One suite for every backend: each must follow the reference step for step."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pfsp_gpu.backends.cpu import CpuBackend
from pfsp_gpu.backends.cuda import CudaBackend
from pfsp_gpu.backends.heat_bath import Heat, Problem, Window
from pfsp_gpu.backends.metropolis import Kind, Move, Pairs, Rules
from pfsp_gpu.backends.problem import make_problem
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import Objective
from tests import reference
from tests.cuda.devices import CUDA_DEVICES, provide
from tests.cuda.trials import chains_story, heat_bath_problem, population_story
from tests.reference_metropolis import ReferenceChains
from tests.shops import OBJECTIVES, small_shops


@pytest.fixture(scope="module", params=["cpu", *CUDA_DEVICES])
def backend(request):
    with pytest.MonkeyPatch.context() as patch, CpuBackend(2) as cpu:
        if request.param == "cpu":
            yield cpu
        else:
            provide(patch, request.param)
            yield CudaBackend(0, cpu)


def assert_same_populations(backend, problem, *story):
    expected = population_story(reference.Population, problem, *story)
    assert population_story(backend.heat_bath, problem, *story) == expected


def assert_same_chains(backend, problem, rules, **story):
    expected = chains_story(ReferenceChains, problem, rules, **story)
    assert chains_story(backend.metropolis, problem, rules, **story) == expected


@pytest.mark.parametrize("seed", range(3))
def test_the_reference_finds_the_optimum_of_a_small_shop(seed):
    problem = heat_bath_problem(6, 4, seed=seed)
    population = reference.Population(problem, [range(6)], 4)
    population.advance(0, 60, Heat.of(10), Window(6, 8))
    assert population.best()[0] == reference.optimum(problem.times.tolist())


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
def test_heat_bath_sizes_around_a_warp(backend, jobs, machines, width, chains):
    assert_same_populations(backend, heat_bath_problem(jobs, machines), width, chains)


@pytest.mark.parametrize(("scale", "bits"), [(35, 16), (100, 32), (35 << 16, 32), (2**36, 64)])
def test_heat_bath_at_every_width_of_integer(backend, scale, bits):
    problem = heat_bath_problem(16, 3, scale)  # 35 takes the makespan past the sign bit
    assert problem.bits == bits
    assert_same_populations(backend, problem, 7, 5)


@pytest.mark.parametrize("temperature", [0, 0.3, 1e4, 1e15])
def test_heat_bath_at_extreme_temperatures(backend, temperature):
    assert_same_populations(backend, heat_bath_problem(8, 4), 8, 4, temperature)


def test_heat_bath_breaks_ties_alike(backend):
    assert_same_populations(backend, Problem(np.full((6, 3), 5), 2**63 - 1, 40), 5, 37)


def test_no_best_before_the_first_step(backend):
    assert backend.heat_bath(heat_bath_problem(4, 2), np.arange(4)[None], 2).best() is None


RULES = {
    **{kind.name: Rules(moves=(Move(kind),)) for kind in Kind},
    "in turn": Rules(moves=(Move(Kind.SHIFT), Move(Kind.INVERSION)), pairs=Pairs.ORDERED),
    "grouped sweeps": Rules(
        moves=(Move(Kind.SHIFT, reach=4, block=3), Move(Kind.INTERCHANGE, reach=3)),
        pairs=Pairs.SWEEP,
        grouped=True,
    ),
    "rotation": Rules(moves=tuple(map(Move, Kind)), patience=2),
    "reheating": Rules(moves=(Move(Kind.SHIFT),), on_accept=0.8, on_reject=1.02),
    "relative": Rules(moves=(Move(Kind.SHIFT),), relative=True, threshold=0.02),
}


@pytest.mark.parametrize("rules", RULES.values(), ids=RULES)
def test_metropolis_rules(backend, rules):
    problem = make_problem(generate(9, 3), Objective("makespan"))
    assert_same_chains(backend, problem, rules, chains=18 if rules.grouped else 3)


@pytest.mark.parametrize(("jobs", "stages"), [(2, 1), (31, 2), (32, 2), (33, 2), (4, 33)])
def test_metropolis_sizes_around_a_warp(backend, jobs, stages):
    problem = make_problem(generate(jobs, stages), Objective("flowtime"))
    assert_same_chains(backend, problem, RULES["rotation"])


@pytest.mark.parametrize("kind", ["due-dates", "hybrid"])
def test_metropolis_with_a_guide_and_wide_times(backend, kind):
    problem = make_problem(generate(7, 3, kind), Objective("tardy-jobs")).with_guide(0.5, 60)
    tables = ("durations", "setups", "jobs")
    wide = {name: getattr(problem, name).astype(np.int64) << 20 for name in tables}
    wide["durations"] = np.maximum(wide["durations"], -1)
    problem = replace(problem, **wide, horizon=problem.horizon << 20, cap=problem.cap << 20)
    assert_same_chains(backend, problem, RULES["SHIFT"])


@settings(max_examples=30)
@given(small_shops().filter(lambda shop: shop.jobs > 1), st.sampled_from(OBJECTIVES))
def test_metropolis_on_any_shop(backend, shop, objective):
    problem = make_problem(shop, Objective.parse(objective))
    assert_same_chains(backend, problem, RULES["SHIFT"], chains=2, steps=12)


def test_populations_are_sized_within_reason(backend):
    problem = heat_bath_problem(6, 3)
    problem = replace(problem, ceiling=reference.optimum(problem.times.tolist()))
    backend.load_heat_bath(problem)
    chains, rate = backend.size_heat_bath(problem, Window(6, 8), 1000)
    assert chains >= 1
    assert 0 < rate < math.inf

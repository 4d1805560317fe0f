"""The kernels have no races, overruns or undefined behaviour, in either kind of memory."""

from functools import partial

import pytest

from pfsp_gpu.backends.cuda.heat_bath import BlockPopulation
from pfsp_gpu.backends.cuda.metropolis import BlockChains
from pfsp_gpu.backends.cuda.probe import open_gpu
from pfsp_gpu.backends.metropolis import Kind, Move, Pairs, Rules
from pfsp_gpu.backends.problem import make_problem
from pfsp_gpu.model.errors import BackendError
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import Objective
from tests import reference
from tests.cuda.devices import emulate
from tests.cuda.trials import chains_story, heat_bath_problem, population_story
from tests.reference_metropolis import ReferenceChains

SANITIZERS = pytest.mark.parametrize("sanitizer", ["races", "memory"])


def tell_heat_bath(jobs, machines, width, scale=1, is_shared=True):
    story = heat_bath_problem(jobs, machines, scale), width, 3
    make = partial(BlockPopulation, open_gpu(0), allow_shared=is_shared)
    assert population_story(make, *story) == population_story(reference.Population, *story)


@SANITIZERS
@pytest.mark.parametrize(
    "case", [(2, 1, 2), (40, 4, 33), (12, 33, 5), (12, 67, 7, 2**30, False)], ids=str
)
def test_heat_bath(monkeypatch, sanitizer, case):
    emulate(monkeypatch, sanitizer=sanitizer)
    tell_heat_bath(*case)


@SANITIZERS
@pytest.mark.parametrize(
    ("kind", "pairs", "is_shared"),
    [
        ("setups", Pairs.RANDOM, True),
        ("deteriorating", Pairs.ORDERED, True),
        ("hybrid", Pairs.SWEEP, False),
    ],
)
def test_metropolis(monkeypatch, sanitizer, kind, pairs, is_shared):
    emulate(monkeypatch, sanitizer=sanitizer)
    problem = make_problem(generate(35, 2, kind), Objective("flowtime"))
    story = problem, Rules(moves=tuple(map(Move, Kind)), pairs=pairs, patience=2), 2, 40
    make = partial(BlockChains, open_gpu(0), allow_shared=is_shared)
    assert chains_story(make, *story) == chains_story(ReferenceChains, *story)


def test_a_barrier_taken_out_of_the_real_kernel_is_missed(monkeypatch):
    cupy = emulate(monkeypatch, sanitizer="races")
    cupy.edit = lambda source: source.replace("__syncwarp();\n    sweep_pairs", "sweep_pairs")
    with pytest.raises(BackendError):
        tell_heat_bath(8, 4, 8)
    assert "data race" in cupy.gpus[0].fault


def test_too_little_shared_memory_is_noticed(monkeypatch):
    cupy = emulate(monkeypatch, sanitizer="memory")
    too_few = 3 * 8 * 3 * 4  # three tables, each a row short
    monkeypatch.setattr("pfsp_gpu.backends.cuda.heat_bath.workspace_bytes", lambda *_: too_few)
    with pytest.raises(BackendError):
        tell_heat_bath(8, 4, 8)
    assert "buffer-overflow" in cupy.gpus[0].fault

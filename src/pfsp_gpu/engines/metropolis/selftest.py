"""Short, fixed searches that show whether a backend works on this machine.

Each returns all that it saw, for comparison between backends, and raises `Malfunction` if a value
that the backend claims is not the exact evaluator's.
"""

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.backends import heat_bath
from pfsp_gpu.backends.base import Backend
from pfsp_gpu.backends.heat_bath import Heat, Population, Window
from pfsp_gpu.backends.metropolis import Chains, Kind, Move, Rules
from pfsp_gpu.backends.problem import ShopProblem, make_problem
from pfsp_gpu.model.errors import BackendError
from pfsp_gpu.model.evaluate import end_times, score
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import Objective

MakePopulation = Callable[[heat_bath.Problem, NDArray[np.int64], int], Population]
MakeChains = Callable[[ShopProblem, Rules, NDArray[np.int64], int], Chains]


class Malfunction(BackendError):
    """A backend has crashed or given a wrong answer, as opposed to being unavailable."""


def try_heat_bath(make: MakePopulation, bits: int = 16) -> list[Any]:
    """The shop needs `bits`, and has more than a warp of chains, of machines and of positions."""
    jobs, scale = 41, 2 ** (bits - 16)
    times = generate(jobs, 35).times.astype(np.int64) * scale
    listed = int(end_times(times)[-1, -1])
    population = make(heat_bath.Problem(times, 1, listed), np.arange(jobs)[None], 34)
    seen: list[Any] = []
    for stage, width in enumerate((34, 9)):
        seen.append(population.advance(4 * stage, 4, Heat.of(5 * scale), Window(width, 3)))
        population.resample(8)
        seen.append(population.mean_makespan())
    span, order = population.best() or (listed, np.arange(jobs))
    if not listed > span == end_times(times[order])[-1, -1]:
        raise Malfunction("The heat-bath kernel gave a wrong makespan.")
    return [*seen, span, order.tolist()]


def try_metropolis(make: MakeChains, bits: int = 32, is_line: bool = True) -> list[Any]:
    jobs, steps, objective = 9, 80, Objective("flowtime")
    shop = generate(jobs, 3, "setups" if is_line else "parallel")
    problem = make_problem(shop, objective)
    tables = ("durations", "setups", "jobs")
    problem = replace(problem, **{k: getattr(problem, k).astype(f"int{bits}") for k in tables})
    rules = Rules(moves=tuple(map(Move, Kind)), on_reject=1.01)
    chains = make(problem, rules, np.tile(np.arange(jobs), (3, 1)), 1)
    chains.advance(0, np.geomspace(100, 1, steps), np.ones(steps, np.bool_))
    standing = [array.tolist() for array in chains.standing()]
    order = chains.best_order(2).tolist()
    if chains.standing().best[2] != score(shop, order, objective).value:
        raise Malfunction("The Metropolis kernel gave a wrong flow time.")
    return [*standing, order]


def moves_per_second(backend: Backend, jobs: int, machines: int, seconds: float) -> float:
    """How fast the heat bath prices schedules of a random shop, with the hardware full."""
    times = generate(jobs, machines).times.astype(np.int64)
    problem = heat_bath.Problem(times, 1, int(end_times(times)[-1, -1]))
    window, heat = Window(jobs, 256), Heat.of(2)
    backend.load_heat_bath(problem)
    chains, rate = backend.size_heat_bath(problem, window, 10_000)
    population = backend.heat_bath(problem, np.arange(jobs)[None], chains)
    steps = max(1, int(rate * backend.slice_seconds))
    began, step, moves = perf_counter(), 0, 0
    while (elapsed := perf_counter() - began) < seconds:
        moves += population.advance(step, steps, heat, window)
        step += steps
    return moves / elapsed

"""Short lives of a population that use its whole protocol, and tell all that they see."""

import numpy as np

from pfsp_gpu.backends.heat_bath import Heat, Problem, Window
from pfsp_gpu.model.generate import generate
from tests.reference import makespan


def starts(jobs):
    return np.array([range(jobs), range(jobs)[::-1]])


def heat_bath_problem(jobs, machines, scale=1, seed=0):
    times = generate(jobs, machines, seed=seed).times.astype(np.int64) * scale
    return Problem(times, seed, max(makespan(times.tolist(), order) for order in starts(jobs)))


def population_story(make, problem, width, chains, temperature=None):
    orders = starts(len(problem.times))
    heat = Heat.of(problem.times.mean() / 5 if temperature is None else temperature)
    population, seen = make(problem, orders, chains), []
    for first_step, steps in ((0, 5), (5, 1), (2**40, 8)):
        moves = population.advance(first_step, steps, heat, Window(width, hold=4))
        span, order = population.best()
        seen.append((moves, population.mean_makespan(), span, order.tolist()))
        if first_step == 5:
            population.resample(chains // 2)
            seen.append(population.mean_makespan())
            population.replace(np.array([chains - 1]), orders[1:])
    return seen


def chains_story(make, problem, rules, chains=3, steps=90):
    orders = starts(problem.job_count)[np.arange(chains) % 2]
    population, seen = make(problem, rules, orders, 5), []
    population.advance(0, np.zeros(0), np.zeros(0, bool))
    hot = 0.02 * (1 if rules.relative else float(population.standing().energy[0]))
    temperatures, ends = hot * np.geomspace(1, 0.01, steps), np.arange(steps) % 3 == 2
    for part in np.split(np.arange(steps), [steps // 3]):
        population.advance(2**40 + int(part[0]), temperatures[part], ends[part])
        seen += [array.tolist() for array in population.standing()]
        seen += [population.best_order(chain).tolist() for chain in range(chains)]
        population.copy(np.array([0]), np.array([chains - 1]))
    return seen

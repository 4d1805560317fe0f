"""NEH, the iterated greedy and the descent in plain, slow Python: the oracles for the kernels."""

import math
from itertools import combinations, count, permutations

from tests.reference import below, draw, makespan


def neh(times):
    order = []
    for job in sorted(range(len(times)), key=lambda job: -sum(times[job])):
        trials = ([*order[:k], job, *order[k:]] for k in range(len(order) + 1))
        order = min(trials, key=lambda trial: makespan(times, trial))
    return order


def slow_greedy(times, steps, seed, removals, heat):
    """The best order, and the number of positions tried after NEH."""
    jobs, key = len(times), draw(seed, 0)
    draws = (draw(key, counter) for counter in count(1))
    temperature = heat * (sum(map(sum, times)) / (jobs * len(times[0]))) / 10
    current = best = neh(times)
    visits, tried = list(current), 0

    def span(order):
        return makespan(times, order)

    def insert(order, job):
        nonlocal best, tried
        tried += len(order) + 1
        order = min(([*order[:k], job, *order[k:]] for k in range(len(order) + 1)), key=span)
        if len(order) == jobs:
            best = min(best, order, key=span)
        return order

    def descend(order):
        before = math.inf
        while span(order) < before:
            before = span(order)
            for k in range(jobs - 1, 0, -1):
                other = below(next(draws), k + 1)
                visits[k], visits[other] = visits[other], visits[k]
            for job in visits:
                order = insert([other for other in order if other != job], job)
        return order

    trial = descend(current)
    for _ in range(steps):
        chance = (below(next(draws), 2**30) + 0.5) / 2**30
        if chance <= math.exp(min(0, span(current) - span(trial)) / temperature):
            current = trial
        trial = list(current)
        removed = [trial.pop(below(next(draws), len(trial))) for _ in range(removals)]
        for job in removed:
            trial = insert(trial, job)
        trial = descend(trial)
    return tuple(best), tried


def shift(order, source, target):
    order = list(order)
    order.insert(target, order.pop(source))
    return tuple(order)


def interchange(order, first, second):
    order = list(order)
    order[first], order[second] = order[second], order[first]
    return tuple(order)


def slow_descent(value, order):
    """Every order that the descent stands on, one for each neighbour that it looks at."""
    places = range(len(order))
    for move, pairs in ((interchange, combinations), (shift, permutations)):
        pairs, idle, turn = list(pairs(places, 2)), 0, 0
        while idle < len(pairs):
            neighbour = move(order, *pairs[turn % len(pairs)])
            order, idle = (neighbour, 0) if value(neighbour) < value(order) else (order, idle + 1)
            turn += 1
            yield order

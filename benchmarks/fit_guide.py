"""Fit the two-ended beams' first guide on generated shops, and print the table for guides.csv, or
for setup_guides.csv, in engines/beam/two_ended/.

It starts from the present table. Each round tries random changes of the guide, in opposite pairs,
on a new shop of a random shape, and moves the table toward the changes that did better.
"""

import argparse
from functools import partial

import numpy as np
from fitting import descend, finished, options, print_table

from pfsp_gpu import Shop
from pfsp_gpu.engines.beam import TwoEnded
from pfsp_gpu.engines.beam.two_ended import guides
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import MAKESPAN
from pfsp_gpu.search.flatten import flatten
from pfsp_gpu.search.plain_shop import PlainShop

JOBS, MACHINES = (20, 50, 50, 100, 100, 200, 400), (10, 20, 20, 40, 60)
WITH_SETUPS = (50, 100, 100, 200), (5, 10, 10, 20, 20)
PAIRS = 12
BEAM_COST = 0.004
# How far each column is changed, in the sequence of `Trait`.
STEPS = np.array(
    [0.15, 0.15, 0.4] + [0.4] * 3 + [0.05, 0.05, 0.15] + [0.3, 0.3, 0.5] + [0.05, 0.05, 0.15]
    + [0.15] + [0.02] * 6 + [0]
)  # fmt: skip


def problem(with_setups: bool, seed: int) -> tuple[TwoEnded, np.ndarray, np.ndarray]:
    """Also the part of its guide that is not being fitted, and the weights of the rows that are."""
    random = np.random.default_rng(seed)
    jobs, machines = map(random.choice, WITH_SETUPS if with_setups else (JOBS, MACHINES))
    shop, shares = generate(jobs, machines, seed=seed), guides.weights(jobs, machines)
    if not with_setups:
        return TwoEnded(PlainShop.of(shop)), 0 * STEPS, shares
    setups = random.integers(1, random.choice([6, 10, 10, 15, 25, 50]), (machines, jobs, jobs))
    kind = TwoEnded.with_setups(flatten(Shop(shop.times, setups=setups), MAKESPAN))
    return kind, shares @ guides.fitted()[:, 2:], guides.setup_weights(kind.tables)


def gradient(with_setups: bool, table: np.ndarray, seed: int) -> np.ndarray:
    """Of the makespan, in deviations of the makespans on one shop."""
    kind, fixed, shares = problem(with_setups, seed)
    changes = np.random.default_rng(seed).standard_normal((PAIRS, len(STEPS))) * STEPS
    changes = np.concatenate([changes, -changes])
    trials = fixed + shares @ table + changes
    trials[:, guides.POSITIVE] = np.exp(trials[:, guides.POSITIVE])
    values = kind.values(finished(kind, trials, np.arange(kind.jobs), BEAM_COST))
    scores = (values - values.mean()) / (values.std() + 0.05 * kind.shop.typical)
    return np.outer(shares, scores @ changes / len(scores))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--setups", action="store_true")
    given = options(parser, rate=0.5)
    shapes, table = np.hsplit(guides.fitted(), [2])
    if given.setups:
        shapes, table = [[]] * 4, guides.fitted_for_setups()
    labels = [[f"{size:g}" for size in shape] for shape in shapes]
    print_table(labels, descend(table, partial(gradient, given.setups), given))


if __name__ == "__main__":
    main()

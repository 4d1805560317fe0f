"""Fit the beams' first guide on generated shops, and print the table for engines/beam/guides.csv.

It starts from the present table. Each round tries random changes of the guide, in opposite pairs,
on a new shop of a random shape, and moves the table toward the changes that did better.
"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from time import perf_counter

import numpy as np

from pfsp_gpu.devices.cpu.hardware import usable_cores
from pfsp_gpu.engines.beam.cpu import LaneBeams
from pfsp_gpu.engines.beam.two_ended.cpu_roots import makespans
from pfsp_gpu.engines.beam.two_ended.guides import POSITIVE, fitted, weights
from pfsp_gpu.engines.beam.task import NODE_EFFORT, Batch, Tables, move_cost
from pfsp_gpu.model.generate import generate
from pfsp_gpu.search.plain_shop import PlainShop

JOBS, MACHINES = (20, 50, 50, 100, 100, 200, 400), (10, 20, 20, 40, 60)
PAIRS = 12
BEAM_COST = 0.004
# How far each column is changed, in the sequence of `Trait`.
STEPS = np.array(
    [0.15, 0.15, 0.4] + [0.4] * 3 + [0.05, 0.05, 0.15] + [0.3, 0.3, 0.5] + [0.05, 0.05, 0.15]
    + [0.15] + [0.02] * 6 + [0]
)  # fmt: skip


def gradient(table: np.ndarray, seed: int) -> np.ndarray:
    """Of the makespan, in deviations of the makespans on one shop."""
    random = np.random.default_rng(seed)
    jobs, machines = random.choice(JOBS), random.choice(MACHINES)
    shop, shares = PlainShop.of(generate(jobs, machines, seed=seed)), weights(jobs, machines)
    changes = random.standard_normal((PAIRS, len(STEPS))) * STEPS
    changes = np.concatenate([changes, -changes])
    guides, each = shares @ table + changes, np.ones(2 * PAIRS, np.int64)
    guides[:, POSITIVE] = np.exp(guides[:, POSITIVE])
    width = BEAM_COST / (jobs * (NODE_EFFORT + jobs / 2) * move_cost(machines))
    batch = Batch.of(
        shop,
        guides.astype(np.float32),
        np.tile(np.arange(jobs), (len(each), 1)),
        firsts=0 * each,
        lengths=jobs * each,
        widths=8 * max(width // 8, 1) * each,
        choices=jobs * each,
        below=np.inf * each,
    )
    LaneBeams(Tables.of(shop), batch, []).advance(cost=1000)
    values = makespans(shop.times, batch.orders)
    scores = (values - values.mean()) / (values.std() + 0.05 * shop.typical)
    return np.outer(shares, scores @ changes / len(scores))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=400)
    seconds = parser.parse_args().seconds
    table, late_tables, seeds, began = fitted()[:, 2:].copy(), [], count(100_000), perf_counter()

    def descend(_: int) -> None:
        while (progress := (perf_counter() - began) / seconds) < 1:
            table[:] -= (0.6 if progress < 0.5 else 0.25) * gradient(table, next(seeds))
            if progress > 0.6:
                late_tables.append(table.copy())

    with ThreadPoolExecutor() as pool:
        list(pool.map(descend, range(usable_cores())))
    for row in np.hstack([fitted()[:, :2], np.mean(late_tables, axis=0).round(3)]):
        print(",".join(f"{value:g}" for value in row))


if __name__ == "__main__":
    main()

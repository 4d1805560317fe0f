"""What the scripts that fit guides share."""

import argparse
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from time import perf_counter

import numpy as np

from pfsp_gpu.devices.cpu.hardware import usable_cores
from pfsp_gpu.engines.beam import BeamKind
from pfsp_gpu.engines.beam.cpu import LaneBeams
from pfsp_gpu.engines.beam.task import Batch


def options(parser: argparse.ArgumentParser, rate: float) -> argparse.Namespace:
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--rate", type=float, default=rate, help="the size of the first steps")
    parser.add_argument("--seed", type=int, default=1_000_000, help="of the first shop")
    return parser.parse_args()


def finished(kind: BeamKind, guides: np.ndarray, order: np.ndarray, cost: float) -> np.ndarray:
    """The orders of whole beams, one for each guide, that each cost about so much."""
    width = 8 * max(int(cost / kind.costs.beam(8, kind.jobs, kind.jobs)), 2)
    whole = {"firsts": 0, "lengths": kind.jobs, "widths": width, "choices": kind.jobs}
    batch = Batch.of(guides.astype(np.float32), np.tile(order, (len(guides), 1)), **whole)
    batch = kind.briefed(batch, np.full(batch.size, np.inf), np.random.default_rng(0))
    LaneBeams(kind, batch, range(batch.size), []).advance(cost=1000)
    return batch.orders


def descend(
    table: np.ndarray, gradient: Callable[[np.ndarray, int], np.ndarray], given: argparse.Namespace
) -> np.ndarray:
    """On all cores, with a new seed for each step. Gives the mean of the later tables."""
    table, late_tables, seeds, began = table.copy(), [], count(given.seed), perf_counter()

    def work(_: int) -> None:
        while (progress := (perf_counter() - began) / given.seconds) < 1:
            table[:] -= given.rate * (1 - 0.7 * progress) * gradient(table, next(seeds))
            if progress > 0.6:
                late_tables.append(table.copy())

    with ThreadPoolExecutor() as pool:
        list(pool.map(work, range(usable_cores())))
    return np.mean(late_tables, axis=0)


def print_table(labels: Sequence[Sequence[str]], table: np.ndarray) -> None:
    for label, row in zip(labels, table.round(3) + 0, strict=True):
        print(*label, *(f"{value:g}" for value in row), sep=",")

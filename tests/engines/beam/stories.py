"""Batches for the tests, and running one on any device."""

import numpy as np

from pfsp_gpu.engines.beam import Forward, TwoEnded, Work
from pfsp_gpu.engines.beam.task import Batch, finish
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import MAKESPAN, Objective
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.search.flatten import flatten
from pfsp_gpu.search.plain_shop import PlainShop
from tests.engines.beam.forward import reference as forward_reference
from tests.engines.beam.two_ended import reference as two_ended_reference

REFERENCE = "the reference"
REFERENCES = {TwoEnded: two_ended_reference.Beam, Forward: forward_reference.Beam}


def plain(times):
    return TwoEnded(PlainShop.of(times if isinstance(times, Shop) else Shop(times)))


def with_setups(shop):
    return TwoEnded.with_setups(flatten(shop, MAKESPAN))


def forward(shop, objective="flowtime"):
    return Forward(flatten(shop, Objective.parse(objective)))


def line(jobs, machines, /, setups=0, seed=0, **more):
    """With dates and weights, and setups of up to so much."""
    random = np.random.default_rng(seed)
    return Shop(
        generate(jobs, machines, seed=seed).times,
        due=random.integers(50 * (jobs + machines), size=jobs),
        weight=random.integers(1, 5, jobs),
        setups=random.integers(setups, size=(machines, jobs, jobs)) if setups else None,
        **more,
    )


# One for each way through the kernels, from a number of jobs and of machines.
KINDS = {
    "two-ended": lambda *size: plain(generate(*size)),
    "two-ended, setups": lambda *size: with_setups(line(*size, setups=20)),
    "forward": lambda *size: forward(line(*size, blocking=True), "tardiness"),
    "forward, setups": lambda *size: forward(line(*size, setups=80), "makespan"),
    "forward, waits": lambda *size: forward(line(*size, max_wait=30)),
}


def batch_of(kind, *beams, seed=0):
    """A beam is a dict with a `width`, and perhaps `first`, `length`, `choices` and `below`."""
    random, jobs = np.random.default_rng(seed), kind.jobs

    def column(name, default=None):
        return np.array([beam.get(name, default) for beam in beams])

    batch = Batch.of(
        kind.guides(random).draw(len(beams)),
        np.array([random.permutation(jobs) for _ in beams]),
        firsts=column("first", 0),
        lengths=column("length", jobs),
        widths=column("width"),
        choices=column("choices", jobs),
    )
    return kind.briefed(batch, column("below", np.inf), random)


def finished(device, kind, *beams, seed=0, seconds=1):
    batch = batch_of(kind, *beams, seed=seed)
    if device == REFERENCE:
        for beam in range(batch.size):
            REFERENCES[type(kind)](kind.tables, batch, beam).run()
    else:
        work = Work(kind, seconds=None)
        work.load(device)
        finish(work.runner(device), batch, seconds)
    return batch


def story(device, kind, *beams, **options):
    """All that a batch gives: each beam's order, status, nodes and children."""
    batch = finished(device, kind, *beams, **options)
    return batch.orders.tolist(), batch.outcomes.tolist()

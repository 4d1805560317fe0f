"""Batches for the tests, and running one on any device."""

import numpy as np

from pfsp_gpu.engines.beam.two_ended.guides import Guides
from pfsp_gpu.engines.beam.task import Batch, Tables, finish
from pfsp_gpu.engines.beam.work import Work
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.search.plain_shop import PlainShop
from tests.engines.beam import reference

REFERENCE = "the reference"


def plain(times):
    return PlainShop.of(times if isinstance(times, Shop) else Shop(times))


def batch_of(shop, *beams, seed=0):
    """A beam is a dict with a `width`, and perhaps `first`, `length`, `choices` and `below`."""
    random, jobs = np.random.default_rng(seed), len(shop.times)

    def column(name, default=None):
        return np.array([beam.get(name, default) for beam in beams])

    return Batch.of(
        shop,
        Guides(shop, random).draw(len(beams)),
        np.array([random.permutation(jobs) for _ in beams]),
        firsts=column("first", 0),
        lengths=column("length", jobs),
        widths=column("width"),
        choices=column("choices", jobs),
        below=column("below", np.inf),
    )


def finished(device, shop, *beams, seed=0, seconds=1):
    batch = batch_of(shop, *beams, seed=seed)
    if device == REFERENCE:
        reference.search(Tables.of(shop), batch)
    else:
        work = Work(shop, seconds=None)
        work.load(device)
        finish(work.runner(device), batch, seconds)
    return batch


def story(device, shop, *beams, **options):
    """All that a batch gives: each beam's order, status, nodes and children."""
    batch = finished(device, shop, *beams, **options)
    return batch.orders.tolist(), batch.outcomes.tolist()

"""The guide that forward beams start from, and how far their trials stray from it."""

import csv
import math
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.engines.beam.forward.pairs import learns_pairs
from pfsp_gpu.search.flat_shop import BLOCKING, DUE, MAX_WAIT, FlatShop
from pfsp_gpu.search.plain_shop import trimmed_mean

# For each column, a change that makes a beam a little worse.
_CURVES = [0.12, 0.25, 0.05, 0.25, 0.04, 0.12, 0.2]  # from SOFTNESS to HEAT
_SIZES = [0.05, 0.05, 0.07, 0.15, 0.07, 0.05, 0.02, 0.1, 0.1]  # in the sequence of `Profile`
_OTHERS = [0.1, 0.15, 0.3, 0.05, 0.25, 0.2, 0.25, 0.25, 0.2, 0.4, 0.4]
STEPS = np.concatenate(
    [[0.1, 0.03, 0.03], np.outer(_CURVES + _SIZES, [1, 2, 2.5, 1.5]).ravel(), _OTHERS]
)


@cache
def fitted() -> dict[str, NDArray[np.float64]]:
    """A shop's guide is the sum of these, each times the product of the `aspects` that name it."""
    lines = Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines()
    rows = csv.reader(line for line in lines if not line.startswith("#"))
    return {name: np.array(row, float) for name, *row in rows}


def aspects(shop: FlatShop) -> dict[str, float]:
    """What a guide depends on. All are 0 for the flow time of a plain, uniform shop of 100 × 20."""
    jobs, machines, work = shop.job_count, len(shop.stages), trimmed_mean(shop.durations) or 1.0
    waits = shop.ties[:-1, MAX_WAIT]
    tight = np.where(waits < 0, 0, 1 / (1 + np.maximum(waits, 0) / work))
    deviation = float(np.minimum(shop.durations / work, 20).std())
    dues = np.clip(shop.jobs[DUE] / (shop.typical_time * (jobs + machines)), 0, 1.2)
    return {
        "all": 1,
        "jobs": math.log(min(max(jobs, 20), 600) / 100),
        "machines": math.log(min(max(machines, 2), 80) / 20),
        "wild": math.log(min(max(deviation / 0.57, 0.5), 3)),
        "span": float(shop.span_price > 0 and not shop.late_price),
        "due": float(shop.has_deadlines),
        "slack": 4 * (float(dues.mean()) - 0.6),
        "spread": min(10 * (float(dues.std()) - 0.17), 2),
        "count": float(shop.late_price > 0),
        "setups": 2 * shop.setup_share,
        "tied": float(np.maximum(tight, shop.ties[:-1, BLOCKING]).sum()) / max(machines - 1, 1),
        "paired": float(learns_pairs(shop)),
        "waits": float(tight.sum()) / max(machines - 1, 1),
    }


def weights(shop: FlatShop) -> NDArray[np.float64]:
    """Of the fitted rows."""
    known = aspects(shop)
    return np.array([math.prod(known[word] for word in name.split()) for name in fitted()])


def first_guide(shop: FlatShop) -> NDArray[np.float64]:
    guide: NDArray[np.float64] = weights(shop) @ np.array(list(fitted().values()))
    return guide.round(6)  # the last digits of logarithms differ between CPUs


def spread(shop: FlatShop) -> dict[int, float]:
    """The deviation of each trial from the present guide. Shops with due dates differ most from
    each other, and a short order leaves time for many trials.
    """
    share = min(max(80 / shop.job_count, 0.3), 0.8) if shop.has_deadlines else 0.3
    return dict(enumerate((share * STEPS).tolist()))

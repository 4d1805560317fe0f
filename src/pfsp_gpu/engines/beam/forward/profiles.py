"""What forecasts need to know of a shop, beyond its tables."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.engines.beam.forward.task import GROUP, RELEASE, Profile, Tables, units
from pfsp_gpu.engines.beam.task import Floats
from pfsp_gpu.search.flat_shop import FlatShop

Doubles = NDArray[np.float64]

MOST_PAIRED_JOBS = 1000
MOST_PAIR_OPERATIONS = 30_000_000
PAIR_HEAT = 0.5  # in deviations of the time that is lost between two jobs
BUSY_RANGE = 0.4  # a machine whose mean time is lower than the busiest's by this is not busy


class Profiles(NamedTuple):
    """All made by arithmetic and square roots alone, which round alike on every CPU."""

    unit: float  # the typical time
    span_price: float
    jobs: Floats  # [job][profile]
    machines: Doubles  # [machine]: its place from −1 to 1, its mean time, and those after it summed
    releases: Floats  # sorted
    affinities: Floats  # [job][next job], padded: how well they go together. May be empty
    pair_heat: float

    @classmethod
    def of(cls, shop: FlatShop, tables: Tables) -> Self:
        tick, value = units(shop)
        unit, times = shop.typical_time * tick, shop.durations.T * tick
        means = times.mean(axis=0)
        place = np.linspace(-1, 1, len(means))
        busy = np.maximum((means - means.max()) / unit, -2)
        return cls(
            unit,
            shop.span_price / tick / value,
            _of_jobs(times - means, place, busy).astype(np.float32),
            np.column_stack([place, busy, means.sum() - means.cumsum()]),
            np.sort(tables.job_table[:, RELEASE]),
            *_affinities(shop, tables, tick),
        )


def _of_jobs(deviations: Doubles, place: Doubles, busy: Doubles) -> Doubles:
    square, busiest = place * place, np.square(np.maximum(1 + busy / BUSY_RANGE, 0))
    shapes = {
        Profile.MEAN: np.ones_like(place),
        Profile.SLOPE: place,
        Profile.BULGE: square - square.mean(),
        Profile.TWIST: place * (square - 0.6),
        Profile.BUSY: busiest / busiest.mean() - 1,
    }
    profiles = np.zeros((len(deviations), len(Profile)))
    for profile, shape in shapes.items():
        profiles[:, profile] = (deviations * shape).mean(axis=1)
    profiles[:, Profile.UNEVEN] = np.sqrt(np.square(deviations).mean(axis=1))
    profiles[:, Profile.JAGGED] = abs(np.diff(deviations)).sum(axis=1) / len(place)
    return profiles - profiles.mean(axis=0)  # type: ignore[no-any-return]


def _affinities(shop: FlatShop, tables: Tables, tick: float) -> tuple[Floats, float]:
    """With room between the machines, only setups are known before the front is."""
    from pfsp_gpu.engines.beam.forward.cpu_orders import losses

    jobs, machines = shop.job_count, len(shop.stages)
    is_small = 1 < jobs <= MOST_PAIRED_JOBS and jobs * jobs * machines <= MOST_PAIR_OPERATIONS
    if is_small and len(shop.ties):
        lost = losses(tables).astype(np.float64)
    elif is_small and len(shop.setups) > jobs:
        lost = shop.setups[1:].sum(axis=2) * (tick / machines)
    else:
        return np.zeros((0, 0), np.float32), 0.0
    others = ~np.eye(jobs, dtype=np.bool_)
    own = lost - lost.mean(axis=0) - lost.mean(axis=1, keepdims=True)
    heat = PAIR_HEAT * float(own[others].std()) + 1e-3
    power = np.maximum(1 - (lost - lost[others].min()) / (64 * heat), 0.7) * others
    for _ in range(6):
        power *= power
    return np.pad(power, [(0, 0), (0, GROUP)]).astype(np.float32), heat

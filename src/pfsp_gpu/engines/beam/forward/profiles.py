"""What forecasts need to know of a shop, beyond its tables."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.engines.beam.forward.pairs import Pairs
from pfsp_gpu.engines.beam.forward.task import RELEASE, Profile, Tables, units
from pfsp_gpu.engines.beam.task import Floats
from pfsp_gpu.search.flat_shop import FlatShop

Doubles = NDArray[np.float64]

BUSY_RANGE = 0.4  # a machine whose mean time is lower than the busiest's by this is not busy


class Profiles(NamedTuple):
    """All made by arithmetic and square roots alone, which round alike on every CPU."""

    unit: float  # the typical time
    span_price: float
    jobs: Floats  # [job][profile]
    machines: Doubles  # [machine]: its place from −1 to 1, its mean time, and those after it summed
    releases: Floats  # sorted
    pairs: Pairs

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
            Pairs.of(shop, tables),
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

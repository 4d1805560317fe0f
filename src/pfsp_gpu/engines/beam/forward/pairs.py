"""How well each job goes after each other one, on a line with setups or ties."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.engines.beam.forward.task import GROUP, Tables, units
from pfsp_gpu.engines.beam.task import Floats
from pfsp_gpu.search.flat_shop import FlatShop

MOST_JOBS, MOST_OPERATIONS = 1000, 30_000_000
HEAT = 0.5  # in deviations of the time that is lost between two jobs


class Pairs(NamedTuple):
    affinities: Floats  # [job][next job], padded: about e^(−time lost / heat). May be empty
    heat: float

    @classmethod
    def of(cls, shop: FlatShop, tables: Tables) -> Self:
        """With room between the machines, only setups are known before the front is."""
        if learns_pairs(shop):
            return cls.seen_in(tables, np.arange(shop.job_count, dtype=np.uint16))
        if _is_small(shop) and len(shop.setups) > 2:  # or there are first setups only
            lost = shop.setups.sum(axis=2)[shop.setup_rows[1:]]
            return cls._losing(lost * (units(shop)[0] / len(shop.stages)))
        return cls(np.zeros((0, 0), np.float32), 0.0)

    @classmethod
    def seen_in(cls, tables: Tables, order: NDArray[np.uint16]) -> Self:
        """From the front that each job leaves in this order."""
        from pfsp_gpu.engines.beam.forward.cpu_orders import losses

        return cls._losing(losses(tables, order).astype(np.float64))

    @classmethod
    def _losing(cls, lost: NDArray[np.float64]) -> Self:
        others = ~np.eye(len(lost), dtype=np.bool_)
        own = lost - lost.mean(axis=0) - lost.mean(axis=1, keepdims=True)
        heat = HEAT * float(own[others].std()) + 1e-3
        power = np.maximum(1 - (lost - lost[others].min()) / (64 * heat), 0.7) * others
        for _ in range(6):
            power *= power
        power /= power.mean()
        return cls(np.pad(power, [(0, 0), (0, GROUP)]).astype(np.float32), heat)

    def blended(self, other: Self, share: float) -> "Pairs":
        affinities = self.affinities * np.float32(1 - share) + other.affinities * np.float32(share)
        return Pairs(affinities, self.heat + (other.heat - self.heat) * share)


def learns_pairs(shop: FlatShop) -> bool:
    """With ties, what two jobs lose depends on those before them, so good orders must show it."""
    return len(shop.ties) > 0 and _is_small(shop)


def _is_small(shop: FlatShop) -> bool:
    jobs = shop.job_count
    return 1 < jobs <= MOST_JOBS and jobs * jobs * len(shop.stages) <= MOST_OPERATIONS

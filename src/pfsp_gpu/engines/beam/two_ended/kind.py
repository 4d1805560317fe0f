"""Two-ended beams, as the planner and the devices see them."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cuda.source import Build
from pfsp_gpu.engines.beam import cuda
from pfsp_gpu.engines.beam.guides import Guides
from pfsp_gpu.engines.beam.task import FAR, SPECIMEN_JOBS, Batch, Costs, Habits
from pfsp_gpu.engines.beam.two_ended.guides import POSITIVE, SPREAD, first_guide
from pfsp_gpu.engines.beam.two_ended.task import (
    COLUMNS,
    FRONT_BITS,
    LAST_JOBS,
    Briefs,
    Tables,
    Trait,
)
from pfsp_gpu.model.generate import generate
from pfsp_gpu.search.plain_shop import PlainShop


class TwoEnded:
    habits = Habits(whole_growth=(12, 2), whole_shares=(0.8, 0.15), limited=0.6, reworked=0)
    most_windows: int | None = None

    def __init__(self, shop: PlainShop) -> None:
        self.shop, self.tables = shop, Tables.of(shop)
        self.jobs, self.machines = shop.times.shape
        self.rows = 3 * self.machines + 2
        self.held_machines = cuda.held_machines(self.machines)
        self.costs = Costs(1e-9 * (1.5 + self.machines / 8), 5e-5 + 2e-9 * shop.times.size)

    def guides(self, random: np.random.Generator) -> Guides:
        return Guides(first_guide(self.shop), SPREAD, random, POSITIVE.stop)

    def briefed(self, batch: Batch, below: NDArray[np.number], random: np.random.Generator) -> Batch:
        from pfsp_gpu.engines.beam.two_ended.cpu_roots import roots

        shop, shares = self.shop, batch.guides[:, Trait.FRONT]
        shares[:] = np.minimum(np.maximum(shares, 0), 1)
        limits = np.minimum((below - 0.5) / shop.typical, FAR)
        ends = roots(shop.times, batch.orders, batch.firsts, batch.lengths) / shop.typical
        return batch._replace(briefs=Briefs(limits.astype(np.float32), ends.astype(np.float32)))

    def values(self, orders: NDArray[np.uint16]) -> NDArray[np.int64]:
        from pfsp_gpu.engines.beam.two_ended.cpu_roots import makespans

        return makespans(self.shop.times, orders)

    def cpu_kernel(self) -> Callable[..., None]:
        from pfsp_gpu.engines.beam.two_ended.cpu_kernel import search

        return search

    def build(self) -> Build:
        traits = {trait.name: trait.value for trait in Trait}
        constants = {"FRONT_BITS": FRONT_BITS, "COLUMNS": COLUMNS, "LAST_JOBS": LAST_JOBS}
        return cuda.build("two_ended.cu", self.held_machines, **traits, **constants)

    def specimen(self) -> "TwoEnded":
        return TwoEnded(
            PlainShop.of(generate(SPECIMEN_JOBS, cuda.specimen_machines(self.held_machines)))
        )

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
    COPY_BITS,
    FRONT_BITS,
    LAST_JOBS,
    Briefs,
    Tables,
    Trait,
)
from pfsp_gpu.model.generate import generate
from pfsp_gpu.search.flat_shop import SETUP_COLUMN, FlatShop
from pfsp_gpu.search.plain_shop import PlainShop


class TwoEnded:
    habits = Habits(
        whole_growth=(12, 2),
        part_growth=(60, 12),
        whole_shares=(0.8, 0.15),
        fair_width=0,
        limited=0.6,
        reworked=0,
    )
    most_windows: int | None = None

    def __init__(self, shop: PlainShop, setups: NDArray[np.int64] | None = None) -> None:
        """Setups are in the shop's ticks, and laid out as `cpu_roots` says."""
        self.shop, self.setups, self.tables = shop, setups, Tables.of(shop, setups)
        self.jobs, self.machines = shop.times.shape
        self.rows = 3 * self.machines + 2
        self.held_machines = cuda.held_machines(self.machines) if setups is None else 0
        move = 1e-9 * (1.5 + self.machines / (8 if setups is None else 5))
        self.costs = Costs(move, 5e-5 + 2e-9 * shop.times.size)

    @classmethod
    def with_setups(cls, shop: FlatShop) -> "TwoEnded":
        """Of a line that has them. Only its times and its setups are taken."""
        by_stage = shop.setups[shop.setup_rows][..., shop.stages[:, SETUP_COLUMN]]
        setups = np.pad(by_stage, [(0, 0), (1, 0), (0, 0)])
        times, free = shop.durations.T.astype(np.int64, "C"), shop.free.astype(np.int64)
        plain = PlainShop(times, free, 1 / shop.ticks_per_unit, exact=False)
        return cls(plain, setups.astype(np.int64, "C"))

    def guides(self, random: np.random.Generator) -> Guides:
        return Guides(first_guide(self.shop, self.tables), SPREAD, random, POSITIVE.stop)

    def briefed(
        self, batch: Batch, below: NDArray[np.number], random: np.random.Generator
    ) -> Batch:
        from pfsp_gpu.engines.beam.two_ended.cpu_roots import roots

        shop, shares = self.shop, batch.guides[:, Trait.FRONT]
        shares[:] = np.minimum(np.maximum(shares, 0), 1)
        limits = np.minimum((below - 0.5) / shop.typical, FAR)
        ticks = roots(shop, self.setups, batch.orders, batch.firsts, batch.lengths)
        ends = ticks / shop.typical
        return batch._replace(briefs=Briefs(limits.astype(np.float32), ends.astype(np.float32)))

    def study(self, orders: NDArray[np.uint16]) -> None:
        """Its guides alone learn."""

    def values(self, orders: NDArray[np.uint16]) -> NDArray[np.int64]:
        from pfsp_gpu.engines.beam.two_ended.cpu_roots import makespans

        return makespans(self.shop, self.setups, orders)

    def cpu_kernel(self) -> Callable[..., None]:
        from pfsp_gpu.engines.beam.two_ended.cpu_kernel import search

        return search

    def build(self) -> Build:
        traits = {trait.name: trait.value for trait in Trait}
        constants = {"FRONT_BITS": FRONT_BITS, "COLUMNS": COLUMNS, "LAST_JOBS": LAST_JOBS}
        constants |= {"COPY_BITS": COPY_BITS, "HAS_SETUPS": self.setups is not None}
        return cuda.build("two_ended.cu", self.held_machines, **traits, **constants)

    def specimen(self) -> "TwoEnded":
        jobs, machines = SPECIMEN_JOBS, cuda.specimen_machines(self.held_machines)
        setups = np.random.default_rng(0).integers(20, size=(jobs + 1, jobs + 1, machines))
        setups[:, 0] = 0
        shop = PlainShop.of(generate(jobs, machines))
        return TwoEnded(shop, None if self.setups is None else setups)

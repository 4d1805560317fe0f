"""Forward beams, as the planner and the devices see them."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cuda.source import Build
from pfsp_gpu.engines.beam import cuda
from pfsp_gpu.engines.beam.forward import task
from pfsp_gpu.engines.beam.forward.guides import first_guide, spread
from pfsp_gpu.engines.beam.forward.pairs import Pairs, learns_pairs
from pfsp_gpu.engines.beam.forward.profiles import Profiles
from pfsp_gpu.engines.beam.forward.task import GROUP, LEAVING, MOST_STAGES, Briefs, Tables, Trait
from pfsp_gpu.engines.beam.guides import Guides
from pfsp_gpu.engines.beam.task import SPECIMEN_JOBS, Batch, Costs, Habits
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.search.flat_shop import RELEASE, FlatShop
from pfsp_gpu.search.flatten import flatten

MOST_WINDOWS = 64
MOST_FORECAST = 2**22  # numbers in the forecasts of a batch, which the host makes in one piece
MOST_STUDIED, STUDIED_AT_ONCE = 24, 4
LONGEST_TIME, LONGEST_WAIT = 1, 1000  # in the makespans that typical times would give
BONDS = 0, 0.02, 0.04, 0.08, 0.16, 0.32  # in typical times
# The guide foresees flow times well, so that a few very wide beams pay. Elsewhere many do better.
FEW_AND_WIDE = Habits(
    (1, 1), (8, 2), whole_shares=(0.7, 0.02), fair_width=64, limited=0, reworked=0.6
)
MANY = Habits((6, 1), (40, 8), whole_shares=(0.5, 0.05), fair_width=64, limited=0, reworked=0.5)


class Forward:
    def __init__(self, shop: FlatShop) -> None:
        """Beams know no stops, so their values for a shop that has some are only estimates."""
        self.shop = shop = shop.smoothed().rebased()  # dates far from 0 would use up digits
        self.tables = Tables.of(shop)
        jobs, machines = self.jobs, self.machines = shop.job_count, len(shop.stages)
        self.rows = 2 * machines + 1
        self.habits = FEW_AND_WIDE if shop.is_flow_time and not len(shop.ties) else MANY
        self._has_setups = self.tables.setup_width > 0
        is_simple = self.tables.is_direct and not self._has_setups
        self.held_machines = cuda.held_machines(machines) if is_simple else 0
        forecast = jobs * (MOST_STAGES + machines)
        self.most_windows: int | None = max(min(MOST_FORECAST // forecast, MOST_WINDOWS), 1)
        slowness = 5 if not self.tables.is_direct else 2 if self._has_setups else 1
        self.costs = Costs(1e-9 * (1 + slowness * machines / 14), 1e-4 + 3e-8 * forecast)
        self._studied = 0

    @cached_property
    def profiles(self) -> Profiles:
        return Profiles.of(self.shop, self.tables)

    def study(self, orders: NDArray[np.uint16]) -> None:
        """Each takes about as long as a narrow beam. Later ones are better, and count for more."""
        if not learns_pairs(self.shop):
            return
        for order in orders[: min(max(MOST_STUDIED - self._studied, 0), STUDIED_AT_ONCE)]:
            seen, share = Pairs.seen_in(self.tables, order), 2 / (self._studied + 2)
            self.profiles = self.profiles._replace(pairs=self.profiles.pairs.blended(seen, share))
            self._studied += 1

    @staticmethod
    def suits(shop: FlatShop) -> bool:
        """Beside one operation or wait that dwarfs all others, their guide is lost."""
        usual = shop.typical_time * (shop.job_count + len(shop.stages))
        longest, waits = shop.durations.max(), np.ptp(shop.jobs[RELEASE])
        return bool(
            shop.is_line and longest <= LONGEST_TIME * usual and waits <= LONGEST_WAIT * usual
        )

    def guides(self, random: np.random.Generator) -> Guides:
        return Guides(first_guide(self.shop), spread(self.shop), random)

    def briefed(
        self, batch: Batch, below: NDArray[np.number], random: np.random.Generator
    ) -> Batch:
        """No beam gives up. Those that have an order to beat get a bond."""
        from pfsp_gpu.engines.beam.forward.cpu_forecast import Scratch, forecast

        windows, length = min(batch.size, self.most_windows or 1), int(batch.lengths.max())
        shared = batch.guides[:, Trait.SOFTNESS :]
        shared[:] = shared[np.arange(batch.size) % windows]
        shapes = {
            "roots": (3, self.machines),
            "closings": (),
            "levels": (length, LEAVING + 1),
            "offsets": (length, self.machines),
            "shares": (self.machines,),
            "prices": (min(length, MOST_STAGES) + 1, length + GROUP),
            "leavings": (length,),
        }
        empty = {name: np.zeros((windows, *shape), np.float32) for name, shape in shapes.items()}
        bonds = random.choice(BONDS, batch.size) * self.profiles.unit * np.isfinite(below)
        batch = batch._replace(briefs=Briefs(**empty, bonds=bonds.astype(np.float32)))
        forecast(self.tables, self.profiles, batch, Scratch.of(self.jobs, self.machines))
        return batch

    def values(self, orders: NDArray[np.uint16]) -> NDArray[np.float64]:
        """In its own units, less a constant, and exact only as far as floats hold the times."""
        from pfsp_gpu.engines.beam.forward.cpu_orders import values

        return values(self.tables, self.profiles.span_price, orders)

    def cpu_kernel(self) -> Callable[..., None]:
        from pfsp_gpu.engines.beam.forward.cpu_kernel import search

        return search

    def build(self) -> Build:
        return cuda.build(
            "forward.cu",
            self.held_machines,
            HAS_SETUPS=self._has_setups or not self.tables.is_direct,
            IS_DIRECT=self.tables.is_direct,
            **task.MACROS,
        )

    def specimen(self) -> "Forward":
        """It has all that its build can serve."""
        jobs, machines = SPECIMEN_JOBS, cuda.specimen_machines(self.held_machines)
        random, is_direct = np.random.default_rng(0), self.tables.is_direct
        has_setups = self._has_setups or not is_direct
        shop = Shop(
            generate(jobs, machines).times,
            release=random.integers(0, 300, jobs),
            due=random.integers(0, 50 * (jobs + machines), jobs),
            weight=random.integers(1, 4, jobs),
            setups=random.integers(0, 50, (machines, jobs, jobs)) if has_setups else None,
            setups_before_arrival=is_direct,
            blocking=[k % 3 == 0 for k in range(machines)],
            max_wait=None if is_direct else 40,
        )
        return Forward(flatten(shop, Objective("tardiness")))

"""Any shop and objective as the flat arrays that kernels read.

Times are whole ticks, so every device builds the same timetable. They are the user's own numbers
where those fit, and are rounded to a fine grid where they do not.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.decoder import Decoding
from pfsp_gpu.model.exact import Number, to_number
from pfsp_gpu.search.plain_shop import trimmed_mean
from pfsp_gpu.search.stops import Stops

MACHINES, FIRST_ROW, ROW_STEP, SETUP_COLUMN = range(4)  # the columns of `FlatShop.stages`
RELEASE, DUE, WEIGHT = range(3)  # the rows of `FlatShop.jobs`
BLOCKING, MAX_WAIT = range(2)  # the columns of `FlatShop.ties`
FINE_BITS = 15

Floats = NDArray[np.float64]


class Growth(NamedTuple):
    """Deteriorating jobs are timed in logarithms. Tick t stands for the real time
    `coarse[t >> FINE_BITS] * fine[t & (2**FINE_BITS - 1)]`.
    """

    coarse: Floats
    fine: Floats
    due: Floats  # [job], in real time


@dataclass(frozen=True, eq=False)
class FlatShop:
    """A timetable's energy is `span_price·makespan + late_price·late + delay_price·delay`.

    `late` is the weight of the jobs that end after they are due, and `delay` is the sum of
    weight × min(tardiness, cap). Flow time is delay, with each job due at its release.
    A search is steered by the energy, and keeps the order with the least value. That is the same
    sum with the `value_prices`, which may weigh the terms otherwise, or leave some out.

    Orders hold only the jobs that are not fixed, numbered from 0. On a line the fixed jobs are
    gone, and what they leave is in `free` and the first setups. With parallel machines they are the
    last of the tables, and go before every order.

    All arrays of times share one type, int32 or int64.
    """

    stages: NDArray[np.int64]  # [stage][column]
    durations: NDArray[Any]  # [FIRST_ROW + ROW_STEP·machine][job]; -1 where it cannot take the job
    # [row][job][SETUP_COLUMN], or empty. Row k < `widest` is for the first job on machine k. After
    # a job of class c comes row `widest` + c, or the last row if there is no such row.
    setups: NDArray[Any]
    classes: NDArray[Any]  # [job], or empty if a job's class is its own number
    jobs: NDArray[Any]  # [row][job]
    # [stage][column], or empty if no stage is tied to the next. A MAX_WAIT of -1 is no limit.
    ties: NDArray[Any]
    free: NDArray[Any]  # [stage]: when its machines can start
    stops: Stops | None
    fixed_count: int  # in the tables
    early_setups: bool  # a setup may run before its job arrives
    decodings: tuple[Decoding, ...]
    exact: bool  # values compare just as the user's own do, so a proof here holds for the shop
    horizon: int  # no operation ends later, in any order
    span_price: float
    late_price: float
    delay_price: float
    cap: int
    value_prices: tuple[float, float, float]
    growth: Growth | None
    ticks_per_unit: Fraction  # of the user's time
    unit: Fraction  # what an energy of 1 is to the user
    sunk: Fraction  # what the jobs that are gone add to the user's value

    @property
    def job_count(self) -> int:
        """In an order."""
        return int(self.jobs.shape[1]) - self.fixed_count

    @property
    def setup_rows(self) -> NDArray[np.int64]:
        """With setups: the row for machine 0's first job, and then the row after each job."""
        classes = self.classes if self.classes.size else np.arange(self.job_count)
        rows = np.minimum(np.append(0, classes + self.widest), len(self.setups) - 1)
        return np.asarray(rows, np.int64)

    @property
    def widest(self) -> int:
        """The most machines at a stage."""
        return int(self.stages[:, MACHINES].max())

    @cached_property
    def sections(self) -> NDArray[np.int64]:
        """The first stage of each run of stages that are tied together, and the number of all."""
        is_tied = (self.ties[:, BLOCKING] > 0) | (self.ties[:, MAX_WAIT] >= 0)
        lasts = np.flatnonzero(~is_tied) if len(self.ties) else np.arange(len(self.stages))
        return np.concatenate([[0], lasts + 1])

    @property
    def most_tied(self) -> int:
        """The most machines in a section."""
        return int(np.add.reduceat(self.stages[:, MACHINES], self.sections[:-1]).max())

    @property
    def is_line(self) -> bool:
        """Whether every stage is one machine, so that the order is the same everywhere."""
        return len(self.decodings) == 1 and self.widest == 1

    @cached_property
    def typical_time(self) -> float:
        """Of an operation with its setup, in ticks."""
        return trimmed_mean(self.durations) + trimmed_mean(self.setups[-64:]) or 1.0

    @cached_property
    def setup_share(self) -> float:
        """About how much of a machine's work they are, in a random order."""
        if not self.setups.size:
            return 0.0
        cut = np.minimum(self.setups[-64:], 4 * self.typical_time)
        setup = float(cut.sum(axis=2).mean()) / len(self.stages)
        return setup / (setup + (trimmed_mean(self.durations) or 1.0))

    @property
    def is_flow_time(self) -> bool:
        return bool(self.delay_price and (self.jobs[DUE] == self.jobs[RELEASE]).all())

    @property
    def has_deadlines(self) -> bool:
        """Whether due dates count in the value."""
        return bool(self.late_price or self.delay_price) and not self.is_flow_time

    @property
    def is_bare_makespan(self) -> bool:
        """Whether only the last end counts, in real time, and all jobs are there from the start."""
        return not (self.late_price or self.delay_price or self.growth or self.jobs[RELEASE].any())

    def rebased(self) -> "FlatShop":
        """Without the time before anything can happen. That changes all values alike."""
        first_setup = int(self.setups[: self.widest].max(initial=0))
        origin = max(int(self.jobs[RELEASE].min()) - first_setup, int(self.free.min()))
        if not origin or self.stops:
            return self
        jobs = self.jobs.copy()
        jobs[[RELEASE, DUE]] = np.maximum(jobs[[RELEASE, DUE]] - origin, -1)
        return replace(self, jobs=jobs, free=np.maximum(self.free - origin, 0))

    def smoothed(self) -> "FlatShop":
        """A line with no stops, whose machines are slower by as much as they would stop."""
        if self.stops is None:
            return self
        slowness = self.stops.slowness
        by_column = np.ones(self.setups.shape[2])
        if self.setups.size:
            by_column[self.stages[:, SETUP_COLUMN]] = slowness
        durations = np.rint(self.durations * slowness[:, None]).astype(np.int64)
        setups = np.rint(self.setups * by_column).astype(np.int64)
        return replace(self, durations=durations, setups=setups, stops=None, exact=False)

    def mirrored(self) -> "FlatShop | None":
        """The line run backwards, if that gives each order's reverse the same value."""
        blocks, waits = self.ties[:-1, BLOCKING], self.ties[:, MAX_WAIT]
        if not (self.is_line and self.is_bare_makespan and blocks.all() and (waits < 0).all()):
            return None
        if self.stops or self.free.any():
            return None
        setups, stages = self.setups, self.stages.copy()
        if setups.size:
            if not self.early_setups or setups[0].any():
                return None
            setups = np.concatenate([setups[:1], setups[self.setup_rows[1:]].transpose(1, 0, 2)])
        stages[:, SETUP_COLUMN] = self.stages[::-1, SETUP_COLUMN]
        durations = self.durations[::-1].copy()
        return replace(
            self, stages=stages, durations=durations, setups=setups, classes=self.classes[:0]
        )

    def in_user_units(self, energy: float) -> Number:
        return to_number(Fraction(energy) * self.unit + self.sunk)

    def with_guide(self, share: float, cap: int) -> "FlatShop":
        """Break the plateaus of tardy jobs: one that is `cap` ticks late costs `share` more."""
        return replace(self, delay_price=share * self.late_price / cap, cap=cap)

    def with_ties_broken(self) -> "FlatShop":
        """Of two timetables with the same makespan, the one with less delay has the lower value.
        Of two with the same value of any other kind, the shorter one has.
        """
        weights = float(self.jobs[WEIGHT].sum(dtype=np.int64))
        if self.span_price:
            return replace(
                self, delay_price=1.0, value_prices=(self.horizon * weights + 1, 0.0, 1.0)
            )
        late, delay = (float(self.horizon if price else 0) for price in self.value_prices[1:])
        return replace(self, span_price=1.0, value_prices=(1.0, late, delay))

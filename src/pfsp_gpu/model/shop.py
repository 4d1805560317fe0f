"""The problem: jobs that pass through the same stages in the same sequence."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.exact import Exact, exact_array
from pfsp_gpu.model.limits import MAX_PARALLEL_MACHINES, check_size
from pfsp_gpu.model.ties import blocking_stages, in_words, wait_limits

PerStage = Sequence[Any] | NDArray[Any] | None


@dataclass(frozen=True, eq=False)
class ShopNumbers:
    """A shop's numbers without rounding. None stands for a feature that is not in use."""

    times: Exact  # [job][stage]
    release: Exact | None  # [job]
    due: Exact | None  # [job], missing where a job has no due date
    weight: Exact | None  # [job]
    speeds: tuple[Exact | None, ...]  # [stage][machine][job], missing where it cannot take the job
    first_setups: tuple[Exact | None, ...]  # [stage][machine][job]
    setups: tuple[Exact | None, ...]  # [stage][previous job][next job]
    max_wait: Exact | None = None  # [stage], missing where there is no limit


class Shop:
    """A flow shop. Only `times` is required.

    Args:
        times: a row for each job and a column for each stage. Rates, if `deteriorating`.
        name: what results call this shop.
        job_names, stage_names: "1" to "n" and "M1" to "Mm" by default.
        release, due, weight: a number for each job. A due date may be None.
        machines: how many parallel machines each stage has; 1 by default.
        speeds: for each stage None, or [machine][job]. A job takes time / speed, and a speed of
            None means that the machine cannot take the job.
        first_setups: for each stage None, or [machine][job]: the setup for a machine's first job.
        setups: for each stage None, or [previous job][next job].
        setups_before_arrival: whether a setup may run before its job reaches the stage.
        blocking: there is no room after a stage, so a job holds its machine until it starts at
            the next. One answer for all stages, or one for each.
        max_wait: a job starts at the next stage at most so long after it ends at this one. One
            limit for all stages, or a limit or None for each. 0 is no-wait.
        deteriorating: an operation takes rate × its start, and time starts at 1.
        description: how the shop was read from its file.
    """

    def __init__(
        self,
        times: ArrayLike | Sequence[Sequence[Any]],
        *,
        name: str = "shop",
        job_names: Sequence[Any] | None = None,
        stage_names: Sequence[Any] | None = None,
        release: ArrayLike | Sequence[Any] | None = None,
        due: ArrayLike | Sequence[Any] | None = None,
        weight: ArrayLike | Sequence[Any] | None = None,
        machines: Sequence[int] | None = None,
        speeds: PerStage = None,
        first_setups: PerStage = None,
        setups: PerStage = None,
        setups_before_arrival: bool = True,
        blocking: bool | Sequence[bool] = False,
        max_wait: Any = None,
        deteriorating: bool = False,
        description: str = "",
    ) -> None:
        _refuse_oversize(times)
        table = exact_array(times, "times", ("row", "column"))
        self.jobs: int = table.ticks.shape[0]
        self.stages: int = table.ticks.shape[1]
        self.name = str(name)
        self.description = description or f"{self.jobs} jobs × {self.stages} machines"
        self.job_names = _names(job_names, self.jobs, "job", "")
        self.stage_names = _names(stage_names, self.stages, "stage", "M")
        self.machines = _machine_counts(machines, self.stages)
        self.setups_before_arrival = bool(setups_before_arrival)
        self.deteriorating = bool(deteriorating)
        self.blocking = blocking_stages(blocking, self.stages)
        dues = self._per_job(due, "due", optional=True)
        self.exact = ShopNumbers(
            times=table,
            release=_unless_all(0, self._per_job(release, "release")),
            due=None if dues is None or dues.missing.all() else dues,
            weight=_unless_all(1, self._per_job(weight, "weight")),
            speeds=self._per_stage(speeds, "speeds", neutral=1),
            first_setups=self._per_stage(first_setups, "first_setups", neutral=0),
            setups=self._per_stage(setups, "setups", neutral=0),
            max_wait=wait_limits(max_wait, self.stages),
        )
        self._check_speeds()
        if self.deteriorating and self.features:
            raise InputError(
                f"deteriorating: such jobs cannot be combined with {' or '.join(self.features)}."
            )

    @property
    def times(self) -> NDArray[Any]:
        """A row for each job: integers if all times are whole, and floats if not."""
        return self.exact.times.array()

    @cached_property
    def features(self) -> tuple[str, ...]:
        """What shapes this shop's timetables besides its times, in words."""
        exact = self.exact
        found = {
            "parallel machines": max(self.machines) > 1,
            "speeds": any(exact.speeds),
            "setups": any(exact.setups) or any(exact.first_setups),
            "release dates": exact.release is not None,
            "blocking": any(self.blocking),
            "limits on waiting": exact.max_wait is not None,
        }
        return tuple(feature for feature, present in found.items() if present)

    @cached_property
    def ties(self) -> str:
        """Its blocking and limits on waiting, in words. Empty if jobs can always wait freely."""
        return "; ".join(in_words(self.stage_names, self.blocking, self.exact.max_wait))

    @property
    def is_plain(self) -> bool:
        """Whether this is the classic permutation flow shop, due dates and weights aside."""
        return not self.features and not self.deteriorating

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the numbers, not of the names. Journals store it, so it must never change."""
        exact = self.exact
        digest = hashlib.sha256()
        waits = "setups" in self.features and not self.setups_before_arrival
        digest.update(f"{self.jobs} {list(self.machines)} {waits} {self.deteriorating}".encode())
        per_job = (exact.times, exact.release, exact.due, exact.weight)
        per_stage = (*exact.speeds, *exact.first_setups, *exact.setups, exact.max_wait)
        for slot, part in enumerate((*per_job, *per_stage)):
            if part is not None:
                ticks = np.where(part.missing, -1, part.ticks).ravel().tolist()
                digest.update(f"|{slot} {part.per_unit} {ticks}".encode())
        if any(self.blocking):
            digest.update(f"|blocking {list(self.blocking)}".encode())
        return digest.hexdigest()

    def __repr__(self) -> str:
        return f"<Shop {self.name!r}: {self.jobs} jobs × {self.stages} stages>"

    def _per_job(self, values: Any, what: str, *, optional: bool = False) -> Exact | None:
        if values is None:
            return None
        return exact_array(values, what, ("job",), (self.jobs,), optional=optional)

    def _per_stage(self, tables: PerStage, what: str, neutral: int) -> tuple[Exact | None, ...]:
        if tables is None:
            return (None,) * self.stages
        if not hasattr(tables, "__len__") or len(tables) != self.stages:
            raise InputError(f"{what}: give a table or None for each of the {self.stages} stages.")
        checked: list[Exact | None] = []
        for stage, table in enumerate(tables):
            if table is not None:
                square = what == "setups"
                table = exact_array(
                    table,
                    f"{what} of stage {stage + 1}",
                    ("previous job", "next job") if square else ("machine", "job"),
                    (self.jobs if square else self.machines[stage], self.jobs),
                    optional=what == "speeds",
                )
            checked.append(_unless_all(neutral, table))
        return tuple(checked)

    def _check_speeds(self) -> None:
        for stage, speeds in enumerate(self.exact.speeds, start=1):
            if speeds is None:
                continue
            for machine, job in np.argwhere((speeds.ticks == 0) & ~speeds.missing):
                raise InputError(
                    f"speeds of stage {stage}, machine {machine + 1}, job {job + 1}: a speed must "
                    "be above 0. Give null (None) for a machine that cannot take the job."
                )
            for job in np.flatnonzero(speeds.missing.all(axis=0)):
                name = quoted(self.job_names[job])
                raise InputError(f"speeds of stage {stage}: no machine can take job {name}.")


def _refuse_oversize(times: Any) -> None:
    """Judge the size before any cell is looked at."""
    if len(shape := getattr(times, "shape", ())) == 2:
        check_size(*shape)
    elif isinstance(times, Sequence):
        rows = (len(row) for row in times if isinstance(row, Sequence) or np.ndim(row))
        check_size(len(times), 1)
        check_size(len(times), max(rows, default=1))


def _unless_all(neutral: int, table: Exact | None) -> Exact | None:
    if table is None or (table.per_unit == 1 and (table.ticks == neutral).all()):
        return None
    return table


def _names(given: Sequence[Any] | None, count: int, kind: str, prefix: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{prefix}{k + 1}" for k in range(count))
    names = tuple(map(str, given))
    if len(names) != count:
        raise InputError(f"{kind}_names: there are {len(names)} names for {count} {kind}s.")
    name, uses = Counter(names).most_common(1)[0]
    if uses > 1:
        raise InputError(f"{kind}_names: {uses} {kind}s are called {quoted(name)}.")
    return names


def _machine_counts(given: Sequence[int] | None, stages: int) -> tuple[int, ...]:
    if given is None:
        return (1,) * stages
    if not hasattr(given, "__len__") or len(given) != stages:
        raise InputError(f"machines: give one count for each of the {stages} stages.")
    for stage, count in enumerate(given, start=1):
        if not isinstance(count, Integral) or not 1 <= count <= MAX_PARALLEL_MACHINES:
            raise InputError(
                f"machines of stage {stage}: {quoted(count)} is not a whole number "
                f"from 1 to {MAX_PARALLEL_MACHINES:,}."
            )
    return tuple(map(int, given))

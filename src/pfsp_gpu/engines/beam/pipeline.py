"""Keeping a whole device busy with one planner's batches."""

from collections.abc import Callable

from pfsp_gpu.devices import Cpu, Device
from pfsp_gpu.devices.cuda.gpu import is_shortage
from pfsp_gpu.engines.beam.control import Plan, Planner
from pfsp_gpu.engines.beam.task import Runner
from pfsp_gpu.engines.beam.work import BATCH_UNDER_STEPS, Work
from pfsp_gpu.model.errors import BackendError


class Pipeline:
    """What it plans depends on neither the device nor the length of the launches.

    `outlook` gives the arguments of `Planner.propose`.
    """

    def __init__(
        self, work: Work, planner: Planner, cpu: Cpu, outlook: Callable[[], tuple[float, float]]
    ) -> None:
        self.planner = planner
        self._work, self._cpu, self._outlook = work, cpu, outlook
        self._running: tuple[Plan, Runner] | None = None
        self._next: Plan | None = None

    @property
    def in_batch(self) -> bool:
        return self._running is not None

    def advance(self, device: Device, seconds: float) -> None:
        """One launch. A batch stays on the device that it began on."""
        plan, runner = self._running = self._running or self._begin(device)
        runner.launch(seconds)
        # A large batch is planned while the last one runs, though it then misses what that finds.
        if self._next is None and self.planner.size.at_once > BATCH_UNDER_STEPS:
            self._next = self.planner.propose(*self._outlook())
        runner.collect()
        if plan.batch.is_done:
            self.absorb_finished()
            self._running = None

    def absorb_finished(self) -> None:
        """Take in what there is of the running batch."""
        if self._running:
            self.planner.absorb(self._running[0])

    def _begin(self, device: Device) -> tuple[Plan, Runner]:
        plan, self._next = self._next or self.planner.propose(*self._outlook()), None
        try:
            (runner := self._work.runner(device)).begin(plan.batch)
        except BackendError as error:
            if not is_shortage(error.__cause__):
                raise
            (runner := self._work.runner(self._cpu)).begin(plan.batch)  # with the same results
        return plan, runner

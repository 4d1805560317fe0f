"""Keeping a whole device busy with one planner's batches."""

from collections.abc import Callable

from pfsp_gpu.devices import Device
from pfsp_gpu.devices.cuda.gpu import is_shortage
from pfsp_gpu.engines.beam.control import Plan, Planner
from pfsp_gpu.engines.beam.work import BATCH_UNDER_STEPS, Work
from pfsp_gpu.model.errors import BackendError


class Pipeline:
    """What it plans depends on neither the device nor the length of the launches.

    `outlook` gives the arguments of `Planner.propose`.
    """

    def __init__(
        self, work: Work, planner: Planner, outlook: Callable[[], tuple[float, float]]
    ) -> None:
        self._work, self._planner, self._outlook = work, planner, outlook
        self._running: Plan | None = None
        self._next: Plan | None = None

    @property
    def in_batch(self) -> bool:
        return self._running is not None

    def advance(self, device: Device, seconds: float) -> bool:
        """One launch, on the device that the running batch began on.

        False if there is no room to begin the next, which then stays the next.
        """
        runner, planner = self._work.runner(device), self._planner
        if self._running is None:
            self._next = self._next or planner.propose(*self._outlook())
            try:
                runner.begin(self._next.batch)
            except BackendError as error:
                if is_shortage(error.__cause__):
                    return False
                raise
            self._running, self._next = self._next, None
        runner.launch(seconds)
        # A large batch is planned while the last one runs, though it then misses what that finds.
        if self._next is None and planner.size.at_once > BATCH_UNDER_STEPS:
            self._next = planner.propose(*self._outlook())
        runner.collect()
        if self._running.batch.is_done:
            self.absorb_finished()
            self._running = None
        return True

    def absorb_finished(self) -> None:
        """Take in what there is of the running batch."""
        if self._running:
            self._planner.absorb(self._running)

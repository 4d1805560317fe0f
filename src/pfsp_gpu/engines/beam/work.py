"""The beams on one shop, on whichever device they are given."""

import math
from dataclasses import dataclass
from time import perf_counter

from pfsp_gpu.devices import Cpu, Device, Gpu
from pfsp_gpu.engines.beam import cuda
from pfsp_gpu.engines.beam.control import FEWEST_CHOICES, Plan, Size
from pfsp_gpu.engines.beam.selftest import admit_build
from pfsp_gpu.engines.beam.task import Batch, BeamKind, Runner, finish, listed_batch
from pfsp_gpu.search.placement import Speed
from pfsp_gpu.search.thread_queue import Turn

BATCH_UNDER_STEPS = 8
FEW_CHAINS = 64  # under steps, more chains than this ask for a GPU's batches, of as many beams
# Beams in a GPU's batch for each block. With more the blocks would end closer together, but fewer
# beams would build on each other's results.
WAVES = 2
FEWEST_BATCHES = 10  # a GPU must get through so many, or its first guides are all that it tries
MOST_OPERATIONS = 2**25  # in all of a batch's orders, which the host goes through in one piece
TRIAL_OPERATIONS = 1000


@dataclass(frozen=True)
class BeamTurn:
    """A plan for one of the CPU's threads."""

    plan: Plan
    beams: Turn

    @property
    def done(self) -> bool:
        return self.beams.done

    def advance(self, cost: float) -> None:
        self.beams.advance(cost)


class Work:
    """For so many seconds, or else under a budget of steps. Speeds are in cost a second."""

    def __init__(self, kind: BeamKind, seconds: float | None, chains: int | None = None) -> None:
        self._kind, self._chains = kind, chains or 0
        self._most_beams = MOST_OPERATIONS // (kind.jobs * kind.machines)
        cheapest = kind.costs.beam(cuda.THREADS, kind.jobs, FEWEST_CHOICES)
        needed = FEWEST_BATCHES * WAVES * cheapest
        self.wanted_rate = None if seconds is None else needed / max(seconds, 1e-3)
        self._runners: dict[Device, Runner] = {}
        self._speeds: dict[Device, Speed] = {}

    def is_few(self, cpu: Cpu) -> bool:
        return self.wanted_rate is None and self._chains <= FEW_CHAINS

    def load(self, device: Device) -> None:
        from pfsp_gpu.engines.beam.cpu import ThreadBeams

        if device in self._runners:
            return
        if isinstance(device, Gpu):
            admit_build(device, self._kind)
            self._runners[device] = cuda.BlockBeams(device, self._kind)
        else:
            self._runners[device] = self._threads = ThreadBeams(device, self._kind)
            trial = self.trial(1, width=1, length=1)
            finish(self._runners[device], trial, math.inf)
            self._kind.values(trial.orders)

    def runner(self, device: Device) -> Runner:
        return self._runners[device]

    def turn(self, plan: Plan) -> BeamTurn:
        return BeamTurn(plan, self._threads.turn(plan.batch))

    def speed(self, device: Device) -> Speed:
        if device not in self._speeds:
            beams, length = self._at_once(device), max(TRIAL_OPERATIONS // self._kind.machines, 4)
            for _ in range(2):  # the first reserves memory
                batch, began = self.trial(beams, cuda.THREADS, min(length, 50)), perf_counter()
                finish(self.runner(device), batch, device.slice_seconds)
            seconds, cost = perf_counter() - began, self._kind.costs.spent(batch.outcomes)
            self._speeds[device] = Speed(beams, cost / beams / seconds)
        return self._speeds[device]

    def size(self, device: Device) -> Size:
        """Under steps it is the same on every device, and so is the result."""
        if self.wanted_rate is None and self._chains > FEW_CHAINS:
            return Size.fixed(BATCH_UNDER_STEPS, min(self._chains, self._most_beams), cuda.THREADS)
        if self.wanted_rate is None:
            return Size.fixed(BATCH_UNDER_STEPS, BATCH_UNDER_STEPS)
        if isinstance(device, Gpu):
            blocks = self._at_once(device)
            return Size.fixed(blocks, min(WAVES * blocks, self._most_beams), cuda.THREADS)
        return Size.for_threads(device.threads)

    def trial(self, beams: int, width: int, length: int) -> Batch:
        """Beams that rebuild the start of the listed order."""
        jobs = self._kind.jobs
        return listed_batch(
            self._kind, beams, firsts=0, lengths=min(length, jobs), widths=width, choices=jobs
        )

    def _at_once(self, device: Device) -> int:
        if isinstance(device, Cpu):
            return device.threads
        return min(cuda.resident(device, self._kind), self._most_beams)

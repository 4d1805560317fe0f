"""Batches of beams on the CPU's threads."""

import math
from functools import partial
from itertools import pairwise

import numpy as np

from pfsp_gpu.devices import Cpu
from pfsp_gpu.devices.cpu.lanes import aligned_empty
from pfsp_gpu.engines.beam.cpu_guide import AT_ONCE, LANES, TERMS
from pfsp_gpu.engines.beam.cpu_kernel import Workspace, search
from pfsp_gpu.engines.beam.cpu_select import Pool
from pfsp_gpu.engines.beam.task import CROWDED, POOL, SLOTS, WORD, Batch, Tables, move_cost
from pfsp_gpu.search.thread_queue import PAUSE_EVERY, ThreadQueue

PARTS_PER_THREAD = 16  # so that the threads end together


class LaneBeams:
    """A turn on the CPU's threads. It holds memory only between its first advance and its last."""

    def __init__(self, tables: Tables, batch: Batch) -> None:
        self.done = False
        self._tables, self._batch = tables, batch
        self._place = np.zeros(3, np.int64)
        self._memory: tuple[Workspace, Pool] | None = None

    def advance(self, cost: float = PAUSE_EVERY) -> None:
        machines = self._tables.times.shape[2]
        self._memory = self._memory or _memory_for(self._batch, machines)
        effort = math.ceil(cost / move_cost(machines))
        search(self._tables, self._batch, *self._memory, self._place, effort)
        if self._place[0] == self._batch.size:
            self.done, self._memory = True, None


class ThreadBeams:
    """One batch at a time, shared out among all the threads."""

    def __init__(self, cpu: Cpu, tables: Tables) -> None:
        self._cpu, self._tables = cpu, tables

    def begin(self, batch: Batch) -> None:
        parts = min(PARTS_PER_THREAD * self._cpu.threads, batch.size)
        ends = [batch.size * k // parts for k in range(parts + 1)]
        turns = (LaneBeams(self._tables, batch.part(slice(*each))) for each in pairwise(ends))
        self._queue = ThreadQueue(self._cpu, partial(next, turns, None), lambda _: None)

    def launch(self, seconds: float) -> None:
        self._queue.work(seconds)

    def collect(self) -> None:
        """The threads write to the batch itself."""


def _memory_for(batch: Batch, machines: int) -> tuple[Workspace, Pool]:
    jobs, width = max(batch.lengths.tolist()), max(batch.widths.tolist())
    blocks, children = math.ceil(width / LANES), CROWDED * POOL * width + (jobs + 1) * LANES
    workspace = Workspace(
        jobs=np.empty(jobs, np.int32),
        sides=np.empty(jobs, np.int32),
        rewards=np.empty((2, jobs), np.float32),
        salts=np.empty((2, jobs), np.int32),
        nodes=aligned_empty((2, blocks, 3 * machines + 2, LANES), np.float32),
        sets=np.empty((2, blocks, math.ceil(jobs / WORD), LANES), np.int32),
        hashes=np.empty((2, blocks * LANES), np.int32),
        trail=np.empty((jobs, width + LANES), np.int32),
        terms=aligned_empty((machines, TERMS, LANES), np.float32),
        listed=np.empty((2, jobs + AT_ONCE), np.uint32),
    )
    keys, chosen, spare = np.empty((3, children), np.int32)
    return workspace, Pool(keys, chosen, spare, np.empty(SLOTS * POOL * width, np.int64))

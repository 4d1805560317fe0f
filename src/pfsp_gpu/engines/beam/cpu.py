"""Batches of beams on the CPU's threads."""

import math
from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np

from pfsp_gpu.devices import Cpu
from pfsp_gpu.devices.cpu.lanes import aligned_empty
from pfsp_gpu.engines.beam.cpu_guide import AT_ONCE, LANES, TERMS
from pfsp_gpu.engines.beam.cpu_kernel import Workspace, search
from pfsp_gpu.engines.beam.cpu_select import Pool
from pfsp_gpu.engines.beam.task import CROWDED, POOL, SLOTS, WORD, Batch, Tables, move_cost
from pfsp_gpu.search.thread_queue import ThreadQueue

PARTS_PER_THREAD = 16  # so that the threads end together


Memory = tuple[Workspace, Pool]


class LaneBeams:
    """A turn on one thread. From its first advance to its last, it borrows one of `spare`."""

    def __init__(self, tables: Tables, batch: Batch, spare: list[Memory]) -> None:
        self.done = False
        self._tables, self._batch, self._spare = tables, batch, spare
        self._place = np.zeros(3, np.int64)
        self._memory: Memory | None = None

    def advance(self, cost: float) -> None:
        memory = self._memory = self._memory or self._borrow()
        effort = max(int(cost / move_cost(self._tables.times.shape[2])), 1)
        search(self._tables, self._batch, *memory, self._place, effort)
        if self._place[0] == self._batch.size:
            self.done, self._memory = True, None
            self._spare.append(memory)

    def _borrow(self) -> Memory:
        """Fresh memory is slow to touch and to free, so the last is used again if it will do."""
        jobs, width = max(self._batch.lengths.tolist()), max(self._batch.widths.tolist())
        with suppress(IndexError):
            room, pool = self._spare.pop()
            if jobs <= len(room.trail) and width + LANES <= room.trail.shape[1]:
                return room, pool
        return memory_for(jobs, width, self._tables.times.shape[2])


class ThreadBeams:
    """One batch at a time, shared out among all the threads."""

    def __init__(self, cpu: Cpu, tables: Tables) -> None:
        self._cpu, self._tables = cpu, tables
        self._spare: list[Memory] = []

    def turn(self, batch: Batch) -> LaneBeams:
        """A batch for one thread alone."""
        return LaneBeams(self._tables, batch, self._spare)

    def begin(self, batch: Batch) -> None:
        parts = min(PARTS_PER_THREAD * self._cpu.threads, batch.size)
        ends = [batch.size * k // parts for k in range(parts + 1)]
        turns = (self.turn(batch.part(slice(*each))) for each in pairwise(ends))
        self._queue = ThreadQueue(self._cpu, partial(next, turns, None), lambda _: None)

    def launch(self, seconds: float) -> None:
        self._queue.work(seconds)

    def collect(self) -> None:
        """The threads write to the batch itself."""


def memory_for(jobs: int, width: int, machines: int) -> Memory:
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

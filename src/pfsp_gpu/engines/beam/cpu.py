"""Batches of beams on the CPU's threads."""

import math
from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np

from pfsp_gpu.devices import Cpu
from pfsp_gpu.devices.cpu.lanes import aligned_empty
from pfsp_gpu.engines.beam.cpu_layers import LANES, MOST_AT_ONCE, TERMS, Workspace
from pfsp_gpu.engines.beam.cpu_select import Pool
from pfsp_gpu.engines.beam.task import CROWDED, POOL, QUAD, SLOTS, WORD, Batch, BeamKind
from pfsp_gpu.search.thread_queue import ThreadQueue

PARTS_PER_THREAD = 16  # so that the threads end together


Memory = tuple[Workspace, Pool]


class LaneBeams:
    """A turn on one thread. From its first advance to its last, it borrows one of `spare`."""

    def __init__(self, kind: BeamKind, batch: Batch, beams: range, spare: list[Memory]) -> None:
        self.done = False
        self._kind, self._batch, self._spare = kind, batch, spare
        self._place = np.array([beams.start, beams.stop, 0, 0])  # and the first's depth and size
        self._memory: Memory | None = None

    def advance(self, cost: float) -> None:
        kind = self._kind
        memory = self._memory = self._memory or self._borrow()
        effort = max(int(cost / kind.costs.move), 1)
        kind.cpu_kernel()(kind.tables, self._batch, *memory, self._place, effort)
        if self._place[0] == self._place[1]:
            self.done, self._memory = True, None
            self._spare.append(memory)

    def _borrow(self) -> Memory:
        """Fresh memory is slow to touch and to free, so the last is used again if it will do."""
        jobs, width = max(self._batch.lengths.tolist()), max(self._batch.widths.tolist())
        with suppress(IndexError):
            room, pool = self._spare.pop()
            if jobs <= len(room.trail) and width + LANES <= room.trail.shape[1]:
                return room, pool
        return memory_for(self._kind, jobs, width)


class ThreadBeams:
    """One batch at a time, shared out among all the threads."""

    def __init__(self, cpu: Cpu, kind: BeamKind) -> None:
        self._cpu, self._kind = cpu, kind
        self._spare: list[Memory] = []

    def turn(self, batch: Batch) -> LaneBeams:
        """A batch for one thread alone."""
        return LaneBeams(self._kind, batch, range(batch.size), self._spare)

    def begin(self, batch: Batch) -> None:
        parts = min(PARTS_PER_THREAD * self._cpu.threads, batch.size)
        ends = [batch.size * k // parts for k in range(parts + 1)]
        turns = (LaneBeams(self._kind, batch, range(*each), self._spare) for each in pairwise(ends))
        self._queue = ThreadQueue(self._cpu, partial(next, turns, None), lambda _: None)

    def launch(self, seconds: float) -> None:
        self._queue.work(seconds)

    def collect(self) -> None:
        """The threads write to the batch itself."""


def memory_for(kind: BeamKind, jobs: int, width: int) -> Memory:
    blocks, children = math.ceil(width / LANES), CROWDED * POOL * width + (jobs + 1) * LANES
    workspace = Workspace(
        jobs=np.empty(jobs, np.int32),
        sides=np.empty(jobs, np.int32),
        rewards=np.empty((2, jobs), np.float32),
        salts=np.empty((2, jobs), np.int32),
        nodes=aligned_empty((2, blocks, kind.rows, LANES), np.float32),
        sets=np.empty((2, blocks, math.ceil(jobs / WORD), LANES), np.int32),
        hashes=np.empty((2, blocks * LANES), np.int32),
        lasts=np.zeros((2, 2, blocks * LANES), np.int32),
        trail=np.empty((jobs, width + LANES), np.int32),
        terms=aligned_empty((kind.machines, TERMS, LANES), np.float32),
        fetched=aligned_empty((MOST_AT_ONCE, kind.machines + QUAD, LANES), np.float32),
        listed=np.empty((2, jobs + MOST_AT_ONCE), np.uint32),
    )
    keys, chosen, spare = np.empty((3, children), np.int32)
    return workspace, Pool(keys, chosen, spare, np.empty(SLOTS * POOL * width, np.int64))

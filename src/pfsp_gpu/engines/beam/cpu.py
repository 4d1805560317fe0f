"""One beam search: its arrays, its progress, and the order that it ends with."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cpu.lanes import aligned_zeros
from pfsp_gpu.engines.beam.cpu_guide import FAR, LANES, TERMS
from pfsp_gpu.engines.beam.cpu_kernel import BUCKETS, JOB_BITS, WORD, Beam, descend
from pfsp_gpu.engines.beam.task import Guide, GuideTables, Task
from pfsp_gpu.search.heads_and_tails import ends
from pfsp_gpu.search.partial_order import PartialOrder

Ints = NDArray[np.int64]


class BeamSearch:
    """`unit` is the typical time, in ticks. The search only ranks in floats: results are exact."""

    def __init__(self, times: Ints, unit: float, task: Task) -> None:
        self.task = task
        self.moves = 0
        self._times = times
        self.depth, self._size = 0, 1
        self._limit = FAR if task.limit is None else (task.limit - 0.5) / unit
        scaled = (times[task.jobs] / unit).astype(np.float32)
        jobs, machines = scaled.shape
        width, blocks, words = task.width, -(-task.width // LANES), -(-jobs // WORD)
        self._tables = GuideTables.of(task, scaled)
        self._beam = beam = Beam(
            times=np.array([scaled, scaled[:, ::-1]]),
            salts=_salts(),
            nodes=aligned_zeros((2, blocks, 3 * machines + 2, LANES), np.float32),
            sets=np.zeros((2, blocks, words, LANES), np.uint32),
            hashes=np.zeros((2, width), np.uint64),
            trail=np.empty((jobs, width), np.uint32),
            keys=np.empty((2, 4 * width + 8 * LANES), np.float32),
            children=np.empty((3, 4 * width + 8 * LANES), np.uint32),
            seen=np.zeros(4 << width.bit_length(), np.uint64),
            tally=np.zeros(BUCKETS, np.uint32),
            jobs=np.zeros(jobs + 3, np.uint32),
            work=aligned_zeros((TERMS * machines, LANES), np.float32),
            lanes=np.zeros(LANES, np.float32),
        )
        heads, tails = ends(times, task.order)
        root = [
            heads[:, task.before] / unit,
            tails[:, task.before + jobs] / unit,
            scaled.sum(axis=0),
        ]
        beam.nodes[0, 0, : 3 * machines] = np.concatenate(root)[:, None]
        beam.sets[0, 0] = 2**WORD - 1
        beam.sets[0, 0, -1] >>= words * WORD - jobs

    @property
    def done(self) -> bool:
        return self.depth == len(self._beam.trail) or not self._size

    def advance(self, depths: int) -> None:
        stop, choices = min(self.depth + depths, len(self._beam.trail)), self.task.choices
        self.depth, self._size, moves = descend(
            self._beam, self._tables, self.depth, stop, self._size, choices, self._limit
        )
        self.moves += moves

    def result(self) -> tuple[int, Ints] | None:
        """The best makespan and its order, once done. None if every node reached the limit."""
        if not self._size:
            return None
        task, trail = self.task, self._beam.trail
        leaves, machines = self._beam.nodes[len(trail) & 1], self._times.shape[1]
        makespans = (leaves[:, :machines] + leaves[:, machines : 2 * machines]).max(axis=1)
        node = int(makespans.ravel()[: self._size].argmin())
        choices = [0] * len(trail)
        for depth in reversed(range(len(trail))):
            node, choices[depth] = divmod(trail.item(depth, node), 2**JOB_BITS)
        order, path = task.order.copy(), PartialOrder(task.jobs[choices], self._tables.sides)
        order[task.before : task.before + len(trail)] = path.up_to(len(trail))[0]
        return int(ends(self._times, order)[0][-1, -1]), order


def load() -> None:
    task = Task(Guide.for_shape(2, 1), LANES, np.arange(2))
    BeamSearch(np.ones((2, 1), np.int64), 1, task).advance(0)


@cache
def _salts() -> NDArray[np.uint64]:
    return np.random.RandomState(0).randint(2**64, size=(2, 2**JOB_BITS), dtype=np.uint64)

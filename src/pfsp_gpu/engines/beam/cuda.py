"""Batches of beams on a GPU. `kernels/beam.cuh` describes the layout."""

import math
from typing import Any

import numpy as np

from pfsp_gpu.devices.cuda.gpu import DeviceArray, Gpu, Kernel, cycles, is_shortage
from pfsp_gpu.devices.cuda.source import WARP, Build
from pfsp_gpu.engines.beam import task as engine
from pfsp_gpu.engines.beam.task import CROWDED, POOL, QUAD, SLOTS, WORD, Batch, BeamKind, Status
from pfsp_gpu.model.errors import BackendError

THREADS = 256
SHARED_BYTES = 1280
MOST_HELD = 20  # machines whose terms fit in a thread's registers
ALIGNMENT = 128  # of each array in a workspace: a line of the cache
GROWTH = 2  # scratch is reserved for beams that are so much wider, since later ones will be
_CONSTANTS = ("JOB_BITS", "WORD", "POOL", "CROWDED", "SLOTS", "QUAD", "FAR")


def build(file: str, held_machines: int, **own: int) -> Build:
    return Build.of(
        file,
        HELD_MACHINES=held_machines,
        THREADS=THREADS,
        SHARED_BYTES=SHARED_BYTES,
        **{name: getattr(engine, name) for name in _CONSTANTS},
        **{member.name: member.value for member in Status},
        **own,
    )


def held_machines(machines: int) -> int:
    """Which build serves a shop."""
    return _round_up(machines, QUAD) if machines <= MOST_HELD else 0


def specimen_machines(held_machines: int) -> int:
    """So many need this build, and have their rows of times padded."""
    return (held_machines or MOST_HELD + 3) - 1


def layout(kind: BeamKind, batch: Batch) -> dict[str, int]:
    """The kernel's arguments that describe a workspace with room for any one beam of a batch."""
    machines, jobs, width = kind.machines, int(batch.lengths.max()), int(batch.widths.max())
    words, pitch = math.ceil(jobs / WORD), _round_up(width, WARP)
    rows, padded = kind.rows + 3 + words, _round_up(machines, QUAD)
    fresh = THREADS * min(jobs, int(batch.choices.max()))
    sizes = {
        "job_rows": 2 * jobs * (padded + QUAD) * 4,
        "layers": 2 * rows * pitch * 4,
        "trail": jobs * pitch * 4,
        "terms": 0 if kind.held_machines else padded * THREADS * 16,
        "fresh": fresh * 8,
        "pool": (CROWDED * POOL * width + fresh) * 8,
        "owners": SLOTS * POOL * width * 8,
        "chosen": words * width * 4,
    }
    offsets, end = {}, 0
    for name, size in sizes.items():
        offsets[name], end = end, end + _round_up(size, ALIGNMENT)
    return offsets | {"workspace_bytes": end, "pitch": pitch, "rows": rows, "longest": jobs}


class BlockBeams:
    """Runs one batch at a time. Their scratch is kept from each to the next."""

    def __init__(self, gpu: Gpu, kind: BeamKind, most_blocks: int | None = None) -> None:
        self._gpu, self._kind, self._kernel = gpu, kind, _kernel(gpu, kind)
        shape = {"jobs": kind.jobs, "machines": kind.machines}
        self._shop = self._upload(kind.tables._asdict() | shape)
        self._scratch: DeviceArray = None
        self._scratch_bytes = 0
        self._resident = most_blocks or resident(gpu, kind)

    def begin(self, batch: Batch) -> None:
        """Raises `BackendError` if there is not even room for one beam at a time."""
        self._batch, workspace = batch, layout(self._kind, batch)
        arrays = batch._asdict() | batch.briefs._asdict() | {"taken": np.zeros(1, np.int32)}
        self._arrays = self._upload(arrays | {"briefs": None})
        self._arrays["places"] = self._gpu.upload(np.zeros((self._resident, 3)), np.int32)
        self._sizes = workspace | {"beams": batch.size, "windows": len(batch.briefs.roots)}
        self.blocks = self._make_room(min(self._resident, batch.size), workspace["workspace_bytes"])

    def launch(self, seconds: float) -> None:
        """Returns at once."""
        arguments = self._shop | self._arrays | self._sizes | {"scratch": self._scratch}
        self._kernel.launch(self.blocks, THREADS, SHARED_BYTES, cycles=cycles(seconds), **arguments)

    def collect(self) -> None:
        """Wait for the launch, and bring the batch up to date."""
        batch, outcomes = self._batch, self._gpu.download(self._arrays["outcomes"])
        if (found := (outcomes[:, 0] == Status.FOUND) > batch.outcomes[:, 0]).any():
            orders = self._gpu.download(self._arrays["orders"])[found]
            if (np.sort(orders) != np.arange(orders.shape[1])).any():
                raise self._gpu.failure("gave a wrong answer")
            batch.orders[found] = orders
        batch.outcomes[:] = outcomes

    def _make_room(self, blocks: int, each: int) -> int:
        """Get scratch for so many blocks, or for fewer, and say how many."""
        if blocks * each <= self._scratch_bytes:
            return blocks
        self._scratch, self._scratch_bytes = None, 0
        self._gpu.release_unused()  # nothing of that size will be asked for again
        spare = self._gpu.free_bytes() // 2  # the annealer needs room too
        size = max(min(GROWTH * blocks * each, spare), each)
        while self._scratch is None:
            try:
                self._scratch, self._scratch_bytes = self._gpu.empty(size, np.uint8), size
            except BackendError as error:
                if size == each or not is_shortage(error.__cause__):
                    raise
                size = max(size // 2, each)
        return min(blocks, size // each)

    def _upload(self, values: dict[str, Any]) -> dict[str, Any]:
        """An empty array becomes a null pointer, and a number stays as it is."""
        arrays = {name: each for name, each in values.items() if isinstance(each, np.ndarray)}
        return values | {
            name: self._gpu.upload(array, array.dtype) if array.size else None
            for name, array in arrays.items()
        }


def resident(gpu: Gpu, kind: BeamKind) -> int:
    """How many beams the device runs at once."""
    return _kernel(gpu, kind).resident_blocks(SHARED_BYTES, THREADS)


def _kernel(gpu: Gpu, kind: BeamKind) -> Kernel:
    return gpu.kernel(kind.build(), "advance")


def _round_up(value: int, unit: int) -> int:
    return math.ceil(value / unit) * unit

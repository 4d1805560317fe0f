"""Launching any number of independent blocks of one warp, each with a workspace of its own."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pfsp_gpu.devices.cuda.gpu import Gpu, Kernel
from pfsp_gpu.devices.cuda.source import Build


@dataclass(frozen=True)
class Blocks:
    """The kernel `advance` of a build, with its workspaces in shared memory if one fits there."""

    gpu: Gpu
    build: Callable[[bool], Build]  # given whether they do
    workspace_bytes: int
    allow_shared: bool = True

    @property
    def is_shared(self) -> bool:
        return self.allow_shared and self.workspace_bytes <= self.gpu.shared_bytes

    @property
    def kernel(self) -> Kernel:
        return self.gpu.kernel(self.build(self.is_shared), "advance")

    @cached_property
    def wave(self) -> int:
        """How many run at once: all that are resident, if their scratch finds room."""
        if self.is_shared:
            return self.kernel.resident_blocks(self.workspace_bytes)
        room = self.gpu.free_bytes() // 2 // self.workspace_bytes
        return max(1, min(self.kernel.resident_blocks(0), room))

    def launch(self, blocks: int, **arguments: Any) -> None:
        """A launch for each wave, which bounds both its length and the scratch."""
        size, wave = self.workspace_bytes, min(self.wave, blocks)
        scratch = None if self.is_shared else self.gpu.empty(wave * size, np.uint8)
        for first in range(0, blocks, wave):
            self.kernel.launch(
                min(wave, blocks - first),
                shared_bytes=size * self.is_shared,
                scratch=scratch,
                workspace_bytes=size,
                first_block=first,
                **arguments,
            )

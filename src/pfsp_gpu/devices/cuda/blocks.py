"""What the engines share: a block of one warp for each chain, and a workspace for each block."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pfsp_gpu.backends.base import Sizing
from pfsp_gpu.backends.cuda.gpu import Gpu, Kernel
from pfsp_gpu.backends.cuda.source import Build

JOB = np.uint16
LAUNCH_SECONDS = 0.1  # Ctrl-C waits for a launch, and Windows kills one after 2 s
TRIAL_SECONDS = 0.003  # long beside the cost of a launch
AS_FAST_AS_ALONE = 0.8  # of one chain's rate


@dataclass(frozen=True)
class Plan:
    """An engine's kernel, with its workspaces in shared memory if one fits there."""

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
        """How many chains run at once: all that are resident, if their scratch finds room."""
        if self.is_shared:
            return self.kernel.resident_blocks(self.workspace_bytes)
        room = self.gpu.free_bytes() // 2 // self.workspace_bytes
        return max(1, min(self.kernel.resident_blocks(0), room))

    def launch(self, chains: int, **arguments: Any) -> None:
        """A launch for each wave, which bounds both its length and the scratch."""
        size, wave = self.workspace_bytes, min(self.wave, chains)
        scratch = None if self.is_shared else self.gpu.empty(wave * size, np.uint8)
        for first in range(0, chains, wave):
            self.kernel.launch(
                min(wave, chains - first),
                shared_bytes=size * self.is_shared,
                scratch=scratch,
                workspace_bytes=size,
                first_chain=first,
                **arguments,
            )


def size_population(
    most: int, fewest: int, wanted_rate: float, measure: Callable[[int], float]
) -> Sizing:
    """The most chains whose measured rate is the one wanted, or close to that of the fewest."""
    sizing = Sizing(most, measure(most))
    if sizing.rate < wanted_rate and fewest < most:
        enough = min(wanted_rate, AS_FAST_AS_ALONE * measure(fewest))
        while sizing.rate < enough and sizing.chains > fewest:
            chains = max(sizing.chains // 2, fewest)
            sizing = Sizing(chains, measure(chains))
    return sizing

"""Counter-based random numbers: a draw is a function of (seed, stream, counter) and nothing else.

So no thread count, slice length or device can change one. The mixer is SplitMix64's.
"""

import numpy as np

from pfsp_gpu.devices.cpu.jit import inline

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inline
def draw(key: np.uint64 | int, counter: int) -> np.uint64:
    """64 random bits. A stream's key is itself `draw(seed, stream)`."""
    z = np.uint64(key) + (np.uint64(counter) + np.uint64(1)) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def below(bits: np.uint64, count: int) -> int:
    """A number from 0 to `count` − 1, from the high 32 bits of a draw."""
    return np.int64(((bits >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))  # type: ignore[return-value]

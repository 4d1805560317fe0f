"""Exponentials and logarithms that are rough, but the same on every CPU, as a library's are not.

They are made of arithmetic and square roots alone, and are good to a few percent where it matters.
"""

from typing import Any

import numpy as np

from pfsp_gpu.devices.cpu.jit import inline
from pfsp_gpu.devices.cpu.lanes import vmax, where

Vector = Any


@inline
def exp(x: float) -> float:
    power = max(1 + min(x, 30) / 256, 0.85)
    for _ in range(8):
        power *= power
    return power


@inline
def log(x: float) -> float:
    root = np.sqrt(np.sqrt(np.sqrt(np.sqrt(x))))
    return 8 * (root - 1 / root)  # type: ignore[no-any-return]


@inline
def sigmoid(x: float) -> float:
    lesser = exp(-abs(x))
    return (1 if x > 0 else lesser) / (1 + lesser)


@inline
def soft_step(x: Vector) -> tuple[Vector, Vector]:
    """1 / (1 + e^−x) and its integral, log(1 + e^x), for float32 lanes."""
    lesser = vmax(vmax(x, x * -1) * (-1 / 32) + 1, 0.25)
    for _ in range(5):
        lesser = lesser * lesser
    step = where(x > 0, 1, lesser) / (lesser + 1)
    return step, vmax(x, 0) + lesser * (lesser * (lesser * 0.12 - 0.427) + 1)

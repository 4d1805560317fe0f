"""Cooling schedules: which temperature each step of a Metropolis chain has."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Curve = Callable[[Floats], Floats]


def every_step(steps: Floats) -> Floats:
    return steps


@dataclass(frozen=True)
class Schedule:
    temperature: Curve  # of each level; levels count from 0
    level: Curve = every_step  # of each step
    span: int | None = None  # if given, so many steps are stretched over the run's whole budget


def constant(temperature: float) -> Curve:
    return lambda levels: np.full(len(levels), float(temperature))


def geometric(first: float, alpha: float) -> Curve:
    """T ← alpha × T."""
    return lambda levels: first * alpha**levels


def lundy_mees(first: float, beta: float) -> Curve:
    """T ← T / (1 + beta × T)."""
    return lambda levels: first / (1 + beta * first * levels)


def linear(first: float, last: float, last_level: int) -> Curve:
    return lambda levels: first - levels * (first - last) / last_level


def hyperbolic(first: float, last: float, last_level: int) -> Curve:
    """A / (level + 1) + B, through the first and the last temperature."""
    height = (first - last) * (last_level + 1) / last_level
    return lambda levels: height / (levels + 1) + (first - height)


def fixed_epochs(length: int) -> Curve:
    """So many steps at each level."""
    return lambda steps: steps // length


def growing_epochs(first: int, last: int, levels: int) -> tuple[Curve, int]:
    """The steps at a level grow geometrically from `first` to `last`. Also gives their total."""
    ends = np.rint(np.geomspace(first, last, levels)).cumsum()
    return (lambda steps: np.searchsorted(ends, steps, side="right").astype(float)), int(ends[-1])

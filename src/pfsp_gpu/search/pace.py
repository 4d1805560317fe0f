"""Sizing slices of work, so that a run keeps its deadline and answers Ctrl-C."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter


class Pace:
    """Learns how fast work goes, in whatever unit the caller counts it."""

    def __init__(self, slice_seconds: float) -> None:
        self.rate = 0.0  # units a second; 0 until one slice has been timed
        self._most = 1
        self._slice_seconds = slice_seconds

    def units(self, seconds: float) -> int:
        """How much to do next, with `seconds` to go. At least 1."""
        if not self.rate:
            return self._most
        return max(1, min(self._most, int(self.rate * min(seconds, self._slice_seconds))))

    @contextmanager
    def timing(self, units: int) -> Iterator[None]:
        began = perf_counter()
        yield
        self.rate = units / max(perf_counter() - began, 1e-7)
        self._most = max(self._most, 8 * units)  # a short slice is a poor guide to a long one

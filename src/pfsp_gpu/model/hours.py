"""When something works, along an axis of time that starts at 0."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, chain, count
from typing import Any

Span = tuple[int, int]


class Hours:
    """Spans of work up to `repeats_from + period`. The last period then comes again for ever.

    The spans are whole numbers. The methods take any kind of number, and give the same kind.
    """

    def __init__(self, spans: Iterable[Span], repeats_from: int, period: int) -> None:
        self.spans = merged(spans)
        self.repeats_from, self.period = repeats_from, period
        self._starts = [start for start, _ in self.spans]
        *self._before, total = accumulate((end - start for start, end in self.spans), initial=0)
        self._irregular = self._listed_work(repeats_from)
        self.per_period: int = total - self._irregular

    @property
    def never_stops(self) -> bool:
        return self.spans == [(0, self.repeats_from + self.period)]

    @property
    def grain(self) -> int:
        """The greatest number that divides every moment at which something changes."""
        return math.gcd(self.repeats_from, self.period, *chain(*self.spans))

    def along(self, axis: Callable[[int], int]) -> "Hours":
        """The same on another axis, which must keep the periods equally long."""
        first, last = axis(self.repeats_from), axis(self.repeats_from + self.period)
        return Hours(((axis(start), axis(end)) for start, end in self.spans), first, last - first)

    def worked(self, moment: Any) -> Any:
        """How much work fits before this moment."""
        laps = max((moment - self.repeats_from) // self.period, 0)
        return laps * self.per_period + self._listed_work(moment - laps * self.period)

    def earliest(self, work: Any) -> Any:
        """When that much work is done."""
        if work <= 0:
            return 0
        laps = max(-((self._irregular - work) // self.per_period) - 1, 0)
        return self._moment(work, laps, bisect_left)

    def latest(self, work: Any) -> Any:
        """When work goes on, after that much is done."""
        return self._moment(work, max((work - self._irregular) // self.per_period, 0), bisect_right)

    def gaps(self, until: Any) -> Iterator[Span]:
        """Every span without work that begins before this moment, in sequence."""
        lap = [(max(a, self.repeats_from), b) for a, b in self.spans if b > self.repeats_from]
        shifts = count(self.period, self.period) if self.per_period < self.period else ()
        later = ((start + shift, end + shift) for shift in shifts for start, end in lap)
        last = 0
        for start, end in chain(self.spans, later):
            if last >= until:
                return
            if start > last:
                yield last, start
            last = end

    def _listed_work(self, moment: Any) -> Any:
        if (k := bisect_right(self._starts, moment) - 1) < 0:
            return 0
        start, end = self.spans[k]
        return self._before[k] + min(moment, end) - start

    def _moment(self, work: Any, laps: Any, bisect: Callable[[list[int], Any], int]) -> Any:
        work -= laps * self.per_period
        k = bisect(self._before, work) - 1
        return laps * self.period + self._starts[k] + work - self._before[k]


def merged(spans: Iterable[Span]) -> list[Span]:
    """Sorted, with none empty and no two touching."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        elif start < end:
            joined.append((start, end))
    return joined


def without(spans: Iterable[Span], holes: Iterable[Span]) -> Iterator[Span]:
    ahead = merged(holes)[::-1]
    for start, end in merged(spans):
        while ahead and ahead[-1][0] < end:
            if start < ahead[-1][0]:
                yield start, ahead[-1][0]
            start = max(start, ahead[-1][1])
            if start >= end:
                break
            ahead.pop()
        if start < end:
            yield start, end

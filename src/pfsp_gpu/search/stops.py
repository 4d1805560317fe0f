"""The times when a stage is off while others work, as kernels look them up."""

from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.evaluate import score
from pfsp_gpu.model.hours import Hours
from pfsp_gpu.model.objective import MAKESPAN
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.model.ticks import ticks_of

BUCKET_BITS = 11
NO_STOPS = 0  # the first span, which never comes


class Outlook(NamedTuple):
    """Stops repeat for ever, so kernels get only those that an order of any use can meet."""

    usual: Fraction  # the listed order's makespan
    until: Fraction  # after this, the machines are taken to work on

    @classmethod
    def of(cls, shop: Shop) -> Self:
        ticks, usual = ticks_of(shop), score(shop, shop.listed_order, MAKESPAN).makespan
        week = max(stage.hours.period for stage in ticks.stages if stage.hours)
        return cls(usual, 2 * (usual + Fraction(week, ticks.per_unit)))


class Stops(NamedTuple):
    # [stop][from, to]. Those of a stage are in sequence, and end with one that never comes.
    spans: NDArray[Any]
    # [stage][tick >> shift]: where to start looking. No earlier stop ends after that tick.
    firsts: NDArray[np.int32]
    shift: int
    slowness: NDArray[np.float64]  # [stage]: the time that it needs on average, for a unit of work

    @classmethod
    def of(cls, shop: Shop, outlook: Outlook, scale: float, horizon: int, dtype: Any) -> Self:
        ticks, never = ticks_of(shop), [[horizon + 1, horizon + 1]]
        usual, until = (int(moment * ticks.per_unit) for moment in outlook)
        shift = max(horizon.bit_length() - BUCKET_BITS, 0)
        buckets = np.arange(2**BUCKET_BITS) << shift
        tables = [np.array(never)]
        by_hours: dict[Hours | None, NDArray[Any]] = {None: np.full(len(buckets), NO_STOPS)}
        for hours in dict.fromkeys(stage.hours for stage in ticks.stages if stage.hours):
            gaps = hours.gaps(until)
            units = [(a / ticks.per_unit, min(b, until) / ticks.per_unit) for a, b in gaps]
            spans = np.rint(np.reshape(units, (-1, 2)) * scale)
            by_hours[hours] = sum(map(len, tables)) + spans[:, 1].searchsorted(buckets, "right")
            tables += [spans, np.array(never)]
        return cls(
            np.concatenate(tables).astype(dtype),
            np.array([by_hours[stage.hours] for stage in ticks.stages], np.int32),
            shift,
            np.array([_slowness(stage.hours, usual) for stage in ticks.stages]),
        )


def _slowness(hours: Hours | None, usual: int) -> float:
    return usual / worked if hours and (worked := hours.worked(usual)) else 1.0

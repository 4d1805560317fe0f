"""What a `--method` name stands for, and the settings that `--param` can change."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import STARTING_STATE, Shop
from pfsp_gpu.search.run import Run


@dataclass(frozen=True)
class Setting:
    """One of `choices`, or else a number from `low` to `high`."""

    name: str
    default: str | float | None  # None: derived from the shop, as `meaning` says
    meaning: str
    choices: tuple[str, ...] = ()
    low: float = 0
    high: float = math.inf
    whole: bool = False

    @property
    def allowed(self) -> str:
        if self.choices:
            return "one of " + ", ".join(self.choices)
        upto = "up" if self.high == math.inf else f"to {self.high:g}"
        return f"a {'whole ' if self.whole else ''}number from {self.low:g} {upto}"

    def parse(self, given: Any) -> str | float:
        if given in self.choices:
            return str(given)
        try:
            number = math.nan if self.choices else float(given)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        in_range = math.isfinite(number) and self.low <= number <= self.high
        if in_range and (number.is_integer() or not self.whole):
            return int(number) if self.whole else number
        raise InputError(f"setting {self.name}: {quoted(given)} is not {self.allowed}.")


Refusal = Callable[[Shop, Objective, Mapping[str, Any]], str | None]
"""Says why a method cannot take a problem, in words that follow the method's name."""


def is_plain_makespan(shop: Shop, objective: Objective) -> bool:
    """Whether heads and tails can price an order. Logarithms make deteriorating jobs plain."""
    return objective.is_makespan and not _hindrances(shop)


def makespan_only(shop: Shop, objective: Objective, settings: Mapping[str, Any]) -> str | None:
    """The refusal of a method that needs `is_plain_makespan`."""
    if not objective.is_makespan:
        return f"minimises the makespan, not {objective.name}"
    features = _hindrances(shop)
    return f"cannot take a shop with {' or '.join(features)}" if features else None


def _hindrances(shop: Shop) -> list[str]:
    return [feature for feature in shop.features if feature not in STARTING_STATE]


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    summary: str
    source: str
    search: Callable[[Run], None]
    settings: tuple[Setting, ...] = ()
    refusal: Refusal | None = None
    gpu: bool = False  # whether a GPU can do some of its work
    anneals: bool = False  # whether it records a trace
    own_length: bool = False  # with no budget given, it runs until it is done

    def resolve(self, params: Mapping[str, Any]) -> dict[str, Any]:
        """Every setting's value: the user's, or else the default."""
        known = {setting.name: setting for setting in self.settings}
        for name in params:
            if name not in known:
                listing = f"Its settings are {', '.join(known)}" if known else "It has none"
                raise InputError(
                    f"The method {self.name} has no setting {quoted(name)}. {listing}."
                )
        return {
            name: setting.parse(params[name]) if name in params else setting.default
            for name, setting in known.items()
        }

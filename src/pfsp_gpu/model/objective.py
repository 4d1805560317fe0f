"""What a search minimises."""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.shop import Shop

KINDS = ("makespan", "flowtime", "tardiness", "tardy-jobs")


@dataclass(frozen=True)
class Objective:
    """One of `KINDS`, or "mix": share·makespan + (1 − share)·tardy jobs."""

    kind: str
    share: Fraction = Fraction(1)

    @classmethod
    def parse(cls, name: str) -> "Objective":
        if name in KINDS:
            return cls(name)
        mix = re.fullmatch(r"mix:([0-9]{1,9}\.?[0-9]{0,17}|\.[0-9]{1,17})", str(name))
        if mix and Fraction(mix[1]) <= 1:
            return cls("mix", Fraction(mix[1]))
        raise InputError(
            f"objective: {quoted(name)} is not one of {', '.join(KINDS)}, "
            "or mix:λ with λ from 0 to 1."
        )

    @property
    def name(self) -> str:
        if self.kind != "mix":
            return self.kind
        return f"mix:{Decimal(self.share.numerator) / self.share.denominator:f}"

    @property
    def is_makespan(self) -> bool:
        return self.kind in ("makespan", "mix") and self.share == 1

    def check(self, shop: Shop) -> None:
        """Refuse a shop that lacks what this objective measures."""
        if self.kind in ("makespan", "flowtime") or shop.exact.due:
            return
        lack = 'no job has one (a column or key "due")'
        if shop.unused_dates:
            lack = 'dates need a beginning. Add --from "2027-01-11 08:00" or --from now'
        raise InputError(f"{shop.name}: the objective {self.name} needs due dates, and {lack}.")


MAKESPAN = Objective("makespan")

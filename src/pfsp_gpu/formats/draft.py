"""A shop while it is being read."""

from dataclasses import dataclass, field
from typing import Any

from pfsp_gpu.formats.account import Account
from pfsp_gpu.formats.choices import Choices
from pfsp_gpu.formats.columns import converted, optional_values, unit_of
from pfsp_gpu.formats.layout import JobCells, Layout
from pfsp_gpu.formats.measures import UNIT_NAMES
from pfsp_gpu.formats.numerals import Value
from pfsp_gpu.model.errors import InputError


@dataclass
class Draft:
    layout: Layout
    choices: Choices
    account: Account
    mark: str = "."  # the decimal mark of the jobs' table
    unit: str = ""  # of every number in `fields`; "" while nothing has said
    fields: dict[str, Any] = field(default_factory=dict)  # the arguments of `Shop`

    @property
    def job_names(self) -> list[str]:
        return self._names("job_names", "", len(self.layout.stages[0].cells))

    @property
    def stage_names(self) -> list[str]:
        return self._names("stage_names", "M", len(self.layout.stages))

    def arguments(self) -> dict[str, Any]:
        """For `Shop`."""
        begins, unit = self.choices.begins, self.unit or None
        return self.fields | {"begins": begins, "unit": unit, "description": str(self.account)}

    def durations(self, series: JobCells, what: str) -> list[Value | None]:
        """A column of the plant's, such as changeovers, in the unit of the shop."""
        values = optional_values(series)
        if not any(values):
            return values
        if not (unit := unit_of(series) or self.choices.unit):
            if self.unit in ("", "min"):
                return values
            if any(stage.measure.needs_quantity for stage in self.layout.stages):
                raise InputError(
                    f"{series.place(series.given.index(True))}: nothing says in what unit the "
                    f"{what} are. Put (min) or the like in their label, or give --unit."
                )
            self.account.use(f"{what} taken as {UNIT_NAMES[self.unit]}, like the times")
            return values
        if not self.unit:
            self.unit = "min"
            self.account.use("times taken as minutes")
        return converted(values, unit, self.unit)

    def _names(self, key: str, prefix: str, count: int) -> list[str]:
        return self.fields.get(key) or [f"{prefix}{k + 1}" for k in range(count)]

"""Which cells of a grid mean what."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Literal

from pfsp_gpu.formats.grid import Area, Cell, are_plain
from pfsp_gpu.formats.measures import Measure
from pfsp_gpu.model.errors import counted

Rows = Literal["jobs", "machines"]

DATED_OR_WEIGHTED = ("release", "due", "weight")
PER_JOB = (*DATED_OR_WEIGHTED, "quantity", "family", "fixed")
ROW_FOR_EACH = {"jobs": "a row for each job", "machines": "a row for each machine"}


@dataclass(frozen=True)
class JobCells:
    """A cell for each job, or for each row of a sheet about the plant."""

    cells: list[Cell]
    place: Callable[[int], str]  # where the user finds the cell of a job
    label: str = ""
    measure: Measure = field(default_factory=Measure)  # as the label states it
    areas: tuple[Area, ...] = ()  # of the cells and the label

    @cached_property
    def given(self) -> list[bool]:
        """For each cell, whether it is neither blank nor a dash."""
        return [cell not in ("", "-", "–", "—") for cell in self.cells]

    @cached_property
    def plain(self) -> str:
        """The cells as one text if all are plain numbers, or else ""."""
        return " ".join(self.cells) if are_plain(self.cells) else ""  # type: ignore[arg-type]


@dataclass(frozen=True)
class Layout:
    """One reading of one shop."""

    form: str  # in words, such as "a row for each job"
    stages: list[JobCells]
    names: JobCells | None = None
    per_job: dict[str, JobCells] = field(default_factory=dict)  # by a key in PER_JOB
    spare: list[JobCells] = field(default_factory=list)  # other columns, carried to the output
    machines: list[int] | None = None
    setups: list[list[JobCells]] | None = None  # [stage][previous job]
    left_out: tuple[str, ...] = ()  # machines that the file has, and the route has not
    title: str = ""
    notes: tuple[str, ...] = ()
    frame: tuple[Area, ...] = ()  # cells that say where things are: sizes, routes, captions

    @property
    def areas(self) -> Iterator[Area]:
        """All that it has read."""
        columns = (*self.stages, self.names, *self.per_job.values(), *self.spare)
        yield from self.frame
        for series in filter(None, chain(columns, *self.setups or ())):
            yield from series.areas

    @property
    def size(self) -> str:
        jobs, stages = len(self.stages[0].cells), len(self.stages)
        return f"{counted(jobs, 'job')} × {counted(stages, 'machine')}"


@dataclass(frozen=True)
class Undecided:
    """Two readings that both fit."""

    why: str
    readings: dict[Rows, Layout]


def changed(
    found: Layout | Undecided, frame: Sequence[Area], *notes: str, title: str = ""
) -> Layout | Undecided:
    """With more cells in its frame, more notes and perhaps a title, whichever way it is read."""

    def each(layout: Layout) -> Layout:
        areas, called = (*layout.frame, *frame), title or layout.title
        return replace(layout, frame=areas, notes=layout.notes + notes, title=called)

    if isinstance(found, Layout):
        return each(found)
    return replace(found, readings={rows: each(one) for rows, one in found.readings.items()})

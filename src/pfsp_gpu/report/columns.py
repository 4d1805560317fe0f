"""The columns of the tables that a plan is written as."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

from pfsp_gpu.model.shop import Shop

Kind = Literal["text", "note", "date", "day", "weekday", "number", "count", "share"]
"""A note is text that may have several lines, and a count is a small number.

A day is a date shown without its year, and a weekday one without its month too.
"""


class Column(NamedTuple):
    title: str
    cells: Sequence[Any]  # None for an empty cell
    kind: Kind = "number"
    marks_late: bool = False  # whether the cell of a late job stands out
    folded: bool = False  # hidden from people, and there for programs

    def rows(self, rows: Iterable[int]) -> "Column":
        return self._replace(cells=[self.cells[row] for row in rows])


def with_carried(columns: Sequence[Column], shop: Shop, jobs: Sequence[str]) -> list[Column]:
    """These columns and then the input's own, for rows that are about these jobs."""
    titles = distinct(shop.carried, taken=(column.title for column in columns))
    carried = zip(titles, shop.carried.values(), strict=True)
    rows = listed_rows(shop, jobs) if titles else []
    return [*columns, *(Column(title, texts, "note").rows(rows) for title, texts in carried)]


def family_column(title: str, shop: Shop, jobs: Sequence[str]) -> list[Column]:
    """Or none, if the shop has no families."""
    return (
        [Column(title, shop.families, "text").rows(listed_rows(shop, jobs))]
        if shop.families
        else []
    )


def listed_rows(shop: Shop, jobs: Sequence[str]) -> list[int]:
    rows = {name: row for row, name in enumerate(shop.job_names)}
    return [rows[job] for job in jobs]


def distinct(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """A name that is in use, in any case, gets a number: "Start (2)"."""
    used, chosen = {name.casefold() for name in taken}, []
    for name in names:
        unique, copies = name, 1
        while unique.casefold() in used:
            copies += 1
            unique = f"{name} ({copies})"
        used.add(unique.casefold())
        chosen.append(unique)
    return chosen

"""An order of jobs as typed on the command line, or kept in a file."""

import csv
import io
import json
import os
import re
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from pfsp_gpu.formats.encoding import decode
from pfsp_gpu.formats.grid import tidy, within
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.sources import read_bytes
from pfsp_gpu.formats.workbook import is_workbook, sheet_grids
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.order import Order, as_order
from pfsp_gpu.model.shop import Shop

_GAP = r"\s*(?:->|→)\s*|[\s,;]+"
# How a timetable writes a name: an apostrophe before a formula, and control characters spelled out.
_GUARD = re.compile(r"""(?:^|(?<=;))'(?=[\s"]*[=+\-@]|\\[tr])""")
_SPELLED_OUT = re.compile(r"\\(?:[tnr]|x[0-9a-f]{2}|u[0-9a-f]{4})")


def read_order(text_or_path: str | os.PathLike[str], shop: Shop, what: str) -> Order:
    """All the jobs, in any form that `read_names` takes."""
    return as_order(shop, *read_names(text_or_path, shop, what))


def read_names(
    text_or_path: str | os.PathLike[str], shop: Shop, what: str
) -> tuple[list[str], str]:
    """Job names with commas, spaces or line ends between them, or a file of them.

    A file may also be a result's JSON record, a table with a column "job", or a workbook. With
    the names comes their place for a message: `what`, and the file if there is one.
    """
    text = os.fspath(text_or_path)
    if text not in shop.job_names and os.path.exists(text):  # noqa: PTH110 (Path raises on long names)
        what = f"{what} {text}"
        with within(what):
            data = read_bytes(Path(text))
            text = _sheet(data) if is_workbook(data) else decode(data)[0]
    by_tidy_name = {tidy(name): name for name in shop.job_names}
    known = set(shop.job_names)

    def job(name: str) -> str:
        if name in known:
            return name
        return by_tidy_name.get(tidy(name)) or by_tidy_name.get(tidy(_unescaped(name)), name)

    with within(what):
        found = (_record(text), _column(text), *_lists(text), _matched(text, set(by_tidy_name)))
    readings = [list(map(job, names)) for names in found]
    # If no reading is a whole order, the closest one gives the most useful message.
    closest = max(readings, key=lambda names: (len(known & set(names)), bool(names), -len(names)))
    return closest, what


def _sheet(data: bytes) -> str:
    """A workbook's only sheet, or else the sheet Order that `--schedule` writes, as CSV."""
    grids = sheet_grids(data, None, lambda name: name.casefold() == "order")
    grids = grids or [grid for grid in sheet_grids(data, None) if grid.rows and not grid.is_hidden]
    if len(grids) > 1:
        raise InputError(
            f"the workbook has {len(grids)} sheets, and none is called 'Order'. "
            "Give that name to the one that lists the jobs in their order."
        )
    text = io.StringIO()
    csv.writer(text).writerows(row.cells for grid in grids for row in grid.rows)
    return text.getvalue()


def _unescaped(name: str) -> str:
    return _SPELLED_OUT.sub(
        lambda at: at[0].encode().decode("unicode_escape"), _GUARD.sub("", name)
    )


def _record(text: str) -> list[str]:
    with suppress(ValueError, RecursionError, KeyError, TypeError):
        content = json.loads(text)
        return [str(name) for name in (content if isinstance(content, list) else content["order"])]
    return []


def _column(text: str) -> list[str]:
    """The jobs of a table in the order of their first rows. A timetable has several for each."""
    for separator in ",;\t":
        try:
            header, *rows = filter(None, csv.reader(text.splitlines(), delimiter=separator))
            labels = [understand(label) for label in header]
            k = [label.role == "job" and not label.indexed for label in labels].index(True)
        except (csv.Error, ValueError):
            continue
        if header[0].casefold() == "position":
            _check_positions([row[0] for row in rows])
        names = [row[k] for row in rows if k < len(row)]
        return list(dict.fromkeys(names)) if len(header) > 1 else names
    return []


def _check_positions(cells: list[str]) -> None:
    """Who edits a plan's sheet Order may move the rows, or change their numbers."""
    numbers = [cell for cell in cells if re.fullmatch(r"[0-9]+(\.[0-9]+)?", cell)]
    for above, below in pairwise(numbers):
        if float(below) < float(above):
            raise InputError(
                f"position {quoted(below)} comes after {quoted(above)}. Sort the rows by that "
                "column, or delete it if the rows are in the right order."
            )


def _lists(text: str) -> list[list[str]]:
    """The text as one name a line, and as CSV with each usual separator."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    found = [lines]
    for separator in ",; ":
        with suppress(csv.Error):
            rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
            found.append([name for row in rows for name in row if name])
    return found


def _matched(text: str, names: set[str]) -> list[str]:
    """The longest known name at each point, for names that hold separators and are not quoted."""
    pieces = re.split(f"({_GAP})", tidy(text))  # words at even places, gaps at odd ones
    longest = max(len(re.split(f"({_GAP})", name)) for name in names)
    found, start = [], 0
    while start < len(pieces):
        lengths = range(longest, 0, -2)
        length = next((n for n in lengths if "".join(pieces[start : start + n]) in names), 1)
        found.append("".join(pieces[start : start + length]))
        start += length + 1
    return [name for name in found if name]

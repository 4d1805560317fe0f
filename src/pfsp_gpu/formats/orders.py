"""An order of jobs as typed on the command line, or kept in a file."""

import csv
import json
import os
import re
from contextlib import suppress
from pathlib import Path

from pfsp_gpu.formats.encoding import decode
from pfsp_gpu.formats.grid import tidy
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.sources import read_bytes
from pfsp_gpu.model.errors import InputError
from pfsp_gpu.model.order import Order, as_order
from pfsp_gpu.model.shop import Shop

_GAP = r"\s*(?:->|→)\s*|[\s,;]+"


def read_order(text_or_path: str | os.PathLike[str], shop: Shop, what: str) -> Order:
    """All the jobs, in any form that `read_names` takes."""
    return as_order(shop, *read_names(text_or_path, shop, what))


def read_names(
    text_or_path: str | os.PathLike[str], shop: Shop, what: str
) -> tuple[list[str], str]:
    """Job names with commas, spaces or line ends between them, or a file of them.

    A file may also be a result's JSON record, or a CSV file with a column "job". With the names
    comes their place for a message: `what`, and the file if there is one.
    """
    text = os.fspath(text_or_path)
    if text not in shop.job_names and os.path.exists(text):  # noqa: PTH110 (Path raises on long names)
        what = f"{what} {text}"
        try:
            text = decode(read_bytes(Path(text)))[0]
        except InputError as error:
            raise InputError(f"{what}: {error}") from None
    by_tidy_name = {tidy(name): name for name in shop.job_names}
    known = set(shop.job_names)
    readings = [
        [name if name in known else by_tidy_name.get(tidy(name), name) for name in names]
        for names in (
            _record(text),
            _column(text),
            *_lists(text),
            _matched(text, set(by_tidy_name)),
        )
    ]
    # If no reading is a whole order, the closest one gives the most useful message.
    closest = max(readings, key=lambda names: (len(known & set(names)), bool(names), -len(names)))
    return closest, what


def _record(text: str) -> list[str]:
    with suppress(ValueError, RecursionError, KeyError, TypeError):
        content = json.loads(text)
        return [str(name) for name in (content if isinstance(content, list) else content["order"])]
    return []


def _column(text: str) -> list[str]:
    """The jobs of a table in the order of their first rows. A timetable has several for each."""
    for separator in ",;\t":
        with suppress(csv.Error, ValueError):
            header, *rows = filter(None, csv.reader(text.splitlines(), delimiter=separator))
            labels = [understand(label) for label in header]
            k = [label.role == "job" and not label.indexed for label in labels].index(True)
            names = [row[k] for row in rows if k < len(row)]
            return list(dict.fromkeys(names)) if len(header) > 1 else names
    return []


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

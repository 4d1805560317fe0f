"""The way from an input to its shops: bytes to a grid, a grid to layouts, a layout to a Shop.

The readers are imported on use, since arrays and built-in names need none of them.
"""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pfsp_gpu.formats.frame import frame_grid, is_frame
from pfsp_gpu.formats.grid import Grid, NoShopError
from pfsp_gpu.formats.known import benchmark_name
from pfsp_gpu.formats.layout import Rows
from pfsp_gpu.formats.sources import names_built_in, read_bytes, source_paths
from pfsp_gpu.formats.taillard import built_in
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.model.ties import yes_or_no

_SHOP_FILE = re.compile(r'\s*(\{\s*["}]|\[\s*\{)')


def read_all(
    source: Any,
    *,
    rows: Rows | None = None,
    sheet: str | None = None,
    machines: Sequence[int] | None = None,
    deteriorating: bool = False,
    blocking: bool = False,
    no_wait: bool = False,
) -> list[Shop]:
    """Every shop in a file, a folder, "-", a built-in name such as "taillard", or a DataFrame.

    Args:
        rows: "jobs" or "machines": what the rows of a table are, if its labels do not say.
        sheet: the sheet of a workbook that holds the times.
        machines: how many identical machines each stage has.
        deteriorating: the numbers are rates, and an operation takes rate × its start.
        blocking: there is no room between any two stages.
        no_wait: no job may wait between any two stages.

    Raises:
        InputError: the input is faulty, or can be read in two ways.
    """
    if rows not in (None, "jobs", "machines"):
        raise InputError(f"rows: {quoted(rows)} is neither 'jobs' nor 'machines'.")
    blocking, no_wait = yes_or_no(blocking, "blocking"), yes_or_no(no_wait, "no_wait")
    reader = _Reader(rows, sheet, machines, deteriorating, blocking, no_wait)
    if is_frame(source):
        with _within("DataFrame"):
            return reader.grid(frame_grid(source), "shop")
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{quoted(source)} is not a path, a built-in name or a DataFrame.")
    if names_built_in(source):
        with _within(str(source)):
            return [reader.shop(fields) for fields in built_in(str(source))]
    if source == "-":
        return reader.file(None)
    paths = source_paths(source)
    return reader.file(paths[0]) if paths == [Path(source)] else reader.folder(str(source), paths)


def read(
    source: Any,
    *,
    rows: Rows | None = None,
    sheet: str | None = None,
    machines: Sequence[int] | None = None,
    deteriorating: bool = False,
    blocking: bool = False,
    no_wait: bool = False,
) -> Shop:
    """The one shop in an input. The arguments are those of `read_all`."""
    shops = read_all(
        source,
        rows=rows,
        sheet=sheet,
        machines=machines,
        deteriorating=deteriorating,
        blocking=blocking,
        no_wait=no_wait,
    )
    if len(shops) > 1:
        name = "DataFrame" if is_frame(source) else source
        raise InputError(f"{name}: there are {len(shops)} instances. Use read_all.")
    return shops[0]


def as_shop(source: Any) -> Shop:
    """A Shop as it is, an input that `read` takes, or a 2-D array with a row for each job."""
    if isinstance(source, Shop):
        return source
    return (
        read(source) if is_frame(source) or isinstance(source, str | os.PathLike) else Shop(source)
    )


@dataclass(frozen=True)
class _Reader:
    rows: Rows | None
    sheet: str | None
    machines: Sequence[int] | None
    deteriorating: bool
    blocking: bool
    no_wait: bool

    def folder(self, name: str, paths: list[Path]) -> list[Shop]:
        """A file with no table of times is passed over, but a faulty table stops everything."""
        shops, skipped = [], []
        for path in paths:
            try:
                shops += self.file(path)
            except NoShopError:
                skipped.append(path.name)
        if not shops:
            raise InputError(f"{name}: the folder holds no file with a shop.")
        if skipped:
            shops[0].description += f"; no shop found in {', '.join(skipped)}"
        return shops

    def file(self, path: Path | None) -> list[Shop]:
        from pfsp_gpu.formats.encoding import decode
        from pfsp_gpu.formats.sheets import choose_sheet
        from pfsp_gpu.formats.text import text_grid
        from pfsp_gpu.formats.workbook import is_workbook, sheet_grids

        name = os.fsencode(path.stem).decode(errors="replace") if path else "stdin"
        with _within(str(path or "standard input")):
            data = read_bytes(path)
            if is_workbook(data):
                grid = choose_sheet(sheet_grids(data, self.sheet))
                with _within(f"sheet {quoted(grid.sheet)}"):
                    return self.grid(grid, name)
            text, code_page = decode(data)
            if _SHOP_FILE.match(text) or (path and path.suffix == ".json" and "{" in text):
                from pfsp_gpu.formats.shop_file import shop_file_fields

                return [self.shop(shop_file_fields(text) | {"name": name})]
            notes = (f"text decoded as {code_page}",) if code_page else ()
            return self.grid(text_grid(text, notes), name)

    def grid(self, grid: Grid, name: str) -> list[Shop]:
        from pfsp_gpu.formats.build import settle, shop_fields
        from pfsp_gpu.formats.layouts import find_layouts

        layouts = [settle(found, grid) for found in find_layouts(grid, self.rows)]
        shops = [self.shop(shop_fields(layout, grid) | {"name": name}) for layout in layouts]
        for number, (shop, layout) in enumerate(zip(shops, layouts, strict=True), start=1):
            if known := benchmark_name(shop):
                shop.description += f"; known as {known}"
            if len(shops) > 1:
                shop.name = layout.title or known or f"{name}-{number}"
        return shops

    def shop(self, fields: dict[str, Any]) -> Shop:
        """A shop from what its file says and what the options add."""
        if self.machines is not None:
            stated = fields.get("machines") or [1]
            if max(stated) > 1 and list(stated) != list(self.machines):
                raise InputError(f"machines: the file has its own counts, {stated}.")
            fields["machines"] = self.machines
        if self.deteriorating:
            fields["deteriorating"] = True
        if self.blocking:
            fields["blocking"] = True
        if self.no_wait:
            fields["max_wait"] = 0
        shop = Shop(**fields)
        if max(shop.machines) > 1:
            size, _, rest = shop.description.partition(", ")
            counts = ", ".join(map(str, shop.machines))
            shop.description = f"{size.replace('machine', 'stage')} ({counts} machines), {rest}"
        if shop.deteriorating:
            shop.description += "; the numbers are rates of deterioration"
        if shop.ties:
            shop.description += f"; {shop.ties}"
        return shop


@contextmanager
def _within(place: str) -> Iterator[None]:
    """Put a place in front of any message."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None

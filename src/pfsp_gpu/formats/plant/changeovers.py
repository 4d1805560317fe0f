"""Changeovers, as a row for each rule or as a grid."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pfsp_gpu.formats.choices import unknown_name
from pfsp_gpu.formats.draft import Draft
from pfsp_gpu.formats.grid import Cell, Grid
from pfsp_gpu.formats.job_facts import add_families
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.layout import JobCells
from pfsp_gpu.formats.lookup import folded
from pfsp_gpu.formats.measures import Measure, measure_in, measure_in_title
from pfsp_gpu.formats.moments import as_text
from pfsp_gpu.formats.plant.form import Form, cell_in, place_on, places
from pfsp_gpu.formats.plant.route import Route, means_any
from pfsp_gpu.formats.plant.squares import Square
from pfsp_gpu.formats.words import is_about, is_known, mentions, role_of, words_of
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.rows import Row

_LABELS = {"machine": "Machine", "from": "From", "to": "To", "time": "Minutes"}
_MOST_CELLS = 250_000  # of one grid


class ChangeoverReader:
    """Gathers the rules of every sheet, with names spelt as the orders spell them."""

    def __init__(self, draft: Draft, route: Route) -> None:
        self._draft, self._route = draft, route
        self._learn_names()

    def knows(self, names: Sequence[str]) -> bool:
        """Whether most of these are jobs, families, or the values of a column that can be those."""
        known = 2 * sum(folded(name) in self._spelling for name in names) > len(names)
        return known or self._families_for(names) is not None

    def add_rules(self, form: Form) -> None:
        draft = self._draft
        form = form.checked(_LABELS, ["time"], draft.choices.ignore, draft.account)
        columns = {key: form.column(key) for key in _LABELS}
        if "machine" in form.columns:
            default = self._route.named_in(form.grid.sheet or "")
        else:
            default = self._machine_of(form.grid, ["", *form.titles], form.header.number, 0)
        self._add(form.grid, _in_unit_of(columns, form.titles), default)

    def add_square(self, grid: Grid, square: Square) -> None:
        corner = square.header.number, square.side
        if len(square.rows) * len(square.names) > _MOST_CELLS:
            raise InputError(
                f"{place_on(grid, *corner)}: the grid is past the limit of {_MOST_CELLS:,} cells. "
                "Group the jobs in families."
            )
        ends = [key for w in words_of(square.corner) for key in ("from", "to") if is_about(w, key)]
        if ends == ["to", "from"]:
            raise InputError(
                f"{place_on(grid, *corner)}: {quoted(square.corner)} leaves open which way the "
                "grid runs. Put From down the side and To along the top, and write From / To here."
            )
        titles = [square.corner, *square.titles[::-1], grid.sheet or ""]
        self._adopt_families(square.names)
        columns = _square_as_rules(grid, square, self._idle_names(grid, square))
        self._draft.account.areas += grid.all_of([square.header, *square.rows])
        self._add(grid, _in_unit_of(columns, titles), self._machine_of(grid, titles, *corner))

    def _add(self, grid: Grid, columns: dict[str, JobCells], default: str | None) -> None:
        draft, sheet = self._draft, f"sheet {grid.sheet}"
        if default and self._route.is_left_out(default):
            draft.account.pass_over(f"the rules for {default}")
            return
        named = dict.fromkeys(map(as_text, columns["from"].cells + columns["to"].cells))
        self._adopt_families([name for name in named if not means_any(name)])
        sides = {name: self._side(name) for name in named}
        omitted = {name for name in named if name and draft.choices.ignore.has(name)}
        times, rules = draft.durations(columns["time"], "changeovers"), []
        for row, machine in self._route.rules(columns["machine"], default):
            before, after = (as_text(columns[key].cells[row]) for key in ("from", "to"))
            if before in omitted or after in omitted:
                continue
            if times[row] is None:
                raise InputError(
                    f"{columns['time'].place(row)}: the changeover has no time. Write one, or 0."
                )
            values = {"machine": machine, "from": sides[before], "to": sides[after]}
            rules.append(Row(values | {"time": times[row]}, places(columns, row)))
        draft.fields.setdefault("changeovers", []).extend(rules)
        if rules:
            draft.account.use(f"changeovers{f' of {default}' if default else ''} from {sheet}")
        else:
            draft.account.pass_over(sheet, "it has no rules")

    def _side(self, name: str) -> str | None:
        if name in self._names:
            return name
        return self._spelling.get(folded(name)) or (None if means_any(name) else name)

    def _learn_names(self) -> None:
        families = filter(None, self._draft.fields.get("families", ()))
        self._names = dict.fromkeys([*self._draft.job_names, *families])
        self._spelling = {folded(name): name for name in self._names}

    def _adopt_families(self, names: Sequence[str]) -> None:
        """With no column Family, the rules may name the values of one such as Colour."""
        if series := self._families_for(names):
            add_families(self._draft, series)
            self._learn_names()

    def _families_for(self, names: Sequence[str]) -> JobCells | None:
        unknown = set(map(folded, names)) - self._spelling.keys()
        if not unknown or "families" in self._draft.fields:
            return None
        fitting = [
            series
            for series in self._draft.layout.spare
            if 2 * len(unknown & {folded(as_text(cell)) for cell in series.cells}) >= len(unknown)
        ]
        return fitting[0] if len(fitting) == 1 else None

    def _idle_names(self, grid: Grid, square: Square) -> set[str]:
        """A plant's grid outlasts its orders. Spare names are no fault if it covers every job."""
        draft, along = self._draft, set(map(folded, square.names))
        families = draft.fields.get("families") or draft.job_names
        pairs = zip(draft.job_names, families, strict=True)
        if not all(folded(job) in along or folded(family or "") in along for job, family in pairs):
            return set()
        idle = [n for n in square.names if folded(n) not in self._spelling and not means_any(n)]
        if idle:
            draft.account.pass_over(f"{', '.join(idle)} on sheet {grid.sheet}", "in no order")
        return set(map(folded, idle))

    def _machine_of(self, grid: Grid, titles: list[str], row: int, column: int) -> str | None:
        """The machine that the first telling title names. The last one is the sheet's name."""
        for title in titles:
            if machine := self._route.named_in(title):
                return machine
            if mentions(title, "any"):
                return None
        labels = {word for s in self._draft.layout.spare for word in words_of(s.label)}
        for title in (titles[0], titles[-1]):
            words = [word for word in words_of(title[:100]) if word not in labels]
            strange = [
                w for w in words if role_of(w) == "work" or not (is_known(w) or w.isdecimal())
            ]
            if strange or understand(title).is_stage:
                name = " ".join(strange) or title
                error = unknown_name(
                    place_on(grid, row, column), name, "machine", self._route.names
                )
                raise InputError(
                    f"{error} Name one in {quoted(title)}, or add the word All if these "
                    "changeovers are for every machine."
                )
        return None


def _in_unit_of(columns: dict[str, JobCells], titles: list[str]) -> dict[str, JobCells]:
    """The times get the unit of the first title that gives one, unless they have their own."""
    units = [columns["time"].measure.unit, *(measure_in_title(title).unit for title in titles)]
    measure = Measure(unit=next(filter(None, units), ""))
    return columns | {"time": replace(columns["time"], measure=measure)}


def _square_as_rules(grid: Grid, square: Square, idle: set[str]) -> dict[str, JobCells]:
    cells = list(_timed_cells(square, idle))

    def column(spots: list[tuple[Cell, int, int]]) -> JobCells:
        return JobCells([cell for cell, *_ in spots], lambda k: place_on(grid, *spots[k][1:]))

    top, side = square.header, square.side
    rows = square.rows
    for r, k in cells:
        if cell_in(top, k) == "":
            place = place_on(grid, rows[r].number, k)
            raise InputError(f"{place}: no name stands over this cell. Add one, or clear the cell.")
    times = column([(rows[r].cells[k], rows[r].number, k) for r, k in cells])
    return {
        "machine": column([("", top.number, side)] * len(cells)),
        "from": column([(rows[r].cells[side], rows[r].number, side) for r, _ in cells]),
        "to": column([(top.cells[k], top.number, k) for _, k in cells]),
        "time": replace(times, measure=measure_in(square.corner)),
    }


def _timed_cells(square: Square, idle: set[str]) -> Iterator[tuple[int, int]]:
    """The row and column of each cell that gives a rule. The diagonal may be crossed out."""
    along = [folded(as_text(cell)) for cell in square.header.cells]
    for r, row in enumerate(square.rows):
        name = folded(as_text(cell_in(row, square.side)))
        for k in range(square.side + 1, len(row.cells)):
            other = along[k] if k < len(along) else ""
            blank = row.cells[k] in ("", "-", "–", "—")
            crossed = other == name and row.cells[k] in ("x", "X", "×", "/", "n/a")
            if not (blank or crossed or name in idle or other in idle):
                yield r, k

"""Changeovers, as a row for each rule or as a grid."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from pfsp_gpu.formats.draft import Draft
from pfsp_gpu.formats.faults import refuse_faults
from pfsp_gpu.formats.grid import Cell, Grid, GridRow
from pfsp_gpu.formats.job_facts import add_families
from pfsp_gpu.formats.layout import JobCells
from pfsp_gpu.formats.lookup import folded
from pfsp_gpu.formats.measures import Measure, measure_in, measure_in_title
from pfsp_gpu.formats.merges import spread
from pfsp_gpu.formats.moments import as_text
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.plant.form import Form, cell_in, place_on, places
from pfsp_gpu.formats.plant.headings import is_remark, on_changeovers
from pfsp_gpu.formats.plant.matrices import Matrix
from pfsp_gpu.formats.plant.route import Route, machines_in, means_any
from pfsp_gpu.formats.plant.squares import BLANKS, CROSSES, Square
from pfsp_gpu.formats.words import is_about, mentions, other_words, words_of
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.rows import Row

_LABELS = {"machine": "Machine", "from": "From", "to": "To", "time": "Minutes"}
_MOST_CELLS = 250_000  # of one grid

_Spot = tuple[Cell, int, int]
"""A cell with its row's number and its column."""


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
        draft, route, sheet = self._draft, self._route, form.grid.sheet or ""
        if self._is_unrelated(form):
            draft.account.pass_over(form.name, "it names no job or family")
            return
        ignore, by_machine = draft.choices.ignore, self._machine_columns(form)
        if by_machine:
            form = replace(form, columns={**form.columns, "time": list(by_machine)})
        self._refuse_wider_rules(form, has_machine=bool(by_machine or route.named_in(sheet)))
        form = form.checked(_LABELS, ["time"], ignore, draft.account)
        for k in form.columns["time"] if by_machine else ():
            rows = [row for row in form.rows if cell_in(row, k) not in BLANKS]
            self._add_form(
                replace(form, columns={**form.columns, "time": [k]}, rows=rows), by_machine[k]
            )
        if "machine" in form.columns:
            self._add_form(form, route.named_in(sheet))
        elif not by_machine:
            place = form.place(form.header, 0)
            self._add_form(form, machines_in(form.titles, place, route, self._own_words()))

    def add_square(self, grid: Grid, square: Square) -> None:
        corner = square.header.number, square.side
        square = replace(square, rows=_body(grid, square.rows, square.side + 1, len(square.names)))
        _check_corner(grid, square.corner, *corner)
        titles = [square.corner, *square.titles[::-1], grid.sheet or ""]
        self._adopt_families(square.names)
        beside = self._machines_beside(grid, square)
        columns = _square_as_rules(grid, square, self._idle_names(grid, square), beside)
        self._draft.account.areas += grid.all_of([square.header, *square.rows])
        place = place_on(grid, *corner)
        machines = [] if beside else machines_in(titles, place, self._route, self._own_words())
        self._add(grid, _in_unit_of(columns, titles), machines, say_machines=True)

    def machines_of(self, grid: Grid, matrix: Matrix) -> list[str]:
        place = place_on(grid, matrix.rows[0].number, matrix.left)
        titles = [*matrix.titles, grid.sheet or ""]
        return machines_in(titles, place, self._route, self._own_words())

    def add_matrix(self, grid: Grid, matrix: Matrix, machines: list[str]) -> None:
        jobs, left = self._draft.job_names, matrix.left
        _check_corner(grid, matrix.titles[0], matrix.rows[0].number - 1, max(left - 1, 0))
        timed = [
            (("", before, after, cell), row.number, k)
            for before, row in zip(jobs, _body(grid, matrix.rows, left, len(jobs)), strict=True)
            for k, (after, cell) in enumerate(zip(jobs, row.cells[left:], strict=False), left)
            if before != after and cell not in BLANKS
        ]
        columns = {
            key: JobCells([rule[n] for rule, *_ in timed], lambda k: place_on(grid, *timed[k][1:]))
            for n, key in enumerate(_LABELS)
        }
        titles = [*matrix.titles, grid.sheet or ""]
        self._add(grid, _in_unit_of(columns, titles), machines, say_machines=True)

    def _add_form(self, form: Form, default: list[str]) -> None:
        columns = _in_unit_of({key: form.column(key) for key in _LABELS}, form.titles)
        self._add(form.grid, columns, default, say_machines="machine" not in form.columns)

    def _add(
        self, grid: Grid, columns: dict[str, JobCells], default: list[str], say_machines: bool
    ) -> None:
        draft, sheet = self._draft, f"sheet {grid.sheet}"
        for series in columns.values():
            refuse_faults(series.cells, series.place)
        if default and all(map(self._route.is_left_out, default)):
            draft.account.pass_over(f"the rules for {', '.join(default)}")
            return
        named = dict.fromkeys(map(as_text, columns["from"].cells + columns["to"].cells))
        self._adopt_families([name for name in named if not means_any(name)])
        sides = {name: self._side(name) for name in named}
        omitted = {name for name in named if name and draft.choices.ignore.has(name)}
        times, rules = draft.durations(columns["time"], "changeovers"), []
        served: dict[str, None] = {}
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
            served[machine or "every machine"] = None
        draft.fields.setdefault("changeovers", []).extend(rules)
        if rules:
            whose = f" of {', '.join(served)}" if say_machines or default else ""
            draft.account.use(f"changeovers{whose} from {sheet}")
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

    def _own_words(self) -> set[str]:
        """Those of the orders' labels and families, which a title may use."""
        families = filter(None, set(self._draft.fields.get("families", ())))
        texts = (*(series.label for series in self._draft.layout.spare), *families)
        return {word for text in texts for word in words_of(text)}

    def _is_unrelated(self, form: Form) -> bool:
        """Whether a sheet such as "Change log" has From and To, but names nothing of the plant."""
        sheet = self._route.besides(form.grid.sheet or "")
        is_plain = mentions(sheet, "setup") and not other_words(sheet, "setup", "sheet", "time")
        sides = (k for key in ("from", "to") for k in form.columns.get(key, ()))
        names = {as_text(c) for k in sides for c in form.series(k).cells if not means_any(c)}
        if is_plain or mentions(sheet, "changeovers") or not names:
            return False
        return not (any(folded(name) in self._spelling for name in names) or self.knows([*names]))

    def _machine_columns(self, form: Form) -> dict[int, list[str]]:
        """The columns of times whose labels name machines, as in "From, To, Saw, Paint"."""
        others = form.others(self._draft.choices.ignore)
        numeric = [k for k in others if any(map(is_number, others[k].cells))]
        labels = {k: form.label(k) for k in (*form.columns.get("time", ()), *numeric)}
        if "machine" in form.columns or not any(map(self._route.named_in, labels.values())):
            return {}
        return {
            k: machines_in([label], form.place(form.header, k), self._route, set())
            for k, label in labels.items()
            if self._route.named_in(label) or k not in numeric or not is_remark(label)
        }

    def _refuse_wider_rules(self, form: Form, has_machine: bool) -> None:
        def may_be_side(column: JobCells) -> bool:
            names = [as_text(cell) for cell in column.cells if cell != "" and not is_number(cell)]
            return not is_remark(column.label) or self.knows(names)

        ignore = self._draft.choices.ignore
        for key in (key for key in ("from", "to") if key not in form.columns):
            form.require(_LABELS[key], may_be_side, ignore, f"a change {key} any family")
        if not (has_machine or "machine" in form.columns):
            form.require("Machine", self._route.may_be_in, ignore, "every machine")
        sides = sorted(k for key in ("from", "to") for k in form.columns.get(key, ()))
        if [folded(form.label(k)) for k in sides] == ["after", "before"]:
            raise InputError(
                f"{form.place(form.header, sides[0])}: After and Before leave open which job comes "
                "first. Head the earlier one's column From, and the later one's To."
            )

    def _machines_beside(self, grid: Grid, square: Square) -> list[_Spot]:
        """Each row's machine and where it stands, if a column before the names gives them."""
        if (k := square.side - 1) < 0:
            return []
        cells = [as_text(cell_in(row, k)) for row in square.rows]
        label = on_changeovers(as_text(cell_in(square.header, k)))
        texts = [text for text in cells if text and not is_number(text)]
        if not any(cells) or (label != "machine" and all(map(self._is_caption, texts))):
            return []
        if not cells[0]:
            raise InputError(
                f"{place_on(grid, square.rows[0].number, k)}: the row has no machine, but a later "
                "one has. Write its machine, or All."
            )
        spots = [(text, row.number, k) for text, row in zip(cells, square.rows, strict=True)]
        return list(accumulate(spots, _or_above))

    def _is_caption(self, text: str) -> bool:
        return on_changeovers(text) == "from" and not self._route.named_in(text)


def _or_above(above: _Spot, spot: _Spot) -> _Spot:
    return spot if spot[0] else above


def _body(grid: Grid, rows: list[GridRow], left: int, width: int) -> list[GridRow]:
    """The rows of a grid whose times begin in the column `left`, with merged times filled in."""
    if len(rows) * width > _MOST_CELLS:
        raise InputError(
            f"{place_on(grid, rows[0].number, left)}: the grid is past the limit of "
            f"{_MOST_CELLS:,} cells. Group the jobs in families."
        )
    return spread(grid, rows, lambda merge, _: merge.columns if merge.columns[0] >= left else [])


def _check_corner(grid: Grid, corner: str, row: int, column: int) -> None:
    ends = [key for w in words_of(corner) for key in ("from", "to") if is_about(w, key)]
    if ends == ["to", "from"]:
        raise InputError(
            f"{place_on(grid, row, column)}: {quoted(corner)} leaves open which way the "
            "grid runs. Put From down the side and To along the top, and write From / To here."
        )


def _in_unit_of(columns: dict[str, JobCells], titles: list[str]) -> dict[str, JobCells]:
    """The times get the unit of the first title that gives one, unless they have their own."""
    units = [columns["time"].measure.unit, *(measure_in_title(title).unit for title in titles)]
    measure = Measure(unit=next(filter(None, units), ""))
    return columns | {"time": replace(columns["time"], measure=measure)}


def _square_as_rules(
    grid: Grid, square: Square, idle: set[str], machines: list[_Spot]
) -> dict[str, JobCells]:
    cells = list(_timed_cells(square, idle))

    def column(spots: list[_Spot]) -> JobCells:
        return JobCells([cell for cell, *_ in spots], lambda k: place_on(grid, *spots[k][1:]))

    top, side = square.header, square.side
    rows = square.rows
    for r, k in cells:
        if cell_in(top, k) == "":
            place = place_on(grid, rows[r].number, k)
            raise InputError(f"{place}: no name stands over this cell. Add one, or clear the cell.")
    times = column([(rows[r].cells[k], rows[r].number, k) for r, k in cells])
    return {
        "machine": column([machines[r] if machines else ("", top.number, side) for r, _ in cells]),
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
            blank = row.cells[k] in BLANKS
            crossed = other == name and row.cells[k] in CROSSES
            if not (blank or crossed or name in idle or other in idle):
                yield r, k

"""From the sheets of a workbook to the draft of each shop in it."""

from collections import defaultdict
from copy import deepcopy
from dataclasses import replace
from datetime import datetime

from pfsp_gpu.formats.account import Account
from pfsp_gpu.formats.build import drafted, layouts_in
from pfsp_gpu.formats.choices import Choices
from pfsp_gpu.formats.draft import Draft
from pfsp_gpu.formats.grid import Grid, NoShopError, on_sheet
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.layout import Layout
from pfsp_gpu.formats.lookup import Lookup
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.plant.beginning import read_beginning
from pfsp_gpu.formats.plant.changeovers import ChangeoverReader
from pfsp_gpu.formats.plant.form import REACH, Form, bare_list, filled, place_on
from pfsp_gpu.formats.plant.hours import add_downtime
from pfsp_gpu.formats.plant.joined import joined
from pfsp_gpu.formats.plant.kinds import form_of, kind_by_name, kind_of
from pfsp_gpu.formats.plant.machines import add_machine_facts, machine_list, wanted_stages
from pfsp_gpu.formats.plant.route import Route
from pfsp_gpu.formats.plant.shifts import add_shifts
from pfsp_gpu.formats.plant.squares import find_squares
from pfsp_gpu.formats.sheets import choose_sheet, holds_numbers, refuse_job_shop, refuse_rates
from pfsp_gpu.formats.workbook import sheet_grids, with_midnights
from pfsp_gpu.model.errors import InputError, quoted


class Book:
    """A workbook whose sheets are sorted by kind."""

    def __init__(self, data: bytes, choices: Choices) -> None:
        self._data, self._choices, self._account = data, choices, Account()
        self.grids = grids = sheet_grids(data, choices.sheet, self._is_wanted)
        self._sheets = _by_kind(grids, choices.sheet is not None)
        self._machines = self._machine_list()
        self._listed = wanted_stages(self._machines, choices.ignore) if self._machines else None
        self._choices = replace(
            choices, stages=choices.stages or self._listed, begins=self._beginning()
        )
        candidates = self._sheets[""][: 1 if choices.sheet is not None else None]
        self._orders = choose_sheet(candidates, [s.name for s in self._choices.stages or ()])
        for grid in grids:
            if grid is not self._orders:
                refuse_job_shop(grid)

    def drafts(self) -> list[Draft]:
        with on_sheet(self._orders):
            return list(map(self._draft, layouts_in(self._orders, self._choices)))

    def _is_wanted(self, sheet: str, visible: bool) -> bool:
        omitted = self._choices.ignore.has(sheet)
        if omitted or not visible:
            self._account.pass_over(f"sheet {sheet}", "" if omitted else "it is hidden")
        return visible and not omitted

    def _draft(self, layout: Layout) -> Draft:
        choices, account, unread = self._choices, deepcopy(self._account), list[Grid]()
        if not choices.deteriorating:
            refuse_rates(self._orders, layout)
        for grid in self._sheets[""]:
            if grid is not self._orders:
                wider = joined(layout, grid, choices.ignore, account)
                layout, unread = (wider, unread) if wider else (layout, [*unread, grid])
        layout = replace(layout, left_out=(*layout.left_out, *self._off_the_route(layout)))
        draft = drafted(layout, self._orders, choices, account)
        route = Route(draft)
        if self._machines:
            add_machine_facts(draft, self._machines, route)
        changeovers = ChangeoverReader(draft, route)
        for grid in self._sheets["changeovers"]:
            _add_changeovers(grid, changeovers)
        for grid in (*self._sheets["squares"], *unread):
            _add_unnamed_squares(grid, changeovers, route)
        add_shifts(draft, self._sheets["shifts"], route)
        for grid in self._sheets["downtime"]:
            add_downtime(draft, with_midnights(self._data, grid), route)
        return draft

    def _machine_list(self) -> Form | None:
        """A sheet Machines with no header counts if it starts with a label from another sheet."""
        unheaded = [g for g in self._sheets[""] if _is_bare_list(g)]
        if not (self._sheets["machines"] or unheaded):
            return None
        rows = (row for g in self._sheets[""] if g not in unheaded for row in g.rows[:REACH])
        labels = Lookup(str(c) for row in rows for c in row.cells[:1000] if not is_number(c))
        forms = [form_of(grid, "machines") for grid in self._sheets["machines"]]
        for grid in unheaded:
            if form := bare_list(grid, "machine", lambda cell: bool(labels.all(str(cell)))):
                forms.append(form)
                self._sheets[""].remove(grid)
        lists = []
        for form in filter(None, forms):
            if not form.rows:
                self._account.pass_over(form.name, "it lists no machines")
            elif listed := machine_list(form, labels, self._choices.ignore, self._account):
                lists.append(listed)
        if len(lists) > 1:
            first, second = (quoted(form.grid.sheet) for form in lists[:2])
            raise InputError(
                f"the sheets {first} and {second} both list the machines. Leave one out with "
                "--ignore."
            )
        return lists[0] if lists else None

    def _beginning(self) -> datetime | None:
        begins = self._choices.begins
        for grid in self._sheets["plan"]:
            if begins:
                self._account.pass_over(f"sheet {grid.sheet}", "the beginning is given already")
            else:
                begins = read_beginning(grid, self._account)
        return begins

    def _off_the_route(self, layout: Layout) -> list[str]:
        """The names that rules may use, although an option has left their machines out."""
        names = list(self._choices.ignore.names)
        if self._choices.stages is not self._listed:
            names += [s.measure.name for s in layout.spare if all(map(is_number, s.cells))]
            names += [stage.name for stage in self._listed or ()]
        return [name for name in names if understand(name).role in ("", "work", "machine", "step")]


def _add_changeovers(grid: Grid, changeovers: ChangeoverReader) -> None:
    form = form_of(grid, "changeovers")
    keys = set(form.columns if form else ())
    if not {"from", "to", "time"} <= keys and (squares := find_squares(grid)):
        for square in squares:
            changeovers.add_square(grid, square)
    elif form and len(keys) > 1:
        changeovers.add_rules(form)
    else:
        raise InputError(
            f"{place_on(grid, grid.rows[0].number, 0)}: a sheet of changeovers needs the columns "
            "Machine, From, To and Minutes, or a grid with the same names down the side and along "
            "the top. Write it so, or leave it out with --ignore."
        )


def _is_bare_list(grid: Grid) -> bool:
    """Whether a sheet is named like the machines' and has one column."""
    one_column = all(len(filled(row)) == 1 for row in grid.rows)
    return one_column and kind_by_name(grid.sheet or "") == "machines" and not holds_numbers(grid)


def _by_kind(grids: list[Grid], first_is_chosen: bool) -> dict[str, list[Grid]]:
    """Under "" are the sheets that may hold the jobs."""
    chosen, others = grids[:first_is_chosen], [g for g in grids[first_is_chosen:] if g.rows]
    if not chosen and len(others) < 2:
        return defaultdict(list, {"": others or grids})
    sheets = defaultdict(list, {"": chosen})
    for grid in others:
        sheets[kind_of(grid)].append(grid)
    if not chosen and not any(map(holds_numbers, sheets[""])):
        sheets[""] += sheets.pop("squares", [])  # jobs A, B, C on machines A, B, C
    if not sheets[""]:
        raise NoShopError(
            "no sheet lists jobs and their times. Add a sheet Orders, or name one with --sheet."
        )
    return sheets


def _add_unnamed_squares(grid: Grid, changeovers: ChangeoverReader, route: Route) -> None:
    """A grid is one of changeovers if it names the jobs or families, whatever its sheet's name."""
    squares = find_squares(grid)
    if squares and all(map(is_number, squares[0].names)):  # numbered jobs and machines look so too
        titles = (grid.sheet or "", squares[0].corner)
        squares = squares if any(map(route.named_in, titles)) else []
    if squares and changeovers.knows(squares[0].names):
        for square in squares:
            changeovers.add_square(grid, square)

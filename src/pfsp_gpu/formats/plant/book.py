"""From the sheets of a workbook to the draft of each shop in it."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from datetime import datetime

from pfsp_gpu.formats.account import Account
from pfsp_gpu.formats.build import drafted, layouts_in
from pfsp_gpu.formats.choices import Choices, as_option
from pfsp_gpu.formats.draft import Draft
from pfsp_gpu.formats.grid import Grid, NoShopError, on_sheet
from pfsp_gpu.formats.hidden import hidden_sheet, mention_hidden, without_hidden_numbers
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.layout import Layout
from pfsp_gpu.formats.lookup import Lookup
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.plant.beginning import read_beginning
from pfsp_gpu.formats.plant.form import REACH, Form, bare_list, filled, has_values
from pfsp_gpu.formats.plant.hours import add_downtime
from pfsp_gpu.formats.plant.joined import facts_on, joined
from pfsp_gpu.formats.plant.kinds import form_of, kind_by_name, kind_of
from pfsp_gpu.formats.plant.lags import refuse_lags
from pfsp_gpu.formats.plant.machines import (
    add_machine_facts,
    is_inventory,
    lists_the_route,
    machine_list,
    wanted_stages,
)
from pfsp_gpu.formats.plant.route import Route
from pfsp_gpu.formats.plant.setups import SetupSheets
from pfsp_gpu.formats.plant.shifts import add_shifts
from pfsp_gpu.formats.sheets import choose_sheet, holds_numbers, refuse_job_shop, refuse_rates
from pfsp_gpu.formats.workbook import sheet_grids, with_midnights
from pfsp_gpu.model.errors import InputError, quoted


class Book:
    """A workbook whose sheets are sorted by kind."""

    def __init__(self, data: bytes, choices: Choices) -> None:
        self._data, self._choices, self._account = data, choices, Account()
        self.grids = grids = sheet_grids(data, choices.sheet, self._is_wanted)
        if choices.sheet is not None:
            grids[0] = replace(grids[0], is_hidden=False)
        self._sheets = _by_kind([g for g in grids if not g.is_hidden], choices.sheet is not None)
        self._hidden = [grid for grid in grids if grid.is_hidden and grid.rows]
        self._choices = replace(choices, begins=self._beginning())
        self._machines = self._unless_inventory(self._machine_list())
        self._listed = wanted_stages(self._machines, choices.ignore) if self._machines else None
        self._choices = replace(self._choices, stages=choices.stages or self._listed)
        self._orders = self._orders_for([stage.name for stage in self._choices.stages or ()])
        for grid in grids:
            if grid is not self._orders:
                refuse_job_shop(grid)

    def drafts(self) -> list[Draft]:
        with on_sheet(self._orders):
            return list(map(self._draft, layouts_in(self._orders, self._choices)))

    def _orders_for(self, stages: list[str]) -> Grid:
        return choose_sheet(self._sheets[""][: None if self._choices.sheet is None else 1], stages)

    def _is_wanted(self, sheet: str) -> bool:
        if omitted := self._choices.ignore.has(sheet):
            self._account.pass_over(f"sheet {sheet}")
        return not omitted

    def _draft(self, layout: Layout) -> Draft:
        choices, account, unread = self._choices, deepcopy(self._account), list[Grid]()
        if not choices.deteriorating:
            refuse_rates(self._orders, layout)
        layout = without_hidden_numbers(layout, self._orders, account)
        hidden = [grid for grid in self._hidden if self._is_no_plant_sheet(grid, layout)]
        for grid in (grid for grid in (*self._sheets[""], *hidden) if grid is not self._orders):
            is_old = grid.is_hidden and facts_on(grid) <= layout.per_job.keys()
            wider = None if is_old else joined(layout, grid, choices.ignore, account)
            layout, unread = (wider, unread) if wider else (layout, [*unread, grid])
        layout = replace(layout, left_out=(*layout.left_out, *self._off_the_route(layout)))
        draft = drafted(layout, self._orders, choices, account)
        route = Route(draft)
        timed = (
            grid
            for kind in ("", "squares", "changeovers", "machines")
            for grid in self._sheets[kind]
        )
        for grid in (grid for grid in (*timed, *self._hidden) if grid is not self._orders):
            with _unless_renamed(grid, route):
                refuse_lags(grid, route, draft.job_names, choices.ignore)
        if self._machines:
            add_machine_facts(draft, self._machines, route)
        setups = SetupSheets(draft, route)
        for grid in self._sheets["changeovers"]:
            setups.add(grid)
        for grid in (*self._sheets["squares"], *unread):
            with _unless_renamed(grid, route):
                setups.add_if_any(grid)
        add_shifts(draft, self._sheets["shifts"], route)
        for grid in self._sheets["downtime"]:
            add_downtime(draft, with_midnights(self._data, grid), route)
        for grid in self.grids:
            mention_hidden(grid, account, is_main=grid is self._orders)
        return draft

    def _is_no_plant_sheet(self, hidden: Grid, layout: Layout) -> bool:
        """Refuses one that would change the plan. A list to pick machines from would not."""
        if (kind := kind_of(hidden)) in ("", "squares"):
            return True
        matters = has_values(hidden) and not (kind == "plan" and self._choices.begins)
        if kind == "machines" and (form := form_of(hidden, kind)):
            route = Lookup(series.label for series in layout.stages)
            cells = form.series(form.columns["machine"][0]).cells
            listed = [k for cell in cells for k in route.machine(str(cell))]
            matters = bool(listed) and (len(form.columns) > 1 or listed != sorted(listed))
            matters = matters and not is_inventory(form)
        if matters:
            raise hidden_sheet(hidden)
        return False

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

    def _unless_inventory(self, form: Form | None) -> Form | None:
        """An inventory is in any order and may have gaps, so it never overrules the table."""
        if form is None or self._choices.stages or not is_inventory(form):
            return form
        orders = self._orders_for(list(map(str, form.column("machine").cells)))
        with on_sheet(orders):
            if all(lists_the_route(form, layout) for layout in layouts_in(orders, self._choices)):
                return form
        why = f"it looks like an inventory, and differs from the route on sheet {orders.sheet}"
        if self._choices.begins or any(
            self._sheets[k] for k in ("changeovers", "shifts", "downtime")
        ):
            raise InputError(
                f"{form.place(form.header, 0)}: {why}. If its rows are the route, name them with "
                f"--stages. If not, leave it out: {as_option('--ignore', [form.grid.sheet or ''])}."
            )
        self._account.areas = [a for a in self._account.areas if a.sheet != form.grid.sheet]
        self._account.pass_over(form.name, why)
        return None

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


@contextmanager
def _unless_renamed(grid: Grid, route: Route) -> Iterator[None]:
    """--ignore would leave out a machine along with the sheet of the same name."""
    try:
        yield
    except InputError as error:
        if "--ignore" in str(error) and route.position(grid.sheet or "") is not None:
            raise InputError(f"{error} Rename it first, or the machine is left out too.") from None
        raise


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

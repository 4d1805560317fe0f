"""What the sheets of a calendar have in common, and the sheet Downtime."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

from pfsp_gpu.formats.draft import Draft
from pfsp_gpu.formats.grid import Grid
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.layout import JobCells
from pfsp_gpu.formats.measures import unit_named
from pfsp_gpu.formats.moments import as_datetime, as_text, dated, is_date, moments
from pfsp_gpu.formats.plant.form import Form, bare_list, place_on, places
from pfsp_gpu.formats.plant.kinds import form_of
from pfsp_gpu.formats.plant.route import Route
from pfsp_gpu.formats.words import is_about, mentions, other_words, plain
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.rows import Row

_LABELS = {
    "shifts": {"machine": "Machine", "days": "Days", "from": "From", "to": "To"},
    "downtime": {"machine": "Machine", "from": "From", "to": "To"},
}
_RENAME = {
    "shifts": "Call it Shifts if the machines work in these hours, or Breaks if they stop",
    "downtime": "Call it Downtime if the machines stop at these times",
}


def calendar_form(draft: Draft, grid: Grid, kind: str, route: Route) -> Form | None:
    """A sheet of shifts or downtime. Without dates, one that may be something else is not used."""
    try:
        form = _sure_form(draft, grid, kind, route)
    except InputError:
        if draft.choices.begins:
            raise
        form = None
    if form is None:
        draft.account.pass_over(f"sheet {grid.sheet}", "it is no calendar of the machines")
    elif not draft.choices.begins and (form.rows or kind == "shifts"):
        raise InputError(
            f"sheet {quoted(grid.sheet)}: a calendar needs to know when the plan begins. Add "
            '--from "2027-01-11 08:00" or --from now, or leave the sheet out with --ignore.'
        )
    return form


def name_of(form: Form) -> str:
    """The sheet's name, or its title if the name is such as "Sheet2"."""
    *titles, name = form.titles
    return titles[-1] if titles and _is_numbered(name) else name


def add_downtime(draft: Draft, grid: Grid, route: Route) -> None:
    if (form := calendar_form(draft, grid, "downtime", route)) is None:
        return
    if not form.rows:
        draft.account.pass_over(form.name, "it has no stops")
    columns = {key: _ends(form, key) for key in ("from", "to")}
    columns["machine"] = form.column("machine")
    starts, ends = moments(columns["from"], columns["to"])
    remarks = form.others(draft.choices.ignore).values()
    for row, machine in route.rules(columns["machine"], route.named_in(name_of(form))):
        place = places(columns, row)
        if (start := starts[row]) is None:
            raise InputError(f"{place('from')}: the stop has no start. Write its date.")
        for column in remarks:
            _check_remark(column, row, has_end=ends[row] not in (None, start))
        end = _end_of_stop(start, ends[row], place("to"), overnight="date" in form.columns)
        values = {"machine": machine, "from": start, "to": end}
        draft.fields.setdefault("downtime", []).append(Row(values, place))
        draft.account.use(f"downtime from {form.name}")


def _sure_form(draft: Draft, grid: Grid, kind: str, route: Route) -> Form | None:
    """None for a sheet that has neither the name nor the columns, such as "Shift report"."""
    labels, ignore = _LABELS[kind], draft.choices.ignore
    form = _stops(grid) if kind == "downtime" else form_of(grid, kind)
    name = name_of(form) if form else grid.sheet or ""
    if kind == "shifts":
        needed = ["from", "to"] if mentions(name, "break") else ["days", "from", "to"]
    else:
        needed = [] if form and "date" in form.columns else ["from"]
    if not _means(route.besides(name), kind):
        if form is None or not form.columns.keys() >= set(needed):
            return None
        raise InputError(
            f"{form.place(form.header, 0)}: the name {quoted(name)} leaves open what the rows "
            f"mean. {_RENAME[kind]}. Otherwise leave the sheet out with --ignore."
        )
    if form is None:
        raise InputError(
            f"{place_on(grid, grid.rows[0].number, 0)}: a sheet of {kind} needs the columns "
            f"{', '.join(labels.values())}. Write it so, or leave it out with --ignore."
        )
    if "machine" not in form.columns and not route.named_in(name):
        form.require("Machine", lambda s: _may_be_machine(s, form, route), ignore, "every machine")
    return form.checked(labels, needed, ignore, draft.account)


def _means(name: str, kind: str) -> bool:
    """Whether all of a name fits. "Staff holidays" and "Overtime" have the columns of downtime."""
    if kind == "shifts" and mentions(name, "break") and mentions(name, kind):
        return False
    fitting = (kind, "break", "sheet", "plan", "machine", "time", "period", "occasion")
    others = other_words(name, *fitting, "neutral")
    says_so = kind == "shifts" or mentions(name, kind) or _is_numbered(name)
    return says_so and all(word.isdecimal() or unit_named(word) for word in others)


def _is_numbered(name: str) -> bool:
    return mentions(name, "sheet") and all(map(str.isdecimal, other_words(name, "sheet")))


def _may_be_machine(column: JobCells, form: Form, route: Route) -> bool:
    """Under "Name" stand such as "Night" or the names of single holidays, or else people."""
    if understand(column.label).role == "id" and understand(column.label).is_bare:
        texts = list(map(as_text, column.cells))
        occasions = any(mentions(t, k) for t in texts for k in ("occasion", "shifts", "break"))
        if occasions or "from" not in form.columns:
            column = replace(column, label="")
    return route.may_be_in(column)


def _stops(grid: Grid) -> Form | None:
    """Beside the dates, a column "Day" holds weekdays, and "Days" a length."""
    form = form_of(grid, "downtime")
    if form is None or form.columns.keys() == {"unclear"}:
        return bare_list(grid, "date", is_date)
    ends = [k for key in ("date", "from") for k in form.columns.get(key, ())]
    if not (with_dates := [k for k in ends if any(map(is_date, form.series(k).cells))]):
        return form
    columns = {**form.columns, "date": [k for k in form.columns.get("date", ()) if k in with_dates]}
    return replace(form, columns={key: found for key, found in columns.items() if found})


def _check_remark(column: JobCells, row: int, has_end: bool) -> None:
    """Refuse a cell beside a stop that may give its length, or says that it is no stop."""
    text, label = as_text(column.cells[row]), understand(column.label)
    if is_about(plain(text), "overtime"):
        raise InputError(f"{column.place(row)}: this sheet holds only stops. Remove the row.")
    is_figure = text[:1].isdecimal() and label.role not in ("id", "other")
    if is_figure and not (has_end or mentions(column.label, "period")):
        raise InputError(
            f"{column.place(row)}: {quoted(text)} may say how long the stop is, but with no To it "
            "would last the whole day. Write when it starts and ends under From and To, or clear "
            "this cell."
        )


def _ends(form: Form, key: str) -> JobCells:
    """The column From or To, whose date may stand in a column of its own."""
    if len(both := form.columns.get(key, [])) == 2:
        both = sorted(both, key=lambda k: not mentions(form.label(k), "date"))
        return dated(*map(form.series, both))
    return (
        dated(form.column("date"), form.column(key)) if "date" in form.columns else form.column(key)
    )


def _end_of_stop(start: date, end: date | None, place: str, overnight: bool) -> date:
    """A date with no time of day is a whole day, which the stop includes."""
    whole_day = as_datetime(start).time() == time()
    if end is None and not whole_day:
        raise InputError(f"{place}: the stop has no end. Write its date and time.")
    if end is None or (whole_day and as_datetime(end) == as_datetime(start)):
        return as_datetime(start).date()
    if overnight and isinstance(end, datetime) and end < as_datetime(start):
        return end + timedelta(days=1)
    return end

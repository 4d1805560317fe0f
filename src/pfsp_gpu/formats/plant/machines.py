"""The sheet Machines: the route, and what is said of each stage."""

from dataclasses import replace
from typing import Any

from pfsp_gpu.formats.account import Account
from pfsp_gpu.formats.choices import Omissions, WantedStage
from pfsp_gpu.formats.draft import Draft
from pfsp_gpu.formats.job_facts import UnusableError, points_in_time
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.layout import JobCells, Layout
from pfsp_gpu.formats.lookup import Lookup
from pfsp_gpu.formats.moments import as_text, is_date
from pfsp_gpu.formats.numerals import is_number, rough, whole
from pfsp_gpu.formats.plant.form import Form, filled
from pfsp_gpu.formats.plant.headings import on_machines, says_lag
from pfsp_gpu.formats.plant.matrices import are_counted
from pfsp_gpu.formats.plant.route import Route
from pfsp_gpu.formats.words import is_about, mentions, other_words, plain
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.limits import MAX_PARALLEL_MACHINES, MAX_STAGES

_LABELS = {
    "machine": "Machine",
    "count": "Count",
    "free_from": "Free from",
    "max_wait": "Max wait after",
    "blocking": "Blocking",
}


def machine_list(form: Form, labels: Lookup, ignore: Omissions, account: Account) -> Form | None:
    """The sheet with a row for each stage, in route order. `labels` are those of the others."""
    below = filled(form.rows[0])
    if len(below) == len(filled(form.header)) == 1 and on_machines(str(below[0])) == "machine":
        form = replace(form, header=form.rows[0], rows=form.rows[1:])  # it was the sheet's title
    form = _with_named_columns(form, labels)
    if _is_unrelated(form, labels):
        account.pass_over(form.name, "it names no machine of the jobs")
        return None
    form = form.checked(_LABELS, ["machine"], ignore, account)
    form.refuse_any("setup", "Move it to a sheet Changeovers with the columns Machine and Minutes")
    if len(form.rows) > MAX_STAGES:
        place = form.column("machine").place(MAX_STAGES)
        raise InputError(f"{place}: this is past the limit of {MAX_STAGES:,} machines.")
    steps = list(map(rough, form.column("step").cells))
    if None in steps:
        return form
    rows = sorted(zip(steps, form.rows, strict=True), key=lambda pair: pair[0] or 0)
    return replace(form, rows=[row for _, row in rows])


def is_inventory(form: Form) -> bool:
    """Whether a list has columns such as Vendor or Year, and none for a plan."""
    others = form.others(Omissions()).values()
    if form.columns.keys() - {"machine", "free"} or any(
        says_lag(series.label) or are_counted(series.cells) for series in others
    ):
        return False
    return any(other_words(series.label, "note", "machine") for series in others)


def lists_the_route(form: Form, layout: Layout) -> bool:
    labels = Lookup(series.label for series in layout.stages)
    listed = [labels.machine(as_text(cell)) for cell in form.column("machine").cells]
    return listed == [[k] for k in range(len(layout.stages))]


def wanted_stages(form: Form, ignore: Omissions) -> list[WantedStage]:
    names = form.column("machine")
    if not all(names.given):
        place = names.place(names.given.index(False))
        raise InputError(f"{place}: the machine has no name. Write the label of its column.")
    wanted = [WantedStage(as_text(cell), names.place(k)) for k, cell in enumerate(names.cells)]
    omitted = ignore.labels([stage.name for stage in wanted])
    return [stage for k, stage in enumerate(wanted) if k not in omitted]


def add_machine_facts(draft: Draft, form: Form, route: Route) -> None:
    stages = [route.position(as_text(cell)) for cell in form.column("machine").cells]

    def add(key: str, values: list[Any], default: Any) -> None:
        by_stage = dict(zip(stages, values, strict=True))
        draft.fields[key] = [by_stage.get(k, default) for k in range(len(route.names))]

    draft.account.use(f"machines from {form.name}")
    if "count" in form.columns:
        add("machines", _counts(form.column("count")), 1)
    waits, earlier = (
        draft.durations(_blanked(form.column(key), "none"), "waits")
        for key in ("max_wait", "wait_before")
    )
    before = {k - 1: wait for k, wait in zip(stages, earlier, strict=True) if k is not None}
    add("blocking", _answers(form.column("blocking")), False)
    add("max_wait", waits, None)
    if draft.fields["blocking"][-1]:
        draft.account.pass_over(f"blocking on {route.names[-1]}", "it comes last")
    if draft.fields["max_wait"][-1] is not None:
        draft.account.pass_over(f"the limit on waiting after {route.names[-1]}", "it comes last")
    if before.get(-1) is not None:
        draft.account.pass_over(f"the limit on waiting before {route.names[0]}", "it comes first")
    draft.fields["max_wait"] = [
        min((limit for limit in (wait, before.get(k)) if limit is not None), default=None)
        for k, wait in enumerate(draft.fields["max_wait"])
    ]
    if any((free := _blanked(form.column("free_from"), "now")).given):
        try:
            add("free_from", points_in_time(draft, free, None, work=0), None)
            draft.account.use(f"{free.label} applied")
        except UnusableError as reason:
            draft.account.pass_over(f"column {free.label} of {form.name}", str(reason))


def _with_named_columns(form: Form, labels: Lookup) -> Form:
    """Tell the names from the rest in columns such as "Step, Code, Name, No. of machines"."""
    cells = {k: set(form.series(k).cells) - {""} for k in form.columns["machine"]}
    numeric = [k for k in cells if all(map(is_number, cells[k]))]

    def promise(k: int) -> tuple[bool, int, bool]:
        matches = sum(bool(labels.machine(as_text(cell))) for cell in cells[k])
        return k not in numeric, matches, understand(form.label(k)).role == "machine"

    names = max(cells, key=promise)
    columns = {**form.columns, "machine": [names]}
    for k in (k for k in numeric if k != names):
        label = form.label(k)
        if mentions(label, "machines") or (k > names and is_about(plain(label), "number")):
            columns.setdefault("count", [k])
        elif understand(label).role == "step":
            columns.setdefault("step", [k])
    for k, series in form.others(Omissions()).items():
        if plain(series.label) == "position" and all(map(is_number, series.cells)):
            columns.setdefault("step", [k])
    for k in columns.pop("free", ()):
        if any(map(is_date, form.series(k).cells)):
            columns.setdefault("free_from", [k])
    return replace(form, columns=columns)


def _is_unrelated(form: Form, labels: Lookup) -> bool:
    """Whether a list such as one of forklifts names no column, and has no rule for a plan."""
    if any(is_number(c) or labels.machine(as_text(c)) for c in form.column("machine").cells):
        return False
    rules = (k for key in form.columns.keys() - {"machine", "step"} for k in form.columns[key])
    return all(mentions(form.label(k), "quantity") for k in rules)


def _counts(series: JobCells) -> list[int]:
    counts = [whole(c) if given else 1 for c, given in zip(series.cells, series.given, strict=True)]
    for k, count in enumerate(counts):
        if not count or count > MAX_PARALLEL_MACHINES:
            raise InputError(
                f"{series.place(k)}: {quoted(as_text(series.cells[k]))} is not a number of "
                f"machines. Write a whole number from 1 to {MAX_PARALLEL_MACHINES:,}."
            )
    return [count or 1 for count in counts]


def _answers(series: JobCells) -> list[bool]:
    words = [plain(as_text(cell)) for cell in series.cells]
    for k, word in enumerate(words):
        if series.given[k] and not (is_about(word, "yes") or is_about(word, "no")):
            raise InputError(
                f"{series.place(k)}: {quoted(series.cells[k])} is no answer. Write yes or no."
            )
    return [is_about(word, "yes") for word in words]


def _blanked(series: JobCells, topic: str) -> JobCells:
    """Words such as "none" or "now" say no more than a blank."""
    cells = ["" if is_about(plain(as_text(cell)), topic) else cell for cell in series.cells]
    return replace(series, cells=cells)

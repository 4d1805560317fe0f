"""Due dates and the like on a sheet of their own: joined by the jobs' names, or by their order."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, dropwhile

from pfsp_gpu.formats.account import Account, some
from pfsp_gpu.formats.choices import Omissions
from pfsp_gpu.formats.faults import refuse_faults
from pfsp_gpu.formats.grid import Grid, GridRow
from pfsp_gpu.formats.job_facts import job_names
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.layout import DATED_OR_WEIGHTED, PER_JOB, JobCells, Layout
from pfsp_gpu.formats.lookup import Lookup, folded
from pfsp_gpu.formats.measures import unit_named
from pfsp_gpu.formats.moments import as_text, is_date
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.plant.form import (
    REACH,
    Form,
    cell_in,
    filled,
    find_form,
    has_values,
    refusal,
    top_words,
)
from pfsp_gpu.formats.plant.matrices import are_counted
from pfsp_gpu.formats.words import is_about, mentions, other_words, role_of, words_of
from pfsp_gpu.model.errors import InputError, quoted, suggestion

_NAME_THEM = "Write a row for each job, with its name as on the sheet of times"
_ABOUT_JOBS = (  # the roles and topics of the words in a fitting name or label
    *PER_JOB,
    *("job", "task", "id", "time", "detail", "instance", "sheet", "neutral", "plan", "more"),
    *("overtime", "aside", "pieces", "group", "done", "by", "latest", "begun", "after", "except"),
)


def joined(layout: Layout, grid: Grid, ignore: Omissions, account: Account) -> Layout | None:
    """The layout with a sheet's columns, or None if the sheet does not describe its jobs."""
    count = len(layout.stages[0].cells)
    jobs = job_names(layout.names) if layout.names else [str(k + 1) for k in range(count)]
    forms = [form for form in _forms(grid, jobs) if _describes_jobs(form, layout)]
    named = next(filter(None, (_with_names(form, jobs) for form in forms)), None)
    if found := named or max(filter(_is_list, forms), key=lambda f: len(f.rows), default=None):
        if not (form := _without_strange(found, ignore, account)):
            return None
        if named:
            return _by_name(layout, form, jobs, ignore, account)
        return _in_order(layout, form, ignore, account)
    releases = [len(form.rows) for form in forms if "release" in form.columns]
    is_titled = _is_about_dates(grid.sheet or "") and (releases or not forms)
    has_versions = any(mentions(str(c), "version") for form in forms for c in form.header.cells)
    if (is_titled or count in releases) and has_values(grid) and not has_versions:
        raise refusal(grid, "these dates cannot be matched to the jobs", _NAME_THEM)
    if forms and not grid.is_hidden:
        account.pass_over(f"sheet {grid.sheet}", f"it names none of the jobs {some(jobs)}")
    return None


def facts_on(grid: Grid) -> set[str]:
    """The keys in PER_JOB that a sheet's name and labels speak of."""
    return set(map(_fact, [grid.sheet or "", *top_words(grid)])) - {""}


def _forms(grid: Grid, jobs: list[str]) -> Iterator[Form]:
    """With the jobs down the side, and then along the top."""
    views = [grid] if facts_on(grid) else []
    rows = list(dropwhile(lambda row: len(filled(row)) == 1, grid.rows))  # under any titles
    if views and 0 < len(rows) <= REACH:
        turned, names = replace(grid, rows=rows).turned(), set(jobs)
        views += [turned] * all(len(names.intersection(row.cells)) < 2 for row in turned.rows)
    for view in views:
        yield from filter(None, (find_form(view, _fact), _by_title(view)))


def _with_names(form: Form, jobs: list[str]) -> Form | None:
    known = set(map(folded, jobs))
    matches = {
        k: len(known.intersection(folded(as_text(cell_in(row, k))) for row in form.rows))
        for k in _other_columns(form)
    }
    if max(matches.values(), default=0) <= form.grid.is_turned:  # along the top, one is chance
        return None
    return replace(form, columns={**form.columns, "job": [max(matches, key=matches.__getitem__)]})


def _without_strange(form: Form, ignore: Omissions, account: Account) -> Form | None:
    """Without a column such as "Payment due", or any on a sheet such as "Invoices"."""
    sheet, kept = form.grid.sheet or "", dict[str, list[int]]()
    for key, columns in form.columns.items():
        for k in columns:
            texts = [sheet, *filter(_fact, [form.label(k)])]
            strange = "" if key == "job" else next(filter(_is_strange, texts), "")
            if not strange:
                kept.setdefault(key, []).append(k)
            elif key == "release" and not ignore.labels([form.label(k)]):
                what = f"{quoted(strange)} leaves open whether these are the jobs' release dates"
                raise refusal(form.grid, what, "If they are, call it Release")
    if kept.keys() - {"job"}:
        return replace(form, columns=kept)
    account.pass_over(form.name, "its name or its labels speak of something else")
    return None


def _is_strange(text: str) -> bool:
    words = other_words(text, *_ABOUT_JOBS)
    return not all(word.isdecimal() or len(word) < 3 or unit_named(word) for word in words)


def _other_columns(form: Form) -> list[int]:
    taken = {k for columns in form.columns.values() for k in columns}
    return [k for k in range(len(form.header.cells)) if k not in taken]


def _is_list(form: Form) -> bool:
    """Whether there are only values, and perhaps a count beside them. One alone is a setting."""
    cells = [cell for k in chain(*form.columns.values()) for cell in form.series(k).cells]
    values = sum(is_number(cell) or is_date(cell) for cell in cells)
    others = map(form.series, _other_columns(form))
    return (
        form.columns.keys() <= set(DATED_OR_WEIGHTED)
        and 2 * values > len(cells) - cells.count("")
        and len(form.rows) > 1
        and all(len(row.cells) <= len(form.header.cells) for row in form.rows)
        and all(are_counted(series.cells) or not any(series.given) for series in others)
    )


def _in_order(layout: Layout, form: Form, ignore: Omissions, account: Account) -> Layout:
    count = len(layout.stages[0].cells)
    counting = {**form.columns, "job": _other_columns(form)}
    form = replace(form, columns=counting).checked({}, [], ignore, account)
    if form.columns.keys() <= {"job"}:
        return layout
    numbers = [row.number for row in form.rows]
    if len(numbers) != count or numbers[-1] - numbers[0] >= count:
        what = f"there are no names here, and not one value for each of the {count:,} jobs"
        raise refusal(form.grid, what, _NAME_THEM)
    account.use(f"{form.name} joined in the listed order")
    return _with_facts(layout, form, [*range(count)], account)


def _by_name(
    layout: Layout, form: Form, jobs: list[str], ignore: Omissions, account: Account
) -> Layout:
    omitted = ignore.labels(list(map(as_text, form.header.cells)))
    others = [k for k in _other_columns(form) if form.label(k) and k not in omitted]
    form = replace(form, columns={**form.columns, "other": others}).checked({}, [], ignore, account)
    account.use(f"{form.name} joined by name")
    rows = _rows_of(jobs, form, ignore, account)
    spare = [_in_job_order(form.series(k), rows, form) for k in others]
    return _with_facts(replace(layout, spare=[*layout.spare, *spare]), form, rows, account)


def _with_facts(layout: Layout, form: Form, rows: list[int | None], account: Account) -> Layout:
    per_job = dict(layout.per_job)
    for key in (key for key in form.columns if key not in ("job", "other")):
        series = _in_job_order(form.column(key), rows, form)
        if key not in per_job or not any(per_job[key].given):
            per_job[key] = series
        elif per_job[key].cells == series.cells:
            account.pass_over(f"column {series.label}", "it is a copy")
        else:
            raise InputError(
                f"{form.place(form.header, form.columns[key][0])}: the jobs have other values "
                f"under {quoted(per_job[key].label)}. Remove one column, or leave this sheet out "
                "with --ignore."
            )
    return replace(layout, per_job=per_job)


def _fact(text: str) -> str:
    label = understand(text)
    return label.role if label.role in DATED_OR_WEIGHTED else label.topic


def _is_about_dates(title: str) -> bool:
    """Such as "Due dates", and unlike "Release notes" or "Delivery"."""
    words = [word for word in words_of(title) if not is_about(word.removesuffix("s"), "date")]
    rest = [word for word in words if role_of(word) not in ("job", "time", "filler")]
    return len(rest) == 1 and (role_of(rest[0]) == "release" or is_about(rest[0], "due"))


def _by_title(grid: Grid) -> Form | None:
    """A sheet such as "Due dates" with a column of values that has no telling label."""
    width = max(len(filled(row)) for row in grid.rows)
    if not (key := _fact(grid.sheet or "")) or width > 2:
        return None
    covered = {number for merge in grid.merges for number in merge.rows[1:]}
    rows = [row for row in grid.rows if len(filled(row)) == width or row.number in covered]
    *_, last = first = rows[0].cells
    header = rows[0]
    if is_number(last) or is_date(last):
        header = GridRow(header.number - 1, [*[""] * (len(first) - 1), grid.sheet or ""])
    return Form(grid, header, {key: [len(first) - 1]}, [r for r in rows if r is not header])


def _describes_jobs(form: Form, layout: Layout) -> bool:
    """Unlike another week's orders, an earlier result, or a list such as the stock."""
    labels = Lookup(map(as_text, form.header.cells))
    if any(labels.all(series.label) for series in layout.stages if series.label):
        return False
    title = form.grid.sheet or ""
    others = (cell for cell in filled(form.header) if not _fact(str(cell)))
    if not _fact(title) and any(mentions(str(label), "outcome") for label in others):
        return False
    dated = bool({"due", "release"} & form.columns.keys())
    alone = len(filled(form.header)) <= len(form.columns) + 1 and "weight" in form.columns
    return dated or alone or bool(_fact(title)) or understand(title).role == "job"


def _rows_of(jobs: list[str], form: Form, ignore: Omissions, account: Account) -> list[int | None]:
    """Each job's row, if it has one. A stray name is a typing error if some job has none."""
    names, exact = form.column("job"), {name: job for job, name in enumerate(jobs)}
    alike = {folded(name): job for name, job in exact.items()}
    rows, strays = dict[int, int](), dict[int, str]()
    for row, name in enumerate(map(as_text, names.cells)):
        if (job := exact.get(name, alike.get(folded(name)))) is None:
            strays[row] = name
        elif rows.setdefault(job, row) != row:
            raise InputError(
                f"{names.place(row)}: job {quoted(name)} is there twice, also in row "
                f"{form.rows[rows[job]].number}. Remove one."
            )
    lacking = [name for job, name in enumerate(jobs) if job not in rows]
    refuse_faults(names.cells if lacking else (), names.place)
    for row, name in strays.items():
        if lacking and not ignore.has(name):
            advice = suggestion(name, lacking) or " Correct the name, or delete the row."
            raise InputError(f"{names.place(row)}: there is no job {quoted(name)}.{advice}")
    if strays:
        account.pass_over(f"{some(list(strays.values()))} on {form.name}", "not among the jobs")
    if lacking:
        account.use(f"{form.name} has no row for {some(lacking)}")
    return [rows.get(job) for job in range(len(jobs))]


def _in_job_order(series: JobCells, rows: list[int | None], form: Form) -> JobCells:
    def place(job: int) -> str:
        row = rows[job]
        return series.place(row) if row is not None else form.place(end, form.columns["job"][0])

    end = GridRow(form.grid.rows[-1].number + 1, [])  # where a missing row would be added
    cells = ["" if row is None else series.cells[row] for row in rows]
    return JobCells(cells, place, series.label, series.measure)

"""Due dates, release dates and the like on a sheet of their own, joined by the jobs' names."""

from dataclasses import replace

from pfsp_gpu.formats.account import Account
from pfsp_gpu.formats.choices import Omissions
from pfsp_gpu.formats.grid import Grid, GridRow
from pfsp_gpu.formats.job_facts import job_names
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.layout import DATED_OR_WEIGHTED, JobCells, Layout
from pfsp_gpu.formats.lookup import Lookup, folded
from pfsp_gpu.formats.moments import as_text, is_date
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.plant.form import Form, cell_in, filled, find_form
from pfsp_gpu.formats.words import mentions
from pfsp_gpu.model.errors import InputError, quoted, suggestion


def joined(layout: Layout, grid: Grid, ignore: Omissions, account: Account) -> Layout | None:
    """The layout with a sheet's columns, or None if the sheet does not describe its jobs."""
    count = len(layout.stages[0].cells)
    jobs = job_names(layout.names) if layout.names else [str(k + 1) for k in range(count)]
    form = find_form(grid, _fact) or _by_title(grid)
    if form is None or not _describes_jobs(form, layout):
        return None
    known = set(map(folded, jobs))
    taken = {k for columns in form.columns.values() for k in columns}
    matches = {
        k: len(known.intersection(folded(as_text(cell_in(row, k))) for row in form.rows))
        for k in range(len(form.header.cells))
        if k not in taken
    }
    if not any(matches.values()):
        account.pass_over(form.name, f"it names none of the jobs {_some(jobs)}")
        return None
    form = replace(form, columns={**form.columns, "job": [max(matches, key=matches.__getitem__)]})
    omitted = ignore.labels(list(map(as_text, form.header.cells)))
    others = [k for k in matches if form.label(k) and k not in (*form.columns["job"], *omitted)]
    form = replace(form, columns={**form.columns, "other": others}).checked({}, [], ignore, account)
    account.use(f"{form.name} joined by name")
    rows = _rows_of(jobs, form, ignore, account)
    spare = [_in_job_order(form.series(k), rows, form) for k in others]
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
    return replace(layout, per_job=per_job, spare=[*layout.spare, *spare])


def _fact(text: str) -> str:
    label = understand(text)
    return label.role if label.role in DATED_OR_WEIGHTED else label.topic


def _by_title(grid: Grid) -> Form | None:
    """A sheet such as "Due dates" with two columns, of which the second has no telling label."""
    rows = [row for row in grid.rows if len(filled(row)) > 1]
    key = _fact(grid.sheet or "")
    if not (key and rows and all(len(filled(row)) == 2 for row in rows)):
        return None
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
    for row, name in strays.items():
        if lacking and not ignore.has(name):
            advice = suggestion(name, lacking) or " Correct the name, or delete the row."
            raise InputError(f"{names.place(row)}: there is no job {quoted(name)}.{advice}")
    if strays:
        account.pass_over(f"{_some(list(strays.values()))} on {form.name}", "not among the jobs")
    if lacking:
        account.use(f"{form.name} has no row for {_some(lacking)}")
    return [rows.get(job) for job in range(len(jobs))]


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if len(names) > 3 else "")


def _in_job_order(series: JobCells, rows: list[int | None], form: Form) -> JobCells:
    def place(job: int) -> str:
        row = rows[job]
        return series.place(row) if row is not None else form.place(end, form.columns["job"][0])

    end = GridRow(form.grid.rows[-1].number + 1, [])  # where a missing row would be added
    cells = ["" if row is None else series.cells[row] for row in rows]
    return JobCells(cells, place, series.label, series.measure)

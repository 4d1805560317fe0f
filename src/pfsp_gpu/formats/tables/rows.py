"""Rows that are no jobs: totals, machine counts, and those that may or may not be one."""

from pfsp_gpu.formats.choices import as_option
from pfsp_gpu.formats.grid import Area, NoShopError
from pfsp_gpu.formats.labels import counts_machines, same_series, understand
from pfsp_gpu.formats.numerals import whole
from pfsp_gpu.formats.tables.table import Table
from pfsp_gpu.formats.tables.totals import is_summary
from pfsp_gpu.formats.words import is_about, role_of, words_of
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.limits import MAX_PARALLEL_MACHINES

_FEW = 9  # whole numbers up to this may count machines or people
_ABOUT_MACHINES = ("of_machines", "condition", "lag", "moving", "wait", "rate")


def row_labels(table: Table, names: int | None) -> list[str]:
    texts = [k for k in range(len(table.columns)) if k == names or table.is_text(k)][:3]
    return [
        next((str(cell) for k in texts if (cell := table.columns[k][row]) != ""), "")
        for row in range(table.height)
    ]


def job_rows(table: Table, labels: list[str], times: list[int]) -> list[int]:
    """All but the totals and the machine counts. `times` are the columns that may hold times."""
    jobs = [
        row for row, text in enumerate(labels) if not _is_total(text) and not counts_machines(text)
    ]
    columns = [table.columns[k] for k in times]

    def sums_up(row: int) -> bool:
        others = [other for other in jobs if other != row]
        return bool(columns) and is_summary(
            labels[row],
            [column[row] for column in columns],
            [labels[other] for other in others],
            ([column[other] for other in others] for column in columns),
        )

    for _ in range(4):  # a total may stand over its average, minimum and maximum
        last = [row for row in jobs[-4:] if understand(labels[row]).role == "statistic"]
        jobs_before = len(jobs)
        jobs = [row for row in jobs if row not in {*last, jobs[-1]} or not sums_up(row)]
        if len(jobs) == jobs_before:
            break
    if not jobs:
        raise NoShopError(f"{table.place(0, 0)}: the table has only totals.")
    return jobs


def machine_counts(
    table: Table, labels: list[str], jobs: list[int], stages: list[int]
) -> tuple[list[int] | None, list[Area]]:
    """From the row that has them, if one does, with where they stand."""
    found: tuple[list[int] | None, list[Area]] = None, []
    for row in sorted(set(range(table.height)).difference(jobs)):
        text, counts = labels[row], [whole(table.columns[k][row]) or 0 for k in stages]
        are_few = 0 < min(counts) <= max(counts) <= _FEW and max(counts) > 1
        if not counts_machines(text):
            if are_few and words_of(text[:100])[:1] == ["capacity"]:
                raise _doubt(table, row, stages[0], text, "a count of machines")
        elif " " in text or not len(counts) > 2 or counts != list(range(1, len(counts) + 1)):
            for k, count in zip(stages, counts, strict=True):
                if found[0] or not 0 < count <= MAX_PARALLEL_MACHINES:
                    raise InputError(
                        f"{table.place(row, k)}: {quoted(text)} must be one row of whole numbers "
                        f"from 1 to {MAX_PARALLEL_MACHINES:,}, or be left out: "
                        f"{as_option('--ignore', [text])}."
                    )
            found = counts, [area for k in stages for area in table.areas(k, [row])]
    return found


def check_jobs(table: Table, names: int, stages: list[int]) -> None:
    """Refuse a first or last row that may describe the machines, such as "Cost per hour"."""
    texts = list(map(str, table.columns[names]))
    for row, neighbour in ((0, 1), (table.height - 1, table.height - 2)) * (table.height > 2):
        text, label = texts[row], understand(texts[row])
        odd = table.height > 3 and same_series(text, texts[1:-1]) is False
        apart = row > 0 and table.row_ids[row] - table.row_ids[neighbour] > 1
        telling = label.role in ("other", "setup", "release") and not label.indexed
        phrase = label.whole or "/" in text
        if (telling and (odd or phrase)) or (odd and apart) or _is_about_machines(text):
            raise _doubt(table, row, names, text, "a job")
        if (
            (odd or label.role == "id")
            and len(stages) > 1
            and _stands_out_as_counts(table, row, stages)
        ):
            raise _doubt(table, row, names, text, "a job")


def _is_total(text: str) -> bool:
    if any(map(str.isdecimal, text)) and "total" not in text.casefold():
        return False
    label = understand(text)
    return label.whole and label.role == "total"


def _is_about_machines(text: str) -> bool:
    """Such as "Speed" or "Number of operators", but not "Speed sensor"."""
    words = [word for word in words_of(text[:100]) if not word.isdecimal()]
    telling = [word for word in words if any(is_about(word, topic) for topic in _ABOUT_MACHINES)]
    aside = ("filler", "id", "machine", "step", "time", "other", "statistic", "detail")
    is_whole = all(word in telling or role_of(word) in aside for word in words)
    return bool(telling) and is_whole and not any(map(str.isdecimal, text))


def _stands_out_as_counts(table: Table, row: int, stages: list[int]) -> bool:
    def are_few(row: int) -> bool:
        return all(0 < (whole(table.columns[k][row]) or 0) <= _FEW // 2 for k in stages)

    return are_few(row) and not any(map(are_few, range(1, min(table.height - 1, 50))))


def _doubt(table: Table, row: int, column: int, text: str, what: str) -> InputError:
    as_job = "If it is a job, name it like the others. " * (what == "a job")
    return InputError(
        f"{table.place(row, column)}: {quoted(text)} may or may not be {what}. {as_job}If it "
        "counts machines, call it 'Number of machines'. Otherwise leave it out: "
        f"{as_option('--ignore', [text])}."
    )

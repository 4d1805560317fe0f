"""Columns that may or may not be a machine, and rows that may or may not be a job."""

from collections.abc import Iterator
from itertools import pairwise

from pfsp_gpu.formats.labels import may_be_work, same_series, understand
from pfsp_gpu.formats.measures import measure_in
from pfsp_gpu.formats.numerals import rough, whole
from pfsp_gpu.formats.tables.table import Table
from pfsp_gpu.model.errors import InputError, quoted


def check_stages(table: Table, stages: list[int], names: int | None) -> None:
    """Refuse a table in which the choice of the columns `stages` is open to doubt."""
    doubts = (*_doubtful_stages(table, stages), *_doubtful_others(table, stages, names))
    for column, why in doubts:
        raise InputError(
            f"{table.place(-1, column)}: {quoted(table.header[column])} may or may not be a "
            f"machine: {why}. If it is one, list all the machines with --stages. If not, "
            "leave it out with --ignore, or call it 'Due date', 'Release' or 'Weight'."
        )
    check_no_setups(table)


def check_jobs(table: Table, names: int) -> None:
    """Refuse a first or last row that may describe the machines, such as "Cost per hour"."""
    texts = list(map(str, table.columns[names]))
    for row, neighbour in ((0, 1), (table.height - 1, table.height - 2)) * (table.height > 2):
        text, label = texts[row], understand(texts[row])
        odd = table.height > 3 and same_series(text, texts[1:-1]) is False
        apart = row > 0 and table.row_ids[row] - table.row_ids[neighbour] > 1
        telling = label.role in ("other", "setup", "release") and not label.indexed
        phrase = label.whole and (" " in text or label.role == "setup")
        if (telling and (odd or phrase)) or (odd and apart):
            raise InputError(
                f"{table.place(row, names)}: {quoted(text)} may or may not be a job. If it is one, "
                "name it like the others. If not, remove it."
            )


def check_no_setups(table: Table) -> None:
    """A plan that left setup times out would look right and be too short."""
    for k, label in enumerate(table.labels):
        if label.role == "setup" and any(map(rough, table.columns[k])):
            raise InputError(
                f"{table.place(-1, k)}: {quoted(table.header[k])} looks like setup times, which a "
                "table of jobs cannot hold. Add them to the times, or put them on a sheet "
                "Changeovers. Or name it in --stages if it is a stage of its own, or leave it out "
                "with --ignore."
            )


def _doubtful_stages(table: Table, stages: list[int]) -> Iterator[tuple[int, str]]:
    labels = table.labels
    series = [k for k in stages if labels[k].indexed and labels[k].role != "work"]
    unknown = [k for k in stages if table.header[k] and not labels[k].is_stage]
    strays = [k for k in unknown if k not in series]
    texts = [table.header[k] for k in series]
    # "Kiln 1, Kiln 2" are two of many machines, but "M1, M2" or "p1, p2, p3" number them all.
    numbering = not set(series) & set(unknown) or (len(texts) > 2 and same_series(texts[0], texts))
    if numbering and len(series) >= max(2, len(strays)):
        members = ", ".join(map(quoted, texts[:2]))
        yield from ((k, f"it is not one of the series {members}") for k in strays)
    numbers = [labels[k].number for k in series]
    if series == stages and None not in numbers and len(numbers) == 2 * len(set(numbers)) > 2:
        again = next(k for n, k in enumerate(series) if numbers[n] in numbers[:n])
        yield again, "its number is used twice"
    present = {*table.column_ids, *table.omitted}
    gaps = [k for _, k in pairwise(stages) if table.column_ids[k] - 1 not in present]
    if len(gaps) == 1 and gaps[0] in unknown and gaps[0] > stages[1] and not table.flipped:
        yield gaps[0], "an empty column sets it apart"
    yield from _codes(table, stages, strays)


def _codes(table: Table, stages: list[int], strays: list[int]) -> Iterator[tuple[int, str]]:
    """Columns under an unknown word that may be codes, such as the number of a colour."""
    measures = {k: measure_in(table.header[k]) for k in stages}
    bare = [k for k in stages if not measures[k].is_stated]
    by_piece = any(measure.needs_quantity for measure in measures.values())
    for k in (k for k in bare if k in strays and len(stages) > 1):
        if by_piece and bare == [k]:
            yield k, "every other machine's label says how its numbers count"
        codes = [whole(cell) or 0 for cell in table.columns[k]]
        if min(codes) < 1000 or len(str(min(codes))) < len(str(max(codes))):
            continue
        longest = max(rough(cell) or 0 for n in stages if n != k for cell in table.columns[n][:100])
        odd = any(code % 5 for code in codes) or _follows_family(table, k)
        if odd and min(codes) > 10 * longest:
            yield k, "its numbers look like codes, far above the times"


def _follows_family(table: Table, column: int) -> bool:
    """Whether jobs share a value just where they share a family."""
    cells = table.columns[column]
    return any(
        len(set(zip(families, cells, strict=True))) == len(set(families)) < table.height
        for label, families in zip(table.labels, table.columns, strict=True)
        if label.topic == "family"
    )


def _doubtful_others(
    table: Table, stages: list[int], names: int | None
) -> Iterator[tuple[int, str]]:
    def largest(column: int) -> float:
        return max(rough(cell) or 0 for cell in table.columns[column])

    for k in range(stages[0], len(table.columns)):
        label = table.labels[k]
        if k in stages or k == names or label.indexed or table.numbers[k] < table.height:
            continue
        if k < stages[-1] and label.role and (label.role == "total" or not label.whole):
            yield k, "it stands between two machines"
        elif may_be_work(table.header[k]) and largest(k) <= 2 * max(map(largest, stages)):
            yield k, "its numbers are as small as the times"

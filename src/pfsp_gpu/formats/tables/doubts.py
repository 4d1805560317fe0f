"""Columns that may or may not be a machine. A doubt stops the reading, with the way to settle it.

Any column of numbers with a free name is a machine, unless its label, its place or its values speak
against that. Each function below gives one kind of such evidence.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from statistics import median

from pfsp_gpu.formats.choices import as_option
from pfsp_gpu.formats.labels import may_be_work, same_series
from pfsp_gpu.formats.measures import measure_in
from pfsp_gpu.formats.numerals import rough, whole
from pfsp_gpu.formats.routes import is_route
from pfsp_gpu.formats.tables.table import Table
from pfsp_gpu.formats.words import is_about, mentions, role_of, words_of
from pfsp_gpu.model.errors import InputError, quoted

_SAMPLE = 200  # rows
_MOST_LISTED = 9  # machines, in a message's --stages

Doubts = Iterator[tuple[int, str]]
"""A column, and why it is in doubt."""


def check_stages(table: Table, stages: list[int], names: int | None) -> None:
    """Refuse a table in which the choice of the columns `stages` is open to doubt.

    The advice covers all doubts at once, since --stages would silence those that it left out.
    """
    check_no_more_time(table, stages)
    found = (
        *_by_series(table, stages),
        *_by_label(table, stages),
        *_by_values(table, stages, names),
        *_left_out(table, stages, names),
    )
    if not (doubts := dict(reversed(found))):
        return
    first, *others = columns = sorted(doubts)
    listed = sorted({*stages, *columns})
    route = "--stages"
    if len(listed) <= _MOST_LISTED:
        route = as_option("--stages", [table.header[k] for k in listed])
    also = f" The same goes for {', '.join(quoted(table.header[k]) for k in others[:9])}."
    it_is, it = ("they all are", "them") if others else ("it is", "it")
    raise InputError(
        f"{table.place(-1, first)}: {quoted(table.header[first])} may or may not be a machine: "
        f"{doubts[first]}.{also * bool(others)} If {it_is}, list the machines: {route}. If not, "
        f"leave {it} out: {as_option('--ignore', [table.header[k] for k in columns[:99]])}. "
        "A column of dates or weights must be headed 'Due date', 'Release' or 'Weight'."
    )


def check_no_more_time(table: Table, stages: list[int], besides: Collection[int] = ()) -> None:
    """A plan that left out setups or lags, or took them for machines, would look right."""
    found = [
        k
        for k, label in enumerate(table.labels)
        if k not in besides and (label.role == "setup" or _is_lag(table, k, stages))
        if any(map(rough, table.columns[k]))
    ]
    if not found:
        return
    what = (
        "setup times. Add them to the times, or put them on a sheet Changeovers"
        if table.labels[found[0]].role == "setup"
        else "a lag between machines. A longest wait belongs on a sheet Machines, and a least one "
        "is like a stage with a machine for every job"
    )
    as_work = "If it is a machine's work, list all the machines with --stages. " * (len(found) == 1)
    raise InputError(
        f"{table.place(-1, found[0])}: {quoted(table.header[found[0]])} looks like {what}. "
        f"{as_work}To plan without: {as_option('--ignore', [table.header[k] for k in found])}."
    )


def _is_lag(table: Table, column: int, stages: list[int]) -> bool:
    def says_time(k: int) -> bool:
        return "time" in map(role_of, words_of(table.header[k][:100]))

    text = table.header[column]
    if mentions(text, "wait"):  # after the machines, it is what an earlier plan gave
        is_limit = mentions(text, "most") or words_of(text)[0] in ("min", "minimum", "least")
        return is_limit or (bool(stages) and stages[0] < column < stages[-1])
    if mentions(text, "moving"):  # alone, it may be a forklift's stage
        return says_time(column) and not all(map(says_time, stages or [0]))
    return mentions(text, "lag") and table.labels[column].role != "work"


def _unknown(table: Table, stages: list[int]) -> list[int]:
    """The columns whose labels say nothing for them."""
    return [k for k in stages if table.header[k] and not table.labels[k].is_stage]


def _by_series(table: Table, stages: list[int]) -> Doubts:
    labels, unknown = table.labels, _unknown(table, stages)
    series = [k for k in stages if labels[k].indexed and labels[k].role != "work"]
    strays = [k for k in unknown if k not in series]
    texts = [table.header[k] for k in series]
    # "Kiln 1, Kiln 2" are two of many machines, but "M1, M2" or "p1, p2, p3" number them all.
    numbering = not set(series) & set(unknown) or (len(texts) > 2 and same_series(texts[0], texts))
    if numbering and len(series) >= max(2, len(strays)):
        members = ", ".join(map(quoted, texts[:2]))
        yield from ((k, f"it is not one of the series {members}") for k in strays)
    numbers = [labels[k].number for k in series]
    if series == stages and None not in numbers and len(numbers) == 2 * len(set(numbers)) > 2:
        firsts = dict(zip(numbers[::-1], series[::-1], strict=True)).values()
        yield from ((k, "its number is used twice") for k in set(series).difference(firsts))
    present = {*table.column_ids, *table.omitted}
    gaps = [k for _, k in pairwise(stages) if table.column_ids[k] - 1 not in present]
    if len(gaps) == 1 and gaps[0] in unknown and gaps[0] > stages[1] and not table.flipped:
        yield from ((k, "an empty column sets it apart") for k in stages if k >= gaps[0])


def _by_label(table: Table, stages: list[int]) -> Doubts:
    measures = {k: measure_in(table.header[k]) for k in stages}
    bare = [k for k in stages if not measures[k].is_stated]
    by_piece = any(measure.needs_quantity for measure in measures.values())
    for k in (k for k in _unknown(table, stages) if k in bare and not table.labels[k].indexed):
        if by_piece and bare == [k]:
            yield k, "every other machine's label says how its numbers count"
        words = words_of(table.header[k][:100])
        if any(is_about(word, "condition") for word in words[:-1]):
            yield k, "its label speaks of something other than time"
        if any(is_about(word, "latest") for word in words) or is_about("".join(words[-1:]), "by"):
            yield k, "its label speaks of a deadline"


def _by_values(table: Table, stages: list[int], names: int | None) -> Doubts:
    """Only for a few odd columns among ordinary ones."""
    rows = min(table.height, _SAMPLE)
    suspects = [
        k
        for k in stages
        if table.header[k] and not table.labels[k].indexed
        if not measure_in(table.header[k]).is_stated
        if not table.labels[k].is_stage or mentions(table.header[k], "outcome")
    ]
    if not suspects or not 1 < len(stages) <= 100:
        return
    values = {k: [rough(cell) or 0 for cell in table.columns[k][:rows]] for k in stages}
    ids = [whole(cell) for cell in table.columns[names][:rows]] if names is not None else []
    for k in suspects:
        own, others = values[k], [values[other] for other in stages if other != k]
        longest, usual = max(map(max, others)), median(map(median, others))
        if _are_codes(table, k, longest):
            yield k, "its numbers look like codes, far above the times"
        elif k in (stages[0], stages[-1]) and _are_dates(own, others, k == stages[-1]):
            if not mentions(table.header[k], "slow"):
                yield k, "its numbers look like due dates, above each job's other times together"
        elif rows < 4 or usual < 5:
            continue  # such small numbers would be ordinary times here
        elif set(own) == {0, 1}:
            yield k, "its numbers look like yes and no"
        elif rows > 4 and is_route(table.columns[k]):
            yield k, "its numbers look like a ranking of the jobs"
        elif _are_earlier_jobs(own, ids if ids and all(ids) else range(1, rows + 1)):
            yield k, "its numbers look like those of earlier jobs"


def _are_codes(table: Table, column: int, longest: float) -> bool:
    """Such as the number of a colour. Round ones count if they go with the families."""
    cells = table.columns[column]
    codes = [whole(cell) or 0 for cell in cells]
    if min(codes) < max(1000, 10 * longest + 1) or len(str(min(codes))) < len(str(max(codes))):
        return False
    return any(code % 5 for code in codes) or any(
        len(set(zip(families, cells, strict=True))) == len(set(families)) < table.height
        for label, families in zip(table.labels, table.columns, strict=True)
        if label.topic == "family"
    )


def _are_dates(own: list[float], others: list[list[float]], is_last: bool) -> bool:
    """Due dates leave each job time to pass, and are spread over the length of a plan. Before the
    machines they are rarer, so the signs must be clearer.
    """
    totals = list(map(sum, zip(*others, strict=True)))
    if len(others) < 2 or len(own) < 4:
        return False
    in_time = sum(date >= total for date, total in zip(own, totals, strict=True)) / len(own)
    is_far = median(own) > (1.2 if is_last else 2.5) * median(totals)
    is_far &= in_time >= (1 if len(others) < 3 else 0.8)
    return is_far and max(1.5 * min(own), max(map(sum, others)) / 2) <= max(own) <= sum(totals)


def _are_earlier_jobs(own: list[float], ids: Sequence[int | None]) -> bool:
    earlier = (not value or value in ids[:row] for row, value in enumerate(own))
    return len(set(own)) > 2 and all(earlier)


def _left_out(table: Table, stages: list[int], names: int | None) -> Doubts:
    """Columns that were not taken for machines, but may be."""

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

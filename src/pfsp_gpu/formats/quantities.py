"""The number of pieces of each job, once it is sure that the machines' labels count the same."""

import re

from pfsp_gpu.formats.choices import as_option
from pfsp_gpu.formats.columns import optional_values
from pfsp_gpu.formats.draft import Draft
from pfsp_gpu.formats.layout import JobCells
from pfsp_gpu.formats.lookup import Lookup
from pfsp_gpu.formats.measures import PIECE, is_counted, thing_named
from pfsp_gpu.formats.numerals import Value, is_number
from pfsp_gpu.formats.words import is_about, plain, words_of
from pfsp_gpu.model.errors import InputError, quoted


def quantities(draft: Draft, stages: list[JobCells]) -> list[Value]:
    """For the `stages` whose labels need them."""
    for stage in stages:
        _refuse_unclear(draft, stage)
    if (series := draft.layout.per_job.get("quantity")) is None:
        kind = "a rate" if stages[0].measure.rate else "a time per piece"
        raise InputError(
            f"{stages[0].place(0)}: this is {kind}, but no column gives the number of pieces. "
            "Add a column Qty."
        )
    if not all(series.given):
        raise InputError(
            f"{series.place(series.given.index(False))}: the cell is empty. Write the job's "
            "number of pieces."
        )
    if not draft.choices.stages:
        _refuse_twins(draft.layout.stages, stages)
    _check_what_is_counted(draft, series, stages)
    return [value or 0 for value in optional_values(series, draft.mark)]


def _refuse_unclear(draft: Draft, stage: JobCells) -> None:
    """On a calendar, a day's output may be that of one shift or of 24 hours."""
    daily = stage.measure.rate and stage.measure.unit == "d" and draft.choices.begins
    if stage.measure.unclear or daily:
        raise InputError(
            f"{stage.place(0)}: the label leaves open how many pieces take how long. Write it "
            "like (min/pc), (min/1000 pcs), (pcs/h) or (pcs/8 h). If the column is no machine, "
            "leave it out with --ignore."
        )


def _refuse_twins(stages: list[JobCells], by_piece: list[JobCells]) -> None:
    """Beside "Saw (min/pc)", the column "Saw (min)" is most likely computed from it."""
    names = Lookup(stage.measure.name for stage in by_piece)
    twins = [
        (stage, by_piece[found[0]])
        for stage in stages
        if (found := names.all(stage.measure.name))
        if by_piece[found[0]].measure != stage.measure
    ]
    if twins:
        (twin, first), labels = twins[0], [stage.label for stage, _ in twins]
        raise InputError(
            f"{twin.place(0)}: {quoted(first.label)} is the same machine. If both give the same "
            f"work, leave one out: {as_option('--ignore', labels)}. If they add up, put their sum "
            "in one column."
        )


def _check_what_is_counted(draft: Draft, quantity: JobCells, stages: list[JobCells]) -> None:
    stated = _stated_things(draft, quantity)
    named = [stage for stage in stages if stage.measure.counts]
    for stage in named:
        word = stage.measure.counts
        if stated == {thing_named(word)}:
            continue
        if doubt := _doubt(draft, word, stated, named[0]):
            raise InputError(
                f"{stage.place(0)}: this counts {quoted(word)}, and {quoted(quantity.label)} may "
                f"not: {doubt}. Give the quantity and the times in one unit, and name it in each "
                "label, as in Qty (kg) and (min/kg). Or give this machine's time for the whole "
                "job, under (min)."
            )
    if named and thing_named(word := named[0].measure.counts) not in {PIECE, *stated}:
        draft.account.use(f"{quantity.label} taken to count {quoted(word)}")


def _stated_things(draft: Draft, quantity: JobCells) -> set[str]:
    """What the quantity counts, by its label or by a column such as "Unit"."""
    words = re.findall(r"[^\W_]+", plain(quantity.label))
    words = [word for word in words if is_counted(word) or is_about(word, "piece")]
    for series in draft.layout.spare:
        if is_about(plain(series.label), "unit_of_quantity"):
            cells = (plain(str(cell)).rstrip(".") for cell in set(series.cells))
            words += [cell for cell in cells if is_counted(cell) or is_about(cell, "piece")]
    return set(map(thing_named, words))


def _doubt(draft: Draft, word: str, stated: set[str], first: JobCells) -> str:
    """Why a quantity that is not said to count this may count something else."""
    thing = thing_named(word)
    if stated - {PIECE} or (stated and is_counted(plain(word))):
        return "it is given in another unit"
    if is_about(plain(word), "bundle") or word == "M":  # a thousand, a million or a metre
        return "its label does not say so"
    if thing != thing_named(first.measure.counts):
        return f"{quoted(first.label)} counts something else"
    for series in draft.layout.spare if thing != PIECE else ():
        if thing in map(thing_named, words_of(series.label)) and any(map(is_number, series.cells)):
            return f"there is also {quoted(series.label)}"
    return ""

"""From rules such as "Black to White takes 63" to a small table for each stage.

Jobs that no rule tells apart form a class: a family, a job that a rule names, or the jobs with
no family. The tables have a row and a column for each class.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.errors import InputError, quoted, suggestion
from pfsp_gpu.model.exact import Exact, exact_array, exact_number, in_floats
from pfsp_gpu.model.limits import check_changeovers
from pfsp_gpu.model.names import text_of
from pfsp_gpu.model.rows import Row, Rows, checked_rows

ANY, FAMILY, JOB = range(3)  # what a side of a rule names
BLOCK_ROWS = 32

Side = tuple[int, int]  # the kind, and which one of that kind
Indices = NDArray[np.intp]


class Changeovers(NamedTuple):
    """What a machine needs between two jobs."""

    table: Exact  # [previous job's class][next job's class]
    classes: Indices  # [job]

    def rows(self, before: Indices) -> NDArray[Any]:
        """The ticks after each of these classes. A job cannot follow itself, and such a cell often
        holds a huge number, so it is 0 here.
        """
        rows: NDArray[Any] = self.table.ticks[before]
        alone = np.flatnonzero(np.bincount(self.classes)[before] == 1)
        rows[alone, before[alone]] = 0
        return rows

    def floats(self, ticks: NDArray[Any]) -> NDArray[np.float64]:
        return in_floats(ticks, self.table.per_unit)


class _Rule(NamedTuple):
    stage: int | None
    before: Side
    after: Side
    time: Fraction
    row: Row


def in_blocks(count: int) -> Iterator[slice]:
    """A few rows at a time, since a table of setups can be too large to copy."""
    return (slice(first, first + BLOCK_ROWS) for first in range(0, count, BLOCK_ROWS))


def possible_pairs(classes: Indices) -> NDArray[np.bool_]:
    """Which class can follow which: one with a single job cannot follow itself."""
    sizes = np.bincount(classes)
    possible: NDArray[np.bool_] = ~np.diag(sizes == 1)
    return possible


def resolve(
    rows: Rows | None, jobs: Sequence[str], families: Sequence[str | None], stages: Sequence[str]
) -> tuple[Changeovers | None, ...]:
    """Each stage's changeovers, or None where all are 0."""
    rows = checked_rows(rows, "changeovers", ("machine", "from", "to", "time"))
    names = _Names(jobs, families, rows)
    rules = [
        _Rule(
            row.stage(stages),
            names.side(row, "from"),
            names.side(row, "to"),
            exact_number(row.needed("time"), row.place("time")),
            row,
        )
        for row in rows
    ]
    if not rules:
        return (None,) * len(stages)
    book = _RuleBook(rules, names)
    own = {rule.stage for rule in rules}
    check_changeovers(len(book.firsts), len(jobs), len(stages) if None in own else len(own))
    readings = [stage if stage in own else None for stage in range(len(stages))]
    tables = {stage: book.table(stage) for stage in dict.fromkeys(readings)}
    return tuple(tables[stage] for stage in readings)


class _Names:
    """Jobs and families, numbered. If the rules name only families, no name is a job's."""

    def __init__(
        self, jobs: Sequence[str], families: Sequence[str | None], rows: list[Row]
    ) -> None:
        self.jobs = jobs
        self._jobs = {name: job for job, name in enumerate(jobs)}
        self._families = {name: k for k, name in enumerate(dict.fromkeys(filter(None, families)))}
        self.family_of = np.array([self._families.get(name or "", -1) for name in families])
        sides = (row.values.get(key) for row in rows for key in ("from", "to"))
        if all(side is None or text_of(side) in self._families for side in sides):
            self._jobs = {}

    def side(self, row: Row, key: str) -> Side:
        if (given := row.values.get(key)) is None:
            return ANY, 0
        family, job = self._families.get(name := text_of(given)), self._jobs.get(name)
        if family is not None:
            if job is not None and np.flatnonzero(self.family_of == family).tolist() != [job]:
                raise InputError(
                    f"{row.place(key)}: {quoted(name)} is both a family and a job. Rename one."
                )
            return FAMILY, family
        if job is not None:
            return JOB, job
        hint = suggestion(name, [*self._families, *self._jobs])
        raise InputError(
            f"{row.place(key)}: no job has the family or the name {quoted(name)}."
            + (hint or " Correct it, or take the rule out.")
        )


class _RuleBook:
    """The rules in layers, each of one stage and one kind of each side, where none overlap."""

    def __init__(self, rules: list[_Rule], names: _Names) -> None:
        self._rules, self._jobs = rules, names.jobs
        named = {k for rule in rules for kind, k in (rule.before, rule.after) if kind == JOB}
        keys = [(JOB, j) if j in named else (FAMILY, f) for j, f in enumerate(names.family_of)]
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        self.classes = np.array([numbers[key] for key in keys])
        self.firsts = np.unique(self.classes, return_index=True)[1]  # [class]: a job of it
        self._families = names.family_of[self.firsts]
        # By the kind of a side: the column of a layer for each class.
        self._columns = np.zeros_like(self.firsts), self._families, np.arange(len(numbers))
        self._times = exact_array([*(rule.time for rule in rules), 0], "changeovers", ("row",))
        self._layers: dict[tuple[int | None, int, int], dict[tuple[int, int], int]] = {}
        for number, rule in enumerate(rules):
            layer = self._layers.setdefault((rule.stage, rule.before[0], rule.after[0]), {})
            cell = self._column(rule.before), self._column(rule.after)
            if (other := rules[layer.setdefault(cell, number)]).time != rule.time:
                raise _clash(other, rule, "the same change")

    def table(self, stage: int | None) -> Changeovers | None:
        """The rule with the fewest blanks wins. Within a family it must name both sides."""
        ticks = self._times.ticks  # the last, for no rule, is 0
        undecided = possible_pairs(self.classes)
        kindred = (self._families[:, None] == self._families) & (self._families >= 0)
        winners = np.full(undecided.shape, -1)
        for blanks in range(4):
            for (own, before, after), layer in self._layers.items():
                if own in (stage, None) and blanks == (own is None) + (before, after).count(ANY):
                    rules = self._spread(layer, before, after)
                    applies = undecided & (rules >= 0) & ~(kindred & (ANY in (before, after)))
                    differs = applies & (winners >= 0) & (ticks[rules] != ticks[winners])
                    for pair in map(tuple, np.argwhere(differs)):
                        rivals = sorted((winners[pair], rules[pair]))
                        raise _clash(
                            self._rules[rivals[0]], self._rules[rivals[1]], self._say(pair)
                        )
                    winners[applies] = rules[applies]
            undecided &= winners < 0
        table = self._times.take(winners)
        return Changeovers(table, self.classes) if table.ticks.any() else None

    def _column(self, side: Side) -> int:
        kind, which = side
        return int(self.classes[which]) if kind == JOB else which

    def _spread(self, layer: dict[tuple[int, int], int], before: int, after: int) -> Indices:
        """The layer's rule for each pair of classes, or -1."""
        rows, columns = self._columns[before], self._columns[after]
        cells = np.full((rows.max() + 2, columns.max() + 2), -1)  # the last is for no family
        cells[tuple(np.transpose(list(layer)))] = list(layer.values())
        spread: Indices = cells[np.ix_(rows, columns)]
        return spread

    def _say(self, pair: tuple[Any, ...]) -> str:
        before = int(self.firsts[pair[0]])
        after = next(
            job for job in np.flatnonzero(self.classes == pair[1]).tolist() if job != before
        )
        return f"the change from {quoted(self._jobs[before])} to {quoted(self._jobs[after])}"


def _clash(first: _Rule, second: _Rule, change: str) -> InputError:
    return InputError(
        f"{second.row.place('time')}: this rule and that at {first.row.place('time')} give "
        f"different times for {change}, and neither has fewer blanks. Take one out, or fill in a "
        "blank."
    )

"""A random shop in a random layout, with one disturbance, is read as that shop or is refused."""

import csv
import io
from dataclasses import dataclass, field
from itertools import pairwise
from random import Random

import openpyxl
import pytest

from pfsp_gpu import InputError, Shop, read
from tests.formats.advice import advised

JOBS = ["Gate", "Rail", "Hinge", "Post", "Latch", "Shaft", "Flange", "Hub", "Lid"]
MACHINES = ["Saw", "Loom", "Stenter", "Booth", "Mazak", "Bench", "Rinse"]


@dataclass
class Case:
    """What a file is meant to say, and its rows: a header, and then one for each job."""

    dice: Random
    times: list
    rows: list
    meant: dict = field(default_factory=dict)
    harmless: dict = field(default_factory=dict)  # what may or may not be read too

    @classmethod
    def of(cls, dice):
        jobs, stages = dice.randint(5, 9), dice.randint(3, 4)
        times = [[dice.randint(5, 60) for _ in range(stages)] for _ in range(jobs)]
        names = dice.choice([JOBS, [f"J{k}" for k in range(1, 10)], range(1, 10)])
        route = dice.choice([dice.sample(MACHINES, stages), [f"M{k + 1}" for k in range(stages)]])
        rows = [[names[job], *row] for job, row in enumerate(times)]
        return cls(dice, times, [["Job", *route], *rows])

    def add_column(self, labels, cell, at=None):
        cells = [self.dice.choice(labels), *map(cell, range(len(self.times)))]
        for row, new in zip(self.rows, cells, strict=True):
            row.insert(at or len(row), new)
        return cells[1:]

    def add_due(self, labels=("Due",)):
        return self.add_column(labels, lambda job: sum(self.times[job]) + 40 * job + 60)

    def add_row(self, labels, most):
        cells = [self.dice.randint(1, most) for _ in self.times[0]]
        self.rows.insert(self.dice.choice([1, len(self.rows)]), [self.dice.choice(labels), *cells])
        return cells

    def as_text(self, rows=None):
        if rows is None and self.dice.random() < 0.3:
            rows = zip(["Machine", *self.rows[0][1:]], *self.rows[1:], strict=True)
        text = io.StringIO()
        csv.writer(text, delimiter=self.dice.choice(",;\t")).writerows(rows or self.rows)
        return text.getvalue().encode()

    def as_workbook(self, change):
        book, file = openpyxl.Workbook(), io.BytesIO()
        for row in self.rows:
            book.active.append(row)
        change(book.active)
        book.save(file)
        return file.getvalue()


def nothing(case):
    return case.as_text()


def predecessors(case):
    case.add_column(["Predecessor", "Pred.", "Vorgänger", "Depends on"], lambda job: job // 2)
    return case.as_text()


def a_condition(case):
    labels = ["Temperature", "Oven temp", "Heat (°C)", "Pressure (bar)", "Width (mm)", "Humidity"]
    case.add_column(labels, lambda _: case.dice.randint(20, 90), case.dice.choice([None, 1, 2]))
    return case.as_text()


def a_lag(case):
    labels = ["Lag", "Min lag", "Max lag", "Delay", "Transfer time", "Waiting time"]
    case.add_column(labels, lambda _: case.dice.randint(5, 60), 2)
    return case.as_text()


def due_dates_by_another_name(case):
    labels = ["Finish by", "Wanted by", "Target", "Latest end", "Cutoff", "Ship before"]
    case.harmless["due"] = case.add_due(labels)
    return case.as_text()


def machine_counts(case):
    labels = ["Number of machines", "No. of machines", "Machine count", "Parallel machines"]
    case.meant["machines"] = case.add_row(labels, 4)
    return case.as_text()


def a_row_about_the_machines(case):
    case.add_row(["Operators", "Efficiency", "Cost per hour", "Setup", "Speed"], 90)
    return case.as_text()


def names_on_first_rows(case):
    (_, *route), *jobs = case.rows
    rows = [[job[0], machine, job[k + 1]] for job in jobs for k, machine in enumerate(route)]
    if key := case.dice.randrange(2):
        rows.sort(key=lambda row: route.index(row[1]))
    for above, row in reversed(list(pairwise(rows))):
        row[key] = "" if row[key] == above[key] else row[key]
    return case.as_text([["Job", "Machine", "Time"], *rows])


def whole_numbers_with_a_point(case):
    case.rows[1:] = [[name, *map(float, times)] for name, *times in case.rows[1:]]
    return case.as_text()


def a_table_of_releases_below(case):
    releases = [[row[0], 10 * k] for k, row in enumerate(case.rows[1:])]
    case.meant["release"] = [release for _, release in releases]
    return case.as_text([*case.rows, [], ["Job", "Release"], *releases])


def merged_due_dates(case):
    due = case.add_due()
    case.meant["due"], column = [due[0], due[0], *due[2:]], len(case.rows[0])
    span = {"start_row": 2, "end_row": 3, "start_column": column, "end_column": column}
    return case.as_workbook(lambda sheet: sheet.merge_cells(**span))


def a_cell_with_no_value(case):
    """No reading can be right, so what is meant is a shop that the file cannot give."""
    case.meant["due"] = [date + 1 for date in case.add_due()]
    row = case.dice.choice(case.rows[1:])
    row[case.dice.randrange(1, len(row))] = case.dice.choice(["#N/A", "#REF!", "=B2*2"])
    return case.as_workbook(lambda sheet: None)


def a_hidden_column_and_row(case):
    case.add_column(["calc", "Helper"], lambda _: case.dice.randint(5, 60))

    def hide(sheet):
        sheet.column_dimensions[sheet.cell(1, len(case.rows[0])).column_letter].hidden = True
        sheet.row_dimensions[case.dice.randint(2, 5)].hidden = True

    return case.as_workbook(hide)


def a_researchers_layout(case):
    jobs, stages, times = len(case.times), len(case.times[0]), case.times
    lines = [" ".join(map(str, row)) for row in times]
    commas = " | ".join(line.replace(" ", ", ") for line in lines)
    numbered = "\n".join(f"{k} {line}" for k, line in enumerate(lines, 1))
    columns = " ".join(map(str, range(1, stages + 1)))
    texts = [
        f"nbJobs = {jobs};\nnbMchs = {stages};\nOpDurations = {times};",
        f"n = {jobs}; m = {stages};\np = [| {commas} |];",
        f"param n := {jobs};\nparam m := {stages};\nparam p : {columns} :=\n{numbered} ;",
        f'{{"num_jobs": {jobs}.0, "num_machines": {stages}, "times": {times}}}',
        "\n".join([f"{jobs} {stages}", *(line.replace(" ", "\t", 1) for line in lines)]),
    ]
    return case.dice.choice(texts).encode()


def setups_after_the_times(case):
    jobs, stages = len(case.times), len(case.times[0])
    case.meant["setups"] = setups = [
        [[case.dice.randint(1, 9) * (a != b) for a in range(jobs)] for b in range(jobs)]
        for _ in range(stages)
    ]
    blocks = ["\n".join(" ".join(map(str, row)) for row in each) for each in (case.times, *setups)]
    head, caption = case.dice.choice(
        [(f"{jobs} {stages}", "Setup times"), (f"n = {jobs}\nm = {stages}\np =", "setup =")]
    )
    return "\n".join([head, blocks[0], "", caption, "\n\n".join(blocks[1:])]).encode()


DISTURBANCES = [
    nothing,
    predecessors,
    a_condition,
    a_lag,
    due_dates_by_another_name,
    machine_counts,
    a_row_about_the_machines,
    names_on_first_rows,
    whole_numbers_with_a_point,
    a_table_of_releases_below,
    merged_due_dates,
    a_cell_with_no_value,
    a_hidden_column_and_row,
    a_researchers_layout,
    setups_after_the_times,
]
ALWAYS_READ = [nothing, machine_counts, names_on_first_rows, whole_numbers_with_a_point]
ALWAYS_READ += [merged_due_dates, a_hidden_column_and_row, a_researchers_layout]


@pytest.mark.parametrize("disturb", DISTURBANCES, ids=lambda disturb: disturb.__name__)
def test_the_same_shop_or_a_refusal_and_never_another(save, disturb):
    for seed in range(40):
        case = Case.of(Random(seed))
        path = save(disturb(case))
        same = {Shop(case.times, **case.meant, **more).fingerprint for more in ({}, case.harmless)}
        try:
            assert read(path).fingerprint in same, seed
        except InputError as refusal:
            assert disturb not in ALWAYS_READ, seed
            if left_out := advised(refusal).get("ignore"):
                assert read(path, ignore=left_out).times.tolist() == case.times, seed

"""Keys, captions, routes and units are followed or refused, and never passed over."""

import json

import pytest

from pfsp_gpu import InputError, evaluate, read

TIMES = [[7, 1], [4, 5], [2, 8]]
BARE = {"n": 3, "m": 2, "times": TIMES}
JOBS = [{"id": name, "times": row} for name, row in zip("ABC", TIMES, strict=True)]
NAMED = BARE | {"machines": ["Saw", "Mill"]}
FIRST, SECOND = "0 1 2\n3 0 4\n5 6 0\n", "0 17 18\n19 0 11\n12 13 0\n"
MATRIX, PAIRS = "3 2\n7 1\n4 5\n2 8\n", "3 2\n1 7 0 1\n1 4 0 5\n1 2 0 8\n"
BLOCKS = "jobs = 3\nmachines = 2\nproc_time =\n7 1\n4 5\n2 8\nsetup_time =\n"


@pytest.fixture
def makespan(tmp_path):
    def of(content):
        path = tmp_path / "shop.txt"
        path.write_text(content if isinstance(content, str) else json.dumps(content))
        return evaluate(read(path), [0, 1, 2]).makespan

    return of


def records(key, names, field, values=(0, 0, 50)):
    return [{key: name, field: value} for name, value in zip(names, values, strict=False)]


def operations(field, values):
    return {"jobs": [{"tasks": records(field, values, "duration", row)} for row in TIMES]}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ({"jobs": JOBS, "releases": records("job", "ABC", "release")}, 60),
        (BARE | {"release_dates": records("job", [1, 2, 3], "value")}, 60),
        (BARE | {"earliestStart": [0, 0, 50]}, 60),
        (BARE | {"rel": [0, 0, 50]}, 60),
        (BARE | {"units_per_stage": [3, 3]}, 10),
        (NAMED | {"machines_per_stage": records("stage", ["Saw", "Mill"], "count", [3, 3])}, 10),
        (
            {"route": ["Saw", "Mill"], "jobs": {f"J{a}": {"Mill": 1, "Saw": a} for a in (5, 6, 7)}},
            19,
        ),
        (operations("unit", ["min", "min"]), 24),
        (BARE | {"description": "also used with blocking", "variant": "permutation"}, 24),
        (f"{MATRIX}SSD\nM1\n{SECOND}M0\n{FIRST}", 49),
        (f"{PAIRS}SSD\nM0\n{SECOND}M1\n{FIRST}", 49),
        (f"{BLOCKS}Machine 2:\n{SECOND}Machine 1:\n{FIRST}", 49),
    ],
)
def test_read(makespan, content, expected):
    assert makespan(content) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"jobs": JOBS, "due_dates": records("job", "CAB", "due")}, "job has 'C'"),
        ({"jobs": JOBS, "due_dates": records("part", "AAB", "due")}, "part has 'A'"),
        ({"jobs": records("id", "CAB", "due"), "processing": JOBS}, "entry 1 is for 'C'"),
        (BARE | {"release_dates": records("job", [3, 1, 2], "release")}, "entry 1 is for '3'"),
        (
            NAMED | {"machines_per_stage": records("stage", ["Mill", "Saw"], "count", [3, 1])},
            "entry 1",
        ),
        (operations("position", [2, 1]), "order of the route"),
        (BARE | {"route": [[2, 1]] * 3}, "order of the route"),
        (operations("order", [20, 10]), "order of the route"),
        (operations("unit", ["h", "min"]), "in one unit"),
        (BARE | {"time_unit": "min", "due_unit": "h", "due": [1, 2, 3]}, "in one unit"),
        (BARE | {"est": [0, 0, 50]}, "may change the plan"),
        (BARE | {"head": [0, 0, 50]}, "may change the plan"),
        (BARE | {"cleaning": 5}, "may change the plan"),
        (BARE | {"variant": "no-wait"}, "may change the plan"),
        (BARE | {"constraints": ["permutation", "blocking"]}, "may change the plan"),
        (f"{PAIRS}SSD\n{SECOND}{FIRST}", "which machine each block"),
        (f"{MATRIX}SSD\nM1\n{SECOND}M1\n{FIRST}", "which machine each block"),
    ],
)
def test_refused(makespan, content, message):
    with pytest.raises(InputError, match=message):
        makespan(content)

import json
from fractions import Fraction
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest

from pfsp_gpu import InputError, Shop, read
from pfsp_gpu.formats.shop_file import dump_shop

EXAMPLES = Path(__file__).parents[2] / "examples"
SCHEMA = json.loads((files("pfsp_gpu.formats") / "data/shop.schema.json").read_text("utf-8"))
FULL = """{"format": 1,
 "jobs": [{"name": "A", "release": 1, "due": 20, "weight": 2}, {}],
 "stages": [{"name": "dye", "machines": 2, "times": [4, 6.5], "speeds": [[1, null], [2, 0.5]],
             "blocking": true, "max_wait": 1.5,
             "first_setups": [[1, 1], [0, 2]], "setups": [[0, 3], [2, 0]]}, {"times": [1, 2]}],
 "setups_before_arrival": false, "deteriorating": false}"""


def test_every_key_reaches_the_shop(save):
    shop = read(save(FULL, "shop.json"))
    exact = shop.exact
    assert (shop.job_names, shop.stage_names, shop.machines) == (("A", "2"), ("dye", "M2"), (2, 1))
    assert (shop.times.tolist(), shop.setups_before_arrival) == ([[4, 1], [6.5, 2]], False)
    parts = exact.release, exact.due, exact.weight, exact.speeds[0], exact.first_setups[0]
    assert [part.fractions().tolist() for part in (*parts, exact.setups[0])] == [
        [1, 0],
        [20, None],
        [2, 1],
        [[1, None], [2, 0.5]],
        [[1, 1], [0, 2]],
        [[0, 3], [2, 0]],
    ]
    assert (shop.blocking, exact.max_wait.fractions().tolist()) == ((True, False), [1.5, None])


def test_a_plant_fits_the_schema_and_reaches_the_shop(save):
    plant = {
        "begins": "2027-01-11 08:00",
        "unit": "h",
        "fixed": ["B"],
        "changeovers": [{"machine": "M2", "from": "red", "time": 0.25}],
        "shifts": [{"days": "Mon-Fri", "from": "08:00", "to": "16:00"}],
        "downtime": [{"machine": "M1", "from": "2027-01-12", "to": "2027-01-12"}],
    }
    file = plant | {
        "jobs": [
            {"name": "A", "family": "red", "release": "2027-01-12", "carried": {"Code": "007"}},
            {"name": "B", "due": "2027-01-13 12:00"},
        ],
        "stages": [{"times": [1, 2]}, {"times": [3, 4], "free_from": "2027-01-11 10:00"}],
    }
    jsonschema.validate(file, SCHEMA)
    shop = read(save(json.dumps(file), "plant.json"))
    per_job = {"job_names": "AB", "families": ["red", None], "release": [8, 0], "due": [None, 20]}
    expected = Shop([[1, 3], [2, 4]], free_from=[0, 2], **per_job, **plant)
    assert (shop.fingerprint, shop.carried) == (expected.fingerprint, {"Code": ("007", "")})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Card"', '"card "', "the families 'card ' and 'Card' differ only"),
        ('"2027-03-05"', '"05/03/2027"', "due of job 1: .* is not a date. Write it as"),
    ],
)
def test_a_slip_in_a_plant_is_named(save, old, new, message):
    with pytest.raises(InputError, match=message):
        read(save((EXAMPLES / "bindery.json").read_text().replace(old, new, 1), "plant.json"))


def test_all_digits_are_kept(save):
    shop = read(save('{"stages": [{"times": [0.12345678901234567891]}]}'))
    assert shop.exact.times.fractions()[0, 0] == Fraction("0.12345678901234567891")


@pytest.mark.parametrize("source", [None, "ta001", *sorted(EXAMPLES.glob("dye_house.json"))])
def test_a_dump_fits_the_schema_and_reads_back(save, source):
    shop = read(source or save(FULL))
    jsonschema.validate(json.loads(dump_shop(shop)), SCHEMA)
    again = read(save(dump_shop(shop)))
    assert (again.fingerprint, again.job_names) == (shop.fingerprint, shop.job_names)


def test_a_whole_limit_on_waiting_is_dumped_as_a_whole_number():
    assert dump_shop(read("ta001", no_wait=True)).count('"max_wait": 0}') == 4


@pytest.mark.parametrize(
    ("old", "new", "message", "in_schema"),
    [
        ('"format": 1', '"format": 2', "format: .*2", True),
        ('"format"', '"formt"', "unknown key `formt`", True),
        ('"speeds"', '"speed"', r"stages\[0\]: .*unknown key `speed`", True),
        ('"due"', '"deadline"', r"jobs\[0\]: .*`deadline`", True),
        ('{"times": [1, 2]}', "{}", r"stages\[1\]: .*`times`", True),
        ("[1, 2]}", '[1, "2"]}', "times of stage 2, job 2", True),
        ("[1, 2]}", "[1, true]}", "times of stage 2, job 2", True),
        ("[1, 2]}", "[1, -2]}", "times of stage 2, job 2: -2.* is negative", True),
        ('"due": 20', '"due": [20]', "due of job 1", True),
        ('"machines": 2', '"machines": 0', "machines of stage 1", True),
        ("[2, 0.5]", "[0, 0.5]", "speeds of stage 1, machine 2, job 1", True),
        ('"blocking": true', '"blocking": 1', r"stages\[0\].blocking: expected `bool`", True),
        ('"max_wait": 1.5', '"max_wait": -1', "max_wait of stage 1: -1 is negative", True),
        ('"max_wait": 1.5', '"max_wait": "1h"', "max_wait of stage 1: '1h' is not a number", True),
        ('"max_wait": 1.5', '"max_wait": [1, 2]', "max_wait of stage 1: .* not a number", True),
        ("[1, 2]}", "[1, NaN]}", "times of stage 2, job 2", False),
        ("[1, 2]}", "[1]}", "times of stage 2", False),
        ("[2, 0.5]", "[2, null]", "speeds of stage 1: no machine can take", False),
        ("[[0, 3], [2, 0]]", "[[0, 3]]", "setups of stage 1: the shape", False),
        ('"due": 20', '"due": 20, "due": 5', "'due' is there 2 times", False),
        ('"deteriorating": false', '"deteriorating": true', "deteriorating: ", False),
        ("[1, 2]}", "[1, 2,]}", "line 5, column", False),
    ],
)
def test_faults_name_their_key(save, old, new, message, in_schema):
    text = FULL.replace(old, new)
    with pytest.raises(InputError, match=rf"shop\.json: .*{message}"):
        read(save(text, "shop.json"))
    if in_schema:
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(json.loads(text), SCHEMA)

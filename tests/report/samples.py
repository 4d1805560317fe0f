"""Shops and records for the tests of reports."""

import json
from datetime import date, datetime, time
from random import Random

from pfsp_gpu import Shop, evaluate

AWKWARD_NAMES = ["=1+1", "<b>", "[red]", "$x_{$", "<r>&</r>", "Öl \x1b[2J", '@a,"b"', "-7"]


def abc(**features):
    """C A B gives 19."""
    times = [[7, 1, 2], [1, 5, 3], [2, 8, 4]]
    return Shop(times, job_names="ABC", stage_names=["saw", "mill", "pack"], **features)


def bindery(**changes):
    """From Friday 15 January 2027, 08:00. The press works 08-16 and the binder 08-12 and 13-16.

    Listed, in open minutes (Monday begins at 480):

        press   A 0-180   B 180-240   changeover 240-270   C 270-510
        binder  A 180-360, with a pause from 240 to 300   B 360-480   C 510-600
    """
    hours = [("press", "08:00", "16:00"), (None, "08:00", "12:00"), (None, "13:00", "16:00")]
    features = {
        "name": "bindery",
        "job_names": "ABC",
        "stage_names": ["press", "binder"],
        "families": ["matt", "matt", "gloss"],
        "changeovers": [{"machine": "press", "time": 30}],
        "due": [datetime(2027, 1, 15, 13, 50), date(2027, 1, 15), date(2027, 1, 16)],
        "begins": "2027-01-15 08:00",
        "shifts": [{"machine": m, "days": "Mon-Fri", "from": a, "to": b} for m, a, b in hours],
        "carried": {"Article": ["007", "=1+1", ""]},
    }
    return Shop([[180, 120], [60, 120], [240, 90]], **features | changes)


def random_plant(seed):
    """Short shifts that differ by machine, with all else that bears on a timetable."""
    draw = Random(seed)
    jobs, stages = draw.randint(1, 6), [f"M{k + 1}" for k in range(draw.randint(1, 4))]
    own_hours = draw.random() < 0.8

    def minutes(count):
        return [draw.choice([0, 0, 20 / 3, 12.5, 30, 60, 60, 120]) for _ in range(count)]

    def shift(machine):
        hour = draw.choice([8, 9, 10, 23])
        hours = {"from": time(hour), "to": time((hour + draw.randint(1, 3)) % 24)}
        return {"machine": machine, "days": "Mon-Fri", **hours}

    return Shop(
        [minutes(len(stages)) for _ in range(jobs)],
        machines=[draw.choice([1, 1, 2]) for _ in stages],
        release=draw.choice([None, minutes(jobs)]),
        due=minutes(jobs),
        families=draw.choices("ab", k=jobs),
        changeovers=[{"machine": stage, "time": draw.choice([0, 30, 60])} for stage in stages],
        setups_before_arrival=draw.random() < 0.7,
        blocking=draw.random() < 0.3,
        max_wait=None if own_hours else draw.choice([None, 0, 30]),
        free_from=draw.choice([None, minutes(len(stages))]),
        begins="2027-01-15 08:30",
        shifts=list(map(shift, [None, *draw.choices(stages, k=3 * own_hours)])),
    )


def awkward():
    times = [[9, 9]] * len(AWKWARD_NAMES)
    return Shop(times, name="$a_{$ & <i>", job_names=AWKWARD_NAMES, stage_names=["=A1", "$^$"])


def past_floats():
    """The makespan is 10^402."""
    return Shop([[999, 999]] * 133, deteriorating=True)


def record(instance, values, best_known=100, method="auto", size=(20, 5), **fields):
    """What `run --json` prints, with a run for each value."""
    runs = [{"seed": seed, "value": value, "seconds": 2.0} for seed, value in enumerate(values)]
    return _TEMPLATE | {
        "instance": instance,
        "jobs": size[0],
        "machines": size[1],
        "value": min(values),
        "best_known": best_known,
        "method": method,
        "runs": runs,
        **fields,
    }


def save(path, records):
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return path


_TEMPLATE = evaluate(abc()).to_record()

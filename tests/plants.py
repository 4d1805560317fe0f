"""Random plants for Hypothesis, and a slow reference that goes through them minute by minute.

A plant is a dictionary of the arguments of `Shop`. The reference shares no code with the product.
"""

from datetime import datetime, timedelta
from fractions import Fraction
from functools import cache
from itertools import permutations
from random import Random

from hypothesis import strategies as st

MINUTE = timedelta(minutes=1)
MONDAY = datetime(2027, 1, 11)
DAYS = {"Mon-Fri": range(5), "Sat, Sun": (5, 6), "Fri-Tue": (4, 5, 6, 0, 1), "Mon-Sun": range(7)}
SHIFTS = [("06:00", "14:00"), ("22:00", "06:00"), ("12:30", "16:45"), ("08:00", "08:00")]
TIMES = [45, 200, 0, 90, 480, 15, 133]
MOMENTS = [MONDAY + 30 * k * MINUTE for k in range(-20, 200)]


def plants(**limits):
    """From seeds, since Hypothesis's own draws would seldom bring many features together."""
    return st.integers(0, 2**32).map(lambda seed: random_plant(Random(seed), **limits))


def random_plant(dice, most_jobs=6, least_free=0):
    jobs, stages = dice.randint(max(least_free, 1), most_jobs), dice.randint(1, 3)
    names, machines = [f"J{k}" for k in range(jobs)], [f"S{k}" for k in range(stages)]

    def each(count, cells):
        return dice.choices(cells, k=count)

    def maybe(value, chance=0.5):
        return value if dice.random() < chance else None

    def shift(machine):
        start, end = dice.choice(SHIFTS)
        return {"machine": machine, "days": dice.choice(list(DAYS)), "from": start, "to": end}

    def stop(machine):
        start, minutes = dice.choice(MOMENTS), dice.choice(TIMES) * 3 + 1
        return {"machine": machine, "from": start, "to": start + minutes * MINUTE}

    def changeovers():
        """Rules with equally many blanks take equally long, unless they cannot meet."""
        sides = [*(sorted({*families} - {None}) or names), None]
        times, rules = each(3, TIMES), {}
        for _ in range(dice.randint(1, 5)):
            key = dice.choice([None, *machines]), *each(2, sides)
            rules[key] = times[key.count(None) - 1] if None in key else dice.choice(TIMES)
        rules[None, dice.choice(names), None] = times[1]
        keys = ("machine", "from", "to", "time")
        return [dict(zip(keys, (*key, time), strict=True)) for key, time in rules.items()]

    same_hours, families = dice.random() < 0.4, each(jobs, ["red", "blue", None])
    owners, dates = [None] if same_hours else [*machines, None], MOMENTS + [None] * 100
    return {
        "times": [each(stages, TIMES) for _ in names],
        "job_names": names,
        "stage_names": machines,
        "machines": each(stages, dice.choice([[1], [1, 2, 3]])),
        "begins": dice.choice(MOMENTS[:120]),
        "shifts": maybe([shift(owner) for owner in [None, *each(2, owners)]], 0.8),
        "downtime": [stop(owner) for owner in each(dice.randint(0, 3), owners)],
        "release": maybe(each(jobs, dates)),
        "due": [dice.choice(MOMENTS), *each(jobs - 1, dates)],
        "weight": maybe(each(jobs, [1, 2, 3])),
        "families": families,
        "changeovers": maybe(changeovers(), 0.7),
        "setups_before_arrival": dice.random() < 0.7,
        "free_from": maybe(each(stages, dates)),
        "fixed": dice.sample(names, min(dice.choice([0, 0, 1, 2]), jobs - least_free)),
        "blocking": maybe(each(stages, [True, False])) or False,
        "max_wait": maybe(each(stages, [*TIMES, None]), same_hours * 0.7),
    }


class Clock:
    """The minutes in which the plant is open, from its beginning, and who works in each."""

    def __init__(self, plant):
        self.plant, self.minutes, self.working, self._next = plant, [], [], plant["begins"]
        self.at = cache(self.at)

    def works(self, machine, moment):
        def rows(key, owner):
            return [row for row in self.plant[key] if row["machine"] == owner]

        def covers(shift):
            now, today = moment.isoformat()[11:16], moment.weekday()
            days, start, end = DAYS[shift["days"]], shift["from"], shift["to"]
            if start < end:
                return today in days and start <= now < end
            return (today in days and now >= start) or ((today - 1) % 7 in days and now < end)

        stops = rows("downtime", machine) + rows("downtime", None)
        if any(stop["from"] <= moment < stop["to"] for stop in stops):
            return False
        if self.plant["shifts"] is None:
            return True
        return any(map(covers, rows("shifts", machine) or rows("shifts", None)))

    def at(self, moment):
        return [self.works(machine, moment) for machine in self.plant["stage_names"]]

    def is_on(self, stage, minute):
        while len(self.minutes) <= minute:
            if any(working := self.at(self._next)):
                self.minutes.append(self._next)
                self.working.append(working)
            self._next += MINUTE
        return self.working[minute][stage]

    def open_time(self, moment):
        first, last = sorted((moment, self.plant["begins"]))
        moments = (first + k * MINUTE for k in range((last - first) // MINUTE))
        count = sum(any(self.at(moment)) for moment in moments)
        return count if moment == last else -count

    def work(self, stage, minute, length):
        """The start of the first minute of work, and the end of the last."""
        used = []
        while len(used) < length:
            used += [minute] * self.is_on(stage, minute)
            minute += 1
        return used[0] if used else minute, minute


class Reference:
    def __init__(self, plant):
        self.plant, self.clock = plant, Clock(plant)
        jobs, stages = len(plant["times"]), len(plant["stage_names"])

        def floored(key, count):
            dates = plant[key] or [None] * count
            return [max(self.clock.open_time(date), 0) if date else 0 for date in dates]

        self.release, self.free_from = floored("release", jobs), floored("free_from", stages)
        self.due = [date and self.clock.open_time(date) for date in plant["due"]]
        self.weight = plant["weight"] or [1] * jobs
        self.blocking = [*(plant["blocking"] or [False] * stages)[:-1], False]
        self.max_wait = [*(plant["max_wait"] or [None] * stages)[:-1], None]
        self.fixed = tuple(map(plant["job_names"].index, plant["fixed"]))

    def orders(self):
        others = [job for job in range(len(self.due)) if job not in self.fixed]
        return [self.fixed + rest for rest in permutations(others)]

    def changeover(self, stage, before, after):
        plant, found = self.plant, []
        if before is None:
            return 0
        names, families = plant["job_names"], plant["families"]
        for rule in plant["changeovers"] or ():
            blanks = [rule[key] for key in ("machine", "from", "to")].count(None)
            kindred = families[before] is not None and families[before] == families[after]
            if (
                rule["machine"] in (None, plant["stage_names"][stage])
                and rule["from"] in (None, names[before], families[before])
                and rule["to"] in (None, names[after], families[after])
                and not (kindred and None in (rule["from"], rule["to"]))
            ):
                found.append((blanks, rule["time"]))
        return min(found)[1] if found else 0

    def timetable(self, order, by_arrival=False):
        """{(job, stage): [machine, entry, start, end]}. Tied stages keep one sequence."""
        rows, arrivals, queue, section = {}, list(self.release), list(order), []
        for stage, rule in enumerate(zip(self.blocking, self.max_wait, strict=True)):
            section.append(stage)
            if rule == (False, None):
                state = {}
                for job in queue:
                    arrivals[job] = self._pass(section, job, arrivals[job], state, rows)
                queue, section = (
                    sorted(queue, key=arrivals.__getitem__) if by_arrival else queue,
                    [],
                )
        return rows

    def _pass(self, section, job, moment, state, rows):
        for stage in section:
            options = []
            for machine in range(self.plant["machines"][stage]):
                free, last = state.get((stage, machine), (self.free_from[stage], None))
                times = self._operation(stage, job, free, moment, self.changeover(stage, last, job))
                options.append((times[-1], -free, machine, *times))
            rows[job, stage] = list(min(options)[2:])
            moment = rows[job, stage][-1]
        for stage in reversed(section):
            row, onward = rows[job, stage], rows.get((job, stage + 1))
            if self.max_wait[stage] is not None:
                put_off = max(onward[1] - self.max_wait[stage] - row[-1], 0)
                row[1:] = [time + put_off for time in row[1:]]
            state[stage, row[0]] = onward[1] if self.blocking[stage] else row[-1], job
        return moment

    def _operation(self, stage, job, free, arrival, setup):
        work, is_early = self.clock.work, self.plant["setups_before_arrival"]
        setup_start, ready = work(stage, free if is_early else max(free, arrival), setup)
        start, end = work(stage, max(ready, arrival), self.plant["times"][job][stage])
        return setup_start if setup and not is_early else start, start, end

    def measures(self, rows, objective):
        """The value, the makespan and the tardiness."""
        ends = [rows[job, len(self.blocking) - 1][-1] for job in range(len(self.due))]
        jobs = list(zip(ends, self.release, self.due, self.weight, strict=True))
        late = [(end - due, w) for end, _, due, w in jobs if due is not None and end > due]
        values = {
            "makespan": max(ends),
            "flowtime": sum(w * (end - release) for end, release, _, w in jobs),
            "tardiness": sum(by * w for by, w in late),
            "tardy-jobs": sum(w for _, w in late),
        }
        values["mix:0.3"] = Fraction(3 * max(ends) + 7 * values["tardy-jobs"], 10)
        return values[objective], values["makespan"], values["tardiness"]

    def best_timetable(self, order, objective):
        ways = (self.timetable(order, by_arrival) for by_arrival in (False, True))
        if max(self.plant["machines"]) == 1:
            return next(ways)
        return min(ways, key=lambda rows: self.measures(rows, objective))

    def score(self, order, objective):
        return self.measures(self.best_timetable(order, objective), objective)

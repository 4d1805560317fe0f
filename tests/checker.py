"""An independent judge of timetables. It shares no code with the evaluator."""

import math
from fractions import Fraction
from itertools import chain, groupby, pairwise, permutations


class Facts:
    """A shop's numbers as plain lists of fractions, with every default filled in."""

    def __init__(self, shop):
        exact, jobs = shop.exact, shop.jobs

        def table(numbers, default):
            return default if numbers is None else numbers.fractions().tolist()

        def per_stage(tables, rows, default):
            return [table(t, [[default] * jobs] * n) for t, n in zip(tables, rows, strict=True)]

        self.shop = shop
        self.times = table(exact.times, None)
        self.release = table(exact.release, [0] * jobs)
        self.due = table(exact.due, [None] * jobs)
        self.weight = table(exact.weight, [1] * jobs)
        self.speeds = per_stage(exact.speeds, shop.machines, 1)
        self.first_setups = per_stage(exact.first_setups, shop.machines, 0)
        self.setups = per_stage(exact.setups, [jobs] * shop.stages, 0)
        self.max_wait = table(exact.max_wait, [None] * shop.stages)
        self.first_arrivals = tuple([1] * jobs if shop.deteriorating else self.release)

    def sections(self):
        """The stages, cut wherever a job can wait as long as it likes, and off its machine."""
        rules = zip(self.shop.blocking, self.max_wait, strict=True)
        cuts = [after for after, rule in enumerate(rules, 1) if rule == (False, None)]
        return [range(*pair) for pair in pairwise([0, *cuts])]

    def setup(self, stage, machine, previous, job):
        if previous is None:
            return self.first_setups[stage][machine][job]
        return self.setups[stage][previous][job]

    def earliest(self, section, arrivals, queues):
        """The least (setup start, start, end) of each (job, stage) that breaks no rule, if any.

        `queues` has the jobs of each (stage, machine) in sequence. Each start is raised to what
        the rules demand, over and over, until none of them moves.
        """
        shop, ahead, setups, times = self.shop, {}, {}, {}
        for (stage, machine), queue in queues.items():
            for previous, job in pairwise([None, *queue]):
                ahead[job, stage] = previous
                setups[job, stage] = self.setup(stage, machine, previous, job)
                times[job, stage] = self.times[job][stage] / self.speeds[stage][machine][job]
        starts = dict.fromkeys(ahead, 0)

        def end(*op):
            return starts[op] + times[op] * (starts[op] if shop.deteriorating else 1)

        def lead(*op):  # how long before its start the job must be at the machine
            return 0 if shop.setups_before_arrival else setups[op]

        def moves_on(job, stage):
            return starts[job, stage + 1] - lead(job, stage + 1)

        def demands(job, stage):
            yield (arrivals[job] if stage == section[0] else end(job, stage - 1)) + lead(job, stage)
            previous, leaves = ahead[job, stage], moves_on if shop.blocking[stage] else end
            yield (0 if previous is None else leaves(previous, stage)) + setups[job, stage]
            if self.max_wait[stage] is not None:
                yield moves_on(job, stage) - self.max_wait[stage] - times[job, stage]

        jobs, there_and_back = dict.fromkeys(job for job, _ in ahead), [*section, *section[-2::-1]]
        for _ in range(len(starts) + 1):  # if they still move after that, they always will
            before = dict(starts)
            for job in jobs:
                for stage in there_and_back:
                    starts[job, stage] = max(demands(job, stage))
            if starts == before or len(section) == 1:
                return {op: (start - setups[op], start, end(*op)) for op, start in starts.items()}
        return None

    def value(self, objective, ends):
        """What the objective of this name gives, for each job's end."""
        jobs = list(zip(ends, self.release, self.due, self.weight, strict=True))
        late = [(w, end - due) for end, _, due, w in jobs if due is not None and end > due]
        if objective == "flowtime":
            return sum(weight * (end - release) for end, release, _, weight in jobs)
        if objective == "tardiness":
            return sum(weight * lateness for weight, lateness in late)
        share = Fraction({"makespan": 1, "tardy-jobs": 0}.get(objective, objective[4:]))
        return share * max(ends) + (1 - share) * sum(weight for weight, _ in late)


def check_result(result):
    check_timetable(result.shop, result.schedule, result.objective, result.value)
    assert _close(max(row.end for row in result.schedule), result.makespan)
    assert result.exact_bound <= result.exact.value


def check_timetable(shop, rows, objective, value):
    """Fail unless the rows can be carried out, waste no time, and give `value`."""
    facts = Facts(shop)
    placed = {
        (shop.job_names.index(row.job), shop.stage_names.index(row.stage)): row for row in rows
    }
    assert len(rows) == len(placed) == shop.jobs * shop.stages, "every operation, once"
    for (job, stage), row in placed.items():
        assert 1 <= row.machine <= shop.machines[stage], "no such machine"
        assert facts.speeds[stage][row.machine - 1][job], "the machine cannot take the job"
    arrivals = facts.first_arrivals
    for section in facts.sections():
        slots = _carry_out(facts, section, arrivals, placed)
        assert slots, f"a rule is broken, or time is wasted, from stage {section[0] + 1}"
        arrivals = [slots[job, section[-1]][-1] for job in range(shop.jobs)]
    assert _close(facts.value(objective, arrivals), value), "the value"


def _carry_out(facts, section, arrivals, placed):
    """Exact times, if some sequence on each machine gives just these rows, and None if not.

    Operations that take no time can be listed in any sequence, so this has to search.
    """

    def machine(op):
        return op[1], placed[op].machine - 1

    def moment(op):
        return *machine(op), placed[op].setup_start, placed[op].end

    in_time = sorted((op for op in placed if op[1] in section), key=moment)
    for ops in _sequences([list(group) for _, group in groupby(in_time, moment)]):
        queues = {key: [job for job, _ in queue] for key, queue in groupby(ops, machine)}
        slots = facts.earliest(section, arrivals, queues)
        if slots and all(all(map(_close, placed[op][3:], slots[op])) for op in slots):
            return slots
    return None


def _sequences(groups):
    """The groups one after another, each in every sequence."""
    for at, group in enumerate(groups):
        if len(group) > 1:
            for shuffled in permutations(group):
                for rest in _sequences(groups[at + 1 :]):
                    yield [*chain(*groups[:at]), *shuffled, *rest]
            return
    yield list(chain(*groups))


def _close(a, b):
    a, b = Fraction(a), Fraction(b)
    return a == b or (b != 0 and math.isclose(a / b, 1, rel_tol=1e-14))

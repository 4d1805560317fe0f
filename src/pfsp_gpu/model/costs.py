"""What the ends of the jobs cost, under each objective."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from pfsp_gpu.model.exact import Exact
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop


class Score(NamedTuple):
    """Scores compare as tuples, so the later measures break the ties of the earlier."""

    value: Fraction
    makespan: Fraction
    tardiness: Fraction = Fraction(0)


class Ends(NamedTuple):
    """Pairs of a job and its end. They can be huge, so they are read once and none is kept."""

    ticks: Iterable[tuple[int, int]]
    per_unit: int


def score_ends(shop: Shop, objective: Objective, ends: Ends) -> Score:
    exact, per_unit = shop.exact, ends.per_unit
    weights, weight_unit = _listed(exact.weight, [1] * shop.jobs)
    dates, date_unit = _listed(exact.due, [0] * shop.jobs)
    dateless = exact.due.missing.tolist() if exact.due else [True] * shop.jobs
    counts_flow = objective.kind == "flowtime"
    releases, release_unit = _listed(exact.release, [0] * shop.jobs)
    last = late_jobs = lateness = flow = 0
    for job, end in ends.ticks:
        last = max(last, end)
        if counts_flow:
            flow += weights[job] * (end * release_unit - releases[job] * per_unit)
        if not dateless[job] and (late := end * date_unit - dates[job] * per_unit) > 0:
            late_jobs += weights[job]
            lateness += weights[job] * late
    makespan = value = Fraction(last, per_unit)
    tardiness = Fraction(lateness, per_unit * date_unit * weight_unit)
    if counts_flow:
        value = Fraction(flow, per_unit * release_unit * weight_unit)
    elif objective.kind == "tardiness":
        value = tardiness
    elif not objective.is_makespan:
        share = objective.share if objective.kind == "mix" else 0
        value = share * makespan + (1 - share) * Fraction(late_jobs, weight_unit)
    return Score(value, makespan, tardiness)


def _listed(table: Exact | None, default: list[int]) -> tuple[list[int], int]:
    return (table.ticks.tolist(), table.per_unit) if table else (default, 1)

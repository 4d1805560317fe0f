"""Values that no schedule can beat, whether or not the decoder could have built it."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.costs import Ends, score_ends
from pfsp_gpu.model.deteriorating import log_times
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.relaxation import Relaxation, in_lockstep, relax, with_stops
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.model.ticks import ticks_of

BUSIEST_STAGES = 3  # the sums are bounded on these, the first stage and the last


def lower_bound(shop: Shop, objective: Objective) -> Fraction:
    if objective.is_makespan:
        return _makespan(shop)
    if objective.kind == "mix":
        tardy_jobs = lower_bound(shop, Objective("tardy-jobs"))
        return objective.share * _makespan(shop) + (1 - objective.share) * tardy_jobs
    if shop.deteriorating:
        per_unit = shop.exact.times.per_unit**shop.stages
        alone = Ends(enumerate(map(math.prod, _factors(shop))), per_unit)
        return max(score_ends(shop, objective, alone).value, _last_job(shop, objective))
    return _sum_over_jobs(shop, objective)


def _makespan(shop: Shop) -> Fraction:
    if shop.deteriorating:
        return _deteriorating_makespan(shop)
    if shop.is_plain:
        times = shop.exact.times
        longest_job = times.ticks.sum(axis=1).max()
        return Fraction(int(max(_machine_spans(times.ticks).max(), longest_job)), times.per_unit)
    ticks = ticks_of(shop)
    stages, alone = relax(ticks)
    spans = (*(stage.makespan() for stage in stages), *in_lockstep(ticks, stages))
    return Fraction(max(int(alone.max()), *spans, *with_stops(ticks, stages)), ticks.per_unit)


def _machine_spans(times: NDArray[Any]) -> NDArray[Any]:
    """Taillard's bound for each machine: its load, with the least lead in and out."""
    through = np.cumsum(times, axis=1)
    before, after = through - times, through[:, -1:] - through
    spans: NDArray[Any] = before.min(axis=0) + times.sum(axis=0) + after.min(axis=0)
    return spans


def _factors(shop: Shop) -> NDArray[Any]:
    factors: NDArray[Any] = shop.exact.times.ticks.astype(object) + shop.exact.times.per_unit
    return factors


def _deteriorating_makespan(shop: Shop) -> Fraction:
    """Taillard's bound as a product. Logarithms only choose the machine and the job."""
    logs, factors, per_unit = log_times(shop), _factors(shop), shop.exact.times.per_unit
    machine = int(_machine_spans(logs).argmax())
    lead_in, lead_out = (
        min(map(math.prod, part)) for part in (factors[:, :machine], factors[:, machine + 1 :])
    )
    span = lead_in * math.prod(factors[:, machine]) * lead_out
    longest_job = math.prod(factors[logs.sum(axis=1).argmax()]) * per_unit ** (shop.jobs - 1)
    return Fraction(max(span, longest_job), per_unit ** (shop.jobs + shop.stages - 1))


def _last_job(shop: Shop, objective: Objective) -> Fraction:
    """Some job ends at the makespan: at best the lightest one, with the latest due date."""
    weight, due, late = shop.exact.weight, shop.exact.due, _makespan(shop)
    if objective.kind != "flowtime":
        if due is None or due.missing.any():
            return Fraction(0)
        late = max(late - Fraction(int(due.ticks.max()), due.per_unit), Fraction(0))
    lightest = Fraction(int(weight.ticks.min()), weight.per_unit) if weight else Fraction(1)
    return lightest * (late > 0 if objective.kind == "tardy-jobs" else late)


def _sum_over_jobs(shop: Shop, objective: Objective) -> Fraction:
    """The cost of every job alone in the shop, or more where they compete for one stage."""
    exact, ticks = shop.exact, ticks_of(shop)
    stages, alone = relax(ticks)
    bound = score_ends(shop, objective, Ends(enumerate(alone.tolist()), ticks.per_unit)).value
    weights = exact.weight.ticks.astype(object) if exact.weight else np.ones(shop.jobs, object)
    weight_unit = exact.weight.per_unit if exact.weight else 1
    counted, dates = weights > 0, ticks.release.astype(object)
    if objective.kind != "flowtime" and exact.due:
        due = exact.due.ticks.astype(object) * ticks.per_unit
        dates = -(-due // exact.due.per_unit)  # rounding up to a whole tick only lowers a bound
        counted &= ~exact.due.missing
        if objective.kind == "tardy-jobs":  # `bound` holds those that are late even alone
            counted &= alone <= due // exact.due.per_unit
    if not counted.any():
        return bound
    weights, dates = weights[counted], dates[counted]
    contested = [stage.only(counted) for stage in _telling(stages)]
    if objective.kind == "tardy-jobs":
        late = max(stage.late_jobs(dates) for stage in contested)
        return bound + Fraction(sum(sorted(weights)[:late]), weight_unit)
    ranked = np.max([np.sort(alone[counted]), *(s.ranked_ends() for s in contested)], axis=0)
    by_rank = weights.min() * np.maximum(ranked - np.sort(dates), 0).sum()
    by_weight = max(stage.weighted_ends(weights) for stage in contested) - weights @ dates
    return max(bound, Fraction(max(by_rank, by_weight), ticks.per_unit * weight_unit))


def _telling(stages: list[Relaxation]) -> list[Relaxation]:
    by_load = sorted(range(len(stages)), key=lambda k: stages[k].work.sum() // stages[k].machines)
    return [stages[k] for k in {0, len(stages) - 1, *by_load[-BUSIEST_STAGES:]}]

"""On a line, the fixed jobs are only a starting state for the others."""

from fractions import Fraction

from pfsp_gpu.model.costs import Ends, score_ends
from pfsp_gpu.model.decoder import Decoding, StagePlan, decode, started
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.model.ticks import TickShop, ticks_of


def fixed_plans(ticks: TickShop) -> list[StagePlan]:
    """They hold for the fixed jobs alone, whatever comes after."""
    return list(decode(ticks, ticks.fixed, Decoding(fifo=False, mirrored=False)))


def free_after_fixed(ticks: TickShop) -> list[int]:
    """When each machine can turn to the other jobs."""
    if not ticks.fixed:
        return [stage.free_from for stage in ticks.stages]
    last, frees, entry = ticks.fixed[-1], [], 0
    for stage, plan in zip(ticks.stages[::-1], fixed_plans(ticks)[::-1], strict=True):
        end, stay = plan.ends.item(last), stage.durations.item(0, last)
        frees.append(entry if stage.blocking else end)
        stay += 0 if ticks.setups_before_arrival else plan.setups.item(last)
        entry = started(stage.hours, end, stay)
    return frees[::-1]


def cost_of_fixed(shop: Shop, objective: Objective) -> Fraction:
    """What they add to the value of every order."""
    if not shop.fixed or objective.is_makespan:
        return Fraction(0)
    ticks = ticks_of(shop)
    ends = fixed_plans(ticks)[-1].ends
    own = Ends(((job, ends.item(job)) for job in shop.fixed), ticks.per_unit)
    value, makespan, _ = score_ends(shop, objective, own)
    return value - objective.share * makespan if objective.kind == "mix" else value

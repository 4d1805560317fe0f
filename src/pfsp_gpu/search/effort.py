"""About how long one order takes to judge, in seconds on a typical core.

Neither the exact evaluator nor a kernel can stop halfway, so a run has to know this beforehand.
"""

from pfsp_gpu.model.decoder import decodings
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.model.ticks import Stage, ticks_of
from pfsp_gpu.search.flat_shop import MACHINES, FlatShop


def exact_seconds(shop: Shop, objective: Objective) -> float:
    if shop.deteriorating:  # each job lengthens the numbers by so many bits
        bits = shop.exact.times.per_unit.bit_length()
        one_end = 3e-11 * shop.jobs * (shop.jobs + shop.stages) * bits * (1 + bits / 30)
        return one_end * (1 if objective.is_makespan and not shop.exact.due else 13)
    if shop.is_plain:
        return 0.0
    ticks = ticks_of(shop)
    per_job = sum(map(_microseconds, ticks.sections())) * (
        2 if ticks.release.dtype == object else 1
    )
    return 1e-6 * per_job * shop.jobs * len(decodings(shop, objective))


def kernel_seconds(shop: FlatShop) -> float:
    """For a vector of orders, from scratch. A line takes too little to count."""
    machines = 0 if shop.is_line else int(shop.stages[:, MACHINES].sum())
    return 6e-9 * (shop.job_count + shop.fixed_count) * machines * len(shop.decodings)


def _microseconds(section: tuple[Stage, ...]) -> float:
    """For a job, by the way that `decode` takes."""
    stages, machines = len(section), sum(len(stage.durations) for stage in section)
    if any(stage.hours for stage in section):
        return 0.5 * stages + 1.8 * machines
    if machines == stages:
        return 0.33 * stages if stages > 1 else 0.03
    if stages == 1 and section[0].interchangeable:
        return 0.3 + 0.0006 * machines
    return 0.5 * stages + 0.2 * machines

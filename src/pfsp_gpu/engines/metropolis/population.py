"""Population annealing for any shop and objective, at temperatures that the run finds itself.

What is planned is the share of moves that climb. After each round the temperature is steered
towards that share, so the objective's unit and ruggedness need not be known.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pfsp_gpu.engines.metropolis.control import Annealer
from pfsp_gpu.engines.metropolis.cooling import Schedule, constant
from pfsp_gpu.engines.metropolis.task import GROUP, Kind, Move, Pairs, Rules
from pfsp_gpu.search.flat_shop import WEIGHT, FlatShop
from pfsp_gpu.search.run import Run

CHAINS_UNDER_STEPS = 2 * GROUP
MOST_GROUPED_OPERATIONS = 100_000  # past this, a group's heads and tails crowd out the caches
ROUNDS = 100
LEAST_ROUNDS = 20  # shorter ones are joined until they hold a whole sweep, or there are so few
REPLACED = 1 / 8  # after a round, this share of the chains gives way to the best ones

NEAR = Move(Kind.SHIFT, reach=15), Move(Kind.INTERCHANGE, reach=15)
FAR = Move(Kind.SHIFT), Move(Kind.INTERCHANGE)  # a job that is given up belongs at the very end
BLOCKS = Move(Kind.SHIFT, reach=15, block=6), Move(Kind.SHIFT, reach=30, block=10)


class Regime(NamedTuple):
    moves: tuple[Move, ...]
    first_climbs: float  # the share of moves that climb, at the start and at the end
    last_climbs: float
    ample_sweeps: float = 1000  # with fewer, a run cannot win back what heat loses

    def climbs(self, done: float, sweeps: float) -> float:
        """The share to aim at, when this much of a run of so many sweeps is done."""
        share = self.first_climbs * math.pow(self.last_climbs / self.first_climbs, done)
        return share * math.sqrt(min(1, sweeps / self.ample_sweeps))


class TieManner(NamedTuple):
    """How far chains may stray from the best value, while the makespan breaks its ties."""

    steepness: float  # the price of lateness against the makespan
    guide: float  # as in `FlatShop.with_guide`
    heat: float  # the highest temperature, in typical times
    warmth: float


# A short order soon finds its way back, and must stray to change which jobs are late.
LOOSE, TIGHT, MOST_LOOSE_JOBS = TieManner(1, 0.6, 10, 1), TieManner(2, 3, 1, 0.35), 25
STEEP_SPAN = 10  # while its own ties are broken, the makespan costs so many delays of all jobs


def anneal_population(
    run: Run, shop: FlatShop, starts: Sequence[ArrayLike], share: float = 1, warmth: float = 1
) -> NDArray[np.int32] | None:
    """For this share of the budget that is left, with `warmth` times the usual share of climbs.

    Gives the chains' best order, unless the run is over.
    """
    return _anneal(run, _guided(shop), _regime(shop), _typical_rise(shop), starts, share, warmth)


def anneal_ties(run: Run, shop: FlatShop, share: float) -> None:
    """From the run's best order, toward those that are as good and better by the other measure.

    The chains may give up a little of the first measure on their way, at a steep price.
    """
    tied, time, jobs = shop.with_ties_broken(), shop.typical_time, shop.job_count
    manner = LOOSE if jobs <= MOST_LOOSE_JOBS else TIGHT
    if shop.span_price:
        weight = float(shop.jobs[WEIGHT].mean())
        tied = replace(tied, span_price=STEEP_SPAN * weight * jobs)
        hottest = time * weight * math.sqrt(jobs)
    else:
        first = shop.with_guide(manner.guide, math.ceil(12 * time)) if shop.late_price else shop
        steep = manner.steepness * time * math.sqrt(jobs) / (_typical_rise(shop) or 1)
        late, delay = first.late_price * steep, first.delay_price * steep
        tied = replace(tied, cap=first.cap, late_price=late, delay_price=delay)
        hottest = manner.heat * time
    _anneal(run, tied, _regime(tied), hottest, [run.order], share, manner.warmth)


def _anneal(
    run: Run,
    shop: FlatShop,
    regime: Regime,
    hottest: float,
    starts: Sequence[ArrayLike],
    share: float,
    warmth: float,
) -> NDArray[np.int32] | None:
    jobs = shop.job_count
    rules = Rules(
        moves=regime.moves,
        pairs=Pairs.SWEEP,
        grouped=jobs * len(shop.stages) <= MOST_GROUPED_OPERATIONS,
        relative=shop.growth is not None,
    )
    annealer = Annealer(
        run,
        shop,
        rules,
        lambda count: np.resize(np.array(starts, np.int32), (count, jobs)),
        chains_under_steps=CHAINS_UNDER_STEPS,
    )
    first_step = steps_before = run.steps_done
    temperature, climbs_before = hottest * warmth / 100, 0
    for done in (count / ROUNDS for count in range(1, ROUNDS + 1)):
        if not annealer.advance(Schedule(constant(temperature)), done * share):
            return None
        steps, all_steps = run.steps_done - steps_before, (run.steps_done - first_step) / done
        if steps <= min(jobs, all_steps / LEAST_ROUNDS):
            continue
        standing = annealer.chains.standing()
        climbs = int(standing.climbs.sum()) - climbs_before
        planned = warmth * regime.climbs(done, all_steps / jobs) * steps * run.chains
        temperature *= min(max(math.pow((planned + 1) / (climbs + 1), 0.3), 0.5), 2)
        temperature = min(temperature, hottest / 3**done)  # on a plateau, no heat brings climbs
        steps_before, climbs_before = run.steps_done, climbs_before + climbs
        ranked, replaced = np.argsort(standing.energy, kind="stable"), int(run.chains * REPLACED)
        annealer.chains.copy(ranked[:replaced], ranked[::-1][:replaced])
    annealer.harvest()
    if run.steps_done == first_step:
        return None
    return annealer.chains.best_order(int(annealer.chains.standing().best.argmin()))


def step_cost(shop: FlatShop) -> float:
    """On a line, for all the chains that a budget of steps gets, in seconds on a typical core."""
    by_job = shop.late_price or shop.delay_price
    slowness = 1 + bool(shop.setups.size) + bool(len(shop.ties))
    return 2e-9 * slowness * (shop.job_count + 20 if by_job else 40) * (len(shop.stages) + 3)


def _regime(shop: FlatShop) -> Regime:
    # A block keeps the cheap changeovers within it.
    changeovers = shop.is_line and shop.setups.size > 0
    near = BLOCKS if changeovers else NEAR
    if shop.late_price:
        return Regime(near + FAR, 0.1, 0.01) if shop.span_price else Regime(near + FAR, 0.05, 0.004)
    if shop.has_deadlines and shop.is_line and not changeovers:
        return Regime(2 * NEAR + FAR, 0.15, 0.022)
    if shop.delay_price:
        return Regime(NEAR + BLOCKS, 0.06, 0.006) if changeovers else Regime(NEAR, 0.12, 0.025)
    if changeovers:
        jobs = min(shop.job_count, 50)  # in a short order, more of the moves are harmless
        return Regime(near, 0.4 / jobs, 0.03 / jobs, 2 * jobs**2)
    return Regime(near, 0.1, 0.01)


def _guided(shop: FlatShop) -> FlatShop:
    """Beside a makespan the guide must be weak, or it would shift the balance between the two."""
    if not shop.late_price or shop.growth is not None:
        return shop
    share, times = (1, 8) if shop.span_price else (3, 12)
    return shop.with_guide(share, math.ceil(times * shop.typical_time))


def _typical_rise(shop: FlatShop) -> float:
    """What it costs to hold up all jobs by one operation, and to make one of them late."""
    time, weight = shop.typical_time, float(shop.jobs[WEIGHT].mean())
    if shop.growth is not None:  # as a share of the energy
        return time * math.log(shop.growth.fine[1])
    delay = shop.delay_price * weight * shop.job_count
    return time * (shop.span_price + delay) + shop.late_price * weight

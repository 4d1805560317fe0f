"""`--method auto`, the default. The numbered steps are those of docs/method.md."""

from pfsp_gpu.engines.beam import Forward
from pfsp_gpu.engines.heat_bath import Cooling
from pfsp_gpu.engines.proof import is_small, try_every_order
from pfsp_gpu.engines.tour import has_clusters, is_tour, shorten_tour
from pfsp_gpu.methods import openings
from pfsp_gpu.methods.anneal import MELTING, by_metropolis
from pfsp_gpu.methods.method import Method, is_plain_makespan
from pfsp_gpu.methods.relay import Relay
from pfsp_gpu.methods.team import Team
from pfsp_gpu.methods.tie_break import breaking_ties
from pfsp_gpu.search.flat_shop import FlatShop
from pfsp_gpu.search.run import Run

BOILING = Cooling(hot=1 / 8, cold=1 / 36)  # few jobs can afford to wander further
SIMMERING = Cooling(hot=1 / 14, cold=1 / 18, rounds=2)  # resampling would herd them into one trap
BRIEF_MELT = MELTING._replace(rounds=20)
POLISHING = Cooling(hot=1 / 24, cold=1 / 72, rounds=10)
FEW_JOBS, FEW_OPERATIONS = 32, 640
HOT, WARM, COOL = 0.8, 0.4, 0.12  # against an anneal that forgets its start
CLEAR_GAIN = 0.004  # as a share of the value


def search(run: Run) -> None:
    """Beams and proofs get shares of the whole budget, and an anneal a share of what is left."""
    if openings.listed_order_will_do(run):
        return
    if is_plain_makespan(run.shop, run.objective):
        _on_a_plain_shop(run)
    elif shop := openings.offer_rules(run):  # 1. See docs/lines.md.
        _on_another_shop(run, shop)


def _on_another_shop(run: Run, shop: FlatShop) -> None:
    if is_small(shop):
        try_every_order(run, shop)
    elif is_tour(shop):
        if has_clusters(shop) and Forward.suits(shop):
            Relay(run, shop).search(0.5)
        shorten_tour(run, shop)
    elif Forward.suits(shop) and not run.shop.deteriorating:
        _on_a_line(Relay(run, shop), shop)
    else:
        by_metropolis(run, shop)


def _on_a_line(relay: Relay, shop: FlatShop) -> None:
    is_short = shop.has_deadlines and shop.durations.size <= FEW_OPERATIONS
    if is_short or shop.job_count <= FEW_JOBS:  # Chains have time to roam, and leave beams' traps.
        for beams, share, warmth in (0.2, 0.5, 1), (0.1, 0.7, WARM), (0.04, 1, COOL):
            relay.search(beams)
            relay.anneal(share, warmth)
        return
    if shop.stops:  # Beams cannot see them, and only give the chains a start.
        relay.search(0.15)
        relay.anneal(1, WARM if shop.span_price else HOT)
        return
    relay.search(0.3)
    if relay.anneal(0.08, WARM) > CLEAR_GAIN:  # Annealing leads.
        relay.anneal(0.75, WARM)
        relay.search(0.08)
        relay.anneal(1, COOL)
    else:  # Beams lead.
        relay.search(0.58)
        relay.anneal(1, COOL)


def _on_a_plain_shop(run: Run) -> None:
    if openings.every_order_will_do(run):
        return
    team = Team(run)
    if not team.has_time_to_anneal(0.05):  # 2. Annealing would hardly get going.
        team.search(1)
    elif run.jobs <= FEW_JOBS:  # 3. Chains that roam for long all but always find the optimum.
        team.search(0.15)
        if team.may_prove:
            team.anneal(BOILING, 0.2)  # a proof is far shorter from the optimum
        team.prove(0.5)
        team.anneal(SIMMERING, 0.6)
        team.anneal(BOILING, 1)
    else:  # 4. Beams open, and a short melt of their orders shows whether annealing matches them.
        team.search(0.2)
        trial = team.try_annealing(BRIEF_MELT, 0.05)  # its leads are in typical times
        if trial.best_lead > 0.2:  # 4a. Annealing leads.
            team.search(0.03)
            team.anneal(MELTING, 0.9)
            team.search(0.04)
            team.anneal(POLISHING, 1)
        elif trial.mean_lead > -0.04:  # 4b. Level: an optimum wants a proof, a trap fresh melts.
            for beams, melt in (0.1, 0.3), (0.05, 0.5), (0.05, 1):
                team.search(beams)
                team.anneal(MELTING, melt)
        else:  # 4c. Beams lead.
            team.search(0.7)
            team.anneal(POLISHING, 1)


METHOD = Method(
    name="auto",
    summary="The best that this solver can do: beams, annealing and proofs, fitted to the shop",
    source="This project",
    search=breaking_ties(search),
    gpu=True,
    anneals=True,
)

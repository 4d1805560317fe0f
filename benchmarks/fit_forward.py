"""Fit the forward beams' first guide on generated shops, and print engines/beam/forward/guides.csv.

It starts from the present table. Each round tries random changes of the guide, in opposite pairs,
on a new problem of a random kind and shape, and moves the table toward those that did better.
"""

import argparse

import numpy as np
from fitting import descend, finished, options, print_table

from pfsp_gpu import Shop
from pfsp_gpu.engines.beam import Forward
from pfsp_gpu.engines.beam.forward.guides import STEPS, aspects, first_guide, fitted, weights
from pfsp_gpu.engines.beam.forward.pairs import learns_pairs
from pfsp_gpu.engines.beam.forward.task import CURVE, Profile, Trait
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.search.flat_shop import DUE, FlatShop
from pfsp_gpu.search.flatten import flatten

JOBS, MACHINES = (40, 60, 100, 100, 150, 200, 350), (2, 5, 5, 10, 10, 10, 20, 20, 20, 40, 40)
TIMES = {"uniform": 16, "long-tailed": 2, "job-correlated": 1, "machine-correlated": 1}
# An objective, and what the shop has. Each stands with how often it is drawn.
PROBLEMS = {
    "flowtime": 16, "tardiness": 22, "makespan setups": 20, "makespan blocking": 16,
    "tardy-jobs": 4, "tardy-jobs weights": 3, "flowtime weights": 2, "tardiness weights": 6,
    "flowtime releases": 2, "tardiness weights releases": 2, "makespan releases": 1,
    "makespan families": 2, "tardiness families": 1, "flowtime setups": 2, "tardiness setups": 1,
    "flowtime blocking": 2, "tardiness blocking": 1, "flowtime no-wait": 2, "makespan waits": 3,
}  # fmt: skip
PAIRS = 8
BEAM_COST = 0.002


def one_of(random: np.random.Generator, counts: dict[str, int]) -> str:
    return str(random.choice(np.repeat(list(counts), list(counts.values()))))


def problem(seed: int, aspect: str) -> FlatShop:
    """Due dates are drawn as Potts and Van Wassenhove do."""
    random = np.random.default_rng(seed)
    objective, *features = one_of(random, PROBLEMS).split()
    jobs, machines = int(random.choice(JOBS)), int(random.choice(MACHINES))
    if "setups" in features or "families" in features:
        jobs, machines = min(jobs, 200), min(machines, 20)
    times = generate(jobs, machines, one_of(random, TIMES), seed).times
    span = times.mean() * (jobs + machines) * (1 + 0.4 * bool({"setups", "blocking"} & {*features}))
    tightness, breadth = random.uniform(0.15, 0.65), random.uniform(0.15, 1)
    due = span * np.maximum(1 - tightness + breadth * (random.random(jobs) - 0.5), 0)
    keywords = {"due": due.astype(int), "blocking": "blocking" in features}
    if "weights" in features:
        keywords["weight"] = random.integers(1, 10, jobs)
    if "releases" in features:
        keywords["release"] = (due * random.random(jobs) ** random.uniform(0.2, 1)).astype(int)
    longest = int(np.exp(random.uniform(np.log(8), np.log(170))))
    if "setups" in features:
        keywords["setups"] = random.integers(1, longest, (machines, jobs, jobs))
    if "families" in features:
        family = random.integers(0, 12, jobs)
        between = random.integers(1, 2 * longest, (machines, 12, 12)) * ~np.eye(12, dtype=bool)
        keywords["setups"] = between[:, family[:, None], family]
    if "no-wait" in features or "waits" in features:
        keywords["max_wait"] = random.integers(0, longest, machines) * ("waits" in features)
    shop = flatten(Shop(times, **keywords), Objective(objective))
    return shop if aspects(shop)[aspect] else problem(int(random.integers(2**40)), aspect)


def gradient(shop: FlatShop, guide: np.ndarray, seed: int) -> np.ndarray:
    """How a problem's value grows with the guide."""
    kind, order = Forward(shop), np.argsort(shop.jobs[DUE], kind="stable")
    variety, beams = kind.guides(np.random.default_rng(seed)), 3 if learns_pairs(shop) else 1
    for _ in range(3):
        kind.study(
            found := finished(kind, guide + variety.draw(beams) - first_guide(shop), order, 0)
        )
        order = found[0]
    changes = np.random.default_rng(seed).standard_normal((PAIRS, len(STEPS))) * STEPS
    changes[:, : Trait.SOFTNESS] = 0
    if shop.span_price:
        changes[:, Trait.SOFTNESS + CURVE - 1 : Trait.SHARE_SLOPE : CURVE] = 0
    if not kind.profiles.pairs.affinities.size:
        changes[:, Trait.LEAVING : Trait.HEAT] = 0
        changes[:, Trait.SIZES + CURVE * Profile.ENTERING : Trait.SHARE_SLOPE] = 0
    changes = np.concatenate([changes, -changes])
    values = kind.values(finished(kind, guide + changes, order, BEAM_COST))
    scores = (values - values.mean()) / (values.std() + 1e-4 * values.mean() + 1e-9)
    return scores @ changes / len(scores)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--aspect", default="all", help="fit only its rows, on shops that have it")
    given = options(parser, rate=0.1)
    is_free = np.array([given.aspect in ("all", *name.split()) for name in fitted()])
    # The rows overlap. This turns a step for one problem into one that leaves unlike ones alone.
    samples = is_free * [weights(problem(given.seed - 1 - k, given.aspect)) for k in range(300)]
    untangle = np.linalg.inv(samples.T @ samples / len(samples) + 0.02 * np.eye(len(is_free)))

    def untangled(table: np.ndarray, seed: int) -> np.ndarray:
        shop = problem(seed, given.aspect)
        shares, rise = is_free * weights(shop), gradient(shop, weights(shop) @ table, seed)
        return np.outer(untangle @ shares / np.sqrt(shares @ untangle @ shares), rise)

    table = descend(np.array(list(fitted().values())), untangled, given)
    print_table([[name] for name in fitted()], table)


if __name__ == "__main__":
    main()

"""Small shops of every kind for Hypothesis, and their optima by enumeration."""

from fractions import Fraction
from itertools import chain, permutations, product

from hypothesis import strategies as st

from pfsp_gpu.model.shop import Shop
from tests.checker import Facts

OBJECTIVES = ("makespan", "flowtime", "tardiness", "tardy-jobs", "mix:0.3")
TIMES = st.sampled_from([3, 1, 2, 0, 5, 8, 2.5, 13])
SPEEDS = st.sampled_from([1, 2, 0.5, 0.7, Fraction(3, 7)])
SOMETIMES = st.booleans()
WAITS = st.sampled_from([0, None, 1, 0, 4, 0.25])


@st.composite
def small_shops(draw, most_jobs=5, most_stages=3, most_machines=3, ties=SOMETIMES):
    jobs, stages = draw(st.integers(1, most_jobs)), draw(st.integers(1, most_stages))

    def table(rows, columns, cells=TIMES):
        return [[draw(cells) for _ in range(columns)] for _ in range(rows)]

    def maybe(make):
        return make() if draw(st.booleans()) else None

    def speeds(count):
        rows = table(count, jobs, SPEEDS | st.none())
        for job in range(jobs):
            rows[draw(st.integers(0, count - 1))][job] = draw(SPEEDS)
        return rows

    def tied():
        def rule(cells):
            return draw(cells | st.lists(cells, min_size=stages, max_size=stages))

        return {"blocking": rule(st.booleans()), "max_wait": maybe(lambda: rule(WAITS))}

    dates = st.integers(0, 25) | st.just(7.25)
    common = {
        "due": [draw(dates)] + [draw(dates | dates | st.none()) for _ in range(jobs - 1)],
        "weight": maybe(lambda: table(1, jobs)[0]),
    }
    kind = draw(st.sampled_from(["hybrid", "hybrid", "hybrid", "line", "plain", "deteriorating"]))
    if kind in ("plain", "deteriorating"):
        return Shop(table(jobs, stages), deteriorating=kind == "deteriorating", **common)
    counts = [draw(st.integers(1, most_machines if kind == "hybrid" else 1)) for _ in range(stages)]
    return Shop(
        table(jobs, stages),
        machines=counts,
        release=maybe(lambda: table(1, jobs)[0]),
        speeds=maybe(lambda: [speeds(count) for count in counts]),
        first_setups=maybe(lambda: [table(count, jobs) for count in counts]),
        setups=maybe(lambda: [table(jobs, jobs) for _ in counts]),
        setups_before_arrival=draw(st.booleans()),
        **(tied() if draw(ties) else {}),
        **common,
    )


def tied_shops(most_jobs=5, most_stages=3, most_machines=3):
    shops = small_shops(most_jobs, most_stages, most_machines, ties=st.just(True))
    return shops.filter(lambda shop: shop.ties)


def all_outcomes(shop):
    """The jobs' ends in every schedule that wastes no time, whatever a decoder would do."""
    facts, jobs = Facts(shop), range(shop.jobs)

    def plans(stage, sequences):
        """Every way to queue the jobs at this stage's machines."""
        speeds = facts.speeds[stage]
        able = [[k for k, row in enumerate(speeds) if row[job]] for job in jobs]
        return {
            tuple(
                ((stage, k), tuple(j for j in sequence if given[j] == k)) for k in sorted({*given})
            )
            for sequence, given in product(sequences, product(*able))
        }

    def through(sequences):
        outcomes = {facts.first_arrivals}
        for section in facts.sections():
            ways = product(outcomes, *(plans(stage, sequences) for stage in section))
            timed = (facts.earliest(section, come, dict(chain(*way))) for come, *way in ways)
            outcomes = {tuple(slots[j, section[-1]][-1] for j in jobs) for slots in timed if slots}
        return outcomes

    orders = list(permutations(jobs))
    if max(shop.machines) > 1:
        return through(orders)
    return set().union(*(through([order]) for order in orders))

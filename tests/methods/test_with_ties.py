"""Each method serves blocking and limits on waiting, or says that it cannot."""

from itertools import combinations

import pytest

from pfsp_gpu import InputError, Shop, evaluate, solve
from pfsp_gpu.methods import METHODS
from pfsp_gpu.model.generate import generate
from tests.checker import check_result

REFUSING = ("iterated-greedy", "johnson")
RULES = {
    "blocking": {"blocking": True},
    "no-wait": {"max_wait": 0},
    "mixed": {"blocking": [False, True, False, False], "max_wait": [9, None, None, None]},
}
each_rule = pytest.mark.parametrize("rule", RULES.values(), ids=RULES)


def tied(rule):
    loose = generate(9, 4, "due-dates")
    return Shop(loose.times, due=loose.exact.due.array(), **rule)


def value(shop, order):
    return evaluate(shop, order).value


@each_rule
@pytest.mark.parametrize("method", [name for name in METHODS if name not in REFUSING])
def test_the_timetable_keeps_the_rule(method, rule):
    check_result(solve(tied(rule), method=method, steps=200, backend="cpu", threads=1))


@each_rule
def test_neh_inserts_by_the_tied_makespan(rule):
    shop, order = tied(rule), []
    for job in (-shop.times.sum(axis=1)).argsort(kind="stable").tolist():
        tries = [[*order[:at], job, *order[at:]] for at in range(len(order) + 1)]
        order = min(tries, key=lambda jobs: value(Shop(shop.times[jobs], **rule), None))
    assert solve(shop, method="neh", threads=1).order == tuple(order)


@each_rule
def test_descent_ends_where_no_shift_improves_the_tied_makespan(rule):
    result = solve(tied(rule), method="descent", params={"start": "spt"}, threads=1)
    for pair in combinations(range(9), 2):
        for source, target in (pair, pair[::-1]):
            order = list(result.order)
            order.insert(target, order.pop(source))
            assert value(result.shop, order) >= result.value


@each_rule
@pytest.mark.parametrize("method", ["si-ssa", "seasa", "osman-potts", "vns-sa", "hybrid-sa"])
def test_a_published_annealer_follows_the_tied_makespan(method, rule):
    result = solve(tied(rule), method=method, steps=300, backend="cpu", threads=1)
    assert min(point.value for point in result.trace) >= result.value == result.trace[-1].best


@pytest.mark.parametrize(
    ("rule", "cause"), [({"blocking": True}, "blocking"), ({"max_wait": 3}, "limits on waiting")]
)
@pytest.mark.parametrize(
    "options",
    [
        *({"method": name} for name in REFUSING),
        *({"method": name, "params": {"start": "johnson"}} for name in ("descent", "seasa")),
    ],
)
def test_a_refusal_names_the_rule(options, rule, cause):
    with pytest.raises(InputError, match=f"{options['method']} cannot take a shop with {cause}"):
        solve(Shop([[1, 2], [2, 1]], **rule), **options)

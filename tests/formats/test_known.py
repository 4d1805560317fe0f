"""A best-known value is for one problem only."""

import pytest

from pfsp_gpu import Shop, evaluate, read

DATES = list(range(20))


@pytest.mark.parametrize(
    ("features", "objective", "value"),
    [
        ({"blocking": True}, "makespan", 1374),
        ({"blocking": True, "due": DATES, "weight": DATES}, "mix:1", 1374),
        ({"max_wait": 0}, "makespan", 1486),
        ({"due": DATES}, "flowtime", 14033),
        ({"due": DATES}, "tardiness", None),
        ({"blocking": True}, "flowtime", None),
        ({"blocking": [True, True, True, False, False]}, "makespan", None),
        ({"blocking": True, "max_wait": 5}, "makespan", None),
        ({"blocking": True, "release": DATES}, "makespan", None),
        ({"max_wait": 1}, "makespan", None),
        ({"max_wait": [0, 0, None, 0, 0]}, "makespan", None),
        ({"max_wait": 0, "machines": [1, 2, 1, 1, 1]}, "makespan", None),
    ],
)
def test_variations_of_one_instance(features, objective, value):
    shop = Shop(read("ta001").times, **features)
    assert evaluate(shop, objective=objective).best_known == value

import pytest

from pfsp_gpu.search.populations import in_waves, size_population


@pytest.mark.parametrize(
    ("wanted", "chains"), [(10, 2048), (300, 512), (900, 256), (10**6, 256)], ids=str
)
def test_a_short_budget_gets_fewer_chains_while_that_makes_them_faster(wanted, chains):
    def rate(count):
        return 1000 * min(1, 220 / count)

    assert size_population(2048, 64, wanted, rate) == (chains, rate(chains))


def test_chains_that_take_turns_are_so_many_times_slower():
    assert [in_waves(chains, 10, lambda count: 600 - count).rate for chains in (4, 10, 11)] == [
        596,
        590,
        295,
    ]

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from pfsp_gpu import Shop, evaluate, read
from pfsp_gpu.search.plain_shop import PlainShop, longest_path
from tests import reference

TABLES = arrays(
    np.int64, array_shapes(min_dims=2, max_dims=2, max_side=8), elements=st.integers(0, 999)
)


@given(TABLES, st.sampled_from([1, 1000, Fraction(1, 100), Fraction(1, 7), 10**25]))
def test_scaling_is_exact(table, unit):
    shop = Shop(table.astype(object) * unit)
    plain, expected = PlainShop.of(shop), reference.makespan(table.tolist(), range(len(table)))
    assert plain.exact
    assert plain.times.max() <= table.max()
    assert (
        plain.makespan(range(shop.jobs)) * plain.tick
        == evaluate(shop).exact.value
        == expected * unit
    )
    assert expected <= longest_path(table)


def test_hours_become_minutes_again():
    minutes = read("ta051").times
    plain = PlainShop.of(Shop(minutes / 60))
    assert (plain.times == minutes).all()
    assert not plain.exact


@pytest.mark.parametrize("huge", [1, 1e9])
def test_rounding_keeps_the_small_times(huge):
    times = np.random.default_rng(0).random((30, 5)) + 0.5
    times[0, 0] *= huge
    plain = PlainShop.of(Shop(times))
    assert not plain.exact
    assert plain.times * float(plain.tick) == pytest.approx(times, rel=1e-3)

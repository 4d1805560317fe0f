import numpy as np
import pytest

from pfsp_gpu.engines.metropolis import cooling

LEVELS = np.arange(41.0)


def iterated(first, rule):
    temperatures = [first]
    while len(temperatures) < len(LEVELS):
        temperatures.append(rule(temperatures[-1]))
    return temperatures


def test_geometric():
    assert cooling.geometric(100, 0.85)(LEVELS) == pytest.approx(iterated(100, lambda t: 0.85 * t))


def test_lundy_mees():
    expected = iterated(10, lambda t: t / (1 + 0.02 * t))
    assert cooling.lundy_mees(10, 0.02)(LEVELS) == pytest.approx(expected)


def test_linear():
    assert cooling.linear(10, 2, 40)(LEVELS) == pytest.approx(iterated(10, lambda t: t - 0.2))


def test_hyperbolic():
    temperatures = cooling.hyperbolic(10, 0.005, 40)(LEVELS)
    height = (10 - 0.005) * 41 / 40
    assert temperatures == pytest.approx([height / (k + 1) + 10 - height for k in range(41)])
    assert temperatures[[0, -1]] == pytest.approx([10, 0.005])


def test_whole_settings_still_give_floats():
    """Integers would make the kernel compile again, on the run's clock."""
    for curve in (cooling.constant(1), cooling.geometric(1, 1), cooling.lundy_mees(1, 0)):
        assert curve(LEVELS).dtype == np.float64


def test_fixed_epochs():
    assert cooling.fixed_epochs(3)(np.arange(7.0)).tolist() == [0, 0, 0, 1, 1, 1, 2]


def test_growing_epochs():
    level, total = cooling.growing_epochs(2, 16, 4)
    assert np.bincount(level(np.arange(total)).astype(int)).tolist() == [2, 4, 8, 16]

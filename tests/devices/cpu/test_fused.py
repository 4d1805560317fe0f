from fractions import Fraction

import numba
import numpy as np
import pytest

from pfsp_gpu.devices.cpu import fused, lanes
from tests import reference


def hard_cases():
    """Random ones, and sums just beside halfway between two float32s, where a float64 ties."""
    cases = np.random.default_rng(0).normal(size=(3, 64)).astype(np.float32)
    signs = np.resize([1, -1], 32)
    cases[0, :32], cases[1, :32] = signs * (1 + 2.0**-23) * 2.0**-24, 1 - 2.0**-23
    cases[2, :32] = 1 + np.arange(32) // 2 * 2.0**-23
    return cases


def rounded_once(left, right, addend):
    exact = Fraction(float(left)) * Fraction(float(right)) + Fraction(float(addend))
    near = np.float32(float(exact))
    options = near, np.nextafter(near, -np.inf), np.nextafter(near, np.inf)
    return min(options, key=lambda option: abs(Fraction(float(option)) - exact))


def test_the_reference_rounds_once_where_a_float64_would_not():
    cases = hard_cases()
    right = list(map(rounded_once, *cases))
    assert list(map(reference.fused, *cases)) == right
    assert (np.float32(cases[0].astype(float) * cases[1] + cases[2]) != right).any()


@pytest.mark.parametrize("in_hardware", [True, False])
def test_a_multiply_add_rounds_once(monkeypatch, in_hardware):
    @numba.njit
    def multiply_add(left, right, addend, out):
        zero = lanes.native(out)
        for at in range(0, len(out), zero.lanes):
            a, b = lanes.load(left, at, zero), lanes.load(right, at, zero)
            lanes.store(out, at, fused.multiply_add(a, b, lanes.load(addend, at, zero)))

    monkeypatch.setattr(fused, "IN_HARDWARE", in_hardware)
    cases, out = hard_cases(), np.zeros(64, np.float32)
    multiply_add(*cases, out)
    assert list(out) == list(map(rounded_once, *cases))

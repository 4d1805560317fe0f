"""Users' numbers, held without rounding.

A float stands for the decimal that it prints as, so 0.1 + 0.2 is 0.3.
"""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from numbers import Rational
from statistics import multimode
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.limits import MAX_EXPONENT

Number = int | float | Decimal
"""A value as it is reported: a Decimal only past the range of a float."""

_LARGEST = 10**MAX_EXPONENT
_MOST_DIGITS = 4300  # that Python prints in decimal


@dataclass(frozen=True, eq=False)
class Exact:
    """An array of rationals, `ticks / per_unit` in lowest terms.

    The ticks are int64 if their sum fits with room to spare, and Python integers if not.
    """

    ticks: NDArray[Any]
    per_unit: int
    missing: NDArray[np.bool_]  # True where None was given; the tick there is 0

    def floats(self) -> NDArray[np.float64]:
        """The nearest floats, with NaN for a missing number."""
        return np.where(self.missing, np.nan, in_floats(self.ticks, self.per_unit))

    def fractions(self) -> NDArray[np.object_]:
        """The numbers themselves, with None for a missing one."""
        values: NDArray[np.object_] = self.ticks.astype(object) * Fraction(1, self.per_unit)
        values[self.missing] = None
        return values

    def array(self) -> NDArray[Any]:
        """Integers if every number is whole, and floats if not."""
        return self.ticks if self.per_unit == 1 and not self.missing.any() else self.floats()

    def spelt_out(self) -> str:
        """For fingerprints, so it must never change."""
        ticks = np.where(self.missing, -1, self.ticks).ravel().tolist()
        if max(self.per_unit, int(self.ticks.max())) >= 10**_MOST_DIGITS:
            return " ".join(map(hex, (self.per_unit, *ticks)))
        return f"{self.per_unit} {ticks}"

    def take(self, indices: NDArray[np.intp]) -> "Exact":
        """An array of the numbers at these places."""
        ticks = self.ticks[indices]
        common = math.gcd(self.per_unit, *self.ticks[np.unique(indices)].tolist())
        ticks = ticks if _is_roomy(ticks) else ticks.astype(object)
        ticks = ticks // common if ticks.any() else ticks
        return Exact(ticks, self.per_unit // common, self.missing[indices])


def exact_array(
    values: Any,
    what: str,
    axes: Sequence[str],
    shape: Sequence[int] | None = None,
    *,
    optional: bool = False,
) -> Exact:
    """Check an array-like of numbers from 0 up. `what` and `axes` word the place of a fault."""
    cells = _rectangle(values, what, axes, shape)
    missing = np.zeros(cells.shape, dtype=np.bool_)
    scaled = _short_decimals(cells)
    if scaled is None:
        ratios = []
        for index, cell in enumerate(cells.flat):
            if cell is None and optional:
                missing.flat[index], cell = True, 0
            try:
                ratios.append(_ratio(cell))
            except InputError as error:
                place = _place(what, axes, np.unravel_index(index, cells.shape))
                raise InputError(f"{place}: {error}") from None
        per_unit = math.lcm(*{below for _, below in ratios})
        ticks = np.array([above * (per_unit // below) for above, below in ratios], dtype=object)
        scaled = ticks.reshape(cells.shape), per_unit
    ticks, per_unit = scaled
    ticks = np.array(ticks, dtype=np.int64 if _is_roomy(ticks) else object, order="C")
    ticks.flags.writeable = False
    return Exact(ticks, per_unit, missing)


def exact_number(value: Any, what: str) -> Fraction:
    """Check one number from 0 up."""
    try:
        return Fraction(*_ratio(value))
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def in_floats(ticks: NDArray[Any], per_unit: int) -> NDArray[np.float64]:
    """The nearest floats, in a new array."""
    if per_unit == 1:
        return ticks.astype(np.float64)
    return np.asarray((ticks if per_unit < 2**53 else ticks.astype(object)) / per_unit, np.float64)


def to_number(value: Fraction) -> Number:
    """A value as it is reported."""
    if abs(value) > sys.float_info.max:
        context = Context(prec=17, Emax=10**15)
        # Only the leading bits matter, and converting all the digits takes quadratic time.
        whole = value.numerator // value.denominator
        dropped = whole.bit_length() - 128
        wide = Context(prec=40, Emax=context.Emax)
        return context.multiply(whole >> dropped, wide.power(2, dropped)).normalize(context)
    return value.numerator if value.denominator == 1 else float(value)


def _is_roomy(ticks: NDArray[Any]) -> bool:
    return int(ticks.max(initial=0)) * ticks.size < 2**61


def _rectangle(
    values: Any, what: str, axes: Sequence[str], shape: Sequence[int] | None
) -> NDArray[Any]:
    cells = np.asarray(values) if hasattr(values, "__array__") else _nested(values)
    if isinstance(values, np.ndarray) and hasattr(values, "mask"):  # a masked array
        cells = np.where(values.mask, None, cells)  # type: ignore[call-overload]
    if len(axes) == 2 and cells.ndim == 1 and cells.dtype == object:
        lengths = [len(row) if isinstance(row, Sequence | np.ndarray) else 1 for row in cells]
        expected = shape[1] if shape else max(multimode(lengths), default=0)
        for index, length in enumerate(lengths):
            if length != expected:
                raise InputError(
                    f"{_place(what, axes, (index, min(length, expected)))}: "
                    f"the row has {length} numbers, where {expected} are needed."
                )
    if not cells.size:
        raise InputError(f"{what}: there are no numbers.")
    if cells.ndim != len(axes) or (shape and cells.shape != tuple(shape)):
        needed = " × ".join(f"{shape[k]} {a}s" if shape else f"{a}s" for k, a in enumerate(axes))
        found = " × ".join(map(str, cells.shape)) or quoted(values)
        raise InputError(f"{what}: the shape must be {needed}, not {found}.")
    return cells


def _nested(values: Any) -> NDArray[Any]:
    """Nested sequences as an array, without letting NumPy round or convert any cell."""
    if isinstance(values, list | tuple):  # rows of float32 would widen to other decimals
        values = [list(row) if isinstance(row, np.ndarray) and row.ndim else row for row in values]
    cells = np.array(values, dtype=object)
    if set(map(type, cells.flat)) <= {int, float} and cells.size:
        with np.errstate(invalid="ignore"):
            if (abs(cells) < 2**53).all():
                return cells.astype(np.float64)
    return cells


def _short_decimals(cells: NDArray[Any]) -> tuple[NDArray[Any], int] | None:
    """The common case at NumPy's speed: valid numbers of at most 15 digits."""
    if cells.dtype.kind in "iu":
        return (cells, 1) if cells.min() >= 0 else None
    if cells.dtype.kind != "f":
        return None
    if cells.dtype != np.float64:
        cells = cells.astype(str).astype(np.float64)
    for places in range(10):
        if not 0 <= cells.min() <= cells.max() < 10.0 ** (15 - places):
            break
        ticks = np.rint(cells * 10**places)
        if np.array_equal(ticks / 10**places, cells):
            whole = ticks.astype(np.int64)
            common = math.gcd(int(np.gcd.reduce(whole, axis=None)), 10**places)
            return whole // common, 10**places // common
    return None


def _ratio(cell: Any) -> tuple[int, int]:
    number = Decimal(str(cell)) if isinstance(cell, float | np.floating) else cell
    if isinstance(number, Decimal):
        if not number.is_finite():
            raise InputError(f"{cell} is not a finite number.")
        in_range = not number or -MAX_EXPONENT <= number.adjusted() < MAX_EXPONENT
    elif isinstance(number, Rational) and not isinstance(number, bool | np.timedelta64):
        number = Fraction(int(number.numerator), int(number.denominator))
        in_range = abs(number) < _LARGEST and number.denominator <= _LARGEST**2
    else:
        raise InputError(
            "the number is missing." if cell is None else f"{quoted(cell)} is not a number."
        )
    if not in_range:
        raise InputError(
            f"the number is past the limits of 1e-{MAX_EXPONENT} and 1e{MAX_EXPONENT}."
        )
    if number < 0:
        raise InputError(f"{cell} is negative.")
    return number.as_integer_ratio()


def _place(what: str, axes: Sequence[str], index: Sequence[Any]) -> str:
    return ", ".join([what, *(f"{axis} {k + 1}" for axis, k in zip(axes, index, strict=True))])

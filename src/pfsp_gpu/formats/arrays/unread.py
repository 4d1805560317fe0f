"""Which values must not be passed over if they are not read, and what to do about them."""

import re
from collections.abc import Sequence

from pfsp_gpu.formats.arrays.array import Array
from pfsp_gpu.formats.arrays.matrix import holds_routes
from pfsp_gpu.formats.grid import NamedRow
from pfsp_gpu.formats.layout import DATED_OR_WEIGHTED
from pfsp_gpu.formats.measures import unit_named
from pfsp_gpu.formats.numerals import is_number, whole
from pfsp_gpu.formats.words import mentions, words_of

_VITAL_ALONE = ("setup", "rule", "count", "machine", "release", "stage")
_VITAL = (*_VITAL_ALONE, "route", "time", "fixed", *DATED_OR_WEIGHTED)
_HARMLESS = ("result", "total", "statistic", "other", "detail", "id")
_NAMES = ("id", "instance", "job", "task", "machine", "step")
_VARIANT = re.compile(r"(?i)no.?(wait|idle)|zero.?wait|blocking|\b(nwt|block|(job|open).?shop)\b")


def named_rows(arrays: Sequence[Array]) -> dict[int, NamedRow]:
    """For the ledger. Where --ignore would give a wrong route or wrong times, with other advice."""
    units = {array.row: _units(array) for array in arrays}
    are_mixed = len(set().union(*units.values())) > 1
    rows = {}
    for array in arrays:
        if units[array.row]:
            advice = "Write all times in one unit, and remove it"
            rows[array.row] = NamedRow(array.name, are_mixed, advice)
        elif _is_route(array):
            advice = "List the machines and their values in the order of the route, and remove it"
            rows[array.row] = NamedRow(array.name, True, advice)
        else:
            rows[array.row] = NamedRow(array.name, _is_vital(array))
    return rows


def _units(array: Array) -> set[str]:
    """The units of time, if it holds nothing else."""
    values = set(array.cells) - {""}
    is_named = re.search("unit|uom", array.name.lower())
    may_be = is_named or (
        array.axes and array.role not in _NAMES and max(map(len, {"", *values})) > 1
    )
    return set(map(unit_named, values)) if may_be and all(map(unit_named, values)) else set()


def _is_route(array: Array) -> bool:
    """Whether it may put the machines in another order than they are written in."""
    if not array.axes or not array.path or array.role in ("setup", "rule", "result", "time"):
        return False
    if array.role == "route" or (array.role in ("machine", "step") and holds_routes(array)):
        return True
    is_by_machine = len(array.axes) == 2 or array.axes[0].over == "machine"
    if not (is_by_machine and mentions(array.path[-1], "array_order")):
        return False
    rows = array.rows if len(array.axes) > 1 else [array.cells]
    return any((steps := [whole(cell) or 0 for cell in row]) != sorted(steps) for row in rows)


def _is_vital(array: Array) -> bool:
    """Whether a plan that left it out might be wrong."""
    name, values = array.name.lower(), set(array.cells)
    if re.search("speed|factor|capacit", name) and values <= {"1", "1.0"}:
        return False
    zeros = () if re.search("max|buffer", name) else ("0", "0.0")  # no room, or no wait at all
    if values <= {"", "false", "False", "no", "none", *zeros} and not array.stated.fault:
        return False
    if _hints_at_rule(array):
        return True
    if not array.axes:
        is_word = len(name) > 1 and not re.search(r"line \d", name)
        return is_word and array.role in _VITAL_ALONE
    is_table = len(array.axes) > 1 or bool(array.stated.fault and len(array.cells) > 3)
    return array.role in _VITAL or (is_table and array.role not in _HARMLESS)


def _hints_at_rule(array: Array) -> bool:
    """Such as "variant": "no-wait", or numbers under a name that could also be a job's: "head"."""
    if not (array.path and array.cells):
        return False
    key = array.path[-1]
    if any(map(is_number, array.cells[:100])):
        is_bound = {"min", "start"} <= set(words_of(key))
        return is_bound or (array.role != "result" and mentions(key, "array_maybe_rule"))
    is_prose = array.role in _NAMES or mentions(key, "array_prose")
    return not is_prose and any(_VARIANT.search(cell[:100]) for cell in array.cells[:100])

"""Which array holds the times, and the ways in which it can lie."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.formats.arrays.array import Array, Axis
from pfsp_gpu.formats.arrays.names import axis_in, role_in
from pfsp_gpu.formats.layout import Rows
from pfsp_gpu.formats.numerals import is_number, whole
from pfsp_gpu.formats.routes import is_route
from pfsp_gpu.model.errors import InputError, counted, quoted

Positions = NDArray[np.int64]
"""Of cells in an array."""

_MAY_BE_TIMES = ("", "job", "task", "machine", "step", "instance", "other")


@dataclass(frozen=True)
class Arrangement:
    """The times of an array, as [job][stage]."""

    form: str
    times: Positions
    jobs: Axis
    stages: Axis
    routes: Positions | None = None  # beside each time, its machine
    ids: Positions | None = None
    frame: Positions | None = None  # other cells that say where a time belongs


def find_times(arrays: Sequence[Array]) -> Array | None:
    """The one table that is named as times, or else the only one that can be."""
    tables = [a for a in arrays if len(a.axes) > 1 or (a.stated.fault and len(a.cells) > 3)]
    found = [array for array in tables if array.role == "time"]
    if not found and not any(array.role == "time" and array.axes for array in arrays):
        found = [a for a in tables if a.role in _MAY_BE_TIMES and not holds_routes(a)]
    if len(found) > 1:
        raise InputError(
            f"both {quoted(found[0].name)} and {quoted(found[1].name)} can be the processing "
            "times. Leave out the other with --ignore NAME, if the plan does not depend on it."
        )
    return found[0] if found else None


def holds_routes(array: Array) -> bool:
    return len(array.axes) == 2 and min(array.shape) > 1 and all(map(is_route, array.rows))


def positions_in(array: Array) -> Positions:
    return np.arange(len(array.cells)).reshape(array.shape)


def views(array: Array, jobs: int | None, stages: int | None) -> dict[Rows, Arrangement]:
    """By what its rows are. The sizes are those that the file states."""
    at, shape = positions_in(array), array.shape
    if len(shape) == 1 or (len(shape) == 2 and 1 in shape and 1 not in (jobs or 1, stages or 1)):
        return _flat(array, jobs, stages)
    if len(shape) == 3 and shape[2] == 2:
        return _pairs(array, at[..., 0], at[..., 1]) or _pairs(array, at[..., 1], at[..., 0])
    if len(shape) > 2 and (jobs or 0) * (stages or 0) == at.size and shape[-1] in (jobs, stages):
        at = at.reshape(-1, shape[-1])  # blank lines between the rows
        return _both_ways(at, *map(Axis, at.shape))
    if len(shape) > 2:
        return {}
    is_labelled = array.axes[1].labels or (array.role == "time" and pointed_to(array))
    if not (is_labelled or sorted(shape) == sorted((jobs or 0, stages or 0))):
        if found := _triples(array):
            return found
        is_even = shape[1] % 2 == 0 < shape[0] - 1 and shape[1] > 2 and stages != shape[1]
        if is_even and (found := _pairs(array, at[:, ::2], at[:, 1::2])):
            return found
        if stages not in shape[1:] and _counts_up([array.cells[k] for k in at[:, 0]]):
            return _with_ids(array, jobs, stages)
    return _both_ways(at, *array.axes)


def pointed_to(array: Array) -> Rows | None:
    """What the labels and the names of the indices say that the rows are."""
    overs = [axis.over or _over(axis.labels) for axis in array.axes]
    if len(overs) == 1:
        overs = list(map(axis_in, array.stated.indices))
    first, second = (*overs, "", "")[:2]
    if first == second:
        return None
    return "jobs" if first == "job" or second == "machine" else "machines"


def _over(labels: Sequence[str]) -> str:
    roles = set(map(role_in, labels[:50])) - {""}
    return "job" if roles == {"one job"} else "machine" if roles == {"stage"} else ""


def _both_ways(at: Positions, down: Axis, across: Axis) -> dict[Rows, Arrangement]:
    return {
        "jobs": Arrangement("a row for each job", at, down, across),
        "machines": Arrangement("a row for each machine", at.T, across, down),
    }


def _flat(array: Array, jobs: int | None, stages: int | None) -> dict[Rows, Arrangement]:
    count = len(array.cells)
    jobs, stages = jobs or (stages and count // stages), stages or (jobs and count // jobs)
    if not (jobs and stages):
        raise InputError(
            f"{array.name} is one list of {counted(count, 'value')}. Write it in rows, or state "
            "the numbers of jobs and machines."
        )
    if jobs * stages != count:
        raise InputError(
            f"{array.name} has {counted(count, 'value')}, which is not one for each of "
            f"{counted(jobs, 'job')} on {counted(stages, 'machine')}."
        )
    at = np.arange(count)
    down = array.axes[0] if array.shape == (jobs,) else Axis(jobs)
    by_jobs = Arrangement("listed job by job", at.reshape(jobs, stages), down, Axis(stages))
    by_machines = replace(by_jobs, form="listed machine by machine", times=at.reshape(-1, jobs).T)
    return {"jobs": by_jobs, "machines": by_machines}


def _pairs(array: Array, machines: Positions, times: Positions) -> dict[Rows, Arrangement]:
    routes = [[array.cells[k] for k in row] for row in machines.tolist()]
    if not all(is_route(route) or not any(map(is_number, route)) for route in routes):
        return {}
    form = "(machine, time) pairs for each job"
    return {"jobs": Arrangement(form, times, array.axes[0], Axis(times.shape[1]), routes=machines)}


def _triples(array: Array) -> dict[Rows, Arrangement]:
    """A row for each operation: two indices and a time."""
    if array.shape[1] != 3:
        return {}
    keys = list(zip(array.cells[::3], array.cells[1::3], strict=True))
    down, across = (list(dict.fromkeys(labels)) for labels in zip(*keys, strict=True))
    places = {key: 3 * k + 2 for k, key in enumerate(keys)}
    if not len(places) == len(keys) == len(down) * len(across) or 1 in (len(down), len(across)):
        return {}
    if not all(is_route(labels) or not is_number(labels[0]) for labels in (down, across)):
        return {}
    at = np.array([[places[first, second] for second in across] for first in down])
    is_mixed = [bool((np.diff(at, axis=k) < 0).any()) for k in (0, 1)]
    axes = (
        Axis(len(x), x, is_mixed=mixed) for x, mixed in zip((down, across), is_mixed, strict=True)
    )
    forms = {"jobs": "(job, machine, time)", "machines": "(machine, job, time)"}
    return {
        rows: replace(view, form=f"rows of {forms[rows]}", frame=positions_in(array)[:, :2])
        for rows, view in _both_ways(at, *axes).items()
    }


def _counts_up(cells: list[str]) -> bool:
    numbers = list(map(whole, cells))
    return len(cells) > 2 and is_route(cells) and numbers == sorted(numbers, key=lambda n: n or 0)


def _with_ids(array: Array, jobs: int | None, stages: int | None) -> dict[Rows, Arrangement]:
    at, (height, width) = positions_in(array), array.shape
    found = _both_ways(at[:, 1:], Axis(height), Axis(width - 1))
    if stages == width - 1 and jobs in (None, height):
        return {"jobs": replace(found["jobs"], ids=at[:, 0])}
    if jobs == width - 1 and stages in (None, height):
        return {"machines": replace(found["machines"], frame=at[:, 0])}
    if not (jobs and stages):
        raise InputError(
            f"{array.name}: the rows begin with {', '.join(array.cells[::width][:3])}, which can "
            "be their numbers or times. State the numbers of jobs and machines in the file."
        )
    return _both_ways(at, *array.axes)

"""One shop from its arrays. Their names give their roles, and their sizes must all agree."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pfsp_gpu.formats.arrays.array import Array, Axis, span
from pfsp_gpu.formats.arrays.matrix import (
    Arrangement,
    Positions,
    holds_routes,
    pointed_to,
    views,
)
from pfsp_gpu.formats.arrays.names import axis_in, is_count, role_in
from pfsp_gpu.formats.grid import Area, Cell, check_cells
from pfsp_gpu.formats.layout import PER_JOB, JobCells, Layout, Rows, Undecided
from pfsp_gpu.formats.measures import measure_in
from pfsp_gpu.formats.numerals import as_id, is_number, whole
from pfsp_gpu.formats.routes import check_same_route, is_route
from pfsp_gpu.formats.sources import natural
from pfsp_gpu.formats.words import mentions
from pfsp_gpu.model.errors import InputError, counted, quoted
from pfsp_gpu.model.limits import check_size


class _MisfitError(InputError):
    """The times cannot lie this way."""


def instance_layout(times: Array, others: Sequence[Array], rows: Rows | None) -> Layout | Undecided:
    if times.stated.fault:
        raise InputError(f"{times.name}: {times.stated.fault}.")
    if any(array.role == "step" and len(array.axes) < 2 for array in others):
        others = list(map(_beside_stages, others))
    sizes = stated_sizes(others, times.shape)
    jobs, stages = (next(iter(sizes[axis].values()), None) for axis in ("job", "machine"))
    if not (found := views(times, jobs, stages) if times.cells else {}):
        raise InputError(
            f"{times.name} is {' × '.join(map(str, times.shape))} values, and neither a matrix of "
            "times nor (machine, time) pairs in which each job visits every machine once."
        )
    readings: dict[Rows, Layout] = {}
    misfits: dict[Rows, InputError] = {}
    for way, view in found.items():
        try:
            readings[way] = _Reading(times, others, view).layout()
        except _MisfitError as error:
            misfits[way] = error
    way = rows or pointed_to(times) or _by_members(times, others) or "jobs"
    if not readings:
        raise InputError(
            str(misfits.get(way) or misfits["jobs" if "jobs" in misfits else "machines"])
        )
    if way in misfits and (rows or pointed_to(times)):
        raise InputError(f"--rows {rows}: " * bool(rows) + str(misfits[way]))
    with_setups = {way: layout for way, layout in readings.items() if layout.setups}
    if len(readings := readings if rows else with_setups or readings) == 1:
        return next(iter(readings.values()))
    is_flat_column = len(times.axes) == 1 and 1 in found["jobs"].times.shape
    if rows or pointed_to(times) or _by_members(times, others) or is_flat_column:
        return readings[way]
    return Undecided(f"nothing says which way {times.name} lies", readings)


def stated_sizes(arrays: Sequence[Array], shape: Sequence[int] = ()) -> dict[str, dict[int, int]]:
    """For "job" and "machine", the counts that single values state, by the rows of those."""
    sizes: dict[str, dict[int, int]] = {role: {} for role in ("job", "task", "machine", "step")}
    for array in (a for a in arrays if a.role in sizes and not a.axes and not a.stated.fault):
        count = whole(array.cells[0]) if span(array.cells[0]) is None else span(array.cells[0])
        key = array.path[-1]
        is_other = (key == "M" and count not in shape and len(shape) > 1) or "id" in key.lower()
        if count is not None and not is_other and (array.role != "step" or "op" not in key.lower()):
            sizes[array.role][array.row] = count
    # Beside the stages, a number of machines is not that of the columns.
    machines = {k: n for k, n in sizes["machine"].items() if n in sizes["step"].values()}
    return {
        "job": sizes["job"] or (sizes["task"] if sizes["machine"] else {}),
        "machine": sizes["step"] | machines if sizes["step"] else sizes["machine"],
    }


def all_of(array: Array) -> Area:
    return Area(None, array.row, range(len(array.cells)))


def _beside_stages(array: Array) -> Array:
    """Where a file speaks of stages, a list of numbers called "machines" counts them."""
    are_counts = array.role == "machine" and len(array.axes) == 1 and all(map(whole, array.cells))
    return replace(array, known_role="count") if are_counts else array


def _by_members(times: Array, others: Sequence[Array]) -> Rows | None:
    """What the rows are, if a list of jobs or machines has the labels of just one axis."""
    for array in others:
        members = set(array.axes[0].labels if array.role in PER_JOB and array.axes else array.cells)
        over = "job" if array.role in PER_JOB else _listed_over(array)
        fits = [set(axis.labels) == members for axis in times.axes]
        if over and members and fits in ([True, False], [False, True]):
            return "jobs" if fits[0] == (over == "job") else "machines"
    return None


def _listed_over(array: Array) -> str:
    """ "job" or "machine" for a list of their names or numbers, and else ""."""
    if len(array.axes) != 1 or array.stated.fault or not array.cells or array.role == "count":
        return ""
    if array.role not in ("job", "task", "machine", "step", "id") or is_count(array.path[-1]):
        return ""
    over = array.axes[0].over or axis_in(array.path[-1])
    is_inner = len(array.path) > 1 and role_in(array.path[-2]) == "step" and array.role == "machine"
    numbers = list(map(whole, array.cells))
    counts_up = is_route(array.cells) and numbers == sorted(numbers, key=lambda n: n or 0)
    are_names = array.role == "id" or "name" in array.name.lower() or not is_number(array.cells[0])
    if is_route(array.cells) and not (counts_up or are_names):
        return ""  # an order of jobs, or a route
    return over if over == "job" or are_names or (counts_up and not is_inner) else ""


def _is_named_route(array: Array) -> bool:
    return len(array.axes) == 1 and (array.role == "route" or mentions(array.name, "array_order"))


class _Reading:
    """The shop that results if the times lie in one way."""

    def __init__(self, times: Array, others: Sequence[Array], view: Arrangement) -> None:
        self._times, self._others, self._view = times, others, view
        self._lengths = dict(zip(("job", "machine"), view.times.shape, strict=True))
        self._labels = {"job": view.jobs.labels, "machine": view.stages.labels}
        self._frame = [
            Area(None, times.row, x.ravel().tolist()) for x in [view.frame] if x is not None
        ]

    def layout(self) -> Layout:
        view = self._view
        check_size(max(view.times.shape), min(view.times.shape))
        for over, stated in stated_sizes(self._others, self._times.shape).items():
            for array in (array for array in self._others if array.row in stated):
                self._check(array, over, stated[array.row], f"is {array.cells[0]}")
                self._frame.append(all_of(array))
        names, stage_names = self._names("job"), self._names("machine")
        at = view.times[self._order(view.jobs, "job")][:, self._order(view.stages, "machine")]
        counts, per_job = self._counts(), self._per_job()
        route, listed = self._route(), stage_names.cells if stage_names else self._labels["machine"]
        labels = listed if all(map(is_number, route)) else route
        if view.stages.is_mixed:
            raise InputError(
                f"{self._times.name}: the jobs list their machines in different orders. Differing "
                "routes make a job shop; in a flow shop all jobs visit them in the same order."
            )
        stages = [_series(self._times, column) for column in at.T]
        if labels and not all(map(is_number, labels)):
            stages = [replace(s, label=str(x)) for s, x in zip(stages, labels, strict=True)]
        self._frame += stage_names.areas if stage_names else ()
        setups, source = self._setups()
        if (
            route
            and (counts or setups)
            and route not in (listed, sorted(route, key=natural) * (not listed))
        ):
            raise _MisfitError(
                "the jobs visit the machines in another order than they are numbered or listed in, "
                "so it is not clear which machine's counts or setups are which. Write a shop file."
            )
        form = f"{view.form} in {self._times.name}" + (
            f", setups from {source.name}" if source else ""
        )
        return Layout(
            form, stages, names, per_job, machines=counts, setups=setups, frame=tuple(self._frame)
        )

    def _check(self, array: Array, over: str, count: int, says: str = "") -> None:
        if count != self._lengths[over]:
            says = says or f"has {counted(count, 'value')}"
            jobs, stages = self._lengths.values()
            raise _MisfitError(
                f"{array.name} {says}, but {self._times.name}, with {self._view.form}, has "
                f"{counted(jobs, 'job')} × {counted(stages, 'machine')}."
            )

    def _only(self, arrays: list[Array]) -> Array | None:
        """If several have one role, none is read, and the ledger has the last word."""
        return arrays[0] if len(arrays) == 1 and not arrays[0].stated.fault else None

    def _names(self, over: str) -> JobCells | None:
        """The names of the jobs or machines. A list of them also settles their order."""
        lists = [array for array in self._others if _listed_over(array) == over]
        own = self._labels[over]
        if over == "machine" and own and not lists:
            lists = [a for a in self._others if _is_named_route(a) and set(a.cells) == set(own)]
        if own and (all(map(str.isdecimal, own)) or list(own) == sorted(own)):
            own = self._labels[over] = sorted(own, key=natural)  # M1, M10, M2
        for array in sorted(lists, key=lambda array: is_number(array.cells[0]))[:1]:
            self._check(array, over, len(array.cells))
            cells = list(map(as_id, array.cells))
            if set(cells) == set(own):
                self._labels[over] = cells
            elif own and not (array.axes[0].labels or all(map(str.isdecimal, own))):
                raise _MisfitError(f"{array.name} has other names than {self._times.name}.")
            at = self._order(array.axes[0], over, array)
            return replace(_series(array, at), cells=[cells[k] for k in at])
        if over == "job" and self._view.ids is not None:
            ids = _series(self._times, self._view.ids)
            return replace(ids, cells=[as_id(str(cell)) for cell in ids.cells])
        if over == "job" and own:
            return JobCells(list(own), lambda job: f"{self._times.name}, job {job + 1}")
        return None

    def _order(self, axis: Axis, over: str, array: Array | None = None) -> Positions:
        """Where an axis has each job or machine. -1 where it leaves one to its default."""
        array, count = array or self._times, self._lengths[over]
        own = self._view.jobs.labels if over == "job" else self._view.stages.labels
        if not axis.labels:
            self._check(array, over, axis.length)
            self._check_keys(axis, over)
            return np.arange(count)
        places = {label: k for k, label in enumerate(axis.labels)}
        first = 0 if "0" in places else 1
        listed = (a.cells for a in self._others if _listed_over(a) == over)
        wanted = self._labels[over] or next(listed, [str(first + k) for k in range(count)])
        if not own and places.keys().isdisjoint(wanted) and len(places) == count:
            wanted = sorted(places, key=natural) if role_in(axis.labels[0]) else wanted
        if strays := places.keys() - set(wanted):
            raise _MisfitError(
                f"{array.name}: {quoted(min(strays))} is not a {over} of {self._times.name}."
            )
        if not array.stated.default:
            self._check(array, over, len(places))
        return np.array([places.get(label, -1) for label in wanted])

    def _keys(self, axis: Axis, over: str) -> list[Array]:
        """In a list of records, the fields that can say which job or machine each is for."""
        roles = ("id", "job", "task") if over == "job" else ("id", "machine", "step")
        return [
            array
            for array in self._others
            if len(array.axes) == 1 and array.axes[0] is axis and len(array.path) > 1
            if not is_number(array.cells[0])
            or (role_in(key := array.path[-1]) in roles and not is_count(key) and key[-1] != "s")
        ]

    def _check_keys(self, axis: Axis, over: str) -> None:
        """Records go with the times by position, so their keys must not say otherwise."""
        own = self._view.jobs if over == "job" else self._view.stages
        lists = [a for a in self._others if _listed_over(a) == over] + self._keys(own, over)
        orders = {a.name: list(map(as_id, a.cells)) for a in lists if a.axes[0] is not axis}
        orders[self._times.name] = list(self._labels[over])
        keys = {array.name: list(map(as_id, array.cells)) for array in self._keys(axis, over)}
        is_settled = axis is own or any(cells in orders.values() for cells in keys.values())
        for name, cells in keys.items():
            rivals = {other: x for other, x in orders.items() if not set(x).isdisjoint(cells)}
            is_numbered = is_number(cells[0]) or role_in(cells[0]) in ("one job", "stage")
            is_numbered &= axis.over != over and all(cell[-1:].isdecimal() for cell in cells)
            if not is_settled and (is_numbered or is_route(cells)):
                rivals["the order of their numbers"] = sorted(cells, key=natural)
            for other, order in rivals.items():
                for k, (cell, usual) in enumerate(zip(cells, order, strict=False), start=1):
                    if cell != usual:
                        raise InputError(
                            f"{name}: entry {k} is for {quoted(cell)}, where {other} has "
                            f"{quoted(usual)}. Give every list in the order of the times."
                        )

    def _per_job(self) -> dict[str, JobCells]:
        found = {}
        for role in PER_JOB:
            if not (array := self._only([a for a in self._others if a.role == role and a.cells])):
                continue
            if not array.axes and role == "due" and len(array.path[-1]) > 1:
                at = np.zeros(self._lengths["job"], np.int64)
            elif array.axes and max(array.shape) == len(array.cells):
                axis = max(array.axes, key=lambda axis: axis.length)
                if axis.over == "machine" or (role == "fixed" and axis.over != "job"):
                    continue
                at = self._order(axis, "job", array)
            else:
                continue
            found[role] = replace(_series(array, at), label=array.name)
        return found

    def _counts(self) -> list[int] | None:
        """The machines at each stage."""
        are_counts = [
            array
            for array in self._others
            if (array.role == "count" or len(array.axes) == 1) and not _listed_over(array)
            if array.role in ("count", "machine")
            or (array.path and is_count(array.path[-1]) and array.axes[0].over == "machine")
        ]
        if not (array := self._only(are_counts)) or len(array.axes) > 1:
            return None
        is_plain = array.role == "machine" and len(array.path) == 1 and not is_count(array.name)
        if is_plain and is_route(array.cells):
            return None  # 2, 1, 3 may as well be a route
        stages = self._lengths["machine"]
        at = self._order(array.axes[0], "machine", array) if array.axes else np.zeros(stages, int)
        series = _series(array, at)
        counts = [whole(cell or 1) or 0 for cell in series.cells]
        if not all(counts):
            return None
        totals = (a for a in self._others if a.role == "machine" and not a.axes)
        self._frame += [all_of(a) for a in totals if whole(a.cells[0]) == sum(counts)]
        self._frame += series.areas
        return counts

    def _route(self) -> list[str]:
        """The machines that every job visits, if the file says. A job shop is refused."""
        times, view, route = self._times, self._view, list[str]()
        found = [] if view.routes is None else [(times, view.routes)]
        for array in (a for a in self._others if a.shape == times.shape and len(a.axes) == 2):
            if array.role in ("machine", "route", "step") or (
                not array.role and holds_routes(array)
            ):
                found.append((array, view.times))
        for array, at in found:
            routes = [[as_id(array.cells[k]) for k in row] for row in at.tolist()]
            if len(set(routes[0])) < len(routes[0]):
                raise _MisfitError(
                    f"{array.name}: the first job visits a machine twice, so this is no flow shop."
                )
            check_same_route(routes, partial(_place, array, at))
            # Out of order, a separate matrix leaves open whether times go by step or by machine.
            is_beside = array is times or (array.role == "machine" and len(array.path) > 1)
            if is_beside or routes[0] == sorted(routes[0], key=natural):
                self._frame.append(Area(None, array.row, at.ravel().tolist()))
                route = route if route and array.role != "machine" else routes[0]
        return route

    def _setups(self) -> tuple[list[list[JobCells]] | None, Array | None]:
        """From [machine][previous][next], with the machine anywhere, or one matrix for all."""
        jobs, stages = self._lengths.values()
        array = self._only([a for a in self._others if a.role == "setup" and a.axes])
        if not array or jobs == 1:
            return None, None
        axes = array.axes
        overs = [axis.over for axis in axes]
        if len(axes) == 1 and len(array.stated.indices) == 3:
            overs = list(map(axis_in, array.stated.indices))
            axes = tuple(Axis(self._lengths.get(over, 0)) for over in overs)
        elif array.shape == (stages * jobs, jobs) and stages > 1:
            axes, overs = (Axis(stages), Axis(jobs), Axis(jobs)), ["machine", "job", "job"]
        shape = [axis.length for axis in axes]
        if np.prod(shape) != len(array.cells):
            return None, None
        at = np.arange(len(array.cells)).reshape(shape)
        if shape == [jobs, jobs]:
            check_cells(stages * jobs * jobs)
            ways = {0: np.broadcast_to(at, (stages, jobs, jobs))}
            axes, overs = (Axis(stages), *axes), ["", *overs]
        else:
            ways = {k: np.moveaxis(at, k, 0) for k in range(3) if len(shape) == 3}
        ways = {
            k: x for k, x in ways.items() if x.shape == (stages, jobs, jobs) and overs[k] != "job"
        }
        if jobs == stages:  # no job follows itself, so the true diagonals are empty
            named = {k: x for k, x in ways.items() if overs[k] == "machine"}
            ways = named or {k: x for k, x in ways.items() if _has_empty_diagonals(array, x)}
        if len(ways) != 1:
            return None, None
        ((k, at),) = ways.items()
        ordered = zip((axes[k], *axes[:k], *axes[k + 1 :]), ("machine", "job", "job"), strict=True)
        at = at[np.ix_(*(self._order(axis, over, array) for axis, over in ordered))]
        cells = array.cells.copy()
        for position in at.diagonal(axis1=1, axis2=2).flat:
            cells[position] = cells[position] if is_number(cells[position]) else "0"
        array = replace(array, cells=cells)
        return [[_series(array, row) for row in table] for table in at], array


def _place(array: Array, at: Positions, *index: int) -> str:
    return array.place(int(at[index]))


def _has_empty_diagonals(array: Array, at: Positions) -> bool:
    return not any(array.cells[k].strip("0.") for k in at.diagonal(axis1=1, axis2=2).flat)


def _series(array: Array, at: Positions) -> JobCells:
    positions, values = at.tolist(), array.cells
    cells: list[Cell] = [values[k] if k >= 0 else array.stated.default for k in positions]
    measure = replace(measure_in(array.path[-1].replace("_", " ") if array.path else ""), name="")
    area = Area(None, array.row, at[at >= 0].tolist())
    return JobCells(cells, partial(_place, array, at), "", measure, (area,))

"""Files that spell out each job's route, and the check that it is the same for all."""

from collections.abc import Callable, Sequence

from pfsp_gpu.formats.grid import Cell
from pfsp_gpu.formats.numerals import as_id, whole
from pfsp_gpu.model.errors import InputError, quoted


def is_route(cells: Sequence[Cell]) -> bool:
    """Whether the cells number every machine once, from 0 or from 1."""
    numbers = set(map(whole, cells))
    return numbers in (set(range(len(cells))), set(range(1, len(cells) + 1)))


def check_same_route(routes: Sequence[Sequence[Cell]], place: Callable[[int, int], str]) -> None:
    """Refuse a job shop. `place` takes a job and a step."""
    for job, route in enumerate(routes):
        if route == routes[0]:
            continue
        for step, (machine, usual) in enumerate(zip(route, routes[0], strict=True)):
            if as_id(machine) != as_id(usual):
                raise InputError(
                    f"{place(job, step)}: this job's route goes to machine {quoted(machine)} where "
                    f"the first job's goes to {quoted(usual)}. Differing routes make a job shop; "
                    "in a flow shop all jobs visit the machines in the same order."
                )

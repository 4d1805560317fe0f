"""From a layout to the arguments of a Shop."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from pfsp_gpu.formats.account import Account
from pfsp_gpu.formats.choices import Choices
from pfsp_gpu.formats.columns import notation, table_values
from pfsp_gpu.formats.draft import Draft
from pfsp_gpu.formats.grid import Grid
from pfsp_gpu.formats.job_facts import add_job_facts, job_names
from pfsp_gpu.formats.known import benchmark_name
from pfsp_gpu.formats.layout import DATED_OR_WEIGHTED, JobCells, Layout, Undecided
from pfsp_gpu.formats.layouts import find_layouts
from pfsp_gpu.formats.lookup import folded
from pfsp_gpu.formats.times import stage_times
from pfsp_gpu.model.errors import InputError
from pfsp_gpu.model.limits import MAX_STAGES, check_size
from pfsp_gpu.model.shop import Shop


def layouts_in(grid: Grid, choices: Choices) -> list[Layout]:
    return [settled(found, grid, choices) for found in find_layouts(grid, choices)]


def settled(found: Layout | Undecided, grid: Grid, choices: Choices) -> Layout:
    """Of two readings, the one that is a known benchmark. Anything else would be a guess."""
    if isinstance(found, Layout):
        return found
    by_jobs, by_machines = found.readings["jobs"], found.readings["machines"]
    undated = replace(choices, begins=None)
    for layout in (by_jobs, by_machines):
        if len(layout.stages) <= MAX_STAGES and benchmark_name(
            Shop(**drafted(layout, grid, undated, Account()).fields)
        ):
            return layout
    raise InputError(
        f"{found.why}, so it can be {by_jobs.size}, {by_jobs.form} (--rows jobs), "
        f"or {by_machines.size}, {by_machines.form} (--rows machines)."
    )


def drafted(layout: Layout, grid: Grid, choices: Choices, account: Account) -> Draft:
    """All that the jobs' own table says."""
    check_size(len(layout.stages[0].cells), len(layout.stages))
    setups = layout.setups or []
    facts = [series for key, series in layout.per_job.items() if key in DATED_OR_WEIGHTED]
    if any(series.measure.needs_quantity for series in layout.stages):
        facts += filter(None, [layout.per_job.get("quantity")])
    mark, notes = notation([*layout.stages, *facts, *chain(*setups)], grid.separator)
    account.use(*notes)
    sheet = "" if grid.sheet is None else f", on sheet {grid.sheet}"
    account.summary = f"{layout.size}, {layout.form}{sheet}"
    draft = Draft(layout, choices, account, mark, fields={"machines": layout.machines})
    if layout.names:
        draft.fields["job_names"] = job_names(layout.names)
    if all(series.label for series in layout.stages):
        draft.fields["stage_names"] = _stage_names(layout.stages, choices)
    times, as_typed = stage_times(draft)
    plain = as_typed and all(series.plain for series in layout.stages)
    by_job = np.array(times, dtype=float if plain else object).T
    draft.fields["times"] = by_job if plain else by_job.tolist()
    if setups:
        draft.fields["setups"] = [table_values(table, mark) for table in setups]
    add_job_facts(draft, work=sum(sum(map(float, values)) for values in times) if facts else 0)
    account.areas += layout.areas
    account.unused += [*layout.notes, *grid.notes]
    return draft


def _stage_names(stages: Sequence[JobCells], choices: Choices) -> list[str]:
    """The labels. In a plan with quantities, dates or a given route, they lose their units."""
    names = [series.measure.name or series.label for series in stages]
    is_plan = choices.stages or choices.begins or any(s.measure.needs_quantity for s in stages)
    distinct = len(set(map(folded, names))) == len(names)
    return names if is_plan and distinct else [series.label for series in stages]

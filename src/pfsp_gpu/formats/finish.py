"""A Shop from what its file says and what the options add."""

from collections.abc import Mapping
from typing import Any

from pfsp_gpu.formats.choices import Choices, Counts, WantedStage, positions
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.shop import Shop


def ready_made(fields: dict[str, Any], choices: Choices) -> Shop:
    """From a shop file or a built-in instance, which has no columns to choose from."""
    if choices.stages:
        raise InputError("--stages: only a table has columns to choose from.")
    if choices.unit and fields.get("unit") not in (None, choices.unit):
        raise InputError(f"--unit: the file has its own, {quoted(fields['unit'])}.")
    given = {"begins": choices.begins, "unit": choices.unit}
    return finished(fields | {key: value for key, value in given.items() if value}, choices)


def finished(fields: dict[str, Any], choices: Choices) -> Shop:
    if choices.machines is not None:
        fields["machines"] = _counts(fields, choices.machines)
    if choices.deteriorating:
        fields["deteriorating"] = True
    if choices.blocking:
        fields["blocking"] = True
    if choices.no_wait:
        fields["max_wait"] = 0
    shop = Shop(**fields)
    if max(shop.machines) > 1:
        size, _, rest = shop.description.partition(", ")
        counts = ", ".join(map(str, shop.machines))
        shop.description = f"{size.replace('machine', 'stage')} ({counts} machines), {rest}"
    if shop.deteriorating:
        shop.description += "; the numbers are rates of deterioration"
    if shop.ties:
        shop.description += f"; {shop.ties}"
    if shop.calendar:
        shop.description += f"; the plan begins {shop.calendar.begins:%Y-%m-%d %H:%M}"
    return shop


def _counts(fields: dict[str, Any], given: Counts) -> Any:
    """Counts by name change only those stages, but a whole list must agree with the file's."""
    stated = fields.get("machines")
    if not isinstance(given, Mapping):
        if max(stated or [1]) > 1 and list(stated or []) != list(given):
            raise InputError(
                f"machines: the file has its own counts, {stated}. Change one by name, as in "
                "--machines Oven=2."
            )
        return given
    names = fields.get("stage_names") or [f"M{k + 1}" for k in range(len(fields["times"][0]))]
    wanted = [WantedStage(str(name), "--machines") for name in given]
    changed = dict(zip(positions(wanted, names, "machine"), given.values(), strict=True))
    return [changed.get(k, count) for k, count in enumerate(stated or [1] * len(names))]

"""The shop file: JSON for what a table cannot hold. data/shop.schema.json describes it."""

import json
from collections import Counter
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, Literal

import msgspec

from pfsp_gpu.formats.lookup import folded
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.model.dates import as_moment
from pfsp_gpu.model.errors import InputError, counted, quoted
from pfsp_gpu.model.exact import Exact, exact_array, exact_number
from pfsp_gpu.model.limits import check_size
from pfsp_gpu.model.shop import Shop


# Numbers are `Any`: Shop checks them, and keeps all their digits.
class _Job(msgspec.Struct, forbid_unknown_fields=True):
    name: str | int | None = None
    release: Any = 0
    due: Any = None
    weight: Any = 1
    family: str | int | None = None
    carried: dict[str, str] = {}


class _Stage(msgspec.Struct, forbid_unknown_fields=True):
    times: list[Any]
    name: str | int | None = None
    machines: int = 1
    speeds: list[list[Any]] | None = None
    first_setups: list[list[Any]] | None = None
    setups: list[list[Any]] | None = None
    blocking: bool = False
    max_wait: Any = None
    free_from: Any = None


class _ShopFile(msgspec.Struct, forbid_unknown_fields=True):
    stages: list[_Stage]
    format: Literal[1] = 1
    schema: str = msgspec.field(default="", name="$schema")
    jobs: list[_Job] | None = None
    setups_before_arrival: bool = True
    deteriorating: bool = False
    changeovers: list[dict[str, Any]] | None = None
    fixed: list[str | int] = []
    begins: str | None = None
    unit: str | None = None
    shifts: list[dict[str, Any]] | None = None
    downtime: list[dict[str, Any]] | None = None


_STAGE_KEYS = ("machines", "speeds", "first_setups", "setups", "blocking", "max_wait", "free_from")
_PLANT_KEYS = ("changeovers", "begins", "unit", "shifts", "downtime")


def foreign_json(text: str) -> Any:
    """The content, with numbers as text. None if it is meant as a shop file, however misspelt."""
    content = _loads(text, parse_float=str, parse_int=str, parse_constant=str)
    objects = content if isinstance(content, list) else [content]
    return None if any(map(_is_own, objects[:1])) else content


def _is_own(content: Any) -> bool:
    for key, value in content.items() if isinstance(content, dict) else ():
        if key == "setups_before_arrival" or (key == "format" and is_number(str(value))):
            return True
        if get_close_matches(key[:20].casefold(), ["stages"], cutoff=0.65):
            stages = value if isinstance(value, list) else [value]
            values = (x.values() for x in stages if isinstance(x, dict))
            is_alone = key == "stages" and content.keys() <= {"stages", "$schema"}
            if is_alone or any(list in map(type, each) for each in values):
                return True
    return False


def shop_file_fields(text: str) -> dict[str, Any]:
    """The arguments of `Shop`."""
    file = _decode(text)
    stages = file.stages
    if not stages:
        raise InputError("stages: there must be at least one.")
    count = len(stages[0].times if file.jobs is None else file.jobs)
    check_size(count, len(stages))
    for number, stage in enumerate(stages, start=1):
        if len(stage.times) != count:
            raise InputError(
                f"times of stage {number}: there are {counted(len(stage.times), 'number')}, "
                f"where {'stage 1' if file.jobs is None else 'jobs'} has {count}."
            )
        exact_array(stage.times, f"times of stage {number}", ("job",))
    jobs = file.jobs or [_Job()] * count
    for number, job in enumerate(jobs, start=1):  # a list here would pass for another axis
        for key in ("release", "weight", *(() if job.due is None else ("due",))):
            value, place = getattr(job, key), f"{key} of job {number}"
            is_date = key != "weight" and isinstance(value, str) and not is_number(value)
            (as_moment if is_date else exact_number)(value, place)
    labels = dict.fromkeys(label for job in jobs for label in job.carried)
    families = [job.family for job in jobs]
    if file.changeovers:
        _refuse_near_spellings([str(family) for family in families if family is not None])
    return {
        "times": list(zip(*(stage.times for stage in stages), strict=True)),
        "job_names": _names([job.name for job in jobs], ""),
        "stage_names": _names([stage.name for stage in stages], "M"),
        **{key: [getattr(job, key) for job in jobs] for key in ("release", "due", "weight")},
        **{key: [getattr(stage, key) for stage in stages] for key in _STAGE_KEYS},
        **{key: getattr(file, key) for key in _PLANT_KEYS},
        "families": None if set(families) == {None} else families,
        "carried": {label: [job.carried.get(label) for job in jobs] for label in labels},
        "fixed": list(map(str, file.fixed)),
        "setups_before_arrival": file.setups_before_arrival,
        "deteriorating": file.deteriorating,
        "description": f"{counted(count, 'job')} × {counted(len(stages), 'stage')}, a shop file",
    }


def _refuse_near_spellings(families: list[str]) -> None:
    """A slip of the pen would cost a changeover."""
    spellings: dict[str, str] = {}
    for family in families:
        if (first := spellings.setdefault(folded(family), family)) != family:
            raise InputError(
                f"jobs: the families {quoted(first)} and {quoted(family)} differ only in how they "
                "are typed. Spell them alike, or give one another name."
            )


def dump_shop(shop: Shop) -> str:
    """A generated shop, with a line for each job and for each key of a stage."""
    exact = shop.exact
    per_job = {"release": exact.release, "due": exact.due, "weight": exact.weight}
    columns = {key: _numbers(values) for key, values in per_job.items() if values}
    jobs = [
        _json({"name": name} | {key: values[job] for key, values in columns.items()})
        for job, name in enumerate(shop.job_names)
    ]
    tables = {"speeds": exact.speeds, "first_setups": exact.first_setups, "setups": exact.setups}
    waits = _numbers(exact.max_wait) if exact.max_wait else [None] * shop.stages
    stages = []
    for k, times in enumerate(zip(*_numbers(exact.times), strict=True)):
        stage = {"name": shop.stage_names[k], "machines": shop.machines[k], "times": times}
        stage |= {key: _numbers(table) for key, each in tables.items() if (table := each[k])}
        stage |= {"blocking": True} if shop.blocking[k] else {}
        stage |= {} if waits[k] is None else {"max_wait": waits[k]}
        stages.append("{" + ",\n     ".join(f'"{key}": {_json(stage[key])}' for key in stage) + "}")
    parts = [
        '"format": 1',
        '"jobs": [\n    ' + ",\n    ".join(jobs) + "\n  ]",
        '"stages": [\n    ' + ",\n    ".join(stages) + "\n  ]",
        f'"setups_before_arrival": {_json(shop.setups_before_arrival)}',
        f'"deteriorating": {_json(shop.deteriorating)}',
    ]
    return "{\n  " + ",\n  ".join(parts) + "\n}\n"


def _decode(text: str) -> _ShopFile:
    try:
        return msgspec.convert(_loads(text, parse_float=_decimal), _ShopFile)
    except msgspec.ValidationError as error:
        cause, _, key = str(error).partition(" - at `$.")
        cause = cause.replace("Object contains unknown field", "there is an unknown key")
        cause = cause.replace("Object missing required field", "there is no key")
        cause = cause.replace("Invalid enum value", "this version reads 1, not")
        place = f"{key.rstrip('`')}: " if key else ""
        raise InputError(place + repr(cause[0].lower() + cause[1:200])[1:-1] + ".") from None


def _loads(text: str, **parsers: Any) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, **parsers)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON ({error.msg}).") from None
    except InputError:
        raise
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError("the JSON is nested too deeply, or holds too long a number.") from None


def _decimal(digits: str) -> int | float | Decimal:
    if not digits.partition(".")[2].strip("0") and "e" not in digits.lower():
        return int(digits.partition(".")[0])  # as in the schema, 1.0 is a whole number
    return float(digits) if len(digits) < 16 and "e" not in digits.lower() else Decimal(digits)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, uses in Counter(key for key, _ in pairs).most_common(1):
        if uses > 1:
            raise InputError(f"the key {quoted(key)} is there {uses} times in one object.")
    return dict(pairs)


def _names(given: list[str | int | None], prefix: str) -> list[str]:
    names = (f"{prefix}{k}" if name is None else str(name) for k, name in enumerate(given, 1))
    return [name.encode(errors="replace").decode() for name in names]  # JSON allows lone surrogates


def _numbers(values: Exact) -> Any:
    numbers = (values.ticks if values.per_unit == 1 else values.floats()).astype(object)
    numbers[values.missing] = None
    return numbers.tolist()


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)

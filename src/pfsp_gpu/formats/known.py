"""Public benchmark instances, recognised by their numbers, and their best-known values."""

import csv
from copy import copy
from dataclasses import replace
from functools import cache
from importlib.resources import files

from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop

_KEY_LENGTH = 16  # hex digits of the fingerprint
_MOST_JOBS = 800  # in the table; hashing a larger shop would be time lost


def best_known(shop: Shop, objective: Objective) -> int | None:
    """The best published value for this very problem, if our table has one."""
    kind = "makespan" if objective.is_makespan else objective.kind
    if kind != "makespan" and shop.exact.weight is not None:
        return None
    value = _entry(shop, dated=kind == "tardiness").get(kind)
    return int(value) if value else None


def benchmark_name(shop: Shop) -> str | None:
    """What the literature calls this shop, if it is a known one."""
    return (_entry(shop, dated=False) or _entry(shop, dated=True)).get("name")


def shipped_table(name: str) -> list[dict[str, str]]:
    """The rows of a CSV file in data/, whose comment lines give the credits."""
    lines = (files(__package__) / "data" / name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def _entry(shop: Shop, *, dated: bool) -> dict[str, str]:
    """Look a shop up without its weights, and without its due dates unless `dated`."""
    if shop.jobs > _MOST_JOBS:
        return {}
    due = shop.exact.due if dated else None
    if shop.exact.due is not due or shop.exact.weight is not None:
        shop = copy(shop)
        shop.exact = replace(shop.exact, due=due, weight=None)
        vars(shop).pop("fingerprint", None)
    return _entries().get(shop.fingerprint[:_KEY_LENGTH], {})


@cache
def _entries() -> dict[str, dict[str, str]]:
    return {row["fingerprint"]: row for row in shipped_table("best_known.csv")}

"""Rows of rules, such as changeovers and shifts, that know where the user wrote them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from pfsp_gpu.model.errors import InputError, quoted, suggestion
from pfsp_gpu.model.names import is_blank, text_of


class Row(NamedTuple):
    values: Mapping[str, Any]
    place: Callable[[str], str]  # of a key's value, for messages

    def needed(self, key: str) -> Any:
        if (value := self.values.get(key)) is None:
            raise InputError(f"{self.place(key)}: '{key}' is missing. Fill it in.")
        return value

    def stage(self, names: Sequence[str]) -> int | None:
        """The stage that it is for; None for all."""
        if (name := self.values.get("machine")) is None:
            return None
        if (name := text_of(name)) not in names:
            hint = suggestion(name, names) or " Name one, or leave it blank for all."
            raise InputError(f"{self.place('machine')}: there is no machine {quoted(name)}.{hint}")
        return names.index(name)


Rows = Iterable[Row | Mapping[str, Any]]


def checked_rows(given: Any, what: str, keys: Sequence[str]) -> list[Row]:
    """From `Rows`, a DataFrame or None."""
    if given is None:
        return []
    if hasattr(given, "columns") and hasattr(given, "to_dict"):
        given = given.to_dict("records")
    advice = f"give a list of dictionaries with the keys {', '.join(keys)}"
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{what}: {advice}.")
    rows = []
    for number, row in enumerate(given, start=1):
        place = f"{what}, row {number}"
        if not isinstance(row, Row | Mapping):
            raise InputError(f"{place}: {advice}.")
        if isinstance(row, Mapping):
            for key in row.keys() - keys:
                raise InputError(f"{place}: there is an unknown key {quoted(key)}; {advice}.")
        rows.append(row if isinstance(row, Row) else _placed(row, place))
    return rows


def _placed(values: Mapping[str, Any], place: str) -> Row:
    return Row(
        {key: value for key, value in values.items() if not is_blank(value)}, lambda key: place
    )

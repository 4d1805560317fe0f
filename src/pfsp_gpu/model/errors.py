"""The errors that users are meant to see, and the wording of values in messages."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input or usage. The message names the place and the cause."""


class BackendError(RuntimeError):
    """A backend cannot run, or has failed. The message names the cause and the fix."""


class Malfunction(BackendError):
    """A device has crashed or given a wrong answer, as opposed to being unavailable."""


def quoted(value: object, limit: int = 40) -> str:
    """A user's value as it may stand in a message: short, and with no control characters."""
    text = str(value)
    return repr(text if len(text) <= limit else text[:limit] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence to append, if one of the known names is spelt nearly so."""
    spellings = {other[:80].casefold(): other for other in known}
    near = get_close_matches(name[:80].casefold(), spellings, n=1)
    return f" Did you mean {quoted(spellings[near[0]])}?" if near else ""

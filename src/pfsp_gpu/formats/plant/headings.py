"""What the labels on each sheet about the plant mean."""

from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.measures import measure_in
from pfsp_gpu.formats.words import is_about, mentions, role_of, words_of


def on_machines(label: str) -> str:
    if mentions(label, "wait"):
        return "max_wait" if mentions(label, "most") else ""  # a plain "Wait" may be a least one
    for key, topic in (("blocking", "blocking"), ("free_from", "free"), ("count", "count")):
        if mentions(label, topic):
            return key
    meaning = understand(label)
    if meaning.role == "setup":
        return "setup"
    return "machine" if meaning.role in ("machine", "step", "id") and meaning.is_bare else ""


def on_changeovers(label: str) -> str:
    roles = set(map(role_of, words_of(label[:100])))
    if measure_in(label).unit or "time" in roles:
        return "time"
    if key := _end(label) or _machine(label):
        return key
    return "time" if mentions(label, "changeovers") or mentions(label, "setup") else ""


def on_shifts(label: str) -> str:
    if mentions(label, "break"):
        return "break"
    return "days" if mentions(label, "days") else _end(label) or _machine(label)


def on_downtime(label: str) -> str:
    names_a_day = mentions(label, "date") or mentions(label, "days")
    return _end(label) or _machine(label) or "date" * names_a_day


def names_the_beginning(label: str) -> bool:
    """Whether a label is such as "From" or "Plan starts"."""
    return len(words_of(label[:100])) < 4 and _end(label) == "from"


def _end(label: str) -> str:
    """Which end of a period or of a change a label names: "from", "to" or ""."""
    first = "".join(words_of(label[:100])[:1])
    named = [key for key in ("from", "to") if mentions(label, key)]
    named = named or [key for key in ("from", "to") if is_about(first, f"{key}_first")]
    return named[0] if len(named) == 1 else ""


def _machine(label: str) -> str:
    meaning = understand(label)
    return "machine" if meaning.role in ("machine", "step") and not meaning.indexed else ""

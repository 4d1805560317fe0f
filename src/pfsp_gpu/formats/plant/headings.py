"""What the labels on each sheet about the plant mean, if all their words are understood.

A label that sounds like a rule but is not understood is "unclear", and its sheet refuses it.
"""

from pfsp_gpu.formats.labels import counts_machines, understand
from pfsp_gpu.formats.measures import measure_in, unit_named
from pfsp_gpu.formats.words import is_about, mentions, other_words, role_of, words_of

_OF_A_MOMENT = ("time", "date", "days", "from", "to", "from_first", "to_first")


def on_machines(label: str) -> str:
    def says(*kinds: str) -> bool:
        return mentions(label, kinds[0]) and _has_only(label, *kinds, "machine", "step")

    if mentions(label, "wait") and mentions(label, "most"):  # a plain "Wait" may be a least one
        if says("wait", "most", "time", "later") or _is_before_next(label):
            return "max_wait"
        return "wait_before" if says("wait", "most", "time", "before") else "unclear"
    if says("blocking", "later", "yes", "no"):
        return "blocking"
    is_output = mentions(label, "per") or "production" in words_of(label[:100])
    is_count = says("count", "id", "machine_count", "free") and not is_output
    if (is_count and not measure_in(label).is_stated) or (says("free") and counts_machines(label)):
        return "count"
    if any(mentions(label, topic) for topic in ("free", "busy", "blocking")):
        return _when_free(label)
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
    if mentions(label, "days") and _has_only(label, "days", "shifts", "period"):
        return "days"
    return _end_of_period(label, "shifts") or _machine(label)


def on_downtime(label: str) -> str:
    names_a_day = mentions(label, "date") or mentions(label, "days")
    return _end_of_period(label, "downtime") or _machine(label) or "date" * names_a_day


def names_the_beginning(label: str) -> bool:
    """Whether a label is such as "From" or "Plan starts"."""
    return _end_of_period(label, "plan") == "from"


def is_remark(label: str) -> bool:
    """Whether a label such as "Reason", "Shift" or "Cost" leaves its rows' meaning alone."""
    kinds = ("remark", "shifts", "downtime", "break", "days", "date", "time", "total")
    return _has_only(label, *kinds) or understand(label).role == "other"


def says_lag(label: str) -> bool:
    """Such as "Lag" or "Transport to next (min)", unlike "Transport cost" or "Payment delay"."""
    if mentions(label, "wait") and mentions(label, "most"):
        return False
    if mentions(label, "wait") and words_of(label)[0] in ("min", "minimum", "least"):
        return True
    if not (mentions(label, "lag") or mentions(label, "moving")) or label.count(" ") > 6:
        return False
    kinds = ("lag", "moving", "job", "machine", "step", "work", "from", "to", "sheet", "neutral")
    is_sure = is_timed(label) or _has_only(label, *kinds)
    return is_sure and understand(label).role not in ("other", "due", "release")


def is_timed(label: str) -> bool:
    """Whether a label has a unit, or a word such as "time" or "lag"."""
    words = (word.removesuffix("s") for word in words_of(label[:100]))
    return bool(measure_in(label).unit) or any(
        role_of(word) == "time" or word.endswith(("lag", "zeit")) for word in words
    )


def _has_only(label: str, *kinds: str) -> bool:
    return all(map(unit_named, other_words(label, *kinds)))


def _is_before_next(label: str) -> bool:
    kinds = ("wait", "most", "time", "before", "to", "machine", "step")
    return "next" in words_of(label[:100]) and _has_only(label, *kinds)


def _when_free(label: str) -> str:
    """Like "Free from" is "Busy until", but not "Free until". Under "Free", only dates tell."""
    words = words_of(label[:100])
    is_start = {"at", "after", "next", "ready"} & set(words) and "until" not in words
    end = "from" if is_start else _end(label)
    if not _has_only(label, "free", "busy", "machine", *_OF_A_MOMENT):
        return "unclear" if _end(label) else ""
    if not end:
        return "free"
    return "free_from" if end == ("to" if mentions(label, "busy") else "from") else "unclear"


def _end_of_period(label: str, *kinds: str) -> str:
    """Such as "Shift start", unlike "Valid from" or "Next service"."""
    end = _end(label)
    return end if not end or _has_only(label, *kinds, "neutral", *_OF_A_MOMENT) else "unclear"


def _end(label: str) -> str:
    """Which end of a period or of a change a label names: "from", "to" or ""."""
    first = "".join(words_of(label[:100])[:1])
    named = [key for key in ("from", "to") if mentions(label, key)]
    named = named or [key for key in ("from", "to") if is_about(first, f"{key}_first")]
    return named[0] if len(named) == 1 else ""


def _machine(label: str) -> str:
    meaning = understand(label)
    return "machine" if meaning.role in ("machine", "step") and not meaning.indexed else ""

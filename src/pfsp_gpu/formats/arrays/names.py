"""What a name in a program, such as nbJobs, OpDurations or due_dates, stands for."""

import re
from collections.abc import Sequence
from functools import lru_cache

from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.words import is_about, role_of, words_of

_SYMBOLS = {
    "n": "job",
    "nj": "job",
    "m": "machine",
    "nm": "machine",
    "p": "time",
    "t": "time",
    "s": "setup",
}
_SYMBOLS |= {"d": "due", "r": "release", "w": "weight"}
_TOPICS = ("setup", "rule", "result")  # any such word decides


@lru_cache(maxsize=4096)
def role_in(name: str) -> str:
    """A role of labels.py, a key in PER_JOB, or "". Besides those:

    "count" for the machines at each stage, "stage" and "one job" for such as M1 and J1,
    "rule" for what would change the plan, and "result" for what would not.
    """
    if symbol := re.fullmatch(r"(?i)(n[jm]?|m)|([ptsdrw])_?[ijkm]{0,3}", name):
        return _SYMBOLS[(symbol[1] or symbol[2]).lower()]
    words = [part for word in words_of(name[:100]) for part in _unglued(word)]
    if re.fullmatch(
        r"rel( dates?| times?)?|earliest (start|begin)s?( dates?| times?)?", " ".join(words)
    ):
        return "release"
    label = understand(" ".join(w for w in words if not is_about(w, "array") and w != "tardiness"))
    roles = set(map(role_of, words))
    if label.is_stage or re.fullmatch(r"(?i)[pt]_?\d+", name):
        return "stage"
    if label.role == "job" and label.indexed:
        return "one job"
    if "setup" in roles:
        return "setup"
    for topic in _TOPICS:
        if any(is_about(word, f"array_{topic}") for word in words):
            return "rule" if topic == "result" and "release" in roles else topic
    if label.role in ("due", "release", "weight"):
        is_clear = label.is_bare and not roles & {"machine", "step"}
        is_clear &= not {"delivery", "time"} <= {*words, *roles}  # a tail after the last machine
        return label.role if is_clear else "rule"
    if {"machine", "step"} <= roles <= {"machine", "step", "id", "filler", "other", ""}:
        return "route" if {"sequence", "seq"} & set(words) else "count"
    if len(words) == 3 and words[1] == "per" and role_of(words[2]) == "step" and is_count(words[0]):
        return "count"
    if "time" in roles and label.role in ("", "machine", "step", "job", "task"):
        return "time"
    return "route" if {"machine", "job"} <= roles else label.topic or label.role


def is_count(name: str) -> bool:
    """Whether a name such as num_machines says that it counts something."""
    words = (part for word in words_of(name[:100]) for part in _unglued(word))
    return any(word in ("n", "num", "counts") or is_about(word, "count") for word in words)


@lru_cache(maxsize=4096)
def axis_in(text: str) -> str:
    """What an index such as JOBS or 1..nMachines runs over: "job", "machine" or ""."""
    roles = {role_in(word) for word in re.findall(r"[^\W\d]\w*", text[:100])}
    found = {"machine" if role == "step" else role for role in roles} & {"job", "machine"}
    return found.pop() if len(found) == 1 else ""


def caption_order(captions: Sequence[str]) -> list[int] | None:
    """Which block is for each machine, by captions such as M2, M0, M1. None if they clash."""
    marks = list(map(mark_in, captions))
    if all(marks) and len(set(marks)) == len(marks):
        return sorted(range(len(marks)), key=lambda k: marks[k].zfill(9))
    named = [
        m.zfill(9)
        for m, text in zip(marks, captions, strict=True)
        if role_in(text) == "stage" and m
    ]
    return list(range(len(marks))) if named == sorted(set(named)) else None


def mark_in(caption: str) -> str:
    """The number or letter of the machine in such as "Setups on M2 (5 jobs)", or ""."""
    found = re.findall(r"([^\W\d]+[ _#]*(\d+|\b[A-Z]\b))", caption[-100:])
    marks = [mark for label, mark in found if role_in(label) == "stage"] or [m for _, m in found]
    return "".join(marks[-1:])


def _unglued(word: str) -> list[str]:
    """Such as "nbjobs", "mchs" and "proctimes", in words that labels.py knows."""
    if match := re.fullmatch(r"(n|nb|nr|no|num)?(?:(jobs?)|(stages?)|m(?:a?ch\w*|cs?))", word):
        return ["n"] * bool(match[1]) + ["job" if match[2] else "stage" if match[3] else "machine"]
    if word == "ops":
        return ["operation"]
    return ["time"] if is_about(word, "array_time") else [word]

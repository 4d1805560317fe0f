"""What a label such as "Machine 3", "Liefertermin" or "切割 (min)" says about its row or column."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from pfsp_gpu.formats.measures import is_counted, measure_in
from pfsp_gpu.formats.words import is_about, meanings, role_of, words_of

_SAMPLE = 50
_ABBREVIATIONS = {"j": "job"} | dict.fromkeys(("m", "mc", "s", "st", "wc", "ws", "м"), "machine")
_SYMBOLS = {"d": "due", "r": "release", "w": "weight", "p": "time", "t": "time"}
_DECISIVE = ("total", "other", "setup", "due", "work", "release", "weight", "route", "statistic")
_FACTS = ("total", "other", "due", "release", "weight", "statistic")
_TOPICS = {  # the role of such a label, and the roles of the other words that it may have
    "quantity": ("other", ("job", "filler", "total")),
    "family": ("detail", ("job", "filler", "id", "detail", "setup", "work")),
    "fixed": ("detail", ("job", "filler", "id", "step", "detail")),
}
_NO_TIME_UNIT = re.compile(r"(?i)°\s*[cf]\b|[℃℉]|[(\[](bar|psi|kwh?|hz|ml|µm|m[23²³])[)\]]")
_NO_CONDITION_AFTER = ("to", "high", "low")  # "Cut to length" and "High speed" name machines
_LETTER_INDEX = re.compile(r"[a-z]|[ivx]{2,4}")


@dataclass(frozen=True)
class Label:
    """A label, understood as far as the words in data/words.toml allow."""

    role: str = ""  # a key of [roles], or "" if it is not known
    whole: bool = False  # every word is known
    indexed: bool = False  # one of a series: "M1", "Job B"
    abbreviated: bool = False
    number: int | None = None
    unit: str = ""  # a key of [units]
    two_way: bool = False  # a corner such as "Job/Machine"
    topic: str = ""  # "quantity", "family" or "fixed"

    @property
    def is_bare(self) -> bool:
        """Whether this is just a word such as "Machine": not "Machine 1" or "Big machine"."""
        return self.whole and not self.indexed

    @property
    def is_stage(self) -> bool:
        """Whether this names one particular machine."""
        return self.role == "work" or (self.role in ("machine", "step") and self.indexed)


@lru_cache(maxsize=2**15)
def understand(text: str) -> Label:
    text = text[:100].strip()
    if text in ("#", "№", "N°", "Nº", "n°"):
        return Label("id", whole=True)
    if symbol := re.fullmatch(r"([drwpt])(?:_?[ij]{1,2})?|([DRW])(?:_i|_?j)", text):
        return Label(_SYMBOLS[(symbol[1] or symbol[2]).lower()], whole=True, abbreviated=True)
    if symbol := re.fullmatch(r"[pt]_?\{?(?:(\d+),?j|j,?(\d+))\}?", text):  # as in textbooks
        return Label("machine", True, True, True, int(symbol[1] or symbol[2]))
    words, unit = _without_unit(text)
    by_piece = measure_in(text).needs_quantity
    if not (unit or by_piece) and (topic := _job_topic(words)):
        return Label(_TOPICS[topic][0], whole=True, topic=topic)
    if (phrase := _phrase(words, text)) in ("due", "release"):
        return Label(phrase, whole=True, unit=unit)
    numbers = [int(word) for word in words if word.isdecimal()]
    if numbers and len(words) > 2 and words[-1].isdecimal() and role_of(words[-2]) == "time":
        words = [word for word in words if role_of(word) != "job"]  # "Job time 1" is no job
    words = [word for word in words if not word.isdecimal()]
    number = numbers[-1] if numbers else None
    roles = [role_of(word) for word in words]
    lettered = len(words) > 1 and roles[-2] in ("job", "machine", "step")
    if lettered := lettered and _LETTER_INDEX.fullmatch(words[-1]) is not None:
        roles.pop()
    indexed = lettered or bool(numbers)
    short = [_ABBREVIATIONS[word] for word in words if numbers and word in _ABBREVIATIONS]
    if abbreviated := bool(short) and not {"job", "machine", "step"} & set(roles):
        roles = [_ABBREVIATIONS.get(word, role) for word, role in zip(words, roles, strict=False)]
    if phrase or re.search("[$€£¥%]", text):
        roles.append("other")
    if {"job", "machine"} <= set(roles) and not indexed and re.search(r"[/\\]", text):
        return Label(_main_role(roles, indexed), whole=True, two_way=True)
    role = _main_role(roles, indexed) or ("time" if (unit or by_piece) and not words else "")
    return Label(role, all(roles), indexed, abbreviated, number, unit)


def understand_header(texts: Sequence[str]) -> list[Label]:
    """Labels in the light of their neighbours."""
    labels = list(map(understand, texts))
    if "c" in texts:  # then d is the next letter, and not a due date
        labels = [Label() if len(t) == 1 else x for t, x in zip(texts, labels, strict=True)]
    # "M2 (Colour)" is machine 2, unless another column is, as in "M2, M2 cost".
    uses = Counter(label.number for label in labels)
    del uses[None]
    shapes = Counter(map(_shape, texts))
    for k, (text, label) in enumerate(zip(texts, labels, strict=True)):
        alone = uses[label.number] == shapes[_shape(text)] == 1 < len(uses) and not label.is_stage
        if alone and (start := re.match(r"\D+\d+", text)) and understand(start[0]).is_stage:
            labels[k] = replace(label, role=understand(start[0]).role)
    return labels


def may_be_work(text: str) -> bool:
    """Whether a label such as "Delivery" can name a stage, besides its usual meaning."""
    words = [word for word in _without_unit(text[:100])[0] if role_of(word) != "time"]
    return len(words) == 1 and meanings("doubtful").get(words[0]) == "work"


def counts_machines(text: str) -> bool:
    """Whether a label is such as "Number of machines". "Machine number" is not."""
    if len(text) < 2 or any(map(str.isdecimal, text)) or text.casefold() == "equipment":
        return False
    words = [word for word in words_of(text[:100]) if role_of(word) != "filler"]
    counting = [
        word for word in words if is_about(word, "count") or is_about(word, "machine_count")
    ]
    rest = [
        word for word in words if word not in counting and role_of(word) not in ("id", "release")
    ]
    if not all(role_of(word) in ("machine", "step") or is_about(word, "machines") for word in rest):
        return False
    plural = any(role_of(word) != "step" and is_about(word, "machines") for word in rest)
    alone = words == ["count"] or any(is_about(word, "machine_count") for word in words)
    return plural or alone or bool(counting and rest)


def stated_sizes(text: str) -> list[tuple[int, int]]:
    """The jobs and machines that a title such as "20 jobs, 5 machines" or "n=20 m=5" can mean."""
    words = re.findall(r"\d{1,9}|[^\W\d]+", text[:1000])
    sizes = []
    for shift in (1, -1):  # the number follows its word, or comes before it
        stated = {
            {"n": "job", "m": "machine"}.get(word, understand(word).role): int(words[k + shift])
            for k, word in enumerate(words)
            if 0 <= k + shift < len(words) and words[k + shift].isdecimal()
        }
        if "job" in stated and "machine" in stated:
            sizes.append((stated["job"], stated["machine"]))
    return sizes


def known_words(text: str) -> int:
    """How many words outside ASCII are known: evidence for an encoding."""
    return sum(bool(role_of(word)) for word in words_of(text) if len(word) > 1)


def same_series(label: str, others: Sequence[str]) -> bool | None:
    """Whether a label continues a series such as A, B, C or P-1, P-2. None if there is none."""
    shapes = {_shape(other) for other in others[:_SAMPLE]}
    if len(shapes) != 1 or shapes == {""}:
        return None
    return _shape(label) in shapes


def _shape(label: str) -> str:
    def kind(index: re.Match[str]) -> str:
        return "0" if index[0].isdecimal() else "^" if index[0].isupper() else "a"

    shape, changes = re.subn(r"\d+|\b[^\W\d]$", kind, label)
    return shape.casefold() if changes else ""


def _main_role(roles: list[str], indexed: bool) -> str:
    """The role that wins: "Total time" is a total, and "Order picking" is work."""
    for role in _DECISIVE:
        if role in roles:
            return role
    whole = all(roles)
    if "detail" in roles and (whole or "id" in roles) and (not indexed or "machine" in roles):
        return "detail"
    if "time" in roles and not indexed:
        return "time" if whole else ""
    for role in roles:
        if role in ("machine", "step", "instance"):
            return role
        if role in ("job", "task") and (whole or "id" in roles):
            return role
    return "id" if "id" in roles and not indexed else ""


def _without_unit(text: str) -> tuple[list[str], str]:
    """Split off a unit, and a "per piece" too if the rest can be a stage's name."""
    measure = measure_in(text)
    words = words_of(measure.name)
    if measure.needs_quantity and _main_role(list(map(role_of, words)), True) in _FACTS:
        return words_of(text), ""  # "Cost per hour", "Weight per piece"
    return words, measure.unit


def _phrase(words: list[str], text: str) -> str:
    """The role of a label such as "Finish by" or "Oven temp", where the last word turns it."""
    named = [word for word in words if role_of(word) != "time"] or words
    *rest, last = [word for word in named if not is_about(word, "date")] or [""]
    before = "".join(rest[-1:])
    dated = last if len(rest) + 1 < len(named) else before  # "Target date", "Latest finish"
    if is_about(before, "done") and is_about(last, "by"):
        return "due"
    if is_about(dated, "latest") and (dated == last or is_about(last, "done")):
        return "due"
    if (before, last) == ("not", "before") or (
        is_about(before, "begun") and is_about(last, "after")
    ):
        return "release"
    describes = (
        is_about(last, "condition")
        and before not in _NO_CONDITION_AFTER
        and bool(rest or not role_of(last))
    )
    follows = any(is_about(word, "precedence") for word in words)
    return "other" if describes or follows or _NO_TIME_UNIT.search(text) else ""


def _is_aside(word: str, topic: str) -> bool:
    return is_about(word, "aside") or (topic == "quantity" and is_counted(word))


def _job_topic(words: list[str]) -> str:
    """Which of _TOPICS a label such as "Order qty" or "Product family" is about, if any."""
    for topic, (_, companions) in _TOPICS.items():
        rest = [word for word in words if not is_about(word, topic)]
        fits = all(role_of(word) in companions or _is_aside(word, topic) for word in rest)
        if fits and len(rest) < len(words):
            return topic
    roles = set(map(role_of, words))
    if len(words) == 2 and is_about(words[1], "group") and roles & {"job", "setup"}:
        return "family"
    if "job" in roles and len(words) == 2 and words[1] == "size":
        return "quantity" if words[0] in ("lot", "batch", "order") else ""
    counts = [word for word in words if role_of(word) != "filler" and word not in ("no", "number")]
    return "quantity" if counts and all(is_about(word, "pieces") for word in counts) else ""

"""What a label says about its numbers: "Oven (h)", "Press (min/pc)", "Filler (pcs/h)"."""

import re
from dataclasses import dataclass
from functools import lru_cache

from pfsp_gpu.formats.words import (
    is_about,
    meanings,
    plain,
    role_of,
    spaced,
    word_pattern,
    words_of,
)

UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}

_PER = ("per", "pro", "por", "par", "je")  # unlike the others, these never mean "in"
_OF_A_STAGE = ("work", "time", "filler", "")


@dataclass(frozen=True)
class Measure:
    name: str = ""  # the rest of the label, such as "Press"
    unit: str = ""  # a key of [units]
    pieces: int = 0  # a number is the time for so many pieces; 0 if it is for the whole job
    rate: bool = False  # a number is so many pieces in one unit of time

    @property
    def needs_quantity(self) -> bool:
        return self.rate or self.pieces > 0

    @property
    def is_stated(self) -> bool:
        return bool(self.unit) or self.needs_quantity


@lru_cache(maxsize=4096)
def measure_in(label: str) -> Measure:
    readings = [_measure_in(text) for text in (label, spaced(label))]
    return next((found for found in readings if found.is_stated), readings[0])


def _measure_in(label: str) -> Measure:
    found = list(re.finditer(f"/|{word_pattern().pattern}", label[:100]))
    words = [plain(match[0]) for match in found]
    at = next((k for k in reversed(range(len(found))) if _is_unit(found[k])), None)
    unit = "" if at is None else unit_named(words[at])
    span, pieces, rate = _ratio(found, words) or _per_piece_word(words) or (range(0), 0, False)
    taken = [found[k] for k in sorted({*span} | ({at} if at is not None else set()))]
    return Measure(_without(label, taken), unit, pieces, rate)


def unit_named(word: str) -> str:
    """The unit of time that a word such as "hrs" or "[min]" stands for, or ""."""
    return meanings("units").get(plain(word.strip("()[]. ")), "")


def is_only_measure(text: str) -> bool:
    """Whether a text such as "min" or "pcs/h" says nothing else."""
    measure = measure_in(text)
    return bool(unit_named(text) or (measure.needs_quantity and not measure.name))


def measure_in_title(title: str) -> Measure:
    """What a title such as "Times in hours" says of all below it. "Day 3" says nothing."""
    measure = measure_in(title)
    timed = any(role_of(word) == "time" for word in words_of(title[:100]))
    if measure.needs_quantity and (timed or not measure.name or "(" in title):
        return measure
    stated = re.findall(r"(?:[(\[]|\b(?:in|en|em|w) )([^\W\d]+)\.?(?:[)\]]|$)", title[:200])
    return Measure(unit=next(filter(None, map(unit_named, stated)), ""))


def _is_unit(word: re.Match[str]) -> bool:
    """One letter counts only where it is set apart, as in "(h)" or "cut_h"."""
    before, after = word.string[: word.start()], word.string[word.end() :]
    doubt = meanings("doubtful").get(plain(word[0]))
    if not unit_named(word[0]) or (doubt == "first" and not before and re.match(r" \w", after)):
        return False
    if len(word[0]) > 1 and doubt != "unit":
        return True
    ends = re.fullmatch(r"\W*", after) is not None
    divides = re.match(rf"\s*/\s*\w|[ _]({'|'.join(_PER)})[ _]", after) is not None
    if ends:
        return re.search(rf"([(\[/_]|\b({'|'.join(_PER)}) )\s*$", before) is not None
    return divides and word[0].islower()


_Part = tuple[range, int, bool]
"""The words that a measure takes up, its pieces, and whether it is a rate."""


def _ratio(found: list[re.Match[str]], words: list[str]) -> _Part | None:
    """A measure such as "min/pc", "time per 100 sheets" or "bottles per hour"."""
    for k, word in enumerate(words):
        if word != "/" and not is_about(word, "per"):
            continue
        end = next((n for n in range(k + 1, len(words)) if not words[n].isdecimal()), len(words))
        count = int("".join(words[k + 1 : end]) or 1)
        above, below = words[k - 1] if k else "", "".join(words[end : end + 1])
        timed = k > 0 and _is_unit(found[k - 1])
        if unit_named(below) and not timed and end == k + 1 and k:
            bracketed = found[k].string[: found[k - 1].start()].endswith(("(", "["))
            if is_about(above, "piece") or (bracketed and not role_of(above)):
                return range(k - 1, end + 1), 0, True
            if word in _PER and role_of(above) in _OF_A_STAGE:  # "Zeit/min" is a time in minutes
                return range(k, end + 1), 0, True
        elif is_about(below, "piece"):
            if timed or word != "/" or (len(below) > 1 and role_of(above) in ("work", "time")):
                return range(k, end + 1), count, False
        elif timed and not (role_of(below) or unit_named(below)) and (below or end > k + 1):
            return range(k, min(end + 1, len(words))), count, False
        elif timed and role_of(below) == "job":  # "min/order"
            return range(k, end + 1), 0, False
    return None


def _per_piece_word(words: list[str]) -> _Part | None:
    """A measure such as "each", "Stückzeit" or "unit time"."""
    for k, word in enumerate(words):
        timed = word in ("unit", "piece") and role_of("".join(words[k + 1 : k + 2])) == "time"
        last = all(map(unit_named, words[k + 1 :]))  # unlike in "time of each job"
        if timed or (is_about(word, "each") and (last or word not in ("each", "ea"))):
            return range(k, k + 1), 1, False
    return None


def _without(label: str, parts: list[re.Match[str]]) -> str:
    """A label without some of its words, and without the marks that went with them."""
    if not parts:
        return label.rstrip(" :")
    for part in reversed(parts):
        label = f"{label[: part.start()]} {label[part.end() :]}"
    label = re.sub(r"[(\[](\W|in|en|em)*[)\]]|\s(in|en|em)\s+$", " ", label)
    return " ".join(label.split()).strip(" :,;./_-–")

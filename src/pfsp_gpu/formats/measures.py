"""What a label says about its numbers: "Oven (h)", "Press (min/pc)", "Filler (pcs/h)"."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from math import prod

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
_SIGNS = r"/|(?<= )p[./]|m[23](?=[/)])"  # words that only a measure has
_NUMBER = r"(?P<grouped>[1-9]\d{0,2}(?:[,.' ]\d{3})+(?!\d))|\d+(?:[.,]\d+)?"
PIECE = "piece"


@dataclass(frozen=True)
class Measure:
    name: str = ""  # the rest of the label, such as "Press"
    unit: str = ""  # a key of [units]
    pieces: Fraction | int = 0  # a number is the time for so many; 0 if it is for the whole job
    rate: bool = False  # a number is how often so many pieces are made in one unit of time
    counts: str = ""  # the label's word for a piece, such as "pcs", "kg" or "boxes"
    unclear: bool = False  # it depends on the quantity, but not all of it is understood

    @property
    def needs_quantity(self) -> bool:
        return self.unclear or self.pieces > 0

    @property
    def is_stated(self) -> bool:
        return bool(self.unit) or self.needs_quantity


@lru_cache(maxsize=2**15)
def measure_in(label: str) -> Measure:
    readings = [_measure_in(text) for text in (label, spaced(label))]
    return next((found for found in readings if found.is_stated), readings[0])


def _measure_in(label: str) -> Measure:
    found = list(re.finditer(f"{_SIGNS}|{_NUMBER}|{word_pattern().pattern}", label[:100]))
    words = [plain(match[0]) for match in found]
    at = next((k for k in reversed(range(len(found))) if _is_unit(found[k])), None)
    unit = "" if at is None else unit_named(words[at])
    span, measure = _ratio(found, words) or _in_one_word(words) or (range(0), Measure())
    if measure.needs_quantity and (rest := _rest_of_measure(found, span)):
        span, measure = range(span.start, rest.stop), replace(measure, unclear=True)
    taken = [found[k] for k in sorted({*span} | ({at} if at is not None else set()))]
    return replace(measure, name=_without(label, taken), unit=measure.unit or unit)


def thing_named(word: str) -> str:
    """The same for "box" and "Boxes", for "t" and "tonnes", and for all words for a piece."""
    word = plain(word)
    if is_about(word, "piece"):
        return PIECE
    return meanings("amounts").get(word) or re.sub(r"(?<=...)(es|s|en|e|n)$", "", word)


def is_counted(word: str) -> bool:
    """Whether a word such as "kg" or "boxes" is known to count something other than pieces."""
    return word in meanings("amounts") or is_about(word, "bundle")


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


_Part = tuple[range, Measure]
"""The words that a measure takes up, and what they say."""


def _ratio(found: list[re.Match[str]], words: list[str]) -> _Part | None:
    """A measure such as "min/pc", "time per 100 sheets" or "bottles per hour"."""
    for k, word in enumerate(words):
        if not _divides(word):
            continue
        end = next((n for n in range(k + 1, len(words)) if not _factor(found[n])), len(words))
        count = prod(map(_factor, found[k + 1 : end]))
        above, below = words[k - 1] if k else "", "".join(words[end : end + 1])
        if end > k + 1 and unit_named(below) and _opens(found[end]):  # "per 1000 (min)"
            below = ""
        timed = k > 0 and _is_unit(found[k - 1])
        span = range(k, end + bool(below))
        scaled = timed and k > 1 and bool(_factor(found[k - 2])) and _in_brackets(found[k - 2])
        per_piece = Measure(pieces=count, counts=found[end][0] if below else "", unclear=scaled)
        if unit_named(below) or is_about(below, "period"):
            if timed and end > k + 1:  # "min/1000s"
                return span, Measure(unclear=True)
            if k and not timed and (rate := _rate(found, words, k)):
                unit, (start, measure) = unit_named(below), rate
                pieces, unclear = Fraction(measure.pieces, count), measure.unclear or not unit
                measure = replace(measure, unit=unit, pieces=pieces, unclear=unclear)
                return range(start, span.stop), measure
        elif is_about(below, "piece") or below in meanings("amounts"):
            if timed or word != "/" or (len(below) > 1 and role_of(above) in ("work", "time")):
                return span, per_piece
        elif (timed or (word == "per" and "work" in map(role_of, words[:k]))) and (
            is_counted(below) or (not role_of(below) and (below or end > k + 1))
        ):
            return span, per_piece
        elif timed and role_of(below) == "job":  # "min/order"
            return span, Measure(unclear=count != 1)
    return None


def _rate(found: list[re.Match[str]], words: list[str], per: int) -> tuple[int, Measure] | None:
    """Where a rate starts, and what it says before its "per". "Zeit/min" is a time in minutes."""
    start, above = per - 1, words[per - 1]
    is_plural = start > 0 and re.search("[^s]s$", above)
    is_free = not role_of(above) and (is_plural or _opens(found[start]))
    is_amount = is_counted(above) and (not role_of(above) or above in meanings("amounts"))
    if not (is_about(above, "piece") or is_amount or is_free):
        is_rate = words[per] in _PER and role_of(above) in _OF_A_STAGE
        return (per, Measure(pieces=1, rate=True)) if is_rate else None
    counts = "" if _factor(found[start]) else found[start][0]
    first = start if counts else per
    while first and _factor(found[first - 1]):
        first -= 1
    factors = [k for k in range(first, per) if _factor(found[k])]
    if factors and _opens(found[first]) and (counts or words[first] != "1"):
        pieces = prod(_factor(found[k]) for k in factors)
        return first, Measure(pieces=pieces, rate=True, counts=counts)
    is_scaled = any(_factor(found[k]) % 100 == 0 for k in factors)  # unlike "Line 2 pcs/h"
    is_qualified = start > 0 and _in_brackets(found[start - 1]) and not _opens(found[start])
    unclear = not counts or is_scaled or (is_qualified and not role_of(words[start - 1]))
    return start, Measure(pieces=1, rate=True, counts=counts, unclear=unclear)


def _in_one_word(words: list[str]) -> _Part | None:
    """A measure such as "each", "Stückzeit", "unit time" or "UPH"."""
    for k, word in enumerate(words):
        timed = word in ("unit", "piece") and role_of("".join(words[k + 1 : k + 2])) == "time"
        last = all(map(unit_named, words[k + 1 :]))  # unlike in "time of each job"
        if timed or (is_about(word, "each") and (last or word not in ("each", "ea"))):
            return range(k, k + 1), Measure(pieces=1)
        if is_about(word, "hourly"):
            return range(k, k + 1), Measure(unit="h", pieces=1, rate=True)
        if k and is_about(word, "other_rate"):
            return range(k, k + 1), Measure(unclear=True)
    return None


def _rest_of_measure(found: list[re.Match[str]], span: range) -> range:
    """The words that go on where a measure seemed to end: "(min/box of 12)", "pcs/h per head"."""
    last = found[span[-1]]
    more = re.match(r"[^,;()\[\]]*(?=[)\]])| ?(/|per ).*", last.string[last.end() :])
    stop = sum(match.start() < last.end() + (more.end() if more else 0) for match in found)
    rest = range(span.stop, stop)
    words = (plain(found[k][0]) for k in rest)
    return (
        range(0) if all(unit_named(w) or role_of(w) in ("time", "filler") for w in words) else rest
    )


def _divides(word: str) -> bool:
    return word in ("/", "p.", "p/") or is_about(word, "per")


def _opens(word: re.Match[str]) -> bool:
    """Whether a word is the first in its brackets."""
    return word.string[: word.start()].rstrip().endswith(("(", "["))


def _in_brackets(word: re.Match[str]) -> bool:
    return re.search(r"[(\[][^)\]]*$", word.string[: word.start()]) is not None


def _factor(word: re.Match[str]) -> Fraction:
    """The value of such as "1,000", "7.5" or "dozen", and 0 for other words."""
    if word["grouped"]:
        return Fraction(re.sub(r"\D", "", word[0]))
    if word[0][0].isdecimal():
        return Fraction(word[0].replace(",", "."))
    return Fraction(meanings("multipliers").get(plain(word[0]), 0))


def _without(label: str, parts: list[re.Match[str]]) -> str:
    """A label without some of its words, and without the marks that went with them."""
    if not parts:
        return label.rstrip(" :")
    for part in reversed(parts):
        label = f"{label[: part.start()]} {label[part.end() :]}"
    label = re.sub(r"[(\[](\W|in|en|em)*[)\]]|\s(in|en|em)\s+$", " ", label)
    return " ".join(label.split()).strip(" :,;./_-–")

"""The words of a label, and what data/words.toml says about them."""

import re
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files

_LONGEST_ENTRY = 40
_CJK = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"


def plain(text: str) -> str:
    """Without case or accents."""
    letters = unicodedata.normalize("NFKD", text).casefold().replace("ı", "i").replace("ł", "l")  # noqa: RUF001
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))


def words_of(text: str) -> list[str]:
    joined = re.sub(r"\b(set|change)[- ](ups?|overs?)\b", r"\1\2", plain(spaced(text)))
    return word_pattern().findall(joined)


def spaced(text: str) -> str:
    """With "DueDate" as "Due Date"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)


def role_of(word: str) -> str:
    """The key of [roles] that lists a word, or ""."""
    roles = meanings("roles")
    return next((roles[key] for key in _entries_for(word) if key in roles), "")


def is_about(word: str, topic: str) -> bool:
    """Whether a key of [topics] lists a word. A word has one role, but may have many topics."""
    return not listed("topics")[topic].isdisjoint(_entries_for(word))


def mentions(text: str, topic: str) -> bool:
    return any(is_about(word, topic) for word in words_of(text[:100]))


def other_words(text: str, *kinds: str) -> list[str]:
    """The words of a text that are no fillers, and have none of these roles or topics."""
    topics = [kind for kind in kinds if kind in listed("topics")]
    return [
        word
        for word in words_of(text[:100])
        if role_of(word) not in (*kinds, "filler") and not any(is_about(word, t) for t in topics)
    ]


def is_known(word: str) -> bool:
    """Whether a word has any role or topic, or is a unit."""
    topical = any(is_about(word, key) for key in listed("topics") if not key.startswith("array"))
    return topical or bool(role_of(word)) or word in meanings("units")


@cache
def meanings(section: str) -> dict[str, str]:
    """For each word in a section of words.toml, its key."""
    return {word: key for key, words in listed(section).items() for word in words}


@cache
def word_pattern() -> re.Pattern[str]:
    known = {*meanings("roles"), *meanings("units"), *meanings("topics")}
    unspaced = [word for word in known if re.match(f"[{_CJK}]", word)]
    longest_first = "|".join(sorted(unspaced, key=len, reverse=True))
    return re.compile(rf"\d+|[^\W\d_{_CJK}]+|{longest_first}|\w(?<!_)")


@lru_cache(maxsize=2**15)
def _entries_for(word: str) -> tuple[str, ...]:
    """The entries that would cover a word, the closest first."""
    cuts = range(min(len(word), _LONGEST_ENTRY), 1, -1)
    return (word, *(word[:cut] + "*" for cut in cuts), *("*" + word[-cut:] for cut in cuts))


@cache
def listed(section: str) -> dict[str, frozenset[str]]:
    """For each key in a section of words.toml, its words."""
    return {key: frozenset(plain(words).split()) for key, words in _file()[section].items()}


@cache
def _file() -> dict[str, dict[str, str]]:
    import tomllib

    return tomllib.loads((files(__package__) / "data" / "words.toml").read_text(encoding="utf-8"))

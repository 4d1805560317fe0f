"""The statements of a data file or a short program, in any of the usual languages."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pfsp_gpu.formats.arrays.array import check_depth
from pfsp_gpu.formats.grid import check_cells
from pfsp_gpu.model.errors import InputError

NUMBER = r"[-+]?+(?:\d++(?:\.(?!\.)\d*+)?+|\.\d++)(?:[eE][-+]?\d++)?+(?!\w|[ ]?\.\.(?!\.))"
COMMENT = r"(?:#(?![\[<]|define)|//|%|!(?!=))[^\n]*+"
ROW_IN_COMMENT = re.compile(r"\d[ \t,]++\d")

_TOKEN = re.compile(
    rf"""[^\S\n]*+(?:
      (?P<close>[\]>]\#|[\])}}])
    | (?P<comment>{COMMENT.replace("#", "[#]")}|/\*.*?(?:\*/|\Z)|"{{3}}.*?(?:"{{3}}|\Z)
        |(?:\.\.\.|\\)[ ]*+\n)
    | (?P<numbers>(?<![\w.)\]]){NUMBER}(?:(?:[ \t]*+,\s*+|[ \t]++){NUMBER})*+)
    | (?P<text>"[^"\n]*+"|(?<![\w)\]])'[^'\n]*+')
    | (?P<word>\w++(?:(?:[ ]?\.\.[ ]?|[.-])\w++)*+)
    | (?P<is>:=|<-(?!\d)|=>|=(?!=))
    | (?P<open>\#[\[<]|[\[({{])
    | (?P<mark>[<>=!]=|.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_DIVISION = re.compile(r"(//|%) ?[\d.]++ *")  # in Python
_AMPL = ("param", "set")


class Token(NamedTuple):
    kind: str  # a group of _TOKEN. A run of numbers is one token, which keeps large files quick
    text: str
    line: int

    @property
    def values(self) -> list[str]:
        if self.kind == "numbers":
            return self.text.replace(",", " ").split()
        return [self.text[1:-1] if self.kind == "text" else self.text]


def statements(text: str) -> Iterator[list[Token]]:
    """Each ends at a semicolon, or at the end of a line if it is whole. A comment is one too."""
    tokens: list[Token] = []
    opened: list[int] = []
    line = 1
    for count, match in enumerate(_TOKEN.finditer(text)):
        check_cells(count)
        token = Token(kind := match.lastgroup or "", match[kind], line)
        line += token.text.count("\n")
        if kind == "comment" and (opened or not tokens or not _DIVISION.fullmatch(token.text)):
            yield [token]
        elif not opened and _ends(tokens, token.text):
            yield from [tokens] * bool(tokens)
            tokens = []
        else:
            tokens.append(token)
            if kind == "open":
                opened.append(line)
                check_depth(len(opened))
            elif kind == "close" and opened:
                opened.pop()
    if opened:
        raise InputError(f"line {opened[-1]}: a bracket is not closed. Is the file cut short?")
    yield from [tokens] * bool(tokens)


def is_ampl(tokens: list[Token]) -> bool:
    return tokens[0].text in _AMPL and len(tokens) > 1 and tokens[1].text not in ("of", "=")


def _ends(tokens: list[Token], mark: str) -> bool:
    if mark == "{":  # the body of a function or class
        return bool(tokens) and (tokens[-1].text == ")" or "class" in [t.text for t in tokens[:3]])
    if mark == "\n" and tokens:
        return not (is_ampl(tokens) or tokens[-1].kind == "is" or tokens[-1].text == ":")
    return mark in (";", "}", "\n")

"""A table of text, and the forms that it is printed in."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rich.cells import cell_len

from pfsp_gpu.report.text import csv_line, printable

_SIZE = re.compile(r"^([0-9]+)×([0-9]+)$")
_MARKDOWN_SPECIAL = re.compile(r"[\\`*_\[\]<>|&~$]")
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # `\\` would take these as its own
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "×": r"$\times$",
    }
)


@dataclass(frozen=True)
class TextTable:
    """The first `labels` columns hold names, and the others numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    totals: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()

    def without(self, label: str) -> "TextTable":
        column = self.header.index(label)
        (header,), rows, totals = (
            [[*row[:column], *row[column + 1 :]] for row in part]
            for part in ([self.header], self.rows, self.totals)
        )
        return TextTable(self.title, header, rows, self.labels - 1, totals, self.notes)


def as_text(table: TextTable) -> str:
    """Aligned for a terminal. However narrow that is, no figure is cut short."""
    header, *lines = ("  ".join(row).rstrip() for row in _padded(table, printable))
    rule = "-" * max(map(cell_len, [header, *lines]))
    if table.totals:
        lines.insert(len(table.rows), rule)
    return "\n".join([printable(table.title), header, rule, *lines, *map(printable, table.notes)])


def as_csv(table: TextTable) -> str:
    """Sizes are written 50x20: redirected output has no byte-order mark to tell Excel of UTF-8."""
    rows = [table.header, *table.rows, *table.totals]
    plain = ([_SIZE.sub(r"\1x\2", cell) for cell in row] for row in rows)
    return "\n".join(map(csv_line, plain))


def as_markdown(table: TextTable) -> str:
    def escape(text: str) -> str:
        return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", printable(text))

    header, *rows = _padded(table, escape)
    rule = [
        "-" * max(cell_len(name) - 1, 2) + ("-" if column < table.labels else ":")
        for column, name in enumerate(header)
    ]
    grid = "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))
    return "\n\n".join([f"### {escape(table.title)}", grid, *map(escape, table.notes)])


def as_latex(table: TextTable) -> str:
    """For the packages booktabs and longtable: 120 instances do not fit on a page."""

    def escape(text: str) -> str:
        return re.sub(r"^-(?=[0-9])", "$-$", printable(text).translate(_LATEX))

    header, *lines = (" & ".join(row) + r" \\" for row in _padded(table, escape))
    if table.totals:
        lines.insert(len(table.rows), r"\midrule")
    caption = " ".join(map(escape, [f"{table.title}.", *table.notes]))
    return "\n".join(
        [
            rf"\begin{{longtable}}{{{('l' * table.labels).ljust(len(table.header), 'r')}}}",
            rf"\caption{{{caption}}} \\",
            *(r"\toprule", header, r"\midrule", r"\endfirsthead"),
            *(r"\toprule", header, r"\midrule", r"\endhead"),
            *lines,
            r"\bottomrule",
            r"\end{longtable}",
        ]
    )


FORMS = {"text": as_text, "csv": as_csv, "markdown": as_markdown, "latex": as_latex}


def _padded(table: TextTable, escape: Callable[[str], str]) -> list[list[str]]:
    """The header, the rows and the totals, with the cells of each column equally wide."""
    rows = [list(map(escape, row)) for row in (table.header, *table.rows, *table.totals)]
    for column in range(len(table.header)):
        widths = [cell_len(row[column]) for row in rows]
        widest = max(widths)
        for row, width in zip(rows, widths, strict=True):
            gap = " " * (widest - width)
            row[column] = row[column] + gap if column < table.labels else gap + row[column]
    return rows

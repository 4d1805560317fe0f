"""`pfsp-gpu report`."""

from pathlib import Path
from typing import Annotated

import typer

from pfsp_gpu.batch.journal import read_records
from pfsp_gpu.cli.console import redirect_as_utf8, show, tell
from pfsp_gpu.cli.options import OUTPUT, option
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.report.arpd import instance_table, size_table
from pfsp_gpu.report.comparison import comparison_table
from pfsp_gpu.report.files import PAGE_SUFFIXES, check_output
from pfsp_gpu.report.findings import Findings
from pfsp_gpu.report.references import choose_references
from pfsp_gpu.report.table import FORMS

_TABLES = {"instances": instance_table, "sizes": size_table, "methods": comparison_table}


def report(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE.jsonl...", help="Journals, or the saved output of --json."),
    ],
    bounds: Annotated[
        Path | None,
        option(
            "Options",
            "--bounds",
            "FILE",
            "A table of instance names and values, to use in place of the best-known ones.",
        ),
    ] = None,
    form: Annotated[
        str, option(OUTPUT, "--format", "NAME", "text (the default), csv, markdown or latex.")
    ] = "text",
    table: Annotated[
        str | None,
        option(
            OUTPUT,
            "--table",
            "NAME",
            "Print just one table: instances (the default for CSV), sizes or methods.",
        ),
    ] = None,
    html: Annotated[
        Path | None,
        option(OUTPUT, "--html", "FILE", "Write a page with the tables, charts and best orders."),
    ] = None,
) -> None:
    """Tabulate deviations from the best-known values, and compare methods.

    \b
    Example:
      pfsp-gpu report auto.jsonl neh.jsonl --html report.html
    """
    for name, given, allowed in (("--format", form, FORMS), ("--table", table, _TABLES)):
        if given is not None and given not in allowed:
            raise InputError(f"{name}: {quoted(given)} is not one of {', '.join(allowed)}.")
    if html:
        check_output(html, PAGE_SUFFIXES, [*files, bounds] if bounds else files)
    findings = Findings({str(file): read_records(file, tell) for file in files})
    if not findings.series:
        raise InputError(f"{', '.join(map(str, files))}: there is no finished run to report.")
    choose_references(findings, bounds)

    printed = [table] if table else ["instances"] if form == "csv" else list(_TABLES)
    built = {name: _TABLES[name](findings) for name in (_TABLES if html else printed)}
    tables = {name: content for name, content in built.items() if content.rows}
    if table and table not in tables:
        needs = "two methods on one instance" if table == "methods" else "a reference above 0"
        raise InputError(f"--table {table}: this table needs {needs}.")
    if html:
        from pfsp_gpu.report.page import write_page

        write_page(findings, tables, html)
        tell(f"Wrote {html}")
    if form == "csv":  # which has no place for notes
        for note in tables[printed[0]].notes:
            tell(note)
    if form != "text":
        redirect_as_utf8()
    show("\n\n".join(FORMS[form](tables[name]) for name in printed if name in tables))

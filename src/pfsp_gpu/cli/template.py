"""`pfsp-gpu template`."""

import os
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from pfsp_gpu.cli.console import tell
from pfsp_gpu.formats.template import coming_monday, template_bytes
from pfsp_gpu.model.errors import InputError
from pfsp_gpu.report.files import check_output, written_whole


def template(
    path: Annotated[Path, typer.Argument(metavar="FILE.xlsx", help="The workbook to write.")],
) -> None:
    """Write a planner's workbook to start from.

    It is filled in, with dates from the coming Monday, and runs as it is.

    \b
    Example:
      pfsp-gpu template orders.xlsx
      pfsp-gpu run orders.xlsx --schedule plan.xlsx
    """
    if os.path.lexists(path):
        raise InputError(f"{path}: this exists already. Choose another name, or delete it first.")
    check_output(path, [".xlsx"])
    with written_whole(path) as file:
        file.write(template_bytes(coming_monday(date.today())))
    tell(f"Wrote {path}")

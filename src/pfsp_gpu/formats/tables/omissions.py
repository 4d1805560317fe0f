"""Leaving out the columns and rows that --ignore names."""

from dataclasses import replace

from pfsp_gpu.formats.choices import Omissions
from pfsp_gpu.formats.tables.names import name_column
from pfsp_gpu.formats.tables.table import Table
from pfsp_gpu.model.errors import InputError


def without_omitted(table: Table, ignore: Omissions) -> Table:
    if not ignore:
        return table
    gone = ignore.labels(table.header)
    table = replace(table, omitted=frozenset(table.column_ids[k] for k in gone)).with_columns(
        [k for k in range(len(table.columns)) if k not in gone]
    )
    if not table.columns:
        raise InputError("--ignore: no column is left.")
    keys = [k for k, label in enumerate(table.labels) if label.role == "machine" and label.is_bare]
    keys += [k for k in [name_column(table)] if k is not None]
    cells = ((row, str(cell)) for k in keys for row, cell in enumerate(table.columns[k]))
    rows = {row for row, name in cells if ignore.has(name)}
    if len(rows) == table.height:
        raise InputError("--ignore: no row is left.")
    return table.with_rows([row for row in range(table.height) if row not in rows])

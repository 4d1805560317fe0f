"""The same workbook as xlsx, xls or ods. "#N/A" is an error cell, and "=1+1" has no result."""

import zipfile
from dataclasses import dataclass, field

import openpyxl
import xlwt
from openpyxl.utils import get_column_letter, range_boundaries

SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "style", "calcext")
)
HIDDEN_STYLE = (
    '<office:automatic-styles><style:style style:name="True" style:family="table">'
    '<style:table-properties table:display="false"/></style:style></office:automatic-styles>'
)


@dataclass
class Sheet:
    text: str  # " / " ends a row, and "," a cell
    merges: str = ""  # such as "B2:B3 C2:D2"
    hidden_rows: list[int] = field(default_factory=list)  # from 1, as are columns
    hidden_columns: list[int] = field(default_factory=list)
    is_hidden: bool = False

    @property
    def rows(self):
        rows = (line.split(",") for line in self.text.split(" / "))
        return [[int(cell) if cell.isdecimal() else cell for cell in row] for row in rows]

    @property
    def cells(self):
        numbered = ((r, k, c) for r, row in enumerate(self.rows) for k, c in enumerate(row))
        return [(r, k, cell) for r, k, cell in numbered if cell != ""]

    @property
    def ranges(self):
        corners = map(range_boundaries, self.merges.split())
        return [(top - 1, bottom - 1, left - 1, right - 1) for left, top, right, bottom in corners]


def xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, sheet in sheets.items():
        page = book.create_sheet(title)
        page.sheet_state = "hidden" if sheet.is_hidden else "visible"
        for r, k, cell in sheet.cells:
            page.cell(r + 1, k + 1, cell)
        for merge in sheet.merges.split():
            page.merged_cells.add(merge)
        for r in sheet.hidden_rows:
            page.row_dimensions[r].hidden = True
        for k in sheet.hidden_columns:
            page.column_dimensions[get_column_letter(k)].hidden = True
    book.save(path)


def xls(path, sheets):
    book = xlwt.Workbook()
    for title, sheet in sheets.items():
        page = book.add_sheet(title)
        page.visibility = int(sheet.is_hidden)
        for r, k, cell in sheet.cells:
            if str(cell)[0] == "#":
                page.row(r).set_cell_error(k, cell.replace("N/A", "N/A!"))
            else:
                page.write(r, k, xlwt.Formula(cell[1:]) if str(cell)[0] == "=" else cell)
        page.merged_ranges.extend(sheet.ranges)
        for r in sheet.hidden_rows:
            page.row(r - 1).hidden = True
        for k in sheet.hidden_columns:
            page.col(k - 1).hidden = True
    book.save(path)


def ods(path, sheets):
    ods_of(path, "".join(_ods_table(title, sheet) for title, sheet in sheets.items()))


def ods_of(path, tables):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {SPACES}>{HIDDEN_STYLE}<office:body><office:spreadsheet>"
            f"{tables}</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def ods_cell(cell, more=""):
    text = f"<text:p>{cell}</text:p>"
    if cell == "":
        said, text = "", ""
    elif isinstance(cell, int):
        said = f'office:value-type="float" office:value="{cell}"'
    elif cell[0] == "=":
        said, text = f'table:formula="of:{cell}"', ""
    elif cell[0] == "#":
        said = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
    else:
        said = 'office:value-type="string"'
    return f"<table:table-cell {said} {more}>{text}</table:table-cell>"


def _ods_table(title, sheet):
    def shown(is_hidden):
        return f'table:visibility="{"collapse" if is_hidden else "visible"}"'

    spans = {
        (top, left): f'table:number-rows-spanned="{bottom - top + 1}" '
        f'table:number-columns-spanned="{right - left + 1}"'
        for top, bottom, left, right in sheet.ranges
    }
    xml = "".join(f"<table:table-column {shown(k in sheet.hidden_columns)}/>" for k in range(1, 9))
    for r, row in enumerate(sheet.rows):
        cells = "".join(ods_cell(cell, spans.get((r, k), "")) for k, cell in enumerate(row))
        xml += f"<table:table-row {shown(r + 1 in sheet.hidden_rows)}>{cells}</table:table-row>"
    said = f'table:name="{title}" table:style-name="{sheet.is_hidden}"'
    return f"<table:table {said}>{xml}</table:table>"


def rewritten(path, part, old, new):
    """An xlsx or ods file with some of its XML replaced."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    (name,) = (name for name in parts if name.endswith(part))
    assert old in parts[name]
    parts[name] = parts[name].replace(old, new)
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path

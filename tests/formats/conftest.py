import openpyxl
import pytest

from tests.formats.spreadsheets import Sheet, ods, xls, xlsx


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file. In text, " / " stands for a line end."""

    def save(content, name="shop.csv", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            content = content.replace(" / ", "\n").encode(encoding)
        path.write_bytes(content)
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    """Write an xlsx file with a sheet for each key."""

    def workbook(sheets, hidden=()):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.sheet_state = "hidden" if title in hidden else "visible"
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "shop.xlsx")
        return tmp_path / "shop.xlsx"

    return workbook


@pytest.fixture(params=[xlsx, xls, ods])
def book(request, tmp_path):
    """Write a workbook in each format. A _ in a sheet's name is a space."""

    def book(**sheets):
        path = tmp_path / f"shop.{request.param.__name__}"
        pages = (Sheet(page) if isinstance(page, str) else page for page in sheets.values())
        titles = (name.replace("_", " ") for name in sheets)
        request.param(path, dict(zip(titles, pages, strict=True)))
        return path

    return book

import struct
import zipfile
from datetime import date, time, timedelta

import openpyxl
import pytest
import xlsxwriter
import xlwt

from pfsp_gpu import InputError, read
from tests.formats.spreadsheets import Sheet, ods_cell, ods_of, rewritten, xls

TABLE = [["Job", "M1", "M2"], ["A", 7, 1], ["B", 1, 5], ["C", 2, 8]]
TIMES = [[7, 1], [1, 5], [2, 8]]
OTHER = [["Job", "M1", "M2"], ["A", 9, 9], ["B", 9, 8]]


def test_a_table_that_does_not_start_at_a1(workbook):
    rows = [["Plan"], [], *([None, None, *row] for row in TABLE), [], ["Printed", date(2026, 1, 5)]]
    assert read(workbook({"Plan": rows})).times.tolist() == TIMES
    rows[4][3] = "?"
    with pytest.raises(InputError, match=r"shop\.xlsx: sheet 'Plan': cell D5 .*not a number"):
        read(workbook({"Plan": rows}))


@pytest.mark.parametrize(
    "others",
    [
        {"Empty": []},
        {"Read me": [["How to use this file"], ["Version", 3]]},
        {"Costs": OTHER, "Due dates": [["Job", "Due"], ["A", 5], ["B", 6]]},
        {"Stock": [["Item", "Left", "Right"], ["A", 5, 6], ["B", 7, 8]]},
        {"Hidden": OTHER},
    ],
)
def test_the_right_sheet_among_several(workbook, others):
    shop = read(workbook(others | {"Week 12": TABLE}, hidden=["Hidden"]))
    assert shop.times.tolist() == TIMES
    assert "on sheet Week 12" in shop.description


def test_sheets_that_look_alike_need_the_option(workbook):
    faulty = [*OTHER, ["C", "?", 1]]
    path = workbook({"Monday": faulty, "Tuesday": TABLE})
    with pytest.raises(InputError, match=r"'Monday', 'Tuesday'.*--sheet"):
        read(path)
    assert read(path, sheet="tuesday").times.tolist() == TIMES
    with pytest.raises(InputError, match="no sheet 'Friday'"):
        read(path, sheet="Friday")


def test_a_job_shop_on_two_sheets_is_refused(workbook):
    routes = [["", "O1", "O2"], ["A", 1, 2], ["B", 2, 1], ["C", 1, 2]]
    with pytest.raises(InputError, match=r"cell B3.*job shop"):
        read(workbook({"Processing Time": TABLE, "Machines Sequence": routes}))


def test_spreadsheet_values(workbook):
    rows = [
        ["Order", "Cut", "Dry", "Due"],
        [1001, time(1, 30), timedelta(hours=25), date(2026, 1, 5)],
        [1002, time(0, 0, 30), 0, date(2026, 1, 6)],
    ]
    shop = read(workbook({"Plan": rows}))
    assert (shop.job_names, shop.times.tolist()) == (("1001", "1002"), [[90, 1500], [0.5, 0]])
    assert "column Due not used: calendar dates" in shop.description
    rounded = read(workbook({"Plan": [["Job", "M1", "M2"], ["A", 0.1 + 0.2, "1,5"]]}))
    assert rounded.times.tolist() == [[0.3, 1.5]]


@pytest.mark.parametrize("cell", [None, True, date(2026, 1, 5), "=1/0", "#DIV/0!", -1])
def test_what_is_no_time_is_refused(workbook, cell):
    with pytest.raises(InputError, match="cell B5"):
        read(workbook({"Plan": [*TABLE, ["D", cell, 3]]}))


def ods(path, rows):
    return ods_of(path, f'<table:table table:name="Plan">{rows}</table:table>')


def ods_row(cells, repeats=1):
    xml = "".join(map(ods_cell, cells)) + ods_cell("", 'table:number-columns-repeated="1000"')
    return f'<table:table-row table:number-rows-repeated="{repeats}">{xml}</table:table-row>'


def test_ods(tmp_path):
    rows = "".join(map(ods_row, TABLE)) + ods_row([], 1_000_000)  # as LibreOffice pads a sheet
    assert read(ods(tmp_path / "shop.ods", rows)).times.tolist() == TIMES
    with pytest.raises(InputError, match="limit of 6,000,000 cells"):
        read(ods(tmp_path / "shop.ods", ods_row([1] * 100, 1_000_000)))


def test_a_workbook_that_unpacks_past_the_limit(workbook):
    path = workbook({"Plan": TABLE})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", bytes(101 * 2**20))
    with pytest.raises(InputError, match="limit of 100 MB"):
        read(path)


def test_a_value_in_the_far_corner(workbook):
    path = workbook({"Plan": TABLE})
    book = openpyxl.load_workbook(path)
    book.active["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(InputError, match="limit of 6,000,000 cells"):
        read(path)


def test_a_broken_workbook(workbook, save):
    with pytest.raises(InputError, match="cannot be read"):
        read(save(workbook({"Plan": TABLE}).read_bytes()[:900]))


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("sheet1.xml", '<c r="C4">', '<c s="0" r="xfd1048576">'),
        (
            "sheet1.xml",
            "</sheetData>",
            f'<row r="999999">{"<c><v>1</v></c>" * 99}</row></sheetData>',
        ),
        ("sheet1.xml", "<pageMargins", '<mergeCell ref="A0:B1"/><pageMargins'),
        ("sharedStrings.xml", 'uniqueCount="6"', 'uniqueCount="99999999999"'),
    ],
    ids=range(4),
)
def test_an_xlsx_file_that_asks_for_all_memory(tmp_path, part, old, new):
    with xlsxwriter.Workbook(path := tmp_path / "shop.xlsx") as book:
        page = book.add_worksheet()
        for r, row in enumerate(TABLE):
            page.write_row(r, 0, row)
    with pytest.raises(InputError, match=r"limit of|cannot be read"):
        read(rewritten(path, part, old, new))


def test_a_long_text_in_a_great_many_cells(tmp_path):
    text, old, new = "x" * 30_000, xlwt.Workbook(), xlsxwriter.Workbook(tmp_path / "shop.xlsx")
    for page in (old.add_sheet("Plan"), new.add_worksheet()):
        page.write(0, 1, "é" * 9000 + "ł")
        for r in range(8000):
            page.write(r, 0, text)
    old.save(tmp_path / "shop.xls")
    new.close()
    ods(tmp_path / "copies.ods", ods_row([text], 8000))
    ods(tmp_path / "spaces.ods", ods_row(['<text:s text:c="2000000000"/>']))
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="limit of 100 MB"):
            read(path)


@pytest.mark.parametrize("damage", ["loop", "size", "far cell"])
def test_a_damaged_xls_file(tmp_path, damage):
    xls(path := tmp_path / "shop.xls", {"Plan": Sheet("Job,M1,M2 / A,7,1 / B,1,5")})
    old, new = {
        "loop": (struct.pack("<3i", 1, 2, 3), struct.pack("<3i", 1, 2, 0)),
        "size": (struct.pack("<2H2I", 0x200, 14, 0, 3), struct.pack("<2H2I", 0x200, 14, 0, 2**31)),
        "far cell": (
            struct.pack("<4H", 0xFD, 10, 2, 0),
            struct.pack("<4H", 0xFD, 10, 65000, 65000),
        ),
    }[damage]
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(InputError, match=r"limit of|cannot be read"):
        read(path)


def test_a_label_that_is_repeated_across_the_sheet(tmp_path):
    notes = ods_cell("Note", 'table:number-columns-repeated="3000"')
    header = f"<table:table-row>{''.join(map(ods_cell, TABLE[0]))}{notes}</table:table-row>"
    shop = read(ods(tmp_path / "shop.ods", header + "".join(map(ods_row, TABLE[1:]))))
    assert (shop.times.tolist(), list(shop.carried)[-1]) == (TIMES, "Note (3000)")

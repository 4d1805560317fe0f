"""A planner's workbook in many hands, against the same plant given to `Shop`."""

from datetime import date, datetime, time, timedelta

import pytest

from pfsp_gpu import InputError, Shop, read

MONDAY = datetime(2027, 1, 11, 8)
ORDERS = [
    ["Order", "Family", "Code", "Due", "Booth (min)", "Wash (min)"],
    ["A", "White", 9010, date(2027, 1, 12), 300, 100],
    ["B", "Black", 9005, date(2027, 1, 13), 200, 400],
    ["C", "White", 9010, None, 100, 500],
]
BOOK = {
    "Orders": ORDERS,
    "Machines": [
        ["Machine", "Count", "Free from", "Blocking"],
        ["Wash", 2, None, "yes"],
        ["Booth", None, datetime(2027, 1, 11, 10), None],
    ],
    "Changeovers": [
        ["Machine", "From", "To", "Minutes"],
        ["Booth", None, None, 15],
        ["Booth", "Black", "White", 90],
    ],
    "Shifts": [["Machine", "Days", "From", "To"], [None, "Mon-Fri", "06:00", "14:30"]],
    "Downtime": [
        ["Machine", "From", "To"],
        ["Booth", datetime(2027, 1, 12, 9), datetime(2027, 1, 12, 11)],
        [None, date(2027, 1, 13), date(2027, 1, 14)],
    ],
}
PLANT = Shop(
    [[100, 300], [400, 200], [500, 100]],
    stage_names=["Wash", "Booth"],
    families=["White", "Black", "White"],
    due=[date(2027, 1, 12), date(2027, 1, 13), None],
    machines=[2, 1],
    blocking=[True, False],
    free_from=[None, 120],
    changeovers=[
        {"machine": "Booth", "time": 15},
        {"machine": "Booth", "from": "Black", "to": "White", "time": 90},
    ],
    begins=MONDAY,
    shifts=[{"days": "Mon-Fri", "from": "06:00", "to": "14:30"}],
    downtime=[
        {"machine": "Booth", "from": "2027-01-12 09:00", "to": "2027-01-12 11:00"},
        {"from": "2027-01-13 00:00", "to": "2027-01-15 00:00"},
    ],
)


def changed(**sheets):
    """The workbook with other sheets, where None takes one out. A _ in a name is a space."""
    book = BOOK | {name.replace("_", " "): rows for name, rows in sheets.items()}
    return {name: rows for name, rows in book.items() if rows is not None}


def headed(sheet, *labels):
    return [list(labels), *BOOK[sheet][1:]]


def shift(days, start, end):
    return changed(Shifts=[["Days", "From", "To"], [days, start, end]])


def grid(corner, white="White", black="Black"):
    return [[corner, white, black], [white, "-", 15], [black, 90, 0]]


def numbered(rows):
    return [[{"White": 1, "Black": 2}.get(cell, cell) for cell in row] for row in rows]


UNDATED = [row[:3] + row[4:] for row in ORDERS]
SAME = {
    "as it is": BOOK,
    "sheets in another sequence": dict(reversed(BOOK.items())),
    "columns in another sequence": {k: [row[::-1] for row in rows] for k, rows in BOOK.items()},
    "capitals": {
        k.upper(): [[c.upper() for c in r[0][:4]] + r[0][4:], *r[1:]] for k, r in BOOK.items()
    },
    "titles, margins and gaps": {
        name: [[name], ["Week 2"], [], *([None, *row] for row in rows[:2]), []]
        + [[None, *row] for row in rows[2:]]
        + [[], ["Ask Ann before you change anything here"]]
        for name, rows in BOOK.items()
    },
    "sheets with no telling names": {f"Sheet{k}": rows for k, rows in enumerate(BOOK.values())},
    "German": {
        "Aufträge": headed("Orders", "Auftrag", "Familie", "Code", "Termin", "Booth", "Wash"),
        "Maschinen": headed("Machines", "Maschine", "Anzahl", "Frei ab", "Blockierend"),
        "Rüstzeiten": headed("Changeovers", "Maschine", "Von", "Nach", "Minuten"),
        "Schichten": [["Tage", "Von", "Bis"], ["Mo, Di, Mi-Do und Fr", "6 Uhr", "14.30"]],
        "Stillstände": headed("Downtime", "Maschine", "Beginn", "Ende"),
    },
    "French": {
        "Commandes": headed("Orders", "Commande", "Famille", "Code", "Échéance", "Booth", "Wash"),
        "Machines": headed("Machines", "Machine", "Nombre", "Libre à partir de", "Blocage"),
        "Changements": headed("Changeovers", "Machine", "De", "À", "Durée (min)"),
        "Horaires": [["Jours", "Début", "Fin"], ["du lundi au vendredi", "6h", "14h30"]],
        "Arrêts": headed("Downtime", "Machine", "Du", "Au"),
    },
    "Spanish": {
        "Pedidos": headed("Orders", "Pedido", "Familia", "Code", "Entrega", "Booth", "Wash"),
        "Máquinas": headed("Machines", "Máquina", "Cantidad", "Libre desde", "Bloqueo"),
        "Cambios": headed("Changeovers", "Máquina", "De", "A", "Minutos"),
        "Turnos": [["Días", "Hora de inicio", "Hora de fin"], ["Lunes a viernes", 6, "14:30"]],
        "Paradas": headed("Downtime", "Máquina", "Desde", "Hasta"),
    },
    "numbered steps": changed(
        Machines=[
            ["Step", "Work centre", "No. of machines", "Available from", "Blocking?"],
            [20, "booth", 1, "2027-01-11 10:00", "no"],
            [10, "WASH", 2, "now", "x"],
        ]
    ),
    "codes beside the machines' names": changed(
        Machines=[
            ["Machine ID", "Name", "Number", "Free from (h)", "Blocks"],
            ["W1", "Wash", 2, None, True],
            ["B1", "Booth", 1, 2, False],
        ]
    ),
    "a unit in the title": changed(
        Changeovers=[
            ["Booth, in hours"],
            ["From", "To", "Time"],
            ["Black", "White", 1.5],
            ["White", None, 0.25],
        ]
    ),
    "dates and times apart": changed(
        Downtime=[
            ["Resource", "Start date", "Start time", "End date", "End time"],
            ["Booth", datetime(2027, 1, 12), time(9), datetime(2027, 1, 12), time(11)],
        ],
        Holidays=[[date(2027, 1, 13)], [date(2027, 1, 14)]],
    ),
    "time cells": shift("Monday to Friday", time(6), timedelta(hours=14.5)),
    "parts of a day": shift("weekdays", 0.25, 14.5 / 24),
    "am and pm": shift("Mon – Fri", "6 AM", "2:30 p.m."),
    "changeovers in hours": changed(
        Changeovers=[
            ["Machine", "From family", "To family", "Setup (h)"],
            ["booth", "any", "*", 0.25],
            ["Booth (min)", "black", "WHITE", "1,5"],
        ]
    ),
    "numbers as families": changed(
        Orders=numbered(ORDERS), Changeovers=numbered(BOOK["Changeovers"])
    ),
    "families under another label": changed(
        Orders=headed("Orders", "Order", "Colour", *ORDERS[0][2:])
    ),
    "a grid whose corner names the machine": changed(Changeovers=grid("Booth")),
    "a grid whose sheet does": changed(Changeovers=None, Setup_Booth=grid("From \\ To")),
    "a grid on the machine's sheet": changed(Changeovers=None, Booth=grid(None)),
    "a grid of numbers": changed(Orders=numbered(ORDERS), Changeovers=None, Booth=grid("", 1, 2)),
    "grids under titles": changed(
        Changeovers=[["Booth"], *grid(None), [], ["Wash"], grid(None)[0], ["White", 0], ["Black"]]
    ),
    "a grid with captions": changed(
        Changeovers=[
            ["Booth", None, "To"],
            [None, None, "White", "Black"],
            ["From", "White", 0, 15],
            [None, "Black", 90, 0],
        ]
    ),
    "a grid with a family to spare": changed(
        Changeovers=[
            ["Booth (h)", "Red", "White", "Black"],
            ["Red", 0, 1, 1],
            ["White", 1, 0, 0.25],
            ["Black", 1, 1.5, 0],
        ]
    ),
    "downtime to midnight": changed(
        Downtime=[*BOOK["Downtime"][:2], ["All", datetime(2027, 1, 13), datetime(2027, 1, 15)]]
    ),
    "downtime by date, and holidays": changed(
        Downtime=[["Machine", "Date", "Start", "End"], ["Booth", date(2027, 1, 12), time(9), "11"]],
        Holidays=[["Date", "Reason"], [date(2027, 1, 13), "Fair"], ["14.01.2027", "Fair"]],
    ),
    "due dates on their own sheet": changed(
        Orders=UNDATED, Dates=[["Due", "Job"], ["2027-01-13", "b"], ["2027-01-12", "A"]]
    ),
    "due dates with no labels": changed(
        Orders=UNDATED, Due_dates=[["A", date(2027, 1, 12)], ["B", date(2027, 1, 13)]]
    ),
}


@pytest.mark.parametrize("book", SAME.values(), ids=SAME)
def test_the_same_plant(workbook, book):
    shop = read(workbook(book), begins=MONDAY)
    assert (shop.stage_names, shop.job_names) == (("Wash", "Booth"), ("A", "B", "C"))
    assert shop.fingerprint == PLANT.fingerprint
    assert shop.carried["CODE" if "ORDERS" in book else "Code"] == ("9010", "9005", "9010")


@pytest.mark.parametrize("rows", [[["From", MONDAY]], [["Plan starts"], ["11.01.2027 8:00"]]])
def test_the_sheet_plan_gives_the_beginning(workbook, rows):
    path = workbook(changed(Plan=rows))
    assert read(path).fingerprint == PLANT.fingerprint
    assert read(path, begins="2027-01-12").calendar.begins == datetime(2027, 1, 12)


def test_limits_on_waiting_take_the_unit_of_the_times(workbook):
    machines = [["Machine", "Max wait after (h)"], ["Wash", 0.5], ["Booth", "none"]]
    shop = read(workbook({"Orders": ORDERS, "Machines": machines}))
    assert shop.exact.max_wait.fractions().tolist() == [30, None]


def test_xls(tmp_path):
    """It has dates in cells, but their formats cannot be read."""
    xlwt = pytest.importorskip("xlwt")
    book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    holiday = [None, date(2027, 1, 13), date(2027, 1, 15)]
    for name, rows in changed(Downtime=[*BOOK["Downtime"][:2], holiday]).items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for k, cell in enumerate(row):
                sheet.write(
                    r, k, cell, style if isinstance(cell, date) else xlwt.Style.default_style
                )
    book.save(tmp_path / "shop.xls")
    assert read(tmp_path / "shop.xls", begins=MONDAY).fingerprint == PLANT.fingerprint


def test_a_bare_list_of_machines(workbook):
    shop = read(workbook({"Route": [["Wash"], ["Booth"]], "Orders": ORDERS}))
    assert shop.times.tolist() == [[100, 300], [400, 200], [500, 100]]


def test_orders_and_times_on_two_sheets(workbook):
    orders = [["Order", "Customer", "Qty", "Due"], ["A", "Ann", 3, 20], ["B", "Bo", 4, 30]]
    routing = [["Order", "Kiln (min/pc)", "Glazer (min/pc)"], ["B", 1, 2], ["A", 3, 4]]
    shop = read(workbook({"Orders": orders, "Routing": routing}))
    assert (shop.times.tolist(), shop.exact.due.array().tolist()) == ([[4, 8], [9, 12]], [30, 20])
    assert shop.carried == {"Qty": ("4", "3"), "Customer": ("Bo", "Ann")}


@pytest.mark.parametrize(
    "others",
    [
        {"Setup": [["Jobs", 3], ["Machines", 2]]},
        {"Change log": [["Date", "From", "To"], ["2026-01-01", "a", "b"]]},
        {"Result": [["Machine", "Start", "End", "Duration"], ["M1", 0, 7, 7]]},
        {"Result": [["Job", "Due", "Completion"], [1, 4, 7], [2, 7, 8]]},
        {"Plan": [["Start", "soon"]]},
    ],
)
def test_sheets_that_only_look_like_the_plant(workbook, others):
    rows = [["Job", "M1", "M2"], [1, 7, 1], [2, 1, 5], [3, 2, 8]]
    shop = read(workbook({"Data set": rows} | others))
    assert shop.fingerprint == Shop([[7, 1], [1, 5], [2, 8]]).fingerprint
    assert shop.description.endswith(f"sheet {next(iter(others))} ignored")


def test_nothing_is_passed_over_in_silence(workbook):
    shifts = [["Crew", "Days", "From", "To"], ["Early", "Mon-Fri", "06:00", "14:30"]]
    book = changed(Shifts=shifts, Stock=[["Item", "Left"], ["Tape", 4]], Old=ORDERS)
    shop = read(workbook(book, hidden=["Old"]), begins=MONDAY, ignore=["downtime"])
    assert shop.description.split("; ")[-7:-2] == [
        "column Code carried",
        "sheet Downtime ignored",
        "sheet Old not used: it is hidden",
        "column Crew of sheet Shifts ignored",
        "sheet Stock ignored",
    ]


@pytest.mark.parametrize("options", [{"stages": ["Wash"]}, {"ignore": ["Booth"]}])
def test_a_machine_that_is_left_out_takes_its_rules_along(workbook, options):
    shop = read(workbook(BOOK), begins=MONDAY, **options)
    assert (shop.stage_names, shop.machines, shop.has_setups) == (("Wash",), (2,), False)
    assert "the rules for Booth ignored" in shop.description


def test_a_column_that_is_left_out_is_no_machine_for_that(workbook):
    orders = [[*row, cell] for row, cell in zip(ORDERS, ["Setup", 1, 2, 3], strict=True)]
    book = changed(Orders=orders, Changeovers=None, Setup_times=BOOK["Changeovers"])
    assert read(workbook(book), begins=MONDAY, ignore=["Setup"]).fingerprint == PLANT.fingerprint


def test_options_beside_the_sheets(workbook):
    path = workbook(changed(Next_week=ORDERS[:3]))
    shop = read(path, begins=MONDAY, sheet="next week", machines={"Booth": 3})
    assert (shop.jobs, shop.machines, shop.has_setups) == (2, (2, 3), True)
    with pytest.raises(InputError, match=r"sheet 'Shifts': .*--from"):
        read(path)


def rule(*cells):
    return changed(Changeovers=[*BOOK["Changeovers"], list(cells)])


def machines(*rows):
    return changed(Machines=[["Machine", "Count", "Blocking"], *map(list, rows)])


def stop(*cells):
    return changed(Downtime=[BOOK["Downtime"][0], list(cells)])


@pytest.mark.parametrize(
    ("book", "message"),
    [
        (machines(["Wash"], ["Both"]), "'Machines': cell A3 .*Did you mean 'Booth'"),
        (machines(["Wash"], ["wash"]), "'Machines': cell A3 .*twice"),
        (machines(["Wash", 1.5]), "'Machines': cell B2 .*whole number"),
        (machines(["Wash", 1, "maybe"], ["Booth"]), "'Machines': cell C2 .*yes or no"),
        (changed(Machines=[["Machine", "Cuont"], ["Wash", 2]]), "'Machines': cell B1 .*'Count'"),
        (rule("Booth", "Whyte", None, 5), "'Changeovers': cell B4 .*Did you mean 'White'"),
        (rule("Oven", None, None, 5), "'Changeovers': cell A4 .*machines are 'Wash', 'Booth'"),
        (rule("Booth", None, None, 5), "'Changeovers': cell D4 .*cell D2 .*different times"),
        (rule("Wash", None, None, None), "'Changeovers': cell D4 .*no time"),
        (rule("Wash", None, None, -1), "'Changeovers': cell D4 .*negative"),
        (changed(Changeovers=grid("Boot")), "'Changeovers': cell A1 .*Did you mean 'Booth'"),
        (changed(Changeovers=grid("To / From")), "'Changeovers': cell A1 .*which way"),
        (changed(Changeovers=grid(None, "Whyte")), "'Changeovers': cell A2 .*'White'"),
        (changed(Changeovers=[["Ask Ann", 5]]), "'Changeovers': cell A1 .*From, To and Minutes"),
        (shift("Mon-Fri", None, None), "'Shifts': cell B2 .*no hours"),
        (shift("Mon-Fri", 6, 14.5), "'Shifts': cell C2 .*not a time of day"),
        (shift("Mon-Fry", 6, 14), "'Shifts': cell A2 .*Mon-Fri"),
        (
            changed(Shifts=[["Days", "From", "To", "Break"], ["Mon", 6, 14, 30]]),
            "'Shifts': cell D2",
        ),
        (changed(Machines=[["Machine", "Setup (h)"], ["Wash", 2]]), "'Machines': cell B2 .*Move"),
        (changed(Shifts=BOOK["Shifts"][:1]), "'Shifts': cell A2 .*never opens"),
        (changed(Shifts=[["Days", "From"], ["Mon", 6]]), "'Shifts': cell C1 .*no column 'To'"),
        (stop("Wash", "2027-01-12 09:00", None), "'Downtime': cell C2 .*no end"),
        (stop("Wash", "2027-01-12 09:00", "2027-01-11"), "'Downtime': cell C2 .*end after"),
        (stop(None, "02/01/2027", "03/01/2027"), "'Downtime': cell B2 .*month first"),
        (
            changed(Orders=UNDATED, Dates=[["Job", "Due"], ["A", 5], ["Bb", 6]]),
            "'Dates': cell A3 .*Did you mean 'B'",
        ),
        (changed(Orders=ORDERS[:1]), "'Orders': row 1: .*without a row of times"),
        (changed(Dates=[["Job", "Due"], ["A", 5]]), "'Dates': cell B1 .*other values"),
    ],
)
def test_faults_name_their_sheet_and_cell(workbook, book, message):
    with pytest.raises(InputError, match=rf"shop\.xlsx: sheet {message}"):
        read(workbook(book), begins=MONDAY)

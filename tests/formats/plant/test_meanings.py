"""A label or a sheet counts only if all of it is understood. The rest is named, or refused."""

from datetime import date, datetime, time

import pytest

from pfsp_gpu import InputError, Shop, read

MONDAY = datetime(2027, 1, 11, 8)
ORDERS = [["Order", "Family", "Saw", "Paint"], ["A", "White", 60, 120], ["B", "Black", 90, 200]]
WEEK = ["Machine", "Days", "From", "To"]
DAY_SHIFT = [WEEK, [None, "Mon-Fri", "08:00", "16:00"]]
GRID = [[None, "White", "Black"], ["White", 0, 10], ["Black", 40, 0]]
NINE, TEN = datetime(2027, 1, 11, 9), datetime(2027, 1, 11, 10)


def plant(begins=MONDAY, **fields):
    times, families = [[60, 120], [90, 200]], ["White", "Black"]
    return Shop(times, stage_names=["Saw", "Paint"], families=families, begins=begins, **fields)


def machines(label, saw, paint):
    return {"Machines": [["Machine", label], ["Saw", saw], ["Paint", paint]]}


def hours(*rows):
    return {"shifts": [dict(zip(("machine", "days", "from", "to"), r, strict=True)) for r in rows]}


def changes(*names):
    pairs = (("White", "Black", 10), ("Black", "White", 40))
    rules = [{"machine": m, "from": a, "to": b, "time": t} for m in names for a, b, t in pairs]
    return {"changeovers": rules}


LUNCH = hours((None, "Mon-Fri", "08:00", "12:00"), (None, "Mon-Fri", "13:00", "16:00"))


@pytest.mark.parametrize(
    ("sheets", "fields", "note"),
    [
        (machines("Capacity (units/h)", 20, 30), {}, "(units/h) of sheet Machines ignored"),
        (machines("Units per machine", 9, 9), {}, "machine of sheet Machines ignored"),
        (machines("Batch qty", 50, 24), {}, "Batch qty of sheet Machines ignored"),
        (machines("Operators count", 2, 3), {}, "count of sheet Machines ignored"),
        (machines("Available hours per day", 8, 16), {}, "day of sheet Machines ignored"),
        (machines("Availability", 0.9, 0.8), {}, "Availability of sheet Machines ignored"),
        (machines("Machines available", 2, 3), {"machines": [2, 3]}, ""),
        (machines("How many?", 2, 3), {"machines": [2, 3]}, ""),
        (machines("Available", TEN, None), {"free_from": [120, None]}, ""),
        (machines("Busy until", TEN, None), {"free_from": [120, None]}, ""),
        (machines("Max wait before (min)", 5, 7), {"max_wait": [7, None]}, "before Saw not used"),
        (machines("Max wait before next", 5, None), {"max_wait": [5, None]}, ""),
        (machines("Max wait after", None, 7), {}, "after Paint not used"),
        (machines("Blocking", None, "yes"), {}, "blocking on Paint not used"),
        ({"Spare parts": machines("Qty", 4, 5)["Machines"]}, {}, "Spare parts ignored"),
        ({"Equipment": [["Equipment", "Qty"], ["Forklift", 2]]}, {}, "names no machine"),
        ({"Machines": [["Machine", "Maker"], ["Lathe", "Acme"]]}, {}, "names no machine"),
        ({"Maintenance": [["Remember to oil the saw"]]}, {}, "Maintenance ignored"),
        ({"Shift notes": [[date(2027, 1, 4), "Ann is off"]]}, {}, "Shift notes not used"),
        ({"Rust test": [["Sample", "Result"], ["a", 3]]}, {}, "Rust test ignored"),
        ({"Change log": [["From", "To", "Time"], ["Ann", "Bo", "10:00"]]}, {}, "names no job"),
        ({"Due dates": [["Order", "Due"], ["WO-A", 5]]}, {}, "names none of the jobs A, B"),
        ({"Shifts": DAY_SHIFT, "Breaks": [WEEK[2:], ["12:00", "13:00"]]}, LUNCH, "breaks from"),
        (
            {
                "Shifts": [
                    ["Shift", *WEEK[1:]],
                    ["Day", "Mon-Fri", 8, 16],
                    ["Lunch", "Mo-Fr", 12, 13],
                ]
            },
            LUNCH,
            "breaks from sheet Shifts",
        ),
        (
            {
                "Breaks": [WEEK, ["Saw", "Sun", "01:00", "02:00"]],
                "Working hours": [WEEK, [None, "Sun", "22:00", "06:00"]],
            },
            hours(
                ("Saw", "Sun", "22:00", "01:00"),
                ("Saw", "Mon", "02:00", "06:00"),
                ("Paint", "Sun", "22:00", "06:00"),
            ),
            "",
        ),
        (
            {"Public holidays": [["Date", "Day", "Name"], [date(2027, 1, 12), "Tue", "Fair"]]},
            {"downtime": [{"from": "2027-01-12 00:00", "to": "2027-01-13 00:00"}]},
            "",
        ),
        ({"Changeovers": GRID}, changes("Saw", "Paint"), "changeovers of every machine"),
        ({"Changeovers": [["For Saw and Paint"], *GRID]}, changes("Saw", "Paint"), "Paint, Saw"),
        ({"Setup Paint": [["All times in minutes"], *GRID]}, changes("Paint"), "of Paint"),
        (
            {
                "Changeovers": [
                    ["Machine", "From", *GRID[0][1:]],
                    ["Paint", *GRID[1]],
                    [None, *GRID[2]],
                ]
            },
            changes("Paint"),
            "changeovers of Paint",
        ),
        (
            {
                "Setups": [
                    ["From", "To", "Saw", "Paint (h)"],
                    ["White", "Black", 10, None],
                    ["Black", "White", 40, 1],
                ]
            },
            {
                "changeovers": [
                    *changes("Saw")["changeovers"],
                    {"machine": "Paint", "from": "Black", "to": "White", "time": 60},
                ]
            },
            "",
        ),
    ],
)
def test_what_a_sheet_means(workbook, sheets, fields, note):
    shop = read(workbook({"Orders": ORDERS} | sheets), begins=MONDAY)
    assert shop.fingerprint == plant(**fields).fingerprint
    assert note in shop.description


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (machines("Available until", TEN, None), "B2 .*Free from"),
        (machines("Busy from", TEN, None), "B2 .*Free from"),
        (machines("Max wait in total", 0, None), "B2 .*Max wait after"),
        ({"Machines": [["Machine", "Count"], ["Lathe", 2]]}, "A2 .*no column is called"),
        ({"Breaks": DAY_SHIFT}, "C2 .*no shifts"),
        ({"Shifts and breaks": DAY_SHIFT}, "A1 .*leaves open"),
        ({"Staff": [["Name", *WEEK[1:]], ["Ann", "Mon", 8, 9]]}, "A1 .*Call it Shifts"),
        ({"Sheet2": [["Staff rota"], *DAY_SHIFT]}, "A2 .*'Staff rota'"),
        ({"Overtime": [["Machine", "From", "To"], [None, NINE, TEN]]}, "A1 .*'Overtime'"),
        ({"Staff holidays": [["From", "To"], [NINE, TEN]]}, "A1 .*leaves open"),
        ({"Shifts": [[*WEEK, "Note"], [None, "Mon", 10, 12, "After break"]]}, "E2 .*leaves open"),
        ({"Shifts": [*DAY_SHIFT, ["Breaks:"], [None, "Mon", 12, 13]]}, "A3 .*sheet Breaks"),
        (
            {"Shifts": [WEEK, [None, "Mon", 22, 6]], "Breaks": [WEEK, [None, "Tue", 2, 3]]},
            "B2 .*after midnight",
        ),
        ({"Shifts": [["Workplace", *WEEK[1:]], ["Saw", "Mon", 8, 9]]}, "A1 .*no column 'Machine'"),
        ({"Holidays": [["Name", "From", "To"], ["Ann", NINE, TEN]]}, "A1 .*no column 'Machine'"),
        ({"Downtime": [["From", "To", "Reason"], [NINE, TEN, "Saw blade"]]}, "C1 .*'Machine'"),
        ({"Downtime": [["Machine", "Date", "Hours"], ["Saw", NINE.date(), 2]]}, "C2 .*how long"),
        ({"Downtime": [["Machine", "From", "Days"], ["Saw", NINE.date(), 3]]}, "C2 .*how long"),
        ({"Setups": [["Machine", "Was", "Min"], ["Saw", "White", 5]]}, "B1 .*no column 'From'"),
        ({"Setups": [["Machine", "Family", "Minutes"], ["Saw", "Black", 5]]}, "B1 .*'From'"),
        ({"Setups": [["Asset", "From", "To", "Min"], ["Saw", "*", "*", 5]]}, "A1 .*'Machine'"),
        ({"Setups": [["From", "To", "Saw", "Pant"], ["*", "*", 1, 5]]}, "D1 .*mean 'Paint'"),
        ({"Setups": [["After", "Before", "Min"], ["White", "Black", 5]]}, "A1 .*which job"),
        ({"Changeovers": [["On the Pant booth"], *GRID]}, "A2 .*Did you mean 'Paint'"),
        ({"Changeovers": [["Saw and Lacquer"], *GRID]}, "A2 .*'lacquer'"),
        ({"Changeovers": [["All machines except Saw"], *GRID]}, "A2 .*which machines"),
    ],
)
def test_doubts_are_refused(workbook, sheets, message):
    with pytest.raises(InputError, match=f"sheet '{list(sheets)[-1]}': cell {message}"):
        read(workbook({"Orders": ORDERS} | sheets), begins=MONDAY)


def test_without_dates_a_doubtful_calendar_is_not_used(workbook):
    leave = [["Name", "From", "To"], ["Ann", NINE, TEN]]
    shop = read(workbook({"Orders": ORDERS, "Holidays": leave}))
    assert shop.fingerprint == plant(begins=None).fingerprint
    assert shop.description.endswith("sheet Holidays not used: it is no calendar of the machines")


@pytest.mark.parametrize(
    "rows",
    [
        [["Start date", MONDAY.date()], ["Start time", time(8)]],
        [["Start time", "Start date"], ["8:00", "11.01.2027"]],
        [["From", MONDAY.date(), time(8)]],
        [["From", MONDAY.date()], ["Time", "8 am"]],
    ],
)
def test_the_beginning_in_two_cells(workbook, rows):
    assert read(workbook({"Orders": ORDERS, "Plan": rows})).calendar.begins == MONDAY

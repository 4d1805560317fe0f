"""Columns that are no machines, rows that are no jobs, and the advice that settles a doubt."""

import pytest

from pfsp_gpu import InputError, read
from tests.formats.advice import advised

NAMES = ["Gate", "Rail", "Hinge", "Post", "Latch"]
TIMES = [[12, 7, 20], [9, 16, 6], [22, 10, 8], [5, 18, 14], [17, 4, 15]]
ROUTE = ["Bramble", "Quoin", "Tansy"]


def table(label=None, values=(), at=3, more=""):
    rows = [["Job", *ROUTE], *([name, *row] for name, row in zip(NAMES, TIMES, strict=True))]
    for row, cell in zip(rows, [label, *values], strict=True) if label else ():
        row.insert(at + 1, cell)
    return " / ".join(",".join(map(str, row)) for row in rows) + more


@pytest.mark.parametrize(
    "label", ["Finish by", "Needed by", "Ready by", "Latest finish", "Target date", "Fertig bis"]
)
def test_due_dates_under_other_labels(save, label):
    shop = read(save(table(label, [60, 50, 99, 80, 90])))
    assert (shop.times.tolist(), shop.exact.due.ticks.tolist()) == (TIMES, [60, 50, 99, 80, 90])


@pytest.mark.parametrize("label", ["Start after", "Not before"])
def test_releases_under_other_labels(save, label):
    shop = read(save(table(label, [0, 5, 9, 8, 0])))
    assert (shop.times.tolist(), shop.exact.release.ticks.tolist()) == (TIMES, [0, 5, 9, 8, 0])


@pytest.mark.parametrize(
    "label", ["Predecessor", "Depends on", "Temperature", "Oven temp", "Oven (°C)", "Cut length"]
)
def test_what_is_no_time_is_carried(save, label):
    shop = read(save(table(label, [3, 18, 20, 9, 11])))
    assert (shop.times.tolist(), list(shop.carried)) == (TIMES, [label])


@pytest.mark.parametrize(
    ("label", "values"),
    [
        ("Pressure wash", [3, 18, 20, 9, 11]),
        ("Cut to length", [3, 18, 20, 9, 11]),
        ("Transport", [3, 3, 3, 3, 3]),
        ("Kiln", [60, 50, 99, 80, 90]),
        ("Zorb", [600, 500, 900, 800, 700]),
        ("Zorb", [1, 2, 1, 3, 1]),
    ],
)
def test_a_machine_with_a_free_name_needs_no_option(save, label, values):
    assert read(save(table(label, values))).times[:, -1].tolist() == values


@pytest.mark.parametrize(
    ("label", "values", "why"),
    [
        ("Zorb", [60, 50, 99, 80, 90], "look like due dates"),
        ("Finish", [60, 50, 99, 80, 90], "look like due dates"),
        ("Target", [600, 500, 900, 800, 700], "a deadline"),
        ("Rush job, really", [0, 1, 0, 0, 1], "yes and no"),
        ("Zorb", [3, 1, 5, 2, 4], "a ranking"),
        ("Zorb", [0, 1, 0, 3, 3], "earlier jobs"),
        ("Temperatura horno", [3, 18, 20, 9, 11], "other than time"),
    ],
)
def test_either_advice_settles_a_doubtful_column(save, label, values, why):
    path = save(table(f'"{label}"', values))
    with pytest.raises(InputError, match=f"row 1, column 5: '{label}' .*{why}") as refusal:
        read(path)
    options = advised(refusal.value)
    assert read(path, ignore=options["ignore"]).times.tolist() == TIMES
    assert read(path, stages=options["stages"]).stage_names == (*ROUTE, label)


@pytest.mark.parametrize("header", ["p1,p2,s1,s2", "Cut,Weld,,C1,C2"])
def test_the_advice_leaves_out_a_whole_second_series(save, header):
    gap = "," * (",," in header)
    path = save(f"Job,{header} / A,7,1,{gap}2,4 / B,1,5,{gap}3,2 / C,2,8,{gap}4,9")
    with pytest.raises(InputError) as refusal:
        read(path)
    shop = read(path, ignore=advised(refusal.value)["ignore"])
    assert shop.times.tolist() == [[7, 1], [1, 5], [2, 8]]


@pytest.mark.parametrize("label", ["Min lag", "Delay", "Wait", "Max wait", "Transport time"])
def test_a_lag_is_refused(save, label):
    with pytest.raises(InputError, match=f"row 1, column 3: '{label}' looks like a lag"):
        read(save(table(label, [30, 45, 30, 20, 60], at=1)))


@pytest.mark.parametrize(
    "text",
    [
        table(more=" / Number of machines,2,3,1"),
        table(more=" / Machines,2,3,1"),
        table().replace(" / ", " / Parallel machines,2,3,1 / ", 1),
        table().replace(" / ", " / Anzahl Maschinen,2,3,1 / ", 1),
        f"Machine,Count,{','.join(NAMES)} / Bramble,2,12,9,22,5,17 / Quoin,3,7,16,10,18,4"
        " / Tansy,1,20,6,8,14,15",
    ],
)
def test_machine_counts_are_read(save, text):
    shop = read(save(text))
    assert (shop.times.tolist(), shop.machines) == (TIMES, (2, 3, 1))


@pytest.mark.parametrize(
    "row",
    [
        *("Speed,1,1.5,2", "Operators,2,1,3", "Capacity,2,1,3", "Machines,2,0,many", "Qty,2,1,3"),
        *("Cost/h,40,65,50", "Available,480,480,420", "Median,12,10,14", "Number,2,1,3"),
    ],
)
def test_a_row_about_the_machines_is_refused_until_it_is_left_out(save, row):
    path = save(table(more=f" / {row}"))
    with pytest.raises(InputError, match="row 7") as refusal:
        read(path)
    assert read(path, **advised(refusal.value)).times.tolist() == TIMES


def test_names_on_a_groups_first_row_hold_for_the_group(save):
    rows = [
        f"{machine * (job == 0)},{name},{TIMES[job][k]}"
        for k, machine in enumerate(ROUTE)
        for job, name in enumerate(NAMES)
    ]
    assert read(save(" / ".join(["Machine,Job,Time", *rows]))).times.tolist() == TIMES
    shop = read(save(table("Family", ["Red", "", "", "Blue", ""])))
    assert shop.families == ("Red", "Red", "Red", "Blue", "Blue")
    assert "a blank under Family taken as the value above it" in shop.description

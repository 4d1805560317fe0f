"""Every number in a file is used, or is named as unused."""

import pytest

from pfsp_gpu import InputError, read
from pfsp_gpu.formats.choices import Omissions
from pfsp_gpu.formats.grid import Grid, GridRow
from pfsp_gpu.formats.ledger import MOST_NAMED, leftovers

TABLE = "Job,Cut,Sew / A,7,1 / B,1,5 / C,2,8"


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (TABLE, []),
        (f"Orders / {TABLE}", []),
        (f"Week,12 /  / {TABLE}", ["row Week"]),
        (f"{TABLE} / Total,10,14", ["row Total"]),
        (f"{TABLE} /  / Checked by: Ann", ["row 6"]),
        (f"{TABLE} /  / Job,Due / A,5 / B,6 / C,7", ["rows 6-9 (Job, Due)"]),
        ("Job,Cut,Sew,Total / A,7,1,8 / B,1,5,6 / C,2,8,10", ["column Total"]),
        ("Job,Cut,Sew / A,7,1 / B,1,5,,,44 / C,2,8", ["row 3, column 6"]),
        ("Machine,A,B,C,Cost / Cut,7,1,2,30 / Sew,1,5,8,40", ["column Cost"]),
        ("3 2 / 7 1 / 1 5 / 2 8 / neh: / 15 / 2 3 1", ["row 6", "row 7"]),
        ("3 2 873654221 15 14 / 7 1 2 / 1 5 8", ["the rest of the size line"]),
        (
            "Job,Machine,Time,Cost / "
            + " / ".join(
                f"{j},{m},{t},{t + 20}"
                for j, m, t in zip("AABBCC", ["Cut", "Sew"] * 3, (7, 1, 1, 5, 2, 8), strict=True)
            ),
            ["column Cost"],
        ),
    ],
)
def test_what_is_left_is_named(save, text, named):
    shop = read(save(text))
    assert shop.times.tolist() == [[7, 1], [1, 5], [2, 8]]
    assert shop.description.split("; ")[1:] == [f"{place} ignored" for place in named]


@pytest.mark.parametrize(
    ("below", "label"),
    [
        (f"Setup times / {TABLE}", "Setup times"),
        ("Job,Release / A,5 / B,6 / C,7", "Release"),
        ("From,To,Minutes / A,C,20 / C,B,10", "From"),
        ("Changeover between jobs: 15 min", "Changeover between jobs: 15 min"),
        ("Machine,Count / Cut,2 / Sew,3", "Count"),
    ],
)
def test_what_would_lengthen_the_plan_must_be_left_out_by_name(save, below, label):
    path = save(f"{TABLE} /  / {below}")
    with pytest.raises(InputError, match=f"row 6: '{label}' is not part .* --ignore .?{label}"):
        read(path)
    assert read(path, ignore=[label]).times.tolist() == [[7, 1], [1, 5], [2, 8]]


def test_a_reader_cannot_be_silent_about_cells_that_it_has_not_seen():
    grid = Grid([GridRow(number, [1, 2]) for number in range(1, 41)])
    places = leftovers(grid, [grid.area(range(1, 41, 2), 0)], Omissions())
    assert places[:2] == ["column 2 in rows 1-39", "row 2"]
    assert places[MOST_NAMED:] == ["9 more rows and columns"]


def test_a_grid_of_the_jobs_is_refused_under_the_table_or_beside_it(save):
    grid = [",A,B,C", "A,0,2,3", "B,4,0,6", "C,7,1,0"]
    beside = map(",,".join, zip(TABLE.split(" / "), grid, strict=True))
    for text in f"{TABLE} /  / {' / '.join(grid)}", " / ".join(beside):
        with pytest.raises(InputError, match="this grid looks like setup times"):
            read(save(text))

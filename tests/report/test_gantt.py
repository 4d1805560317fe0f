import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.patches import PathPatch
from matplotlib.transforms import Bbox

from pfsp_gpu import InputError, Shop, evaluate
from pfsp_gpu.model.generate import generate
from pfsp_gpu.report.canvas import chart_style
from pfsp_gpu.report.captions import Captions, text_width
from pfsp_gpu.report.gantt_bars import BAR
from pfsp_gpu.report.text import printable, shortened
from tests.report.samples import AWKWARD_NAMES, abc, awkward, bindery, past_floats


def texts(shop, folder):
    evaluate(shop).gantt(folder / "chart.svg")
    return [text.text for text in ElementTree.parse(folder / "chart.svg").findall(".//{*}text")]


def drawn(figure, gid):
    (artist,) = figure.findobj(lambda artist: artist.get_gid() == gid)
    return artist


def boxes(patch):
    """(row, left, right) of each bar."""
    corners = patch.get_path().vertices.reshape(-1, 5, 2)[:, :4]
    return [(round(c[:, 1].mean()), c[:, 0].min(), c[:, 0].max()) for c in corners]


def label_boxes(figure):
    """Where each label lies on the page, in points."""
    with chart_style():
        for labels in figure.findobj(Captions):
            for x, y, text, size, _, angle in labels.labels:
                x, y = labels.get_transform().transform((x, y)) * 72 / figure.dpi
                width, height = text_width(text, size), 0.75 * size
                yield Bbox.from_bounds(
                    *(x - height, y, height, width) if angle else (x, y, width, height)
                )


def assert_labels_are_apart(figure):
    extents = np.array([box.extents for box in label_boxes(figure)])
    lower, upper = extents[:, :2], extents[:, 2:]
    assert (lower > 0).all()
    assert (upper < figure.get_size_inches() * 72).all()
    overlaps = ((lower[:, None] < upper) & (lower < upper[:, None])).all(axis=2)
    assert overlaps.sum() == len(extents)  # each with itself


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_each_format_takes_awkward_names(tmp_path, name, start):
    evaluate(awkward()).gantt(str(tmp_path / name))
    assert (tmp_path / name).read_bytes().startswith(start)


def test_another_format_is_refused(tmp_path):
    with pytest.raises(InputError, match="must end in"):
        evaluate(abc()).gantt(tmp_path / "chart.bmp")


def test_names_stay_text_whatever_the_users_own_settings(tmp_path):
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "path"}):
        found = texts(awkward(), tmp_path)
        assert matplotlib.rcParams["text.usetex"]
    assert {"$a_{$ & <i>", "=A1", "$^$", *map(printable, AWKWARD_NAMES)} <= set(found)


def test_bars_setups_lateness_and_the_critical_path_are_where_the_timetable_has_them():
    shop = Shop(
        [[2, 6], [4, 1]], machines=[1, 2], setups=[[[0, 1], [5, 0]], None], due=[7, 8],
        speeds=[None, [[1, None], [None, 0.5]]],
    )  # fmt: skip
    figure = evaluate(shop, objective="tardiness").gantt()
    jobs = [patch for patch in figure.axes[0].findobj(PathPatch) if not patch.get_gid()]
    assert list(map(boxes, jobs)) == [[(0, 0, 2), (1, 2, 8)], [(0, 3, 7), (2, 7, 9)]]
    assert boxes(drawn(figure, "setups")) == [(0, 2, 3)]
    assert list(drawn(figure, "late").get_xdata()) == [5, 8]
    corners = drawn(figure, "critical-path").get_xydata().reshape(-1, 4, 2)[:, 1:3]
    assert np.floor(corners).tolist() == [[[0, 0], [7, 0]], [[7, 2], [9, 2]]]
    words = {label.text for label in figure.findobj(Captions)[0].labels}
    assert {"M1", "M2 #1", "M2 #2", "(late by 1)"} <= words


def test_blocked_time_is_drawn_and_explained_only_where_there_is_some(tmp_path):
    figure = evaluate(abc(blocking=True), list("CAB")).gantt()
    assert boxes(drawn(figure, "blocked")) == [(0, 9, 10), (1, 11, 14), (0, 11, 14)]
    assert "blocked" in [text.get_text() for text in figure.legends[0].texts]
    no_wait = texts(abc(max_wait=0), tmp_path)
    assert "blocked" not in no_wait
    assert any("no wait" in text for text in no_wait)


@pytest.mark.parametrize(("rule", "resumes"), [({"blocking": True}, 6), ({"max_wait": 1}, 5)])
def test_the_critical_path_is_drawn_back_to_an_earlier_stage(rule, resumes):
    figure = evaluate(Shop([[1, 5], [1, 1], [9, 1]], **rule)).gantt()
    x, y = drawn(figure, "critical-path").get_data()
    under = np.isclose(y % 1, BAR / 2)
    assert x[under].tolist() == [0, 1, 1, 6, resumes, resumes + 9, resumes + 9, resumes + 10]
    assert np.floor(y[under]).tolist() == [0, 0, 1, 1, 0, 0, 1, 1]


def test_off_hours_are_shaded_and_closed_hours_folded_away():
    figure = evaluate(bindery(free_from=[None, 100])).gantt()
    assert boxes(drawn(figure, "off")) == [(1, 0, 100), (1, 240, 300)]
    assert boxes(drawn(figure, "paused")) == [(1, 180, 360)]
    assert boxes(drawn(figure, "setups")) == [(0, 240, 270)]
    assert [line[0, 0] for line in drawn(figure, "closed").get_segments()] == [480]
    assert list(drawn(figure, "late").get_xdata()) == [210, 555]  # on work, not in a pause
    explained = [text.get_text() for text in figure.legends[0].texts]
    assert explained == [
        "critical path",
        "changeover",
        "ends late",
        "not available",
        "plant closed",
    ]
    facts = "makespan 600 min of open time  ·  ends Mon 18 Jan 2027 10:00  ·  2 late"
    assert figure.texts[1].get_text().endswith(facts)


def test_dates_and_hours_stand_where_the_open_time_has_them():
    figure = evaluate(bindery()).gantt()
    (captions,) = figure.findobj(Captions)
    per_minute = figure.axes[0].bbox.width * 72 / figure.dpi / 600
    places = {(label.text, round((label.x - 2) / per_minute)) for label in captions.labels}
    assert places >= {("Fri 15 Jan", 0), ("15:00", 420), ("Mon 18 Jan", 480), ("09:00", 540)}
    assert "(late by 2 h)" in {label.text for label in captions.labels}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("minutes", "words"),
    [
        (0, {"22:00:00"}),
        (2, {"Mon 11 Jan", "22:00:30"}),
        (480, {"Mon 11 Jan", "23:00", "Tue 12 Jan", "00:00", "05:00"}),
        (480 * 10, {"Tue 12 Jan", "Fri 22 Jan"}),
        (480 * 60, {"February 2027", "Mon 8"}),
        (480 * 600, {"2028", "Jan"}),
    ],
)
def test_the_axis_suits_a_night_as_well_as_years(minutes, words):
    nights = [{"days": "Mon-Fri", "from": "22:00", "to": "06:00"}]
    figure = evaluate(Shop([[minutes]], begins="2027-01-11 22:00", shifts=nights)).gantt()
    assert words <= {label.text for label in figure.findobj(Captions)[0].labels}
    assert_labels_are_apart(figure)


def test_an_axis_without_dates_has_the_unit(tmp_path):
    assert "h" in texts(abc(unit="h"), tmp_path)


@pytest.mark.parametrize(("jobs", "stages"), [(5, 3), (30, 8), (500, 20)])
def test_every_job_is_named_and_no_labels_collide(jobs, stages):
    names = [f"Order {job:04}" for job in range(jobs)]
    figure = evaluate(Shop(generate(jobs, stages).times, job_names=names)).gantt()
    labels = [label for artist in figure.findobj(Captions) for label in artist.labels]
    assert set(names) <= {label.text for label in labels}
    assert_labels_are_apart(figure)


def test_jobs_that_end_close_together_get_another_strip():
    figure = evaluate(Shop([[9]] * 30 + [[1]] * 170)).gantt()
    named = {label.text for artist in figure.findobj(Captions) for label in artist.labels}
    assert len(figure.axes) == 4
    assert named >= {str(job) for job in range(1, 201)}


def test_times_past_the_range_of_a_float_get_a_logarithmic_axis(tmp_path):
    found = texts(past_floats(), tmp_path)
    assert {"1", "1e400"} <= set(found)
    assert any("makespan 1e402" in text and "logarithmic" in text for text in found)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("shop", "last_tick"),
    [
        (Shop([[0, 0]] * 2), "0"),
        (Shop([[1e-90]]), "1e-90"),
        (Shop([[1e99, 1e99]]), "2e99"),
        (Shop([[0.5, 0.25]], deteriorating=True), "1.875"),
    ],
)
def test_extreme_times(tmp_path, shop, last_tick):
    assert last_tick in texts(shop, tmp_path)


def test_a_character_that_no_font_has_gives_one_warning_except_in_svg(tmp_path, monkeypatch):
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", list)
    shop = Shop([[1], [2]], job_names=["注", "文"])
    with pytest.warns(UserWarning, match="no installed font has the characters '文注'") as caught:  # noqa: PT031
        assert {"注", "文"} <= set(texts(shop, tmp_path))
        evaluate(shop).gantt(tmp_path / "chart.png")
    assert len(caught) == 1


@pytest.mark.filterwarnings("error")
def test_another_font_is_found_for_a_character_that_the_first_lacks(tmp_path, monkeypatch):
    stix = f"{matplotlib.get_data_path()}/fonts/ttf/STIXGeneral.ttf"
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", lambda: ["gone.ttf", stix])
    figure = evaluate(Shop([[1]], job_names=["の"])).gantt()
    figure.savefig(tmp_path / "chart.png")  # Matplotlib itself would warn of a missing glyph
    assert "STIXGeneral" in figure.texts[0].get_fontfamily()


def test_long_names_keep_both_ends():
    assert shortened("Customer order 2024-000123", 12) == "Custom…00123"
    assert shortened("注" * 20, 12) == "注注注…注注"


def test_threads_draw_the_same_bytes(tmp_path):
    paths = [tmp_path / f"{k}.svg" for k in range(3)]
    with ThreadPoolExecutor() as pool:
        list(pool.map(evaluate(abc()).gantt, paths))
    assert len({path.read_bytes() for path in paths}) == 1


def test_pyplot_is_not_loaded_and_a_notebook_can_show_the_chart():
    code = (
        "import sys, pfsp_gpu\n"
        "assert pfsp_gpu.evaluate([[1, 2]]).gantt()._repr_png_().startswith(b'\\x89PNG')\n"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_great_many_bars_are_a_picture_under_real_text(tmp_path):
    assert "critical path" in texts(generate(100, 201, "uniform", 0), tmp_path)
    chart = tmp_path / "chart.svg"
    assert ElementTree.parse(chart).findall(".//{*}image")
    assert chart.stat().st_size < 1_000_000  # as shapes, they take 2 MB

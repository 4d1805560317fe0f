"""The published instances and real users' files, against values that others recorded."""

import csv
import os
import tarfile
from itertools import accumulate
from pathlib import Path

import numpy as np
import pytest

from pfsp_gpu import InputError, Shop, evaluate, read, read_all, solve
from pfsp_gpu.formats import best_known
from pfsp_gpu.formats.known import benchmark_name
from pfsp_gpu.model.objective import MAKESPAN, Objective

TARDINESS = Objective("tardiness")


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def makespan(times):
    ends = np.zeros(len(times))
    for column in times.T:
        before = np.array([0, *accumulate(column)])
        ends = before[1:] + np.maximum.accumulate(ends - before[:-1])
    return ends[-1]


def unpacked(archive, folder, names):
    """A folder with the named instances of an archive."""
    with tarfile.open(archive) as tar:
        for member in tar:
            if Path(member.name).stem.removesuffix("_Gap") in names:
                (folder / Path(member.name).name).write_bytes(tar.extractfile(member).read())
    return folder


def sample(table):
    """Every tenth name, so one instance of each size. PFSP_ALL=1 takes them all."""
    return {row["name"] for row in rows(table)[:: 1 if os.environ.get("PFSP_ALL") else 10]}


def assert_best_known(shops, table, objective=MAKESPAN, names=None):
    known = {row["name"]: int(row["best_known"]) for row in rows(table)}
    known = {name: known[name] for name in names or known}
    assert {name: best_known(shops[name], objective) for name in known} == known


def assert_record_orders(shops, data, count):
    records = [row for row in rows(data / "known_orders.csv") if row["name"] in shops]
    assert len(records) == count
    for row in records:
        order = np.array(row["order"].split(), dtype=int) - 1
        assert makespan(shops[row["name"]].times[order]) == int(row["makespan"]), row["name"]


def test_taillard(data):
    generated = {shop.name: shop for shop in read_all("taillard")}
    filed = {shop.name: shop.times.tolist() for shop in read_all(data / "taillard")}
    assert filed == {name: shop.times.tolist() for name, shop in generated.items()}
    assert_best_known(generated, data / "taillard/bounds.csv")
    assert_best_known(generated, data / "taillard/flowtime.csv", Objective("flowtime"))
    assert_record_orders(generated, data, 120)


def test_vrf(data, tmp_path):
    names = sample(data / "vrf/bounds.csv")
    shops = read_all(unpacked(data / "vrf/vrf_instances.tar.xz", tmp_path, names))
    shops = {shop.name.removesuffix("_Gap"): shop for shop in shops}
    assert_best_known(shops, data / "vrf/bounds.csv", names=names)
    assert_record_orders(shops, data, len(names))


def test_or_library(data):
    shops = {shop.name: shop for shop in read_all(data / "orlib/flowshop1.txt")}
    assert len(shops) == 31
    assert all(benchmark_name(shop) == name for name, shop in shops.items())
    assert_best_known(shops, data / "orlib/bounds.csv")


def test_hybrid(data):
    shops = {shop.name: shop for shop in read_all(data / "hybrid/carlier_neron")}
    assert_best_known(shops, data / "hybrid/bounds.csv")


def test_setups(data, tmp_path):
    names = sample(data / "setups/bounds.csv")
    shops = read_all(unpacked(data / "setups/sdst.tar.xz", tmp_path, names))
    assert_best_known({shop.name: shop for shop in shops}, data / "setups/bounds.csv", names=names)


def test_large_setups(data, tmp_path):
    table = data / "setups/bounds_large.csv"
    shops = read_all(unpacked(data / "setups/sdst_large.tar.xz", tmp_path, sample(table)))
    assert_best_known({shop.name: shop for shop in shops}, table, names=sample(table))


def test_tardiness(data, tmp_path):
    table = data / "tardiness/bounds.csv"
    shops = read_all(unpacked(data / "tardiness/vallada.tar.xz", tmp_path, sample(table)))
    assert_best_known({shop.name: shop for shop in shops}, table, TARDINESS, sample(table))
    times, due = shops[0].times, shops[0].exact.due.array()
    assert benchmark_name(Shop(times, due=due)) == shops[0].name
    for change in ({"due": due + 1}, {"weight": due}, {"release": due}, {"blocking": True}):
        assert best_known(Shop(times, **{"due": due} | change), TARDINESS) is None
    for other in ("makespan", "flowtime", "tardy-jobs", "mix:0"):
        assert best_known(shops[0], Objective.parse(other)) is None


@pytest.mark.parametrize("rule", ["blocking", "no_wait"])
def test_taillard_with_ties(data, rule):
    shops = {shop.name: shop for shop in read_all("taillard", **{rule: True})}
    assert_best_known(shops, data / f"taillard/{rule}.csv")


def test_user_files(data):
    options = {
        "14_10-3-3.xlsx": {"sheet": "Process Time"},
        "16_example2.txt": {"rows": "machines"},
        "20_data53.txt": {"rows": "jobs"},
    }
    for row in rows(data / "user-files/expected.csv"):
        shop = read_all(data / "user-files" / row["file"], **options.get(row["file"], {}))[0]
        expected = [
            row[k] for k in ("jobs", "machines", "sum_of_times", "makespan_in_listed_order")
        ]
        found = [shop.jobs, shop.stages, shop.times.sum(), makespan(shop.times)]
        assert found == pytest.approx(list(map(float, expected))), row["file"]


def test_plants(data):
    for row in rows(data / "plants/expected.csv"):
        result = evaluate(read(data / "plants" / row["file"], begins=row["from"]))
        assert (result.makespan, result.exact.tardiness) == (
            int(row["listed_makespan"]),
            int(row["listed_tardiness"]),
        )
        assert result.ends_at.isoformat(timespec="minutes") == row["listed_ends_at"]
        assert ";".join(result.late) == row["listed_late"]
        shop, cpu = result.shop, {"steps": 200, "backend": "cpu"}
        shortest, punctual = solve(shop, **cpu), solve(shop, objective="tardiness", **cpu)
        replanned = solve(shop, objective="tardiness", fixed=[0, 1], **cpu)
        found = shortest.value, shortest.exact.tardiness, *punctual.exact[:2], replanned.value
        assert found == tuple(map(int, list(row.values())[-5:]))
        assert (shortest.optimal, punctual.optimal, replanned.optimal) == (True, True, True)


def test_quantities_and_sheets_among_the_hard_files(data):
    folder = data / "hard-files"
    values = {row["file"]: row["value"] for row in rows(folder / "expected.csv")}
    objectives = {"per-piece.csv": "makespan", "setup-sheet.xlsx": "makespan"}
    for name, objective in (objectives | {"due-sheet.xlsx": "tardiness"}).items():
        assert evaluate(read(folder / name), objective=objective).value == int(values[name])
    with pytest.raises(InputError, match="this is a rate"):
        read(folder / "rates.xlsx")

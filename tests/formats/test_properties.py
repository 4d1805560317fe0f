"""Random shops in random layouts come back as they were, and no bytes crash a reader."""

import csv
import io
import random
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pfsp_gpu import InputError, read, read_all
from pfsp_gpu.formats.words import _entries_for

LANGUAGES = [  # an encoding, and the words for job, machine, time, total and due date
    ("utf-8", "Job", "Machine", "Time", "Total", "Due date"),
    ("utf-16", "Order", "Stage", "Duration", "Sum", "Deadline"),
    ("cp1252", "Pièce", "Étape", "Durée", "Somme", "Échéance"),
    ("cp1251", "Заказ", "Станок", "Время", "Итого", "Срок"),
    ("gbk", "工件", "机器", "加工时间", "合计", "交货期"),
    ("cp932", "ジョブ", "機械", "時間", "合計", "納期"),
]


def random_file(rng):
    """The bytes of a labelled table, its times and its job names."""
    encoding, job, machine, time, total, due = rng.choice(LANGUAGES)
    separator = rng.choice(",;\t|")
    jobs, stages, cents = rng.randint(1, 9), rng.randint(1, 6), rng.choice([100, 25, 1])
    times = [[rng.randint(0, 99) * cents for _ in range(stages)] for _ in range(jobs)]
    pattern = rng.choice([f"{job} {{}}", "J{}", "{}", "400{}", "Bolt, size {}"])
    names = [pattern.format(k + 1) for k in range(jobs)]
    machines = [f"{machine} {k + 1}" for k in range(stages)]
    form = rng.choice(["jobs", "machines", "long"])
    if form == "long":
        rows = [[job, machine, time]]
        rows += [
            [n, m, t]
            for n, row in zip(names, times, strict=True)
            for m, t in zip(machines, row, strict=True)
        ]
        columns = rng.sample(range(3), 3)
        rows = [[row[k] for k in columns] for row in rows]
    else:
        rows = [[rng.choice([job, ""]), *machines]]
        rows += [[name, *row] for name, row in zip(names, times, strict=True)]
        if rng.random() < 0.3:
            rows = [[*rows[0], total], *([*row, sum(row[1:])] for row in rows[1:])]
        if rng.random() < 0.3:
            rows.append([total, *map(sum, list(zip(*rows[1:], strict=True))[1:])])
        if rng.random() < 0.3:
            rows = [[*rows[0], due], *([*row, rng.randint(1, 500) * 100] for row in rows[1:])]
        if form == "machines":
            rows[0][0] = rng.choice([machine, ""])
            rows = list(zip(*rows, strict=True))
    mark, indent = rng.choice(".,"), [""] * rng.choice([0, 0, 2])
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n", "\r"]))
    writer.writerows(rng.choice([[], [["Plan for week 12"], []], [["# exported today"]]]))
    for row in rows:
        cells = [c if isinstance(c, str) else f"{c / 100:g}".replace(".", mark) for c in row]
        writer.writerow(indent + cells)
    writer.writerows(rng.choice([[], [[], ["Printed by the planning office"]]]))
    return text.getvalue().encode(encoding), [[t / 100 for t in row] for row in times], names


def test_a_random_shop_comes_back_or_is_refused(save):
    refused = []
    for seed in range(600):
        data, times, names = random_file(random.Random(seed))
        try:
            shop = read(save(data))
        except InputError as error:
            refused.append((seed, str(error)))
        else:
            assert (shop.times.tolist(), list(shop.job_names)) == (times, names), seed
    assert len(refused) <= 6, refused


PIECES = [
    *'0123,,;;\t  \n\n\n".:-#[]{}e',
    "Job",
    "M1",
    "M2",
    "Total",
    "machine",
    "time",
    "due",
    "3 2\n",
]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("bytes") / "shop.csv"


@settings(max_examples=300)
@given(
    st.binary(max_size=60)
    | st.lists(st.sampled_from(PIECES), max_size=40).map("".join).map(str.encode),
    st.integers(0, 1000),
    st.integers(0, 200),
    st.sampled_from([None, "jobs", "machines"]),
)
def test_no_bytes_crash_a_reader(path, noise, seed, cut, rows):
    valid = random_file(random.Random(seed))[0]
    for data in (noise, valid[:cut] + noise + valid[cut + len(noise) :]):
        path.write_bytes(data)
        with suppress(InputError):
            assert all(shop.jobs > 0 for shop in read_all(path, rows=rows))


def test_a_file_that_is_one_long_word_is_refused(save):
    with pytest.raises(InputError):
        read(save(b"\xe8" * 90_000))
    assert len(_entries_for("a" * 90_000)) < 100

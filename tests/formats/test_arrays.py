"""Files of named values: OPL, MiniZinc, AMPL, programs, blocks and other tools' JSON."""

import csv
import json
import re

import pytest

from pfsp_gpu import InputError, evaluate, read, read_all

TIMES = [[7, 1], [4, 5], [2, 8]]
P, TURNED = "[[7, 1], [4, 5], [2, 8]]", "[[7, 4, 2], [1, 5, 8]]"
SIZES = "n = 3; m = 2;"
AMPL_SIZES = "param n := 3; param m := 2;"
SETS = "set JOBS := A B C; / set MACHINES := Saw Mill;"
TABLE = "1 2 := / 1 7 1 / 2 4 5 / 3 2 8;"
BLOCKS = "jobs = 3 / machines = 2 /  / proc_time = / 7 1 / 4 5 / 2 8"
SETUPS = [[[0, 1, 2], [3, 0, 4], [5, 6, 0]], [[0, 7, 8], [9, 0, 1], [2, 3, 0]]]
SETUP_ROWS = [" / ".join(" ".join(map(str, row)) for row in table) for table in SETUPS]


def jobs(**keys):
    """A JSON list of jobs. Each keyword makes a value from the job's times."""
    each = zip("ABC", TIMES, strict=True)
    return json.dumps([{"name": n} | {k: f(t) for k, f in keys.items()} for n, t in each])


def operations(times):
    return [{"machine": k, "duration": time} for k, time in enumerate(times)]


SETTLED = [
    f"// OPL / nbJobs = 3; / nbMchs = 2; /* two / lines */ OpDurations = {P};",
    "nbJobs = 3; / nbMchs = 2; / OpDurations = [ / [7 4 / 2] / [1 5 8] / ];",
    f"int n = ...; / range Jobs = 1..3; / int p[Jobs][1..2] = {P};",
    "Jobs = {A B C}; / p = #[ A: #[Saw: 7 Mill: 1]# B: #[Saw: 4, Mill: 5]# C: #[Saw:2 Mill:8]# ]#;",
    "Ops = [[<0,7>, <1,1>], [<0,4>, <1,5>], [<0,2>, <1,8>]];",
    f"{SIZES} / Ops = {{<1,1,7>, <1,2,1>, <2,1,4>, <2,2,5>, <3,1,2>, <3,2,8>}};",
    "Jobs = {#<id: 1, p: [7, 1]>#, #<id: 2, p: [4, 5]>#, #<id: 3, p: [2, 8]>#};",
    f"% MiniZinc / {SIZES} / d = [| 7, 1 / | 4, 5 % B / | 2, 8 |];",
    "n_jobs = 3; / duration = array2d(1..2, 1..n_jobs, [7, 4, 2, / 1, 5, 8]);",
    f"{SIZES} / dur = array2d(MACHINE, JOB, [7, 4, 2, 1, 5, 8]);",
    "enum JOB = {A, B, C}; / enum MACH = {X, Y}; / d = array2d(JOB,MACH,[7,1,4,5,2,8]);",
    "array[MACH, JOB] of int: p = [|7, 4, 2|1, 5, 8|];",
    f"import numpy as np / n, m = 3, 2 / num_jobs = 3 / p = np.array({P}, dtype=np.int64)",
    "N_JOBS = 3.0 / times: list[list[float]] = [ / [7., 1.],  # A / [4., 5.], / [2., 8.], / ]",
    "jobs_data = [[(0, 7), (1, 1)], [(0, 4), (1, 5)], [(0, 2), (1, 8)]]",
    "[[[0, 7], [1, 1]], [[0, 4], [1, 5]], [[0, 2], [1, 8]]]",
    "jobs = [[0, 7, 1, 1], [0, 4, 1, 5], [0, 2, 1, 8]]",
    "p = {'J1': [7, 1], 'J2': [4, 5], 'J3': [2, 8]}",
    "p = {('M1', 1): 7, ('M1', 2): 4, ('M1', 3): 2, ('M2', 1): 1, ('M2', 2): 5, ('M2', 3): 8}",
    "M1 = [7, 4, 2] / M2 = [1, 5, 8]",
    f"{SIZES} / p = [[1, 7, 1], [2, 4, 5], [3, 2, 8]]",
    f"{SIZES} / P = [7 4 2; 1 5 8]'; % MATLAB",
    f"{SIZES} / P = [7, 1 / 4, 5 / 2, 8];",
    f"{SIZES} / P = [7 4 ... / 2; 1 5 8];",
    "const n = 3 / p = Int[7 1 / 4 5 / 2 8]",
    "#define N 3 / #define M 2 / static const int p[N][M] = {{7, 1}, {4, 5}, {2, 8}};",
    "int n = 3; / int[][] times = new int[][] { / {7, 1}, {4, 5}, {2, 8}};",
    f"n = 3 / M = 9999 / p = {P} / machines = [[1, 2], [1, 2], [1, 2]]",
    f"data; / {AMPL_SIZES} / param p : {TABLE} / end;",
    f"{AMPL_SIZES} / param p (tr) : 1 2 3 := / 1 7 4 2 / 2 1 5 8;",
    f"{AMPL_SIZES} / param p : 2 := 1 1 2 5 3 8 / : 1 := 1 7 2 4 3 2;",
    f"{SETS} / param p : Mill Saw := / C 8 2 / A 1 7 / B 5 4;",
    f"{SETS} / param p default 7 : A B C := / Saw . 4 2 / Mill 1 5 8;",
    f"{SETS} / param p := / A Saw 7 / A Mill 1 / B Saw 4 / B Mill 5 / C Saw 2 / C Mill 8;",
    f"{SETS} / param p := [*,Saw] A 7 B 4 C 2 [*,Mill] A 1 B 5 C 8;",
    f"{AMPL_SIZES} / param p := [1,1] 7 [1,2] 1 [2,1] 4 [2,2] 5 [3,1] 2 [3,2] 8;",
    f"param p{{j in JOBS, k in MACH}} >= 0; / var x >= 0; / data; / param p : / {TABLE}",
    "param: JOBS: M1 M2 := / A 7 1 / B 4 5 / C 2 8;",
    BLOCKS,
    "n=3 m=2 / 7 4 2 / 1 5 8",
    "Number of jobs: 3 / Number of machines: 2 / Processing times: / 7, 1 / 4, 5 / 2, 8",
    "jobs: 3 / machines: 2 / processing_times: /   - [7, 1] /   - [4, 5] /   - [2, 8]",
    "jobs = 3 / machines = 2 / 3 2 / 7 1 / 4 5 / 2 8",
    f'{{"jobs": 3.0, "machines": 2, "processing_times": {TURNED}}}',
    f'{{"jobs": 3, "machines": 2, "instance": {P}, "optimal_seq": [2, 1, 0]}}',
    f'{{"meta": {{"n": 3}}, "data": {{"durations": {P}}}}}',
    f'{{"jobs": {P}}}',
    f'{{"columns": ["Saw", "Mill"], "index": [0, 1, 2], "data": {P}}}',
    json.dumps({"jobs": [{"ops": operations(times)} for times in TIMES]}),
    "int main() { / int n = 3; / int p[3][2] = {{7, 1}, {4, 5}, {2, 8}}; / return 0; / }",
    f'{{"machines": ["Saw", "Mill"], "times": {TURNED}}}',
    '{"jobs": {"A": [7, 1], "B": [4, 5], "D": [2, 8]}}',
    '{"A": {"Saw": 7, "Mill": 1}, "B": {"Saw": 4, "Mill": 5}, "C": {"Saw": 2, "Mill": 8}}',
    '{"machines": [{"name": "a", "times": [7, 4, 2]}, {"name": "b", "times": [1, 5, 8]}]}',
    '{"Job": ["A", "B", "C"], "Saw": [7, 4, 2], "Mill": [1, 5, 8]}',
    '[["Job", "Saw", "Mill"], ["A", 7, 1], ["B", 4, 5], ["C", 2, 8]]',
    f'{{"jobs": {jobs(times=list)}}}',
    f'{{"stages": [{{"name": "a"}}, {{"name": "b"}}], "jobs": {jobs(times=list)}}}',
    jobs(operations=operations),
    jobs(Saw=lambda t: t[0], Mill=lambda t: t[1]),
    json.dumps([{"job": j} | op for j, t in enumerate(TIMES) for op in operations(t)]),
    '{"format": 1.0, "stages": [{"times": [7.0, 4, 2], "machines": 1.0}, {"times": [1, 5, 8]}]}',
]


@pytest.mark.parametrize("text", SETTLED)
def test_forms_that_need_no_option(save, text):
    shop = read(save(text))
    assert (shop.times.tolist(), shop.is_plain) == (TIMES, True)


@pytest.mark.parametrize("text", SETTLED)
@pytest.mark.parametrize("number", [7, 5])
def test_a_lost_number_is_refused(save, text, number):
    cut = re.sub(rf"(?<![\d.]){number}(\.0?)?", "", text, count=1)
    if "default" not in text:
        with pytest.raises(InputError):
            read(save(cut))


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (f"p = {P}", "jobs"),
        (f"p = {TURNED}", "machines"),
        (f"np.array({TURNED})", "machines"),
        (f'"times": {P}', "jobs"),
        (f'{{"durations": {TURNED}}}', "machines"),
        ('{"x": [7, 4, 2], "y": [1, 5, 8]}', "machines"),
        (f"{SIZES} p = [7, 1, 4, 5, 2, 8];", "jobs"),
        (f"{SIZES} p = [7 4 2 1 / 5 8];", "machines"),
        (f"param p : {TABLE}", "jobs"),
        ("times = / 7 4 2 / 1 5 8", "machines"),
    ],
)
def test_where_nothing_settles_it_the_option_does(save, text, rows):
    with pytest.raises(InputError, match=rf"3 jobs × 2 machines[^(]*\(--rows {rows}\)"):
        read(save(text))
    assert read(save(text), rows=rows).times.tolist() == TIMES


def test_a_square_matrix_needs_the_option(save):
    path = save("n = 2; m = 2; p = [[7, 1], [4, 5]]; due = [9, 20];")
    with pytest.raises(InputError, match="--rows jobs"):
        read(path)
    assert read(path, rows="machines").times.tolist() == [[7, 4], [1, 5]]


@pytest.mark.parametrize(
    "text",
    [
        f"p = {TURNED} / dueDates = [30, 20, 25] / r = [0, 6, 0] / w = [2, 1, 4]",
        f"{SETS} param p: Saw Mill := A 7 1 B 4 5 C 2 8; param r default 0 := B 6; / "
        "param: due weight := / C 25 4 / A 30 2 / B 20 1;",
        f"{BLOCKS} / Due dates: / 30 20 25 / release = 0 6 0 / weights = / 2 / 1 / 4",
        f"{BLOCKS} / # due dates / 30 20 25 / # release / 0 6 0 / w: 2 1 4",
        '[{"p": [7, 1], "due": 30, "weight": 2}, {"p": [4, 5], "due": 20, "release_date": 6},'
        '{"p": [2, 8], "due": 25, "weight": 4}]',
    ],
)
def test_dates_and_weights(save, text):
    shop = read(save(text))
    facts = [x.array().tolist() for x in (shop.exact.due, shop.exact.release, shop.exact.weight)]
    assert [shop.times.tolist(), *facts] == [TIMES, [30, 20, 25], [0, 6, 0], [2, 1, 4]]
    assert "ignored" not in shop.description


@pytest.mark.parametrize(
    "text",
    [
        f"{BLOCKS} / setup_time = / # machine 1 / {SETUP_ROWS[0]} /  / # 2 / {SETUP_ROWS[1]}",
        f"{BLOCKS} / Setups: / Machine 1: / {SETUP_ROWS[0]} / Machine 2: / {SETUP_ROWS[1]}",
        f"{BLOCKS} / setup = / {SETUP_ROWS[0]} / {SETUP_ROWS[1]}",
        f"p = {TURNED} / S = {SETUPS}",
        f"p = {P} / S = {[[[t[i][j] for t in SETUPS] for j in range(3)] for i in range(3)]}",
        f"p = {P}; setup = array3d(1..2, 1..3, 1..3, {[x for t in SETUPS for r in t for x in r]});",
        f'{{"p": {P}, "setup_times": {{"M2": {SETUPS[1]}, "M1": {SETUPS[0]}}}}}',
        f"param p: {TABLE} param s := / [1,*,*]: 1 2 3 := 1 . 1 2  2 3 . 4  3 5 6 . / "
        "[2,*,*] (tr): 1 2 3 := 1 . 9 2  2 7 . 3  3 8 1 .;",
    ],
)
def test_setups(save, text):
    shop = read(save(text))
    assert shop.times.tolist() == TIMES
    assert [table.array().tolist() for table in shop.exact.setups] == SETUPS


@pytest.mark.parametrize(
    "counts",
    ["machines_per_stage = [1, 2]", "machine_counts = [1.0, 2]", "stages = 2; machines = [1, 2]"],
)
def test_parallel_machines(save, counts):
    assert read(save(f"n = 3 / {counts} / p = {P}")).machines == (1, 2)


def test_names(save):
    shop = read(save(f"{SETS} param p: A B C := Saw 7 4 2 Mill 1 5 8;"))
    assert (shop.job_names, shop.stage_names) == (("A", "B", "C"), ("Saw", "Mill"))
    times = {f"M{k}": [k, 1] for k in range(1, 12)}
    assert read(save(json.dumps(times, sort_keys=True))).stage_names == tuple(times)


@pytest.mark.parametrize(
    "text",
    [
        f'[{{"name": "a", "n": 3, "p": {P}}}, {{"name": "b", "n": 3, "p": {TURNED}}}]',
        f'{{"n": 3, "instances": {{"a": {{"p": {P}}}, "b": {{"p": {TURNED}}}}}}}',
        f'name = "a"; n = 3; p = {P}; / name = "b"; n = 3; p = {TURNED};',
        f"name = a / {BLOCKS} / name = b / {BLOCKS}",
    ],
)
def test_several_instances(save, text):
    shops = read_all(save(text))
    assert [(shop.name, shop.times.tolist()) for shop in shops] == [("a", TIMES), ("b", TIMES)]


def test_unused_values_are_named(save):
    text = f"{SIZES} seed = 5; p = {P}; / order = [3, 1, 2]; blocking = false / solve(60) / # 3 4"
    named = ["seed", "order", "blocking", "line 3", "comment in line 4"]
    assert read(save(text)).description.split("; ")[1:] == [f"{x} ignored" for x in named]


@pytest.mark.parametrize(
    "more",
    [
        f"setup = {P}",
        "setup = [2, 1]",
        "setup = [[1, 2], [1, 2], [1, 2]]",
        "setup_time = 5",
        f"X = {P}",
        "transport_times = [3]",
        "lags = [1, 2, 3]",
        "delivery_times = [1, 2, 3]",
        "blocking = true",
        "max_wait = 0",
        "machine_release = [4, 0]",
        "due = [2 * x for x in r]",
        "machines = [2, 1]",
    ],
)
def test_what_may_change_the_plan_must_be_left_out_by_name(save, more):
    name, path = more.split()[0], save(f"{SIZES} p = {P} / {more}")
    with pytest.raises(InputError, match=f"--ignore {name}"):
        read(path)
    shop = read(path, ignore=[name])
    assert (shop.times.tolist(), shop.is_plain) == (TIMES, True)
    assert f"{name} ignored" in shop.description


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"n = 4; m = 2; p = {P};", "n is 4, but p, with a row for each job, has 3 jobs"),
        (f"{SIZES} p = {P}; due = [1, 2];", "due has 2 values"),
        (f"{SIZES} p = [[7, 1], [4], [2, 8]];", "p: row 2 has 1 value"),
        (f"{SIZES} p = [[7, 1], [4, -5], [2, 8]];", "p, row 2, number 2: -5 is negative"),
        (f"{SIZES} p = [[7, 1], / [4, 5], [2,", "line 2: a bracket is not closed"),
        (f"{SIZES} p = np.array({P}) * 60", "calculated"),
        (f"{SIZES} p = {P} / p[0][1] = 9", "line 2 changes it"),
        (f"{SIZES} p = {P} / p *= 2", "line 2 changes it"),
        (f"{SIZES} p = {P} / p = {TURNED}", "twice"),
        (f"{SIZES} p = {P}; times = {P};", "both 'p' and 'times'"),
        ("p = [[1, 7, 1], [2, 4, 5], [3, 2, 8]]", "their numbers or times"),
        (f"p = {P}; mc = [[0, 1], [1, 0], [0, 1]];", "mc, row 2.*job shop"),
        ("jobs = [[(0, 7), (1, 1)], [(1, 4), (0, 5)]]", "job shop"),
        ('{"J1": {"M1": 7, "M2": 1}, "J2": {"M2": 5, "M1": 4}}', "job shop"),
        (f"{SETS} param p: Saw Mill := A 7 1 B 4 5 X 2 8;", "other names"),
        ("x = [7,1,4,5,2,8]; / y = [1,2]", "no matrix"),
        ('{"version": 3}', "no processing times"),
        ('{"stagse": [{"times": [7, 4]}, {"times": [1, 5]}]}', "unknown key `stagse`"),
        ('{"stages": [{"time": [7, 4]}, {"time": [1, 5]}]}', "unknown key `time`"),
        ('{"format": 1, "machines": [{"times": [7, 4]}]}', "unknown key `machines`"),
        (f"{SIZES} p = np.array({P}) // 60", "calculated"),
        ("jobs = [[(1, 7), (0, 1)], [(1, 4), (0, 5)]]; num_machines = [3, 1]", "another order"),
        ("p = " + "[" * 5000, "nested too deeply"),
        ('{"p": ' + "[" * 100 + "]" * 100 + "}", "nested too deeply"),
        ("p = array2d(1..999999999, 1..999999999, [1, 2, 3, 4]);", "4 values"),
        (f"n = 999999999999; m = 2; p = {P};", "n is"),
        (f"{SIZES} p = [[7, 1], [4, {'9' * 5000}], [2, 8]];", "not a number"),
    ],
    ids=lambda text: text[:50],
)
def test_faults_are_named(save, text, message):
    with pytest.raises(InputError, match=message):
        read(save(text))


def test_the_option_cannot_contradict_a_stated_size(save):
    with pytest.raises(InputError, match="--rows machines: n is 3"):
        read(save(f"{SIZES} p = {P};"), rows="machines")


@pytest.mark.parametrize("title", ["Size = [3; 2]", "Week: 12", "n=3 m=2"])
@pytest.mark.parametrize("mark", ",; \t")
def test_a_table_under_such_a_title_is_still_a_table(save, title, mark):
    table = "Job,Saw,Mill,Note / A,7,1,x=(a) / B,4,5,b / C,2,8,c".replace(",", mark)
    assert read(save(f"{title} /  / {table}")).times.tolist() == TIMES


def test_times_that_count_up_are_no_ids_in_a_list_of_jobs(save):
    times = [[1, 5], [2, 4], [3, 9]]
    assert read(save(json.dumps({"jobs": [{"times": t} for t in times]}))).times.tolist() == times


def test_the_hard_files_of_researchers(data):
    folder = data / "hard-files"
    for row in csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines()):
        if re.search(r"(dat|dzn|json|tabs.txt|blocks.txt|stream.txt)$", row["file"]):
            shop = read(folder / row["file"], rows="machines" if "rows" in row["options"] else None)
            objective = "tardiness" if "tardiness" in row["options"] else "makespan"
            assert evaluate(shop, objective=objective).value == int(row["value"]), row["file"]

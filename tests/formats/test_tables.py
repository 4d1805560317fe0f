"""One shop in the many ways that people write it. Read transposed, it would be another."""

import pytest

from pfsp_gpu import InputError, read, read_all

TIMES = [[7, 1, 2], [1, 5, 3], [2, 8, 4], [6, 9, 5]]
ROWS = "A,7,1,2 / B,1,5,3 / C,2,8,4 / D,6,9,5"
CLEAN = f"Job,M1,M2,M3 / {ROWS}"
BARE = "7,1,2 / 1,5,3 / 2,8,4 / 6,9,5"
COLUMNS = "M1,7,1,2,6 / M2,1,5,8,9 / M3,2,3,4,5"


def with_column(label, cells, table=CLEAN, first=False):
    lines = zip(table.split(" / "), [label, *cells.split()], strict=True)
    return " / ".join(f"{cell},{line}" if first else f"{line},{cell}" for line, cell in lines)


def long_form(header, line, separator=" / "):
    lines = [
        line.format(job=job, j=j + 1, k=k + 1, time=time, work=("Saw", "Mill", "Drill")[k])
        for j, job in enumerate("ABCD")
        for k, time in enumerate(TIMES[j])
    ]
    return separator.join(filter(None, [header, *lines]))


WORDS = f"Auftrag,Alpha,Beta,Gamma / {ROWS}"
NAMED = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "  "),
    "comma and space": CLEAN.replace(",", ", "),
    "comma and tab": CLEAN.replace(",", ",\t"),
    "padded tabs": CLEAN.replace(",", "\t").replace("B", "B\t"),
    "markdown": f"|Job,M1,M2,M3| / |---,--:,---,---| / |{ROWS}|".replace(",", "|")
    .replace(" / ", "| / |")
    .replace("||", "|"),
    "sep line": "sep=: / " + CLEAN.replace(",", ":"),
    "old line ends": CLEAN.replace(" / ", "\r"),
    "no header": ROWS,
    "empty corner": f",M1,M2,M3 / {ROWS}",
    "no corner": f"M1,M2,M3 / {ROWS}",
    "no corner, spaces": f"M1,M2,M3 / {ROWS}".replace(",", " "),
    "numbered machines": f"Job,1,2,3 / {ROWS}",
    "numbered machines, empty corner": f",10,20,30 / {ROWS}",
    "numbered machines, unknown corner": f"Verkefni,1,2,3 / {ROWS}",
    "group over numbers": f",Machine,, / Job,1,2,3 / {ROWS}",
    "merged corner": f"Job,Times,, / ,M1,M2,M3 / {ROWS}",
    "two languages": f"Job,M1,M2,M3 / Auftrag,Säge,Fräse,Bohrer / {ROWS}",
    "units row": f"Job,M1,M2,M3 / ,min,min,min / {ROWS}",
    "units row of dashes": f"Job,M1,M2,M3 / ,-,-,- / {ROWS}",
    "title": f"Plan for week 12,,, / ,,, / {CLEAN}",
    "title, no header": f"Plan for week 12 /  / {ROWS}",
    "title with commas": f"Plant 2, hall 3, week 12 / {CLEAN.replace(',', ';')}",
    "export details": f"Exported,2026-01-05 / Week,12 / Plant,3 /  / {CLEAN}",
    "export details, no header": f"Week,12 /  / {ROWS}",
    "size line": f"4 3 / {ROWS.replace(',', ' ')}",
    "size line and header": f"4,3 / {CLEAN}",
    "comments": f"# times, in minutes, by job / {CLEAN.replace('/ C', '/ # rush / C')} / # end",
    "footer": f"{CLEAN} /  / Prepared by Ann,,, / Page,1",
    "footer that touches": f"{CLEAN} / All times are in minutes",
    "empty row": CLEAN.replace("/ C", "/ ,,, / C"),
    "heading between jobs": CLEAN.replace("/ C", "/  / Second shift / C"),
    "header on each page": CLEAN.replace("/ C", "/ Job,M1,M2,M3 / C"),
    "not at A1": " /  / ,," + CLEAN.replace("/ ", "/ ,,"),
    "note beside": CLEAN.replace("B,1,5,3", "B,1,5,3,,Rate,12"),
    "remark beside": CLEAN.replace("B,1,5,3", "B,1,5,3,urgent"),
    "total column": with_column("Total", "10 9 14 20"),
    "stale total column": with_column("Total time (min)", "10 9 14 99"),
    "total in an unknown word": with_column("Samtals", "10 9 14 20", WORDS),
    "total with no label": with_column("", "10 9 14 20"),
    "total row": f"{CLEAN} / Total,16,23,14",
    "total row first": f"Job,M1,M2,M3 / Summe,16,23,14 / {ROWS}",
    "total row in an unknown word": f"{CLEAN} / Samtals,16,23,14",
    "total row with no label": f"{CLEAN} / ,16,23,14",
    "both totals": with_column("合计", "10 9 14 20") + " / 合计,16,23,14,53",
    "grand total only": with_column("Total", "10 9 14 20") + " / ,,,,53",
    "statistics": f"{CLEAN} / Total,16,23,14 / Average,4,5.75,3.5 / Min,1,1,2 / Max,7,9,5",
    "row of machine counts": f"{CLEAN} / Machines,2,1,1",
    "counter": with_column("No.", "1 2 3 4", first=True),
    "pandas index": with_column("", "0 1 2 3", first=True),
    "order numbers": with_column("Order no", "40017 40233 40100 40999"),
    "order numbers in an unknown word": with_column("Pöntun", "40017 40233 40100 40999", WORDS),
    "description": with_column("Description", "bolt 12 nut washer"),
    "quantity": with_column("Menge", "5 3 8 1", WORDS),
    "mass": with_column("Weight (kg)", "5 3 8 1", WORDS),
    "sequence": with_column("Sequence", "2 4 1 3", WORDS),
    "capacity row": f"{CLEAN} / Capacity,480,480,480",
    "index that pandas saved twice": with_column("Unnamed: 0", "0 1 2 3", first=True),
    "machines with misleading words": f"Job,M1 (Count),Machine 2 - Colour,Stage 3 Ship / {ROWS}",
    "a machine's cost": with_column("M3 cost", "5 3 8 1"),
    "a machine's cost beside names": with_column("M1 cost", "5 3 8 1", WORDS),
    "symbols": f"j,p1,p2,p3 / {ROWS}",
    "corner that heads its row": f"Machine,M1,M2,M3 / {ROWS}",
    "corner for both ways": f"Machine\\Job,M1,M2,M3 / {ROWS}",
    "tasks of a job": f"Job,Task 1,Task 2,Task 3 / {ROWS}",
    "times of a job": f"Job,Job time 1,Job time 2,Job time 3 / {ROWS}",
    "numbers under a merged cell": "Job,Machine,,,Qty / ,1,2,3, / "
    + " / ".join(f"{row},9" for row in ROWS.split(" / ")),
    "calendar": with_column("Due", "2026-01-05 2026-01-06 05.01.2026 1/5/26"),
    "machine rows": f",A,B,C,D / {COLUMNS}",
    "machine rows by the corner": "Machine,A,B,C,D / X,7,1,2,6 / Y,1,5,8,9 / Z,2,3,4,5",
    "machine rows as in textbooks": f"Job,A,B,C,D / {COLUMNS}",
    "machine rows by their work": ",A,B,C,D / Saw,7,1,2,6 / Mill,1,5,8,9 / Drill,2,3,4,5",
    "machine rows in Chinese": ",A,B,C,D / " + COLUMNS.replace("M", "机器"),
    "machine rows, totals": with_column("Total", "16 23 14", f",A,B,C,D / {COLUMNS}")
    + " / Total,10,9,14,20,53",
    "machine rows, customers": f",A,B,C,D / Customer,Ann,Bo,Cy,Di / {COLUMNS}",
    "machine rows, spaces": f"A,B,C,D / {COLUMNS}".replace(",", " ").replace("M", "Machine "),
    "long": long_form("job,machine,time", "{job},M{k},{time}"),
    "long, other order": long_form("Dauer;Maschine;Auftrag", "{time};{work};{job}"),
    "long, steps": long_form("Order,Step,Work center,Minutes,Qty", "{job},{k}0,{work},{time},5"),
    "long, no header": long_form("", "M{k} {job} {time}"),
    "long, unknown words": long_form("Verk,Vél,Tími", "{job},M{k},{time}"),
    "long, merged jobs": "job,machine,time / "
    + " / ".join(
        f"{j},1,{a} / ,2,{b} / ,3,{c}" for j, (a, b, c) in zip("ABCD", TIMES, strict=True)
    ),
    "long, shuffled": "job,machine,time / A,M2,1 / B,M3,3 / C,M1,2 / A,M1,7 / D,M3,5 / B,M1,1"
    " / C,M3,4 / A,M3,2 / D,M1,6 / C,M2,8 / B,M2,5 / D,M2,9",
}
IDS = "1,7,1,2 / 2,1,5,3 / 3,2,8,4 / 4,6,9,5"
UNNAMED = {
    "no job column": f"M1,M2,M3 / {BARE}",
    "words only": f"Alpha,Beta,Gamma / {BARE}",
    "numpy header": f"# M1 M2 M3 / {BARE.replace(',', ' ')}",
    "ids": IDS,
    "ids under #": f"#,M1,M2,M3 / {IDS}",
    "ids under an unknown word": f"Verk,Alpha,Beta,Gamma / {IDS}",
    "ids and numbered machines": f"Job,1,2,3 / {IDS}",
    "ids and a total": f"{IDS} / Total,16,23,14",
    "order numbers": "50417,7,1,2 / 50233,1,5,3 / 50900,2,8,4 / 51002,6,9,5",
    "names with spaces": "Job 1 7 1 2 / Job 2 1 5 3 / Job 3 2 8 4 / Job 4 6 9 5",
    "names of several words": "Drive shaft 7 1 2 / Pin 1 5 3 / Gear 2 8 4 / Big hub 6 9 5",
    "labels with colons": "J1: 7, 1, 2 / J2: 1, 5, 3 / J3: 2, 8, 4 / J4: 6, 9, 5",
    "machine rows, no header": COLUMNS,
    "jobs across": "J1,J2,J3,J4 / 7,1,2,6 / 1,5,8,9 / 2,3,4,5",
    "jobs across, machine ids": ",Job 1,Job 2,Job 3,Job 4 / " + COLUMNS.replace("M", ""),
    "numbers both ways": "Machine,1,2,3,4 / " + COLUMNS.replace("M", ""),
    "size in words": f"Jobs: 4 / Machines: 3 / {BARE.replace(',', ' ')}",
    "times of jobs across": ",Job 1 time,Job 2 time,Job 3 time,Job 4 time / "
    + COLUMNS.replace("M", "Q"),
    "size as a phrase": f"4 jobs 3 machines / {BARE.replace(',', ' ')}",
    "symbols as in textbooks": "j,1,2,3,4 / p1j,7,1,2,6 / p2j,1,5,8,9 / p3j,2,3,4,5 / dj,9,9,9,9",
    "size in a title": "4 jobs on 3 machines / "
    + COLUMNS.replace("M1,", "").replace("M2,", "").replace("M3,", ""),
    "pairs": "Job,Machine,Time,Machine,Time,Machine,Time / A,1,7,2,1,3,2 / B,1,1,2,5,3,3"
    " / C,1,2,2,8,3,4 / D,1,6,2,9,3,5",
    "long, numbers": long_form("job_id,machine_id,p", "{j},{k},{time}"),
}


@pytest.mark.parametrize("form", NAMED)
def test_named_jobs(save, form):
    shop = read(save(NAMED[form]))
    assert (shop.times.tolist(), shop.job_names) == (TIMES, tuple("ABCD"))
    assert shop.exact.due is shop.exact.weight is None


@pytest.mark.parametrize("form", UNNAMED)
def test_other_labels(save, form):
    assert read(save(UNNAMED[form])).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("Job,M1,M2 / A,1,1 / B,2,3 / C,3,4", [[1, 1], [2, 3], [3, 4]]),  # C is not a total
        ("Job,M1,M2,M3 / A,1,2,3 / B,4,5,9 / C,6,7,13", [[1, 2, 3], [4, 5, 9], [6, 7, 13]]),
        ("M1,M2 / 1,5 / 2,6 / 3,7 / 4,8", [[1, 5], [2, 6], [3, 7], [4, 8]]),  # M1 is not an id
        ("A,1,2,3 / B,4,5,6", [[1, 2, 3], [4, 5, 6]]),  # A is not a header
        ("Job,M1,M2 / Total Gym,1,2 / Max,3,9 / #3,5,6", [[1, 2], [3, 9], [5, 6]]),
        ("Job,Order picking,Weighing,Finish / A,1,2,3", [[1, 2, 3]]),
        ("Job,Rust removal,Power wash,Lead bath / A,1,2,3", [[1, 2, 3]]),
        ("3 2 / M1 M2 / 1 2 / 3 4 / 5 6", [[1, 2], [3, 4], [5, 6]]),
        ("Job,a,b,c,d / A,1,2,3,4", [[1, 2, 3, 4]]),
        ("Job,M1,M2,Packing / A,1,2,3 / B,4,5,6", [[1, 2, 3], [4, 5, 6]]),
        ("Job,Mixer,Kiln 1,Kiln 2 / A,1,2,3", [[1, 2, 3]]),
        ("Job,Mould,Mould release,Pack / A,1,2,3", [[1, 2, 3]]),
        ("Job,Cut,Weld,Delivery / A,1,2,30", [[1, 2]]),
        ("Job,Time / A,3 / B,4 / C,5", [[3], [4], [5]]),
        ("Job,M1 / Job 1,100 / Job 2,200", [[100], [200]]),
        (",M1 / A,3 / B,4", [[3], [4]]),
        ("Model,Saw,Lathe / M1,1,2 / M2,3,4 / M3,5,7", [[1, 2], [3, 4], [5, 7]]),
    ],
)
def test_coincidences_mislead_nothing(save, text, times):
    assert read(save(text)).times.tolist() == times


def test_the_description_says_what_was_read(save):
    shop = read(save(NAMED["total column"]))
    assert shop.description == "4 jobs × 3 machines, a row for each job; column Total ignored"
    assert (shop.name, shop.stage_names) == ("shop", ("M1", "M2", "M3"))
    assert "column Due not used: calendar dates" in read(save(NAMED["calendar"])).description


@pytest.mark.parametrize(
    "text",
    [
        "Job,Due date,M1,M2,Release,Weight / A,20,1,2,,2 / B,,3,4,5,",
        "Auftrag;M1;M2;Liefertermin;Freigabe;Gewicht / A;1;2;20;0;2 / B;3;4;-;5;1",
        "工件,机器1,机器2,交货期,到达时间,权重 / A,1,2,20,0,2 / B,3,4,,5,1",
        "job,m1,m2,due,release,tardiness_weight / A,1,2,20,0,2 / B,3,4,,5,1",
        "j,p1,p2,d_j,r_j,w_j / A,1,2,20,0,2 / B,3,4,,5,1",
        "Job M1 M2 Due date Release time Weight / A 1 2 20 0 2 / B 3 4 - 5 1",
        ",A,B / M1,1,3 / M2,2,4 / Due,20, / Release,0,5 / Weight,2,1",
        "job,machine,time,due,release,w / A,1,1,20,0,2 / A,2,2,20,0,2 / B,1,3,,5,1 / B,2,4,,5,1",
    ],
)
def test_dates_and_weights_go_into_the_shop(save, text):
    shop = read(save(text))
    exact = shop.exact
    assert shop.times.tolist() == [[1, 2], [3, 4]]
    assert [part.fractions().tolist() for part in (exact.due, exact.release, exact.weight)] == [
        [20, None],
        [0, 5],
        [2, 1],
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("5,3", "five,3"), "row 3, column 3.*'five' is not a number"),
        (CLEAN.replace("A,7,1,2", "A,x,y,z"), "row 2, column 2.*'x' is not a number"),
        (CLEAN.replace("A,7,1,2", "A,-,-,-"), "row 2, column 2.*not a number"),
        (CLEAN.replace("5,3", "NaN,3"), "row 3, column 3.*not a number"),
        (CLEAN.replace("5,3", "-5,3"), "row 3, column 3.*negative"),
        (CLEAN.replace("5,3", "1e999,3"), "row 3, column 3.*limit"),
        (CLEAN.replace("5,3", ",3"), "row 3, column 3.*empty"),
        (CLEAN.replace("A,7,1,2", "A,7,1"), "row 2, column 4.*empty"),
        (CLEAN.replace("D,6,9,5", "D,6"), "row 5, column 3|row 5, column 4"),
        (CLEAN.replace("D,6,9,5", "D"), "row 5, column 2.*empty"),
        (CLEAN.replace("B,1,5,3", "B,,,"), "row 3, column 2.*empty"),
        (CLEAN.replace("B,1,5,3", "B,1,5,3,9"), "row 3, column 5.*too long"),
        (CLEAN.replace("C,", "A,"), "row 4, column 1.*'A' is a duplicate.*row 2"),
        (CLEAN.replace("C,", ","), "row 4, column 1.*no name"),
        (CLEAN.replace("M3", "M2"), "row 1, column 4.*duplicate"),
        (CLEAN.replace("M3", "M3,M4"), "row 2, column 5.*empty"),
        (CLEAN.replace("B,", '"B,'), "row 3.*quote"),
        (ROWS.replace("A,7,1", "A,x,1"), "row 1, column 2.*not a number"),
        (ROWS.replace("A,7,1,2", "A,x,y,z"), "row 1, column 2.*not a number"),
        (WORDS.replace("A,7", "A,?").replace("B,1", "B,?").replace("C,2", "C,?"), "not a number"),
        (BARE.replace("7", "x"), "row 1, column 1.*not a number"),
        (f",A,B,C,D / {COLUMNS}".replace("8", "x"), "row 3, column 4.*not a number"),
        ("Job,M1,M2 / A,1,x / B,2,y", "row 2, column 3.*not a number"),
        ("Job,Saw,Mill / Big hub,1,2 / Pin,3,4 / Valve stem,,", "row 4, column 2.*empty"),
        ("Job,Saw,Mill / Hub,1,2 / Pin,3,4 /  / Gear,5,", "row 5, column 3.*empty"),
        (CLEAN.replace("C,2,8,4", " / C,x,y,z"), "row 5, column 2.*not a number"),
        (with_column("Due", "5 soon 8 9"), "row 3, column 5.*not a number"),
        (with_column("Route", "1-2-3 1-2-3 2-1-3 1-2-3"), "row 4, column 5.*job shop"),
        ("Job,Op 1,T1,Op 2,T2 / A,M1,3,M2,4 / B,M2,5,M1,6", "row 3, column 2.*job shop"),
        (NAMED["long"].replace(" / B,M2,5", ""), "'B' on machine 'M2' is missing"),
        (NAMED["long"].replace("B,M2", "B,M1"), "row 6, column 2.*duplicate of row 5"),
        (NAMED["long"].replace("B,M1,1 / B,M2,5", "B,M2,5 / B,M1,1"), "row 5.*job shop"),
        (NAMED["long, steps"].replace("B,10", "B,40"), "job shop"),
        ("Verk,Alpha,Beta / 1,5,6 / 2,7,8 / 3,9,4", "job ids or a machine"),
        (f"Jobs,5 / Machines,3 / {CLEAN}", "row 7.*says 5 jobs"),
        (f"{CLEAN} /  / Hourly rate,50,60,70", "row 7, column 1.*may or may not be a job"),
        (f"{CLEAN} / Cost per hour,50,60,70", "row 6, column 1.*may or may not be a job"),
        (f"Job,M1,M2,M3 / Setup,5,5,5 / {ROWS}", "row 2, column 1.*may or may not be a job"),
        (f"{CLEAN} / Available,480,480,480", "row 6, column 1.*may or may not be a job"),
        (f"5,3 / {CLEAN}", "row 6.*says 5 jobs"),
        (with_column("Setup time", "5 3 8 1"), "row 1, column 5.*setup times"),
        (long_form("Job,Machine,Setup,Time", "{job},M{k},5,{time}"), "column 3.*setup times"),
        ("Job,M1,M2", "without a row of times"),
        ("", "empty"),
    ],
)
def test_faults_are_named(save, text, message):
    with pytest.raises(InputError, match=rf"shop\.csv: .*({message})"):
        read(save(text))


@pytest.mark.parametrize(
    "text",
    [
        BARE,
        f"4 / {BARE}",
        f"Times for today / {BARE.replace(',', ' ')}",
        f"0,1,2 / {BARE}",
        str(TIMES),
    ],
)
def test_a_bare_matrix_needs_the_option(save, text):
    with pytest.raises(InputError, match=r"4 jobs × 3.*--rows jobs.*3 jobs × 4.*--rows machines"):
        read(save(text))
    assert read(save(text), rows="jobs").times.tolist() == TIMES
    assert read(save(text), rows="machines").times.T.tolist() == TIMES


@pytest.mark.parametrize(
    ("header", "label"),
    [
        ("M1,M2,M3,Xyz", "Xyz"),
        ("Xyz,M1,M2,M3", "Xyz"),
        ("p1,p2,p3,Xyz (min)", "Xyz"),
        ("p1,p2,s1,s2", "s1"),
        ("Picking,Mixing,Packing,Delivery", "Delivery"),
        ("Design,Code,Test,Pack", "Code"),
        ("Cut,Total wash,Dry,Pack", "Total wash"),
        ("Cut,Value engineering,Dry,Pack", "Value engineering"),
        ("Cut,Weld,,C1,C2", "C1"),
    ],
)
def test_a_doubtful_column_gets_a_message_whose_advice_works(save, header, label):
    rows = "A,7,1,2,4 / B,1,5,3,2 / C,2,8,4,9"
    if ",," in header:
        rows = "A,7,1,,2,4 / B,1,5,,3,2 / C,2,8,,4,9"
    with pytest.raises(InputError, match=f"row 1, .*'{label}.*may or may not be a machine"):
        read(save(f"Job,{header} / {rows}"))
    assert read(save(f"Job,{header.replace(label, 'Machine 9')} / {rows}")).stages == 4


def test_machines_that_were_sorted_as_text_are_put_back(save):
    numbers = sorted(map(str, range(1, 12)))
    shop = read(save(f"Job,M{',M'.join(numbers)} / A,{'0,'.join(numbers)}0"))
    assert shop.times.tolist() == [list(range(10, 120, 10))]
    assert "machines in the order of their numbers" in shop.description


def test_the_option_overrules_labels(save):
    shop = read(save(WORDS), rows="machines")
    assert (shop.job_names, shop.stage_names) == (("Alpha", "Beta", "Gamma"), tuple("ABCD"))
    assert shop.times.T.tolist() == TIMES


def test_a_long_form_of_bare_numbers_needs_the_option(save):
    path = save(long_form("", "{j},{k},{time}"))
    with pytest.raises(InputError, match="which column holds jobs"):
        read(path)
    assert read(path, rows="jobs").times.tolist() == TIMES


@pytest.mark.parametrize(
    "text",
    [
        f"{CLEAN} /  / {CLEAN}",
        f"Monday / {CLEAN} / Tuesday / {CLEAN}",
        f"Monday / {ROWS} /  / Tuesday / {ROWS}",
        f"{BARE} /  / {BARE}",
        f"Instance 1 / {BARE} / Instance 2 / {BARE}".replace(",", " "),
        "Instance,Job,M1,M2,M3 / "
        + " / ".join(f"{k},{r}" for k in "12" for r in ROWS.split(" / ")),
    ],
)
def test_several_tables_are_several_shops(save, text):
    shops = read_all(save(text), rows="jobs")
    assert [(s.name, s.times.tolist()) for s in shops] == [("shop-1", TIMES), ("shop-2", TIMES)]


def test_a_size_in_words_is_no_part_of_a_table_with_two_columns(save):
    shop = read(save("jobs 3 / machines 2 / 7 1 / 1 5 / 2 8"))
    assert (shop.times.tolist(), shop.machines) == ([[7, 1], [1, 5], [2, 8]], (1, 1))


def test_a_very_long_row_is_refused_before_its_labels_are_read(save):
    with pytest.raises(InputError, match="row 1: it is past the limit of 21,000 columns"):
        read(save("Job," + "Saw," * 30_000 + " / A," + "1," * 30_000))

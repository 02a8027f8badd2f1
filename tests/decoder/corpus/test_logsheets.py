"""Logs as people type them. In a table here, `|` parts the cells and `;;` the rows."""

# ruff: noqa: E501 (a sample table reads best on one line)

import csv
import json
import random
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from actdec.decoder.corpus.logsheets.days import DayReader
from actdec.decoder.corpus.logsheets.doses import read_doses

FAULTS = Path(__file__).parents[4] / "shared/formats/faults"
PLAIN = "squat: 10, 10, 10; heel raise: 15, 15"
ROWS = "squat|3|10;;heel raise|2|15"


def cells_of(table):
    return [row.split("|") for row in table.split(";;")]


def write_workbook(path, **tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        for row in cells_of(table):
            sheet.append([int(cell) if cell.isdecimal() else cell or None for cell in row])
    book.save(path)
    return path


def summary(sets):
    """Such as `squat: 10, 8-12, 30s, ?`, with the person and the days where there are any."""
    by_label = {}
    for each in sets:
        count = "-".join(str(each[key]) for key in ("repetitions", "most_repetitions") if each.get(key))
        dose = "x".join(filter(None, [count, "hold_s" in each and f"{each['hold_s']:g}s"])) or "?"
        name = " ".join(filter(None, [each.get("subject"), each["label"], "days" in each and f"({each['days']})"]))
        by_label.setdefault(name, []).append(dose)
    return "; ".join(f"{label}: {', '.join(doses)}" for label, doses in by_label.items())


@pytest.fixture(params=["csv", "xlsx"])
def info(run, request):
    def read(table, *flags, status=0):
        if request.param == "xlsx":
            write_workbook("log.xlsx", Log=table)
        else:
            with Path("log.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(cells_of(table))
        printed = run("info", f"log.{request.param}", "--json", *flags, status=status)
        return printed.err if status else json.loads(printed.out)

    return read


@pytest.mark.parametrize(
    "header",
    [
        "Exercise name|Sets|Reps",
        "Exercise|No. of sets|Reps per set",
        "Movement|# Sets|# of Repetitions",
        "exerciseName|numSets|reps_per_set",
        "Name|Set|Rep",
        "Activity|Rounds|Reps (each set)",
        "Type of exercise|Sets/day|Target reps",
        "Übung|Sätze|Wdh.",
        "Ejercicio|Series|Repeticiones",
        "Lift|Working sets|Times",
        "What to do|Sets|Reps",
        "Exercise:|Number of\nsets|Reps/set",
        "Home programme: sets and reps;;Written by the clinic|2024;;;;Exercise|Sets|Reps",
    ],
)
def test_a_header_in_other_words(info, header):
    found = info(f"{header};;{ROWS}")
    assert (summary(found["log"]), found["warnings"]) == (PLAIN, [])
    assert list(found["columns"].values()) == ["exercise", "sets", "repetitions"]


LAYOUTS = {
    "#|Reps|Exercise|Sets|Weight (kg)|Rest (s)|Pain (0-10)|Notes;;1|10|squat|3|5.5|60|2|ok;;2|15|heel raise|2|0|60|1|": PLAIN,
    "Exercise|Set 1|Set 2|Set 3;;squat|10|10|8;;heel raise|15|12|-": "squat: 10, 10, 8; heel raise: 15, 12",
    "Exercise|Sets|Set 1 reps|Set 1 kg|Set 2 reps|Set 2 kg;;squat|2|10|20|8|25": "squat: 10, 8",
    "Exercise|Set 1||Set 2|;;|Reps|kg|Reps|kg;;squat|10|20|8|25": "squat: 10, 8",
    "Exercise|Set Order|Weight|Reps|Seconds|Duration;;squat|1|20|10|0|20m;;squat|2|20|8|0|20m;;plank|1|0|0|45|20m": "squat: 10, 8; plank: 45s",
    "Exercise|Set|Reps;;squat|1|10;;|2|10;;|3|10;;heel raise|1|15;;|2|15": PLAIN,
    "Exercise|Set|Reps;;squat|1|10;;lunge|1|6;;squat|2|8;;lunge|2|5": "squat: 10, 8; lunge: 6, 5",
    "Week|Exercise|Set|Reps;;1|squat|1|10;;2|squat|2|10": "squat (week 1): 10; squat (week 2): 10, 10",
    "Exercise|Sets x Reps;;squat|3x10;;heel raise|2 x 15": PLAIN,
    "Exercise|Sets/Reps;;squat|3/10;;heel raise|2/15": PLAIN,
    "Exercise|Set #1|2nd set;;squat|10x20kg|8 @ 25 kg": "squat: 10, 8",
    "Exercise|Set|Reps;;squat;;|Set 1|10;;|Set 2|8": "squat: 10, 8",
    "title|start_time|end_time|exercise_title|set_index|reps;;A|6 May 2024, 10:00|6 May 2024, 10:30|squat|0|10;;A|6 May 2024, 10:00|6 May 2024, 10:30|squat|1|8": "squat (2024-05-06): 10, 8",
    "Time|Exercise|Reps|Duration;;10:30|plank||0:45": "plank: 45s",
    "Exercise|Reps|Start date|End date;;squat|10|2024-05-06|2024-05-19": "squat (from 2024-05-06 until 2024-05-19): 10",
    "Exercise|Reps|Rest days;;squat|10|Tue-Sun": "squat (Mon): 10",
    "Patient|Exercise|Reps;;s5|Warm-up;;|squat|10;;s6|Tuesday;;|squat|8": "s5 squat: 10; s6 squat (Tue): 8",
    "Day|Exercise|Reps;;Week 1;;Mon|squat|10;;Week 2;;Mon;;|squat|8": "squat (week 1, Mon): 10; squat (week 2, Mon): 8",
    "Exercise|Reps x Sets;;squat|10x3;;heel raise|15x2": PLAIN,
    "Exercise|How much;;squat|3x10;;heel raise|2x15": PLAIN,
    "Exercise|Sets|Total reps;;squat|3|30;;heel raise|2|30": PLAIN,
    "Exercise|Sets|Reps|Total reps;;squat|3|10|30;;heel raise|2|15|30": PLAIN,
    "Exercise|Sets|Reps planned|Reps done;;squat|3|12|10;;heel raise|2|20|15": PLAIN,
    "Exercise|Sets|Reps|Done;;squat|3|10|x;;lunge|1|5|no;;bridge|1|5|;;heel raise|2|15|Yes": PLAIN,
    "Exercise|Sets|Min reps|Max reps;;squat|2|8|12": "squat: 8-12, 8-12",
    "Exercise|Sets|Reps|Hold (s);;plank|2||30;;bridge|1|10|5": "plank: 30s, 30s; bridge: 10x5s",
    "Exercise|Sets|Reps|Duration (min);;walk|||20;;squat|1|10|5": "walk: 1200s; squat: 10",
    "Exercise|Sets|Reps|Frequency;;squat|1|10|3x daily;;heel raise|1|15|twice a day": PLAIN,
    "Exercise|Sets|Reps|Times per day;;squat|1|10|3;;heel raise|2|15|": PLAIN,
    "Exercise|Sets|Reps|Mon|Tue|Wed;;squat|1|10|x||✓": "squat (Mon): 10; squat (Wed): 10",
    "Exercise|Reps|M|T|W|T|F|S|S;;squat|10||||2|||1": "squat (Thu): 10, 10; squat (Sun): 10",
    "Exercise|Week 1-2|Week 3+;;squat|1x10|2x12": "squat (week 1 to 2): 10; squat (week 3 onwards): 12, 12",
    "Exercise|Week 1 sets|Week 1 reps|Week 2 sets|Week 2 reps;;squat|1|10|2|8": "squat (week 1): 10; squat (week 2): 8, 8",
    "|Week 1||Week 2|;;Exercise|Sets|Reps|Sets|Reps;;squat|1|10|2|8": "squat (week 1): 10; squat (week 2): 8, 8",
    "Exercise|2024-05-06|2024-05-07;;squat|10/8|9": "squat (2024-05-06): 10, 8; squat (2024-05-07): 9",
    "Exercise|Sets|Reps;;Monday;;squat|1|10;;Week 2: harder;;Tue;;squat|1|8": "squat (Mon): 10; squat (week 2, Tue): 8",
    "Week 1;;Exercise|Sets|Reps;;squat|1|10;;;;Week 2;;Exercise|Sets|Reps;;squat|1|8": "squat (week 1): 10; squat (week 2): 8",
    "Patient: a1;;Exercise|Reps;;squat|10;;Patient:|b2;;Exercise|Reps;;squat|8": "a1 squat: 10; b2 squat: 8",
    "Date: 05/06/2024;;Exercise|Reps;;squat|10": "squat: 10",
    "Client|Exercise|Reps;;Sam;;|squat|10;;Mo|squat|9;;|lunge|8": "Sam squat: 10; Mo squat: 9; Mo lunge: 8",
    "Name|Exercise|Reps;;Ann|squat|10": "Ann squat: 10",
    "Date|Exercise|Reps;;13/05/2024|squat|10;;|lunge|8;;1/6/2024|squat|9": "squat (2024-05-13): 10; lunge (2024-05-13): 8; squat (2024-06-01): 9",
    "Exercise|Reps|From|To;;squat|10|2024-05-06|2024-05-19": "squat (from 2024-05-06 until 2024-05-19): 10",
    "Exercise|Reps|Days;;squat|10|Mon/Fri;;lunge|8|": "squat (Mon Fri): 10; lunge: 8",
    "Exercise|Reps|On;;squat|10|Mon/Fri": "squat (Mon Fri): 10",
}


@pytest.mark.parametrize("table", LAYOUTS)
def test_a_layout(info, table):
    assert summary(info(table)["log"]) == LAYOUTS[table]


@pytest.mark.parametrize(
    ("rows", "left_out"),
    [
        (f"{ROWS};;Total|5|25", ["Total"]),
        (f"{ROWS};;|5|25", ["the last row"]),
        (f"{ROWS};;Total number of sets|5", ["Total number of sets"]),
        (f"{ROWS};;TOTAL SETS:|5;;Weekly total||60", ["TOTAL SETS:", "Weekly total"]),
        ("Warm-up;;squat|3|10;;Knee;;heel raise|2|15;;Cool down", ["Warm-up", "Knee", "Cool down"]),
        ("strength;;squat|3|10;;Subtotal strength|3|10;;balance;;heel raise|2|15", ["strength", "balance"]),
        (f"{ROWS};;Stop if the pain is worse than usual.", ["Stop if"]),
        ("squat|3|10;;Rest||60 s;;Exercise|Sets|Reps;;heel raise|2|15", ["Rest"]),
    ],
)
def test_rows_that_are_no_exercise_are_left_out_and_named(info, rows, left_out):
    found = info(f"Exercise|Sets|Reps;;{rows}")
    assert summary(found["log"]) == PLAIN
    assert all(name in " ".join(found["assumptions"]) for name in left_out)


def test_exercises_that_resemble_such_rows_are_kept(info):
    found = info("Exercise|Sets|Reps;;Total knee extension|1|5;;Plank;;Balance|1|30 s;;Sun salutation|1|2")
    assert summary(found["log"]) == "Total knee extension: 5; Plank: ?; Balance: 30s; Sun salutation: 2"


def test_no_column_of_numbers_is_dropped_in_silence(info):
    table = "Exercise|Blocks|Reps|Pain;;squat|3|10|1;;heel raise|2|15|0"
    found = info(table)
    assert "'sets=Blocks'" in found["warnings"][0]
    assert "Pain" in found["assumptions"][0]
    assert summary(info(table, "--log-columns", "sets=blocks")["log"]) == PLAIN


@pytest.mark.parametrize(
    ("table", "message", "flag", "expected"),
    [
        (f"Harjoitus|Sarjat|Toistot;;{ROWS}", "Harjoitus, Sarjat, Toistot", "exercise=1,sets=Sarjat,reps=3", PLAIN),
        ("Exercise|Reps L|Reps R;;squat|10|8", "both `Reps L` and `Reps R`", "reps=Reps L,reps=Reps R", "squat: 10, 8"),
        ("Exercise|Reps|Reps;;squat|10|8", "both `Reps` and `Reps`", "reps=3", "squat: 8"),
        ("ID|Exercise|Sets|Reps;;1|squat|3|10;;2|heel raise|2|15", "number the rows", "ignore=ID", PLAIN),
        ("Exercise|Sets|Reps;;squat|1|9;;squat|2|8;;squat|3|7", "or number them", "set=Sets", "squat: 9, 8, 7"),
        ("Exercise|1|2;;squat|10|8", "Exercise, 1, 2", "reps=1,reps=2", "squat: 10, 8"),
        ("Exercise|Set|Reps;;squat|1|9;;lunge|2|8", "or number them", "sets=Set", "squat: 9; lunge: 8, 8"),
        ("Exercise|Reps|Weeks;;squat|10|6", "or how many", "week=Weeks", "squat (week 6): 10"),
        ("Exercise|Reps|Frequency;;squat|10|3x/week", "on which days", "ignore=Frequency", "squat: 10"),
        ("Exercise|Reps|Day;;squat|10|Leg day", "cannot tell the days", "ignore=Day", "squat: 10"),
    ],
)
def test_where_it_cannot_tell_it_asks(info, table, message, flag, expected):
    assert message in info(table, status=1)
    assert summary(info(table, "--log-columns", flag)["log"]) == expected


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("squat|3|1e30", "line 2: `Reps` is 1e30. The limit is 100,000"),
        ("squat|3|" + "9" * 15, "The limit is 100,000"),
        ("squat|1001|10", "The limit is 1,000 sets"),
        ("squat||5000x10 x 1 s", "line 2"),
        (";;".join(["squat|1000|10"] * 1001), "line 1002: passes the limit of 1,000,000 sets"),
        ("squat||" + "1 " * 600, "The limit is 200 characters"),
        ("squat|3|10/8", "2 set(s), but the row also says 3"),
        (f"{ROWS};;|1|12", "line 4: `Exercise` is empty"),
    ],
    ids=range(8),
)
def test_a_fault_is_placed(info, rows, message):
    assert message in info(f"Exercise|Sets|Reps;;{rows}", status=1)


@pytest.mark.parametrize(
    ("table", "told"),
    [
        (f"Exercise|Sets|Reps;;{ROWS};;Yhteensa|5|25", "adds up the rows above"),
        ("Exercise|Reps|Notes;;squat|10|Mon, Wed, Fri only", "in a column `days`"),
        ("Exercise|Reps|Date prescribed;;squat|10|2024-05-06", "`Date prescribed` holds numbers"),
        ("Exercise|Sets|Reps;;squat|2-3|10", "the fewest are taken"),
        ("Exercise|Sets|Reps;;lunge|2|10 each side", "for each side is taken once"),
        ("Exercise|Sets|Reps;;walk|2|20 m", "A distance is no count"),
    ],
)
def test_what_may_be_meant_otherwise_is_told(info, table, told):
    found = info(table)
    assert told in " ".join(found["warnings"] + found["assumptions"])


def test_a_range_that_excel_took_for_a_date_is_refused(run):
    book = openpyxl.Workbook()
    for row in (["Exercise", "Sets", "Reps"], ["squat", 3, datetime(2024, 8, 12)]):
        book.active.append(row)
    book.save("log.xlsx")
    assert "Format the column as text" in run("info", "log.xlsx", status=1).err


def test_every_sheet_of_a_workbook_is_read(run):
    write_workbook("people.xlsx", Notes="Read me first", Sam="Exercise|Reps;;squat|10", b2="Exercise|Reps;;squat|8")
    write_workbook("weeks.xlsx", **{"Week 1": "Exercise|Reps;;squat|10", "Week 2": "Exercise|Reps;;squat|8"})

    def read(*words):
        return summary(json.loads(run("info", *words, "--json").out)["log"])

    assert read("people.xlsx") == "Sam squat: 10; b2 squat: 8"
    assert read("people.xlsx", "--log-sheet", "b2") == "squat: 8"
    assert read("weeks.xlsx") == "squat (week 1): 10; squat (week 2): 8"


def test_a_log_of_too_many_rows_is_refused(run):
    Path("log.csv").write_text("label,repetitions\n" + "squat,10\n" * 200_001)
    assert "over 200,000 rows" in run("info", "log.csv", status=1).err


def test_a_signals_header_of_json_is_no_log(run):
    Path("a.txt").write_text('# {"label": ["a"], "label": ["b"], "time": "1:2", "sets": 1}\n' + "1\t2\n3\t1\n" * 50)
    assert json.loads(run("info", "a.txt", "--rate", 10, "--json").out)["kind"] == "signal"


def test_info_shows_how_a_sheet_was_understood(run):
    write_workbook("log.xlsx", Log="Who|Exercise name|Reps|Pain;;s5|squat|3x8-12|2;;|Total|30")
    shown = run("info", "log.xlsx").out
    for line in (
        "Who: subject",
        "Exercise name: exercise",
        "Pain: not used",
        "squat: 3 sets of 8 to 12; s5",
        "'Total'",
    ):
        assert line in shown


@pytest.mark.parametrize("header", ["time,x,y,z,label,set", "time,x,y,z,exercise,rep", "time,x,subject,day,label,reps"])
def test_a_signal_with_columns_of_labels_and_sets_is_no_log(run, header):
    rows = "".join(f"{n / 50},{n % 7},1,2,squat,{1 + n // 100}\n" for n in range(300))
    Path("a.csv").write_text(f"{header}\n{rows}")
    assert json.loads(run("info", "a.csv", "--json").out)["kind"] == "signal"


@pytest.mark.parametrize(
    ("cell", "sets", "expected"),
    [
        *((cell, None, "10|10|10") for cell in ("3x10", "3 \u00d7 10", "3*10", "3 sets of 10", "10 reps x 3 sets")),
        *((cell, None, "10|10|10") for cell in ("3 X 10 reps", "3x10 @ 20kg", "3 x 10 (each side)", "3 sets, 10 reps")),
        *((cell, 3, "10|10|10") for cell in ("10", "10.0", "10,0", "x10", "10x", "3x10", "10x3", "10/leg", "10 reps")),
        *((cell, 3, "10|10|8") for cell in ("10/10/8", "10, 10, 8", "10,10,8", "10-10-8", "10 10 8", "2x10 + 1x8")),
        *((cell, 1, "8 to 12") for cell in ("8-12", "8 \u2013 12", "8 to 12 reps")),
        *((cell, 2, "30 s|30 s") for cell in ("30 s", "30sec", '30"', "0:30", "hold 30 seconds", "2x30s", "30-45 s")),
        *((cell, 1, "90 s") for cell in ("1:30", "1.5 min", "1,5 min", "1 min 30 s", "00:01:30")),
        *((cell, 2, "10 x 5 s|10 x 5 s") for cell in ("10 x 5 s", "10 reps, 5 s hold", "10 (hold 5 s)", "2x10x5s")),
        ("12,10", 2, "12|10"),
        ("2 sets of 10, 1 set of 8", None, "10|10|8"),
        ("30/20 s", None, "30 s|20 s"),
        ("2 x max", None, "no count|no count"),
        ("20 m x 2", None, "no count|no count"),
        ("skipped", 3, ""),
    ],
)
def test_counts_as_people_write_them(cell, sets, expected):
    assert "|".join(map(str, read_doses(cell, sets))) == expected


@pytest.mark.parametrize(
    "cell", ["2.5", "2,5", "1,000", "1.000", "-3", "ten", "15x3", "12-8", "12-Aug", "00:30:00", "10 5 s"]
)
def test_a_count_that_could_be_misread_is_refused(cell):
    with pytest.raises(ValueError, match=r"\.$"):
        read_doses(cell)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("2024-05-06|2024-05-06T10:00:00|6.5.2024|06/05/24|6 May 2024|May 6th, 2024|06-May-24", "2024-05-06"),
        ("Mon 6 May 2024|Monday, May 6, 2024|45418|20240506|6. Mai 2024|2024/5/6 9:30 AM", "2024-05-06"),
        ("2024-05-06 to 2024-05-19|6.5.2024 - 19.5.2024|from 6/5/24 until 19/5/24", "from 2024-05-06 until 2024-05-19"),
        ("Mon, Wed, Fri|M/W/F|MWF|Mondays, Wednesdays and Fridays|Mo Mi Fr|Mon-Wed-Fri|mon. wed. fri.", "Mon Wed Fri"),
        ("Tue & Thurs|TTh|T/Th|Di, Do", "Tue Thu"),
        ("Mon-Fri|weekdays|Monday to Friday|daily except weekends", "Mon Tue Wed Thu Fri"),
        ("Sat - Mon", "Mon Sat Sun"),
        ("Week 1-2|weeks 1 to 2|wk1\u20132|Week 1 - Week 2|until week 2", "week 1 to 2"),
        ("Week 3+|from week 3|week 3 onwards", "week 3 onwards"),
        ("Week 2 Monday|W2, Mon", "week 2, Mon"),
        ("Daily|every day", "every day"),
    ],
)
def test_days_as_people_write_them(cells, expected):
    reader = DayReader(cells.split("|"), "dmy")
    assert {cell: str(reader.schedule(cell)) for cell in cells.split("|")} == dict.fromkeys(cells.split("|"), expected)


def test_day_and_month_are_never_guessed(info):
    table = "Date|Exercise|Reps;;05/06/2024|squat|10"
    assert "--date-order" in info(table, status=1)
    assert summary(info(table, "--date-order", "mdy")["log"]) == "squat (2024-05-06): 10"


def test_any_cell_is_read_or_refused_with_a_remedy():
    pieces = [
        *"0138x/-,.:+ ()s'",
        "10",
        "min",
        " sets",
        " of ",
        "week",
        "mon",
        "2024",
        "may",
        "to",
        "e",
        "\u00b2",
        "max",
    ]
    draw, read = random.Random(0), 0
    for _ in range(4000):
        cell = "".join(draw.choices(pieces, k=draw.randint(1, 6)))
        for parse in (read_doses, DayReader([cell], "dmy").schedule):
            try:
                read += bool(parse(cell))
            except ValueError as error:
                assert str(error).endswith("."), cell
    assert read > 200


SHARED_LOGS = {
    "exercise_name": PLAIN,
    **dict.fromkeys(["nosets", "repsperset", "german", "3x10"], "squat: 10, 10, 10"),
    "many": f"{PLAIN}; arm curl: 12, 12",
    "wide": "squat: 10, 10, 8; heel raise: 15, 12",
    "strong": "squat (2024-05-06): 10, 10, 10",
    "slash": "squat: 10, 10, 8",
    "range": "squat: 8-12, 8-12, 8-12",
    "hold": "squat: 10, 10, 10; plank: 30s, 30s, 30s",
    "total": PLAIN,
    "section": "heel raise: 15, 15; squat: 10, 10, 10",
}


@pytest.mark.skipif(not FAULTS.is_dir(), reason="needs ../shared")
@pytest.mark.parametrize("name", SHARED_LOGS)
def test_the_reported_logs(run, name):
    found = json.loads(run("info", FAULTS / f"logs/{name}.xlsx", "--json").out)
    assert (summary(found["log"]), found["warnings"]) == (SHARED_LOGS[name], [])

"""Logs that apps and databases export, and workbooks with merged cells or formulas. All rows are made up."""

# ruff: noqa: E501 (a sample table reads best on one line)

import json
import zipfile
from pathlib import Path

import openpyxl
import pytest

from actdec.decoder.corpus.logsheets.days import DayReader


@pytest.fixture
def sets_of(run):
    def read(path):
        facts = json.loads(run("info", path, "--json").out)
        assert not facts["warnings"]
        return [(each["label"], each["repetitions"] or each.get("hold_s")) for each in facts["log"]]

    return read


def workbook(rows, *merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save("a.xlsx")
    return "a.xlsx"


def with_replaced(path, old, new):
    with zipfile.ZipFile(path) as before, zipfile.ZipFile("b.xlsx", "w") as after:
        for name in before.namelist():
            after.writestr(
                name, before.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>").replace(old, new)
            )
    return "b.xlsx"


@pytest.mark.parametrize(
    ("header", "length", "rest", "note"),
    [
        ("Date,Workout Name,Duration,Exercise Name,Set Order,Weight,Reps,Seconds", "31m", "Rest Timer", "Note"),
        ("Date,Workout Name,Duration (sec),Exercise Name,Set Order,Weight (kg),Reps,Seconds", "1860", "Rest Timer", "Note"),
        ("Datum,Workout-Name,Dauer,Name der Übung,Reihenfolge festlegen,Gewicht,Wiederh.,Sekunden", "1h 2min", "Ruhezeit", "Notiz"),
        ("Date,Nom de l'entraînement,Durée,Nom de l'exercice,Ordre de la série,Poids,Réps,Secondes", "31min", "Minuteur de repos", "Note"),
        ("Fecha,Nombre del entrenamiento,Duración,Nombre del ejercicio,Orden de las series,Peso,Reps.,Segundos", "31min", "Descanso", "Nota"),
    ],
)  # fmt: skip
def test_an_apps_rests_and_notes_are_no_sets(sets_of, header, length, rest, note):
    rows = [
        "Row,W,0,6.0,0.0",
        f"Row,{rest},0,0.0,75.0",
        "Row,1,5,11.0,0.0",
        f"Plank,{note},,,",
        "Plank,Warm-up,,,20",
        "Plank,F,0,0.0,40",
    ]
    Path("a.csv").write_text(
        "\n".join([header, *(f"2024-06-13 18:30:00,Back,{length},{row}" for row in rows)]), "utf-8"
    )
    assert sets_of("a.csv") == [("Row", 6), ("Row", 11), ("Plank", 20), ("Plank", 40)]


@pytest.mark.parametrize(
    "table",
    ["Seconds,Reps,Exercise,Duration (sec)\n,8,row,900\n30,,plank,900", "Duration (sec),Exercise,Reps,Seconds\n900,plank,,30"],
)  # fmt: skip
def test_a_sessions_length_is_no_hold(sets_of, table):
    Path("a.csv").write_text(table)
    assert sets_of("a.csv")[-1] == ("plank", 30)


def test_a_rest_between_sets_keeps_the_exercise_above_it(sets_of):
    Path("a.csv").write_text("Exercise,Set no,Reps,Seconds\nrow,1,10,\n,rest,,60\n,2,8,\nRest Timer,,0,90\n")
    assert sets_of("a.csv") == [("row", 10), ("row", 8)]


def test_an_apps_sessions_give_their_days_in_its_language(run):
    rows = [
        "Arms,{0} 7:00,{0} 7:20,Curl,0,12".format("9 juil. 2024"),
        *["Back,{0} 7:00,{0} 7:20,Row,0,8".format("2 août 2024")] * 2,
    ]
    Path("a.csv").write_text("\n".join(["title,start_time,end_time,exercise_title,set_index,reps", *rows]), "utf-8")
    facts = json.loads(run("info", "a.csv", "--json").out)
    assert [each["days"] for each in facts["log"]] == ["2024-07-09", "2024-08-02", "2024-08-02"]
    assert not facts["warnings"]


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("3 févr. 2024, 18:00", "02-03"), ("1er juin 2024 à 18 h 05", "06-01"), ("3 juil. 2024", "07-03"), ("3 déc. 2024", "12-03"),
        ("3 ene 2024, 6:00 p. m.", "01-03"), ("3 de ago. de 2024, 18:00", "08-03"), ("3 set 2024, 18:00", "09-03"), ("3 mag 2024", "05-03"),
        ("3 de out. de 2024", "10-03"), ("3. März 2024 um 18:00", "03-03"), ("3 mrt 2024", "03-03"), ("3 paź 2024, 18:00", "10-03"),
        ("3 мая 2024 \u0433., 18:00", "05-03"), ("2024年5月3日 18:00", "05-03"), ("2024. 05. 03. 18:00", "05-03"), ("45415.75", "05-03"),
    ],
)  # fmt: skip
def test_a_date_in_another_language(text, day):
    assert DayReader([text], None).day(text).isoformat() == f"2024-{day}"


@pytest.mark.parametrize(
    ("header", "states"),
    [
        ("Record ID,Event Name,Repeat Instrument,Repeat Instance,Date,Exercise,Sets,Reps,Complete?", ("Incomplete", "Unverified")),
        ("record_id,redcap_event_name,redcap_repeat_instrument,redcap_repeat_instance,date,exercise,sets,reps,home_log_complete", (0, 2)),
    ],
)  # fmt: skip
def test_redcaps_state_of_a_form_says_nothing_of_the_exercise(sets_of, header, states):
    rows = "7,Entry,,,,,,,\n7,Home,Log,1,2024-06-13,row,2,9,{}\n7,Home,Log,2,2024-06-14,curl,1,5,{}\n"
    Path("a.csv").write_text(f"{header}\n{rows.format(*states)}")
    assert sets_of("a.csv") == [("row", 9), ("row", 9), ("curl", 5)]


TITLES = ["Exercise", "Sets", "Reps", "Notes"]


@pytest.mark.parametrize(
    ("rows", "merged", "expected"),
    [
        ([TITLES, ["row", 2, 9], ["curl"], ["dip", 1, 5]], ["B2:B3", "C2:C3"], [("row", 9)] * 2 + [("curl", 9)] * 2 + [("dip", 5)]),
        ([["Sets", "Reps", "Exercise"], [1, 9, "row"], [None, None, "curl"]], ["A2:A3", "B2:B3"], [("row", 9), ("curl", 9)]),
        ([TITLES, ["row", 1, 9], [None, 1, 7]], ["A2:A3"], [("row", 9), ("row", 7)]),
        ([TITLES, ["row", 1, 9], [], ["dip", 1, 5]], ["A2:A3", "B2:B3", "C2:C3"], [("row", 9), ("dip", 5)]),
        ([TITLES, ["row", 1, 9, "slowly"], [None, None, None, "sit tall"]], ["A2:A3", "B2:B3", "C2:C3"], [("row", 9)]),
        ([["Exercise", "Set 1", None, "Set 2"], [None, "Reps", "kg", "Reps", "kg"], ["row", 9, 5, 7, 5]], ["A1:A2", "B1:C1", "D1:E1"], [("row", 9), ("row", 7)]),
        ([["Home programme"], [], TITLES, ["row", 1, 9]], ["A1:D2"], [("row", 9)]),
    ],
    ids=["amounts", "amounts first", "exercise", "tall row", "two remarks", "header", "title"],
)  # fmt: skip
def test_merged_cells_hold_for_each_of_their_rows(sets_of, rows, merged, expected):
    assert sets_of(workbook(rows, *merged)) == expected


def test_sets_that_are_merged_over_one_exercises_rows_are_not_multiplied(run):
    path = workbook([TITLES, ["row", 2, 9], [None, None, 7]], "A2:A3", "B2:B3")
    assert "line 3: `Sets` is merged over several rows" in run("info", path, status=1).err


def test_a_table_of_labels_may_have_merged_cells(run):
    path = workbook([["start", "end", "label", "reps"], [0, 5, "row", 9], [6, 9]], "C2:C3", "D2:D3")
    segments = json.loads(run("info", path, "--json").out)["segments"]
    assert [(each["label"], each["repetitions"]) for each in segments] == [("row", 9)] * 2


@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ([TITLES, ["row", 2, 9], ["curl", 2, "=C2+1"]], "line 3: `Reps`"),
        ([TITLES, ["row", 2, 9], ["=A2", 2, 9]], "line 3: `Exercise`"),
        ([["start", "end", "label"], [0, "=A2+5", "row"]], "line 2: `end`"),
        ([["time", "x", "y"], *([f"={n}/50", n % 3, n % 5] for n in range(30))], "line 2, column 1:"),
    ],
)
@pytest.mark.parametrize("saved", [b"<v></v>", b"<v>0</v>"], ids=["nothing", "a placeholder"])
def test_a_formula_with_no_saved_value_is_named(run, rows, place, saved):
    path = with_replaced(workbook(rows), b"<v></v>", saved)
    assert f"{place} is a formula with no saved value" in run("info", path, status=1).err


def test_a_formula_does_no_harm_with_its_value_or_where_it_is_not_read(sets_of):
    assert sets_of(with_replaced(workbook([TITLES, ["row", 1, "=4+5"]]), b"<v></v>", b"<v>9</v>")) == [("row", 9)]
    assert sets_of(workbook([TITLES, ["row", 1, 9, "=B2*C2"], ["Total", "=SUM(B2:B2)"]])) == [("row", 9)]

from pathlib import Path
from xml.etree import ElementTree

import pytest


@pytest.fixture
def decoded(run, model_file, data_dir):
    run("decode", model_file, data_dir, "--out", "out")
    path = Path("out/segments.tsv")
    path.write_text(path.read_text().replace("exercise1", "_$a^$ <b>"))


def texts(path):
    return {"".join(node.itertext()).strip() for node in ElementTree.parse(path).iterfind(".//{*}text")}


def test_each_figure_names_what_it_shows(run, decoded, model_file, data_dir):
    Path("out/attempts.tsv").write_text("flag\tvalue\tevent_f1\tframe_f1\nstates\t4\t0.8\t0.7\nstates\t17\t0.9\t0.8\n")
    for words, expected in (
        (["timeline", data_dir, "out", "--show", "emg*"], {"_$a^$ <b>", "emg1", "reference"}),
        (["confusion", data_dir, "out"], {"_$a^$ <b>", "inserted"}),
        (["sweep", "out"], {"--states", "17"}),
        (["lda", model_file], {"cyclic1", "LDA dimension 2"}),
    ):
        run("plot", *words, "--out", "figure.svg")
        assert expected <= texts("figure.svg")
    run("plot", "lda", model_file, "--out", "figure.png")
    assert Path("figure.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("span", "is_shown"), [("0,60", True), ("40,60", False)])
def test_the_timeline_has_a_row_for_other_exercise_within_its_span(run, decoded, data_dir, span, is_shown):
    Path("out/other.tsv").write_text(
        "recording\tonset\tduration\tlabel\trepetitions\tconfidence\tgroup\nsubject1\t10\t20\tunseen\t77\t0.9\t3\n"
    )
    run("plot", "timeline", data_dir, "out", "--recording", "subject1", "--span", span, "--out", "figure.svg")
    of_other = {"other exercise", "\u00d777, group 3"}
    assert texts("figure.svg") & {*of_other, "unseen"} == (of_other if is_shown else set())


def test_the_report_of_a_signal_file_holds_no_path(run, model_file, data_dir):
    run("decode", model_file, signal := data_dir.parent / "subject1.csv", "--out", "out")
    run("report", signal, "out")
    page = Path("out/report.html").read_text("utf-8")
    assert "cyclic1" in page
    assert signal.parent.name not in page


def test_info_describes_a_model(run, model_file):
    printed = run("info", model_file).out
    for expected in ("cyclic1: cyclic", "in cycles of 1.", "exercise1: left-right", "heaviest  motion", "window-ms = "):
        assert expected in printed

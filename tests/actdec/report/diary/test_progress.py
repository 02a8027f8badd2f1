"""A person's progress, in a browser and as figures."""

from pathlib import Path

import pytest
from selenium.webdriver.support.select import Select

from actdec.decoder.corpus.records import Segment
from actdec.report.progress import page

ASKED = ("--prescription", "asked.csv", "--min-wear-h", 0)
LABEL = "</script><b>$lunge$"


@pytest.fixture
def study(decoded, measured, moved):
    """Ann's range grows for three weeks, and two of her last repetitions are like her first. Bob does one set."""

    def sets(*days, label="squat"):
        return [Segment(86400 * day + 600, 40, label, 4, 0.9) for day in days]

    Path("asked.csv").write_text("Patient,Exercise,Sets,Reps,ROM\nann,squat,1,4,90\n")
    decoded(
        ("squat", LABEL),
        first=("ann", "2024-05-06T00:00", 7 * 24, sets(0, 1)),
        second=("ann", "2024-05-13T00:00", 7 * 24, sets(0, 1, 2)),
        third=("ann", "2024-05-20T00:00", 24, sets(0)),
        other=("bob", "2024-05-06T00:00", 24, sets(0, label=LABEL)),
    )
    measured(
        first=[moved(48, 50, 50, 52)] * 2,
        second=[moved(70, 70, 70, 70)] * 3,
        third=[moved(90, 53, 90, 47)],
        other=[moved(30, 30, 30, 30)],
    )


@pytest.fixture
def report(run, visit):
    def open_page(*flags):
        run("report", "manifest.csv", "out", *flags)
        visit(Path("out/report.html").read_text("utf-8"))

    return open_page


def marks(browser, selector):
    return browser.find_elements("css selector", f"#exercises svg[role=img] {selector}")


def tips(browser, selector):
    return [each.get_attribute("textContent") for each in marks(browser, selector)]


def test_dose_and_range_are_drawn_by_week(study, report, browser, user):
    report(*ASKED)
    assert user.reads("#exercises h3") == "squat 50° in week 1, 72° in week 3 · measured at shank"
    assert tips(browser, ".dose") == ["Week 1: 8 of 28 asked", "Week 2: 12 of 28 asked", "Week 3: 4 of 4 asked"]
    assert tips(browser, ".partly") == ["Week 3: 4 of 4 asked"]
    first, second, third = (each.rect["height"] for each in marks(browser, ".dose"))
    assert (first / third, second / third) == pytest.approx((2, 3), abs=0.1)
    assert tips(browser, ".median") == ["Week 1: 50°", "Week 2: 70°", "Week 3: 71.5°"]
    heights = [each.rect["y"] for each in (*marks(browser, ".median"), marks(browser, ".asked")[-1])]
    assert heights == sorted(heights, reverse=True)


def test_a_sets_repetitions_lie_over_the_visits_and_the_unlike_are_marked(study, report, browser, user):
    report()
    assert tips(browser, ".unlike") == ["Repetition 1", "Repetition 3"]
    assert (len(marks(browser, ".like")), len(marks(browser, ".visit"))) == (2, 4)
    wide, narrow = (
        float(marks(browser, kind)[0].get_attribute("points").split()[12].split(",")[1])
        for kind in (".unlike", ".like")
    )
    ground = float(marks(browser, ".like")[0].get_attribute("points").split()[0].split(",")[1])
    assert (ground - wide) / (ground - narrow) == pytest.approx(90 / 53, abs=0.02)
    user.click("#exercises [aria-label='Earlier set']")
    assert len(marks(browser, ".unlike")) == 4
    user.click("#exercises figcaption button:last-child")
    assert Select(browser.find_element("id", "recording")).first_selected_option.text == "second"
    assert (
        Select(browser.find_element("css selector", "#exercises select")).first_selected_option.text
        == "2024-05-15, set 1 (4 unlike)"
    )


def test_a_flag_names_the_visit(study, report, browser, user, run):
    report("--visit", "second")
    assert "visit, 2024-05-13" in user.reads("#exercises") and len(marks(browser, ".visit")) == 12
    assert len(marks(browser, ".unlike")) == 3
    assert "no recording fits 'secnod'" in run("report", "manifest.csv", "out", "--visit", "secnod", status=1).err


def test_the_person_is_chosen_or_follows_the_timeline_and_fits_a_phone(study, report, browser, user):
    report()
    Select(browser.find_element("id", "progress-person")).select_by_value("bob")
    assert user.reads("#exercises h3").startswith(LABEL)
    Select(browser.find_element("id", "recording")).select_by_visible_text("other")
    Select(browser.find_element("id", "recording")).select_by_visible_text("third")
    assert user.reads("#exercises h3").startswith("squat")
    browser.execute_script("document.body.style.width = '340px'")
    assert browser.execute_script("const own = document.getElementById('progress'); return own.scrollWidth") <= 340


def test_without_measures_the_dose_is_drawn_and_the_page_says_how_to_get_them(study, report, browser, user):
    Path("out/movements.tsv").unlink()
    report()
    assert tips(browser, ".dose") == ["Week 1: 8", "Week 2: 12", "Week 3: 4"]
    assert not marks(browser, "polyline") and "actdec measure" in user.reads("#unmeasured")


def test_a_large_study_keeps_the_first_and_last_sets(study, report, browser, user, monkeypatch):
    monkeypatch.setattr(page, "MOST_COURSES", 12)
    report()
    options = browser.find_elements("css selector", "#exercises option")
    assert [each.text[:10] for each in options] == ["2024-05-06", "2024-05-20"]
    assert "--recording" in user.reads("#thinned")
    report("--recording", "second")
    assert len(browser.find_elements("css selector", "#exercises option")) == 3


def test_plot_draws_the_same(study, run):
    def plot(kind, *flags, status=0):
        printed = run("plot", kind, "manifest.csv", "out", "--out", "figure.svg", *flags, status=status)
        return printed.err if status else Path("figure.svg").read_text("utf-8")

    figure = plot("progress", *ASKED)
    assert all(text in figure for text in ("Repetitions a week", "Range at shank", ">asked<"))
    assert "$lunge$" in plot("progress", "--subject", "bob") and "$lunge$" in plot("overlay", "--subject", "bob")
    assert "only for the figures progress and overlay" in plot("timeline", "--corrections", ".", status=1)
    assert plot("overlay", "--recording", "third").count("stroke: #d55e00") == 2 + 1  # and one in the legend
    assert "#d55e00" not in plot("overlay", "--recording", "first")
    assert "Did you mean 'ann'" in plot("progress", "--subject", "anne", status=1)
    assert "no exercise fits 'row'" in plot("overlay", "--exercise", "row", status=1)
    Path("out/movements.tsv").unlink()
    assert "Range" not in plot("progress") and "Run `actdec measure`" in plot("overlay", status=1)

"""The cohort's picture, in a browser."""

from pathlib import Path

import pytest

from actdec.decoder.corpus.records import Segment

ASKED = ("--prescription", "asked.csv", "--min-wear-h", 0)


def squats(days):
    return [Segment(86400 * day + 600, 30, "squat", 10, 0.9) for day in range(days)]


@pytest.fixture
def cohort(decoded, run, visit):
    """Ann begins on a Monday, Bob on a Thursday with three files, and Cy never. One of Ann's files has no date."""

    def open_page(*flags, weeks=2):
        starts = {"ann": "2024-05-06", "bob": "2024-06-13", "cy": "2024-05-08"}
        rows = "".join(f"{person},{start},1-{weeks},squat,2,10\n" for person, start in starts.items())
        Path("asked.csv").write_text("Patient,Start date,Weeks,Exercise,Sets,Reps\n" + rows)
        decoded(
            fortnight=("ann", "2024-05-06T00:00", 14 * 24, squats(14)),
            undated=("ann", "", 1, squats(1)),
            evening=("bob", "2024-06-13T18:00", 2, [Segment(900, 60, "plank", None, 0.9)]),
            morning=("bob", "2024-06-13T08:00", 2, squats(1)),
            noon=("bob", "2024-06-13T09:30", 3, []),
        )
        Path("out/failed.tsv").write_text("recording\treason\nbroken\tbroken.csv: is empty.\n")
        run("report", "manifest.csv", "out", *flags)
        visit(Path("out/report.html").read_text("utf-8"))

    return open_page


def day(browser, subject, name):
    return browser.find_element("css selector", f'[data-subject="{subject}"] [data-day="{name}"]')


def text(browser, selector):
    return " ".join(browser.find_element("css selector", selector).text.split())


def heading_above(browser, cell):
    middle = cell.rect["x"] + cell.rect["width"] / 2
    headings = browser.find_elements("css selector", "#adherence th, #people th")
    return next(each for each in headings if 0 <= middle - each.rect["x"] < each.rect["width"])


def test_each_column_is_one_weekday_and_each_week_has_its_date(cohort, browser):
    cohort(*ASKED)
    thursdays = day(browser, "ann", "2024-05-09"), day(browser, "bob", "2024-06-13"), day(browser, "cy", "2024-05-09")
    assert len({each.rect["x"] for each in thursdays}) == 1
    assert heading_above(browser, thursdays[0]).get_attribute("title") == "Thursday"
    assert text(browser, '[data-subject="ann"]') == "ann 6 May 2024 50% 13 May 50%"
    assert text(browser, '[data-subject="bob"]') == "bob 13 Jun 2024 ? 20 Jun ?"
    assert text(browser, ".mean") == "Mean Week 1 50% n=1 Week 2 50% n=1"
    assert heading_above(browser, day(browser, "ann", "undated")).text == "No date"


def test_without_a_prescription_too(cohort, browser):
    cohort()
    assert day(browser, "ann", "2024-05-09").rect["x"] == (first := day(browser, "bob", "2024-06-13")).rect["x"]
    assert (heading_above(browser, first).text, first.text.split()[:4]) == ("Thu", ["13", "Jun", "2", "sets"])


def test_a_day_opens_with_all_its_recordings(cohort, browser):
    cohort(*ASKED)
    day(browser, "bob", "2024-06-13").click()
    assert text(browser, "#day h2") == "bob, Thu 2024-06-13"
    strips = browser.find_elements("css selector", "#day button")
    assert [" ".join(each.text.split()) for each in strips] == [
        "morning 08:00:00 to 10:00:00",
        "noon 09:30:00 to 12:30:00",
        "evening 18:00:00 to 20:00:00",
    ]
    sets = [[each.get_attribute("title") for each in strip.find_elements("tag name", "i")] for strip in strips]
    assert sets == [["squat"], [], ["plank"]]
    assert text(browser, "#range") == "2024-06-13 08:00:00 to 10:00:00"
    strips[2].click()
    assert text(browser, "#range") == "2024-06-13 18:00:00 to 20:00:00"
    assert [each.get_attribute("aria-pressed") for each in strips] == ["false", "false", "true"]
    browser.find_element("css selector", "#recording option").click()
    assert not browser.find_element("id", "day").is_displayed()


@pytest.mark.parametrize("weeks", [2, 10])  # with more, the tables hold one person at a time
def test_the_tables_move_to_the_chosen_day(cohort, browser, weeks):
    cohort(*ASKED, weeks=weeks)
    for subject, name in (("bob", "2024-06-13"), ("cy", "2024-05-20"), ("ann", "2024-05-07")):
        day(browser, subject, name).click()
        for table in ("diary", "asked"):
            row = browser.find_element("css selector", f"#{table} .opened")
            frame = browser.find_element("css selector", f":has(> #{table})").rect
            assert row.get_attribute("data-person") == subject and name in row.text
            assert frame["y"] < row.rect["y"] <= frame["y"] + frame["height"] - row.rect["height"] + 1
        assert ("no decoded recording" in text(browser, "#day")) == (subject == "cy")


def test_the_page_tells_what_the_terminal_does(cohort, browser):
    cohort(*ASKED)
    assert [each.text.split(". ")[0].rstrip(".") for each in browser.find_elements("css selector", "#notes li")] == [
        "broken: failed to decode",
        "bob, morning: overlaps 'noon' of the same subject by 30 min",
        "cy: has no usable recording, so what they did is unknown",
        "ann, undated: has no date, so what was asked is unknown",
    ]

"""The report, in a real headless browser."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import islice
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.wait import WebDriverWait

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.clock import local_clock
from actdec.decoder.corpus.prescriptions import read_prescription
from actdec.decoder.corpus.records import Entry, Segment
from actdec.frontend.quality.incidents import Incident
from actdec.frontend.recording import Block, Recording
from actdec.report.envelope import signal_envelope
from actdec.report.extremes import binned_extremes
from actdec.report.html import report_page
from actdec.report.span import span_s

HOSTILE = '</script><script>window.ran = 1</script><img src="x" onerror="window.ran = 1">'
DAY_S = 86400
BERLIN = ZoneInfo("Europe/Berlin")


def shown(canvas):
    return [float(canvas.get_attribute(f"data-{end}")) for end in ("from", "to")]


def colours(browser):
    return set(
        browser.execute_script(
            "const c = document.getElementById('canvas');"
            "const pen = new OffscreenCanvas(c.width, c.height).getContext('2d');"
            "pen.drawImage(c, 0, 0); const d = pen.getImageData(0, 0, c.width, c.height);"
            "return [...new Set(new Uint32Array(d.data.buffer))].map(v => v & 0xffffff)"
        )
    )


def test_it_draws_and_zooms_and_labels_stay_text(browser, visit, page_of, unseen):
    true = tuple(replace(s, label=HOSTILE) if s.label == "exercise1" else s for s in unseen.segments)
    found = [replace(segment, confidence=0.5 + n / 100) for n, segment in enumerate(true[1:])]
    entry = Entry(replace(unseen.recording, name=HOSTILE, channels=(HOSTILE, *"bcde")), HOSTILE, true)
    incidents = [Incident("stuck", 5, 9, HOSTILE), Incident("converted", 0, 120, HOSTILE)]
    canvas = visit(page_of([entry], {HOSTILE: found}, {HOSTILE: incidents}, title=HOSTILE))
    assert {0xB27200, 0x009FE6, 0x72604A} <= colours(browser)  # two activities and the signal, as blue-green-red
    assert shown(canvas) == [0, 120]
    webdriver.ActionChains(browser).scroll_from_origin(ScrollOrigin.from_element(canvas), 0, -500).perform()
    WebDriverWait(browser, 20).until(lambda _: np.ptp(shown(canvas)) < 60)
    for selector, segment in (("#doubtful button", found[0]), ("#next-error", true[0])):
        browser.find_element("css selector", selector).click()
        assert np.mean(shown(canvas)) == pytest.approx(segment.onset_s + segment.duration_s / 2, abs=3)
    assert browser.execute_script("return [window.ran, document.images.length]") == [None, 0]
    assert browser.find_element("tag name", "h1").text == HOSTILE
    assert HOSTILE in browser.find_element("id", "confusion").text


def a_day():
    """Noise, which packs worst, with a gap of an hour and a repetition every five seconds."""
    start, samples = datetime(2024, 3, 1, 8), np.random.default_rng(0).normal(size=(3600 * 25, 6)).astype(np.float32)
    blocks = [Block(hour * len(samples), samples) for hour in range(24) if hour != 5]
    times_s = np.arange(0.0, DAY_S, 5).tolist()
    found = [Segment(t, 3, f"exercise {int(t // 100) % 22}", 1, 0.9, start + timedelta(seconds=t)) for t in times_s]
    return Entry(Recording("day", tuple("abcdef"), 25.0, lambda: iter(blocks), start_time=start), ""), {"day": found}


def test_a_day_is_small_and_zooms_to_one_repetition(browser, visit, page_of):
    entry, decoded = a_day()
    page = page_of([entry], decoded)
    assert len(page.encode()) < 10_000_000
    canvas = visit(page)
    for _ in range(9):
        browser.find_element("id", "zoom-in").click()
    assert np.ptp(shown(canvas)) < 5
    assert 0x72604A in colours(browser)


def test_wear_false_sets_and_the_switch_for_rejected_candidates(browser, visit, page_of):
    entry, decoded = a_day()
    found, rejected = decoded["day"][:6], [Segment(20_000, 3000, HOSTILE, 3, 0.1)]
    incidents = [Incident("not worn", 7200, 14400), Incident("gap", 18000, 21600), Incident("stuck", 3e4, 4e4, "a")]
    visit(page_of([entry], {"day": found}, {"day": incidents}, rejected={"day": rejected}))
    days = browser.find_element("id", "diary").text.splitlines()[1:]
    assert days[0].startswith("2024-03-01 13.0 h exercise 0")
    assert days[1:] == ["2024-03-02 8.0 h No exercise was found."]
    assert browser.find_element("id", "false-sets").text.endswith("All 24.00 6 0.250")
    before = colours(browser)
    browser.find_element("id", "show-rejected").click()
    assert 0xC4E3EF in before
    assert 0xB27200 in colours(browser) - before


def test_what_was_put_right_is_listed_with_its_times_and_is_no_fault(browser, in_page, visit, page_of):
    entry, _ = a_day()
    turned = Incident("placement", 7200, 10800, "acc: upside down (-x,-y,z)")
    canvas = visit(page_of([entry], {"day": []}, {"day": [Incident("converted", 0, DAY_S, "acc from g"), turned]}))
    assert browser.find_element("id", "mended").text.splitlines()[1:] == [
        "2024-03-01 08:00:00 2024-03-02 08:00:00 Units converted: acc from g Show",
        "2024-03-01 10:00:00 2024-03-01 11:00:00 Worn another way: acc: upside down (-x,-y,z) Show",
    ]
    assert "2024-03-02 8.0 h" in browser.find_element("id", "diary").text
    assert in_page("view.recording.incidents") == []
    assert 0x739E00 in colours(browser)
    browser.find_elements("css selector", "#mended button")[1].click()
    assert np.mean(shown(canvas)) == 9000


def test_the_clock_of_the_page_follows_daylight_saving(browser, visit, page_of):
    entry, _ = a_day()
    recording = replace(entry.recording, start_time=datetime(2024, 3, 30, 23, tzinfo=UTC), zone=BERLIN)
    span = span_s(local_clock(recording), "1:30,3:30")
    assert span == (5400, 9000)
    for decoded in ({"day": []}, None):
        entries = [Entry(recording, "")]
        visit(page_of(entries, decoded, span_s=span) if decoded else report_page("", entries, span_s=span))
        assert browser.find_element("id", "range").text == "2024-03-31 01:30:00 to 03:30:00"


def test_the_envelope_is_the_same_whether_or_not_the_length_is_known():
    recording = a_day()[0].recording
    unknown = signal_envelope(recording, [0, 3], 4 * 16_876)
    assert unknown == signal_envelope(replace(recording, sample_count=DAY_S * 25), [0, 3], 4 * 16_876)
    assert unknown["gaps"] == [(5 * 3600, 6 * 3600)]


def test_a_cohort_opens_with_people_by_days(browser, visit, page_of):
    entry, decoded = a_day()
    hour = replace(entry.recording, blocks=lambda: islice(entry.recording.blocks(), 1))
    later = replace(hour, name="later", start_time=hour.start_time + timedelta(days=2))
    entries = [Entry(hour, "p10"), Entry(later, "p10"), Entry(replace(later, name="other"), "p2")]
    visit(page_of(entries, {"day": decoded["day"][:40], "later": [], "other": []}))
    rows = browser.find_elements("css selector", "#people tr")
    assert [" ".join(row.text.split()) for row in rows] == [
        "Subject Fri Sun",
        "p2 3 Mar 0 sets 60.0 min",
        "p10 1 Mar 2 sets 60.0 min 3 Mar 0 sets 60.0 min",
    ]
    rows[2].find_elements("tag name", "button")[1].click()
    assert browser.find_element("id", "range").text == "2024-03-03 08:00:00 to 09:00:00"


def test_a_large_cohort_shows_adherence_over_the_weeks_and_reads_no_signal(browser, visit, page_of, tmp_path):
    start, entries, segments = datetime(2024, 3, 4), [], {}
    for number in range(1, 8):  # each does half for that many weeks, but the last does none, and puts the sensor away
        name = HOSTILE if number == 7 else f"p{number}"
        entries.append(Entry(Recording(name, ("a",), 1.0, None, 42 * DAY_S, start), name, unlabelled=True))
        segments[name] = [Segment(day * DAY_S + 100, 20, "squat", 10, 0.9) for day in range(7 * (number % 7))]
    incidents = {HOSTILE: [Incident("not worn", 7 * DAY_S, 41 * DAY_S)], "p1": [Incident("gap", 8 * DAY_S, 9 * DAY_S)]}
    (path := tmp_path / "asked.csv").write_text("label,sets,repetitions\nsquat,2,10\n")
    canvas = visit(page_of(entries, segments, incidents, prescription=read_prescription(path)))

    mean, last, first, *_ = browser.find_elements("css selector", "#adherence tbody")
    weeks = [[each.text for each in row.find_elements("tag name", "b")] for row in (mean, first, last)]
    assert weeks == [["43%", "42%", "33%", "25%", "17%", "8%"], ["50%", *["0%"] * 5], ["0%", *["?"] * 5]]
    cells = first.find_elements("css selector", "button, i")
    assert [cell.get_attribute("class") for cell in cells[7:10]] == ["done", "not-recorded", "done"]
    assert cells[2].get_attribute("title") == "p1, Wed 2024-03-06\n50% done, 1 set found, worn 24.0 h"

    assert browser.find_element("id", "alone").text == "--recording p1 --out p1.html"
    assert "Not worn" not in browser.find_element("id", "diary").text
    last.find_elements("css selector", ".not-worn")[1].click()
    assert shown(canvas) == [8 * DAY_S, 9 * DAY_S]
    assert browser.find_element("id", "diary").text.count("Not worn") == 34
    assert browser.find_element("id", "alone").text == "--recording NAME --out NAME.html"
    assert browser.execute_script("return [window.ran, document.images.length]") == [None, 0]


def test_a_span_has_every_sample_and_the_page_says_how_to_get_one(browser, visit, page_of):
    entry, decoded = a_day()
    visit(page_of([entry], decoded))
    for _ in range(8):
        browser.find_element("id", "zoom-in").click()
    flag, text = browser.find_element("css selector", "#detail code").text.split()
    span = span_s(local_clock(entry.recording), text)
    assert (flag, span) == ("--span", pytest.approx((DAY_S / 2 - 307, DAY_S / 2 + 306), abs=1))
    assert shown(visit(page_of([entry], decoded, span_s=span))) == list(span)
    assert "2024-03-01 15.0 h" in browser.find_element("id", "diary").text
    first = round(25 * span[0]) - 11 * 3600 * 25
    samples = np.tile(next(entry.recording.blocks()).samples, (2, 1))[first : first + round(25 * np.ptp(span)), :1]
    np.testing.assert_array_equal(binned_extremes(entry.recording, [0], 100_000, span).values, [samples, samples])


@pytest.mark.parametrize(
    ("has_clock", "text", "expected"),
    [
        (True, "9:00,9:30:15", (3600, 5415)),
        (True, "23:30,0:30", (55_800, 59_400)),
        (True, "60,90.5", (60, 90.5)),
        (False, "2:59:25,3:00:00", (10_765, 10_800)),
        (False, "0:30,1:30", (30, 90)),
        *((True, text, None) for text in ("5", "9,3", "a,b", "25:00,26:00", "0,inf", "nan,3", ",")),
    ],
)
def test_the_times_of_a_span(has_clock, text, expected):
    recording = Recording("day", ("a",), 25.0, list, start_time=datetime(2024, 3, 1, 8) if has_clock else None)
    if expected:
        assert span_s(local_clock(recording), text) == expected
    else:
        with pytest.raises(ActdecError, match="--span"):
            span_s(local_clock(recording), text)

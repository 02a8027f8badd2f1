"""Local days, against the standard library's own arithmetic of zones."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.decoder.corpus.clock import local_clock
from actdec.frontend.quality.incidents import Incident
from actdec.frontend.recording import Block, Recording
from actdec.report.diary.coverage import coverage_of, without
from actdec.report.span import span_s

# Santiago changes its clocks at midnight, and Lord Howe by half an hour.
ZONES = ("Europe/Berlin", "America/Santiago", "Australia/Lord_Howe", "Asia/Kolkata")
HOUR_S = 3600


def clock_from(start, zone="Europe/Berlin"):
    return local_clock(Recording("r", ("a",), 1.0, list, start_time=start.astimezone(UTC), zone=ZoneInfo(zone)))


@given(st.sampled_from(ZONES), st.integers(0, 365 * 24), st.integers(0, 23))
def test_each_half_hour_of_a_year_lies_in_its_local_day(zone, start_h, day_start_h):
    start, day_start = datetime(2023, 1, 1, tzinfo=UTC) + timedelta(hours=start_h), timedelta(hours=day_start_h)
    clock = clock_from(start, zone)
    parts = list(clock.days_of(0, 200 * 24 * HOUR_S, day_start))
    assert [0, *(end_s for _, _, end_s in parts)] == [*(from_s for _, from_s, _ in parts), 200 * 24 * HOUR_S]
    for day, from_s, to_s in parts:
        for time_s in (from_s, to_s - 1):
            shown = (start + timedelta(seconds=time_s)).astimezone(ZoneInfo(zone)).replace(tzinfo=None)
            assert (clock.at(time_s), day) == (shown, (shown - day_start).date())
            assert clock.time_s(shown, after_s=time_s - 60) == time_s


@pytest.mark.parametrize(
    ("midnight", "text", "expected_h"),
    [
        ("2024-03-31T00:00+01:00", "3:30,4:00", (2.5, 3)),
        ("2024-03-31T00:00+01:00", "1:00,2:30", (1, 2)),  # there is no 2:30 that night
        ("2024-03-31T00:00+01:00", "2024-04-01T00:00,1:00", (23, 24)),
        ("2024-10-27T00:00+02:00", "2:45,2:15", (2.75, 3.25)),  # the second 2:15
        ("2024-10-27T00:00+02:00", "23:00,1:00", (24, 26)),
    ],
)
def test_a_span_across_a_change_of_the_clocks(midnight, text, expected_h):
    assert span_s(clock_from(datetime.fromisoformat(midnight)), text) == tuple(HOUR_S * each for each in expected_h)


@given(st.lists(st.integers(0, 60), unique=True), st.lists(st.tuples(st.integers(0, 60), st.integers(0, 15))))
def test_spans_without_holes(edges, holes):
    def seconds(spans):
        return [second for start, end in spans for second in range(start, end)]

    spans = list(zip(sorted(edges)[::2], sorted(edges)[1::2], strict=False))
    holes = [(start, start + length) for start, length in holes]
    assert seconds(without(spans, holes)) == sorted(set(seconds(spans)) - set(seconds(holes)))


def test_the_signal_is_read_only_for_a_clock_that_was_set():
    start, later = datetime(2000, 1, 1), datetime(2024, 5, 6, 12)
    blocks = [Block(0, [0] * 100, start), Block(100, [0] * 50, later), Block(150, [0] * 50, later + timedelta(0, 50))]
    recording = Recording("r", ("a",), 1.0, lambda: iter(blocks), start_time=start)
    coverage = coverage_of(recording, [Incident("clock jump", 100, 100)], 200)
    assert coverage.clock.readings == ((0, start), (100, later))
    unread = coverage_of(replace(recording, blocks=None), [Incident("gap", 10, 20), Incident("not worn", 15, 50)], 200)
    assert (unread.recorded, unread.worn) == ([(0, 10), (20, 200)], [(0, 10), (50, 200)])

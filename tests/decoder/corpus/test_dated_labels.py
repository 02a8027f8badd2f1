"""Labels and logs that go by dates, by the local clock, or by the signal file's own clock."""

import json
from pathlib import Path

import numpy as np
import pytest

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.manifest import read_manifest
from actdec.frontend.readers.read_options import ReadOptions

FAULTS = Path(__file__).parents[4] / "shared/formats/faults"


@pytest.fixture
def read(tmp_path):
    """One label file for recordings of one subject, each given by its start."""

    def read(labels, *starts, hours=1, label_unit=None, **options):
        np.save(tmp_path / "a.npy", np.zeros((hours * 3600, 1), np.float32))
        (tmp_path / "labels.csv").write_text(labels)
        rows = "".join(f"r{number},s1,a.npy,labels.csv,{start}\n" for number, start in enumerate(starts))
        (tmp_path / "m.csv").write_text(f"recording,subject,signal,labels,start_time\n{rows}")
        return read_manifest(tmp_path / "m.csv", ReadOptions(rate=1, **options), LabelOptions(label_unit=label_unit))

    return read


def spans(entry):
    return [(each.onset_s, each.end_s) for each in entry.segments]


def counts(entries):
    return [[each.repetitions for each in entry.log] for entry in entries]


MONDAY, TUESDAY, WEDNESDAY = (f"2024-05-0{day}T10:00:00" for day in (6, 7, 8))


@pytest.mark.parametrize(
    ("column", "first", "second"),
    [("date", "2024-05-06", "2024-05-07"), ("Date", "06/05/2024", "07/05/2024"), ("Day", "Mon", "Tue"), ("Day", 1, 2)],
)
def test_a_recording_takes_the_rows_of_its_own_days(read, column, first, second):
    log = f"{column},label,sets,repetitions\n{second},squat,1,8\n{first},squat,2,10\n"
    assert counts(read(log, TUESDAY, MONDAY)) == [[8], [10, 10]]
    assert counts(read(log, MONDAY, hours=30)) == [[10, 10, 8]]


def test_a_day_that_a_log_does_not_list_is_unknown_and_a_rest_day_is_not(read, caplog):
    log = "date,label,repetitions\n2024-05-06,squat,10\n2024-05-07,Rest day,\n"
    assert [each.holds_no_exercise for each in read(log, MONDAY, TUESDAY, WEDNESDAY)] == [False, True, False]
    assert "has no row for 'r2', recorded on 2024-05-08" in caplog.text


def test_two_recordings_of_one_logged_day_are_told(read, caplog):
    read("date,label,repetitions\n2024-05-06,squat,10\n", MONDAY, "2024-05-06T18:00:00")
    assert "both to 'r0' and to 'r1'" in caplog.text


def test_a_recording_with_no_date_takes_a_log_of_one_day_only(read):
    assert counts(read("date,label,repetitions\n06/05/2024,squat,10\n", "")) == [[10]]
    with pytest.raises(ActdecError, match=r"several days.*--start-time"):
        read("date,label,repetitions\n2024-05-06,squat,10\n2024-05-07,squat,8\n", "")


def test_a_recordings_log_has_a_limit(read):
    with pytest.raises(ActdecError, match=r"11,000 sets.*limit.*10,000"):
        read("label,sets\n" + "squat,1000\n" * 11, "")


def test_a_plural_beside_its_singular_is_told(read, caplog):
    read("label,repetitions\nsquat,10\nsquats,8\n", "")
    assert "--rename 'squats=squat'" in caplog.text


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("2024-05-07,10:05:00,10:06:00,a", [(86700, 86760)]),
        ("07/05/2024,10:05,10:06,a", [(86700, 86760)]),
        ("6 May 2024,10:05:00,10:06:00,a\n,11:59:30 PM,12:00:30 AM,a", [(300, 360), (50370, 50430)]),
        ("2024-05-06,10:05:00,10:06:00,a\n2024-05-09,10:07:00,10:08:00,a", [(300, 360)]),
        ("2024-05-06,300,360,a\n2024-05-09,400,460,a", [(300, 360)]),
    ],
)
def test_a_column_of_dates_gives_each_label_its_day(read, rows, expected):
    assert spans(*read(f"Date,Start,End,Exercise\n{rows}\n", MONDAY, hours=26)) == expected


def test_times_since_the_start_may_stand_beside_a_date(read):
    assert spans(*read("Date,Start,End,Exercise\n2024-05-06,0:05:00,0:06:00,a\n", MONDAY)) == [(300, 360)]


@pytest.mark.parametrize("title", ["Date", "Day", "Start date", "Fecha", "Training date"])
def test_a_date_settles_that_a_time_is_of_the_day(read, title):
    table = f"{title},Start,End,Exercise\n2024-05-06,09:00:00,09:01:00,a\n"
    assert spans(*read(table, "2024-05-06T08:00:00", hours=12)) == [(3600, 3660)]
    with pytest.raises(ActdecError, match="outside"):
        read(table, MONDAY, hours=50)


def test_a_date_rules_out_the_clock_of_the_next_night(read):
    assert spans(*read("Date,Start,End,Exercise\n2024-05-06,0:05:00,0:06:00,a\n", MONDAY, hours=50)) == [(300, 360)]


def test_labels_of_another_day_lie_outside(read):
    with pytest.raises(ActdecError, match="outside"):
        read("Date,Start,End,Exercise\n2024-05-09,10:05:00,10:06:00,a\n", MONDAY, hours=26)


@pytest.mark.parametrize(("day", "onset_s"), [("2024-03-31", 12600), ("2024-10-27", 19800), ("2024-06-02", 16200)])
@pytest.mark.parametrize(
    "table",
    [
        "start,end,label\n03:30:00,03:31:00,a",
        "date,start,end,label\n{day},03:30:00,03:31:00,a",
        "start,end,label\n{day} 03:30:00,{day} 03:31:00,a",
    ],
)
def test_a_time_of_day_follows_a_change_of_the_clocks(read, table, day, onset_s):
    eve = f"{np.datetime64(day) - 1}T23:00:00"
    (entry,) = read(table.format(day=day), eve, hours=6, timezone="Europe/Berlin", label_unit="clock")
    assert spans(entry) == [(onset_s, onset_s + 60)]


def test_from_midnight_a_change_of_the_clocks_parts_the_two_meanings_of_a_time(read):
    with pytest.raises(ActdecError, match="--label-unit"):
        read("start,end,label\n03:30:00,03:31:00,a\n", "2024-03-31T00:00:00", hours=6, timezone="Europe/Berlin")


def test_a_time_that_came_twice_is_told(read, caplog):
    labels = "date,start,end,label\n2024-10-27,02:30,02:31,a\n"
    assert spans(*read(labels, "2024-10-27T00:00:00", hours=6, timezone="Europe/Berlin")) == [(9000, 9060)]
    assert "came twice or never" in caplog.text


@pytest.mark.parametrize(("title", "per_s", "first_s"), [("time", 1, 15), ("time_ms", 1000, 15), ("time_ms", 1000, 0)])
def test_label_studio_counts_on_the_signal_files_clock(tmp_path, title, per_s, first_s):
    rows = "".join(f"{(first_s + n / 50) * per_s:.2f},{n % 7}\n" for n in range(3000))
    (tmp_path / "a.csv").write_text(f"{title},x\n{rows}")
    region = {"start": (first_s + 10) * per_s, "end": (first_s + 20) * per_s, "timeserieslabels": ["squat"]}
    (tmp_path / "a.json").write_text(json.dumps([{"csv": "a.csv", "label": [region]}]))
    (tmp_path / "m.csv").write_text("recording,subject,signal,labels\nr,s,a.csv,a.json\n")
    assert spans(*read_manifest(tmp_path / "m.csv")) == [(10, 20)]


@pytest.mark.parametrize(
    "text", ['start,end,label,note\n10.000,25.000,"4,5","1,5"', "start;end;label\n10.000;25.000;4,5"]
)
def test_a_label_does_not_decide_the_decimal_mark(read, text):
    assert spans(*read(f"{text}\n", "")) == [(10, 25)]


def test_a_recording_with_no_labels_need_not_be_read_through(tmp_path):
    (tmp_path / "a.csv").write_text("time,x\n" + "".join(f"{n / 50},{n % 7}\n" for n in range(100)))
    (tmp_path / "m.csv").write_text("recording,subject,signal\nr,s,a.csv\n")
    entries = (read_manifest(tmp_path / "m.csv", measure_unlabelled=each)[0] for each in (True, False))
    assert [(entry.recording.sample_count, entry.unlabelled) for entry in entries] == [(100, True), (None, True)]


def test_a_count_beside_times_has_a_limit(read):
    with pytest.raises(ActdecError, match="limit is 100,000"):
        read("start,end,label,repetitions\n1,2,a,1e30\n", "")


@pytest.mark.skipif(not FAULTS.is_dir(), reason="needs ../shared")
def test_the_reported_files(run):
    assert counts(read_manifest(FAULTS / "dates/m_diary.csv")) == [[10, 10], [10, 10]]
    assert spans(*read_manifest(FAULTS / "dates/m_two_days.csv")) == [(86700, 86760)]
    assert spans(*read_manifest(FAULTS / "dates/m_ls.csv")) == [(10, 20)]
    (saved,) = json.loads(run("info", FAULTS / "tables/saved_comma.labels.csv", "--json").out)["segments"]
    assert (saved["onset"], saved["duration"], saved["label"]) == (10, 15, "4,5")

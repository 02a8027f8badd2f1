from dataclasses import replace

import pytest

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.movements import (
    MEASURING_FILE,
    MOVEMENT_SETS_FILE,
    MOVEMENTS_FILE,
    MeasuredSet,
    Measurements,
    Movement,
    digest_of,
    fade_pct,
    read_movements,
    total_of,
    write_movements,
)
from actdec.decoder.corpus.records import BACKGROUND, Segment
from actdec.decoder.corpus.table import read_table

SEGMENTS = [Segment(2.0, 16.0, "=squat", 4)]
KNEE = [Movement(angle, 2 * angle, 1.0, 0.5, 1.5, -1.5, "gyroscope", "", (0.0, angle)) for angle in (100.0, 90.0, 80.0)]
KNEE.append(Movement(method="gyroscope", note="dropout"))
SPANS_S = [(2.0, 6.0), (6.0, 10.0), (10.0, 14.0), (14.0, 18.0)]
SET = MeasuredSet("=squat", 1, SPANS_S, {"thigh": [Movement(note="no gravity")] * 4, "knee": KNEE}, "knee")
MEASURED = Measurements({"-a": [SET], "idle": []}, {"-a": digest_of(SEGMENTS), "idle": digest_of([])})


def test_what_is_written_is_read_back(tmp_path):
    assert read_movements(tmp_path) is None
    write_movements(tmp_path, MEASURED)
    assert read_movements(tmp_path) == MEASURED
    assert "\t'=squat\t" in (tmp_path / MOVEMENTS_FILE).read_text()


def test_a_set_has_its_medians_its_time_under_tension_and_its_fade(tmp_path):
    write_movements(tmp_path, MEASURED)
    thigh, knee = read_table(tmp_path / MOVEMENT_SETS_FILE, ["sensor"])
    columns = ("main", "measured", "range_deg", "tension_s", "range_fade_pct", "speed_fade_pct", "note")
    assert [knee.text(each) for each in columns] == ["yes", "3", "90.0", "12.00", "20.0", "20.0", "dropout"]
    assert [thigh.text(each) for each in columns] == ["no", "0", "n/a", "n/a", "n/a", "n/a", "no gravity"]


def test_too_few_repetitions_give_no_total_and_no_fade():
    assert total_of([KNEE[0], Movement(), Movement()], "hold_s") is None
    assert fade_pct(KNEE[:2], "range_deg") is None


@pytest.mark.parametrize("change", [{"onset_s": 2.5}, {"duration_s": 9.0}, {"repetitions": 5}])
def test_changed_segments_make_the_measurements_stale(change):
    unmeasured = [Segment(20.0, 5.0, BACKGROUND), Segment(30.0, 9.0, "other exercise", 3, group=1)]
    assert MEASURED.is_current("-a", SEGMENTS + unmeasured)
    assert MEASURED.is_current("-a", [replace(SEGMENTS[0], label="lunge")])
    assert not MEASURED.is_current("-a", [replace(SEGMENTS[0], **change)])
    assert not MEASURED.is_current("new", [])


@pytest.mark.parametrize("name", [MOVEMENTS_FILE, MEASURING_FILE])
def test_a_file_that_lost_its_last_line_is_refused(tmp_path, name):
    write_movements(tmp_path, MEASURED)
    (tmp_path / name).write_text("".join((tmp_path / name).read_text().splitlines(keepends=True)[:-1]))
    with pytest.raises(ActdecError, match="Run `actdec measure` again"):
        read_movements(tmp_path)


def test_a_table_that_a_spreadsheet_has_sorted_and_saved_reads_the_same(tmp_path):
    write_movements(tmp_path, MEASURED)
    header, *rows = (tmp_path / MOVEMENTS_FILE).read_text().replace("no gravity", "no\u00a0gravity").splitlines()
    (tmp_path / MOVEMENTS_FILE).write_text("\r\n".join([header, *reversed(rows)]).replace(".", ","), "utf-8-sig")
    assert read_movements(tmp_path) == MEASURED


def test_a_cell_that_is_no_number_is_named(tmp_path):
    write_movements(tmp_path, MEASURED)
    (tmp_path / MOVEMENTS_FILE).write_text((tmp_path / MOVEMENTS_FILE).read_text().replace("\t90.0", "\tabout 90"))
    with pytest.raises(ActdecError, match="line 5, column `range_deg`"):
        read_movements(tmp_path)

"""The clocks and the spare columns in what apps export. All values are made up."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from actdec.decoder.corpus.datadir import read_data_dir
from actdec.frontend.readers.read_options import ReadOptions, Source
from actdec.frontend.readers.signals import open_signal, open_sources, sources_of

VALUES = np.random.default_rng(0).normal(size=(600, 3)).round(3)
START = datetime(2024, 6, 13, 8, 59, 55)
IN_UTC = START.replace(tzinfo=UTC)


def write(path, head, row):
    """At 50 Hz. `row` takes the row's number, its time, and its three values with commas between them."""
    rows = (row(n, START + timedelta(seconds=n / 50), ",".join(map(str, own))) for n, own in enumerate(VALUES))
    path.write_text("\n".join([head, *rows]) + "\n")
    return path


def read(folder, head, row, **options):
    recording = open_signal(write(folder / "a.csv", head, row), ReadOptions(**options))
    assert (len(recording.channels), recording.rate_hz) == (3, 50)
    np.testing.assert_allclose(recording.read_samples(), VALUES, atol=2e-3)
    assert next(recording.blocks()).clock == recording.start_time
    return recording


def unpadded(t, fraction="{:03}"):
    return f"{t.year}-{t.month}-{t.day} {t.hour}:{t.minute}:{t.second}:{fraction.format(t.microsecond // 1000)}"


DATED = {
    "a date beside a sensor's clock": ("Phone timestamp,sensor timestamp [ns],x,y,z", lambda n, t, v: f"{t:%FT%T.%f},{77 * 10**16 + n * 20_000_000},{v}", START),
    "whole seconds beside elapsed time": ("time,x,y,z,Datum", lambda n, t, v: f"{n / 50},{v},{t:%d.%m.%Y %T}", START),
    "a date and a time beside it": ("Date,Time,elapsed (s),x,y,z", lambda n, t, v: f"{t:%F,%T},{n / 50},{v}", START),
    "Unix time beside it": ("time,received,x,y,z", lambda n, t, v: f"{n / 50},{IN_UTC.timestamp() * 1000 + 20 * n:.0f},{v}", IN_UTC),
    "a chip's date beside a time of day": ("Time,Chip Time(),x,y,z", lambda n, t, v: f"{t:%T.%f},{t + timedelta(seconds=2):%F %T.%f},{v}", START),
    "a chip that was never set": ("Time,Chip Time(),x,y,z", lambda n, t, v: f"{t:%T.%f},2015-01-01 00:00:{n / 50:06.3f},{v}", None),
    "the day of the export": ("time,exported,x,y,z", lambda n, t, v: f"{n / 50},2024-07-01 12:00:00,{v}", None),
    "no zeros": ("time,DeviceName,x,y,z", lambda n, t, v: f"{unpadded(t)},WT(1),{v}", START),
    "no zeros in the milliseconds either": ("time,x,y,z", lambda n, t, v: f"{unpadded(t, '{}')},{v}", START),
    "a tab before the date": ("Time,Device name,x,y,z", lambda n, t, v: f"\t{t:%F %T.%f},,{v}", START),
    "an apostrophe before it": ("time,x,y,z", lambda n, t, v: f"'{t:%F %T.%f},{v}", START),
    "no marks in the date": ("time,x,y,z", lambda n, t, v: f"{t:%Y%m%dT%H%M%S.%f},{v}", START),
    "ActiPASS": ("ID=7\nSF=50\nSTART=20240613T085955.000\nx,y,z", lambda n, t, v: v, START),
    "as a spreadsheet saves it": ("SF=50,,,\nSTART=20240613T085955,,,\nx,y,z,", lambda n, t, v: f"{v},", START),
    "settings in comments": ("# fs: 50.000 Hz\n# Start time: 2024-06-13 08:59:55\nx,y,z", lambda n, t, v: v, START),
    "a full scale beside a clock": ("FS=8\ntime,x,y,z", lambda n, t, v: f"{n / 50},{v}", None),
}  # fmt: skip


@pytest.mark.parametrize("case", DATED)
def test_the_start_is_found(tmp_path, case):
    head, row, start = DATED[case]
    assert read(tmp_path, head, row).start_time == start


def test_a_date_beside_the_clock_is_not_guessed(tmp_path):
    head, row = "time,stamp,x,y,z", lambda n, t, v: f"{n / 50},06/07/2024 {t:%T},{v}"
    undated = read(tmp_path, head, row)
    assert (undated.start_time, "--date-order" in undated.assumptions[-1]) == (None, True)
    assert read(tmp_path, head, row, date_order="dmy").start_time == START.replace(month=7, day=6)


def test_one_devices_files_are_aligned_by_its_own_clock(tmp_path):
    for name, late in (("acc", timedelta()), ("gyro", timedelta(seconds=0.8))):
        write(tmp_path / f"{name}.csv", "Phone timestamp,sensor timestamp [ns],x,y,z", lambda n, t, v, late=late: f"{t + late:%FT%T.%f},{77 * 10**16 + n * 20_000_000},{v}")  # fmt: skip
    fused = open_sources([Source(tmp_path / "acc.csv"), Source(tmp_path / "gyro.csv")], "r")
    assert fused.start_time == START
    np.testing.assert_allclose(fused.read_samples(), np.hstack([VALUES] * 2), atol=2e-3)


@pytest.mark.parametrize(
    ("title", "stamp"),
    [
        ("%OBCI SD Convert", lambda n, t: n // 100 * 2000 + n % 100 // 40),
        ("%OpenBCI Raw EEG Data", lambda n, t: 36_000_000 + n // 6 * 120 + n * 7 % 5),
        ("%OpenBCI Raw EEG Data", lambda n, t: f"1.71827E+12,{t:%T.%f}"),
    ],
    ids=["from a card", "jittering", "rounded, before a time"],
)
def test_openbcis_stamp_is_no_channel(tmp_path, title, stamp):
    read(tmp_path, f"{title}\n%Sample Rate = 50.0 Hz", lambda n, t, v: f"{n % 256},{v},{stamp(n, t)}")


@pytest.mark.parametrize("names", ["weight,set,reps", "Weight (kg),Set No,Rep Count", "Gewicht,Satz,Wiederholung", "load_kg,set_id,rep"])  # fmt: skip
def test_what_describes_the_workout_is_no_channel(tmp_path, names):
    read(tmp_path, f"time,x,y,z,{names}", lambda n, t, v: f"{n / 50},{v},12.5,{1 + n // 400},{n % 400 // 90}")


def test_a_weight_that_is_measured_is_a_channel(tmp_path):
    assert read(tmp_path, "time,x,y,weight", lambda n, t, v: f"{n / 50},{v}").channels == ("x", "y", "weight")


GUESSES_3 = Path(__file__).parents[2] / "fixtures/format3_guesses"


@pytest.mark.parametrize("name", [line.split()[0] for line in (GUESSES_3 / "data/wav.scp").read_text().splitlines()])
def test_a_data_directory_of_format_3_is_read_as_it_was_imported(name):
    def facts(recording):
        return recording.channels, recording.start_time, recording.read_samples().tobytes()

    (stored,) = (each.recording for each in read_data_dir(GUESSES_3 / "data") if each.name == name)
    np.testing.assert_array_equal(stored.read_samples(), np.load(GUESSES_3 / "blocks.npz")[name])
    assert {block.clock for block in stored.blocks() if not block.start_sample} == {stored.start_time}
    (source,) = sources_of(stored)
    assert facts(open_signal(source.path, ReadOptions(rate=source.options.rate))) != facts(stored)

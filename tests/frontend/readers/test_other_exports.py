"""Kinds of export that differ from the plain table in one way each, written here with a known right answer."""

from datetime import UTC, datetime, timedelta

import h5py
import numpy as np
import polars as pl
import pytest
import scipy.io

from actdec.base.errors import ActdecError
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_signal
from actdec.frontend.timing.fuse import fuse

ROWS = np.arange(3000)
X, Y = np.random.default_rng(0).normal(size=(2, len(ROWS))).round(3)
START = datetime(2024, 3, 14, 10)
OPEN_SIGNALS = (
    '# OpenSignals Text File Format\n# {"a": {"sampling rate": 1000, "device": "%s", "column": ["nSeq", "x", "y"]}}\n'
)


def table(header, first_cells, delimiter=","):
    return header + "\n" + "".join(delimiter.join(map(str, row)) + "\n" for row in zip(first_cells, X, Y, strict=True))


def written(spelling, seconds, cut=-3):
    return [(START + timedelta(seconds=float(second))).strftime(spelling)[:cut] for second in seconds]


@pytest.fixture
def opened(tmp_path):
    def opened(text, name="signal.csv", **options):
        (tmp_path / name).write_text(text, "utf-8")
        return open_signal(tmp_path / name, ReadOptions(**options))

    return opened


# The text, its rate and its duration.
CLOCKS = {
    "a unit in words": (table("time,x,y\nmilliseconds,microvolts,Grad", ROWS / 2), 2000, 1.5),
    "unknown units beside the clock's": (table("time,x,y\nmsec,Stufen,Stufen", ROWS / 2), 2000, 1.5),
    "Shimmer Capture": (table("S,S,S\nTimestamp,x,y\nCAL,CAL,CAL\nmSecs,mVolts*,mVolts*", ROWS * 20), 50, 60),
    "Xsens MT without a counter": (table("// Update Rate: 100.0Hz\nSampleTimeFine,x,y", ROWS * 100), 100, 30),
    "Xsens MT without a preamble": (table("SampleTimeFine,x,y", ROWS * 100), 100, 30),
    "Movella DOT without a preamble": (table("SampleTimeFine,x,y", ROWS * 10000), 100, 30),
    "Vicon below events": (
        table("Events\n100\nSubject,Name\n\nDevices\n1000\nFrame,Sub Frame,x,y", [f"{r // 10},{r % 10}" for r in ROWS]),
        1000,
        3,
    ),
    "lost OpenSignals samples": (table(OPEN_SIGNALS % "plux" + "#", ROWS + 2000 * (ROWS > 999), "\t"), 1000, 5),
    "BITalino's short counter": (table(OPEN_SIGNALS % "bitalino_rev" + "#", ROWS % 16, "\t"), 1000, 3),
    "a pause across midnight": (
        table("time,x,y", written("%H:%M:%S.%f", 13.9 * 3600 + ROWS / 10 + 3600 * (ROWS > 1500))),
        10,
        3900,
    ),
    "a gap across a counter's wrap": (
        table("// Sample rate: 100Hz\nCounter,x,y", (63000 + ROWS + 2000 * (ROWS > 1500)) % 65536),
        100,
        50,
    ),
    "a counter that restarts": (table("time_ms,x,y", np.where(ROWS < 2500, ROWS, ROWS - 2500) * 20), 50, 60),
    "whole ms at 800 Hz": (table("time_ms,x,y", np.floor(ROWS * 1.25 + 0.3 * np.sin(ROWS)) + 1), 800, 3.75),
    "Windows' tick": (table("time_s,x,y", np.floor(ROWS * 1.28 + 0.2 * np.sin(ROWS)) / 64), 50, 60),
    "unpadded ms": (table("time,x,y", [f"10:00:{r // 100:02}:{r % 100 * 10}" for r in ROWS]), 100, 30),
    "Excel's mm:ss.0": (table("time,x,y", [f"{(58 + r // 600) % 60:02}:{r % 600 / 10:04.1f}" for r in ROWS]), 10, 300),
    "a rate in a spreadsheet's cell": (table("Sampling rate,100,\nsample,x,y", ROWS), 100, 30),
    "R's row names": (table('"time" "x" "y"', [f'"{r + 1}" {r / 100}' for r in ROWS], " "), 100, 30),
    **{name: (table(f"{name},x,y", ROWS / 100), 100, 30) for name in ("rel_time", "Zeitstempel", "Tiempo (s)")},
    "a sentence": (table("Time since start in ms,x,y", ROWS * 10), 100, 30),
}


@pytest.mark.parametrize(("text", "rate_hz", "duration_s"), CLOCKS.values(), ids=CLOCKS)
def test_rate_duration_and_channels(opened, text, rate_hz, duration_s):
    recording = opened(text)
    assert recording.channels == ("x", "y")
    assert recording.rate_hz == pytest.approx(rate_hz, rel=0.002)
    assert recording.measure_duration_s() == pytest.approx(duration_s, rel=0.002)


STARTS = {
    "Date, Time": (table("Date,Time,x,y", written("%d.%m.%Y,%H:%M:%S.%f", ROWS / 100)), START),
    "Excel's serial": (table("time,x,y", 45365 + (36000 + ROWS / 100) / 86400), START),
    "MATLAB's serial": (table("time,x,y", 739325 + (36000 + ROWS / 100) / 86400), START),
    "MetaMotion's epoc": (
        table("epoc (ms),elapsed (s),x,y", [f"{1710410400000 + 10 * r},{r / 100}" for r in ROWS]),
        START.replace(tzinfo=UTC),
    ),
}


@pytest.mark.parametrize(("text", "start"), STARTS.values(), ids=STARTS)
def test_start_time(opened, text, start):
    recording = opened(text)
    assert (recording.start_time, recording.rate_hz, recording.channels) == (start, 100, ("x", "y"))


REFUSED = {
    "steps of 0.5": (table("time,x,y", ROWS / 2), "--time-unit"),
    "1,000 Hz": (table("Sampling rate: 1,000 Hz\nsample,x,y", ROWS), "--rate"),
    "commas for both": ("x,y,z\n" + "0,012,-0,950,1,004\n" * 50, "decimal marks and delimiters"),
    "day or month": (table("Date,Time,x,y", written("01/02/2024,%H:%M:%S.%f", ROWS / 100)), "--date-order"),
}


@pytest.mark.parametrize(("text", "remedy"), REFUSED.values(), ids=REFUSED)
def test_what_is_ambiguous_is_refused(opened, text, remedy):
    with pytest.raises(ActdecError, match=remedy):
        opened(text)


def test_a_number_in_a_name_is_not_always_a_rate(opened):
    assert opened(table("time,AccX (200),AccY (200)", ROWS / 1000)).rate_hz == 1000
    assert opened(table("sample,EMG(1),EMG(2)", ROWS), rate=500).channels == ("EMG(1)", "EMG(2)")


def test_an_unknown_clock_is_not_a_channel_in_silence(opened, caplog):
    opened(table("aika,x,y", ROWS / 100), rate=100)
    assert "'aika' rises evenly" in caplog.text


def test_shimmer_ticks(opened):
    assert opened(table("Timestamp,x,y", ROWS * 640), rate=51.2).measure_duration_s() == pytest.approx(3000 / 51.2)


def test_sensors_in_one_mode_are_named_by_their_own_row(opened):
    header = "Application:,Trigno Discover\nSensor 1,Sensor 2\nsensor mode: 65,sensor mode: 65\nEMG,EMG\n50 Hz,50 Hz\n"
    recording = opened(header + "".join(f"{x},{y}\n" for x, y in zip(X, Y, strict=True)))
    assert recording.channels == ("Sensor 1 EMG", "Sensor 2 EMG")


@pytest.mark.parametrize(
    ("name", "cells"),
    [("time_ms", lambda s: 500_000 + np.rint(1000 * s)), ("time", lambda s: written("%H:%M:%S.%f", s))],
)
def test_sensors_are_aligned_on_a_clock_without_a_date(opened, name, cells):
    early = opened(table(f"{name},a,b", cells(ROWS / 100)), "acc.csv")
    late = opened(table(f"{name},c,d", cells(5 + ROWS / 100)), "gyr.csv")
    samples = np.concatenate([block.samples for block in fuse([early, late], "both").blocks()])
    np.testing.assert_allclose(samples[500:, 2], X, atol=1e-6)


def test_clocks_far_apart_start_together_with_a_warning(opened, caplog):
    parts = [opened(table(f"time_s,a{n},b{n}", n * 9000 + ROWS / 100), f"{n}.csv") for n in (1, 2)]
    assert fuse(parts, "both").measure_duration_s() == 30
    assert "--start-time" in caplog.text


@pytest.mark.parametrize("name", ["two.mat", "two.h5"])
def test_each_group_has_its_own_rate(tmp_path, name):
    groups = {"emg": {"data": np.c_[X, Y], "fs": 1000}, "imu": {"data": np.c_[X, Y], "fs": 100}, "other": {"data": X}}
    if name.endswith(".mat"):
        scipy.io.savemat(tmp_path / name, groups)
    else:
        with h5py.File(tmp_path / name, "w") as file:
            file.update({f"{group}/{key}": value for group, own in groups.items() for key, value in own.items()})
    rates = [open_signal(tmp_path / name, ReadOptions(dataset=f"{group}/data")).rate_hz for group in ("emg", "imu")]
    assert rates == [1000, 100]
    for dataset in ("other/data", "emg/data,imu/data"):
        with pytest.raises(ActdecError, match="rate"):
            open_signal(tmp_path / name, ReadOptions(dataset=dataset))


def test_parquet_with_dates_as_text(tmp_path):
    pl.DataFrame({"time": written("%FT%T.%f", ROWS / 100), "x": X}).write_parquet(tmp_path / "a.parquet")
    recording = open_signal(tmp_path / "a.parquet")
    assert (recording.start_time, recording.measure_duration_s()) == (START, 30)

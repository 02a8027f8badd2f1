"""Real exports, where a collection of them lies beside the checkout."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest

from actdec.cli.main import main
from actdec.decoder.corpus.datadir import read_data_dir
from actdec.frontend.readers.signals import open_signal

FOLDER = Path(__file__).parents[4] / "shared" / "formats"
EXPECTED = FOLDER / "expected.tsv"
ROWS = list(csv.DictReader(EXPECTED.read_text().splitlines(), delimiter="\t")) if EXPECTED.exists() else []
REFUSED = {"epoch_counts": "not raw"}
# Where the table counts more than the labelled stretches of time.
SEGMENTS = {"short_form": 18, "long_form": 18, "newlines_in_labels": 5, "tabular": 4, "aggregated": 10}
# Where the rows over the highest rate are not the duration.
DURATIONS_S = {"emgworks_trigno": 297 / 148.148, "api_demo": 3998 / 148.148, "dot_a": 2384 / 60}


def first_number(text):
    return float(re.search(r"\d+(\.\d+)?", text)[0])


@pytest.mark.parametrize("row", ROWS, ids=[row["path"] for row in ROWS])
def test_each_file_gives_its_right_answer(row, capsys):
    path = FOLDER / row["path"]
    rate = ["--rate", "200"] if "not in file" in row["sample_rate_hz"] else []
    status, printed = main(["info", str(path), "--json", *rate]), capsys.readouterr()
    if advice := [text for mark, text in REFUSED.items() if mark in path.name]:
        assert status == 1
        assert advice[0] in printed.err
        return
    facts, count = json.loads(printed.out), first_number(row["samples_or_label_rows"])
    if row["sample_rate_hz"] == "-":
        assert len(facts["segments"]) == SEGMENTS.get(path.stem, count)
        return
    assert facts["rate_hz"] == pytest.approx(first_number(row["sample_rate_hz"]), rel=0.012)
    assert len(facts["channels"]) == first_number(row["signal_channels"])
    assert facts["duration_s"] == pytest.approx(DURATIONS_S.get(path.stem, count / facts["rate_hz"]), rel=0.01)


APDM = "Sensors/1001/Accelerometer,Sensors/1001/Gyroscope"
# File, rate, seconds, channels, and any flags
OTHERS = [
    *(("containers/wrist.gt3x", 60, 81, 3), ("containers/idle_sleep.gt3x", 100, 2159, 3), ("containers/r42.acq", 1000, 7.9, 4)),
    *(("containers/geneactiv.bin", 60, 100, 3), ("containers/geneactiv_cut.bin", 85.7, 58.7, 3), ("containers/r35.acq", 100, 314.9, 2)),
    *(("containers/minimal.xdf", 10, 0.9, 3), ("containers/clock_resets.xdf", 92.9, 573, 8), ("containers/emg.xlsx", 2000, 0.497, 2)),
    *(("containers/markers_analogs.c3d", 2000, 5.8, 38 + 3 * 51), ("containers/markers_analogs.c3d", 100, 5.8, 153, "--dataset", "markers")),
    *(("reported/apdm.h5", 128, 2, 6, "--dataset", APDM), ("reported/discover142.csv", 1259.26, 4, 4)),
]  # fmt: skip


@pytest.mark.skipif(not ROWS, reason="needs the collection")
@pytest.mark.parametrize("case", OTHERS, ids=[case[0] for case in OTHERS])
def test_each_binary_file_gives_its_right_answer(run, case):
    name, rate_hz, duration_s, channel_count, *flags = case
    facts = json.loads(run("info", FOLDER / name, "--json", *flags).out)
    assert (facts["rate_hz"], facts["duration_s"]) == pytest.approx((rate_hz, duration_s), rel=1e-3)
    assert len(facts["channels"]) == channel_count


@pytest.mark.skipif(not ROWS, reason="needs the collection")
def test_idle_sleep_is_filled_as_in_the_vendors_export():
    theirs, is_read = open_signal(FOLDER / "containers/idle_sleep.csv.gz").read_samples(), np.zeros(240_500, bool)
    for block in open_signal(FOLDER / "containers/idle_sleep.gt3x").blocks():
        rows = slice(block.start_sample, block.start_sample + len(block.samples))
        np.testing.assert_allclose(block.samples, theirs[rows], atol=5.1e-4)  # it is rounded to three decimals
        is_read[rows] = True
    assert (is_read == theirs.any(axis=1)).all()  # it has zeros for the time on the cable


FAULTS = FOLDER / "faults"
needs_faults = pytest.mark.skipif(not FAULTS.exists(), reason="needs the collection")
# File, rate, seconds, channels, seconds in gaps, and what must be said
MENDED = [
    *(("wear/ax3_12hz.cwa", 12.2, 3600, 3, 0, ""), ("xdf/drop9.xdf", 50, 161.78, 3, 9, ""), ("xdf/irregular.xdf", 200, 10, 4, 0, "")),
    *(("xdf/ratedmark.xdf", 100, 60, 3, 0, ""), ("actigraph/sleep_end.gt3x", 30, 2 * 86400, 3, 0, ""), ("actigraph/hole.gt3x", 30, 900, 3, 600, "")),
    *(("actigraph/imu.gt3x", 30, 300, 3, 0, "IMU's records"), ("c3d/rate0.c3d", 600, 10 / 3, 1, 0, ""), ("c3d/cut.c3d", 1000, 2.19, 4, 0, "2.19 of 5 s")),
    *(("packed/a.gt3x.gz", 30, 20, 3, 0, ""), ("packed/ax3.cwa.gz", 100, 19.2, 3, 0, ""), ("packed/g.bin.gz", 50, 24, 3, 0, "")),
    *(("tables/lastcell.xlsx", 100, 2, 3, 0, ""), ("tables/remark.csv", 100, 2, 3, 0, ""), ("tables/zeros.csv", 30, 1020, 3, 0, "")),
]  # fmt: skip


@needs_faults
@pytest.mark.parametrize("case", MENDED, ids=[case[0] for case in MENDED])
def test_each_file_that_was_misread_gives_its_right_answer(caplog, case):
    name, rate_hz, duration_s, channel_count, gaps_s, said = case
    recording = open_signal(FAULTS / name)
    assert (recording.rate_hz, len(recording.channels)) == (rate_hz, channel_count)
    assert recording.measure_duration_s() == pytest.approx(duration_s)
    assert sum(len(block.samples) for block in recording.blocks()) / rate_hz == pytest.approx(duration_s - gaps_s)
    assert said in caplog.text if said else not caplog.text


@needs_faults
def test_turned_axes_and_analog_channels_named_like_markers(run):
    turned, right = (open_signal(FAULTS / f"actigraph/fw{firmware}.gt3x").read_samples() for firmware in (160, 192))
    np.testing.assert_array_equal(turned, right)
    facts = json.loads(run("info", FAULTS / "c3d/imu.c3d", "--json", "--dataset", "analog").out)
    assert facts["channels"] == ["EMG1", "Acc.X", "Acc.Y", "Acc.Z"]


@needs_faults
@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("xdf/drop9.xdf", [(130, 154, "squat")]),
        ("xdf/hr.xdf", [(10, 20, "squat"), (20, 30, "rest"), (30, 40, "lunge"), (40, 60, "rest")]),
        ("xdf/ratedmark.xdf", [(10, 20, "1"), (20, 30, "0"), (30, 40, "2"), (40, 60, "0")]),
        ("xdf/camel.xdf", [(10, 20, "Squat"), (30, 40, "Lunge")]),
        ("c3d/late.c3d", [(1, 3, "squat")]),
        ("../containers/r42.acq", []),
    ],
)
def test_each_file_gives_its_own_markers_as_labels(run, name, labels):
    Path("m.csv").write_text(f"recording,subject,signal,labels\nr,s,{FAULTS / name},{FAULTS / name}\n")
    run("import", "m.csv", "data")
    assert [(round(s.onset_s, 3), round(s.end_s, 3), s.label) for s in read_data_dir("data")[0].segments] == labels


@needs_faults
@pytest.mark.parametrize(
    ("name", "message"),
    [("packed/watch.agdc", "ActiGraph's CentrePoint"), ("tables/activpal_events.csv", "events, not a signal"), ("tables/huge_text.xlsx", "MB of text")],
)  # fmt: skip
def test_each_file_that_is_no_signal_is_named(run, name, message):
    assert message in run("info", FAULTS / name, status=1).err

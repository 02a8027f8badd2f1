"""XDF, C3D and Biopac files, as signals and as labels. All values are made up."""

import gzip
import struct
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.datadir import read_data_dir
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_sheet, open_signal

VALUES = np.random.default_rng(0).normal(size=(3000, 3)).round(3)
TIMES_S = np.arange(3000) / 50
IMU = ("imu", 50, TIMES_S, VALUES)


def write_xdf(*streams, path="a.xdf"):
    """Of (name, nominal rate, times, rows). The file's clock begins at 900 s."""
    pytest.importorskip("pyxdf")

    def chunk(tag, content):
        return b"\x04" + struct.pack("<IH", len(content) + 2, tag) + content

    data = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (name, rate_hz, times_s, values) in enumerate(streams, start=1):
        key, rows = struct.pack("<I", number), np.reshape(values, (len(values), -1))
        kind = {"U": "string", "i": "int32", "f": "float32"}[rows.dtype.kind]
        facts = f"<name>{name}</name><type/><channel_count>{rows.shape[1]}</channel_count><nominal_srate>{rate_hz}</nominal_srate>"
        units = "<channel><unit>g</unit></channel>" * rows.shape[1]
        facts += f"<channel_format>{kind}</channel_format><desc><channels>{units}</channels></desc>"
        cells = (bytes([1, len(r[0])]) + r[0].encode() if kind == "string" else r.astype(kind).tobytes() for r in rows)
        samples = b"".join(b"\x08" + struct.pack("<d", 900 + s) + cell for s, cell in zip(times_s, cells, strict=True))
        data += chunk(2, key + f"<info>{facts}</info>".encode())
        data += chunk(3, key + b"\x04" + struct.pack("<I", len(rows)) + samples)
    Path(path).write_bytes(data if path.endswith(".xdf") else gzip.compress(data))
    return path


@pytest.fixture(autouse=True)
def labels_of(run):
    """Of a file that is its own label file."""

    def imported(path, *flags):
        Path("m.csv").write_text(f"recording,subject,signal,labels\nr,s,{path},{path}\n")
        imported.warnings = run("import", "m.csv", "data", *flags).err
        return [(round(s.onset_s, 3), round(s.end_s, 3), s.label) for s in read_data_dir("data")[0].segments]

    return imported


@pytest.mark.parametrize("path", ["a.xdf", "a.xdfz", "a.1.xdf.gz"])
def test_streams_share_a_clock_and_markers_are_labels(labels_of, path):
    marks = ("m", 0, [2, 5, 6], ["squat_start", "squat_end", "remark"])
    write_xdf(("late", 50, TIMES_S[100:], VALUES[100:, 0]), ("early", 50, TIMES_S, VALUES[:, 1]), marks, path=path)
    recording = open_signal(path)
    assert (recording.channels, recording.rate_hz) == (("late.ch1", "early.ch1"), 50)
    expected = np.c_[np.where(TIMES_S < 2, np.nan, VALUES[:, 0]), VALUES[:, 1]]
    np.testing.assert_allclose(recording.read_samples(), expected, atol=1e-6)
    assert [part.units[0] for part in open_sheet(Path(path), ReadOptions()).parts] == ["g", "g"]
    assert labels_of(path) == [(2, 5, "squat")]
    assert labels_of(path, "--dataset", "late") == [(0, 3, "squat")]


PACKETS, DELAYS_S = np.arange(3000) // 10, np.random.default_rng(1).exponential(0.01, 3000)
STAMPS_S = {
    "exact": TIMES_S,
    "jittering": TIMES_S + np.random.default_rng(2).normal(0, 0.002, 3000),
    "dated back from each packet's arrival": TIMES_S + DELAYS_S[PACKETS],
    "in bursts": PACKETS / 5 + DELAYS_S[PACKETS] + np.arange(3000) % 10 / 1e5,
}
LOST = {  # the samples, and the gaps that they make
    "none": (PACKETS < 0, 0),
    "for 9 s": (np.isin(PACKETS, range(100, 145)), 1),
    "for 0.4 s": (np.isin(PACKETS, (100, 101)), 1),
    "early and late": (np.isin(PACKETS, [*range(5, 20), *range(285, 290)]), 2),
    "every few seconds": (PACKETS % 35 >= 30, 8),
}


@pytest.mark.parametrize("lost", LOST)
@pytest.mark.parametrize("stamps", STAMPS_S)
def test_a_dropout_is_a_gap_and_every_sample_keeps_its_time(stamps, lost):
    is_lost, gap_count = LOST[lost]
    recording = open_signal(write_xdf(("imu", 50, STAMPS_S[stamps][~is_lost], TIMES_S[~is_lost])))
    numbers = np.concatenate([block.start_sample + np.arange(len(block.samples)) for block in recording.blocks()])
    assert recording.rate_hz == pytest.approx(50, rel=0.01 if gap_count > 2 else 5e-4)
    assert np.count_nonzero(np.diff(numbers) > 1) == gap_count
    np.testing.assert_allclose(
        recording.read_samples()[:, 0], numbers / recording.rate_hz, atol=0.1 if gap_count > 2 else 0.03
    )


def test_single_lost_samples_do_not_lower_the_rate():
    kept = np.r_[True, np.random.default_rng(0).random(2999) > 0.1]
    recording = open_signal(write_xdf(("imu", 50, TIMES_S[kept], TIMES_S[kept])))
    assert recording.rate_hz == 50
    np.testing.assert_allclose(recording.read_samples()[:2990, 0], TIMES_S[:2990], atol=1e-4)


@pytest.mark.parametrize("nominal_hz", [0, 1, 1000])
@pytest.mark.parametrize("stamps", STAMPS_S)
def test_steady_samples_are_a_signal_whatever_their_nominal_rate(stamps, nominal_hz):
    recording = open_signal(write_xdf(("imu", nominal_hz, STAMPS_S[stamps], VALUES)))
    assert recording.rate_hz == pytest.approx(50, rel=5e-4)
    np.testing.assert_allclose(recording.read_samples(), VALUES, atol=1e-6)


@pytest.mark.parametrize(("nominal_hz", "rate_hz"), [(1, 1), (0, 50), (50, 50)])
def test_a_short_stream_with_a_long_pause_is_still_a_signal(nominal_hz, rate_hz):
    times_s = np.arange(60) / rate_hz + 1000 * (np.arange(60) >= 30)
    recording = open_signal(write_xdf(("imu", nominal_hz, times_s, VALUES[:60])))
    assert (recording.rate_hz, recording.measure_duration_s()) == (rate_hz, 1000 + 60 / rate_hz)


READINGS = {
    "HeartRate": (np.arange(60.0), 70.0 + np.arange(60) % 3),
    "Polar H10": (np.cumsum(0.8 + DELAYS_S[:60]), 800 + np.arange(60) % 7),
    "Battery": ([5, 35], [87, 86]),
    "Skin": ([5, 15, 18], [31.5, 31.7, 31.6]),
}


@pytest.mark.parametrize(("texts", "name"), [(["squat", "lunge"], "m"), ([1, 2], "codes"), ([101, 102], "Trigger")])
@pytest.mark.parametrize("reading", READINGS)
def test_readings_are_neither_channels_nor_labels(labels_of, reading, texts, name):
    recording = open_signal(write_xdf(IMU, (reading, 0, *READINGS[reading]), (name, 0, [10, 30], texts)))
    assert len(recording.channels) == 3
    assert f"{reading!r} is left out" in " ".join(recording.assumptions)
    assert labels_of("a.xdf") == [(10, 30, str(texts[0])), (30, 60, str(texts[1]))]


def test_readings_can_be_asked_for():
    write_xdf(IMU, ("HeartRate", 0, *READINGS["HeartRate"]))
    assert open_signal("a.xdf", ReadOptions(dataset="imu,heartrate")).channels[3:] == ("HeartRate.ch1",)


@pytest.mark.parametrize(
    "stream",
    [("a", 10000, [10, 30], [1, 2]), ("a", 1, [10, 30], [1, 2]), ("a", 50, [10, 30], ["1", "2"]), ("Trigger", 50, TIMES_S, np.repeat([0, 1, 0, 2, 0], [500, 5, 995, 5, 1495]))],
    ids=["fast", "slow", "text", "a sampled line"],
)  # fmt: skip
def test_markers_with_a_nominal_rate_are_events(labels_of, stream):
    assert len(open_signal(write_xdf(IMU, stream)).channels) == 3
    assert labels_of("a.xdf") == [(10, 30, "1"), (30, 60, "2")]


@pytest.mark.parametrize(
    ("start", "end", "label"),
    [
        ("SquatStart", "SquatEnd", "Squat"),
        ("heelRaiseBegin", "heelRaiseStop", "heelRaise"),
        ("StartSquat", "EndSquat", "Squat"),
        ("RDLStart", "RDLEnd", "RDL"),
        ("squatstart", "squatend", "squat"),
        ("SQUAT_ON", "squat off", "SQUAT"),
        ("Squat started", "Squat finished", "Squat"),
        ("squat_start_1", "squat_end_1", "squat"),
        ("start knee bend", "end knee bend", "knee bend"),
        ("start toe off", "end toe off", "toe off"),
        ("on toes: start", "on toes: end", "on toes"),
        ("SquatStart", "Stop", "Squat"),
    ],
)
def test_starts_and_ends_are_paired_in_any_spelling(labels_of, start, end, label):
    write_xdf(IMU, ("m", 0, [1, 10, 20, 30, 40, 50], ["RecordingStart", start, end, start, end, "RecordingEnd"]))
    assert labels_of("a.xdf") == [(10, 20, label), (30, 40, label)]


def test_names_that_only_look_like_edges_are_not_paired(labels_of):
    names = ["extension", "backbend", "standing", "Endurance", "one leg"]
    write_xdf(IMU, ("m", 0, [10, 20, 30, 40, 50], names))
    assert [label for *_, label in labels_of("a.xdf")] == names


def write_c3d(analogs="xyz", events=(), frame_count=600, **trial):
    """With analog channels at 50 Hz, and the marker `knee` at 10 Hz."""
    file = pytest.importorskip("ezc3d").c3d()
    for group, rate_hz, labels, units in (("POINT", 10, ["knee"], ["mm"]), ("ANALOG", 50, list(analogs), ["g"] * 3)):
        for key, value in (("RATE", [rate_hz]), ("LABELS", labels), ("UNITS", units)):
            file["parameters"][group][key]["value"] = value
    file["data"]["points"] = np.ones((4, 1, frame_count))
    file["data"]["analogs"] = np.resize(VALUES, (5 * frame_count, 3)).T[None]
    for time_s, context, label in events:
        file.add_event(list(divmod(time_s, 60)), context, label)
    for key, frame in trial.items():
        file.add_parameter("TRIAL", key, [frame % 65536, frame // 65536])
    file.write("a.c3d")
    return bytearray(Path("a.c3d").read_bytes())


@pytest.mark.parametrize("analogs", ["xyz", ("Acc.X", "Acc.Y", "Acc.Z"), ("knee.X", "y", "z")])
def test_c3d_gives_analogs_markers_and_events(labels_of, analogs):
    write_c3d(analogs, [(2.0, "General", "squat"), (7.5, "Left", "lunge")])
    recording = open_signal("a.c3d", ReadOptions(dataset="analog"))
    assert (recording.channels, recording.rate_hz) == (tuple(analogs), 50)
    np.testing.assert_allclose(recording.read_samples(), VALUES, atol=1e-6)
    assert open_signal("a.c3d", ReadOptions(dataset="markers")).channels == ("knee.X", "knee.Y", "knee.Z")
    assert open_sheet(Path("a.c3d"), ReadOptions()).units == ("g", "g", "g", "mm", "mm", "mm")
    assert labels_of("a.c3d") == [(2, 7.5, "squat"), (7.5, 60, "Left lunge")]
    assert "cut off" not in labels_of.warnings


def test_a_c3d_without_markers_has_its_analog_rate():
    pytest.importorskip("ezc3d")

    def parameter(group, name, kind, value):
        content = struct.pack(f"<bB{kind}B", struct.calcsize(kind), 0, value, 0)
        return struct.pack("<bb", len(name), group) + name + struct.pack("<h", len(content) + 2) + content

    groups = b"".join(struct.pack("<bb", len(n), -g) + n + b"\3\0\0" for g, n in ((1, b"POINT"), (2, b"ANALOG")))
    facts = [
        (1, b"USED", "h", 0),
        (1, b"FRAMES", "h", 300),
        (1, b"RATE", "f", 0),
        (1, b"SCALE", "f", -1),
        (1, b"DATA_START", "h", 3),
    ]
    facts += [
        (2, b"USED", "h", 1),
        (2, b"RATE", "f", 600),
        (2, b"GEN_SCALE", "f", 1),
        (2, b"SCALE", "f", 1),
        (2, b"OFFSET", "h", 0),
    ]
    header = struct.pack("<BBHHHHHfHHf", 2, 80, 0, 10, 1, 300, 0, -1, 3, 10, 60).ljust(512, b"\0")
    parameters = (b"\1\x50\1\x54" + groups + b"".join(parameter(*each) for each in facts)).ljust(512, b"\0")
    Path("a.c3d").write_bytes(header + parameters + VALUES[:, 0].astype("<f4").tobytes())
    recording = open_signal("a.c3d")
    assert (recording.rate_hz, recording.measure_duration_s()) == (600, 5)
    np.testing.assert_allclose(recording.read_samples(), VALUES[:, :1], atol=1e-6)


def test_a_cut_c3d_gives_what_it_has_with_a_warning(caplog):
    data = write_c3d()
    Path("a.c3d").write_bytes(data[: len(data) // 2])
    duration_s = open_signal("a.c3d").measure_duration_s()
    assert 25 < duration_s < 30
    assert f"is cut off; what is there is read, which is {duration_s:g} of 60 s" in caplog.text


@pytest.mark.parametrize("first", [501, 40_001, 65_201, 70_001, 100_001])
def test_c3d_events_count_from_the_first_frame_however_late(labels_of, first):
    events = [((first - 1) / 10 + s, "General", label) for s, label in ((1, "squat start"), (3, "squat end"))]
    data = write_c3d(events=events, ACTUAL_START_FIELD=first, ACTUAL_END_FIELD=first + 599)
    data[6:10] = struct.pack("<HH", min(first, 65535), min(first + 599, 65535))
    Path("a.c3d").write_bytes(data)
    assert labels_of("a.c3d") == [(1, 3, "squat")]
    assert "cut off" not in labels_of.warnings


def write_acq(monkeypatch, markers):
    """Stands in for bioread, which gives a marker's sample without its sign."""
    channel = SimpleNamespace(name="EMG", units="mV", data=VALUES[:, 0], raw_data=(), samples_per_second=50)
    found = [SimpleNamespace(sample_index=50 * time_s % 2**32, text=text) for time_s, text in markers]
    file = SimpleNamespace(channels=[channel], samples_per_second=50, event_markers=found)
    monkeypatch.setitem(sys.modules, "bioread", SimpleNamespace(read_file=lambda path: file))
    Path("a.acq").write_bytes(b"\0\0")


def test_biopacs_own_markers_are_no_labels_and_early_ones_lie_before_the_start(labels_of, monkeypatch):
    write_acq(monkeypatch, [(0, "Segment 1"), (-9, "sit"), (-4, "stand"), (10, "squat"), (20, "Segment 2, 10:01:00")])
    assert labels_of("a.acq") == [(0, 10, "stand"), (10, 60, "squat")]
    assert "1 label(s) end before the first sample" in labels_of.warnings
    assert open_sheet(Path("a.acq"), ReadOptions()).units == ("mV",)


def test_a_file_without_markers_is_not_taken_for_no_exercise_in_silence(labels_of, monkeypatch):
    write_acq(monkeypatch, [(0, "Segment 1")])
    assert labels_of("a.acq") == []
    assert "holds no markers" in labels_of.warnings


def test_a_missing_library_gives_its_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "bioread", None)
    Path("a.acq").write_bytes(b"\0\0")
    with pytest.raises(ActdecError, match=r'pip install "actdec\[devices\]"'):
        open_signal("a.acq")

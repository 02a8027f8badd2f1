"""One real recording (shoulder sets from seglearn, spliced), written as each device and each person would write it."""

import gzip
import json
from datetime import UTC, datetime, timedelta
from importlib import metadata

import edfio
import h5py
import numpy as np
import polars as pl
import pytest
import scipy.io
import scipy.signal
import soundfile

import actdec
from actdec.cli.main import main
from actdec.decoder.corpus.results import read_results

NAMES = ["acc x", "acc y", "acc z", "gyro x", "gyro y", "gyro z"]
START = datetime(2024, 3, 30, 23, 59, 0)
UNIX_S = int(START.replace(tzinfo=UTC).timestamp())


@pytest.fixture(scope="module")
def watch(tmp_path_factory):
    """A model file, and an unseen subject's samples with the segments in them."""
    path = metadata.distribution("seglearn").locate_file("seglearn/data/watch_dataset.npy")
    sets = np.load(path, allow_pickle=True).item()
    known, unseen = (np.flatnonzero(chosen) for chosen in (sets["subject"] > 5, sets["subject"] == 1))
    recognizer = actdec.Recognizer(emissions="gmm", garbage=0, score_scale=0.5, entry_penalty=100, confidence="none")
    recognizer.fit(
        [sets["X"][i] for i in known], [sets["y_labels"][sets["y"][i]] for i in known], rate_hz=50, channels=NAMES
    )
    recognizer.save(model := tmp_path_factory.mktemp("watch") / "model.actdec")
    samples = np.concatenate([sets["X"][i][:1000] for i in unseen[:5]]).round(3)
    segments = recognizer.decode(samples)
    assert len(segments) >= 4
    return model, samples, segments


def rows(samples, before=lambda n: [], after=lambda n: [], delimiter=","):
    lines = (delimiter.join(map(str, [*before(n), *row, *after(n)])) for n, row in enumerate(samples.tolist()))
    return "\n".join(lines) + "\n"


def timed(samples, stamp=lambda n: n / 50, clock="time", names=NAMES):
    return ",".join([clock, *names]) + "\n" + rows(samples, lambda n: [stamp(n)])


def dated(pattern, suffix=""):
    return lambda x: timed(x, lambda n: (START + timedelta(seconds=n / 50)).strftime(pattern)[:-3] + suffix)


def open_signals(x):
    device = {"column": ["nSeq", "DI", *NAMES], "sampling rate": 50, "date": "2024-3-30", "time": "23:59:0.0"}
    head = f"# OpenSignals Text File Format\n# {json.dumps({'device': device})}\n# EndOfHeader\n"
    return head + rows(x, lambda n: [n % 16, 0], lambda n: [""], "\t")


def delsys(x):
    """The gyroscope at twice the rate, so that the accelerometer's columns end half way down."""
    fast = scipy.signal.resample_poly(x[:, 3:], 2, 1)
    head = "".join(
        f"Label: {n} Sampling frequency: {50 * (1 + i // 3):e} Unit: g Domain Unit: s\n" for i, n in enumerate(NAMES)
    )
    slow = [[f"{n / 50},{v}" for v in row] for n, row in enumerate(x[:, :3])] + [[","] * 3] * len(x)
    lines = (",".join([*slow[n], *(f"{n / 100},{v:.4f}" for v in row)]) for n, row in enumerate(fast))
    return head + "\n" + ",".join(f'X[s],"{name}"' for name in NAMES) + "\n" + "\n".join(lines)


def jittered(x):
    errors_s = np.random.default_rng(0).uniform(-0.002, 0.002, len(x))
    return timed(x, lambda n: f"{n / 50 + errors_s[n] * bool(n):.4f}")


TEXTS = {
    "plain": timed,
    "UTF-16 with Windows line ends": lambda x: timed(x).replace("\n", "\r\n").encode("utf-16"),
    "code page and title": lambda x: ("Übung für Knöchel\n\n" + timed(x)).encode("cp1252"),
    "decimal commas": lambda x: timed(x).replace(",", ";").replace(".", ","),
    "gzip": lambda x: gzip.compress(timed(x).encode()),
    "long preamble": lambda x: "".join(f"setting {n},{n}\n" for n in range(700)) + timed(x),
    "rate in a comment": lambda x: "# Sampling rate: 50 Hz\n" + ",".join(NAMES) + "\n" + rows(x),
    "other order, case and spacing": lambda x: timed(
        x[:, ::-1], names=[n.upper().replace(" ", "_") for n in NAMES[::-1]]
    ),
    "counter, status and label": lambda x: (
        f"Packet,time,{','.join(NAMES)},Status,Label\n" + rows(x, lambda n: [n % 256, n / 50], lambda n: [0, "walk"])
    ),
    "Unix ms in E notation": lambda x: timed(x, lambda n: f"{UNIX_S * 1000 + 20 * n:.13E}", "timestamp"),
    "Unix ns": lambda x: timed(x, lambda n: UNIX_S * 10**9 + n * 20_000_000),
    "minutes": lambda x: timed(x, lambda n: f"{n / 3000:.8f}", "Time (min)"),
    "stamps in pairs": lambda x: timed(x, lambda n: UNIX_S * 10**6 + n // 2 * 40_000, "timestamp"),
    "whole seconds": lambda x: timed(x, lambda n: (START + timedelta(seconds=(n + 20) // 50)).isoformat()),
    "jitter": jittered,
    "lost samples": lambda x: "".join(line for n, line in enumerate(timed(x).splitlines(True)) if n % 37 != 5),
    "twice the rate": lambda x: timed(scipy.signal.resample_poly(x, 2, 1).round(4), lambda n: n / 100),
    "a fractional rate": lambda x: timed(scipy.signal.resample_poly(x, 128, 125).round(4), lambda n: f"{n / 51.2:.6f}"),
    "German dates": dated("%d.%m.%Y %H:%M:%S.%f"),
    "American dates": lambda x: timed(
        x, lambda n: (START + timedelta(seconds=n / 50)).strftime("%m/%d/%y %I:%M:%S.%f %p")
    ),
    "month names": dated("%d-%b-%Y %H:%M:%S.%f"),
    "a zone": dated("%Y-%m-%dT%H:%M:%S.%f", "Z"),
    "times of day over midnight": dated("%H:%M:%S.%f"),
    "milliseconds after a colon": dated("%Y-%m-%d %H:%M:%S:%f"),
    "OpenSignals": open_signals,
    "Shimmer": lambda x: (
        '"sep=\t"\n'
        + "\t".join(["Shimmer_1_Timestamp_CAL", *NAMES, "\nms", *["m/(s^2)"] * 6, "\n"])
        + rows(x, lambda n: [20 * n], lambda n: [""], "\t")
    ),
    "Delsys": delsys,
    "Xsens MT": lambda x: (
        "// Update Rate: 50.0Hz\n"
        + "\t".join(["PacketCounter", *NAMES, "Latitude"])
        + "\n"
        + rows(x, lambda n: [(64000 + n) % 2**16], lambda n: [0], "\t")
    ),
    "DOT": lambda x: (
        f"sep=,\nOutputRate:,50Hz,,\n\nPacketCounter,SampleTimeFine,{','.join(NAMES)},Status\n"
        + rows(x, lambda n: [n, (4_280_000_000 + 20_000 * n) % 2**32], lambda n: [0], ", ")
    ),
    "Vicon": lambda x: (
        f"Devices\n50\n,,Sensor\nFrame,Sub Frame,{','.join(NAMES)}\n,,V,V,V,V,V,V\n"
        + rows(x, lambda n: [n // 2, n % 2])
        + "\nTrajectories\n25\nFrame,Sub Frame,X\n1,0,5\n"
    ),
}


def write_hdf5(path, x):
    with h5py.File(path, "w") as file:
        file["fs"] = 50
        for name, column in zip(NAMES, x.T, strict=True):
            file[f"imu/{name}"] = column


def write_parquet(path, x):
    times = pl.Series("recorded", [START + timedelta(seconds=n / 50) for n in range(len(x))])
    pl.DataFrame(x, schema=NAMES).insert_column(0, times).write_parquet(path)


BINARIES = {
    "day.wav": lambda path, x: soundfile.write(path, x, 50, "FLOAT"),
    "day.h5": write_hdf5,
    "day.parquet": write_parquet,
    "day.mat": lambda path, x: scipy.io.savemat(
        path, {"trial": {"data": x, "time": np.arange(len(x)) / 50, "channels": NAMES}}
    ),
    "day.edf": lambda path, x: edfio.Edf(
        [edfio.EdfSignal(c, 50, label=n) for n, c in zip(NAMES, x.T, strict=True)], annotations=()
    ).write(path),
    "day.bdf": lambda path, x: edfio.Bdf(
        [edfio.BdfSignal(c, 50, label=n) for n, c in zip(NAMES, x.T, strict=True)]
    ).write(path),
}


@pytest.fixture
def check(watch, tmp_path):
    def check_decoding(*words):
        model, _, expected = watch
        assert main(["decode", str(model), *map(str, words), "--out", str(tmp_path / "out"), "--jobs", "1"]) == 0
        (found,) = read_results(tmp_path / "out").values()
        assert [s.label for s in found] == [s.label for s in expected]
        np.testing.assert_allclose([s.onset_s for s in found], [s.onset_s for s in expected], atol=0.21)
        assert found[-1].end_s == pytest.approx(expected[-1].end_s, abs=0.05)

    return check_decoding


@pytest.mark.parametrize("kind", TEXTS)
def test_text(watch, check, tmp_path, kind):
    content = TEXTS[kind](watch[1])
    (tmp_path / "día 1.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    check(tmp_path / "día 1.csv")


@pytest.mark.parametrize("name", BINARIES)
def test_binary(watch, check, tmp_path, name):
    BINARIES[name](tmp_path / name, watch[1])
    check(tmp_path / name)


def test_other_units_with_a_scale(watch, check, tmp_path):
    (tmp_path / "day.csv").write_text(timed(watch[1] * [10, 10, 10, -1, 1, 1]))
    check(tmp_path / "day.csv", "--scale", "0.1,0.1,0.1,-1,1,1")


def test_a_file_for_each_sensor_in_any_order(watch, check, tmp_path):
    for name, columns, late in (("Acc", slice(3), 0), ("Gyro", slice(3, 6), 4)):
        text = timed(
            watch[1][late:, columns], lambda n, late=late: UNIX_S * 1000 + 20 * (n + late), names=NAMES[columns]
        )
        (tmp_path / f"{name}.csv").write_text(text)
    check(tmp_path / "Gyro.csv", tmp_path / "Acc.csv", "--fuse")
    (tmp_path / "manifest.csv").write_text("recording,subject,signal\nday,1,Acc.csv\nday,1,Gyro.csv\n")
    check(tmp_path / "manifest.csv")


def test_dates_that_could_be_swapped_are_refused_until_settled(watch, check, tmp_path, capsys):
    (tmp_path / "day.csv").write_text(timed(watch[1], lambda n: f"01/02/2024 10:{n // 3000:02}:{n % 3000 / 50:05.2f}"))
    assert main(["info", str(tmp_path / "day.csv")]) == 1
    assert "--date-order" in capsys.readouterr().err
    check(tmp_path / "day.csv", "--date-order", "mdy")
    assert read_results(tmp_path / "out")["day"][0].clock.month == 1

"""Files that look like a plain table of samples, and are not. All values are made up."""

import json
import struct
from dataclasses import replace
from datetime import datetime, time, timedelta
from pathlib import Path

import edfio
import h5py
import numpy as np
import openpyxl
import polars as pl
import pytest
import scipy.io
import soundfile

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.datadir import read_data_dir
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_signal, sources_of
from actdec.frontend.timing.arrivals import evened, in_order
from actdec.frontend.timing.fuse import fuse

VALUES = np.random.default_rng(0).normal(size=(600, 3)).round(3)
UNIX_MS = 1_709_632_800_000
STRIDES_S = np.cumsum(np.random.default_rng(0).choice([0.9, 1, 1.05, 1.1, 48], 600, p=[0.1, 0.5, 0.1, 0.2, 0.1]))
XYZ, UNNAMED = ("x", "y", "z"), ("ch1", "ch2", "ch3")
LABCHART = (
    "Interval=\t20 ms\nExcelDateTime=\t4.5e+04\t05/03/2024 10:00:00\nChannelTitle=\tx\ty\tz\nRange=\t10 V\t10 V\t10 V\n"
)
OPEN_BCI = "%OpenBCI Raw EEG Data\n%Sample Rate = 50.0 Hz\n%First Column = SampleIndex\n%Last Column = Timestamp\n"
ANC = "File_Type:\tAnalog R/C ASCII\tGeneration#:\t2\nTrial_Name:\ta\tTrial#:\t1\tDuration(Sec.):\t12.0\t#Channels:\t3\n{}\n\n\nName\tx\ty\tz\t\nRate\t50\t50\t50\t\nRange\t5000\t5000\t5000\t\n"


def rows(pattern, order=range(600), **columns):
    """At 50 Hz. In the pattern, n is the row's number, s its time, and x, y and z its values."""
    return "".join(
        pattern.format(
            n=n, s=n / 50, x=VALUES[n, 0], y=VALUES[n, 1], z=VALUES[n, 2], **{k: f(n) for k, f in columns.items()}
        )
        + "\n"
        for n in order
    )


TEXTS = {
    "bursts": ("timestamp,x,y,z\n" + rows("{t},{x},{y},{z}", t=lambda n: UNIX_MS + n // 13 * 260 + n % 13 // 2), XYZ),
    "bursts that stall, with no header": (rows("{t},{x},{y},{z}", t=lambda n: UNIX_MS + max(n // 8 * 160 + n % 8, 5000 * (n > 180))), UNNAMED),
    "packets out of order": ("time x y z\n" + rows("{s} {x} {y} {z}", [*range(100), *range(150, 250), *range(100, 150), *range(250, 600)]), XYZ),
    "start times and rates": ("1709632800.0, 1709632800.0, 1709632800.0\n50.0, 50.0, 50.0\n" + rows("{x},{y},{z}"), UNNAMED),
    "a row of counts": ("a.acq\n20 msec/sample\n3 channels\nx\nV\ny\nV\nz\nV\nsec\tCH1\tCH2\tCH3\t\n\t600\t600\t600\t\n" + rows("{s}\t{x}\t{y}\t{z}\t"), XYZ),
    "a counter and a clock by any name": ("a,x,y,z,b\n" + rows("{c},{x},{y},{z},{t}", c=lambda n: n % 200, t=lambda n: UNIX_MS + 20 * n), XYZ),
    "a packet number and a label": ("time,p,x,y,z,label(N)\n" + rows("{s},{p},{x},{y},{z},0", p=lambda n: n // 4), XYZ),
    "a serial monitor": (rows("10:00:{s:06.3f} -> {x},{y},{z}"), UNNAMED),
    "a serial plotter": (rows("10:00:{s:06.3f} -> x:{x} y:{y} z:{z}"), XYZ),
    "vectors in cells": ("DataRate=50\nDataType=Vec3\nendheader\ntime\thip\n" + rows("{s}\t{x},{y},{z}"), ("hip_x", "hip_y", "hip_z")),
    "markers": ("PathFileType\t4\nDataRate\tUnits\n50\tmm\nFrame#\tTime\tK\t\t\n\t\tX1\tY1\tZ1\n\n" + rows("{n}\t{s}\t{x}\t{y}\t{z}"), ("K.X", "K.Y", "K.Z")),
    "Qualisys": ("NO_OF_FRAMES\t600\nFREQUENCY\t50\nANALOG_FREQUENCY\t0\nMARKER_NAMES\tK\n" + rows("{x}\t{y}\t{z}"), ("K.X", "K.Y", "K.Z")),
    "a signal called Sample": ("time,Sample,y,z\n" + rows("{s},{x},{y},{z}"), ("Sample", "y", "z")),
    "LabChart with no time": (LABCHART + rows("{x}\t{y}\t{z}"), XYZ),
    "LabChart with a comment and blocks": (LABCHART + rows("{s}\t{x}\t{y}\t{z}{c}", range(300), c=lambda n: "\t#* up" * (n == 7)) + LABCHART + rows("{t}\t{x}\t{y}\t{z}", range(300, 600), t=lambda n: (n - 300) / 50), XYZ),
    "markers beside the samples": ("Application:, Trigno Discover (2.1)\nx, y, z\n50 Hz, 50 Hz, 50 Hz\n" + rows("{x}, {y}, {z}{m}", m=lambda n: ", , General, Marker 1, up, 1.0" * (n < 2)), XYZ),
    "rates in the names": ("Application:, Trigno Discover (1.4)\nx (50Hz), y (50Hz), z (50Hz), \n" + rows("{x}, {y}, {z}"), XYZ),
    "names that repeat": ("time,a,a,z\n" + rows("{s},{x},{y},{z}"), ("a 1", "a 2", "z")),
    "names in a comment": ("# Sampling Rate (Hz):= 50.00\n# Labels:= x\ty\tz\n" + rows("{x}\t{y}\t{z}"), XYZ),
    "a spare name": ("time,x,y,z,id\n" + rows("{s},{x},{y},{z}"), XYZ),
    "a zone's name": ("time,x,y,z\n" + rows("2024-03-05 10:00:{s:06.3f}+0100 [Europe/Berlin],{x},{y},{z}"), XYZ),
    "durations": ("x,y,z,time\n" + rows("{x},{y},{z},0 days 00:00:{s:09.6f}"), XYZ),
    "markers, saved with commas": ("PathFileType,4,,,\nDataRate,Units,,,\n50,mm,,,\nFrame#,Time,K,,\n,,X1,Y1,Z1\n,,,,\n" + rows("{n},{s},{x},{y},{z}"), ("K.X", "K.Y", "K.Z")),
    "LabChart, saved with semicolons": (LABCHART.replace("\t", ";") + rows("{x};{y};{z};;"), XYZ),
    "Motion Analysis": (ANC.format("BitDepth:\t16\tPreciseRate:\t50.000000") + rows("{s:.6f}\t{x}\t{y}\t{z}\t"), XYZ),
    "Motion Analysis, of the first generation": (ANC.format("") + rows("{s:.6f}\t{x}\t{y}\t{z}"), XYZ),
    "OpenBCI with no names": (OPEN_BCI + rows("{c}, {x}, {y}, {z}, 10:00:{s:06.3f}, {t}", c=lambda n: n % 256, t=lambda n: UNIX_MS + 20 * n), UNNAMED),
    "OpenBCI with stamps that a spreadsheet rounded": (OPEN_BCI + rows("{c},{x},{y},{z},1.70963E+12", c=lambda n: n % 256), UNNAMED),
    "OpenBCI with stamps from 0, in bursts": (OPEN_BCI + rows("{c}, {x}, {y}, {z}, {t}", c=lambda n: n % 256, t=lambda n: n // 100 * 2000 + n % 100 // 40), UNNAMED),
    "a remark in the first row": ("time,x,y,z,a\n" + rows("{s},{x},{y},{z},{r}", r=lambda n: "first trial" * (n == 0)), XYZ),
    "a remark far down": ("time,x,y,z,a\n" + rows("{s},{x},{y},{z},{r}", r=lambda n: "slipped" * (n == 555)), XYZ),
    "remarks before the clock": ("a,time,x,y,z\n" + rows("{r},{s},{x},{y},{z}", r=lambda n: "go" * (n == 0)), XYZ),
    "markers, saved with quotes": ('sep=,\n"PathFileType","4"\n"Frame#","Time","K"\n"","","X1","Y1","Z1"\n' + rows('"{n}","{s}","{x}","{y}","{z}"'), ("K.X", "K.Y", "K.Z")),
    "remarks and a number": ("time,x,a,y,z\n" + rows("{s},{x},{r},{y},{z}", r=lambda n: {9: "set", 350: "2", 360: "rest"}.get(n, "")), XYZ),
    "remarks, and no cell without one": ("time,x,y,z,a\n" + rows("{s},{x},{y},{z}{r}", r=lambda n: ",go" * (n in (0, 500))), XYZ),
    "a very long comment": ("# " + "word " * 1_000_000 + "\ntime,x,y,z\n" + rows("{s},{x},{y},{z}"), XYZ),
}  # fmt: skip


def check(path, names, values=VALUES, **options):
    recording = open_signal(path, ReadOptions(**options))
    assert (recording.channels, recording.rate_hz, recording.measure_duration_s()) == (names, 50, 12)
    np.testing.assert_allclose(recording.read_samples(), values, atol=2e-3)
    return recording


@pytest.mark.parametrize("case", TEXTS)
def test_each_text_gives_its_samples(tmp_path, case):
    (tmp_path / "a.txt").write_text(TEXTS[case][0])
    check(tmp_path / "a.txt", TEXTS[case][1])


@pytest.mark.parametrize("title", ["sensor", "what"])
def test_sensors_that_share_the_rows_are_parted(tmp_path, title):
    (tmp_path / "a.csv").write_text(
        f"timestamp,{title},v\n"
        + rows("{t},A,{x}\n{u},B,{y}", t=lambda n: UNIX_MS + 20 * n, u=lambda n: UNIX_MS + 20 * n + 3)
    )
    check(tmp_path / "a.csv", ("A.v", "B.v"), VALUES[:, :2])
    check(tmp_path / "a.csv", ("B.v",), VALUES[:, 1:2], skip=("A.v",))


@pytest.mark.parametrize("garbled", ["acc", "AC", ""])
def test_a_garbled_name_does_not_pass_two_sensors_off_as_one(tmp_path, garbled):
    names = [garbled if n == 40 else ("ACC", "GYRO")[n % 2] for n in range(len(VALUES))]
    rows = (f"{n / 100},{name},{x},{y},{z}\n" for n, (name, (x, y, z)) in enumerate(zip(names, VALUES, strict=True)))
    (tmp_path / "a.csv").write_text("time,sensor,x,y,z\n" + "".join(rows))
    with pytest.raises(ActdecError, match=r"line 42: the sensor .* \(ACC, GYRO\)"):
        open_signal(tmp_path / "a.csv").read_samples()


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_an_empatica_file_that_a_spreadsheet_saved(tmp_path, separator):
    np.savetxt(tmp_path / "ACC.csv", np.vstack([[UNIX_MS // 1000] * 3, [50] * 3, VALUES]), "%.10g", separator)
    check(tmp_path / "ACC.csv", UNNAMED)


@pytest.mark.parametrize("ending", ["", ",", ", "])
@pytest.mark.parametrize("blank", ["", ",,"])
@pytest.mark.parametrize("place", [0, 1, 2, 300, 602])
@pytest.mark.parametrize("width", [1, 3])
def test_an_empatica_file_with_trailing_separators_or_a_blank_line(tmp_path, width, place, blank, ending):
    table = np.vstack([[UNIX_MS // 1000] * 3, [50] * 3, VALUES])[:, :width]
    lines = [", ".join(f"{value:f}" for value in row) + ending for row in table]
    (tmp_path / "ACC.csv").write_text("\n".join([*lines[:place], blank, *lines[place:]]) + "\n")
    assert check(tmp_path / "ACC.csv", UNNAMED[:width], VALUES[:, :width]).start_time.timestamp() == UNIX_MS / 1000


def test_a_short_openbci_file_has_no_counter_or_stamp_among_its_channels(tmp_path):
    (tmp_path / "a.txt").write_text(OPEN_BCI + rows("{n}, {x}, {y}, {z}, {t}", range(30), t=lambda n: UNIX_MS + 20 * n))
    assert open_signal(tmp_path / "a.txt").channels == UNNAMED


@pytest.mark.parametrize(("separator", "quote"), [(",", '"'), (";", ""), ("\t", "")])
def test_decimal_commas_may_come_after_minutes_of_zeros(tmp_path, separator, quote):
    values = np.vstack([np.zeros((12_000, 3)), VALUES])
    lines = (separator.join(f"{quote}{v:g}{quote}".replace(".", ",") for v in row) for row in values)
    (tmp_path / "a.csv").write_text("\n".join([separator.join(XYZ), *lines]) + "\n")
    np.testing.assert_allclose(open_signal(tmp_path / "a.csv", ReadOptions(rate=50)).read_samples(), values, atol=1e-6)


@pytest.mark.parametrize("step_s", [1, 2, 15])
def test_a_slow_table_by_excels_day_number_is_not_taken_for_kilohertz(tmp_path, step_s):
    (tmp_path / "a.csv").write_text(
        "Time,x\n" + rows("{t:.10f},{x}", t=lambda n: 45356.4 + (n * step_s * 1.0001) / 86400)
    )
    assert open_signal(tmp_path / "a.csv").rate_hz == pytest.approx(1 / step_s, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "head", "units"),
    [
        ("a.txt", "// Sample rate: 50Hz\nCounter\tAcc_X\tGyr_X\tMag_X\n", ("m/s2", "rad/s", "")),
        ("a.csv", "OutputRate:\t50Hz\nPacketCounter\tAcc_X\tGyr_X\tMag_X\tSampleTimeFine\n", ("m/s2", "deg/s", "")),
        ("a.csv", "Data File Created By ActiGraph at 50 Hz\nrow\tAccelerometer X\tAccelerometer Y\tAccelerometer Z\n", ("g", "g", "g")),
        ("a.csv", "row\tEMG 1 (50.00)\tACC X (50.00)\tGYRO X (50.00)\n", ("", "g", "deg/s")),
        ("a.txt", LABCHART.replace("\tx", "\trow\tx") + "UnitName=\t*\tg\tmV\trad/s\n", ("g", "", "rad/s")),
        ("a.txt", "a.acq\n20 msec/sample\n4 channels\nrow\nV\nx\ng\ny\nmV\nz\ndeg/sec\nCH1\tCH2\tCH3\tCH4\n", ("g", "", "deg/s")),
    ],
    ids=["Xsens MT", "DOT", "ActiGraph", "Delsys", "LabChart", "Biopac"],
)  # fmt: skip
def test_a_devices_export_has_its_units_also_when_fused(tmp_path, name, head, units):
    clock = "\t{t}" * ("SampleTimeFine" in head)
    (tmp_path / name).write_text(head + rows("{n}\t{x}\t{y}\t{z}" + clock, t=lambda n: 20_000 * n))
    np.save(tmp_path / "b.npy", VALUES[::2, 0])
    own, other = open_signal(tmp_path / name), open_signal(tmp_path / "b.npy", ReadOptions(rate=25))
    assert tuple(unit.name for unit in fuse([own, other], "both").units) == (*units, "")
    assert fuse([own, other], "both").is_interpolated
    assert not fuse([own, own], "both").is_interpolated


def test_an_hdf5_dataset_has_its_units(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.attrs["rate"], file["Sensors/1/Gyroscope"] = 50, VALUES
        file.create_dataset("wrist", data=VALUES).attrs["Units"] = "mg"
    recording = open_signal(tmp_path / "a.h5", ReadOptions(dataset="wrist,Sensors/1/Gyroscope"))
    assert [unit.name for unit in recording.units] == ["mg"] * 3 + ["rad/s"] * 3


def test_each_of_vicons_tables_can_be_chosen(tmp_path):
    head = "\n50\n,,S,,\nFrame,Sub Frame,{}\n,,N,N,N\n"
    first, second = rows("{n},0,{x},{y},{z}"), rows("{n},0,{z},{y},{x}")
    (tmp_path / "a.csv").write_text(f"Devices{head.format('x,y,z')}{first}\nTrajectories{head.format('z,y,x')}{second}")
    assert "--dataset" in " ".join(check(tmp_path / "a.csv", XYZ).assumptions)
    check(tmp_path / "a.csv", XYZ[::-1], VALUES[:, ::-1], dataset="trajectories")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        (
            "a.csv",
            "Time,Steps\n" + rows("{t:.10f},{n}", t=lambda n: 45356.4 + (2 * n + n * n % 7 / 4) / 86400),
            "events, not a signal",
        ),
        (
            "a.csv",
            "Time,Steps\n" + rows("{t:.10f},{x}", t=lambda n: 45356.4 + STRIDES_S[n] / 86400),
            "events, not a signal",
        ),
        (
            "a.csv",
            "sep=;\nTime;Data Count;Event Type\n" + rows("{t};{n};2", t=lambda n: 45356.4 + n // 2 / 86400),
            "activPAL's events",
        ),
        ("a.hea", "a 2 360 650000\na.dat 212 200 11 1024 995 -22131 0 MLII\n", "WFDB"),
        ("a.agdc", "PK\x03\x04", "ActiGraph's CentrePoint"),
        ("a.json", json.dumps({"values": VALUES.tolist()}), "is JSON"),
        ("a.fit", "\x0e\x10\0\0", "is a Garmin FIT file"),
        ("a.dat", "\x07\x01\0\0\0\x02" * 50, "binary, in a format that is not read"),
        ("a.csv", "a remark\n" * 10_001 + rows("{s},{x}"), "10,000 lines"),
    ],
    ids=["events", "strides", "activPAL", "WFDB", "agdc", "json", "fit", "binary", "preamble"],
)
def test_what_is_no_signal_is_named(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(ActdecError, match=message):
        open_signal(tmp_path / name)


def test_lost_rows_are_never_taken_in_silence(tmp_path, caplog):
    kept = [n for n in range(600) if n % 30 < 20]
    (tmp_path / "a.csv").write_text("time,x\n" + rows("{s},{x}", kept))
    open_signal(tmp_path / "a.csv")
    assert "68% of those of 50 Hz" in caplog.text
    (tmp_path / "b.csv").write_text("k,x\n" + rows("{n},{x}", kept))
    assert open_signal(tmp_path / "b.csv", ReadOptions(rate=50)).channels == ("x",)
    assert "samples seem to be lost" in caplog.text


def test_a_short_session_each_day_is_no_loss_of_rows(tmp_path, caplog):
    lines = (f"{86400 * day + n / 50:.2f},{np.sin(n):.3f}\n" for day in range(10) for n in range(200))
    (tmp_path / "a.csv").write_text("time (s),x\n" + "".join(lines))
    assert open_signal(tmp_path / "a.csv").rate_hz == pytest.approx(50)
    assert "Check the clock" not in caplog.text


@pytest.mark.parametrize("seed", range(5))
def test_mending_stamps_does_not_depend_on_the_cuts(seed):
    random, numbers = np.random.default_rng(seed), np.arange(5000)
    true_s = (numbers + 400 * (numbers >= 3000)) / 50
    late = np.r_[:990, 1040:1100, 990:1040, 1100:5000]

    def pieces(times_s, order):
        cuts = np.sort(random.choice(numbers[1:], 30, replace=False))
        return zip(np.split(times_s[order], cuts), np.split(order[:, None], cuts), strict=True)

    arrivals_s = true_s[numbers // 10 * 10 + 9] + numbers % 10 / 1e4
    for mended in (evened(pieces(arrivals_s, numbers), 50, are_bunched=True), in_order(pieces(true_s, late), 0.02)):
        times_s, order = map(np.concatenate, zip(*mended, strict=True))
        np.testing.assert_allclose(times_s, true_s, atol=1e-6)
        assert (order[:, 0] == numbers).all()


def test_binary_tables(tmp_path, caplog):
    table = pl.DataFrame(VALUES, schema=XYZ)
    table.with_columns(t=pl.Series([time(10, 0, n // 50, n % 50 * 20_000) for n in range(600)])).write_parquet(
        tmp_path / "a.parquet"
    )
    check(tmp_path / "a.parquet", XYZ)

    book = openpyxl.Workbook()
    sheet = book.create_sheet("run")
    for row in [["time", *XYZ], *([n / 50, *own] for n, own in enumerate(VALUES.tolist()))]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    check(tmp_path / "a.xlsx", XYZ, dataset="run")

    signals = [
        edfio.EdfSignal(own, 50, label=label) for own, label in zip([*VALUES.T, *VALUES.T[:2]], "xyz--", strict=True)
    ]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    check(tmp_path / "a.edf", XYZ)

    soundfile.write(tmp_path / "a.wav", VALUES / 8, 50, "PCM_16")
    data = (tmp_path / "a.wav").read_bytes()
    (tmp_path / "a.wav").write_bytes(b"RIFF" + struct.pack("<I", 36) + data[8:40] + bytes(4) + data[44:])
    check(tmp_path / "a.wav", UNNAMED, VALUES / 8)
    assert "stopped before closing" in caplog.text


def test_rates_and_names_beside_the_arrays(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for sensor, rate_hz in (("1", 50), ("2", 128)):
            file[f"Sensors/{sensor}/Acc"] = VALUES
            file.create_group(f"Sensors/{sensor}/Configuration").attrs["Sample Rate"] = rate_hz
    check(tmp_path / "a.h5", UNNAMED, dataset="Sensors/1/Acc")

    scipy.io.savemat(tmp_path / "a.mat", {"back": {"Fs": {"Acc": 50, "Mag": 10}, "Acc": VALUES, "Mag": VALUES[::5]}})
    check(tmp_path / "a.mat", UNNAMED, dataset="back/Acc")

    with h5py.File(tmp_path / "b.mat", "w") as file:
        file["data"], file["fs"] = VALUES.T, [[50.0]]
        for name, text in (("subject", "someone"), *((f"#refs#/{name}", name) for name in XYZ)):
            file.create_dataset(name, data=np.uint16([[ord(c)] for c in text])).attrs["MATLAB_class"] = np.bytes_(
                "char"
            )
        cells = file.create_dataset(
            "channels", data=[[file[f"#refs#/{name}"].ref] for name in XYZ], dtype=h5py.ref_dtype
        )
        cells.attrs["MATLAB_class"] = np.bytes_("cell")
    check(tmp_path / "b.mat", XYZ)


def test_a_matlab_file_is_not_loaded_for_each_variable(tmp_path, monkeypatch):
    scipy.io.savemat(tmp_path / "a.mat", {"fs": 50, **{f"v{n}": VALUES[:, n % 3] for n in range(80)}})
    loads, loadmat = [], scipy.io.loadmat
    monkeypatch.setattr(scipy.io, "loadmat", lambda *given, **how: loads.append(1) or loadmat(*given, **how))
    assert open_signal(tmp_path / "a.mat").read_samples().shape == (600, 80)
    assert len(loads) < 6


def imported(run, signal, labels, *flags):
    Path("m.csv").write_text(f"recording,subject,signal,labels\nr,s,{signal},{labels}\n")
    run("import", "m.csv", "data", *flags)
    return [(round(s.onset_s, 3), round(s.end_s, 3), s.label) for s in read_data_dir("data")[0].segments]


def eaf(annotations, header=""):
    slots = '<TIME_SLOT TIME_SLOT_ID="a" TIME_VALUE="1000"/><TIME_SLOT TIME_SLOT_ID="b"/><TIME_SLOT TIME_SLOT_ID="c" TIME_VALUE="7000"/>'
    tiers = "".join(
        f'<TIER TIER_ID="{tier}">' + "".join(f"<ANNOTATION><{kind} {facts}><ANNOTATION_VALUE>{label}</ANNOTATION_VALUE></{kind}></ANNOTATION>" for kind, facts, label in own) + "</TIER>"
        for tier, own in annotations.items()
    )  # fmt: skip
    return (
        f"<ANNOTATION_DOCUMENT><HEADER>{header}</HEADER><TIME_ORDER>{slots}</TIME_ORDER>{tiers}</ANNOTATION_DOCUMENT>"
    )


def aligned(key, first, last, label):
    return "ALIGNABLE_ANNOTATION", f'ANNOTATION_ID="{key}" TIME_SLOT_REF1="{first}" TIME_SLOT_REF2="{last}"', label


REGIONS = [{"start": 1, "end": 4, "timeserieslabels": ["up"]}, {"start": 4, "end": 7, "timeserieslabels": ["down"]}]
LABELS = {
    "never aligned": eaf({"t": [aligned(1, "a", "b", "up"), aligned(2, "b", "c", "down")]}),
    "subdivided": eaf({"t": [("REF_ANNOTATION", 'ANNOTATION_ID="3" ANNOTATION_REF="1" PREVIOUS_ANNOTATION="2"', "down"), ("REF_ANNOTATION", 'ANNOTATION_ID="2" ANNOTATION_REF="1"', "up")], "sets": [aligned(1, "a", "c", "set")]}),
    "BORIS": "Observation id,Time offset (s),Subject,Behavior,Start (s),Stop (s)\nr,0,t,up,1,4\nr,0,t,down,4,7\n",
    "Label Studio": json.dumps([{"data": {"csv": "/upload/0a1b2c3d-a.csv"}, "annotations": [{"result": [{"value": each} for each in REGIONS]}]}]),
    "Label Studio's CSV": 'csv,label\n/upload/a.csv,"' + json.dumps(REGIONS).replace('"', '""') + '"\n',
    "chronological": '"Praat chronological TextGrid text file"\n0 12\n1\n"IntervalTier" "t" 0 12\n1 1 4\n"up"\n! t:\n1 4 7\n"down"\n',
}  # fmt: skip


@pytest.mark.parametrize("case", LABELS)
def test_each_label_file_gives_its_labels(run, case):
    Path("a.csv").write_text("time,x\n" + rows("{s},{x}"))
    Path("labels.txt").write_text(LABELS[case])
    assert imported(run, "a.csv", "labels.txt", "--tier", "t") == [(1, 4, "up"), (4, 7, "down")]


def test_labels_keep_their_own_origin(run):
    Path("a.csv").write_text("time,x\n" + rows("{s},{x}"))
    Path("a.eaf").write_text(
        eaf(
            {"t": [aligned(1, "a", "c", "up")]},
            '<LINKED_FILE_DESCRIPTOR LINK_URL="file:///s/a.csv" TIME_ORIGIN="2000"/>',
        )
    )
    assert imported(run, "a.csv", "a.eaf") == [(3, 9, "up")]

    edfio.Edf(
        [edfio.EdfSignal(VALUES[:, 0], 50)],
        starttime=time(10),
        recording=(day := edfio.Recording(startdate=datetime(2024, 3, 1).date())),
    ).write("a.edf")
    edfio.Edf([], starttime=time(10, 0, 5), recording=day, annotations=[edfio.EdfAnnotation(1, 2, "up")]).write(
        "labels.edf"
    )
    assert imported(run, "a.edf", "labels.edf") == [(6, 8, "up")]

    stamps = pl.Series([datetime(2024, 3, 1, 10) + timedelta(seconds=n / 50) for n in range(600)])
    pl.DataFrame({"time": stamps.dt.replace_time_zone("Europe/Berlin"), "x": VALUES[:, 0]}).write_parquet("a.parquet")
    Path("clock.csv").write_text("start,end,label\n10:00:05,10:00:08,up\n")
    assert imported(run, "a.parquet", "clock.csv") == [(5, 8, "up")]


def test_counts_are_no_labels(run):
    Path("labels.csv").write_text("start,end,repetitions\n1,2,1\n3,4,2\n")
    assert "no column of labels" in run("info", "labels.csv", status=1).err


def test_a_study_table_is_read_once_and_sorted_as_kaldi_wants(run, monkeypatch):
    from actdec.decoder.corpus import table

    np.save("a.npy", VALUES)
    subjects, looks, text = [f"p{n // 2}{'-2' * (n % 2)}" for n in range(200)], [], table.Row.text
    Path("labels.csv").write_text("recording,start,end,label\n" + "".join(f"r{n},{n % 9},10,up\n" for n in range(200)))
    Path("m.csv").write_text(
        "recording,subject,signal,labels\n" + "".join(f"r{n},{s},a.npy,labels.csv\n" for n, s in enumerate(subjects))
    )
    monkeypatch.setattr(table.Row, "text", lambda row, column: looks.append(1) or text(row, column))
    run("import", "m.csv", "data", "--rate", "50")
    assert len(looks) < 200 * 150  # looking through the table for each recording would take 200 times 200 at least
    assert all(entry.segments[0].onset_s == int(entry.name[1:]) % 9 for entry in read_data_dir("data"))
    pairs = [line.split() for line in Path("data/utt2spk").read_text().splitlines()]
    assert pairs == sorted(pairs) == sorted(pairs, key=lambda pair: pair[::-1])


@pytest.mark.parametrize("name", ["bursts", "counter", "first_rows", "two_sensors"])
def test_a_data_directory_of_format_1_is_read_as_it_was_imported(name):
    folder = Path(__file__).parents[2] / "fixtures/format1_guesses"
    (entry,) = (each for each in read_data_dir(folder / "data") if each.name == name)
    then = np.load(folder / "blocks.npz")
    blocks = list(entry.recording.blocks())
    np.testing.assert_array_equal(
        np.concatenate([b.start_sample + np.arange(len(b.samples)) for b in blocks]), then[f"{name}_rows"]
    )
    np.testing.assert_array_equal(entry.recording.read_samples(), then[name])
    now = open_signal(entry.recording.paths[0], ReadOptions(rate=50 if name == "first_rows" else None))
    assert (now.channels, now.measure_duration_s()) != (entry.recording.channels, entry.recording.measure_duration_s())


GUESSES_2 = Path(__file__).parents[2] / "fixtures/format2_guesses"


@pytest.mark.parametrize("name", [line.split()[0] for line in (GUESSES_2 / "data/wav.scp").read_text().splitlines()])
def test_a_data_directory_of_format_2_is_read_as_it_was_imported(name):
    def rows_and_samples(recording):
        numbers = [block.start_sample + np.arange(len(block.samples)) for block in recording.blocks()]
        return np.concatenate(numbers), recording.read_samples()

    (stored,) = (each.recording for each in read_data_dir(GUESSES_2 / "data") if each.name == name)
    if library := {".xdf": "pyxdf", ".c3d": "ezc3d"}.get(stored.paths[0].suffix):
        pytest.importorskip(library)
    then, (numbers, samples) = np.load(GUESSES_2 / "blocks.npz"), rows_and_samples(stored)
    np.testing.assert_array_equal(numbers, then[f"{name}_rows"])
    np.testing.assert_array_equal(samples, then[name])
    try:
        now = open_signal(stored.paths[0], replace(sources_of(stored)[0].options, as_in_format_2=False))
    except ActdecError as error:
        assert "events, not a signal" in str(error)
        return
    is_alike = all(map(np.array_equal, rows_and_samples(now), (numbers, samples)))
    assert (now.channels, now.rate_hz, is_alike) != (stored.channels, stored.rate_hz, True)

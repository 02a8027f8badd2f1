"""A model meets the files of another maker's device. All data is simulated."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import actdec
from actdec.bench.device_files import RATE_HZ, write_cwa, write_gt3x
from actdec.cli.main import main
from actdec.decoder.corpus.datadir import read_data_dir
from actdec.decoder.model.file import load_model

G = 9.80665
SETS = [(10 + 30 * n, 25 + 30 * n, ("curl", "press")[n % 2]) for n in range(4)]
QUICKLY = {"emissions": "gmm", "confidence": "none", "score_scale": 0.5, "entry_penalty": 20, "normalize": "train"}
FLAGS = [word for name, value in QUICKLY.items() for word in (f"--{name.replace('_', '-')}", str(value))]


def session(seed):
    """Two minutes of acceleration in g, in the steps of 1/256 g that the devices store."""
    time_s = np.arange(120 * RATE_HZ) / RATE_HZ
    samples = np.random.default_rng(seed).normal([0.1, -0.2, 0.95], 0.02, (len(time_s), 3))
    for start, end, label in SETS:
        swing = np.sin(2 * np.pi * (time_s - start) / 1.5) * (start <= time_s) * (time_s < end)
        samples += np.outer(swing, [0.6, 0.1, 0.2] if label == "curl" else [0.1, 0.6, -0.3])
    return np.round(samples * 256) / 256


def write_device(path, samples):
    {".cwa": write_cwa, ".gt3x": write_gt3x}[path.suffix](path, [(samples * 256).astype(np.int16)])


def write_csv(path, samples, names):
    table = np.c_[np.arange(len(samples)) / RATE_HZ, samples]
    np.savetxt(path, table, "%.6f", ",", header=f"time,{names}", comments="")


def import_study(folder, files):
    (folder / "labels.csv").write_text("start,end,label\n" + "".join(f"{a},{b},{label}\n" for a, b, label in SETS))
    rows = "".join(f"{Path(file).stem},{Path(file).stem},{file},labels.csv\n" for file in files)
    (folder / "manifest.csv").write_text("recording,subject,signal,labels\n" + rows)
    assert main(["import", str(folder / "manifest.csv"), str(folder / "data"), "--quiet"]) == 0


def are_the_sets(found):
    """`found` are (onset, label)."""
    return [label for _, label in found] == [label for *_, label in SETS] and np.allclose(
        [float(onset) for onset, _ in found], [start for start, *_ in SETS], atol=1.5
    )


@pytest.fixture(scope="module")
def axivity_model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("axivity")
    for seed in range(3):
        write_device(folder / f"p{seed}.cwa", session(seed))
    import_study(folder, [f"p{seed}.cwa" for seed in range(3)])
    assert main(["train", str(folder / "data"), str(folder / "model"), "--quiet", *FLAGS]) == 0
    return folder / "model"


@pytest.fixture
def decode(run, table, axivity_model):
    """Whether the sets were found, the incidents, and the warnings."""

    def decoded(path, *flags, model=axivity_model):
        printed = run("decode", model, path, "--out", "out", "--quiet", *flags)
        found = [(row["onset"], row["label"]) for row in table("out/segments.tsv")]
        incidents = [tuple(row.values())[1:] for row in table("out/incidents.tsv")]
        return are_the_sets(found), incidents, printed.err.splitlines()

    return decoded


def test_a_model_of_cwa_files_decodes_a_gt3x(decode):
    write_device(Path("day.gt3x"), session(7))
    is_right, incidents, (warning,) = decode("day.gt3x")
    assert (is_right, incidents) == (True, [])
    assert warning.endswith("Accelerometer X, Accelerometer Y, Accelerometer Z are taken for acc_x, acc_y, acc_z.")


@pytest.mark.parametrize(
    ("names", "factor", "unit"),
    [("ax,ay,az", G, "m/s2"), ("X (m/s^2),Y (m/s^2),Z (m/s^2)", G, "m/s2"), ("AccelX,AccelY,AccelZ", 1000, "mg")],
)
def test_it_decodes_a_csv_with_other_names_and_units(decode, names, factor, unit):
    write_csv("day.csv", session(7) * factor, names)
    import_study(Path(), ["day.csv"])
    for source in ("day.csv", "data"):
        is_right, incidents, warnings = decode(source)
        assert is_right
        assert incidents == [("0.0000", "120.0000", "converted", f"acc_x, acc_y, acc_z from {unit} to g")]
        assert len(warnings) == 2
        Path("out").rename(f"out of {source}")


def test_a_file_that_scale_has_converted_is_not_converted_again(decode):
    write_csv("day.csv", session(7) * G, "ax (m/s2),ay (m/s2),az (m/s2)")
    is_right, incidents, (warning,) = decode("day.csv", "--scale", 0.102)
    assert (is_right, incidents, "are taken for" in warning) == (True, [], True)


def test_arrays_and_streams_are_converted_alike_and_say_so_once(axivity_model, caplog):
    recognizer, frame = actdec.load(axivity_model), pd.DataFrame(session(7) * G, columns=["ax", "ay", "az"])
    whole = recognizer.decode(frame)
    assert are_the_sets([(each.onset_s, each.label) for each in whole])
    assert len(caplog.messages) == 2
    stream = recognizer.stream()
    live = [each for start in range(0, len(frame), 77) for each in stream.push(frame[start : start + 77])]
    assert live + stream.finish() == list(whole)
    assert len(caplog.messages) == 4


def test_a_stream_of_data_frames_gets_its_gravity_from_other_columns(axivity_model):
    gravity = np.broadcast_to([0.1, -0.2, 0.95], session(7).shape)
    names = [f"{kind}.{axis}" for kind in ("gravity", "userAcceleration") for axis in "xyz"]
    frame, stream = (
        pd.DataFrame(np.hstack([gravity, session(7) - gravity]), columns=names),
        actdec.load(axivity_model).stream(),
    )
    live = [each for start in range(0, len(frame), 500) for each in stream.push(frame[start : start + 500])]
    assert are_the_sets([(each.onset_s, each.label) for each in live + stream.finish()])


def test_a_gyroscope_in_mdps_reaches_a_model_that_was_told_no_unit(run, decode):
    def with_gyroscope(seed):
        return np.hstack([session(seed), 3 * (session(seed + 10) - [0.1, -0.2, 0.95])])

    for seed in range(3):
        write_csv(f"p{seed}.csv", with_gyroscope(seed), "ax,ay,az,wx,wy,wz")
    import_study(Path(), [f"p{seed}.csv" for seed in range(3)])
    run("train", "data", "model", *FLAGS)
    names = ",".join(f"{kind}_{axis} [{unit}]" for kind, unit in (("A", "g"), ("G", "mdps")) for axis in "xyz")
    write_csv("day.csv", with_gyroscope(7) * np.repeat([1, 180_000 / np.pi], 3), names)
    is_right, incidents, _ = decode("day.csv", model="model")
    assert (is_right, [each[-1] for each in incidents]) == (True, ["wx, wy, wz from mdeg/s to rad/s"])


def test_a_mixed_corpus_is_trained_in_one_unit(run, axivity_model):
    write_device(Path("p0.cwa"), session(0))
    write_csv("p1.csv", session(1) * G, "ax,ay,az")
    write_device(Path("p2.gt3x"), session(2))
    import_study(Path(), ["p0.cwa", "p1.csv", "p2.gt3x"])
    assert run("train", "data", "model", *FLAGS).err.count("converted acc_x, acc_y, acc_z from m/s2 to g") == 1
    mixed, plain = (load_model(path).frontend for path in (Path("model"), axivity_model))
    assert mixed.units == plain.units
    np.testing.assert_allclose(mixed.spreads, plain.spreads, rtol=1e-3)


def test_a_data_directory_keeps_the_units_of_a_header_and_of_the_flag(run):
    write_csv("a.csv", np.hstack([session(0)] * 2), "ax [mg],ay [mg],az [mg],wx,wy,wz")
    Path("manifest.csv").write_text("recording,subject,signal\na,a,a.csv\n")
    run("import", "manifest.csv", "data", "--sensor-units", "°/s", "--names", "ax,ay,az,gx,gy,gz")
    assert read_data_dir("data")[0].recording.units == (("mg", False),) * 3 + (("deg/s", True),) * 3


@pytest.mark.parametrize(("units", "said"), [("furlongs", "Give one of g, mg"), ("g,mg", "not clear which")])
def test_unusable_units_are_refused(run, units, said):
    write_csv("a.csv", session(0), "ax,ay,az")
    assert said in run("info", "a.csv", "--sensor-units", units, status=1).err

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import actdec
from actdec import examples
from actdec.decoder.corpus.movements import COURSE_STEPS, read_movements
from actdec.decoder.corpus.results import read_results, write_results
from actdec.decoder.simulation.inertial import worn_sensors
from actdec.decoder.simulation.motion import Motion, acceleration_g, glide

DEPTHS = np.array([1, 0.95, 0.9, 0.85, 0.8])
KNEE = "knee=left_thigh+Left shank"


def write(name, samples, channels, rate_hz):
    rows = np.column_stack([np.arange(len(samples)) / rate_hz, samples])
    np.savetxt(name, rows, "%.5f", ",", header=",".join(["time", *channels]), comments="")


@pytest.fixture
def squats(run):
    """Five from 3 s on, each of 5 s with a hold of 2 s. The first bends the knee by 100 degrees."""
    course = glide([3, *[1, 2, 1, 1] * 5, 2], list(np.r_[0, 0, np.outer(DEPTHS, [1, 1, 0, 0]).ravel(), 0][:, None]))
    motion = Motion.of(course * np.radians([70, 0, 0, -100, 0, 0]), acceleration_g(course * [0, 0, -0.3]))
    thigh, shank = worn_sensors(motion, np.random.default_rng(0), 50, 12)
    channels = [
        f"left_{part}_{kind}_{axis}" for part in ("thigh", "shank") for kind in ("acc", "gyr") for axis in "xyz"
    ]
    angle_rad = np.interp(np.arange(len(thigh.samples)) / 50, np.arange(len(course)) / 32, course[:, 0] * 1.7)
    write("a.csv", np.column_stack([thigh.samples, shank.samples, angle_rad]), [*channels, "brace_rad"], 50)
    Path("a.labels.csv").write_text("start,end,label,repetitions\n2,29,squat,5\n")
    Path("manifest.csv").write_text("recording,subject,signal,labels\na,1,a.csv,a.labels.csv\n")


def column(rows, name, sensor):
    return [float(row[name]) for row in rows if row["sensor"] == sensor]


def test_a_labelled_set_with_a_joint_and_a_goniometer(run, table, squats):
    run("import", "manifest.csv", "data")
    run("measure", "data", "--out", "o", "--joint", KNEE, "--joint", "brace=brace_rad")
    rows, sets = table("o/movements.tsv"), table("o/movement_sets.tsv")
    for sensor, deepest_deg in {"left_thigh": 70, "left_shank": 30, "knee": 100, "brace": 97.4}.items():
        assert column(rows, "range_deg", sensor) == pytest.approx(deepest_deg * DEPTHS, abs=2.5)
        assert column(rows, "hold_s", sensor) == pytest.approx([2] * 5, abs=0.2)
    assert [row["sensor"] for row in sets if row["main"] == "yes"] == ["knee"]
    for name in ("tension_s", "range_fade_pct", "speed_fade_pct"):
        assert column(sets, name, "knee") == pytest.approx([20], abs=2)
    course_deg = read_movements("o").sets["a"][0].main[0].course_deg
    assert len(course_deg) == COURSE_STEPS and course_deg[0] == 0 and max(course_deg) == pytest.approx(100, abs=3)
    assert course_deg[3] == pytest.approx(50, abs=5)  # halfway out, whatever the rest before it
    in_python = actdec.measure("data", joints=KNEE).to_dict()["range_deg"][2::3]
    assert in_python == pytest.approx(column(rows, "range_deg", "knee"), abs=0.06)


def test_discovered_sets_are_measured_into_their_folder(run, table):
    write("watch.csv", examples.wrist(), "xyz", 32)
    run("discover", "watch.csv", "--out", "o", "--no-page")
    assert "30 repetitions: tilt only" in run("measure", "watch.csv", "--segments", "o").err
    rows, decoded = table("o/movements.tsv"), table("o/repetitions.tsv")
    which = ("recording", "label", "set", "repetition")
    assert [[row[name] for name in which] for row in rows] == [[row[name] for name in which] for row in decoded]
    assert column(rows, "onset", "sensor") == pytest.approx([float(row["onset"]) for row in decoded], abs=1)
    assert read_movements("o").is_current("watch", read_results("o")["watch"])


def test_measuring_in_the_same_run_gives_the_same_files_also_when_it_resumes(run, squats):
    def files(folder):
        return {path.name: path.read_bytes() for path in Path(folder).glob("m*.*")}

    run("discover", "a.csv", "--out", "apart", "--no-page")
    run("measure", "a.csv", "--segments", "apart", "--joint", KNEE)
    assert len(files("apart")) == 3 and b"\tknee\t" in files("apart")["movements.tsv"]
    run("discover", "a.csv", "--out", "together", "--measure", "--no-page")
    assert b"\tleft_thigh\t" in files("together")["movements.tsv"]
    run("discover", "a.csv", "--out", "together", "--joint", KNEE)
    run("discover", "a.csv", "--out", "at_once", "--joint", KNEE, "--no-page")
    assert files("together") == files("at_once") == files("apart")
    assert '"sensor": "knee"' in Path("together/report.html").read_text("utf-8").replace('":"', '": "')
    assert "standard input cannot be measured" in run("discover", "-", "--measure", status=1).err


def test_corrections_take_the_place_of_the_decoding(run, table, squats):
    decoded = [actdec.Segment(2.0, 15.5, "squat", 3, 0.9), actdec.Segment(27.0, 2.0, "stand", None, 0.9)]
    write_results("o", {"a": decoded})
    run("measure", "a.csv", "--segments", "o")
    assert len(column(table("o/movements.tsv"), "range_deg", "left_thigh")) == 3
    run("measure", "a.csv", "--segments", "o", "--corrections", "a.labels.csv")
    assert column(table("o/movements.tsv"), "range_deg", "left_thigh") == pytest.approx(70 * DEPTHS, abs=2)
    measured = read_movements("o")
    assert measured.is_current("a", [replace(decoded[0], duration_s=27.0, repetitions=5)])
    assert not measured.is_current("a", decoded)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("manifest.csv", "--out: is missing"),
        ("a.csv --out o", "has no labels with times"),
        ("a.csv --segments nowhere", "has no segments.tsv"),
        ("manifest.csv --out o --corrections a.labels.csv", "no decoding to correct"),
        ("manifest.csv --out o --joint knee", "Give a name and two sensors"),
        ("manifest.csv --out o --joint knee=left_thigh+left_thigh", "Give a name and two sensors"),
        ("manifest.csv --out o --joint knee=left_thigh+left_shin", "has no sensor 'left_shin'"),
        ("manifest.csv --out o --joint knee=left_thigh", "has no goniometer's channel 'left_thigh'"),
        ("manifest.csv --out o --joint left_thigh=left_thigh+left_shank", "Give the joint another name"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(run, squats, words, message):
    assert message in run("measure", *words.split(), status=1).err
    assert not Path("o").exists()


def test_a_signal_with_nothing_that_turns_is_refused():
    with pytest.raises(actdec.ActdecError, match="no three-axis accelerometer and no goniometer"):
        actdec.measure(np.ones((100, 2)), [(0, 1, "grip")], rate_hz=50, channels=["emg1", "emg2"])

from pathlib import Path

import numpy as np
import polars as pl
from scipy import stats


def test_a_decoded_repetition_comes_out_with_a_grade(run, data_dir, model_file, corpus, table):
    singles = [(entry.name, s) for entry in corpus for s in entry.segments if s.repetitions == 1]
    rows = "".join(f"{name},{s.onset_s},{s.end_s},{'slow' if s.duration_s > 1.65 else 'fast'}\n" for name, s in singles)
    Path("grades.csv").write_text("recording,start,end,grade\n" + rows)
    run(
        "features",
        data_dir,
        "--out",
        "t.csv",
        "--grades",
        "grades.csv",
        "--features",
        "movement,rms",
        "--filter",
        "median:3",
    )
    assert "all:length" in run("select", "t.csv", "--keep", 1).out
    assert "100.0%" in run("assess", "t.csv", "--selector", "fescom", "--folds", 2).out
    run("assess", "t.csv", "--selector", "mrmr", "--keep", 1, "--per-label", "--out", "assessor")
    run("decode", model_file, data_dir, "--out", "out")
    assert "not trained on 'cyclic1'" in run("grade", "assessor", data_dir, "--segments", "out", "--out", "g.tsv").err
    grades = table("g.tsv")
    assert len(grades) == len(table("out/repetitions.tsv"))
    assert {row["grade"] for row in grades if float(row["duration"]) > 1.8} == {"slow", ""}
    assert {row["grade"] for row in grades if float(row["duration"]) < 1.5} == {"fast", ""}


def test_an_input_is_never_overwritten(run, data_dir):
    signal = data_dir.parent / "subject1.csv"
    assert "would be lost" in run("features", data_dir, "--out", signal, status=1).err
    assert "left alone" in run("train", data_dir, signal, status=1).err


def test_ablation_tells_which_sensor_matters(run, data_dir):
    flags = ["--trials", "--emissions", "gmm", "--folds", 2, "--filter", "emg*=lowpass:0.5", "--features", "mean"]
    printed = run("ablate", data_dir, "--sensor", "imu=motion*", "--sensor", "emg=emg1", *flags).out
    scores = {cells[1].strip(): cells[2] for line in printed.splitlines() if len(cells := line.split("|")) > 3}
    assert float(scores["without imu"]) < 0.7 < 0.9 < float(scores["without emg"])


def test_sets_are_graded_whole_if_the_assessor_was_trained_on_sets(run, data_dir, model_file, table):
    run("features", data_dir.parent / "manifest.csv", "--out", "t.csv", "--features", "movement,rms")
    run("assess", "t.csv", "--out", "assessor")
    run("decode", model_file, data_dir, "--out", "out")
    grade = ["grade", "assessor", data_dir.parent / "subject1.csv", "--segments", "out", "--out"]
    assert "warning" not in run(*grade, "g.tsv").err
    assert all(row["grade"] == row["label"] for row in table("g.tsv"))
    assert len(table("g.tsv")) == sum(row["recording"] == "subject1" for row in table("out/segments.tsv"))
    assert "far from all training rows" in run(*grade, "g.tsv", "--scale", 100).err
    assert "motion1 missing or flat" in run(*grade, "g.tsv", "--scale", "0,1,1,1,1").err
    assert "would be lost" in run(*grade, "out/segments.tsv", status=1).err


def test_a_fold_with_one_grade_gets_a_message(run, data_dir):
    Path("grades.csv").write_text("subject,grade\n1,good\n2,good\n3,good\n4,bad\n")
    features = ["features", data_dir, "--grades", "grades.csv", "--out"]
    assert "would be lost" in run(*features, "grades.csv", status=1).err
    run(*features, "t.csv")
    assert "nothing to tell apart" in run("assess", "t.csv", status=1).err


def test_scaling_by_subject_removes_their_gains(run, table):
    """One subject's weak movements are larger than another's strong ones."""
    random = np.random.default_rng(0)
    rows = [
        (subject, grade, 3.0**subject * (size + random.normal(0, 0.05)), 0.1)
        for subject in range(6)
        for grade, size in [("weak", 1), ("strong", 2)] * 5
    ]
    frame = pl.DataFrame(rows, ["subject", "grade", "emg:rms", "flat:rms"], orient="row")
    frame.write_csv("all.csv")
    frame[:40].write_csv("known.csv")
    frame[40:].drop("grade").write_csv("new.csv")
    assert "100.0%" not in run("assess", "all.csv").out
    assert run("assess", "all.csv", "--normalize", "subject").out.count("100.0%") == 7
    run("assess", "known.csv", "--normalize", "subject", "--out", "assessor")
    run("grade", "assessor", "new.csv", "--from-table", "--out", "g.tsv")
    assert [row["grade"] for row in table("g.tsv")] == ["weak", "strong"] * 10
    frame.unique("subject").with_columns(grade=pl.col("subject") % 2).write_csv("people.csv")
    assert "only one row" in run("assess", "people.csv", "--normalize", "subject", status=1).err


def test_features_as_logarithms_scaled_by_subject(run, data_dir):
    words = ["features", data_dir, "--features", "rms,mean", "--out"]
    run(*words, "plain.csv")
    run(*words, "scaled.csv", "--amplitudes", "log", "--normalize", "subject")
    plain, scaled = (pl.read_csv(name).filter(subject=2) for name in ("plain.csv", "scaled.csv"))
    np.testing.assert_allclose(scaled["emg1:rms"], stats.zscore(np.log(plain["emg1:rms"].to_numpy())))
    np.testing.assert_allclose(scaled["emg1:mean"], stats.zscore(plain["emg1:mean"].to_numpy()))
    run(*words, "plain.csv", "--rows", "subject")
    run(*words, "logs.csv", "--rows", "subject", "--amplitudes", "log")
    plain, logs = (pl.read_csv(name)["cyclic1/emg1:rms"].to_numpy() for name in ("plain.csv", "logs.csv"))
    np.testing.assert_allclose(logs, np.log(plain))
    assert "Give one" in run(*words, "t.csv", "--normalize", "subject", "--rows", "subject", status=1).err


def test_a_grade_that_means_something_else_for_each_person_and_exercise(run):
    random = np.random.default_rng(0)
    rows = [
        (f"p{subject}", label, grade, usual + sign * (grade == "good") + random.normal(0, 0.05))
        for subject in range(6)
        for label, sign, usual in (("squat", 1, random.normal(0, 9)), ("raise", -1, random.normal(0, 9)))
        for grade in ["good", "poor"] * 3
    ]
    pl.DataFrame(rows, ["subject", "label", "grade", "knee:max"], orient="row").write_csv("t.csv")
    assert run("assess", "t.csv", "--normalize", "exercise", "--per-label").out.count("100.0%") == 7
    for flags in (["--normalize", "exercise"], ["--normalize", "subject", "--per-label"]):
        assert run("assess", "t.csv", *flags).out.count("100.0%") < 4
    run("assess", "t.csv", "--normalize", "exercise", "--per-label", "--out", "assessor")
    run("grade", "assessor", "t.csv", "--from-table", "--out", "g.csv")
    assert pl.read_csv("g.csv")["grade"].to_list() == [row[2] for row in rows]
    assert "tells the labels" in run("assess", "t.csv", "--normalize", "exercise", "--target", "label", status=1).err


def test_repetitions_are_graded_by_their_range(run, table):
    ranges_deg, random = [80, 40, 85, 45, 75, 35], np.random.default_rng(0)
    swing = np.pad(np.sin(np.linspace(0, np.pi, 150)) ** 2, 25)  # 4 s at 50 Hz
    angle_rad = np.radians(np.outer(ranges_deg, swing)).ravel()
    samples = random.normal(0, 0.003, (len(angle_rad), 6))
    samples[:, 1:4] += np.column_stack([np.sin(angle_rad), np.cos(angle_rad), 50 * np.gradient(angle_rad)])
    channels = [f"shank_{kind}_{axis}" for kind in ("acc", "gyr") for axis in "xyz"]
    pl.DataFrame(samples, channels, orient="row").write_csv("a.csv")
    labels = "".join(f"{4 * k},{4 * k + 4},{'full' if k % 2 == 0 else 'short'}\n" for k in range(6))
    Path("labels.csv").write_text(f"start,end,label\n{labels}")
    Path("manifest.csv").write_text("recording,subject,signal,labels,rate\na,1,a.csv,labels.csv,50\n")
    run("features", "manifest.csv", "--out", "t.csv", "--features", "motion")
    features = pl.read_csv("t.csv")
    assert features.columns[5:7] == ["shank:range", "shank:peak-speed"]
    np.testing.assert_allclose(features["shank:range"], ranges_deg, atol=3)
    run("assess", "t.csv", "--classifier", "tree", "--out", "assessor")
    run("grade", "assessor", "manifest.csv", "--out", "g.tsv")
    assert [row["grade"] for row in table("g.tsv")] == ["full", "short"] * 3

    Path("labels.csv").write_text("start,end,label,repetitions\n0,24,extension,6\n")
    run("features", "manifest.csv", "--out", "t.csv", "--features", "length,range")
    np.testing.assert_allclose(pl.read_csv("t.csv").row(0)[5:], [24, np.median(ranges_deg)], atol=3)

"""Each recipe from end to end, on a tiny made-up corpus in the layout of its real one."""

import csv
import itertools
import json
import re
from dataclasses import replace
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

import h5py
import numpy as np
import polars as pl
import pytest
from scipy import stats

from actdec.cli.main import main
from actdec.decoder.corpus.datadir import read_data_dir, write_data_dir
from actdec.decoder.finder.model import BUILT_IN
from actdec.decoder.model.file import load_model
from actdec.decoder.simulation import workouts
from actdec.decoder.simulation.exercises import perform
from actdec.decoder.simulation.sensor import readings_g

NAMES = sorted(script.parent.name for script in Path(__file__).parents[2].glob("recipes/*/run.sh"))
SUBJECTS = (2, 4, 11)
SMALL = ("--preset", "auto", "--states", "3", "--gaussians", "1", "--iterations", "2", "--examples", "10000")
QUICK = (*SMALL, "--emissions", "gmm", "--second-pass", "off")


def session(subject, channels, rows):
    """Rest and two movements by turns, each `rows` long: the samples, and (label, first row, end row)."""
    samples = np.random.default_rng(subject).normal(0, 0.01, (13 * rows, channels))
    spans = [(("lift", "turn")[k % 2], (2 * k + 1) * rows, (2 * k + 2) * rows) for k in range(6)]
    for label, first, end in spans:
        samples[first:end, label == "lift" :: 2] += np.linspace(0.2, 0.6, rows)[:, None]
    return samples, spans


def table(path, delimiter="\t"):
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def spans_of(entry):
    return [(s.label, *(round(t * entry.recording.rate_hz) for t in (s.onset_s, s.end_s))) for s in entry.segments]


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"finder", "shoulder"}))
@pytest.mark.parametrize("words", [[], ["--corpus", "absent"], ["--corpus", "."]])
def test_without_its_corpus_a_recipe_says_what_it_expects(run, recipes, home, name, words):
    assert (recipes / name / "local/corpus.txt").read_text() in run(recipes / name / "run.sh", *words, ok=False)
    assert not list(home.iterdir())


@pytest.mark.parametrize("name", NAMES)
def test_help_lists_every_stage(run, recipes, name):
    script = recipes / name / "run.sh"
    listed = re.findall(r"^  (\d+)  ", run(script, "--help"), re.MULTILINE)
    assert listed == [str(number) for number in range(len(re.findall(r'stage \d+ "', script.read_text())))]


def test_knee_gives_its_flags_to_the_best_system_alone(run, recipes, home):
    for subject in SUBJECTS:
        folder, (samples, spans) = home / f"corpus/part{subject:02}", session(subject, 19, 600)
        folder.mkdir(parents=True)
        samples[0] = -1
        with h5py.File(folder / "03.h5", "w") as file:
            file["data"] = samples[: spans[-1][2] - 20].astype(np.float16)
        (folder / "03.csv").write_text("".join(f"{label},{first},{end}\n" for label, first, end in spans))
    (folder / "09.csv").write_text("lift,0,100\n")
    flags = ["--test-subjects", "2,4", "--states", "8", "--gaussians=2", "--context", "2", "--second-pass", "off"]
    assert "09.h5 is missing" in run(recipes / "knee/run.sh", "--corpus", "corpus", "--stop-stage", "8", *flags)

    work = home / "work/knee"
    entry = read_data_dir(work / "data")[0]
    assert spans_of(entry) == [*spans[:-1], (*spans[-1][:2], spans[-1][2] - 20)]
    assert next(entry.recording.blocks()).samples.min() > -1
    assert {row["recording"] for row in table(work / "decode/segments.tsv")} == {"part02_03", "part04_03"}
    best, paper = (load_model(work / name / "model.actdec").settings for name in ("decode", "paper"))
    assert (best.states.of("lift"), best.gaussians.of("lift"), best.context) == (8, 2, 2)
    rungs = [load_model(work / name / "model.actdec").settings for name in ("derived", "span", "sat", "gmm")]
    climbed = [(bool(each.span), each.sat, each.mmi, each.emissions) for each in rungs]
    assert climbed == [
        (False, 0, "off", "gmm"),
        (True, 0, "off", "gmm"),
        (True, 1, "off", "gmm"),
        (True, 1, "on", "gmm"),
    ]
    assert (paper.states.of("lift"), paper.gaussians.of("lift"), paper.context) == (6, 7, 0)


def test_emg_gestures_compares_each_system_with_the_forest(run, recipes, home):
    for subject in SUBJECTS:
        (folder := home / f"corpus/{subject:02}").mkdir(parents=True)
        samples, spans = session(subject, 8, 1500)
        classes = np.zeros(len(samples))
        for label, first, end in spans:
            classes[first:end] = 2 + (label == "turn")
        header = "\t".join(["time", *(f"channel{n}" for n in range(1, 9)), "class"])
        rows = np.column_stack([np.arange(len(samples)) + 7, samples, classes])
        np.savetxt(folder / "1_raw_data_x.txt", rows, "%.6g", "\t", header=header, comments="")
    run(recipes / "emg_gestures/run.sh", "--corpus", "corpus", "--test-subjects", "2", *QUICK)

    work = home / "work/emg_gestures"
    assert spans_of(read_data_dir(work / "data")[0])[:2] == [("2", 1500, 2999), ("3", 4500, 5999)]
    results = (work / "RESULTS.md").read_text()
    assert results.index("| Paper preset") < results.index("| Best system")
    assert re.search(r"\| Forest baseline +\| +1\.000", results)
    for expected in ("Best system, less forest baseline", "--states 3 --gaussians 1", "Test subjects: 2."):
        assert expected in results
    assert home.parent.name not in results + (work / "report.html").read_text("utf-8")


def test_physio_counts_and_grades_from_three_marks(run, recipes, home):
    def recording(kinds, seed):
        waves = [[size * np.sin(np.linspace(0, np.pi, rows)) ** 2, np.zeros(30)] for rows, size in kinds]
        wave = np.concatenate([np.zeros(30), *(part for pair in waves for part in pair)])
        samples = np.outer(wave, np.arange(-4, 5)) + np.random.default_rng(seed).normal(0, 0.03, (len(wave), 9))
        return np.column_stack([np.arange(len(wave)) + 1, samples])

    kinds, header = [(120, 1.0), (60, 1.0), (120, 0.5)], "time index;" + ";".join("abcdefghi")
    for unit in range(1, 6):
        (folder := home / f"corpus/s4/e1/u{unit}").mkdir(parents=True)
        for file, count in (("template_session.txt", 3), ("test.txt", 10)):
            np.savetxt(
                folder / file,
                recording([k for k in kinds for _ in range(count)], unit),
                "%.5g",
                ";",
                header=header,
                comments="",
            )
    (folder.parent / "template_times.txt").write_text("execution type;start;end\n1;181;300\n2;571;630\n3;901;1020\n")
    output = run(recipes / "physio/run.sh", "--corpus", "corpus", "--examples", "20000")
    assert "1 of 1 test recordings" in output
    assert "10/10/10" in output


def test_hapt_joins_the_sensors_and_counts_samples_from_one(run, recipes, home):
    raw = home / "corpus/RawData"
    raw.mkdir(parents=True)
    (raw.parent / "activity_labels.txt").write_text("1 lift   \n2 turn   \n")
    samples, spans = session(7, 6, 50)
    np.savetxt(raw / "acc_exp13_user07.txt", samples[:, :3])
    np.savetxt(raw / "gyro_exp13_user07.txt", samples[:, 3:])
    lines = "".join(f"13 7 {1 + (label == 'turn')} {first + 1} {end}\n" for label, first, end in spans)
    (raw / "labels.txt").write_text(lines)
    run(recipes / "hapt/run.sh", "--corpus", "corpus", "--stop-stage", "1")

    (entry,) = read_data_dir(home / "work/hapt/data")
    assert (entry.name, entry.subject, spans_of(entry)) == ("exp13_user07", "7", spans)
    np.testing.assert_allclose(np.vstack([block.samples for block in entry.recording.blocks()]), samples, atol=1e-6)

    (raw / "labels.txt").write_text(lines + "13 7 99 1 2\n")
    assert "labels.txt, line 7" in run(recipes / "hapt/run.sh", "--stop-stage", "1", ok=False)


def test_hapt_gives_the_accelerometer_alone_beside_the_published_figures(run, recipes, home):
    (raw := home / "corpus/RawData").mkdir(parents=True)
    (raw.parent / "activity_labels.txt").write_text("1 lift\n2 turn\n")
    lines = []
    for subject in SUBJECTS:
        samples, spans = session(subject, 6, 150)
        for sensor, own in zip(("acc", "gyro"), np.hsplit(samples, 2), strict=True):
            np.savetxt(raw / f"{sensor}_exp01_user{subject:02}.txt", own)
        lines += [f"1 {subject} {1 + (label == 'turn')} {first + 1} {end}\n" for label, first, end in spans]
    (raw / "labels.txt").write_text("".join(lines))
    run(recipes / "hapt/run.sh", "--corpus", "corpus", "--test-subjects", "2", *QUICK)

    work = home / "work/hapt"
    assert load_model(work / "accelerometer/model.actdec").frontend.channels == ("acc_x", "acc_y", "acc_z")
    results = re.sub(" +", " ", (work / "RESULTS.md").read_text())
    assert re.search(r"\| actdec, on one split \| 9\d\.\d\d \| 100\.00 \|\n\| TriDet \| 86\.45 \|", results)


def write_thigh(corpus, name, conditions):
    """In each condition, 40 s of each of three behaviours, twice. A minute with no signal follows."""
    random, signals, labels = np.random.default_rng(len(name) + int(name[1:3])), [], []
    step = np.sin(np.arange(500) * 2 * np.pi / 12.5)
    movements = {
        "sitting": [0, 1, 0],
        "walking_slow": np.eye(3)[0] + np.outer(step, [0.4, 0.5, 0.2]),
        "standing": [1, 0, 0],
    }
    for number, condition in enumerate(conditions):
        start = np.datetime64("2022-07-05T08:00", "ms") + np.timedelta64(300 * number, "s")
        samples = np.vstack([own + random.normal(0, 0.01, (500, 3)) for own in [*movements.values()] * 2])
        signal = pl.DataFrame(samples, ["acc_x", "acc_y", "acc_z"])
        signals.append(signal.with_columns(datetime=start + np.arange(3000) * np.timedelta64(80, "ms")))
        words = ["start", "heel_1", *np.repeat([*movements] * 2, 40).tolist()[2:]]
        seconds = pl.DataFrame({"ground_truth": words, "datetime": start + np.arange(240) * np.timedelta64(1, "s")})
        labels += [seconds.with_columns(condition=pl.lit(condition))] * 2  # some real rows are doubled
    for folder, tables, zone in (("thigh", signals, "Europe/Berlin"), ("ground_truth", labels, "UTC")):
        (corpus / folder).mkdir(parents=True, exist_ok=True)
        times = pl.col("datetime").dt.replace_time_zone("UTC").dt.convert_time_zone(zone)
        pl.concat(tables).with_columns(times).write_parquet(corpus / folder / f"{name}.parquet")


def test_thigh_life_trains_in_the_laboratory_and_scores_only_free_living(run, recipes, home):
    for subject in SUBJECTS:
        write_thigh(home / "corpus", f"P{subject:02}", ["laboratory", "free-living"])
    write_thigh(home / "corpus", "P02_2", ["free-living"])
    run(recipes / "thigh_life/run.sh", "--corpus", "corpus", "--test-subjects", "2", *QUICK)

    work = home / "work/thigh_life"
    entry = read_data_dir(work / "life_data")[0]
    assert (entry.subject, entry.unlabelled) == ("2", True)
    assert spans_of(entry)[:3] == [("sedentary", 25, 500), ("walk", 500, 1000), ("stand", 1000, 1500)]
    assert [each.name for each in read_data_dir(work / "laboratory_data")] == [f"P{n:02}_laboratory" for n in SUBJECTS]
    decoded = {row["recording"] for row in table(work / "laboratory_in_life/segments.tsv")}
    assert decoded == {"P02_free-living", "P02_2_free-living"}
    section = (work / "RESULTS.md").read_text().partition("### Free living")[2].partition("\n#")[0]
    by_moment = {title: float(figure) for title, figure in re.findall(r"^\| (\w.*?) +\| +([\d.]+) \|", section, re.M)}
    assert len(by_moment) == 4 + bool(find_spec("actimotus"))
    assert min(by_moment.values()) > 0.8

    (home / "corpus/thigh/P04.parquet").write_text("not Parquet")
    assert "P04.parquet: is no Parquet file" in run(recipes / "thigh_life/run.sh", "--stop-stage", "0", ok=False)


def write_watch_life(folder):
    """Two activities of 90 s each, with a jump of the clock between them."""
    values = np.random.default_rng(0).normal(3, 1, (3600, 3))
    rows = (
        f"1600,{'AB'[n // 1800]},{(n + n // 1800 * 9000) * 50_000_000},{x},{y},{z};"
        for n, (x, y, z) in enumerate(values)
    )
    text = "\n".join(rows)
    for sensor in ("accel", "gyro"):
        (folder / sensor).mkdir(parents=True)
        (folder / sensor / f"data_1600_{sensor}_watch.txt").write_text(text)


def write_bouts(corpus):
    rng = np.random.default_rng(0)
    for subject in SUBJECTS:
        for number, (label, before, after) in enumerate([("Squat", 6, 4), ("Lunge", 5, 7)] * 2):
            waves = [np.sin(np.arange(100 * count) * np.pi / 50) for count in (before, after)]
            movement = np.concatenate([np.zeros(200), waves[0], np.zeros(500), waves[1], np.zeros(200)])
            samples = rng.normal(0, 0.1, (len(movement), 6)) + 5 * np.outer(movement, np.eye(6)[number % 2])
            (folder := corpus / f"train/{label}/P{subject}/Session 1").mkdir(parents=True, exist_ok=True)
            stamps_ms = 1_600_000_000_000 + np.arange(len(samples)) // 8 * 80
            path = folder / f"{number}_P{subject}_{label}_{before + after}.csv"
            np.savetxt(path, np.c_[stamps_ms, samples], ["%d", *["%.2f"] * 6], ",")


def write_gym_session(home, subject, session, sets, rng):
    """Each set is (exercise, count, how far it moves each axis)."""
    (folder := home / f"corpus/Subject{subject}").mkdir(parents=True, exist_ok=True)
    now = 0
    for number, (label, count, direction) in enumerate(sets):
        stem, wave = f"Subject{subject}_{session}_segment{number:02}", 6 * np.sin(np.arange(80 * count) * np.pi / 40)
        for kind, movement in (("rest", np.zeros(640)), (f"{number % 2:02}", wave)):
            samples = rng.normal([7, 0, 0], 0.3, (len(movement), 3)) + np.outer(movement, direction)
            samples[:, 2] += 0.5 * np.roll(movement, 20)
            stamps_ms, now = 12.5 * (now + np.arange(len(samples))), now + len(samples)
            np.savetxt(folder / f"{stem}_{kind}.csv", np.c_[0 * stamps_ms, stamps_ms, samples], "%.2f", ",")
        (folder / f"{stem}_{kind}.info").write_text(f"170,60\n{kind},{label},{count}\n")


def write_shifts(home, rng):
    for nurse in ("5C", "6B"):
        (folder := home / f"shifts/{nurse}/{nurse}_1").mkdir(parents=True)
        rows = np.vstack([[1.6e9] * 3, [32] * 3, rng.normal([-45, 0, 0], 2, (32 * 72, 3))])
        np.savetxt(folder / "ACC.csv", rows, "%d", ",")


def test_finder_learns_from_simulation_and_is_measured_on_each_corpus(run, recipes, home):
    random, exercises = np.random.default_rng(0), {"CURL": workouts.CURL, "RAISE": workouts.RAISE}

    def performed(name, count):
        return readings_g(perform(exercises[name], random, count, may_pause=False), np.random.default_rng(0))

    def rest(after, seconds):
        return after[-1] + random.normal(0, 0.01, (32 * seconds, 3))

    for subject in SUBJECTS:
        (folder := home / f"corpus/Subject{subject}").mkdir(parents=True)
        first_row = 0
        for number, name in enumerate([*exercises] * 3):
            signal = performed(name, 10)
            (folder / f"S{subject}_segment{number:02}_01.info").write_text(f"1,{name},10\n")
            for kind, part in (("rest", rest(signal[:1], 12)), ("01", signal)):
                stamps_ms = (first_row + np.arange(len(part))) * 1000 / 32
                rows = np.column_stack([0 * stamps_ms, stamps_ms, 9.81 * part])
                np.savetxt(folder / f"S{subject}_segment{number:02}_{kind}.csv", rows, "%.3f", ",")
                first_row += len(part)
    sets = [performed("RAISE", 10) for _ in range(3)]
    signal = np.concatenate([sets[0], rest(sets[0], 20), sets[1], rest(sets[1], 20), sets[2]])
    for unit in range(1, 6):
        (folder := home / f"physio/s1/e1/u{unit}").mkdir(parents=True)
        np.savetxt(folder / "test.txt", np.column_stack([range(len(signal)), signal]), "%.4f", ";", header="titles")
    for trial, part in enumerate(np.array_split(performed("CURL", 6).repeat(5, axis=0), 6)):
        (folder := home / f"pad/Subject_1/3/Trial_{trial}").mkdir(parents=True)
        np.save(folder / "imu.npy", np.tile(part.T, (16, 1)))
    write_shifts(home, random)
    write_watch_life(home / "watch")
    script = recipes / "finder/run.sh"
    assert (recipes / "finder/local/corpus.txt").read_text() in run(script, "--knee-pad", "physio", ok=False)
    others = ["--life", "shifts", "--watch-life", "watch", "--physio", "physio", "--knee-pad", "pad"]
    run(script, "--corpus", "corpus", *others, "--test-subjects", "2", "--jobs", "1", *QUICK, "--examples", "1000")

    results = re.sub(" +", " ", (home / "work/finder/RESULTS.md").read_text())
    for corpus, count in (("gym, as a wristband", 18), ("physio, 5 sensors", 3), ("knee-pad, spliced, 4 sensors", 1)):
        for system in ("actdec discover", "Autocorrelation"):
            assert f"| {corpus} | {system} | {count} | " in results
    assert float(re.search(r"wristband \| actdec discover \| 18 \| ([\d.]+)%", results)[1]) > 70
    assert float(re.search(r"shoulder, spliced \| actdec discover \| 140 \| ([\d.]+)%", results)[1]) > 25
    assert float(re.search(r"\| The named groups \| ([\d.]+)", results)[1]) > 0.5
    for title in ("Nurses' shifts", "watch-life", "gym, each session turned (simulated)"):
        assert f"| {title} |" in results


def test_finder_takes_a_finished_one_in_place_of_training(run, recipes, home):
    script = recipes / "finder/run.sh"
    assert "--finder: " in run(script, "--finder", "absent", ok=False)
    assert "takes no --finder" in run(recipes / "hapt/run.sh", "--finder", BUILT_IN, ok=False)
    run(script, "--finder", BUILT_IN, "--stop-stage", "0")
    assert (home / "work/finder/built_in.finder").read_bytes() == BUILT_IN.read_bytes()


def test_one_visit_leaves_each_exercise_out_once_and_learns_it_from_the_first_session(run, recipes, home):
    rng, directions = np.random.default_rng(0), {"SQUAT": (1, 0, 0), "CURL": (0, 1, 0), "ROW": (0.7, -0.7, 0)}
    for subject, session in ((2, 2019), (4, 2019), (11, 2019), (2, 2020)):
        write_gym_session(home, subject, session, [(name, 9, each) for name, each in directions.items()] * 2, rng)
    write_shifts(home, rng)
    words = ["--corpus", "corpus", "--life", "shifts", "--jobs", "1", "--stop-stage", "4"]
    run(recipes / "one_visit/run.sh", *words, "--examples", "30000")

    work = home / "work/one_visit"
    taught = [load_model(work / f"gym{draw}.actdec").labels for draw in (1, 2, 3)]
    assert sorted(taught) == [("CURL", "ROW"), ("CURL", "SQUAT"), ("ROW", "SQUAT")]
    trained_on = [{entry.subject for entry in read_data_dir(work / f"gym{draw}_data")} for draw in (1, 2, 3)]
    assert sorted(map(sorted, trained_on)) == [["11", "2"], ["11", "4"], ["2", "4"]]
    assert len(table(work / "decode/recordings.tsv")) == 4
    sections = re.sub(" +", " ", "".join(path.read_text() for path in work.glob("gym_*.md")))
    assert re.search(r"\| Untaught sets( \| \d){3} \| 8 \|", sections)
    for row in ("All shown", "The visit alone | 1"):
        assert float(re.search(rf"\| {re.escape(row)} \| ([\d.]+) ", sections)[1]) > 0.8


def test_with_mixtures_alone_one_visit_leaves_out_only_the_new_exercises(run, recipes, home):
    rng, directions = np.random.default_rng(0), {"SQUAT": (1, 0, 0), "CURL": (0, 1, 0), "ROW": (0.7, -0.7, 0)}
    for subject, session in ((2, 2019), (4, 2019), (11, 2019), (2, 2020)):
        write_gym_session(home, subject, session, [(name, 9, each) for name, each in directions.items()] * 2, rng)
    run(
        recipes / "one_visit/run.sh",
        "--corpus",
        "corpus",
        "--preset",
        "gmm",
        "--examples",
        "20000",
        "--stop-stage",
        "4",
    )
    sections = re.sub(" +", " ", "".join(path.read_text() for path in home.glob("work/one_visit/gym_*.md")))
    assert "mixtures alone cannot learn a new exercise" in sections
    assert float(re.search(r"\| The visit alone \| 1 \| ([\d.]+) ", sections)[1]) > 0.8


def test_the_scoreboard_accounts_for_every_set_and_compares_with_another_run(run, recipes, home):
    rng, directions = np.random.default_rng(0), {"SQUAT": (1, 0, 0), "CURL": (0, 1, 0), "ROW": (0.7, -0.7, 0)}
    for subject, session in itertools.product(SUBJECTS, (2019, 2020)):
        write_gym_session(home, subject, session, [(name, 9, each) for name, each in directions.items()], rng)
    run(recipes / "gym/run.sh", "--corpus", "corpus", "--stop-stage", "1")
    (home / "before.md").write_text("| Measure | Figure |\n| :-- | --: |\n| gym: event F1 | -1.000 |\n")
    output = run(recipes / "scoreboard/run.sh", "--corpus", "work", "--against", "before.md", "--examples", "15000")

    figures = json.loads((home / "work/scoreboard/gym.json").read_text())
    assert sum(count for title, count in figures.items() if title.startswith("gym: true sets")) == 6
    assert figures["gym: event F1"] > 0.6
    change = re.search(r"\| gym: event F1 +\| -1\.000 \| +[\d.]+ \| +\+([\d.]+) \|", output)[1]
    assert float(change) == pytest.approx(1 + figures["gym: event F1"], abs=1e-3)
    assert "| visit of four: event F1 " in (home / "work/scoreboard/RESULTS.md").read_text()


def test_ablation_tests_each_subject_once_and_takes_each_mechanism_out(run, recipes, home, data_dir):
    entries = read_data_dir(data_dir)
    write_data_dir(entries, home / "corpus/toy/data")
    write_data_dir([replace(entries[0], segments=())], home / "corpus/toy/life_data")
    run(recipes / "ablation/run.sh", "--corpus", "corpus", "--jobs", "1", "--folds", "3", *QUICK)

    work = home / "work/ablation"
    for system in ("decode", "plain", "gmm", "paper", "forest"):
        tested = [fold["subjects"] for fold in table(work / f"toy_{system}/folds.tsv")]
        assert sorted(",".join(tested).split(",")) == sorted(entry.subject for entry in entries)
    figures = json.loads((work / "toy.json").read_text())
    assert min(figures[title]["event_f1"] for title in ("With no flag", "Plain network")) > 0.6
    assert figures["With no flag"]["false_sets_per_hour"] > 0  # its "ordinary life" is full of exercise
    assert all(f"| {title} " in (work / "RESULTS.md").read_text() for title in figures)

    for system in ("decode", "plain", "gmm", "paper", "forest"):  # as if the corpus's own recipe had made them
        (work / f"toy_{system}").rename(home / "corpus/toy" / system)
    (home / "corpus/toy/RESULTS.md").touch()
    with_no_seed = ["-c", 'bash "$0" "$@"', recipes / "ablation/run.sh", "--work", "again"]
    output = run(*with_no_seed, "--corpus", "corpus", "--jobs", "1")
    assert re.findall(r"(\S+): running", output) == ["toy.json"]
    assert json.loads((home / "again/toy.json").read_text()) == figures

    folds = home / "corpus/toy/paper/folds.tsv"
    folds.write_text("".join(folds.read_text().splitlines(keepends=True)[:-1]))
    assert "paper: has other folds" in run(*with_no_seed, ok=False)


def test_gym_tests_on_nurses_whom_no_model_has_seen(run, recipes, home):
    rng = np.random.default_rng(0)
    sets = [(("SQUAT", "CURL")[n % 2], count, np.eye(3)[n % 2]) for n, count in enumerate([10, 10, 7, 10, 4, 10, 1])]
    for subject in SUBJECTS:
        write_gym_session(home, subject, 2019, sets, rng)
    write_shifts(home, rng)
    write_watch_life(home / "watch")
    words = [recipes / "gym/run.sh", "--corpus", "corpus", "--test-subjects", "2", "--jobs", "1", *SMALL]
    assert "--life: " in run(*words, "--life", "watch", ok=False)
    write_bouts(home / "bouts")
    others = ["--life", "shifts", "--watch-life", "watch", "--bouts", "bouts"]
    run(*words, *others, "--examples", "40000", "--confidence", "none")

    work = home / "work/gym"
    entry = read_data_dir(work / "data")[0]
    assert [segment.repetitions for segment in entry.segments] == [10, 10, 7, 10, 4, 10]
    assert spans_of(entry)[:2] == [("SQUAT", 256, 576), ("CURL", 832, 1152)]
    assert read_data_dir(work / "life_data")[0].recording.read_samples()[:, 0].mean() > 0.6
    assert [table(work / name / "folds.tsv")[0]["subjects"] for name in ("decode", "with_life")] == ["2", "nurse_5C,2"]
    assert (work / "decode/rejected.tsv").is_file()
    results = re.sub(" +", " ", (work / "RESULTS.md").read_text())
    for expected in (
        "| Always 10, all sets | 6 | 66.7% | 66.7% | 1.50 |",
        "| Trained on gym alone, tested on shifts | 0.04 | 0 |",
        "| Trained with other nurses' shifts, tested on shifts | 0.02 | 0 |",
        "| Mixtures alone, tested on shifts | 0.04 |",
        "| Mixtures alone, less span, garbage model and threshold |",
        "| Trained with shifts, tested on watch-life | 0.05 |",
        "| Cut to 5 repetitions | 5 | 100.0% | 100.0% | 100.0% |",
        "| A dropout of 3 s | 5 | 100.0% | 100.0% | 100.0% |",
        "| Logs alone | 1.000 |",
        "| A session alone | 1.000 | 1.000 | 1.000 | 0.000 |",
        "| 3 sets in a shift |",
        "| Squat | 6 |",
        "| All as recorded | 1.000 |",
    ):
        assert expected in results


def test_bouts_counts_each_file_through_its_pause(run, recipes, home):
    write_bouts(home / "corpus")
    run(recipes / "bouts/run.sh", "--corpus", "corpus", "--test-subjects", "2", *QUICK)
    assert "| All | 4 | 100.0% | 100.0% | 0.00 |" in re.sub(" +", " ", (home / "work/bouts/RESULTS.md").read_text())


def test_a_recipe_refuses_a_corpus_that_it_would_not_use(run, recipes):
    assert "takes no --life" in run(recipes / "hapt/run.sh", "--life", ".", ok=False)


def test_shoulder_splices_every_set_and_never_one_exercise_twice_in_a_row(run, recipes, home):
    write_watch_life(home / "watch")
    output = run(recipes / "shoulder/run.sh", "--test-subjects", "2", "--life", "watch", *QUICK)
    assert re.search(r"tested on watch-life \| +0\.05 \|", output)
    assert re.search(r"subject02_spliced .*\n  reference [A-G].*\n  decoded ", output)
    assert "Event F1" in output
    entries = read_data_dir(home / "work/shoulder/data")
    assert [len(entry.segments) for entry in entries] == [14] * 10
    assert all(a.label != b.label for entry in entries for a, b in pairwise(entry.segments))


def test_shoulder_opens_no_unknown_pickle(run, recipes, home):
    np.save(home / "watch_dataset.npy", np.array({"X": []}))
    assert "SHA-256" in run(recipes / "shoulder/run.sh", "--corpus", ".", ok=False)


def test_knee_trials_runs_each_system_once_and_tests_the_differences(run, recipes, home):
    index, rng = ["Subject,Datafile,Label"], np.random.default_rng(0)
    for subject in SUBJECTS:
        (home / f"corpus/Subject{subject:02}").mkdir(parents=True)
        for trial in range(7):
            file = f"Subject{subject:02}/Subject{subject:02}_Aufnahme{trial:03}.csv"
            np.savetxt(home / "corpus" / file, rng.integers(30000, 35000, (200, 19)), "%d", ",")
            index.append(f"Subject{subject:02},{file},{('lift', 'turn')[trial % 2]}")
    (home / "corpus/train.csv").write_text("\n".join(index))
    # The recipe itself, but with a shorter sweep and quicker training.
    assert main(["recipe", "knee_trials", str(home / "knee_trials")]) == 0
    script = home / "knee_trials/run.sh"
    quick = re.sub(r"in 4 8 [\d ]+;", "in 13;", script.read_text()).replace("context in 0 1 2", "context in 0 1")
    quick = quick.replace("count in 12 24 45", "count in 6")
    script.write_text(quick.replace("--folds 10", "--folds 3 --gaussians 1 --iterations 1"))
    (home / "knee_trials/conf/lexicon.txt").write_text("lift start up\nturn start round\nabsent start\n")
    output = run(script, "--corpus", "corpus", "--stage", "0", *QUICK)

    work = home / "work/knee_trials"
    assert re.findall(r"\b(lda\w+): running", output) == [f"lda{n}_context{k}" for k in (0, 1) for n in (0, 13)]
    assert [fold["subjects"] for fold in table(work / "decode/folds.tsv")] == ["2", "4", "11"]
    plain, stacked = (
        np.array([float(fold["accuracy"]) for fold in table(work / f"lda0_context{k}/folds.tsv")]) for k in (0, 1)
    )
    spread = stats.sem(stacked - plain)
    p = f"{2 * stats.t.sf(abs((stacked - plain).mean()) / spread, 2):.2g}" if spread > 1e-9 else "-"
    results = (work / "RESULTS.md").read_text()
    assert re.search(rf"\| none \| +1 \| +{stacked.mean():.1%} ± [\d.]+ \| +{p} \| +80% \|", results)
    assert "3 random folds" in results
    assert re.findall(r"LDA helps, at (\d+) trials", results) == ["6", "10"]
    assert re.findall(r"Sharing helps, at (\w+) trials", results) == ["4", "12", "all"]


def test_custom_ends_with_a_model_and_notices_a_file_outside_its_folder(run, recipes, home):
    (home / "corpus").mkdir()
    manifest = ["recording,subject,signal,labels,rate"]
    for subject in SUBJECTS:
        samples, spans = session(subject, 4, 100)
        np.save(home / f"day {subject}.npy", samples)
        labels = "".join(f"{first / 100},{end / 100},{label}\n" for label, first, end in spans)
        (home / f"corpus/{subject}.csv").write_text(f"start,end,label\n{labels}")
        manifest.append(f"day{subject},{subject},../day {subject}.npy,{subject}.csv,100")
    (home / "corpus/manifest.csv").write_text("\n".join(manifest))
    words = [recipes / "custom/run.sh", "--corpus", "corpus", "--work", "corpus/out", *QUICK]
    run(*words)

    work = home / "corpus/out"
    assert load_model(work / "model.actdec").labels == ("lift", "turn")
    assert re.search(r"\| Best system \| +1\.000 \|", (work / "RESULTS.md").read_text())
    assert "data: up to date" in run(*words, "--stop-stage", "0")
    np.save(home / "day 11.npy", samples + 1)
    assert "data: running" in run(*words, "--stop-stage", "0")
    assert not (work / "RESULTS.md").exists()

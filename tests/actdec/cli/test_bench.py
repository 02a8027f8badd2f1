"""The benchmarks of whole commands, on so little signal that only their tables' shape means anything."""

from pathlib import Path

import pytest

import actdec
from actdec import examples
from actdec.bench import measuring, spliced, week
from actdec.bench.measuring import Measured, measure_python
from actdec.decoder.corpus.records import Entry
from actdec.toolkit.corpus import array_recording

CHECKOUT = Path(actdec.__file__).parents[1]


def test_a_day_is_timed_beside_a_release(run, data_dir, model_file, monkeypatch):
    releases, real = [], spliced.measure_command

    def once_for_real(*words, release, on_one_core):
        releases.append(release)
        if releases.count(release) == 1:
            real(*words, release=release, on_one_core=on_one_core)
        return Measured((8.0 if on_one_core else 5.0) * (4 if release else 1), 1.6, 600.0)

    monkeypatch.setattr(spliced, "measure_command", once_for_real)
    monkeypatch.setattr(spliced, "usable_cores", lambda: 2)
    words = ["--only", "day", "--data", data_dir, "--model", model_file, "--release", CHECKOUT, "--hours", 0.1]
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in run("bench", *words).out.splitlines()]
    assert ["0.1 h", "5.00", "300", "20.00", "0.25"] in rows
    assert ["8 recordings of 0.0125 h", "8.00", "5.00", "1.60", "0.20", "4.0"] in rows
    (long,) = (row for row in rows if row[:4] == ["0.1 h", "8.00", "5.00", "1.60"])
    serial, implied = map(float, long[4:])
    assert 0 < serial < 1
    assert implied == pytest.approx(1 / (serial + (1 - serial) / 16), abs=0.2)


def test_measuring_a_week_is_timed_in_the_same_run_and_after_it(run, tmp_path, monkeypatch):
    def in_this_process(*words, on_one_core):
        if "--measure" in words:  # it runs in another thread
            return Measured(99.0, 11.0, 0.0)
        run(*words)
        return Measured(99.0, 3.0 if words[0] == "measure" else 10.0, 0.0)

    monkeypatch.setattr(week, "measure_command", in_this_process)
    recording = array_recording(examples.wrist(), 32, ["x", "y", "z"], "wrist")
    entries = [Entry(recording, "a", (actdec.Segment(0, 9, "lift"),)), Entry(recording, "a", ())]
    ((heading, *rows),) = week.bench_measuring(tmp_path, [], entries, 0.02)
    assert [row[1:] for row in rows] == [["10.0", "1.00"], ["11.0", "1.10"], ["13.0", "1.30"]]
    assert " 0 repetitions" not in heading[0]


def test_the_memory_of_workers_counts():
    child = "import time; held = b'x' * 200_000_000; time.sleep(1)"
    assert (
        measure_python("-c", f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])").peak_mb > 200
    )


def test_the_memory_of_a_command_that_is_briefer_than_the_time_between_looks_counts(monkeypatch):
    monkeypatch.setattr(measuring, "_LOOK_EVERY_S", 60.0)
    assert measure_python("-c", "import time; held = b'x' * 50_000_000; time.sleep(1)").peak_mb > 50


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("--only folds", "Give them --data"),
        ("--only measure", "Give them --data"),
        ("--only day --data d", "decode with --model"),
        ("--only folds --data d --model a", "decode with --model"),
        ("--only day --data d --model a --model b --release-model c", "once for each --model"),
        ("--only day --data d --model a --release nowhere", "holds no package actdec"),
    ],
)
def test_what_a_part_needs_is_said_at_once(run, words, remedy):
    assert remedy in run("bench", *words.split(), status=1).err

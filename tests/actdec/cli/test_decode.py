"""Decoding of real days, live streams and cohorts."""

import errno
import json
import os
import signal
import subprocess
import sys
import threading
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import psutil
import pytest
import soundfile

from actdec.decoder.corpus.journal import Journal
from actdec.decoder.search import chunks
from actdec.decoder.tasks import dealing
from actdec.decoder.tasks.passes import Passes
from actdec.frontend.features import frames

BERLIN = ZoneInfo("Europe/Berlin")
DAYS = ["a.csv", "b.csv", "c.csv"]


@pytest.fixture
def days(run, corpus, csv_text):
    for name, entry in zip(DAYS, corpus, strict=False):
        Path(name).write_text(csv_text(entry))


@pytest.fixture
def decoded_names(monkeypatch):
    """The recordings that were really decoded, in this process."""
    names, decode = [], Passes.decode
    monkeypatch.setattr(
        Passes, "decode", lambda own, moments: names.append(own._reading.recording.name) or decode(own, moments)
    )
    return names


@pytest.fixture
def as_if_long(monkeypatch):
    """Minutes of signal are worth workers, and make several chunks."""
    monkeypatch.setattr(dealing, "_LONG_BYTES", 0)
    monkeypatch.setattr(chunks, "_VALUES_AT_ONCE", 0)
    monkeypatch.setattr(frames, "_CHUNK_VALUES", 25_000)


def decoding_workers():
    """Not those that are kept for training."""
    return [
        child
        for child in psutil.Process().children()
        if "PJRT_NPROC" not in child.environ() and "serve()" in child.cmdline()[-1]
    ]


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


@pytest.mark.parametrize("start", ["2024-03-31T00:59:00Z", "2024-10-27T00:59:00Z", "2024-06-30T21:59:00Z"])
@pytest.mark.parametrize("spelling", ["unix", "offset", "local", "local, zone unknown"])
def test_clock_times_across_midnight_and_daylight_saving(run, model_file, unseen, csv_text, table, start, spelling):
    def local(time_s):
        return (datetime.fromisoformat(start) + timedelta(seconds=time_s)).astimezone(BERLIN)

    stamp = {
        "unix": lambda t: f"{local(t).timestamp():.2f}",
        "offset": lambda t: local(t).isoformat(timespec="milliseconds"),
    }.get(spelling, lambda t: local(t).isoformat(timespec="milliseconds")[:23])
    Path("day.csv").write_text(csv_text(unseen, stamp))
    zone = [] if "unknown" in spelling else ["--timezone", "Europe/Berlin"]
    run("decode", model_file, "day.csv", "--out", "out", *zone)
    row, last = table("out/segments.tsv")[-1], unseen.segments[-1]
    clock, expected = datetime.fromisoformat(row["clock"]), local(last.onset_s)
    assert abs(clock.replace(tzinfo=None) - expected.replace(tzinfo=None)) < timedelta(seconds=0.5)
    if zone:
        assert clock.utcoffset() == expected.utcoffset()
        assert float(row["onset"]) == pytest.approx(last.onset_s, abs=0.5)
        assert table("out/incidents.tsv") == []


def test_a_start_time_gives_clock_times(run, model_file, unseen, samples_of, table):
    np.save("day.npy", samples_of(unseen))
    run("decode", model_file, "day.npy", "--out", "out", "--rate", 100, "--start-time", "2024-12-31T23:59:00Z")
    row = table("out/segments.tsv")[-1]
    elapsed = datetime.fromisoformat(row["clock"]) - datetime(2024, 12, 31, 23, 59, tzinfo=UTC)
    assert elapsed.total_seconds() == pytest.approx(float(row["onset"]), abs=0.002)


@pytest.mark.parametrize("name", ["day.csv", "padded.csv", "day.npy", "day.wav", "day.flac"])
def test_a_file_that_is_cut_off_is_decoded_with_a_warning(run, model_file, corpus, csv_text, samples_of, table, name):
    path, samples = Path(name), samples_of(corpus[0])
    if path.suffix == ".csv":
        text = csv_text(corpus[0]).encode()
        path.write_bytes(text[: text.index(b"\n120.00") + 12] + bytes(5000 * name.startswith("padded")))
    else:
        np.save(path, samples) if path.suffix == ".npy" else soundfile.write(path, samples / 8, 100)
        path.write_bytes(path.read_bytes()[: int(0.8 * path.stat().st_size) + 1])
    messages = run("decode", model_file, path, "--out", "out", "--rate", 100).err
    assert "cut off" in messages or "shorter than its header" in messages
    assert table("out/recordings.tsv") == [{"recording": path.stem}]
    if path.suffix in (".csv", ".npy"):
        assert 100 < float(table("out/segments.tsv")[-1]["onset"]) < 120


def test_live_segments_come_while_the_input_is_open(model_file, unseen, csv_text):
    command, text = [sys.executable, "-m", "actdec", "decode", model_file, "-"], csv_text(unseen)
    whole = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        (watchdog := threading.Timer(120, process.kill)).start()
        process.stdin.write(text[: len(text) // 3])
        process.stdin.flush()
        first = process.stdout.readline()
        process.stdin.write(text[len(text) // 3 :])
        process.stdin.close()
        assert first + process.stdout.read() == whole
        watchdog.cancel()
    assert [json.loads(line)["label"] for line in whole.splitlines()] == [s.label for s in unseen.segments]


def test_a_bad_file_is_listed_and_the_others_are_decoded(run, days, model_file, table):
    Path("b.csv").write_text(Path("b.csv").read_text().replace("\n140.00,", "\n140.00,oops"))
    messages = run("decode", model_file, *DAYS, "absent.csv", "--out", "out", status=1).err
    assert "b.csv, line 14002" in messages
    assert [row["recording"] for row in table("out/failed.tsv")] == ["absent", "b"]
    assert {row["recording"] for row in table("out/segments.tsv")} == {"a", "c"}


def test_only_what_changed_is_decoded_again(run, days, model_file, decoded_names):
    words = ["decode", model_file, *DAYS, "--out", "out"]
    run(*words)
    first, times = contents("out"), Path("b.csv").stat()
    run(*words)
    assert (contents("out"), sorted(decoded_names)) == (first, ["a", "b", "c"])
    Path("b.csv").write_text(Path("b.csv").read_text().replace("0,0.1", "0,0.2"))
    os.utime("b.csv", ns=(times.st_atime_ns, times.st_mtime_ns))
    run(*words)
    assert decoded_names[3:] == ["b"]
    run(*words, "--entry-penalty", 33)
    assert sorted(decoded_names[4:]) == ["a", "b", "c"]


DIES_AT_B = """
import os, signal, sys
from actdec.cli.main import main
from actdec.decoder.corpus.journal import Journal
keep = Journal.keep
def keep_or_die(self, name, step, *rest):
    if (name, step) == ("b", "segments"):
        os.kill(os.getpid(), signal.SIGKILL)
    keep(self, name, step, *rest)
Journal.keep = keep_or_die
main(sys.argv[1:])
"""


def test_a_killed_run_resumes(run, days, model_file, decoded_names):
    words = ["decode", model_file, *DAYS, "--jobs", "1", "--out"]
    assert subprocess.run([sys.executable, "-c", DIES_AT_B, *words, "out"]).returncode == -signal.SIGKILL
    assert contents("out") == {}
    run(*words, "out")
    assert decoded_names == ["b", "c"]
    run(*words, "clean")
    assert contents("out") == contents("clean")


def test_any_number_of_jobs_gives_the_same_files(run, days, model_file, as_if_long, decoded_names):
    for jobs in (1, 2):
        run("decode", model_file, *DAYS, "--out", jobs, "--jobs", jobs, "--adapt", 1)
    assert contents("1") == contents("2")
    assert len(decoded_names) == 3 + 1  # two went to workers whole, and one was shared out in chunks
    assert decoding_workers() == []


def test_killed_workers_are_replaced(run, days, model_file, as_if_long, monkeypatch):
    keep, killed, once = Journal.keep, [], threading.Lock()

    def keep_and_kill(*step):
        keep(*step)
        if once.acquire(blocking=False):
            killed.extend(decoding_workers())
            for worker in killed:
                worker.kill()

    run("decode", model_file, *DAYS[:2], "--out", "clean", "--jobs", 1, "--adapt", 1)
    monkeypatch.setattr(Journal, "keep", keep_and_kill)
    run("decode", model_file, *DAYS[:2], "--out", "out", "--jobs", 2, "--adapt", 1)
    assert len(killed) == 2
    assert contents("out") == contents("clean")
    assert decoding_workers() == []


@pytest.fixture
def interruptible():
    """A shell's background job ignores interrupts, and so would tests that are run as one."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_an_interrupt_leaves_no_worker_and_loses_no_finished_recording(
    run, days, model_file, as_if_long, decoded_names, interruptible, monkeypatch
):
    keep, finished, interrupted = Journal.keep, [], threading.Lock()

    def keep_and_interrupt(journal, name, step, *rest):
        keep(journal, name, step, *rest)
        if step == "segments" and not finished.append(name) and interrupted.acquire(blocking=False):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    words = ["decode", model_file, *DAYS[:2], "--out", "out"]
    with monkeypatch.context() as patch:
        patch.setattr(Journal, "keep", keep_and_interrupt)
        assert run(*words, "--jobs", 2, status=130).err.endswith("actdec: interrupted\n")
    assert (decoding_workers(), contents("out")) == ([], {})
    run(*words, "--jobs", 1)
    assert sorted(finished + decoded_names) == ["a", "b"]


def test_a_cluster_that_loses_a_worker_gives_the_same_output(
    run, days, model_file, as_if_long, decoded_names, tmp_path
):
    distributed, marker = pytest.importorskip("distributed"), tmp_path / "died"

    class DiesOnce(distributed.WorkerPlugin):
        def transition(self, key, start, finish, **details):
            if finish == "executing":
                try:
                    marker.mkdir()
                except FileExistsError:
                    return
                os.kill(os.getpid(), signal.SIGKILL)

    local = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**local) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        client.register_plugin(DiesOnce())
        run("decode", model_file, *DAYS, "--out", "out", "--scheduler", cluster.scheduler_address)
    assert len(decoded_names) == 1  # whose chunks the cluster shared
    run("decode", model_file, *DAYS, "--out", "clean", "--jobs", 1)
    assert marker.exists()
    assert contents("out") == contents("clean")


@pytest.mark.parametrize("full_at", ["0.", "recording\tonset\tduration\tlabel", "recording\treason"])
def test_a_full_disk_leaves_earlier_output_whole(run, days, model_file, monkeypatch, full_at):
    run("decode", model_file, "a.csv", "--out", "out")
    earlier = contents("out")

    def sync(descriptor):
        if any(full_at in path.read_text() for path in Path("out").rglob("*.partial")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", sync)
    assert "No space left" in run("decode", model_file, *DAYS, "--out", "out", status=1).err
    assert contents("out") == earlier


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_live_stream_survives_a_garbled_row_and_stops_when_told(model_file, unseen, csv_text, table, tmp_path, stop):
    command = [sys.executable, "-m", "actdec", "decode", model_file, "-", "--out", tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        (watchdog := threading.Timer(120, process.kill)).start()
        process.stdin.write(csv_text(unseen).replace("\n3.00,", "\n2.9\n3.00,"))
        process.stdin.flush()
        printed = [json.loads(process.stdout.readline())["label"] for _ in range(3)]
        process.send_signal(stop)
        assert process.wait() == 130
        watchdog.cancel()
    assert [row["label"] for row in table(tmp_path / "segments.tsv")][:2] == printed[:2]


def test_an_edited_export_is_kept(run, days, model_file):
    run("decode", model_file, *DAYS, "--out", "out", "--format", "audacity")
    Path("out/audacity/a.txt").write_text("1\t2\tmine\n")
    printed = run("decode", model_file, *DAYS, "--out", "out", "--format", "audacity", "--min-confidence", 1)
    assert "a.txt: has been edited" in printed.err
    assert [Path(f"out/audacity/{name}.txt").read_text() for name in "ab"] == ["1\t2\tmine\n", ""]


def test_a_failure_is_told_by_later_commands(run, days, model_file, table):
    run("decode", model_file, *DAYS, "--out", "out")
    Path("a.csv").write_text("junk")
    assert "earlier run" in run("decode", model_file, "a.csv", "--out", "out", status=1).err
    assert [row["recording"] for row in table("out/failed.tsv")] == ["a"]
    assert "'a', failed to decode" in run("report", *DAYS, "out").err


def test_reading_flags_are_not_ignored_for_a_data_directory(run, model_file, data_dir):
    assert "actdec import" in run("decode", model_file, data_dir, "--out", "out", "--scale", 2, status=1).err


def test_rejected_candidates_have_their_own_table(run, days, model_file, decoded_names, table):
    run("decode", model_file, "a.csv", "--out", "all", "--adapt", 0)  # as a live stream is not adapted
    rows = table("all/segments.tsv")
    threshold = np.median([float(row["confidence"]) for row in rows]) + 1e-4

    def candidates(rows):
        return sorted(({**row, "reason": None} for row in rows), key=lambda row: float(row["onset"]))

    for _ in range(2):  # the second run resumes
        run("decode", model_file, "a.csv", "--out", "out", "--min-confidence", min(threshold, 1), "--adapt", 0)
        kept, rejected = table("out/segments.tsv"), table("out/rejected.tsv")
        assert len(kept) < len(rows)
        assert candidates(kept + rejected) == candidates(rows + table("all/rejected.tsv"))
        assert "low confidence" in {row["reason"] for row in rejected}
    assert decoded_names == ["a", "a"]

    command = [sys.executable, "-m", "actdec", "decode", model_file, "-", "--out", "live", "--min-confidence", "1"]
    subprocess.run(command, input=Path("a.csv").read_text(), capture_output=True, text=True, check=True)
    assert {row["onset"] for row in rejected} <= {row["onset"] for row in table("live/rejected.tsv")}

    run("report", "a.csv", "out")
    page = Path("out/report.html").read_text("utf-8")
    assert f"rejected candidates ({len(rejected)})" in page
    assert "false sets" not in page.lower()  # nothing is known of a bare signal file
    Path("out/rejected.tsv").unlink()
    run("report", "a.csv", "out")

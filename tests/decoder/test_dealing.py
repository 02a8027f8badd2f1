"""Which work goes to workers whole, and how often a recording is read."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

from actdec.base.spool import Spool
from actdec.decoder.tasks import dealing
from actdec.decoder.tasks.decoding import results_of
from actdec.frontend.recording import Recording


def job(megabytes, blocks=list):
    return dealing.Job([Recording("day", ("x",), 100.0, blocks, megabytes * 500_000)], print)


@pytest.mark.parametrize(
    ("megabytes", "cores", "dealt"),
    [
        ([500], 2, []),
        ([500, 501], 2, [1, 0]),
        ([502, 501, 500], 2, [1, 2]),
        ([3, 900, 2, 1], 2, [0, 2, 3]),
        ([500, 501], 16, [0]),
        ([500] * 8, 4, list(range(8))),
        ([20, 20], 16, [0, 1]),
    ],
)
def test_long_recordings_are_shared_out_where_whole_ones_would_leave_cores_idle(megabytes, cores, dealt):
    assert dealing._dealt(list(map(job, megabytes)), SimpleNamespace(count=cores)) == dealt


def test_a_recording_that_no_worker_could_read_stays_here():
    jobs = [job(10), job(10, lambda: []), job(10, partial(iter, []))]
    assert dealing._dealt(jobs, SimpleNamespace(count=2)) == [0, 2]


def test_adaptation_reads_a_recording_once(model, unseen):
    readings = []
    recording = replace(unseen.recording, blocks=lambda: readings.append(1) or unseen.recording.blocks())
    adapted, plain = (
        results_of(model.searching({"adapt": passes}), [replace(unseen, recording=recording)])[unseen.name]
        for passes in (3, 0)
    )
    assert adapted.segments != plain.segments
    assert len(readings) == 2


def test_the_papers_frames_of_a_plain_array_are_made_twice_and_never_written(train, corpus, unseen, monkeypatch):
    model, written, write = train(corpus, preset="paper", gaussians=1, iterations=1), [], Spool.write
    monkeypatch.setattr(Spool, "write", lambda self, item: written.append(item) or write(self, item))

    def segments_from(file):
        recording = replace(unseen.recording, paths=(Path(file),))
        return results_of(model, [replace(unseen, recording=recording)])[unseen.name].segments

    segments = segments_from("day.WAV")
    assert segments
    assert not written
    assert segments_from("day.csv") == segments
    assert written

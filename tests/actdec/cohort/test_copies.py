import pickle
import tempfile
from pathlib import Path

import numpy as np
import pytest

from actdec.cohort import copies
from actdec.cohort.copies import temporary_copies
from actdec.decoder.corpus.inputs import open_inputs
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import sources_of
from actdec.frontend.timing.fuse import names_by_place


@pytest.fixture(params=[1, 2])
def entries(request, tmp_path, monkeypatch):
    """One recording with a gap, of one file or of two."""
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    paths, times_s = [tmp_path / f"{name}.csv" for name in "ab"[: request.param]], np.r_[0:300, 400:900] / 50
    for seed, path in enumerate(paths):
        rows = np.column_stack([times_s, np.random.default_rng(seed).normal(size=(len(times_s), 3))])
        np.savetxt(path, rows, "%.3f", ",", header="time,x,y,z", comments="")
    return open_inputs(paths, ReadOptions(), fuse=len(paths) > 1)[0]


def read(entries):
    return [(block.start_sample, block.samples.tolist()) for block in entries[0].recording.blocks()]


def temporary_files():
    return [path for path in Path(tempfile.gettempdir()).rglob("*") if path.is_file()]


def test_what_a_worker_has_read_is_not_read_again(entries):
    expected, original = read(entries), entries[0].recording
    with temporary_copies(entries) as both:
        own = both.writing[0].recording
        assert (sources_of(own), names_by_place(own)) == (sources_of(original), names_by_place(original))
        next(own.blocks())  # a pass that ends early leaves no copy
        assert read(pickle.loads(pickle.dumps(both.writing))) == read(both.writing) == expected
        for path in original.paths:
            path.unlink()
        assert read(both.reading) == expected and len(expected) > 1
    assert not temporary_files()


def test_with_no_room_the_files_are_read_again(entries, monkeypatch):
    monkeypatch.setattr(copies, "_MOST_BYTES", -(1 << 60))
    with temporary_copies(entries) as both:
        assert read(both.writing) == read(both.reading) == read(entries)
        assert not temporary_files()

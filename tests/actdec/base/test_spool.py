import resource
import signal
import tempfile

import numpy as np
import pytest

from actdec.base import spool
from actdec.base.errors import ActdecError
from actdec.base.spool import Kept, Spool


@pytest.fixture(autouse=True)
def _small_spools(monkeypatch, tmp_path):
    monkeypatch.setattr(spool, "_MOST_BYTES_IN_MEMORY", 1000)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def test_streams_that_share_a_spool_come_again_and_leave_no_file(tmp_path):
    with Spool() as shared:
        first, second = (Kept((np.full(300, n) for n in numbers), shared) for numbers in (range(5), range(5, 10)))
        for _ in range(2):
            assert [(a[-1], b[-1]) for a, b in zip(first, second, strict=True)] == [(n, n + 5) for n in range(5)]
        assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("item_bytes", [100, 100_000])
def test_a_full_disk_names_the_folder_and_the_remedy(tmp_path, item_bytes):
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (5000, limits[1]))
    try:
        with pytest.raises(ActdecError, match=f"{tmp_path}: cannot keep .* set TMPDIR"), Spool() as small:
            list(Kept([bytes(item_bytes)] * 100, small))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)

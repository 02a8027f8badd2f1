"""A cluster's faults, on a local one on loopback."""

import os
import signal
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from actdec.cohort import cluster as ours

distributed = pytest.importorskip("distributed")
LOCAL = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
MODEL = Path(__file__).parents[2] / "fixtures/format1/paper.actdec"


@pytest.fixture
def decode(run, monkeypatch):
    monkeypatch.setattr(ours, "CHECK_EVERY_S", 0.1)
    monkeypatch.setattr(ours, "ANSWER_S", 5.0)
    np.save("day.npy", np.load(MODEL.with_name("signal.npy")))
    return lambda scheduler, *flags: (
        run("decode", MODEL, "day.npy", "--rate", "50", "--out", "out", "--scheduler", scheduler, *flags, status=1).err
    )


def test_a_mistyped_scheduler_file(decode):
    assert "schedular.json: No such file" in decode("schedular.json")
    Path("other.json").write_text("[]")
    assert "is no scheduler file" in decode("other.json")


def test_no_workers_and_then_no_scheduler(decode):
    with distributed.LocalCluster(n_workers=0, **LOCAL) as cluster:
        printed = decode(cluster.scheduler_address, "--wait-for-workers-s", "0.3")
        assert "Waiting up to 0.3 s" in printed
        assert "has had no worker for 0.3 s" in printed
        (closing := threading.Timer(2, cluster.close)).start()
        printed = decode(cluster.scheduler_address)
        closing.join()
    assert "no longer answers" in printed
    assert "Traceback" not in printed


def test_workers_that_cannot_be_trusted_or_die(decode):
    def change_build():
        import actdec.cohort.cluster

        actdec.cohort.cluster.code_digest = str

    class Dies(distributed.WorkerPlugin):
        def transition(self, key, start, finish, **details):
            if finish == "executing":
                os.kill(os.getpid(), signal.SIGKILL)

    how = {"n_workers": 1, "scheduler_kwargs": {"allowed_failures": 0}, **LOCAL}
    with distributed.LocalCluster(**how) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        client.run(change_build)
        assert "has another version or build of actdec" in decode(cluster.scheduler_address)
        client.run(lambda: sys.modules.update(actdec=None))
        assert "has no actdec" in decode(cluster.scheduler_address)
        client.register_plugin(Dies())
        assert "day: each worker that took it died" in decode(cluster.scheduler_address)
    assert not Path("out/segments.tsv").exists()

import os

import pytest

from actdec.base import parallel

V1 = "3:memory:/job\n2:cpu,cpuacct:/job\n"
CENTOS = "3:cpuset:/\n2:cpuacct,cpu:/job\n"


@pytest.mark.parametrize(
    ("own", "files", "slurm", "cores"),
    [
        (None, {}, {}, 16),
        ("0::/\n", {"cpu.max": "max 100000\n"}, {}, 16),
        ("0::/\n", {"cpu.max": "250000 100000\n"}, {}, 3),
        ("0::/\n", {"cpu.max": "10000 100000\n"}, {}, 1),
        ("0::/pod/app\n", {"pod/cpu.max": "400000 100000\n", "pod/app/cpu.max": "max 100000\n"}, {}, 4),
        (V1, {"cpu,cpuacct/cpu.cfs_quota_us": "200000\n", "cpu,cpuacct/cpu.cfs_period_us": "100000\n"}, {}, 2),
        (V1, {"cpu,cpuacct/job/cpu.cfs_quota_us": "-1\n", "cpu,cpuacct/job/cpu.cfs_period_us": "100000\n"}, {}, 16),
        (CENTOS, {"cpu,cpuacct/job/cpu.cfs_quota_us": "300\n", "cpu,cpuacct/job/cpu.cfs_period_us": "100\n"}, {}, 3),
        (CENTOS, {"cpu/cpu.cfs_quota_us": "200000\n", "cpu/cpu.cfs_period_us": "100000\n"}, {}, 2),
        (None, {}, {"SLURM_CPUS_PER_TASK": "4", "SLURM_CPUS_ON_NODE": "8"}, 4),
        (None, {}, {"SLURM_CPUS_ON_NODE": "8"}, 8),
        (None, {}, {"SLURM_CPUS_PER_TASK": "64"}, 16),
        (None, {}, {"SLURM_CPUS_PER_TASK": "many"}, 16),
    ],
)
def test_the_cores_are_those_that_a_container_or_slurm_allows(monkeypatch, tmp_path, own, files, slurm, cores):
    for name, text in (files | ({"own": own} if own else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(parallel, "_CGROUPS", tmp_path)
    monkeypatch.setattr(parallel, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(16)), raising=False)
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        monkeypatch.setenv(name, slurm.get(name, ""))
    assert parallel.usable_cores() == cores

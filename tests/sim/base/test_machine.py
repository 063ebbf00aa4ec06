import os
from types import SimpleNamespace

import pytest

from sim.base.machine import core_count, spare_memory

GB = 2**30


@pytest.mark.parametrize(
    ("groups", "files", "cores", "memory"),
    [
        ("0::/", {"cpu.max": "150000 100000", "memory.max": GB}, 2, 0.9),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 8, 12),
        ("0::/a/b", {"a/b/memory.max": "max", "a/memory.max": 2 * GB, "a/b/cpu.max": "300000 100000"}, 3, 1.8),
        (
            "4:memory:/docker/x\n2:cpu,cpuacct:/docker/x",
            {"memory/memory.limit_in_bytes": GB, "cpu/cpu.cfs_quota_us": 50000, "cpu/cpu.cfs_period_us": 100000},
            1,
            0.9,
        ),
        (
            "4:memory:/\n2:cpu:/",
            {"memory/memory.limit_in_bytes": 2**63, "cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000},
            8,
            12,
        ),
        (None, {}, 8, 12),
    ],
)
def test_the_containers_limits_come_before_the_machines(tmp_path, monkeypatch, groups, files, cores, memory):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(8), raising=False)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=16 * GB))
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()} | (
        {"proc/self/cgroup": groups} if groups else {}
    )
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert (core_count(tmp_path), spare_memory(tmp_path)) == (cores, int(memory * GB))

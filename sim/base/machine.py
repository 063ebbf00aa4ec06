"""The cores and memory that this process may use: the machine's, or its container's if those are fewer."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil


def _group_values(root: Path, controller: str, *files: str) -> Iterator[list[int]]:
    """The numbers in these files, for each of the process's control groups and those above it that sets them."""
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if controller in controllers.split(","):
                top, group = root / "sys/fs/cgroup" / controller, Path(name.lstrip("/"))
                # A container sees its own group at the top, whatever that is called outside.
                for folder in (top / each for each in (group, *group.parents)):
                    with suppress(OSError, ValueError):
                        yield [int(word) for file in files for word in (folder / file).read_text().split()]


def core_count(root: Path = Path("/")) -> int:
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = [*_group_values(root, "", "cpu.max"), *_group_values(root, "cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")]
    return min([visible, *(math.ceil(quota / period) for quota, period in quotas if quota > 0)])


def spare_memory(root: Path = Path("/")) -> int:
    """In bytes. The machine has other work, and a container's limit also counts its files in memory."""
    limits = [*_group_values(root, "", "memory.max"), *_group_values(root, "memory", "memory.limit_in_bytes")]
    return int(min([0.75 * psutil.virtual_memory().total, *(0.9 * limit for (limit,) in limits)]))

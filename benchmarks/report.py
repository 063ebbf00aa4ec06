"""What stands beside every figure."""

import platform
import re
from pathlib import Path

from sim.base.work import core_count


def verdict(target: str, met: object) -> str:
    return f"{target}: {'met' if met else '**missed**'}"


def hardware() -> str:
    cpu = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpu.read_text()) if cpu.exists() else None
    vectors = " with AVX-512" if named and "avx512f" in cpu.read_text() else ""
    processor = named[1] if named else platform.processor()
    return f"{core_count()} cores of {processor}{vectors}, {platform.system()}, Python {platform.python_version()}"

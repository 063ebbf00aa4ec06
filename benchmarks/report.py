"""Measurements as the manual shows them."""

import platform
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypedDict

from llvmlite import binding

from docs.generator.sections import table
from sim.base.machine import core_count


class Report(TypedDict):
    """`head` names the columns that say what was measured, and `figures` those that differ by build."""

    head: list[str]
    figures: list[str]
    rows: list[list[str]]
    remarks: list[str]


def collected(head: list[str], figures: list[str], rows: Iterable[list[str]], *remarks: str) -> Report:
    """Prints each row as it comes."""
    report = Report(head=head, figures=figures, rows=[], remarks=list(remarks))
    for row in rows:
        print(" | ".join(row), flush=True)
        report["rows"].append(row)
    return report


def side_by_side(reports: Mapping[str, Report]) -> str:
    """The first build in full, and beside it the figures of the other."""
    (name, first), *others = reports.items()
    shared, head = len(first["head"]), [*first["head"], f"{name}: {first['figures'][0]}", *first["figures"][1:]]
    rows = [list(row) for row in first["rows"]]
    for other_name, other in others:
        head.append(other_name)
        for row, beside in zip(rows, other["rows"], strict=True):
            row.append("; ".join(filter(None, beside[shared:])))
    return "\n\n".join([table(head, rows), *first["remarks"], f"Measured on {hardware()}."])


def verdict(target: str, met: object) -> str:
    return f"{target}: {'met' if met else '**missed**'}"


def hardware() -> str:
    cpu = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpu.read_text()) if cpu.exists() else None
    # A virtual machine may hide the processor's name, but not its code.
    processor = f"{named[1] if named else platform.processor()} ({binding.get_host_cpu_name()})"
    return f"{core_count()} cores of {processor}, {platform.system()}, Python {platform.python_version()}"

"""Measurements as the commands print them, and as the manual shows a part of them."""

import platform
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypedDict

from llvmlite import binding

from docs.generator.sections import table
from sim.base.machine import core_count

_MISSED = "**missed**"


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


def for_manual(reports: Mapping[str, Report], wanted: str) -> str:
    """The first build's rows that match `wanted`. Of a row's several targets, only the missed ones are spelt out."""
    name, report = next(iter(reports.items()))

    def brief(targets: str) -> str:
        missed = [each for each in targets.split("; ") if each.endswith(_MISSED)]
        return ("; ".join(missed) or "all met") if "; " in targets else targets

    rows = [[*row[:-1], brief(row[-1])] for row in report["rows"] if re.search(wanted, " | ".join(row))]
    met, missed = (sum(row[-1].count(f": {word}") for row in report["rows"]) for word in ("met", _MISSED))
    total = f"The full table meets {met} of {met + missed} targets. {name} build on {hardware()}."
    head = [title[0].upper() + title[1:] for title in (*report["head"], *report["figures"])]
    return "\n\n".join([table(head, rows), *report["remarks"], total])


def verdict(target: str, met: object) -> str:
    return f"{target}: {'met' if met else _MISSED}"


def hardware() -> str:
    cpu = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpu.read_text()) if cpu.exists() else None
    # A virtual machine may hide the processor's name, but not its code.
    processor = f"{named[1] if named else platform.processor()} ({binding.get_host_cpu_name()})"
    return f"{core_count()} cores of {processor}, {platform.system()}, Python {platform.python_version()}"

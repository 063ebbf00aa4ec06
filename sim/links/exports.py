"""What users take away: scenarios as JSON, numbers as CSV."""

import csv
import io
import json
import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.base.errors import InputError, quoted
from sim.base.version import __version__
from sim.experiments.curves import BAND, MeanCurves
from sim.links.parsing import Opened, open_pairs
from sim.models.record import ScenarioRecord
from sim.networks.labelled import LabelledLayer

FORMAT, FORMAT_VERSION = "forewarn-scenario", 1
# The first release's columns end with the version and keep their places. Newer keys follow it, in this order.
_NEWER_KEYS = ("groups", "bridges", "coverage", "coverage_by", "alarm", "alarm_delay")
# A row of a tidy table: the scenario that it comes from, and its own columns. With arrays, it is a run of rows.
Row = tuple[ScenarioRecord, dict[str, Any]]


def layers_of(opened: Opened) -> set[LabelledLayer]:
    return {layer for scenario in (opened.scenario, *opened.pins) for layer in scenario.files}


def export_scenario(opened: Opened) -> str:
    """All of the link's keys, and the uploaded networks that they name."""
    keys = {key: value for key, value in opened.pairs().items() if key != "v"}
    head = {"format": FORMAT, "v": FORMAT_VERSION, "forewarn": __version__, "scenario": keys}
    networks = {layer.digest: layer.to_dict() for layer in sorted(layers_of(opened), key=str)}
    # The keys are indented for people to read; a million edges are not.
    return json.dumps(head, indent=2)[:-2] + f',\n  "networks": {json.dumps(networks, separators=(",", ":"))}\n}}\n'


def import_scenario(content: bytes) -> Opened:
    """Also reads the output of `forewarn run --json`, and a bare object of keys."""
    try:
        data = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not an exported scenario: it is not valid JSON ({error}).") from None
    keys = data.get("scenario", data) if isinstance(data, dict) else None
    if not isinstance(keys, dict) or not isinstance(data.get("networks", {}), dict):
        raise InputError("This is not an exported scenario: it needs an object of keys and values.")
    if str(data.get("v", FORMAT_VERSION)) != str(FORMAT_VERSION):
        raise InputError(
            f"The file's version (v) is {quoted(data['v'])}; this Forewarn reads version {FORMAT_VERSION}."
        )
    layers = {digest: LabelledLayer.from_dict(layer) for digest, layer in data.get("networks", {}).items()}
    return open_pairs({key.lower(): str(value) for key, value in list(keys.items())[:200]}, layers.get)


@lru_cache(256)
def as_text(text: str) -> str:
    """Without the apostrophe, a spreadsheet would run such a text as a formula."""
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") else text


def _text_cell(text: str) -> str:
    csv.writer(line := io.StringIO()).writerow([as_text(text)])
    return line.getvalue().rstrip("\r\n") if text else ""


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.8g}" if math.isfinite(value) else ""
    return _text_cell(value) if isinstance(value, str) else str(value)


def _lines(cells: list[Any], tail: str) -> str:
    """One line, or one for each entry of the arrays. One template for all spares a call for each number."""
    template, columns = [], []
    for cell in cells:
        if not isinstance(cell, np.ndarray):
            template.append(_cell(cell).replace("%", "%%"))
        elif cell.dtype.kind in "iuf" and np.isfinite(cell).all():
            template.append("%.8g" if cell.dtype.kind == "f" else "%d")
            columns.append(cell.tolist())
        else:
            template.append("%s")
            columns.append(list(map(_cell, cell.tolist())))
    line, ending = ",".join(template), f",{tail}\n"
    return ending.join([*(line % values for values in (zip(*columns, strict=True) if columns else [()])), ""])


def tidy_csv(rows: Iterable[Row]) -> str:
    return "".join(csv_pieces(rows))


def csv_pieces(rows: Iterable[Row]) -> Iterator[str]:
    """One observation a line, followed by every parameter of its scenario and the version."""
    blocks = [(scenario.to_dict(), [row for _, row in block]) for scenario, block in groupby(rows, itemgetter(0))]
    own = list(dict.fromkeys(column for _, block in blocks for row in block for column in row))
    found = dict.fromkeys(key for values, _ in blocks for key in values)
    keys = [*(key for key in found if key not in _NEWER_KEYS), "version", *(key for key in _NEWER_KEYS if key in found)]
    yield ",".join([*own, *keys]) + "\n"
    # Every finished picture carries its table, so the parameters are written out once a block, not once a line.
    for values, block in blocks:
        values["version"] = __version__
        tail = ",".join(_text_cell(v) if isinstance(v := values.get(key, ""), str) else str(v) for key in keys)
        for row in block:
            yield _lines([row.get(column, "") for column in own], tail)


def theory_rows(
    scenario: ScenarioRecord, source: str, series: Mapping[str, NDArray], steps: int | None = None
) -> Iterator[Row]:
    for state, row in series.items():
        yield scenario, {"source": source, "state": state, "step": np.arange(len(row[:steps])), "share": row[:steps]}


def series_rows(
    scenario: ScenarioRecord,
    sources: Mapping[str, MeanCurves],
    states: Collection[str] | None = None,
    steps: int | None = None,
) -> Iterator[Row]:
    for source, curves in sources.items():
        wanted = {state: row for state, row in curves.series.items() if states is None or state in states}
        for _, columns in theory_rows(scenario, source, wanted, steps):
            if source == "simulation":
                band = curves.band(columns["state"], slice(steps))
                columns |= {f"percentile_{edge}": row for edge, row in zip(BAND, band, strict=True)}
            yield scenario, columns

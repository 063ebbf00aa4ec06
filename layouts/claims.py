"""A preset's claims, with a table for each kind."""

from collections import Counter
from typing import Any

from dash import html

from layouts import widgets
from layouts.text import number, rich
from sim.links.claims import Verdicts
from sim.links.judging import Verdict, asked, tally
from sim.links.presets import Finding, Kind

_CAPTIONS = {
    Kind.NUMBER: "The paper's numbers",
    Kind.DIRECTION: "Directions and comparisons",
    Kind.OTHER_SETTING: "In a setting that is not the paper's",
}
_STYLES = {Finding.AGREES: "agrees", Finding.UNCLEAR: "muted", Finding.DIFFERS: "differs"}


def _row(verdict: Verdict, networks: int, paneled: bool) -> list[Any]:
    claim = verdict.claim
    panels = [rich("; ".join(panel.label for panel in claim.panels))] * paneled
    word = html.Span(verdict.finding.capitalize(), className=_STYLES[verdict.finding])
    if verdict.values:
        ours, held = ", ".join(map(number, verdict.values)), f"{verdict.held} of {networks}"
    else:
        ours, held = "Too slow for this page: judged beforehand, without your changes", "–"
    return [rich(claim.says), *panels, asked(claim), ours, held, word]


def _caption(kind: Kind, count: Counter[Finding]) -> str:
    unclear = f", {count[Finding.UNCLEAR]} {Finding.UNCLEAR}" if count[Finding.UNCLEAR] else ""
    return f"{_CAPTIONS[kind]}: {count[Finding.AGREES]} of {count.total()} passed{unclear}"


def claims_table(verdicts: Verdicts) -> html.Section:
    paneled = any(panel.label for verdict in verdicts.rows for panel in verdict.claim.panels)
    head = ["The paper says", *["Panel"] * paneled, "Expected", "Computed now", "Networks passing", "Verdict"]
    tables = [
        widgets.table(
            _caption(kind, count),
            head,
            [_row(verdict, verdicts.networks, paneled) for verdict in verdicts.rows if verdict.claim.kind == kind],
        )
        for kind, count in tally(verdicts.rows).items()
    ]
    method = (
        f"Each is recomputed in its own panel's setting, with your other settings, on {verdicts.networks} networks "
        f"with {verdicts.runs} run{'s' * (verdicts.runs > 1)} each. "
        + "What you uploaded is the same in all of them. " * verdicts.uploaded
        + "A claim is too close to call if other networks could turn the verdict."
    )
    parts = [html.H3("The paper's claims"), html.P(method, className="muted"), *tables]
    return html.Section(parts, style={"display": "grid", "gap": "0.7rem"})

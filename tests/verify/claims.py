"""`make verify`: judges the papers' claims at full size, and fails if a verdict is not the recorded one."""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor

from docs.generator.sections import table, write_section
from sim.base.work import on_threads
from sim.links.claims import NETWORKS, Checks, full_runs
from sim.links.judging import Verdict, asked, tally
from sim.links.parsing import open_link
from sim.links.presets import PRESETS, Finding, Kind, Preset

HEAD = ["Preset", "Panel", "Claim", "Expected", "Ours", "Standard error", "Holds on", "Verdict"]
Judged = list[tuple[Preset, Verdict]]


def verdicts(preset: Preset) -> list[Verdict]:
    scenario = open_link(f"preset={preset.name}&{preset.full}").checked().scenario
    return Checks(preset, scenario.replace(runs=full_runs(scenario)), with_slow=True).verdicts(on_threads).rows


def _row(preset: Preset, verdict: Verdict) -> list[str]:
    claim, finding = verdict.claim, verdict.finding
    return [
        preset.name,
        ", ".join(panel.name for panel in claim.panels),
        claim.says,
        asked(claim),
        ", ".join(f"{value:.4g}" for value in verdict.values),
        ", ".join(f"{error:.1g}" for error in verdict.errors),
        f"{verdict.held} of {NETWORKS}",
        finding if finding == Finding.AGREES else f"**{finding}**",
    ]


def scorecard(judged: Judged) -> str:
    """For each paper and kind: how many agree, of how many."""
    papers = {preset.paper: [each for other, each in judged if other.paper == preset.paper] for preset, _ in judged}
    rows = []
    earlier = {preset.paper: papers[preset.paper] for preset, _ in judged if preset.earlier}
    five = {paper: found for paper, found in papers.items() if paper not in earlier}
    for paper, found in (
        five | {"All five": [each for preset, each in judged if not preset.earlier]} | earlier
    ).items():
        cells = dict.fromkeys(Kind, "–")
        for kind, count in tally(found).items():
            unclear = f" ({count[Finding.UNCLEAR]} {Finding.UNCLEAR})" if count[Finding.UNCLEAR] else ""
            cells[kind] = f"{count[Finding.AGREES]} of {count.total()}{unclear}"
        rows.append([paper, *cells.values()])
    return table(["Paper", *(kind.capitalize() for kind in Kind)], rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("presets", nargs="*", metavar="preset", help="judge only these")
    parser.add_argument("--write", action="store_true", help="also update docs/validation.md")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.presets if name not in PRESETS]:
        parser.error(f"no such preset: {', '.join(unknown)}")
    if arguments.write and arguments.presets:
        parser.error("--write needs all presets")
    presets = [PRESETS[name] for name in arguments.presets or PRESETS]
    judged: Judged = []
    print(" | ".join(HEAD))
    # Two at once, since building a network or scanning in few batches leaves cores idle.
    with ThreadPoolExecutor(2) as pool:
        for preset, found in zip(presets, pool.map(verdicts, presets), strict=True):
            judged += [(preset, verdict) for verdict in found]
            print(*(" | ".join(_row(preset, verdict)) for verdict in found), sep="\n", flush=True)
    changed = [
        f"{preset.name}: “{verdict.claim.says}” is recorded as “{verdict.claim.recorded}”, but is “{verdict.finding}”"
        for preset, verdict in judged
        if verdict.finding != verdict.claim.recorded
    ]
    print("", scorecard(judged), *changed, sep="\n")
    if arguments.write:
        write_section("validation.md", "scorecard", scorecard(judged))
        for kind in Kind:
            rows = [_row(preset, verdict) for preset, verdict in judged if verdict.claim.kind == kind]
            write_section("validation.md", kind, table(HEAD, rows))
    return 1 if changed else 0


if __name__ == "__main__":
    sys.exit(main())

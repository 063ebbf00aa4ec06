"""`make verify`: recomputes the papers' claims at full size, and fails if one that reproduced no longer does."""

import argparse
import sys

from docs.generator.sections import table, write_section
from sim import Scenario, threshold
from sim.base.work import on_threads
from sim.links.claims import Checks, Verdict
from sim.links.opening import open_link
from sim.links.presets import PRESETS, Preset

# Some papers average only 10 runs, which is too few to judge a small difference.
LEAST_RUNS = 100


def verdicts(preset: Preset) -> list[Verdict]:
    scenario = open_link(f"preset={preset.name}&{preset.full}").checked().scenario
    return Checks(scenario.replace(runs=max(scenario.runs, LEAST_RUNS)), preset.claims).verdicts(on_threads)


def _row(preset: Preset, verdict: Verdict) -> list[str]:
    claim = verdict.claim
    stated = "alike" if claim.same else "rising" if claim.paper is None else f"{'about ' * claim.about}{claim.paper:g}"
    ours = ", ".join(f"{value:.4g}" for value in verdict.values)
    errors = ", ".join(f"{error:.1g}" if error else "–" for error in verdict.errors)
    return [preset.name, claim.says, stated, ours, errors, "reproduces" if verdict.holds else "**differs**"]


def _threshold_gap() -> str:
    found = threshold(Scenario("confirmation", alpha_a=0, alpha_b=0, runs=LEAST_RUNS))
    assert found.beta_c
    assert found.measured
    return (
        f"On `confirmation` with no mechanisms, the measured threshold is {found.measured:.4f} ± "
        f"{found.measured_error:.4f} and the analytic one {found.beta_c:.4f}: a gap of "
        f"{found.measured / found.beta_c - 1:+.1%}."
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="also update docs/validation.md")
    arguments = parser.parse_args()
    head, rows, lost, reproducing = ["Preset", "Claim", "Paper", "Ours", "Standard error", "Verdict"], [], [], 0
    print(" | ".join(head))
    for preset in PRESETS.values():
        for verdict in verdicts(preset):
            rows.append(_row(preset, verdict))
            print(" | ".join(rows[-1]), flush=True)
            reproducing += verdict.holds
            if verdict.claim.reproduces and not verdict.holds:
                lost.append(f"{preset.name}: {verdict.claim.says}")
    summary = f"{reproducing} of {len(rows)} claims reproduce. {_threshold_gap()}"
    print(summary, *(f"No longer reproduces: {claim}" for claim in lost), sep="\n")
    if arguments.write:
        write_section("validation.md", "claims", f"{summary}\n\n{table(head, rows)}")
    return 1 if lost else 0


if __name__ == "__main__":
    sys.exit(main())

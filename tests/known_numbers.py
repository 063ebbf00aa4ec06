"""`make numbers`: records what this version computes. A test then holds the version to that."""

import json
import sys

import sim
from sim.base.version import __version__
from sim.models.catalogue import MODELS
from tests.harness.paths import ROOT

RECORD = ROOT / "tests" / "released" / f"numbers-{__version__}.json"
SMALL = "n=400&runs=4&steps=60&infected=0.05"
# Between them, these use the sandbox's rules and every kind of network.
SANDBOXES = (
    "info_net=ws&contact_net=powerlaw&correlation=0.5&disease=sir&beta=0.3&media=0.1&omega=0.2&alpha=0.3",
    "info_net=er&contact_net=square&overlap=0.5&beta=0.3&theta_a=1&theta_b=2&alpha_a=0.3&alpha_b=0.5",
    "contact_net=triangular&omega=0.2&omega_by=betweenness_high&first_cases=1,2,3&immune=4&messengers=5&ignorers=6",
)
LINKS = [f"model={model}&{SMALL}" for model in (*MODELS, *(f"sandbox&{keys}" for keys in SANDBOXES))]


def _areas(curves, prefix=""):
    return {prefix + state: row.sum(dtype=float) for state, row in curves.series.items()}


def numbers(link):
    """The area under each curve, and the thresholds. Some outcomes, such as a plateau's peak time, hang on rounding."""
    result = sim.run(sim.Scenario.from_link(link))
    theories = _areas(result.theory) | {"beta_c": result.beta_c or 0}
    if refined := result.refined:
        theories |= _areas(refined, "refined ") | {"refined beta_c": refined.beta_c or 0, "r0": refined.r0}
    return {"simulation": _areas(result.simulation), "theories": theories}


if __name__ == "__main__":
    if RECORD.exists():
        sys.exit(f"Version {__version__} has its numbers already. Raise it in sim/base/version.py first.")
    rows = (f"{json.dumps(link)}: {json.dumps(numbers(link))}" for link in LINKS)
    RECORD.write_text("{\n" + ",\n".join(rows) + "\n}\n")

"""`make verify`: how far each theory lies from the simulation, over scenarios from all over the sliders."""

import argparse
import itertools
import sys

import numpy as np

import sim
from docs.generator.sections import table, write_section
from sim.links.parsing import query
from sim.networks.multiplex import is_local
from sim.scenario import face_of, record_of
from tests.harness.scenarios import AWARENESS_MODELS, drawn
from tests.harness.stats import Z

# THRESHOLDS counts those on lattices and small worlds, and as many again on the other networks.
SCENARIOS, THRESHOLDS, PEOPLE = 200, 15, 3000
# For the refined theory: the median and the 90th percentile in size, and the two medians in the threshold.
TARGETS = 0.01, 0.05, 0.10, 0.10
# With one step of illness and no care, an outbreak is a cluster of bond percolation, whose threshold is known.
PERCOLATION = sim.Scenario("sandbox", disease="sir", mu=1, gamma=1, n=3600, runs=256)
EXACT = {
    "Square lattice": ({"contact_net": "square"}, 0.5),
    "Triangular lattice": ({"contact_net": "triangular"}, 2 * np.sin(np.pi / 18)),
    "Random (ER), 4 contacts": ({"contact_net": "er", "contact_k": 4}, 1 / 4),
    "Random (ER), 10 contacts": ({"contact_net": "er", "contact_k": 10}, 1 / 10),
}


def scenarios():
    for seed in itertools.count():
        yield face_of(drawn(AWARENESS_MODELS[seed % 4], seed, n=PEOPLE, infected=0.01))


def size(curves):
    return next(iter(curves.summary.values()))


def size_errors():
    """The simulated size, whether contacts are local, and the errors of the refined theory and the paper's."""
    for s in itertools.islice(scenarios(), SCENARIOS):
        result = sim.run(s)
        simulated = size(result.simulation)
        errors = [abs(size(curves) - simulated) for curves in (result.refined, result.theory)]
        if errors[0] > TARGETS[1]:
            print(f"{simulated:.3f}, refined {size(result.refined):.3f}: {query(record_of(s).pairs(False))}")
        yield simulated, is_local(record_of(s).blueprint.contact), *errors


def refined_threshold(s):
    return record_of(s).engine.growth(whole=False).beta_c


def threshold_errors(local):
    """Of the first scenarios that show a threshold. A theory that gives none for them is 100% off."""
    for s in scenarios():
        if is_local(record_of(s).blueprint.contact) == local and (found := sim.threshold(s)).measured:
            refined = refined_threshold(s)
            print(f"Measured {found.measured:.4f}, refined {refined or 0:.4f}, paper's {found.beta_c or 0:.4f}")
            yield [abs((beta_c or 0) / found.measured - 1) for beta_c in (refined, found.beta_c)]


def exact_rows():
    """Each ends with whether the measurement agrees, within its errors and the window that a finite network leaves."""
    for name, (changes, exact) in EXACT.items():
        found = sim.threshold(s := PERCOLATION.replace(**changes))
        window = exact * s.n ** (-1 / 3) * (s.contact_net == "er")
        agrees = abs(found.measured - exact) < Z * found.measured_error + window
        measured = f"{found.measured:.3f} ± {found.measured_error:.3f}"
        theories = (f"{beta_c:.3f}" for beta_c in (refined_threshold(s), found.beta_c))
        yield [name, f"{exact:.3f}", *theories, measured, "agrees" if agrees else "**differs**"]


def row(name, errors, style):
    return [name, len(errors), *(" / ".join(format(v, style) for v in np.percentile(e, [50, 90])) for e in errors.T)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="also update docs/validation.md")
    arguments = parser.parse_args()
    sizes = np.array(list(size_errors()))
    near, far = (np.array(list(itertools.islice(threshold_errors(local), THRESHOLDS))) for local in (True, False))
    middling, local = (sizes[:, 0] > 0.05) & (sizes[:, 0] < 0.95), sizes[:, 1] > 0
    rows = [
        row("Size", sizes[:, 2:], ".3f"),
        row("Size, where it lies between 0.05 and 0.95", sizes[middling, 2:], ".3f"),
        row("Size, on lattices and small worlds", sizes[local, 2:], ".3f"),
        row("Size, on the other networks", sizes[~local, 2:], ".3f"),
        row("Threshold, on lattices and small worlds", near, ".0%"),
        row("Threshold, on the other networks", far, ".0%"),
    ]
    reached = *np.percentile(sizes[:, 2], [50, 90]), np.median(far[:, 0]), np.median(near[:, 0])
    names = (
        "median error in size",
        "its 90th percentile",
        "median error in the threshold on the other networks",
        "on lattices and small worlds",
    )
    verdicts = [
        f"{name} at most {target:g}, {'met' if value <= target else '**missed**'}"
        for name, value, target in zip(names, reached, TARGETS, strict=True)
    ]
    head = ["Error in", "Scenarios", "Refined: median / 90th percentile", "The paper's"]
    report = f"{table(head, rows)}\n\nTargets for the refined theory: {'; '.join(verdicts)}."
    exact = table(["Contacts", "Exact", "Refined", "The paper's", "Measured", "The measurement"], list(exact_rows()))
    print(report, exact, sep="\n\n")
    if arguments.write:
        write_section("validation.md", "theories", report)
        write_section("validation.md", "exact thresholds", exact)
    # The refined theory misses long loops by design, so in the threshold it is enough to beat the paper's.
    beaten = any(np.median(errors[:, 0]) >= np.median(errors[:, 1]) for errors in (near, far))
    return int("missed" in str(verdicts[:2]) or beaten or "differs" in exact)


if __name__ == "__main__":
    sys.exit(main())

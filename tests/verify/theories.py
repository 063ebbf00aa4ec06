"""`make verify`: how far each theory lies from the simulation, over scenarios from all over the sliders."""

import argparse
import itertools
import sys

import numpy as np

import sim
from docs.generator.sections import table, write_section
from sim.links.opening import query
from sim.networks.multiplex import is_local
from sim.scenario import face_of, record_of
from tests.harness.scenarios import AWARENESS_MODELS, drawn

SCENARIOS, THRESHOLDS, PEOPLE = 200, 20, 3000
# For the refined theory: the median and the 90th percentile in size, and the median in the threshold.
TARGETS = 0.01, 0.05, 0.10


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


def threshold_errors():
    """Of the first scenarios that show a threshold. A theory that gives none for them is 100% off."""
    for s in scenarios():
        if (found := sim.threshold(s)).measured:
            refined = sim.run(s.replace(runs=1, steps=1)).refined.beta_c
            print(f"Measured {found.measured:.4f}, refined {refined or 0:.4f}, paper's {found.beta_c or 0:.4f}")
            yield [abs((beta_c or 0) / found.measured - 1) for beta_c in (refined, found.beta_c)]


def row(name, errors, style):
    return [name, len(errors), *(" / ".join(format(v, style) for v in np.percentile(e, [50, 90])) for e in errors.T)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="also update docs/validation.md")
    arguments = parser.parse_args()
    sizes = np.array(list(size_errors()))
    thresholds = np.array(list(itertools.islice(threshold_errors(), THRESHOLDS)))
    middling, local = (sizes[:, 0] > 0.05) & (sizes[:, 0] < 0.95), sizes[:, 1] > 0
    rows = [
        row("Size", sizes[:, 2:], ".3f"),
        row("Size, where it lies between 0.05 and 0.95", sizes[middling, 2:], ".3f"),
        row("Size, on lattices and small worlds", sizes[local, 2:], ".3f"),
        row("Size, on the other networks", sizes[~local, 2:], ".3f"),
        row("Threshold, against the measured one", thresholds, ".0%"),
    ]
    reached = *np.percentile(sizes[:, 2], [50, 90]), np.median(thresholds[:, 0])
    names = "median error in size", "its 90th percentile", "median error in the threshold"
    verdicts = [
        f"{name} at most {target:g}, {'met' if value <= target else '**missed**'}"
        for name, value, target in zip(names, reached, TARGETS, strict=True)
    ]
    head = ["Error in", "Scenarios", "Refined: median / 90th percentile", "The paper's"]
    report = f"{table(head, rows)}\n\nTargets for the refined theory: {'; '.join(verdicts)}."
    print(report)
    if arguments.write:
        write_section("validation.md", "theories", report)
    # The measured threshold has a bias of its own, so there it is enough to beat the paper's theory.
    return int("missed" in str(verdicts[:2]) or reached[2] >= np.median(thresholds[:, 1]))


if __name__ == "__main__":
    sys.exit(main())

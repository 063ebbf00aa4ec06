"""Recomputes what a preset's paper claims, on several networks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.base.lazy import cached_property
from sim.base.work import Compute
from sim.links.judging import Verdict, judge
from sim.links.measures import Measure, Measuring
from sim.links.parsing import panel_changes, read_pairs
from sim.links.presets import Claim, Lesson, Preset
from sim.models.record import ScenarioRecord

NETWORKS = 8
# The page gives up runs first, and then networks, to stay within this many estimated seconds of one core.
PAGE_SECONDS, FEWEST_RUNS, FEWEST_NETWORKS = 4, 4, 3
_SEEDS = 2**32
_OPERATOR = re.compile(r" ([-/]) ")


class Quantity(NamedTuple):
    """One measure, or the difference or ratio of two."""

    terms: tuple[Measure, ...]
    operator: str = ""

    def combine(self, terms: NDArray[np.float64]) -> NDArray[np.float64]:
        if not self.operator:
            return terms[0]
        first, second = terms
        return first - second if self.operator == "-" else first / np.where(second == 0, np.nan, second)


@dataclass(frozen=True)
class Verdicts:
    rows: list[Verdict]
    networks: int
    runs: int
    # An uploaded layer is the same in every network.
    uploaded: bool


def quantities(preset: Preset | Lesson, claim: Claim, base: ScenarioRecord) -> list[Quantity]:
    """The claim's own panel overrides the one that is open."""
    changes = panel_changes(preset, claim.panels[0]) if isinstance(preset, Preset) else {}
    panel = {key: value for key, value in changes.items() if key in base}

    def measure(text: str) -> Measure:
        name, _, changes = text.partition("@")
        return Measure(name, base.replace(**(panel | read_pairs(claim.at) | read_pairs(changes))))

    parts = [_OPERATOR.split(text) for text in claim.of]
    return [Quantity(tuple(map(measure, each[::2])), *each[1::2]) for each in parts]


def full_runs(scenario: ScenarioRecord) -> int:
    """The runs on each network. Those of a small population vary more, and cost less."""
    return 64 if scenario.n <= 2000 else 16


def _on_network(measure: Measure, network: int) -> Measure:
    name, scenario = measure
    return Measure(
        name, scenario.replace(**{key: (scenario[key] + network) % _SEEDS for key in ("seed", "network_seed")})
    )


@dataclass(frozen=True)
class Checks:
    """Each network has its own `network_seed` and `seed`, counted up from the base's."""

    preset: Preset | Lesson
    base: ScenarioRecord
    networks: int = NETWORKS
    with_slow: bool = False

    @classmethod
    def affordable(cls, preset: Preset, base: ScenarioRecord) -> "Checks":
        one = cls(preset, base.replace(runs=min(base.runs, full_runs(base))), 1)
        while NETWORKS * one.seconds() > PAGE_SECONDS and one.base.runs > FEWEST_RUNS:
            fewer = cls(preset, base.replace(runs=max(FEWEST_RUNS, one.base.runs // 2)), 1)
            # Runs that would leave their lanes empty save nothing.
            if fewer.seconds() > 0.9 * one.seconds():
                break
            one = fewer
        networks = int(PAGE_SECONDS / max(one.seconds(), PAGE_SECONDS / NETWORKS))
        return cls(preset, one.base, max(FEWEST_NETWORKS, networks))

    @property
    def claims(self) -> Sequence[Claim]:
        return self.preset.claims

    @cached_property
    def _quantities(self) -> list[list[Quantity]]:
        """Empty for a claim that is not recomputed."""
        return [
            quantities(self.preset, claim, self.base) if self.with_slow or not claim.slow else []
            for claim in self.claims
        ]

    @cached_property
    def _measures(self) -> list[Measure]:
        return list(dict.fromkeys(term for claim in self._quantities for each in claim for term in each.terms))

    def seconds(self) -> float:
        return self.networks * Measuring(self._measures).seconds()

    def verdicts(self, compute: Compute) -> Verdicts:
        networks = [{each: _on_network(each, i) for each in self._measures} for i in range(self.networks)]
        found = Measuring([each for network in networks for each in network.values()]).values(compute)

        def values(quantity: Quantity) -> NDArray[np.float64]:
            return quantity.combine(np.array([[found[each[term]] for each in networks] for term in quantity.terms]))

        rows = [
            judge(claim, np.array([values(each) for each in wanted])) if wanted else Verdict(claim, claim.recorded)
            for claim, wanted in zip(self.claims, self._quantities, strict=True)
        ]
        return Verdicts(rows, self.networks, self.base.runs, bool(self.base.files))

"""The scenario's own R₀ and thresholds, as numbers and as marks on the β slider, and how far they can be trusted."""

from dataclasses import dataclass
from typing import Any

from dash import html

from layouts import widgets
from layouts.pictures.picture import Marks, headline
from layouts.pictures.theories import Theories
from layouts.text import live, rich
from sim.engines.engine import PaperThreshold
from sim.experiments.curves import MeanCurves
from sim.experiments.facts import Facts, news_is_instant
from sim.experiments.refinement import GrowthRates
from sim.links.parsing import query
from sim.links.view import REFINED
from sim.models.record import ScenarioRecord
from sim.networks.multiplex import is_local

# Two thresholds that are closer than this factor are shown as one.
DISTINCT = 1.05
R0_NOTE = (
    "R₀ is how many people one typical case infects before the outbreak has used up the susceptible, by the refined "
    "theory. It is 1 at the threshold β_c. “After the news” means once that has spread as far as it can by itself."
)
RACE_NOTE = (
    "Between the threshold with no care and the one after the news, the outbreak is a race: it can grow until "
    "the news catches up."
)
ESTIMATE_NOTE = "The sign ≈ marks a number from a theory that is known, or seen here, to miss the simulation."


@dataclass(frozen=True)
class ThresholdSummary:
    theories: Theories
    # Each is None until it is known. Only the curves have the last two: the simulation, and the leading theory's curve.
    paper: PaperThreshold | None
    facts: Facts | None = None
    theory: MeanCurves | None = None

    @property
    def _scenario(self) -> ScenarioRecord:
        return self.theories.opened.scenario

    @property
    def rates(self) -> GrowthRates | None:
        return self.theories.refined.growth_rates.get(self._scenario)

    @property
    def is_refined(self) -> bool:
        return self._scenario.engine.has_growth and REFINED in self.theories.drawn

    @property
    def is_known(self) -> bool:
        return bool(self.rates if self.is_refined else self.paper)

    @property
    def beta_c(self) -> float | None:
        """The leading theory's, once the news is out."""
        if self.is_refined:
            return self.rates.after.beta_c if self.rates else None
        return self.paper.beta_c if self.paper else None

    @property
    def race_from(self) -> float | None:
        """The threshold before the news, where there is such a time and the news then moves it."""
        if not (self.is_refined and self.rates) or news_is_instant(self._scenario):
            return None
        before = self.rates.before.beta_c
        return before if before and before * DISTINCT < (self.beta_c or DISTINCT) else None

    @property
    def _has_threshold(self) -> bool:
        """The refined theory's None is a threshold beyond 1, and a paper's is no formula."""
        return self.is_known and (self.is_refined or self.beta_c is not None)

    @property
    def _is_above(self) -> bool:
        return self.beta_c is not None and self._scenario.beta > self.beta_c

    @property
    def _is_race(self) -> bool:
        return not self._is_above and self.race_from is not None and self._scenario.beta > self.race_from

    @property
    def theory_is_far(self) -> bool:
        return bool(self.facts and self.theory and self.facts.is_far_from(self.theory))

    @property
    def news_is_late(self) -> bool:
        """The ill double below the threshold, and the theory, which follows the news in time, finds the same size."""
        facts = self.facts
        if not (facts and self.theory and self._is_race) or self.theory_is_far:
            return False
        return facts.grew and facts.peak >= 2 * facts.first and (self._scenario.engine.dies_out or not facts.settled)

    @property
    def is_contradicted(self) -> bool:
        """The simulation does the opposite of what the β slider says at this β."""
        if not (self.facts and self._has_threshold) or self._is_race:
            return False
        return self.facts.faded if self._is_above else self.facts.grew

    @property
    def is_doubtful(self) -> bool:
        """The simulation disagrees with the theory, or that is a paper's rough formula."""
        return self.theory_is_far or self.is_contradicted or not self.is_refined

    @property
    def is_estimate(self) -> bool:
        """The refined theory also misses the loops of lattices and small worlds, whatever this β shows."""
        return self.is_doubtful or is_local(self._scenario.blueprint.contact)

    @property
    def marks(self) -> Marks | None:
        if not self.is_known:
            return None
        # An endless threshold says that every β dies out, and a missing one says nothing.
        beta_c = self.beta_c if self.beta_c is not None or not self._has_threshold else 2
        return Marks(betaC=beta_c, beforeNews=self.race_from, doubtful=self.is_doubtful)

    @property
    def r0(self) -> float | None:
        """If nobody takes care."""
        return self.rates.before.r0(self._scenario.beta) if self.rates else None

    def _value(self, name: str, value: float | None, is_estimate: bool) -> list[Any]:
        return ["≈" * (is_estimate and value is not None), live(name, value)]

    def r0_headline(self) -> list[Any]:
        scenario = self._scenario
        if not scenario.engine.has_growth or self.theories.refined.too_large:
            return []
        value = self._value("r0", self.r0, self.theory_is_far and self.is_refined) if self.rates else "…"
        return [headline("r0", value, f"cases per case{' without care' * scenario.takes_care} (R₀)")]

    def headline(self) -> list[Any]:
        """Its name leads to the view that measures it."""
        if self.is_known and not self._has_threshold:
            return []
        name = "estimated threshold β_c" if self.is_estimate else "threshold β_c"
        words: list[Any] = [name]
        if self.theories.opened.view.name != "threshold":
            change = {"view": "threshold"}
            link: dict[str, Any] = widgets.data(change=change) | {
                "href": f"?{query(self._scenario.pairs(False) | change)}"
            }
            words = [html.A(rich(name), className="offer", title="Measure it by simulation", **link)]
        words += [", by the paper"] * bool(not self.is_refined and self.paper and self.paper.kind == "paper's")
        if self.news_is_late:
            value = self._value("beforeNews", self.race_from, self.is_estimate)
            return [headline("threshold", value, [*words, ", before the news"])]
        value = self._value("betaC", self.beta_c, self.is_estimate) if self.is_known else ["…"]
        return [headline("threshold", value, [*words, ", after the news" * bool(self.race_from)])]

    def notes(self) -> list[str]:
        notes = [R0_NOTE] * bool(self.rates) + [RACE_NOTE] * bool(self.race_from)
        notes += [ESTIMATE_NOTE] * (self.is_estimate and self._has_threshold)
        if self.paper:
            notes.append(f"{self.paper.basis} {self._scenario.model.explanation.threshold_gap}")
        return notes

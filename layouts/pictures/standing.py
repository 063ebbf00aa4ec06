"""Where β stands against the threshold, in words that are true of the outbreak beside them."""

from dataclasses import dataclass
from typing import Any

from layouts.pictures.picture import Marks, headline
from layouts.pictures.theories import Theories
from layouts.text import number
from sim.engines.engine import Threshold
from sim.experiments.curves import Curves
from sim.experiments.outcomes import size_key
from sim.experiments.refinement import Tipping
from sim.links.view import REFINED
from sim.models.record import ScenarioRecord

# The share of people beyond which an outbreak is too large to stand unexplained below a threshold, and under which
# it is too small above one. Where the disease can stay, they count those ill at one time.
LARGE = {"ever_infected": 0.05, "steady_infected": 0.01}
# Two thresholds that are closer than this factor are shown as one.
DISTINCT = 1.05
R0_NOTE = (
    "R₀ is how many people one typical case infects while nearly everybody is still susceptible, by the refined "
    "theory. It is 1 at the threshold. “Before the news” nobody takes care; “after” it, the news has spread as far "
    "as it can by itself."
)
RACE_NOTE = (
    "Between the threshold before the news and the one after it, the outbreak is a race: it grows until the news "
    "catches up, and can only fade from then on."
)


def _shown(beta_c: float | None) -> str:
    return "none" if beta_c is None else number(beta_c)


def spread(simulation: Curves) -> float:
    """The outbreak's size, without the first cases where those count towards it."""
    size = size_key(simulation.scenario)
    return simulation.summary[size] - (size == "ever_infected") * float(simulation.series["infected"][0])


@dataclass(frozen=True)
class Standing:
    theories: Theories
    # None until it is known.
    paper: Threshold | None

    @property
    def _scenario(self) -> ScenarioRecord:
        return self.theories.opened.scenario

    @property
    def _tipping(self) -> Tipping | None:
        return self.theories.refined.tippings.get(self._scenario)

    @property
    def is_refined(self) -> bool:
        return self._scenario.engine.has_growth and REFINED in self.theories.drawn

    @property
    def marks(self) -> Marks | None:
        """None until the leading threshold is known."""
        if not self.is_refined:
            return Marks(betaC=self.paper.beta_c, beforeNews=None) if self.paper else None
        return Marks(betaC=self._tipping.after.beta_c, beforeNews=self.race_from) if self._tipping else None

    @property
    def race_from(self) -> float | None:
        """The threshold before the news, where the disease dies out and the news moves it."""
        tipping = self._tipping
        before = tipping.before.beta_c if tipping and self._scenario.engine.dies_out else None
        return before if tipping and before and before * DISTINCT < (tipping.after.beta_c or DISTINCT) else None

    def headline(self, simulation: Curves | None = None, baseline: Curves | None = None) -> Any:
        """Without a simulation beside it, it draws no conclusion from β."""
        marks, tipping, paper = self.marks, self._tipping, self.paper
        if self.is_refined:
            label, other = "Threshold β_c", f"the paper's: {_shown(paper.beta_c)}" if paper else ""
        else:
            label = "Threshold β_c" + (f", {paper.kind}" if paper else "")
            other = f"refined: {_shown(tipping.after.beta_c)}" if tipping else ""
        if marks is None:
            return headline("threshold", label, "…", "computing", other=other)
        beta_c = marks["betaC"]
        if beta_c is None and paper and not self.is_refined:
            words = paper.basis
        elif simulation:
            words = self._words(beta_c, simulation, baseline)
        else:
            words = "by the refined theory" if self.is_refined else "by a formula"
        before = f"{number(self.race_from)} before the news" if self.is_refined and self.race_from else ""
        return headline("threshold", label, "–" if beta_c is None else number(beta_c), words, before, other)

    @property
    def r0s(self) -> list[float]:
        """Before and after the news; empty until they are known."""
        tipping = self._tipping
        return [growth.r0(self._scenario.beta) for growth in (tipping.before, tipping.after)] if tipping else []

    def r0_headline(self) -> list[Any]:
        scenario = self._scenario
        if not scenario.engine.has_growth or self.theories.refined.too_large:
            return []
        values = " → ".join(map(_r0_text, self.r0s[not scenario.takes_care :])) or "…"
        return [headline("r0", "R₀, cases per case", values, "before → after the news" * scenario.takes_care)]

    def notes(self) -> list[str]:
        notes = [R0_NOTE] * bool(self._tipping) + [RACE_NOTE] * bool(self.race_from)
        if self.paper:
            notes.append(f"{self.paper.basis} {self._scenario.model.explanation.threshold_gap}")
        return notes

    def _words(self, beta_c: float | None, simulation: Curves, baseline: Curves | None) -> str:
        scenario, large = self._scenario, LARGE[size_key(self._scenario)]
        if beta_c is None or beta_c > 1:
            words, above = "no β is enough for lasting growth", False
        elif scenario.values.get("mu") == 0 and scenario.beta:
            words, above = "nobody recovers: any β spreads", True
        else:
            ratio = scenario.beta / beta_c if beta_c else 0
            above = ratio >= 0.995
            words = f"β is {number(ratio, 2)} times the threshold" if above else f"β is {ratio:.0%} of the threshold"
        if not above and self.race_from and scenario.beta > self.race_from:
            if self.is_refined:
                return f"{words}, but above the one before the news: it is a race"
            return f"{words}, but that holds only after the news: until then it is a race"
        if not above and spread(simulation) >= large:
            return f"{words}, but {self._why_large(simulation, baseline)}"
        if above and spread(simulation) < large:
            return f"{words}, but {self._why_small(beta_c or 0, simulation, baseline)}"
        return words

    def _why_large(self, simulation: Curves, baseline: Curves | None) -> str:
        scenario, infected = self._scenario, simulation.series["infected"]
        if not scenario.engine.dies_out:
            if infected[-1] < 0.9 * infected[len(infected) // 2] or scenario.steps < 4 * scenario.engine.illness_steps:
                return "the first cases take longer than these steps to fade"
        elif spread(simulation) < 10 * infected[0]:
            return "each first case still starts a short chain"
        elif scenario.takes_care and not self._tipping and baseline and spread(baseline) > spread(simulation):
            return "it holds only once care has begun, and the disease starts before that"
        if spread(simulation) * scenario.n < 50:
            return "among so few people even a short chain is a large share"
        return "the theory errs here: the simulation spreads sooner"

    def _why_small(self, beta_c: float, simulation: Curves, baseline: Curves | None) -> str:
        scenario, tipping, size = self._scenario, self._tipping, size_key(self._scenario)
        infected = simulation.series["infected"]
        if tipping and not self.is_refined and tipping.after.r0(scenario.beta) < 1:
            return "that formula is too low: by the refined theory β is below it"
        if infected[-1] > max(infected[0], 0.9 * infected.max(), 1.1 * infected[len(infected) // 2]):
            return "the outbreak has only begun when the steps run out"
        if infected[0] > 0.5 and scenario.engine.dies_out:
            return "most people are ill from the start"
        if not scenario.engine.has_growth:
            if baseline and spread(baseline) >= LARGE[size]:
                return "that formula leaves out the news, which stops it"
            if scenario.beta >= 1.5 * beta_c:
                return "these people mix too little for that formula"
        elif simulation.by_run[size].max() >= 4 * LARGE[size] + infected[0]:
            return "most runs die out by chance"
        if scenario.beta < 1.5 * beta_c or (tipping and tipping.after.r0(scenario.beta) < 1.25):
            return "so near it outbreaks stay small, or die out by chance"
        return "the theory errs here: the simulated outbreaks stay local"


def _r0_text(r0: float) -> str:
    return f"{r0:.2f}" if abs(r0 - 1) < 0.1 or r0 < 0.1 else f"{r0:.1f}" if r0 < 10 else f"{r0:,.0f}"

"""Which theories a picture draws, and how they look."""

from dataclasses import dataclass
from typing import Any

from layouts.pictures.figure import Trace
from layouts.text import lowered
from sim.experiments.curves import MeanCurves
from sim.experiments.ensemble import EnsembleResult
from sim.experiments.refinement import RefinedAnswers
from sim.links.parsing import Opened
from sim.links.view import PAPER, REFINED
from sim.models.awareness import TOO_LARGE
from sim.models.record import ScenarioRecord

# The theories' names in exports.
SOURCES = {REFINED: "refined", PAPER: "theory"}
_STYLES = {"dash": "dashed", "dot": "dotted"}


@dataclass(frozen=True)
class Theories:
    opened: Opened
    refined: RefinedAnswers

    @property
    def drawn(self) -> list[str]:
        """The leading one comes first. Where the refined theory cannot be had, the paper's takes its place."""
        view, engine = self.opened.view, self.opened.scenario.engine
        lacking = self.refined.too_large or (view.name in ("threshold", "heatmap") and not engine.has_growth)
        return [PAPER] if lacking else [theory for theory in (REFINED, PAPER) if view.draws(theory)]

    def name(self, theory: str) -> str:
        return self.opened.scenario.engine.refined_name if theory == REFINED else "Paper's theory"

    def dash(self, theory: str) -> str:
        return "dash" if theory == self.drawn[0] else "dot"

    def look(self, theory: str, of: str) -> dict[str, Any]:
        return {"dash": self.dash(theory), "name": f"{of}, {SOURCES[theory]}", "legendgroup": self.name(theory)}

    def key(self, traces: list[Trace]) -> str:
        """Explains the style of the theories that are among the traces."""
        present = [each for each in SOURCES if any(t.get("legendgroup") == self.name(each) for t in traces)]
        return "; ".join(f"{_STYLES[self.dash(theory)]}: {lowered(self.name(theory))}" for theory in present)

    def curves(self, result: EnsembleResult) -> dict[str, MeanCurves]:
        """Those of both theories that are known so far."""
        paper = result.sources.get(SOURCES[PAPER]) or self.refined.papers_curves.get(result.scenario)
        known = {REFINED: self.refined.curves.get(result.scenario), PAPER: paper}
        return {theory: curves for theory, curves in known.items() if curves}

    def drawn_curves(self, result: EnsembleResult) -> dict[str, MeanCurves]:
        drawn = self.drawn if result.scenario.engine.refined_name else [PAPER]
        return {theory: curves for theory, curves in self.curves(result).items() if theory in drawn}

    def sources(self, result: EnsembleResult) -> dict[str, MeanCurves]:
        known = self.curves(result)
        return result.sources | {SOURCES[theory]: known[theory] for theory in (PAPER, REFINED) if theory in known}

    def notes(self, scenario: ScenarioRecord) -> list[str]:
        explanation = scenario.model.explanation
        refined = TOO_LARGE if self.refined.too_large else explanation.refined
        return [refined] * bool(refined) + [explanation.theory_gap]

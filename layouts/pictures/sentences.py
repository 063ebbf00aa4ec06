"""What the page says of an outbreak. Every sentence is made from its `Facts` alone, and guesses no reason."""

from collections.abc import Sequence
from typing import Any

from layouts import widgets
from layouts.pictures.picture import about
from layouts.pictures.threshold_summary import ThresholdSummary
from layouts.text import live, percent
from sim.experiments.curves import MeanCurves
from sim.experiments.facts import Facts, early_deaths, more_steps
from sim.experiments.outcomes import size_key
from sim.links.parsing import Opened
from sim.links.view import NO_AWARENESS, THEORY
from sim.models.record import ScenarioRecord

# Care “hardly changes” what it lowers by less than this part, and “lowers” what it lowers by twice as much.
_HARDLY = 0.1


def title_values(own: Facts, careless: Facts | None) -> dict[str, float]:
    """The shares that a title can name. Until both outbreaks have settled, a size is that of the last step."""
    careless = careless or own
    settled = own.settled and careless.settled
    size, other = (each.size if settled and not each.stopped else each.last for each in (own, careless))
    return {"size": size, "sizeNoCare": other, "peak": own.peak, "peakNoCare": careless.peak}


def title(own: Facts, careless: Facts | None) -> list[Any]:
    """The result, and what the news did to it. `careless` is the same outbreak if nobody took care, once known."""
    values, once = title_values(own, careless), own.scenario.engine.dies_out
    size, other, peak, other_peak = (live(name, value) for name, value in values.items())
    settled = own.settled and (not careless or careless.settled)
    otherwise = " would" if once else " would be"
    if not settled:
        when = f"{'By' if once else 'At'} step {own.scenario.steps:,}, "
        result = [when, size, " catch the disease" if once else " are ill"]
    elif own.stopped and not (careless and careless.stopped and own.scenario.takes_care):
        result = ["Only the first cases fall ill" if once else "The disease dies out"]
        otherwise += " ill" * (not once)
    else:
        result = [size, " catch the disease"] if once else ["In the long run, ", size, " are ill"]

    hardly = abs(values["size"] - values["sizeNoCare"]) <= _HARDLY * values["sizeNoCare"]
    care: list[Any]
    if not careless:
        care = []
    elif not own.scenario.takes_care:
        care = [". Nobody takes care"]
    elif once and settled and hardly and own.peak < (1 - 2 * _HARDLY) * careless.peak:
        care = [", but the news lowers the peak from ", other_peak, " to ", peak]
    elif percent(values["size"]) == percent(values["sizeNoCare"]):
        care = [", with or without care"]
    else:
        care = [". If nobody took care, ", other, otherwise]
    return [*result, about(NO_AWARENESS, care), "."]


def offer(text: str, changes: dict[str, Any]) -> list[Any]:
    """A button after a remark. The browser leaves it out of lessons, which keep to their own course."""
    return [" ", widgets.change(text, changes, "button small offer"), " "]


def unsettled(opened: Opened, subject: str, scenarios: Sequence[ScenarioRecord]) -> list[Any]:
    """Says that these scenarios have not settled, and offers more steps where the page's own Steps would help."""
    if not scenarios:
        return []
    steps, more = {each.steps for each in scenarios}, more_steps(opened.scenario)
    words: list[Any] = [f"{subject} not settled by {f'step {min(steps):,}' if len(steps) == 1 else 'the last step'}. "]
    helps = more > opened.scenario.steps and "steps" not in opened.view.varied() and set(scenarios) - set(opened.pins)
    return [*words, widgets.change(f"Run {more:,} steps", {"steps": more}, "button small"), " "] if helps else words


def _disagreement(simulation: MeanCurves, thresholds: ThresholdSummary) -> str:
    if thresholds.theory_is_far and (theory := thresholds.theory):
        words = f"The theory gives {percent(theory.summary[size_key(simulation.scenario)])}"
        if died := early_deaths(simulation, theory):
            return f"{words}: it misses the {died:,} of {simulation.runs:,} runs that die out."
        return f"{words}, far from the simulation."
    if thresholds.is_contradicted and thresholds.facts:
        if thresholds.facts.grew:
            return "It spreads although β is below the theory's threshold."
        return "Few fall ill although β is above the theory's threshold."
    return ""


def remark(simulation: MeanCurves, careless: Facts | None, thresholds: ThresholdSummary) -> list[Any]:
    """What qualifies the title and the numbers. Mostly there is nothing."""
    opened, own = thresholds.theories.opened, thresholds.facts
    assert own
    words: list[Any] = [about("threshold", "The disease spreads before the news is out. ")] * thresholds.news_is_late
    if not own.settled:
        return words + unsettled(opened, "It has", [own.scenario])
    if careless and not careless.settled:
        words.append(about(NO_AWARENESS, unsettled(opened, "With no care, it has", [own.scenario])))
    if disagreement := _disagreement(simulation, thresholds):
        words.append(about(THEORY, [disagreement, *offer("Measure the threshold", {"view": "threshold"})]))
    return words

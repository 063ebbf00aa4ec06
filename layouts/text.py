"""Numbers and symbols as the page writes them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from sim.base.parameter import Number, Parameter
from sim.experiments.outcomes import OUTCOMES
from sim.models.record import ScenarioRecord

# In the declarations, β_c stands for β with a subscript c.
_SUBSCRIPT = re.compile(r"(?:(?<=[α-ωΑ-Ω])|(?<=\b[kp]))_(\w+)")


def rich(text: str) -> list[Any]:
    return [html.Sub(part) if i % 2 else part for i, part in enumerate(_SUBSCRIPT.split(text)) if part]


def for_plotly(text: str) -> str:
    return _SUBSCRIPT.sub(r"<sub>\1</sub>", text)


def flat(text: str) -> str:
    """For places that take no markup, such as the options of a select."""
    return _SUBSCRIPT.sub(r"\1", text)


def number(value: float, digits: int = 3) -> str:
    if not math.isfinite(value):
        return "–"
    if abs(value) >= 10**digits:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}" if abs(value) >= 1e-4 or value == 0 else f"{value:.1e}"


def _fixed(value: float, decimals: int) -> str:
    """Rounds a half up, as browsers do."""
    return f"{math.floor(value * 10**decimals + 0.5) / 10**decimals:.{decimals}f}"


def percent(share: float) -> str:
    """Whole, unless that would hide most of a small share, or that some are spared."""
    if not math.isfinite(share):
        return "–"
    size = abs(share)
    decimals = 0 if size < 5e-5 else 2 if size < 0.00095 else 1 if size < 0.0995 or 0.995 <= size < 0.9995 else 0
    return f"{_fixed(100 * share, decimals)}%"


def threshold(beta: float | None) -> str:
    """Two digits, as on the β slider."""
    if beta is None or beta > 1:
        return "above 1"
    return _fixed(beta, max(0, 1 - math.floor(math.log10(1.005 * beta)))) if beta else "0"


def cases(r0: float) -> str:
    return _fixed(r0, 2 if abs(r0 - 1) < 0.1 or r0 < 0.1 else 1 if r0 < 9.95 else 0)


def live(name: str, value: float | None) -> html.Span:
    """A number that the browser rewrites while a slider moves, with these same formats from modules/format.js."""
    text = threshold(value) if name in ("betaC", "beforeNews") else (cases if name == "r0" else percent)(value or 0)
    return html.Span(text, **{"data-value": name})  # type: ignore[arg-type]


def outcome_value(key: str, value: float) -> str:
    return percent(value) if OUTCOMES[key].share else number(value)


def duration(seconds: float) -> str:
    return f"{max(1, round(seconds, -(seconds > 20))):.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min"


def lowered(name: str) -> str:
    return name[0].lower() + name[1:]


def setting(parameter: Parameter, value: Any) -> str:
    """A value with its name, as short as a legend needs it."""
    if isinstance(parameter, Number):
        return f"{parameter.symbol or parameter.name} = {parameter.describe(value)}"
    # Ways of choosing people speak for themselves.
    return f"{parameter.name}: " * (not parameter.key.endswith("_by")) + parameter.describe(value)


def case_label(scenario: ScenarioRecord, changes: Mapping[str, Any]) -> str:
    """Leaves out what has no effect in that case, and in a long list also what is 0."""
    changed, parameters = scenario.replace(**changes), scenario.model.parameters
    named = {key: value for key, value in changes.items() if key in changed.acting}
    if len(named) > 1 and all(named[key] is True for key in named if isinstance(named[key], bool)):
        named = {key: value for key, value in named.items() if value is not True and (value != 0 or len(named) < 3)}
    return ", ".join(setting(parameters[key], value) for key, value in named.items()) or "None of these" * bool(changes)


def differing(scenarios: Sequence[ScenarioRecord]) -> dict[str, Parameter]:
    """The parameters that act in several of the scenarios, or would, and do not have one value there."""
    parameters = {key: parameter for each in scenarios for key, parameter in each.model.parameters.items()}
    return {key: p for key, p in parameters.items() if len({each[key] for each in scenarios if key in each}) > 1}

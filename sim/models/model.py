"""What a model declares. The page, links, experiments and docs know a model only through this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sim.base.lazy import cached_property
from sim.base.parameter import Parameter, Values, python_name
from sim.engines.engine import Engine
from sim.models.layers import NETWORK_KEYS, blueprint
from sim.models.people import chosen_people

NEWS_STATES = {"unaware": "Unaware", "aware": "Aware", "silent": "Silent", "informed": "Ever informed"}
HEALTH_STATES = {
    "susceptible": "Susceptible",
    "precautioned": "Careful",
    "infected": "Infected",
    "recovered": "Recovered",
    "vaccinated": "Vaccinated",
}
STATES = HEALTH_STATES | NEWS_STATES

# An arrow of the state diagram: from, to, and its label.
Arrow = tuple[str, str, str]


@dataclass(frozen=True, kw_only=True)
class Explanation:
    arrows: tuple[Arrow, ...]
    rules: tuple[str, ...]
    # What each equation says, and the equation in TeX.
    equations: tuple[tuple[str, str], ...]
    # What the equations' letters stand for.
    symbols: str
    # Why the theory's curve, and the analytic threshold, can differ from the simulation's.
    theory_gap: str
    threshold_gap: str
    source: str
    # What the refined theory is, and where it still fails; empty where the model has none.
    refined: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    key: str
    title: str
    question: str
    engine: type[Engine]
    declared: tuple[Parameter, ...]
    # Values that the engine reads and the user cannot change.
    fixed: Mapping[str, Any] = field(default_factory=dict)
    # The changes that give the same outbreak with no awareness.
    no_awareness: Mapping[str, Any]
    # Further changes that leave that outbreak as it is, and spare the work of spreading the news.
    no_news: Mapping[str, Any] = field(default_factory=dict)
    # What a heatmap shows beside β. The threshold curve varies it too, unless it has an axis of its own.
    first_axis: str
    threshold_axis: str = ""
    more_outcomes: Callable[[Engine], tuple[str, ...]]
    by_degree: bool = False
    # An invitation, and the keys of a setting in which each of the main controls visibly matters.
    suggestion: tuple[str, str]
    explanation: Explanation

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return {parameter.key: parameter for parameter in self.declared}

    @cached_property
    def defaults(self) -> Values:
        return {each.key: each.parse(each.default) for each in self.declared}

    def engine_for(self, values: Values) -> Engine:
        """Every key that is not about the network is a field of the engine's setup, so a misspelt one raises."""
        own = {key: value for key, value in values.items() if key not in NETWORK_KEYS and key != "runs"}
        rules = {python_name(key): value for key, value in (own | chosen_people(values) | dict(self.fixed)).items()}
        return self.engine(self.engine.takes(network=blueprint(values), **rules))

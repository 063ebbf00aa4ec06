"""The validated, frozen description of a run, as the whole project sees it."""

import difflib
from dataclasses import dataclass, field
from typing import Any

from sim.base.errors import InputError, plain_list, quoted
from sim.base.lazy import cached_property
from sim.base.parameter import ALARM, NEWS, RESPONSE, Parameter, Values, canonical
from sim.engines.engine import Engine
from sim.models.catalogue import MODEL_CHOICE, MODELS
from sim.models.layers import NETWORK_KEYS
from sim.models.model import STATES, Model
from sim.models.network_constraints import fit_network
from sim.networks.labelled import LabelledLayer
from sim.networks.multiplex import Blueprint

MAX_PERSON_STEPS = 2 * 10**11
MAX_RUN_STEPS = 2 * 10**7
MAX_EDGES = 25_000_000


def parameter_of(model: Model, key: str) -> Parameter:
    if key in model.parameters:
        return model.parameters[key]
    if owners := [other.key for other in MODELS.values() if key in other.parameters]:
        problem = f"The key {quoted(key)} belongs to {plain_list(owners)}, not to the model {model.key}."
    else:
        similar = difflib.get_close_matches(key[:40], model.parameters, 1)
        problem = f"Unknown key {quoted(key)}." + (f" Did you mean {similar[0]}?" if similar else "")
    raise InputError(f"{problem} The keys of {model.key} are {', '.join(model.parameters)}.", (key,))


@dataclass(frozen=True)
class ScenarioRecord:
    """A model and a valid value for each of its keys. Make one with `of` or `replace`, which check the values."""

    model: Model
    values: Values
    # What had to be adjusted, in words for the user.
    notes: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def of(cls, /, model: str = MODEL_CHOICE.default, **changes: Any) -> "ScenarioRecord":
        """A key that is left out takes the model's default."""
        chosen = MODELS[MODEL_CHOICE.parse(model)]
        return cls(chosen, chosen.defaults).replace(**changes)

    def replace(self, /, **changes: Any) -> "ScenarioRecord":
        if changes.pop("model", self.model.key) != self.model.key:
            raise InputError("A scenario cannot change its model, since each has its own keys: make a new one.")
        values = dict(self.values)
        for name, raw in changes.items():
            key = canonical(name)
            values[key] = parameter_of(self.model, key).parse(raw)
        fitted, notes = fit_network(values, self.model.defaults, given=set(map(canonical, changes)))
        changed = ScenarioRecord(self.model, values | fitted, tuple(notes))
        _check_size(changed)
        more = changed.engine.setup.notes
        return ScenarioRecord(self.model, changed.values, changed.notes + more) if more else changed

    @cached_property
    def engine(self) -> Engine[Any]:
        return self.model.engine_for(self.values)

    @property
    def blueprint(self) -> Blueprint:
        return self.engine.setup.network

    @property
    def n(self) -> int:
        return self["n"]

    @property
    def steps(self) -> int:
        return self["steps"]

    @property
    def runs(self) -> int:
        return self["runs"]

    @property
    def beta(self) -> float:
        return self["beta"]

    @property
    def states(self) -> tuple[str, ...]:
        """The states that this scenario's series have, in the order in which they are shown."""
        return tuple(state for state in STATES if state in self.engine.states)

    @cached_property
    def acting(self) -> dict[str, Parameter]:
        """The parameters that have an effect here."""
        return {key: parameter for key, parameter in self.model.parameters.items() if parameter.acts(self.values)}

    @property
    def files(self) -> list[LabelledLayer]:
        return [value for value in self.values.values() if isinstance(value, LabelledLayer)]

    def without_awareness(self) -> "ScenarioRecord":
        """The same record whatever the sliders of news and response say, so that it is simulated only once."""
        idle = (p for p in self.model.declared if p.group in (NEWS, ALARM, RESPONSE) and p.key not in NETWORK_KEYS)
        defaults = {parameter.key: parameter.default for parameter in idle}
        return self.replace(**{**defaults, **self.model.no_awareness, **self.model.no_news})

    @property
    def takes_care(self) -> bool:
        """False if the disease runs just as it does `without_awareness`."""
        return any(self[key] != value for key, value in self.model.no_awareness.items())

    def pairs(self, defaults: bool = True) -> dict[str, str]:
        """The link's keys: what differs from the default, and with `defaults` all else that acts."""
        return {"model": self.model.key} | {
            key: parameter.write(self[key])
            for key, parameter in self.model.parameters.items()
            if (self[key] != parameter.default or (defaults and key in self.acting))
            # A file brings its own people.
            and not (key == "n" and self.files)
        }

    def to_dict(self) -> dict[str, Any]:
        given = {key: value for key, value in self.values.items() if value not in (None, ())}
        texts = {
            key: self.model.parameters[key].write(v) for key, v in given.items() if isinstance(v, LabelledLayer | tuple)
        }
        return {"model": self.model.key, **given, **texts}

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def __hash__(self) -> int:
        return hash((self.model.key, *self.values.values()))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self.model.key, self.values)

    def __repr__(self) -> str:
        return f"<{self.pairs(defaults=False)}>"


def _unpickle(model: str, values: Values) -> ScenarioRecord:
    return ScenarioRecord(MODELS[model], values)


def _check_size(scenario: ScenarioRecord) -> None:
    for keys, work, limit in [
        (("runs", "steps"), scenario.runs * scenario.steps, MAX_RUN_STEPS),
        (("runs", "steps", "n"), scenario.runs * scenario.steps * scenario.n, MAX_PERSON_STEPS),
    ]:
        if work > limit:
            raise InputError(f"Too much work: {' × '.join(keys)} is {work:,}, and the limit is {limit:,}.", keys)
    if (edges := scenario.engine.most_edges) > MAX_EDGES:
        keys = tuple(key for key in ("radius", "density", "info_k", "contact_k", "n") if key in scenario)
        raise InputError(f"{plain_list(keys)} give {edges:,} edges in one layer, and the limit is {MAX_EDGES:,}.", keys)

"""The one typed, validated, frozen description of a run."""

import difflib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, NoReturn
from urllib.parse import urlencode

from sim.errors import InputError, plain_list, quoted
from sim.models import MODEL_CHOICE, MODELS
from sim.models.model import Model
from sim.networks.feasibility import fit_network
from sim.networks.named import NamedLayer
from sim.parameter import Parameter

LINK_VERSION = 1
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


def canonical(name: str) -> str:
    return "lambda" if name == "lambda_" else name


def query(pairs: Mapping[str, str]) -> str:
    return urlencode(pairs, safe=",:")


class Scenario:
    """A model and a value for each of its keys. A key that is left out takes the model's default.

    >>> scenario = Scenario(model="omega", beta=0.8, lambda_=0.3)
    >>> scenario.beta, scenario["lambda"]
    (0.8, 0.3)

    Python reserves `lambda`, so it may be written `lambda_`. Bad values raise a ValueError that names the key.
    """

    _model: Model
    _values: dict[str, Any]
    # What had to be adjusted, in words for the user.
    _notes: tuple[str, ...]

    def __init__(self, /, model: str = MODEL_CHOICE.default, **values: Any) -> None:
        chosen = MODELS[MODEL_CHOICE.parse(model)]
        self._settle(chosen, {each.key: each.parse(each.default) for each in chosen.declared}, values)

    def _settle(self, model: Model, values: dict[str, Any], changes: Mapping[str, Any]) -> None:
        for name, raw in changes.items():
            key = canonical(name)
            values[key] = parameter_of(model, key).parse(raw)
        self.__dict__.update(_model=model, _values=values)
        fitted, notes = fit_network(self)
        values.update(fitted)
        self.__dict__["_notes"] = tuple(notes)
        for keys, work, limit in [
            (("runs", "steps"), self.runs * self.steps, MAX_RUN_STEPS),
            (("runs", "steps", "n"), self.runs * self.steps * self.n, MAX_PERSON_STEPS),
        ]:
            if work > limit:
                raise InputError(f"Too much work: {' × '.join(keys)} is {work:,}, and the limit is {limit:,}.", keys)
        if (edges := model.engine.most_edges(self)) > MAX_EDGES:
            keys = tuple(key for key in ("radius", "density", "info_k", "contact_k", "n") if key in self)
            raise InputError(
                f"{plain_list(keys)} give {edges:,} edges in one layer, and the limit is {MAX_EDGES:,}.", keys
            )

    @classmethod
    def from_link(cls, link: str) -> "Scenario":
        """From a whole link or its query string, presets included."""
        from sim.links import open_link  # Links are built on scenarios.

        return open_link(link).checked().scenario

    @classmethod
    def from_file(cls, path: str | PathLike[str]) -> "Scenario":
        """From a scenario exported as JSON, with any networks inside it."""
        from sim.exports import import_scenario

        return import_scenario(Path(path).read_bytes()).checked().scenario

    def replace(self, /, **changes: Any) -> "Scenario":
        """A copy with some values changed."""
        if changes.pop("model", self.model) != self.model:
            raise InputError("A scenario cannot change its model, since each has its own keys: make a new one.")
        copy = object.__new__(Scenario)
        copy._settle(self._model, dict(self._values), changes)
        return copy

    def with_networks(self, *, info: Any = None, contact: Any = None) -> "Scenario":
        """A copy with one layer or both replaced by NetworkX graphs. People are matched by label, as text."""
        graphs = {"info_file": info, "contact_file": contact}
        return self.replace(**{key: NamedLayer.from_networkx(g) for key, g in graphs.items() if g is not None})

    def to_link(self) -> str:
        """The query string, without its question mark."""
        return query({"v": str(LINK_VERSION), **self._pairs()})

    def to_dict(self) -> dict[str, Any]:
        """Every key and its value. An uploaded network appears as its code."""
        plain = {key: str(v) if isinstance(v, NamedLayer) else v for key, v in self._values.items() if v is not None}
        return {"model": self.model, **plain}

    def _pairs(self, defaults: bool = True) -> dict[str, str]:
        """The link's keys: what differs from the default, and with `defaults` all else that acts."""
        return {"model": self.model} | {
            key: parameter.write(self[key])
            for key, parameter in self._model.parameters.items()
            if (self[key] != parameter.default or (defaults and parameter.acts(self)))
            # A file brings its own people.
            and not (key == "n" and self._files())
        }

    def _files(self) -> list[NamedLayer]:
        return [value for value in self._values.values() if isinstance(value, NamedLayer)]

    @property
    def model(self) -> str:
        return self._model.key

    def get(self, key: str, default: Any = None) -> Any:
        return self._values.get(key, self._model.fixed.get(key, default))

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["_values"][canonical(name)]
        except KeyError:
            raise AttributeError(name) from None

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("A scenario cannot change; use replace().")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self._model is other._model and self._values == other._values

    def __hash__(self) -> int:
        return hash((self.model, *self._values.values()))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self.model, self._values)

    def __repr__(self) -> str:
        return f"Scenario.from_link({query(self._pairs(defaults=False))!r})"


def _unpickle(model: str, values: dict[str, Any]) -> Scenario:
    scenario = object.__new__(Scenario)
    scenario.__dict__.update(_model=MODELS[model], _values=values, _notes=())
    return scenario

"""The public face of a scenario's record."""

from os import PathLike
from pathlib import Path
from typing import Any, NoReturn

from sim.base.parameter import canonical
from sim.links.exports import import_scenario
from sim.links.parsing import LINK_VERSION, open_link, query
from sim.models.catalogue import MODEL_CHOICE
from sim.models.record import ScenarioRecord
from sim.networks.from_python import layer_from_python


class Scenario:
    """A model and a value for each of its keys. A key that is left out takes the model's default.

    >>> scenario = Scenario(model="omega", beta=0.8, lambda_=0.3)
    >>> scenario.beta, scenario["lambda"]
    (0.8, 0.3)

    Python reserves `lambda`, so it may be written `lambda_`. Bad values raise a ValueError that names the key.
    """

    _record: ScenarioRecord

    def __init__(self, /, model: str = MODEL_CHOICE.default, **values: Any) -> None:
        vars(self)["_record"] = ScenarioRecord.of(model, **values)

    @classmethod
    def from_link(cls, link: str) -> "Scenario":
        """From a whole link or its query string, presets included."""
        return face_of(open_link(link).checked().scenario)

    @classmethod
    def from_file(cls, path: str | PathLike[str]) -> "Scenario":
        """From a scenario exported as JSON, with any networks inside it."""
        return face_of(import_scenario(Path(path).read_bytes()).checked().scenario)

    def replace(self, /, **changes: Any) -> "Scenario":
        """A copy with some values changed."""
        return face_of(self._record.replace(**changes))

    def with_networks(self, *, info: Any = None, contact: Any = None) -> "Scenario":
        """A copy with one layer or both replaced. People are matched by label, as text.

        Each is a NetworkX graph, a file's path, (path, layer name), a list of pairs, or an adjacency matrix.
        """
        layers = {}
        for slot, given in ("info", info), ("contact", contact):
            if given is not None:
                layers[f"{slot}_file"] = layer_from_python(given, slot)
        return self.replace(**layers)

    def to_link(self) -> str:
        """The query string, without its question mark."""
        return query({"v": str(LINK_VERSION), **self._record.pairs()})

    def to_dict(self) -> dict[str, Any]:
        """Every key and its value. An uploaded network appears as its code."""
        return self._record.to_dict()

    @property
    def model(self) -> str:
        return self._record.model.key

    def get(self, key: str, default: Any = None) -> Any:
        return self._record.values.get(key, self._record.model.fixed.get(key, default))

    def __getitem__(self, key: str) -> Any:
        return self._record[key]

    def __contains__(self, key: str) -> bool:
        return key in self._record

    def __getattr__(self, name: str) -> Any:
        try:
            return record_of(self)[canonical(name)]
        except KeyError:
            raise AttributeError(name) from None

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("A scenario cannot change; use replace().")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self._record == record_of(other)

    def __hash__(self) -> int:
        return hash(self._record)

    def __repr__(self) -> str:
        return f"Scenario.from_link({query(self._record.pairs(defaults=False))!r})"


def face_of(record: ScenarioRecord) -> Scenario:
    scenario = object.__new__(Scenario)
    vars(scenario)["_record"] = record
    return scenario


def record_of(scenario: Scenario) -> ScenarioRecord:
    return vars(scenario)["_record"]

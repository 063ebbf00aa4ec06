"""The open view and its axes: the part of a link that is not the scenario."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sim.base.errors import InputError, quoted
from sim.base.parameter import Choice, Number, Parameter, Switch
from sim.engines.engine import SELF_TAUGHT
from sim.experiments.outcomes import OUTCOMES, SIZE, outcome_keys
from sim.models.layers import Upload
from sim.models.model import STATES
from sim.models.people import People
from sim.models.record import ScenarioRecord

VIEW_CHOICE = Choice(
    key="view",
    name="View",
    default="curves",
    help="What the page shows.",
    options={
        "curves": "Curves",
        "watch": "Watch",
        "compare": "Compare",
        "sweep": "Sweep",
        "heatmap": "Heatmap",
        "threshold": "Threshold",
        "about": "How it works",
        "gallery": "Gallery",
        "worksheet": "Worksheet",
        "answers": "Answers",
    },
)
# These fill the page with words, and show no scenario.
READING_VIEWS = "gallery", "worksheet", "answers"
# When a key changes, these lose their meaning and return to their defaults.
DEPENDENTS = {
    "view": ("x", "y", "outcome", "points", "by", "show", "cell_runs", "state", "measured"),
    "x": ("x_min", "x_max", "x_scale"),
    "y": ("y_min", "y_max", "y_scale"),
    "by": ("values",),
}
VIEW_KEYS = {"view", "theories", "curves"}.union(*DEPENDENTS.values())
NONE, DEGREE = "none", "degree"
REFINED, PAPER, BOTH = "refined", "paper", "both"
# What the key `curves` can name beside the states.
NO_AWARENESS, THEORY = "no_awareness", "theory"
# What a lesson calls the points of a sweep.
OUTCOME = "outcome"
MAX_CURVES = 12
DETAIL = "Ranges and resolution"


@dataclass(frozen=True, kw_only=True)
class MultipleChoice(Choice):
    """Up to `most` entries with commas between them. The options in `alone` mix with no other.

    If `joint`, an entry may join several options with colons: keys that change together.
    """

    alone: tuple[str, ...] = ()
    most: int = 1
    joint: bool = False

    def parse(self, raw: Any) -> Any:
        entries = [entry.split(":") if self.joint else [entry] for entry in str(raw).split(",")]
        entries = [[Choice.parse(self, part) for part in entry] for entry in entries]
        parts = [part for entry in entries for part in entry]
        if len(entries) > self.most or len(set(parts)) < len(parts) or (parts[1:] and set(parts) & set(self.alone)):
            raise self.refusal(raw)
        return tuple(map(":".join, entries))

    def write(self, value: Any) -> str:
        return ",".join(value)

    def describe(self, value: Any) -> str:
        return "; ".join(" with ".join(self.options[part] for part in entry.split(":")) for entry in value)


@dataclass(frozen=True, kw_only=True)
class Cases(Parameter):
    """The values of `varied` for each curve: `0.1,0.3`, or `0:0,1:1` for two keys at once."""

    varied: tuple[Parameter, ...]

    @property
    def allowed(self) -> str:
        joined = f", each {len(self.varied)} values joined by colons" if len(self.varied) > 1 else ""
        return f"1 to {MAX_CURVES} entries with commas between them{joined}"

    def parse(self, raw: Any) -> tuple[tuple[Any, ...], ...]:
        # Semicolons or spaces between the entries leave the comma free to be a decimal mark.
        text = str(raw).strip(" ,;")
        entries = [entry.split(":") for entry in re.split(r"[,;]?[\s;]+" if re.search(r"[\s;]", text) else ",", text)]
        if not text or len(entries) > MAX_CURVES or any(len(entry) != len(self.varied) for entry in entries):
            raise self.refusal(raw)
        try:
            cases = (tuple(p.parse(part) for p, part in zip(self.varied, entry, strict=True)) for entry in entries)
            return tuple(dict.fromkeys(cases))
        except InputError as error:
            raise InputError(f"In {self.key}: {error}", (self.key,)) from None

    def write(self, value: tuple[tuple[Any, ...], ...]) -> str:
        return ",".join(":".join(p.write(part) for p, part in zip(self.varied, case, strict=True)) for case in value)


@dataclass(frozen=True)
class View:
    name: str
    parameters: Mapping[str, Parameter]
    values: Mapping[str, Any]

    @classmethod
    def parse(cls, pairs: Mapping[str, str], scenario: ScenarioRecord) -> "View":
        """Keys that belong to other views are left aside."""
        name = VIEW_CHOICE.parse(pairs.get("view", VIEW_CHOICE.default))
        parameters: dict[str, Parameter] = {}
        values: dict[str, Any] = {}
        for parameter in _declare(name, scenario, values):
            parameters[parameter.key] = parameter
            values[parameter.key] = parameter.parse(pairs.get(parameter.key, parameter.default))
        for axis in "xy":
            _check_range(axis, values)
        return cls(name, parameters, values)

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def pairs(self) -> dict[str, str]:
        return {"view": self.name} | {key: self.parameters[key].write(value) for key, value in self.values.items()}

    def ticks(self, axis: str, points: int | None = None) -> list[float]:
        number = self.parameters[f"{axis}_min"]
        assert isinstance(number, Number)
        count = self["points"] if points is None else points
        return number.grid(self[f"{axis}_min"], self[f"{axis}_max"], count, self.is_log(axis))

    def keys(self, name: str) -> list[str]:
        """All the scenario's keys that "x", "y" or "by" names."""
        return _keys(self[name])

    def varied(self) -> list[str]:
        """The scenario's keys whose own values this view does not use."""
        names = [name for name in ("x", "y", "by") if name in self.values and self.name != "threshold"]
        return [key for name in names for key in self.keys(name)] + ["runs"] * ("cell_runs" in self.values)

    def draws(self, theory: str) -> bool:
        """Whether the REFINED theory is drawn, or the PAPER's."""
        return self.values.get("theories", PAPER) in (theory, BOTH)

    def is_log(self, axis: str) -> bool:
        return self[f"{axis}_scale"] == "log"

    def cases(self) -> list[dict[str, Any]]:
        """The changes that make each curve; one empty set if there is no second parameter."""
        return [dict(zip(self.keys("by"), case, strict=True)) for case in self.values.get("values", ())] or [{}]


def _keys(entries: tuple[str, ...]) -> list[str]:
    return [key for entry in entries for key in entry.split(":")]


def _check_range(axis: str, values: Mapping[str, Any]) -> None:
    low, high, scale = keys = DEPENDENTS[axis]
    if low in values and values[low] >= values[high]:
        raise InputError(f"{low} ({values[low]:g}) must be below {high} ({values[high]:g}).", keys)
    if low in values and values[scale] == "log" and values[low] <= 0:
        raise InputError(f"A log scale cannot start at {quoted(values[low])}: {low} must be above 0.", keys)


def _declare(view: str, scenario: ScenarioRecord, known: Mapping[str, Any]) -> Iterator[Parameter]:
    """The view's keys. Each may depend on the values of those before it, which `known` then holds."""
    model, acting = scenario.model, scenario.acting
    numbers = {key: parameter.label for key, parameter in acting.items() if isinstance(parameter, Number)}
    first_axis = model.first_axis if model.first_axis in numbers else "mu"

    def axis(key: str, name: str, default: str, options: dict[str, str], most: int) -> Iterator[Parameter]:
        yield MultipleChoice(
            key=key, name=name, default=default, options=options, alone=(DEGREE,), most=most, joint=most > 1,
            help="The parameter on this axis.",
        )  # fmt: skip
        if isinstance(number := acting.get(_keys(known[key])[0]), Number):
            for end, word, value in zip(("min", "max"), ("from", "to"), number.usual_range, strict=True):
                yield replace(
                    number, key=f"{key}_{end}", name=f"{name}: {word}", symbol="", default=value, group=DETAIL,
                    slider=False, help="One end of the axis.",
                )  # fmt: skip
            yield Choice(
                key=f"{key}_scale", name=f"{name}: scale", group=DETAIL,
                default="log" if number.log and known[f"{key}_min"] > 0 else "linear",
                options={"linear": "Even steps", "log": "Logarithmic"}, help="How the points are spaced.",
            )  # fmt: skip

    def count(key: str, name: str, default: int, low: int, high: int, help: str) -> Number:
        return Number(
            key=key, name=name, default=default, low=low, high=high, whole=True, slider=False, group=DETAIL, help=help
        )

    def outcome(most: int) -> MultipleChoice:
        options = {SIZE: "Outbreak size"} | {key: OUTCOMES[key].name for key in outcome_keys(scenario)}
        return MultipleChoice(
            key="outcome", name="Measure", default=SIZE, options=options, most=most, help="What is plotted."
        )

    def curves() -> Iterator[Parameter]:
        free = {
            key: p.label
            for key, p in acting.items()
            if not isinstance(p, Upload | People) and key not in _keys(known.get("x", ()))
        }
        yield MultipleChoice(
            key="by", name="One curve for each", default=NONE, options={NONE: "Nothing else", **free}, alone=(NONE,),
            joint=True, help="A second parameter, or several that change together.",
        )  # fmt: skip
        if known["by"] != (NONE,):
            varied = tuple(acting[key] for key in _keys(known["by"]))
            usual = ",".join(map(":".join, zip(*map(_usual_values, varied), strict=False)))
            # Anything but a plain list of numbers is written in the link's own words, and so is folded away.
            group = "" if len(varied) == 1 and isinstance(varied[0], Number) else DETAIL
            yield Cases(
                key="values", name="Its values", default=usual, varied=varied, group=group, help="One entry a curve."
            )

    match view:
        case "curves":
            options = STATES | {SELF_TAUGHT: "Learnt by falling ill", NO_AWARENESS: "If nobody took care"}
            options |= {THEORY: "Theory", NONE: "Nothing"}
            yield MultipleChoice(
                key="curves", name="Curves", default=f"infected,aware,{NO_AWARENESS},{THEORY}", options=options,
                alone=(NONE,), most=len(options), help="Which curves are drawn.",
            )  # fmt: skip
        case "compare":
            states = {state: STATES[state] for state in scenario.states}
            yield Choice(key="state", name="Follow", default="infected", options=states, help="The state drawn.")
            yield from curves()
        case "sweep":
            by_degree = {DEGREE: "A person's own number of contacts"} if model.by_degree else {}
            yield from axis("x", "Across", "beta", numbers | by_degree, most=4)
            if known["x"] != (DEGREE,):
                yield outcome(most=6)
                yield count("points", "Points", 11, 2, 41, "How many values each axis has.")
            yield from curves()
        case "heatmap":
            yield from axis("x", "Across", first_axis, numbers, most=1)
            others = {key: label for key, label in numbers.items() if key not in known["x"]}
            yield from axis("y", "Up", "beta" if "beta" in others else first_axis, others, most=1)
            yield outcome(most=1)
            shown = {"simulation": "Simulation", "theory": "Paper's theory", "difference": "Difference"}
            yield Choice(key="show", name="Show", default="simulation", options=shown, help="What colours a cell.")
            yield count("points", "Points", 21, 2, 41, "How many values each axis has.")
            yield count("cell_runs", "Runs per cell", 3, 1, 1000, "Takes the place of runs in a heatmap.")
        case "threshold":
            others = {key: label for key, label in numbers.items() if key != "beta"}
            yield from axis("x", "Across", model.threshold_axis or first_axis, others, most=4)
            yield count("points", "Points", 16, 2, 41, "How many values each axis has.")
            yield count(
                "measured", "Simulated points per curve", 0, 0, 11,
                "At how many values the threshold is also measured; at 0, only for the scenario itself.",
            )  # fmt: skip
            yield from curves()
    # Every view keeps this key, since it also chooses the mark on the β slider.
    if (refined := scenario.engine.refined_name) and view not in READING_VIEWS:
        yield Choice(
            key="theories", name="Theory", default=REFINED,
            options={REFINED: refined, PAPER: "The paper's", BOTH: "Both"},
            help="The refined theory is closer to the simulation. The paper's is what its authors published.",
        )  # fmt: skip


def _usual_values(parameter: Parameter) -> list[str]:
    if isinstance(parameter, Number):
        return [parameter.write(value) for value in parameter.grid(*parameter.usual_range, 3, parameter.log, 2)]
    return ["on", "off"] if isinstance(parameter, Switch) else list(getattr(parameter, "options", ()))

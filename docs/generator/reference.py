"""`make docs`: writes the tables of keys, settings and teaching plans from their declarations."""

from collections.abc import Iterable
from dataclasses import fields

from callbacks.settings import Settings, variable
from docs.generator.plans import long_plan, short_plan
from docs.generator.sections import table, write_section
from sim.base.parameter import NETWORK, PEOPLE, RUNS, Parameter
from sim.experiments.outcomes import OUTCOMES, outcome_keys
from sim.links.parsing import open_link
from sim.links.view import VIEW_CHOICE, MultipleChoice
from sim.models.catalogue import MODELS
from sim.models.record import ScenarioRecord


def _code(words: Iterable[str]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def _default(parameter: Parameter) -> str:
    return parameter.write(parameter.parse(parameter.default)) or "none"


def _is_common(parameter: Parameter) -> bool:
    everywhere = sum(parameter.key in model.parameters for model in MODELS.values()) > 1
    return everywhere and (parameter.group in (PEOPLE, NETWORK, RUNS) or parameter.key == "info_k")


def _model_keys() -> str:
    parts = []
    for key, model in MODELS.items():
        own = [p for p in model.declared if not _is_common(p)]
        rows = [[f"`{p.key}`", p.label, _default(p), p.allowed, p.help] for p in own]
        parts.append(f"### `{key}`\n\n{table(['Key', 'Control', 'Default', 'Allowed', 'Meaning'], rows)}")
    common = {p.key: p for model in MODELS.values() for p in model.declared if _is_common(p)}
    meanings = table(["Key", "Allowed", "Meaning"], ([f"`{key}`", p.allowed, p.help] for key, p in common.items()))
    defaults = [
        [
            f"`{key}`",
            *(_default(model.parameters[key]) if key in model.parameters else "–" for model in MODELS.values()),
        ]
        for key in common
        if not key.endswith("_file")
    ]
    parts.append(
        f"### People, networks and runs\n\n{meanings}\n\n{table(['Default', *map('`{}`'.format, MODELS)], defaults)}"
    )
    return "\n\n".join(parts)


def _view_keys() -> str:
    found: dict[str, tuple[Parameter, list[str]]] = {}
    for view in VIEW_CHOICE.options:
        for key, parameter in open_link(f"view={view}&by=gamma").view.parameters.items():
            found.setdefault(key, (parameter, []))[1].append(view)

    def allowed(parameter: Parameter) -> str:
        if parameter.key.endswith(("_min", "_max")):
            return "a value of the axis's key"
        if isinstance(parameter, MultipleChoice) and parameter.key != "curves":
            return "`size`, or outcomes" if parameter.key == "outcome" else "keys of the scenario"
        return "a state of the model" if parameter.key == "state" else parameter.allowed

    rows = [[f"`{key}`", _code(views), allowed(p), p.help] for key, (p, views) in found.items()]
    return table(["Key", "Views", "Allowed", "Meaning"], rows)


def _outcomes() -> str:
    kinds = {model: [ScenarioRecord.of(model)] for model in MODELS} | {
        "sandbox": [ScenarioRecord.of("sandbox", disease=d) for d in ("sis", "sir")]
    }
    rows = [
        [
            f"`{key}`",
            outcome.name,
            _code(model for model, cases in kinds.items() if any(key in outcome_keys(s) for s in cases)),
        ]
        for key, outcome in OUTCOMES.items()
    ]
    return table(["Outcome", "Meaning", "Models"], rows)


def _settings() -> str:
    rows = [
        [f"`{variable(f.name)}`", f.metadata["shown"] or f.default, f.metadata["meaning"]] for f in fields(Settings)
    ]
    return table(["Variable", "Default", "Meaning"], [["`PORT`", 8050, "The port to listen on"], *rows])


SECTIONS = {
    ("links.md", "keys"): _model_keys,
    ("links.md", "views"): _view_keys,
    ("links.md", "outcomes"): _outcomes,
    ("teaching.md", "short plan"): short_plan,
    ("teaching.md", "long plan"): long_plan,
    ("teaching.md", "settings"): _settings,
}

if __name__ == "__main__":
    for (page, name), generate in SECTIONS.items():
        write_section(page, name, generate())

"""The commands that need no server: `run`, `presets`, `check` and `uploads`."""

import argparse
import json
import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from sim.base.errors import InputError, plain_list, quoted
from sim.base.work import on_threads, step_listener
from sim.experiments.batches import finish
from sim.experiments.ensemble import Ensembles
from sim.experiments.facts import Facts, more_steps
from sim.experiments.outcomes import OUTCOMES
from sim.links.courses import read_course
from sim.links.exports import import_scenario, layers_of, series_rows, theory_rows, tidy_csv
from sim.links.parsing import Networks, Opened, open_pairs, query, read_pairs
from sim.links.plans import ranking
from sim.links.presets import PRESETS
from sim.models.awareness import TOO_LARGE
from sim.networks.files import SHAPES, Reading, Selection, read_network, select_layers
from sim.networks.files.reading import flags, listed
from sim.networks.labelled import LabelledLayer
from sim.networks.report import describe_layers
from sim.networks.store import NetworkStore
from sim.results import Result, as_json, result_of

_READING_OPTIONS = {
    "shape": f"how a table is laid out: {plain_list(SHAPES, 'or')}",
    "columns": "the role of each column, such as i,j,w or time,i,names",
    "header": "whether the first row is a header: yes or no",
    "encoding": "the text encoding, such as cp1252",
    "part": "which file of a zip, or which sheet of a workbook",
    "ties": "which values of a matrix are ties, such as 1 or often,always",
}
_LEAST = {
    "meetings": "keep only the pairs listed at least N times",
    "weight": "keep only pairs with at least this weight",
}


def add_run_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a link, its query string, or an exported JSON file")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--refined", action="store_true", help="also solve the refined theory")
    parser.add_argument("--out", metavar="FILE.csv", type=Path, help="write the time series as a tidy CSV")
    parser.add_argument("--info", metavar="FILE", type=Path, help="the information layer")
    parser.add_argument("--contact", metavar="FILE", type=Path, help="the contact layer")
    parser.add_argument("--network", metavar="FILE", type=Path, help="a file with several layers")
    parser.add_argument("--info-layer", metavar="NAME", help="which of the file's layers carries information")
    parser.add_argument("--contact-layer", metavar="NAME", help="which of the file's layers carries infection")
    for option, meaning in _READING_OPTIONS.items():
        parser.add_argument(f"--{option}", action="append", help=f"{meaning}; give it twice for two different files")
    for least, meaning in _LEAST.items():
        parser.add_argument(f"--min-{least}", action="append", metavar="N", help=f"{meaning}; twice for the two layers")
    parser.add_argument(
        "--merge-names", action="store_true", help="take spellings such as mira and Mira. as one person"
    )
    parser.add_argument("--accept-guess", action="store_true", help="take the likeliest reading of a file in doubt")
    parser.add_argument("--number-people", action="store_true", help="replace the labels by numbers")


def _say(line: str) -> None:
    print(line, file=sys.stderr)


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {quoted(path)}: {error.strerror}.") from None


def _read(path: Path, arguments: argparse.Namespace, which: int, layered: bool, notes: list[str]) -> Reading:
    options: dict[str, Any] = {option: (getattr(arguments, option) or [None])[which] for option in _READING_OPTIONS}
    # Whoever says how to read a table takes its labels for people.
    options["strays"] = "drop" if arguments.accept_guess else "keep" if options["columns"] or options["shape"] else None
    reading = read_network(_content(path), path.name, layered="yes" if layered else None, **options)
    notes += [f"{path.name}: {note}" for note in (f"Read as {reading.format}.", *reading.notes)]
    for guess in reading.guesses:
        # A least weight says which values are ties.
        if guess.is_doubtful and not (arguments.accept_guess or (guess.option == "ties" and arguments.min_weight)):
            _say(f"{path.name}: {reading.question_in_words()}")
            raise InputError("Nothing was run. Add the flags of the right reading, or --accept-guess for the first.")
        settle = " or ".join(flags({guess.option: value[:200]}) for value in (guess.chosen, *guess.alternatives[:3]))
        notes.append(f"{path.name}: {guess.reason} The first of these was taken: {settle}.")
    return reading


def _layers(arguments: argparse.Namespace, notes: list[str]) -> dict[str, LabelledLayer]:
    names = {"info": arguments.info_layer, "contact": arguments.contact_layer}
    if arguments.network:
        if arguments.info or arguments.contact:
            raise InputError("Give either --network, or --info and --contact, not both.")
        reading = _read(arguments.network, arguments, 0, any(names.values()), notes)
        readings = {layer: reading for layer, name in names.items() if name or not any(names.values())}
    else:
        paths = {"info": (arguments.info, 0), "contact": (arguments.contact, -1)}
        readings = {
            layer: _read(path, arguments, which, bool(names[layer]), notes)
            for layer, (path, which) in paths.items()
            if path
        }
    ties = {}
    for layer, name in names.items():
        if layer in readings:
            try:
                ties[layer] = readings[layer].ties_of(name)
            except InputError as problem:
                raise InputError(f"--{layer}-layer: {problem}") from None
        elif name:
            raise InputError(f"--{layer}-layer needs a file: add --network or --{layer}.")
    meetings, weights = (getattr(arguments, f"min_{least}") or [None] for least in _LEAST)
    by_layer = [{"info": values[0], "contact": values[-1]} for values in (meetings, weights)]
    selection = Selection(by_layer[0], by_layer[1], arguments.merge_names, arguments.number_people)
    if not ties and (meetings[0] or weights[0] or selection.merge_names or selection.number_people):
        raise InputError("Choosing pairs or labels needs a file: add --network, --info or --contact.")
    selected = select_layers(ties, selection)
    if selected.lookalikes:
        notes.append(selected.lookalikes + " Add --merge-names to merge them." * (not selection.merge_names))
    return selected.checked()


def _opened(arguments: argparse.Namespace, stored: Networks, notes: list[str]) -> Opened:
    text, at_hand = arguments.scenario, dict[str, LabelledLayer]()
    if os.path.isfile(text) or (text.strip("?/") and "=" not in text and "://" not in text):
        if text.lower() in PRESETS:
            raise InputError(f"To run that preset, write preset={text}.")
        imported = import_scenario(_content(Path(text)))
        if imported.problems:
            raise imported.problems[0]
        pairs = imported.pairs()
        at_hand = {layer.digest: layer for layer in layers_of(imported)}
    else:
        pairs = read_pairs(text)
    layers = _layers(arguments, notes)
    at_hand |= {layer.digest: layer for layer in layers.values()}
    pairs |= {f"{name}_file": layer.digest for name, layer in layers.items()}
    opened = open_pairs(pairs, lambda digest: at_hand.get(digest) or stored(digest)).checked()
    notes += [*(describe_layers(layers) if layers else ()), *opened.scenario.notes]
    return opened


def _score(opened: Opened) -> float | None:
    """As the page has it."""
    if (contest := ranking(opened)).left:
        _say(
            f"There is no score: this challenge takes {contest.budget} people, and the link names {len(contest.pick)}."
        )
        return None
    return contest.game.score(contest.pick).mean


def _report(result: Result, with_refined: bool, has_refined: bool) -> str:
    def shown(value: float | None, absent: str = "none") -> str:
        return absent if value is None else f"{value:.4g}"

    network, sources = result.network, {"simulation": result.simulation, "theory": result.theory}
    lines = [
        f"{result.scenario.model}: {network['nodes']:,} people, {network['info_edges']:,} information edges, "
        f"{network['contact_edges']:,} contact edges, {result.scenario.runs:,} runs",
        f"beta_c: {shown(result.beta_c)}",
    ]
    if with_refined and (refined := result.refined):
        sources["refined"] = refined
        lines.append(
            f"refined beta_c: {shown(refined.beta_c)}, before the news: {shown(refined.beta_c_before_news)}, "
            f"r0: {shown(refined.r0)}"
        )
    lines.append(" " * 32 + "".join(f"{name:>12}" for name in sources))
    for key in result.simulation.summary:
        values = (shown(curves.summary.get(key), "-") for curves in sources.values())
        lines.append(f"{OUTCOMES[key].name:32}" + "".join(f"{value:>12}" for value in values))
    better = " Add --refined for the refined theory's." * (has_refined and not with_refined)
    lines.append(f"beta_c and theory are the paper's, and can be far from the simulation.{better}")
    return "\n".join(lines)


def run_command(arguments: argparse.Namespace, stored: Networks) -> None:
    # Notes wait until all input is accepted, so that a refusal is the only line.
    notes: list[str] = []
    scenario = (opened := _opened(arguments, stored, notes)).scenario
    if arguments.out and (arguments.out.is_dir() or not arguments.out.parent.is_dir()):
        raise InputError(f"--out cannot be {quoted(arguments.out)}: it must name a file in a folder that exists.")
    for note in notes:
        _say(note)
    total, layout = scenario.runs * scenario.steps, "{l_bar}{bar}| {elapsed}, {remaining} left"
    with tqdm(total=total, desc="Simulating", bar_format=layout, delay=2, mininterval=0.5, leave=False) as bar:
        step_listener.set(bar.update)
        found = finish(Ensembles([scenario]).stream(on_threads)).results[0]
    result = result_of(found)
    printed, rows = result.to_dict(), list(series_rows(scenario, found.sources))
    if arguments.refined:
        printed["refined"] = as_json(result.refined) if result.refined else None
        if result.refined:
            rows += theory_rows(scenario, "refined", result.refined.series)
        else:
            _say(TOO_LARGE if scenario.engine.has_growth else f"The model {scenario.model.key} has no refined theory.")
    if arguments.out:
        try:
            arguments.out.write_text(tidy_csv(rows), encoding="utf-8")
        except OSError as error:
            raise InputError(f"Cannot write {quoted(arguments.out)}: {error.strerror}.") from None
    report = _report(result, arguments.refined, scenario.engine.has_growth)
    if opened.challenge:
        printed["score"] = score = _score(opened)
        report += "" if score is None else f"\nscore: {score:.1f}"
    print(json.dumps(printed, allow_nan=False) if arguments.json else report)
    if not Facts.of_curves(found.simulation).settled:
        advice = f" Try steps={more}." if (more := more_steps(scenario)) > scenario.steps else ""
        _say(f"The outbreak has not settled by step {scenario.steps:,}, so its outcomes are not final.{advice}")


def presets_command() -> None:
    for name, preset in PRESETS.items():
        print(f"{name:13} {preset.title}")


def uploads_command(store: NetworkStore, remove: Sequence[str], quota_mb: int) -> None:
    store.remove(remove)
    contents = store.contents()
    for digest in () if remove else sorted(contents, key=lambda digest: contents[digest].time or 0):
        (size, stored), layer = contents[digest], store.find(digest)
        when = time.strftime("%Y-%m-%d %H:%M", time.localtime(stored)) if stored else "-"
        what = (
            f"{len(layer.labels):,} people, {len(layer.edges):,} edges: {listed(layer.labels, 3)}"
            if layer
            else "damaged"
        )
        print(f"{digest}  {when:16}  {size / 2**10:9,.1f} kB  {what}")
    used = sum(stored.size for stored in contents.values()) / 2**20
    _say(f"{len(contents):,} stored, which take {used:,.1f} of {quota_mb:,} MB.")


def check_command(path: Path) -> int:
    """Prints each sound entry's link and each fault, and returns the exit code."""
    course = read_course(path)
    for entry in course.entries:
        print(f"/?{query({'lesson': entry.name})}  {entry.title}")
    for fault in course.faults:
        _say(f"forewarn: {course.file}: {fault}")
    return 2 if course.faults else 0

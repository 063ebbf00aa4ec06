"""The routes that move files: networks in, and scenarios in and out."""

import hashlib
import json
import shutil
import threading
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from tempfile import SpooledTemporaryFile
from typing import Any

import flask
from dash import html
from werkzeug.datastructures import FileStorage

from callbacks.jobs.managers import BROWSER_COOKIE
from callbacks.reading import stated_size
from callbacks.services import Services
from layouts import upload as report
from layouts.pictures.picture import plain
from sim.base.errors import InputError
from sim.base.memo import CACHE, MB, size_of
from sim.links.exports import export_scenario, layers_of
from sim.links.parsing import edit_link
from sim.links.snippets import EXPORT_NAME
from sim.networks.files import OPTIONS, Reading, Selection, Ties, select_layers
from sim.networks.labelled import LabelledLayer
from sim.networks.multiplex import LAYER_NAMES
from sim.networks.report import describe_layers

File = tuple[bytes, str]


@dataclass
class _Slot:
    # What the dialog says of the file, and the ways to read it.
    above: list[Any] = field(default_factory=list)
    below: list[Any] = field(default_factory=list)
    ties: Ties | None = None
    failed: bool = False
    # Nothing is stored while a question is open.
    is_in_doubt: bool = False


class Uploads:
    def __init__(self, services: Services) -> None:
        self._services, self._settings = services, services.settings
        self._large = threading.Lock()

    def _in_turn(self, size: float) -> AbstractContextManager:
        """Large files wait on disk, and come into memory one request at a time."""
        return self._large if size >= MB else nullcontext()

    def _send(self, content: bytes, options: dict[str, Any]) -> Any:
        return self._services.read(content, options, flask.request.cookies.get(BROWSER_COOKIE, "")[:32])

    def _read(self, file: File, options: Mapping[str, str]) -> Reading:
        """A file comes again with every change of a picker, so recent readings are kept."""
        chosen: dict[str, Any] = {option: options.get(option) or None for option in OPTIONS}
        key = hashlib.sha256(file[0]).digest(), *chosen.values()
        if (reading := CACHE.get(key)) is None:
            chosen |= {"max_bytes": self._settings.max_upload_mb * 2**20, "max_edges": self._settings.max_edges}
            reading = self._send(file[0], chosen | {"name": file[1], "attended": True})
            # The layers share their labels, and merging their pairs takes as much again as the pairs.
            arrays = sum(ties.pairs.nbytes + ties.amounts.nbytes for ties in reading.ties.values())
            CACHE.put(key, reading, 3 * arrays + size_of(next(iter(reading.ties.values())).labels), owner=key)
        return reading

    def _nearest(self, file: File, *tries: Mapping[str, str]) -> Reading | None:
        for options in tries:
            with suppress(InputError):
                return self._read(file, options)
        return None

    def _ways_to_read(self, slot: str, file: File, reading: Reading | None, problem: InputError | None) -> list[Any]:
        """After a refusal too, so that the choice that caused it can be taken back, or the columns be chosen."""
        options = _options(slot)
        opening = {option: options.get(option, "") for option in ("part", "encoding")}
        unset = self._nearest(file, {})
        # The question that the chosen sheet raised stays on the page after it is answered.
        asked = self._nearest(file, opening)
        any_table = [opening | {"shape": shape} for shape in ("pairs", "survey") if problem and problem.keys]
        shown = reading or self._nearest(file, opening | {"header": options.get("header", "")}, opening, *any_table, {})
        if shown is None:
            return []
        in_doubt = next((each for each in (reading, asked) if each and each.question), None)
        questions = [report.question(in_doubt, options)] if in_doubt else []
        if not reading:
            shown = replace(shown, notes=(), guesses=(), shape=options.get("shape", "pairs"), columns="")
        # A picker whose every choice is among the question's answers would only repeat it.
        offered = {pair for answer in (in_doubt.answers if in_doubt else ()) for pair in answer.options.items()}
        made = (unset or shown).guesses
        guesses = [each for each in made if any((each.option, value) not in offered for value in each.alternatives)]
        return [*questions, *report.reading_report(slot, shown, guesses, options)]

    def _slot(self, slot: str, files: Mapping[str, File]) -> _Slot:
        """A slot with no file of its own may take another layer of the other slot's file."""
        source = slot if slot in files else next(iter(files))
        options, file = _options(slot), files[source]
        try:
            reading = self._read(file, _options(source))
        except InputError as problem:
            if source != slot:
                return _Slot()
            return _Slot([report.refusal(str(problem))], self._ways_to_read(slot, file, None, problem), failed=True)
        if source != slot and len(reading.ties) == 1:
            return _Slot()
        ties = reading.ties.get(options.get("layer", "")) if len(reading.ties) > 1 else reading.ties_of(None)
        ways = self._ways_to_read(slot, file, reading, None) if source == slot else []
        return _Slot(
            report.file_report(slot, file[1], reading, options), ways, ties, is_in_doubt=bool(reading.question)
        )

    def receive(self) -> flask.Response:
        """Says what the files hold. With `keep` it also stores them, and gives the changes for the link."""
        with self._in_turn(sum(map(_unpacked_size, flask.request.files.values()))):
            return self._receive()

    def _receive(self) -> flask.Response:
        request, link = flask.request, flask.request.form.get("link", "")
        names = [slot for slot in LAYER_NAMES if f"{slot}_file" in self._services.open(link).scenario]
        uploads = {slot: request.files[slot] for slot in names if slot in request.files}
        files = {slot: (upload.read(), (upload.filename or "file")[:80]) for slot, upload in uploads.items()}
        slots = {slot: self._slot(slot, files) if files and slot in names else _Slot() for slot in LAYER_NAMES}
        outcome: list[Any] = []
        changes = None
        try:
            if files and not any(slot.failed for slot in slots.values()):
                layers = _choose_layers(slots, outcome)
                if any(slot.is_in_doubt for slot in slots.values()):
                    outcome.insert(0, report.refusal("This is only a guess. Answer the question first."))
                else:
                    changes = self._accept(link, layers, keep="keep" in request.form)
        except InputError as problem:
            outcome.append(report.refusal(str(problem)))
        reports = {name: [*slot.above, *slot.below] for name, slot in slots.items()}
        return flask.jsonify(reports=plain(reports | {"both": outcome}), changes=changes or None)

    def _accept(self, link: str, layers: Mapping[str, LabelledLayer], keep: bool) -> dict[str, str]:
        store, at_hand = self._services.store, {layer.digest: layer for layer in layers.values()}
        changes = {f"{slot}_file": layer.digest for slot, layer in layers.items()}
        edited = edit_link(link, changes, lambda digest: at_hand.get(digest) or store.find(digest))
        if edited.problems:
            raise edited.problems[0]
        if _options("both").get("numbers") and len(edited.scenario.files) + len(edited.missing) > len(layers):
            raise InputError(
                "Numbers would not match the network already in use. Choose both files, or remove that one."
            )
        self._settings.enforce("max_people", edited.scenario.n, "people")
        for layer in layers.values() if keep else ():
            store.keep(layer)
        return changes

    def take_scenario(self) -> flask.Response:
        with SpooledTemporaryFile(MB) as body:
            shutil.copyfileobj(flask.request.stream, body)
            with self._in_turn(body.tell()):
                body.seek(0)
                return self._keep_scenario(body.read())

    def _keep_scenario(self, content: bytes) -> flask.Response:
        link, layers = self._send(content, {})
        for layer in layers:
            self._settings.enforce("max_people", len(layer.labels), "people")
            self._settings.enforce("max_edges", len(layer.edges), "edges in one layer")
            self._services.store.keep(layer)
        return flask.jsonify(link=link)

    def give_scenario(self) -> flask.Response:
        opened = self._services.open(flask.request.query_string.decode(errors="replace")).checked()
        headers = {"Content-Disposition": f"attachment; filename={EXPORT_NAME}"}
        with self._in_turn(size_of(list(layers_of(opened)))):
            return flask.Response(export_scenario(opened), mimetype="application/json", headers=headers)


def _choose_layers(slots: Mapping[str, _Slot], outcome: list[Any]) -> dict[str, LabelledLayer]:
    """Adds the choices of pairs to the slots, and an account to `outcome`. No layers while a choice is open."""
    ties = {name: slot.ties for name, slot in slots.items() if slot.ties}
    if not ties:
        outcome.append(html.P("This file has several layers: choose which to use."))
        return {}
    options, both = {name: _options(name) for name in ties}, _options("both")
    least = [{name: each.get(key) for name, each in options.items()} for key in ("meetings", "weight")]
    selection = Selection(least[0], least[1], both.get("merge") == "yes", bool(both.get("numbers")))
    selected = select_layers(ties, selection)
    people = len(set().union(*(each.labels for each in selected.ties.values())))
    for name, each in selected.ties.items():
        if not slots[name].is_in_doubt:
            slots[name].above += report.threshold_pickers(name, each, people, options[name])
    outcome += [html.P(line) for line in describe_layers(selected.layers)]
    outcome += [report.sketch(name, layer) for name, layer in selected.layers.items() if len(layer.edges)]
    if selected.lookalikes:
        outcome.insert(0, report.lookalikes_question(selected.lookalikes, both))
    return selected.checked() if both.get("merge") or not selected.lookalikes else {}


def _unpacked_size(upload: FileStorage) -> float:
    start = upload.stream.read(MB)
    upload.stream.seek(0)
    return stated_size(start)


def _options(slot: str) -> dict[str, str]:
    try:
        options = json.loads(flask.request.form.get(f"{slot}-options", "{}"))
        return {key: value for key, value in options.items() if isinstance(value, str)}
    except (ValueError, AttributeError, RecursionError):
        raise InputError("The reading options are not ones that this page sends; please reload.") from None


def add_routes(server: flask.Flask, services: Services) -> None:
    uploads = Uploads(services)
    server.add_url_rule("/_upload/network", view_func=uploads.receive, methods=["POST"])
    server.add_url_rule("/_upload/scenario", view_func=uploads.take_scenario, methods=["POST"])
    server.add_url_rule("/_export/scenario", view_func=uploads.give_scenario)

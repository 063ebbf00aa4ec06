"""The routes that move files: networks in, and scenarios in and out."""

import hashlib
import json
import threading
from collections import OrderedDict
from collections.abc import Mapping
from functools import partial
from typing import Any

import flask
from dash import html

from callbacks.services import Services
from layouts.dialogs import reading_report, refusal
from layouts.pictures.picture import plain
from sim.base.errors import InputError
from sim.links.exports import export_scenario, import_scenario, layers_of
from sim.links.opening import edit_link
from sim.links.snippets import EXPORT_NAME
from sim.networks.files import Reading, read_network
from sim.networks.multiplex import LAYER_NAMES
from sim.networks.named import NamedLayer
from sim.networks.report import describe_layers

_READINGS_KEPT = 6


class Uploads:
    def __init__(self, services: Services) -> None:
        self._services, self._settings = services, services.settings
        self._readings: OrderedDict[tuple, Reading] = OrderedDict()
        self._lock = threading.Lock()

    def _read(self, content: bytes, name: str, options: Mapping[str, str]) -> Reading:
        """A file comes again with every change of a picker, so recent readings are kept."""
        columns, header, encoding = (options.get(option) for option in ("columns", "header", "encoding"))
        key = hashlib.sha256(content).digest(), columns, header, encoding
        if (reading := self._readings.get(key)) is None:
            settings = self._settings
            task = partial(
                read_network, content, name, columns=columns, header=header == "yes" if header else None,
                encoding=encoding, max_bytes=settings.max_upload_mb * 2**20, max_edges=settings.max_edges,
            )  # fmt: skip
            reading = self._services.compute_alone(task)
            with self._lock:
                self._readings[key] = reading
                while len(self._readings) > _READINGS_KEPT:
                    self._readings.popitem(last=False)
        return reading

    def _slot(self, slot: str, files: Mapping[str, tuple[bytes, str]]) -> tuple[list[Any], NamedLayer | None]:
        """A slot with no file of its own may take another layer of the other slot's file."""
        source = slot if slot in files else next(iter(files))
        options = _options(source) | {"layer": _options(slot).get("layer", "")}
        reading, guessed = (self._read(*files[source], chosen) for chosen in (options, {}))
        if source != slot and len(reading.layers) == 1:
            return [], None
        layer = reading.layers.get(options["layer"]) if len(reading.layers) > 1 else reading.layer(None)
        return reading_report(slot, files[source][1], reading, guessed if source == slot else None, options), layer

    def receive(self) -> flask.Response:
        """Says what the files hold. With `keep` it also stores them, and gives the changes for the link."""
        request, link = flask.request, flask.request.form.get("link", "")
        slots = [slot for slot in LAYER_NAMES if f"{slot}_file" in self._services.open(link).scenario]
        uploads = {slot: request.files[slot] for slot in slots if slot in request.files}
        files = {slot: (upload.read(), (upload.filename or "file")[:80]) for slot, upload in uploads.items()}
        reports: dict[str, Any] = {slot: [] for slot in (*LAYER_NAMES, "both")}
        layers, failed = dict[str, NamedLayer](), False
        for slot in slots if files else ():
            try:
                reports[slot], layer = self._slot(slot, files)
                layers |= {slot: layer} if layer else {}
            except InputError as problem:
                reports[slot], failed = [refusal(str(problem))] * (slot in files), True
        changes = None
        try:
            if layers and not failed:
                reports["both"] = [html.P(line) for line in describe_layers(layers)]
                changes = self._accept(link, layers, keep="keep" in request.form)
            elif files and not failed:
                reports["both"] = [html.P("This file has several layers: choose which to use.")]
        except InputError as problem:
            reports["both"].append(refusal(str(problem)))
        return flask.jsonify(reports=plain(reports), changes=changes)

    def _accept(self, link: str, layers: Mapping[str, NamedLayer], keep: bool) -> dict[str, str]:
        store, at_hand = self._services.store, {layer.digest: layer for layer in layers.values()}
        changes = {f"{slot}_file": layer.digest for slot, layer in layers.items()}
        edited = edit_link(link, changes, lambda digest: at_hand.get(digest) or store.find(digest))
        if edited.problems:
            raise edited.problems[0]
        self._settings.enforce("max_people", edited.scenario.n, "people")
        for layer in layers.values() if keep else ():
            store.keep(layer)
        return changes

    def take_scenario(self) -> flask.Response:
        opened = import_scenario(flask.request.get_data())
        if opened.problems:
            raise opened.problems[0]
        for layer in layers_of(opened):
            self._settings.enforce("max_people", len(layer.labels), "people")
            self._settings.enforce("max_edges", len(layer.edges), "edges in one layer")
            self._services.store.keep(layer)
        return flask.jsonify(link=opened.link)

    def give_scenario(self) -> flask.Response:
        opened = self._services.open(flask.request.query_string.decode(errors="replace")).checked()
        headers = {"Content-Disposition": f"attachment; filename={EXPORT_NAME}"}
        return flask.Response(export_scenario(opened), mimetype="application/json", headers=headers)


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

"""What users stored with format version 1 must open, whole, for good. The samples in released/ never change."""

import json

import pytest

from sim.links.exports import import_scenario
from sim.links.parsing import open_link, read_pairs
from sim.networks.store import FolderStore
from tests.harness.paths import ROOT

RELEASED = ROOT / "tests" / "released"
LINKS = json.loads((RELEASED / "links-v1.json").read_text())


@pytest.mark.parametrize(("short", "whole"), LINKS["defaults"].items())
def test_a_missing_key_still_means_the_same(short, whole):
    assert open_link(short).checked().link == open_link(f"{short}&{whole}").checked().link


def test_every_preset_panel_and_lesson_still_opens():
    links = [f"preset={name}&panel={panel}" for name, panels in LINKS["panels"].items() for panel in panels.split()]
    links += [f"lesson={name}" for name in LINKS["lessons"]]
    assert [link for link in links if open_link(link).problems] == []


def test_an_exported_scenario_and_its_stored_network_still_open():
    content = (RELEASED / "scenario-v1.json").read_bytes()
    opened, stored = import_scenario(content).checked(), json.loads(content)["scenario"]
    assert stored.items() <= read_pairs(opened.link).items()
    layer = FolderStore(RELEASED / "networks", 1).find(stored["info_file"])
    assert layer == opened.scenario["info_file"]
    assert (layer.labels, layer.edges.tolist()) == (("007", "7", "NA", "Zoë"), [[0, 1], [0, 3], [1, 2], [2, 3]])

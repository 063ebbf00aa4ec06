"""What is shipped beside the code: the version, the pins and compose.yaml."""

import json
import os
import shutil
import subprocess
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from callbacks.settings import Settings
from tests.harness.paths import ROOT
from tests.known_numbers import RECORD, numbers


def test_other_numbers_come_with_another_version():
    assert RECORD.exists(), "This version has no record yet: run make numbers."
    advice = "gives other numbers. If that is meant, raise the version in sim/base/version.py and run make numbers."
    for link, recorded in json.loads(RECORD.read_text()).items():
        now = numbers(link)
        # The theories are iterated to a tolerance, partly in single precision. A simulation counts people.
        for source, tolerance in ("simulation", 1e-12), ("theories", 0.01):
            expected = pytest.approx(recorded[source], rel=tolerance, abs=tolerance / 100)
            assert {key: now[source][key] for key in recorded[source]} == expected, f"{link} {advice}"


def _by_name(lines):
    return {canonicalize_name(each.name): each.specifier for each in map(Requirement, lines)}


def test_the_tested_versions_are_allowed_and_dash_and_plotly_are_pinned_to_them():
    allowed = _by_name(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    tested = _by_name(line for line in (ROOT / "requirements.txt").read_text().splitlines() if line[:1].isalnum())
    for name, versions in allowed.items():
        (pin,) = tested[name]
        assert pin.version in versions, name
    for name in "dash", "plotly":
        assert allowed[name] == tested[name]


def _compose():
    for command in ["docker", "compose"], ["docker-compose"]:
        # Docker may lack the plugin, and the outdated Compose 1 has no `ls`.
        asking = [*command, "ls", "--help"]
        if shutil.which(command[0]) and b"compose ls" in subprocess.run(asking, capture_output=True).stdout:
            return command
    pytest.skip("Docker Compose is not installed")


def test_compose_accepts_its_file_and_the_server_accepts_the_settings_from_it():
    command = [*_compose(), "--env-file", os.devnull, "--file", "compose.yaml", "config", "--format", "json"]
    environment = os.environ | {"PORT": "9000", "FOREWARN_MAX_PEOPLE": "1234"}
    services = json.loads(subprocess.check_output(command, cwd=ROOT, env=environment))["services"]
    assert [(port["published"], port["target"]) for port in services["web"]["ports"]] == [("9000", 8050)]
    for name in "web", "worker":
        settings = Settings.from_environment(services[name]["environment"])
        assert (settings.max_people, settings.redis_url) == (1234, "redis://redis:6379/0")

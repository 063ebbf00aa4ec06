"""What differs between the machines that run the server."""

import contextlib
import http.client
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields
from urllib.parse import urlsplit

import psutil
import pytest
import requests

from callbacks.settings import Settings, variable
from sim.base.children import python
from sim.base.version import __version__
from tests.harness.client import Tab
from tests.harness.jobs import quick
from tests.harness.paths import ROOT
from tests.harness.server import FOREWARN, serving, wait_until

# Root may write anywhere, so this refuses every folder but one, as a read-only file system does.
READ_ONLY = """
import os, sys, tempfile
allowed, tempfile.tempdir = sys.argv[1:]
def refuse(event, arguments):
    writes = event == "os.mkdir" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))
    if writes and not str(arguments[0]).startswith(allowed):
        raise OSError(30, "Read-only file system")
sys.addaudithook(refuse)
import app
sys.exit(app.main(["--version"]))
"""


@pytest.mark.parametrize("has_temporary_folder", [True, False])
def test_the_command_starts_with_no_writable_kernel_cache(tmp_path, has_temporary_folder):
    (compiled := tmp_path / "image" / "kernels").mkdir(parents=True)
    (compiled / "kernel.nbi").write_text("compiled")
    (temporary := tmp_path / "tmp").mkdir()
    allowed = str(temporary) if has_temporary_folder else "nowhere"
    command = python("-Bc", READ_ONLY, allowed, str(temporary), NUMBA_CACHE_DIR=str(compiled))
    assert subprocess.check_output(**command, text=True).strip() == __version__
    assert [path.parent.stat().st_mode & 0o777 for path in temporary.rglob("kernel.nbi")] == [
        0o700
    ] * has_temporary_folder


@pytest.mark.slow
@pytest.mark.parametrize("limit", ["-Sn", "-n"], ids=["a soft limit", "a hard limit"])
def test_a_class_is_served_with_256_open_files_and_nothing_but_the_assets_is(limit):
    with serving(["sh", "-c", f'ulimit {limit} 256 && exec "$@"', "sh", *FOREWARN], cores=1) as server:
        with contextlib.ExitStack() as stack:
            for _ in range(360):
                connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=20)
                stack.callback(connection.close)
                connection.request("GET", "/assets/icon.svg")
                assert b"<svg" in connection.getresponse().read()
            link = quick()
            with ThreadPoolExecutor(60) as pool:
                assert list(pool.map(lambda _: Tab(server.url).result(link).get("progress"), range(60))) == [1] * 60
        assert "open files" not in server.log
        assert "cache failed" not in server.log
        (server.folder / "static").mkdir()
        (server.folder / "static" / "marks.txt").write_text("private marks")
        for path in "static/marks.txt", "assets/marks.txt", "log":
            assert "private marks" not in requests.get(server.url + path).text


def test_on_windows_the_real_interpreter_is_started_and_not_the_venvs_launcher(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(sys, "executable", "venv/python.exe")
    monkeypatch.setattr(sys, "_base_executable", "base/python.exe")
    command = python("-c", "pass")
    assert (command["args"][0], command["env"]["__PYVENV_LAUNCHER__"]) == ("base/python.exe", "venv/python.exe")


@pytest.mark.skipif(os.name != "posix", reason="process groups are POSIX's")
def test_a_paused_child_ends_with_a_killed_parent_without_linuxs_help():
    script = (
        "from callbacks.jobs.process import start_child; child = start_child('-c', 'input()');"
        "print(child.pid, flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(**python("-c", script), **pipes, start_new_session=True) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        child.suspend()
        wait_until(lambda: child.status() == psutil.STATUS_STOPPED)
        parent.kill()

    def ended():
        with contextlib.suppress(psutil.NoSuchProcess):
            return child.status() == psutil.STATUS_ZOMBIE
        return True

    try:
        assert wait_until(ended, 20)
    finally:
        with contextlib.suppress(psutil.Error):
            child.kill()


def test_compose_passes_on_every_limit():
    passed = set(re.findall(r"(FOREWARN_\w+): \$\{\1:-\}", (ROOT / "compose.yaml").read_text()))
    assert {variable(setting.name) for setting in fields(Settings) if setting.type is int} <= passed


def test_a_budget_too_small_to_run_in_is_refused():
    with pytest.raises(ValueError, match="FOREWARN_MEMORY_MB cannot be 200: it must be at least"):
        Settings.from_environment({"FOREWARN_MEMORY_MB": "200"})

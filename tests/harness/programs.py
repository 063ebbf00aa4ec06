"""Finds the programs that tests and benchmarks need, and gets them where they are missing."""

import os
import shutil
import subprocess
import sys
from functools import cache


def _from_apt(package: str) -> None:
    """Installs a Debian package, if this user may do so without being asked for a password."""
    if shutil.which("apt-get") and (os.geteuid() == 0 or shutil.which("sudo")):
        # pytest's workers ask at the same time, and apt turns the second away, so they take turns.
        command = ["flock", __file__, *["sudo", "-n"] * (os.geteuid() != 0)]
        command += ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-q"]
        subprocess.run([*command, "update"])
        subprocess.run([*command, "install", "-y", "--no-install-recommends", package])


def _chromium_on_path() -> str | None:
    # The headless shell has no window to build, which a full Chromium does for every test.
    names = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
    return next(filter(None, map(shutil.which, names)), None)


@cache
def chromium() -> str | None:
    """A path, or None for Playwright's own download."""
    for package in "chromium-headless-shell", "chromium":
        if not _chromium_on_path():
            _from_apt(package)
    if not _chromium_on_path():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)
    return _chromium_on_path()


def redis_server() -> str | None:
    if not shutil.which("redis-server"):
        _from_apt("redis-server")
    return shutil.which("redis-server")

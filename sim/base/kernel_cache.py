"""Finds numba a place for compiled kernels. It wants to write there even if it will only read."""

import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import numba


def _numba_finds_a_place() -> bool:
    try:
        numba.njit(cache=True)(_numba_finds_a_place)
    except RuntimeError:
        return False
    return True


def _private_folder() -> Path | None:
    """numba unpickles what it finds, so the folder has to be this user's alone."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    bases = ["/dev/shm"]
    with suppress(OSError):
        bases.insert(0, tempfile.gettempdir())
    for base in bases:
        with suppress(OSError):
            (folder := Path(base, f"forewarn-kernels-{user}")).mkdir(mode=0o700, exist_ok=True)
            facts = folder.lstat()
            if facts.st_uid == user and (os.name == "nt" or not facts.st_mode & 0o077):
                return folder
    return None


def _can_cache() -> bool:
    if _numba_finds_a_place():
        return True
    if (folder := _private_folder()) is None:
        return False
    # A read-only image has its kernels compiled already.
    if (compiled := os.environ.get("NUMBA_CACHE_DIR")) and not any(folder.iterdir()):
        with suppress(OSError):
            shutil.copytree(compiled, folder, dirs_exist_ok=True)
        folder.chmod(0o700)
    os.environ["NUMBA_CACHE_DIR"] = str(folder)
    numba.core.config.reload_config()
    return _numba_finds_a_place()


CAN_CACHE = _can_cache()

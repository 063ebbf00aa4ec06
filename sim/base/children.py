"""Starts another Python that sees the same modules as this one."""

import os
import sys
from pathlib import Path
from typing import Any


def python(*arguments: str, **variables: str) -> dict[str, Any]:
    """The keywords for `subprocess`."""
    # This process's order, so that a user's own files on PYTHONPATH hide no more there than here.
    path = [str(Path(__file__).parents[2]), *filter(None, sys.path)]
    environment = os.environ | variables | {"PYTHONPATH": os.pathsep.join(path)}
    executable = sys.executable
    if sys.platform == "win32":
        # A venv's python.exe only launches the real one, which pausing and killing would miss. CPython's
        # multiprocessing goes around it in the same way.
        executable, environment["__PYVENV_LAUNCHER__"] = getattr(sys, "_base_executable", executable), executable
    return {"args": [executable, "-P", *arguments], "env": environment}

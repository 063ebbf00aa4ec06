"""Starts the installed command. It is installed as `_forewarn`, a name that no user's file has.

`app`, `sim`, `layouts` and `callbacks` are names that users' own files do have, and PYTHONPATH would put those first.
"""

import os
import sys


def main() -> int:
    added = {os.path.abspath(folder) for folder in os.environ.get("PYTHONPATH", "").split(os.pathsep)}
    own = os.path.dirname(os.path.abspath(__file__))
    sys.path.sort(key=lambda folder: os.path.abspath(folder) in added - {own})
    from app import main

    return main()

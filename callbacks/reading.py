"""Reads what browsers upload, in a computing process, so that no file holds up or swells the web server."""

import math
import zipfile
import zlib
from contextlib import suppress
from functools import partial
from io import BytesIO
from typing import Any

from callbacks.jobs.process import ProcessDiedError
from callbacks.jobs.runner import Runner
from sim.base.errors import InputError
from sim.base.memo import MB
from sim.experiments.memory import MemoryEstimate
from sim.links.exports import import_scenario, layers_of
from sim.networks.files import read_network
from sim.networks.labelled import LabelledLayer

# Up to this unpacked size, a file takes no longer than a slider's move.
SMALL_BYTES = 400_000
# Bytes of memory for each of the file's, while it is read and afterwards. The limit on edges caps both.
_READING, _READ = 26, 4
_MOST = 350 * MB
_START = 20_000


def stated_size(data: bytes) -> float:
    """What a file says of its size once unpacked, before it is. That is endless where it does not say."""
    size = 0.0
    with suppress(Exception):
        if data.startswith(b"\x1f\x8b"):
            is_nested = zlib.decompressobj(31).decompress(data[:_START], _START).startswith(b"PK")
            size = math.inf if is_nested else int.from_bytes(data[-4:], "little")
        elif data.startswith(b"PK"):
            with zipfile.ZipFile(BytesIO(data)) as archive:
                parts = archive.infolist()
            is_nested = any(part.filename.endswith((".gz", ".xlsx", ".ods")) for part in parts)
            size = math.inf if is_nested else sum(part.file_size for part in parts)
    return max(size, len(data))


def _scenario(content: bytes) -> tuple[str, list[LabelledLayer]]:
    opened = import_scenario(content)
    if opened.problems:
        raise opened.problems[0]
    return opened.link, list(layers_of(opened))


def read_here(runner: Runner, content: bytes, options: dict[str, Any], browser: str) -> Any:
    """With `options` for `read_network` it gives a reading, and with none a scenario's link and layers."""
    task = partial(read_network, content, **options) if options else partial(_scenario, content)
    size = int(min(stated_size(content), options.get("max_bytes", len(content))))
    memory = MemoryEstimate(4 * MB + min(_READING * size, _MOST), min(_READ * size, _MOST // 5))
    try:
        return runner.compute_alone(task, browser, memory, quick=size <= SMALL_BYTES)
    except ProcessDiedError:
        raise InputError("Reading the file was killed, perhaps for lack of memory.") from None

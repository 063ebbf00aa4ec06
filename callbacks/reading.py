"""Reads what browsers upload, in a computing process, so that no file holds up or swells the web server."""

from functools import partial
from typing import Any

from callbacks.jobs.process import ProcessDiedError
from callbacks.jobs.runner import Runner
from sim.base.errors import InputError
from sim.base.memo import MB
from sim.experiments.memory import MemoryEstimate
from sim.links.exports import import_scenario, layers_of
from sim.networks.files import read_network
from sim.networks.files.archive import stated_size
from sim.networks.labelled import LabelledLayer

# Up to this unpacked size, a file takes no longer than a slider's move.
SMALL_BYTES = 400_000
# Bytes of memory for each of the file's, while it is read and afterwards. The limit on edges caps both.
_READING, _READ = 26, 4
_MOST = 350 * MB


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

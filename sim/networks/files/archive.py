"""gzip and zip, unpacked no further than the limit."""

import gzip
import re
import zipfile
from io import BytesIO
from pathlib import PurePosixPath

from sim.base.errors import InputError, quoted
from sim.networks.files.collector import Collector
from sim.networks.files.limits import Limits, refusing
from sim.networks.files.reading import listed

_MAX_PARTS = 2000
_NO_NETWORK = re.compile(
    r"readme|licen[cs]e|citation|codebook|gprops|meta|layers|layout|\.(?:md|pdf|html?|docx?|rtf|png|jpe?g|bib|r|py|json)$"
)
_EDGES = re.compile(r"edge|link|\.(?:gml|gexf|graphml|net|mtx|dl)$")
NODES = re.compile(r"(?<![a-z])(?:nodes?|vertices|nodelist)(?![a-z])")


def gunzip(data: bytes, limits: Limits) -> bytes:
    with refusing("gzip file"), gzip.open(BytesIO(data)) as stream:
        content = stream.read(-1 if limits.max_bytes is None else limits.max_bytes + 1)
    limits.check_bytes(len(content), unpacked=True)
    return content


def unzip(data: bytes, limits: Limits) -> dict[str, bytes]:
    with refusing("workbook or zip archive"), zipfile.ZipFile(BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if not part.is_dir()]
        limits.check_bytes(sum(part.file_size for part in parts), unpacked=True)
        if any(part.flag_bits & 1 for part in parts):
            raise InputError("it is a zip archive with a password. Unpack it first.")
        # Other methods can unpack to any size in one step, whatever size the archive states.
        if len(parts) > _MAX_PARTS or {p.compress_type for p in parts} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise InputError(f"it has more than {_MAX_PARTS:,} parts, or is packed in a rare way. Unpack it first.")
        return {part.filename: archive.open(part).read(part.file_size) for part in parts}


def check_part(part: str, names: list[str]) -> str:
    if found := [name for name in names if part.casefold() in (name.casefold(), PurePosixPath(name).name.casefold())]:
        return found[0]
    raise InputError(f"it has no part {quoted(part)}. Choose one of {listed(names)}.")


def choose_members(files: dict[str, bytes], collector: Collector) -> tuple[str, str | None]:
    """The file with the edges, and the one beside it that names the people."""
    stems, part = {name: PurePosixPath(name).name.lower() for name in files}, collector.choices.part
    if not (names := [name for name in files if not stems[name].startswith(".") and "__MACOSX" not in name]):
        raise InputError("it is an empty zip archive.")
    data = [name for name in names if not _NO_NETWORK.search(stems[name])] or names
    nodes = [name for name in data if NODES.search(stems[name])]
    networks = [name for name in data if name not in nodes] or data
    likely = [name for name in networks if _EDGES.search(stems[name])] or networks
    chosen = check_part(part, names) if part else max(likely, key=lambda name: len(files[name]))
    beside = [name for name in nodes if name != chosen and PurePosixPath(name).parent == PurePosixPath(chosen).parent]
    if not part and (others := [name for name in networks if name != chosen]):
        reason = f"It holds several files, of which {quoted(chosen)} was read."
        collector.guess("part", [chosen, *others], reason, is_doubtful=len(likely) > 1)
    return chosen, beside[0] if len(beside) == 1 else None

"""Uploaded layers, kept for good under their digests. A full store refuses new ones, and only a teacher removes any."""

import gzip
import json
import os
import tempfile
import threading
import zlib
from abc import ABC, abstractmethod
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple
from weakref import WeakValueDictionary

from sim.base.errors import InputError, quoted
from sim.base.memo import CACHE, size_of
from sim.networks.labelled import LabelledLayer


class Stored(NamedTuple):
    size: int
    # In seconds since 1970, if it is known.
    time: float | None


class NetworkStore(ABC):
    def __init__(self, quota_mb: float) -> None:
        self._quota_mb = quota_mb
        self._lock = threading.Lock()
        # Loading takes several times a layer's memory, and a whole class asks for the same one at once.
        self._loading = threading.Lock()
        self._in_use = WeakValueDictionary[str, LabelledLayer]()

    @abstractmethod
    def _read(self, digest: str) -> bytes:
        """Raises LookupError or OSError if there is none."""

    @abstractmethod
    def _write(self, digest: str, content: bytes) -> None: ...

    @abstractmethod
    def _has(self, digest: str) -> bool: ...

    @abstractmethod
    def _delete(self, digest: str) -> None: ...

    @abstractmethod
    def contents(self) -> dict[str, Stored]:
        """By digest."""

    def remove(self, digests: Collection[str]) -> None:
        """All of them, or none if one is unknown."""
        for digest in sorted(set(digests) - set(self.contents())):
            raise InputError(f"No uploaded network has the code {quoted(digest)}, so nothing was removed.")
        for digest in set(digests):
            try:
                self._delete(digest)
            except OSError as error:
                raise InputError(f"Cannot remove {digest}: {error.strerror}.") from None

    def _load(self, digest: str) -> LabelledLayer:
        layer = LabelledLayer.from_dict(json.loads(gzip.decompress(self._read(digest))))
        if layer.digest != digest:
            raise LookupError(digest)
        return layer

    def find(self, digest: str, fresh: bool = False) -> LabelledLayer | None:
        """A damaged entry counts as missing, so that uploading the file again mends it."""
        try:
            if fresh:
                return self._load(digest)
            # Another process may have removed it.
            if not self._has(digest):
                return None
            if (layer := self._in_use.get(digest)) is None:
                with self._loading:
                    layer = self._in_use[digest] = self._in_use.get(digest) or self._load(digest)
            if CACHE.get(layer) is None:
                CACHE.put(layer, layer, size_of(layer))
            return layer
        except (LookupError, OSError, ValueError, EOFError, zlib.error):
            return None

    def keep(self, layer: LabelledLayer) -> None:
        if self.find(layer.digest, fresh=True):
            return
        content = gzip.compress(json.dumps(layer.to_dict(), separators=(",", ":")).encode(), 4)
        with self._lock:
            if sum(stored.size for stored in self.contents().values()) + len(content) > self._quota_mb * 2**20:
                raise InputError(
                    f"The server's store of networks is full (FOREWARN_STORE_MB is {self._quota_mb:g}), so this file "
                    "was not saved. The networks already there still work, and `forewarn uploads` removes some."
                )
            try:
                self._write(layer.digest, content)
            except OSError as error:
                raise InputError(f"The server could not save the network: {error.strerror}.") from None


class FolderStore(NetworkStore):
    def __init__(self, folder: Path, quota_mb: float) -> None:
        super().__init__(quota_mb)
        self._folder = folder

    def _read(self, digest: str) -> bytes:
        return (self._folder / f"{digest}.json.gz").read_bytes()

    def _write(self, digest: str, content: bytes) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        # Written aside and then renamed, so that nobody ever reads half a file.
        with tempfile.TemporaryDirectory(dir=self._folder) as scratch:
            draft = Path(scratch, "draft")
            draft.write_bytes(content)
            os.replace(draft, self._folder / f"{digest}.json.gz")

    def _has(self, digest: str) -> bool:
        return (self._folder / f"{digest}.json.gz").exists()

    def _delete(self, digest: str) -> None:
        (self._folder / f"{digest}.json.gz").unlink()

    def contents(self) -> dict[str, Stored]:
        facts = {path.name.partition(".")[0]: path.stat() for path in self._folder.glob("*.json.gz")}
        return {digest: Stored(each.st_size, each.st_mtime) for digest, each in facts.items()}

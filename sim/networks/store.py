"""Uploaded layers, kept for good under their digests. A full store refuses new ones and drops none."""

import gzip
import json
import os
import tempfile
import threading
import zlib
from abc import ABC, abstractmethod
from functools import lru_cache
from pathlib import Path

from sim.base.errors import InputError
from sim.networks.named import NamedLayer


class NetworkStore(ABC):
    def __init__(self, quota_mb: float) -> None:
        self._quota_mb = quota_mb
        self._lock = threading.Lock()
        self._recent = lru_cache(8)(self._load)

    @abstractmethod
    def _read(self, digest: str) -> bytes:
        """Raises LookupError or OSError if there is none."""

    @abstractmethod
    def _write(self, digest: str, content: bytes) -> None: ...

    @abstractmethod
    def _bytes_used(self) -> int: ...

    def _load(self, digest: str) -> NamedLayer:
        layer = NamedLayer.from_dict(json.loads(gzip.decompress(self._read(digest))))
        if layer.digest != digest:
            raise LookupError(digest)
        return layer

    def find(self, digest: str, fresh: bool = False) -> NamedLayer | None:
        """A damaged entry counts as missing, so that uploading the file again mends it."""
        try:
            return (self._load if fresh else self._recent)(digest)
        except (LookupError, OSError, ValueError, EOFError, zlib.error):
            return None

    def keep(self, layer: NamedLayer) -> None:
        if self.find(layer.digest, fresh=True):
            return
        content = gzip.compress(json.dumps(layer.to_dict(), separators=(",", ":")).encode(), 4)
        with self._lock:
            if self._bytes_used() + len(content) > self._quota_mb * 2**20:
                raise InputError(
                    f"The server's store of networks is full (FOREWARN_STORE_MB is {self._quota_mb:g}), so this file "
                    "was not saved. The networks already there still work."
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

    def _bytes_used(self) -> int:
        return sum(path.stat().st_size for path in self._folder.glob("*.json.gz"))

"""How much a file may hold."""

from dataclasses import dataclass

from sim.base.errors import InputError

MAX_LAYERS = 1000
MAX_LABEL_LENGTH = 1000
MAX_LINE_LENGTH = 100_000
# Room for titles and a header when rows are counted before they are understood.
SPARE_ROWS = 50


@dataclass(frozen=True)
class Limits:
    max_bytes: int | None
    max_edges: int | None

    def check_bytes(self, size: int, *, unpacked: bool = False) -> None:
        if self.max_bytes is not None and size > self.max_bytes:
            # 20 MB reads as such whether it was given in powers of ten or of two.
            megabyte = 2**20 if self.max_bytes % 2**20 == 0 else 10**6
            limit = f"{self.max_bytes / megabyte:g} MB" if self.max_bytes >= 10**6 else f"{self.max_bytes:,} bytes"
            raise InputError(f"{'once unpacked, ' * unpacked}it is larger than the limit of {limit}.")

    def check_edges(self, count: int) -> None:
        if self.max_edges is not None and count > self.max_edges:
            raise InputError(f"it lists more than the limit of {self.max_edges:,} edges.")

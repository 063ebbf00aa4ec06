"""How much a file may hold."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from sim.base.errors import InputError
from sim.base.work import report_steps

T = TypeVar("T")

MAX_COLUMNS = 100
MAX_LAYERS = 1000
MAX_LABEL_LENGTH = 1000
MAX_LINE_LENGTH = 100_000
# Room for titles and a header when rows are counted before they are understood.
SPARE_ROWS = 50
# For a graph format that only states how many people there are.
_FREELY_DECLARED = 100_000
# Several times what the slowest format needs, and counted in the reader's own time, since a server may pause it.
BASE_SECONDS, SECONDS_PER_MB = 10, 3


@dataclass
class Limits:
    max_bytes: int | None
    max_edges: int | None
    # The most bytes that the file has been seen to hold, packed or not.
    size: int = 0

    def __post_init__(self) -> None:
        self._started = time.thread_time()

    @property
    def seconds(self) -> float:
        return BASE_SECONDS + SECONDS_PER_MB * self.size / 2**20

    def too_slow(self) -> InputError:
        return InputError(f"it takes longer to read than the limit of {self.seconds:.0f} s for a file of its size.")

    def check_time(self) -> None:
        report_steps(0)
        if time.thread_time() - self._started > self.seconds:
            raise self.too_slow()

    def timed(self, items: Iterable[T]) -> Iterator[T]:
        for count, item in enumerate(items):
            if not count % 64:
                self.check_time()
            yield item

    def check_bytes(self, size: int, *, unpacked: bool = False) -> None:
        self.size = max(self.size, size)
        if self.max_bytes is not None and size > self.max_bytes:
            # 20 MB reads as such whether it was given in powers of ten or of two.
            megabyte = 2**20 if self.max_bytes % 2**20 == 0 else 10**6
            limit = f"{self.max_bytes / megabyte:g} MB" if self.max_bytes >= 10**6 else f"{self.max_bytes:,} bytes"
            raise InputError(f"{'once unpacked, ' * unpacked}it is larger than the limit of {limit}.")

    def check_edges(self, count: int) -> None:
        if self.max_edges is not None and count > self.max_edges:
            raise InputError(f"it lists more than the limit of {self.max_edges:,} edges.")

    def check_declared_people(self, count: int) -> None:
        """A few bytes could ask for any amount of memory."""
        if count > (limit := max(_FREELY_DECLARED, self.size // 8)):
            raise InputError(f"it declares {count:,} people, and the limit for a file of its size is {limit:,}.")

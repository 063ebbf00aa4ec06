"""How much a file may hold."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice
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


@contextmanager
def refusing(kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, InterruptedError):
        raise
    except Exception as error:  # Libraries raise a dozen kinds of error on damaged files.
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(f"it is a damaged {kind} ({cause}). Save it again.") from None


@dataclass
class Limits:
    max_bytes: int | None
    max_edges: int | None
    # The most bytes that the file has been seen to hold, packed or not.
    size: int = 0
    _started: float = field(default_factory=time.thread_time)

    @property
    def seconds(self) -> float:
        return BASE_SECONDS + SECONDS_PER_MB * self.size / 2**20

    def too_slow(self) -> InputError:
        return InputError(f"it takes longer to read than the limit of {self.seconds:.0f} s for a file of its size.")

    def timed(self, items: Iterable[T]) -> Iterator[T]:
        def take(source: Iterator[T]) -> list[T]:
            report_steps(0)
            if time.thread_time() - self._started > self.seconds:
                raise self.too_slow()
            return list(islice(source, 64))

        return chain.from_iterable(iter(partial(take, iter(items)), []))

    def check_bytes(self, size: int, *, unpacked: bool = False) -> None:
        self.size = max(self.size, size)
        if self.max_bytes is not None and size > self.max_bytes:
            limit = f"{self.max_bytes / 2**20:g} MB" if self.max_bytes >= 2**20 else f"{self.max_bytes:,} bytes"
            raise InputError(f"{'once unpacked, ' * unpacked}it is larger than the limit of {limit}.")

    def check_edges(self, count: int) -> None:
        if self.max_edges is not None and count > self.max_edges:
            raise InputError(f"it lists more than the limit of {self.max_edges:,} edges.")

    def check_declared_people(self, count: int) -> None:
        """A few bytes could ask for any amount of memory."""
        if count > (limit := max(_FREELY_DECLARED, self.size // 8)):
            raise InputError(f"it declares {count:,} people, and the limit for a file of its size is {limit:,}.")

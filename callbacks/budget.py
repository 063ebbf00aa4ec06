"""How a server's memory is divided among its processes, their caches and the work in hand."""

from dataclasses import dataclass

from sim.base.memo import MB

LEAST_MB = 900
# Measured: the web server with its libraries and a class's threads, and each computing process beside it.
_SERVER, _PROCESS = 380 * MB, 105 * MB
# Further processes may not squeeze the work below this.
_ROOM_FOR_WORK = 400 * MB
# What one slider's move needs, at the models' defaults.
SLIDER = 32 * MB


@dataclass(frozen=True)
class Budget:
    total: int
    most_cores: int

    @property
    def process_cache(self) -> int:
        return min(256 * MB, max(16 * MB, self.total // 64))

    @property
    def server_cache(self) -> int:
        return 3 * self.process_cache

    @property
    def _shared(self) -> int:
        return self.total - _SERVER - self.server_cache

    @property
    def cores(self) -> int:
        """Each takes a process in both queues."""
        affordable = (self._shared - _ROOM_FOR_WORK) // (2 * (_PROCESS + self.process_cache + SLIDER))
        return max(1, min(self.most_cores, affordable))

    @property
    def long_slots(self) -> int:
        """With a single one, nobody could pass a task that takes minutes."""
        return max(2, self.cores)

    @property
    def room(self) -> int:
        """For all jobs and their running tasks."""
        return self._shared - (self.cores + self.long_slots) * (_PROCESS + self.process_cache)

    @property
    def long_room(self) -> int:
        """The part of it that long jobs may fill, which leaves enough for sliders."""
        return self.room - self.cores * SLIDER

"""How experiments hand out their work, and how the work reports that it advances."""

import threading
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from dataclasses import dataclass
from typing import Any

from sim.base.machine import core_count

Task = Callable[[], Any]
# Runs independent, picklable tasks anywhere, and yields their results in order.
Compute = Callable[[Sequence[Task]], Iterator[Any]]


@dataclass(frozen=True)
class Shared:
    """A task that many experiments ask for. Whoever computes may keep its answer, so nobody may change that."""

    function: Callable[..., Any]
    arguments: tuple[Hashable, ...]

    def __call__(self) -> Any:
        return self.function(*self.arguments)


# Told how many run-steps have been done since it was last called.
step_listener: ContextVar[Callable[[int], object]] = ContextVar("step_listener", default=lambda steps: None)
_abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)


def report_steps(steps: int) -> None:
    """Engines call this between kernel calls, which is also where an interrupted thread gives up."""
    abandoned = _abandoned.get()
    if abandoned and abandoned.is_set():
        raise InterruptedError
    step_listener.get()(steps)


def abandonable(task: Task, abandoned: threading.Event) -> Any:
    """Runs the task, which raises InterruptedError soon after the event is set."""
    _abandoned.set(abandoned)
    return task()


def on_threads(tasks: Sequence[Task], threads: int | None = None) -> Iterator[Any]:
    """The kernels release the GIL, so threads fill every core."""
    abandoned = threading.Event()
    pool = ThreadPoolExecutor(threads or core_count())
    try:
        futures: deque[Future] = deque(pool.submit(copy_context().run, abandonable, task, abandoned) for task in tasks)
        while futures:
            yield futures.popleft().result()
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)

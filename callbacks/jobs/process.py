"""One computing process: `Process` is the server's handle on it, and `_main` is what runs inside it.

Tasks and answers are pickled through its standard input and output. It keeps its networks in memory between tasks.
"""

import contextlib
import ctypes
import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from typing import Any

import psutil

from sim.base.children import python
from sim.base.errors import InputError
from sim.base.memo import CACHE, MB
from sim.base.work import Task, abandonable
from sim.models.catalogue import MODELS
from sim.models.record import ScenarioRecord
from sim.networks.multiplex import build
from sim.warm_up import warm_up

_PR_SET_PDEATHSIG = 1
# After this long without a task, the last network loses its claim to stay. Later, so does all but the defaults'.
LULL_SECONDS, REST_SECONDS, RESTING_CACHE = 2, 20, 8 * MB


class ProcessDiedError(Exception):
    pass


def start_child(*arguments: str) -> psutil.Popen:
    # A paused process cannot see its pipe close. Alone in a group, it is woken and hung up on when its parent dies.
    alone = {} if sys.platform == "win32" else {"process_group": 0}
    command = python(*arguments, OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    return psutil.Popen(**command, **alone, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def release_memory() -> None:
    """glibc keeps what Python has freed, unless it is asked to hand it back."""
    if sys.platform == "linux":
        with contextlib.suppress(AttributeError):
            ctypes.CDLL(None).malloc_trim(0)


class Process:
    """Started afresh, not forked: a fork of a threaded server can inherit a held lock."""

    def __init__(self, niceness: int, cache_bytes: int) -> None:
        self._child = start_child("-m", __spec__.name, str(niceness), str(cache_bytes))
        self._writing = threading.Lock()
        self._task_number = 0
        self.paused = False

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def _send(self, number: int, task: Task | None) -> None:
        """No task means: give up the one with this number. A closed pipe shows when the answer is read."""
        content = pickle.dumps((number, task), pickle.HIGHEST_PROTOCOL)
        with self._writing, contextlib.suppress(OSError):
            self._child.stdin.write(content)
            self._child.stdin.flush()

    def run(self, task: Task) -> Any:
        self._task_number += 1
        self._send(self._task_number, task)
        try:
            succeeded, answer = pickle.load(self._child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.end()
            raise ProcessDiedError from None
        if not succeeded:
            raise answer
        return answer

    def abandon(self) -> None:
        """Asks the running task to give up. Never waits: the pipe of a paused process may be full."""
        threading.Thread(target=self._send, args=(self._task_number, None), daemon=True).start()

    def pause(self, paused: bool) -> None:
        if paused != self.paused:
            self.paused = paused
            with contextlib.suppress(psutil.Error, ProcessLookupError):
                if sys.platform == "win32":
                    self._child.suspend() if paused else self._child.resume()
                elif self._child.returncode is None:
                    # psutil would first read files, while the whole pool waits.
                    os.kill(self._child.pid, signal.SIGSTOP if paused else signal.SIGCONT)

    def kill(self) -> None:
        with contextlib.suppress(psutil.Error):
            self._child.kill()

    def end(self) -> None:
        self.kill()
        self._child.wait()


def _listen(inbox: queue.SimpleQueue) -> None:
    latest, abandoned = 0, threading.Event()
    try:
        while True:
            number, task = pickle.load(sys.stdin.buffer)
            if task is not None:
                latest, abandoned = number, threading.Event()
                inbox.put((task, abandoned))
                del task
            elif number == latest:
                abandoned.set()
    finally:
        # The server has gone, and nobody will read an answer.
        os._exit(0)


def _next_task(inbox: queue.SimpleQueue) -> tuple[Task, threading.Event]:
    for seconds, room in (LULL_SECONDS, CACHE.room), (REST_SECONDS, RESTING_CACHE):
        with contextlib.suppress(queue.Empty):
            return inbox.get(timeout=seconds)
        CACHE.trim(room)
        gc.collect()
        release_memory()
    return inbox.get()


def _answer(task: Task, abandoned: threading.Event) -> tuple[bool, Any]:
    began = time.monotonic()
    try:
        return True, abandonable(task, abandoned)
    except (InputError, InterruptedError) as error:
        return False, error
    except Exception:
        return False, RuntimeError(traceback.format_exc())
    finally:
        if CACHE.size > CACHE.room:
            CACHE.forget(time.monotonic() - began + LULL_SECONDS)


def _main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        # A container's first process adopts orphans within their session, and then no hang-up comes.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if sys.platform != "win32":
        os.nice(int(sys.argv[1]))
    # Buffered even under PYTHONUNBUFFERED: a pause cuts a write to a pipe short, which pickle would not notice.
    answers, sys.stdout = os.fdopen(sys.stdout.fileno(), "wb", closefd=False), sys.stderr
    inbox: queue.SimpleQueue = queue.SimpleQueue()
    CACHE.room = int(sys.argv[2])
    warm_up()
    for model in MODELS:
        build(ScenarioRecord.of(model).blueprint)
    # What is loaded by now stays, and collecting would only walk through it.
    gc.freeze()
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
    itself, lean = psutil.Process(), 0
    while True:
        pickle.dump(_answer(*_next_task(inbox)), answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()
        # The budget counts a task's memory only while it runs.
        if (now := itself.memory_info().rss) > lean + 2 * RESTING_CACHE:
            release_memory()
            now = lean = itself.memory_info().rss
        lean = min(lean, now)


if __name__ == "__main__":
    _main()

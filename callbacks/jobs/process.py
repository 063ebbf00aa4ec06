"""One computing process, from both sides of its pipes. It keeps its networks in memory between tasks."""

import contextlib
import ctypes
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from pathlib import Path
from typing import Any

import psutil

from sim.base.errors import InputError
from sim.base.work import Task, abandonable
from sim.models.catalogue import MODELS
from sim.models.record import ScenarioRecord
from sim.networks.multiplex import build
from sim.warm_up import warm_up

_PR_SET_PDEATHSIG = 1


class ProcessDiedError(Exception):
    pass


class Process:
    """Started afresh, not forked: a fork of a threaded server can inherit a held lock."""

    def __init__(self, niceness: int) -> None:
        path = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
        environment = os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        command = [sys.executable, "-P", "-m", __spec__.name, str(niceness)]
        self._child = psutil.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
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
            self.kill()
            self._child.wait()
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
            with contextlib.suppress(psutil.Error):
                self._child.suspend() if paused else self._child.resume()

    def kill(self) -> None:
        with contextlib.suppress(psutil.Error):
            self._child.kill()


def _listen(inbox: queue.SimpleQueue) -> None:
    latest, abandoned = 0, threading.Event()
    try:
        while True:
            number, task = pickle.load(sys.stdin.buffer)
            if task is not None:
                latest, abandoned = number, threading.Event()
                inbox.put((task, abandoned))
            elif number == latest:
                abandoned.set()
    finally:
        # The server has gone, and nobody will read an answer.
        os._exit(0)


def _main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        # A paused process cannot see its pipe close, so the kernel has to end it with its parent.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if sys.platform != "win32":
        os.nice(int(sys.argv[1]))
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    inbox: queue.SimpleQueue = queue.SimpleQueue()
    warm_up()
    for model in MODELS:
        build(ScenarioRecord.of(model).blueprint)
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
    while True:
        try:
            answer = True, abandonable(*inbox.get())
        except (InputError, InterruptedError) as error:
            answer = False, error
        except Exception:
            answer = False, RuntimeError(traceback.format_exc())
        pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()


if __name__ == "__main__":
    _main()

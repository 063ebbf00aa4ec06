"""The answers of shared tasks, most recently used last."""

import pickle
from collections import OrderedDict
from typing import Any

from sim.base.work import Shared, Task


class Answers:
    """Kept as bytes, so that their size is known and no job can change another's. The pool's lock guards them."""

    def __init__(self, megabytes: float) -> None:
        self._room = megabytes * 2**20
        self._kept: OrderedDict[Task, bytes] = OrderedDict()

    def __contains__(self, task: Task) -> bool:
        return isinstance(task, Shared) and task in self._kept

    def __getitem__(self, task: Task) -> Any:
        self._kept.move_to_end(task)
        return pickle.loads(self._kept[task])

    def keep(self, task: Task, answer: Any) -> None:
        if isinstance(task, Shared) and task not in self._kept:
            self._kept[task] = pickle.dumps(answer, pickle.HIGHEST_PROTOCOL)
            self._room -= len(self._kept[task])
            while self._room < 0:
                self._room += len(self._kept.popitem(last=False)[1])

"""Runs the jobs' tasks on long-lived processes, as the scheduler decides. Each process has a thread that feeds it."""

import atexit
import os
import pickle
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass

from callbacks.budget import Budget
from callbacks.jobs.locks import PollingLock
from callbacks.jobs.process import Process, ProcessDiedError
from callbacks.jobs.scheduler import PATIENCE_SECONDS, RECALL_SECONDS, Attempt, JobState, QueuedTask, Scheduler
from sim.base.memo import Cache
from sim.base.work import Shared, Task
from sim.experiments.calibration import measure_slowdowns

# A task that has not stopped this long after its recall is killed with its process.
GRACE_SECONDS = 1
# Further cores get their processes when work waits, and lose them after this long without any.
WARM_CORES, IDLE_SECONDS = 2, 90
# The web server needs a core too, and should take it from a long task, not from a slider's.
QUICK_NICENESS, LONG_NICENESS = 2, 12


@dataclass(eq=False)
class WorkerSlot:
    """Holds at most one process, for one of the two queues."""

    quick: bool
    # Counts from 0 in each queue. Only the first few are warm: they keep their processes when there is nothing to do.
    number: int
    is_warm: bool
    process: Process | None = None
    ready: bool = False


class Pool:
    def __init__(self, budget: Budget) -> None:
        self._budget, self._scheduler = budget, Scheduler(budget)
        counts, warm = {True: budget.cores, False: budget.long_slots}, min(WARM_CORES, budget.cores)
        self._slots = [WorkerSlot(quick, n, n < warm) for quick, count in counts.items() for n in range(count)]
        self._changed = threading.Condition(PollingLock())  # type: ignore[arg-type]
        # Of `Shared` tasks. They are pickled, so that no job can change another's.
        self._answers = Cache(budget.server_cache // 3)
        self.slowdowns: dict[str, float] = {}
        self._started_in, self._stopping = 0, False

    def start(self) -> None:
        """Called late, and safe to repeat: threads do not survive the fork of a preloading server."""
        if self._started_in == os.getpid():
            return
        with self._changed:
            if self._started_in != os.getpid():
                self._started_in = os.getpid()
                atexit.register(self.stop)
                for slot in self._slots:
                    threading.Thread(target=self._feed, args=(slot,), daemon=True).start()

    def stop(self) -> None:
        self._stopping = True
        for slot in self._slots:
            if slot.process:
                slot.process.kill()

    @property
    def ready(self) -> bool:
        return all(slot.ready for slot in self._slots if slot.is_warm)

    def admit(self, job: JobState) -> JobState:
        """Waits until there is memory for the job."""
        self.start()
        with self._changed:
            self._scheduler.jobs += [] if job.closed else [job]
            self._changed.wait_for(lambda: job.closed or self._scheduler.may_admit(job))
            if job.closed:
                raise job.closed
            job.admitted = True
        return job

    def submit(self, job: JobState, tasks: Sequence[Task]) -> list[Future]:
        queued = list(map(QueuedTask, tasks))
        with self._changed:
            if job.closed:
                raise job.closed
            job.waiting.extend(each for each in queued if not self._answer_from_cache(each))
            self._changed.notify_all()
        return [each.future for each in queued]

    def _answer_from_cache(self, queued: QueuedTask) -> bool:
        if isinstance(queued.task, Shared) and (answer := self._answers.get(queued.task)):
            queued.future.set_result(pickle.loads(answer))
        return queued.future.done()

    def close(self, job: JobState, reason: Exception) -> None:
        """Ends the job's tasks. Whoever waits for one of them gets `reason` at once."""
        with self._changed:
            if job.closed:
                return
            job.closed = reason
            self._scheduler.jobs = [each for each in self._scheduler.jobs if each is not job]
            for queued in *job.running, *job.waiting:
                queued.future.set_exception(reason)
            job.waiting.clear()
            self._recall([attempt for attempt in self._scheduler.attempts if attempt.job is job])
            self._changed.notify_all()

    def places(self) -> dict[JobState, int]:
        """The place in its queue of each job that has waited a while for a core or for memory."""
        with self._changed:
            line = sorted((job for job in self._scheduler.jobs if not job.is_optional), key=self._scheduler.turn)
        line = [job for job in line if (job.waiting or not job.admitted) and job.waited >= RECALL_SECONDS]
        queues = [job for job in line if job.quick], [job for job in line if not job.quick]
        return {job: place for queue in queues for place, job in enumerate(queue, start=1)}

    def tick(self, seconds: float) -> None:
        """Tells the scheduler that time has passed, and acts on what follows from that."""
        with self._changed:
            self._scheduler.advance(seconds)
            for attempt in self._scheduler.attempts:
                if attempt.since_recall is not None and not attempt.process.paused:
                    attempt.since_recall += seconds
                    if attempt.since_recall > GRACE_SECONDS:
                        attempt.process.kill()
            self._recall(self._scheduler.to_recall())
            self._changed.notify_all()

    def _recall(self, attempts: list[Attempt]) -> None:
        for attempt in attempts:
            if attempt.since_recall is None:
                attempt.since_recall, attempt.queued.was_recalled = 0, True
                attempt.process.abandon()
        self._share_cores()

    def _share_cores(self) -> None:
        paused = [attempt.process for attempt in self._scheduler.to_pause()]
        for process in *paused, *filter(None, (slot.process for slot in self._slots)):
            process.pause(process in paused)

    def _feed(self, slot: WorkerSlot) -> None:
        while not self._stopping:
            try:
                with self._changed:
                    slot.ready, slot.process = False, None
                    self._changed.wait_for(lambda: slot.is_warm or self._is_needed(slot))
                if not self._stopping:
                    self._use_one_process(slot)
            except (ProcessDiedError, OSError) as error:
                # No process could be started. If none is left in this queue, its jobs must not wait for ever.
                if not any(other.ready for other in self._slots if other.quick == slot.quick):
                    for job in [each for each in self._scheduler.jobs if each.quick == slot.quick]:
                        self.close(job, ProcessDiedError(error))
                time.sleep(1)

    def _is_needed(self, slot: WorkerSlot) -> bool:
        """The nth slot of a queue starts a process once that queue has had work for n for a moment."""
        jobs = [job for job in self._scheduler.jobs if job.seconds + job.waited > PATIENCE_SECONDS]
        tasks = [len(job.waiting) + len(job.running) for job in jobs if job.quick == slot.quick]
        return self.ready and sum(min(count, self._budget.cores) for count in tasks) > slot.number

    def _use_one_process(self, slot: WorkerSlot) -> None:
        slot.process = process = Process(QUICK_NICENESS if slot.quick else LONG_NICENESS, self._budget.process_cache)
        if slot is self._slots[0] and not self.slowdowns:
            self.slowdowns = process.run(measure_slowdowns)
        process.run(int)
        slot.ready, last_task = True, time.monotonic()
        while process.alive and (slot.is_warm or time.monotonic() < last_task + IDLE_SECONDS):
            if attempt := self._take(slot, process):
                self._compute(attempt)
                last_task = time.monotonic()
        process.end()

    def _take(self, slot: WorkerSlot, process: Process) -> Attempt | None:
        with self._changed:
            job = self._changed.wait_for(lambda: self._scheduler.next_job(slot.quick), timeout=1)
            if job is None or not process.alive or self._answer_from_cache(queued := job.waiting.popleft()):
                return None
            job.started, job.waited = True, 0
            job.running.add(queued)
            self._scheduler.attempts.append(attempt := Attempt(job, queued, process, slot.quick))
            self._share_cores()
        return attempt

    def _compute(self, attempt: Attempt) -> None:
        job, task, future, answer, failure = attempt.job, attempt.queued.task, attempt.queued.future, None, None
        try:
            answer = attempt.process.run(task)
        except Exception as error:
            failure = error
        if isinstance(task, Shared) and not failure:
            self._answers.put(task, kept := pickle.dumps(answer, pickle.HIGHEST_PROTOCOL), len(kept))
        with self._changed:
            self._scheduler.attempts.remove(attempt)
            job.running.remove(attempt.queued)
            self._share_cores()
            if failure and attempt.since_recall is not None and not job.closed:
                job.waiting.appendleft(attempt.queued)
                # Work that was undone for somebody else's sake does not count against the time limit.
                job.seconds -= attempt.seconds * (not attempt.quick)
            elif not job.closed:
                future.set_exception(failure) if failure else future.set_result(answer)
            self._changed.notify_all()
        if (attempt.since_recall or 0) > GRACE_SECONDS:
            # It may have answered just before it was killed, and would then look alive to the next task.
            attempt.process.end()

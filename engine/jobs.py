"""Runs slow work in a pool of threads. Its progress and its result reach the window by signals only.

Qt objects must be destroyed in the window's thread. So a worker thread never keeps a Job or its work in a variable.
It knows the job by a number, and sends messages that the window's thread turns into the job's signals.
"""

import itertools
import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from PySide6.QtCore import QObject, Qt, QThreadPool, Signal

from engine.errors import OUT_OF_MEMORY, CancelledError, InputError
from engine.progress import Progress

Work = Callable[[Progress], Any]
_MOST_THREADS = 8
_SECONDS_BETWEEN_UPDATES = 0.05  # more frequent updates would only keep the window busy


class Job(QObject):
    """One piece of work, as the window sees it.

    It emits at most one of `succeeded` and `refused`, and then `finished`. After cancel() it emits only `finished`.
    """

    progressed = Signal(float, str)  # the fraction that is done, and a status text
    partial = Signal(object)  # an early result
    succeeded = Signal(object)  # what the work returned
    refused = Signal(object)  # an InputError
    finished = Signal()

    def __init__(self, label: str, lane: str) -> None:
        super().__init__()
        self.label = label
        self.lane = lane
        self.ended = threading.Event()  # the only part of the job that the worker thread may hold

    @property
    def is_over(self) -> bool:
        """Return whether the job has ended or was cancelled. Its thread may still be running."""
        return self.ended.is_set()

    def cancel(self) -> None:
        """End the job at once. The thread stops at its next check, and whatever it still sends is dropped."""
        if not self.is_over:
            self.ended.set()
            self.finished.emit()


@dataclass(frozen=True)
class _HeldJob:
    job: Job
    work: Work


class _MessageKind(Enum):
    PROGRESSED = auto()
    PARTIAL = auto()
    SUCCEEDED = auto()
    REFUSED = auto()
    CRASHED = auto()
    THREAD_DONE = auto()  # always the last message, even after a cancellation


@dataclass(frozen=True)
class _Message:
    """What a worker thread sends to the window's thread."""

    job_number: int
    kind: _MessageKind
    values: tuple[object, ...] = ()  # the arguments of the signal


class JobRunner(QObject):
    """Starts and cancels jobs, and emits their signals in the window's thread."""

    started = Signal(object)  # a Job
    crashed = Signal(str)  # a summary of an unexpected error; the details are in the log file
    _posted = Signal(object)  # a _Message

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.running: list[Job] = []
        self._held: dict[int, _HeldJob] = {}  # by job number; keeps each job alive until its thread is done
        self._job_numbers = itertools.count()
        self._pool = QThreadPool(self, maxThreadCount=_MOST_THREADS)
        self._prepared = threading.Event()  # new jobs wait for it; see prepare()
        self._prepared.set()
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def start(self, work: Work, label: str = "", lane: str = "") -> Job:
        """Return a new job that runs the work in the background.

        A job cancels the earlier job in its `lane`, so a late result never replaces a newer one.
        The status bar shows the `label`. A job without one shows no progress.
        """
        if lane:
            self.cancel(lane)
        job = Job(label, lane)
        self.running.append(job)
        job.finished.connect(self._forget_finished)
        job_number = next(self._job_numbers)
        self._held[job_number] = _HeldJob(job, work)
        ended = job.ended  # so that the lambda does not hold the job
        prepared = self._prepared
        self._pool.start(lambda: self._run_in_worker(job_number, ended, prepared))
        self.started.emit(job)
        return job

    def prepare(self, work: Work) -> Job:
        """Return a new job for which all later jobs wait.

        It is for loading libraries, which two threads must not do at once.
        """
        job = self.start(work)
        self._prepared = threading.Event()
        job.finished.connect(self._prepared.set)
        return job

    def cancel(self, lane: str) -> None:
        """Cancel what is running in this lane."""
        jobs_in_lane = [job for job in self.running if job.lane == lane]
        for job in jobs_in_lane:
            job.cancel()

    def shut_down(self, seconds: float = 2.0) -> bool:
        """Cancel all jobs, and return whether their threads ended within `seconds`.

        A thread does not end while it is inside a library call that cannot be interrupted.
        """
        for job in list(self.running):
            job.cancel()
        return self._pool.waitForDone(round(1000 * seconds))

    def _forget_finished(self) -> None:
        self.running = [job for job in self.running if not job.is_over]

    def _run_in_worker(self, job_number: int, ended: threading.Event, prepared: threading.Event) -> None:
        """Do a job's work, and post its progress and its outcome. Only this method runs in a worker thread."""
        last_update = 0.0

        def post(kind: _MessageKind, *values: object) -> None:
            if not ended.is_set():
                self._posted.emit(_Message(job_number, kind, values))

        def post_progress(fraction: float, status: str) -> None:
            nonlocal last_update
            if time.monotonic() - last_update > _SECONDS_BETWEEN_UPDATES:
                last_update = time.monotonic()
                post(_MessageKind.PROGRESSED, float(fraction), status)

        progress = Progress(post_progress, lambda result: post(_MessageKind.PARTIAL, result), ended.is_set)
        try:
            prepared.wait()
            progress.check()
            post(_MessageKind.SUCCEEDED, self._held[job_number].work(progress))
        except CancelledError:
            pass
        except InputError as error:
            post(_MessageKind.REFUSED, error.with_traceback(None))
        except MemoryError:
            post(_MessageKind.REFUSED, InputError(OUT_OF_MEMORY))
        except Exception as error:
            logging.getLogger(__name__).exception("Unexpected error in: %s", self._held[job_number].job.label)
            post(_MessageKind.CRASHED, f"{type(error).__name__}: {error}")
        self._posted.emit(_Message(job_number, _MessageKind.THREAD_DONE))

    def _deliver(self, message: _Message) -> None:
        """Emit the signal that a worker's message stands for, unless the job is already over."""
        job = self._held[message.job_number].job
        if message.kind is _MessageKind.THREAD_DONE:
            del self._held[message.job_number]
            job.cancel()  # it is not over yet if its work raised CancelledError by itself
            return
        if job.is_over:
            return
        if message.kind is _MessageKind.PROGRESSED:
            job.progressed.emit(*message.values)
        elif message.kind is _MessageKind.PARTIAL:
            job.partial.emit(*message.values)
        else:
            outcome_signals = {
                _MessageKind.SUCCEEDED: job.succeeded,
                _MessageKind.REFUSED: job.refused,
                _MessageKind.CRASHED: self.crashed,
            }
            job.ended.set()
            outcome_signals[message.kind].emit(*message.values)
            job.finished.emit()

"""Runs work in a pool of threads. Its progress and its outcome reach the window by signals only."""

import itertools
import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Qt, QThreadPool, Signal, SignalInstance

from engine.errors import OUT_OF_MEMORY, CancelledError, InputError
from engine.progress import Progress

Work = Callable[[Progress], Any]
_RELEASE = "release"
_SECONDS_BETWEEN_UPDATES = 0.05


class Job(QObject):
    """Emits at most one of succeeded and refused, then finished. After cancel() it emits only finished."""

    progressed = Signal(float, str)
    partial = Signal(object)
    succeeded = Signal(object)
    refused = Signal(object)  # an InputError
    finished = Signal()

    def __init__(self, label: str, lane: str) -> None:
        super().__init__()
        self.label, self.lane = label, lane
        self.ended = threading.Event()  # all that its thread may hold of it

    @property
    def is_over(self) -> bool:
        return self.ended.is_set()

    def cancel(self) -> None:
        """Takes effect at once. The thread stops at its next check, and whatever it still sends is dropped."""
        if not self.is_over:
            self.ended.set()
            self.finished.emit()


class JobRunner(QObject):
    started = Signal(object)  # a Job
    crashed = Signal(str)  # the details are in the log file
    _posted = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.running: list[Job] = []
        # Qt objects must be destroyed in their own thread, so the last reference to each job and its work is here.
        self._held: dict[int, tuple[Job, Work]] = {}
        self._numbers = itertools.count()
        self._pool = QThreadPool(self, maxThreadCount=8)
        self._prepared = threading.Event()
        self._prepared.set()
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def start(self, work: Work, label: str = "", lane: str = "") -> Job:
        """A job cancels the earlier one in its lane, so a late result never replaces a newer one.

        Jobs without a label are housekeeping, and show no progress.
        """
        if lane:
            self.cancel(lane)
        job = Job(label, lane)
        self.running.append(job)
        job.finished.connect(self._forget_finished)
        number, prepared, ended = next(self._numbers), self._prepared, job.ended
        self._held[number] = (job, work)
        self._pool.start(lambda: self._run(number, ended, prepared))
        self.started.emit(job)
        return job

    def prepare(self, work: Work) -> Job:
        """Later jobs wait for this one. It loads the libraries, which two threads must not do at once."""
        job, self._prepared = self.start(work), threading.Event()
        job.finished.connect(self._prepared.set)
        return job

    def cancel(self, lane: str) -> None:
        for job in [job for job in self.running if job.lane == lane]:
            job.cancel()

    def shut_down(self, seconds: float = 2.0) -> bool:
        """Cancels everything. False if a thread is still inside a library call that cannot be interrupted."""
        for job in list(self.running):
            job.cancel()
        return self._pool.waitForDone(round(1000 * seconds))

    def _forget_finished(self) -> None:
        self.running = [job for job in self.running if not job.is_over]

    def _run(self, number: int, ended: threading.Event, prepared: threading.Event) -> None:
        last_update = 0.0

        def post(signal: str, *values: object, last: bool = False) -> None:
            if not ended.is_set():
                self._posted.emit((number, signal, values, last))

        def update(fraction: float, status: str) -> None:
            nonlocal last_update
            if time.monotonic() - last_update > _SECONDS_BETWEEN_UPDATES:
                last_update = time.monotonic()
                post("progressed", float(fraction), status)

        progress = Progress(update, lambda result: post("partial", result), ended.is_set)
        try:
            prepared.wait()
            progress.check()
            post("succeeded", self._held[number][1](progress), last=True)
        except CancelledError:
            pass
        except InputError as error:
            post("refused", error.with_traceback(None), last=True)
        except MemoryError:
            post("refused", InputError(OUT_OF_MEMORY), last=True)
        except Exception as error:
            logging.getLogger(__name__).exception("Unexpected error in: %s", self._held[number][0].label)
            post("crashed", f"{type(error).__name__}: {error}", last=True)
        self._posted.emit((number, _RELEASE, (), False))

    def _deliver(self, message: tuple[int, str, tuple[object, ...], bool]) -> None:
        number, name, values, last = message
        job = self._held[number][0]
        if name == _RELEASE:
            del self._held[number]
            job.cancel()  # if its work gave up by itself
        elif not job.is_over:
            signal: SignalInstance = getattr(self if name == "crashed" else job, name)
            if last:
                job.ended.set()
            signal.emit(*values)
            if last:
                job.finished.emit()

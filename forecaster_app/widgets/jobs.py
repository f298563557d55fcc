"""Work off the UI thread. A newer request replaces the one it outdates."""

from __future__ import annotations

import logging
import time
from collections import deque
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from PyQt6.QtCore import QCoreApplication, QEventLoop, QObject, Qt, QTimer, pyqtSignal

from forecaster_app.desk.memo import steady_answers
from forecaster_app.physics.types import ForecasterError, Progress

_WORKERS = 6
_TURN_S = 0.015
"""After presenting results for this long, the window draws and takes input before it goes on."""
_log = logging.getLogger("forecaster")


class _Cancelled(BaseException):
    """Not an Exception, so that no reader takes it for a fault in a file."""


@dataclass(eq=False)
class _Job:
    key: Hashable
    work: Callable[[Progress], Any]
    done: Callable[[Any], None]
    failed: Callable[[str], None]
    label: str
    outdated: bool = False
    dropped: bool = False
    progress: tuple[int, int] = (0, 0)


class Jobs(QObject):
    """Per key, one job runs and at most one waits.

    An outdated job stops at its next report of progress. If it finishes first, its result is
    still shown, so that a view keeps moving during a drag.
    """

    faulted = pyqtSignal(str)
    """Tells of every unexpected exception, also of a job whose failures are passed over."""
    _finished = pyqtSignal(object, object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(_WORKERS, "forecaster")
        self._running: dict[Hashable, _Job] = {}
        self._waiting: dict[Hashable, _Job] = {}
        self._closed = False
        self._ready: deque[tuple[_Job, Callable[[Any], None] | None, Any]] = deque()
        self._next_turn = QTimer(self)
        self._next_turn.setSingleShot(True)
        self._next_turn.timeout.connect(self._deliver_some)
        self._finished.connect(self._queue, Qt.ConnectionType.QueuedConnection)

    def request(
        self,
        key: Hashable,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None],
        failed: Callable[[str], None],
        label: str = "",
    ) -> None:
        job = _Job(key, work, done, failed, label)
        if key in self._running:
            self._running[key].outdated = True
            self._waiting[key] = job
        elif not self._closed:
            self._running[key] = job
            self._pool.submit(self._run, job)

    def drop(self, key: Hashable) -> None:
        self._waiting.pop(key, None)
        if job := self._running.get(key):
            job.outdated = job.dropped = True

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def is_pending(self, key: Hashable) -> bool:
        return key in self._running

    def progress(self) -> tuple[str, int, int] | None:
        """Return the label and the progress of the oldest labelled job."""
        return next(
            ((job.label, *job.progress) for job in self._running.values() if job.label), None
        )

    def wait(self) -> None:
        """Handle events until all work is shown; for pictures, tests and benchmarks."""
        QCoreApplication.processEvents()
        while self.busy:
            QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        QCoreApplication.processEvents()

    def close(self) -> None:
        self._closed = True
        for key in list(self._running):
            self.drop(key)
        self._pool.shutdown(cancel_futures=True)
        self._running.clear()

    def _run(self, job: _Job) -> None:
        def report(done: int, total: int) -> None:
            if job.outdated:
                raise _Cancelled
            job.progress = done, total

        try:
            with steady_answers():
                result = job.work(report)
            self._finished.emit(job, job.done, result)
        except _Cancelled:
            self._finished.emit(job, None, None)
        except ForecasterError as error:
            self._finished.emit(job, job.failed, str(error))
        except Exception as error:
            _log.exception("A product failed")
            fault = f"Unexpected fault: {error!r}. It is in the log."
            self.faulted.emit(fault)
            self._finished.emit(job, job.failed, fault)

    def _queue(self, job: _Job, receiver: Callable[[Any], None] | None, result: Any) -> None:
        self._ready.append((job, receiver, result))
        if not self._next_turn.isActive():
            self._next_turn.start(0)

    def _deliver_some(self) -> None:
        end = time.perf_counter() + _TURN_S
        while self._ready and time.perf_counter() < end:
            # Started first, so that the rest still arrive if this receiver fails or waits.
            self._next_turn.start(0)
            self._deliver(*self._ready.popleft())

    def _deliver(self, job: _Job, receiver: Callable[[Any], None] | None, result: Any) -> None:
        self._running.pop(job.key, None)
        if following := self._waiting.pop(job.key, None):
            self.request(
                following.key, following.work, following.done, following.failed, following.label
            )
        if receiver is not None and not job.dropped:
            receiver(result)

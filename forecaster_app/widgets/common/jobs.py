"""Work off the UI thread. A newer request replaces the one it outdates."""

from __future__ import annotations

import logging
import math
import time
from collections import deque
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

from PyQt6.QtCore import QCoreApplication, QEventLoop, QObject, Qt, QTimer

from forecaster_app.desk.core.background import give_way
from forecaster_app.desk.core.memo import steady_answers
from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.types import ForecasterError, Progress
from forecaster_app.widgets.common import theme
from forecaster_app.widgets.common.qt import ChildObject, signal

_WORKERS = 6
_HEAD_STARTS_S = (0.0, 0.02, 0.25)
"""How long the newest job runs before another joins it, when none, one, or more are running."""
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
    must_finish: bool
    is_task: bool
    lasting: bool
    began: float | None = None
    outdated: bool = False
    dropped: bool = False
    progress: tuple[int, int] = (0, 0)


class Jobs(ChildObject):
    """Per key, one job runs and at most one waits.

    An outdated job stops at its next report of progress. If it finishes first, its result is
    still shown, so that a view keeps moving during a drag.

    Jobs start in turn, and run side by side only when they are slow. Python runs one thread at a
    time, so more workers finish no sooner, while each makes the UI thread queue for the lock.
    """

    faulted = signal(str)
    """Tells of every unexpected exception, also of a job whose failures are passed over."""
    _finished = signal(object, object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.look: theme.Theme | None = None
        """The look in which results are made and presented, if not the window's."""
        self._pool = ThreadPoolExecutor(_WORKERS, "forecaster", give_way)
        self._pending: dict[Hashable, _Job] = {}
        self._waiting: dict[Hashable, _Job] = {}
        self._closed = False
        self._ready: deque[Callable[[], None]] = deque()
        self._next_turn, self._next_start = QTimer(self), QTimer(self)
        for timer, slot in (
            (self._next_turn, self._deliver_some),
            (self._next_start, self._start_next),
        ):
            timer.setSingleShot(True)
            timer.timeout.connect(slot)
        self._finished.connect(self._queue, Qt.ConnectionType.QueuedConnection)

    def request(
        self,
        key: Hashable,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None],
        failed: Callable[[str], None],
        label: str = "",
        must_finish: bool = False,
        is_task: bool = False,
        lasting: bool = False,
    ) -> None:
        """A task is work that no view would ask for again, so `finish_tasks` waits for it.

        With `must_finish` it is a task that is done even if the window closes first.
        A `lasting` job is not about the data on the desk, so `drop_passing` leaves it.
        """
        is_task, lasting = is_task or must_finish, lasting or must_finish
        self._add(_Job(key, work, done, failed, label, must_finish, is_task, lasting))

    def _add(self, job: _Job) -> None:
        earlier = self._pending.get(job.key)
        if earlier and earlier.began is not None:
            earlier.outdated = True
            self._waiting[job.key] = job
        elif not self._closed:
            self._pending[job.key] = job
            self._next_start.start(0)
        elif job.must_finish:
            self._run(job)

    def soon(self, step: Callable[[], None]) -> None:
        """Take a short step on the UI thread, in turn with the results."""
        if not self._closed:
            self._ready.append(step)
            if not self._next_turn.isActive():
                self._next_turn.start(0)

    def drop(self, key: Hashable) -> None:
        self._waiting.pop(key, None)
        if job := self._pending.get(key):
            job.outdated = job.dropped = True
            if job.began is None:
                del self._pending[key]

    def drop_passing(self) -> bool:
        """Drop all that is not lasting, and tell whether a task was among it."""
        passing = [job for job in (self._pending | self._waiting).values() if not job.lasting]
        had_task = any(job.is_task and not job.dropped for job in passing)
        for job in passing:
            self.drop(job.key)
        return had_task

    @property
    def busy(self) -> bool:
        return bool(self._pending or self._ready)

    def is_pending(self, key: Hashable) -> bool:
        return key in self._pending

    def progress(self) -> tuple[str, int, int] | None:
        """Return the label and the progress of the oldest labelled job."""
        return next(
            ((job.label, *job.progress) for job in self._pending.values() if job.label), None
        )

    def wait(self) -> None:
        """Handle events until all work is shown; for pictures, tests and benchmarks."""
        QCoreApplication.processEvents()
        while True:
            while self.busy:
                QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
            # Painting the last result can ask for more, such as a base map.
            QCoreApplication.processEvents()
            if not self.busy:
                return

    def finish_tasks(self) -> None:
        """Handle events until every task has been delivered, and those that it led to."""
        while any(job.is_task for job in (*self._pending.values(), *self._waiting.values())):
            QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    def close(self) -> None:
        self._closed = True
        self._next_start.stop()
        self._ready.clear()
        for job in list(self._pending.values()):
            newest = self._waiting.get(job.key, job)
            if not newest.must_finish:
                self.drop(job.key)
        self._pool.shutdown()
        for job in (*self._pending.values(), *self._waiting.values()):
            job.dropped = True
            if job.began is None:
                self._run(job)
        self._pending.clear()
        self._waiting.clear()

    def _start_next(self) -> None:
        job = next((job for job in self._pending.values() if job.began is None), None)
        running = [job.began for job in self._pending.values() if job.began is not None]
        if job is None or len(running) >= _WORKERS:
            return
        now = time.perf_counter()
        wait_s = max(running, default=now) + _HEAD_STARTS_S[min(len(running), 2)] - now
        if wait_s <= 0:
            job.began = now
            self._pool.submit(self._run, job)
        self._next_start.start(max(0, math.ceil(1000 * wait_s)))

    def _run(self, job: _Job) -> None:
        def report(done: int, total: int) -> None:
            pause_for_window()
            if job.outdated:
                raise _Cancelled
            job.progress = done, total

        pause_for_window()
        try:
            with steady_answers(), theme.using(self.look):
                result = job.work(report)
            self._finished.emit(job, job.done, result)
        except _Cancelled:
            self._finished.emit(job, None, None)
        except ForecasterError as error:
            if self._closed and job.must_finish:
                _log.error("Not saved as the window closed: %s", error)
            self._finished.emit(job, job.failed, str(error))
        except Exception as error:
            _log.exception("A product failed")
            fault = f"Unexpected fault: {error!r}. It is in the log."
            self.faulted.emit(fault)
            self._finished.emit(job, job.failed, fault)

    def _queue(self, job: _Job, receiver: Callable[[Any], None] | None, result: Any) -> None:
        self.soon(partial(self._deliver, job, receiver, result))

    def _deliver_some(self) -> None:
        end = time.perf_counter() + _TURN_S
        while self._ready and time.perf_counter() < end:
            # Started first, so that the rest still arrive if this receiver fails or waits.
            self._next_turn.start(0)
            self._ready.popleft()()

    def _deliver(self, job: _Job, receiver: Callable[[Any], None] | None, result: Any) -> None:
        self._pending.pop(job.key, None)
        self._next_start.start(0)
        if following := self._waiting.pop(job.key, None):
            self._add(following)
        if receiver is not None and not job.dropped:
            with theme.using(self.look):
                receiver(result)

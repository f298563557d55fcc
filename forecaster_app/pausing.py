"""Long work pauses while the window is busy. Without a window, this does nothing.

Python's lock knows no priority. Drawing gives it up hundreds of times, and each time would queue
behind every working thread.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_TURN_S = 0.005
"""How long a thread works before it looks at the window again."""
_LONGEST_WAIT_S = 0.15
"""A window that has not answered by then may itself be waiting for a paused thread."""

Ask = Callable[[threading.Event], None]
"""Has the window's thread set an event as soon as it is free."""


class _Window:
    def __init__(self, ask: Ask) -> None:
        self._ask = ask
        self._own_thread = threading.get_ident()
        self._this_thread = threading.local()
        self._lock = threading.Lock()
        self._answered: threading.Event | None = None
        self._deadline = 0.0

    def wait(self) -> None:
        turn_ends = getattr(self._this_thread, "turn_ends", 0.0)
        if time.monotonic() < turn_ends or threading.get_ident() == self._own_thread:
            return
        # All threads share one question, so a window that is held up costs one wait in all.
        with self._lock:
            if self._answered is None or self._answered.is_set():
                self._answered = threading.Event()
                self._deadline = time.monotonic() + _LONGEST_WAIT_S
                self._ask(self._answered)
            answered, deadline = self._answered, self._deadline
        answered.wait(deadline - time.monotonic())
        self._this_thread.turn_ends = time.monotonic() + _TURN_S


_window: _Window | None = None


def pause_for_window() -> None:
    """Wait until the window has finished what it is doing. Call it every few milliseconds of work."""
    if window := _window:
        window.wait()


@contextmanager
def window_first(ask: Ask) -> Iterator[None]:
    """Within this, the calling thread is the window's, and the others pause for it."""
    global _window
    _window = _Window(ask)
    try:
        yield
    finally:
        _window = None

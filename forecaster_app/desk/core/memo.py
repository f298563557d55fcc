"""Remembering a product for as long as its inputs stay the same."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar
from weakref import WeakSet

from forecaster_app.pausing import pause_for_window

Result = TypeVar("Result")


@dataclass(eq=False)
class _Answer:
    inputs: object
    result: Any


_in_use: ContextVar[set[_Answer]] = ContextVar("in_use")


@contextmanager
def steady_answers() -> Iterator[None]:
    """Within this, a question keeps its answer, even if another thread asks about newer data."""
    token = _in_use.set(set())
    try:
        yield
    finally:
        _in_use.reset(token)


class Memo:
    """Keeps the latest result per name. Threads that ask for the same name wait for one answer.

    `inputs` must hold all that `compute` reads, or the result goes stale.

    >>> memo = Memo()
    >>> memo("rc", 1, lambda: "first"), memo("rc", 1, lambda: "again"), memo("rc", 2, lambda: "new")
    ('first', 'first', 'new')
    """

    def __init__(self) -> None:
        self._names: dict[str, tuple[threading.RLock, WeakSet[_Answer]]] = {}
        self._latest: dict[str, _Answer] = {}

    def __call__(self, name: str, inputs: object, compute: Callable[[], Result]) -> Result:
        lock, alive = self._names.get(name) or self._names.setdefault(
            name, (threading.RLock(), WeakSet())
        )
        pause_for_window()
        with lock:
            answer = next((known for known in alive if known.inputs == inputs), None)
            if answer is None:
                # The old result goes first: two nowcasts of a continent need not be held at once.
                self._latest.pop(name, None)
                answer = self._latest[name] = _Answer(inputs, compute())
                alive.add(answer)
        pause_for_window()
        _in_use.get(set()).add(answer)
        return answer.result

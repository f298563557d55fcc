"""Remembering a product for as long as its inputs stay the same."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

Result = TypeVar("Result")


class Memo:
    """Keeps the latest result per name. Threads that ask for the same name wait for one answer."""

    def __init__(self) -> None:
        self._locks: dict[str, threading.RLock] = {}
        self._kept: dict[str, tuple[object, Any]] = {}

    def __call__(self, name: str, inputs: object, compute: Callable[[], Result]) -> Result:
        with self._locks.setdefault(name, threading.RLock()):
            if name not in self._kept or self._kept[name][0] != inputs:
                # The old result goes first: two nowcasts of a continent need not be held at once.
                self._kept.pop(name, None)
                self._kept[name] = inputs, compute()
            return self._kept[name][1]

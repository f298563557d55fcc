"""Starting Qt, with a screen or without."""

import locale
import logging
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Self, cast

from PyQt6.QtCore import QObject, Qt, pyqtSignal, qInstallMessageHandler
from PyQt6.QtGui import QIcon, QPixmap
from PyQt6.QtWidgets import QApplication

from forecaster_app.pausing import window_first
from forecaster_app.resources import resource_bytes

_log = logging.getLogger("forecaster")

signal: Callable[..., pyqtSignal] = pyqtSignal
"""PyQt6's stubs wrongly make the keyword `arguments` of `pyqtSignal` a required one."""


class ChildObject(QObject):
    """A QObject that takes any parent; PyQt6's stubs ask for one of the object's own class."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(cast(Self, parent))


class _Answerer(ChildObject):
    asked = signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.asked.connect(self._answer, Qt.ConnectionType.QueuedConnection)

    def _answer(self, answered: threading.Event) -> None:
        answered.set()


@contextmanager
def workers_pausing() -> Iterator[None]:
    """Within this, long work on other threads pauses until this one handles events again."""
    answerer = _Answerer()
    with window_first(lambda answered: answerer.asked.emit(answered)):
        yield


@cache
def application(offscreen: bool = False) -> QApplication:
    running: object = QApplication.instance()
    if isinstance(running, QApplication):
        return running
    # Windows' offscreen platform finds no fonts, and its own works without showing anything.
    if offscreen and os.name != "nt":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        qInstallMessageHandler(lambda kind, context, text: _log.debug("Qt: %s", text))
    made = QApplication(["forecaster"])
    # Qt adopts the machine's locale, which would put its day names among our English words.
    locale.setlocale(locale.LC_TIME, "C")
    made.setApplicationName("Forecaster")
    icon = QPixmap()
    icon.loadFromData(resource_bytes("icon.svg"))
    made.setWindowIcon(QIcon(icon))
    return made

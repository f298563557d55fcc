"""Starting Qt, with a screen or without."""

from __future__ import annotations

import logging
import logging.handlers
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from types import TracebackType

from PyQt6.QtCore import qInstallMessageHandler
from PyQt6.QtGui import QIcon, QPixmap
from PyQt6.QtWidgets import QApplication

from forecaster_app.io.context import ReadContext
from forecaster_app.io.home import home_folder
from forecaster_app.io.settings import load_settings
from forecaster_app.resources import resource_bytes
from forecaster_app.widgets import theme
from forecaster_app.widgets.window import MainWindow

_log = logging.getLogger("forecaster")


@cache
def application(offscreen: bool = False) -> QApplication:
    running = QApplication.instance()
    if isinstance(running, QApplication):
        return running
    # Windows' offscreen platform finds no fonts, and its own works without showing anything.
    if offscreen and os.name != "nt":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        qInstallMessageHandler(lambda kind, context, text: _log.debug("Qt: %s", text))
    made = QApplication(["forecaster"])
    made.setApplicationName("Forecaster")
    icon = QPixmap()
    icon.loadFromData(resource_bytes("icon.svg"))
    made.setWindowIcon(QIcon(icon))
    return made


def run_window(begin: Callable[[MainWindow], None], context: ReadContext | None = None) -> int:
    """Open the window, let `begin` give it its data, and run until it is closed."""
    running = application()
    settings, problem = load_settings()
    theme.apply(running, settings.theme)
    window = MainWindow(settings, context)
    report_faults(window)
    if problem:
        window.bench.problem.emit(problem)
    signal.signal(signal.SIGINT, lambda *_: window.close())
    window.show()
    begin(window)
    return running.exec()


def report_faults(window: MainWindow) -> None:
    """Log an unexpected exception and show it; PyQt would otherwise end the program."""
    path = home_folder() / "forecaster.log"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = logging.handlers.RotatingFileHandler(
            path, maxBytes=2**20, backupCount=2, encoding="utf-8"
        )
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        _log.addHandler(handler)

    def hook(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        _log.error("Unexpected fault", exc_info=(kind, error, trace))
        window.bench.problem.emit(
            f"Unexpected fault: {error!r}. The work goes on; details are in {path}."
        )

    sys.excepthook = hook

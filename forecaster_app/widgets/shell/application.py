"""Running the window, and keeping it alive through a fault."""

from __future__ import annotations

import ctypes
import gc
import logging
import logging.handlers
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from types import TracebackType

from PyQt6.QtCore import QObject, QTimer

from forecaster_app.io.storage.home import home_folder
from forecaster_app.io.storage.settings import load_settings
from forecaster_app.widgets.common import theme
from forecaster_app.widgets.common.qt import application, workers_pausing
from forecaster_app.widgets.shell.window import MainWindow

_M_ARENA_MAX = -8
_IMPORTS_CHECKED_MS = 1000
_log = logging.getLogger("forecaster")


def run_window(begin: Callable[[MainWindow], None], month: tuple[int, int] | None = None) -> int:
    """Open the window, let `begin` give it its data, and run until it is closed."""
    _share_one_heap()
    running = application()
    settings, problem = load_settings()
    theme.apply(running, settings.theme)
    window = MainWindow(settings, month)
    report_faults(window)
    favour_the_window(window)
    if problem:
        window.context.problem.emit(problem)
    signal.signal(signal.SIGINT, lambda *_: window.close())
    if "geometry" in settings.layout:
        window.show()
    else:
        window.showMaximized()
    with workers_pausing():
        begin(window)
        return running.exec()


def _share_one_heap() -> None:
    """glibc gives each thread a heap, and each would in time grow to hold a whole nowcast."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def favour_the_window(window: QObject) -> None:
    """Keep the workers and the garbage collector from holding the UI thread up."""
    # Drawing gives up Python's lock hundreds of times, and each time waits this long for a worker.
    sys.setswitchinterval(0.0005)
    gc.freeze()
    modules = len(sys.modules)

    def spare_libraries() -> None:
        """What an import made stays for good, so no later collection need go through it."""
        nonlocal modules
        if len(sys.modules) > modules:
            modules = len(sys.modules)
            gc.collect()
            gc.freeze()

    # Not in gc.callbacks: before Python 3.11.8, that lets threads fail as they read arrays together.
    timer = QTimer(window)
    timer.timeout.connect(spare_libraries)
    timer.start(_IMPORTS_CHECKED_MS)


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
        window.context.problem.emit(
            f"Unexpected fault: {error!r}. The work goes on; details are in {path}."
        )

    sys.excepthook = hook

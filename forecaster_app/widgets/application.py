"""Running the window, and keeping it alive through a fault."""

from __future__ import annotations

import logging
import logging.handlers
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from types import TracebackType

from forecaster_app.io.home import home_folder
from forecaster_app.io.settings import load_settings
from forecaster_app.widgets import theme
from forecaster_app.widgets.qt import application
from forecaster_app.widgets.window import MainWindow

_log = logging.getLogger("forecaster")


def run_window(begin: Callable[[MainWindow], None], month: tuple[int, int] | None = None) -> int:
    """Open the window, let `begin` give it its data, and run until it is closed."""
    running = application()
    settings, problem = load_settings()
    theme.apply(running, settings.theme)
    window = MainWindow(settings, month)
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

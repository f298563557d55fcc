"""One panel drawn to a file, with no display."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from forecaster_app.desk.core.desk import Desk
from forecaster_app.widgets.common.view_context import ViewContext
from forecaster_app.widgets.shell import exports, pictures


def save_panel(path: Path, desk: Desk, make: Callable[[ViewContext], QWidget]) -> None:
    with pictures.shown(desk, make, (1100, 800)) as (view, _):
        exports.save_image(path, exports.picture_of(view))

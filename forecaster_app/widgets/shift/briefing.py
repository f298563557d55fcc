"""A briefing as one self-contained HTML file, or as PDF."""

from __future__ import annotations

import base64
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from time import sleep
from typing import Any

from PyQt6.QtCore import QBuffer, QIODevice, QMarginsF, QSizeF, QUrl
from PyQt6.QtGui import QImage, QPageSize, QPdfWriter, QTextDocument

from forecaster_app.desk.core.desk import Desk
from forecaster_app.desk.shift.briefing import Briefing, Picture
from forecaster_app.io.atomic import replacing, write_text
from forecaster_app.io.errors import FileError
from forecaster_app.widgets.common import theme
from forecaster_app.widgets.common.controls import ElidedLabel
from forecaster_app.widgets.common.panel import Panel
from forecaster_app.widgets.common.qt import application
from forecaster_app.widgets.common.view_context import ViewContext
from forecaster_app.widgets.maps.canvas import whole_maps
from forecaster_app.widgets.maps.layer_map import LayerMap
from forecaster_app.widgets.radar.loop import RadarMap
from forecaster_app.widgets.shell import pictures
from forecaster_app.widgets.shift.briefing_page import WIDTH, page, picture_sizes
from forecaster_app.widgets.winter.air_view import AirView
from forecaster_app.widgets.winter.budget_view import BudgetView
from forecaster_app.widgets.winter.changeover_view import ChangeoverMap
from forecaster_app.widgets.winter.profile_view import WetBulbView

SUFFIXES = (".html", ".pdf")
_PAUSE_S = 0.03
_DRAWN_SCALE = 1.45
"""A view is drawn larger than it is printed, so that its letters are as small as the page's."""
_VIEWS: dict[Picture, Callable[[ViewContext], Panel[Any]]] = {
    Picture.FORECAST_MAP: ChangeoverMap,
    Picture.RADAR_MAP: RadarMap,
    Picture.AIR: AirView,
    Picture.SOUNDING: WetBulbView,
    Picture.BUDGET: BudgetView,
}


class _Illustrated(QTextDocument):
    """Printing holds Python's lock, so it pauses before each picture to let the window in."""

    def __init__(self, images: Mapping[Picture, QImage]) -> None:
        super().__init__()
        self._images = {view.name.lower(): image for view, image in images.items()}

    def loadResource(self, kind: int, name: QUrl) -> QImage | None:
        sleep(_PAUSE_S)
        return self._images.get(name.toString())


def _for_paper(make: Callable[[ViewContext], Panel[Any]], context: ViewContext) -> Panel[Any]:
    """Return a view in the light look, which does not paint itself in the window's meanwhile."""
    look = context.jobs.look = theme.LIGHT
    with theme.using(look):
        view = make(context)
    ground = f"QWidget {{ color: {look.text}; background: {look.plot}; }}"
    view.setStyleSheet(ground + theme.style_sheet(look))
    view.setUpdatesEnabled(False)
    return view


def _printed(
    desk: Desk, make: Callable[[ViewContext], Panel[Any]], size: tuple[int, int]
) -> QImage:
    """Return a view with its key but no controls, on white and at twice the pixels for print."""
    with pictures.shown(desk, partial(_for_paper, make), size) as (view, context):
        for number in range(view.bar.count()):
            part = (item := view.bar.itemAt(number)) and item.widget()
            if part and not isinstance(part, ElidedLabel):
                part.hide()
        if isinstance(view, BudgetView):
            view.fields.hide()
        application().processEvents()
        if isinstance(view, LayerMap):
            # A first painting has a worker draw the base map, while the window goes on.
            _painted(view)
            context.jobs.wait()
        with whole_maps(view):
            return _painted(view)


def _painted(view: Panel[Any]) -> QImage:
    image = QImage(view.size() * 2, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(2)
    view.setUpdatesEnabled(True)
    with theme.using(theme.LIGHT):
        view.render(image)
    view.setUpdatesEnabled(False)
    image.setDevicePixelRatio(1)
    return image


def draw_views(desk: Desk, briefing: Briefing) -> dict[Picture, QImage]:
    return {
        view: _printed(
            desk, _VIEWS[view], (round(_DRAWN_SCALE * width), round(_DRAWN_SCALE * height))
        )
        for view, (width, height) in picture_sizes(briefing.views).items()
    }


def write_briefing(path: Path, briefing: Briefing, images: Mapping[Picture, QImage]) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise FileError(str(path), "a briefing is written as .html or .pdf")
    if path.suffix.lower() == ".html":
        inline = {view: _inline(image) for view, image in images.items()}
        write_text(path, page(briefing, inline, is_printed=False))
        return
    document = _Illustrated(images)
    document.setDocumentMargin(0)
    document.setHtml(page(briefing, {view: view.name.lower() for view in images}, is_printed=True))
    with replacing(path) as draft:
        memory = QBuffer()
        memory.open(QIODevice.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(memory)
        writer.setTitle(briefing.title)
        writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
        writer.setPageMargins(QMarginsF(12, 12, 12, 12), writer.pageLayout().Unit.Millimeter)
        _fit_one_page(document, QSizeF(WIDTH, WIDTH * writer.height() / writer.width()))
        document.print(writer)
        draft.write_bytes(memory.data().data())


def _fit_one_page(document: QTextDocument, usual: QSizeF) -> None:
    """Print up to a quarter smaller if that saves a second page."""
    for scale in (1.0, 1.1, 1.2, 1.33):
        document.setPageSize(usual * scale)
        if document.pageCount() == 1:
            return
    document.setPageSize(usual)


def _inline(image: QImage) -> str:
    memory = QBuffer()
    memory.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(memory, "PNG")
    return "data:image/png;base64," + base64.b64encode(memory.data().data()).decode()

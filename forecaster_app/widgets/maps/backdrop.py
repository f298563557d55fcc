"""The base map of one canvas. A worker draws it, and meanwhile its last picture is stretched."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QImage, QPainter

from forecaster_app.widgets.common.jobs import Jobs
from forecaster_app.widgets.maps import base_map
from forecaster_app.widgets.maps.projection import Viewport

_SURROUNDINGS = 4
"""How many times wider than the view the rough map is, which shows while one pans."""


class _Drawn(NamedTuple):
    view: Viewport
    pixel_ratio: float
    ground: QImage
    lines: QImage


def _drawn(view: Viewport, pixel_ratio: float) -> _Drawn:
    return _Drawn(
        view, pixel_ratio, base_map.ground_image(view), base_map.lines_image(view, pixel_ratio)
    )


class Backdrop:
    def __init__(self, jobs: Jobs, repaint: Callable[[], None]) -> None:
        self.is_moving = False
        """While it is, nothing new is drawn."""
        self.draws_at_once = False
        """For a picture, which cannot be painted again later."""
        self._jobs, self._repaint = jobs, repaint
        self._sharp: _Drawn | None = None
        self._rough: tuple[Viewport, QImage] | None = None
        self._asked_for: tuple[Viewport, float] | None = None

    def draw_ground(self, painter: QPainter, view: Viewport, pixel_ratio: float) -> None:
        drawn, screen = self._current(view, pixel_ratio), QRectF(0, 0, view.width, view.height)
        if drawn is None:
            return
        if not _where(drawn.view, view).contains(screen):
            self._draw_rough(painter, view, screen)
        painter.drawImage(_where(drawn.view, view), drawn.ground)

    def draw_lines(self, painter: QPainter, view: Viewport, pixel_ratio: float) -> None:
        if drawn := self._current(view, pixel_ratio):
            painter.drawImage(_where(drawn.view, view), drawn.lines)

    def _draw_rough(self, painter: QPainter, view: Viewport, screen: QRectF) -> None:
        if self.is_moving and not (self._rough and _where(self._rough[0], view).contains(screen)):
            wide = view.widened(_SURROUNDINGS)
            self._rough = wide, base_map.ground_image(wide)
        if self._rough:
            painter.drawImage(_where(self._rough[0], view), self._rough[1])

    def _current(self, view: Viewport, pixel_ratio: float) -> _Drawn | None:
        """Return the best picture at hand, and see to it that the right one comes."""
        wanted = view, pixel_ratio
        if self._sharp and self._sharp.view.grid != view.grid:
            self._sharp = self._rough = None
        if self._sharp and self._sharp[:2] == wanted:
            return self._sharp
        if self.draws_at_once:
            self._sharp = _drawn(*wanted)
        elif wanted != self._asked_for and not (self.is_moving and self._sharp):
            self._asked_for = wanted
            self._jobs.request(
                self, lambda _: _drawn(*wanted), self._take, lambda _: None, lasting=True
            )
        return self._sharp

    def _take(self, drawn: _Drawn) -> None:
        if drawn[:2] == self._asked_for:
            self._asked_for = None
        self._sharp, self._rough = drawn, None
        self._repaint()


def _where(made_for: Viewport, view: Viewport) -> QRectF:
    """Return where a picture of one view lies in another."""
    whole = QRectF(0, 0, made_for.width, made_for.height)
    if made_for == view:
        return whole
    return (made_for.transform.inverted()[0] * view.transform).mapRect(whole)

"""The sheets that a map lays under and over its data. They are drawn in the screen's pixels."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QLineF, QPointF, QRectF
from PyQt6.QtGui import QColor, QPainter, QPainterPath, QTransform

from forecaster_app.desk.core.wording import KM_PER_MILE
from forecaster_app.io.geography.towns import towns
from forecaster_app.physics.types import BoolArray
from forecaster_app.widgets.common import theme
from forecaster_app.widgets.common.plots import pen
from forecaster_app.widgets.maps import base_map
from forecaster_app.widgets.maps.labels import (
    Label,
    Placed,
    Rank,
    carried,
    draw_labels,
    place_labels,
    text_image,
)
from forecaster_app.widgets.maps.projection import Viewport
from forecaster_app.widgets.maps.symbols import Mark

_FAR = 1e5
_PIXELS_PER_TOWN = 9000
_DOT_PIXELS = 9
_HEADING_STEP_PIXELS = 40
_LEAST_SHRINK = 0.95
"""Zoomed out any further, labels that were carried along could touch."""
_SCALE_BAR_PIXELS = 130


class Sheet(pg.GraphicsObject):
    """Hands its painter, set to the screen's pixels, to a function."""

    def __init__(
        self,
        viewport: Callable[[QTransform], Viewport | None],
        draw: Callable[[QPainter, Viewport, float], None],
    ) -> None:
        super().__init__()
        self._viewport, self._draw = viewport, draw

    def boundingRect(self) -> QRectF:
        return QRectF(-_FAR, -_FAR, 2 * _FAR, 2 * _FAR)

    def paint(self, painter: QPainter, *_: object) -> None:
        if view := self._viewport(painter.worldTransform()):
            painter.setWorldTransform(QTransform())
            self._draw(painter, view, painter.deviceTransform().m11())


def draw_veil(painter: QPainter, view: Viewport, _pixel_ratio: float) -> None:
    """Cover what lies off the grid, as its own unknown cells are covered."""
    screen = QRectF(0, 0, view.width, view.height)
    inside = view.transform.mapRect(QRectF(-0.5, -0.5, view.grid.columns, view.grid.rows)) & screen
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    around = QPainterPath()
    around.addRect(screen)
    around.addRect(inside)
    painter.fillPath(around, QColor(base_map.colours().veil))


def draw_dots(painter: QPainter, view: Viewport, cells: BoolArray) -> None:
    """Stipple some cells. The dots belong to the screen, so they hide as little at any zoom."""
    x, y = np.meshgrid(*(np.arange(0, size, _DOT_PIXELS) for size in (view.width, view.height)))
    x[::2] += _DOT_PIXELS // 2
    column = np.floor((x - view.left) / view.x_scale + 0.5).astype(int)
    row = np.floor((y - view.top) / view.y_scale + 0.5).astype(int)
    dotted = (column >= 0) & (column < cells.shape[1]) & (row >= 0) & (row < cells.shape[0])
    dotted[dotted] = cells[row[dotted], column[dotted]]
    points = pg.functions.create_qpolygonf(int(dotted.sum()))
    pg.functions.ndarray_from_qpolygonf(points)[:] = np.column_stack([x[dotted], y[dotted]])
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(pen(theme.tinted(theme.current().plot, 0.75)))
    for right, down in ((0, 0), (1, 0), (0, 1), (1, 1)):
        painter.drawPoints(points.translated(right, down))


class Lettering:
    """A map's labels in named groups, the towns that fit between them, and the scale bar."""

    def __init__(self) -> None:
        self.groups: dict[str, Sequence[Label]] = {}
        self.placed: list[Placed] = []
        self.in_miles = False
        self.town_share = 1.0
        self._as_placed: list[Placed] = []
        self._placed_for: object = None
        self._placed_view: Viewport | None = None
        self._towns: tuple[Viewport | None, list[Label]] = None, []

    def draw(
        self,
        painter: QPainter,
        view: Viewport,
        pixel_ratio: float,
        covered: QRectF,
        is_moving: bool,
    ) -> None:
        last = self._towns[0]
        if last != view and not (is_moving and last and last.grid == view.grid):
            self._towns = view, _towns_in(view, self.town_share)
        bar = _draw_scale_bar(painter, view, pixel_ratio, self.in_miles)
        # A heading that changes by a few letters from frame to frame should move no label.
        covered.setWidth(math.ceil(covered.width() / _HEADING_STEP_PIXELS) * _HEADING_STEP_PIXELS)
        wanted, before = (self._towns, covered, dict(self.groups)), self._placed_view
        can_carry = before == view or (
            is_moving and before and view.x_scale > _LEAST_SHRINK * before.x_scale
        )
        if before and can_carry and wanted == self._placed_for:
            self.placed = (
                self._as_placed if before == view else carried(self._as_placed, before, view)
            )
        else:
            own = [label for group in self.groups.values() for label in group]
            named = {label.text.strip() for label in own}
            others = [town for town in self._towns[1] if town.text not in named]
            self._placed_for, self._placed_view = wanted, view
            self.placed = self._as_placed = place_labels([*own, *others], view, [covered, bar])
        draw_labels(painter, self.placed, pixel_ratio)


def _towns_in(view: Viewport, share: float) -> list[Label]:
    """Return the largest towns in view, so that smaller ones come in as one zooms."""
    box, every = view.box, towns()
    if box is None:
        return []
    most = int(share * view.width * view.height / _PIXELS_PER_TOWN)
    inside = (every.lat > box.south) & (every.lat < box.north)
    inside[inside] = (every.lon[inside] - box.west) % 360 < box.east - box.west
    numbers = np.flatnonzero(inside)[: 6 * most]
    row, column = view.grid.row_column(every.lat[numbers], every.lon[numbers])
    x, y = view.pixels(column, row)
    seen = np.flatnonzero(view.holds(x, y))
    # One to a block of the screen, or a single crowded region would take them all.
    blocks = ((x[seen] - view.left) // 90) * 1e6 + (y[seen] - view.top) // 60
    chosen = np.sort(seen[np.unique(blocks, return_index=True)[1]])[:most]
    colour = base_map.colours().town
    return [
        Label(every.names[numbers[n]], column[n], row[n], colour, Rank.TOWN, Mark(colour, 3))
        for n in chosen.tolist()
    ]


def scale_bar_length(longest: float) -> float:
    """Return the largest round distance, 1, 2 or 5 times a power of ten, that fits."""
    power = 10 ** math.floor(math.log10(longest))
    return max(step * power for step in (1, 2, 5) if step * power <= longest * (1 + 1e-9))


def _draw_scale_bar(
    painter: QPainter, view: Viewport, pixel_ratio: float, in_miles: bool
) -> QRectF:
    look = theme.current()
    per_pixel = view.km_per_pixel / (KM_PER_MILE if in_miles else 1)
    length = scale_bar_length(_SCALE_BAR_PIXELS * per_pixel)
    text = f"{length:g} {'mi' if in_miles else 'km'}"
    image = text_image(text, Rank.REPORT, look.text, look.plot, pixel_ratio)
    left, right, base = 12, 12 + round(length / per_pixel), view.height - 10
    top = base - 2 - image.deviceIndependentSize().height()
    strokes = [
        QLineF(left, base, right, base),
        *(QLineF(x, base, x, base - 5) for x in (left, right)),
    ]
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    for stroke in (pen(theme.tinted(look.plot, 0.7), 3 * pixel_ratio), pen(look.text, pixel_ratio)):
        painter.setPen(stroke)
        for line in strokes:
            painter.drawLine(line)
    painter.drawImage(QPointF(left + 3, round(top)), image)
    return QRectF(0, top, _SCALE_BAR_PIXELS + 2 * left, view.height - top)

"""The pictures that every map shares: the ground under the weather, and the lines over it."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import cv2
import numpy as np
import pyqtgraph as pg
from PyQt6.QtGui import QColor, QImage, QPainter, QPainterPath

from forecaster_app.io.geography.outlines import outlines
from forecaster_app.io.geography.world_terrain import world_terrain
from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.geography.grid import Region
from forecaster_app.physics.geography.sphere import KM_PER_DEGREE
from forecaster_app.physics.types import FloatArray, IntArray
from forecaster_app.widgets.common import theme
from forecaster_app.widgets.common.plots import pen
from forecaster_app.widgets.maps.projection import Viewport

_SPACE, _SEA, _FLAT = 0, 1, 128
"""The ground's codes; land runs from deep shadow at 2 to full light at 255."""
_FULL_SLOPE_M_PER_KM = 45.0
_FULL_HEIGHT_M = 3500.0


class MapColours(NamedTuple):
    sea: str
    shadow: str
    land: str
    light: str
    river: str
    town: str
    veil: str
    """With its opacity first; it covers what is unknown."""


_COLOURS = {
    "dark": MapColours("#0d1826", "#12161b", "#272d34", "#4e5049", "#3a5f85", "#b9c1cc", "#4c6b7078"),
    "light": MapColours("#cfe0ee", "#b9b5a8", "#f3f1ea", "#ffffff", "#8db6d9", "#39424e", "#557d8590"),
}  # fmt: skip


def colours() -> MapColours:
    return _COLOURS[theme.current().name]


def ground_image(view: Viewport) -> QImage:
    """Return the sea, the lakes and the land in soft relief."""
    codes = np.full((view.height, view.width), _SPACE, np.uint8)
    if box := view.box:
        shape = int(1.2 * view.height) + 2, int(1.2 * view.width) + 2
        land = outlines("land", view.km_per_pixel).mask(box, shape)
        pause_for_window()
        flat = cv2.max(cv2.bitwise_and(_relief(box, shape), land), _SEA)
        pause_for_window()
        codes = cv2.remap(flat, *view.places_in_box(shape), cv2.INTER_NEAREST)
    image = QImage(
        codes.tobytes(), view.width, view.height, view.width, QImage.Format.Format_Indexed8
    )
    image.setColorTable(_ground_table(colours(), theme.current().plot))
    return image.convertToFormat(QImage.Format.Format_RGB32)


@cache
def _ground_table(look: MapColours, space: str) -> list[int]:
    stops = np.array([QColor(c).getRgb()[:3] for c in (look.shadow, look.land, look.light)])
    shades = np.column_stack([np.interp(range(2, 256), (2, _FLAT, 255), c) for c in stops.T])
    land = [QColor(*rgb).rgb() for rgb in shades.round().astype(int).tolist()]
    return [QColor(space).rgb(), QColor(look.sea).rgb(), *land]


def _relief(box: Region, shape: tuple[int, int]) -> IntArray:
    """Return the land's codes over a box, lit from the north-west."""
    terrain = world_terrain()
    cell_deg = terrain.grid.cell_height
    stride = max(1, int((box.north - box.south) / cell_deg / shape[0] * 1.5))
    rows, columns = (
        np.arange(int(first / cell_deg // stride) - 2, int(last / cell_deg // stride) + 4) * stride
        for first, last in ((90 - box.north, 90 - box.south), (box.west + 180, box.east + 180))
    )
    heights_m = terrain.elevation_m.take(rows, 0, mode="clip").take(columns, 1, mode="wrap")
    # The grid's heights come in steps, which would show as terraces on a plain.
    down, right = np.gradient(cv2.GaussianBlur(heights_m, (0, 0), 0.7))
    narrowing = np.cos(np.radians(90 - rows * cell_deg)).clip(0.2)[:, None]
    slope = (down + right / narrowing) / (cell_deg * KM_PER_DEGREE * stride**0.6)
    light = 0.7 * np.tanh(slope / _FULL_SLOPE_M_PER_KM)
    light += (0.12 if theme.current().is_dark else -0.3) * np.tanh(heights_m / _FULL_HEIGHT_M)
    step_deg = cell_deg * stride
    x_step = (box.east - box.west) / shape[1] / step_deg
    y_step = (box.north - box.south) / shape[0] / step_deg
    to_cells = np.array(
        [
            [x_step, 0, ((box.west + 180) / cell_deg - 0.5 - columns[0]) / stride],
            [0, y_step, ((90 - box.north) / cell_deg - 0.5 - rows[0]) / stride],
        ]
    )
    codes = (_FLAT + 120 * light).astype(np.uint8)
    # Enlarged in two steps, since a cubic warp of the whole screen is slow.
    factor = int(np.clip(0.5 / max(x_step, y_step), 1, 6))
    codes = cv2.resize(codes, None, None, factor, factor, cv2.INTER_CUBIC)
    to_cells *= factor
    to_cells[:, 2] += (factor - 1) / 2
    return cv2.warpAffine(
        codes, to_cells, shape[::-1], flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    )


def lines_image(view: Viewport, pixel_ratio: float) -> QImage:
    """Return rivers, provinces, borders and coasts on clear glass."""
    look = theme.current()
    size = round(view.width * pixel_ratio), round(view.height * pixel_ratio)
    image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    with QPainter(image) as painter:
        # On a continent's map the lines crowd, and must not drown the weather.
        painter.setOpacity(float(np.interp(view.km_per_pixel, (2, 8, 40), (1, 0.65, 0.45))))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for kind, colour, opacity, is_bold in (
            ("rivers", colours().river, 0.8, False),
            ("provinces", look.coast, 0.3, False),
            ("borders", look.coast, 0.62, True),
            ("land", look.coast, 0.72, False),
        ):
            pause_for_window()
            path = _path(view, kind, pixel_ratio)
            if kind in ("borders", "land"):
                # A shadow keeps the line in sight over weather of its own brightness.
                painter.setPen(pen(theme.tinted(look.plot, 0.6)))
                painter.drawPath(path.translated(-pixel_ratio, -pixel_ratio))
            pause_for_window()
            painter.setPen(pen(theme.tinted(colour, opacity)))
            painter.drawPath(path)
            # A line drawn twice is many times quicker than one wider than a pixel.
            if is_bold or pixel_ratio > 1.4:
                painter.drawPath(path.translated(pixel_ratio / 2, pixel_ratio / 2))
    return image


def _path(view: Viewport, kind: str, pixel_ratio: float) -> QPainterPath:
    if view.box is None:
        return QPainterPath()
    lat, lon, joins = outlines(kind, view.km_per_pixel).lines_in(view.box, view.km_per_pixel)
    kept = _telling(lat, lon, joins, view.km_per_pixel / KM_PER_DEGREE)
    row, column = view.grid.row_column(lat[kept], lon[kept])
    x, y = (np.nan_to_num(part, posinf=-1e6, neginf=-1e6) for part in view.pixels(column, row))
    # A step over a projection's seam, or to its far side, is no line.
    longest = max(view.width, view.height) / 3 + 1.5 * KM_PER_DEGREE / view.km_per_pixel
    is_short = np.hypot(np.diff(x, append=0), np.diff(y, append=0)) < longest
    return pg.arrayToQPath(x * pixel_ratio, y * pixel_ratio, joins[kept] & is_short, False)


def _telling(lat: FloatArray, lon: FloatArray, joins: IntArray, pixel_deg: float) -> IntArray:
    """Return the ends of lines, and the points that lie in another pixel than the one before."""
    moves = np.diff(lat // (1.5 * pixel_deg), prepend=0) != 0
    moves |= np.diff(lon // (1.5 * pixel_deg), prepend=0) != 0
    return np.flatnonzero(moves | ~joins | ~np.roll(joins, 1))

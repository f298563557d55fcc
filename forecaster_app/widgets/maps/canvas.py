"""A map in a grid's own columns and rows, on the base map, with places and labels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF, QRectF, Qt, QTimer
from PyQt6.QtGui import QPainter, QTransform
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from forecaster_app.io.geography.outlines import KINDS, outlines
from forecaster_app.io.geography.towns import towns
from forecaster_app.io.geography.world_terrain import world_terrain
from forecaster_app.physics.geography.grid import Grid
from forecaster_app.physics.geography.place import Place
from forecaster_app.physics.types import BoolArray, FloatArray
from forecaster_app.widgets.common import theme
from forecaster_app.widgets.common.jobs import Jobs
from forecaster_app.widgets.common.plots import SettlingView
from forecaster_app.widgets.common.qt import signal
from forecaster_app.widgets.maps.backdrop import Backdrop
from forecaster_app.widgets.maps.labels import Label, Rank
from forecaster_app.widgets.maps.legend import Legend
from forecaster_app.widgets.maps.projection import Viewport
from forecaster_app.widgets.maps.sheets import Lettering, Sheet, draw_dots, draw_veil
from forecaster_app.widgets.maps.symbols import Mark

_SETTLED_MS = 180
_CLEAR_PIXELS, _NARROWEST_HEADING = 16, 200


def load_base_map(grid: Grid) -> None:
    """Call this from a worker, so that showing a grid is quick."""
    world_terrain()
    towns()
    for kind in KINDS:
        outlines(kind, max(grid.shape) * grid.cell_km / 1000)


class MapCanvas(QWidget):
    hovered = signal(float, float)
    clicked = signal(float, float)
    double_clicked = signal(float, float)
    """Each gives a latitude and a longitude."""
    fewest_cells_around = 25

    def __init__(self, jobs: Jobs, has_field: bool = True) -> None:
        """With `has_field`, what lies off the grid is shown as unknown."""
        super().__init__()
        look = theme.current()
        self.grid: Grid | None = None
        self.view, self.legend = SettlingView(background=look.plot), Legend()
        self.view.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.box = pg.ViewBox(invertY=True, enableMenu=False, lockAspect=True)
        self.box.disableAutoRange()
        self.view.setCentralItem(self.box)
        self.backdrop, self.lettering = Backdrop(jobs, self._repaint), Lettering()
        self._last_viewport: Viewport | None = None
        self._dotted: BoolArray | None = None
        self.image = self.add(pg.ImageItem(), 0)
        self.add(Sheet(self._viewport, self.backdrop.draw_ground), -2)
        self.veil = self.add(Sheet(self._viewport, draw_veil), -1)
        self.veil.setVisible(has_field)
        self.add(Sheet(self._viewport, self._draw_lines), 2)
        self._labels = self.add(Sheet(self._viewport, self._draw_labels), 9)
        self._shown_places: object = None
        self._whole: QRectF | None = None
        self._focus: dict[Rank, QRectF] = {}
        self._is_home = True
        self._settling = QTimer(self)
        self._settling.setSingleShot(True)
        self._settling.timeout.connect(self._settle)
        self.heading = pg.TextItem("", look.text, fill=theme.tinted(look.plot, 0.85))
        self.heading.setParentItem(self.box)
        self.heading.setZValue(100)
        self.heading.setPos(4, 4)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.view, 1)
        column.addWidget(self.legend)
        self.view.scene().sigMouseMoved.connect(lambda position: self._tell(self.hovered, position))
        self.view.scene().sigMouseClicked.connect(self._click)
        self.box.sigRangeChangedManually.connect(self._leave_home)
        self.box.sigResized.connect(self._resized)

    def add(self, item: Any, height: float) -> Any:
        item.setZValue(height)
        self.box.addItem(item, ignoreBounds=True)
        return item

    def curve(self, stroke: Any, height: float = 5) -> Any:
        return self.add(pg.PlotCurveItem(pen=stroke), height)

    def set_grid(self, grid: Grid, interesting: BoolArray | None = None) -> None:
        """Show a grid; a new one is zoomed to its `interesting` cells."""
        if grid == self.grid:
            return
        self.grid, self._shown_places = grid, None
        self._focus.clear()
        self.box.setAspectLocked(True, grid.spacing_km[1] / grid.spacing_km[0])
        self._whole = QRectF(-0.5, -0.5, grid.columns, grid.rows)
        if interesting is not None and interesting.any():
            rows, columns = (np.flatnonzero(interesting.any(axis)) for axis in (1, 0))
            self._whole = QRectF(
                columns[0] - 0.5, rows[0] - 0.5, int(np.ptp(columns)) + 1, int(np.ptp(rows)) + 1
            )
        self.go_home()

    def focus_on(self, rank: Rank, lat: Any, lon: Any, margin_km: float) -> None:
        """Open on those of some positions that the data covers; places go before reports."""
        assert self.grid is not None and self._whole is not None
        whole, before = self._whole, self.home()
        x, y = self.points(lat, lon)
        on_map = (
            (x >= whole.left()) & (x <= whole.right()) & (y >= whole.top()) & (y <= whole.bottom())
        )
        self._focus.pop(rank, None)
        if on_map.any():
            x, y = x[on_map], y[on_map]
            # Positions far apart already show the weather between them.
            span_km = max(np.ptp(y) * self.grid.spacing_km[0], np.ptp(x) * self.grid.spacing_km[1])
            margin_km = max(margin_km - span_km / 3, margin_km / 3)
            down, right = (
                max(margin_km / km, self.fewest_cells_around) for km in self.grid.spacing_km
            )
            around = QRectF(QPointF(x.min(), y.min()), QPointF(x.max(), y.max()))
            self._focus[rank] = around.adjusted(-right, -down, right, down) & whole
        if self.home() != before:
            self._keep_home()

    def set_image(
        self, codes: FloatArray, colours: FloatArray, dotted: BoolArray | None = None
    ) -> None:
        self.image.setImage(codes, autoLevels=False, levels=None, lut=colours)
        self.image.setPos(-0.5, -0.5)
        self._dotted = dotted

    def set_heading(self, text: str, is_forecast: bool = False) -> None:
        look = theme.current()
        self.heading.setText(text, look.forecast if is_forecast else look.text)
        self._wrap_heading()

    def _wrap_heading(self) -> None:
        document, room = self.heading.textItem.document(), self.box.width() - 8
        document.setTextWidth(-1)
        if self._is_home:
            room = min(room, self._room_beside_places(min(room, document.idealWidth())))
        self.heading.setTextWidth(room if 100 < room < document.idealWidth() else -1)

    def _room_beside_places(self, width: float) -> float:
        """Return how wide the heading may be without covering one of the user's places."""
        covered = QRectF(0, 0, width, self.heading.textItem.document().size().height())
        covered.adjust(0, 0, _CLEAR_PIXELS, _CLEAR_PIXELS)
        places = self.lettering.groups.get("places", ())
        pixels = (self.box.mapFromView(QPointF(place.column, place.row)) for place in places)
        rooms = (pixel.x() - _CLEAR_PIXELS for pixel in pixels if covered.contains(pixel))
        return min((room for room in rooms if room >= _NARROWEST_HEADING), default=np.inf)

    def _viewport(self, to_pixels: QTransform) -> Viewport | None:
        """Return the same object while the view stands still, since it keeps what it worked out."""
        width, height = int(self.box.width()) + 1, int(self.box.height()) + 1
        if self.grid is None or not (to_pixels.m11() > 0 and to_pixels.m22() > 0):
            return None
        place = to_pixels.dx(), to_pixels.dy(), to_pixels.m11(), to_pixels.m22()
        view = Viewport(self.grid, width, height, *place)
        if view != self._last_viewport:
            self._last_viewport = view
        return self._last_viewport

    def _draw_lines(self, painter: QPainter, view: Viewport, pixel_ratio: float) -> None:
        if self._dotted is not None:
            draw_dots(painter, view, self._dotted)
        self.backdrop.draw_lines(painter, view, pixel_ratio)

    def _draw_labels(self, painter: QPainter, view: Viewport, pixel_ratio: float) -> None:
        heading = self.heading.boundingRect().translated(self.heading.pos())
        self.lettering.draw(painter, view, pixel_ratio, heading, self.backdrop.is_moving)

    def go_home(self) -> None:
        self._is_home = True
        self._keep_home()

    def show_whole(self) -> None:
        if self._whole is not None:
            self.show_range(self._whole)

    def home(self) -> QRectF | None:
        """Return the columns and rows that the map opens on."""
        return self._focus[min(self._focus)] if self._focus else self._whole

    def _leave_home(self) -> None:
        self._is_home, self.backdrop.is_moving = False, True
        self._settling.start(_SETTLED_MS)
        self.view.settle()

    def _settle(self) -> None:
        self.backdrop.is_moving = False
        self._repaint()

    def _repaint(self) -> None:
        self._labels.update()

    def _resized(self) -> None:
        self._keep_home()

    def _keep_home(self) -> None:
        if self._is_home and (home := self.home()) is not None:
            self.backdrop.is_moving = False
            self.box.setRange(home, padding=0.01)
        self._wrap_heading()

    def show_range(self, seen: QRectF) -> None:
        self.box.setRange(seen, padding=0)
        self._leave_home()

    def bring_into_view(self, lat: float, lon: float) -> None:
        (x,), (y,) = self.points(lat, lon)
        if not (seen := self.box.viewRect()).contains(x, y):
            seen.moveCenter(QPointF(x, y))
            self.show_range(seen)

    def zoom(self, factor: float) -> None:
        self.box.scaleBy((1 / factor, 1 / factor))
        self._leave_home()

    def pan(self, right: float, down: float) -> None:
        seen = self.box.viewRect()
        self.box.translateBy(x=right * seen.width(), y=down * seen.height())
        self._leave_home()

    def points(self, lat: Any, lon: Any) -> tuple[FloatArray, FloatArray]:
        """Return where positions are drawn."""
        assert self.grid is not None
        row, column = self.grid.row_column(np.atleast_1d(lat), np.atleast_1d(lon))
        return np.where(np.isfinite(column), column, np.nan), np.where(
            np.isfinite(row), row, np.nan
        )

    def pixels_to(self, lat: Any, lon: Any, from_lat: float, from_lon: float) -> FloatArray:
        """Return how far on the screen positions are from another."""
        (x, y), (x0, y0) = self.points(lat, lon), self.points(from_lat, from_lon)
        width, height = self.box.viewPixelSize()
        return np.nan_to_num(np.hypot((x - x0) / width, (y - y0) / height), nan=np.inf)

    def set_places(self, places: Sequence[Place], chosen: Place | None) -> None:
        if (places, chosen) == self._shown_places:
            return
        self._shown_places = places, chosen
        look = theme.current()
        every = list(dict.fromkeys([*([chosen] if chosen else []), *places]))
        x, y = self.points([p.latitude for p in every], [p.longitude for p in every])
        marks = [Mark(look.text, 11 if place == chosen else 7) for place in every]
        self.show_labels(
            "places",
            [
                Label(place.name, column, row, look.text, Rank.PLACE, mark)
                for place, column, row, mark in zip(every, x, y, marks, strict=True)
            ],
        )
        self._wrap_heading()

    def set_labels(self, group: str, labels: Sequence[tuple[str, float, float]]) -> None:
        """Show (text, column, row) beside marks of the caller's own."""
        self.show_labels(group, [Label(*each, theme.current().text) for each in labels])

    def show_labels(self, group: str, labels: Sequence[Label]) -> None:
        """Replace a group of labels. Those that find no room are left out, the last ones first."""
        self.lettering.groups[group] = labels
        self._labels.update()

    def mark_at(self, column: float, row: float) -> Label | None:
        """Return the label whose weather symbol is drawn over a point."""
        pixel = self.box.mapViewToScene(QPointF(column, row))
        for label, box, is_mark in self.lettering.placed:
            if is_mark and label.mark and label.mark.is_weather and box.contains(pixel):
                return label
        return None

    def _click(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._tell(self.double_clicked if event.double() else self.clicked, event.scenePos())

    def lat_lon_at(self, position: QPointF) -> tuple[float, float] | None:
        point = self.box.mapSceneToView(position)
        lat, lon = self.grid.lat_lon(point.y(), point.x()) if self.grid else (np.nan, np.nan)
        return (float(lat), float(lon)) if abs(lat) <= 90 and np.isfinite(lon) else None

    def _tell(self, signal: Any, position: QPointF) -> None:
        if found := self.lat_lon_at(position):
            signal.emit(*found)


@contextmanager
def whole_maps(view: QWidget) -> Iterator[None]:
    """Within this, the maps in a view do not leave their base map for later; for taking a picture."""
    canvases = [view] if isinstance(view, MapCanvas) else view.findChildren(MapCanvas)
    for canvas in canvases:
        canvas.backdrop.draws_at_once = True
    try:
        yield
    finally:
        for canvas in canvases:
            canvas.backdrop.draws_at_once = False


def arrow_lines(
    x: FloatArray, y: FloatArray, dx: FloatArray, dy: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return arrows as points to be joined in pairs."""
    tail, shaft = x + 1j * y, dx + 1j * dy
    tip, barb = tail + shaft, 0.28 * shaft
    points = np.column_stack(
        [tail, tip, tip, tip - barb * np.exp(0.5j), tip, tip - barb * np.exp(-0.5j)]
    )
    return points.real.ravel(), points.imag.ravel()

"""A map with a shaded field and isolines. The shading and the lines are made in a worker."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor

from forecaster_app.desk.core.synoptic import NEAR_PLACES_KM
from forecaster_app.physics.geography.grid import Grid
from forecaster_app.physics.geography.place import Place
from forecaster_app.physics.types import FloatArray, IntArray
from forecaster_app.widgets.common import theme
from forecaster_app.widgets.common.jobs import Jobs
from forecaster_app.widgets.common.plots import pen
from forecaster_app.widgets.maps import base_map
from forecaster_app.widgets.maps.canvas import MapCanvas
from forecaster_app.widgets.maps.labels import Label, Rank
from forecaster_app.widgets.maps.painting import Swatch, faded

_FINE_CELLS = 900
_LABELLED_SHARE = 0.2
"""A line gets its number if it has so many points for each column of the view."""


@dataclass(frozen=True, eq=False)
class Shading:
    codes: IntArray
    colours: IntArray
    legend: tuple[Swatch, ...]
    unit: str


@dataclass(frozen=True, eq=False)
class Isolines:
    points: FloatArray
    """Columns and rows, NaN between lines."""
    by_level: dict[float, list[FloatArray]]


def diverging(low: str, high: str, steps: int) -> list[QColor]:
    shares = np.linspace(0.22, 0.85, steps).tolist()
    return [
        *(faded(low, s) for s in shares[::-1]),
        faded(low, 0),
        *(faded(high, s) for s in shares),
    ]


def shade(
    values: FloatArray, edges: Sequence[float], colours: Sequence[QColor], unit: str
) -> Shading:
    """Shade in classes, one more than there are edges."""
    factor = max(1, _FINE_CELLS // max(values.shape))
    fine = cv2.resize(np.asarray(values, np.float32), None, None, factor, factor, cv2.INTER_LINEAR)
    codes = np.searchsorted(edges, fine).astype(np.uint8)
    codes[np.isnan(fine)] = 255
    table = np.zeros((256, 4), np.uint8)
    table[: len(colours)] = [colour.getRgb() for colour in colours]
    table[255] = QColor(base_map.colours().veil).getRgb()
    texts = [" ", *(f"{edge:g}" for edge in edges)]
    legend = (Swatch(colour, text, True) for colour, text in zip(colours, texts, strict=True))
    return Shading(codes, table, (*legend, Swatch(None, "unknown")), unit)


def isolines(values: FloatArray, levels: Iterable[float]) -> Isolines:
    import contourpy

    maker = contourpy.contour_generator(z=np.ma.masked_invalid(values), line_type="Separate")
    by_level: dict[float, list[Any]] = {level: list(maker.lines(level)) for level in levels}
    pieces = [np.vstack([line, [np.nan] * 2]) for lines in by_level.values() for line in lines]
    return Isolines(np.vstack([np.empty((0, 2)), *pieces]).T, by_level)


def every(values: FloatArray, step: float) -> list[float]:
    """Return the multiples of a step within a field's range."""
    known = values[np.isfinite(values)]
    if not known.size:
        return []
    return (np.arange(np.ceil(known.min() / step), known.max() / step) * step).tolist()


class FieldMap(MapCanvas):
    fewest_cells_around = 4

    def __init__(self, jobs: Jobs, has_field: bool = True) -> None:
        super().__init__(jobs, has_field)
        self._isolines = self.curve(pen(theme.tinted(theme.current().text, 0.7), 1.5), 3)
        # Isolines, arrows and paths need the room more than towns do.
        self.lettering.town_share = 0.25

    def open_on_places(self, places: Sequence[Place], chosen: Place | None) -> None:
        """Mark the places, and open on the weather around those that the field covers."""
        lat, lon = [p.latitude for p in places], [p.longitude for p in places]
        self.focus_on(Rank.PLACE, lat, lon, NEAR_PLACES_KM)
        self.set_places(places, chosen)

    def lattice(self, across: int) -> tuple[IntArray, IntArray, int]:
        """Return evenly spread rows and columns in and around the opening view, and their step."""
        home, grid = self.home(), self.grid
        assert home is not None and grid is not None
        reach = max(home.width(), home.height())
        step = max(1, round(reach / across))
        row, column = np.indices(grid.shape)[:, step // 2 :: step, step // 2 :: step].reshape(2, -1)
        near = np.maximum(abs(row - home.center().y()), abs(column - home.center().x())) <= reach
        return row[near], column[near], step

    def set_shading(self, shading: Shading, grid: Grid) -> None:
        self.image.setImage(shading.codes, autoLevels=False, levels=None, lut=shading.colours)
        self.image.setRect(QRectF(-0.5, -0.5, grid.columns, grid.rows))
        self.legend.show_swatches(shading.legend, shading.unit)

    def set_isolines(self, lines: Isolines) -> None:
        self._isolines.setData(*lines.points, connect="finite")
        colour, home, labels = theme.current().text, self.home(), []
        assert home is not None
        left, top, right, bottom = home.getCoords()
        for number, (level, own) in enumerate(lines.by_level.items()):
            seen = [line[((line > (left, top)) & (line < (right, bottom))).all(1)] for line in own]
            if seen and len(longest := max(seen, key=len)) > _LABELLED_SHARE * home.width():
                # Neighbouring labels sit at different places along their lines, to stay apart.
                x, y = longest[int(len(longest) * (0.3 + 0.2 * (number % 3)))].tolist()
                labels.append(Label(f"{level:g}", x, y, colour, Rank.ISOLINE, side=(0, 0)))
        self.show_labels("isolines", labels)

    def set_texts(
        self,
        group: str,
        texts: Sequence[tuple[str, float, float, str]],
        side: tuple[int, int] = (0, 0),
    ) -> None:
        """Show (text, column, row, colour), on one side of the point if there is room."""
        self.show_labels(group, [Label(*each, side=side) for each in texts])

    def lines_through(self, lines: Iterable[tuple[Any, Any]]) -> FloatArray:
        """Return (latitudes, longitudes) lines as one series of points, broken at the map's seam."""
        gap = np.full((2, 1), np.nan)
        lat, lon = np.hstack([gap, *(part for line in lines for part in (np.array(line), gap))])
        x, y = self.points(lat, lon)
        if self.grid and self.grid.projection.is_geographic:
            x[np.abs(np.diff(x, prepend=np.nan)) > 180 / self.grid.cell_width] = np.nan
        return np.array([x, y])

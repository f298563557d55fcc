"""A panel that shows one of several map layers, and lets the forecaster pick places on it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import numpy as np
import pyqtgraph as pg

from forecaster_app.desk.core.map_layers import MapLayer
from forecaster_app.physics.geography.place import Place, describe_position
from forecaster_app.widgets.common import dialogs, theme
from forecaster_app.widgets.common.controls import chooser, cycle
from forecaster_app.widgets.common.panel import ComputeRequest, Panel
from forecaster_app.widgets.common.plots import pen
from forecaster_app.widgets.common.view_context import ViewContext
from forecaster_app.widgets.common.workspace import Action
from forecaster_app.widgets.maps.canvas import MapCanvas, load_base_map
from forecaster_app.widgets.maps.labels import Rank
from forecaster_app.widgets.maps.painting import UNKNOWN, Picture, paint

PICK_PIXELS = 12
_AROUND_PLACES_KM = 120.0
"""About two hours of weather."""
Overlay = TypeVar("Overlay")


class LayerMap(Panel[tuple[Picture, Overlay]]):
    """`compute` returns a `Picture` and the subclass's own overlay."""

    title = "Map"
    meaning = (
        "The weather at the time shown. A click picks a place, and a double click keeps it. The "
        "wheel zooms, and 0 goes back to your places."
    )
    follows_time = True

    def __init__(self, context: ViewContext, layers: Mapping[str, str]) -> None:
        super().__init__(context)
        self.canvas = MapCanvas(context.jobs)
        self.layers = chooser(layers, lambda _: self.refresh())
        self.bar.addWidget(self.layers)
        self.set_body(self.canvas)
        self.canvas.hovered.connect(self._read_out)
        self.canvas.clicked.connect(self._pick)
        self.canvas.double_clicked.connect(self._keep)
        self._sketch = self.canvas.curve(pen(theme.current().danger, 3), 7)
        self._corners = self.canvas.add(
            pg.ScatterPlotItem(size=7, pen=None, brush=theme.current().warning), 7
        )
        context.sketched.connect(self._draw_sketch)

    def choice(self) -> Any:
        return self.layers.currentData()

    def layer(self, request: ComputeRequest) -> MapLayer | None:
        raise NotImplementedError

    def overlay(self, request: ComputeRequest) -> Overlay:
        raise NotImplementedError

    def present_overlay(self, overlay: Overlay) -> None:
        self.canvas.set_places(self.desk.state.places, self.desk.state.place)

    def compute(self, request: ComputeRequest) -> tuple[Picture, Overlay] | None:
        layer = self.layer(request)
        if layer is None:
            return None
        load_base_map(layer.grid)
        return paint(layer, request.state.wording), self.overlay(request)

    def present(self, result: tuple[Picture, Overlay]) -> None:
        picture, overlay = result
        layer, canvas = picture.layer, self.canvas
        if layer.grid != canvas.grid:
            canvas.set_grid(layer.grid, picture.codes != UNKNOWN)
        state = self.desk.state
        lat, lon = [p.latitude for p in state.places], [p.longitude for p in state.places]
        canvas.focus_on(Rank.PLACE, lat, lon, _AROUND_PLACES_KM)
        canvas.lettering.in_miles = state.wording.inches
        canvas.veil.setVisible(bool(picture.legend))
        canvas.set_image(picture.codes, picture.colours, picture.dotted)
        canvas.set_heading("\n".join([layer.title, *_doubts(picture)]), layer.is_forecast)
        canvas.legend.show_swatches(picture.legend, picture.unit)
        self.present_overlay(overlay)
        self._draw_sketch()

    def _draw_sketch(self) -> None:
        rings = [
            point
            for area in self.context.sketch
            if area
            for point in (*area, area[0], (np.nan, np.nan))
        ]
        for item in (self._sketch, self._corners):
            item.setVisible(bool(rings))
        if rings and self.canvas.grid:
            x, y = self.canvas.points(*np.array(rings).T)
            self._sketch.setData(x, y, connect="finite")
            self._corners.setData(x, y)

    def _keep(self, lat: float, lon: float) -> None:
        if not self.context.is_sketching:
            dialogs.add_place(self, self.context, lat, lon)

    def _read_out(self, lat: float, lon: float) -> None:
        if not self.has_content:
            return
        picture = self.result[0]
        layer, parts = picture.layer, [describe_position(lat, lon)]
        if cell := layer.grid.cell_at(lat, lon):
            parts.append(picture.describe(cell))
            if layer.estimated is not None and layer.estimated[cell]:
                parts.append(layer.estimate_note)
            if layer.model_share is not None:
                parts.append(f"{100 * layer.model_share[cell]:.0f} % model")
            if layer.clutter is not None and layer.clutter[cell]:
                parts.append("clutter, filled in from around it")
            if layer.beam_height_km is not None and layer.beam_height_km[cell] > -1:
                parts.append(f"beam {layer.beam_height_km[cell]:.1f} km above sea level")
        self.context.read_out.emit(" · ".join(parts))

    def _pick(self, lat: float, lon: float) -> None:
        if self.context.is_sketching:
            self.context.sketch[-1].append((round(lat, 4), round(lon, 4)))
            self.context.sketched.emit()
            return
        places = self.desk.state.places
        apart = self.canvas.pixels_to(
            [p.latitude for p in places], [p.longitude for p in places], lat, lon
        )
        near = places and apart.min() < PICK_PIXELS
        self.desk.update(
            place=places[apart.argmin()] if near else Place(describe_position(lat, lon), lat, lon)
        )

    def actions_here(self) -> Iterator[Action]:
        yield Action("Next map layer", "L", lambda: cycle(self.layers))
        yield Action("Previous map layer", "Shift+L", lambda: cycle(self.layers, -1))


def _doubts(picture: Picture) -> list[str]:
    layer, meanings = picture.layer, []
    if picture.dotted is not None:
        for cells, meaning in (
            (layer.estimated, layer.estimate_note),
            (layer.doubtful, "doubtful"),
        ):
            if isinstance(cells, np.ndarray) and (cells & picture.dotted).any():
                meanings.append(meaning)
    notes = [f"Dotted: {'; or '.join(meanings)}"] if meanings else []
    if layer.doubtful is True:
        notes.append("⚠ Doubtful everywhere: see the cautions")
    return notes

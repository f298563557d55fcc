"""The map of the back trajectories, on which the station is dragged and sources are picked."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PyQt6.QtGui import QColor

from forecaster_app.desk.core.synoptic import labelled
from forecaster_app.desk.forecast_temp.products import Setting, TempOutlook
from forecaster_app.physics.forecast_temp.forecast import LEVELS_HPA, Bundle, bundles
from forecaster_app.physics.forecast_temp.settings import MODEL, TempSettings
from forecaster_app.physics.geography.grid import Grid
from forecaster_app.physics.geography.place import Place, describe_position
from forecaster_app.physics.sounding.profile import Origin
from forecaster_app.physics.types import BoolArray, FloatArray
from forecaster_app.widgets.common import theme
from forecaster_app.widgets.common.controls import button, chooser, label, set_tip
from forecaster_app.widgets.common.panel import ComputeRequest, Panel
from forecaster_app.widgets.common.plots import DOTTED, pen
from forecaster_app.widgets.common.view_context import ViewContext
from forecaster_app.widgets.forecast_temp.paths import PathItem, level_colours
from forecaster_app.widgets.maps.canvas import load_base_map
from forecaster_app.widgets.maps.field_map import FieldMap
from forecaster_app.widgets.maps.layer_map import PICK_PIXELS
from forecaster_app.widgets.maps.painting import Swatch

_MARGIN_KM = 260.0


class Frame(NamedTuple):
    """The map's grid, and the cells that it is zoomed to."""

    grid: Grid
    cells: BoolArray

    @classmethod
    def around(cls, lat: FloatArray, lon: FloatArray) -> Frame:
        grid = Grid.holding(lat, lon, 3 * _MARGIN_KM)
        margin, cells = _MARGIN_KM / grid.cell_km, np.zeros(grid.shape, bool)
        box = (
            slice(max(0, int(v.min() - margin)), int(v.max() + margin) + 1)
            for v in grid.row_column(lat, lon)
        )
        cells[tuple(box)] = True
        return cls(grid, cells)

    def holds(self, lat: FloatArray, lon: FloatArray) -> bool:
        return all(cell and self.cells[cell] for cell in map(self.grid.cell_at, lat, lon))


class PathPicture(NamedTuple):
    outlook: TempOutlook
    setting: Setting
    frame: Frame


class PathMap(Panel[PathPicture]):
    title = "Map"
    meaning = (
        "The paths along which the air comes to the place, one colour for each level of arrival. "
        "Thin paths start a little to the side, and show how sure the path is."
    )
    follows_time = True
    working = "Following the air"

    def __init__(self, context: ViewContext) -> None:
        super().__init__(context)
        look, self.canvas = theme.current(), FieldMap(context.jobs, has_field=False)
        self.level = chooser({p: f"{p:.0f} hPa" for p in LEVELS_HPA}, lambda _: self._redraw())
        self.bar.addWidget(label("A click on a sounding picks it for"))
        self.bar.addWidget(self.level)
        set_tip(self.level, "The level at which the air arrives.")
        self.bar.addWidget(
            button(
                "Use the model",
                lambda: self.pick_source(MODEL),
                "Take this level's air from the model.",
            )
        )
        self.bar.addWidget(
            button("Reset", self.reset_sources, "Take each level's air from the nearest sounding.")
        )
        self.bar.addStretch()
        self.set_body(self.canvas)
        self.paths = {level: PathItem(self.canvas, c) for level, c in level_colours().items()}
        self._links = self.canvas.curve(pen(look.text, 1, DOTTED), 4)
        self._sites = self.canvas.add(pg.ScatterPlotItem(symbol="t1", pen=pen(look.plot)), 7)
        self.station = pg.TargetItem(
            size=15, symbol="o", pen=pen(look.text, 2), brush=theme.tinted(look.text, 0.3),
            hoverPen=pen(look.accent, 2), hoverBrush=theme.tinted(look.accent, 0.6),
        )  # fmt: skip
        self.canvas.add(self.station, 12)
        self.station.sigPositionChanged.connect(self._dragged)
        self.station.sigPositionChangeFinished.connect(self._dropped)
        self.canvas.clicked.connect(self._clicked)
        self.canvas.hovered.connect(self._read_out)
        self.canvas.legend.show_swatches(
            [Swatch(QColor(colour), f"{level:.0f}") for level, colour in level_colours().items()],
            "hPa · dashed: rising · solid: sinking or level · ▲ soundings",
        )
        self.level.setCurrentIndex(LEVELS_HPA.index(850))

    def choice(self) -> Frame | None:
        return self.result.frame if self.has_content else None

    def compute(self, request: ComputeRequest) -> PathPicture | None:
        outlook = request.products.temp.outlook(request.state, request.shown)
        setting = request.products.temp.setting(request.state, request.shown)
        if outlook is None or setting is None:
            return None
        paths = [part.bundle.path for part in outlook.forecast.parts]
        lat, lon = np.hstack([[path.lat, path.lon] for path in paths])
        # The map stays put for as long as the paths are on it.
        frame = (
            request.choice
            if request.choice and request.choice.holds(lat, lon)
            else Frame.around(lat, lon)
        )
        load_base_map(frame.grid)
        return PathPicture(outlook, setting, frame)

    def present(self, shown: PathPicture) -> None:
        outlook, setting, frame = shown
        self.canvas.set_grid(*frame)
        first = min(part.bundle.path.times[-1] for part in outlook.forecast.parts)
        self.canvas.set_heading(
            labelled(
                f"From {first:%a %H} to {setting.valid:%a %H} UTC · drag the ring to another place",
                outlook.model.simulated,
            ),
            True,
        )
        if not self.station.moving:
            x, y = self.canvas.points(setting.place.latitude, setting.place.longitude)
            self.station.setPos(float(x[0]), float(y[0]))
            self._redraw()

    def _origins(self) -> list[Origin]:
        return [each.origin for each in self.result.outlook.ascents] if self.has_content else []

    def _redraw(self) -> None:
        if not self.has_content:
            return
        look, canvas, forecast = theme.current(), self.canvas, self.result.outlook.forecast
        self._draw_bundles([part.bundle for part in forecast.parts])
        sonded = [part for part in forecast.parts if part.distance_km is not None]
        used = {
            part.carried.source.origin: level_colours()[part.bundle.level_hpa] for part in sonded
        }
        origins = self._origins()
        x, y = canvas.points([o.latitude for o in origins], [o.longitude for o in origins])
        self._sites.setData(
            x,
            y,
            size=[14 if o in used else 9 for o in origins],
            brush=[used.get(o, look.muted) for o in origins],
        )
        names = [
            (o.place, across, down, look.text)
            for o, across, down in zip(origins, x, y, strict=True)
            if o in used
        ]
        names.append(
            (forecast.place.name, self.station.pos().x(), self.station.pos().y(), look.text)
        )
        canvas.set_texts("names", names, (1, -1))
        canvas.set_places([p for p in self.desk.state.places if p != forecast.place], None)
        ends = [
            (
                [p.bundle.path.lat[-1], p.carried.source.origin.latitude],
                [p.bundle.path.lon[-1], p.carried.source.origin.longitude],
            )
            for p in sonded
        ]
        self._links.setData(*canvas.lines_through(ends), connect="finite")

    def _draw_bundles(self, found: list[Bundle]) -> None:
        by_level, starts = {bundle.level_hpa: bundle for bundle in found}, []
        for level, item in self.paths.items():
            if (bundle := by_level.get(level)) is None:
                item.draw(None)
                continue
            path = bundle.path
            item.draw(path, bundle.cluster, level == self.level.currentData())
            x, y = self.canvas.points(path.lat[-1], path.lon[-1])
            if level == self.level.currentData():
                starts.append(
                    (f"from {path.pressure_hpa[-1]:.0f} hPa", x[0], y[0], level_colours()[level])
                )
        self.canvas.set_texts("starts", starts, (0, 1))

    def _place_at(self, lat: float, lon: float) -> Place:
        """Return the place or the station under the pointer, or else the bare spot."""
        sites = (Place(o.place, *o.position, o.elevation_m) for o in self._origins() if o.position)
        known = [*self.desk.state.places, *sites]
        apart = self.canvas.pixels_to(
            [p.latitude for p in known], [p.longitude for p in known], lat, lon
        )
        near = known and apart.min() < PICK_PIXELS
        return known[apart.argmin()] if near else Place(describe_position(lat, lon), lat, lon)

    def _pointer(self) -> tuple[float, float] | None:
        found = self.canvas.lat_lon_at(self.canvas.box.mapViewToScene(self.station.pos()))
        return (
            found
            if found and self.has_content and self.result.outlook.model.covers(*found)
            else None
        )

    def _dragged(self) -> None:
        """Only the paths are computed during a drag; the sounding follows on release."""
        if self.station.moving and (at := self._pointer()):
            flow, _, valid = self.result.setting
            hours, place = self.desk.state.temp.hours, Place("", *at)
            self._links.setData([], [])
            self.canvas.set_texts("names", [])
            self.context.jobs.request(
                self.station,
                lambda _: bundles(flow, place, valid, hours),
                self._draw_bundles,
                lambda _: None,
            )

    def _dropped(self) -> None:
        self.context.jobs.drop(self.station)
        if at := self._pointer():
            self.move_to(self._place_at(*at))
        elif self.has_content:
            self.context.read_out.emit("That lies outside the model's grid.")
            self.present(self.result)

    def move_to(self, place: Place) -> None:
        self.desk.update(place=place)

    def _origin_at(self, lat: float, lon: float) -> Origin | None:
        origins = self._origins()
        apart = self.canvas.pixels_to(
            [o.latitude for o in origins], [o.longitude for o in origins], lat, lon
        )
        return origins[apart.argmin()] if origins and apart.min() < PICK_PIXELS else None

    def _clicked(self, lat: float, lon: float) -> None:
        if origin := self._origin_at(lat, lon):
            self.pick_source(origin.station or origin.name or "")
        elif self.has_content and self.result.outlook.model.covers(lat, lon):
            self.move_to(self._place_at(lat, lon))

    def pick_source(self, station: str) -> None:
        if self.has_content:
            place, settings = self.result.setting.place, self.desk.state.temp
            picks = dict(settings.picks if settings.picked_for in (None, place) else ())
            picks[self.level.currentData()] = station
            self.desk.adjust(TempSettings, picks=tuple(picks.items()), picked_for=place)

    def reset_sources(self) -> None:
        self.desk.adjust(TempSettings, picks=())

    def select_level(self, level_hpa: float) -> None:
        self.level.setCurrentIndex(LEVELS_HPA.index(level_hpa))

    def _read_out(self, lat: float, lon: float) -> None:
        if self.has_content:
            origin = self._origin_at(lat, lon)
            hint = origin and f"{origin.describe()}: click to use it for {self.level.currentText()}"
            self.context.read_out.emit(hint or describe_position(lat, lon))

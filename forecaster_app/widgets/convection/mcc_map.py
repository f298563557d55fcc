"""The MCC rule on the map: θw, its advection, the front, and the boxes where they form and go."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg

from forecaster_app.desk.convection.products import MccOutlook
from forecaster_app.desk.convection.wording import box_reason
from forecaster_app.desk.core.synoptic import labelled
from forecaster_app.physics.convection import scoring
from forecaster_app.physics.convection.mcc import BOX_DEG, Box, Rule
from forecaster_app.physics.convection.settings import MccSettings, SteeringLevel, Theta
from forecaster_app.physics.geography import sphere
from forecaster_app.physics.geography.place import describe_position
from forecaster_app.physics.precipitation.types import PrecipitationType
from forecaster_app.physics.sounding.thermodynamics import ZERO_CELSIUS_K
from forecaster_app.physics.types import BoolArray, FloatArray, ForecasterError
from forecaster_app.physics.wind import Wind
from forecaster_app.widgets.common import barbs, theme
from forecaster_app.widgets.common.controls import StateChooser, chooser, set_tip
from forecaster_app.widgets.common.panel import ComputeRequest, Panel
from forecaster_app.widgets.common.plots import DASHED, DOTTED, pen
from forecaster_app.widgets.common.view_context import ViewContext
from forecaster_app.widgets.convection.shield_map import shade_infrared
from forecaster_app.widgets.maps.canvas import load_base_map
from forecaster_app.widgets.maps.field_map import (
    FieldMap,
    Isolines,
    Shading,
    diverging,
    every,
    isolines,
    shade,
)
from forecaster_app.widgets.maps.painting import faded, ramp

LAYERS = {
    "advection": "Advection",
    "theta": "Surface θw, θ or θe",
    "front": "Fronts",
    "infrared": "Infrared, boxes moved",
}
_BARBS_ACROSS = 10
_CORNERS = np.array([[-1, -1, 1, 1, -1], [-1, 1, 1, -1, -1]]) * BOX_DEG / 2


class MccPicture(NamedTuple):
    outlook: MccOutlook
    shading: Shading
    lines: Isolines
    theta: FloatArray


def _shading(request: ComputeRequest, outlook: MccOutlook, theta: FloatArray) -> Shading:
    look, fields = theme.current(), outlook.analysis.fields
    if request.choice == "advection":
        colours = diverging(
            look.calls[PrecipitationType.SNOW], look.calls[PrecipitationType.FREEZING_RAIN], 4
        )
        return shade(fields.advection_k_day, (-36, -24, -12, -6, 6, 12, 24, 36), colours, "K/day")
    if request.choice == "front":
        edges = (
            (max(outlook.settings.front_k_100km, 0.1) * np.array([1, 1.5, 2, 3, 4]))
            .round(2)
            .tolist()
        )
        colours = [faded(look.forecast, share) for share in (0, 0.2, 0.35, 0.5, 0.65, 0.8)]
        return shade(fields.steepness_k_100km, edges, colours, "K per 100 km")
    if request.choice == "theta":
        edges = every(theta, max(1, np.ceil((np.nanmax(theta) - np.nanmin(theta)) / 10)))
        colours = [faded(c.name(), 0.6) for c in ramp("viridis", len(edges) + 1, look.name)]
        return shade(theta, edges, colours, _unit(outlook))
    due = outlook.due
    image = scoring.image_at(request.products.convection.held(request.state).images, due)
    if image is None:
        raise ForecasterError(
            f"There is no infrared image of {due:%d %b %H:%M} UTC, the time of the moved boxes."
        )
    factor = max(1, 900 // max(fields.grid.shape))
    cells = (np.indices([factor * size for size in fields.grid.shape]) + 0.5) / factor - 0.5
    return shade_infrared(
        sphere.sample(image.grid, image.brightness_c, *fields.grid.lat_lon(*cells))
    )


def _core(outlook: MccOutlook) -> BoolArray:
    """Return the part to zoom to: all of a model, and of a network the bulk of its stations."""
    fields, network = outlook.analysis.fields, outlook.analysis.network
    known = np.isfinite(fields.advection_k_day)
    cells, share = np.argwhere(known), 8 if network else 0
    (top, left), (bottom, right) = np.percentile(cells, [share, 100 - share], axis=0).astype(int)
    margin, core = 6 if network else 0, np.zeros(known.shape, bool)
    core[max(top - margin, 0) : bottom + margin + 1, max(left - margin, 0) : right + margin + 1] = (
        True
    )
    return core


def _unit(outlook: MccOutlook) -> str:
    return "°C" if outlook.settings.theta is Theta.WET_BULB else "K"


class MccMap(Panel[MccPicture]):
    title = "MCC rule"
    meaning = (
        "Otten's rule for a mesoscale convective complex (MCC), a large cluster of night storms. "
        "One is called where the wind at 850–700 hPa brings warm, moist air over a front. θw "
        "measures warmth and moisture together, and advection is how fast the wind raises it."
    )
    empty = "Open a model, or surface reports with the soundings of the same day."
    follows_time = True
    is_guidance = False
    working = "Analysing"

    def __init__(self, context: ViewContext) -> None:
        super().__init__(context)
        look, self.canvas = theme.current(), FieldMap(context.jobs)
        self.layers = chooser(LAYERS, lambda _: self.refresh())
        self.steering = StateChooser(
            context,
            {
                SteeringLevel.LAYER: "Moved with the 700–500 hPa wind",
                SteeringLevel.LEVEL: "Moved with the 700 hPa wind",
            },
            lambda state: state.mcc.steering,
            lambda steering: self.desk.adjust(MccSettings, steering=steering),
        )
        self.bar.addWidget(self.layers)
        self.bar.addWidget(self.steering)
        self.bar.addStretch()
        set_tip(
            self.layers, "What the colours show. Advection is the warming that the wind brings."
        )
        set_tip(self.steering, "The wind that carries a complex once it has formed.")
        self.set_body(self.canvas)
        yes = look.calls[PrecipitationType.SLEET]
        self._weak = self.canvas.curve(pen(theme.tinted(look.text, 0.7), 1, DOTTED))
        self._ruled_out = self.canvas.curve(pen(look.text, 1.5))
        self.called = self.canvas.curve(pen(yes, 2.5), 6)
        self.moved = self.canvas.curve(pen(yes, 1.5, DASHED), 6)
        self._selected = self.canvas.curve(pen(look.accent, 4), 7)
        self._barbs = self.canvas.add(
            pg.ScatterPlotItem(size=0.8 * barbs.SIZE_PIXELS, pen=pen(look.muted), brush=None), 4
        )
        self._faulty = self.canvas.add(
            pg.ScatterPlotItem(symbol="x", size=11, brush=look.danger, pen=None), 7
        )
        self.canvas.hovered.connect(self._read_out)

    def choice(self) -> str:
        return str(self.layers.currentData())

    def compute(self, request: ComputeRequest) -> MccPicture | None:
        outlook = request.products.convection.mcc(request.state, request.shown)
        if outlook is None:
            return None
        if not request.guided:
            outlook = replace(outlook, boxes=[], observed=[])
        fields = outlook.analysis.fields
        load_base_map(fields.grid)
        theta = np.where(
            fields.trusted, fields.theta_k - ZERO_CELSIUS_K * (_unit(outlook) == "°C"), np.nan
        )
        step = 2 if outlook.settings.theta is Theta.WET_BULB else 4
        return MccPicture(
            outlook, _shading(request, outlook, theta), isolines(theta, every(theta, step)), theta
        )

    def _outlines(self, centres: list[tuple[float, float]]) -> list[tuple[FloatArray, FloatArray]]:
        return [(lat + _CORNERS[0], lon + _CORNERS[1]) for lat, lon in centres]

    def present(self, shown: MccPicture) -> None:
        outlook, canvas = shown.outlook, self.canvas
        fields, network = outlook.analysis.fields, outlook.analysis.network
        canvas.set_grid(fields.grid, _core(outlook))
        canvas.set_shading(shown.shading, fields.grid)
        canvas.open_on_places(self.desk.state.places, self.desk.state.place)
        canvas.set_isolines(shown.lines)
        canvas.set_heading(
            labelled(
                f"{fields.time:%a %d %b %H:%M} UTC · lines: {outlook.settings.theta.symbol}, {_unit(outlook)}",
                outlook.analysis.simulated,
            )
            + " · barbs: 850–700 hPa\n"
            + f"Yellow: called, dashed at {outlook.due:%H} UTC · solid: ruled out · dotted: too weak"
        )
        called = [box for box in outlook.boxes if box.develops]
        for curve, boxes in (
            (self._weak, [box for box in outlook.boxes if box.rule is Rule.WEAK]),
            (
                self._ruled_out,
                [b for b in outlook.boxes if not b.develops and b.rule is not Rule.WEAK],
            ),
            (self.called, called),
        ):
            lines = self._outlines([(box.lat, box.lon) for box in boxes])
            curve.setData(*canvas.lines_through(lines), connect="finite")
        tracks = [([b.lat, b.moved_lat], [b.lon, b.moved_lon]) for b in outlook.systems]
        moved = self._outlines([(box.moved_lat, box.moved_lon) for box in called])
        self.moved.setData(*canvas.lines_through([*moved, *tracks]), connect="finite")
        self.select(None)
        faulty = [report for report, _ in network.rejected] if network else []
        self._faulty.setData(
            *canvas.points([r.latitude for r in faulty], [r.longitude for r in faulty])
        )
        self._draw_barbs(outlook)

    def _draw_barbs(self, outlook: MccOutlook) -> None:
        fields = outlook.analysis.fields
        rows, columns, _ = self.canvas.lattice(_BARBS_ACROSS)
        cells = np.column_stack([rows, columns])[np.isfinite(fields.advection_k_day[rows, columns])]
        symbols = [
            barbs.barb(
                *Wind.from_components(*fields.mean_wind_m_s[:, row, column]),
                bool(fields.grid.y[row] < 0),
            )
            for row, column in cells
        ]
        self._barbs.setData(cells[:, 1], cells[:, 0], symbol=symbols or "o")

    def select(self, box: Box | None) -> None:
        if self.canvas.grid:
            lines = self._outlines([(box.lat, box.lon)] if box else [])
            self._selected.setData(*self.canvas.lines_through(lines), connect="finite")
            if box:
                self.canvas.bring_into_view(box.lat, box.lon)

    def _read_out(self, lat: float, lon: float) -> None:
        if not self.has_content:
            return
        outlook, said = self.result.outlook, [describe_position(lat, lon)]
        fields, network = outlook.analysis.fields, outlook.analysis.network
        if (cell := fields.grid.cell_at(lat, lon)) and np.isfinite(fields.advection_k_day[cell]):
            said.append(
                f"{outlook.settings.theta.symbol} {self.result.theta[cell]:.1f} {_unit(outlook)}"
            )
            said.append(f"{fields.advection_k_day[cell]:.0f} K/day")
        for box in outlook.boxes:
            if max(abs(box.lat - lat), abs(box.lon - lon)) <= BOX_DEG / 2:
                said.append(
                    f"{'develops' if box.develops else 'no'}: {box_reason(box, outlook.settings)}"
                )
        for report, why in network.rejected if network else ():
            if max(abs(report.latitude - lat), abs(report.longitude - lon)) < 0.5:
                said.append(f"{report.station} is left out: {why}")
        self.context.read_out.emit(" · ".join(said))

"""An isentropic surface on the map, with a slider for its value and an arrow for the system."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QSlider

from forecaster_app.desk.convection.wording import surface_warnings
from forecaster_app.desk.core.synoptic import labelled
from forecaster_app.physics.convection.isentropic import Stack, Surface
from forecaster_app.physics.convection.settings import IsentropicSettings, Theta
from forecaster_app.physics.geography import sphere
from forecaster_app.physics.geography.place import describe_position
from forecaster_app.physics.precipitation.types import PrecipitationType
from forecaster_app.physics.sounding.thermodynamics import ZERO_CELSIUS_K
from forecaster_app.physics.types import FloatArray, IntArray
from forecaster_app.physics.wind import Wind
from forecaster_app.widgets.common import theme
from forecaster_app.widgets.common.controls import StateChooser, chooser, label, set_tip
from forecaster_app.widgets.common.panel import ComputeRequest, Panel
from forecaster_app.widgets.common.plots import pen
from forecaster_app.widgets.common.view_context import ViewContext
from forecaster_app.widgets.maps.canvas import arrow_lines, load_base_map
from forecaster_app.widgets.maps.field_map import (
    FieldMap,
    Isolines,
    Shading,
    diverging,
    every,
    isolines,
    shade,
)
from forecaster_app.widgets.maps.painting import faded

_ARROWS_ACROSS = 20
_FULL_ARROW_M_S, _FASTEST_M_S = 20.0, 60.0
_MOTION_SHARE = 0.17
"""The share of the map's width that the system's arrow takes at `_FULL_ARROW_M_S`."""


class IsentropicPicture(NamedTuple):
    stack: Stack
    surface: Surface
    motion: Wind
    omega_pa_s: FloatArray
    shading: Shading
    lines: Isolines


def _arrows(
    surface: Surface, motion: Wind, row: IntArray, column: IntArray, step: int
) -> tuple[FloatArray, FloatArray]:
    grid = surface.grid
    east, north = surface.relative_wind_m_s(motion)[:, row, column]
    there = np.isfinite(east + north)
    row, column, east, north = row[there], column[there], east[there], north[there]
    to_row, to_column = grid.row_column(
        *sphere.moved(*grid.lat_lon(row, column), east / 100, north / 100)
    )
    way = to_column - column + 1j * (to_row - row)
    way *= (
        step
        * np.minimum(np.hypot(east, north) / _FULL_ARROW_M_S, 1.4)
        / np.maximum(abs(way), 1e-12)
    )
    return arrow_lines(column - way.real / 2, row - way.imag / 2, way.real, way.imag)


class IsentropicMap(Panel[IsentropicPicture]):
    title = "Isentropic"
    meaning = (
        "Air glides along this sloping surface. Where the arrows cross the lines towards lower "
        "pressure it rises, and cloud forms. ω is that motion in Pa/s."
    )
    empty = "Open a model on pressure levels (GRIB or NetCDF) to see the flow on a θ or θw surface."
    follows_time = True
    is_guidance = False

    def __init__(self, context: ViewContext) -> None:
        super().__init__(context)
        look, self.canvas = theme.current(), FieldMap(context.jobs)
        self.layers = chooser(
            {"omega": "Rising air (ω)", "humidity": "Humidity"}, lambda _: self.refresh()
        )
        self.kind = StateChooser(
            context,
            {theta: theta.symbol for theta in (Theta.DRY, Theta.WET_BULB)},
            lambda state: state.isentropic.theta,
            lambda theta: self.desk.adjust(IsentropicSettings, theta=theta, value_k=None),
        )
        self.slider, self._value = QSlider(Qt.Orientation.Horizontal), label()
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.setAccessibleName("Surface")
        self.slider.valueChanged.connect(self._slid)
        self._value.setMinimumWidth(self.fontMetrics().horizontalAdvance("θw = −10.5 °C"))
        for control in (self.layers, self.kind, self.slider, self._value):
            self.bar.addWidget(control, int(control is self.slider))
        self.set_body(self.canvas)
        set_tip(self.layers, "What the colours show.")
        set_tip(self.kind, "Dry air keeps its potential temperature θ, and cloudy air its θw.")
        set_tip(self.slider, "To the right, the surface lies higher.")
        self._flow = self.canvas.curve(pen(look.text, 1.1))
        self._motion = self.canvas.curve(pen(look.calls[PrecipitationType.SLEET], 3.5), 10)
        self.tip = pg.TargetItem(
            size=14, symbol="o", pen=pen(look.calls[PrecipitationType.SLEET], 2),
            brush=theme.tinted(look.calls[PrecipitationType.SLEET], 0.4), hoverPen=pen(look.text, 2),
        )  # fmt: skip
        self.canvas.add(self.tip, 12)
        self.tip.sigPositionChanged.connect(self._dragged)
        self.canvas.hovered.connect(self._read_out)

    def choice(self) -> str:
        return str(self.layers.currentData())

    def compute(self, request: ComputeRequest) -> IsentropicPicture | None:
        products, look, motion = (
            request.products.convection,
            theme.current(),
            request.state.isentropic.motion,
        )
        stack, surface = (
            products.stack(request.state, request.shown),
            products.surface(request.state, request.shown),
        )
        if stack is None or surface is None:
            return None
        if places := request.state.places:
            surface = surface.around(places[0].longitude)
        load_base_map(surface.grid)
        omega, moist, dry = (
            surface.omega_pa_s(motion),
            look.calls[PrecipitationType.SNOW],
            look.calls[PrecipitationType.FREEZING_RAIN],
        )
        if request.choice == "omega":
            edges = (-1, -0.5, -0.25, -0.1, 0.1, 0.25, 0.5, 1)
            shading = shade(omega, edges, diverging(moist, dry, 4), "Pa/s, blue rises")
        else:
            colours = [
                faded(dry, 0.5),
                faded(dry, 0.25),
                *(faded(moist, s) for s in (0, 0.25, 0.5, 0.75)),
            ]
            shading = shade(surface.humidity_percent, (20, 40, 60, 80, 90), colours, "% over water")
        lines = isolines(surface.pressure_hpa, every(surface.pressure_hpa, 50))
        return IsentropicPicture(stack, surface, motion, omega, shading, lines)

    @property
    def _zero_k(self) -> float:
        """The slider counts half degrees: Celsius for θw, and kelvin for θ."""
        return ZERO_CELSIUS_K if self.desk.state.isentropic.theta is Theta.WET_BULB else 0.0

    def _slid(self, halves: int) -> None:
        self.desk.adjust(IsentropicSettings, value_k=self._zero_k + halves / 2)

    def present(self, shown: IsentropicPicture) -> None:
        surface, canvas, motion = shown.surface, self.canvas, shown.motion
        canvas.set_grid(surface.grid)
        canvas.set_shading(shown.shading, surface.grid)
        canvas.open_on_places(self.desk.state.places, self.desk.state.place)
        canvas.set_isolines(shown.lines)
        arrows = _arrows(surface, motion, *canvas.lattice(_ARROWS_ACROSS))
        self._flow.setData(*arrows, connect="pairs")
        moving = f"moves from {motion.describe()}" if motion.speed_m_s else "is at rest"
        heading = [
            labelled(
                f"{surface.name}, {surface.time:%a %d %b %H:%M} UTC · lines: hPa · arrows: relative flow",
                shown.stack.model.simulated,
            ),
            f"The system {moving}: drag the yellow ring",
        ]
        canvas.set_heading("\n".join([*heading, *surface_warnings(surface)]), True)
        self._value.setText(surface.name)
        with QSignalBlocker(self.slider):
            ends = (*shown.stack.range_k, surface.value_k)
            self.slider.setRange(*(round(2 * (end(ends) - self._zero_k)) for end in (min, max)))
            if not self.slider.isSliderDown():
                self.slider.setValue(
                    round(
                        2 * ((self.desk.state.isentropic.value_k or surface.value_k) - self._zero_k)
                    )
                )
        if not self.tip.moving:
            x, y = canvas.points(
                *sphere.moved(*self._middle, *np.multiply(motion.components, self._km_per_m_s))
            )
            self.tip.setPos(float(x[0]), float(y[0]))
            self._dragged()

    @property
    def _middle(self) -> tuple[float, float]:
        """The system's motion is drawn from the middle of the opening view."""
        home = self.canvas.home()
        assert home is not None
        lat, lon = self.result.surface.grid.lat_lon(home.center().y(), home.center().x())
        return float(lat), float(lon)

    @property
    def _km_per_m_s(self) -> float:
        grid, home = self.result.surface.grid, self.canvas.home()
        assert home is not None
        return min(home.width() * grid.spacing_km[1], 15_000) * _MOTION_SHARE / _FULL_ARROW_M_S

    def _dragged(self) -> None:
        if not self.has_content:
            return
        grid, tip = self.result.surface.grid, self.tip.pos()
        x, y = self.canvas.points(*self._middle)
        self._motion.setData(*arrow_lines(x, y, tip.x() - x, tip.y() - y), connect="pairs")
        lat, lon = map(float, grid.lat_lon(tip.y(), tip.x()))
        middle_lat, middle_lon = self._middle
        if self.tip.moving and abs(lat) <= 90:
            wind = Wind.from_components(
                *np.divide(sphere.offset_km(middle_lat, middle_lon, lat, lon), self._km_per_m_s)
            )
            speed = min(round(wind.speed_m_s), _FASTEST_M_S)
            self.desk.adjust(IsentropicSettings, motion=Wind(round(wind.direction_deg), speed))

    def _read_out(self, lat: float, lon: float) -> None:
        if not self.has_content:
            return
        shown, said = self.result, [describe_position(lat, lon)]
        surface = shown.surface
        if (cell := surface.grid.cell_at(lat, lon)) and np.isfinite(shown.omega_pa_s[cell]):
            flow = Wind.from_components(
                *surface.relative_wind_m_s(shown.motion)[:, cell[0], cell[1]]
            )
            said += [f"{surface.pressure_hpa[cell]:.0f} hPa", f"relative flow {flow.describe()}"]
            said.append(f"ω {shown.omega_pa_s[cell]:.2f} Pa/s")
            if np.isfinite(humidity := surface.humidity_percent[cell]):
                said.append(f"humidity {humidity:.0f} %")
        self.context.read_out.emit(" · ".join(said))

"""Infrared images with the cloud shields that are followed on them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from forecaster_app.desk.convection.products import Tracked
from forecaster_app.desk.core.synoptic import labelled
from forecaster_app.physics.convection.infrared import InfraredImage
from forecaster_app.physics.geography.place import describe_position
from forecaster_app.physics.precipitation.types import PrecipitationType
from forecaster_app.physics.types import FloatArray
from forecaster_app.widgets.common import theme
from forecaster_app.widgets.common.panel import ComputeRequest, Panel
from forecaster_app.widgets.common.plots import pen
from forecaster_app.widgets.common.view_context import ViewContext
from forecaster_app.widgets.maps.canvas import load_base_map
from forecaster_app.widgets.maps.field_map import FieldMap, Shading, shade
from forecaster_app.widgets.maps.painting import faded


def shade_infrared(brightness_c: FloatArray) -> Shading:
    """The colours change at Maddox's −32 and −52 °C and at Otten's −56 °C."""
    look = theme.current()
    cold, shield = look.calls[PrecipitationType.FREEZING_RAIN], look.calls[PrecipitationType.SNOW]
    colours = [
        faded(look.calls[PrecipitationType.ICE_PELLETS], 1),
        faded(cold, 0.95),
        faded(cold, 0.65),
    ]
    colours += [
        faded(shield, 0.85),
        faded(shield, 0.55),
        *(faded(look.muted, s) for s in (0.45, 0.22, 0)),
    ]
    return shade(brightness_c, (-70, -56, -52, -42, -32, -15, 5), colours, "°C")


class ShieldPicture(NamedTuple):
    tracked: Tracked
    image: InfraredImage
    shading: Shading


class ShieldMap(Panel[ShieldPicture]):
    title = "Cloud shields"
    meaning = (
        "The temperature of the cloud tops. The colder, the higher. Lines are the tracks of large "
        "cloud shields."
    )
    empty = "Open infrared images (NetCDF) to follow cloud shields and apply Maddox's definition."
    follows_time = True
    is_guidance = False
    working = "Tracking cloud shields"

    def __init__(self, context: ViewContext) -> None:
        super().__init__(context)
        self.canvas = FieldMap(context.jobs)
        self.set_body(self.canvas)
        self._tracks = self.canvas.curve(pen(theme.current().text, 2))
        self.canvas.hovered.connect(self._read_out)

    def compute(self, request: ComputeRequest) -> ShieldPicture | None:
        tracked = request.products.convection.tracked(request.state)
        if tracked is None:
            return None
        time = (
            request.shown
            or request.products.convection.times(request.state)[1]
            or tracked.images[-1].time
        )
        image = min(tracked.images, key=lambda each: abs(each.time - time))
        load_base_map(tracked.images[0].grid)
        return ShieldPicture(tracked, image, shade_infrared(image.brightness_c))

    def present(self, shown: ShieldPicture) -> None:
        (tracked, image, shading), canvas = shown, self.canvas
        canvas.set_grid(tracked.images[0].grid)
        canvas.set_shading(shading, image.grid)
        canvas.open_on_places(self.desk.state.places, self.desk.state.place)
        canvas.set_heading(
            labelled(f"Infrared, {image.time:%a %d %b %Y %H:%M} UTC", image.simulated)
        )
        tracks, names = [], []
        for number, system in enumerate(tracked.systems, 1):
            past = [shield for shield in system.shields if shield.time <= image.time]
            if past and (now := past[-1]).time == image.time:
                tracks.append(([s.lat for s in past], [s.lon for s in past]))
                x, y = canvas.points(now.lat, now.lon)
                sizes = (
                    f"{now.area_km2:,.0f} km², {now.cold_km2:,.0f} cold, ratio {now.axis_ratio:.2f}"
                )
                names.append((f"{number}: {sizes}", x[0], y[0], theme.current().text))
        self._tracks.setData(*canvas.lines_through(tracks), connect="finite")
        canvas.set_texts("systems", names, (0, 1))

    def _read_out(self, lat: float, lon: float) -> None:
        if self.has_content:
            image = self.result.image
            value = image.brightness_c[cell] if (cell := image.grid.cell_at(lat, lon)) else np.nan
            reading = f"{value:.0f} °C" if np.isfinite(value) else "unknown"
            self.context.read_out.emit(f"{describe_position(lat, lon)} · {reading}")

"""Many profiles at once: the station map, and the time–height section of one station."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg
from PyQt6.QtGui import QColor

from forecaster_app.desk.core.synoptic import NEAR_PLACES_KM
from forecaster_app.desk.winter.profiles import ProfileSummary, Section, timestamp
from forecaster_app.physics.geography.grid import Grid
from forecaster_app.physics.precipitation.types import TYPES, PrecipitationType
from forecaster_app.physics.sounding.profile import SoundingEntry
from forecaster_app.widgets.common import theme
from forecaster_app.widgets.common.controls import chooser, set_tip
from forecaster_app.widgets.common.panel import ComputeRequest, Panel
from forecaster_app.widgets.common.plots import hour_plot
from forecaster_app.widgets.common.view_context import ViewContext
from forecaster_app.widgets.maps.canvas import MapCanvas, load_base_map
from forecaster_app.widgets.maps.labels import Label, Rank
from forecaster_app.widgets.maps.layer_map import PICK_PIXELS
from forecaster_app.widgets.maps.painting import Swatch, ramp
from forecaster_app.widgets.maps.symbols import Mark
from forecaster_app.widgets.winter.profile_view import NO_SOUNDING

_RC_EDGES_MM = (0, 0.1, 1, 3, 5, 10, 20, 50)
_LONGEST_STEP_H = 6.0
_SECTION_RANGE_K = 12.0


def describe(entry: SoundingEntry, summary: ProfileSummary) -> str:
    return f"{entry.origin.describe()} · {summary.call.words}" + (
        f" · Rc {summary.rc_mm:.1f} mm" if summary.rc_mm >= 0 else ""
    )


class StationMap(Panel[tuple[Grid, dict[SoundingEntry, ProfileSummary], SoundingEntry | None]]):
    title = "Stations"
    meaning = (
        "Each station's sounding, in the colour of the type that it gives, or of Rc: the amount "
        "that must fall before snow. A click shows the sounding."
    )
    empty = "Soundings with a position appear here, coloured by their call or by Rc."
    follows_drag = False
    working = "Assessing the stations"

    def __init__(self, context: ViewContext) -> None:
        super().__init__(context)
        self.colouring = chooser(
            {"call": "Colour by call", "rc": "Colour by Rc"}, lambda _: self.refresh()
        )
        self.bar.addWidget(self.colouring)
        set_tip(self.colouring, "Rc is the amount that must fall before melting alone brings snow.")
        self.bar.addStretch()
        self.canvas = MapCanvas(context.jobs, has_field=False)
        self.set_body(self.canvas)
        self.canvas.hovered.connect(self._read_out)
        self.canvas.clicked.connect(self._choose)

    def compute(
        self, request: ComputeRequest
    ) -> tuple[Grid, dict[SoundingEntry, ProfileSummary], SoundingEntry | None] | None:
        summaries = request.products.winter.stations(request.state, request.progress)
        if not summaries:
            return None
        grid = Grid.holding(*np.array([entry.origin.position for entry in summaries]).T)
        load_base_map(grid)
        return grid, summaries, request.products.winter.entry(request.state)

    def present(
        self, result: tuple[Grid, dict[SoundingEntry, ProfileSummary], SoundingEntry | None]
    ) -> None:
        grid, summaries, chosen = result
        look, canvas = theme.current(), self.canvas
        canvas.set_grid(grid)
        places = self.desk.state.places
        canvas.focus_on(
            Rank.PLACE, [p.latitude for p in places], [p.longitude for p in places], NEAR_PLACES_KM
        )
        if self.colouring.currentData() == "call":
            colours = [QColor(look.calls[summary.call]) for summary in summaries.values()]
            canvas.legend.show_swatches(
                [
                    Swatch(QColor(look.calls[c]), self.desk.state.wording.type(c))
                    for c in (*TYPES, PrecipitationType.UNKNOWN)
                ]
            )
        else:
            shades = ramp("-viridis", len(_RC_EDGES_MM), look.name)
            colours = [
                shades[int(np.digitize(g.rc_mm, _RC_EDGES_MM)) - 1]
                if g.rc_mm >= 0
                else QColor(look.muted)
                for g in summaries.values()
            ]
            canvas.legend.show_swatches(
                [Swatch(c, f"{e:g}", True) for c, e in zip(shades, _RC_EDGES_MM, strict=True)], "mm"
            )
        x, y = canvas.points(*np.array([entry.origin.position for entry in summaries]).T)
        labels = [
            Label(
                entry.origin.place if entry is chosen or len(summaries) < 12 else "",
                column,
                row,
                look.text,
                Rank.PLACE,
                Mark(colour.name(), 15 if entry is chosen else 9),
            )
            for entry, column, row, colour in zip(summaries, x, y, colours, strict=True)
        ]
        canvas.show_labels("stations", sorted(labels, key=lambda label: not label.text))

    def _near(self, lat: float, lon: float) -> SoundingEntry | None:
        if not self.has_content:
            return None
        entries = list(self.result[1])
        lats, lons = np.array([entry.origin.position for entry in entries]).T
        apart = self.canvas.pixels_to(lats, lons, lat, lon)
        return entries[apart.argmin()] if apart.min() < PICK_PIXELS else None

    def _read_out(self, lat: float, lon: float) -> None:
        entry = self._near(lat, lon)
        self.context.read_out.emit(describe(entry, self.result[1][entry]) if entry else "")

    def _choose(self, lat: float, lon: float) -> None:
        if entry := self._near(lat, lon):
            self.desk.update(chosen=entry)


class TimeHeight(Panel[tuple[Section, SoundingEntry | None]]):
    title = "Time–height"
    meaning = (
        "The wet-bulb temperature of one station's profiles, against time and height. Red is "
        "above freezing, where snow melts. A click shows that profile."
    )
    empty = (
        "Open a series of profiles of one station, such as a BUFKIT file or an IGRA2 archive. "
        + NO_SOUNDING
    )
    follows_drag = False
    working = "Drawing the section"

    def __init__(self, context: ViewContext) -> None:
        super().__init__(context)
        self.plot, self._axis = hour_plot("km above ground")
        self.set_body(self.plot)
        self.plot.on_hover(self._read_out)
        self.plot.on_click(
            lambda hour, _: self.desk.update(chosen=self.result[0].entries[self._nearest(hour)])
        )
        self._hours = np.empty(0)

    def compute(self, request: ComputeRequest) -> tuple[Section, SoundingEntry | None] | None:
        section = request.products.winter.section(request.state, request.progress)
        return (section, request.products.winter.entry(request.state)) if section else None

    def present(self, result: tuple[Section, SoundingEntry | None]) -> None:
        section, chosen = result
        look, plot = theme.current(), self.plot
        plot.clear()
        self._axis.set_origin(section.entries[0].origin.time)
        hours = self._hours = (
            np.array([timestamp(e) for e in section.entries]) - timestamp(section.entries[0])
        ) / 3600
        usual = max(float(np.median(np.diff(hours))), 0.5)
        left, right, top = hours[0] - usual / 2, hours[-1] + usual / 2, section.heights_m[-1] / 1000
        moments = np.linspace(left, right, 600)
        field = np.array([np.interp(moments, hours, level) for level in section.wet_bulb_c.T])
        # A model's steps lengthen with lead, which is no gap.
        steps = np.diff(hours, prepend=-np.inf, append=np.inf)
        widths = np.clip(np.minimum(steps[:-1], steps[1:]), usual, max(usual, _LONGEST_STEP_H))
        field[:, (np.abs(moments[:, None] - hours) / widths).min(1) > 1.01] = np.nan
        # The jump in colour at 0 °C is the line that matters.
        cold, warm = theme.tinted(look.accent, 0.3), theme.tinted(look.danger, 0.55)
        scale = pg.ColorMap(
            [0, 0.499, 0.501, 1], [theme.tinted(look.accent, 0.95), cold, warm, QColor(look.danger)]
        )
        image = pg.ImageItem(
            field,
            levels=(-_SECTION_RANGE_K, _SECTION_RANGE_K),
            lut=scale.getLookupTable(alpha=True),
        )
        image.setRect(left, 0, right - left, top)
        plot.addItem(image)
        brushes = [look.calls[summary.call] for summary in section.summaries]
        plot.addItem(
            pg.BarGraphItem(
                x=hours,
                width=widths,
                y0=-0.09 * top,
                y1=-0.02 * top,
                brushes=brushes,
                pen=pg.mkPen(None),
            )
        )
        if chosen in section.entries:
            plot.cursor_line(look.text).setPos(hours[section.entries.index(chosen)])
        seen = [
            call
            for call in PrecipitationType
            if any(summary.call is call for summary in section.summaries)
        ]
        plot.set_key(
            ("Tw above 0 °C", look.danger),
            ("below", look.accent),
            ("· type:", look.muted),
            *((c.words, look.calls[c]) for c in seen),
        )
        plot.setRange(xRange=(left, right), yRange=(-0.1 * top, top), padding=0)

    def _nearest(self, hour: float) -> int:
        return int(np.argmin(np.abs(self._hours - hour)))

    def _read_out(self, hour: float, km: float) -> None:
        if self.has_content:
            section, number = self.result[0], self._nearest(hour)
            wet_bulb = np.interp(km * 1000, section.heights_m, section.wet_bulb_c[number])
            about = describe(section.entries[number], section.summaries[number])
            self.context.read_out.emit(f"{about} · Tw {wet_bulb:.1f} °C at {max(km, 0):.1f} km")

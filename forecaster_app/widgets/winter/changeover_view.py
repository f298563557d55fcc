"""The changeover on the map, and in a table of all places."""

from __future__ import annotations

from forecaster_app.desk import sentences
from forecaster_app.desk.changeover import NotJoinable
from forecaster_app.desk.layers import WINTER_LAYERS, MapLayer, radar_layer, winter_layer
from forecaster_app.physics.place import Place
from forecaster_app.widgets import theme
from forecaster_app.widgets.bench import Bench
from forecaster_app.widgets.controls import Line, StateCheck, Table
from forecaster_app.widgets.maps.layer_map import LayerMap
from forecaster_app.widgets.panel import Ask, Panel

_NEEDS_BOTH = (
    "Open radar and a sounding of the same day to see where and when the rain turns to snow."
)


class ChangeoverMap(LayerMap):
    empty = _NEEDS_BOTH
    estimate_note = "amounts are unknown, snow may come earlier"
    working = "Counting the melt budget"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench, WINTER_LAYERS)
        self.why_not = Line("warning")
        self.what_if = StateCheck(
            bench,
            "Use as a what-if",
            lambda state: state.changeover.what_if,
            lambda on: self.desk.adjust(changeover={"what_if": on}),
        )
        self.what_if.hide()
        self.bar.addWidget(self.why_not, 1)
        self.bar.addWidget(self.what_if)

    def layer(self, ask: Ask) -> MapLayer | None:
        """Without a profile that fits, the map is the plain radar loop."""
        if ask.products.changeover.is_joinable(ask.state):
            return winter_layer(ask.products, ask.state, ask.choice, ask.shown)
        return radar_layer(ask.products, ask.state, "rate", ask.shown)

    def overlay(self, ask: Ask) -> tuple[Place | None, str, bool]:
        try:
            joined = ask.products.changeover.joined(ask.state)
        except NotJoinable as error:
            return ask.state.place, f"No type: the sounding {error.cause}.", True
        if joined is None:
            return ask.state.place, "No type: open a sounding.", False
        return joined.place(ask.state), "", ask.state.changeover.what_if

    def present_overlay(self, overlay: tuple[Place | None, str, bool]) -> None:
        place, why_not, offer = overlay
        self.estimate_note = (
            "estimated from outside coverage" if why_not else type(self).estimate_note
        )
        self.canvas.set_places(self.desk.state.places, place)
        self.layers.setVisible(not why_not)
        self.why_not.setText(why_not)
        self.what_if.setVisible(offer)


class PlacesTable(Panel):
    title = "All places"
    empty = _NEEDS_BOTH
    follows_drag = False

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.table = Table("Place", "To go", "Soonest first")
        self.table.cellActivated.connect(self._choose)
        self.table.cellClicked.connect(self._choose)
        self.set_body(self.table)

    def compute(self, ask: Ask) -> list[tuple[Place, str, sentences.Answer]] | None:
        joined = ask.products.changeover.joined_or_none(ask.state)
        if joined is None:
            return None
        rows = []
        for timeline in sorted(
            map(joined.timeline, joined.places(ask.state)), key=sentences.urgency
        ):
            now = timeline.now
            to_go = f"{max(0.0, now.rc_mm - now.fallen_mm):.1f} mm" if now else "–"
            rows.append((timeline.place, to_go, sentences.place_answer(timeline)))
        return rows

    def present(self, rows: list[tuple[Place, str, sentences.Answer]]) -> None:
        colours = [theme.current().calls[answer.call] for *_, answer in rows]
        self.table.fill(
            [(place.name, to_go, answer.sentence) for place, to_go, answer in rows], colours, 2
        )

    def _choose(self, row: int) -> None:
        self.desk.update(place=self.result[row][0])

"""The boxes with their verdicts and scores, and the cloud systems with Maddox's."""

from __future__ import annotations

from forecaster_app.desk.convection import MccOutlook, Tracked
from forecaster_app.desk.convection_words import short_position
from forecaster_app.physics.precipitation.calls import Call
from forecaster_app.physics.verification.contingency import Contingency
from forecaster_app.widgets import theme
from forecaster_app.widgets.bench import Bench
from forecaster_app.widgets.controls import Table
from forecaster_app.widgets.panel import Ask, Panel

_OUTCOMES = {
    (True, True): "hit",
    (True, False): "false alarm",
    (False, True): "miss",
    (False, False): "correct no",
}


class Boxes(Panel):
    title = "Boxes"
    empty = "The boxes of the MCC rule are listed here."
    follows_time = True

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.table = Table("Box", "K/day", "Develops", "Image", "Why")
        self.set_body(self.table)

    def compute(self, ask: Ask) -> MccOutlook | None:
        return ask.products.convection.mcc(ask.state, ask.shown)

    def present(self, outlook: MccOutlook) -> None:
        if not outlook.boxes:
            self.say("There is neither a front nor a bullseye, so no box is tested.")
            return
        rows = [
            (
                short_position(box.lat, box.lon),
                f"{box.advection_k_day:.1f}",
                f"yes, system {box.system}" if box.develops else "no",
                "–" if seen is None else _OUTCOMES[box.develops, seen],
                box.reason,
            )
            for box, seen in zip(outlook.boxes, outlook.observed, strict=True)
        ]
        yes = theme.current().calls[Call.SLEET]
        self.table.fill(rows, [yes if box.develops else None for box in outlook.boxes], 2)
        self.table.setColumnHidden(3, outlook.table is None)


class Scores(Panel):
    title = "Scores"
    empty = "Open infrared images of the time that the boxes are moved to, to score them."
    follows_time = True

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.table = Table(
            "Moved with", "Hits", "Misses", "False alarms", "Correct no", "CSI", "HSS"
        )
        self.set_body(self.table)

    def compute(self, ask: Ask) -> dict[str, Contingency] | None:
        return ask.products.convection.scores(ask.state, ask.shown) or None

    def present(self, tables: dict[str, Contingency]) -> None:
        self.table.fill(
            [
                [
                    f"{name} hPa",
                    *map(str, (t.hits, t.misses, t.false_alarms, t.correct_negatives)),
                    *("–" if score is None else f"{score:.2f}" for score in (t.csi, t.hss)),
                ]
                for name, t in tables.items()
            ]
        )


class Systems(Panel):
    title = "Systems"
    empty = "Open infrared images to list their cloud systems."

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.table = Table("", "Full-grown, UTC", "Largest, km²", "Splits", "Mergers", "MCC", "Why")
        self.set_body(self.table)

    def compute(self, ask: Ask) -> Tracked | None:
        return ask.products.convection.tracked(ask.state)

    def present(self, tracked: Tracked) -> None:
        if not tracked.systems:
            self.say("No cloud shield reaches Maddox's sizes.")
            return
        self.table.fill(
            [
                (
                    str(number),
                    f"{system.mature[0].time:%d %b %H:%M} to {system.mature[-1].time:%H:%M}",
                    f"{system.largest.area_km2:,.0f}",
                    str(len(system.splits)),
                    str(len(system.mergers)),
                    "yes" if system.is_mcc else "no",
                    system.reason,
                )
                for number, system in enumerate(tracked.systems, 1)
            ]
        )

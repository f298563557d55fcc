"""The desk: the current state, the time shown, and the changes that a forecaster can make."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from typing import Any

from psygnal import Signal

from forecaster_app.desk.products import Products
from forecaster_app.desk.state import Edits, State
from forecaster_app.io.door import Contents
from forecaster_app.physics.place import Place
from forecaster_app.physics.sounding.profile import Sounding, SoundingEntry

_MOST_UNDOS = 100


class Desk:
    """Changed from one thread only; workers are handed `state`, which never changes."""

    changed = Signal()
    time_shown = Signal()

    def __init__(self, state: State | None = None) -> None:
        self.state = state or State()
        self.products = Products()
        self.shown: datetime | None = None
        """The time that the views show; None follows the newest observation."""
        self._undo: list[Edits] = []
        self._redo: list[Edits] = []

    def update(self, **changes: Any) -> None:
        self.state = replace(self.state, **changes)
        self.changed.emit()

    def adjust(self, **groups: dict[str, Any]) -> None:
        """Change fields within groups of settings: `adjust(radar={"lead_min": 60})`."""
        self.update(**{name: replace(getattr(self.state, name), **g) for name, g in groups.items()})

    def show_time(self, time: datetime | None) -> None:
        if time != self.shown:
            self.shown = time
            self.time_shown.emit()

    def set_clock(self, replay_time: datetime | None) -> None:
        self.shown = None
        self.update(replay_time=replay_time)

    def add(self, contents: Contents, choose: bool = True) -> None:
        """Take in what was read. With `choose`, the newest of its profiles comes into view."""
        changes: dict[str, Any] = {"holdings": self.state.holdings.adding(contents)}
        if choose and contents.soundings:
            changes["chosen"] = self.products.winter.first_choice(
                contents.soundings, self.state.place
            )
        self.update(**changes)

    def restart(self, state: State) -> None:
        self._undo.clear()
        self._redo.clear()
        self.products = Products()
        self.shown = None
        self.state = state
        self.changed.emit()

    def add_places(self, *places: Place) -> None:
        """Add places, replacing those of the same name, and bring the first into view."""
        named = {place.name: place for place in (*self.state.places, *places)}
        self.update(places=tuple(named.values()), place=places[0] if places else self.state.place)

    def remove_place(self, place: Place) -> None:
        left = tuple(other for other in self.state.places if other != place)
        self.update(places=left, place=None if self.state.place == place else self.state.place)

    def edit(self, entry: SoundingEntry, sounding: Sounding | None, dragging: bool = False) -> None:
        """Replace a profile by an edited one, or with None reset it. A whole drag is one undo."""
        before = self.state.edits_before_drag
        if before is None:
            before = self.state.edits
            self._undo = [*self._undo[-_MOST_UNDOS:], before]
            self._redo.clear()
        edits = {other: edited for other, edited in self.state.edits.items() if other is not entry}
        if sounding is not None:
            edits[entry] = sounding
        self.update(edits=edits, edits_before_drag=before if dragging else None)

    def undo(self) -> None:
        self._travel(self._undo, self._redo)

    def redo(self) -> None:
        self._travel(self._redo, self._undo)

    def _travel(self, origin: list[Edits], destination: list[Edits]) -> None:
        if origin:
            destination.append(self.state.edits)
            self.update(edits=origin.pop(), edits_before_drag=None)

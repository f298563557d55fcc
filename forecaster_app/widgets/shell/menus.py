"""The window's own actions, and the menus and shortcuts made from any list of actions."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QApplication, QMenu, QMessageBox, QWidget

import forecaster_app
from forecaster_app.desk.core.inventory import radar_times
from forecaster_app.desk.core.wording import Wording
from forecaster_app.io.geography.places import read_places
from forecaster_app.widgets.common import dialogs
from forecaster_app.widgets.common.controls import Numbers
from forecaster_app.widgets.common.workspace import Action
from forecaster_app.widgets.maps.canvas import MapCanvas
from forecaster_app.widgets.shell import exports
from forecaster_app.widgets.shell.parts import WindowParts
from forecaster_app.widgets.shell.tabs import TABS

_WORDING_CHOICES = (
    ("American words (“sleet” is ice pellets)", "Ctrl+Alt+A", "american"),
    ("Degrees Fahrenheit", "Ctrl+Alt+G", "fahrenheit"),
    ("Inches, feet and miles", "Ctrl+Alt+N", "inches"),
    ("Local time beside UTC", "Ctrl+Alt+Z", "local_time"),
)


def fill_menu(menu: QMenu, actions: Iterable[Action | None]) -> None:
    """Replace a menu's entries; None is a separator."""
    menu.clear()
    for declared in actions:
        if declared is None:
            menu.addSeparator()
            continue
        entry = QAction(declared.text, menu)
        entry.setShortcut(QKeySequence(declared.shortcut))
        entry.setCheckable(declared.is_on is not None)
        entry.setData(declared)
        entry.triggered.connect(lambda _=False, run=declared.run: run())
        menu.addAction(entry)


def tick_entries(menu: QMenu) -> None:
    for entry in menu.actions():
        if entry.isCheckable():
            entry.setChecked(entry.data().is_on())


def file_actions(parts: WindowParts) -> Iterator[Action | None]:
    def open_folder() -> None:
        if folder := dialogs.ask_for_folder(parts.shared.widget, "Open a folder"):
            parts.loader.open_paths([folder])

    def import_places() -> None:
        for path in dialogs.ask_to_open(
            parts.shared.widget, "Import places", "CSV (*.csv *.txt);;All files (*)"
        ):
            work = partial(lambda path, _: read_places(path), path)
            parts.shared.context.run_task(
                path, work, lambda found: parts.shared.desk.add_places(*found)
            )

    yield Action(
        "Open files…",
        "Ctrl+O",
        lambda: parts.loader.open_paths(dialogs.ask_to_open(parts.shared.widget, "Open")),
    )
    yield Action("Open a folder…", "Ctrl+Shift+O", open_folder)
    yield Action("Paste a sounding", "Ctrl+V", parts.loader.paste)
    yield Action("Open the demonstration", "Ctrl+D", parts.loader.open_demonstration)
    yield Action("Close the case, or all data", "Ctrl+W", parts.loader.close)
    yield None
    yield Action("Find a sounding", "Ctrl+F", parts.sidebar.begin_search)
    yield Action("Add a place", "Ctrl+N", parts.sidebar.begin_place)
    yield Action("Import places…", "Ctrl+I", import_places)
    yield Action("Next place", "P", partial(_step_place, parts, 1))
    yield Action("Previous place", "Shift+P", partial(_step_place, parts, -1))
    yield Action("Remove the place in view", "Ctrl+Del", parts.sidebar.places.remove)
    yield None
    yield Action("Copy the view as a picture", "Ctrl+Shift+C", partial(_copy_view, parts))
    yield Action("Save the view as a picture…", "Ctrl+P", partial(_save_view, parts))
    yield Action("Save the loop as an animation…", "Ctrl+L", partial(_save_loop, parts))
    yield None
    yield Action("Quit", "Ctrl+Q", parts.shared.widget.close)


def view_actions(parts: WindowParts) -> Iterator[Action | None]:
    def on_map(method: str, *arguments: float) -> None:
        for canvas in parts.tabs.front().findChildren(MapCanvas):
            if canvas.isVisible():
                getattr(canvas, method)(*arguments)

    for number, title in enumerate(TABS):
        yield Action(title, f"Ctrl+{number + 1}", partial(parts.shared.show_tab, title))
    yield None
    yield Action("Zoom the map in", "+", partial(on_map, "zoom", 1.4))
    yield Action("Zoom the map out", "-", partial(on_map, "zoom", 1 / 1.4))
    yield Action("Map of my places", "0", partial(on_map, "go_home"))
    yield Action("Whole map", "9", partial(on_map, "show_whole"))
    for name, right, down in (("Left", -1, 0), ("Right", 1, 0), ("Up", 0, -1), ("Down", 0, 1)):
        yield Action(
            f"Pan {name.lower()}", f"Shift+{name}", partial(on_map, "pan", right / 5, down / 5)
        )
    yield None
    yield Action(
        "Side bar",
        "F9",
        lambda: parts.sidebar.setVisible(parts.sidebar.isHidden()),
        lambda: not parts.sidebar.isHidden(),
    )
    yield Action(
        "Light theme", "Ctrl+T", parts.switch_theme, lambda: parts.shared.settings.theme == "light"
    )
    for text, keys, choice in _WORDING_CHOICES:
        yield Action(
            text, keys, partial(_switch_wording, parts, choice), partial(_is_chosen, parts, choice)
        )
    yield Action("Reset the layout", "Ctrl+Shift+R", parts.reset_layout)
    yield Action("Dismiss the message, or leave a field", "Esc", partial(_escape, parts))


def _is_chosen(parts: WindowParts, choice: str) -> bool:
    return bool(getattr(parts.shared.settings.wording, choice))


def _switch_wording(parts: WindowParts, choice: str) -> None:
    settings = parts.shared.settings
    settings.wording = replace(settings.wording, **{choice: not _is_chosen(parts, choice)})
    parts.shared.desk.update(wording=Wording.of(settings.wording))
    parts.shared.save_settings()


def time_actions(parts: WindowParts) -> Iterator[Action | None]:
    yield Action("Play or pause the loop", "Space", parts.timeline.toggle_play)
    yield Action("Step forward", "Right", lambda: parts.timeline.step(1))
    yield Action("Step back", "Left", lambda: parts.timeline.step(-1))
    yield Action("Newest observation", "Home", lambda: parts.timeline.go_to(None))
    yield Action("Faster loop", "]", lambda: parts.timeline.change_speed(1))
    yield Action("Slower loop", "[", lambda: parts.timeline.change_speed(-1))
    yield None
    yield from parts.replay.actions_here()


def help_actions(parts: WindowParts) -> Iterator[Action | None]:
    about = (
        f"<b>Forecaster {forecaster_app.__version__}</b><p>Methods after Ivens, Wessels, Rosier and "
        "Otten (KNMI, 1982). Odds fitted on data of Shi and Liu (2024). Maps: Natural Earth. "
        "Towns: GeoNames (CC BY 4.0). Terrain: Mapzen's open sources, through pvlib. "
        "Stations: ECMWF's Metview.</p><p>GPL-3.0-or-later, without warranty.</p>"
    )
    yield Action(
        "Keys", "F1", lambda: dialogs.show_page(parts.shared.widget, "Keys", _keys_page(parts))
    )
    yield Action(
        "About",
        "Shift+F1",
        lambda: QMessageBox.about(parts.shared.widget, "About Forecaster", about),
    )


def _keys_page(parts: WindowParts) -> str:
    rows = []
    for menu in parts.menus.values():
        rows.append(
            f"<tr><th colspan=2 align=left><br>{html.escape(menu.title().replace('&', ''))}</th></tr>"
        )
        for entry in (entry for entry in menu.actions() if not entry.isSeparator()):
            keys = entry.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            rows.append(
                f"<tr><td>{html.escape(keys)} &nbsp;</td><td>{html.escape(entry.text())}</td></tr>"
            )
    return f"<table>{''.join(rows)}</table>"


def _escape(parts: WindowParts) -> None:
    """Hand the keys back to the tab, from a field or list that takes them for itself."""
    parts.problems.dismiss()
    if isinstance(field := parts.shared.widget.focusWidget(), Numbers):
        field.revert()
    parts.tabs.front().setFocus()


def _step_place(parts: WindowParts, count: int) -> None:
    places, place = parts.shared.desk.state.places, parts.shared.desk.state.place
    if places:
        index = places.index(place) + count if place in places else 0
        parts.shared.desk.update(place=places[index % len(places)])


def _view_in_use(parts: WindowParts) -> QWidget:
    """Return the panel last clicked, or else the whole tab."""
    focus = parts.shared.widget.focusWidget()
    panels: Iterable[Any] = parts.tabs.front().panels.values()
    return next(
        (p for p in panels if p.isVisible() and (p is focus or p.isAncestorOf(focus))),
        parts.tabs.front(),
    )


def _copy_view(parts: WindowParts) -> None:
    if clipboard := QApplication.clipboard():
        clipboard.setImage(exports.picture_of(_view_in_use(parts)))
        parts.shared.context.read_out.emit("The picture is on the clipboard.")


def _save_view(parts: WindowParts) -> None:
    image = exports.picture_of(_view_in_use(parts))
    if path := dialogs.ask_to_save(parts.shared.widget, "Save the view", "view.png", "PNG (*.png)"):
        parts.shared.context.save(path, lambda _: exports.save_image(path, image))


def _save_loop(parts: WindowParts) -> None:
    view, times = parts.tabs.front().panels.get("Map"), parts.timeline.steps.times
    # A map behind another panel has no content yet, though there is radar to draw.
    has_radar = bool(radar_times(parts.shared.desk.state.available))
    if not (isinstance(view, exports.LayerMap) and (view.has_content or has_radar) and times):
        parts.shared.context.problem.emit("There is no loop to save: open radar first.")
    elif path := dialogs.ask_to_save(
        parts.shared.widget, "Save the loop", "loop.gif", "Animated GIF (*.gif)"
    ):
        parts.tabs.front().reveal("Map")
        exports.save_loop(view, times, path)

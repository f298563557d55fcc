"""The main window: the tabs, the side bar and the timeline around one desk."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from importlib import import_module
from pathlib import Path

from PyQt6.QtCore import QByteArray, QMimeData, Qt, QTimer
from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import (
    QApplication,
    QMainWindow,
    QMenu,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from forecaster_app.desk import demonstration
from forecaster_app.desk.desk import Desk
from forecaster_app.desk.state import State
from forecaster_app.io.context import ReadContext
from forecaster_app.io.door import Contents, read_paths, read_text
from forecaster_app.io.settings import Settings, save_settings
from forecaster_app.physics.types import ForecasterError, Progress
from forecaster_app.widgets import menus, theme
from forecaster_app.widgets.bench import Bench
from forecaster_app.widgets.controls import label, set_role
from forecaster_app.widgets.sidebar import Sidebar
from forecaster_app.widgets.status import ProblemBar, StatusBar
from forecaster_app.widgets.timeline import Timeline
from forecaster_app.widgets.workspace import Workspace

TABS = {
    "Winter": "winter.tab.WinterTab",
    "Radar": "radar.tab.RadarTab",
    "Forecast TEMP": "forecast_temp.tab.ForecastTempTab",
    "Convection": "convection.tab.ConvectionTab",
    "Climate": "climate.tab.ClimateTab",
}


def make_tab(title: str, bench: Bench) -> Workspace:
    """A tab's modules are imported when it is first shown, which shortens the start."""
    module, _, name = TABS[title].rpartition(".")
    tab: Workspace = getattr(import_module(f"forecaster_app.widgets.{module}"), name)(bench)
    return tab


class MainWindow(QMainWindow):
    tab_titles = tuple(TABS)

    def __init__(self, settings: Settings, context: ReadContext | None = None) -> None:
        super().__init__()
        self.settings = settings
        self.desk = Desk(State(places=tuple(settings.places)))
        self.context = context or ReadContext()
        self.is_demonstration = False
        self.menus: dict[str, QMenu] = {}
        self.setWindowTitle("Forecaster")
        self.setAcceptDrops(True)
        self.resize(1366, 740)
        with suppress(TypeError, AttributeError):
            self.restoreGeometry(
                QByteArray.fromBase64(settings.layout.get("geometry", "").encode())
            )
        self.bench = Bench(self.desk, self)
        self._build()
        ticker = QTimer(self)
        ticker.timeout.connect(self._tick)
        ticker.start(20_000)

    def _build(self) -> None:
        """Make the views, all but the tabs that are not shown."""
        bench = self.bench
        self._made: dict[str, Workspace] = {}
        self.problems, self.sidebar, self.timeline = (
            ProblemBar(bench),
            Sidebar(bench),
            Timeline(bench),
        )
        self.tabs = QTabWidget()
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for title in TABS:
            page = QWidget()
            QVBoxLayout(page).setContentsMargins(0, 0, 0, 0)
            self.tabs.addTab(page, title)
        self.clock = label()
        self.clock.setContentsMargins(0, 0, 10, 4)
        self.tabs.setCornerWidget(self.clock)
        self.splitter = QSplitter()
        self.splitter.addWidget(self.sidebar)
        self.splitter.addWidget(self.tabs)
        self.splitter.setStretchFactor(1, 1)
        self.splitter.setSizes(
            [self.fontMetrics().horizontalAdvance("2021-01-01 00:00 freezing rain") + 48, 1100]
        )
        centre = QWidget()
        column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.problems)
        column.addWidget(self.splitter, 1)
        column.addWidget(self.timeline)
        self.setCentralWidget(centre)
        self.setStatusBar(StatusBar(bench))
        for name, actions in (
            ("&File", menus.file_actions(self)),
            ("&View", menus.view_actions(self)),
            ("&Time", menus.time_actions(self)),
            ("tab", ()),
            ("&Help", menus.help_actions(self)),
        ):
            menus.fill_menu(self._menu(name), actions)
        self.tabs.currentChanged.connect(self._tab_changed)
        bench.changed.connect(self._desk_changed)
        self._tab_changed()
        self._desk_changed()

    def _menu(self, name: str) -> QMenu:
        if name not in self.menus:
            menu = self.menus[name] = QMenu(name, self)
            menu.aboutToShow.connect(partial(menus.tick_entries, menu))
            if bar := self.menuBar():
                bar.addMenu(menu)
        return self.menus[name]

    @property
    def tab(self) -> Workspace:
        return self._made[self.tab_titles[self.tabs.currentIndex()]]

    def show_tab(self, title: str) -> None:
        self.tabs.setCurrentIndex(self.tab_titles.index(title))

    def _tab_changed(self) -> None:
        title, page = self.tab_titles[self.tabs.currentIndex()], self.tabs.currentWidget()
        if title not in self._made and page and (layout := page.layout()) is not None:
            self._made[title] = make_tab(title, self.bench)
            self._made[title].restore_layout(self.settings.layout.get(title))
            layout.addWidget(self._made[title])
        self.menus["tab"].setTitle(f"&{title}")
        menus.fill_menu(self.menus["tab"], self.tab.actions_here())
        self.timeline.follow(self.tab.steps)
        self.tab.setFocus()

    def _tick(self) -> None:
        self._show_clock()
        self.timeline.refresh()

    def _show_clock(self) -> None:
        state = self.desk.state
        mode = (
            "DEMONSTRATION, simulated"
            if self.is_demonstration
            else "REPLAY"
            if state.replay_time
            else ""
        )
        self.clock.setText(f"{mode}   {state.now:%a %d %b %Y %H:%M} UTC")
        set_role(self.clock, "warning" if mode else "muted")

    def _desk_changed(self) -> None:
        self._show_clock()
        places = list(self.desk.state.places)
        if places != self.settings.places and not self.is_demonstration:
            self.settings.places = places
            self.save_settings()

    def open_paths(self, paths: Sequence[Path]) -> None:
        if paths:
            context = ReadContext(self.context.month)
            self._load(lambda progress: read_paths(paths, context, None, progress))

    def _load(self, read: Callable[[Progress], Contents]) -> None:
        self.bench.jobs.request(read, read, self._take, self.bench.problem.emit, "Reading")

    def _take(self, contents: Contents) -> None:
        for problem in contents.problems:
            self.bench.problem.emit(str(problem))
        has_radar = any(not frame.is_forecast for frame in contents.frames) or bool(
            contents.volumes
        )
        if contents.frames and not has_radar:
            self.bench.problem.emit(
                f"{contents.frames[0].source}: it holds only forecast frames, no observation"
            )
        if not (contents.soundings or has_radar):
            return
        if self.is_demonstration:
            self.close_data()
        try:
            self.desk.add(contents)
        except ForecasterError as error:
            self.bench.problem.emit(f"Nothing was opened: {error}.")
        if not self.desk.state.holdings.soundings:
            self.show_tab("Radar")
        elif not has_radar:
            self.show_tab("Winter")

    def paste(self) -> None:
        clipboard = QApplication.clipboard()
        self._receive(clipboard.mimeData() if clipboard else None)

    def _receive(self, offered: QMimeData | None) -> None:
        files = (
            [Path(url.toLocalFile()) for url in offered.urls() if url.isLocalFile()]
            if offered
            else []
        )
        if files:
            self.open_paths(files)
        elif offered and (text := offered.text()).strip():
            context = ReadContext(self.context.month, self.desk.state.now)
            name = f"Pasted at {datetime.now(UTC):%H:%M:%S}"
            self._load(lambda _: read_text(text, name, context))
        else:
            self.bench.problem.emit("There is no text or file to paste.")

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        offered = event.mimeData() if event else None
        if event and offered and (offered.hasUrls() or offered.hasText()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event:
            self._receive(event.mimeData())
            event.acceptProposedAction()

    def open_demonstration(self) -> None:
        def show(state: State) -> None:
            self.is_demonstration = True
            self.desk.restart(state)
            self.show_tab("Winter")
            self.bench.read_out.emit(
                f"{demonstration.TITLE}. Space plays, a click picks a place, F1 lists the keys."
            )

        work = lambda _: demonstration.demonstration()  # noqa: E731
        self.bench.jobs.request("demonstration", work, show, self.bench.problem.emit, "Simulating")

    def close_data(self) -> None:
        self.is_demonstration = False
        self.desk.restart(State(places=tuple(self.settings.places)))

    def switch_theme(self) -> None:
        self.settings.theme = "light" if theme.current().is_dark else "dark"
        self.save_settings()
        self._rebuild()

    def reset_layout(self) -> None:
        self.settings.layout.clear()
        self._rebuild()

    def _rebuild(self) -> None:
        title, old = self.tab.title, self.bench
        old.close()
        old.deleteLater()
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        theme.apply(application, self.settings.theme)
        self.bench = Bench(self.desk, self)
        self._build()
        self.show_tab(title)

    def save_settings(self) -> None:
        layout = self.settings.layout
        layout["geometry"] = self.saveGeometry().toBase64().data().decode()
        layout.update({title: tab.layout_state() for title, tab in self._made.items()})
        try:
            save_settings(self.settings)
        except ForecasterError as error:
            self.bench.problem.emit(str(error))

    def closeEvent(self, event: QCloseEvent | None) -> None:
        self.timeline.player.stop()
        self.save_settings()
        self.bench.close()
        super().closeEvent(event)

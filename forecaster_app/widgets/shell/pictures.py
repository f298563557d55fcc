"""The window's views drawn to a file, with no display: what `--plot` saves."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QImage
from PyQt6.QtWidgets import QHBoxLayout, QWidget

from forecaster_app.desk.core.desk import Desk
from forecaster_app.physics.precipitation.types import PrecipitationType
from forecaster_app.physics.types import ForecasterError
from forecaster_app.physics.verification.radar import Scores
from forecaster_app.physics.verification.reliability import Reliability
from forecaster_app.widgets.common import theme
from forecaster_app.widgets.common.plots import Plot, draw_reliability
from forecaster_app.widgets.common.qt import application
from forecaster_app.widgets.common.view_context import ViewContext
from forecaster_app.widgets.radar.loop import RadarMap
from forecaster_app.widgets.radar.skill import Intervals, draw_scores, draw_total
from forecaster_app.widgets.shell import exports
from forecaster_app.widgets.shell.tabs import make_tab
from forecaster_app.widgets.winter.overview import StationMap
from forecaster_app.widgets.winter.profile_view import SkewT
from forecaster_app.widgets.winter.sheet import ProfileSheet

View = TypeVar("View", bound=QWidget)

_TAB_SIZE = 1280, 800
VIEWS: dict[str, tuple[Callable[[ViewContext], QWidget], tuple[int, int]]] = {
    "skew-t": (SkewT, (800, 800)),
    "stations": (StationMap, _TAB_SIZE),
    "profile": (ProfileSheet.whole, _TAB_SIZE),
    "radar map": (RadarMap, (900, 860)),
}


def _begin() -> None:
    running = application(offscreen=True)
    if not running.styleSheet():
        theme.apply(running, theme.current().name)


def _lay_out(view: QWidget, size: tuple[int, int]) -> None:
    view.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    view.resize(*size)
    view.show()
    application().processEvents()


@contextmanager
def shown(
    desk: Desk, make: Callable[[ViewContext], View], size: tuple[int, int]
) -> Iterator[tuple[View, ViewContext]]:
    """Yield a view of the desk that has been drawn. An open window gets a turn between steps."""
    _begin()
    application().processEvents()
    context = ViewContext(desk)
    view = make(context)
    try:
        application().processEvents()
        _lay_out(view, size)
        context.jobs.wait()
        yield view, context
    finally:
        context.close()
        view.close()
        view.deleteLater()


def view_image(desk: Desk, name: str) -> QImage:
    """Return a tab or one of `VIEWS`."""
    with shown(desk, *(VIEWS.get(name) or (partial(make_tab, name), _TAB_SIZE))) as (view, _):
        return exports.picture_of(view)


def save_view(path: Path, desk: Desk, name: str) -> None:
    exports.save_image(path, view_image(desk, name))


def save_radar_loop(path: Path, desk: Desk, times: Sequence[datetime]) -> None:
    problems: list[str] = []
    with shown(desk, RadarMap, (800, 760)) as (view, context):
        context.problem.connect(problems.append)
        exports.save_loop(view, times, path)
        context.jobs.wait()
    for problem in problems:
        raise ForecasterError(problem)


def _save_plots(path: Path, count: int, draw: Callable[[int, Plot], None]) -> None:
    _begin()
    sheet = QWidget()
    row = QHBoxLayout(sheet)
    for number in range(count):
        plot = Plot()
        plot.showGrid(y=True, alpha=0.4)
        draw(number, plot)
        row.addWidget(plot)
    _lay_out(sheet, (max(620, 500 * count), 480))
    exports.save_image(path, exports.picture_of(sheet))
    sheet.close()


def save_scores(path: Path, scores: Scores, intervals: Intervals, totals: Scores) -> None:
    """Save CSI against lead, a plot per threshold, and the chances' reliability at the last.

    The reliability of each total follows.
    """
    totals_mm = sorted({key.total_mm for key in totals})[:4]
    charts = [
        ("csi", threshold) for threshold in sorted({key.threshold_mm_h for key in scores})[:4]
    ]
    if any(score.reliability.brier is not None for score in scores.values()):
        charts.append(("reliability", charts[-1][1]))

    def draw(number: int, plot: Plot) -> None:
        if number < len(charts):
            basis = draw_scores(plot, scores, *charts[number], intervals)
        else:
            basis = draw_total(plot, totals, totals_mm[number - len(charts)])
        plot.setLabel("bottom", f"{plot.getAxis('bottom').labelText} ({html.escape(basis)})")

    _save_plots(path, len(charts) + len(totals_mm), draw)


def save_reliabilities(path: Path, sets: Mapping[str, Mapping[str, Reliability]]) -> None:
    """Save a plot for each named set, with the chance of solid and of freezing rain."""

    def draw(number: int, plot: Plot) -> None:
        title, curves = list(sets.items())[number]
        calls = PrecipitationType.SNOW, PrecipitationType.FREEZING_RAIN
        colours = (theme.current().calls[call] for call in calls)
        names = (f"{title}: {name}" if title and not n else name for n, name in enumerate(curves))
        draw_reliability(plot, list(zip(names, colours, curves.values(), strict=True)), 30)

    _save_plots(path, len(sets), draw)


def save_type_reliability(path: Path, by_type: Mapping[PrecipitationType, Reliability]) -> None:
    def draw(_: int, plot: Plot) -> None:
        draw_reliability(
            plot, [(c.words, theme.current().calls[c], counts) for c, counts in by_type.items()]
        )

    _save_plots(path, 1, draw)

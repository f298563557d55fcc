"""The base map comes from a worker, and is the right one wherever the map comes to rest."""

import threading

import pytest

from forecaster_app.io.reading.registry import ReadResult
from forecaster_app.physics.geography.grid import Grid
from forecaster_app.widgets.maps import base_map
from forecaster_app.widgets.shell.exports import picture_of
from tests.builders import frames
from tests.widgets.driving import on_map, press

NETHERLANDS = Grid.around(52.5, 4.5, 150, 2)
NORTH_SEA = 52.9, 3.6


@pytest.fixture
def canvas(window):
    window.desk.add(ReadResult(frames=frames(0.0, 1, grid=NETHERLANDS)))
    press(window, "Ctrl+2")
    return window.tab.map.canvas


@pytest.fixture
def drawn_on(monkeypatch):
    """The thread of each drawing of the lines."""
    threads, draw = [], base_map.lines_image

    def noting(*arguments):
        threads.append(threading.current_thread())
        return draw(*arguments)

    monkeypatch.setattr(base_map, "lines_image", noting)
    return threads


def on_screen(canvas):
    return canvas.grab().toImage()


def is_sea(canvas, position):
    return on_screen(canvas).pixelColor(on_map(canvas, *position)).name() == base_map.colours().sea


def test_a_resized_map_is_stretched_until_a_worker_has_drawn_it_once(window, canvas, drawn_on):
    window.resize(1500, 900)
    window.layout().activate()
    stretched = on_screen(canvas)
    assert is_sea(canvas, NORTH_SEA)
    window.context.jobs.wait()
    assert len(drawn_on) == 1 and threading.main_thread() not in drawn_on
    assert stretched != on_screen(canvas) == picture_of(canvas)
    assert len(drawn_on) == 1


def test_a_picture_taken_in_the_middle_of_a_zoom_is_sharp(canvas):
    canvas.zoom(2)
    stretched, taken = on_screen(canvas), picture_of(canvas)
    assert taken != stretched
    assert not canvas.backdrop.draws_at_once


def test_a_moving_map_is_drawn_only_where_it_comes_to_rest(window, canvas, drawn_on, qtbot):
    for _ in range(5):
        canvas.pan(0.02, 0)
        canvas.repaint()
    qtbot.waitUntil(lambda: not canvas.backdrop.is_moving)
    window.context.jobs.wait()
    assert len(drawn_on) == 1
    assert on_screen(canvas) == picture_of(canvas)


def test_another_region_never_shows_the_last_ones_coast(canvas):
    sea = on_map(canvas, *NORTH_SEA)
    assert is_sea(canvas, NORTH_SEA)
    canvas.set_grid(Grid.around(39, -100, 150, 2))
    assert on_screen(canvas).pixelColor(sea).name() != base_map.colours().sea

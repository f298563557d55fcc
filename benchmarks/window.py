"""The real window: its start, dragging a profile, and playing the loop. Works offscreen too."""

import os
import tempfile
import time
from dataclasses import replace
from itertools import product

import numpy as np

from benchmarks import events
from benchmarks.timing import python, seconds
from forecaster_app.io.reading.registry import ReadResult, read_paths
from forecaster_app.io.storage.settings import Settings
from forecaster_app.physics.sounding import editing
from forecaster_app.physics.sounding.profile import SoundingEntry
from forecaster_app.widgets.common import theme
from forecaster_app.widgets.common.qt import application, workers_pausing
from forecaster_app.widgets.shell.application import favour_the_window
from forecaster_app.widgets.shell.window import MainWindow

DEMONSTRATION = """
import os
from forecaster_app.cli import main
from forecaster_app.cli.commands import demo
from forecaster_app.widgets.shell.application import run_window

def begin(window):
    window.open_demonstration()
    window.context.jobs.wait()
    assert window.tab.map.has_content
    window.repaint()
    os._exit(0)

run_window(begin)
"""


def open_window():
    theme.apply(application(), "dark")
    window = MainWindow(Settings())
    favour_the_window(window)
    window.resize(1366, 740)
    window.show()
    return window


def frame_times_ms(window, changes):
    """Return how long each change takes until every view has been drawn."""
    times, work = [], time.process_time()
    for change in changes:
        start = time.perf_counter()
        change()
        window.context.jobs.wait()
        times.append(1000 * (time.perf_counter() - start))
    work_ms = 1000 * (time.process_time() - work) / len(times)
    return f"median {np.median(times):.0f} ms, 95 % within {np.percentile(times, 95):.0f} ms ({work_ms:.0f} ms of CPU)"


def drag(window, entry):
    level = entry.sounding.pressure_hpa[0] - 60

    def move(kelvin):
        return lambda: window.desk.edit(entry, editing.shift(entry.sounding, level, kelvin), True)

    times = frame_times_ms(window, map(move, np.linspace(0, 4, 60)))
    window.desk.edit(entry, None)
    return times


def main():
    os.environ["FORECASTER_HOME"] = tempfile.mkdtemp()
    if not os.environ.get("DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    imports = seconds(lambda: python("import os, metpy.calc, xarray, pyqtgraph; os._exit(0)"), 5)
    drawn = seconds(lambda: python(DEMONSTRATION), 5)
    print(
        f"demonstration drawn in {drawn:.2f} s: {drawn / imports:.2f} × importing MetPy, xarray and pyqtgraph"
    )
    window = open_window()
    with workers_pausing():
        drags_and_loops(window)
    window.close()


def drags_and_loops(window):
    (entry,) = read_paths(events.DATA.glob("soundings/netcdf/PAY*RS41*")).soundings
    window.desk.add(ReadResult([entry]))
    window.context.jobs.wait()
    print(f"dragging {len(entry.sounding.pressure_hpa):,} levels: {drag(window, entry)}")

    frames = events.sequence("knmi-20100826").frames[-37:]
    origin = replace(entry.origin, time=frames[0].time, latitude=52.1, longitude=5.2)
    moved = SoundingEntry.of(replace(entry.sounding, origin=origin))
    window.desk.add(ReadResult([moved], list(frames)))
    window.context.jobs.wait()
    print(f"dragging with the changeover map on KNMI's grid: {drag(window, moved)}")

    loops(window)

    window.open_demonstration()
    window.context.jobs.wait()
    window.show_tab("Winter")
    window.tab.reveal("Sounding")
    in_view = window.desk.products.winter.entry(window.desk.state)
    print(f"dragging in the demonstration, with the whole forecast: {drag(window, in_view)}")


def loops(window):
    for size, title in product(((1366, 740), (1920, 1050)), ("Winter", "Radar")):
        window.resize(*size)
        window.show_tab(title)
        window.context.jobs.wait()
        canvas = window.tab.map.canvas

        def pan_and_step(number, canvas=canvas):
            window.timeline.step(1, wrap=True)
            canvas.pan(0.01 * np.sin(number / 5), 0)
            canvas.zoom(1.02 if number < 60 else 1 / 1.02)

        playing = frame_times_ms(window, [lambda: window.timeline.step(1, wrap=True)] * 120)
        panning = frame_times_ms(window, [lambda n=n: pan_and_step(n) for n in range(120)])
        print(f"{title} loop at {size[0]}: {playing}; also panning and zooming: {panning}")
    print("30 frames a second leave 33 ms for each")

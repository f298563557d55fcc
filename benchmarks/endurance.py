"""The real window through a simulated week of radar, soundings, stations, model hours and feed failures.

A loopback server in another process stands in for the services, and the window's own feeds poll it.
The clock runs up to 3,000 times too fast. FORECASTER_DAYS=2 makes a shorter run, and FORECASTER_LARGE=1
one with frames of the size of DWD's, at a fifth of the pace.
"""

import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from functools import lru_cache, partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import psutil
from PyQt6.QtCore import Qt, QTimer

from forecaster_app.desk.core.background import give_way
from forecaster_app.desk.demonstrations.winter import FRONT, PLACES, TRAPPES_LEVELS, write_profile
from forecaster_app.io.feeds.catalogue import FEEDS
from forecaster_app.io.radar.cf_writer import write_frames
from forecaster_app.io.storage.settings import SETTINGS, LiveSettings, Settings, settings_path
from forecaster_app.physics.geography.grid import Grid
from forecaster_app.physics.radar.simulation import simulate_radar
from forecaster_app.widgets.shell.application import run_window
from forecaster_app.widgets.shift.actions import write_briefing
from tests.io.feeds.server import listing, serving
from tests.io.feeds.services import Services

START = datetime(2021, 2, 1, tzinfo=UTC)
LARGE = bool(os.environ.get("FORECASTER_LARGE"))
GRID = Grid.around(51.9, 5.0, 550, 1.0) if LARGE else Grid.around(51.9, 5.0, 250, 2.5)
HOUR, DAY = 12, 288
"""In frames, which the clock counts."""
FRAME_MS = 500 if LARGE else 100
TARGET_MS = 100
RADAR = "/weather/radar/composite/rv/"
SOUNDINGS = "/weather/weather_reports/radiosonde/bufr/"
STATIONS = "/weather/weather_reports/synoptic/germany/"
STATION_COUNT = 500
"""As many as DWD has, every ten minutes. Some 150 airports come on top."""
POLLED_EVERY = {
    "dwd-radar": 1, "dwd-soundings": 6, "dwd-stations": 2, "metar": 3, "open-meteo": 6, "terrain": 288,
}  # fmt: skip
FAILURES = {
    5: (503, {}, b"overloaded"),
    14: (403, {}, b"forbidden"),
    19: (200, {"Content-Length": 10_000}, b"cut off"),
}
"""What the server answers to everything, by the hour of the day."""
DAMAGED_EVERY = 97
TABS = ("Winter", "Radar", "Forecast TEMP", "Winter", "Convection", "Radar", "Climate", "Review")
"""In turn, for three hours each."""
CLOCK_READERS = (
    "io.feeds.request", "io.storage.source_files", "desk.shift.live", "desk.shift.shift",
    "desk.shift.fetching", "desk.core.state", "widgets.shift.live",
)  # fmt: skip


def time_of(step):
    return START + timedelta(minutes=5 * step)


def failure_at(step):
    return FAILURES.get(step % DAY // HOUR)


def air_c(time):
    """Rain turns to snow as the front passes at noon, and back in the night."""
    return 1.5 + 3 * np.cos(2 * np.pi * (time.hour + time.minute / 60 - 6) / 24)


def stations(step):
    lat, lon, height, error = np.random.default_rng(0).random((4, STATION_COUNT))
    air = air_c(time_of(step)) - 0.0065 * 300 * height + error
    weather = np.where(air < 1, "snow", "rain")
    rows = (
        f"S{n},{time_of(step):%FT%RZ},{49 + 6 * lat[n]:.3f},{3 + 9 * lon[n]:.3f},"
        f"{300 * height[n]:.0f},{air[n]:.1f},{air[n] - 0.5:.1f},{weather[n]}"
        for n in range(STATION_COUNT)
    )
    header = "station,time,lat,lon,elevation_m,temperature_c,dewpoint_c,weather"
    return "\n".join([header, *rows, ""]).encode()


class FailingServices(Services):
    def __init__(self, clock):
        super().__init__(lambda: time_of(clock.value))
        self._clock, self.air_c = clock, air_c
        self.model_begins = dict.fromkeys(self.model_begins, START - timedelta(days=1))

    def get(self, path, default=None):
        return failure_at(self._clock.value) or super().get(path, default)


def serve(clock, addresses, folder):
    """Offer what has been measured by the clock's time; a front passes every day."""
    # A real server would have cores of its own.
    give_way()

    @lru_cache(2)
    def frames_from(first):
        noon = time_of(first // DAY * DAY + DAY // 2)
        return simulate_radar(GRID, [time_of(first + n) for n in range(4 * HOUR)], noon, FRONT)

    def radar(step):
        number = step % (4 * HOUR)
        write_frames(folder / "frame.nc", [frames_from(step - number)[number]])
        body = (folder / "frame.nc").read_bytes()
        return body if (step + 1) % DAMAGED_EVERY else body[: len(body) // 2]

    def sounding(step):
        path = write_profile(folder / "profile.csv", TRAPPES_LEVELS, PLACES[0], time_of(step))
        header, *rows = path.read_text().splitlines()
        return "\n".join([f"{header},station", *(f"{row},06260" for row in rows)]).encode()

    def offer(path, name, make, every):
        def index(_):
            steps = range(0, clock.value + 1, every)[-DAY:]
            names = {f"{time_of(step):{name}}": step for step in steps}
            server.routes.update({path + n: partial(file, step) for n, step in names.items()})
            return listing(*names)

        def file(step, _):
            return make(step)

        server.routes[path] = index

    with serving() as server:
        server.routes = FailingServices(clock)
        offer(STATIONS, "stations_%Y%m%d%H%M.csv", stations, 2)
        offer(RADAR, "radar_%Y%m%d%H%M.nc", radar, 1)
        offer(SOUNDINGS, "profile_%Y%m%d%H%M.csv", sounding, DAY // 2)
        addresses.put(server.url)
        multiprocessing.parent_process().join()


def keep_time(longest_ms):
    """A process that only sleeps, and so stalls only when the machine itself does."""
    while multiprocessing.parent_process().is_alive():
        began = time.perf_counter()
        time.sleep(0.005)
        longest_ms.value = max(longest_ms.value, 1000 * (time.perf_counter() - began))


class Stalls:
    """Gaps between the beats of a 5 ms timer on the UI thread."""

    def __init__(self, window, control_ms):
        self._control_ms = control_ms
        self.wall_ms, self.cpu_ms = [], []
        self._last = time.perf_counter(), time.thread_time()
        timer = QTimer(window, timerType=Qt.TimerType.PreciseTimer, timeout=self._beat)
        timer.start(5)
        psutil.cpu_times_percent()

    def _beat(self):
        (wall, cpu), self._last = self._last, (time.perf_counter(), time.thread_time())
        self.wall_ms.append(1000 * (self._last[0] - wall))
        self.cpu_ms.append(1000 * (self._last[1] - cpu))

    def take(self):
        """Describe the stalls since the last call."""
        wall, cpu = self.wall_ms, self.cpu_ms
        self.wall_ms, self.cpu_ms = [], []
        control_ms, self._control_ms.value = self._control_ms.value, 0
        # What a virtual machine's host has given to others since the last call.
        stolen = getattr(psutil.cpu_times_percent(), "steal", 0)
        return (
            f"{max(wall):7.0f} {np.sum(np.array(wall) > TARGET_MS):4} {np.percentile(wall, 99):5.0f}"
            f" {max(cpu):6.0f} {np.sum(np.array(cpu) > TARGET_MS):4}"
            f" {control_ms:8.0f} {stolen:8.1f}"
        )


class Week:
    """Moves the clock, and does what a forecaster does: change tabs, play the loop, brief."""

    def __init__(self, clock, days, control_ms, window):
        self._clock, self._days, self._window = clock, days, window
        self._not_readers = {child.pid for child in multiprocessing.active_children()}
        self._began = self._moved = time.perf_counter()
        self._sampler, self._samples = ThreadPoolExecutor(1), []
        self._stalls = Stalls(window, control_ms)
        QTimer(window, timeout=self._advance).start(FRAME_MS)
        print(
            f"{GRID.describe()}, {len(PLACES)} places; the most of each day, stalls in ms\n"
            "day     s   MB readers threads files frames reports profiles alerts"
            "   stall >100  99 %  UI CPU >100  machine stolen %"
        )
        window.resume()

    def _advance(self):
        window, step = self._window, self._clock.value
        newest = max((frame.time for frame in window.desk.state.loaded.frames), default=START)
        reports = window.desk.state.loaded.reports.between(time_of(step - 2 * HOUR), None)
        is_behind = newest < time_of(step - HOUR // 2) or len(reports) < STATION_COUNT
        if is_behind and not failure_at(step):
            # The clock waits for a slow machine, so that no frame is missed.
            if time.perf_counter() - self._moved > 60:
                print(f"Radar or reports have stopped arriving at {time_of(step)}.")
                window.close()
            return
        self._clock.value, self._moved = (step := step + 1), time.perf_counter()
        if step % HOUR == HOUR // 2:
            self._samples.append(self._sampler.submit(self._sample))
        if step % (3 * HOUR) == 0:
            window.show_tab(TABS[step // (3 * HOUR) % len(TABS)])
            window.alerts.acknowledge()
        if step % DAY == 11 * HOUR:
            write_briefing(window.shared)
        if step % DAY == 19 * HOUR:
            window.tab.show_simulated()
        if step % (DAY // 2) in (4 * HOUR, 5 * HOUR):
            window.timeline.toggle_play()
            window.timeline.go_to(None)
        if step % DAY == 0:
            samples = [sample.result() for sample in self._samples]
            memory, readers, threads, files, frames, reports, profiles, alerts = np.max(
                samples, axis=0
            )
            self._samples.clear()
            print(
                f"{step // DAY:3} {time.perf_counter() - self._began:5.0f} {memory:4} {readers:7}"
                f" {threads:7} {files:5} {frames:6} {reports:7} {profiles:8} {alerts:6}"
                f" {self._stalls.take()}",
                flush=True,
            )
        if step == self._days * DAY:
            window.close()

    def _sample(self):
        own, desk = psutil.Process(), self._window.desk
        return (
            own.memory_info().rss >> 20,
            sum(reader.memory_info().rss for reader in self._readers(own)) >> 20,
            own.num_threads(),
            own.num_handles() if psutil.WINDOWS else own.num_fds(),
            len(desk.state.loaded.frames),
            len(desk.state.loaded.reports),
            len(desk.state.loaded.soundings),
            len(desk.shift.alerts),
        )

    def _readers(self, own):
        return (child for child in own.children() if child.pid not in self._not_readers)


def main():
    if not os.environ.get("DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    context = multiprocessing.get_context("spawn")
    clock, addresses = context.RawValue("i", 0), context.SimpleQueue()

    class Simulated(datetime):
        @classmethod
        def now(cls, tz=None):
            return time_of(clock.value)

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        server = context.Process(target=serve, args=(clock, addresses, folder), daemon=True)
        server.start()
        stack.callback(server.terminate)
        control_ms = context.RawValue("d", 0)
        control = context.Process(target=keep_time, args=(control_ms,), daemon=True)
        control.start()
        stack.callback(control.terminate)
        url, every_min = addresses.get(), FRAME_MS / 60_000
        # The services' rate limits go by the real clock.
        feeds = {
            name: FEEDS[name]._replace(
                every_min=frames * every_min, service=FEEDS[name].service._replace(limits=())
            )
            for name, frames in POLLED_EVERY.items()
        }
        stack.enter_context(patch.dict(FEEDS, feeds, clear=True))
        stack.enter_context(patch.dict(os.environ, FORECASTER_HOME=str(folder), no_proxy="*"))
        for module in CLOCK_READERS:
            stack.enter_context(patch(f"forecaster_app.{module}.datetime", Simulated))
        live = LiveSettings(feeds=list(feeds), urls=dict.fromkeys(feeds, url), cache_mb=20)
        SETTINGS.write(settings_path(), Settings(places=list(PLACES), live=live))
        days, weeks = int(os.environ.get("FORECASTER_DAYS", 7)), []
        run_window(lambda window: weeks.append(Week(clock, days, control_ms, window)))
        print(f"faults in the log: {(folder / 'forecaster.log').read_text() or 'none'}")

"""Watched folders and feeds, each on a thread of its own that can never hold the window up."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from forecaster_app.desk.core import inventory
from forecaster_app.desk.core.background import give_way
from forecaster_app.desk.shift.fetching import Order
from forecaster_app.io.errors import FileError
from forecaster_app.io.feeds.cache import trim_cache
from forecaster_app.io.feeds.catalogue import FEEDS, LIVE_FEEDS, feed_cache
from forecaster_app.io.feeds.watching import FolderWatch
from forecaster_app.io.reading.registry import ReadResult
from forecaster_app.io.soundings.wmo.bufr import NO_ASCENT
from forecaster_app.io.storage.settings import LiveSettings
from forecaster_app.io.storage.source_files import SourceFile, originals_of, read_originals
from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.geography.grid import distance_km
from forecaster_app.physics.geography.place import Place
from forecaster_app.physics.sounding.profile import SoundingEntry
from forecaster_app.physics.types import ForecasterError

_BATCH = 6
_LONGEST_BACK_OFF_S = 1800.0
_TRIM_EVERY = timedelta(hours=1)
_NEAR_KM = 400.0
"""DWD passes on other countries' ascents; far ones say nothing on whether ours are late."""
_USUAL_FAULTS = (NO_ASCENT, "have no known position")
"""Descents and PILOT winds come with the ascents, and oil rigs with the airports."""
_CLOCK_SLACK = timedelta(hours=3)
_FOLDER_LATE = {True: timedelta(minutes=20), False: timedelta(hours=15)}
"""By whether the folder has had radar."""
_log = logging.getLogger("forecaster")


@dataclass
class Delivery:
    contents: ReadResult = field(default_factory=ReadResult)
    originals: list[SourceFile] = field(default_factory=list)
    gone: list[str] = field(default_factory=list)


class LiveSource:
    """`deliver` is called on the source's thread; the attributes are for any thread to read."""

    def __init__(
        self, title: str, every_s: float, late: timedelta, deliver: Callable[[Delivery], None]
    ) -> None:
        self.title, self.every_s, self.late = title, every_s, late
        self.newest: datetime | None = None
        self.has_data = False
        self.has_polled = False
        self.trouble = ""
        self.places: tuple[Place, ...] = ()
        """Any thread may set them; they count from the next poll."""
        self.stopping = threading.Event()
        self._deliver = deliver

    def is_late(self, now: datetime) -> bool:
        return self.newest is not None and now - self.newest > self.late

    def start(self) -> None:
        threading.Thread(target=self._run, name=f"live {self.title}", daemon=True).start()

    def poll(self) -> None:
        raise NotImplementedError

    def _run(self) -> None:
        give_way()
        failures = 0
        while not self.stopping.is_set():
            wait_s = self.every_s
            pause_for_window()
            try:
                self.poll()
                failures = 0
            except Exception as error:
                if not isinstance(error, ForecasterError):
                    _log.exception("%s failed", self.title)
                failures += 1
                self.trouble = str(error)
                wait_s = min(wait_s * 2 ** min(failures - 1, 4), max(wait_s, _LONGEST_BACK_OFF_S))
                wait_s = max(wait_s, min(getattr(error, "retry_after_s", 0.0), 86_400))
            self.has_polled = True
            self.stopping.wait(wait_s)

    def take(self, paths: Iterator[Path], gone: list[Path] | None = None) -> ReadResult:
        """Read files a few at a time, so that the first show while the rest arrive."""
        batch: list[Path] = []
        last, read = time.monotonic(), ReadResult()
        try:
            for path in paths:
                if self.stopping.is_set():
                    break
                pause_for_window()
                batch.append(path)
                if len(batch) >= _BATCH or time.monotonic() - last > 2:
                    read, batch, last = self._read(batch, []), [], time.monotonic()
        finally:
            if batch or gone:
                read = self._read(batch, gone or [])
        return read

    def _read(self, paths: list[Path], gone: list[Path]) -> ReadResult:
        originals = originals_of(paths)
        contents = read_originals(originals)
        pause_for_window()
        horizon = max(filter(None, [self.newest, datetime.now(UTC)])) + _CLOCK_SLACK
        _refuse_radar_after(horizon, contents)
        telling = filter(self._tells_the_age, inventory.items(contents))
        times = filter(None, [self.newest, *map(inventory.made_at, telling)])
        self.newest = max((time for time in times if time <= horizon), default=None)
        self.has_data = self.has_data or bool(contents)
        faults = [p for p in contents.problems if not any(f in p.cause for f in _USUAL_FAULTS)]
        self.trouble = str(faults[-1]) if faults else ""
        if not self.stopping.is_set():
            self._deliver(Delivery(contents, originals, [str(path) for path in gone]))
        return contents

    def _tells_the_age(self, item: object) -> bool:
        return True


def _refuse_radar_after(horizon: datetime, contents: ReadResult) -> None:
    """A misdated frame would stay the newest, and so the start of every nowcast."""
    radar: tuple[list[Any], ...] = contents.frames, contents.volumes
    for held in radar:
        for item in list(held):
            if (made := inventory.made_at(item)) and made > horizon:
                cause = f"left out: {made:%Y-%m-%d %H:%M} UTC is ahead of this computer's clock"
                contents.problems.append(FileError(item.source, cause))
                held.remove(item)


class WatchedFolder(LiveSource):
    """A file that fails half-written is read again when it has grown."""

    def __init__(
        self, folder: Path, deliver: Callable[[Delivery], None], every_s: float = 2.0
    ) -> None:
        super().__init__(folder.name or str(folder), every_s, _FOLDER_LATE[False], deliver)
        self._watch = FolderWatch(folder)

    def poll(self) -> None:
        ready, renamed = self._watch.look()
        if self.trouble.endswith("cannot be reached"):
            self.trouble = ""
        read = self.take(iter(ready), renamed)
        if read.frames or read.volumes:
            self.late = _FOLDER_LATE[True]


class PolledFeed(LiveSource):
    def __init__(
        self,
        name: str,
        settings: LiveSettings,
        places: tuple[Place, ...],
        deliver: Callable[[Delivery], None],
    ) -> None:
        feed = self._feed = FEEDS[name]
        late = timedelta(minutes=feed.late_min) if feed.late_min else timedelta.max
        super().__init__(feed.title, 60 * (feed.every_min or 60), late, deliver)
        self._name, self._settings, self.places = name, settings, places
        self._sizes_read: dict[Path, int] = {}
        self._trimmed: datetime | None = None

    def poll(self) -> None:
        order = Order(self._settings, self.places, stop=self.stopping)
        listed: dict[Path, int] = {}

        def unread() -> Iterator[Path]:
            """A file that has grown, such as this hour's METAR, is read again."""
            for path in self._feed.fetch(order.request(self._name)):
                with suppress(FileNotFoundError):
                    listed[path] = path.stat().st_size
                if self._sizes_read.get(path) != listed.get(path, 0):
                    self._sizes_read[path] = listed.get(path, 0)
                    yield path

        trouble, self.trouble = self.trouble, ""
        try:
            self.take(unread())
        except ForecasterError:
            self.trouble = trouble
            raise
        finally:
            self._trim_now_and_then()
        self._sizes_read = listed
        if not listed:
            self.trouble = "the service has nothing recent"
        elif not self.has_data:
            self.trouble = self.trouble or trouble

    def _tells_the_age(self, item: object) -> bool:
        position = item.origin.position if isinstance(item, SoundingEntry) else None
        if self._name != "dwd-soundings" or not (position and self.places):
            return True
        return any(distance_km(*position, p.latitude, p.longitude) < _NEAR_KM for p in self.places)

    def _trim_now_and_then(self) -> None:
        now = datetime.now(UTC)
        if self._trimmed is None or abs(now - self._trimmed) > _TRIM_EVERY:
            self._trimmed = now
            trim_cache(feed_cache(), self._settings.cache_mb)


def sources_for(
    settings: LiveSettings, places: tuple[Place, ...], deliver: Callable[[Delivery], None]
) -> list[LiveSource]:
    feeds = (name for name in settings.feeds if name in LIVE_FEEDS)
    return [
        *(PolledFeed(name, settings, places, deliver) for name in feeds),
        *(WatchedFolder(Path(folder), deliver) for folder in settings.folders),
    ]

"""What a feed is asked for."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

from forecaster_app.io.feeds.http import Fetcher, local_path, store
from forecaster_app.physics.types import ForecasterError


@dataclass(frozen=True)
class Request:
    url: str
    folder: Path
    hours: float
    until: datetime = field(default_factory=lambda: datetime.now(UTC))
    station: str = ""
    home: tuple[float, float] | None = None
    fetcher: Fetcher = field(default_factory=Fetcher)

    @property
    def since(self) -> datetime:
        return self.until - timedelta(hours=self.hours)

    def covers(self, time: datetime | None) -> bool:
        return time is not None and self.since <= time <= self.until

    def needs_station(self) -> str:
        if not self.station.isalnum():
            raise ForecasterError("this feed needs a station, such as 06260")
        return self.station.upper()

    def needs_home(self) -> tuple[float, float]:
        if self.home is None:
            raise ForecasterError("this feed needs a home location")
        return self.home

    def cached(self, name: str, download: Callable[[], bytes | None]) -> list[Path]:
        """Return the file of that name, downloading it if need be; nothing if the server has none."""
        path = local_path(self.folder, name)
        if path.is_file():
            return [path]
        body = download()
        return [store(path, body)] if body else []

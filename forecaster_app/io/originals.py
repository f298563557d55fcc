"""The files that data came from, which a case stores unchanged."""

import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from forecaster_app.io import limits
from forecaster_app.io.context import ReadContext
from forecaster_app.io.door import Contents, gridded_values, read_payload
from forecaster_app.io.errors import FileError
from forecaster_app.io.grids import checks
from forecaster_app.io.payload import DAMAGE, Payload, expand, list_files, read_bounded, read_bytes
from forecaster_app.io.stored import Time
from forecaster_app.physics.radar.frame import RadarFrame
from forecaster_app.physics.types import Progress


@dataclass(frozen=True)
class Original:
    """A file, or a member of a case file. Bulletins are dated by `read_at` or `month`."""

    path: str
    read_at: Time
    month: tuple[int, int] | None = None
    member: str | None = None

    @property
    def name(self) -> str:
        """Return what the `source` of its data is, or starts with."""
        return f"{self.path}/{self.member}" if self.member else self.path

    def content(self) -> bytes:
        if self.member is None:
            return read_bytes(Path(self.path))
        try:
            with zipfile.ZipFile(self.path) as archive, archive.open(self.member) as stream:
                return read_bounded(self.name, stream, archive.getinfo(self.member).file_size)
        except (*DAMAGE, KeyError) as error:
            raise FileError(self.name, f"cannot be unpacked ({error})") from error


def originals_of(
    paths: Iterable[Path], month: tuple[int, int] | None = None, now: datetime | None = None
) -> list[Original]:
    return [
        Original(str(file.absolute()), now or datetime.now(UTC), month)
        for file in list_files(paths)
    ]


def read_originals(
    originals: Sequence[Original], progress: Progress | None = None, trusted: bool = False
) -> Contents:
    """Read as `read_paths` does, but without the frames that a provider forecast."""
    contents, cells, values = Contents(), 0, 0
    for done, original in enumerate(originals):
        if progress:
            progress(done, len(originals))
        context = ReadContext(original.month, original.read_at, trusted)
        try:
            payloads = expand(Payload(original.name, original.content()))
        except FileError as error:
            contents.add(error)
            continue
        found = (
            item
            for p in payloads
            for item in ([p] if isinstance(p, FileError) else read_payload(p, context))
        )
        kept = forecasts = 0
        for item in found:
            if isinstance(item, RadarFrame) and item.is_forecast:
                forecasts += 1
                continue
            cells += item.rate_mm_h.size if isinstance(item, RadarFrame) else 0
            if cells > limits.LOADED_CELLS:
                raise FileError(original.name, limits.TOO_MUCH_RADAR)
            if (values := values + gridded_values(item)) > checks.LOADED_VALUES:
                raise FileError(original.name, checks.TOO_LARGE)
            kept += 1
            contents.add(item)
        if forecasts and not kept:
            contents.add(FileError(original.name, limits.ONLY_FORECASTS))
    return contents

"""All that has been loaded, and the one query for what was available at a time."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timedelta

from forecaster_app.io import limits
from forecaster_app.io.door import Contents
from forecaster_app.physics.radar.frame import RadarFrame
from forecaster_app.physics.radar.volume import Volume
from forecaster_app.physics.sounding.profile import Origin, SoundingEntry
from forecaster_app.physics.types import ForecasterError

SOUNDING_DELAY = timedelta(hours=1)
MODEL_DELAY = timedelta(hours=4)


def arrival(origin: Origin, delayed: bool) -> datetime | None:
    """Return when a profile reaches the desk; None for one without a time, which is always there."""
    made = origin.issued or origin.time
    if made is None or not delayed:
        return made
    return made + (MODEL_DELAY if origin.issued else SOUNDING_DELAY)


@dataclass(frozen=True)
class Holdings:
    soundings: tuple[SoundingEntry, ...] = ()
    frames: tuple[RadarFrame, ...] = ()
    volumes: tuple[Volume, ...] = ()

    def adding(self, contents: Contents) -> Holdings:
        """Return the holdings with new data; a file read again replaces what it gave before."""
        profiles = {entry.origin.source for entry in contents.soundings}
        radar = {(item.source, item.time) for item in contents.frames}
        volumes = {volume.source for volume in contents.volumes}
        frames = (*(f for f in self.frames if (f.source, f.time) not in radar), *contents.frames)
        if sum(frame.rate_mm_h.size for frame in frames) > limits.LOADED_CELLS:
            raise ForecasterError(
                f"the radar would be past the limit of {limits.LOADED_CELLS:,} cells; close what "
                "is open first"
            )
        return Holdings(
            (*(e for e in self.soundings if e.origin.source not in profiles), *contents.soundings),
            frames,
            (*(v for v in self.volumes if v.source not in volumes), *contents.volumes),
        )

    def available(self, now: datetime | None, delayed: bool = True) -> Holdings:
        """Return what a forecaster would have had at `now`; with None, everything."""
        if now is None:
            return self
        return Holdings(
            tuple(e for e in self.soundings if (arrival(e.origin, delayed) or now) <= now),
            tuple(frame for frame in self.frames if (frame.issued or frame.time) <= now),
            tuple(volume for volume in self.volumes if volume.time <= now),
        )

    def __bool__(self) -> bool:
        return bool(self.soundings or self.frames or self.volumes)

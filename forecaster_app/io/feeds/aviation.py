"""METAR reports around home, from NOAA's Aviation Weather Center."""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from forecaster_app.io.feeds.request import Request

_REACH_DEG = 3.5


def metar(request: Request) -> Iterator[Path]:
    lat, lon = request.needs_home()
    wide = _REACH_DEG / max(math.cos(math.radians(lat)), 0.2)
    box = (
        max(lat - _REACH_DEG, -90),
        max(lon - wide, -180),
        min(lat + _REACH_DEG, 90),
        min(lon + wide, 180),
    )
    params = {
        "bbox": ",".join(f"{edge:.2f}" for edge in box),
        "format": "raw",
        "hours": f"{request.hours:g}",
        "date": f"{request.until:%Y-%m-%dT%H:%M:%SZ}",
    }
    name = f"metar_{lat:+.0f}{lon:+.0f}_{request.until:%Y%m%d%H%M}.txt"
    yield from request.cached(
        name, partial(request.fetcher.get, f"{request.url}/api/data/metar", params)
    )

"""Soundings by station and date, from the University of Wyoming and from NOAA's IGRA2."""

import re
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from pathlib import Path

from forecaster_app.io.feeds.http import FeedError
from forecaster_app.io.feeds.request import Request


def wyoming(request: Request) -> Iterator[Path]:
    """Ask for each synoptic hour; the reply names no station, so the file's name does."""
    station = request.needs_station()

    def download(when: str) -> bytes | None:
        params = {"type": "TEXT:CSV", "datetime": when, "id": station}
        # An hour without an ascent is answered with 400 as well as with 404.
        body = request.fetcher.get(f"{request.url}/wsgi/sounding", params, absent=(400, 404))
        return body if body and b"pressure" in body[:300].lower() else None

    time = request.until.replace(
        hour=request.until.hour // 6 * 6, minute=0, second=0, microsecond=0
    )
    while request.covers(time):
        yield from request.cached(
            f"{station}_{time:%Y%m%d%H}.csv", partial(download, f"{time:%Y-%m-%d %H:%M:%S}")
        )
        time -= timedelta(hours=6)


def igra(request: Request) -> Iterator[Path]:
    """Fetch the recent years if they reach back far enough, and else the whole record."""
    station = request.needs_station().zfill(5)
    own = re.compile(rf"({station}|[A-Z]{{2}}M000{station})-data(?:-beg(\d{{4}}))?\.txt\.zip")
    for folder in ("data-y2d", "data-por"):
        url = f"{request.url}/access/{folder}/"
        for match in filter(None, map(own.fullmatch, request.fetcher.listing(url))):
            if int(match[2] or 0) <= request.since.year:
                # The archive grows daily, so a copy is good for the day that was asked for.
                name = f"{match[1]}-until-{request.until:%Y%m%d}.txt.zip"
                yield from request.cached(name, partial(request.fetcher.get, url + match[0]))
                return
    raise FeedError(request.url, f"IGRA2 lists no station {station}")

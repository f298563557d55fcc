"""The alert that a nearby station raises by reporting freezing rain, whatever the forecast says."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np

from forecaster_app.desk.alerts.causes import (
    Cause,
    Kind,
    Level,
    NotChecked,
    Outcome,
    Reason,
    Urgency,
    how_old,
)
from forecaster_app.desk.core.wording import Wording
from forecaster_app.io.geography.stations import station_name
from forecaster_app.physics.geography.grid import distance_km
from forecaster_app.physics.geography.place import Place
from forecaster_app.physics.precipitation.types import CALLS, PrecipitationType
from forecaster_app.physics.surface.report import SurfaceReports, as_datetime
from forecaster_app.physics.winter.stations.history import WARMEST_FREEZING_C

CLOSE_KM = 10.0
_REPORT_HOLDS = timedelta(minutes=55)
"""Counted back from the newest report nearby, so that an hourly one holds until the next."""
_STALE = timedelta(hours=2)
_LOOKED_BACK = timedelta(hours=36)
_CLOCKS_DIFFER = timedelta(minutes=15)
_SHORTEST_DEGREE_KM = 110.5
"""Of latitude, at the equator."""
_FREEZING_RAIN = PrecipitationType.FREEZING_RAIN


def recent(reports: SurfaceReports, now: datetime) -> SurfaceReports:
    """Return the last day and a half of reports, however long ago that was."""
    known = reports.between(None, now + _CLOCKS_DIFFER)
    return known.between(as_datetime(known.time[-1]) - _LOOKED_BACK, None) if known else known


def check(
    reports: SurfaceReports, place: Place, within_km: float, wording: Wording, now: datetime
) -> Iterator[Outcome]:
    def apart_km(some: SurfaceReports) -> np.ndarray:
        return np.asarray(
            distance_km(place.latitude, place.longitude, some.latitude, some.longitude)
        )

    # A day's reports are too many to measure one by one.
    band = reports.take(
        np.abs(reports.latitude - place.latitude) * _SHORTEST_DEGREE_KM <= within_km
    )
    near = band.take(apart_km(band) <= within_km)
    if not near:
        return
    newest = as_datetime(near.time[-1])
    if now - newest > _STALE:
        text = f"the stations' reports are {how_old(newest, now)}"
        yield NotChecked(place, Kind.FREEZING_REPORT, Reason.STALE, text)
    latest = near.between(newest - _REPORT_HOLDS, None)
    glazed = latest.take(latest.weather == CALLS.index(_FREEZING_RAIN))
    # A sensor that reports it in mild air is at fault.
    glazed = glazed.take(~(glazed.wet_bulb_c > WARMEST_FREEZING_C))
    if not glazed:
        return
    distances_km = apart_km(glazed)
    km = float(distances_km.min())
    report = glazed.row(int(np.flatnonzero(distances_km == km)[-1]))
    text = (
        f"{'simulated ' if report.simulated else ''}{wording.type(_FREEZING_RAIN)} reported at "
        f"{station_name(report.station)}, {wording.distance(km)} away, "
        f"at {wording.time(report.time, newest, place)}"
    )
    level = Level.GRAVE if km <= CLOSE_KM else Level.POSSIBLE
    yield Cause(place, Kind.FREEZING_REPORT, text, newest, report.time, level, Urgency.NOW)

"""Each station's latest report at a start, and its reports of the day before."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.precipitation.types import CALLS, PrecipitationType
from forecaster_app.physics.sounding.parcels import standard_pressure_hpa
from forecaster_app.physics.surface.report import SurfaceReports, numbered
from forecaster_app.physics.types import FloatArray, IntArray
from forecaster_app.physics.winter.points import Ground, Points

LAGS_H = (0, 1, 2, 3, 4, 5, 6, 9, 12, 24)
OLDEST_H = 3.0
"""A station whose latest report is older than this has no say."""
NEEDED_H = LAGS_H[-1] + OLDEST_H + 2
"""Reports from longer before a start do not change the forecast."""

UNKNOWN = CALLS.index(PrecipitationType.UNKNOWN)
DRY = CALLS.index(PrecipitationType.DRY)

_HOUR_S = 3600
_LAG_SLACK_S = 35 * 60
_STILL_HOLDS_S = 50 * 60
"""A special report may lack a value, which then comes from the routine report before it."""
_STATION_STRIDE_S = 1 << 40
_LONGEST_PERIOD_H = 3.0
_USUAL_DEPRESSION_K = {"wet": 0.4, "dry": 1.2}
_WARMEST_SOLID_C, WARMEST_FREEZING_C, _COLDEST_RAIN_C = 7.0, 3.0, -20.0


@dataclass(frozen=True, eq=False)
class StationHistory:
    """Arrays of (lag, start, station), NaN where nothing was reported.

    Lags count back from each station's own latest report, which is `age_h` older than the start.
    """

    age_h: FloatArray
    """(start, station); NaN for a station that has no say."""
    wet_bulb_c: FloatArray
    depression_k: FloatArray
    pressure_anomaly_hpa: FloatArray
    east_m_s: FloatArray
    north_m_s: FloatArray
    rate_mm_h: FloatArray
    weather: FloatArray
    """The place in `CALLS`."""
    ground_c: FloatArray
    """(start, station)."""

    def take(self, starts: IntArray | slice, stations: IntArray | slice) -> StationHistory:
        parts = (getattr(self, field.name) for field in fields(self))
        return StationHistory(*(part[..., starts, :][..., stations] for part in parts))


class _Series:
    """One quantity's known values, ordered by station and then time, for quick looking up."""

    def __init__(self, keys: IntArray, values: FloatArray) -> None:
        pause_for_window()
        known = np.isfinite(values)
        far = np.iinfo(np.int64).max // 2
        self._keys = np.concatenate([[-far], keys[known], [far]])
        self._values = np.concatenate([[np.nan], values[known], [np.nan]]).astype(np.float32)

    def last(self, keys: IntArray, within_s: float) -> tuple[FloatArray, IntArray]:
        """Return the last value up to each key, and its own key."""
        rows = self._keys.searchsorted(keys, "right") - 1
        found = self._keys[rows]
        return np.where(keys - found <= within_s, self._values[rows], np.float32(np.nan)), found

    def nearest(self, keys: IntArray) -> FloatArray:
        later = self._keys.searchsorted(keys)
        rows = later - (keys - self._keys[later - 1] <= self._keys[later] - keys)
        is_near = np.abs(self._keys[rows] - keys) <= _LAG_SLACK_S
        return np.where(is_near, self._values[rows], np.float32(np.nan))

    def lagged(self, latest: IntArray) -> FloatArray:
        earlier = [self.nearest(latest - lag * _HOUR_S) for lag in LAGS_H[1:]]
        return np.array([self.last(latest, _STILL_HOLDS_S)[0], *earlier])


class StationRecords:
    """Reports ordered by station. One that moves counts as a new station from then on."""

    def __init__(self, reports: SurfaceReports, ground: Ground) -> None:
        names, by_name = numbered(reports.station)
        place = [np.nan_to_num(reports.elevation_m), reports.longitude, reports.latitude, by_name]
        order = np.lexsort(place)
        pause_for_window()
        is_new = np.ones(len(order), bool)
        is_new[1:] = np.any([np.diff(column[order]) != 0 for column in place], axis=0)
        first = order[is_new]
        self.reports = reports
        self.names = [names[number] for number in by_name[first]]
        self.points: Points = ground.with_heights(
            reports.latitude[first], reports.longitude[first], reports.elevation_m[first]
        )
        self.rows = order
        """The reports' rows, by station and then time."""
        self.station = np.cumsum(is_new) - 1
        self.seconds = reports.time.view(np.int64)[order]
        self._keys = self.station * _STATION_STRIDE_S + self.seconds

    @cached_property
    def _wet_bulb_c(self) -> FloatArray:
        """A station without humidity is taken to be as moist as is usual in its weather."""
        reports = self.reports
        usual = np.where(
            reports.weather < DRY, _USUAL_DEPRESSION_K["wet"], _USUAL_DEPRESSION_K["dry"]
        )
        measured = reports.wet_bulb_c
        return np.where(np.isnan(measured), reports.temperature_c - usual, measured)[self.rows]

    @cached_property
    def _weather(self) -> FloatArray:
        """A type that the station's own temperature rules out is a sensor's fault."""
        weather, wet_bulb = self.reports.weather[self.rows], self._wet_bulb_c
        is_solid = np.isin(weather, [n for n, call in enumerate(CALLS) if call.is_solid])
        is_freezing = weather == CALLS.index(PrecipitationType.FREEZING_RAIN)
        is_rain = weather == CALLS.index(PrecipitationType.RAIN)
        impossible = (
            (is_solid & (wet_bulb > _WARMEST_SOLID_C))
            | (is_freezing & (wet_bulb > WARMEST_FREEZING_C))
            | (is_rain & (wet_bulb < _COLDEST_RAIN_C))
        )
        return np.where(impossible | (weather == UNKNOWN), np.nan, weather)

    def _hourly_rate_mm_h(self) -> FloatArray:
        """Return the mean rate over the hour up to each report, whatever the reports' spacing."""
        amounts = self.reports.precipitation_mm[self.rows]
        hours = self.reports.precipitation_h[self.rows]
        known = np.isfinite(amounts) & (hours > 0) & (hours <= _LONGEST_PERIOD_H)
        first = self._keys.searchsorted(self._keys - _HOUR_S, "right")
        sums = [np.append(0, np.cumsum(np.where(known, part, 0))) for part in (amounts, hours)]
        fell, period = (np.round(total[1:] - total[first], 6) for total in sums)
        return np.where(known, fell / np.maximum(period, 1e-6), np.nan)

    @cached_property
    def _series(self) -> dict[str, _Series]:
        reports, rows = self.reports, self.rows
        angle, speed = np.radians(reports.wind_direction_deg[rows]), reports.wind_speed_m_s[rows]
        usual_hpa = standard_pressure_hpa(self.points.elevation_m)[self.station]
        columns = {
            "wet_bulb_c": self._wet_bulb_c,
            "depression_k": (reports.temperature_c - reports.wet_bulb_c)[rows],
            "pressure_anomaly_hpa": reports.pressure_hpa[rows] - usual_hpa,
            "east_m_s": np.where(speed == 0, 0, -speed * np.sin(angle)),
            "north_m_s": np.where(speed == 0, 0, -speed * np.cos(angle)),
            "rate_mm_h": self._hourly_rate_mm_h(),
            "weather": self._weather,
        }
        return {name: _Series(self._keys, values) for name, values in columns.items()}

    @cached_property
    def _any_report(self) -> _Series:
        says = np.isfinite(self._wet_bulb_c) | np.isfinite(self._weather)
        return _Series(self._keys, np.where(says, 0.0, np.nan))

    @cached_property
    def _ground(self) -> _Series:
        return _Series(self._keys, self.reports.ground_temperature_c[self.rows])

    def history(self, starts_s: IntArray) -> StationHistory:
        """Return what was known at each start, given in seconds since 1970."""
        now = starts_s[:, None] + _STATION_STRIDE_S * np.arange(len(self.names))
        reported, latest = self._any_report.last(now, OLDEST_H * _HOUR_S)
        has_say = np.isfinite(reported)
        latest = np.where(has_say, latest, now)
        lagged = {
            name: np.where(has_say, series.lagged(latest), np.float32(np.nan))
            for name, series in self._series.items()
        }
        age_h = np.where(has_say, (now - latest) / _HOUR_S, np.nan).astype(np.float32)
        ground_c = self._ground.last(now, OLDEST_H * _HOUR_S)[0]
        return StationHistory(age_h=age_h, ground_c=ground_c, **lagged)

    def rate_mm_h(self, times_s: IntArray) -> FloatArray:
        """Return the mean rate in the hour up to each time, (time, station)."""
        keys = times_s[:, None] + _STATION_STRIDE_S * np.arange(len(self.names))
        return self._series["rate_mm_h"].last(keys, _STILL_HOLDS_S)[0]

    def later_weather(self, starts_s: IntArray, lead_h: int, slack_s: int = 240) -> IntArray:
        """Return the weather as it was reported so many hours after each start, (start, station)."""
        wanted = starts_s[:, None] + lead_h * _HOUR_S
        keys = wanted + _STATION_STRIDE_S * np.arange(len(self.names))
        exact, _ = self._as_reported.last(keys, 0)
        near, _ = self._as_reported.last(keys + slack_s, 2 * slack_s)
        return np.nan_to_num(np.where(np.isnan(exact), near, exact), nan=UNKNOWN).astype(np.uint8)

    @cached_property
    def _as_reported(self) -> _Series:
        return _Series(self._keys, self.reports.weather[self.rows].astype(float))

"""Stations' values spread to points, by distance and difference in height."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.types import FloatArray
from forecaster_app.physics.winter.points import Points

REACH_KM = 250.0
"""A station farther than this has no say at a point."""

_SITE_KM = 1.0
_KM_PER_M = 0.1
"""A station 100 m higher counts as 10 km farther."""
_SAME_WEATHER_M = 350.0
_REGION_KM, _WIDE_KM = 45.0, 110.0
_SLOPE_DAMPING_KM2 = 20.0**2
_AGE_SCALE_H = 1.0


def _weighted_sums(weights: FloatArray, values: FloatArray) -> FloatArray:
    """Return (..., point) sums of (..., station) values."""
    pause_for_window()
    flat = values.reshape(-1, values.shape[-1]) @ weights.T
    return flat.reshape(*values.shape[:-1], len(weights))


@dataclass(frozen=True, eq=False)
class Spreading:
    """One set of weights, (point, station)."""

    weights: FloatArray
    weather_weights: FloatArray
    """Smaller where the station is at another height, at which another type may fall."""

    def mean(
        self, values: FloatArray, freshness: FloatArray, is_weather: bool = False
    ) -> tuple[FloatArray, FloatArray]:
        """Return the mean of the known values, 0 with none, and their summed weight."""
        counted = np.isfinite(values) * freshness
        total = _weighted_sums(self.weights, counted)
        weights = self.weather_weights if is_weather else self.weights
        sums = _weighted_sums(weights, np.nan_to_num(values) * counted)
        return sums / np.maximum(total, np.float32(1e-20)), total


@dataclass(frozen=True, eq=False)
class Neighbours:
    """The weights of all stations at all points, at three scales."""

    points: Points
    stations: Points

    @cached_property
    def _rise_m(self) -> FloatArray:
        heights = (each.elevation_m.astype(np.float32) for each in (self.points, self.stations))
        return np.subtract.outer(*heights)

    @cached_property
    def distances_km(self) -> FloatArray:
        return self.points.distances_km(self.stations)

    @cached_property
    def _squared_km2(self) -> FloatArray:
        return self.distances_km**2 + (np.float32(_KM_PER_M) * self._rise_m) ** 2

    @cached_property
    def _taper(self) -> FloatArray:
        """Weights go to 0 gently, so that a map shows no ring around a station."""
        return np.clip((np.float32(REACH_KM) - self.distances_km) / np.float32(50), 0, 1)

    @cached_property
    def _same_weather(self) -> FloatArray:
        return np.exp(-np.minimum((self._rise_m / np.float32(_SAME_WEATHER_M)) ** 2, 20))

    def _spreading(self, weights: FloatArray) -> Spreading:
        weights *= self._taper
        return Spreading(weights, weights * self._same_weather)

    def _bell(self, scale_km: float) -> Spreading:
        exponent = np.minimum(self._squared_km2 / np.float32(scale_km**2), 20)
        return self._spreading(np.exp(-exponent))

    @cached_property
    def nearest(self) -> Spreading:
        """Inverse cubes of the distance, which give a station its own report back."""
        squared = self._squared_km2 + np.float32(_SITE_KM**2)
        return self._spreading(1 / (squared * np.sqrt(squared)))

    @cached_property
    def region(self) -> Spreading:
        return self._bell(_REGION_KM)

    @cached_property
    def wide(self) -> Spreading:
        return self._bell(_WIDE_KM)

    @staticmethod
    def freshness(age_h: FloatArray) -> FloatArray:
        return np.nan_to_num(np.exp(-age_h / np.float32(_AGE_SCALE_H)))

    @staticmethod
    def distance_km(nearest_weight: FloatArray) -> FloatArray:
        """Return how far off one station would be that weighs as much as all do together."""
        return np.sqrt(np.maximum(np.maximum(nearest_weight, 1e-12) ** (-2 / 3) - _SITE_KM**2, 0))

    def nearest_km(self, freshness: FloatArray) -> FloatArray:
        silent_km = np.where(freshness > 0, np.float32(0), np.float32(np.inf))
        return (self.distances_km + silent_km[:, None]).min(-1)

    def slopes_per_100_km(
        self, values: FloatArray, freshness: FloatArray, as_fresh: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the eastward and northward slope of a plane through the stations around.

        It fades where they weigh less than one, once `as_fresh` has made up for their common age.
        """
        east, north = self.points.offsets_km(self.stations)
        weights = self.wide.weather_weights
        counted = np.isfinite(values) * freshness
        both = np.array([counted, np.nan_to_num(values) * counted])
        by_east, by_north = weights * east, weights * north
        total, value = _weighted_sums(weights, both)
        total = total + np.float32(1e-6)
        (x, xv), (y, yv) = (_weighted_sums(w, both) / total for w in (by_east, by_north))
        xx, xy, yy = (
            _weighted_sums(w, counted) / total
            for w in (by_east * east, by_east * north, by_north * north)
        )
        xx, yy = xx - x * x + _SLOPE_DAMPING_KM2, yy - y * y + _SLOPE_DAMPING_KM2
        xy, xv, yv = xy - x * y, xv - x * value / total, yv - y * value / total
        scale = 100 * np.minimum(total * as_fresh, 1) / (xx * yy - xy * xy)
        return (xv * yy - yv * xy) * scale, (yv * xx - xv * xy) * scale

"""Profiles at fixed sites, and how much each site counts at a point."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.precipitation.energies import coldest_cloud_c
from forecaster_app.physics.precipitation.energy_methods import ice_share
from forecaster_app.physics.sounding.column import Column
from forecaster_app.physics.sounding.profile import Sounding
from forecaster_app.physics.types import FloatArray
from forecaster_app.physics.winter.points import Points
from forecaster_app.physics.winter.profiles import Profiles

DOUBTFUL_H, DOUBTFUL_KM = 12.0, 300.0
USELESS_H, USELESS_KM = 36.0, 1000.0

_NEAR_KM = 10.0
_AGE_SCALE_H = 6.0
_NEGLIGIBLE_SHARE = 2e-3
_LEAST_TRUST = 1e-4


@dataclass(frozen=True, eq=False)
class SiteProfile:
    """A sounding, with what is worked out once for all points."""

    sounding: Sounding

    @cached_property
    def column(self) -> Column:
        return Column.of(self.sounding)

    @cached_property
    def ice(self) -> float:
        return ice_share(coldest_cloud_c(self.column))

    @cached_property
    def site(self) -> Points | None:
        position = self.sounding.origin.position
        return Points.at(*position, self.column.ground_m) if position else None

    @property
    def surface_wind_m_s(self) -> float:
        return float(self.sounding.wind_speed_m_s[0])

    def over(self, points: Points, levels_hpa: FloatArray) -> Profiles:
        pause_for_window()
        return Profiles.of_column(self.column, points.elevation_m, levels_hpa, self.ice)


def shares_of(weights: Sequence[FloatArray]) -> FloatArray:
    """Return weights that add up to 1, or to 0 where there are none; tiny ones are dropped."""
    every = np.array(weights)
    every[every < _NEGLIGIBLE_SHARE * every.sum(0)] = 0
    return every / np.maximum(every.sum(0), 1e-300)


def site_weight(distance_km: FloatArray, age_h: FloatArray) -> FloatArray:
    """Return inverse cubes of the distance, falling by a factor e with every six hours of age."""
    nearness = (distance_km.astype(float) ** 2 + _NEAR_KM**2) ** -1.5
    return np.exp(-age_h / _AGE_SCALE_H) * nearness


def site_trust(distance_km: FloatArray, age_h: FloatArray) -> FloatArray:
    """Return how well a profile stands for the air elsewhere and later: half at 200 km or 7 h."""
    trust = np.exp(-((distance_km / 240) ** 2) - age_h / 10)
    return np.maximum(trust, _LEAST_TRUST)


def site_spread_k(distance_km: FloatArray, age_h: FloatArray) -> FloatArray:
    """Return the likely error in Tw: 1.2 K after 6 h, and 0.7 K at 100 km."""
    return np.minimum(np.hypot(0.35 * age_h**0.7, 0.007 * distance_km), 5)

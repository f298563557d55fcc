"""The estimate of the air, and the one way in which any kind of data improves it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.types import BoolArray, FloatArray, IntArray
from forecaster_app.physics.winter.points import Points
from forecaster_app.physics.winter.profiles import LEVELS_HPA, Profiles
from forecaster_app.physics.winter.stations.predictors import StationAnalysis


@dataclass(frozen=True, eq=False)
class Request:
    """Where and when the air is wanted. Answers are arrays of (start, hour, point)."""

    points: Points
    starts_s: IntArray
    """Seconds since 1970. The desk asks for one start, and verification for many."""
    hours: FloatArray
    """After each start; the first is 0."""
    levels_hpa: FloatArray
    radar_mm: FloatArray | None = None
    """What the nowcast lets fall between the start and each hour, as far as it reaches."""
    radar_h: FloatArray | None = None
    """How many hours that amount covers."""

    @classmethod
    def at_start(cls, points: Points, starts_s: IntArray) -> Request:
        return cls(points, starts_s, np.zeros(1), LEVELS_HPA)

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.starts_s), len(self.hours), len(self.points)

    @property
    def times_s(self) -> IntArray:
        return self.starts_s[:, None] + np.round(3600 * self.hours).astype(np.int64)

    def filled(self, value: float) -> FloatArray:
        return np.full(self.shape, value, np.float32)


@dataclass(frozen=True, eq=False)
class StationView:
    """The stations' own opinion, beside the profile's."""

    odds: FloatArray
    share: FloatArray
    """How much they count against the profile, by their distance; 0 out of reach."""
    evidence: FloatArray
    """From 0 to 1: how well reports of falling precipitation tell of the air aloft."""
    reported: FloatArray
    """The types as reported at the point itself, fading within the hour; they add up to 1 or less."""
    wet_chance: FloatArray
    analysis: StationAnalysis
    correction_k: FloatArray
    """Their Tw minus the profile's; NaN without a profile."""


@dataclass(frozen=True, eq=False)
class Air:
    """What is known so far, by (start, hour, point). NaN is unknown."""

    request: Request
    wet_bulb_c: FloatArray
    """At the ground."""
    spread_k: FloatArray
    """The standard error of that."""
    trust: FloatArray
    """In the profile: 1 for a sounding launched here just now, and 0 for none."""
    model_share: FloatArray
    model_mm_h: FloatArray
    ground_c: FloatArray
    wind_m_s: FloatArray
    profiles: Profiles | None = None
    stations: StationView | None = None

    @classmethod
    def unknown(cls, request: Request) -> Air:
        nothing, zero = request.filled(np.nan), request.filled(0)
        return cls(request, nothing, nothing, zero, zero, nothing, nothing, nothing)

    @property
    def has_profile(self) -> BoolArray:
        return self.trust > 0

    def with_profiles(
        self, profiles: Profiles, trust: FloatArray, spread_k: FloatArray, is_model: bool
    ) -> Air:
        """Blend in more profiles. The earlier ones keep the square of their trust."""
        kept, new = self.trust**2, trust * (1 - self.trust**2)
        share = np.where(self.has_profile, new / np.maximum(new + kept, 1e-30), 1) * (trust > 0)
        if self.profiles is not None:
            profiles = Profiles.blend([(1 - share, self.profiles), (share, profiles)])
        trust = np.maximum(self.trust, trust)
        spread = (1 - share) * np.nan_to_num(self.spread_k) + share * spread_k
        return replace(
            self,
            profiles=profiles,
            wet_bulb_c=np.where(trust > 0, profiles.surface_c, np.nan),
            spread_k=np.where(trust > 0, spread, np.nan),
            trust=trust,
            model_share=self.model_share * (1 - share) + share * is_model,
        )

    def with_surface(
        self, model_mm_h: FloatArray, ground_c: FloatArray, wind_m_s: FloatArray
    ) -> Air:
        """Take a later source's values wherever it has them."""
        return replace(
            self,
            model_mm_h=np.where(np.isnan(model_mm_h), self.model_mm_h, model_mm_h),
            ground_c=np.where(np.isnan(ground_c), self.ground_c, ground_c),
            wind_m_s=np.where(np.isnan(wind_m_s), self.wind_m_s, wind_m_s),
        )


class AirSource(Protocol):
    """Soundings, a model's hours or reports. They are applied in that order."""

    def revise(self, air: Air) -> Air:
        """Return a better estimate. Where this source knows nothing, it stays as it was."""


def estimate(sources: tuple[AirSource, ...], request: Request) -> Air:
    air = Air.unknown(request)
    for source in sources:
        pause_for_window()
        air = source.revise(air)
    return air

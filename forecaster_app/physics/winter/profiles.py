"""Wet-bulb profiles over many points at once, on levels that follow the ground."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.precipitation import ivens
from forecaster_app.physics.precipitation.energies import Energies, Summary
from forecaster_app.physics.precipitation.odds import TABLE_TOP_M, odds_by_type
from forecaster_app.physics.sounding import thermodynamics
from forecaster_app.physics.sounding.column import Column
from forecaster_app.physics.types import BoolArray, FloatArray, IntArray

LEVELS_HPA = np.array(
    [*range(0, 40, 5), *range(40, 220, 10), *range(220, 320, 20), *range(320, 501, 45)], np.float32
)
"""Pressure above the ground's, for the odds and for maps."""
FINE_LEVELS_HPA = np.arange(0, 501, dtype=np.float32)
"""For Ivens' figures at a place."""

SNOW_LINE_C = 1.0
_METRES_PER_K = thermodynamics.DRY_GAS_CONSTANT / thermodynamics.GRAVITY_M_S2
_MELTED_C = -0.2
_DEPRESSION_PER_K = 2.3
"""T − Td over T − Tw, in moist air near 0 °C."""
_SPREADS = (-1.4, -0.55, 0.0, 0.55, 1.4)
"""Five equally likely errors, in standard deviations."""
_NOSE_SHARE = 1 / 3


class MeltProperties(NamedTuple):
    """What Ivens' call needs to know of each column."""

    rc_mm: FloatArray
    structure: IntArray
    is_open_ended: BoolArray


@dataclass(frozen=True, eq=False)
class Profiles:
    """Columns of any shape, such as (start, hour, point); the first two arrays add the level.

    One column with Tw falling from 4 °C at the ground to 0 °C 175 hPa higher has an Rc of 21 mm.
    """

    wet_bulb_c: FloatArray
    depression_k: FloatArray
    """T − Tw."""
    ground_hpa: FloatArray
    ice: FloatArray
    """The chance that the cloud holds ice."""
    open_ended: FloatArray
    """The share of the profiles behind a column that end in warm air."""
    levels_hpa: FloatArray

    @classmethod
    def of_column(
        cls, column: Column, elevation_m: FloatArray, levels_hpa: FloatArray, ice: float = 1.0
    ) -> Profiles:
        """Return one column's air over ground at many heights; above its top, Tw keeps falling."""
        whole = column.at_elevation(min(float(elevation_m.min()), column.ground_m))
        height_m, log_hpa = whole.ground_m + whole.height_m, np.log(whole.pressure_hpa)
        above_m = np.maximum(elevation_m - height_m[-1], 0)
        ground_hpa = np.exp(np.interp(elevation_m, height_m, log_hpa) - above_m / 7500)
        upward = levels_hpa - ground_hpa[:, None]
        wet_bulb, air = (
            np.interp(upward, -whole.pressure_hpa, values)
            for values in (whole.wet_bulb_c, whole.temperature_c)
        )
        depression = air - wet_bulb
        beyond_hpa = upward + whole.pressure_hpa[-1]
        # Rc counts measured warmth only, which makes it a lower limit for a profile that ends warm.
        unmeasured = np.minimum(wet_bulb, 0) - 0.06 * beyond_hpa
        wet_bulb = np.where(beyond_hpa > 0, unmeasured, wet_bulb)
        flags = np.ones(len(elevation_m), np.float32)
        return cls(
            wet_bulb.astype(np.float32),
            depression.astype(np.float32),
            ground_hpa.astype(np.float32),
            ice * flags,
            (whole.wet_bulb_c[-1] > 0) * flags,
            levels_hpa,
        )

    @classmethod
    def blend(cls, parts: Sequence[tuple[FloatArray, Profiles]]) -> Profiles:
        """Return the mean by shares that add up to 1, before any type is called.

        Cold air at one site under the mild air of another would make a warm layer aloft that
        neither has, and with it freezing rain. Such a layer is taken out again.
        """
        means: dict[str, Any] = {}
        for name in _BLENDED:
            has_levels = name in ("wet_bulb_c", "depression_k")
            means[name] = sum(
                (share[..., None] if has_levels else share).astype(np.float32) * getattr(part, name)
                for share, part in parts
            )
        mean = cls(**means, levels_hpa=parts[0][1].levels_hpa)
        if len(parts) == 1:
            return mean
        measured = sum(share * part.is_warm_aloft.any(-1) for share, part in parts)
        kept = np.minimum(measured / _NOSE_SHARE, 1).astype(np.float32)[..., None]
        tamed = kept * mean.wet_bulb_c + (1 - kept) * np.float32(_MELTED_C)
        return replace(mean, wet_bulb_c=np.where(mean.is_warm_aloft, tamed, mean.wet_bulb_c))

    def take(self, columns: Any) -> Profiles:
        return replace(self, **{name: getattr(self, name)[columns] for name in _BLENDED})

    def shifted(self, kelvin: Any) -> Profiles:
        return replace(self, wet_bulb_c=self.wet_bulb_c + np.asarray(kelvin, np.float32)[..., None])

    @property
    def surface_c(self) -> FloatArray:
        return self.wet_bulb_c[..., 0]

    @cached_property
    def _is_over_cold(self) -> BoolArray:
        return np.logical_or.accumulate(self.wet_bulb_c <= 0, axis=-1)

    @cached_property
    def is_warm_aloft(self) -> BoolArray:
        return self._is_over_cold & (self.wet_bulb_c > 0)

    @cached_property
    def _depths_hpa(self) -> FloatArray:
        """Return the depth of air that each level stands for."""
        middles = (self.levels_hpa[1:] + self.levels_hpa[:-1]) / 2
        return np.diff(middles, prepend=0, append=self.levels_hpa[-1]).astype(np.float32)

    @cached_property
    def pressure_hpa(self) -> FloatArray:
        return np.maximum(self.ground_hpa[..., None] - self.levels_hpa, np.float32(50))

    @cached_property
    def height_m(self) -> FloatArray:
        """Return heights above the ground."""
        kelvin = thermodynamics.ZERO_CELSIUS_K + self.wet_bulb_c + self.depression_k
        mean_k = (kelvin[..., 1:] + kelvin[..., :-1]) / 2
        layers = _METRES_PER_K * mean_k * -np.diff(np.log(self.pressure_hpa))
        return np.concatenate([0 * layers[..., :1], np.cumsum(layers, -1)], axis=-1)

    def rc_mm(self, c: float) -> FloatArray:
        area = np.maximum(self.wet_bulb_c, 0) @ self._depths_hpa
        return np.where(area >= ivens.NOISE_K_HPA, np.float32(2 * c) * area, np.float32(0))

    def melt_properties(self, c: float) -> MeltProperties:
        """Return what `WarmAir` gives for one column (Ivens 1982)."""
        energies = self.energies(self._joules_per_k)
        refreezing_k_hpa = energies.refreezing * self.ground_hpa / thermodynamics.DRY_GAS_CONSTANT
        is_sandwich = (energies.at_ground < ivens.SHALLOW_MELT_J_KG) & (
            refreezing_k_hpa >= ivens.REFREEZING_K_HPA
        )
        structure = np.select(
            [self.wet_bulb_c[..., :2].mean(-1) <= 0, self.surface_c < 0, is_sandwich],
            [ivens.Structure.COLD_GROUND] * 2 + [ivens.Structure.COLD_OVER_SHALLOW_WARM],
            ivens.Structure.WARM_GROUND,
        )
        return MeltProperties(self.rc_mm(c), structure.astype(np.uint8), self.open_ended > 0.5)

    def melted(self, fallen_mm: Any, c: float) -> Profiles:
        """Return the air after so much has melted in it: at Rc, all warm air is down to 0 °C."""
        if not np.any(fallen_mm):
            return self
        rc_mm = self.rc_mm(c)
        spent = np.minimum(fallen_mm / np.maximum(rc_mm, 0.05), 1).astype(np.float32)[..., None]
        spent = spent * (self.wet_bulb_c > 0)
        return replace(
            self,
            wet_bulb_c=self.wet_bulb_c + spent * (np.float32(_MELTED_C) - self.wet_bulb_c),
            depression_k=self.depression_k * (1 - spent),
        )

    @cached_property
    def _joules_per_k(self) -> FloatArray:
        return np.float32(thermodynamics.DRY_GAS_CONSTANT) * self._depths_hpa / self.pressure_hpa

    def energies(self, joules_per_k: FloatArray) -> Energies:
        """Return the melting and refreezing energies, with each level weighed as given."""
        signed = self.wet_bulb_c * joules_per_k
        over_nose = np.logical_or.accumulate(self.is_warm_aloft, axis=-1)
        ones = np.ones(len(self.levels_hpa), np.float32)
        at_ground, aloft = (
            (signed * part) @ ones for part in (~self._is_over_cold, self.is_warm_aloft)
        )
        cold = np.maximum(-signed, 0)
        upper_cold = (cold * over_nose) @ ones
        lower_cold = np.maximum(cold @ ones - upper_cold, 0)
        cold_above = np.where(self.surface_c > 0, lower_cold, upper_cold)
        return Energies(at_ground, aloft, np.where(aloft > 0, lower_cold, 0), cold_above)

    @property
    def warm_aloft_j_kg(self) -> FloatArray:
        return (self.wet_bulb_c * self.is_warm_aloft * self._joules_per_k).sum(-1)

    def odds(self, spread_k: FloatArray) -> FloatArray:
        """Return the types' chances, as `ptype` gives them, if all Tw may be off by this much."""
        top_hpa = self.ground_hpa * np.float32(1 - np.exp(-TABLE_TOP_M / 7950))
        inside = np.clip((top_hpa[..., None] - self.levels_hpa) / self._depths_hpa + 0.5, 0, 1)
        inside[..., 0] = 1
        whole, low = self._joules_per_k, self._joules_per_k * inside
        total = np.zeros((*self.ground_hpa.shape, 5))
        for error in _SPREADS:
            pause_for_window()
            air = self.shifted(error * spread_k)
            dry_melting = (np.maximum(air.wet_bulb_c + air.depression_k, 0) * low).sum(-1)
            temperature = air.surface_c + air.depression_k[..., 0]
            summary = Summary(
                self.ground_hpa,
                temperature,
                temperature - _DEPRESSION_PER_K * air.depression_k[..., 0],
                air.surface_c,
                Energies(dry_melting, 0, 0, 0),
                air.energies(low),
            )
            total += odds_by_type(summary, air.energies(whole), air.wet_bulb_c.max(-1), self.ice)
        return total / len(_SPREADS)

    def snow_line_m(self) -> FloatArray:
        """Return the height above ground under which flakes melt; 0 if they reach the ground."""
        excess = self.wet_bulb_c - SNOW_LINE_C
        is_warm = excess[..., :-1] > 0
        top = (is_warm.shape[-1] - 1 - is_warm[..., ::-1].argmax(-1))[..., None]
        (below, above), (low_m, high_m) = (
            [np.take_along_axis(values, top + step, -1)[..., 0] for step in (0, 1)]
            for values in (excess, self.height_m)
        )
        share = np.clip(below / np.maximum(below - above, 1e-6), 0, 1)
        return np.where(is_warm.any(-1), low_m + share * (high_m - low_m), 0)

    def column(self, ground_m: float) -> Column:
        """Return a single column in the form that the methods for one profile take."""
        kept = self.pressure_hpa > 50
        pressure, wet_bulb = (
            self.pressure_hpa[kept].astype(float),
            self.wet_bulb_c[kept].astype(float),
        )
        air = wet_bulb + self.depression_k[kept]
        vapour = thermodynamics.saturation_hpa(wet_bulb) - 6.6e-4 * pressure * (air - wet_bulb)
        dewpoint = thermodynamics.dewpoint_c(np.maximum(vapour, 1e-3))
        return Column(
            pressure, self.height_m[kept].astype(float), air, wet_bulb, dewpoint, ground_m
        )


_BLENDED = [field.name for field in fields(Profiles) if field.name != "levels_hpa"]

"""Temperature advection: the term Ivens adds for it, and two signs that it is at work."""

import math

import numpy as np

from forecaster_app.physics.precipitation.ivens import WarmAir
from forecaster_app.physics.sounding.column import Column
from forecaster_app.physics.sounding.profile import Sounding
from forecaster_app.physics.sounding.thermodynamics import DRY_GAS_CONSTANT
from forecaster_app.physics.types import ForecasterError
from forecaster_app.physics.wind import Wind

STEADY_K_PER_12_H = 2.0
_EARTH_ROTATION = 7.292e-5
_COLD_COLUMN_DEPTH_HPA = 100.0


def warm_layer_wind(sounding: Sounding, air: WarmAir) -> Wind | None:
    """Return the warm layers' mean wind, each counting by its Rc; with none, the lowest 100 hPa's."""
    ground = float(air.column.pressure_hpa[0])
    spans = [(w.bottom_hpa, w.top_hpa, w.area_k_hpa) for w in air.warm_layers]
    measured = [
        (wind.components, weight)
        for bottom, top, weight in spans or [(ground, ground - _COLD_COLUMN_DEPTH_HPA, 1.0)]
        if (wind := sounding.mean_wind(bottom, top)) is not None
    ]
    if not measured:
        return None
    components, weights = zip(*measured, strict=True)
    return Wind.from_components(*np.average(components, axis=0, weights=weights))


def thermal_wind_k_per_12_h(sounding: Sounding) -> float | None:
    """Return the warming that the wind's turning implies above the friction layer.

    A = f·(v₁u₂ − u₁v₂) / (Rd·ln(p₁/p₂)) for a geostrophic wind (Holton 2004). A profile with no
    position is taken at 50° N.
    """
    bottom = float(sounding.pressure_hpa[0]) - 80
    top = bottom - 200
    lower, upper = (sounding.mean_wind(level + 15, level - 15) for level in (bottom, top))
    if lower is None or upper is None or top < 100:
        return None
    latitude = 50.0 if sounding.origin.latitude is None else sounding.origin.latitude
    coriolis = 2 * _EARTH_ROTATION * math.sin(math.radians(latitude))
    (east_1, north_1), (east_2, north_2) = lower.components, upper.components
    turning = north_1 * east_2 - east_1 * north_2
    return coriolis * turning / (DRY_GAS_CONSTANT * math.log(bottom / top)) * 12 * 3600


def observed_k_per_12_h(sounding: Sounding, earlier: Sounding) -> float | None:
    """Return the change at 850 hPa between two profiles of a station, 3 to 25 hours apart."""
    if sounding.origin.time is None or earlier.origin.time is None:
        return None
    hours = (sounding.origin.time - earlier.origin.time).total_seconds() / 3600
    level = min(850.0, float(sounding.pressure_hpa[0]) - 50)
    change = sounding.temperature_at_c(level) - earlier.temperature_at_c(level)
    return change * 12 / max(hours, 12) if 3 <= hours <= 25 and math.isfinite(change) else None


def advection_term_mm_h(sounding: Sounding, air: WarmAir, upstream: Sounding) -> float:
    """Return v·ΔRc/ΔS, with v the warm layer's wind along the line from the upstream station."""
    import pyproj

    here, there = sounding.origin.position, upstream.origin.position
    if here is None or there is None:
        raise ForecasterError("the advection term needs the position of both soundings")
    bearing, _, metres = pyproj.Geod(ellps="WGS84").inv(here[1], here[0], there[1], there[0])
    if metres < 1000:
        raise ForecasterError("the upstream sounding must be from another place")
    theirs = WarmAir.of(Column.of(upstream).at_elevation(air.column.ground_m), air.c)
    wind = warm_layer_wind(sounding, air) or warm_layer_wind(upstream, theirs)
    if wind is None:
        raise ForecasterError("the advection term needs a wind, and neither sounding has one")
    along_m_s = wind.speed_m_s * math.cos(math.radians(wind.direction_deg - bearing))
    if along_m_s < -1e-6:
        raise ForecasterError(
            f"{upstream.origin.place} is not upstream: it lies towards {bearing % 360:03.0f}° and "
            f"the warm layer's wind is {wind.describe()}"
        )
    return float(along_m_s * 3600 * (theirs.rc_mm - air.rc_mm) / metres)

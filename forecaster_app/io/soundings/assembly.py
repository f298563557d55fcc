"""What all sounding readers do with the values they have found."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from forecaster_app.io.errors import FileError
from forecaster_app.io.reading import limits
from forecaster_app.io.reading.context import ReadContext
from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.sounding import thermodynamics
from forecaster_app.physics.sounding.profile import Origin, Sounding, SoundingEntry
from forecaster_app.physics.sounding.repair import build_sounding
from forecaster_app.physics.types import FloatArray, ForecasterError

HUMIDITY_FORMS = (
    "dewpoint_c",
    "depression_c",
    "relative_humidity",
    "mixing_ratio",
    "specific_humidity",
    "wet_bulb_c",
)
"""In order of preference; relative humidity is in per cent and the ratios in g/kg."""

USUAL_COLUMNS = (
    "pressure_hpa", "height_m", "temperature_c", "dewpoint_c", "wind_direction_deg", "wind_speed_m_s",
)  # fmt: skip

_NAMED_LINES = 5


@dataclass
class Levels:
    """Columns in the file's order: those of a Sounding, other humidity forms, or wind components."""

    columns: dict[str, FloatArray]
    surface_hpa: float | None = None
    notes: list[str] = field(default_factory=list)
    precipitation_mm_h: float | None = None
    ground_temperature_c: float | None = None

    @classmethod
    def of_rows(cls, names: Sequence[str], rows: Sequence[Sequence[float]]) -> "Levels":
        table = np.array(rows, float).reshape(-1, len(names))
        return cls(dict(zip(names, table.T, strict=True)))

    def note_broken(self, broken: Mapping[int, str]) -> "Levels":
        lines = sorted(broken)
        self.notes += [
            f"Line {n} is broken and was left out: {broken[n]}." for n in lines[:_NAMED_LINES]
        ]
        if len(lines) > _NAMED_LINES:
            self.notes.append(f"So were {len(lines) - _NAMED_LINES} more, up to line {lines[-1]}.")
        return self


def finite(value: float, limit: float) -> float | None:
    """Return a coordinate or elevation, or None for a mark of no value."""
    return float(value) if math.isfinite(value) and abs(value) <= limit else None


def position(latitude: float, longitude: float) -> tuple[float | None, float | None]:
    if finite(latitude, 90) is None or finite(longitude, 360) is None:
        return None, None
    return float(latitude), float(longitude - 360 if longitude > 180 else longitude)


def elevation(metres: float) -> float | None:
    return float(metres) if -450 < metres < 9000 else None


def entry(context: ReadContext, origin: Origin, decode: Callable[[], Levels]) -> SoundingEntry:
    """Return an entry that decodes and repairs its levels when opened."""
    origin = context.stations.complete(origin)
    return SoundingEntry(origin, partial(_load, origin, decode))


def _load(origin: Origin, decode: Callable[[], Levels]) -> Sounding:
    pause_for_window()
    notes: list[str] = []
    try:
        with np.errstate(all="ignore"):
            levels = decode()
        notes = levels.notes
        if len(levels.columns["pressure_hpa"]) > limits.LEVELS:
            raise ValueError(f"the ascent is past the limit of {limits.LEVELS:,} levels")
        with np.errstate(all="ignore"):
            columns = _with_wind(_with_dewpoint(levels.columns))
        return build_sounding(
            origin,
            columns,
            levels.surface_hpa,
            notes,
            precipitation_mm_h=levels.precipitation_mm_h,
            ground_temperature_c=levels.ground_temperature_c,
        )
    except FileError:
        raise
    except (ForecasterError, ValueError) as error:
        cause = ". ".join([str(error), *notes[:1]]).rstrip(".")
        raise FileError(
            origin.source, cause, origin.describe() if origin.station else ""
        ) from error


def _with_dewpoint(columns: dict[str, FloatArray]) -> dict[str, FloatArray]:
    """Each level takes the first form of humidity that it has."""
    pressure, temperature = columns["pressure_hpa"], columns["temperature_c"]
    dewpoint = np.full(len(pressure), np.nan)
    usable = (pressure > 0) & (pressure < 1100) & (np.abs(temperature) < 120)
    for form in (form for form in HUMIDITY_FORMS if form in columns):
        wanted = np.isnan(dewpoint) & np.isfinite(columns[form]) & usable
        if wanted.any():
            given = columns[form][wanted]
            dewpoint[wanted] = _dewpoint_c(form, given, pressure[wanted], temperature[wanted])
    return {**columns, "dewpoint_c": dewpoint}


def _dewpoint_c(
    form: str, given: FloatArray, pressure: FloatArray, air_c: FloatArray
) -> FloatArray:
    match form:
        case "depression_c":
            return (air_c - given).round(6)
        case "relative_humidity":
            return thermodynamics.dewpoint_c(given / 100 * thermodynamics.saturation_hpa(air_c))
        case "mixing_ratio":
            return thermodynamics.dewpoint_from_mixing_ratio_c(pressure, given / 1000)
        case "specific_humidity":
            return thermodynamics.dewpoint_from_mixing_ratio_c(pressure, given / (1000 - given))
        case "wet_bulb_c":
            return thermodynamics.dewpoint_from_wet_bulb_c(pressure, air_c, given)
    return given


def _with_wind(columns: dict[str, FloatArray]) -> dict[str, FloatArray]:
    has_polar = {"wind_speed_m_s", "wind_direction_deg"} <= columns.keys()
    if has_polar or not {"east_m_s", "north_m_s"} <= columns.keys():
        return columns
    east, north = columns["east_m_s"], columns["north_m_s"]
    direction = np.degrees(np.arctan2(-east, -north)) % 360
    return {**columns, "wind_speed_m_s": np.hypot(east, north), "wind_direction_deg": direction}

"""Stations' reports: one as a row, and many as columns."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import MISSING, dataclass, fields
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.precipitation.types import CALLS, PrecipitationType
from forecaster_app.physics.sounding import thermodynamics
from forecaster_app.physics.sounding.parcels import standard_pressure_hpa
from forecaster_app.physics.types import BoolArray, FloatArray, IntArray

_PIECE = 10_000
"""Rows that are numbered in one go, for which Python's lock is held."""
_ODD_PRESSURE_HPA = 90.0
"""No weather takes a station's pressure this far from the standard atmosphere's."""


@dataclass(frozen=True, eq=False, slots=True)
class SurfaceReport:
    """One row of `SurfaceReports`."""

    source: str
    station: str
    time: datetime
    latitude: float
    longitude: float
    elevation_m: float = math.nan
    temperature_c: float = math.nan
    dewpoint_c: float = math.nan
    pressure_hpa: float = math.nan
    wind_direction_deg: float = math.nan
    wind_speed_m_s: float = math.nan
    weather: PrecipitationType = PrecipitationType.UNKNOWN
    simulated: bool = False
    precipitation_mm: float = math.nan
    precipitation_h: float = math.nan
    ground_temperature_c: float = math.nan


@dataclass(frozen=True, eq=False, repr=False)
class SurfaceReports:
    """Equally long columns, sorted by time and then station. NaN marks what was not reported.

    Make them with `of`, `from_columns` or `joined`, which sort. The arrays are shared, so never
    write to them.
    """

    source: NDArray[np.object_]
    station: NDArray[np.object_]
    time: NDArray[np.datetime64]
    """UTC, in seconds."""
    latitude: FloatArray
    longitude: FloatArray
    elevation_m: FloatArray
    temperature_c: FloatArray
    dewpoint_c: FloatArray
    pressure_hpa: FloatArray
    """At the station, also when it was derived from sea-level pressure or the altimeter."""
    wind_direction_deg: FloatArray
    wind_speed_m_s: FloatArray
    precipitation_mm: FloatArray
    precipitation_h: FloatArray
    """The period, up to `time`, in which that amount fell."""
    ground_temperature_c: FloatArray
    """Of the ground or the road."""
    weather: NDArray[np.uint8]
    """The place in `CALLS`."""
    simulated: BoolArray

    @classmethod
    def from_columns(cls, **given: Any) -> SurfaceReports:
        """Return reports from columns in any order of rows; a single value stands for all rows."""
        given, count = {**_DEFAULTS, **given}, len(given["time"])
        columns = {
            name: np.broadcast_to(np.asarray(values, _DTYPES.get(name, float)), count)
            for name, values in given.items()
        }
        order = np.lexsort((numbered(columns["station"])[1], columns["time"]))
        return cls(**{name: values[order] for name, values in columns.items()})

    @classmethod
    def of(cls, rows: Iterable[SurfaceReport] = ()) -> SurfaceReports:
        rows = list(rows)
        columns = {name: [getattr(row, name) for row in rows] for name in COLUMNS}
        columns["time"] = [int(time.timestamp()) for time in columns["time"]]
        columns["weather"] = [CALLS.index(call) for call in columns["weather"]]
        return cls.from_columns(**columns)

    @classmethod
    def joined(cls, parts: Iterable[SurfaceReports]) -> SurfaceReports:
        """Return all parts' reports; those of one station and time keep the order of the parts."""
        filled = [part for part in parts if part]
        if len(filled) <= 1:
            return filled[0] if filled else NO_REPORTS
        # Live reports join a day of older ones, which need not be sorted again.
        first, *others = filled
        older = int(first.time.searchsorted(min(part.time[0] for part in others)))
        newer = cls.from_columns(**_end_to_end([first.take(slice(older, None)), *others]))
        return cls(**_end_to_end([first.take(slice(older)), newer])) if older else newer

    def __len__(self) -> int:
        return len(self.time)

    def __iter__(self) -> Iterator[SurfaceReport]:
        """Yield rows, which is for a map's few hundred reports and not for an archive."""
        return map(self.row, range(len(self)))

    def __eq__(self, other: object) -> bool:
        """Two cuts of the same reports compare at once, however long they are."""
        return (
            isinstance(other, SurfaceReports)
            and len(self) == len(other)
            and all(_same(getattr(self, name), getattr(other, name)) for name in COLUMNS)
        )

    def __hash__(self) -> int:
        return hash((len(self), self.time[-1:].tobytes()))

    def __repr__(self) -> str:
        return f"<{len(self)} surface reports>"

    def row(self, index: int) -> SurfaceReport:
        pause_for_window()
        values = {name: getattr(self, name).item(index) for name in COLUMNS}
        values["time"] = values["time"].replace(tzinfo=UTC)
        values["weather"] = CALLS[values["weather"]]
        return SurfaceReport(**values)

    def take(self, rows: BoolArray | IntArray | slice) -> SurfaceReports:
        """Return some rows. Indices must rise, or the result is not sorted."""
        taken = SurfaceReports(**{name: getattr(self, name)[rows] for name in COLUMNS})
        if "wet_bulb_c" in vars(self):
            vars(taken)["wet_bulb_c"] = self.wet_bulb_c[rows]
        return taken

    def between(self, first: datetime | None, last: datetime | None) -> SurfaceReports:
        """Return a view of the reports from `first` to `last`, both included; None is no limit."""
        seconds = self.time.view(np.int64)
        start = seconds.searchsorted(math.ceil(first.timestamp())) if first else 0
        end = seconds.searchsorted(math.floor(last.timestamp()), "right") if last else len(self)
        return self if end - start == len(self) else self.take(slice(start, end))

    @cached_property
    def by_source(self) -> dict[str, IntArray]:
        """Return the rows of each file."""
        names, numbers = numbered(self.source)
        ends = np.cumsum(np.bincount(numbers))
        return dict(zip(names, np.split(np.argsort(numbers, kind="stable"), ends), strict=False))

    @cached_property
    def pressure_or_standard_hpa(self) -> FloatArray:
        """Return the pressures, from the standard atmosphere where none or a false one is given."""
        usual = standard_pressure_hpa(np.nan_to_num(self.elevation_m))
        is_far = np.abs(self.pressure_hpa - usual) > _ODD_PRESSURE_HPA
        is_odd = is_far & np.isfinite(self.elevation_m)
        return np.where(np.isnan(self.pressure_hpa) | is_odd, usual, self.pressure_hpa)

    @cached_property
    def wet_bulb_c(self) -> FloatArray:
        pressure = self.pressure_or_standard_hpa
        return thermodynamics.wet_bulb_c(pressure, self.temperature_c, self.dewpoint_c)


def numbered(names: NDArray[np.object_]) -> tuple[list[str], IntArray]:
    """Return the distinct names in order, and each row's place among them."""
    pieces = [slice(start, start + _PIECE) for start in range(0, len(names), _PIECE)]
    distinct: set[str] = set()
    for piece in pieces:
        pause_for_window()
        distinct.update(names[piece].tolist())
    places = {name: place for place, name in enumerate(sorted(distinct))}
    numbers = np.empty(len(names), np.intp)
    for piece in pieces:
        pause_for_window()
        numbers[piece] = np.fromiter(map(places.__getitem__, names[piece].tolist()), np.intp)
    return list(places), numbers


def _end_to_end(parts: Sequence[SurfaceReports]) -> dict[str, Any]:
    columns = {}
    for name in COLUMNS:
        pause_for_window()
        columns[name] = np.concatenate([getattr(part, name) for part in parts])
    return columns


def as_datetime(time: np.datetime64) -> datetime:
    return time.astype("datetime64[s]").item().replace(tzinfo=UTC)


def _same(one: NDArray[Any], other: NDArray[Any]) -> bool:
    if one.__array_interface__ == other.__array_interface__:
        return True
    return np.array_equal(one, other, equal_nan=one.dtype.kind == "f")


COLUMNS = tuple(field.name for field in fields(SurfaceReports))
_DTYPES: dict[str, Any] = {
    "source": object,
    "station": object,
    "time": "datetime64[s]",
    "weather": np.uint8,
    "simulated": bool,
}
_DEFAULTS = {
    **{
        field.name: field.default for field in fields(SurfaceReport) if field.default is not MISSING
    },
    "weather": CALLS.index(PrecipitationType.UNKNOWN),
}
NO_REPORTS = SurfaceReports.of()

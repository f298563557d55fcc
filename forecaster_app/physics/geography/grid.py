"""A regular map grid and its georeference."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.types import BoolArray, FloatArray, ForecasterError

if TYPE_CHECKING:
    import pyproj

_KM_PER_DEGREE = 111.195
_WIDEST_REGION_KM = 5000.0


@lru_cache(maxsize=32)
def _projection(definition: str) -> tuple[pyproj.CRS, pyproj.Transformer]:
    import pyproj

    crs = pyproj.CRS.from_user_input(definition)
    plain = crs.source_crs if crs.is_bound and crs.source_crs else crs
    base = plain.source_crs or plain
    return crs, pyproj.Transformer.from_crs(base, plain, always_xy=True)


def distance_km(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike) -> Any:
    """Return the geodesic distance between points, which may be arrays.

    It is on the WGS 84 ellipsoid (Karney 2013). A degree of latitude over the Netherlands:

    >>> round(distance_km(52, 5, 53, 5), 1)
    111.3
    """
    import pyproj

    pause_for_window()
    points = np.broadcast_arrays(*(np.asarray(v, float) for v in (lon_a, lat_a, lon_b, lat_b)))
    lon_1, lat_1, lon_2, lat_2 = (np.array(v) if v.ndim else float(v) for v in points)
    return pyproj.Geod(ellps="WGS84").inv(lon_1, lat_1, lon_2, lat_2)[2] / 1000


def without_strays(lat: FloatArray, lon: FloatArray) -> BoolArray:
    """Tell which points lie within one and a half times the circle that holds nine in ten."""
    turn = float(np.degrees(np.angle(np.exp(1j * np.radians(lon)).mean())))
    middle_lon = turn + float(np.median((lon - turn + 180) % 360 - 180))
    apart_km = distance_km(np.median(lat), middle_lon, lat, lon)
    return apart_km <= 1.5 * np.quantile(apart_km, 0.9, method="higher")


@dataclass(frozen=True)
class Grid:
    """Rows count from the north and columns from the west; whole numbers are cell centres.

    `west`, `north` and the cell sizes are in the unit of `crs`: metres, or degrees.

    >>> grid = Grid("EPSG:4326", 3.0, 54.0, 0.5, 0.5, rows=8, columns=10)
    >>> grid.cell_at(52.1, 5.18)
    (3, 4)
    """

    crs: str
    west: float
    north: float
    cell_width: float
    cell_height: float
    rows: int
    columns: int

    @classmethod
    def around(cls, lat: float, lon: float, half_width_km: float, cell_km: float = 1.0) -> Grid:
        """Return a square, equidistant grid centred on a point."""
        half = int(np.ceil(half_width_km / cell_km))
        cell = cell_km * 1000
        crs = f"+proj=aeqd +lat_0={lat:.4f} +lon_0={lon:.4f} +ellps=WGS84"
        return cls(crs, -half * cell, half * cell, cell, cell, 2 * half, 2 * half)

    @classmethod
    def holding(cls, lat: FloatArray, lon: FloatArray, margin_km: float = 300) -> Grid:
        """Return a grid to draw points on: around them, or of the world if they are far apart."""
        middle_lon = float(np.degrees(np.angle(np.exp(1j * np.radians(lon)).mean())))
        middle_lat = float(np.min(lat) + np.max(lat)) / 2
        reach_km = float(np.max(distance_km(middle_lat, middle_lon, lat, lon))) + margin_km
        if reach_km > _WIDEST_REGION_KM:
            return cls("EPSG:4326", -180, 90, 0.5, 0.5, 360, 720)
        return cls.around(middle_lat, middle_lon, reach_km, reach_km / 200)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def projection(self) -> pyproj.CRS:
        return _projection(self.crs)[0]

    @property
    def x(self) -> FloatArray:
        return self.west + (np.arange(self.columns) + 0.5) * self.cell_width

    @property
    def y(self) -> FloatArray:
        return self.north - (np.arange(self.rows) + 0.5) * self.cell_height

    @cached_property
    def spacing_km(self) -> tuple[float, float]:
        """Return the nominal height and width of a cell; for degrees, at the grid's middle."""
        if not self.projection.is_geographic:
            return self.cell_height / 1000, self.cell_width / 1000
        shrink = float(np.cos(np.radians(self.y[self.rows // 2])))
        return self.cell_height * _KM_PER_DEGREE, self.cell_width * _KM_PER_DEGREE * shrink

    @property
    def cell_km(self) -> float:
        return float(np.sqrt(self.spacing_km[0] * self.spacing_km[1]))

    @property
    def centre(self) -> tuple[float, float]:
        """Return the latitude and longitude of the middle."""
        lat, lon = self.lat_lon((self.rows - 1) / 2, (self.columns - 1) / 2)
        return float(lat), float(lon)

    def lat_lon(self, row: ArrayLike, column: ArrayLike) -> tuple[Any, Any]:
        x = self.west + (np.asarray(column, float) + 0.5) * self.cell_width
        y = self.north - (np.asarray(row, float) + 0.5) * self.cell_height
        lon, lat = _projection(self.crs)[1].transform(x, y, direction="INVERSE")
        with np.errstate(invalid="ignore"):
            return lat, (np.asarray(lon) + 180) % 360 - 180

    def row_column(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Any, Any]:
        x, y = _projection(self.crs)[1].transform(np.asarray(lon, float), np.asarray(lat, float))
        if self.projection.is_geographic:
            middle = self.west + self.columns * self.cell_width / 2
            x = (np.asarray(x) - middle + 180) % 360 - 180 + middle
        return (self.north - y) / self.cell_height - 0.5, (x - self.west) / self.cell_width - 0.5

    def cell_at(self, lat: float, lon: float) -> tuple[int, int] | None:
        """Return the cell that holds a point, or None off the grid."""
        row, column = self.row_column(lat, lon)
        if -0.5 <= row < self.rows - 0.5 and -0.5 <= column < self.columns - 0.5:
            return int(row + 0.5), int(column + 0.5)
        return None

    def all_lat_lon(self) -> tuple[FloatArray, FloatArray]:
        row, column = np.indices(self.shape)
        return self.lat_lon(row, column)

    def cells_per_minute(self, east_m_s: float, north_m_s: float) -> FloatArray:
        """Return a uniform wind as (rows, columns, 2) steps in columns and rows a minute.

        Grid north is not true north and the map's scale varies, so the step differs from cell to
        cell. It changes slowly, and is interpolated from a lattice of exact values.
        """
        import cv2
        import pyproj

        knots = 24
        row, column = np.meshgrid(
            (np.arange(knots) + 0.5) * self.rows / knots - 0.5,
            (np.arange(knots) + 0.5) * self.columns / knots - 0.5,
            indexing="ij",
        )
        lat, lon = self.lat_lon(row, column)
        heading = np.full_like(lat, np.degrees(np.arctan2(east_m_s, north_m_s)))
        metres = np.full_like(lat, 60 * np.hypot(east_m_s, north_m_s))
        to_lon, to_lat, _ = pyproj.Geod(ellps="WGS84").fwd(lon, lat, heading, metres)
        to_row, to_column = self.row_column(to_lat, to_lon)
        step = np.dstack([to_column - column, to_row - row])
        step = np.where(np.isfinite(step) & (np.abs(step) > 1e-6), step, 0).astype(np.float32)
        return cv2.resize(step, (self.columns, self.rows), interpolation=cv2.INTER_LINEAR)

    def heading(self, row: float, column: float, step: ArrayLike) -> tuple[float, float]:
        """Return the speed in km/h and the direction it comes from, of a step a minute."""
        import pyproj

        across, down = np.asarray(step, float)
        lat, lon = self.lat_lon(row, column)
        to_lat, to_lon = self.lat_lon(row + down, column + across)
        _, back, metres = pyproj.Geod(ellps="WGS84").inv(lon, lat, to_lon, to_lat)
        return float(metres) * 0.06, float(back) % 360

    def coarsened(self, factor: int) -> Grid:
        """Return the grid of factor × factor blocks; the last blocks may overhang."""
        return replace(
            self,
            cell_width=self.cell_width * factor,
            cell_height=self.cell_height * factor,
            rows=-(-self.rows // factor),
            columns=-(-self.columns // factor),
        )

    def window(self, region: Region) -> tuple[Grid, tuple[slice, slice]]:
        """Return the part that covers a region, and the slices that cut it out."""
        east = region.east if region.east > region.west else region.east + 360
        lat, lon = np.meshgrid(
            np.linspace(region.south, region.north, 21), np.linspace(region.west, east, 21)
        )
        row, column = self.row_column(lat, lon)
        seen = np.isfinite(row) & np.isfinite(column)
        if seen.any():
            top, bottom = np.clip([row[seen].min() + 0.5, row[seen].max() + 1.5], 0, self.rows)
            left, right = np.clip(
                [column[seen].min() + 0.5, column[seen].max() + 1.5], 0, self.columns
            )
            rows, columns = slice(int(top), int(bottom)), slice(int(left), int(right))
            part = replace(
                self,
                west=self.west + columns.start * self.cell_width,
                north=self.north - rows.start * self.cell_height,
                rows=rows.stop - rows.start,
                columns=columns.stop - columns.start,
            )
            if min(part.shape) >= 2:
                return part, (rows, columns)
        raise ForecasterError("the region lies outside the radar's grid")

    def matches(self, other: Grid) -> bool:
        """Tell whether both put their cells in the same places, however the CRS is spelled."""
        if self == other:
            return True
        if self.shape != other.shape:
            return False
        row, column = np.array([0, 0, self.rows - 1]), np.array([0, self.columns - 1, 0])
        to_row, to_column = other.row_column(*self.lat_lon(row, column))
        return bool(np.all(np.hypot(to_row - row, to_column - column) < 0.1))

    def describe(self) -> str:
        return f"{self.rows} × {self.columns} at {self.cell_km:.2g} km"


@dataclass(frozen=True)
class Region:
    """A box in degrees; `east` below `west` crosses the date line."""

    south: float
    west: float
    north: float
    east: float

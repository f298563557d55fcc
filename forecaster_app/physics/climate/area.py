"""An area on the map, as evenly spread points in kilometres."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from forecaster_app.physics.types import BoolArray, FloatArray, ForecasterError

_POINTS = 2000


def distances_km(one: FloatArray, other: FloatArray) -> FloatArray:
    return np.hypot(one[:, :1] - other[:, 0], one[:, 1:] - other[:, 1])


@dataclass(frozen=True, eq=False)
class Outline:
    """A shapely polygon, or several, in degrees of longitude and latitude."""

    name: str
    shape: Any

    @classmethod
    def rectangle(cls, south: float, west: float, north: float, east: float) -> Outline:
        import shapely

        if not (-90 <= south < north <= 90 and -360 <= west < east <= 360):
            raise ForecasterError("a rectangle is south, west, north, east, in degrees")
        return cls(
            f"{south:g}, {west:g} to {north:g}, {east:g}", shapely.box(west, south, east, north)
        )

    @classmethod
    def around(cls, longitudes: FloatArray, latitudes: FloatArray) -> Outline:
        """Return the convex hull of the gauges."""
        import shapely

        hull = shapely.multipoints(np.column_stack([longitudes, latitudes])).convex_hull
        if not hull.area:
            raise ForecasterError("the gauges enclose no area; give a rectangle or a polygon")
        return cls("the area within the gauges", hull)

    @cached_property
    def _projection(self) -> Any:
        import pyproj

        centre = self.shape.centroid
        return pyproj.Proj(proj="laea", lon_0=centre.x, lat_0=centre.y, ellps="WGS84")

    def to_km(self, degrees: FloatArray) -> FloatArray:
        """Return rows of longitude and latitude as kilometres east and north of the centre."""
        return np.column_stack(self._projection(*degrees.T)) / 1000

    @cached_property
    def area(self) -> Area:
        import shapely

        return Area(shapely.transform(self.shape.segmentize(0.1), self.to_km))


@dataclass(frozen=True, eq=False)
class Area:
    """A shapely polygon in kilometres."""

    shape: Any

    @property
    def size_km2(self) -> float:
        return float(self.shape.area)

    @cached_property
    def points_km(self) -> FloatArray:
        import shapely

        west, south, east, north = self.shape.bounds
        spacing = np.sqrt(self.size_km2 / _POINTS)
        if not np.isfinite(spacing) or not spacing:
            raise ForecasterError("the area has no size, or spans too much of the globe")
        axes = []
        for least, most in ((west, east), (south, north)):
            count = int(np.clip(round((most - least) / spacing), 1, 1500))
            axes.append(least + (np.arange(count) + 0.5) * (most - least) / count)
        x, y = (axis.ravel() for axis in np.meshgrid(*axes))
        points = np.column_stack([x, y])[shapely.contains_xy(self.shape, x, y)]
        if not 50 <= len(points) <= 3 * _POINTS:
            raise ForecasterError("the area is too thin to average over")
        return points

    @cached_property
    def inner_distances_km(self) -> FloatArray:
        """Return a thousand quantiles of the distance between two random points of the area."""
        counts, edges = np.histogram(distances_km(self.points_km, self.points_km), 4000)
        shares = np.concatenate([[0], np.cumsum(counts) / counts.sum()])
        return np.interp((np.arange(1000) + 0.5) / 1000, shares, edges)

    @cached_property
    def diameter_km(self) -> float:
        corners = np.array(self.shape.convex_hull.exterior.coords)
        corners = corners[:: len(corners) // 2000 + 1]
        return float(distances_km(corners, corners).max())

    def holds(self, points_km: FloatArray) -> BoolArray:
        import shapely

        # A gauge on the outline belongs to it, however the projection bends the edge.
        return shapely.dwithin(self.shape, shapely.points(points_km), 0.002 * self.diameter_km)

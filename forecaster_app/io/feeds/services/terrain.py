"""Ground heights around home, joined from the open Terrain Tiles into one grid of about 1 km."""

import io
import math
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from forecaster_app.io.feeds.http import FeedError
from forecaster_app.io.feeds.request import Request, box_around
from forecaster_app.io.reading.netcdf import add_field, create_netcdf, write_grid
from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.geography.grid import Grid
from forecaster_app.physics.types import FloatArray

_TILE = 256
_EQUATOR_M = 2 * math.pi * 6_378_137
_CELL_M = 1000.0
_LAST_LATITUDE = 85.0
_LOWEST_LAND_M = -10.0
"""The tiles also hold the sea floor."""


def heights(request: Request) -> Iterator[Path]:
    yield from request.cached(f"terrain_{request.region_name}.nc", partial(_joined, request))


def _tile_at(lat: float, lon: float, zoom: int) -> tuple[int, int]:
    """Return the row and column in the Mercator tiles of web maps."""
    lat = min(max(lat, -_LAST_LATITUDE), _LAST_LATITUDE)
    down = 0.5 - math.asinh(math.tan(math.radians(lat))) / (2 * math.pi)
    return int(down * 2**zoom), min(int((lon + 180) / 360 * 2**zoom), 2**zoom - 1)


def _joined(request: Request) -> bytes:
    box = box_around(request.home, 0) if request.is_trial else request.region
    parallel_m = _EQUATOR_M * max(math.cos(math.radians(request.centre[0])), 0.2)
    zoom = round(math.log2(parallel_m / _TILE / _CELL_M))
    top, left = _tile_at(box.north, box.west, zoom)
    bottom, right = _tile_at(box.south, box.east, zoom)
    metres = np.block(
        [
            [_tile(request, zoom, row, column) for column in range(left, right + 1)]
            for row in range(top, bottom + 1)
        ]
    )
    metres[metres < _LOWEST_LAND_M] = 0
    tile_m = _EQUATOR_M / 2**zoom
    west, north = left * tile_m - _EQUATOR_M / 2, _EQUATOR_M / 2 - top * tile_m
    grid = Grid("EPSG:3857", west, north, tile_m / _TILE, tile_m / _TILE, *metres.shape)
    pause_for_window()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "terrain.nc")
        with create_netcdf(path, "Ground heights from Mapzen's Terrain Tiles") as dataset:
            dataset.references = "https://github.com/tilezen/joerd/blob/master/docs/attribution.md"
            write_grid(dataset, grid)
            pause_for_window()
            field = add_field(dataset, "elevation", (), standard_name="surface_altitude", units="m")
            field[:] = metres.round()
        return path.read_bytes()


def _tile(request: Request, zoom: int, row: int, column: int) -> FloatArray:
    from PIL import Image

    url = f"{request.url}/terrarium/{zoom}/{column}/{row}.png"
    body = request.fetcher.get(url, must_exist=True) or b""
    try:
        with Image.open(io.BytesIO(body), formats=["PNG"]) as image:
            if image.size != (_TILE, _TILE):
                raise ValueError
            red, green, blue = np.asarray(image.convert("RGB"), np.float32).transpose(2, 0, 1)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise FeedError(url, "the reply is not a tile of heights") from None
    return 256 * red + green + blue / 256 - 32768

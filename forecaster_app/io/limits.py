"""Sizes past which input is refused. Each is several times the largest real case."""

from forecaster_app.io.errors import FileError

FILE_BYTES = 1024 * 2**20
"""One file, after unpacking. A station's whole IGRA2 record is about 350 MB."""

ARCHIVE_BYTES = 8 * 2**30
ARCHIVE_DEPTH = 4
ARCHIVE_MEMBERS = 100_000
TABLE_BYTES = 200 * 2**20
LEVELS = 200_000
"""One ascent. A one-second ascent has about 7,000."""

FRAME_CELLS = 120_000_000
"""One radar frame. MRMS has 24.5 million."""

LOADED_CELLS = 1_500_000_000
"""All radar frames of one opening: nine days of KNMI's composite, or 6 GB."""


def check_shape(file: str, shape: tuple[int, ...]) -> None:
    """Refuse a raster that is no picture, or whose header claims an impossible size."""
    if len(shape) != 2 or min(shape) < 2:
        raise FileError(file, f"an image of shape {shape} is not a radar picture")
    if shape[0] * shape[1] > FRAME_CELLS or max(shape) > 32_000:
        raise FileError(
            file, f"{shape[0]} × {shape[1]} cells is past the limit of {FRAME_CELLS:,} a frame"
        )


TOO_MUCH_RADAR = (
    f"with this file the radar is past the limit of {LOADED_CELLS:,} cells; open fewer frames or "
    "choose a region"
)
ONLY_FORECASTS = "it holds only forecast frames, which are never taken for observations"

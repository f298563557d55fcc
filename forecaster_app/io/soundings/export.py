"""Writing a sounding in the format that its file name asks for."""

from pathlib import Path

from forecaster_app.io.errors import FileError
from forecaster_app.io.soundings import cf, delimited
from forecaster_app.physics.sounding.profile import Sounding

_WRITERS = {".csv": delimited.write, ".nc": cf.write}


def write_sounding(path: Path, sounding: Sounding) -> None:
    """Write CSV or CF NetCDF, either of which reads back the same."""
    writer = _WRITERS.get(Path(path).suffix.lower())
    if writer is None:
        raise FileError(str(path), "a profile is written as .csv or .nc")
    writer(Path(path), sounding)

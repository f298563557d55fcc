"""The door for climate records: the format is told from the content."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from forecaster_app.io.climate import dwd, ecad, knmi, plain, positions, series_netcdf
from forecaster_app.io.climate.assembly import Part, assemble
from forecaster_app.io.climate.columns import read_head
from forecaster_app.io.errors import FileError
from forecaster_app.io.payload import Payload, list_files, read_single, unpack
from forecaster_app.io.table import Columns
from forecaster_app.physics.climate.record import Station
from forecaster_app.physics.types import Progress

Reader = Callable[[Payload], Iterator[Part]]
_SERVICES = ((knmi.columns, knmi.read), (dwd.columns, dwd.read), (ecad.columns, ecad.read))
_LISTS_BESIDE = "knmi_*station.json*"
_UNKNOWN = (
    "not a climate record: expected a KNMI, DWD or ECA&D file, mast or gauge NetCDF, or a table "
    "with a date and a column such as rain_mm, snow_depth_cm or wind_speed_m_s"
)


def _reader(payload: Payload, only_sure: bool) -> Reader | None:
    if payload.data.startswith(series_netcdf.MAGIC):
        return series_netcdf.read if series_netcdf.recognises(payload) else None
    if "\0" in payload.head:
        return None
    formats = (*_SERVICES, (plain.unmistakable if only_sure else plain.columns, plain.read))
    found: list[Reader] = []

    def recognise(header: list[str]) -> Columns | None:
        # A line of numbers is no header, and is passed over quickly.
        if len(header) > 1 and sum(cell[:1].isalpha() for cell in header[:40]) > 1:
            for columns, read in formats:
                if named := columns(header):
                    found.append(read)
                    return named
        return None

    table = read_head(payload, recognise)
    return found[-1] if table else None


def recognises(payload: Payload) -> bool:
    """Return whether a file is a climate record and can be nothing else that Forecaster opens."""
    return _reader(payload, only_sure=True) is not None


def read_stations(
    paths: Sequence[Path], progress: Progress = lambda done, total: None
) -> list[Station]:
    """Return the stations in files, folders and archives, placed by any station list among them.

    What is no climate record is passed over in a folder or an archive, and refused when named.
    """
    files = list_files(paths)
    parts: list[Part] = []
    listed: list[positions.Listed] = []
    origins: dict[str, str] = {}
    for done, file in enumerate(files):
        progress(done, len(files))
        understood = False
        for payload in unpack(file):
            if isinstance(payload, FileError):
                raise payload
            origins[payload.name] = str(file)
            if read := _reader(payload, only_sure=False):
                parts += read(payload)
            elif positions.recognises(payload):
                listed += positions.read(payload)
            else:
                continue
            understood = True
        if not understood and file in paths:
            raise FileError(str(file), _UNKNOWN)
    if any(part.network in (knmi.GAUGES, knmi.STATIONS) and not part.position for part in parts):
        for folder in dict.fromkeys(file.parent for file in files):
            for beside in sorted(folder.glob(_LISTS_BESIDE)):
                with suppress(FileError):
                    listed[:0] = positions.read(read_single(beside))
    positions.locate(parts, listed)
    if not (stations := assemble(parts)):
        cause = "it holds no rain, snow or wind values" if parts else _UNKNOWN
        raise FileError(", ".join(map(str, paths)), cause)
    return [
        replace(station, files=tuple(dict.fromkeys(origins[name] for name in station.files)))
        for station in stations
    ]

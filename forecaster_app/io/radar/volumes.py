"""Polar volumes: ODIM through xradar, and KNMI's own layout, which xradar does not read."""

import re
import warnings
from collections.abc import Iterator
from io import BytesIO
from typing import Any

import numpy as np

from forecaster_app.io import limits
from forecaster_app.io.context import ReadContext
from forecaster_app.io.payload import Payload
from forecaster_app.io.radar.hdf5 import attribute, check_raster, numbered, open_hdf5, raster
from forecaster_app.io.radar.knmi import calibration
from forecaster_app.io.text import parse_time
from forecaster_app.physics.radar.volume import NO_ECHO_DBZ, Sweep, Volume

_FARTHEST_KM = 1000


def read_odim(payload: Payload, context: ReadContext) -> Iterator[Volume]:
    import xradar

    with open_hdf5(payload) as file:
        what, where = file["what"], file["where"]
        time = parse_time(f"{attribute(what, 'date')} {attribute(what, 'time')}")
        lat, lon, height = [float(attribute(where, name)) for name in ("lat", "lon", "height")]
        source = attribute(what, "source", "")
        named = re.search(r"PLC:([^,;]+)", source) or re.search(r"(?:NOD|RAD):([^,;]+)", source)
        wavelength = attribute(file["how"], "wavelength", 0) if "how" in file else 0
        datasets = (file[name] for name in numbered(file, "dataset"))
        _check_scans(payload, [d[name]["data"] for d in datasets for name in numbered(d, "data")])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with xradar.io.open_odim_datatree(BytesIO(payload.data), mask_and_scale=False) as tree:
            scans = (node.ds for name, node in tree.children.items() if name.startswith("sweep"))
            sweeps = [sweep for scan in scans if (sweep := _sweep(scan))]
    if not sweeps:
        raise payload.error("the volume holds no reflectivity")
    # ODIM prescribes centimetres, and some radars give metres.
    centimetres = wavelength * 100 if wavelength < 0.2 else wavelength
    name = named[1] if named else payload.base_name
    volume = Volume.of(name, time, lat, lon, height, sweeps, payload.name, centimetres or None)
    yield _checked(payload, volume)


def _check_scans(payload: Payload, scans: list[Any]) -> None:
    for scan in scans:
        check_raster(payload, scan)
    if sum(scan.size for scan in scans) > limits.VOLUME_BINS:
        raise payload.error(f"the volume is past the limit of {limits.VOLUME_BINS:,} bins")


def _checked(payload: Payload, volume: Volume) -> Volume:
    """A composite's size follows from the ranges, so absurd ones must not get that far."""
    if not (abs(volume.latitude) <= 90 and abs(volume.longitude) <= 360):
        raise payload.error("the radar's position is not a latitude and longitude")
    for sweep in volume.sweeps:
        if not (-10 <= sweep.elevation_deg <= 91 and 0 < sweep.range_km[-1] <= _FARTHEST_KM):
            raise payload.error("a sweep has an impossible elevation or range")
    return volume


def _sweep(scan: Any) -> Sweep | None:
    field = next((scan[name] for name in ("DBZH", "DBZ", "TH") if name in scan), None)
    if field is None or "azimuth" not in field.dims:
        return None
    stored, about = field.values, field.attrs
    dbz = stored * about.get("scale_factor", 1.0) + about.get("add_offset", 0.0)
    dbz = np.where(stored == about.get("_FillValue"), np.nan, dbz)
    dbz = np.where(stored == about.get("_Undetect"), NO_ECHO_DBZ, dbz).astype(np.float32)
    angle = float(scan["sweep_fixed_angle"])
    return Sweep(round(angle, 2), scan["azimuth"].values, scan["range"].values / 1000, dbz)


def read_knmi(payload: Payload, context: ReadContext) -> Iterator[Volume]:
    with open_hdf5(payload) as file:
        longitude, latitude = np.asarray(file["radar1"].attrs["radar_location"], float).tolist()
        name = attribute(file["radar1"], "radar_name", payload.base_name)
        time = parse_time(attribute(file["overview"], "product_datetime_start"))
        sweeps, scans = [], [file[group] for group in numbered(file, "scan")]
        _check_scans(payload, [scan["scan_Z_data"] for scan in scans])
        for scan in scans:
            stored = raster(payload, scan["scan_Z_data"])
            gain, offset = calibration(attribute(scan["calibration"], "calibration_Z_formulas"))
            dbz = np.where(stored == 0, NO_ECHO_DBZ, stored * gain + offset).astype(np.float32)
            azimuth = (np.arange(dbz.shape[0]) + 0.5) * 360 / dbz.shape[0]
            distance = (np.arange(dbz.shape[1]) + 0.5) * attribute(scan, "scan_range_bin")
            sweeps.append(
                Sweep(round(attribute(scan, "scan_elevation"), 2), azimuth, distance, dbz)
            )
    yield _checked(payload, Volume.of(name, time, latitude, longitude, 0.0, sweeps, payload.name))

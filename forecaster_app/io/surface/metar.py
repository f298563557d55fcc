"""METAR and SPECI, as bulletins, one to a line or in a table's column (WMO FM 15 and 16)."""

import math
import re
from collections.abc import Iterator
from datetime import UTC
from typing import Any

import numpy as np

from forecaster_app.io.errors import FileError
from forecaster_app.io.reading.bulletins import Calendar, nearest_time
from forecaster_app.io.reading.context import ReadContext
from forecaster_app.io.reading.file_bytes import FileBytes
from forecaster_app.io.surface import assembly, weather
from forecaster_app.io.surface.assembly import INCH_HG_HPA, INCH_MM, TRACE_MM, Fields
from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.surface.report import SurfaceReports
from forecaster_app.physics.wind import KNOT_M_S

MEASURED = (
    "temperature_c", "dewpoint_c", "sea_level_hpa", "wind_direction_deg", "wind_speed_m_s",
    "precipitation_mm",
)  # fmt: skip

_START = re.compile(r"\b([A-Z][A-Z\d]{3})\s+(\d\d)(\d\d)(\d\d)Z\b")
_END = re.compile(r"[=\x01\x03]|\bNNNN\b|\bTAF\b")
_TREND = re.compile(
    r"\b(?:RMKS?|TEMPO|BECMG|NOSIG|INTER|PROB\d\d|FM\d{4}|BLU|WHT|GRN|YLO\d?|AMB|RED)\b"
)
"""After a military colour state comes a forecast, with no word to say so."""
_WIND = re.compile(r"(?<!\S)(\d{3}|VRB)(\d{2,3})(?:G\d{2,3})?(KT|MPS|KMH)\b")
_TEMPERATURES = re.compile(r"(?<!\S)(M?\d\d|-\d\d?)/(M?\d\d|-\d\d?|//|XX|MM?)?(?!\S)")
_TENTHS = re.compile(r"\bT([01]\d{3})([01]\d{3})?\b")
_AMOUNT = re.compile(r"(?<!\S)P(\d{4})(?!\S)")
_ALTIMETER = re.compile(r"\b([AQ])(\d{4})\b")
_NO_WEATHER = re.compile(r"AUTO|COR|CC[A-Z]|RTD|CAVOK|NSC|NCD|SKC|CLR|CB|TCU|KT|M|METAR|SPECI")
_LIKE_WEATHER = re.compile(r"^[-+A-Z]+$|^//$|^[-+]|RA|DZ|SN|SG|PL|UP")
_NO_SENSOR = re.compile(r"\b(PWINO|A[O0]1)\b")
_TEMP_PART = re.compile(r"(?:TT|UU)(?:AA|BB|CC|DD)\s+\d{4}[\d/]\s")
_TO_M_S = {"KT": KNOT_M_S, "MPS": 1.0, "KMH": 1 / 3.6}


def recognises(payload: FileBytes) -> bool:
    """Moscow's airports are UUBB and UUDD, like parts of a TEMP, but no date group follows them."""
    found = None if _TEMP_PART.search(payload.head) else _START.search(payload.head)
    return bool(found and _TEMPERATURES.search(payload.head.replace("=", " "), found.end()))


def read(payload: FileBytes, context: ReadContext) -> Iterator[SurfaceReports | FileError]:
    """Of a station's repeated reports for one time, the last counts, as a correction would."""
    calendar = Calendar(payload, context)
    text, reports = calendar.text, {}
    starts = list(_START.finditer(text))
    for start, end in zip(starts, [*(s.start() for s in starts[1:]), len(text)], strict=True):
        pause_for_window()
        time = calendar.time(start.start(), *map(int, start.groups()[1:]))
        if time and (values := _decode(text[start.end() : end])):
            reports[start[1], time] = {"station": start[1], "time": time, **values}
    yield from assembly.from_rows(payload, context, reports.values())


def columns_of(texts: Any, near: Any) -> Fields:
    """Decode a column that holds METARs, each within a day of its time in `near`."""
    rows = []
    for text, reference in zip(texts, near.tolist(), strict=True):
        row: Fields = {}
        if reference and (start := _START.search(text)):
            reference = reference.replace(tzinfo=UTC)
            time = nearest_time(reference, *map(int, start.groups()[1:]))
            row = {"station": start[1], **_decode(text[start.end() :])}
            row["time"] = time if time and abs(time - reference).days < 1 else None
        rows.append(row)
    return {
        "station": np.array([row.get("station", "") for row in rows], object),
        "time": assembly.as_times(row.get("time") for row in rows),
        "weather": np.array([row.get("weather", weather.UNKNOWN) for row in rows], np.uint8),
        **{name: np.array([row.get(name, np.nan) for row in rows]) for name in MEASURED},
    }


def _decode(after_time: str) -> Fields:
    """Return nothing for what is no report, such as NIL or a forecast."""
    whole = _END.split(after_time, maxsplit=1)[0].replace('"', " ")
    body = _TREND.split(whole, maxsplit=1)[0]
    remarks = whole[len(body) :]
    temperatures, setting = _TEMPERATURES.search(body), _ALTIMETER.search(body)
    last = temperatures or setting
    if last is None:
        return {}
    values: Fields = {"weather": _weather(body[: last.start()], body[last.end() :], remarks)}
    if temperatures:
        values |= _temperatures(temperatures, _TENTHS.search(remarks))
    if wind := _WIND.search(body):
        values["wind_direction_deg"] = math.nan if wind[1] == "VRB" else float(wind[1])
        values["wind_speed_m_s"] = int(wind[2]) * _TO_M_S[wind[3]]
    if setting:
        values["sea_level_hpa"] = int(setting[2]) * (INCH_HG_HPA / 100 if setting[1] == "A" else 1)
    if amount := _AMOUNT.search(remarks):
        values["precipitation_mm"] = round(int(amount[1]) * INCH_MM / 100, 3) or TRACE_MM
        values["is_running_total"] = True
    return values


def _weather(before: str, after: str, remarks: str) -> int:
    """The weather stands before the temperatures, so any strange word there may be weather."""
    groups = [w for w in before.split() if _LIKE_WEATHER.search(w) and not _NO_WEATHER.fullmatch(w)]
    call = weather.of_groups(groups)
    rest = after.partition("\n")[0].split()
    if call == weather.DRY and weather.of_groups(filter(weather.is_group, rest)) != weather.DRY:
        return weather.UNKNOWN
    return weather.UNKNOWN if call == weather.DRY and _NO_SENSOR.search(after + remarks) else call


def _temperatures(whole: re.Match[str], tenths: re.Match[str] | None) -> Fields:
    values = {}
    for number, name in enumerate(("temperature_c", "dewpoint_c"), 1):
        if whole[number] and whole[number][-1].isdigit():
            values[name] = float(whole[number].replace("M", "-"))
            if tenths and (group := tenths[number]):
                finer = int(group[1:]) / (-10 if group[0] == "1" else 10)
                values[name] = finer if abs(finer - values[name]) <= 1 else values[name]
    return values

"""Raw TEMP bulletins from land stations and ships: finding, dating and merging their parts."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from forecaster_app.io.context import ReadContext
from forecaster_app.io.payload import Payload
from forecaster_app.io.soundings.assembly import Levels, entry, position
from forecaster_app.io.soundings.temp_code import COLUMNS, Decoded, Part
from forecaster_app.io.text import time_in_name
from forecaster_app.physics.sounding.profile import Origin, SoundingEntry

PART = re.compile(r"(?:TT|UU)(AA|BB|CC|DD)\b")
_END = re.compile(r"[=\x01\x03]|NNNN|\b(?:TT|UU|PP)(?:AA|BB|CC|DD)\b")
_CORRECTION = re.compile(r"\b[A-Z]{4} \d{6}( +C[CO][A-Z])?")
_DATE = re.compile(r"(0[1-9]|[12]\d|3[01]|5[1-9]|[67]\d|8[01])([01]\d|2[0-3])[\d/]")
_AFTER_TEMPERATURES = ("88999", "77999", "21212", "31313", "41414", "51515")
_WRAPPED = re.compile(r"(?<!\S)([\d/]{1,4})\n([\d/]{1,4})(?!\S)")
_MOST_GROUPS = 5000
"""Ten times the longest real part; what follows is a report without an end."""


class _Report(NamedTuple):
    letter: str
    date_group: str
    station: str
    groups: list[str]
    place: tuple[float | None, float | None]
    corrected: bool = False

    @property
    def has_levels(self) -> bool:
        """Whether there is more than a surface observation or an excuse."""
        coded = list(takewhile(lambda group: group not in _AFTER_TEMPERATURES, self.groups[:5]))
        return len(coded) >= (5 if self.letter == "A" else 4) and coded[0][:2].isdigit()


def read(payload: Payload, context: ReadContext) -> Iterator[SoundingEntry]:
    ascents: dict[tuple[str, datetime], dict[str, _Report]] = defaultdict(dict)
    named = time_in_name(payload.base_name)
    dates: dict[str, datetime | None] = {}
    for report in _reports(payload.text.upper()):
        stamp = report.date_group[:4]
        if stamp not in dates:
            dates[stamp] = _time(int(stamp[:2]) % 50, int(stamp[2:]), named, context)
        if report.has_levels and (time := dates[stamp]):
            parts = ascents[report.station, time]
            rival = parts.get(report.letter, report)
            if (report.corrected, len(report.groups)) >= (rival.corrected, len(rival.groups)):
                parts[report.letter] = report
    _join_neighbours(ascents)
    guessed = named is None and context.month is None
    found = [(key, parts) for key, parts in ascents.items() if parts.keys() & {"A", "B"}]
    if not found:
        raise payload.error("the bulletins hold no ascent: no part A or B has levels")
    for (station, time), parts in found:
        origin = Origin(payload.name, station, None, time, *next(iter(parts.values())).place)
        yield entry(context, origin, partial(_levels, parts, time if guessed else None))


def _reports(text: str) -> Iterator[_Report]:
    for part in PART.finditer(text):
        start = part.end()
        while True:
            end = _END.search(text, start)
            body = text[start : end.start() if end else None]
            groups = (
                _WRAPPED.sub(_rejoined, body).split() if re.search(r"\d\n", body) else body.split()
            )
            report = _report(part[0], groups[:_MOST_GROUPS])
            if report is None:
                break
            headings = _CORRECTION.findall(text, max(0, part.start() - 80), part.start())
            yield report._replace(corrected=bool(headings and headings[-1]))
            # Later stations of a bulletin need not repeat the part's name.
            if (
                end is None
                or end[0] != "="
                or not re.match(r"\s*\d{4}[\d/] \d{5} ", text[end.end() : end.end() + 30])
            ):
                break
            start = end.end()


def _rejoined(halves: re.Match[str]) -> str:
    """Mend a group that a line end has split."""
    return halves[1] + halves[2] if len(halves[0]) == 6 else halves[0]


def _report(name: str, groups: list[str]) -> _Report | None:
    place: tuple[float | None, float | None] = (None, None)
    if name.startswith("UU"):
        if len(groups) < 5 or not re.fullmatch(r"99\d{3} [1357]\d{4}", " ".join(groups[2:4])):
            return None
        north, east = groups[3][0] in "17", groups[3][0] in "13"
        latitude, longitude = int(groups[2][2:]) / 10, int(groups[3][1:]) / 10
        place = position(latitude if north else -latitude, longitude if east else -longitude)
        groups = [groups[1], groups[0], *groups[5:]]
    elif len(groups) < 2 or not re.fullmatch(r"\d{5}", groups[1]):
        return None
    if not _DATE.fullmatch(groups[0]):
        return None
    return _Report(name[2], groups[0], groups[1], groups[2:], place)


def _time(day: int, hour: int, named: datetime | None, context: ReadContext) -> datetime | None:
    """Return the day in the month given, else the one nearest the file name's date, else the last."""
    reference = named or context.now
    this = reference.year * 12 + reference.month - 1
    months = (
        [context.month]
        if context.month
        else [(m // 12, m % 12 + 1) for m in range(this - 2, this + 2)]
    )
    candidates = []
    for year, month in months:
        with suppress(ValueError):
            candidates.append(datetime(year, month, day, hour, tzinfo=UTC))
    if named is None and context.month is None:
        candidates = [time for time in candidates if time <= reference + timedelta(hours=3)]
    return min(candidates, key=lambda time: abs(time - reference), default=None)


def _join_neighbours(ascents: dict[tuple[str, datetime], dict[str, _Report]]) -> None:
    """Give parts coded an hour off to the ascent that has the part A."""
    for station, time in [key for key, parts in ascents.items() if "A" not in parts]:
        for hours in (1, -1):
            host = ascents.get((station, time + timedelta(hours=hours)), {})
            if "A" in host:
                host.update({**ascents.pop((station, time)), **host})
                break


def _levels(parts: dict[str, _Report], guessed: datetime | None) -> Levels:
    decoded = Decoded()
    for letter, report in sorted(parts.items()):
        Part(letter, report.date_group, report.groups, decoded).decode()
    levels = Levels.of_rows(COLUMNS, sorted(decoded.levels.values(), key=lambda row: -row[0]))
    levels.surface_hpa, levels.notes = decoded.surface_hpa, decoded.notes
    if "B" not in parts:
        levels.notes.append(
            "Part B is missing: a warm layer between standard levels would go unseen."
        )
    if guessed:
        levels.notes.append(f"TEMP gives no month; {guessed:%Y-%m} was taken from the clock.")
    return levels

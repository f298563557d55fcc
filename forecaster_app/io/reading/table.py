"""Delimited tables as people and spreadsheets save them."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import groupby
from pathlib import Path

import numpy as np

from forecaster_app.io.atomic import write_text
from forecaster_app.io.errors import FileError
from forecaster_app.io.reading import limits
from forecaster_app.io.reading import table_layout as layout
from forecaster_app.io.reading.file_bytes import FileBytes
from forecaster_app.io.reading.text import (
    ZONE,
    counted_times,
    format_time,
    parse_number,
    parse_time,
)
from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.types import FloatArray

_DELIMITERS = (",", ";", "\t", "|", " ")
_TITLE_LINES = 200
_CELL_LINES = 10
_SAMPLE_ROWS = 40
_WITHOUT_UNIT = ("time", "date", "hour", "station", "name")
_LONGEST_HEADER = 20_000
_TITLE_CHARACTERS = 100_000
_NO_VALUE = (-9999, -999, -8888, -99999, 99999, -999.9, -9999.9, -999.99, -32768)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+")
_SUMMARY_ROWS = ("total", "totaal", "sum", "average", "mean")
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")

Columns = dict[str, int]
Recognise = Callable[[list[str]], Columns | None]


def squash(name: str) -> str:
    """Return a header in lower-case letters and digits: `T (°C)` becomes `tc`."""
    plain = unicodedata.normalize("NFKD", name.lower().replace("º", "").replace("%", "percent"))
    return re.sub(r"[^a-z0-9]", "", plain)


@dataclass
class Table:
    """Rows of text under a header. `broken` maps the lines that could not be used to the cause."""

    file: str
    header: list[str]
    columns: Columns
    rows: list[list[str]]
    lines: list[int]
    delimiter: str
    broken: dict[int, str] = field(default_factory=dict)
    preamble: list[str] = field(default_factory=list)
    """The lines above the header."""
    first_labels: list[str] = field(default_factory=list)
    """The header as it was first recognised, before any units moved into it."""
    repeats: list[int] = field(default_factory=list)
    """The lines on which the header comes again."""

    def texts(self, name: str) -> list[str]:
        """Return a column's cells; all empty if the table lacks it."""
        if name not in self.columns:
            return [""] * len(self.rows)
        cells = (row[self.columns[name]].strip().rstrip("\0") for row in self.rows)
        return [c[1:] if c[:1] == "'" and c[1:].startswith(_FORMULA_START) else c for c in cells]

    def numbers(self, name: str, strict: bool = False) -> FloatArray:
        """Return a column's values. A bad cell is NaN and noted in `broken`, or is an error."""
        pause_for_window()
        values = np.full(len(self.rows), np.nan)
        for index, cell in enumerate(self.texts(name)):
            try:
                values[index] = self._number(cell)
            except ValueError as error:
                self._reject(index, name, error, strict)
        values[np.isin(values, _NO_VALUE)] = np.nan
        return values

    def times(self, name: str = "time", date: str = "date") -> list[datetime | None]:
        """Return the times in a column, or in it and a column of dates together."""
        known: dict[str, datetime | None] = {"": None}
        days = counted_times(self.texts(date))
        clocks = counted_times(self.texts(name), under_dates=date in self.columns)
        texts = [
            clock if len(clock) > 9 and clock[2] != ":" else f"{day} {clock}".strip()
            for day, clock in zip(days, clocks, strict=True)
        ]
        order = _date_order(texts)
        for index, text in enumerate(texts):
            if text not in known:
                try:
                    known[text] = parse_time(text, order)
                except ValueError as error:
                    self._reject(index, name if name in self.columns else date, error, False)
        return [known.get(text) for text in texts]

    def refuse_broken(self) -> None:
        for line, cause in sorted(self.broken.items()):
            raise FileError(self.file, cause, f"line {line}")

    def _reject(self, index: int, name: str, error: ValueError, strict: bool) -> None:
        cause = f"{error} (column '{self.header[self.columns[name]]}')"
        if strict:
            raise FileError(self.file, cause, f"line {self.lines[index]}")
        self.broken.setdefault(self.lines[index], cause)

    def _number(self, cell: str) -> float:
        grouped = _GROUPED.fullmatch(cell)
        if grouped and (grouped[2] or grouped[1] != self._decimal_mark):
            if self._decimal_mark is None and not grouped[2]:
                raise ValueError(f"'{cell}' could be thousands or a decimal")
            return float(cell.replace(grouped[1], ""))
        return parse_number(cell)

    @cached_property
    def _decimal_mark(self) -> str | None:
        """Return the mark used by the numbers that, unlike 1.234, can be read only one way."""
        cells = (cell.strip() for row in self.rows[:2000] for cell in row)
        marks = {m[1] for c in cells if (m := _DECIMAL.fullmatch(c)) and not _GROUPED.fullmatch(c)}
        if len(marks) == 1:
            return marks.pop()
        return "." if self.delimiter == "," and not marks else None


def _date_order(texts: Iterable[str]) -> str | None:
    """Return whether day or month comes first, if some date in the column settles it."""
    for text in texts:
        if match := re.match(r"(\d\d?)[-/](\d\d?)[-/]\d\d", text):
            first, second = int(match[1]), int(match[2])
            if max(first, second) > 12:
                return "day" if first > 12 else "month"
    return None


def read_table(payload: FileBytes, recognise: Recognise) -> Table | None:
    """Return the table under the first line that `recognise` takes for its header, or None.

    Titles, comments, blank rows and repeats of the header are skipped. Units in a row of their
    own or in the cells move into the header, as `T (°C)`, if `recognise` knows it that way too.
    """
    for number, line in enumerate(_top_lines(payload), 1):
        pause_for_window()
        for delimiter in _DELIMITERS if len(line) < _LONGEST_HEADER else ():
            header = _labels(line, delimiter)
            if columns := recognise(header):
                table = Table(payload.name, header, columns, [], [], delimiter)
                return _read_under(table, payload.text.split("\n"), number, recognise)
    return None


def find_table(payload: FileBytes) -> Table | None:
    """Return the longest run of rows of numbers at the top, under whatever header it has.

    Without one, the columns are called `column 1` and so on.
    """
    top = [line for line in _top_lines(payload) if len(line) < _LONGEST_HEADER]
    runs = []
    for delimiter in ("\t", ";", "|", ",", " "):
        rows = [
            (n, layout.split_cells(line, delimiter)) for n, line in enumerate(top) if line.strip()
        ]
        for width, run in groupby(rows, lambda row: len(row[1]) if layout.is_values(row[1]) else 0):
            numbers = [number for number, _ in run]
            if width > 1 and len(numbers) > 1:
                runs.append((len(numbers), numbers[0], width, delimiter))
    if not runs:
        return None
    _, first, width, delimiter = max(runs, key=lambda run: run[0])
    header, number = [f"column {index + 1}" for index in range(width)], 0
    spans = layout.column_spans(top[first : first + _SAMPLE_ROWS], width)
    for above in reversed(range(max(first - 4, 0), first)):
        labels = _labels(top[above], delimiter)
        if delimiter == " ":
            labels = layout.labels_of_width(top[above], width, spans) or []
        if len(labels) == width and layout.is_words(labels) and not _is_blank(top[above]):
            header, number = labels, above + 1
            if 2 * sum(layout.is_units([label]) for label in labels) < width:
                break

    def numbered(labels: list[str]) -> Columns:
        return {str(index): index for index in range(len(labels))}

    table = Table(payload.name, header, numbered(header), [], [], delimiter)
    lines = payload.text.split("\n")
    if number:
        return _read_under(table, lines, number, numbered)
    _fill(table, lines[first:], first + 1, [], [])
    return table


def _top_lines(payload: FileBytes) -> list[str]:
    limits.check_text(payload.name, len(payload.data))
    return (payload.text[:_TITLE_CHARACTERS] + "\n").split("\n", _TITLE_LINES)[:-1]


def _labels(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in layout.split_cells(line.lstrip("# "), delimiter)]


def _is_blank(line: str) -> bool:
    return not line.strip(' \t,;|"-=`')


def _read_under(table: Table, lines: list[str], number: int, recognise: Recognise) -> Table:
    """Fill a table from the lines under its header, which is on line `number`."""
    table.preamble, table.first_labels = lines[: number - 1], table.header
    heading, body = [lines[number - 1]], lines[number:]
    sample = [line for line in body[:_SAMPLE_ROWS] if not _is_blank(line)]
    sample = [line for line in sample if len(line) < _LONGEST_HEADER]
    if table.delimiter == "\t" and sample and not any("\t" in line for line in sample):
        table.delimiter = " "
    spans = []
    if table.delimiter == " " and (width := layout.usual_width(sample, " ")):
        spans = layout.column_spans([s for s in sample if layout.is_values(s.split())], width)
        labels = layout.labels_of_width(heading[0], width, spans)
        if labels and labels != table.header and (columns := recognise(labels)):
            table.header, table.columns = labels, columns
    heading += _take_unit_rows(table, sample, spans, recognise)
    _fill(table, body, number + 1, heading, spans if len(spans) == len(table.header) else [])
    _take_cell_units(table, recognise)
    return table


def _relabel(table: Table, header: list[str], recognise: Recognise) -> bool:
    """A reader that would not see the units must not get the numbers without them."""
    columns = recognise(header)
    if not columns or not set(table.columns.values()) <= set(columns.values()):
        return False
    table.header, table.columns = header, columns
    return True


def _take_unit_rows(
    table: Table, sample: list[str], spans: list[layout.Span], recognise: Recognise
) -> list[str]:
    """Move a row of units, and one of further words above it, into the header; return their lines."""
    width, names = len(table.header), table.header
    keys = {index for name, index in table.columns.items() if name in _WITHOUT_UNIT}
    for count, line in enumerate(sample[:2], 1):
        cells = _labels(line, table.delimiter)
        if table.delimiter == " ":
            cells = layout.labels_of_width(line, width, spans) or []
        if not cells or any(cells[width:]) or not layout.is_words(cells):
            break
        words = [layout.bare_unit(cell) for cell in cells[:width]] + [""] * (width - len(cells))
        words = ["" if i in keys and not ZONE.search(w) else w for i, w in enumerate(words)]
        if layout.is_units(cells):
            header = list(map(layout.with_unit, names, words))
            return sample[:count] if _relabel(table, header, recognise) else []
        if not line.lstrip().startswith("#"):
            names = [f"{name} {word}".strip() for name, word in zip(names, words, strict=True)]
    return []


def _take_cell_units(table: Table, recognise: Recognise) -> None:
    sample = table.rows[:_SAMPLE_ROWS]
    units = {
        index: unit
        for index in table.columns.values()
        if (unit := layout.unit_in_cells([row[index] for row in sample]))
    }
    header = [layout.with_unit(name, units.get(i, "")) for i, name in enumerate(table.header)]
    if units and _relabel(table, header, recognise):
        for row in table.rows:
            for index, unit in units.items():
                row[index] = row[index].strip().removesuffix(unit)


def _fill(
    table: Table, lines: list[str], first_number: int, heading: list[str], spans: list[layout.Span]
) -> None:
    width, first_label = len(table.header), (table.first_labels or table.header)[0]
    needed = max(index for index, name in enumerate(table.header) if name) + 1
    for index, line in enumerate(lines):
        number = first_number + index
        if line in heading:
            table.repeats += [number] if line == heading[0] else []
            continue
        if _is_blank(line) or line.lstrip(' "').startswith("#"):
            continue
        cells = layout.split_cells(line, table.delimiter)
        if line.count('"') % 2:
            cells = _take_wrapped(table, lines, index) or cells
        if cells[0][-1:].isalpha() or not cells[0][:1].isdigit():
            if squash(cells[0]) in _SUMMARY_ROWS:
                continue
            if (
                cells[0].strip() == first_label
                and list(map(str.strip, cells)) == table.first_labels
            ):
                table.repeats.append(number)
                continue
        if len(cells) != width:
            is_last = index == len(lines) - 1
            cells = _mended(line, cells, table, [] if is_last else spans) or cells
        if len(cells) < needed or any(cell.strip() for cell in cells[width:]):
            table.broken[number] = f"it has {len(cells)} values, and the header {needed}"
        else:
            table.rows.append(cells + [""] * (width - len(cells)))
            table.lines.append(number)


def _mended(
    line: str, cells: list[str], table: Table, spans: list[layout.Span]
) -> list[str] | None:
    """Return the cells of a row that is padded with tabs, or has blanks for missing values."""
    width = len(table.header)
    if table.delimiter == "\t" and any(cell.strip() for cell in cells[width:]):
        filled = [cell for cell in cells if cell.strip()]
        return filled if len(filled) == width else None
    ends = {word.end() for word in re.finditer(r"\S+", line)} if spans else set()
    if len(cells) < width and ends and ends <= {end for _, end in spans}:
        return layout.cells_by_place(line, spans)
    return None


def _take_wrapped(table: Table, lines: list[str], start: int) -> list[str] | None:
    """Return a row with line breaks in a quoted cell, and blank the further lines that it took."""
    for end in range(start + 2, min(start + _CELL_LINES, len(lines)) + 1):
        row = " ".join(lines[start:end])
        if row.count('"') % 2 == 0:
            try:
                cells = next(csv.reader([row], delimiter=table.delimiter, strict=True))
            except csv.Error:
                return None
            if len(cells) != len(table.header):
                return None
            lines[start + 1 : end] = [""] * (end - start - 1)
            return cells
    return None


def match_columns(header: list[str], patterns: Mapping[str, str]) -> Columns:
    """Return the first column whose squashed name fits each pattern."""
    names = [squash(name) for name in header]
    return {
        key: fits[0]
        for key, pattern in patterns.items()
        if (fits := [index for index, name in enumerate(names) if re.fullmatch(pattern, name)])
    }


def read_named_table(
    payload: FileBytes, patterns: Mapping[str, str], required: Sequence[str]
) -> Table:
    """Return a table whose columns are known by name, or say which it must have."""

    def recognise(header: list[str]) -> Columns | None:
        columns = match_columns(header, patterns)
        return columns if all(name in columns for name in required) else None

    table = read_table(payload, recognise)
    if table is None:
        raise payload.error(f"no header row names the columns {', '.join(required)}")
    return table


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write CSV. Text that a spreadsheet would run as a formula is marked as text."""

    def cell(value: object) -> object:
        if isinstance(value, str):
            return "'" + value if value.startswith(_FORMULA_START) else value
        if isinstance(value, datetime):
            return format_time(value)
        return "" if value is None or value != value else value

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *(map(cell, row) for row in rows)])
    # Without the mark, Excel reads accents in the Windows code page.
    write_text(path, ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue())

"""Seasons, which years are complete, their maxima, and runs and peaks in a series."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from forecaster_app.physics.climate.record import DAY_MIN, Series
from forecaster_app.physics.runs import runs
from forecaster_app.physics.types import BoolArray, FloatArray, IntArray

Months = tuple[int, ...]

YEAR: Months = tuple(range(1, 13))
SEASONS: dict[str, Months] = {
    "winter": (12, 1, 2),
    "spring": (3, 4, 5),
    "summer": (6, 7, 8),
    "autumn": (9, 10, 11),
}
MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
PARTS_OF_YEAR: dict[str, Months] = {
    "year": YEAR,
    **SEASONS,
    **{name: (number,) for number, name in enumerate(MONTH_NAMES, 1)},
}
COMPLETE_SHARE = 0.9
_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


class Years(NamedTuple):
    """The complete years of a record, each named after the year in which it ends."""

    used: IntArray
    left_out: IntArray
    slot: IntArray
    """Per step, its position in `used`, or −1."""

    def maxima(self, values: FloatArray) -> FloatArray:
        found = np.full(len(self.used), np.nan)
        inside = self.slot >= 0
        np.fmax.at(found, self.slot[inside], values[inside])
        return found

    def sums(self, values: FloatArray) -> FloatArray:
        inside = self.slot >= 0
        return np.bincount(self.slot[inside], np.nan_to_num(values[inside]), len(self.used))


def complete_years(series: Series, months: Months = YEAR, judged: Months | None = None) -> Years:
    """Return the years with nine tenths of the `judged` months observed; by default, of all.

    A year starts with the first of `months`, so that a winter runs across New Year.
    """
    judged = judged or months
    shift = 13 - months[0] if months[0] > months[-1] else 0
    labels = (series.month_numbers + shift) // 12 + 1970
    inside, observed = np.isin(series.months, months), np.isfinite(series.values)
    seen = labels[inside & observed]
    if not len(seen):
        return Years(seen, seen, np.full(len(labels), -1))
    span = np.arange(seen[0], seen[-1] + 1)
    counts = np.bincount(
        labels[observed & np.isin(series.months, judged)] - span[0], minlength=len(span)
    )
    needed = _MONTH_DAYS[np.array(judged) - 1].sum() * DAY_MIN / series.step_min
    complete = counts >= COMPLETE_SHARE * needed
    used = span[complete]
    index = np.where(inside & np.isin(labels, used), np.searchsorted(used, labels), -1)
    return Years(used, span[~complete], index)


def within(series: Series, months: Months) -> FloatArray:
    return np.where(np.isin(series.months, months), series.values, np.nan)


def years_of(series: Series, months: Months) -> float:
    """Return how many times over the months were observed."""
    share = _MONTH_DAYS[np.array(months) - 1].sum() / 365
    return float(series.with_values(within(series, months)).observed_years / share)


def whole_runs(flags: BoolArray, values: FloatArray) -> tuple[IntArray, IntArray]:
    """Return the runs whose length is known: those that touch no gap and neither end."""
    starts, ends = runs(flags)
    known = np.concatenate([[False], np.isfinite(values), [False]])
    whole = known[starts] & known[ends + 1]
    return starts[whole], ends[whole]


def independent_peaks(values: FloatArray, apart: int, most: int | None = None) -> FloatArray:
    """Return the largest values first, each at least `apart` steps from any larger one taken."""
    candidates = np.flatnonzero(values > 0)
    taken = np.zeros(len(values), bool)
    peaks: list[int] = []
    for index in candidates[np.argsort(-values[candidates], kind="stable")].tolist():
        if not taken[index]:
            peaks.append(index)
            taken[max(index - apart + 1, 0) : index + apart] = True
            if len(peaks) == most:
                break
    return values[peaks]

"""Six distributions for totals of a few days, fitted to class counts and judged by Pearson's χ²."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from forecaster_app.physics.climate.record import Series
from forecaster_app.physics.types import FloatArray

EDGES_MM = np.array([0, 1, 2, 3, 4, 6, 8, 10, 13, 16, 20, 25, 30, 40, 50, 70, 100, 150, 250]) + 0.5
_FEWEST_EXPECTED = 5
_FEWEST_WET = 30


class Family(NamedTuple):
    below: Callable[[FloatArray, FloatArray], FloatArray]
    """Two parameters → the chance of a total below each of `EDGES_MM`."""
    start: Callable[[FloatArray, FloatArray], tuple[FloatArray, FloatArray]]
    """Mean and variance → a first guess."""
    has_location: bool = False
    is_truncated: bool = False


_NEGATIVE_BINOMIAL = Family(
    lambda size, mean: special.betainc(size, EDGES_MM + 0.5, size / (size + mean)),
    lambda mean, variance: (mean**2 / np.maximum(variance - mean, 0.1), mean),
)
_GAMMA = Family(
    lambda shape, scale: special.gammainc(shape, EDGES_MM / scale),
    lambda mean, variance: (mean**2 / variance, variance / mean),
)
FAMILIES = {
    "negative binomial": _NEGATIVE_BINOMIAL,
    "truncated negative binomial": _NEGATIVE_BINOMIAL._replace(is_truncated=True),
    "gamma": _GAMMA,
    "truncated gamma": _GAMMA._replace(is_truncated=True),
    "cube-root normal": Family(
        lambda centre, spread: special.ndtr((np.cbrt(EDGES_MM) - centre) / spread),
        lambda mean, variance: (0.8 * np.cbrt(mean), np.ones_like(mean)),
        has_location=True,
    ),
    "lognormal": Family(
        lambda centre, spread: special.ndtr((np.log(EDGES_MM) - centre) / spread),
        lambda mean, variance: (np.log(mean) - 1, np.full_like(mean, 1.5)),
        has_location=True,
    ),
}


class Judged(NamedTuple):
    size: int
    first_parameter: float
    second_parameter: float
    chi_square: float
    degrees_of_freedom: int
    p_value: float


def monthly_samples(daily_mm: Series, days: int) -> list[FloatArray]:
    """Return per month the totals that do not overlap; for one day, those of the odd dates."""
    totals = daily_mm.running(days).values
    date = (daily_mm.times - daily_mm.times.astype("datetime64[M]")).astype(int) // 1440 + 1
    taken = np.isfinite(totals) & (date % 2 == 1 if days == 1 else date % days == 0)
    values, months = totals[taken], daily_mm.months[taken]
    return [values[months == month] for month in range(1, 13)]


def fit_family(family: Family, samples: list[FloatArray]) -> list[Judged | None]:
    """Fit each sample by Fisher's scoring; None for one with too few wet totals.

    A truncated family leaves out the totals under 0.5 mm, which the others take as their first class.
    """
    usable = [(sample >= EDGES_MM[0]).sum() >= _FEWEST_WET and np.ptp(sample) for sample in samples]
    chosen = [sample for sample, use in zip(samples, usable, strict=True) if use]
    if not chosen:
        return [None] * len(samples)
    edges = np.concatenate([[-np.inf], EDGES_MM, [np.inf]])
    counts = np.array([np.histogram(s, edges)[0] for s in chosen])[:, int(family.is_truncated) :]
    point = np.column_stack(family.start(*np.array([(s.mean(), s.var()) for s in chosen]).T))
    positive = np.array([not family.has_location, True])
    point[:, positive] = np.log(point[:, positive])

    def natural(at: FloatArray) -> FloatArray:
        return np.where(positive, np.exp(at), at)

    def chances(at: FloatArray) -> FloatArray:
        below = family.below(*natural(at).T[..., None])
        cells = np.diff(below, prepend=0, append=1)[:, int(family.is_truncated) :].clip(1e-14)
        return cells / cells.sum(1, keepdims=True)

    for _ in range(60):
        cells = chances(point)
        slopes = np.stack([chances(point + h) - chances(point - h) for h in 1e-4 * np.eye(2)], 1)
        slopes /= 2e-4
        information = slopes / cells[:, None] @ slopes.transpose(0, 2, 1) + 1e-9 * np.eye(2)
        score = slopes @ (counts / counts.sum(1, keepdims=True) / cells)[..., None]
        step = np.linalg.solve(information, score)[..., 0]
        step /= np.maximum(1, 2 * np.abs(step).max(1, keepdims=True))
        before, point = point, np.clip(point + step, -9, 9)
        if np.abs(point - before).max() < 1e-5:
            break
    judged = map(_judge, counts, chances(point), natural(point))
    return [next(judged) if use else None for use in usable]


def _judge(counts: FloatArray, chances: FloatArray, parameters: FloatArray) -> Judged:
    """Pool neighbouring classes, from the top down, until each expects five totals."""
    expected, starts, pooled = chances * counts.sum(), [], 0.0
    for index in reversed(range(len(expected))):
        pooled += expected[index]
        if pooled >= _FEWEST_EXPECTED:
            starts.append(index)
            pooled = 0
    seen, due = (np.add.reduceat(each, [0, *starts[-2::-1]]) for each in (counts, expected))
    chi_square, freedom = float(((seen - due) ** 2 / due).sum()), len(due) - 3
    p_value = float(special.chdtrc(freedom, chi_square)) if freedom > 0 else np.nan
    first, second = parameters.tolist()
    return Judged(int(counts.sum()), first, second, chi_square, max(freedom, 0), p_value)

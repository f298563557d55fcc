"""The picture of the method `best`: each rate is given to the cells where it is likeliest."""

from __future__ import annotations

import cv2
import numpy as np

from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.nowcast.distribution import (
    CHANCE_OF_CODE,
    CODES_PER_LOG_ODDS,
    RATES_MM_H,
    RateDistribution,
)
from forecaster_app.physics.radar.frame import WET_MM_H, exceeds
from forecaster_app.physics.types import BoolArray, FloatArray, IntArray

_MOST_OF_EXPECTED = 1.5
_MOST_OF_START = (1.25, 1.35, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5)
"""For each of `RATES_MM_H`, how many times its area at the start the picture may give it."""
_LEAST_PAINTED_CHANCE = (0.15, 0.1, 0.05, 0.05, 0.05, 0.05, 0.05, 0.05)
_LEAST_COUNTED_CHANCE = 0.01
"""Smaller chances lie all over the dry land, and would add up to an area that is nowhere."""

# The picture is drawn in one byte a cell: a shade.
_WET_SHADE, _UNKNOWN_SHADE = 40, 255
_SHADES_PER_DECADE = 64
_RATE_OF_SHADE = WET_MM_H * 10 ** ((np.arange(256) - _WET_SHADE + 0.5) / _SHADES_PER_DECADE)
_RATE_OF_SHADE[:_WET_SHADE] = 0
_SHADE_STEPS = (_SHADES_PER_DECADE * np.diff(np.log10([*RATES_MM_H, 150.0]))).tolist()


def least_code(counts: IntArray, most_cells: float, least_chance: float) -> float:
    """Return the code from which cells get a rate, given how many cells have each code.

    The area is the one with the highest expected CSI. That alone spreads rare rain far too wide,
    so it is held near the area that the chances expect, to `most_cells`, and to the cells
    with at least `least_chance`.
    """
    hits = (counts * CHANCE_OF_CODE)[::-1].cumsum()
    areas = counts[::-1].cumsum()
    expected = float(hits[np.count_nonzero(CHANCE_OF_CODE >= _LEAST_COUNTED_CHANCE) - 1])
    best = areas[np.argmax(hits / (areas + expected - hits + 1e-9))]
    likely = counts[least_chance <= CHANCE_OF_CODE].sum()
    area = min(best, _MOST_OF_EXPECTED * expected, most_cells, likely)
    if area < 0.5:
        return float(np.flatnonzero(counts).max(initial=0)) + 2 * CODES_PER_LOG_ODDS
    # The cells of one code are taken as spread evenly over its width.
    last = int(np.searchsorted(areas, area))
    return 255 - last - 0.5 + float(areas[last] - area) / counts[255 - last]


class Painter:
    """Draws one picture from a distribution, with areas that follow the chances.

    A mean or a median would lose the peaks and spread drizzle. As in probability matching (Ebert
    2001), cells are ranked by their chance instead, here for each of `RATES_MM_H` on its own.
    """

    def __init__(self, start_mm_h: FloatArray) -> None:
        self._unseen = np.isnan(start_mm_h)
        wet = start_mm_h[exceeds(start_mm_h, WET_MM_H)]
        self._most_cells = [
            most * np.count_nonzero(exceeds(wet, rate))
            for rate, most in zip(RATES_MM_H, _MOST_OF_START, strict=True)
        ]
        rates = np.minimum(_RATE_OF_SHADE, wet.max(initial=WET_MM_H))
        rates[_UNKNOWN_SHADE] = np.nan
        self._rates = rates.astype(np.float32)

    def paint(self, distribution: RateDistribution) -> tuple[FloatArray, BoolArray]:
        """Return the rates on the radar's grid, and where the echo comes from outside coverage.

        Such inflow is estimated inside the coverage, and unknown outside it.
        """
        pause_for_window()
        shades = self._enlarged(self._shades(distribution), distribution.factor)
        upstream = cv2.convertScaleAbs(distribution.upstream_seen, alpha=255)
        inflow = self._enlarged(upstream, distribution.factor) < 128
        shades = np.maximum(shades, (inflow & self._unseen).view(np.uint8) * _UNKNOWN_SHADE)
        return cv2.LUT(shades, self._rates), inflow

    def _enlarged(self, field: IntArray, factor: int) -> IntArray:
        rows, columns = self._unseen.shape
        size = field.shape[1] * factor, field.shape[0] * factor
        return cv2.resize(field, size, interpolation=cv2.INTER_LINEAR)[:rows, :columns]

    def _shades(self, distribution: RateDistribution) -> IntArray:
        known = distribution.known.view(np.uint8)
        least = [
            least_code(
                cv2.calcHist([codes], [0], known, [256], [0, 256]).ravel().astype(float),
                most_cells / distribution.factor**2,
                least_chance,
            )
            for codes, most_cells, least_chance in zip(
                distribution.codes, self._most_cells, _LEAST_PAINTED_CHANCE, strict=True
            )
        ]
        # Under the wet shade the margin goes on, so that enlarging puts the edge in its place.
        margin = distribution.codes[0].ravel() - np.float32(least[0])
        shades = _WET_SHADE + np.clip(margin * 2, -_WET_SHADE, 0)
        inside = np.flatnonzero(margin > 0)
        margin = margin[inside]
        for number, step in enumerate(_SHADE_STEPS, 1):
            if number < len(RATES_MM_H):
                following = distribution.codes[number].ravel()[inside] - np.float32(least[number])
            else:
                following = np.full_like(margin, -CODES_PER_LOG_ODDS)
            shades[inside] += step * margin / (margin - np.minimum(following, 0))
            inside, margin = inside[following > 0], following[following > 0]
        return np.minimum(shades, _UNKNOWN_SHADE - 1).astype(np.uint8).reshape(known.shape)

"""Nowcasts scored against the frames that followed."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import IntEnum
from typing import NamedTuple

import cv2
import numpy as np

from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.geography import raster
from forecaster_app.physics.nowcast.amounts import accumulate_mm
from forecaster_app.physics.nowcast.distribution import NeuralNetwork
from forecaster_app.physics.nowcast.methods import PROVIDER, all_methods, provider_run
from forecaster_app.physics.nowcast.nowcast import Nowcaster, Steering, leads_until
from forecaster_app.physics.nowcast.totals import chances_of_coming_totals
from forecaster_app.physics.radar.frame import RadarFrame, exceeds
from forecaster_app.physics.radar.sequence import FrameTimes, RadarSequence
from forecaster_app.physics.types import BoolArray, FloatArray, IntArray
from forecaster_app.physics.verification.contingency import Contingency
from forecaster_app.physics.verification.reliability import Reliability

FSS_WINDOW_KM = 20.0
TOTAL_MIN = 60.0
_TOTAL_CELLS = 5000
_STARTS_APART = timedelta(minutes=29)


class ScoreKey(NamedTuple):
    method: str
    lead_min: float
    threshold_mm_h: float
    cell_km: float
    total_mm: float = 0.0
    """Above 0, the score is for this total up to the lead, and not for the threshold."""


@dataclass(frozen=True, eq=False)
class Score:
    """Sums that add over starts."""

    table: Contingency = field(default_factory=Contingency)
    fraction_error: float = 0.0
    fraction_reference: float = 0.0
    reliability: Reliability = field(default_factory=Reliability)
    starts: int = 0

    def __add__(self, other: Score) -> Score:
        return Score(
            self.table + other.table,
            self.fraction_error + other.fraction_error,
            self.fraction_reference + other.fraction_reference,
            self.reliability + other.reliability,
            self.starts + other.starts,
        )

    @property
    def fss(self) -> float | None:
        """Return the fractions skill score (Roberts and Lean 2008) over `FSS_WINDOW_KM`."""
        return (
            1 - self.fraction_error / self.fraction_reference if self.fraction_reference else None
        )


Scores = dict[ScoreKey, Score]


@dataclass(frozen=True)
class Protocol:
    """What to score. Cells missing in the observation are left out; an unknown forecast is dry."""

    leads_min: tuple[float, ...] = (30, 60, 120)
    thresholds_mm_h: tuple[float, ...] = (0.1, 1.0)
    methods: tuple[str, ...] = tuple(all_methods())
    """The provider's is scored at the starts that have its forecast."""
    cell_km: float | None = None
    """Rates are averaged over blocks of about this size first; None keeps the grid's cells."""
    totals_mm: tuple[float, ...] = ()
    """Totals in the first hour whose chances are scored, on a lattice of the grid's own cells."""

    @property
    def longest_lead_min(self) -> float:
        return max(*self.leads_min, TOTAL_MIN if self.totals_mm else 0)


class CellOutcome(IntEnum):
    CORRECT_DRY = 0
    HIT = 1
    MISS = 2
    FALSE_ALARM = 3
    UNOBSERVED = 4


def outcome_map(forecast: FloatArray, observed: FloatArray, threshold_mm_h: float) -> IntArray:
    said, seen = exceeds(forecast, threshold_mm_h), exceeds(observed, threshold_mm_h)
    cases = [np.isnan(observed), said & seen, seen, said]
    outcomes = [
        CellOutcome.UNOBSERVED,
        CellOutcome.HIT,
        CellOutcome.MISS,
        CellOutcome.FALSE_ALARM,
    ]
    return np.select(cases, outcomes, CellOutcome.CORRECT_DRY).astype(np.uint8)


def merge(parts: Iterable[Scores]) -> Scores:
    pooled: Scores = {}
    for part in parts:
        for key, score in part.items():
            pooled[key] = pooled.get(key, Score()) + score
    return pooled


def verifiable_leads(times: FrameTimes, start: datetime, leads_min: Sequence[float]) -> list[float]:
    return [lead for lead in sorted(set(leads_min)) if times.at(start + timedelta(minutes=lead))]


def default_starts(times: FrameTimes, leads_min: Sequence[float]) -> list[datetime]:
    """Return starts half an hour apart, from the third frame, that have an outcome at some lead."""
    for first in (2, 1, 0):
        starts: list[datetime] = []
        for time in times.times[first:]:
            due = not starts or time - starts[-1] >= _STARTS_APART
            if due and verifiable_leads(times, time, leads_min):
                starts.append(time)
        if starts:
            return starts
    return []


def added_starts(
    usual: Sequence[datetime],
    times: FrameTimes,
    issued: Container[datetime | None],
    leads_min: Sequence[float],
) -> list[datetime]:
    """Return the starts that a provider's forecasts need, where no usual one nearby has any."""
    taken, added = [start for start in usual if start in issued], list[datetime]()
    for time in times.times:
        is_far = time in issued and all(abs(time - other) >= _STARTS_APART for other in taken)
        if is_far and verifiable_leads(times, time, leads_min):
            taken.append(time)
            added.append(time)
    return added


def score_start(
    sequence: RadarSequence,
    start: datetime,
    protocol: Protocol,
    steering: Steering | None = None,
    network: NeuralNetwork | None = None,
    provided: Sequence[RadarFrame] = (),
) -> Scores:
    """Return the scores of the nowcasts made at one start, which see no later frame."""
    past = sequence.until(start)
    leads = verifiable_leads(sequence.times, start, protocol.leads_min)
    if past is None or not leads:
        return {}
    native_km = sequence.grid.cell_km
    factor = min(max(1, round((protocol.cell_km or 0) / native_km)), min(sequence.grid.shape))
    cell_km = round(factor * native_km, 2)
    nowcaster = Nowcaster(past, leads, steering, network, provided)
    theirs = provider_run(past, provided)
    methods = [method for method in protocol.methods if theirs or method != PROVIDER]
    nowcasts = [nowcaster.run(method) for method in methods]
    scores: Scores = {}
    if protocol.totals_mm and TOTAL_MIN % past.step_min == 0:
        hour = Nowcaster(past, leads_until(past, TOTAL_MIN), steering, network, provided)
        scores.update(_total_scores(sequence, hour, methods, protocol.totals_mm))
    for step, lead in enumerate(leads):
        frame = sequence.at(start + timedelta(minutes=lead))
        assert frame is not None
        observed, share = raster.shrink_known(frame.rate_mm_h, factor)
        seen = share >= 0.5
        for nowcast in nowcasts:
            if nowcast.method == PROVIDER and np.isnan(nowcast.rate_mm_h[step]).all():
                continue
            said = _on_blocks(nowcast.rate_mm_h[step], frame.rate_mm_h, factor)
            for threshold in protocol.thresholds_mm_h:
                # The chances are calibrated for the grid's own cells.
                has_chance = factor == 1
                scores[ScoreKey(nowcast.method, lead, threshold, cell_km)] = _score(
                    exceeds(said, threshold) & seen,
                    exceeds(observed, threshold) & seen,
                    seen,
                    cell_km,
                    nowcast.chance(step, threshold) if has_chance else None,
                )
    return scores


def _total_scores(
    sequence: RadarSequence, hour: Nowcaster, methods: Sequence[str], totals_mm: Sequence[float]
) -> Iterator[tuple[ScoreKey, Score]]:
    """Yield the scores of the first hour's totals; the table is that of the pictures' sum."""
    start, grid = hour.sequence.last.time, sequence.grid
    span = start, start + timedelta(minutes=TOTAL_MIN)
    observed = accumulate_mm(sequence.frames, sequence.step_min, *span)
    stride = int(
        np.ceil(np.sqrt(max(int(np.count_nonzero(~np.isnan(observed))), 1) / _TOTAL_CELLS))
    )
    cells = np.argwhere(~np.isnan(observed[::stride, ::stride])) * stride
    if not len(cells):
        return
    for method in methods:
        nowcast = hour.run(method)
        rates = nowcast.rate_mm_h[:, cells[:, 0], cells[:, 1]]
        said = np.nansum(rates, axis=0) * hour.sequence.step_min / 60
        chances = chances_of_coming_totals(nowcast, cells, totals_mm)
        for total, chance in zip(totals_mm, chances, strict=True):
            happened = exceeds(observed[cells[:, 0], cells[:, 1]], total)
            table = Contingency.count(exceeds(said, total), happened)
            score = Score(table, reliability=Reliability.count(chance, happened), starts=1)
            yield ScoreKey(method, TOTAL_MIN, 0.0, round(grid.cell_km, 2), total), score


def _on_blocks(forecast: FloatArray, observed: FloatArray, factor: int) -> FloatArray:
    if factor == 1:
        return forecast
    alike = np.where(np.isnan(observed), observed, np.nan_to_num(forecast))
    return raster.shrink_known(alike, factor)[0]


def _score(
    said: BoolArray, happened: BoolArray, seen: BoolArray, cell_km: float, chance: FloatArray | None
) -> Score:
    width = max(1, round(FSS_WINDOW_KM / cell_km))
    forecast, observed = (
        cv2.boxFilter(
            yes.view(np.uint8), cv2.CV_32F, (width, width), borderType=cv2.BORDER_CONSTANT
        )
        for yes in (said, happened)
    )
    pause_for_window()
    mask = seen.view(np.uint8)
    return Score(
        Contingency.count(said[seen], happened[seen]),
        cv2.norm(forecast, observed, cv2.NORM_L2SQR, mask),
        cv2.norm(forecast, cv2.NORM_L2SQR, mask) + cv2.norm(observed, cv2.NORM_L2SQR, mask),
        Reliability()
        if chance is None
        else Reliability.count(np.nan_to_num(chance[seen]), happened[seen]),
        starts=1,
    )

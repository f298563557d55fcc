"""How well probabilities match the frequencies that follow."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from forecaster_app.physics.types import BoolArray, FloatArray
from forecaster_app.physics.verification.contingency import ratio

_BINS = 10


@dataclass(frozen=True, eq=False)
class Reliability:
    """Per tenth of probability: cases, summed probability, events and summed squared error."""

    sums: FloatArray = field(default_factory=lambda: np.zeros((4, _BINS)))

    @classmethod
    def count(cls, probability: FloatArray, happened: BoolArray) -> Reliability:
        chance, event = probability.ravel(), happened.ravel()
        bins = np.minimum((chance * _BINS).astype(np.intp), _BINS - 1)
        weights = (None, chance, event, (chance - event) ** 2)
        return cls(np.array([np.bincount(bins, weight, _BINS) for weight in weights], float))

    def __add__(self, other: Reliability) -> Reliability:
        return Reliability(self.sums + other.sums)

    @property
    def brier(self) -> float | None:
        return ratio(self.sums[3].sum(), self.sums[0].sum())

    def curve(self) -> list[tuple[float, float, int]]:
        """Return the mean probability, the observed frequency and the cases of each used bin."""
        return [(p / n, events / n, int(n)) for n, p, events, _ in self.sums.T.tolist() if n]

"""How sure a pooled score is."""

from collections.abc import Sequence

import numpy as np

from forecaster_app.physics.verification.contingency import Contingency

_RESAMPLES = 2000


def csi_interval(days: Sequence[Contingency]) -> tuple[float, float] | None:
    """Return the 95 % interval of the pooled CSI, from resampling whole days (Hamill 1999).

    Cells and starts within a day are far from independent. With under two days of rain there is none.
    """
    counts = np.array(
        [(day.hits, day.hits + day.misses + day.false_alarms) for day in days], float
    ).reshape(-1, 2)
    if np.count_nonzero(counts[:, 1]) < 2:
        return None
    draws = np.random.default_rng(0).multinomial(
        len(counts), np.full(len(counts), 1 / len(counts)), _RESAMPLES
    )
    hits, events = (draws @ counts).T
    low, high = np.percentile(hits[events > 0] / events[events > 0], [2.5, 97.5])
    return float(low), float(high)

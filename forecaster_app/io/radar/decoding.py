"""From stored numbers to rates."""

from collections.abc import Callable

import numpy as np

from forecaster_app.physics.types import FloatArray, IntArray


def decode_values(stored: IntArray, convert: Callable[[FloatArray], FloatArray]) -> FloatArray:
    """Return `convert` of every stored value as float32, through a table where that is quicker."""
    with np.errstate(over="ignore", invalid="ignore"):
        if stored.dtype.kind == "u" and stored.dtype.itemsize <= 2:
            every = np.arange(256**stored.dtype.itemsize, dtype=float)
            return convert(every).astype(np.float32)[stored]
        rate = np.empty(stored.shape, np.float32)
        for row in range(0, len(stored), 256):
            rate[row : row + 256] = convert(stored[row : row + 256].astype(float))
    rate[np.isinf(rate)] = np.nan
    return rate

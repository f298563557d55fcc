"""Unbroken stretches of a series or a profile."""

import numpy as np

from forecaster_app.physics.types import BoolArray, IntArray


def runs(flags: BoolArray) -> tuple[IntArray, IntArray]:
    """Return where each unbroken run starts, and the index after its end."""
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return changes[::2], changes[1::2]

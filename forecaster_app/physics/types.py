"""Names shared by all methods."""

from collections.abc import Callable
from enum import StrEnum
from typing import Any

from numpy.typing import NDArray

FloatArray = NDArray[Any]
"""Floating-point values, NaN where missing."""

BoolArray = NDArray[Any]
IntArray = NDArray[Any]


class Provenance(StrEnum):
    """Where data came from. Views draw each kind differently."""

    OBSERVED = "observed"
    FORECAST = "forecast"
    EDITED = "edited"
    RECONSTRUCTED = "reconstructed"
    SIMULATED = "simulated"


class ForecasterError(Exception):
    """A request that cannot be met, with a message written for the forecaster."""


Progress = Callable[[int, int], None]
"""Told how many parts of a long job are done, and of how many."""

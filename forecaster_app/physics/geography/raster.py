"""Resampling, blurring and warping of float32 fields, on OpenCV."""

from collections.abc import Iterable

import cv2
import numpy as np

from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.types import BoolArray, FloatArray

_PRIOR_WEIGHT = 0.02
"""The coverage below which a blur gives way to the next wider one."""


def make_repeatable() -> None:
    """Switch Intel's routines off for this thread: their last digit depends on where an array lies."""
    cv2.ipp.setUseIPP(False)


def _padded(field: FloatArray, factor: int, border: int) -> FloatArray:
    below, right = -field.shape[0] % factor, -field.shape[1] % factor
    return cv2.copyMakeBorder(field, 0, below, 0, right, border) if below or right else field


def shrink(field: FloatArray, factor: int, border: int = cv2.BORDER_REPLICATE) -> FloatArray:
    """Return the means of factor × factor blocks."""
    if factor == 1:
        return field
    whole = _padded(field, factor, border)
    size = whole.shape[1] // factor, whole.shape[0] // factor
    return cv2.resize(whole, size, interpolation=cv2.INTER_AREA)


def shrink_known(field: FloatArray, factor: int) -> tuple[FloatArray, FloatArray]:
    """Return block means over the cells that are not NaN (0 with none), and their share."""
    known = ~np.isnan(field)
    share = shrink(known.astype(np.float32), factor)
    total = shrink(np.where(known, field, np.float32(0)), factor)
    return total / np.maximum(share, 1e-6), share


def enlarge(field: FloatArray, factor: int, shape: tuple[int, ...]) -> FloatArray:
    """Undo `shrink`: bilinearly for floats, and by repeating for masks and classes."""
    if factor == 1 or field.dtype.kind != "f":
        return repeat(field, factor, shape)
    size = field.shape[1] * factor, field.shape[0] * factor
    return cv2.resize(field, size, interpolation=cv2.INTER_LINEAR)[: shape[0], : shape[1]]


def repeat(field: FloatArray, factor: int, shape: tuple[int, ...]) -> FloatArray:
    """Give every cell of a block the block's value."""
    if factor == 1:
        return field
    return field.repeat(factor, 1)[:, : shape[1]].repeat(factor, 0)[: shape[0]]


def blur(field: FloatArray, sigma_cells: float) -> FloatArray:
    """Return a Gaussian blur with zeros beyond the edge, at a cost that is the same for any width."""
    if sigma_cells <= 3:
        return cv2.GaussianBlur(field, (0, 0), sigma_cells, borderType=cv2.BORDER_CONSTANT)
    factor = int(sigma_cells / 1.5)
    # Shrinking and enlarging blur too, by a variance of a quarter of a block squared.
    rest = float(np.sqrt((sigma_cells / factor) ** 2 - 0.25))
    small = shrink(field, factor, cv2.BORDER_CONSTANT)
    small = cv2.GaussianBlur(small, (0, 0), rest, borderType=cv2.BORDER_CONSTANT)
    return enlarge(small, factor, field.shape)


def weighted_blurs(
    field: FloatArray, weight: FloatArray, sigmas_cells: Iterable[float]
) -> list[FloatArray]:
    """Return weighted blurs for widths given narrowest first.

    Where a blur finds no weight it falls back on the next wider one, and the widest on the mean,
    so every cell gets a value.
    """
    weighted = field * weight
    estimate = np.array(weighted.sum() / max(float(weight.sum()), 1e-6), np.float32)
    blurs = []
    for sigma in reversed(list(sigmas_cells)):
        estimate = (blur(weighted, sigma) + _PRIOR_WEIGHT * estimate) / (
            blur(weight, sigma) + _PRIOR_WEIGHT
        )
        blurs.append(np.asarray(estimate))
    return blurs[::-1]


def identity(shape: tuple[int, ...]) -> FloatArray:
    """Return each cell's own column and row, as `sample` takes them."""
    positions = np.empty((shape[0], shape[1], 2), np.float32)
    positions[..., 0] = np.arange(shape[1])
    positions[..., 1] = np.arange(shape[0])[:, None]
    return positions


def sample(field: FloatArray, positions: FloatArray, outside: float | None = None) -> FloatArray:
    """Return bilinear values at (column, row) positions; off the grid, `outside` or the edge's."""
    pause_for_window()
    if outside is None:
        return cv2.remap(field, positions, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return cv2.remap(field, positions, None, cv2.INTER_LINEAR, borderValue=(outside,) * 4)


def sample_mask(mask: BoolArray, positions: FloatArray) -> BoolArray:
    """Return the nearest cell's truth at positions; False off the grid."""
    cells = np.ascontiguousarray(mask).view(np.uint8)
    return cv2.remap(cells, positions, None, cv2.INTER_NEAREST).view(bool)


def steepness(field: FloatArray) -> FloatArray:
    """Return the size of the gradient, per cell."""
    return cv2.magnitude(cv2.Sobel(field, -1, 1, 0), cv2.Sobel(field, -1, 0, 1)) / 8


def eroded(mask: BoolArray, cells: int) -> BoolArray:
    kernel = np.ones((2 * cells + 1,) * 2, np.uint8)
    return cv2.erode(mask.astype(np.uint8), kernel).view(bool)

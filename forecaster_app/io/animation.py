"""A loop of pictures as an animated GIF."""

from collections.abc import Sequence
from pathlib import Path

from forecaster_app.io.atomic import replacing
from forecaster_app.physics.types import IntArray

_FRAME_MS, _LAST_FRAME_MS = 150, 1000


def write_animation(path: Path, pictures: Sequence[IntArray]) -> None:
    """Write RGB pictures of one size."""
    from PIL import Image

    first, *rest = (Image.fromarray(p).quantize(256, Image.Quantize.FASTOCTREE) for p in pictures)
    durations = [*[_FRAME_MS] * len(rest), _LAST_FRAME_MS]
    with replacing(path) as draft:
        first.save(draft, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)

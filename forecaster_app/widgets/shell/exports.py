"""Views saved as pictures and animations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from PyQt6.QtGui import QImage
from PyQt6.QtWidgets import QWidget

from forecaster_app.io.animation import write_animation
from forecaster_app.io.atomic import replacing
from forecaster_app.io.errors import FileError
from forecaster_app.physics.types import IntArray
from forecaster_app.widgets.common.panel import ComputeRequest
from forecaster_app.widgets.maps.canvas import whole_maps
from forecaster_app.widgets.maps.layer_map import LayerMap
from forecaster_app.widgets.maps.painting import Picture

MOST_ANIMATION_FRAMES = 150


def save_image(path: Path, image: QImage) -> None:
    with replacing(path) as draft:
        if not image.save(str(draft), None if path.suffix else "PNG"):
            raise FileError(str(path), "cannot be written; a picture is saved as .png or .jpg")


def picture_of(view: QWidget) -> QImage:
    with whole_maps(view):
        return view.grab().toImage()


def pixels(widget: QWidget) -> IntArray:
    image = picture_of(widget).convertToFormat(QImage.Format.Format_RGBX8888)
    memory = image.constBits()
    assert memory is not None
    raw = np.frombuffer(memory.asstring(image.sizeInBytes()), np.uint8)
    return raw.reshape(image.height(), image.width(), 4)[..., :3]


def save_loop(view: LayerMap, times: Sequence[datetime], path: Path) -> None:
    """Draw the map at each time, one frame a turn of the event loop, and then write the file."""
    context, desk = view.context, view.desk
    request = ComputeRequest(
        desk.products, desk.state, None, view.choice(), lambda done, total: None
    )
    wanted = times[-MOST_ANIMATION_FRAMES:]
    pictures: list[IntArray] = []

    def draw_next() -> None:
        if len(pictures) == len(wanted):
            view.refresh()
            context.save(path, lambda _: write_animation(path, pictures))
            return
        moment = replace(request, shown=wanted[len(pictures)])
        context.run_task(path, lambda _: view.compute(moment), take, "Drawing the loop")

    def take(result: tuple[Picture, Any] | None) -> None:
        view.show_result(result)
        pictures.append(pixels(view.canvas))
        draw_next()

    draw_next()

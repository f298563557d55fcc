"""One trajectory on a map, over its pressure in time: what `trajectory --plot` saves."""

from PyQt6.QtWidgets import QVBoxLayout, QWidget

from forecaster_app.desk.core.synoptic import labelled
from forecaster_app.desk.forecast_temp.wording import ENDINGS
from forecaster_app.physics.forecast_temp.trajectories import Path
from forecaster_app.physics.geography.grid import Grid
from forecaster_app.physics.model.model import Model
from forecaster_app.widgets.common import theme
from forecaster_app.widgets.common.plots import hour_plot, pen
from forecaster_app.widgets.common.view_context import ViewContext
from forecaster_app.widgets.forecast_temp.paths import PathItem
from forecaster_app.widgets.maps.field_map import FieldMap


class PathSheet(QWidget):
    def __init__(self, context: ViewContext, model: Model, path: Path) -> None:
        super().__init__()
        look, canvas = theme.current(), FieldMap(context.jobs, has_field=False)
        canvas.set_grid(Grid.holding(path.lat, path.lon))
        canvas.legend.hide()
        canvas.set_heading(
            labelled(
                f"From {path.times[0]:%Y-%m-%d %H:%M} UTC; the path {ENDINGS[path.ending]}\n",
                model.simulated,
            )
            + "Dashed where the air rises, a dot every 6 h"
        )
        PathItem(canvas, look.accent).draw(path)
        ends = zip((0, -1), *canvas.points(path.lat[[0, -1]], path.lon[[0, -1]]), strict=True)
        canvas.set_texts(
            "ends",
            [
                (f"{path.times[n]:%d %b %H:%M}, {path.pressure_hpa[n]:.0f} hPa", x, y, look.text)
                for n, x, y in ends
            ],
            (0, 1),
        )
        plot, axis = hour_plot("hPa")
        axis.set_origin(path.times[0])
        hours = [(time - path.times[0]).total_seconds() / 3600 for time in path.times]
        plot.plot(hours, path.pressure_hpa, pen=pen(look.accent, 2))
        plot.invertY()
        column = QVBoxLayout(self)
        column.addWidget(canvas, 3)
        column.addWidget(plot, 1)

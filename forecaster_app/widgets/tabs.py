"""The window's tabs. A tab's modules are imported when it is first shown, which shortens the start."""

from importlib import import_module

from forecaster_app.widgets.bench import Bench
from forecaster_app.widgets.workspace import Workspace

TABS = {
    "Winter": "winter.tab.WinterTab",
    "Radar": "radar.tab.RadarTab",
    "Forecast TEMP": "forecast_temp.tab.ForecastTempTab",
    "Convection": "convection.tab.ConvectionTab",
    "Climate": "climate.tab.ClimateTab",
    "Review": "review.tab.ReviewTab",
}


def make_tab(title: str, bench: Bench) -> Workspace:
    module, _, name = TABS[title].rpartition(".")
    tab: Workspace = getattr(import_module(f"forecaster_app.widgets.{module}"), name)(bench)
    return tab

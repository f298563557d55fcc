"""All products of a desk. The window and the commands ask the same objects."""

from forecaster_app.desk.changeover import ChangeoverProducts
from forecaster_app.desk.convection import ConvectionProducts
from forecaster_app.desk.forecast_temp import TempProducts
from forecaster_app.desk.radar import RadarProducts
from forecaster_app.desk.synoptic import SynopticProducts
from forecaster_app.desk.winter import WinterProducts


class Products:
    def __init__(self) -> None:
        self.winter = WinterProducts()
        self.radar = RadarProducts()
        self.synoptic = SynopticProducts()
        self.changeover = ChangeoverProducts(self.winter, self.radar, self.synoptic)
        self.temp = TempProducts(self.synoptic)
        self.convection = ConvectionProducts(self.synoptic)

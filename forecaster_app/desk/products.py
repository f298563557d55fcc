"""All products of a desk. The window and the commands ask the same objects."""

from forecaster_app.desk.changeover import ChangeoverProducts
from forecaster_app.desk.radar import RadarProducts
from forecaster_app.desk.winter import WinterProducts


class Products:
    def __init__(self) -> None:
        self.winter = WinterProducts()
        self.radar = RadarProducts()
        self.changeover = ChangeoverProducts(self.winter, self.radar)

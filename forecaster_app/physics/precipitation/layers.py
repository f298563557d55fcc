"""A profile split at 0 °C into warm and cold layers."""

from typing import NamedTuple

import numpy as np

from forecaster_app.physics.sounding.thermodynamics import DRY_GAS_CONSTANT
from forecaster_app.physics.types import FloatArray


class Layer(NamedTuple):
    """Areas and energies are positive in warm layers and negative in cold ones."""

    bottom_hpa: float
    top_hpa: float
    warm: bool
    area_k_hpa: float
    """∫T dp."""
    energy_j_kg: float
    """Rd·∫T d ln p, which is g·∫(T/T_K) dz."""
    extreme_c: float
    extreme_hpa: float

    @property
    def depth_hpa(self) -> float:
        return self.bottom_hpa - self.top_hpa


def with_crossings(pressure_hpa: FloatArray, values_c: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the profile with a level added wherever it passes through 0 °C."""
    below = np.flatnonzero(values_c[:-1] * values_c[1:] < 0)
    share = values_c[below] / (values_c[below] - values_c[below + 1])
    crossing = pressure_hpa[below] + share * (pressure_hpa[below + 1] - pressure_hpa[below])
    return np.insert(pressure_hpa, below + 1, crossing), np.insert(values_c, below + 1, 0.0)


def split_layers(pressure_hpa: FloatArray, values_c: FloatArray) -> list[Layer]:
    """Return alternating layers from the ground up; air at exactly 0 °C is cold."""
    pressure, values = with_crossings(pressure_hpa, values_c)
    mean = (values[1:] + values[:-1]) / 2
    warm = mean > 0
    firsts = np.flatnonzero(np.concatenate([[True], warm[1:] != warm[:-1]]))
    areas = np.add.reduceat(mean * -np.diff(pressure), firsts)
    energies = DRY_GAS_CONSTANT * np.add.reduceat(mean * -np.diff(np.log(pressure)), firsts)
    layers = []
    for first, last, area, energy in zip(
        firsts, [*firsts[1:], len(mean)], areas, energies, strict=True
    ):
        peak = first + int(np.argmax(np.abs(values[first : last + 1])))
        bottom, top = float(pressure[first]), float(pressure[last])
        extreme = float(values[peak]), float(pressure[peak])
        layers.append(Layer(bottom, top, bool(warm[first]), float(area), float(energy), *extreme))
    return layers


def without_noise(layers: list[Layer], least_k_hpa: float) -> list[Layer]:
    """Return layers with each one weaker than `least_k_hpa` absorbed by its two neighbours.

    The weakest goes first. The lowest and highest layers stay, since they have one neighbour.
    """
    layers = list(layers)
    while len(layers) > 2:
        inner = min(range(1, len(layers) - 1), key=lambda index: abs(layers[index].area_k_hpa))
        if abs(layers[inner].area_k_hpa) >= least_k_hpa:
            break
        lower, upper = layers[inner - 1], layers[inner + 1]
        strongest = max(lower, upper, key=lambda layer: abs(layer.extreme_c))
        layers[inner - 1 : inner + 2] = [
            strongest._replace(
                bottom_hpa=lower.bottom_hpa,
                top_hpa=upper.top_hpa,
                area_k_hpa=lower.area_k_hpa + upper.area_k_hpa,
                energy_j_kg=lower.energy_j_kg + upper.energy_j_kg,
            )
        ]
    return layers

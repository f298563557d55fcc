"""Map lines, stations, fitted coefficients and the icon."""

import json
from functools import cache
from importlib.resources import files
from typing import Any


def resource_bytes(name: str) -> bytes:
    return files(__name__).joinpath(name).read_bytes()


@cache
def coefficients(name: str) -> dict[str, Any]:
    """Return what a fitting script under tools/ wrote."""
    return dict(json.loads(resource_bytes(f"{name}.json")))

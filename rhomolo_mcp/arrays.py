"""Small things that all the numerical code shares."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
EARTH_RADIUS = 6371.0


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Array:
    """top / bottom, and `otherwise` where bottom is zero."""
    top, bottom = np.asarray(top, dtype=float), np.asarray(bottom, dtype=float)
    quotient = np.full(np.broadcast(top, bottom).shape, float(otherwise))
    return np.divide(top, bottom, out=quotient, where=bottom != 0)


def great_circle(points: Array) -> Array:
    """Kilometres between all pairs of points, given as rows of longitude and latitude in degrees."""
    longitude, latitude = np.radians(points.T)
    north, east = (np.sin(np.subtract.outer(angle, angle) / 2) ** 2 for angle in (latitude, longitude))
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(north + np.outer(np.cos(latitude), np.cos(latitude)) * east))


def numbers(value: Any) -> Array:
    """A copy, so that the caller's array can change; NaN for what is no number."""
    try:
        return np.array(value, dtype=float)
    except (TypeError, ValueError):
        return np.array(np.nan)

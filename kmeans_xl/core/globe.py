"""Latitudes and longitudes as points in space, and distances along the ground."""

import math

import numpy as np

from kmeans_xl.arrays import Floats, Mask

EARTH_RADIUS_KM = 6371.0088  # the mean radius
LIMITS = ((-90, 90), (-180, 360))  # of a latitude, and of a longitude


def impossible(degrees: Floats) -> Mask:
    """(n, 2): which cells of these latitudes and longitudes are not on the globe."""
    low, high = np.array(LIMITS).T
    return np.asarray((degrees < low) | (degrees > high))


def to_points(degrees: Floats) -> Floats:
    """(n, 2) latitudes and longitudes as (n, 3) points, in km from the centre of the Earth."""
    east = np.where(degrees[:, 1] > 180, degrees[:, 1] - 360, degrees[:, 1])
    latitude, longitude = np.radians(degrees[:, 0]), np.radians(np.where(east == -180, 180, east))
    ring = np.where(np.abs(degrees[:, 0]) == 90, 0, np.cos(latitude))  # a pole is one point
    points = np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
    return np.asarray(points * EARTH_RADIUS_KM + 0.0)


def to_degrees(points: Floats) -> Floats:
    """The latitude and longitude straight above each point. Rounded to a thousandth of a millimetre."""
    x, y, z = points.T
    degrees = np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))
    return np.asarray(degrees.round(11) + 0.0)


def to_surface(points: Floats) -> Floats:
    """The point of the surface straight above each point. Above the very centre, take 0° N 0° E."""
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    surface = np.tile([1.0, 0.0, 0.0], (len(points), 1))
    np.divide(points, lengths, out=surface, where=lengths > 0)
    return np.asarray(surface * EARTH_RADIUS_KM)


def along_surface(chords: Floats) -> Floats:
    """Great-circle distances, from the straight distances between points of the surface."""
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / (2 * EARTH_RADIUS_KM), 1))


def seam_of(longitudes: Floats) -> float:
    """Where to cut the globe open for a flat picture: in the widest gap between these longitudes."""
    ordered = np.unique(unwrap(longitudes, -180))
    gaps = np.diff(ordered, append=ordered[0] + 360)
    widest = len(gaps) - 1 - int(gaps[::-1].argmax())
    middle = float(ordered[widest] + gaps[widest] / 2)
    return middle - 360 if widest == len(gaps) - 1 else middle


def unwrap(longitudes: Floats, seam: float) -> Floats:
    """The same longitudes within the 360 degrees east of the seam, so that -179 can follow 179 as 181."""
    return np.asarray(longitudes - 360 * np.floor((longitudes - seam) / 360))


def on_surface(points: Floats) -> bool:
    return bool(
        np.abs(points).max() < 2 * EARTH_RADIUS_KM and np.allclose(np.linalg.norm(points, axis=1), EARTH_RADIUS_KM)
    )


def bearings(points: Floats, origin: Floats) -> Floats:
    """In degrees clockwise from north, as seen from `origin`, (3,) on the surface."""
    longitude = math.atan2(origin[1], origin[0])
    east = np.array([-math.sin(longitude), math.cos(longitude), 0])
    north = np.cross(origin / EARTH_RADIUS_KM, east)
    return np.asarray(np.degrees(np.arctan2(points @ east, points @ north)))

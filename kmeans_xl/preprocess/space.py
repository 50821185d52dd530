"""Where the rows lie: in a flat space with an axis for each column, or on the globe."""

from typing import NamedTuple

import numpy as np

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.core import globe


class SpaceWords(NamedTuple):
    """What is said in place of the usual words, which hold where a field is empty."""

    unit: str = ""  # of distances
    basis: str = ""  # how the columns were used
    centroids: str = ""
    distances: str = ""
    mean_squares: str = ""


class Space:
    """Flat: a row's values are its point, and distances are straight lines."""

    is_flat = True
    words = SpaceWords()
    decimals: int | None = None  # of a value as shown, if that does not depend on its size
    outliers_named = 5  # in a note

    def axes(self, columns: int) -> int:
        return columns

    def points(self, values: Floats) -> Floats:
        return values

    def values(self, points: Floats) -> Floats:
        return points

    def impossible(self, values: Floats) -> Mask:
        """The cells that no point has."""
        return np.zeros(values.shape, dtype=bool)

    def centres(self, means: Floats) -> Floats:
        """The points that stand for these means, and that distances are measured from."""
        return means

    def can_be_centres(self, points: Floats) -> bool:
        return True

    def distances(self, lengths: Floats) -> Floats:
        """Straight lines between points as the distances that are reported."""
        return lengths

    def seam(self, values: Floats, rows: Ints | slice) -> float:
        """Where `flattened` cuts the space open, so as not to part these rows."""
        return 0.0

    def flattened(self, values: Floats, seam: float) -> Floats:
        """The values such that near rows have near values."""
        return values

    def seam_caption(self, highest: Floats) -> str:
        """For a table of flattened values, given the highest of each column."""
        return ""

    def whereabouts(self, values: Floats) -> list[str]:
        """What a note adds to the name of the row with these values."""
        return []


class Globe(Space):
    """The columns are a latitude and a longitude. Points are in km from the Earth's centre."""

    is_flat = False
    words = SpaceWords(
        unit="km",
        basis="as places on the globe",
        centroids="The centre of each cluster.",
        distances="Distances are in km, and sums of squares in km².",
        mean_squares="Mean squares are in degrees².",
    )
    decimals = 4  # to about ten metres
    outliers_named = 20

    def axes(self, columns: int) -> int:
        return 3

    def points(self, values: Floats) -> Floats:
        return globe.to_points(values)

    def values(self, points: Floats) -> Floats:
        return globe.to_degrees(points)

    def impossible(self, values: Floats) -> Mask:
        return globe.impossible(values)

    def centres(self, means: Floats) -> Floats:
        return globe.to_surface(means)

    def can_be_centres(self, points: Floats) -> bool:
        return globe.on_surface(points)

    def distances(self, lengths: Floats) -> Floats:
        return globe.along_surface(lengths)

    def seam(self, values: Floats, rows: Ints | slice) -> float:
        return globe.seam_of(values[rows, 1])

    def flattened(self, values: Floats, seam: float) -> Floats:
        return np.column_stack([values[:, 0], globe.unwrap(values[:, 1], seam)])

    def seam_caption(self, highest: Floats) -> str:
        return "Longitudes run on past 180 across the date line: 181 is -179." if highest[1] > 180 else ""

    def whereabouts(self, values: Floats) -> list[str]:
        return [f"{degrees:.6g}" for degrees in values]


FLAT, GLOBE = Space(), Globe()

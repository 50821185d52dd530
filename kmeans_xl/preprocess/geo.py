"""The columns that hold places, and the rows that are not on the globe."""

from dataclasses import replace

import numpy as np

from kmeans_xl.columns.places import MOST_IMPOSSIBLE
from kmeans_xl.core import globe
from kmeans_xl.errors import InputError
from kmeans_xl.messages import counted, listed, warning
from kmeans_xl.preprocess.dataset import Dataset


def impossible_cells(dataset: Dataset) -> dict[int, str]:
    """For each used row that is not on the globe, a sentence that names its cell."""
    degrees, names = dataset.values, dataset.numeric
    faults = {}
    for row, column in np.argwhere(globe.impossible(degrees))[::-1].tolist():
        low, high = globe.LIMITS[column]
        place = dataset.place(int(dataset.used[row]), names[column])
        kind = ("latitude", "longitude")[column]
        faults[row] = f"{degrees[row, column]:.15g} in {place} is not a {kind} ({low} to {high})"
    return dict(sorted(faults.items()))


def refuse_if_mostly_impossible(faults: dict[int, str], rows: int, *, strict: bool) -> None:
    """Raise if these faults are too many to leave out, or if none may be."""
    if faults and (strict or len(faults) > MOST_IMPOSSIBLE * rows):
        others = f", and {len(faults) - 1:,} more rows are not on the globe" if len(faults) > 1 else ""
        raise InputError(
            f"{next(iter(faults.values()))}{others}. Correct the cells, and check that the coordinates "
            "are decimal degrees and that geo names the latitude first."
        )


def without_impossible(dataset: Dataset, faults: dict[int, str]) -> Dataset:
    if not faults:
        return dataset
    mask = np.zeros(len(dataset.used), dtype=bool)
    mask[list(faults)] = True
    text = (
        f"Left out {counted(len(faults), 'row')} with impossible coordinates: "
        f"{listed(faults.values(), len(faults))}. Correct the cells."
    )
    kept = dataset.without(mask, "Not on the globe", warning("off_the_globe", text))
    reasons = {**kept.reasons, **{int(dataset.used[row]): fault for row, fault in faults.items()}}
    return replace(kept, reasons=reasons)

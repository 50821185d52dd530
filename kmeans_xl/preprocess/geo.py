"""The columns that hold places, and the rows that are not on the globe."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kmeans_xl.core import globe
from kmeans_xl.errors import InputError
from kmeans_xl.lexicon import Idea, spaced
from kmeans_xl.messages import counted, listed, named, warning
from kmeans_xl.preprocess import Dataset

# More impossible rows than this are not slips of the finger: the columns are swapped, or not in degrees.
MOST_IMPOSSIBLE = 0.25


def coordinate_names(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """The columns that are named like a latitude, and those named like a longitude."""
    return _named(names, Idea.LATITUDE.words), _named(names, Idea.LONGITUDE.words)


def _named(names: Sequence[str], wanted: frozenset[str]) -> list[str]:
    words = {name: re.findall(r"[^\W\d_]+", spaced(name)) for name in names}
    alone = [name for name in names if len(words[name]) == 1 and words[name][0] in wanted]
    # "Long" is also an ordinary word, so in a longer name it counts only if no other does.
    return (
        alone
        or [name for name in names if (wanted - {"long"}).intersection(words[name])]
        or [name for name in names if wanted.intersection(words[name])]
    )


def find_coordinates(names: Sequence[str]) -> tuple[str, str]:
    """The latitude and the longitude among a table's columns."""
    latitudes, longitudes = coordinate_names(names)
    remedy = "Give geo the two columns' names: the latitude, then the longitude."
    for kind, candidates in (("latitude", latitudes), ("longitude", longitudes)):
        if not candidates:
            raise InputError(f"geo is on, but no column is named like a {kind}. {remedy}")
        if len(candidates) > 1:
            raise InputError(f"Both {named(candidates[:2])} could be the {kind}. {remedy}")
    return latitudes[0], longitudes[0]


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

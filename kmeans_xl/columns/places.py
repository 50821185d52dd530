"""Which two columns are a latitude and a longitude."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from kmeans_xl.columns.draft import Draft
from kmeans_xl.columns.plan import Decider
from kmeans_xl.columns.rows import UsedRows
from kmeans_xl.core import globe
from kmeans_xl.core.criteria import CRITERIA
from kmeans_xl.errors import InputError
from kmeans_xl.lexicon import Idea, spaced
from kmeans_xl.messages import Note, named, quoted, warning
from kmeans_xl.options import Options
from kmeans_xl.table import values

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


def take_given(draft: Draft) -> None:
    """The places that the option geo asks for."""
    table, options = draft.table, draft.options
    if CRITERIA[options.criterion].inverts_w:
        raise InputError(f"The {options.criterion} criterion has no distances in km. With geo, use trace or median.")
    among = draft.listed or range(len(table.columns))
    free = [table.names[j] for j in among if not draft.choices[j].exclude]
    latitude, longitude = map(table.find, options.columns_in("geo") or find_coordinates(free))
    if latitude == longitude:
        raise InputError(f"geo names {quoted(table.names[latitude])} twice. Name the latitude, then the longitude.")
    draft.places = latitude, longitude
    for j in draft.places:
        choices = draft.choices[j]
        if choices.exclude or choices.categorical or (choices.role_by is Decider.CELL and not choices.columns):
            raise InputError(
                f"With geo, {quoted(table.names[j])} must be clustered as it is. Undo that, or turn geo off."
            )
    if others := [table.names[j] for j, each in enumerate(draft.choices) if each.columns and j not in draft.places]:
        raise InputError(
            f"With geo, rows are clustered by their place alone. Take {named(others)} out of columns, or turn geo off."
        )


def found(draft: Draft, numeric: Sequence[int], used: UsedRows) -> tuple[int, int] | None:
    """The pair, if one of these columns is named like each and most rows are on the globe."""
    table = draft.table
    latitudes, longitudes = coordinate_names([table.names[j] for j in numeric])
    if not (len(latitudes) == len(longitudes) == 1 and latitudes != longitudes):
        return None
    pair = table.find(latitudes[0]), table.find(longitudes[0])
    degrees = np.column_stack([values.numbers(table.columns[j], used.positions) for j in pair])
    return pair if np.average(globe.impossible(degrees).any(axis=1), weights=used.weights) <= MOST_IMPOSSIBLE else None


def options_on_globe(options: Options) -> Options:
    """A place needs both its coordinates, and nothing else counts."""
    return options.decided(scale="none", categories="ignore", missing="error" if options.missing == "error" else "drop")


def ignored_warnings(options: Options) -> Iterator[Note]:
    for what, is_asked in (
        ("nothing is scaled", options.scale != "none"),
        ("no logs are taken", options.log),
        ("column weights do not apply", options.column_weights),
        ("text columns are not clustered", options.categories == "include"),
        (
            "a row that lacks a coordinate is left out, not filled in",
            options.missing != options_on_globe(options).missing,
        ),
    ):
        if is_asked:
            yield warning("ignored_with_geo", f"With geo, {what}.")

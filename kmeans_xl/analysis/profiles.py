"""A short name for each cluster, and a few words in the user's units that tell it from the others."""

import math
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from kmeans_xl import core
from kmeans_xl.analysis import statistics
from kmeans_xl.analysis.geometry import Geometry
from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.variables import Variables
from kmeans_xl.arrays import Floats
from kmeans_xl.core import globe
from kmeans_xl.core.distribution import Distribution
from kmeans_xl.core.symlog import logged
from kmeans_xl.messages import figure, figures, percent, shortened
from kmeans_xl.table.table import distinct_names

# In standard deviations from the mean of all rows
_SLIGHT, _MARKED, _EXTREME = 0.3, 0.5, 2.0
_APART = 3.0  # deviations within the clusters, at which a column alone tells two of them apart
_USUAL_TRAITS, _MOST_TRAITS, _MOST_CANDIDATES = 3, 6, 30
_LONGEST_NAME, _LONGEST_COLUMN_IN_NAME = 45, 24
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_OPENINGS = {"very", "high", "low", "middling", "always", "mostly", "often", "near", "middle", *_COMPASS}


class Profile(NamedTuple):
    name: str
    description: str


class _Trait(NamedTuple):
    """What one column says about one cluster."""

    position: int  # of the column
    strength: float  # how far from the mean of all rows
    separation: Floats  # (k,) how well it tells the cluster from each other one, from 0 to 1
    words: str  # "high Income (about 88)"
    label: str  # "high Income"
    exact_label: str  # "Income about 88"


def numeric_profile(run: Run, variables: Variables) -> Floats:
    """(k, p) each centroid's distance from the mean of all rows, in standard deviations, after any log."""
    per_column, knees = variables.logged_statistics, run.transformer.knees
    by_means = knees and run.fit.medoids is None
    centres = per_column.cluster_means if by_means else logged(variables.flattened(variables.centroid_values), knees)
    return statistics.ratio(centres - per_column.mean, variables.deviations_of(per_column))


def category_profile(run: Run, variables: Variables) -> list[Floats]:
    """The same for each text column, (k, categories), taking a category as a column of 0 and 1."""
    return [
        statistics.ratio(shares - encoder.shares, np.sqrt(encoder.shares * (1 - encoder.shares)))
        for encoder, shares in zip(run.transformer.encoders, variables.category_shares, strict=True)
    ]


def profiles(run: Run, geometry: Geometry, variables: Variables) -> list[Profile]:
    """No two names are the same, and no two descriptions."""
    if run.k == 1:
        drafts = [Profile("All rows", "All rows")]
    elif run.transformer.coordinates:
        drafts = _by_place(run, geometry)
    elif len(run.columns) == 1 and run.transformer.numeric:
        drafts = _by_range(run, variables)
    else:
        drafts = _by_traits(run, variables)
    names, descriptions = ([_capitalised(text) for text in texts] for texts in zip(*drafts, strict=True))
    return list(map(Profile, distinct_names(names), distinct_names(descriptions)))


def _capitalised(text: str) -> str:
    """Our own first word. A column's name keeps its spelling."""
    return text[0].upper() + text[1:] if text.partition(" ")[0] in _OPENINGS else text


def _by_traits(run: Run, variables: Variables) -> list[Profile]:
    per_column = variables.logged_statistics
    scores = statistics.ratio(per_column.cluster_means - per_column.mean, per_column.total).round(9)
    noise = statistics.ratio(per_column.within, per_column.total)
    categories = category_profile(run, variables)
    chosen = []
    for cluster in range(run.k):
        promising = np.argsort(-np.abs(scores[cluster]) + noise.round(9), kind="stable")[:_MOST_CANDIDATES]
        traits = [
            _numeric_trait(run, variables, cluster, j, scores[:, j], noise[j]) for j in np.sort(promising).tolist()
        ]
        traits += [_category_trait(run, variables, cluster, j, own[cluster]) for j, own in enumerate(categories)]
        chosen.append(_most_telling(traits, cluster))
    descriptions = [", ".join(trait.words for trait in _in_order(traits)) for traits in chosen]
    return list(map(Profile, _names(chosen), descriptions))


def _brief(name: str) -> str:
    """A column's name without the unit at its end: "Income (k$)" becomes "Income"."""
    return shortened(re.sub(r"(?<=\S) +\([^()]*\)$", "", name), _LONGEST_COLUMN_IN_NAME)


def _in_order(traits: list[_Trait]) -> list[_Trait]:
    return sorted(traits, key=lambda trait: trait.position)


def _separation(means: Floats, cluster: int, noise: float) -> Floats:
    return statistics.ratio(np.abs(means - means[cluster]), _APART * max(noise, 1e-9)).clip(max=1)


def _numeric_trait(run: Run, variables: Variables, cluster: int, position: int, scores: Floats, noise: float) -> _Trait:
    score, name = float(scores[cluster]), run.transformer.numeric[position]
    side = "high" if score > 0 else "low"
    if abs(score) < _MARKED and scores.min() < score < scores.max():
        side = "middling"
    elif abs(score) >= _EXTREME:
        side = f"very {side}"
    value = float(variables.centroid_values[cluster, position])
    if variables.yes_or_no[position]:
        amount = percent(value)
    else:
        amount = f"about {figure(value, _digits(value, float(variables.statistics.between[position])))}"
    short = _brief(name)
    separation = _separation(scores, cluster, noise)
    return _Trait(position, abs(score), separation, f"{side} {name} ({amount})", f"{side} {short}", f"{short} {amount}")


def _digits(value: float, spread: float) -> int:
    """Enough to show differences of the size of `spread`."""
    return min(max(3, math.ceil(math.log10(abs(value)) - math.log10(spread)) + 1), 15) if value and spread else 3


def _category_trait(run: Run, variables: Variables, cluster: int, position: int, scores: Floats) -> _Trait:
    """The category that is most over-represented, a majority before all others."""
    encoder, all_shares = run.transformer.encoders[position], variables.category_shares[position]
    majority = (all_shares[cluster] > 0.5) & (scores >= _SLIGHT)
    level = int(np.argmax(majority if majority.any() else scores.round(9)))
    shares, category = all_shares[:, level], f"{encoder.name} = {encoder.levels[level]}"
    if shares[cluster] > 1 - 1e-9:
        words = f"always {category}"
    else:
        words = f"{'mostly' if shares[cluster] > 0.5 else 'often'} {category} ({percent(shares[cluster])})"
    noise = math.sqrt(max(float(run.partition.groups.shares @ (shares * (1 - shares))), 0))
    label = f"{_brief(encoder.name)} {shortened(encoder.levels[level], 20)}"
    # A category that makes up a cluster says more about it than a mean of the same score does.
    strength = float(scores[level]) * (2 if majority.any() else 1)
    separation = _separation(shares, cluster, noise)
    place = len(run.transformer.numeric) + position
    return _Trait(place, strength, separation, words, label if majority.any() else f"often {label}", label)


def _most_telling(traits: list[_Trait], cluster: int) -> list[_Trait]:
    """Each next trait is the one that stands out most, and best tells the cluster from those still like it."""
    likeness = np.ones(len(traits[0].separation))
    likeness[cluster] = 0
    chosen: list[_Trait] = []
    while traits and len(chosen) < _MOST_TRAITS:
        gains = np.array([np.minimum(likeness, trait.separation).sum() for trait in traits])
        strengths = np.array([min(trait.strength, _EXTREME) for trait in traits])
        has_twin = likeness.max() > 0.95
        worth = (gains >= 0.25) | (strengths >= _MARKED) if len(chosen) < _USUAL_TRAITS else has_twin & (gains >= 0.25)
        if chosen and not worth.any():
            break
        merits = gains / (len(likeness) - 1) + strengths / _EXTREME - ~worth * 2
        chosen.append(traits.pop(int(merits.round(6).argmax())))
        likeness = (likeness - chosen[-1].separation).clip(min=0)
    return chosen


def _names(chosen: list[list[_Trait]]) -> list[str]:
    """The first two traits, or the first alone if that is long. Clusters that would share a name get more."""
    drafts = []
    for traits in chosen:
        one, two, three = (", ".join(trait.label for trait in _in_order(traits[:count])) for count in (1, 2, 3))
        exact = ", ".join(trait.exact_label for trait in _in_order(traits[:2]))
        drafts.append([two if len(two) <= _LONGEST_NAME else one, two, three, exact])
    names = [own[0] for own in drafts]
    for attempt in (1, 2, 3):
        uses = Counter(names)
        names = [own[attempt] if uses[name] > 1 else name for name, own in zip(names, drafts, strict=True)]
    return names


def _by_range(run: Run, variables: Variables) -> list[Profile]:
    low, high = run.partition.groups.extremes(variables.values[run.partition.groups.rows, 0])
    ends, name = figures([*low, *high]), run.columns[0]
    scores = numeric_profile(run, variables)[:, 0]
    sides = np.select(
        [scores <= max(-_MARKED, scores.min()), scores >= min(_MARKED, scores.max())], ["Low", "High"], "Middling"
    ).tolist()
    spans = [
        first if first == last else f"{first} to {last}"
        for first, last in zip(ends[: run.k], ends[run.k :], strict=True)
    ]
    short, sides_differ = _brief(name), len(set(sides)) == run.k
    return [
        Profile(f"{side} {short}" if sides_differ else f"{short} {span}", f"{side} {name}: {span}")
        for side, span in zip(sides, spans, strict=True)
    ]


def _by_place(run: Run, geometry: Geometry) -> list[Profile]:
    middle = globe.to_surface(geometry.middle[None])
    away = globe.along_surface(core.lengths(geometry.centres - middle))
    bearings = globe.bearings(geometry.centres, middle[0])
    groups, drafts = run.partition.groups, []
    distances, counts = geometry.distances[groups.rows], groups.weights / run.partition.weight_of_one
    for cluster in range(run.k):
        own = groups.labels == cluster
        radius = Distribution.of(distances[own], counts[own]).quantile(0.5)
        name = _COMPASS[round(bearings[cluster] / 45) % 8]
        where = f"{_km(away[cluster])} {name} of the middle"
        if away[cluster] < radius / 2:
            name, where = "middle", "near the middle"
        drafts.append(Profile(name, f"{where}; half within {_km(radius)}" if distances[own].max() > 1e-6 else where))
    return drafts


def _km(distance: float) -> str:
    if distance < 0.995:
        return f"{distance * 1000:.0f} m"
    return f"{distance:,.{1 if distance < 9.95 else 0}f} km"

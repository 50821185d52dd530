"""The first lines of an answer: what was found, how much it is worth, and what it rests on."""

from typing import TYPE_CHECKING

from kmeans_xl.analysis.geometry import Geometry
from kmeans_xl.analysis.runs import Run
from kmeans_xl.messages import Note, counted, named, percent, printable

if TYPE_CHECKING:  # a run with a given k does not load it
    from kmeans_xl.choose_k import KSelection

_SCALED = {
    "none": "unscaled",
    "zscore": "as z-scores",
    "range": "scaled from 0 to 1",
    "robust": "scaled by the interquartile range",
}
# Kaufman and Rousseeuw's bands of the silhouette
_STRONG, _REASONABLE, _SLIGHT = 0.7, 0.5, 0.25


def verdict(run: Run, geometry: Geometry, selection: "KSelection", dominant: tuple[str, ...]) -> str:
    """What the data shows and how the clusters relate to it; then how good they are."""
    finding = _finding(run, geometry, selection, dominant)
    if run.k == 1:
        return f"One cluster holds every row. {finding}"
    explained = f"The clusters explain {percent(geometry.inertia.shares[1])} of the variation."
    return f"{finding} {explained} {_distinctness(run.k, geometry, selection)}"


def reasons(selection: "KSelection", dominant: tuple[str, ...]) -> list[Note]:
    """Why this k is recommended. What a dominant column shows says nothing of the data."""
    return [note for note in selection.reasons if note.code != "groups" or not dominant]


def _finding(run: Run, geometry: Geometry, selection: "KSelection", dominant: tuple[str, ...]) -> str:
    k, count = run.k, selection.group_count
    outweighing = f"With {printable(named(dominant, 3))} outweighing the other columns"
    if selection.evidence == "none" and dominant:
        return f"{outweighing}, groups in those would not show."
    if selection.evidence == "none" and k == 1:
        return "There are no clear groups in this data."
    if selection.evidence == "none":
        other = _other_k(k, selection) if run.choice else ""
        return f"This is a convenient split, like age bands: the data has no clear groups, which is common{other}."
    seen = (f"{outweighing}, the rows show " if dominant else "The data shows ") + _groups(k, geometry, selection)
    if k == selection.best_k and selection.choice.basis == "groups":
        if selection.cuts_across_groups:
            return f"{seen}; the clusters follow them only in part, so take these as a convenient split."
        return f"{seen}{', and a few rows outside them' if k > count else _other_k(k, selection)}."
    if k == selection.groups.runner_up:
        return f"{seen}, and k = {k} fits nearly as well as k = {count}."
    if k > count and k == selection.finer_k:
        return f"{seen}, and k = {k} is a convenient finer split."
    effect = "" if k in (1, count) else f", and k = {k} {'joins' if k < count else 'splits'} some of them"
    # The notes say why a k that the range or the size limits forced is not the number of groups.
    advice = f": try k = {selection.best_k}" if selection.choice.basis == "groups" else ""
    return f"{seen}{effect}{advice}."


def _groups(k: int, geometry: Geometry, selection: "KSelection") -> str:
    """The word "clear" must not stand beside clusters that belie it."""
    count = selection.group_count
    if selection.evidence == "weak":
        return f"weak signs of {count} overlapping groups"
    if selection.groups.overlap:
        return f"{count} groups, some of which overlap"
    if selection.cuts_across_groups:
        return f"{count} groups"
    if k == count and round(geometry.silhouettes.over_rows, 2) < _SLIGHT:
        return f"{count} broad groups, with much variety within them"
    return f"{count} clear groups"


def _other_k(k: int, selection: "KSelection") -> str:
    if selection.choice.runner_up:
        return f"; k = {selection.choice.runner_up} does nearly as well as k = {k}"
    return f"; for a finer split, try k = {selection.finer_k}" if selection.finer_k else ""


def _distinctness(k: int, geometry: Geometry, selection: "KSelection") -> str:
    """Praise must hold for every cluster, and for the finding before it."""
    if not geometry.inertia.within:
        return "Each holds one row, or rows that are all alike."
    mean, lowest = round(geometry.silhouettes.over_rows, 2), round(float(geometry.silhouettes.clusters.min()), 2)
    score = f"Mean silhouette {'' if geometry.silhouettes.exact else 'about '}{mean:z.2f}"
    if lowest < _SLIGHT and mean >= _REASONABLE:
        return f"{score}, but only {lowest:z.2f} in cluster {geometry.silhouettes.clusters.argmin() + 1}."
    if lowest < _REASONABLE:
        return f"{score}."
    if selection.evidence == "none":
        return f"{score}, which a long or skewed cloud of rows also reaches."
    if (
        selection.evidence == "weak"
        or selection.groups.overlap
        or k > selection.group_count
        or selection.cuts_across_groups
    ):
        return f"{score}."
    return f"{score}: they are {'well separated' if mean >= _STRONG else 'reasonably distinct'}."


def basis(run: Run) -> str:
    """What was clustered, in one line."""
    if run.space.words.basis:
        how = run.space.words.basis
    elif run.transformer.encoders:
        how = "by FAMD" if run.transformer.numeric else "by MCA"
    else:
        how = _SCALED[run.options.scale]
    dataset, columns = run.dataset, counted(len(run.columns), "column")
    if logged := len(run.transformer.knees):
        columns += " (logged)" if logged == len(run.columns) else f" ({logged:,} logged)"
        how = "otherwise unscaled" if how == _SCALED["none"] else how
    left_out = dataset.table.n_rows - len(dataset.used)
    rows = f"{counted(left_out, 'row') if left_out else 'No rows'} left out"
    gaps = dataset.gaps if dataset.partial else dataset.filled
    if gaps is not None and gaps.any():
        rows += f"; {gaps.any(axis=1).sum():,} kept with gaps{'' if dataset.partial else ' filled'}"
    limits = " Cluster sizes were limited." if run.options.min_size or run.options.max_size else ""
    return f"Used {columns}, {how}. {rows}.{limits}"

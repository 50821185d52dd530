"""What was read and what was done to it, in a few lines for the first screen and the terminal."""

from collections.abc import Sequence

from kmeans_xl.analysis import Analysis, verdict
from kmeans_xl.analysis.tables.columns import renamed_sources
from kmeans_xl.messages import listed
from kmeans_xl.sheet.text_metrics import one_line

_ROLES = {
    "Cluster": "Clustered",
    "Category": "Clustered as categories",
    "Log": "On a log scale",
    "Ordered": "As ordered answers",
    "Group by": "Rolled up by",
    "Pivot": "Pivoted by",
    "Weight": "Weighted by",
    "Describe": "Only describing",
    "Row names": "Row names",
    "Leave out": "Left out",
}
_LONGEST_NAME = 32
_ROOM = 130  # characters for the names of one role


def what_was_read(analysis: Analysis) -> str:
    source = analysis.dataset.table.source
    turned = " Its columns are the items." if analysis.options.transpose else ""
    basis = verdict.basis(analysis.run)
    return f"Source: {source}.{turned} {basis}" if source else f"{basis}{turned}"


def what_was_done(analysis: Analysis) -> str:
    table = analysis.tables["columns"].drop(list(renamed_sources(analysis.dataset.table)))
    roles, transforms = table["role"].to_numpy(), table["transform"].to_numpy()
    clustered = roles == "Cluster"
    parts = []
    for key, words in _ROLES.items():
        chosen = (roles == key) | (clustered & (transforms == key))
        if key != "Cluster" and chosen.sum() > 1 and (chosen == clustered).all():
            parts.append(f"{words}: all of these.")
        elif chosen.any():
            parts.append(f"{words}: {_some(table.index[chosen].tolist())}.")
    return " ".join(parts)


def _some(names: Sequence[str]) -> str:
    shown: list[str] = []
    for name in names:
        shown.append(one_line(name, _LONGEST_NAME))
        if len(", ".join(shown)) > _ROOM and len(shown) < len(names) - 1:
            break
    return listed(shown, len(names), len(shown))

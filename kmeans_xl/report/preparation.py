"""What was read and what was done to it, in a few lines for the first screen and the terminal."""

from collections.abc import Sequence

from kmeans_xl.analysis import Analysis, verdict
from kmeans_xl.columns import Role, Transform
from kmeans_xl.messages import listed
from kmeans_xl.sheet.text_metrics import one_line

_WORDS = {
    Role.CLUSTER: "Clustered",
    Role.CATEGORY: "Clustered as categories",
    Transform.LOG: "On a log scale",
    Transform.ORDERED: "As ordered answers",
    Role.GROUP_BY: "Rolled up by",
    Role.PIVOT: "Pivoted by",
    Role.WEIGHT: "Weighted by",
    Role.DESCRIBE: "Only describing",
    Role.ROW_NAMES: "Row names",
    Role.LEAVE_OUT: "Left out",
}
_LONGEST_NAME = 32
_ROOM = 130  # characters for the names of one role


def what_was_read(analysis: Analysis) -> str:
    source = analysis.dataset.table.source
    turned = " Its columns are the items." if analysis.options.transpose else ""
    basis = verdict.basis(analysis.run)
    return f"Source: {source}.{turned} {basis}" if source else f"{basis}{turned}"


def what_was_done(analysis: Analysis) -> str:
    plan = analysis.run.plan
    columns = [column for column in plan.columns if column.name not in plan.renamed]
    clustered = [column for column in columns if column.role is Role.CLUSTER]
    parts = []
    for key, words in _WORDS.items():
        chosen = [each for each in columns if each.role is key] or [each for each in clustered if each.transform is key]
        if key is not Role.CLUSTER and len(chosen) > 1 and chosen == clustered:
            parts.append(f"{words}: all of these.")
        elif chosen:
            parts.append(f"{words}: {_some([column.name for column in chosen])}.")
    return " ".join(parts)


def _some(names: Sequence[str]) -> str:
    shown: list[str] = []
    for name in names:
        shown.append(one_line(name, _LONGEST_NAME))
        if len(", ".join(shown)) > _ROOM and len(shown) < len(names) - 1:
            break
    return listed(shown, len(names), len(shown))

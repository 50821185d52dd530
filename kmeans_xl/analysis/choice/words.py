"""The reasons for the recommended k, and the notes on the table, in plain sentences."""

from collections.abc import Iterator

from kmeans_xl import core
from kmeans_xl.analysis.choice.groups import Groups
from kmeans_xl.analysis.choice.ladder import Ladder
from kmeans_xl.analysis.choice.picking import Choice
from kmeans_xl.analysis.choice.table import Scored

_FEW_ROWS = 20


def finding(groups: Groups, choice: Choice) -> Iterator[str]:
    """What the data shows, and how k follows from it."""
    count, k = len(groups.members), choice.k
    if groups.clear:
        yield f"The rows fall into {count} groups, with few or no rows in the space between them."
    else:
        yield "The rows show no clear groups: no part of them is set off from the rest by emptier space."
        if groups.points < _FEW_ROWS:
            yield "With so few rows, only groups that lie very far apart can be told from chance."
    if groups.clear and choice.wanted > count:
        extra = "a cluster" if choice.wanted == count + 1 else f"{choice.wanted - count} clusters"
        yield (
            f"Far rows that belong to no group take {extra} for themselves, so it takes k = {choice.wanted} "
            'to keep the groups apart. outliers="drop" leaves such rows out.'
        )
    match choice.basis:
        case "range":
            yield f"k = {choice.wanted} was not among those to choose from, and k = {k} is the nearest that was."
        case "limits" if groups.clear:
            yield f"The size limits rule out k = {choice.wanted}, and k = {k} is the nearest that they allow."
        case "limits":
            yield f"k = {k} is the fewest clusters that max_size allows."
        case "silhouette":
            yield (
                f"k = {k} is still a usable way to divide them: among the splits that do more than set a few rows "
                "aside, it is the simplest with about the highest silhouette."
            )
        case "only":
            yield f"k = {k} was the only choice."


def second_opinions(favourites: dict[str, int], k: int) -> Iterator[str]:
    """Which of the classical scores favour the recommended k, and what the others favour."""
    agreeing = [name for name, favourite in favourites.items() if favourite == k]
    others = [
        f"{name} favours {'no split at all' if favourite == 1 else f'k = {favourite}'}"
        for name, favourite in favourites.items()
        if favourite != k
    ]
    support = [f"{_listed(agreeing)} {'favours' if len(agreeing) == 1 else 'favour'} k = {k}"] if agreeing else []
    if others and support:
        yield f"The criteria disagree: {support[0]}, while {_listed(others)}."
    elif others:
        yield f"The criteria disagree with k = {k}: {_listed(others)}."
    elif support:
        yield f"The criteria agree: {support[0]}."


def edge(ks: list[int], choice: Choice, distinct: int) -> Iterator[str]:
    """A warning if the range, not the data, may have settled the choice."""
    k = choice.k
    if len(ks) < 2 or choice.basis == "limits":
        return
    if k == ks[-1] < distinct:
        side, remedy = "upper", "Try a range that goes higher."
    elif k == ks[0] > 2:
        side, remedy = "lower", "Try a range that starts lower."
    else:
        return
    if choice.basis == "groups":
        remedy = "A wider range would give the same answer."
    yield f"k = {k} lies at the {side} edge of the range tried, {ks[0]} to {ks[-1]}. {remedy}"


def mismatch(k: int) -> str:
    return (
        f"The groups differ so much in size or shape that the {k} clusters cut across them. "
        'A larger k, another scaling or criterion="determinant" may follow them better.'
    )


def sampling(ladder: Ladder, groups: Groups) -> Iterator[str]:
    """What was measured on fewer than all rows."""
    if not ladder.large.whole:
        yield (
            f"For each k the centres were found on a sample of {len(ladder.large.x):,} rows. "
            "The sums of squares are those of all rows."
        )
    if not ladder.small.whole:
        yield f"The silhouettes by k are estimated from a sample of {len(ladder.small.x):,} rows."
    if groups.points < len(ladder.rows):
        yield f"Groups were looked for in a sample of {groups.points:,} rows."


def fitted_row(scored: Scored, k: int, plan: core.Plan) -> Iterator[str]:
    """How the row of the k in use relates to the clusters in use."""
    plain = plan.criterion == "trace" and not (plan.min_size or plan.max_size)
    if not plain:
        own = f", except that the row for k = {k} describes the clusters in use" if scored.fitted_shown else ""
        yield f"The table by k is that of ordinary k-means, with the trace criterion and no size limits{own}."
    elif scored.fitted_excess > 1e-3:
        remedy = 'effort="thorough"' if isinstance(plan.init, str) and plan.init == "auto" else 'init="auto"'
        shown = "" if scored.fitted_shown else ", which the table shows"
        yield (
            f"The sum of squares of the clusters in use is {scored.fitted_excess:.1%} above the best found for "
            f"k = {k}{shown}. Try {remedy}."
        )


def _listed(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"

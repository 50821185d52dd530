"""The reasons for the recommended k, and the notes on the table, in plain sentences."""

from collections.abc import Iterator

from kmeans_xl import core
from kmeans_xl.choose_k.candidates import Candidates
from kmeans_xl.choose_k.groups import FEW_ROWS, NaturalGroups
from kmeans_xl.choose_k.recommend import USEFUL_KS, USEFUL_SHARE, Choice
from kmeans_xl.choose_k.sample import MOST_POINTS
from kmeans_xl.choose_k.score_table import Scored
from kmeans_xl.messages import Note, info, listed, remedy


def finding(groups: NaturalGroups, distinct: int) -> Note:
    count = len(groups.members)
    text = {
        "clear": f"The rows fall into {count} groups with emptier space between them.",
        "weak": f"The rows thin out a little between {count} groups, so these overlap or are due to chance.",
        "none": "The rows show no clear groups: no part of them is set off from the rest by emptier space.",
    }[groups.evidence]
    if groups.evidence == "none" and distinct <= FEW_ROWS:
        text += " With so few different rows, only groups that lie very far apart can be told from chance."
    return info("groups", text)


def basis(choice: Choice, count: int, wanted: int) -> Iterator[Note]:
    """How k follows from the `count` of groups, which need `wanted` clusters."""
    k = choice.k
    if (extra := wanted - count) > 0:
        clusters = "a cluster" if extra == 1 else f"{extra} clusters"
        text = f"Rows that belong to no group take {clusters} for themselves, so the groups need k = {wanted}."
        yield info("k_for_strays", text)
    texts = {
        "range": f"k = {wanted} was not among those to choose from, and k = {k} is the nearest that was.",
        "limits": f"The size limits rule out k = {wanted}, and k = {k} is the nearest that they allow."
        if wanted > 1
        else f"k = {k} is the fewest clusters that max_size allows.",
        "stability": f"k = {k} is a convenient split: of those into {USEFUL_KS[0]} to {USEFUL_KS[-1]} clusters that "
        f"each hold at least {USEFUL_SHARE:.0%} of the rows, it is the most stable.",
        "silhouette": f"As a convenient split, k = {k} best combines a high silhouette with few clusters.",
        "beyond strays": f"k = {k} is a convenient split: higher scores only set a few unusual rows aside.",
        "only": f"k = {k} is the only choice left.",
    }
    if choice.basis in texts:
        yield info("k_chosen", texts[choice.basis])


def second_opinions(favourites: dict[str, int], k: int) -> Iterator[str]:
    """Which of the classical scores favour the recommended k, and what the others favour."""
    camps: dict[int, list[str]] = {}
    for name, favourite in favourites.items():
        camps.setdefault(favourite, []).append(name)
    clauses = {
        favourite: f"{listed(names, len(names))} {'favours' if len(names) == 1 else 'favour'} "
        + ("no split at all" if favourite == 1 else f"k = {favourite}")
        for favourite, names in camps.items()
    }
    support, others = clauses.pop(k, None), ", and ".join(clauses.values())
    if others and support:
        yield f"The criteria disagree: {support}, while {others}."
    elif others:
        yield f"The criteria disagree with k = {k}: {others}."
    elif support:
        yield f"The criteria agree: {support}."


def edge(ks: list[int], choice: Choice, distinct: int) -> Iterator[str]:
    """A warning if the range, not the data, may have settled the choice."""
    k = choice.k
    if len(ks) < 2 or choice.basis in ("limits", "stability"):
        return
    if k == ks[-1] < distinct:
        side, advice = "upper", "Try a range that goes higher."
    elif k == ks[0] > 2:
        side, advice = "lower", "Try a range that starts lower."
    else:
        return
    if choice.basis == "groups":
        advice = "A wider range would give the same answer."
    yield f"k = {k} lies at the {side} edge of the range tried, {ks[0]} to {ks[-1]}. {advice}"


def mismatch(k: int) -> Note:
    return info(
        "clusters_cut_groups",
        f"The groups differ so much in size or shape that the {k} clusters cut across them. "
        "To follow them better, try a larger k or another scale.",
    )


def sampling(candidates: Candidates) -> Iterator[str]:
    """What was measured on fewer than all rows."""
    if not candidates.large.whole:
        yield (
            f"For each k the centroids were found on a sample of {len(candidates.large.x):,} rows. "
            "The sums of squares are those of all rows."
        )
    if not candidates.small.whole:
        yield f"The silhouettes by k are estimated from a sample of {len(candidates.small.x):,} rows."
    if len(candidates.rows) > MOST_POINTS:
        yield f"Groups were looked for in a sample of up to {MOST_POINTS:,} rows."


def fitted_row(scored: Scored, k: int, params: core.FitParams) -> Iterator[Note]:
    """How the row of the k in use relates to the clusters in use."""
    if not params.is_plain:
        own = f", except that the row for k = {k} describes the clusters in use" if scored.fitted_shown else ""
        text = f"The table by k is that of ordinary k-means, with the trace criterion and no size limits{own}."
        yield info("plain_k_range", text)
    elif scored.fitted_excess > 1e-3:
        searched = isinstance(params.init, str) and params.init == "auto"
        shown = "" if scored.fitted_shown else ", which the table shows"
        yield info(
            "above_best",
            f"The sum of squares of the clusters in use is {scored.fitted_excess:.1%} above the best found for "
            f"k = {k}{shown}.",
            remedy("For a closer search", **({"effort": "thorough"} if searched else {"init": "auto"})),
        )

"""The table on the first screen: a line for each cluster, with its name, its size and what sets it apart."""

from dataclasses import replace

import numpy as np

from kmeans_xl.analysis import Analysis
from kmeans_xl.lexicon import Idea, spaced
from kmeans_xl.messages import percent, shortened
from kmeans_xl.report import names
from kmeans_xl.report.cluster_columns import cluster_column
from kmeans_xl.sheet import columns, text_metrics
from kmeans_xl.sheet.columns import SheetColumn
from kmeans_xl.sheet.number_formats import FINE_PERCENT, PERCENT, WHOLE

_LONGEST_NAME_IN_WORDS = 40
_WIDEST_SHARE = 175
# Amounts whose total means something, the most telling first, and the words that make them a rate or a grade.
_TOTALS = (Idea.REVENUE, Idea.SPENDING)
_NO_TOTAL = (Idea.RATE, Idea.AVERAGE, Idea.RELATIVE)


def overview(analysis: Analysis, *, on_one_line: bool = False) -> list[SheetColumn]:
    sizes = analysis.run.partition.sizes
    words = columns.prose(
        names.HEADINGS[2], [_briefly(each.description, analysis) for each in analysis.descriptions.profiles]
    )
    return [
        cluster_column(analysis.run.partition.index),
        names.name_column(analysis.descriptions.names),
        columns.numbers("Rows", sizes, WHOLE),
        _shares(analysis),
        words.restyled([{"shrink": on_one_line}] * analysis.k),
    ]


def _share_column(analysis: Analysis) -> SheetColumn:
    shares = analysis.run.partition.sizes / analysis.run.partition.sizes.sum()
    return columns.numbers("Share", shares, PERCENT if shares.min() >= 0.01 else FINE_PERCENT)


def shares_in_words(analysis: Analysis) -> list[str] | None:
    """Such as "17% of the rows, 65% of Revenue", if a column is an amount that adds up."""
    amounts = [
        *analysis.run.transformer.numeric,
        *(c.name for c in analysis.descriptions.described if c.values is not None),
    ]
    totals = [name for idea in _TOTALS for name in amounts if idea.is_in(spaced(name))]
    # Whole words only: "Totally agree" is no total.
    totals += [name for name in amounts if (Idea.TOTAL.words | Idea.BALANCE.words) & set(spaced(name).split())]
    for name in totals if analysis.k > 1 else ():
        of_total = analysis.tables["ranges"]["share_of_total"].xs(name, level="variable")
        if not _is_rate(name) and np.isfinite(of_total).all():
            shares = zip(analysis.run.partition.sizes / analysis.run.partition.sizes.sum(), of_total, strict=True)
            return [f"{percent(rows)} of the rows, {percent(part)} of {shortened(name, 24)}" for rows, part in shares]
    return None


def _is_rate(heading: str) -> bool:
    return "%" in heading or any(idea.is_in(spaced(heading)) for idea in _NO_TOTAL)


def _shares(analysis: Analysis) -> SheetColumn:
    if (phrases := shares_in_words(analysis)) is None:
        return _share_column(analysis)
    return replace(columns.names("Share", phrases).restyled([{"shrink": True}] * analysis.k), widest=_WIDEST_SHARE)


def _briefly(description: str, analysis: Analysis) -> str:
    for name in analysis.run.columns:
        if len(name) > _LONGEST_NAME_IN_WORDS:
            description = description.replace(name, text_metrics.one_line(name, _LONGEST_NAME_IN_WORDS))
    return description

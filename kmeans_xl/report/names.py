"""The clusters' names: one cell each to type over, which the rest of the report follows."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kmeans_xl.analysis import Analysis, Classifier, assign
from kmeans_xl.errors import InputError
from kmeans_xl.messages import named, quoted, warning
from kmeans_xl.report.cells import InputBlock, ReportCells, check_no_error
from kmeans_xl.sheet import columns, styles
from kmeans_xl.sheet.cell_xml import Formula
from kmeans_xl.sheet.columns import Cell, SheetColumn
from kmeans_xl.sheet.page import Page, Placed

HEADINGS = ("Cluster", "Name", "What sets it apart")
_NARROWEST, _WIDEST = 160, 250
_SAME_CLUSTER = 0.8  # of the rows in either cluster, those that are in both


class NameCells(NamedTuple):
    names: Sequence[str]
    placed: Placed

    def block(self, page: Page) -> InputBlock:
        return InputBlock(HEADINGS, (page.left, self.placed.column), self.placed.heading_row)

    def formula(self, j: int) -> Formula:
        """The name of cluster j, counted from 0. Joining keeps an emptied cell from showing as 0."""
        return Formula(f'{self.placed.address(j)}&""', self.names[j])

    def column(self, numbers: Iterable[int]) -> SheetColumn:
        """Of clusters by their numbers, from 1."""
        style = styles.PLAIN.but(align="left", indent=1, shrink=True)
        cells = [Cell(self.formula(number - 1), style) for number in numbers]
        return replace(columns.column("Name", cells, "left"), narrowest=_NARROWEST, widest=_WIDEST)

    def heading(self, j: int, figures: SheetColumn) -> SheetColumn:
        return replace(figures, heading=Cell(self.formula(j), styles.chip(j).but(align="right", wrap=True)))


def name_column(names: Sequence[str]) -> SheetColumn:
    """The cells to type over."""
    cells = [Cell(name, styles.TEXT_INPUT.but(bold=True, shrink=True)) for name in names]
    return replace(columns.column(HEADINGS[1], cells, "left"), narrowest=_NARROWEST, widest=_WIDEST)


def typed_names(cells: ReportCells, block: InputBlock, stored: Sequence[str]) -> tuple[str, ...]:
    """An emptied cell stands for the stored name."""
    names: list[str] = []
    for number, name, *_ in cells.lines(block):
        if number.text != str(len(names) + 1):
            raise number.mistake(f"The line of cluster {len(names) + 1} should stand here. Undo that change.")
        check_no_error([name])
        if (text := name.text or stored[len(names)]) in names:
            raise name.mistake(f"Two clusters are named {quoted(text)}. Give each a name of its own.")
        names.append(text)
        if len(names) == len(stored):
            break
    return (*names, *stored[len(names) :])


def with_names_carried(analysis: Analysis, earlier: Classifier, own: dict[int, str]) -> Analysis:
    """Give the user's own names, by the earlier cluster counted from 0, to the clusters that are still the same."""
    successors = _successors(analysis, earlier)
    carried = {successors[j]: name for j, name in own.items() if j in successors}
    options, dataset = analysis.options, analysis.dataset
    if carried:
        suggested = [name if name not in carried.values() else f"{name} (new)" for name in analysis.descriptions.names]
        options = options.decided(names=tuple(carried.get(j, name) for j, name in enumerate(suggested)))
    if lost := [name for j, name in own.items() if j not in successors]:
        text = f"No cluster has nearly the same rows as {named(lost, 5)} had, so new names were suggested."
        dataset = dataset.with_notes(warning("names_not_carried", text))
    return Analysis.of(replace(analysis.run, options=options, dataset=dataset))


def _successors(analysis: Analysis, earlier: Classifier) -> dict[int, int]:
    """For each earlier cluster that lives on, the cluster that it is now."""
    centres = analysis.geometry.centres
    if list(analysis.run.columns) == earlier.columns and np.array_equal(centres, earlier.centres):
        return {j: j for j in range(earlier.k)}  # with size limits, the nearest centre would not say so
    try:
        before = assign(earlier, analysis.dataset.table).labels.to_numpy(np.intp, na_value=0)
    except InputError:  # the items are others, or a column has gone
        return {}
    if len(before) != analysis.dataset.table.n_rows:
        return {}
    before = before[analysis.dataset.used]
    both = np.zeros((earlier.k, analysis.k))
    np.add.at(both, (before[before > 0] - 1, analysis.run.fit.labels[before > 0]), 1)
    either = both.sum(axis=1)[:, None] + both.sum(axis=0) - both
    return {int(old): int(new) for old, new in np.argwhere((both > 0) & (both >= _SAME_CLUSTER * either))}

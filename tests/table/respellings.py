"""Generated tables, and the ways in which people lay out and spell the same table."""

import random
from dataclasses import dataclass, field

import numpy as np

from kmeans_xl.finding import find_table
from kmeans_xl.options import Options
from kmeans_xl.table import Grid
from kmeans_xl.table.cells.address import CellRange
from tests.support import select

MEASURES = ["Visits", "Spend", "Margin", "Staff", "Returns", "Area"]
UNITS = ["(a year)", "EUR", "%", "(people)", "kg", "m²"]


@dataclass
class Sheet:
    """A table on its way to being a grid. `records` are the very lists that stand in `body`."""

    rng: random.Random
    values: np.ndarray
    labelled: bool
    header: list
    body: list
    records: list
    above: list = field(default_factory=list)
    below: list = field(default_factory=list)
    beside: list = field(default_factory=list)
    spacer: int | None = None
    merged: list = field(default_factory=list)  # (first column, last column) in the header's first row
    top: int = 1
    left: int = 1

    @property
    def width(self):
        return len(self.records[0])

    @property
    def measures(self):
        return range(self.labelled, self.labelled + self.values.shape[1])

    def row(self, label, figures=()):
        cells = [label] * self.labelled + list(figures)
        return cells + [None] * (self.width - len(cells))

    def grid(self):
        """The grid, and the sheet rows of the records."""
        table = self.header + self.body
        records = {id(record) for record in self.records}
        first = self.top + len(self.above)
        rows = [first + i for i, row in enumerate(table) if id(row) in records]
        table = [list(row) + [None] * (self.width - len(row)) for row in table]
        for row in table if self.spacer else ():
            row.insert(self.spacer, None)
        for row, extra in zip(table, self.beside, strict=False):
            row += [None, *extra]
        merged = [CellRange(first, self.left + a, first, self.left + b) for a, b in self.merged if not self.spacer]
        return Grid.from_rows(self.above + table + self.below, top=self.top, left=self.left, merged=merged), rows

    def fault(self):
        """None if the grid reads back as the values it was made from, each on its own row."""
        grid, rows = self.grid()
        dataset = select(find_table(grid), Options())
        if not np.array_equal(dataset.values, self.values):
            return f"read {dataset.values.shape} {dataset.numeric} for {self.values.shape}: {dataset.notes}"
        return None if (dataset.used + dataset.table.sheet_row).tolist() == rows else "the rows are shifted"


def clean(seed, labelled=True):
    rng, draw = random.Random(seed), np.random.default_rng(seed)
    n, p = rng.choice([8, 12, 30, 60]), rng.randint(2, 6)
    scales = [(rng.choice([30, 400, 9000, 2e6]), rng.choice([0, 1, 2])) for _ in range(p)]
    values = np.column_stack([np.round(draw.uniform(0.1, 1, n) * scale, digits) for scale, digits in scales])
    records = [[f"Shop {i + 1}"] * labelled + row for i, row in enumerate(values.tolist())]
    return Sheet(rng, values, labelled, [["Shop"] * labelled + MEASURES[:p]], list(records), records)


def _groups(sheet):
    third = len(sheet.records) // 3
    cuts = [0, third, 2 * third, len(sheet.records)]
    return [slice(cuts[i], cuts[i + 1]) for i in range(3)]


def _position(sheet, record):
    return next(i for i, row in enumerate(sheet.body) if row is record)


def moved(s):
    s.top, s.left = 7, 4


def titles(s):
    s.above += s.rng.choice([[["Annual review"]], [["Annual review"], ["All shops, 2024"], []], [[None, "Review"], []]])


def facts_above(s):
    s.above += [["Year:", 2024], ["Prepared by:", "Finance"], ["Rate:", 0.25], []]


def year_as_title(s):
    s.above += [[2024], []]


def no_header(s):
    s.header = []


def year_header(s):
    cell_xml = s.rng.choice([int, float, str])
    s.header = [s.row("Shop", [cell_xml(2018 + j) for j in s.measures])]


def month_header(s):
    s.header = [s.row(None, [f"2024-{j + 1:02}-01" for j in s.measures])]


def units_row(s):
    s.header.append(s.row(None, UNITS[: len(s.measures)]))


def two_row_header(s):
    upper = [(["Plan", "Actual", "Next"][j // 2] if j % 2 == 0 else None) for j in range(len(s.measures))]
    s.header = [s.row(None, upper), s.row("Shop", [f"H{j % 2 + 1}" for j in range(len(upper))])]


def merged_header(s):
    s.header.insert(0, s.row("Shop", ["Results"]))
    s.header[1] = s.row(None, s.header[1][s.labelled :])
    s.merged = [(s.measures[0], s.measures[-1])]


def gap_under_header(s):
    s.body.insert(0, [])


def empty_rows(s):
    for _ in range(3):
        s.body.insert(_position(s, s.rng.choice(s.records[1:])), [])


def sections(s):
    for name, group in zip(["North", "South", "West"], _groups(s), strict=True):
        s.body.insert(_position(s, s.records[group][0]), [name])


def repeated_header(s):
    at = _position(s, s.records[_groups(s)[1]][0])
    s.body[at:at] = [list(row) for row in s.header]


def subtotals(s):
    pattern = s.rng.choice(["Subtotal", "{} Total", "Total {}", "{}", ""])
    for name, group in zip(["North", "South", "West"], _groups(s), strict=True):
        pattern = "{} Total" if pattern == "{}" and len(s.records) < 12 else pattern
        total = s.row(pattern.format(name) or None, s.values[group].sum(axis=0).round(2).tolist())
        s.body.insert(_position(s, s.records[group][-1]) + 1, total)


def total_below(s):
    label = s.rng.choice(["Total", "TOTAL:", "Grand Total", "Sum", "Gesamt", "All shops", "Company", None])
    s.body += [[]] * s.rng.randint(0, 1) + [s.row(label, s.values.sum(axis=0).round(2).tolist())]


def total_above(s):
    s.body.insert(0, s.row(s.rng.choice(["Total", "All shops", "World"]), s.values.sum(axis=0).round(2).tolist()))


def statistics_below(s):
    for label, statistic in [("Average", np.mean), ("Min", np.min), ("Max", np.max), ("Std dev", np.std)]:
        s.body.append(s.row(label, statistic(s.values, axis=0).round(2).tolist()))


def footnotes(s):
    s.below += [[]] * s.rng.randint(0, 2) + [["Source: till records"], ["* provisional, 12 shops closed in 2023"]]


def table_below(s):
    s.below += [[], [], ["Targets"], ["Zone", "Target"], ["North", 5], ["South", 7], ["West", 4]]


def pivot_beside(s):
    s.beside = [[]] * s.rng.randint(0, 1) + [["Row Labels", "Count"], ["a", 5], ["b", 7], ["Grand Total", 12]]


def spacer_column(s):
    s.spacer = s.rng.randint(1, s.measures[-1])


def _add_column(s, name, cells):
    for i, row in enumerate(s.header):
        row[s.width :] = []
        row.append(name if i == 0 else None)
    for record, cell in zip(s.records, cells, strict=True):
        record.append(cell)


def text_column(s):
    _add_column(s, "Manager", [s.rng.choice(["Max", "Ana", "Lee"]) for _ in s.records])


def date_column(s):
    _add_column(s, "Opened", [f"{i % 28 + 1:02}/03/2021" for i in range(len(s.records))])


def constant_column(s):
    _add_column(s, "Rate", [0.1] * len(s.records))


def mostly_empty_column(s):
    _add_column(s, "Bonus", [i * 7.5 if i in (2, 5) else None for i in range(len(s.records))])


def id_column(s):
    _add_column(s, "ShopID", s.rng.sample(range(10_000, 99_999), len(s.records)))


def earlier_clusters(s):
    _add_column(s, "Cluster", [i % 3 + 1 for i in range(len(s.records))])


def _spelled(cell_xml):
    def respell(s):
        for row in [row for row in s.body if row not in s.header]:
            row[:] = [cell_xml(c) if isinstance(c, float) and j in s.measures else c for j, c in enumerate(row)]

    return respell


def _continental(text):
    return text.translate(str.maketrans(",.", ".,"))


SPELLINGS = {
    "plain_text": _spelled(repr),
    "padded": _spelled(lambda v: f"  {v!r}\u00a0"),
    "thousands": _spelled(lambda v: f"{v:,.2f}"),
    "dollars": _spelled(lambda v: f"${v:,.2f}"),
    "decimal_comma": _spelled(lambda v: _continental(repr(v))),
    "continental": _spelled(lambda v: _continental(f"{v:,.2f} €")),
    "spaced": _spelled(lambda v: f"{v:,.2f}".replace(",", "\u202f").replace(".", ",")),
    "swiss": _spelled(lambda v: "CHF " + f"{v:,.2f}".replace(",", "'")),
    "scientific": _spelled(lambda v: f"{v:.12E}"),
}
# At most one of each group is applied, in this order.
GROUPS = [
    [moved],
    [titles, facts_above, year_as_title],
    [no_header, year_header, month_header, units_row, two_row_header, merged_header],
    [text_column, date_column, constant_column, mostly_empty_column, id_column, earlier_clusters],
    [sections],
    [repeated_header],
    [subtotals],
    [total_below, total_above, statistics_below],
    [empty_rows, gap_under_header],
    [footnotes, table_below],
    [pivot_beside, spacer_column],
]
GROUPS = [{form.__name__: form for form in group} for group in GROUPS] + [SPELLINGS]
FORMS = {name: form for group in GROUPS for name, form in group.items()}
NEED_HEADER = {"id_column", "earlier_clusters", "repeated_header"}
NEED_LABELS = {"statistics_below", "merged_header"}


def respelled(seed, names, labelled=True):
    sheet = clean(seed, labelled or bool(NEED_LABELS & set(names)))
    for name in names:
        if sheet.header or name not in NEED_HEADER:
            FORMS[name](sheet)
    return sheet


def mixture(seed):
    """A few forms at once, and whether the rows have names."""
    rng = random.Random(f"mixture {seed}")
    return [rng.choice(list(group)) for group in GROUPS if rng.random() < 0.35], rng.random() < 0.8

"""The options of the run, in two adjacent columns to type over, or to pick as the options of another run."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from kmeans_xl.messages import listed, named
from kmeans_xl.options import (
    CHOICES,
    LISTS,
    OPTION_NAMES,
    Options,
    ReadOptions,
    SourcePlace,
    option_name,
    unknown_option,
)
from kmeans_xl.report.cells import ReportCell, ReportCells, check_no_error
from kmeans_xl.report.names import NameCells
from kmeans_xl.sheet import palette, styles, text_metrics
from kmeans_xl.sheet.cell_xml import shown_value
from kmeans_xl.sheet.number_formats import GENERAL, TEXT
from kmeans_xl.sheet.page import NARROWEST_COLUMN, Page
from kmeans_xl.table.cells.address import CellRange

Pairs = list[tuple[str, Any]]

TITLE, SOURCE_TITLE, NEXT_PART = "Settings", "Where the table is", "How good are the clusters?"
SOURCE_NAMES = ("sheet", "range", "visible_only")
_HEADINGS, _SOURCE_HEADINGS = ("Option", "Value", "What it does"), ("Source", "Value", "What it does")
_FIRST = ("k", "exclude_rows")
_SPARE_ROWS = {"exclude_rows": 3}
_YES_OR_NO = ("transpose", "data_sheet", "classic", "header", "visible_only")
_VALUE_PIXELS = 3 * NARROWEST_COLUMN
_MEANINGS = {
    "k": "How many clusters: a number, a range such as 2-8, or auto",
    "exclude_rows": "The name of a row to leave out",
    "prepare": "auto decides what is blank here: scaling, logs, describing columns and more",
    "columns": "A column to cluster. Blank: those that hold measurements",
    "exclude": "A column to leave out",
    "describe": "A column that describes the clusters without forming them",
    "log": "A column to cluster on a log scale",
    "categorical": "A column to cluster as categories",
    "pool": "A column of categories whose rare ones count as one",
    "ordinal": "A column and its answers, lowest first, such as Size=S|M|L",
    "label_column": "The column that names the rows: auto, a name, or (none)",
    "weights": "The column that says how much each row counts",
    "column_weights": "A column and how much it counts, such as Income=2",
    "scale": "How the columns get an equal say",
    "missing": "What becomes of a row with a blank",
    "missing_values": "A code that means no value, such as 99, or Q3=99 for one column",
    "transpose": "Whether the items to cluster are the columns",
    "group_by": "The column by which lines are rolled up to items, such as the customer",
    "aggregate": "What to take of a column, such as Amount=sum; also mean, min, max, distinct, recency",
    "pivot": "With group_by, the column whose values become columns",
    "outliers": "What becomes of outliers",
    "categories": "Whether text columns are clustered",
    "geo": "For places: true, or the columns of latitude and longitude",
    "criterion": "What the search makes small",
    "init": "Where the search starts",
    "effort": "How hard to search",
    "repeats": "The runs from a textbook start",
    "max_iter": "The most iterations in one run",
    "tol": "Stop a run once it changes this little",
    "seed": "The seed of the random choices",
    "min_size": "The fewest rows in a cluster",
    "max_size": "The most rows in a cluster",
    "size_by": "A column whose sum min_size and max_size limit, in place of the rows",
    "names": "Your own name for each cluster. It is easier to type over the names at the top",
    "data_sheet": "Whether to add the sheet Cluster Data",
    "classic": "Whether to repeat the old VBA macro",
    "header": "Whether the first row holds the names. Blank: work it out",
    "decimal": "The decimal mark of numbers stored as text. Blank: work it out",
    "sheet": "The sheet of this workbook that holds the table",
    "range": "An address, a table's name, or one cell of the table. Blank: the sheet's main table, however long",
    "visible_only": "Whether hidden and filtered rows are left out",
}


class Setting(NamedTuple):
    name: str
    cell: ReportCell  # of the value


def as_cells(options: Mapping[str, object]) -> str:
    """A remedy's wording in a run that came from a report's cells."""

    def setting(name: str, value: object) -> str:
        if value is ...:
            return name
        return f"{name} to {named(value) if isinstance(value, tuple) else _spelled(value)}"

    return f"set {listed((setting(*option) for option in options.items()), len(options))} in the report's settings"


def settings_pairs(options: Options, reading: ReadOptions) -> Pairs:
    given = [(name, _spelled(value)) for name in ("header", "decimal") if (value := getattr(reading, name)) is not None]
    return [*options.to_pairs(), *given]


def write_settings(page: Page, pairs: Pairs, names: NameCells) -> None:
    lines: Pairs = []
    for name in dict.fromkeys([*_FIRST, *OPTION_NAMES, "header", "decimal"]):
        values = [value for option, value in pairs if option == name]
        if name == "names":
            values = [names.formula(j) for j in range(len(values))]
        spare = _SPARE_ROWS.get(name, int(not values or (name in LISTS and name != "names")))
        lines += [(name, value) for value in [*values, *[None] * spare]]
    page.title(TITLE)
    top, left = page.row + 3, page.left + 1
    block = CellRange(top + 1, left + 1, top + len(lines), left + 2)
    page.paragraph(f"To repeat this run, also on new data, pick {block} as the range of options.", styles.MUTED)
    page.paragraph("A list takes one entry in each row. For more, insert a row and repeat the name.", styles.MUTED)
    _write_block(page, _HEADINGS, lines)


def write_source(page: Page, place: SourcePlace) -> None:
    page.title(
        SOURCE_TITLE, "" if place.reading.sheet else "The table is not in this workbook. Copy it in, and say where."
    )
    values = (place.reading.sheet, place.reading.range, _spelled(place.visible_only))
    _write_block(page, _SOURCE_HEADINGS, list(zip(SOURCE_NAMES, values, strict=True)))


def read_settings(cells: ReportCells) -> list[Setting]:
    return _read_block(cells, _HEADINGS, SOURCE_TITLE)


def read_source(cells: ReportCells) -> list[Setting]:
    return _read_block(cells, _SOURCE_HEADINGS, NEXT_PART)


def _spelled(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else value


def _write_block(page: Page, headings: Sequence[str], lines: Pairs) -> None:
    """The names stand in the second column and run on to the left, so that the values can stand next to them."""
    sheet, left = page.sheet, page.left + 1
    across = next(n for n in range(1, len(page.widths)) if sum(page.widths[2 : 2 + n]) >= _VALUE_PIXELS)
    heading, typed = styles.HEADING.but(wrap=False, align="left", indent=1), styles.TEXT_INPUT
    for offset in range(len(page.widths)):
        sheet.put(page.row, page.left + offset, None, heading)
    sheet.put(page.row, left, headings[0], heading.but(align="right"))
    sheet.put(page.row, left + 1, headings[1], heading)
    sheet.put(page.row, left + 1 + across, headings[2], heading)
    previous = None
    for row, (name, value) in enumerate(lines, page.row + 1):
        sheet.put(row, left, name, styles.PLAIN.but(align="right", indent=1))
        # Only the first cell is the value's. Merging would keep a range of two columns from being picked.
        style = typed.but(boxed=False, rule=palette.FAINT, number=GENERAL if name == "names" and value else TEXT)
        for offset in range(across):
            sheet.put(row, left + 1 + offset, None if offset else value, style)
        is_long = text_metrics.width(str(shown_value(value))[:100]) > _VALUE_PIXELS
        if name != previous and not is_long:
            sheet.put(row, left + 1 + across, _MEANINGS[name], styles.MUTED.but(align="left", indent=1))
        if name in _YES_OR_NO or (name in CHOICES and name != "init"):  # init also takes centres
            sheet.offer(row, row, left + 1, CHOICES.get(name, ("true", "false")))
        previous = name
    page.row += 1 + len(lines)


def _read_block(cells: ReportCells, headings: Sequence[str], until: str) -> list[Setting]:
    """A value counts wherever it was typed between its name and the explanation."""
    settings = []
    for name, *beside, _ in cells.lines(headings, until, between=True):
        check_no_error([name, *beside])
        values = [cell for cell in beside if cell.text]
        if len(values) > 1:
            raise values[1].mistake(
                f"This row has a value already, in {values[0].address}. Keep one value in each row."
            )
        if values and not name.text:
            raise name.mistake(f"Type the name of the option whose value stands in {values[0].address}.")
        if name.text:
            key = option_name(name.text)
            if key not in _MEANINGS and values:
                raise name.mistake(unknown_option(key))
            settings.append(Setting(key, (values or beside)[0]))
    return settings

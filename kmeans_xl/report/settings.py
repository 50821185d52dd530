"""The options of the run, in two adjacent columns to type over, or to pick as the options of another run."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from kmeans_xl.errors import InputError
from kmeans_xl.messages import listed, named
from kmeans_xl.options import OPTIONS, READ_OPTIONS, Pairs, SourcePlace, option_name
from kmeans_xl.options.declared import known
from kmeans_xl.options.pairs import READING_SETTINGS
from kmeans_xl.options.parsers import truth
from kmeans_xl.options.spec import OptionSpec, Topic
from kmeans_xl.report.cells import ReportCell, ReportCells, check_no_error
from kmeans_xl.report.names import NameCells
from kmeans_xl.sheet import palette, styles, text_metrics
from kmeans_xl.sheet.cell_xml import shown_value
from kmeans_xl.sheet.number_formats import GENERAL, TEXT
from kmeans_xl.sheet.page import NARROWEST_COLUMN, Page
from kmeans_xl.table.cells.address import CellRange

TITLE, SOURCE_TITLE, NEXT_PART = "Settings", "Where the table is", "How good are the clusters?"
SOURCE_NAMES = ("sheet", "range", "visible_only")
_HEADINGS, _SOURCE_HEADINGS = ("Option", "Value", "What it does"), ("Source", "Value", "What it does")
_FIRST = ("k", "exclude_rows")
_SPARE_ROWS = {"exclude_rows": 3}
_VALUE_PIXELS = 3 * NARROWEST_COLUMN
_SPECS = OPTIONS | READ_OPTIONS
_SPECS["visible_only"] = OptionSpec(False, truth, Topic.SOURCE, "", "whether hidden and filtered rows are left out")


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


def write_settings(page: Page, pairs: Pairs, names: NameCells) -> None:
    lines: Pairs = []
    for name in dict.fromkeys([*_FIRST, *OPTIONS, *READING_SETTINGS]):
        values = [value for option, value in pairs if option == name]
        if name == "names":
            values = [names.formula(j) for j in range(len(values))]
        spare = _SPARE_ROWS.get(name, int(not values or (_SPECS[name].repeats and name != "names")))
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
        spec = _SPECS[name]
        # In a text cell 2-8 does not become a date, but neither is a formula worked out, nor 1.000 read as a number.
        number = GENERAL if spec.numeric or (name == "names" and value) else TEXT
        style = typed.but(boxed=False, rule=palette.FAINT, number=number, align="left")
        for offset in range(across):
            sheet.put(row, left + 1 + offset, None if offset else value, style)
        is_long = text_metrics.width(str(shown_value(value))[:100]) > _VALUE_PIXELS
        if name != previous and not is_long:
            sheet.put(
                row, left + 1 + across, spec.help[0].upper() + spec.help[1:], styles.MUTED.but(align="left", indent=1)
            )
        if spec.choices or not spec.value:
            sheet.offer(row, row, left + 1, spec.choices or ("true", "false"))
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
            if key not in _SPECS and values:
                try:
                    known(key)
                except InputError as error:
                    raise name.mistake(error) from None
            settings.append(Setting(key, (values or beside)[0]))
    return settings

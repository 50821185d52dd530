"""The options of the run, in two adjacent columns to type over, or to pick as the options of another run."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import islice
from typing import Any, NamedTuple

from kmeans_xl.errors import InputError
from kmeans_xl.messages import as_typed, listed, named, quoted
from kmeans_xl.options import OPTIONS, READ_OPTIONS, Options, Pairs, ReadOptions, SourcePlace, option_name, settings_of
from kmeans_xl.options.declared import known
from kmeans_xl.options.pairs import READING_SETTINGS, column_in
from kmeans_xl.options.parsers import truth
from kmeans_xl.options.spec import OptionSpec, Topic
from kmeans_xl.report.cells import InputBlock, ReportCell, ReportCells, check_no_error
from kmeans_xl.report.names import NameCells
from kmeans_xl.sheet import palette, styles, text_metrics
from kmeans_xl.sheet.cell_xml import shown_value
from kmeans_xl.sheet.number_formats import GENERAL, TEXT
from kmeans_xl.sheet.page import NARROWEST_COLUMN, Page
from kmeans_xl.table.cells.address import CellRange

_SOURCE_NAMES = ("sheet", "range", "visible_only")
_HEADINGS, _SOURCE_HEADINGS = ("Option", "Value", "What it does"), ("Source", "Value", "What it does")
_FIRST = ("k", "exclude_rows")
_SPARE_ROWS = {"exclude_rows": 3}
_VALUE_PIXELS = 3 * NARROWEST_COLUMN
_SPECS = OPTIONS | READ_OPTIONS
_SPECS["visible_only"] = OptionSpec(False, truth, Topic.SOURCE, "", "whether hidden and filtered rows are left out")


class Setting(NamedTuple):
    name: str
    cell: ReportCell  # of the value

    @property
    def column(self) -> str | None:
        return column_in(self.name, self.cell.value)


class Settings:
    """A report's settings as they now read, and how they differ from those that were written."""

    def __init__(
        self,
        cells: ReportCells,
        block: InputBlock,
        written: Sequence[Sequence[Any]],
        typed_names: Sequence[str],
        stored_names: Sequence[str],
    ) -> None:
        """The names are those of the clusters: as they stand at the top of the report, and as they were written."""
        self._rows = [setting for setting in _read_block(cells, block) if setting.cell.text]
        self._drop_echoed_names(sum(name == "names" for name, _ in written), typed_names, stored_names)
        unseen = Counter((name, as_typed(value).strip()) for name, value in written if name != "names")
        self.typed: list[Setting] = []
        for setting in self._rows:
            # Excel turns a chosen "true" into TRUE.
            key = setting.name, setting.cell.text.lower() if isinstance(setting.cell.value, bool) else setting.cell.text
            if unseen[key]:
                unseen[key] -= 1
            else:
                self.typed.append(setting)
        self.cleared = [(name, column_in(name, value)) for name, value in unseen.elements()]
        """The rows that are no longer there, each by its option and the column that it named."""
        self.changed = frozenset({*(setting.name for setting in self.typed), *(name for name, _ in self.cleared)})

    @property
    def named_columns(self) -> list[str]:
        """In the rows that were typed or emptied."""
        return list(filter(None, [*(setting.column for setting in self.typed), *(name for _, name in self.cleared)]))

    def options(self, without: Set[str]) -> Options:
        """As if the rows of these options were blank."""
        return _parsed([setting for setting in self._rows if setting.name not in without])[0]

    def checked(self, without: Set[str]) -> ReadOptions:
        """How to read the table. If the other rows are no options, the error names the cell that is to blame."""
        rows = [setting for setting in self._rows if setting.name not in without]
        try:
            return _parsed(rows)[1]
        except InputError as error:
            for suspect in [*self.typed, *rows]:
                if _complaint([setting for setting in rows if setting is not suspect]) != str(error):
                    raise suspect.cell.mistake(error) from None
            raise

    def quoted_in(self, message: str) -> list[ReportCell]:
        return [each.cell for each in self._rows if quoted(each.column or each.cell.text) in message.partition(". ")[0]]

    def _drop_echoed_names(self, count: int, typed: Sequence[str], stored: Sequence[str]) -> None:
        """The settings only echo the names at the top, unless others were typed there."""
        rows = [setting for setting in self._rows if setting.name == "names"]
        echoes = [row for row, *names in zip(rows, typed, stored, strict=False) if row.cell.text in names]
        if len(echoes) == len(rows):
            self._rows = [setting for setting in self._rows if setting.name != "names"]
        elif typed != stored or len(rows) < count:
            other = next(setting for setting in rows if setting not in echoes)
            raise other.cell.mistake("Type the names over those at the top of the report, and empty this cell.")


def as_cells(options: Mapping[str, object]) -> str:
    """A remedy's wording in a run that came from a report's cells."""

    def setting(name: str, value: object) -> str:
        if value is ...:
            return name
        return f"{name} to {named(value) if isinstance(value, tuple) else _spelled(value)}"

    return f"set {listed((setting(*option) for option in options.items()), len(options))} in the report's settings"


def write_settings(page: Page, pairs: Pairs, names: NameCells) -> InputBlock:
    lines: Pairs = []
    for name in dict.fromkeys([*_FIRST, *OPTIONS, *READING_SETTINGS]):
        values = [value for option, value in pairs if option == name]
        if name == "names":
            values = [names.formula(j) for j in range(len(values))]
        spare = _SPARE_ROWS.get(name, int(not values or (_SPECS[name].repeats and name != "names")))
        lines += [(name, value) for value in [*values, *[None] * spare]]
    page.title("Settings")
    top, left = page.row + 3, page.left + 1
    block = CellRange(top + 1, left + 1, top + len(lines), left + 2)
    page.paragraph(f"To repeat this run, also on new data, pick {block} as the range of options.", styles.MUTED)
    page.paragraph("A list takes one entry in each row. For more, insert a row and repeat the name.", styles.MUTED)
    return _write_block(page, _HEADINGS, lines)


def write_source(page: Page, place: SourcePlace) -> InputBlock:
    advice = "" if place.reading.sheet else "The table is not in this workbook. Copy it in, and say where."
    page.title("Where the table is", advice)
    values = (place.reading.sheet, place.reading.range, _spelled(place.visible_only))
    return _write_block(page, _SOURCE_HEADINGS, list(zip(_SOURCE_NAMES, values, strict=True)))


def read_source(cells: ReportCells, block: InputBlock) -> list[ReportCell]:
    """The cells of the sheet, the range and visible_only."""
    by_name = dict(islice(_read_block(cells, block), len(_SOURCE_NAMES)))
    if sorted(by_name) != sorted(_SOURCE_NAMES):
        raise InputError(
            f'The report needs just the rows {", ".join(_SOURCE_NAMES)} under "Where the table is". Undo that change.'
        )
    return [by_name[name] for name in _SOURCE_NAMES]


def _parsed(settings: Sequence[Setting]) -> tuple[Options, ReadOptions]:
    return settings_of([(setting.name, setting.cell.value) for setting in settings])


def _complaint(settings: Sequence[Setting]) -> str:
    try:
        _parsed(settings)
    except InputError as error:
        return str(error)
    return ""


def _spelled(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else value


def _write_block(page: Page, headings: Sequence[str], lines: Pairs) -> InputBlock:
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
    top, page.row = page.row, page.row + 1 + len(lines)
    return InputBlock(headings, (left, left + 1, left + 1 + across), top)


def _read_block(cells: ReportCells, block: InputBlock) -> Iterator[Setting]:
    """A value counts wherever it was typed between its name and the explanation."""
    for name, *beside, _ in cells.lines(block, between=True):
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
            yield Setting(key, (values or beside)[0])

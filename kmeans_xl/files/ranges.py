"""Turn the user's `sheet` and `range` into a sheet and a box."""

import re

from kmeans_xl.errors import InputError
from kmeans_xl.files.sheets import Name, Reader, SheetEntry
from kmeans_xl.messages import counted, quoted
from kmeans_xl.options import ReadOptions
from kmeans_xl.table.cells.address import CellRange, parse_range
from kmeans_xl.table.names import find_name, folded

_REFERENCE = re.compile(r"=?\s*(?:(?:'((?:[^']|'')+)'|([^'!]+))!)?(.*?)(?:\[(?:#All|#Data)?\])?", re.I | re.S)
_ADDRESS = re.compile(r"\$?[A-Z]{1,3}\$?\d+|.*:.*", re.IGNORECASE)


def locate(reader: Reader, reading: ReadOptions) -> tuple[SheetEntry | None, CellRange | None]:
    """None stands for what the user left open."""
    sheet = None if reading.sheet is None else _sheet(reader, reading.sheet)
    if reading.range is None:
        return sheet, None
    if not isinstance(reading.range, str):
        raise InputError(f'range must be text, such as "A1:D20" or a table\'s name, not {reading.range!r}.')
    own_sheet, box = _resolve(reader, reading.range, sheet)
    if sheet and own_sheet and own_sheet != sheet:
        raise InputError(
            f"The range {quoted(reading.range)} is on the sheet {quoted(own_sheet.name)}, "
            f"not on {quoted(sheet.name)}. Drop one of the two."
        )
    return own_sheet or sheet, box


def _sheet(reader: Reader, wanted: str | int) -> SheetEntry:
    names, text = [sheet.name for sheet in reader.sheets], str(wanted)
    is_name = folded(text) in map(folded, names)
    is_number = re.fullmatch(r"\s*-?\d{1,9}\s*", text)
    if is_number and 1 <= int(text) <= len(names) and not (is_name and isinstance(wanted, str)):
        sheet = reader.sheets[int(text) - 1]
    elif is_number and not is_name:
        raise InputError(f"There is no sheet {text}: the file has {counted(len(names), 'sheet')}, numbered from 1.")
    else:
        sheet = reader.sheets[find_name(text, names, "sheet")]
    if not sheet.has_cells:
        raise InputError(f"The sheet {quoted(sheet.name)} is not a worksheet. Name the sheet with the data.")
    return sheet


def _split(reader: Reader, reference: str) -> tuple[SheetEntry | None, str]:
    parts = _REFERENCE.fullmatch(reference.strip())
    assert parts  # every group is optional
    sheet_name = parts[1].replace("''", "'") if parts[1] else parts[2]
    return _sheet(reader, sheet_name) if sheet_name else None, parts[3].strip()


def _resolve(reader: Reader, reference: str, sheet: SheetEntry | None) -> tuple[SheetEntry | None, CellRange]:
    own_sheet, text = _split(reader, reference)
    names = [] if ":" in text else reader.names()
    if _ADDRESS.fullmatch(text) and folded(text) not in (folded(name.name) for name in names or ()):
        return own_sheet, parse_range(text)
    if names is None:
        raise InputError(
            f"{quoted(text)} is not an address such as A1:D20. "
            "Names of tables and ranges can be used only in .xlsx and .xlsm files."
        )
    if not names:
        raise InputError(
            f"{quoted(text)} is not an address such as A1:D20, and the workbook has no tables or named ranges."
        )
    name = _name(names, text, own_sheet or sheet)
    if name.formula.endswith("]") and (table := _REFERENCE.fullmatch(name.formula)):  # a name for a table
        name = next((other for other in names if other.name == table[3]), name)
    try:
        own_sheet, address = _split(reader, name.formula)
        return own_sheet, parse_range(address)
    except InputError as error:
        raise InputError(
            f"The name {quoted(name.name)} stands for {quoted(name.formula)}, which is not one block of cells "
            "in this workbook. Give the address instead."
        ) from error


def _name(names: list[Name], wanted: str, sheet: SheetEntry | None) -> Name:
    """As in Excel, the sheet's own name hides the workbook's."""
    distinct = list({folded(name.name): name.name for name in names}.values())
    key = folded(distinct[find_name(wanted, distinct, "named range")])
    matches = [name for name in names if folded(name.name) == key]
    for scope in (sheet and sheet.name, None):
        for name in matches:
            if name.scope == scope:
                return name
    if len(matches) > 1:
        raise InputError(f"Several sheets have a range named {quoted(wanted)}. Choose one with --sheet.")
    return matches[0]

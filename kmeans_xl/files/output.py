"""Decide where new sheets go, and put them there."""

import itertools
import os
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from kmeans_xl.atomic import NameTakenError, check_folder, check_writable, write_atomically
from kmeans_xl.core import threads
from kmeans_xl.delivery import Delivery, NewSheet, Use
from kmeans_xl.errors import InputError, WorkbookError
from kmeans_xl.files.add_sheet import add_sheet, compressed, deselect_sheets, graft
from kmeans_xl.files.book import Book
from kmeans_xl.files.opening import as_path, is_package, open_book, read_bytes, stamp
from kmeans_xl.files.package import Package
from kmeans_xl.files.source import Source
from kmeans_xl.finding.sheet_choice import OWN_SHEETS
from kmeans_xl.limits import MAX_CELLS_COPIED, SHEET_ROWS
from kmeans_xl.messages import Note, info, warning
from kmeans_xl.options import ReadOptions, SourcePlace
from kmeans_xl.sheet.text_metrics import free_sheet_name, free_sheet_names
from kmeans_xl.table import Grid, Table

FilePath = str | os.PathLike[str]
RenderCopy = Callable[[Grid, str, Table, Mapping[str, Use]], bytes]
"""Makes a workbook of the cells of a text file or an older workbook, given the name of its one sheet."""

_LONGEST_STEM = 200  # bytes; most file systems allow 255 for the whole name


class _Target(NamedTuple):
    path: Path
    overwrite: bool
    is_input: bool = False


def check_destination(path: FilePath | None, output: FilePath | None, in_place: bool, *, writes: bool = False) -> None:
    """Refuse an output that cannot be written, before the long work is done.

    `writes` says that a file will be written even though the user named none.
    """
    if output is None and not (in_place or writes):
        return
    file = None if path is None else as_path(path)
    book = None
    # The kind of workbook matters only to an output that the user named.
    if file and is_package(read_bytes(file, 4)) and (in_place or output is not None):
        book = open_book(Package(read_bytes(file), file.name))
    check_folder(_target(file, book, output, in_place, "clusters").path)


def deliver(
    source: Source | None,
    sheets: Sequence[NewSheet],
    render_copy: RenderCopy,
    *,
    output: FilePath | None = None,
    in_place: bool = False,
    suffix: str | None = "clusters",
) -> Delivery:
    """Write the user's workbook plus these sheets, all or none. With no source, the sheets alone.

    Only a file that the user named is overwritten. Otherwise the name is NAME-suffix.xlsx, or the next free.
    With no suffix, NAME-clusters.xlsx is followed by NAME-clusters-2.xlsx.
    """
    book = source.book if source else None
    target = _target(source.path if source else None, book, output, in_place, suffix)
    (sheet, *others), data, notes = _build(source, sheets, render_copy)
    if target.is_input and book:
        _check_closed(target.path)
        write_atomically(target.path, data, overwrite=True, expected=book.package.data, made_from=target.path)
        return Delivery(sheet, target.path, tuple(notes), tuple(others))
    if source and stamp(source.path) != source.stamp:
        text = f"{source.path.name} changed during the run. The output has its data as it was before."
        notes.append(warning("source_changed", text))
    made_from = source.path if source and book else None
    return Delivery(sheet, write_safely(target.path, data, target.overwrite, made_from), tuple(notes), tuple(others))


def place_in_output(source: Source, reading: ReadOptions) -> SourcePlace:
    """Where the table will stand in the workbook that `deliver` writes."""
    if _obstacle(source):
        return SourcePlace(ReadOptions(decimal=reading.decimal))
    sheet = source.sheet if source.book else _name_of_copy(source)
    # A copy has the cells at their own addresses, but none of the names, and no other sheet.
    box = reading.range if source.book or not reading.range else reading.range.rpartition("!")[2]
    there = ReadOptions(sheet, box, decimal=reading.decimal, header=reading.header)
    return SourcePlace(there, dates_from_1904=bool(source.book and source.book.counts_dates_from_1904))


def write_safely(path: FilePath, data: bytes, overwrite: bool, made_from: Path | None = None) -> Path:
    """Write the whole file or nothing. Without `overwrite`, a taken name counts up: NAME-2, NAME-3, ..."""
    path = as_path(path)
    if overwrite:
        _check_closed(path)
    name = path
    for number in itertools.count(2):
        try:
            write_atomically(name, data, overwrite=overwrite, made_from=made_from)
        except NameTakenError:
            name = path.with_stem(f"{path.stem}-{number}")
        else:
            break
    return name


def _build(
    source: Source | None, sheets: Sequence[NewSheet], render_copy: RenderCopy
) -> tuple[list[str], bytes, list[Note]]:
    """The new sheets' names, the workbook that holds them, and notes."""
    bases, (first, *others), notes = [sheet.name for sheet in sheets], sheets, []
    if source is None or (obstacle := _obstacle(source)):
        names = free_sheet_names(bases, ())
        data = compressed(first.render(names[0]))
        if source:
            text = f"{source.path.name} {obstacle}, so the new sheet is a workbook of its own."
            notes.append(info("own_workbook", text))
    elif source.book is None:
        names = free_sheet_names(bases, ())
        copy = compressed(render_copy(source.grid, _name_of_copy(source), source.table, first.uses))
        data = add_sheet(copy, first.render(names[0]))
    else:
        names = free_sheet_names(bases, [sheet.name for sheet in source.book.sheets])
        # Repacking the selected sheet is all in zlib, which lets the rendering run beside it.
        deselected = threads.start(partial(deselect_sheets, source.book))
        data = graft(source.book, first.render(names[0]), deselected.result())
        if source.book.calculates_manually:
            text = "The workbook calculates manually. Press F9 after you change a cell of the new sheet."
            notes.append(info("manual_calculation", text))
    for sheet, name in zip(others, names[1:], strict=True):
        data = graft(Book(Package(data)), sheet.render(name), [])
    return names, data, notes


def _name_of_copy(source: Source) -> str:
    """Of the sheet that holds the cells of a text file or an older workbook."""
    return free_sheet_name(source.sheet, OWN_SHEETS)


def _obstacle(source: Source) -> str | None:
    if source.book:
        return source.book.obstacle
    rows, columns = source.grid.shape
    if source.grid.top + rows - 1 > SHEET_ROWS:
        return f"has more rows than the {SHEET_ROWS:,} that a sheet can hold"
    if rows * columns > MAX_CELLS_COPIED:
        return f"has more than the {MAX_CELLS_COPIED:,} cells that are copied into a workbook"
    return None


def _target(
    path: Path | None, book: Book | None, output: FilePath | None, in_place: bool, suffix: str | None
) -> _Target:
    if output is not None and in_place:
        raise InputError("Give either an output (-o) or --in-place, not both.")
    takes_sheet = book is not None and not book.obstacle
    extension = book.extension if book and takes_sheet else ".xlsx"
    named = None if output is None else as_path(output)
    folder = path.parent if path else Path()
    if path and (in_place or (named and _same_file(named, path))):
        if book is None:
            raise InputError(
                f"Only an .xlsx or .xlsm workbook can take a new sheet, and {path.name} is not one. "
                "Drop --in-place, or name another output (-o), to get a workbook with the data and the report."
            )
        if takes_sheet:
            return _checked(_Target(path, overwrite=True, is_input=True))
    elif named and (os.path.isdir(named) or str(output).endswith(("/", os.sep))):  # noqa: PTH112 - never raises
        folder = named
    elif named and not named.suffix:
        # The user did not spell out this file's name, so one that exists is kept.
        return _Target(named.with_suffix(extension), overwrite=False)
    elif named:
        if named.suffix.lower() != extension:
            reason = f" like {path.name}" if path and path.suffix.lower() == extension else ""
            raise InputError(
                f"The output will be an {extension} workbook{reason}, which Excel opens only under that "
                f"extension. Name it {named.stem}{extension}."
            )
        return _checked(_Target(named, overwrite=True))
    stem = os.fsencode(path.stem)[:_LONGEST_STEM].decode(errors="ignore") if path else ""
    if suffix is None:
        stem, suffix = re.sub(r"-clusters(-\d+)?$", "", stem), "clusters"
    return _Target(folder / f"{stem}{'-' * bool(stem)}{suffix}{extension}", overwrite=False)


def _checked(target: _Target) -> _Target:
    check_writable(target.path, overwrite=True)
    _check_closed(target.path)
    return target


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False


def _check_closed(path: Path) -> None:
    """Only Windows stops a rename onto an open file. Elsewhere the user's next save would undo it."""
    real = Path(os.path.realpath(path))
    for program, mark in (("Excel", f"~${real.name}"), ("LibreOffice", f".~lock.{real.name}#")):
        if os.path.lexists(real) and os.path.lexists(real.with_name(mark)):
            raise WorkbookError(
                f"{path} is open in {program}. Close it, or name another output (-o). "
                f"If it is not open, delete the leftover file {mark} beside it."
            )

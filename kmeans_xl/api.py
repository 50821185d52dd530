"""The public functions. They find the table, hand it to the analysis, and put the sheet where it belongs."""

import builtins
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd

from kmeans_xl.analysis import Analysis, Model, Result, load, run
from kmeans_xl.delivery import Delivery, NewSheet
from kmeans_xl.errors import InputError
from kmeans_xl.finding import as_table
from kmeans_xl.messages import Wording, as_keywords, sentences
from kmeans_xl.options import READ_OPTIONS, SEGMENT_DEFAULTS, Options, ReadOptions, SourcePlace
from kmeans_xl.options.keywords import Keywords
from kmeans_xl.progress import READING, Progress, pulsing, silent
from kmeans_xl.table import Table

__all__ = ["Model", "Result", "analyze", "cluster", "load", "rerun", "segment", "teach"]

FilePath = str | os.PathLike[str]


class Written(NamedTuple):
    """What `teach` returns."""

    sheet: str
    output: Path | None  # None in an open workbook
    notes: tuple[str, ...]


class Origin(NamedTuple):
    """A table, and the way to add sheets to the place that it came from."""

    table: Table
    add_sheets: Callable[[Sequence[NewSheet]], Delivery]
    place: SourcePlace = SourcePlace()


def cluster(
    data: Any, k: int | range | str = "auto", *, progress: Progress | None = None, **options: Unpack[Keywords]
) -> Result:
    """Cluster the rows of a table. Nothing is written, and `data` is not changed.

    Parameters
    ----------
    data : DataFrame, Series, array of shape (rows, columns), list of rows, or xlwings Range
        The numeric columns are used. `Result.notes` says what was left out.
    k : int, range or "auto"
        The number of clusters, or the numbers to choose from.
    progress : callable, optional
        Called with the name of the current stage and the share of it that is done, from 0 to 1.
    **options
        Such as columns, exclude, scale, log, weights and seed. docs/python.md lists them all.

    Raises
    ------
    InputError
        If the data or an option cannot be used. The message gives the remedy.

    Examples
    --------
    >>> cluster([1, 2, 10, 11, 12, 30], k=3).labels.tolist()
    [2, 2, 1, 1, 1, 3]
    """
    if misplaced := [name for name in (*READ_OPTIONS, "output", "in_place") if name in options]:
        raise InputError(f"cluster reads and writes no file, so it has no {misplaced[0]}. Use analyze.")
    checked, progress = Options.of(k=k, **options), _callback(progress)
    if _is_path(data):
        raise InputError(f"cluster takes a table, not the name of a file. Use analyze({os.fspath(data)!r}) for a file.")
    return _read_and_run(data, ReadOptions(), checked, options, progress, None, False, writes=False)


def analyze(
    source: Any,
    k: int | builtins.range | str = "auto",
    *,
    sheet: str | int | None = None,
    range: str | None = None,
    output: FilePath | None = None,
    in_place: bool = False,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    progress: Progress | None = None,
    **options: Unpack[Keywords],
) -> Result:
    """Cluster a table in a file or an open workbook, and add a "Cluster Analysis" sheet.

    Parameters
    ----------
    source : path, or xlwings Range, Sheet or Book
        A file is left as it is: the sheet goes into a copy, NAME-clusters.xlsx. An open workbook gets the
        sheet itself. Any data that `cluster` takes will do too, if `output` is given.
    k, progress, **options
        As for `cluster`.
    sheet, range : optional
        A sheet's name or its position from 1; an address, a table's name or a defined name.
        By default, the main table on the first visible sheet that has one.
    output : path, optional
        The workbook to write. A file of that name is replaced.
    in_place : bool
        Add the sheet to the file itself.
    encoding, separator, decimal, header : optional
        Settle what cannot be told from the file.

    Returns
    -------
    Result
        Its `sheet` and `output` say where the report went.

    Raises
    ------
    InputError, WorkbookError
        If the table cannot be clustered, or a file cannot be read or written. No file is changed.
    """
    checked, progress = Options.of(k=k, **options), _callback(progress)
    reading = ReadOptions(sheet, range, encoding, separator, decimal, header)
    return _read_and_run(source, reading, checked, options, progress, output, in_place, writes=True)


def segment(
    source: Any,
    k: int | builtins.range | str = "auto",
    *,
    sheet: str | int | None = None,
    range: str | None = None,
    output: FilePath | None = None,
    in_place: bool = False,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    progress: Progress | None = None,
    **options: Unpack[Keywords],
) -> Result:
    """Prepare a table as an analyst would, cluster it, and add the report and a "Cluster Data" sheet.

    This is `analyze` with prepare="auto" and data_sheet=True: scaling, logs and the columns that only describe
    are decided unless they are given. `Result.tables["columns"]` says what was decided and why.
    With data in memory and no `output`, nothing is written.
    """
    checked, progress = Options.of(k=k, **SEGMENT_DEFAULTS | options), _callback(progress)
    writes = output is not None or _is_path(source) or _is_live(source)
    reading = ReadOptions(sheet, range, encoding, separator, decimal, header)
    return _read_and_run(source, reading, checked, options, progress, output, in_place, writes=writes)


def rerun(
    source: Any,
    *,
    sheet: str | int | None = None,
    output: FilePath | None = None,
    in_place: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Run again as the cells of a report now say, and add a new report.

    The report's names, its Columns table and its settings are read, and then the table that it names.

    Parameters
    ----------
    source : path, or xlwings Book or Sheet
        The workbook that holds the report and its table.
    sheet : optional
        The report's name, or its position from 1. By default, the latest report.
    output, in_place, progress
        As for `analyze`.

    Raises
    ------
    InputError
        If a cell cannot be used, or the table has moved. The message names the cell.
    """
    progress = _callback(progress)
    origin, analysis = run_again(source, sheet, output, in_place, progress)
    return Result(analysis, add_report(origin, analysis, progress))


def run_again(
    source: Any,
    sheet: str | int | None,
    output: FilePath | None,
    in_place: bool,
    progress: Progress,
    writes: bool = True,
) -> tuple[Origin, Analysis]:
    _check_kinds(output, in_place)
    progress("Reading the report", 0.0)
    if _is_live(source):
        from kmeans_xl.excel import live, reports

        _check_no_output(output)
        book, cells = reports.read_report(source, sheet)
        table, place = reports.read_source(book, cells)
        return Origin(table, partial(live.deliver, book), place), cells.run(table, progress)
    if not _is_path(source):
        raise InputError("rerun takes the workbook that holds a report: its path, or an xlwings Book or Sheet.")

    from kmeans_xl import files, report

    files.check_destination(source, output, in_place, writes=writes)
    sheets = files.sheet_rows(source, sheet)
    if sheet is None:
        cells = report.latest_report(sheets.items(), Path(source).name)
    else:
        cells = report.options_on(next(iter(sheets.values()), ()))
    reading = cells.place.reading
    if cells.place.visible_only or "," in (reading.range or ""):
        raise InputError(
            "This report is of visible rows or of separate areas, which only an open workbook can give. Press Run "
            'Again in Excel, or give one range and set visible_only to false under "Where the table is".'
        )
    with cells.reading_source():
        found = files.read_table(source, reading)
    add_sheets = partial(_add_to_file, found, output, in_place, None)
    return Origin(found.table, add_sheets, files.place_in_output(found, reading)), cells.run(found.table, progress)


def teach(
    source: Any = None,
    k: int = 3,
    *,
    sheet: str | int | None = None,
    range: str | None = None,
    output: FilePath | None = None,
    in_place: bool = False,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    columns: Sequence[str] | None = None,
    exclude: Sequence[str] = (),
    label_column: str | None = "auto",
    seed: int = 0,
) -> Written:
    """Add a "Step Through" sheet, in which k-means runs step by step in ordinary formulas.

    `source` is a small table, given as for `analyze`, of which two numeric columns are used. Without one,
    the sheet holds ten example points and is written to `output`, by default step-through.xlsx.

    Returns a named tuple of `sheet`, `output` and `notes`.
    """
    options = Options.of(k=k, columns=columns, exclude=exclude, label_column=label_column, seed=seed)
    return add_lesson(
        source, options, ReadOptions(sheet, range, encoding, separator, decimal, header), output, in_place
    )


def add_lesson(
    source: Any,
    options: Options,
    reading: ReadOptions,
    output: FilePath | None,
    in_place: bool,
    wording: Wording = as_keywords,
) -> Written:
    from kmeans_xl import teaching

    if source is None:
        _check_kinds(output, in_place)
        table, add_sheets = None, _own_workbook(reading, output, in_place, "step-through")
    else:
        table, add_sheets, _ = open_table(source, reading, output, in_place, "step-through")
    lesson = teaching.plan_lesson(table, options, wording)
    delivery = add_sheets([NewSheet(teaching.TEACHING_SHEET, partial(teaching.render_lesson, lesson))])
    return Written(delivery.sheet, delivery.output, (*lesson.notes, *sentences(delivery.notes, wording)))


def open_table(
    source: Any,
    reading: ReadOptions,
    output: FilePath | None,
    in_place: bool,
    suffix: str = "clusters",
    *,
    writes: bool = True,
) -> Origin:
    """Read the table, having first made sure that the new sheet has somewhere to go."""
    _check_kinds(output, in_place)
    if _is_live(source):
        _check_no_output(output)
        return _open_live(source, reading)
    if not _is_path(source):
        if output is None and writes:
            raise InputError('Data in memory has no workbook to add a sheet to. Give output="NAME.xlsx".')
        if not _is_open_file(source):
            return Origin(as_table(source), _own_workbook(reading, output, in_place, suffix))
        if in_place:
            raise InputError("in_place needs the name of the file, not an open one. Give its name, or an output.")

    from kmeans_xl import files

    if _is_path(source):
        files.check_destination(source, output, in_place, writes=writes)
    found = files.read_table(source, reading)
    if found.grid.sheet is None:  # a text file has no sheet to name
        found.table.source += f" of {found.path.name}"
    return Origin(
        found.table, partial(_add_to_file, found, output, in_place, suffix), files.place_in_output(found, reading)
    )


def add_report(origin: Origin, analysis: Analysis, progress: Progress) -> Delivery:
    from kmeans_xl import report

    with pulsing(progress, "Writing the report") as repeating:
        delivery = origin.add_sheets(report.sheets_of(analysis, origin.place, repeating))
    progress("Writing the report", 1.0)
    return delivery


def _read_and_run(
    source: Any,
    reading: ReadOptions,
    options: Options,
    given: Mapping[str, Any],
    progress: Progress,
    output: FilePath | None,
    in_place: bool,
    *,
    writes: bool,
) -> Result:
    with pulsing(progress, READING):
        origin = open_table(source, reading, output, in_place, writes=writes)
    analysis = run(origin.table, _aligned(options, given, source, origin.table), progress)
    return Result(analysis, add_report(origin, analysis, progress) if writes else None)


def _aligned(options: Options, given: Mapping[str, Any], data: Any, table: Table) -> Options:
    """Match centres to columns by name, and weights to rows by index, where pandas objects say which is which."""
    centres, weights = given.get("init"), given.get("weights")
    if isinstance(centres, pd.DataFrame) and centres.columns.is_unique:
        names = [str(name) for name in centres.columns]
        order = [table.names[table.find(name)] for name in options.columns or ()] or list(table.names)
        if set(names) <= set(order) and not options.geo:
            options = replace(options, init=np.asarray(options.init)[:, np.argsort([order.index(n) for n in names])])
    indexed = isinstance(data, pd.DataFrame | pd.Series)
    if indexed and isinstance(weights, pd.Series) and weights.index.is_unique and len(weights) == table.n_rows:
        places = weights.index.get_indexer(table.index)
        if (places >= 0).all():
            options = replace(options, weights=np.asarray(options.weights)[places])
    return options


def _callback(progress: Progress | None) -> Progress:
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function that takes a stage's name and the share done, such as print.")
    return progress or silent


def _check_kinds(output: object, in_place: object) -> None:
    if output is not None and not _is_path(output):
        raise InputError(f'output must be the name of a file, such as "report.xlsx", not a {type(output).__name__}.')
    if not isinstance(in_place, bool):  # the text "no" would count as true
        raise InputError(f"in_place must be True or False, not {in_place!r}.")


def _check_no_output(output: object) -> None:
    if output is not None:
        raise InputError("An open workbook gets the new sheet itself. Drop output, and save the workbook from Excel.")


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _is_open_file(source: Any) -> bool:
    return callable(getattr(source, "read", None))


def _is_live(source: Any) -> bool:
    # Told by name, so that those who never touch Excel need not have xlwings.
    return any(kind.__module__.partition(".")[0] == "xlwings" for kind in type(source).__mro__)


def _open_live(source: Any, reading: ReadOptions) -> Origin:
    from kmeans_xl.excel import live

    table, place = live.read_table(source, reading)
    return Origin(table, partial(live.deliver, source), place)


def _own_workbook(
    reading: ReadOptions, output: FilePath | None, in_place: bool, suffix: str
) -> Callable[[Sequence[NewSheet]], Delivery]:
    given = [name for name, value in vars(reading).items() if value is not None] + ["in_place"] * in_place
    if given:
        raise InputError(f"{given[0]} is about a file to read, and none was given. Drop it, or name a file.")
    return partial(_add_to_file, None, output, False, suffix)


def _add_to_file(
    source: Any, output: FilePath | None, in_place: bool, suffix: str | None, sheets: Sequence[NewSheet]
) -> Delivery:
    from kmeans_xl import files, report

    return files.deliver(source, sheets, report.render_data, output=output, in_place=in_place, suffix=suffix)

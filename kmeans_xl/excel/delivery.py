"""Brings rendered sheets into an open workbook."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from kmeans_xl.delivery import Delivery, NewSheet
from kmeans_xl.errors import WorkbookError
from kmeans_xl.excel.calls import MAC_TIMED_OUT, attempt, mac_error_number, switched_off, try_to_set
from kmeans_xl.excel.folders import report_folders
from kmeans_xl.messages import Note, warning
from kmeans_xl.sheet.text_metrics import free_sheet_names


def add_sheets(book: Any, sheets: Sequence[NewSheet]) -> Delivery:
    """Copy the sheets to the end of the workbook. One that Excel refuses is left open as a workbook of its own."""
    names = free_sheet_names([sheet.name for sheet in sheets], [sheet.name for sheet in book.sheets])
    # All are rendered first, so that a failure adds none.
    contents = [sheet.render(name) for sheet, name in zip(sheets, names, strict=True)]
    paths = [_save(content, sheet.name) for sheet, content in zip(sheets, contents, strict=True)]
    with switched_off(book.app, "screen_updating"), switched_off(book.app, "enable_events"):
        copies = [_copy(book, path, name) for path, name in zip(paths, names, strict=True)]
    if copies[0] is not None:
        attempt(copies[0].activate)
    refused = [path for path, copy in zip(paths, copies, strict=True) if copy is None]
    notes = (warning("own_workbook", _refusal(book.name, refused)),) if refused else _saving_notes(book.name)
    first, *others = (name if copy is None else copy.name for name, copy in zip(names, copies, strict=True))
    return Delivery(first, None, notes, tuple(others))


def _copy(book: Any, path: Path, name: str) -> Any:
    """The new sheet, or None if Excel refuses it."""
    rendered = _open(book.app, path)
    try:
        with switched_off(book.app, "display_alerts"):
            copied = rendered.sheets[0].copy(after=_last_visible_sheet(book))
    except Exception as error:  # each engine refuses with its own exception
        if mac_error_number(error) == MAC_TIMED_OUT:
            raise WorkbookError(
                f"Excel took more than a minute to copy the new sheet, which may still arrive in {book.name}. "
                f"It is also open as its own workbook, {path.name}."
            ) from error
        return None
    attempt(rendered.close)
    with suppress(OSError):
        path.unlink()
    if copied.name != name:
        try_to_set(copied, "name", name)  # fails if a chart sheet, which xlwings does not list, has it
    return copied


def _save(content: bytes, base_name: str) -> Path:
    # Excel cannot have two files of one name open.
    name = f"{base_name} {os.urandom(4).hex()}.xlsx"
    for folder in report_folders():
        try:
            folder.mkdir(exist_ok=True)
            (folder / name).touch(mode=0o600, exist_ok=False)
            (folder / name).write_bytes(content)
        except OSError as error:
            reason = error.strerror
        else:
            return folder / name
    raise WorkbookError(f"The new sheet could not be written to {folder} ({reason}). Free some disk space there.")


def _open(app: Any, path: Path) -> Any:
    try:
        return app.books.open(path)
    except Exception as error:
        raise WorkbookError(
            f"Excel would not open the new sheet, so it was kept as {path}. "
            "Close any dialog in Excel, then open that file or try again."
        ) from error


def _last_visible_sheet(book: Any) -> Any:
    """Excel misplaces a copy that is put after a hidden sheet."""
    sheets = list(book.sheets)
    return next(filter(is_visible, reversed(sheets)), sheets[-1])


def is_visible(sheet: Any) -> bool:
    # Windows gives -1 for visible, 0 for hidden and 2 for very hidden.
    return attempt(lambda: sheet.visible) not in (0, 2)


def _refusal(book_name: str, paths: Sequence[Path]) -> str:
    if book_name.lower().endswith(".xls"):
        cause = "An .xls workbook has too few rows to take it: save it as .xlsx and open it again."
    else:
        cause = "The usual cause is a protected structure: see Protect Workbook on the Review tab."
    files = " and ".join(path.name for path in paths)
    if len(paths) > 1:
        kept = f"Each new sheet is open as its own workbook: {files}. Use Save As to keep them."
    else:
        kept = f"The sheet is open as its own workbook, {files}. Use Save As to keep it."
    return f"Excel would not add the sheet to {book_name}. {cause} {kept}"


def _saving_notes(book_name: str) -> tuple[Note, ...]:
    if book_name.lower().endswith((".csv", ".tsv", ".txt")):
        text = (
            f"{book_name} is a text file, which holds one sheet: saving it now would replace your data "
            "with the new sheet. Use Save As and choose Excel Workbook."
        )
        return (warning("text_file", text),)
    return ()

"""The second half of the ribbon's Self-test. workbook/KMeansTrial.bas lays out the sheet and the formulas."""

from collections.abc import Callable, Iterator
from typing import Any

from kmeans_xl.delivery import Delivery
from kmeans_xl.errors import KMeansError
from kmeans_xl.excel.calls import attempt
from kmeans_xl.excel.doctor import ANALYSIS, doctor
from kmeans_xl.options import Options
from kmeans_xl.table import Table

_CLUSTERS = [2, 2, 1, 1, 1, 3]  # of 1, 2, 10, 11, 12 and 30
Step = tuple[str, bool, str]
AddReport = Callable[[Any, Table, Options], Delivery]


def run_steps(sheet: Any, read: Callable[[], Table], add_report: AddReport, add_in_folder: str) -> str:
    """Add Python's steps below those of the VBA, and return a summary of them all."""
    sheet.range("E3").value = "'OK"
    earlier = [(name, result == "OK", "") for name, result in sheet.range("D2:E20").value if name]
    checks = doctor(add_in_folder)
    # What crashed the doctor's process could crash this one, before it has shown the remedy.
    may_crash = any(check.name == ANALYSIS and not check.ok for check in checks)
    steps = [] if may_crash else [*_button_steps(sheet.book, read, add_report)]
    steps += [(check.name, check.ok, check.detail) for check in checks]
    # The apostrophe keeps Excel from reading text as a number or a formula.
    rows = [[f"'{name}", "'OK" if ok else "'FAILED", f"'{detail}"[:255]] for name, ok, detail in steps]
    sheet.range((len(earlier) + 2, 4)).value = rows
    attempt(sheet.activate)
    failed = [name for name, ok, _ in earlier + steps if not ok]
    if failed:
        remedies = dict.fromkeys(check.remedy for check in checks if not check.ok)
        return "\n\n".join(["These steps failed:", "\n".join(failed), *remedies, "The sheet gives the details."])
    return f"All {len(earlier + steps)} steps passed. You can close this workbook without saving it."


def _button_steps(book: Any, read: Callable[[], Table], add_report: AddReport) -> Iterator[Step]:
    try:
        table = read()
        yield "The table is read", table.n_rows == len(_CLUSTERS), table.source
        delivery = add_report(book, table, Options.of(k=3))
    except KMeansError as error:
        yield "The analysis runs", False, str(error)
        return
    arrived = delivery.sheet in [sheet.name for sheet in book.sheets]
    yield (
        "The report is added to the workbook",
        arrived,
        " ".join(note.text for note in delivery.notes) or delivery.sheet,
    )
    if arrived:
        report = book.sheets[delivery.sheet]
        yield "The clusters are right", report.range("B2:B7").value == _CLUSTERS, "Expected 2, 2, 1, 1, 1, 3"
        charts = attempt(lambda: len(report.charts)) or 0
        yield "The charts came with it", charts > 0, f"{charts} charts"

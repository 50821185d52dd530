"""What the add-in's buttons and macros run, each in a new process. Their arguments are in request.py."""

import json
import locale
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn

import kmeans_xl.excel.own_process  # noqa: F401 - first, in case another import fails

# isort: split
from kmeans_xl import analysis, report
from kmeans_xl.delivery import Delivery, NewSheet
from kmeans_xl.errors import InputError, KMeansError, SourceMovedError
from kmeans_xl.excel import live, ranges
from kmeans_xl.excel.bug_report import unexpected
from kmeans_xl.excel.calls import MAC_AUTOMATION_DENIED, MAC_TIMED_OUT, mac_error_number, try_to_set
from kmeans_xl.excel.delivery import add_sheets
from kmeans_xl.excel.folders import on_mac, on_windows
from kmeans_xl.excel.request import Choices, Numbers, Place, calling_excel, find_book, find_place, k_option, text_of
from kmeans_xl.excel.settings import option_pairs
from kmeans_xl.excel.wording import as_controls, as_settings
from kmeans_xl.messages import Wording, sentences
from kmeans_xl.options import Options, ReadOptions, SourcePlace, settings_of
from kmeans_xl.progress import pulsing
from kmeans_xl.table import Table

TITLE = "K-means"
_SECONDS_BETWEEN_UPDATES = 0.25  # each is a round trip to Excel
_ASK_FOR_THE_TABLE = "[table moved]"  # TABLE_MOVED in workbook/KMeansDialogs.bas
_ALLOW_AUTOMATION = (
    "macOS did not let Python control Excel. Allow it in System Settings, Privacy & Security, Automation."
)


class Job:
    """One run's Excel, and its voice there."""

    def __init__(self, attended: bool) -> None:
        self.app = calling_excel()
        self._attended = attended
        self._stage, self._shown_at = "", 0.0

    def progress(self, stage: str, done: float) -> None:
        if stage != self._stage or time.monotonic() - self._shown_at > _SECONDS_BETWEEN_UPDATES:
            self._stage, self._shown_at = stage, time.monotonic()
            try_to_set(self.app, "status_bar", f"{TITLE}: {stage}... " + (f"{done:.0%}" if done else ""))

    def tell(self, message: str) -> None:
        """Show a message box, or hand the message to the VBA that is waiting for this process."""
        if not self._attended:
            _hand_to_vba(message)
        try:
            self.app.alert(message, TITLE, mode="info")
        except Exception as error:
            # A Mac stops waiting for a box that stays open long, but the box has been shown.
            if mac_error_number(error) != MAC_TIMED_OUT:
                _hand_to_vba(message)

    def read(self, place: Place, choices: Choices, reading: ReadOptions | None = None) -> Table:
        self.progress("Reading the cells", 0)
        return live.read_areas(place.sheet, place.areas, reading or ReadOptions(), bool(choices.visible_only))

    def add_report(
        self,
        book: Any,
        table: Table,
        options: Options,
        wording: Wording = as_controls,
        source: SourcePlace | None = None,
    ) -> Delivery:
        return self.deliver(book, analysis.run(table, options, self.progress, wording), source or SourcePlace())

    def deliver(self, book: Any, fitted: analysis.Analysis, source: SourcePlace) -> Delivery:
        with pulsing(self.progress, "Writing the report") as progress:
            return add_sheets(book, report.sheets_of(fitted, source, progress))

    def finish(self, delivery: Delivery) -> None:
        if delivery.notes:
            # On Windows, Python's box belongs to the window that was in front at the start, and a new one can hide it.
            show = _hand_to_vba if on_windows() else self.tell
            show("\n\n".join(sentences(delivery.notes, as_controls)))


def _hand_to_vba(message: str) -> NoReturn:
    r"""End with the message in the log. What VBA cannot read there is spelt \u58f2, and VBA spells it back."""
    encoding = "ascii" if on_mac() else locale.getencoding()
    sys.exit("".join(letter if letter.encode(encoding, "ignore") else json.dumps(letter)[1:-1] for letter in message))


@contextmanager
def _explaining_failures() -> Iterator[None]:
    """Excel itself may be what failed, so these messages go through the VBA."""
    try:
        yield
    except MemoryError:
        _hand_to_vba("This computer ran out of memory. Select fewer rows or columns.")
    except Exception as error:
        if mac_error_number(error) != MAC_AUTOMATION_DENIED:
            _hand_to_vba(str(error) if isinstance(error, KMeansError) else "\n\n".join(unexpected(error)))
        # A Mac that denies Automation also keeps Excel from showing the remedy, so osascript shows it.
        alert = f'display alert "{TITLE}" message "{_ALLOW_AUTOMATION}"'
        with suppress(OSError):
            subprocess.Popen(["/usr/bin/osascript", "-e", alert], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _hand_to_vba(_ALLOW_AUTOMATION)


@contextmanager
def running(attended: bool = True) -> Iterator[Job]:
    """A user's mistake becomes one plain message. Whatever happens, the status bar is given back."""
    with _explaining_failures():
        job = Job(attended)
        try:
            yield job
        except KMeansError as error:
            job.tell(str(error))
        finally:
            try_to_set(job.app, "status_bar", False)


def cluster(data: Numbers, k: Numbers, ribbon: Numbers) -> None:
    with running() as job:
        place, choices = find_place(job.app, data), Choices.sent(ribbon)
        table = job.read(place, choices)
        options = Options.of(**k_option(k), **choices.options(table.names[0]))
        source = live.place_of(*place, ReadOptions(), bool(choices.visible_only))
        job.finish(job.add_report(place.sheet.book, table, options, choices.wording, source))


def repeat(data: Numbers, settings: Numbers, ribbon: Numbers) -> None:
    """The settings take the place of the ribbon's options, so that they alone decide the result."""
    with running() as job:
        options, reading = settings_of(_pairs_at(job.app, settings))
        place = find_place(job.app, data)
        table = job.read(place, Choices.sent(ribbon), reading)
        source = live.place_of(*place, reading, bool(Choices.sent(ribbon).visible_only))
        job.finish(job.add_report(place.sheet.book, table, options, as_settings, source))


def rerun(book: Numbers, active_sheet: Numbers, data: Numbers) -> None:
    """`data` is empty, unless the table has moved and the VBA has asked for it."""
    from kmeans_xl.excel import reports

    with running() as job:
        job.progress("Reading the report", 0)
        workbook = find_book(job.app, book)
        edited = reports.active_or_latest(workbook, text_of(active_sheet))
        if data:
            place, reading = find_place(job.app, data), replace(edited.place.reading, sheet=None, range=None)
            table = job.read(place, Choices(visible_only=edited.place.visible_only), reading)
            workbook, source = place.sheet.book, live.place_of(*place, reading, edited.place.visible_only)
            fitted = edited.run(table, job.progress)
        else:
            try:
                table, source = reports.read_source(workbook, edited)
                fitted = edited.run(table, job.progress)
            except SourceMovedError:
                _hand_to_vba(_ASK_FOR_THE_TABLE)
        job.finish(job.deliver(workbook, fitted, source))


def analyze(data: Numbers, k: Numbers, settings: Numbers) -> None:
    with running(attended=False) as job:
        options, reading = settings_of(_pairs_at(job.app, settings) if settings else [], **k_option(k))
        place = find_place(job.app, data)
        table, source = job.read(place, Choices(), reading), live.place_of(*place, reading)
        job.finish(job.add_report(place.sheet.book, table, options, as_settings, source))


def assign(data: Numbers, earlier_report: Numbers, ribbon: Numbers) -> None:
    from kmeans_xl.excel import reports

    with running() as job:
        job.progress("Reading the earlier report", 0)
        model = report.stored_model(reports.rows_of(find_place(job.app, earlier_report).sheet))
        place = find_place(job.app, data)
        assignment = analysis.assign(model, job.read(place, Choices.sent(ribbon)), as_controls)
        render = partial(report.render_assignment, assignment)
        job.finish(add_sheets(place.sheet.book, [NewSheet(report.ASSIGNMENT_SHEET, render)]))


def teach(data: Numbers, k: Numbers, ribbon: Numbers) -> None:
    with running() as job:
        place, choices = find_place(job.app, data), Choices.sent(ribbon)
        table = job.read(place, choices)
        options = Options.of(**k_option(k), label_column=choices.label_column(table.names[0]))
        job.finish(_add_lesson(place.sheet.book, table, options))


def teach_example(book: Numbers) -> None:
    with running() as job:
        job.finish(_add_lesson(find_book(job.app, book), None, Options.of()))


def self_test(data: Numbers, add_in_folder: Numbers) -> None:
    from kmeans_xl.excel.self_test import run_steps

    with running() as job:
        place = find_place(job.app, data)
        read = partial(job.read, place, Choices())
        job.tell(run_steps(place.sheet, read, job.add_report, text_of(add_in_folder)))


def _add_lesson(book: Any, table: Table | None, options: Options) -> Delivery:
    from kmeans_xl.teaching import TEACHING_SHEET, plan_lesson, render_lesson

    return add_sheets(
        book, [NewSheet(TEACHING_SHEET, partial(render_lesson, plan_lesson(table, options, as_controls)))]
    )


def _pairs_at(app: Any, numbers: Numbers) -> list[tuple[Any, Any]]:
    sheet, areas = find_place(app, numbers)
    if len(areas) > 1:
        raise InputError("Select the option names and their values as one block of two columns.")
    # Keep the second column even if it lies beyond the sheet's last used cell.
    box = live.used_part(sheet, areas[0])._replace(right=min(areas[0].right, areas[0].left + 50))
    pairs = option_pairs(ranges.read_box(sheet, box))
    if not pairs:
        raise InputError(f"There are no options in {areas[0]}. Select two columns of names and values.")
    return pairs

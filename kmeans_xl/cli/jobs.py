"""The commands that read a table."""

import os
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from kmeans_xl import api
from kmeans_xl.analysis import Analysis, Model, assign, read_model, run
from kmeans_xl.analysis.model_file import check_model_path
from kmeans_xl.cli import summary, terminal
from kmeans_xl.cli.arguments import as_flags
from kmeans_xl.delivery import Delivery, NewSheet
from kmeans_xl.errors import InputError
from kmeans_xl.options import READ_OPTIONS, SEGMENT_DEFAULTS, Options, ReadOptions
from kmeans_xl.progress import READING, pulsing


def cluster(
    file: str,
    output: str | None = None,
    in_place: bool = False,
    as_json: bool = False,
    save_model: str | None = None,
    **flags: Any,
) -> None:
    options, reading = _settings(flags)
    if save_model is not None:
        _check_model_path(Path(save_model), Path(file))
    writes = _writes(output, in_place, as_json)
    with terminal.progress_bar() as progress:
        with pulsing(progress, READING):
            origin = api.open_table(file, reading, output, in_place, writes=writes)
        analysis = run(origin.table, options, progress, as_flags)
        written = api.add_report(origin, analysis, progress) if writes else None
    _finish(analysis, written, as_json, save_model)


def rerun(
    file: str,
    sheet: str | None = None,
    output: str | None = None,
    in_place: bool = False,
    as_json: bool = False,
    save_model: str | None = None,
) -> None:
    if save_model is not None:
        _check_model_path(Path(save_model), Path(file))
    writes = _writes(output, in_place, as_json)
    with terminal.progress_bar() as progress:
        origin, analysis = api.run_again(file, sheet, output, in_place, progress, writes)
        written = api.add_report(origin, analysis, progress) if writes else None
    _finish(analysis, written, as_json, save_model)


def segment(file: str, **flags: Any) -> None:
    cluster(file, **SEGMENT_DEFAULTS | flags)


def predict(
    model: str, file: str, output: str | None = None, in_place: bool = False, as_json: bool = False, **flags: Any
) -> None:
    from kmeans_xl import report

    reading, saved = ReadOptions(**flags), read_model(model)
    writes = _writes(output, in_place, as_json)
    with terminal.progress_bar():
        origin = api.open_table(file, reading, output, in_place, writes=writes)
        assignment = assign(saved, origin.table, as_flags)
        render = partial(report.render_assignment, assignment)
        written = origin.add_sheets([NewSheet(report.ASSIGNMENT_SHEET, render)]) if writes else None

    if as_json or not written:
        summary.show_assignment_as_json(assignment, written)
        return
    summary.show_assignment(assignment)
    summary.show_notes([*assignment.notes, *written.notes], as_flags)
    summary.show_written(written)


def teach(file: str | None = None, output: str | None = None, in_place: bool = False, **flags: Any) -> None:
    written = api.add_lesson(file, *_settings(flags), output, in_place, as_flags)
    terminal.say("Open the workbook and change the Step cell to 1, 2, 3, ... to watch k-means work.")
    summary.show_list("Notes", written.notes)
    summary.show_written(written)


def demo(output: str | None = None) -> None:
    from kmeans_xl import report
    from kmeans_xl.cli.demo_data import sales
    from kmeans_xl.table import Grid

    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "demo.xlsx")
        data.write_bytes(report.render_data(Grid.from_rows(sales()), "Sales"))
        segment(str(data), output=output or os.curdir, group_by="Customer")
    terminal.say_wrapped("The sales are invented. For your own table: kmeans-xl segment FILE")


def _finish(analysis: Analysis, written: Delivery | None, as_json: bool, save_model: str | None) -> None:
    if save_model is not None:
        Model(analysis.classifier).save(save_model)
    if as_json or not written:
        summary.show_analysis_as_json(analysis, written)
        return
    summary.show_analysis(analysis)
    summary.show_notes([*analysis.notes, *written.notes], analysis.run.wording)
    summary.show_written(written)
    if save_model is not None:
        terminal.say(f"Saved the model as {save_model}")


def _settings(flags: dict[str, Any]) -> tuple[Options, ReadOptions]:
    reading = ReadOptions(**{name: flags.pop(name, None) for name in READ_OPTIONS})
    return Options.of(**flags), reading


def _writes(output: str | None, in_place: bool, as_json: bool) -> bool:
    return output is not None or in_place or not as_json


def _check_model_path(model: Path, source: Path) -> None:
    """Refuse before the long work, and never let a model take the place of a table."""
    if os.path.realpath(model) == os.path.realpath(source):
        raise InputError(f"A model is saved as JSON, and {model} is the table. Give a name such as model.json.")
    check_model_path(model)

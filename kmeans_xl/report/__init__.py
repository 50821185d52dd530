"""Results as worksheets. Each renderer returns an .xlsx whose one sheet refers to nothing outside itself."""

from kmeans_xl.finding.sheet_choice import ASSIGNMENT_SHEET, REPORT_SHEET
from kmeans_xl.report.new_rows import render_assignment
from kmeans_xl.report.report import render_report, sheets_of
from kmeans_xl.report.rerun import Rerun, latest_report, options_on
from kmeans_xl.report.source_cells import render_data
from kmeans_xl.report.stored import stored_model

__all__ = [
    "ASSIGNMENT_SHEET",
    "REPORT_SHEET",
    "Rerun",
    "latest_report",
    "options_on",
    "render_assignment",
    "render_data",
    "render_report",
    "sheets_of",
    "stored_model",
]

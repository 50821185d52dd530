"""The worksheet functions, as xlwings' server calls them for workbook/KMeansFunctions.bas."""

from collections.abc import Callable
from typing import Any

import xlwings as xw

from kmeans_xl.errors import KMeansError
from kmeans_xl.excel import formulas
from kmeans_xl.excel.formulas import Call


def _worksheet_function(answer: Callable[[Call], object]) -> Any:
    """The VBA sends every function the same eight values, and turns False into #VALUE!."""

    # No type hints here: xlwings would take them for converters.
    @xw.func(call_in_wizard=False)  # must be outermost: xw.arg resets its settings
    @xw.arg("data", ndim=2, err_to_str=True)
    @xw.arg("k", err_to_str=True)
    @xw.arg("scale", err_to_str=True)
    @xw.arg("options", ndim=2, err_to_str=True)
    @xw.arg("table_name", err_to_str=True)
    @xw.arg("new_data", ndim=2, err_to_str=True)
    def function(data, k, scale, options, table_name, new_data, corner, new_corner):  # type: ignore[no-untyped-def]
        try:
            return answer(Call(data, k, scale, options, table_name, new_data, corner, new_corner))
        except KMeansError:
            return False

    return function


KMEANS = _worksheet_function(formulas.labels)
KMEANS_CENTROIDS = _worksheet_function(formulas.centroids)
KMEANS_TABLE = _worksheet_function(formulas.table)
KMEANS_ELBOW = _worksheet_function(formulas.elbow)
KMEANS_BEST_K = _worksheet_function(formulas.best_k)
KMEANS_PREDICT = _worksheet_function(formulas.predict)
KMEANS_NOTES = _worksheet_function(formulas.notes)

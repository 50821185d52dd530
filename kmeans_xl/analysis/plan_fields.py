"""The fields of a stored model that hold its plan. docs/model-format.md describes them."""

import datetime as dt
from dataclasses import asdict
from enum import StrEnum
from typing import Any

from kmeans_xl.analysis.json_fields import field, flag, numbers, one_of, require, text_or_null, texts
from kmeans_xl.columns.plan import Cause, ColumnPlan, Decider, Describes, Plan, Role, Transform
from kmeans_xl.columns.reading.recoding import AS_IT_IS, Recoding
from kmeans_xl.columns.reading.units import Unit
from kmeans_xl.options import OPTIONS
from kmeans_xl.table.table import SUMMARY_FUNCTIONS, Recipe, Summary

_SETTINGS = ("scale", "categories", "missing", "outliers")
_WORDS: dict[str, type[StrEnum]] = {
    "role": Role,
    "transform": Transform,
    "role_by": Decider,
    "transform_by": Decider,
    "cause": Cause,
    "describes": Describes,
}
_UNSET = vars(ColumnPlan(""))


def plan_fields(plan: Plan) -> dict[str, Any]:
    recodings = {column.name: column.recoding for column in plan.columns if column.recoding != AS_IT_IS}
    return {
        "partial": plan.missing == "partial",
        "recoded": {name: _recoding_fields(recoding) for name, recoding in recodings.items()},
        "recoded_lines": {name: _recoding_fields(recoding) for name, recoding in plan.line_recodings.items()},
        "reshape": None if plan.recipe is None else asdict(plan.recipe),
        "plan": {
            "label": plan.label,
            **{name: getattr(plan, name) for name in _SETTINGS},
            "automatic": sorted(plan.automatic),
            "columns": list(map(_column_fields, plan.columns)),
        },
    }


def plan_of_version_2(fields: dict[str, Any], numeric: tuple[str, ...], categorical: tuple[str, ...]) -> dict[str, Any]:
    """The field "plan", as far as a model of that version tells: its clustered columns, and what a blank is."""
    recodings = _recodings(fields, "recoded")
    ordered = {name for name, recoding in recodings.items() if recoding.answers}
    transforms = dict.fromkeys(ordered, Transform.ORDERED) | dict.fromkeys(fields["log"], Transform.LOG)
    columns = [ColumnPlan(name, Role.CLUSTER, transforms.get(name, Transform.NONE)) for name in numeric]
    columns += [ColumnPlan(name, Role.CATEGORY, pool=name in fields["pool"]) for name in categorical]
    if field(fields, "fill") is not None:
        missing = "partial" if field(fields, "partial") is True else "mean"
    else:
        missing = "zero" if any(recoding.zero for recoding in recodings.values()) else "drop"
    defaults = {name: OPTIONS[name].default for name in _SETTINGS}
    return defaults | {
        "label": None,
        "missing": missing,
        "automatic": [],
        "columns": list(map(_column_fields, columns)),
    }


def plan_in(fields: dict[str, Any], numeric: tuple[str, ...], categorical: tuple[str, ...]) -> Plan:
    """Of a model whose other fields have been checked."""
    own, recodings = field(fields, "plan"), _recodings(fields, "recoded")
    require(isinstance(own, dict), "plan", "be an object")
    listed = field(own, "columns")
    require(isinstance(listed, list) and all(isinstance(each, dict) for each in listed), "columns", "list objects")
    plan = Plan(
        columns=tuple(_column(entry, recodings) for entry in listed),
        numeric=numeric,
        categorical=categorical,
        label=text_or_null(own, "label"),
        geo=fields["geo"],
        recipe=None if field(fields, "reshape") is None else _recipe(fields["reshape"]),
        line_recodings=_recodings(fields, "recoded_lines"),
        automatic=frozenset(texts(own, "automatic")).intersection(OPTIONS),
        **{name: one_of(own, name, OPTIONS[name].choices) for name in _SETTINGS},
    )
    require(set(plan.clustered) <= set(plan.by_name), "columns", "list every clustered column")
    is_partial = plan.missing == "partial"
    can_be_partial = fields["fill"] is not None and fields["criterion"] == "trace" and not plan.geo
    is_sound = field(fields, "partial") is is_partial and (can_be_partial or not is_partial)
    require(is_sound, "partial", "be false, or go with trace and fill")
    require((fields["fill"] is not None) == (plan.missing in ("mean", "partial")), "fill", "agree with missing")
    return plan


def _column_fields(column: ColumnPlan) -> dict[str, Any]:
    """A wide table has many columns, so what is unset is left out."""
    return {
        key: value
        for key, value in vars(column).items()
        if key == "name" or (key != "recoding" and value != _UNSET[key])
    }


def _column(entry: dict[str, Any], recodings: dict[str, Recoding]) -> ColumnPlan:
    name, full = field(entry, "name"), _UNSET | entry
    require(isinstance(name, str), "name", "be text")
    require(isinstance(full["reason"], str), "reason", "be text")
    words: dict[str, Any] = {key: kind(one_of(entry, key, list(kind))) for key, kind in _WORDS.items() if key in entry}
    weight = None if full["weight"] is None else float(numbers(entry, "weight"))
    recoding = recodings.get(name, AS_IT_IS)
    return ColumnPlan(name, reason=full["reason"], recoding=recoding, weight=weight, pool=flag(full, "pool"), **words)


def _recoding_fields(recoding: Recoding) -> dict[str, Any]:
    unit, decimal = recoding.unit or (None, ".")
    return asdict(recoding) | {"unit": unit, "decimal": decimal}


def _recodings(fields: dict[str, Any], name: str) -> dict[str, Recoding]:
    entries = field(fields, name)
    is_by_column = isinstance(entries, dict) and all(isinstance(entry, dict) for entry in entries.values())
    require(is_by_column, name, "hold an object for each of its columns")
    return {column: _recoding(entry) for column, entry in entries.items()}


def _recoding(entry: dict[str, Any]) -> Recoding:
    name, decimal = text_or_null(entry, "unit"), field(entry, "decimal")
    require(decimal in (".", ","), "decimal", "be a dot or a comma")
    unit = None if name is None else Unit(name, decimal)
    return Recoding(texts(entry, "answers"), unit, texts(entry, "codes"), flag(entry, "zero"))


def _recipe(entry: Any) -> Recipe:
    require(isinstance(entry, dict), "reshape", "be an object or null")
    transpose, key, pivot = flag(entry, "transpose"), text_or_null(entry, "key"), text_or_null(entry, "pivot")
    summaries = field(entry, "summaries")
    require(isinstance(summaries, list) and bool(summaries) == bool(key), "summaries", "be a list, filled with a key")
    return Recipe(transpose, key, tuple(map(_summary, summaries)), pivot, texts(entry, "pivot_values"))


def _summary(entry: Any) -> Summary:
    require(isinstance(entry, dict), "summaries", "list one object per rolled-up column")
    name, source, day_first, period = (field(entry, key) for key in ("name", "source", "day_first", "period"))
    require(isinstance(name, str), "name", "be text")
    function = one_of(entry, "function", SUMMARY_FUNCTIONS)
    require(source is None if function == "count" else isinstance(source, str), "source", "name a column")
    require(isinstance(day_first, bool | None), "day_first", "be true, false or null")
    if period is not None:
        first, last = numbers(entry, "period", 2)
        require(bool(1 <= first <= last <= dt.date.max.toordinal()), "period", "hold two days, the earlier first")
        period = int(first), int(last)
    return Summary(name, source, function, day_first, period, text_or_null(entry, "times"))

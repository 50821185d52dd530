"""A model as versioned JSON, described in docs/model-format.md. Nothing in a loaded file is trusted."""

import datetime as dt
import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

import numpy as np

from kmeans_xl.analysis.classifier import Classifier
from kmeans_xl.arrays import Floats
from kmeans_xl.atomic import check_name, check_writable, write_atomically
from kmeans_xl.core.criteria import CRITERIA
from kmeans_xl.core.symlog import Knees
from kmeans_xl.errors import InputError, WorkbookError
from kmeans_xl.limits import MAX_COLUMNS, MAX_K, MAX_MODEL_BYTES
from kmeans_xl.preprocess.categories import CategoryEncoder
from kmeans_xl.preprocess.recode import Recoding
from kmeans_xl.preprocess.transform import Transformer, on_globe
from kmeans_xl.preprocess.units import Unit
from kmeans_xl.table.recipe import FUNCTIONS, Recipe, Summary

FORMAT = "kmeans_xl model"
VERSION = 2
ModelFile = str | os.PathLike[str] | IO[bytes] | IO[str]
_TABLE_SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".xls", ".xlam", ".ods", ".csv", ".tsv"}
_REMEDY = "Save the model again, with --save-model or model.save."


class _DamageError(Exception):
    """What is wrong with a field."""


def model_to_text(model: Classifier, indent: int | None = None) -> str:
    """ASCII JSON, from which `model_from_text` restores every number to the last bit."""
    transformer = model.transformer
    fields = {
        "format": FORMAT,
        "version": VERSION,
        "criterion": model.criterion,
        "geo": bool(transformer.coordinates),
        "numeric": transformer.numeric,
        "log": {transformer.numeric[position]: knee for position, knee in transformer.knees.items()},
        "offsets": transformer.offsets.tolist(),
        "divisors": transformer.divisors.tolist(),
        "fill": None if model.fill is None else model.fill.tolist(),
        "partial": model.partial,
        "recoded": {name: _recoding_fields(recoding) for name, recoding in model.recodings.items()},
        "recoded_lines": {name: _recoding_fields(recoding) for name, recoding in model.line_recodings.items()},
        "categorical": [
            {"name": c.name, "levels": c.levels, "shares": c.shares.tolist(), "weight": c.weight}
            for c in transformer.encoders
        ],
        "pool": {c.name: c.pooled for c in transformer.encoders if c.pooled},
        "centres": model.centres.tolist(),
        "means": None if model.means is None else model.means.tolist(),
        "names": model.names,
        "metric": None if model.metric is None else model.metric.tolist(),
        "reach": np.nan_to_num(model.reach).tolist(),
        "min_size": model.size_limits[0],
        "max_size": model.size_limits[1],
        "reshape": None if model.recipe is None else asdict(model.recipe),
    }
    return json.dumps(fields, indent=indent, separators=None if indent else (",", ":"), allow_nan=False)


def _recoding_fields(recoding: Recoding) -> dict[str, Any]:
    unit, decimal = recoding.unit or (None, ".")
    return {
        "answers": recoding.answers,
        "unit": unit,
        "decimal": decimal,
        "codes": recoding.codes,
        "zero": recoding.zero,
    }


def check_model_path(path: Path) -> None:
    """Raise unless a model can be saved under this name. It never takes the place of a table."""
    if {path.suffix.lower(), Path(os.path.realpath(path)).suffix.lower()} & _TABLE_SUFFIXES:
        raise InputError(
            f"A model is saved as JSON, and {path} is the name of a table. Give a name such as model.json."
        )
    check_name(path)
    try:
        check_writable(path, overwrite=True)
    except WorkbookError as error:  # its remedy is about a report
        raise WorkbookError(
            f"The model cannot be saved as {path}. Name a file in a folder that exists and that you may write to."
        ) from error


def write_model(model: Classifier, file: ModelFile) -> None:
    text = model_to_text(model, indent=1)
    if isinstance(file, str | os.PathLike):
        check_model_path(Path(file))
        write_atomically(file, text.encode(), overwrite=True)
        return
    if not hasattr(file, "write"):
        raise InputError(f"save takes a file's name or an open file, not a {type(file).__name__}.")
    stream: IO[Any] = file
    try:
        try:
            stream.write(text.encode())
        except TypeError:  # not every text file is a TextIOBase, so only trying tells
            stream.write(text)
    except (OSError, ValueError) as error:
        raise InputError(f"The model could not be written: {error}. Give a file that is open for writing.") from error


def read_model(file: ModelFile) -> Classifier:
    if isinstance(file, str | os.PathLike):
        try:
            with Path(file).open("rb") as stream:
                if os.fstat(stream.fileno()).st_size > MAX_MODEL_BYTES:
                    raise InputError(
                        f"{file} is over {MAX_MODEL_BYTES:,} bytes, too large for a model. Check the name."
                    )
                content = stream.read()
        except OSError as error:
            raise InputError(f"The model {file} could not be read: {error.strerror}. Check the name.") from error
        return model_from_text(content, str(file))
    if not hasattr(file, "read"):
        raise InputError(f"load takes the name of a model's file or an open file, not a {type(file).__name__}.")
    try:
        text = file.read()
    except (OSError, ValueError) as error:
        raise InputError(f"The model could not be read: {error}. Give a file that is open for reading.") from error
    return model_from_text(text, "What the open file holds from its position on")


def model_from_text(text: str | bytes, source: str = "The stored model") -> Classifier:
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise InputError(f"{source} is not a kmeans_xl model, or is incomplete. {_REMEDY}")
    version = fields.get("version")
    if type(version) is int and version > VERSION:
        raise InputError(
            f"{source} has format version {version}, and this kmeans_xl reads up to {VERSION}. Upgrade kmeans_xl."
        )
    try:
        _require(type(version) is int and version >= 1, "version", f"be 1 to {VERSION}")
        return _model(fields if version == VERSION else _upgraded(fields))
    except _DamageError as damage:
        raise InputError(f"{source} is damaged: {damage}. {_REMEDY}") from None


def _upgraded(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields of version 1, with those that version 2 added."""
    centres = fields.get("centres")
    names = [f"Cluster {number + 1}" for number in range(len(centres) if isinstance(centres, list) else 0)]
    as_they_are = {"partial": False, "recoded": {}, "recoded_lines": {}, "reshape": None}
    return fields | {"log": {}, "pool": {}, "means": None, "names": names, **as_they_are}


def _model(fields: dict[str, Any]) -> Classifier:
    transformer, criterion = _transformer(fields), _field(fields, "criterion")
    _require(criterion in tuple(CRITERIA), "criterion", f"be one of {', '.join(CRITERIA)}")
    listed = _field(fields, "centres")
    _require(isinstance(listed, list) and 1 <= len(listed) <= MAX_K, "centres", f"list 1 to {MAX_K:,} centres")
    centres = _numbers(fields, "centres", len(listed), transformer.width)
    _require(transformer.space.can_be_centres(centres), "centres", "lie on the globe")
    metric = None
    if CRITERIA[criterion].inverts_w:
        metric = _numbers(fields, "metric", transformer.width, transformer.width)
    else:
        _require(_field(fields, "metric") is None, "metric", f"be null under the {criterion} criterion")
    reach = _numbers(fields, "reach", len(centres))
    _require(bool((reach >= 0).all()), "reach", "not be negative")
    fill = None if _field(fields, "fill") is None else _numbers(fields, "fill", len(transformer.numeric))
    size_limits, names = (_size(fields, "min_size"), _size(fields, "max_size")), _names(fields, "names")
    _require(len(names) == len(centres), "names", "hold one name for each centre")
    means = _numbers(fields, "means", len(centres), len(transformer.numeric)) if transformer.knees else None
    recipe = None if _field(fields, "reshape") is None else _recipe(fields["reshape"])
    partial = _field(fields, "partial")
    can_be_partial = fill is not None and CRITERIA[criterion].is_kmeans and not transformer.coordinates
    _require(partial is False or (partial is True and can_be_partial), "partial", "be false, or go with trace and fill")
    return Classifier(
        transformer=transformer,
        criterion=criterion,
        centres=centres,
        metric=metric,
        reach=reach,
        fill=fill,
        size_limits=size_limits,
        names=names,
        means=means,
        recodings=_recodings(fields, "recoded"),
        line_recodings=_recodings(fields, "recoded_lines"),
        partial=partial,
        recipe=recipe,
    )


def _recodings(fields: dict[str, Any], name: str) -> dict[str, Recoding]:
    entries = _field(fields, name)
    is_by_column = isinstance(entries, dict) and all(isinstance(entry, dict) for entry in entries.values())
    _require(is_by_column, name, "hold an object for each of its columns")
    return {column: _recoding(entry) for column, entry in entries.items()}


def _recoding(entry: dict[str, Any]) -> Recoding:
    unit, decimal, zero = (_field(entry, name) for name in ("unit", "decimal", "zero"))
    _require(unit is None or isinstance(unit, str), "unit", "be text or null")
    _require(decimal in (".", ","), "decimal", "be a dot or a comma")
    _require(isinstance(zero, bool), "zero", "be true or false")
    return Recoding(
        _names(entry, "answers"), None if unit is None else Unit(unit, decimal), _names(entry, "codes"), zero
    )


def _transformer(fields: dict[str, Any]) -> Transformer:
    numeric, geo, categorical = _names(fields, "numeric"), _field(fields, "geo"), _field(fields, "categorical")
    _require(isinstance(categorical, list), "categorical", "be a list")
    pool = _field(fields, "pool")
    _require(isinstance(pool, dict), "pool", "be an object whose keys are text columns")
    encoders = tuple(_encoder(entry, pool) for entry in categorical)
    names = [*numeric, *(encoder.name for encoder in encoders)]
    _require(1 <= len(names) <= MAX_COLUMNS, "numeric", f"name, with categorical, 1 to {MAX_COLUMNS:,} columns")
    _require(len(set(names)) == len(names), "categorical", "not repeat a column")
    _require(isinstance(geo, bool), "geo", "be true or false")
    _require(not geo or len(numeric) == len(names) == 2, "geo", "go with two numeric columns and no others")
    divisors = _numbers(fields, "divisors", len(numeric))
    _require(bool((divisors > 0).all()), "divisors", "be above 0")
    knees = _knees(_field(fields, "log"), () if geo else numeric)
    offsets = _numbers(fields, "offsets", len(numeric))
    return on_globe(*numeric) if geo else Transformer(numeric, offsets, divisors, encoders, knees=knees)


def _knees(by_name: Any, amounts: tuple[str, ...]) -> Knees:
    is_by_column = isinstance(by_name, dict) and set(by_name) <= set(amounts)
    _require(is_by_column, "log", "be an object whose keys are numeric columns, and no coordinates")
    knees = _numbers({"log": list(by_name.values())}, "log", len(by_name))
    _require(bool((knees > 0).all()), "log", "hold numbers above 0")
    return dict(zip(map(amounts.index, by_name), knees.tolist(), strict=True))


def _encoder(entry: Any, pool: dict[str, Any]) -> CategoryEncoder:
    _require(isinstance(entry, dict), "categorical", "list one object per text column")
    name, levels = _field(entry, "name"), _names(entry, "levels")
    _require(isinstance(name, str), "name", "be text")
    shares, weight = _numbers(entry, "shares", len(levels)), float(_numbers(entry, "weight"))
    proper = bool(((shares > 0) & (shares <= 1)).all()) and abs(shares.sum() - 1) < 1e-6
    _require(proper, "shares", "be above 0 and add up to 1")
    _require(0 < weight / float(shares.min()) < np.inf, "weight", "be above 0, and of ordinary size")
    pooled = _names({"pool": pool.get(name, [])}, "pool")
    _require(not set(pooled) & set(levels[:-1]), "pool", "name no category that is a level of its own")
    return CategoryEncoder(name, levels, shares, weight, pooled)


def _recipe(entry: Any) -> Recipe:
    _require(isinstance(entry, dict), "reshape", "be an object or null")
    transpose, key, pivot, summaries = (_field(entry, name) for name in ("transpose", "key", "pivot", "summaries"))
    _require(isinstance(transpose, bool), "transpose", "be true or false")
    _require(isinstance(key, str | None), "key", "be text or null")
    _require(isinstance(pivot, str | None), "pivot", "be text or null")
    _require(isinstance(summaries, list) and bool(summaries) == bool(key), "summaries", "be a list, filled with a key")
    return Recipe(transpose, key, tuple(map(_summary, summaries)), pivot, _names(entry, "pivot_values"))


def _summary(entry: Any) -> Summary:
    _require(isinstance(entry, dict), "summaries", "list one object per rolled-up column")
    name, source, function, day_first, period, times = (_field(entry, field) for field in Summary.__dataclass_fields__)
    _require(isinstance(name, str), "name", "be text")
    _require(function in FUNCTIONS, "function", f"be one of {', '.join(FUNCTIONS)}")
    _require(source is None if function == "count" else isinstance(source, str), "source", "name a column")
    _require(isinstance(day_first, bool | None), "day_first", "be true, false or null")
    _require(isinstance(times, str | None), "times", "name a column, or be null")
    if period is not None:
        first, last = _numbers(entry, "period", 2)
        _require(bool(1 <= first <= last <= dt.date.max.toordinal()), "period", "hold two days, the earlier first")
        period = int(first), int(last)
    return Summary(name, source, function, day_first, period, times)


def _field(fields: dict[str, Any], name: str) -> Any:
    _require(name in fields, name, "be there")
    return fields[name]


def _names(fields: dict[str, Any], name: str) -> tuple[str, ...]:
    names = _field(fields, name)
    _require(isinstance(names, list) and all(isinstance(each, str) for each in names), name, "be a list of texts")
    _require(len(set(names)) == len(names), name, "not repeat a name")
    return tuple(names)


def _numbers(fields: dict[str, Any], name: str, *shape: int) -> Floats:
    def fits(value: Any, shape: tuple[int, ...]) -> bool:
        if not shape:
            return type(value) in (int, float) and abs(value) <= float(np.finfo(np.float64).max)
        return isinstance(value, list) and len(value) == shape[0] and all(fits(v, shape[1:]) for v in value)

    wanted = f"hold {' by '.join(map(str, shape))} finite numbers" if shape else "be a finite number"
    _require(fits(_field(fields, name), shape), name, wanted)
    return np.array(fields[name], dtype=np.float64)


def _size(fields: dict[str, Any], name: str) -> float | None:
    size: float | None = _field(fields, name)
    _require(size is None or (type(size) in (int, float) and 0 <= size < np.inf), name, "be a number or null")
    _require(fields["version"] > 1 or not isinstance(size, float), name, "be a whole number in version 1")
    return size


def _require(holds: bool, name: str, duty: str) -> None:
    if not holds:
        raise _DamageError(f'"{name}" must {duty}')

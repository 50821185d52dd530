"""A model as versioned JSON, described in docs/model-format.md. Nothing in a loaded file is trusted."""

import json
import os
from pathlib import Path
from typing import IO, Any

import numpy as np

from kmeans_xl.analysis.classifier import Classifier
from kmeans_xl.analysis.json_fields import DamageError, field, numbers, one_of, require, texts
from kmeans_xl.analysis.plan_fields import plan_fields, plan_in, plan_of_version_2
from kmeans_xl.atomic import check_name, check_writable, write_atomically
from kmeans_xl.core.criteria import CRITERIA
from kmeans_xl.core.symlog import Knees
from kmeans_xl.errors import InputError, WorkbookError
from kmeans_xl.limits import MAX_COLUMNS, MAX_K, MAX_MODEL_BYTES
from kmeans_xl.preprocess.categories import CategoryEncoder
from kmeans_xl.preprocess.transform import Transformer, on_globe

FORMAT = "kmeans_xl model"
VERSION = 3
ModelFile = str | os.PathLike[str] | IO[bytes] | IO[str]
_TABLE_SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".xls", ".xlam", ".ods", ".csv", ".tsv"}
_REMEDY = "Save the model again, with --save-model or model.save."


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
        **plan_fields(model.plan),
    }
    return json.dumps(fields, indent=indent, separators=None if indent else (",", ":"), allow_nan=False)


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
        require(type(version) is int and version >= 1, "version", f"be 1 to {VERSION}")
        return _model(_of_version_2(fields) if version == 1 else fields)
    except DamageError as damage:
        raise InputError(f"{source} is damaged: {damage}. {_REMEDY}") from None


def _of_version_2(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields of version 1, with those that version 2 added."""
    centres = fields.get("centres")
    names = [f"Cluster {number + 1}" for number in range(len(centres) if isinstance(centres, list) else 0)]
    as_they_are = {"partial": False, "recoded": {}, "recoded_lines": {}, "reshape": None}
    return fields | {"log": {}, "pool": {}, "means": None, "names": names, **as_they_are}


def _model(fields: dict[str, Any]) -> Classifier:
    transformer, criterion = _transformer(fields), one_of(fields, "criterion", CRITERIA)
    listed = field(fields, "centres")
    require(isinstance(listed, list) and 1 <= len(listed) <= MAX_K, "centres", f"list 1 to {MAX_K:,} centres")
    centres = numbers(fields, "centres", len(listed), transformer.width)
    require(transformer.space.can_be_centres(centres), "centres", "lie on the globe")
    metric = None
    if CRITERIA[criterion].inverts_w:
        metric = numbers(fields, "metric", transformer.width, transformer.width)
    else:
        require(field(fields, "metric") is None, "metric", f"be null under the {criterion} criterion")
    reach = numbers(fields, "reach", len(centres))
    require(bool((reach >= 0).all()), "reach", "not be negative")
    fill = None if field(fields, "fill") is None else numbers(fields, "fill", len(transformer.numeric))
    size_limits, names = (_size(fields, "min_size"), _size(fields, "max_size")), texts(fields, "names")
    require(len(names) == len(centres), "names", "hold one name for each centre")
    means = numbers(fields, "means", len(centres), len(transformer.numeric)) if transformer.knees else None
    if fields["version"] < 3:
        fields = fields | {"plan": plan_of_version_2(fields, transformer.numeric, transformer.categorical)}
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
        plan=plan_in(fields, transformer.numeric, transformer.categorical),
    )


def _transformer(fields: dict[str, Any]) -> Transformer:
    numeric, geo, categorical = texts(fields, "numeric"), field(fields, "geo"), field(fields, "categorical")
    require(isinstance(categorical, list), "categorical", "be a list")
    pool = field(fields, "pool")
    require(isinstance(pool, dict), "pool", "be an object whose keys are text columns")
    encoders = tuple(_encoder(entry, pool) for entry in categorical)
    names = [*numeric, *(encoder.name for encoder in encoders)]
    require(1 <= len(names) <= MAX_COLUMNS, "numeric", f"name, with categorical, 1 to {MAX_COLUMNS:,} columns")
    require(len(set(names)) == len(names), "categorical", "not repeat a column")
    require(isinstance(geo, bool), "geo", "be true or false")
    require(not geo or len(numeric) == len(names) == 2, "geo", "go with two numeric columns and no others")
    divisors = numbers(fields, "divisors", len(numeric))
    require(bool((divisors > 0).all()), "divisors", "be above 0")
    knees = _knees(field(fields, "log"), () if geo else numeric)
    offsets = numbers(fields, "offsets", len(numeric))
    return on_globe(*numeric) if geo else Transformer(numeric, offsets, divisors, encoders, knees=knees)


def _knees(by_name: Any, amounts: tuple[str, ...]) -> Knees:
    is_by_column = isinstance(by_name, dict) and set(by_name) <= set(amounts)
    require(is_by_column, "log", "be an object whose keys are numeric columns, and no coordinates")
    knees = numbers({"log": list(by_name.values())}, "log", len(by_name))
    require(bool((knees > 0).all()), "log", "hold numbers above 0")
    return dict(zip(map(amounts.index, by_name), knees.tolist(), strict=True))


def _encoder(entry: Any, pool: dict[str, Any]) -> CategoryEncoder:
    require(isinstance(entry, dict), "categorical", "list one object per text column")
    name, levels = field(entry, "name"), texts(entry, "levels")
    require(isinstance(name, str), "name", "be text")
    shares, weight = numbers(entry, "shares", len(levels)), float(numbers(entry, "weight"))
    proper = bool(((shares > 0) & (shares <= 1)).all()) and abs(shares.sum() - 1) < 1e-6
    require(proper, "shares", "be above 0 and add up to 1")
    require(0 < weight / float(shares.min()) < np.inf, "weight", "be above 0, and of ordinary size")
    pooled = texts({"pool": pool.get(name, [])}, "pool")
    require(not set(pooled) & set(levels[:-1]), "pool", "name no category that is a level of its own")
    return CategoryEncoder(name, levels, shares, weight, pooled)


def _size(fields: dict[str, Any], name: str) -> float | None:
    size: float | None = field(fields, name)
    require(size is None or (type(size) in (int, float) and 0 <= size < np.inf), name, "be a number or null")
    require(fields["version"] > 1 or not isinstance(size, float), name, "be a whole number in version 1")
    return size

"""Take the fields of a stored model from JSON, of which nothing is trusted."""

from collections.abc import Collection
from typing import Any

import numpy as np

from kmeans_xl.arrays import Floats


class DamageError(Exception):
    """What is wrong with a field."""


def require(holds: bool, name: str, duty: str) -> None:
    if not holds:
        raise DamageError(f'"{name}" must {duty}')


def field(fields: dict[str, Any], name: str) -> Any:
    require(name in fields, name, "be there")
    return fields[name]


def flag(fields: dict[str, Any], name: str) -> bool:
    require(isinstance(field(fields, name), bool), name, "be true or false")
    return bool(fields[name])


def text_or_null(fields: dict[str, Any], name: str) -> str | None:
    text: str | None = field(fields, name)
    require(isinstance(text, str | None), name, "be text or null")
    return text


def one_of(fields: dict[str, Any], name: str, words: Collection[str]) -> Any:
    word = field(fields, name)
    require(isinstance(word, str) and word in words, name, f"be one of {', '.join(words)}")
    return word


def texts(fields: dict[str, Any], name: str) -> tuple[str, ...]:
    listed = field(fields, name)
    require(isinstance(listed, list) and all(isinstance(each, str) for each in listed), name, "be a list of texts")
    require(len(set(listed)) == len(listed), name, "not repeat a name")
    return tuple(listed)


def numbers(fields: dict[str, Any], name: str, *shape: int) -> Floats:
    def fits(value: Any, shape: tuple[int, ...]) -> bool:
        if not shape:
            return type(value) in (int, float) and abs(value) <= float(np.finfo(np.float64).max)
        return isinstance(value, list) and len(value) == shape[0] and all(fits(v, shape[1:]) for v in value)

    wanted = f"hold {' by '.join(map(str, shape))} finite numbers" if shape else "be a finite number"
    require(fits(field(fields, name), shape), name, wanted)
    return np.array(fields[name], dtype=np.float64)

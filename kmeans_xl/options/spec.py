"""What the declaration of an option says, and short ways to declare the usual kinds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from functools import partial
from typing import Any, Literal, get_args

from kmeans_xl.options import parsers

NONE = "(none)"  # as text, an empty list or no column, where a blank would mean the default


class Topic(StrEnum):
    """The headings of the help."""

    SOURCE = "where the table is (worked out unless given)"
    ROWS = "which rows"
    COLUMNS = "which columns, and how they are prepared"
    METHOD = "how the clusters are found"
    OUTPUT = "what is written"


@dataclass(frozen=True)
class OptionSpec:
    default: Any
    parse: Callable[[str, Any], Any]  # from the option's name and what was given: a Python value, or text
    topic: Topic
    value: str  # what stands for the value in the help. A switch has none
    help: str  # a phrase that suits both a flag and a row of the settings
    choices: tuple[str, ...] = ()
    repeats: bool = False  # its flag or row is given once for each entry
    numeric: bool = False  # its cell takes a number, as the user's Excel spells one
    column: Literal["needs", "mentions"] | None = None  # it names columns; those that it needs are rolled up
    automatic: bool = False  # prepare="auto" decides it unless it is given
    classic: bool = True  # it can be combined with classic

    def checked(self, name: str, value: Any) -> Any:
        if value is None and self.default is None:
            return None
        if self.repeats and isinstance(value, str | list) and value in (NONE, [NONE]):
            value = []
        return self.parse(name, value)

    def columns_in(self, value: Any) -> tuple[str, ...]:
        """The columns that this checked value names."""
        if self.column is None or (isinstance(value, str) and value == self.default):
            return ()
        if isinstance(value, str):
            return (value,)
        return tuple(value) if isinstance(value, tuple | Mapping) else ()


def option(default: Any, parse: Callable[[str, Any], Any], topic: Topic, value: str, help: str, **more: Any) -> Any:
    return field(default=default, metadata={"spec": OptionSpec(default, parse, topic, value, help, **more)})


def choice(words: Any, topic: Topic, help: str, **more: Any) -> Any:
    """`words` is a Literal, whose first is the default."""
    choices = get_args(words)
    return option(choices[0], partial(parsers.choice, choices=choices), topic, "HOW", help, choices=choices, **more)


def switch(topic: Topic, help: str) -> Any:
    return option(False, parsers.truth, topic, "", help)


def whole(default: int, lowest: int, help: str) -> Any:
    return option(default, partial(parsers.whole, lowest=lowest), Topic.METHOD, "N", help, numeric=True)


def column_list(help: str, column: str = "needs", **more: Any) -> Any:
    return option((), parsers.names, Topic.COLUMNS, "NAME", help, repeats=True, column=column, **more)


def specs_of(declared: type) -> dict[str, OptionSpec]:
    return {each.name: each.metadata["spec"] for each in fields(declared) if each.metadata}

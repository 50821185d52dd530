"""A note's remedy as flags that can be pasted into a shell."""

import re
import shlex
import sys
from collections.abc import Mapping

from kmeans_xl.cli.arguments import can_be_turned_off, flag_of
from kmeans_xl.messages import SEGMENT


def as_flags(options: Mapping[str, object]) -> str:
    off = (name for name, value in options.items() if value is False and not can_be_turned_off(name))
    dropped = [f"drop {_flag(name)}" for name in off]
    added = [word for option in options.items() if option != SEGMENT for word in _words(*option)]
    command = ["use kmeans-xl segment"] * (SEGMENT in options.items())
    return " and ".join([*command, *dropped, *([f"add {' '.join(added)}"] if added else [])])


def _flag(name: str) -> str:
    return "-k" if name == "k" else flag_of(name)


def _words(name: str, value: object) -> list[str]:
    if isinstance(value, bool):
        return [_flag(name)] if value else [_flag(f"no_{name}")] if can_be_turned_off(name) else []
    if value is ...:
        return [f"{_flag(name)} with your choice"]
    values = value if isinstance(value, tuple) else (value,)
    return [_flag(name) + ("=" if str(each).startswith("-") else " ") + _quoted(each) for each in values]


def _quoted(value: object) -> str:
    text = str(value)
    if re.fullmatch(r"[\w-]+", text):
        return text
    if not re.search(r'["$`%!\\]', text):
        return f'"{text}"'
    # No quotes keep these characters as text in both cmd.exe and PowerShell.
    return "NAME" if sys.platform == "win32" else shlex.quote(text)

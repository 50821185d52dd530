"""Text as a sheet needs it: escaped, measured and shortened, and names for new sheets."""

import functools
import itertools
import re
import unicodedata
from collections.abc import Iterable

from kmeans_xl.messages import printable

CELL_LENGTH = 32_767
PADDING = 10  # pixels of a cell that its text does not get, with slack for other fonts

# Excel reads _x0041_ as "A", and that is also how it spells the characters that XML cannot hold.
_SPELLED = re.compile(r"_(?=x[0-9A-Fa-f]{4})|[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_SPECIAL = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_x")
_LONGEST_SHEET_NAME = 31
_NOT_IN_SHEET_NAMES = re.compile(r"[][:*?/\\\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def cut(text: str, length: int) -> str:
    """At most `length` characters as Excel counts them: an emoji is two."""
    return text.encode("utf-16-le", "replace")[: 2 * length].decode("utf-16-le", "ignore")


def escape(text: str) -> str:
    """The XML that Excel reads back as this text, cut to what a cell holds."""
    if len(text) > CELL_LENGTH // 7:  # a spelled-out character takes seven
        excess = len(_SPELLED.findall(text[:CELL_LENGTH])) * 6
        text = cut(text, max(CELL_LENGTH - excess, CELL_LENGTH // 7))
    if not _SPECIAL.search(text):
        return text
    text = _SPELLED.sub(lambda match: f"_x{ord(match[0]):04X}_", _SURROGATE.sub("\ufffd", text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def escape_all(texts: list[str]) -> list[str]:
    """`escape` for a long column, which seldom holds anything to escape."""
    if max(map(len, texts), default=0) <= CELL_LENGTH // 7 and not _SPECIAL.search(" ".join(texts)):
        return texts
    return [escape(text) for text in texts]


def one_line(text: str, length: int) -> str:
    """The text for a label. A long one loses its middle, since related names differ at their ends."""
    text = " ".join(printable(text, " ").split())
    tail = length // 3
    return text if len(text) <= length else f"{text[: length - tail - 1]}…{text[-tail:]}"


@functools.cache
def _character_width(character: str) -> int:
    from xlsxwriter.utility import xl_pixel_width

    return 15 if unicodedata.east_asian_width(character) in "WF" else int(xl_pixel_width(character))


def width(text: str, *, bold: bool = False, size: int = 11) -> int:
    """The pixels that a cell needs to show the text on one line."""
    return round(sum(map(_character_width, text)) * size / 11 * (1.05 if bold else 1)) + PADDING


def words(text: str) -> list[str]:
    """The pieces between which a cell may break the line."""
    return re.split(r"(?<= )|(?<=[^\W\d]-)(?=[^\W\d])", text)


def count_lines(text: str, pixels: int, *, bold: bool = False) -> int:
    """How many lines the text takes when a cell this wide wraps it."""
    room = pixels - PADDING
    lines = 0
    for paragraph in text.split("\n"):
        lines, used = lines + 1, 0
        for word in words(paragraph):
            needed = width(word.rstrip(), bold=bold) - PADDING
            if used and used + needed > room:
                lines, used = lines + 1, 0
            breaks = max(needed - 1, 0) // room  # a word wider than the cell is broken
            lines += breaks
            used += needed - breaks * room + _character_width(" ") * word.endswith(" ")
    return lines


def free_sheet_names(bases: Iterable[str], taken: Iterable[str]) -> list[str]:
    """Names that differ from those taken, and from each other."""
    taken = list(taken)
    names: list[str] = []
    for base in bases:
        names.append(free_sheet_name(base, [*taken, *names]))
    return names


def free_sheet_name(base: str, taken: Iterable[str]) -> str:
    """`base`, or `base (1)`, `base (2)`, ..., made legal for Excel, which compares names without case."""
    used = {name.casefold() for name in taken} | {"history"}  # Excel keeps that name for itself
    legal = _NOT_IN_SHEET_NAMES.sub(" ", base)
    suffixes = itertools.chain([""], (f" ({n})" for n in itertools.count(1)))
    names = ((cut(legal.strip("' "), _LONGEST_SHEET_NAME - len(s)).rstrip("' ") or "Sheet") + s for s in suffixes)
    return next(name for name in names if name.casefold() not in used)

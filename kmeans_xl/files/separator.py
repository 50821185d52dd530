"""Work out what separates the cells of a text file."""

import csv
import io
from collections import Counter
from contextlib import suppress

from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, info, remedy
from kmeans_xl.table.cells.typed_numbers import Mark, is_figures, spelling

NONE = "\0"  # for a file of one column: text never holds this character

_USUAL = "\t;|,"  # the first wins a tie: a comma is the likeliest to be part of a cell
_NAMED = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "bar": "|", "pipe": "|", "space": " "}
_SAMPLE = 100_000
_SAMPLE_ROWS = 300


def named_separator(word: str) -> str:
    separator = _NAMED.get(word.lower(), word)
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(f"separator must be one character, or comma, semicolon, tab, bar or space, not {word!r}.")
    return separator


def guess_separator(text: str, decimal: str | None) -> tuple[str, list[Note]]:
    """The separator, and a note if the file could be read in two ways."""
    sample = text[: _SAMPLE if len(text) < _SAMPLE else max(_SAMPLE, text.find("\n") * 3)]
    splits = {separator: _rows(sample, separator) for separator in _USUAL if separator in sample}
    splits = {separator: rows for separator, rows in splits.items() if _usual_width(rows) > 1}
    if not splits:
        return " " if _is_spaced(sample) else NONE, []
    best = max(splits, key=lambda separator: _merit(splits[separator]))
    if best == "," and _is_one_column(sample, decimal):
        note = info(
            "separator_ambiguous",
            "The file was read as one column of numbers that hold commas.",
            remedy("If the commas separate columns", separator="comma"),
        )
        return NONE, [] if decimal else [note]
    return best, []


def _rows(sample: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):  # under the wrong separator, a quote can swallow the sample
        for row in csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True):
            if any(row):
                rows.append(row)
            if len(rows) > _SAMPLE_ROWS:
                break
    return rows[:-1] if len(sample) >= _SAMPLE and len(rows) > 1 else rows


def _usual_width(rows: list[list[str]]) -> int:
    """The commonest number of cells. Titles and notes can outnumber the rows of a small table."""
    counts = Counter(len(row) for row in rows if len(row) > 1)
    return counts.most_common(1)[0][0] if counts.total() > len(rows) / 4 else 1


def _merit(rows: list[list[str]]) -> float:
    """The right separator gives rows of one width, and leaves the numbers whole."""
    width = _usual_width(rows)
    agreement = sum(len(row) == width for row in rows) / len(rows)
    in_numbers = sum(len(cell) for row in rows for cell in row[:100] if is_figures(cell))
    return (1 + in_numbers / len(rows)) * (2 if agreement == 1 else 0.5 + agreement / 2)


def _is_one_column(sample: str, decimal: str | None) -> bool:
    """Whether lines such as 1,5 are single numbers: so they are if the heading or some numbers have no comma."""
    lines = [line.strip() for line in sample.splitlines()[:_SAMPLE_ROWS] if line.strip()]
    with_comma = [line for line in lines if "," in line]
    return all(map(spelling, with_comma)) and (decimal == "," or len(with_comma) < len(lines))


def _is_spaced(sample: str) -> bool:
    """Whether spaces separate columns of numbers, rather than words or thousands."""
    lines = [line.strip() for line in sample.splitlines()[:_SAMPLE_ROWS] if line.strip()]
    rows = _rows("\n".join(lines), " ")
    width = _usual_width(rows)
    numeric = sum(len(row) == width and (is_figures(row[-1]) or sum(map(is_figures, row)) * 2 > width) for row in rows)
    return width > 1 and numeric > 0.6 * len(rows) and not all(map(_is_one_amount, lines[1:]))


def _is_one_amount(line: str) -> bool:
    """1 234 and 1 234,5 are. Whoever writes a decimal point seldom groups with spaces, so 1 234.5 is two."""
    how = spelling(line)
    return how is not None and how.mark != Mark.DOT

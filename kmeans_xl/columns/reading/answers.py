"""Ordered answers: finding the scale that a column uses, and giving each answer its score."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from kmeans_xl.arrays import Ints
from kmeans_xl.lexicon import Idea, expanded
from kmeans_xl.lexicon.headings import names_a_category
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.names import folded
from kmeans_xl.table.table import Column

_MOST_WORDINGS = 30  # in one column, with its slips and its ways of giving no answer
_SAMPLE = 200  # rows that spare most columns of text a full count
_MOST_STRAYS = 0.05  # of the answers
_NUMBERS_OF_STEPS = range(-5, 12)
_NUMBER = r"[-+−]?\d{1,3}"
_NUMBER_FIRST = re.compile(rf"[(\[]?({_NUMBER})(?:\s*[-–—=:.)\]、]+\s*\(?|\s*\(|(\s+))([^\W\d].*?)\)?")
_NUMBER_LAST = re.compile(rf"([^\W\d].*?)\s*(?:[(\[]({_NUMBER})[)\]]|(?:\s[-–—]\s|=\s*)({_NUMBER}))")
_GENDER_ENDING = re.compile(r"\((?:a|e|ne|на)\)|/a\b")


class _Ladder(NamedTuple):
    """Every step that a usual scale may have."""

    wordings: tuple[str, ...]  # the commonest of each step
    steps: dict[str, int]  # by the key of each wording
    usual: tuple[int, ...]  # the steps that it has unless the answers show otherwise
    two_sided: bool
    fewest: int  # answers that show it to be the scale


def find_scale(column: Column, rows: Ints) -> tuple[str, ...] | None:
    """The answers of the column's scale, lowest first, with those that nobody gave. None if it has no scale."""
    return find_scales([column], rows).get(column.name)


def find_scales(columns: Iterable[Column], rows: Ints) -> dict[str, tuple[str, ...]]:
    """The same for several columns. One that uses part of another's answers gets that one's scale."""
    given = {column: counts for column in columns if (counts := _answers_in(column, rows))}
    scales = {
        column: _declared_scale(column) or _worded_scale(counts) or _numbered_scale(column, counts)
        for column, counts in given.items()
    }
    own = {column: scale for column, scale in scales.items() if scale}
    keys = {column: set(map(_key, counts)) - _no_opinion() for column, counts in given.items()}
    fullest_first = sorted(own, key=lambda column: -len(keys[column]))
    shared = {
        column.name: next((own[other] for other in fullest_first if keys[other] >= keys[column]), ())
        for column in given
        if (column in own or len(keys[column]) > 1) and not column.declared_order
    }
    return {c.name: scale for c in given if (scale := shared.get(c.name) or own.get(c))}


def is_surely_ordered(scale: Sequence[str]) -> bool:
    """False for numbered answers that may be no scale at all: "1 - North", "2 - South"."""
    labels = [pair[1] for answer in scale if (pair := _carried(answer))]
    return not is_numbered(scale) or "" in labels or any(_key(words) in _known_answers() for words in labels)


def is_numbered(scale: Sequence[str]) -> bool:
    """Whether the answers carry rising numbers of their own. A list of plain numbers only gives their order."""
    carried = [pair for answer in scale if (pair := _carried(answer))]
    is_rising = all(lower[0] < higher[0] for lower, higher in pairwise(carried))
    return len(carried) == len(scale) and is_rising and any(words for _, words in carried)


def scores_of(scale: Sequence[str]) -> list[int]:
    """The answers' own numbers, or else 1, 2, 3 and so on."""
    if is_numbered(scale):
        return [pair[0] for answer in scale if (pair := _carried(answer))]
    return list(range(1, len(scale) + 1))


def score_answers(scale: Sequence[str], texts: Iterable[str]) -> dict[str, int]:
    """The score of each of these texts that is an answer of the scale, or another wording of one."""
    scores = scores_of(scale)
    exact = dict(zip(map(folded, scale), scores, strict=True)) | dict(zip(scale, scores, strict=True))
    numbers = {pair[0]: score for answer, score in zip(scale, scores, strict=True) if (pair := _carried(answer))}
    reworded = _other_wordings(scale, scores)

    def score(text: str) -> int | None:
        if (listed := exact.get(text, exact.get(folded(text)))) is not None or is_no_opinion(text):
            return listed
        pair = _carried(text)
        return numbers.get(pair[0]) if pair and len(numbers) == len(scale) else reworded.get(_key(text))

    return {text: points for text in texts if (points := score(text)) is not None}


def is_no_opinion(text: str) -> bool:
    """Such as "Don't know", "9 - Refused" and "Not sure / not applicable"."""
    pair = _carried(text)
    words = pair[1] if pair else text
    return _key(words) in _no_opinion() or all(_key(part) in _no_opinion() for part in words.split("/"))


def _answers_in(column: Column, rows: Ints) -> Counter[str]:
    """How often each answer was given. Empty if the column has no words, or too many different ones."""
    cells = column.cells
    if cells.only_numbers or column.holds not in (Kind.TEXT, Kind.NUMBER) or not (cells.kinds == Kind.TEXT).any():
        return Counter()
    rows = rows[cells.kinds[rows] > Kind.MISSING]
    sample = set(cells.texts(rows[:: len(rows) // _SAMPLE + 1]))
    could_be_answers = column.declared_order or any(_key(text) in _known_answers() or _carried(text) for text in sample)
    if len(sample) > _MOST_WORDINGS or not could_be_answers:
        return Counter()
    counts = Counter(cells.texts(rows))
    # Sorted, so that the order of the rows does not pick among the spellings of an answer.
    return Counter(dict(sorted(counts.items())) if len(counts) <= _MOST_WORDINGS else {})


def _declared_scale(column: Column) -> tuple[str, ...] | None:
    answers = tuple(dict.fromkeys(answer for answer in column.declared_order if not is_no_opinion(answer)))
    return answers if len(answers) > 1 else None


def _worded_scale(counts: Counter[str]) -> tuple[str, ...] | None:
    keys = {text: _key(text) for text in counts}

    def fit(ladder: _Ladder) -> tuple[int, int]:
        """Best is the scale that covers the most answers, and then the one that needs the fewest steps for it."""
        covered = [text for text in counts if keys[text] in ladder.steps]
        steps = {ladder.steps[keys[text]] for text in covered}
        return sum(map(counts.__getitem__, covered)), -len(_completed(ladder, steps)) if steps else 0

    ladder = max(_ladders(), key=fit)
    given = {ladder.steps[keys[text]]: text for text, _ in reversed(counts.most_common()) if keys[text] in ladder.steps}
    if len(given) < ladder.fewest or not _few_strays(counts, [text for text in counts if keys[text] in ladder.steps]):
        return None
    # An answer may hold the mark that parts the answers of an option.
    return tuple(given.get(step, ladder.wordings[step]).replace("|", "/") for step in _completed(ladder, set(given)))


def _completed(ladder: _Ladder, given: set[int]) -> list[int]:
    """The steps that were given, and as many of the usual ones as it takes to have their number."""
    last = len(ladder.wordings) - 1
    steps = given | {last // 2} | {last - step for step in given} if ladder.two_sided else set(given)
    while len(steps) < len(ladder.usual):
        # The widest hole in the scale is the likeliest place of an answer that nobody gave.
        step = max(sorted(set(ladder.usual) - steps), key=lambda step: min(abs(step - other) for other in steps))
        steps |= {step, last - step} if ladder.two_sided else {step}
    return sorted(steps)


def _numbered_scale(column: Column, counts: Counter[str]) -> tuple[str, ...] | None:
    """Answers such as "4 - Agree". Often only the ends have words, and the rest are plain numbers."""
    carried = {text: _carried(text) for text, _ in reversed(counts.most_common()) if not is_no_opinion(text)}
    steps = {text: pair for text, pair in carried.items() if pair and pair[0] in _NUMBERS_OF_STEPS}
    labels = {(number, _key(words)) for number, words in steps.values() if words}
    given = {number: text for text, (number, _) in sorted(steps.items(), key=lambda item: bool(item[1][1]))}
    is_one_to_one = len(labels) == len({number for number, _ in labels}) == len({words for _, words in labels})
    if not labels or len(given) < 2 or not is_one_to_one or not _few_strays(counts, steps):
        return None
    # Without a word of any scale, these may be numbered categories or names: "1 - North", "2 - South".
    if not any(words in _known_answers() for _, words in labels) and (
        len(given) < 3 or counts.total() < 2 * len(given) or names_a_category(column.name)
    ):
        return None
    return tuple(given.get(step, str(step)).replace("|", "/") for step in range(min(*given, 1), max(given) + 1))


def _few_strays(counts: Mapping[str, int], in_scale: Iterable[str]) -> bool:
    scored = set(in_scale)
    strays = sum(count for text, count in counts.items() if text not in scored and not is_no_opinion(text))
    return strays <= _MOST_STRAYS * (strays + sum(counts[text] for text in scored))


def _carried(text: str) -> tuple[int, str] | None:
    """An answer's number and its words, if it has a number."""
    text = folded(text)
    if re.fullmatch(_NUMBER, text):
        number, words = text, ""
    elif first := _NUMBER_FIRST.fullmatch(text):
        number, space, words = first.groups()
        if space and _key(words) not in _known_answers():  # "2 years" is an amount
            return None
    elif last := _NUMBER_LAST.fullmatch(text):
        number, words = last[2] or last[3], last[1]
    else:
        return None
    return int(number.replace("−", "-")), words


def _other_wordings(scale: Sequence[str], scores: Sequence[int]) -> dict[str, int]:
    """If the scale is a usual one, the score of every wording of its steps."""
    keys = list(map(_key, scale))
    for ladder in _ladders():
        by_step = {ladder.steps[key]: score for key, score in zip(keys, scores, strict=True) if key in ladder.steps}
        if len(by_step) == len(scale):
            return {key: by_step[step] for key, step in ladder.steps.items() if step in by_step}
    return {}


@lru_cache(maxsize=4096)
def _key(text: str) -> str:
    """The letters and digits alone, without case or accents."""
    bare = _GENDER_ENDING.sub("", text.casefold()).replace("ı", "i")
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", bare)))


def _wordings(step: str) -> Iterator[str]:
    for wording in step.removeprefix("?").split("/"):
        yield from expanded(wording)


@cache
def _ladders() -> list[_Ladder]:
    ladders = []
    for scale in (*Idea.TWO_SIDED_SCALE.entries, *Idea.ONE_SIDED_SCALE.entries, *Idea.GRADES.entries):
        steps = scale.split("|")
        wordings = [list(_wordings(step)) for step in steps]
        ladders.append(
            _Ladder(
                wordings=tuple(first.capitalize() for first, *_ in wordings),
                steps={_key(wording): step for step, each in enumerate(wordings) for wording in each},
                usual=tuple(position for position, step in enumerate(steps) if not step.startswith("?")),
                two_sided=scale in Idea.TWO_SIDED_SCALE.entries,
                fewest=3 if scale in Idea.GRADES.entries else 2,
            )
        )
    return ladders


@cache
def _no_opinion() -> frozenset[str]:
    return frozenset(map(_key, Idea.NO_OPINION.words))


@cache
def _known_answers() -> frozenset[str]:
    return _no_opinion().union(*(ladder.steps for ladder in _ladders()))

"""Turn a text file's bytes into text, and say so whenever the code page had to be guessed."""

import codecs
import locale
import re
import sys
from collections import Counter
from typing import NamedTuple

from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, info, remedy, warning

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE = 200_000
_WESTERN = {
    "éèêàçôâîûëïùœ": 0,  # French
    "äöüß": 0,  # German, Finnish
    "áéíóúñü": 0,  # Spanish
    "ãõáéíóúâêôçà": 0,  # Portuguese
    "àèéìòù": 0,  # Italian
    "àèéíòóúïüç": 1,  # Catalan
    "åäöé": 0,  # Swedish
    "åæøé": 0,  # Danish, Norwegian
    "áéíóúýþæöð": 5,  # Icelandic, whose own letters are Turkish ones in cp1254
}
_CENTRAL = {
    "ąćęłńóśźż": 0,  # Polish
    "áčďéěíňóřšťúůýž": 0,  # Czech
    "áäčďéíľňóôšťúýž": 0,  # Slovak
    "áéíóöőúüű": 0,  # Hungarian
    "čćđšž": 0,  # Croatian, Slovene
    "ăâîşţ": 0,  # Romanian
}
_BALTIC = {"ąčęėįšųūž": 0, "āčēģīķļņšūž": 0, "äöõüšž": 0}


def decode(data: bytes, name: str, encoding: str | None) -> tuple[str, list[Note]]:
    """The file's text, and notes on how it was read."""
    encoding = encoding or marked_encoding(data)
    if encoding:
        return _decode_as(data, name, encoding).lstrip("\ufeff"), []
    try:
        return data.decode("utf-8"), []
    except UnicodeDecodeError as error:
        start = error.start
    line = _line_at(data[:start].decode("utf-8"))
    encoding, title, is_sure = _guess(data[max(0, start - _SAMPLE // 2) : start + _SAMPLE // 2], name, line)
    note = (info if is_sure else warning)(
        "encoding_guessed",
        f"The file does not say how its letters are coded, so it was read as {title}."
        + ("" if is_sure else " Too few of them show whether that is right."),
        remedy(f"If the text in line {line} looks wrong", encoding=...),
    )
    return data.decode(encoding, "replace"), [note]


def marked_encoding(data: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes that UTF-16 has beside every digit and separator."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 10, 10 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_as(data: bytes, name: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = _line_at(data[: error.start].decode(encoding, "replace"))
        raise InputError(
            f"Line {line} of {name} is not {encoding} text. Name the file's code page with --encoding, "
            "such as utf-8, cp1252 or mac_roman, or save it from Excel as CSV UTF-8."
        ) from error
    except (LookupError, ValueError) as error:
        raise InputError(
            f"There is no encoding {encoding!r}. Usual ones are utf-8, utf-16, cp1252, cp1250 and mac_roman."
        ) from error


def _guess(sample: bytes, name: str, line: int) -> tuple[str, str, bool]:
    """The encoding, its name for the user, and whether there is little doubt."""
    as_utf8 = sample.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) > 4 * as_utf8.count("\ufffd"):
        return "utf-8", "UTF-8, with \ufffd for the bytes that are not", True
    if sys.platform == "win32" and (own := locale.getencoding()) not in ("cp1252", "cp65001"):
        return own, f"this computer's code page, {own}", True  # as Excel would
    if (guess := guess_code_page(sample)) is None:
        raise InputError(
            f"Line {line} of {name} is not UTF-8, and its code page cannot be told. Name it with --encoding "
            "(cp1251 Cyrillic, cp1253 Greek, cp932 Japanese, gbk Chinese, cp949 Korean), or save it as CSV UTF-8."
        )
    return guess.encoding, f"{guess.title} ({guess.encoding})", guess.is_sure


def _line_at(text_before: str) -> int:
    return 1 + max(text_before.count("\n"), text_before.count("\r"))


class _LatinPage(NamedTuple):
    title: str
    cost: float  # the rarer the page, the more evidence it needs
    alphabets: dict[str, int]  # each with a cost of the same kind


_LATIN = {
    "cp1252": _LatinPage("Windows Western", 0, _WESTERN),
    "mac_roman": _LatinPage("Mac Roman", 1.2, _WESTERN),
    "cp850": _LatinPage("MS-DOS Western", 1.4, _WESTERN),
    "cp1250": _LatinPage("Windows Central European", 2.5, _CENTRAL),
    "cp1254": _LatinPage("Windows Turkish", 2.5, {"çğıİöşüâ": 0}),
    "cp1257": _LatinPage("Windows Baltic", 3.5, _BALTIC),
    "iso8859_2": _LatinPage("ISO Central European", 3.5, _CENTRAL),
}
_SCRIPTS = {
    "cp1251": "Windows Cyrillic",
    "gb18030": "Simplified Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
    "cp1253": "Windows Greek",
    "cp1255": "Windows Hebrew",
    "cp1256": "Windows Arabic",
    "cp874": "Thai",
    "koi8_r": "KOI8 Cyrillic",
    "cp866": "MS-DOS Cyrillic",
}
_BORROWED = frozenset("àáâãäåæçèéêëíîïñóôöøúüßšž")  # in any Western list of names
_COST_OF_BORROWED, _COST_OF_FOREIGN, _COST_OF_NONSENSE = 1.0, 3.5, 6.0
_VOWELS = frozenset("aeiouyàáâãäåæèéêëìíîïòóôõöøùúûüýœąęěůőűăıİėįųūāēī")
_USUAL_SIGN = re.compile(
    r"[€£¥§±×°®™©»”…–—\xa0](?![^\W\d])|(?<!\w)[«“„‘¿¡µ]|[°º](?=[CF]\b)|(?<=\d)[ºª½¼¾]|(?<=\b[Nn])º|[–—\xa0](?=[A-Z])"
    r"|(?:(?<=\bm)|(?<=\b[kcd]m)|(?<=\bft)|(?<=\bR))[²³]|[’´](?=s\b)|(?<=\b[OdlDL])[’´]"
)
_UNLIKE_WESTERN = re.compile(r"ã(?![oe])|(?i:õ(?!e))|ñ(?![aeiouáéíó])|œ(?![ui])|\bÈ[a-z]")
_LONE_LETTER = re.compile(r"(?<![^\W\d])(?![ÀÅÉØàáåèéíóø])[^\W\x00-\x7f](?![^\W\d])")
_CELL_WITH_HIGH_BYTES = re.compile(rb"(?<![^\x00-\x3f])[\x40-\x7f]*+[\x80-\xff][\x40-\xff]*+")
_MOST_WORDS = 300
_CLEAR_LEAD = 3.0
_ENOUGH_OF_A_SCRIPT = 100  # bytes


class Guess(NamedTuple):
    encoding: str
    title: str
    is_sure: bool


def guess_code_page(sample: bytes) -> Guess | None:
    """From the words that each page would give. None if no page makes sense of the bytes.

    charset-normalizer tells scripts apart well. Among the Latin code pages it needs more accents than a table has,
    so there each reading is held against the alphabets of the languages that use the page.
    """
    matches = _CELL_WITH_HIGH_BYTES.finditer(sample)
    # With the byte before it, which tells 12° from a stray sign.
    words = list(dict.fromkeys(sample[max(match.start() - 1, 0) : match.end()] for match in matches))[:_MOST_WORDS]
    text = b" ".join(words)
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", text)]
    misfits = {encoding: _misfit(text.decode(encoding, "replace"), page) for encoding, page in _LATIN.items()}
    costs = {encoding: misfit + _LATIN[encoding].cost for encoding, misfit in misfits.items()}
    best = min(costs, key=costs.__getitem__)
    # Latin alphabets put accents between plain letters. Other scripts make whole words of high bytes.
    density = sum(runs) / len(re.findall(rb"[\x40-\xff]", text))
    misfit = misfits[best] / sum(runs)
    if density >= 0.5 and sum(runs) >= 3 and (misfit > 0.5 or max(runs) > 4):
        return _other_script(text, is_long=sum(runs) >= _ENOUGH_OF_A_SCRIPT)
    rivals = [other for other in _LATIN if text.decode(other, "replace") != text.decode(best, "replace")]
    if best == "cp1252":
        is_sure = all(misfits[rival] >= misfits[best] - 1 for rival in rivals)
    else:
        is_sure = all(costs[rival] >= costs[best] + _CLEAR_LEAD for rival in rivals)
    return Guess(best, _LATIN[best].title, is_sure and misfit < _COST_OF_FOREIGN)


def _misfit(text: str, page: _LatinPage) -> float:
    """How unlike words of one language these are."""
    text = f" {_USUAL_SIGN.sub(' ', text)} "
    letters, cost = Counter[str](), _COST_OF_FOREIGN * len(_LONE_LETTER.findall(text))
    for match in re.finditer(r"[^\x00-\x7f]", text):
        before, letter, after = text[match.start() - 1], match[0], text[match.end()]
        if not letter.isalpha() or (letter.isupper() and before.islower()):
            cost += _COST_OF_NONSENSE
            continue
        letters[letter := _small(letter)] += 1
        vowels_beside = (_small(before) in _VOWELS) + (_small(after) in _VOWELS)
        # A vowel between vowels, or a consonant with none beside it.
        cost += 1.5 * (vowels_beside == (2 if letter in _VOWELS else 0))
        cost += match[0].islower() and not before.isalpha()  # names start with a capital
    borrowed = frozenset[str]()
    if page.alphabets is _WESTERN:
        borrowed, cost = _BORROWED, cost + 2 * len(_UNLIKE_WESTERN.findall(text))
    return cost + min(
        rarity
        + sum(
            count * (_COST_OF_BORROWED if letter in borrowed else _COST_OF_FOREIGN)
            for letter, count in letters.items()
            if letter not in alphabet
        )
        for alphabet, rarity in page.alphabets.items()
    )


def _small(letter: str) -> str:
    return letter if letter == "İ" else letter.lower()


def _other_script(text: bytes, is_long: bool) -> Guess | None:
    from charset_normalizer import from_bytes

    # It finds nothing in a word or two, and the same in their repeats as in a long text.
    repeated = b" ".join([text] * (_ENOUGH_OF_A_SCRIPT // len(text) + 1))
    best = from_bytes(repeated, cp_isolation=list(_SCRIPTS), preemptive_behaviour=False, enable_fallback=False).best()
    if best is None:
        return None
    encoding = next(encoding for encoding in _SCRIPTS if encoding in best.could_be_from_charset)
    return Guess(encoding, _SCRIPTS[encoding], is_long)

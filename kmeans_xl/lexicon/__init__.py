"""The words that headings and cells are recognised by: a TOML file for each language, with a list for each idea.

A word counts in every table, whatever its language. Entries are in lower case, with this notation:

    colo{,u}r       braces hold alternatives
    *prijs*         * stands for any letters, as in a compound
    recipient ...   three dots stand for any text
    low|mid|high    | parts a series

A scale of answers is a series of steps, lowest first, with / between the wordings of one step. A step that starts
with ? is part of the scale only where it was given. In answers, case, accents and punctuation make no difference.
"""

import re
import tomllib
from enum import Enum, auto
from functools import cache, cached_property, lru_cache
from importlib import resources
from itertools import product

# Where answers fit the scales of several languages, the first is taken.
LANGUAGES = (
    "en", "es", "pt", "fr", "de", "it", "nl", "pl", "ru", "tr", "id", "sv", "no", "zh", "ja", "ko", "ar", "other",
)  # fmt: skip
_LONGEST_HEADING = 200


class Idea(Enum):
    """The key of a list in the files, in lower case."""

    # Totals and averages
    TOTAL = auto()
    TOTAL_ROW = auto()  # means a total as a row's label, and other things in a heading
    AVERAGE = auto()
    STATISTIC = auto()  # any other figure that sums up a column
    STATISTIC_OR_NAME = auto()  # may as well name an ordinary row
    TOTAL_QUALIFIER = auto()  # leaves a total a total: "grand"
    COMPARISON = auto()  # labels a line below a total

    # Amounts
    PRICE = auto()
    PER_UNIT = auto()
    EXTENDED = auto()  # makes a price a total, but means other things elsewhere, as in "Gesamtnote"
    QUANTITY = auto()
    SOLD = auto()  # may follow a quantity
    AMOUNT = auto()  # what a line of sales came to
    ADDITIVE = auto()  # adds up even if each of an item's lines has the same figure
    RATE = auto()  # is averaged, and never summed
    REVENUE = auto()  # the most telling amount to give a cluster's share of
    SPENDING = auto()  # the next most telling
    BALANCE = auto()  # the least telling, beside a total
    RELATIVE = auto()  # makes an amount one that has no shares, as a rate does
    MEASURE = auto()  # is measured or counted, so its numbers are no codes
    VARIABLE = auto()  # heads a column of the names of measures

    # Names and codes
    THING = auto()  # is numbered or named, one to a row
    NAMED_THING = auto()  # is named, but seldom numbered
    CUSTOMER = auto()  # has many lines
    ID = auto()  # makes an ID of a heading that ends with it
    CODE = auto()  # makes an ID of a heading wherever it stands. A code may have levels, as in 32.01
    REGISTER = auto()  # the same, for whole numbers only
    ID_HEADING = auto()  # the whole heading of an ID
    NUMBER = auto()  # ends the heading of an ID if no value occurs twice
    ROW_NUMBER = auto()  # the whole heading of such an ID
    PHONE = auto()
    CATEGORY = auto()  # ends the heading of categories
    CATEGORY_FIRST = auto()  # starts it
    OUTCOME = auto()
    LATITUDE = auto()
    LONGITUDE = auto()

    # Dates and times
    YEAR = auto()
    DATE = auto()
    CALENDAR_UNIT = auto()  # the whole heading of categories
    PERIOD = auto()  # heads one of the first columns of a series over time
    TIME_OF_DAY = auto()
    DURATION = auto()
    MONTHS = auto()  # series: the twelve months

    # An earlier analysis
    CLUSTER = auto()
    CLUSTER_HEADING = auto()  # the whole heading, in scripts that have no spaces
    CENTROID = auto()
    CENTRE = auto()
    DISTANCE = auto()
    SILHOUETTE = auto()
    COMPONENT = auto()  # an axis of a projection

    # What survey tools add
    SURVEY_RESPONSE = auto()  # shows that a table is a survey tool's export
    SURVEY_RECORD = auto()  # a tool's own column, which a log of web visits may have too
    BESIDE_SURVEY_RECORD = auto()  # a tool's column only beside those

    # The layout of a sheet
    PIVOT_CAPTION = auto()  # as Excel writes it
    PIVOT_TOTAL = auto()  # the same
    FOOTNOTE = auto()  # starts a note below a table
    HEADING_UNIT = auto()  # stands below a heading, in a row of units

    # Areas
    WORLD = auto()
    WHOLE_NATION = auto()
    NATION = auto()  # but none that is also a province or a first name, such as Georgia and Jordan
    AREA_GROUP = auto()  # a group of countries or provinces
    PART_OF_NATION = auto()  # a group of provinces, if this is all of its name
    AREA_GROUP_CODE = auto()  # the World Bank's, which are the same in all its languages

    # Cells
    TRUE = auto()
    FALSE = auto()
    NON_ANSWER = auto()  # no number, but in a column of words a category like any other
    UNIT = auto()  # series: the symbol that is shown for a unit, and then other spellings
    NO_UNIT = auto()  # follows a number, but is no unit

    # Answers
    NO_OPINION = auto()
    TWO_SIDED_SCALE = auto()  # series: mirrors itself about a middle step
    ONE_SIDED_SCALE = auto()  # series: only rises
    GRADES = auto()  # series: rises too, but any two of its words may as well name two classes

    @cached_property
    def entries(self) -> tuple[str, ...]:
        """As they are written, language by language."""
        return tuple(entry for lists in _files() for entry in lists.get(self.name.lower(), ()))

    @cached_property
    def words(self) -> frozenset[str]:
        """Those that are spelled out, with no * and no three dots."""
        return frozenset(word for word in _spellings(self) if "*" not in word and "..." not in word)

    def matches(self, text: str) -> bool:
        """Whether this lower-case text is one of the words."""
        return bool(_compiled(f"{self}").fullmatch(text))

    def is_in(self, text: str) -> bool:
        """Whether this lower-case text has one of the words."""
        return bool(_compiled(rf"\b{self}\b").search(text))

    def __str__(self) -> str:
        """The place of the idea in a `Phrase`."""
        return f"<{self.name}>"


class Phrase:
    """How words combine: a regular expression in which an idea stands for any of its words.

    For example `Phrase(f"{Idea.THING} ?{Idea.ID}")`. No file is read until it is used.
    """

    def __init__(self, pattern: str) -> None:
        self._pattern = pattern

    def matches(self, text: str) -> bool:
        """Whether this lower-case text is the phrase, from its start to its end."""
        return bool(_compiled(self._pattern).fullmatch(text))


@lru_cache(maxsize=1024)
def spaced(heading: str) -> str:
    """The words of a heading: CustomerID, customer_id and "Customer ID:" all become "customer id"."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:_LONGEST_HEADING])
    return " ".join(re.findall(r"[^\W_]+°?|#", parted.lower()))


def expanded(entry: str) -> list[str]:
    """Every choice among the alternatives in braces."""
    parts = (part.split(",") for part in re.split("[{}]", entry))
    return [" ".join("".join(choice).split()) for choice in product(*parts)]


@cache
def _files() -> list[dict[str, list[str]]]:
    folder = resources.files(__name__)
    return [tomllib.loads((folder / f"{language}.toml").read_text(encoding="utf-8")) for language in LANGUAGES]


def _spellings(idea: Idea) -> list[str]:
    return [word for entry in idea.entries for word in expanded(entry)]


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(re.sub("<([A-Z_]+)>", lambda place: _any_of(Idea[place[1]]), pattern))


def _any_of(idea: Idea) -> str:
    """The braces stay groups, which compile much faster than all their choices would."""
    meanings = {"{": "(?:", ",": "|", "}": ")", "*": r"\w*", "...": ".*"}
    patterns = (re.sub(r"\.{3}|\W", lambda mark: meanings.get(mark[0], re.escape(mark[0])), e) for e in idea.entries)
    return f"(?:{'|'.join(patterns)})"

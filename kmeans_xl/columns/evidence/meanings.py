"""What a column's values stand for. Whoever needs to know asks the table's `Evidence`, and nobody else judges."""

from collections.abc import Callable, Sequence
from functools import cached_property

from kmeans_xl.arrays import Ints
from kmeans_xl.columns.evidence import identifiers
from kmeans_xl.columns.evidence.derived import derived_columns
from kmeans_xl.columns.evidence.facts import Facts, Meaning, Sign, sample_of
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import Column, Table

# The signs that a column shows by itself, each with the phrase that says what it then is.
_OWN_SIGNS: dict[Meaning, tuple[Callable[[Facts], bool], str]] = {
    Meaning.ID: (identifiers.is_id, "an ID"),
    Meaning.PACKED_DATE: (identifiers.is_packed_date, "a date"),
    Meaning.YEAR: (identifiers.is_year, "a year"),
    Meaning.DATE: (identifiers.is_date, "a date"),
    Meaning.CODE: (identifiers.is_code, "a code for categories"),
    Meaning.NUMBERING: (identifiers.is_numbering, "a numbering of the rows"),
    Meaning.PART_NUMBER: (identifiers.mixes_numbers_and_names, "an ID"),
    Meaning.MAYBE_ID: (identifiers.may_be_id, "an ID"),
    Meaning.MAYBE_CODE: (identifiers.may_be_code, "a few whole numbers among amounts, like codes"),
    Meaning.RATING: (identifiers.is_rating_scale, "a rating"),
    Meaning.SORTED_KEY: (identifiers.rises_like_a_key, "an ID"),
    Meaning.NUMBERED_AS_MET: (identifiers.is_numbered_as_met, "a code for categories"),
}
_FEWEST_SCALES = 3  # that make a table a survey


class Evidence:
    """About the columns of one table, told by their positions. Each sign is looked for once, when first asked for."""

    def __init__(self, table: Table, rows: Ints, earlier: "Evidence | None" = None) -> None:
        """`rows` are the records. `earlier` is about the same rows, before some columns were recoded."""
        self.table, self.rows = table, rows
        self._known: dict[Column, Facts] = {} if earlier is None else earlier._known
        self._signs: dict[tuple[Column, Meaning], bool] = {} if earlier is None else earlier._signs

    def facts(self, j: int) -> Facts:
        column = self.table.columns[j]
        if column not in self._known:
            self._known[column] = Facts(column, self.rows, is_first=j <= self.first)
        return self._known[column]

    def sign(self, j: int, *meanings: Meaning) -> Sign | None:
        """The first of these meanings that the column has."""
        return next(filter(None, (self._sign(j, meaning) for meaning in meanings)), None)

    def sample(self, size: int) -> Ints:
        return self.rows if len(self.rows) <= size else sample_of(self.table, self.rows, size)

    def codes_among(self, columns: Sequence[int]) -> list[int]:
        """Those of these columns whose numbers seem to stand for categories."""
        short = [j for j in columns if self.sign(j, Meaning.MAYBE_CODE)]
        # Where most columns run from 1 to 5, or several are scales of any length, they are the answers of a survey.
        ratings = (j for j in columns if self.sign(j, Meaning.RATING))
        is_survey = not short or len(short) * 2 >= len(columns) or len(list(ratings)) >= _FEWEST_SCALES
        return [j for j in columns if self.sign(j, Meaning.CODE) or (not is_survey and j in short)]

    def _sign(self, j: int, meaning: Meaning) -> Sign | None:
        column = self.table.columns[j]
        if column.rolled_up:  # we worked it out, so it is an amount whatever its name and its values
            return None
        if meaning not in _OWN_SIGNS:
            signs = self._earlier if meaning in (Meaning.EARLIER_CLUSTERS, Meaning.EARLIER_SCORES) else self._derived
            return signs[j] if j in signs and signs[j].meaning is meaning else None
        can_tell = column.holds == Kind.NUMBER or (column.holds == Kind.FLAG and meaning is Meaning.CODE)
        if not can_tell:
            return None
        test, phrase = _OWN_SIGNS[meaning]
        if (column, meaning) not in self._signs:
            self._signs[column, meaning] = test(self.facts(j))
        return Sign(meaning, phrase) if self._signs[column, meaning] else None

    @cached_property
    def first(self) -> int:
        """The first column that is not blank."""
        return next((j for j, column in enumerate(self.table.columns) if column.holds != Kind.BLANK), 0)

    @cached_property
    def _earlier(self) -> dict[int, Sign]:
        clusters, scores = identifiers.earlier_results([self.facts(j) for j in range(len(self.table.columns))])
        phrase = "a result of an earlier clustering"
        signs = dict.fromkeys(clusters, Sign(Meaning.EARLIER_CLUSTERS, phrase))
        return signs | dict.fromkeys(scores, Sign(Meaning.EARLIER_SCORES, phrase))

    @cached_property
    def _derived(self) -> dict[int, Sign]:
        """A heading such as "Class" names both a code and an outcome, and its numbers are then a code."""
        signs = derived_columns(self.table, self.rows)
        outcomes = (Meaning.OUTCOME, Meaning.SORTED_CLASSES)
        return {j: sign for j, sign in signs.items() if not (sign.meaning in outcomes and self.sign(j, Meaning.CODE))}

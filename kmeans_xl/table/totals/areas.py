"""Rows that their names show to be aggregates. Rates do not add up, so among them nothing else tells."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.arrays import Ints, Mask
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.totals import sums


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split(", "))


_WORLD = _names("world, mundo, monde, welt, mondo, dunia, мир, весь мир, 世界, wld, owid_wrl")
_WHOLE_NATION = _names(
    "national, nacional, nasional, nazionale, nationwide, whole country, all india, total nacional, total país, "
    "ogółem, cả nước, france métropolitaine, france entière, estados unidos mexicanos, 全国, 全國, 전국"
)
# Without those that are also a province or a first name, such as Georgia, Luxembourg and Jordan.
_NATIONS = _names(
    "afghanistan, albania, algeria, angola, argentina, armenia, australia, austria, österreich, bangladesh, belarus, "
    "беларусь, belgium, belgique, belgië, bolivia, brazil, brasil, bulgaria, българия, cambodia, cameroon, canada, "
    "chile, china, colombia, costa rica, croatia, hrvatska, cuba, czechia, czech republic, česko, česká republika, "
    "denmark, danmark, ecuador, egypt, el salvador, england, estonia, eesti, ethiopia, finland, suomi, france, "
    "germany, deutschland, ghana, great britain, greece, ελλάδα, guatemala, honduras, hungary, magyarország, iceland, "
    "india, indonesia, iran, iraq, ireland, israel, italy, italia, japan, 日本, kazakhstan, казахстан, "
    "республика казахстан, kenya, korea, south korea, latvia, latvija, lithuania, lietuva, malaysia, mexico, morocco, "
    "maroc, nepal, netherlands, nederland, new zealand, nicaragua, nigeria, norway, norge, pakistan, paraguay, peru, "
    "perú, philippines, poland, polska, portugal, romania, românia, russia, russian federation, россия, "
    "российская федерация, saudi arabia, senegal, serbia, singapore, slovakia, slovensko, slovenia, slovenija, "
    "south africa, spain, españa, sri lanka, sweden, sverige, switzerland, schweiz, suisse, tanzania, thailand, "
    "tunisia, turkey, türkiye, uganda, ukraine, україна, united kingdom, uk, united states, usa, u.s., uruguay, "
    "united states of america, venezuela, vietnam, viet nam, việt nam, zambia, zimbabwe, "
    "alemania, alemanha, allemagne, francia, frança, frankreich, espagne, espanha, spanien, italie, itália, italien, "
    "германия, франция, китай, сша, jerman, jepang, 中国, 美国"
)
# The World Bank's codes for groups of countries, which are the same in all its languages.
_GROUP_CODES = _names(
    "afe, afw, arb, ceb, css, eap, ear, eas, eca, ecs, emu, euu, fcs, hic, hpc, ibd, ibt, ida, idb, idx, inx, lac, "
    "lcn, ldc, lic, lmc, lmy, lte, mea, mic, mna, nac, oed, oss, pre, pss, pst, sas, ssa, ssf, sst, tea, tec, tla, "
    "tmn, tsa, tss, umc, wld"
)
_PART = r"(?:(?:north|south|east|west)(?:ern)?|central|middle|latin|sub-saharan|and|&)"
_GROUP = re.compile(
    rf"(?:{_PART}[- ]*)*(?:africa|americas?|asia|europe|oceania|caribbean|middle east)"
    rf"(?:,? (?:{_PART}|the|africa|america|asia|caribbean|pacific|baltics|oceania))*(?: \(.*\))?"
    r"|(?:high|low|middle|upper|lower)[-a-z &]*[- ]income(?: countries| economies)?(?: \(.*\))?"
    r"|.*(?:countries|economies|small states|demographic dividend|developed regions|федеральный округ)\b.*"
    r"|(?:non-)?(?:oecd|ocde|g7|g20|asean|brics|opec|ida|ibrd|euro ?(?:area|zone)|european union|arab world)\b.*"
    r"|(?:eu|ea|ue)(?:[- ]?\(?\d\d.*)?|uni[oó]n europ\w+.*|união europeia.*|europäische union.*|zona euro.*"
    r"|(?:região )?(?:norte|nordeste|sudeste|sul|centro-oeste)|nord(?:-ovest|-est)?|centro|sud|isole|mezzogiorno"
)
_FOOTNOTE = re.compile(r"\s*(?:\(?\d\)|[¹²³]\)?|\*+|\(\w\))$")
_MOST_NAMES = 5000
_FEWEST_MEMBERS = 5
_OFF_CENTRE = 1.5  # standard deviations: the most populous provinces may be far from typical


class NamedAggregates(NamedTuple):
    """Rows of the table."""

    sure: Ints
    doubtful: Ints


def named_aggregates(measures: Sequence[Cells], labels: Sequence[Cells], rows: Ints, gone: Ints) -> NamedAggregates:
    """Among `rows`, of which those in `gone` are known to be totals."""
    sure, doubtful = np.zeros(len(rows), bool), np.zeros(len(rows), bool)
    for cells in labels[:4] if len(rows) > _FEWEST_MEMBERS else ():
        worded = np.flatnonzero(cells.kinds[rows] == Kind.TEXT)
        ends = rows[worded if len(worded) <= 100 else np.concatenate([worded[:80], worded[-20:]])]
        keys = set(map(str.lower, cells.texts(ends)))
        if all(map(keys.isdisjoint, (_NATIONS, _WORLD, _WHOLE_NATION, _GROUP_CODES))) and not _has_footnoted(
            cells, ends
        ):
            continue
        texts = cells.texts(rows[worded])
        names = {text: _FOOTNOTE.sub("", " ".join(text.lower().split())) for text in set(texts)}
        if _FEWEST_MEMBERS < len(names) <= _MOST_NAMES:
            column = np.full(len(rows), "", object)
            column[worded] = [names[text] for text in texts]
            groups, maybe = _groups(column, set(names.values()), measures, rows, np.isin(rows, gone))
            sure |= np.isin(column, list(groups))
            doubtful |= np.isin(column, list(maybe))
    return NamedAggregates(np.setdiff1d(rows[sure], gone), np.setdiff1d(rows[doubtful & ~sure], gone))


def _has_footnoted(cells: Cells, rows: Ints) -> bool:
    ends = cells.texts(np.concatenate([rows[:1], rows[-1:]]))
    return any(_FOOTNOTE.sub("", text.lower()) in _NATIONS for text in ends)


def _groups(
    column: NDArray[np.object_], names: set[str], measures: Sequence[Cells], rows: Ints, is_gone: Mask
) -> tuple[set[str], set[str]]:
    """The names of aggregates in a column: the sure ones, and the doubtful."""
    nations, world = names & _NATIONS, names & _WORLD
    groups = {name for name in names - _NATIONS if _GROUP.fullmatch(name)}
    if len(codes := names & _GROUP_CODES) >= 5 or "wld" in codes:
        groups |= codes
    groups = groups if len(groups) * 2 < len(names) else set()  # else the groups are what is compared
    whole = world | (names & _WHOLE_NATION) | nations
    if len(nations) > 1 or "wld" in world:
        # The world's figures are never those of a country, but a list of words may hold both "world" and "china".
        return (
            groups | world if len(nations) * 20 >= len(names) or len(nations) > 5 or "wld" in codes else set()
        ), set()
    if len(whole) != 1:
        return set(), set()
    is_whole = column == next(iter(whole))
    others = ~(is_whole | is_gone | np.isin(column, list(groups)))
    if is_gone[is_whole].all():
        return groups, set()
    if np.count_nonzero(others) < _FEWEST_MEMBERS:
        return set(), set()
    summary = sums.OrdinaryRows(sums.figures(measures, rows[others]))
    if not all(summary.could_give(row, _OFF_CENTRE, 0.75) for row in sums.figures(measures, rows[is_whole][:20])):
        return set(), set()
    return (whole | groups, set()) if is_whole[0] or is_whole[-1] else (set(), whole)

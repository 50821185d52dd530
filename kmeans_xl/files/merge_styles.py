"""Merge one workbook's cell formats into another's. Existing entries keep their numbers."""

import copy
from collections.abc import Hashable
from dataclasses import dataclass

from lxml import etree

from kmeans_xl.files.package import Element, add_child, section

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs")
FIRST_CUSTOM_FORMAT = 164


@dataclass(frozen=True)
class Renumbering:
    """The new number of each of the guest's cell formats and conditional formats."""

    cells: list[int]
    conditional: list[int]


def merge_styles(host: Element, guest: Element) -> Renumbering:
    """Add the guest's formats to `host`. Equal ones are shared, so repeated runs do not pile them up."""
    guest = copy.deepcopy(guest)
    _merge_number_formats(host, guest)
    numbers = {kind: _merge(host, guest, kind + "s") for kind in ("font", "fill", "border")}
    for cell_format in guest.iter("{*}xf"):
        for kind, renumbered in numbers.items():
            cell_format.set(kind + "Id", str(renumbered[int(cell_format.get(kind + "Id", "0"))]))
        if cell_format.get("xfId"):
            cell_format.set("xfId", "0")
    if host.find("{*}cellStyleXfs/{*}xf") is None:
        _merge(host, guest, "cellStyleXfs")
    return Renumbering(_merge(host, guest, "cellXfs"), _merge(host, guest, "dxfs"))


def _merge_number_formats(host: Element, guest: Element) -> None:
    known = {entry.get("formatCode"): entry.get("numFmtId", "") for entry in host.findall("{*}numFmts/*")}
    # Conditional formats define number formats of their own, so those numbers are taken too.
    taken = {entry.get("numFmtId") for entry in host.iter("{*}numFmt", "{*}xf")}
    free = (str(n) for n in range(FIRST_CUSTOM_FORMAT, 1 << 31) if str(n) not in taken)
    renumbered = {}
    for entry in guest.iter("{*}numFmt"):
        code = entry.get("formatCode", "")
        if code not in known:
            known[code] = next(free)
            formats = section(host, "numFmts", after=())
            add_child(formats, "numFmt", {"numFmtId": known[code], "formatCode": code})
            formats.set("count", str(len(formats.findall("*"))))
        renumbered[entry.get("numFmtId")] = known[code]
    for entry in guest.iter("{*}numFmt", "{*}xf"):
        if entry.get("numFmtId") in renumbered:
            entry.set("numFmtId", renumbered[entry.get("numFmtId")])


def _merge(host: Element, guest: Element, tag: str) -> list[int]:
    entries = guest.findall(f"{{*}}{tag}/*")
    if not entries:
        return []
    pool = section(host, tag, after=_ORDER[: _ORDER.index(tag)])
    existing = pool.findall("*")
    count = len(existing)
    known = {_content(entry): number for number, entry in reversed(list(enumerate(existing)))}
    numbers = []
    for entry in entries:
        number = known.setdefault(_content(entry), count)
        if number == count:
            pool.append(copy.deepcopy(entry))
            count += 1
        numbers.append(number)
    pool.set("count", str(count))
    return numbers


def _content(element: Element) -> Hashable:
    children = tuple(_content(child) for child in element.findall("*"))
    return etree.QName(element).localname, frozenset(element.items()), children

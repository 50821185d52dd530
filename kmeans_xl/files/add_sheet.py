"""Move our rendered sheet, with its charts and styles, into another workbook's package.

Only the indexes that must list the sheet are rewritten, and the user's selected sheet loses its selection
mark: two selected sheets form a group, and typing in one would overwrite the other.

Our sheets hold their text in the cells, so shared strings are not copied.
"""

import copy
import itertools
import posixpath
import re
import zipfile
from collections.abc import Iterator

from lxml import etree

from kmeans_xl.errors import WorkbookError
from kmeans_xl.files.book import Book
from kmeans_xl.files.package import (
    Element,
    Package,
    Packed,
    add_child,
    links_part,
    pack,
    pack_xml,
    section,
    target_of,
)
from kmeans_xl.files.sheet_xml import whole_rows
from kmeans_xl.files.styles import Renumbering, merge_styles

_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SELECTED = re.compile(rb"""(<(?:\w+:)?sheetView\b[^>]*?)\stabSelected=["'](?:1|true)["']""")
# User text cannot imitate these, because "<" and ">" in text are always escaped.
_CELL_STYLE = re.compile(rb'( s="\d+"(?:>|/>| t="\w+">))')
_COLUMN_STYLE = re.compile(rb'(<col [^>]*? style="\d+")')
_RULE_STYLE = re.compile(rb'(<cfRule [^>]*?dxfId="\d+")')
_LAST_NUMBER = re.compile(rb"\d+(?=\D*$)")
_TABS_IN_VIEW = 5


def add_sheet(book: bytes, sheet_book: bytes) -> bytes:
    """`book` plus the only sheet of `sheet_book`, which comes last."""
    host = Book(Package(book))
    return graft(host, sheet_book, deselect_sheets(host))


def deselect_sheets(host: Book) -> list[Packed]:
    """The host's selected sheets without their mark. This is slow for a big sheet, and needs no report."""
    parts = []
    for part in (sheet.part for sheet in host.sheets if sheet.part in host.package):
        if _SELECTED.search(host.package.head(part)):
            chunks = host.package.chunks(part)
            first = _SELECTED.sub(rb"\1", next(chunks))
            parts.append(pack(host.package.info(part).filename, itertools.chain([first], chunks)))
    return parts


def graft(host: Book, sheet_book: bytes, deselected: list[Packed]) -> bytes:
    """The workbook opens at the new sheet, unless that sheet stays behind."""
    guest = Book(Package(sheet_book))
    if host.obstacle:
        raise WorkbookError(f"{host.package.name} {host.obstacle}, so no sheet can be added to it.")
    if guest.sheets[0].name.casefold() in {sheet.name.casefold() for sheet in host.sheets}:
        raise WorkbookError(f"{host.package.name} already has a sheet named {guest.sheets[0].name!r}.")
    return host.package.with_parts([*deselected, *_Graft(host, guest).parts()])


def compressed(book: bytes) -> bytes:
    """The workbook with every part deflated. Renderers leave that to whoever saves their work."""
    package = Package(book)
    stored = (part for part in package if package.info(part).compress_type == zipfile.ZIP_STORED)
    return package.with_parts(pack(part, package.chunks(part)) for part in stored)


class _Graft:
    def __init__(self, host: Book, guest: Book) -> None:
        self.host = host
        self.guest = guest
        self.types = host.package.xml("[Content_Types].xml")
        self.links = host.package.xml(links_part(host.part))
        self.new_parts: list[Packed] = []
        # A leftover content type or link must not come to mean one of our parts.
        self.taken = {entry.get("PartName", "").lower().lstrip("/") for entry in self.types.findall("*")}
        self.taken |= {link.part.lower() for link in host.package.links(host.part).values()}

    def parts(self) -> list[Packed]:
        sheet = self.guest.sheets[0].part
        new_sheet = self._copy(sheet, self._restyled(sheet, self._merge_styles()))
        workbook = copy.deepcopy(self.host.root)
        self._list_sheet(workbook, self._link("worksheet", new_sheet))
        self._copy_names(workbook)
        if _SELECTED.search(self.guest.package.head(sheet)):
            self._activate(workbook)
        return [
            *self.new_parts,
            self._replacement("[Content_Types].xml", self.types),
            self._replacement(links_part(self.host.part), self.links),
            self._replacement(self.host.part, workbook),
        ]

    def _replacement(self, part: str, root: Element) -> Packed:
        return pack_xml(self.host.package.info(part).filename, root)

    def _merge_styles(self) -> Renumbering:
        [ours] = self.guest.package.linked(self.guest.part, "styles")
        theirs = self.host.package.linked(self.host.part, "styles")
        our_styles = self.guest.package.xml(ours)
        styles = self.host.package.xml(theirs[0]) if theirs else our_styles
        numbers = merge_styles(styles, our_styles)
        if theirs:
            self.new_parts.append(self._replacement(theirs[0], styles))
        else:
            name = self._declare(ours)
            self.new_parts.append(pack_xml(name, styles))
            self._link("styles", name)
        return numbers

    def _restyled(self, part: str, numbers: Renumbering) -> Iterator[bytes]:
        for position, xml in enumerate(whole_rows(self.guest.package.chunks(part))):
            xml = _renumbered(xml, _CELL_STYLE, numbers.cells)
            if position == 0:  # columns stand before the rows, and rules after them
                xml = _renumbered(xml, _COLUMN_STYLE, numbers.cells)
            if not xml.endswith(b"</row>"):
                xml = _renumbered(xml, _RULE_STYLE, numbers.conditional)
            yield xml

    def _copy(self, part: str, content: Iterator[bytes]) -> str:
        """Copy a part and all that it refers to, under free names. Returns its new name."""
        package = self.guest.package
        name = self._declare(part)
        self.new_parts.append(pack(name, content))
        if links_part(part) in package:
            links = package.xml(links_part(part))
            for link in links:
                if link.get("TargetMode") != "External":
                    target = target_of(link, part)
                    link.set("Target", _relative(self._copy(target, package.chunks(target)), name))
            self.new_parts.append(pack_xml(links_part(name), links))
            # Most workbooks have a default for this type, but none has to.
            if self.host.package.content_type(links_part(name)) != (kind := package.content_type(links_part(part))):
                add_child(self.types, "Override", {"PartName": "/" + links_part(name), "ContentType": kind})
        return name

    def _declare(self, part: str) -> str:
        """Choose a free name like the guest's own, and enter its content type."""
        stem, extension = posixpath.splitext(part)
        numbered = (f"{stem.rstrip('0123456789')}{n}{extension}" for n in itertools.count(1))
        name = next(name for name in itertools.chain([part], numbered) if self._is_free(name))
        self.taken.add(name.lower())
        content_type = self.guest.package.content_type(part)
        add_child(self.types, "Override", {"PartName": "/" + name, "ContentType": content_type})
        return name

    def _is_free(self, part: str) -> bool:
        package = self.host.package
        return not (part.lower() in self.taken or part in package or links_part(part) in package)

    def _link(self, kind: str, part: str) -> str:
        taken = {entry.get("Id") for entry in self.links}
        key = next(f"rId{n}" for n in itertools.count(1) if f"rId{n}" not in taken)
        target = _relative(part, self.host.part)
        add_child(self.links, "Relationship", {"Id": key, "Type": f"{_RELATIONSHIPS}/{kind}", "Target": target})
        return key

    def _list_sheet(self, workbook: Element, link: str) -> None:
        sheets = section(workbook, "sheets", after=())
        numbers = [entry.get("sheetId", "") for entry in sheets.findall("*")]
        number = 1 + max((int(text) for text in numbers if text.isdecimal()), default=0)
        attributes = {"name": self.guest.sheets[0].name, "sheetId": str(number)}
        add_child(sheets, "sheet", attributes).set(etree.QName(_RELATIONSHIPS, "id").text, link)

    def _copy_names(self, workbook: Element) -> None:
        """A filter has a hidden name, which is local to its sheet and so cannot clash with the user's."""
        for name in self.guest.root.findall("{*}definedNames/*"):
            names = section(workbook, "definedNames", after=("sheets", "functionGroups", "externalReferences"))
            local = {"name": name.get("name", ""), "localSheetId": str(len(self.host.sheets)), "hidden": "1"}
            add_child(names, "definedName", local).text = name.text

    def _activate(self, workbook: Element) -> None:
        sheets = section(workbook, "sheets", after=())
        views = workbook.find("{*}bookViews")
        if views is None:
            views = add_child(workbook, "bookViews")
            sheets.addprevious(views)
        visible = [n for n, s in enumerate(sheets.findall("*")) if s.get("state", "visible") == "visible"]
        for view in views.findall("{*}workbookView") or [add_child(views, "workbookView")]:
            view.set("activeTab", str(visible[-1]))
            view.set("firstSheet", str(visible[-_TABS_IN_VIEW:][0]))


def _relative(part: str, owner: str) -> str:
    return posixpath.relpath("/" + part, "/" + posixpath.dirname(owner))


def _renumbered(xml: bytes, pattern: re.Pattern[bytes], numbers: list[int]) -> bytes:
    """Splitting and joining is three times as fast as a substitution that calls back for each cell."""
    pieces = pattern.split(xml)
    matches = pieces[1::2]
    respelt = {match: _LAST_NUMBER.sub(lambda old: b"%d" % numbers[int(old[0])], match) for match in set(matches)}
    pieces[1::2] = map(respelt.__getitem__, matches)
    return b"".join(pieces)

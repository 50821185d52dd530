"""What the index of an .xlsx or .xlsm says: its sheets, its names, and whether it can take another sheet."""

from contextlib import suppress

from kmeans_xl.errors import KMeansError, WorkbookError
from kmeans_xl.files.package import Element, Link, Package
from kmeans_xl.files.sheets import DamagedError, Name, SheetEntry
from kmeans_xl.table.cells.address import CellRange, parse_range

_TRUE = ("1", "true")
# Excel refuses to open a workbook whose extension does not match its content type.
_EXTENSIONS = {
    "application/vnd.ms-excel.sheet.macroenabled.main+xml": ".xlsm",
    "application/vnd.ms-excel.template.macroenabled.main+xml": ".xltm",
    "application/vnd.ms-excel.addin.macroenabled.main+xml": ".xlam",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.template.main+xml": ".xltx",
}


class Book:
    def __init__(self, package: Package) -> None:
        self.package = package
        main = package.linked("", "officeDocument")
        if not main:
            raise DamagedError(package.name, "its list of sheets is missing")
        self.part = main[0]
        self.root = package.xml(self.part)
        if self.root.find("{*}sheets") is None:
            raise WorkbookError(f"{package.name} is not a workbook. Choose an Excel or CSV file.")
        links = package.links(self.part)
        self.sheets = [_sheet(entry, links) for entry in self.root.findall("{*}sheets/{*}sheet")]

    @property
    def extension(self) -> str:
        return _EXTENSIONS.get(self.package.content_type(self.part).lower(), ".xlsx")

    @property
    def asks_to_be_calculated(self) -> bool:
        """Scripts set this flag, because they cannot compute formulas. Excel clears it on saving."""
        return self._setting("calcPr", "fullCalcOnLoad") in _TRUE

    @property
    def counts_dates_from_1904(self) -> bool:
        return self._setting("workbookPr", "date1904") in _TRUE

    @property
    def calculates_manually(self) -> bool:
        return self._setting("calcPr", "calcMode") == "manual"

    @property
    def obstacle(self) -> str | None:
        """Why no sheet can be added, in words that follow the file's name."""
        kinds = {link.kind for part in ("", self.part) for link in self.package.links(part).values()}
        if "purl.oclc.org" in self.root.tag:
            return "is a Strict Open XML workbook (save it as an ordinary Excel Workbook to change that)"
        if self._setting("workbookProtection", "lockStructure") in _TRUE:
            return "has a locked structure (Review > Protect Workbook)"
        if "origin" in kinds:
            return "has a digital signature that a new sheet would break"
        if "revisionHeaders" in kinds:
            return "is a shared workbook that tracks changes (Review > Unshare Workbook)"
        return None

    def names(self) -> list[Name]:
        """Defined names and tables. A table's range leaves out its totals row."""
        scopes = {str(position): sheet.name for position, sheet in enumerate(self.sheets)}
        names = [
            Name(
                entry.get("name", "").removeprefix("_xlnm."),
                entry.text or "",
                scopes.get(entry.get("localSheetId", "")),
            )
            for entry in self.root.findall("{*}definedNames/{*}definedName")
        ]
        for sheet in self.sheets:
            for part in self.package.linked(sheet.part, "table"):
                table = self.package.xml(part)
                quoted = sheet.name.replace("'", "''")
                names.append(Name(table.get("displayName", ""), f"'{quoted}'!{_without_totals(table)}"))
        return names

    def boxes(self, sheet: SheetEntry, kind: str) -> list[CellRange]:
        """Where the sheet's parts of the kind "table" or "pivotTable" lie."""
        boxes = []
        for part in self.package.linked(sheet.part, kind):
            with suppress(KMeansError):  # the cells can be read without it
                root = self.package.xml(part)
                boxes.append(parse_range(next(iter(root.findall("{*}location")), root).get("ref", "")))
        return boxes

    def _setting(self, tag: str, attribute: str) -> str | None:
        element = self.root.find("{*}" + tag)
        return None if element is None else element.get(attribute)


def _sheet(entry: Element, links: dict[str, Link]) -> SheetEntry:
    key = next((str(value) for attribute, value in entry.items() if str(attribute).endswith("}id")), "")
    link = links.get(key, Link("", ""))
    visible = entry.get("state", "visible") == "visible"
    return SheetEntry(entry.get("name", ""), visible, link.kind == "worksheet", link.part)


def _without_totals(table: Element) -> str:
    address = table.get("ref", "")
    stem = address.rstrip("0123456789")
    if table.get("totalsRowCount") == "1" and stem != address:
        return f"{stem}{int(address.removeprefix(stem)) - 1}"
    return address

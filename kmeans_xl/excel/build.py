"""Builds the add-in from workbook/ and the installed xlwings' own template. It needs no Excel."""

import io
import shlex
import struct
import tempfile
import zipfile
from importlib.metadata import distribution, version
from pathlib import Path
from xml.sax.saxutils import escape, unescape

from pyopenvba import ExcelFile
from pyopenvba.cfb import CFB
from pyopenvba.vba import VBAModuleKind, compress, decompress

from kmeans_xl.errors import WorkbookError
from kmeans_xl.excel.bridge import INSTALL_AGAIN, apple_script, bridge_class, replace_once

PROJECT = "KMeansXL"
_SETTINGS_PART = "xl/worksheets/sheet1.xml"
_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the sources inside the package; a checkout has them beside it.
SOURCES = _PACKAGE / "workbook" if (_PACKAGE / "workbook").is_dir() else _PACKAGE.parent / "workbook"
EXAMPLE = SOURCES / "example.xlsx"


def build_add_in(interpreter: str) -> bytes:
    """The .xlam that starts this interpreter. The same sources always give the same bytes."""
    parts = _template_with_our_code()
    parts["xl/vbaProject.bin"] = _finished_project(parts["xl/vbaProject.bin"])
    parts["customUI/customUI.xml"] = (SOURCES / "customUI.xml").read_bytes()
    for part, pattern, new in [
        # The template links its ribbon with the type that belongs to the later of the two ribbon schemas.
        ("_rels/.rels", "2007/relationships/ui/", "2006/relationships/ui/"),
        ("xl/workbook.xml", "_myaddin.conf", "kmeans_xl.conf"),
        ("xl/workbook.xml", "<mc:AlternateContent.*</mc:AlternateContent>", ""),  # the author's folder
        ("docProps/core.xml", "<dc:title />", "<dc:title>K-means</dc:title>"),
        ("docProps/core.xml", "(?<=<dc:creator>)[^<]*", "kmeans_xl"),
        ("docProps/core.xml", "(?<=<cp:lastModifiedBy>)[^<]*", "kmeans_xl"),
        (_SETTINGS_PART, "<dimension [^>]*>", ""),
        (_SETTINGS_PART, "<cols>.*</sheetData>", _settings(interpreter)),
    ]:
        parts[part] = replace_once(parts[part].decode(), pattern, new).encode()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as package:
        for name, data in parts.items():
            package.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def interpreter_of(add_in: Path) -> str | None:
    """The interpreter that an add-in starts, or None if the file is not one that we built."""
    try:
        with zipfile.ZipFile(add_in) as package:
            if b"kmeans_xl.conf" not in package.read("xl/workbook.xml"):
                return None
            settings = package.read(_SETTINGS_PART).decode()
    except (zipfile.BadZipFile, KeyError):
        return None
    return unescape(settings.partition('<c r="B1" t="inlineStr"><is><t>')[2].partition("<")[0])


def mac_script() -> bytes:
    """xlwings' AppleScript, through which Excel for Mac starts Python."""
    return apple_script(_xlwings_file(f"xlwings-{version('xlwings')}.applescript"))


def _xlwings_file(name: str) -> bytes:
    path = Path(str(distribution("xlwings").locate_file(f"xlwings/{name}")))
    try:
        return path.read_bytes()
    except OSError as error:
        raise WorkbookError(
            f"The add-in is built from {path}, which is missing or cannot be read. Antivirus software sometimes "
            f"quarantines it. Restore it there, and allow it. {INSTALL_AGAIN}"
        ) from error


def _template_with_our_code() -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "template.xlam")
        copy.write_bytes(_xlwings_file("quickstart_addin_ribbon.xlam"))
        with ExcelFile(copy) as book:
            _write_modules(book)
            book.remove_reference("MSForms")  # unused, and it names the author's temporary folder
            book.save()
        with zipfile.ZipFile(copy) as package:
            return {name: package.read(name) for name in package.namelist()}


def _write_modules(book: ExcelFile) -> None:
    project = book.vba_project()
    bridge = bridge_class(book.get_module("xlwings"), _source("XlwingsBridge.cls"))
    for name in "xlwings", "RibbonMyAddin", "Dictionary":
        project.delete_module(name)
    # Excel sets this flag for private classes and modules.
    project.add_module("XlwingsBridge", _crlf(bridge), kind=VBAModuleKind.other).is_private = True
    for path in sorted(SOURCES.glob("*.bas")):
        code = _source(path.name)
        project.add_module(path.stem, _crlf(code)).is_private = "Option Private Module" in code
    book.set_module("ThisWorkbook", _crlf(_source("ThisWorkbook.cls")))


def _source(name: str) -> str:
    return (SOURCES / name).read_text("ascii")


def _crlf(code: str) -> str:
    return code.replace("\n", "\r\n")


def _finished_project(vba_project: bytes) -> bytes:
    """Give the VBA project our name, which pyOpenVBA has no call for, and drop what [MS-OVBA] does not allow."""

    def name_record(name: str) -> bytes:
        return struct.pack("<HI", 4, len(name)) + name.encode()  # PROJECTNAME in [MS-OVBA]

    storage = CFB.from_bytes(vba_project)
    directory = decompress(storage.get_stream_in_storage("VBA", "dir"))
    renamed = directory.replace(name_record("MyAddin"), name_record(PROJECT))
    storage.write_stream_in_storage("VBA", "dir", compress(renamed.removesuffix(bytes(4))))  # after the terminator
    properties = storage.get_stream("PROJECT").replace(b'Name="MyAddin"', f'Name="{PROJECT}"'.encode())
    head, section, windows = properties.partition(b"[Workspace]")
    storage.write_stream("PROJECT", head + section + windows.replace(b"\r\n\r\n", b"\r\n"))
    return bytes(storage.to_bytes())


def _settings(interpreter: str) -> str:
    # The first slash stays outside the quotes, because a leading apostrophe means something in a cell.
    for_shell = interpreter[:1] + shlex.quote(interpreter[1:])
    settings = {"INTERPRETER_WIN": interpreter, "INTERPRETER_MAC": for_shell}
    rows = [
        f'<row r="{row}">{_text_cell(f"A{row}", key)}{_text_cell(f"B{row}", value)}</row>'
        for row, (key, value) in enumerate(settings.items(), 1)
    ]
    return f"<sheetData>{''.join(rows)}</sheetData>"


def _text_cell(address: str, text: str) -> str:
    return f'<c r="{address}" t="inlineStr"><is><t>{escape(text)}</t></is></c>'

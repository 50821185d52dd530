import shutil
import struct
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kmeans_xl.errors import InputError, KMeansError, WorkbookError
from kmeans_xl.files import opening, package
from tests.files.books import SHEET, VALUES, by_xlsxwriter, edited, from_parts, parts, read, saved
from tests.support import require

COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(504)
BOOK = by_xlsxwriter()
SCHEMAS = "http://schemas.openxmlformats.org"


@pytest.fixture(scope="module")
def converted(tmp_path_factory):
    """The usual table, and one with a far cell, as LibreOffice saves them."""
    require(shutil.which("soffice"), "LibreOffice is not installed")
    folder = tmp_path_factory.mktemp("formats")
    far = by_xlsxwriter(lambda _, sheet: sheet.write("IV65536", 1))
    paths = saved(folder, BOOK), saved(folder, far, "far.xlsx")
    office = ["soffice", "--headless", f"-env:UserInstallation={(folder / 'profile').as_uri()}"]
    for kind in ("xls", "ods"):
        subprocess.run([*office, "--convert-to", kind, "--outdir", folder, *paths], check=True, capture_output=True)
    return folder


def xlsb(cells):
    """A binary workbook with numbers at {(row, column): value}, from 0, after [MS-XLSB] section 2.4."""

    def record(kind, body=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body

    def text(word):
        return struct.pack("<I", len(word)) + word.encode("utf-16-le")

    def link(kind, target):
        return (
            f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships"><Relationship Id="rId1" '
            f'Type="{SCHEMAS}/officeDocument/2006/relationships/{kind}" Target="{target}"/></Relationships>'
        )

    rows, columns = zip(*cells, strict=True)
    sheet = record(129) + record(148, struct.pack("<4I", 0, max(rows), 0, max(columns))) + record(145)
    for (row, column), value in cells.items():
        sheet += record(0, struct.pack("<I13x", row)) + record(5, struct.pack("<IId", column, 0, value))
    listed = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Data"))
    return from_parts(
        {
            "_rels/.rels": link("officeDocument", "xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": link("worksheet", "worksheets/sheet1.bin"),
            "xl/workbook.bin": record(131) + record(143) + listed + record(144) + record(132),
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        }
    )


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_older_and_open_formats(converted, kind, tmp_path):
    assert read(converted / f"book.{kind}").values.tolist() == VALUES
    misnamed = saved(tmp_path, (converted / f"book.{kind}").read_bytes(), "BOOK.XLSX")
    assert read(misnamed, sheet="data", range="A:C").values.tolist() == VALUES
    with pytest.raises(InputError, match="IV65536"):
        read(converted / f"far.{kind}")
    with pytest.raises(InputError, match=r"only in \.xlsx"):
        read(converted / f"book.{kind}", range="People")
    with pytest.raises(WorkbookError, match="truncated or damaged"):
        read(saved(tmp_path, misnamed.read_bytes()[:-1500]))


def test_binary_workbooks(tmp_path):
    cells = {(r, c): value for r, row in enumerate(VALUES) for c, value in enumerate(row)}
    assert read(saved(tmp_path, xlsb(cells), "a.xlsb")).values.tolist() == VALUES
    with pytest.raises(InputError, match="CA1000000"):
        read(saved(tmp_path, xlsb(cells | {(999_999, 78): 1}), "a.xlsb"))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf\r\n", "is empty"),
        (BOOK[:-300], "truncated or damaged"),
        (edited(BOOK, SHEET, rb'<row r="5".*', b""), "truncated or damaged"),
        (edited(BOOK, "xl/workbook.xml", rb"</workbook>", b""), "truncated or damaged"),
        (from_parts({n: d for n, d in parts(BOOK).items() if n != SHEET}), "sheet1.xml is missing"),
        (COMPOUND + "EncryptedPackage\0".encode("utf-16-le"), "encrypted with a password"),
        (COMPOUND + "WordDocument\0".encode("utf-16-le"), "not a workbook"),
        (edited(BOOK, "xl/workbook.xml", rb"(?s)<workbook.*", b"<document/>"), "not a workbook"),
        (from_parts({"a.csv": "1,2"}), "zip archive"),
        (b"%PDF-1.7\n1,2\n", "is a PDF"),
        (b"<html><table><tr><td>1,2</td></tr></table>", "web page"),
        (b'[{"a": 1, "b": 2},\n{"a": 3, "b": 4}]', "JSON"),
        (bytes(range(256)) * 4, "neither a workbook nor a text file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(tmp_path, data, message):
    with pytest.raises(KMeansError, match=f"book.xlsx .*{message}"):
        read(saved(tmp_path, data))


def test_a_missing_file_or_a_folder(tmp_path):
    saved(tmp_path, BOOK, "sales.xlsx")
    for name in ("sale.xlsx", "Sales", "sales.xls"):
        with pytest.raises(WorkbookError, match=r"no file .*Did you mean .*sales\.xlsx"):
            read(tmp_path / name)
    with pytest.raises(WorkbookError, match="is a folder"):
        read(tmp_path)


def test_entities_are_never_expanded(tmp_path):
    secret = saved(tmp_path, b"Swordfish", "secret.txt")
    declaration = f'?><!DOCTYPE a [<!ENTITY e SYSTEM "{secret.as_uri()}">]>'.encode()
    with pytest.raises(WorkbookError, match="entities"):
        read(saved(tmp_path, edited(BOOK, "xl/workbook.xml", rb"\?>", declaration)))
    strings = "xl/sharedStrings.xml"
    with pytest.raises(WorkbookError, match="damaged"):
        read(saved(tmp_path, edited(edited(BOOK, strings, rb"\?>", declaration), strings, b"Ann", b"&e;")))


def declaring(size):
    """The workbook, with a first part that claims to unpack to this size."""
    at = BOOK.index(b"PK\x01\x02") + 24
    return BOOK[:at] + struct.pack("<I", size) + BOOK[at + 4 :]


def test_limits_on_size_are_checked_before_unpacking(tmp_path, monkeypatch):
    with pytest.raises(WorkbookError, match=r"4\.1 GB, and the limit is 4 GB"):
        read(saved(tmp_path, declaring(4_100_000_000)))
    with pytest.raises(WorkbookError, match="200 times its packed size"):
        read(saved(tmp_path, declaring(200_000_000)))
    monkeypatch.setattr(package, "MAX_INDEX_BYTES", 100)
    with pytest.raises(WorkbookError, match="names or styles"):
        read(saved(tmp_path, BOOK))
    monkeypatch.setattr(opening, "MAX_FILE_BYTES", 100)
    with pytest.raises(WorkbookError, match="Use a part of it"):
        read(saved(tmp_path, BOOK))


@given(st.integers(4, len(BOOK) - 1), st.integers(1, 255))
def test_a_flipped_byte_never_changes_the_numbers(tmp_path, place, flip):
    data = BOOK[:place] + bytes([BOOK[place] ^ flip]) + BOOK[place + 1 :]
    try:
        assert read(saved(tmp_path, data)).values.tolist() == VALUES
    except WorkbookError as error:
        assert "book.xlsx" in str(error)

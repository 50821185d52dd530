"""Small workbooks for the tests of files/."""

import io
import re
import zipfile

import openpyxl
import xlsxwriter

ROWS = [
    ["Name", "Height", "Weight"],
    ["Ann", 1.5, 50],
    ["Bob", 1.75, 80.5],
    ["Cy", 1.25, 41],
    ["Di", 1.9, 95],
    ["Zoë", 1.6, 1200.25],
]
VALUES = [row[1:] for row in ROWS[1:]]
SHEET = "xl/worksheets/sheet1.xml"


def by_xlsxwriter(fill=None, rows=ROWS, name="Data", **options):
    """`fill(workbook, sheet)` may add to the rows."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, options) as book:
        sheet = book.add_worksheet(name)
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        if fill:
            fill(book, sheet)
    return stream.getvalue()


def by_openpyxl(fill=None, rows=ROWS):
    book = openpyxl.Workbook()
    book.active.title = "Data"
    for row in rows:
        book.active.append(row)
    if fill:
        fill(book, book.active)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def guest(name="Report"):
    """A sheet with every feature that ours use."""

    def fill(book, sheet):
        share = book.add_format({"num_format": "0.000 %", "bold": True, "bg_color": "#112233"})
        beside = [(0.12345, share), ('<c r="A1" s="1"> and " s="1"',), ("=B2*E4", None, 3), (2,)]
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
            if number < len(beside):
                sheet.write(number, 4, *beside[number])
        sheet.set_column("G:G", 20, book.add_format({"italic": True}))
        red = book.add_format({"font_color": "#FF0000", "num_format": "0.0000"})
        sheet.conditional_format("B2:B6", {"type": "cell", "criteria": ">", "value": 1.6, "format": red})
        sheet.data_validation("E4", {"validate": "list", "source": [1, 2, 3]})
        chart = book.add_chart({"type": "scatter"})
        chart.add_series({"categories": [name, 1, 1, 5, 1], "values": [name, 1, 2, 5, 2]})
        sheet.insert_chart("I1", chart)

    return by_xlsxwriter(fill, rows=[], name=name, constant_memory=True)  # which keeps text in the cells


def parts(book):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def from_parts(contents):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    return stream.getvalue()


def edited(book, part, pattern, replacement):
    contents = parts(book)
    contents[part], count = re.subn(pattern, replacement, contents[part])
    assert count, f"{pattern} is not in {part}"
    return from_parts(contents)


def prefixed(book):
    """As the Open XML SDK writes: <x:worksheet xmlns:x=...>."""
    contents = parts(book)
    for name in ("xl/workbook.xml", "xl/styles.xml", "xl/sharedStrings.xml", SHEET):
        contents[name] = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", contents[name]).replace(b"xmlns=", b"xmlns:x=")
    return from_parts(contents)


def without_styles(book):
    book = edited(book, "[Content_Types].xml", rb'<Override PartName="/xl/styles.xml"[^>]*>', b"")
    book = edited(book, "xl/_rels/workbook.xml.rels", rb'<Relationship [^>]*styles.xml"/>', b"")
    return from_parts({name: data for name, data in parts(book).items() if name != "xl/styles.xml"})


def saved(folder, data, name="book.xlsx"):
    (folder / name).write_bytes(data)
    return folder / name


def read(path, **reading):
    """The dataset that the default options make of a file."""
    from kmeans_xl.files import read_table
    from kmeans_xl.options import Options, ReadOptions
    from tests.support import select

    return select(read_table(path, ReadOptions(**reading)).table, Options.of())

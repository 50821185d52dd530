"""Open files, polars frames, and workbooks that are unusual but sound."""

import io
import sys
import zipfile

import pandas as pd
import pytest

import kmeans_xl as kx
from kmeans_xl.files import xlsx
from kmeans_xl.table.cells import grid

TEXT = "Town,x,y\nZürich,1,2\nBern,2,3\nChur,9,80\nZug,10,95\n"
FRAME = pd.read_csv(io.StringIO(TEXT))


def workbook(change=lambda name, xml: xml, **sheets):
    written, changed = io.BytesIO(), io.BytesIO()
    with pd.ExcelWriter(written, engine="xlsxwriter") as writer:
        for name, frame in (sheets or {"Data": FRAME}).items():
            frame.to_excel(writer, sheet_name=name, index=False)
    with zipfile.ZipFile(written) as source, zipfile.ZipFile(changed, "w") as target:
        for name in source.namelist():
            target.writestr(name, change(name, source.read(name)))
    return changed


def check(result):
    assert result.row_names == ["Zürich", "Bern", "Chur", "Zug"]
    assert sorted(result.centroids.to_numpy().tolist()) == [[1.5, 2.5], [9.5, 87.5]]


@pytest.mark.parametrize("file", [lambda: io.StringIO(TEXT), lambda: io.BytesIO(TEXT.encode("cp1252")), workbook])
def test_files_in_memory(file, tmp_path, check_workbook):
    check(kx.cluster(file(), 2))
    check(kx.segment(file(), 2))
    check(kx.analyze(file(), 2, output=tmp_path / "out.xlsx"))
    check_workbook(tmp_path / "out.xlsx")


def test_open_files(tmp_path):
    (path := tmp_path / "towns.csv").write_text(TEXT, "cp1252")
    with path.open("rb") as binary, path.open(encoding="cp1252") as text, path.open(encoding="utf-8") as wrong:
        check(kx.cluster(binary, 2))
        check(kx.segment(text, 2, encoding="cp1252"))
        with pytest.raises(kx.InputError, match='Open it with "rb"'):
            kx.cluster(wrong, 2)
    with pytest.raises(kx.WorkbookError, match="Open it for reading"):
        kx.cluster(binary, 2)


def test_polars_needs_no_pyarrow(monkeypatch):
    polars = pytest.importorskip("polars")
    frame = polars.read_csv(TEXT.encode())
    monkeypatch.setattr(polars.DataFrame, "to_pandas", lambda self: sys.exit("pyarrow is missing"))
    check(kx.cluster(frame, 2))
    check(kx.cluster(frame.lazy(), 2))
    assert kx.cluster(polars.Series([1, None, 2, 30]), 2).labels.tolist() == [1, pd.NA, 1, 2]


@pytest.mark.parametrize("option", [{"encoding": 1252}, {"separator": 9}, {"range": 5}])
def test_reading_options_must_be_text(option):
    with pytest.raises(kx.InputError, match="must be text, such as"):
        kx.segment(io.StringIO(TEXT), 2, **option)


def test_a_web_page_that_starts_with_any_tag():
    with pytest.raises(kx.WorkbookError, match="web page"):
        kx.cluster(io.StringIO("<div>\r\n\t<table><tr><td>1</td></tr></table></div>"), 2)


def test_a_sheet_with_only_a_button():
    def with_button(name, xml):
        anchor = b'<controls xmlns:xdr="urn:x"><xdr:row>1</xdr:row></controls></worksheet>'
        return xml.replace(b"</worksheet>", anchor) if name.endswith("sheet1.xml") else xml

    check(kx.cluster(workbook(with_button, Start=pd.DataFrame(), Data=FRAME), 2))


def test_a_workbook_with_no_default_type_for_relationships(tmp_path, check_workbook):
    kind = b'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    overrides = b"".join(
        b'<Override PartName="%b" %b' % (part, kind) for part in (b"/_rels/.rels", b"/xl/_rels/workbook.xml.rels")
    )
    book = workbook(lambda name, xml: xml.replace(b'<Default Extension="rels" ' + kind, overrides))
    assert b'Extension="rels"' not in book.getvalue()
    check_workbook(kx.segment(book, 2, output=tmp_path / "out.xlsx").output)


def test_a_sheet_past_the_limit_is_refused_unread_unless_its_range_is_stale(monkeypatch):
    monkeypatch.setattr(grid, "MAX_CELLS", 20)
    check(kx.cluster(workbook(lambda name, xml: xml.replace(b'ref="A1:C5"', b'ref="A1:XFD1048576"')), 2))
    monkeypatch.delattr(xlsx, "CalamineWorkbook")
    with pytest.raises(kx.InputError, match="27 cells, and the limit is 20"):
        kx.cluster(workbook(Data=pd.concat([FRAME, FRAME])), 2)

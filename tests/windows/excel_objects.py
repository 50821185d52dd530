"""As much of Excel's object model as the buttons touch. openpyxl holds the cells.

It shows that the calls get through xlwings' Windows engine. It cannot show what Excel would answer.
Run as a script, it prints the classes as IDL: pywin32 cannot pass named arguments without a type library.
"""

import inspect
import uuid
from datetime import UTC, datetime
from pathlib import Path

import openpyxl

_LIBRARY = uuid.UUID("00020813-0000-0000-C000-000000000046")  # Excel's, so that xlwings generates early-bound classes
_NA_ERROR = -2146826246
_OPEN_OPTIONS = 14  # xlwings gives Workbooks.Open all of them


class Object:
    excel = None  # set by the server
    Application = property(lambda self: self.excel)


class Collection(Object):
    def __init__(self, items):
        self.items = items

    Count = property(lambda self: len(self.items))

    def Item(self, Index):
        if isinstance(Index, int):
            return self.items[Index - 1]
        return {item.Name.lower(): item for item in self.items}[Index.lower()]


class Workbooks(Collection):
    def Item(self, Index):  # an add-in can be named, but is not listed
        return self.excel.add_in if Index == self.excel.add_in.Name else super().Item(Index)

    def Open(self, Filename, *options):
        self.items.append(Workbook(Path(Filename).name, openpyxl.load_workbook(Filename)))
        return self.items[-1]


class Application(Object):
    Hwnd, StatusBar = 0, False
    ScreenUpdating = EnableEvents = DisplayAlerts = True
    Workbooks = property(lambda self: Workbooks(self.books))

    def __init__(self):
        self.books, self.add_in = [], Workbook("kmeans_xl.xlam")

    def Intersect(self, Arg1, Arg2):
        return Arg1


class Workbook(Object):
    Name, protected = None, False
    Worksheets = property(lambda self: Collection(self.sheets))

    def __init__(self, name, content=()):
        self.Name, self.sheets = name, [Worksheet(self, grid) for grid in content]

    def Activate(self):
        pass

    def Close(self, SaveChanges):
        self.excel.books.remove(self)


class Worksheet(Object):
    Name, Parent, Visible = None, None, -1
    UsedRange = property(lambda self: self.Range(self.grid.dimensions, None))

    def __init__(self, book, grid):
        self.Parent, self.grid, self.Name = book, grid, grid.title

    def Cells(self, RowIndex, ColumnIndex):
        return Range(self, RowIndex, ColumnIndex, RowIndex, ColumnIndex)

    def Range(self, Cell1, Cell2):
        if Cell2:
            return Range(self, Cell1.Row, Cell1.Column, Cell2.rows[-1], Cell2.columns[-1])
        left, top, right, bottom = openpyxl.utils.range_boundaries(Cell1)
        return Range(self, top, left, bottom, right)

    def Copy(self, Before, After):
        if After.Parent.protected:
            raise PermissionError("The workbook is protected.")
        After.Parent.sheets.insert(After.Parent.sheets.index(After) + 1, Worksheet(After.Parent, self.grid))

    def ChartObjects(self):
        return Collection(self.grid._charts)

    def Activate(self):
        pass


class Range(Object):
    Worksheet = Row = Column = None
    MergeCells = False
    Rows = property(lambda self: Collection(self.rows))
    Columns = property(lambda self: Collection(self.columns))
    Areas = property(lambda self: Collection(self.areas))

    def __init__(self, sheet, top, left, bottom, right):
        self.Worksheet, self.Row, self.Column, self.areas = sheet, top, left, [self]
        self.rows, self.columns = range(top, bottom + 1), range(left, right + 1)

    def Item(self, RowIndex, ColumnIndex):
        return self.Worksheet.Cells(self.Row + RowIndex - 1, self.Column + ColumnIndex - 1)

    @property
    def Value(self):
        rows = [[_as_excel_gives(self.Worksheet.grid.cell(i, j).value) for j in self.columns] for i in self.rows]
        return rows if len(rows) * len(rows[0]) > 1 else rows[0][0]

    @Value.setter
    def Value(self, rows):
        for i, row in enumerate(rows if isinstance(rows, tuple) else [[rows]], self.Row):
            for j, value in enumerate(row, self.Column):
                self.Worksheet.grid.cell(i, j, value.removeprefix("'"))

    def SpecialCells(self, Type, Value):
        shown = [i for i in self.rows if not self.Worksheet.grid.row_dimensions[i].hidden]
        visible = Range(self.Worksheet, shown[0], self.Column, shown[0], self.columns[-1])
        # One area for each run of rows, as in Excel. Each area costs several calls.
        tops, bottoms = (sorted(set(shown) - {i + step for i in shown}) for step in (1, -1))
        runs = zip(tops, bottoms, strict=True)
        visible.areas = [Range(self.Worksheet, top, self.Column, bottom, self.columns[-1]) for top, bottom in runs]
        return visible


def _as_excel_gives(value):
    if isinstance(value, datetime):
        return value.replace(tzinfo=UTC)
    if value == "#N/A":
        return _NA_ERROR
    return float(value) if type(value) is int else value


INTERFACES = {
    kind: uuid.uuid5(_LIBRARY, kind.__name__)
    for kind in (Collection, Workbooks, Application, Workbook, Worksheet, Range)
}


def members_of(kind):
    """Names by dispatch number. Item is the default member."""
    return {0 if name == "Item" else number: name for number, name in enumerate(dir(kind), 1) if name[0].isupper()}


def parameters_of(function):
    names = [name for name in inspect.signature(function).parameters if name != "self"]
    return [names[0], *(f"Option{i}" for i in range(_OPEN_OPTIONS))] if "options" in names else names


def _interface_definition(kind):
    properties, methods = [], ["[id(-4)] IUnknown *_NewEnum();"] if issubclass(kind, Collection) else []
    for number, name in members_of(kind).items():
        if callable(member := getattr(kind, name)):
            parameters = ", ".join(f"[in, optional] VARIANT {parameter}" for parameter in parameters_of(member))
            methods.append(f"[id({number})] VARIANT {name}({parameters});")
        else:
            properties.append(f"[id({number})] VARIANT {name};")
    head = f"[uuid({INTERFACES[kind]})] dispinterface {kind.__name__} {{"
    return "\n".join([head, "properties:", *properties, "methods:", *methods, "};"])


if __name__ == "__main__":
    print("typedef struct { int unused; } VARIANT;")
    print("[object, local, uuid(00000000-0000-0000-C000-000000000046)] interface IUnknown {}")
    print("[object, local, uuid(00020400-0000-0000-C000-000000000046)] interface IDispatch : IUnknown {}")
    print(f'[uuid({_LIBRARY}), version(1.9)] library Excel {{ importlib("stdole2.tlb");')
    print(*map(_interface_definition, INTERFACES), "};", sep="\n")

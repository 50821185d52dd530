"""xlwings' real worksheet-function server, with the Windows libraries that it imports replaced by mocks."""

import contextlib
import importlib
import sys
import types
from unittest import mock

import xlwings as xw

_WINDOWS_ONLY = (
    "pythoncom pywintypes win32api win32event win32com win32com.client win32com.server "
    "win32com.server.dispatcher win32com.server.policy win32com.server.util"
)
_UDFS = "kmeans_xl.excel.udfs"


@contextlib.contextmanager
def server():
    """Yield a function that calls a UDF as the DLL does: through the decorators and converters."""
    if sys.platform == "win32":
        yield _caller(importlib.import_module("xlwings.com_server"))
        return
    from tests.excel.libreoffice import engine_on

    mocks = {name: mock.MagicMock() for name in _WINDOWS_ONLY.split()}
    mocks["win32com"].server.util.unwrap.side_effect = ValueError  # no argument is a wrapped Python object
    windows = types.SimpleNamespace(Range=lambda xl: mock.MagicMock(), is_range_instance=lambda value: False)
    sys.modules.update(mocks)
    try:
        com_server = importlib.import_module("xlwings.com_server")
    finally:
        for name in mocks:
            del sys.modules[name]
    real = {"func": xw.udfs.xlfunc, "arg": xw.udfs.xlarg, "_xlwindows": windows}
    with mock.patch.multiple(xw, create=True, **real), engine_on(None):
        importlib.reload(importlib.import_module(_UDFS))
        yield _caller(com_server)


def _caller(com_server):
    return lambda name, arguments: com_server.XLPython().CallUDF(_UDFS, name, arguments)

"""Turns the xlwings module of the add-in template into our XlwingsBridge class.

Any workbook, even one with no macros, can call the procedures of an add-in's standard modules from a
formula or a shape, and xlwings' procedures start programs and read files. Those of a class are out of reach.
"""

import re

from kmeans_xl.errors import WorkbookError

APPLESCRIPT = "kmeans_xl.applescript"  # our own copy, so that uninstalling leaves xlwings' alone
PYTHON_FLAGS = "-E -P"  # keep PYTHONPATH and the current folder off the import path

_REINSTALL = "Run kmeans-xl install in a terminal, then restart Excel."
_EDITS = {
    # A class cannot have public constants.
    "Public Const XLWINGS_VERSION": "Private Const XLWINGS_VERSION",
    'Public Const PROJECT_NAME As String = "myaddin"': (
        'Private Const PROJECT_NAME As String = "kmeans_xl"\nPublic Failure As String'
    ),
    "Private Sub CleanUp()": "Public Sub CleanUp()",
    # Windows looks for a bare cmd.exe in the current folder, which can be the workbook's.
    # /D skips its AutoRun commands: one left behind by conda makes every command fail.
    'WScript.Run("cmd.exe /C "': r'WScript.Run(Environ("SystemRoot") & "\System32\cmd.exe /D /C "',
    'PythonInterpreter & " -B -c ': f'PythonInterpreter & " {PYTHON_FLAGS} -B -c ',
    # The Mac setting is already quoted for the shell.
    "PythonInterpreter = ToPosixPath(PYTHON_MAC)": f'PythonInterpreter = PYTHON_MAC & " {PYTHON_FLAGS}"',
    '"xlwings-" & XLWINGS_VERSION & ".applescript"': f'"{APPLESCRIPT}"',
    # Shells expand parts of a workbook's name.
    '"|" + ActiveWorkbook.Name': '"|" + ThisWorkbook.Name',
    '"""" & ActiveWorkbook.Name': '"""" & ThisWorkbook.Name',
    'MsgBox "Could not find Interpreter!", vbCritical': (
        f'Failure = "Python is no longer at " & PYTHON_WIN & ". {_REINSTALL}"'
    ),
    "MsgBox \"To enable RunPython, please run 'xlwings runpython install' in a terminal once and try again.\""
    ", vbCritical": f'Failure = "Excel could not run the script {APPLESCRIPT}. {_REINSTALL}"',
}
_REPLACED = ("GetConfig", "XLPyCommand", "ShowError")


def bridge_class(xlwings_module: str, additions: str) -> str:
    """The body of the class: xlwings' code with its licence, our edits, then `additions`."""
    code = xlwings_module.replace("\r\n", "\n").removeprefix('Attribute VB_Name = "xlwings"\n')
    for old, new in _EDITS.items():
        code = replace_once(code, re.escape(old), new)
    for name in _REPLACED:
        code = replace_once(code, rf"(?ms)^(Sub|Function) {name}\(.*?^End \1\n", "")
    return re.sub(r"(?m)^( *)Declare ", r"\1Private Declare ", code) + additions


def replace_once(text: str, pattern: str, new: str) -> str:
    """Edit the template, and refuse one that differs from the template this was written for."""
    edited, count = re.subn(pattern, lambda _: new, text)
    if count != 1:
        raise WorkbookError(
            "The add-in cannot be built from this version of xlwings. "
            "Reinstall kmeans-xl, which brings the version that it needs."
        )
    return edited

"""Turns the xlwings module of the add-in template into our XlwingsBridge class, and adapts xlwings' AppleScript.

Any workbook, even one with no macros, can call the procedures of an add-in's standard modules from a
formula or a shape, and xlwings' procedures start programs and read files. Those of a class are out of reach.
"""

import re

from kmeans_xl.errors import WorkbookError

APPLESCRIPT = "kmeans_xl.applescript"  # our own copy, so that uninstalling leaves xlwings' alone
PYTHON_FLAGS = "-E -P"  # keep PYTHONPATH and the current folder off the import path
# The installer leaves the PATH alone, so its users have no command kmeans-xl.
INSTALL_AGAIN = "Quit Excel, and run the installer again. If you use your own Python, run its kmeans-xl install."

# The others write files and import VBA modules, which alarms antivirus programs.
_USED = (
    "ExecuteMac", "ExecuteWindows", "XLPy", "XLPyLoadDLL", "CreateGUID", "FileExistsOnWindows", "ParentFolder",
    "ReadFile", "ToMacPath", "WScript",
)  # fmt: skip
_UNUSED_DECLARATIONS = r"(?m)^.*(Function (system|XLPyDLLNDims|XLPyDLLVersion) Lib|Public Const) .*\n"
# Our statement imports xlwings itself, so that a broken installation cannot leave the exit hooks behind.
# Without -B, Python compiles the libraries once instead of at every press.
_PREAMBLE = "import xlwings.utils;xlwings.utils.prepare_sys_path"
_EDITS = {
    # VBA reads the log in the system's code page, which is not Python's default from 3.15 on.
    rf'" -B -c ""{_PREAMBLE}(\""" & PYTHONPATH & "\""); "': f'" {PYTHON_FLAGS} -X utf8=0 -c """',
    # Windows looks for a bare cmd.exe in the current folder, which can be the workbook's.
    # /D skips its AutoRun commands: one left behind by conda makes every command fail.
    'WScript.Run("cmd.exe /C "': r'WScript.Run(Environ("SystemRoot") & "\System32\cmd.exe /D /C "',
    # The Mac setting is already quoted for the shell.
    "PythonInterpreter = ToPosixPath(PYTHON_MAC)": f'PythonInterpreter = PYTHON_MAC & " {PYTHON_FLAGS}"',
    '"xlwings-" & XLWINGS_VERSION & ".applescript"': f'"{APPLESCRIPT}"',
    # Shells expand parts of a workbook's name.
    '"|" + ActiveWorkbook.Name': '"|" + ThisWorkbook.Name',
    '"""" & ActiveWorkbook.Name': '"""" & ThisWorkbook.Name',
    'MsgBox "Could not find Interpreter!", vbCritical': (
        f'Failure = "Python is no longer at " & PYTHON_WIN & ". {INSTALL_AGAIN}"'
    ),
    "MsgBox \"To enable RunPython, please run 'xlwings runpython install' in a terminal once and try again.\""
    ", vbCritical": f'Failure = "Excel could not run the script {APPLESCRIPT}. {INSTALL_AGAIN}"',
    # Calls of procedures that are left out.
    "If FileExists(": "If FileExistsOnWindows(",
    "        FileName = ExpandEnvironmentStrings(FileName)\n": "",
    "        If CheckConda(CondaPath) = False Then\n            Exit Function\n        End If\n": "",
}


def bridge_class(xlwings_module: str, additions: str) -> str:
    """The body of the class: xlwings' licence and the code that we use, with our edits, then `additions`."""
    source = xlwings_module.replace("\r\n", "\n").removeprefix('Attribute VB_Name = "xlwings"\n')
    declarations = re.sub(_UNUSED_DECLARATIONS, "", _only_match(source, r"(?s)\A.*?(?=Public Function RunPython)")[0])
    procedures = [_only_match(source, rf"(?ms)^(?:\w+ )?(Sub|Function) {name}\(.*?^End \1\n")[0] for name in _USED]
    code = "\n".join([declarations + "Public Failure As String\n", *procedures])
    for old, new in _EDITS.items():
        code = replace_once(code, re.escape(old), new)
    # A class cannot have public declarations.
    return re.sub(r"(?m)^( *)Declare ", r"\1Private Declare ", code) + additions


def apple_script(xlwings_script: bytes) -> bytes:
    script = xlwings_script.decode("latin-1")  # keeps each byte, whatever the encoding is
    script = replace_once(script, " -B ", " ")
    return replace_once(script, re.escape(f"""{_PREAMBLE}('" & PYTHONPATH & "');"""), "").encode("latin-1")


def replace_once(text: str, pattern: str, new: str) -> str:
    match = _only_match(text, pattern)
    return text[: match.start()] + new + text[match.end() :]


def _only_match(text: str, pattern: str) -> re.Match[str]:
    """Refuse a template that differs from the one this was written for."""
    matches = list(re.finditer(pattern, text))
    if len(matches) != 1:
        raise WorkbookError(
            "The add-in cannot be built from this version of xlwings. "
            "Run the installer, which brings the version that it needs."
        )
    return matches[0]

"""Checks each link between a button and Python, and gives the remedy for a broken one."""

import os
import platform
import re
import subprocess
import sys
import tempfile
from importlib import metadata
from pathlib import Path

from kmeans_xl.errors import WorkbookError
from kmeans_xl.excel.bridge import INSTALL_AGAIN, PYTHON_FLAGS
from kmeans_xl.excel.bug_report import HOW_TO_REPORT, Check
from kmeans_xl.excel.build import EXAMPLE, build_add_in, interpreter_of, mac_script
from kmeans_xl.excel.folders import (
    add_in_path,
    applescript_path,
    hidden_from_excel,
    mac_refusal,
    on_mac,
    on_windows,
    unusable_characters,
)

ANALYSIS = "Analysis"
LEAVE_THE_STORE = (
    "Install kmeans-xl with another Python, such as python.org's or uv's. "
    "Or run kmeans-xl install --dir with a folder outside AppData, and list the add-in in Excel's Add-ins dialog."
)
_REINSTALL = f"Run the installer, which sets up the tested versions. If that does not help: {HOW_TO_REPORT}"
_ALLOW_LIBRARIES = (
    "Windows blocks libraries that are not signed. Ask your IT desk to allow this Python's folder. On your own "
    "computer, this is Smart App Control, in Windows Security: it makes no exceptions, and can only be turned off."
)
# OpenBLAS, in numpy, has code for each processor. That for an old one runs on all later ones.
_OLD_PROCESSOR = "Sandybridge"
_THROW_AWAY = re.compile(r"[\\/](archive-v\d+|pipx[\\/](\.cache|Cache)|(\.cache|Caches)[\\/]pipx)[\\/]")
_PROBE = "import kmeans_xl.excel.macros, xlwings; print(*(engine.name for engine in xlwings.engines))"
_SEGMENT = (
    "import sys, kmeans_xl.excel.own_process, kmeans_xl as kx; "
    "kx.segment(sys.argv[1], sheet='Sales', group_by='Customer', output=sys.argv[2])"
)


def doctor(directory: str | os.PathLike[str] | None = None) -> list[Check]:
    """Check this Python, and the add-in in the given folder or in Excel's start-up folder."""
    checks = [check_interpreter_path(sys.executable), *_pinned_versions(), *_trial_runs(), *support_checks()]
    if directory is not None or on_windows() or on_mac():
        checks.append(_add_in(add_in_path(directory)))
    else:
        detail = f"Desktop Excel does not run on {platform.system()}, so there is no add-in to check."
        checks.append(Check("System", False, detail, "Use kmeans-xl cluster on saved files."))
    if on_mac():
        checks.append(_applescript())
    return checks


def check_interpreter_path(interpreter: str) -> Check:
    """Whether the path survives the trip through VBA and the shell."""
    unusable = unusable_characters(interpreter)
    detail = f"{platform.python_version()} at {interpreter}"
    hidden = hidden_from_excel(Path(interpreter))
    if unusable:
        detail = f"Its path, {interpreter}, contains {unusable}."
    elif hidden:
        detail = f"The Microsoft Store's Python made {interpreter} in its private copy of AppData."
    plain = r"C:\kmeans-xl" if on_windows() else "/Users/Shared/kmeans-xl"
    remedy = f"Install kmeans-xl in a virtual environment with a plain path, such as {plain}."
    return Check("Python", not (unusable or hidden), detail, remedy)


def support_checks() -> list[Check]:
    """What `install` cannot put right, but should warn of."""
    lasting = not _THROW_AWAY.search(sys.executable)
    detail = sys.prefix if lasting else "This Python is in a cache, and the add-in stops when that is cleared."
    remedy = "Install it for good, with uv tool install or pipx install, then run kmeans-xl install."
    checks = [Check("Environment", lasting, detail, remedy)]
    if on_windows():
        checks += [_dll(bits) for bits in (32, 64)]
    return checks


def _pinned_versions() -> list[Check]:
    pins = [re.match(r"(xlwings|pyopenvba)==([\d.]+)", line, re.I) for line in metadata.requires("kmeans-xl") or []]
    return [_version(pin[1].lower(), pin[2]) for pin in pins if pin]


def _version(package: str, needed: str) -> Check:
    installed = metadata.version(package)
    detail = installed if installed == needed else f"Version {installed} is installed, and the add-in needs {needed}."
    return Check(package, installed == needed, detail, _REINSTALL)


def _trial_runs() -> list[Check]:
    start_up = _start_up()
    return [start_up, _analysis()] if start_up.ok else [start_up]


def _python(*arguments: str, **variables: str) -> subprocess.CompletedProcess[str]:
    """Start Python as a button does. A library that crashes then ends only that process."""
    command, environment = [sys.executable, *PYTHON_FLAGS.split(), *arguments], os.environ | variables
    return subprocess.run(
        command, capture_output=True, text=True, errors="replace", stdin=subprocess.DEVNULL, env=environment
    )


def _remedy(failed: subprocess.CompletedProcess[str]) -> str:
    return _ALLOW_LIBRARIES if "application control policy" in failed.stderr.lower() else _REINSTALL


def _cause(failed: subprocess.CompletedProcess[str]) -> str:
    return failed.stderr.strip().rpartition("\n")[2] or f"it crashed with exit code {failed.returncode}"


def _start_up() -> Check:
    probe = _python("-c", _PROBE)
    if probe.returncode:
        detail = f"Python fails when started as Excel starts it: {_cause(probe)}"
        return Check("Start-up", False, detail, _remedy(probe))
    if (on_windows() or on_mac()) and "excel" not in probe.stdout.split():
        return Check("Start-up", False, "xlwings cannot load its link to Excel.", _REINSTALL)
    return Check("Start-up", True, "kmeans_xl and xlwings load", "")


def _analysis() -> Check:
    """A table of a few rows does not reach the code that numpy chooses for the processor, so this has a real size."""
    with tempfile.TemporaryDirectory() as folder:
        job = ("-c", _SEGMENT, str(EXAMPLE), str(Path(folder, "report.xlsx")))
        trial = _python(*job)
        if not trial.returncode:
            return Check(ANALYSIS, True, "the example's Sales give a report", "")
        remedy = _remedy(trial)
        if on_windows() and not _python(*job, OPENBLAS_CORETYPE=_OLD_PROCESSOR).returncode:
            remedy = (
                f'numpy fails on this processor, but works with one setting. Press Windows+R, enter "setx '
                f'OPENBLAS_CORETYPE {_OLD_PROCESSOR}" without the quotes, then sign out of Windows and in again.'
            )
    return Check(ANALYSIS, False, f"Python fails on the example's Sales: {_cause(trial)}", remedy)


def _dll(bits: int) -> Check:
    name = f"xlwings{bits}-{metadata.version('xlwings')}.dll"
    folders = Path(sys.executable).parents[:2]
    dll = next((folder / name for folder in folders if (folder / name).is_file()), None)
    missing = f"{name} is not in {folders[0]} or the folder above it. Formulas in {bits}-bit Excel need it."
    return Check(f"{bits}-bit DLL", dll is not None, str(dll or missing), _REINSTALL)


def _add_in(path: Path) -> Check:
    if hidden_from_excel(path):
        detail = f"Excel cannot see {path}: the Microsoft Store's Python keeps it in a private folder."
        return Check("Add-in", False, detail, LEAVE_THE_STORE)
    try:
        problem = _add_in_problem(path)
    except (FileNotFoundError, NotADirectoryError):
        remedy = f"{INSTALL_AGAIN} If the file vanishes again, look in your antivirus program's quarantine."
        return Check("Add-in", False, f"There is no {path}.", remedy)
    except WorkbookError as error:
        return Check("Add-in", False, f"{path} could not be checked.", str(error))
    except OSError as error:
        detail = f"{path} could not be checked: {error.strerror}"
        return Check("Add-in", False, detail, mac_refusal(path, error) or INSTALL_AGAIN)
    return Check("Add-in", not problem, problem or str(path), INSTALL_AGAIN)


def _add_in_problem(path: Path) -> str:
    interpreter = interpreter_of(path)
    if interpreter is None:
        return f"{path} is damaged, or is not ours. Delete it first."
    if Path(interpreter).parent != Path(sys.executable).parent:
        return f"{path} starts another Python, {interpreter}."
    if path.read_bytes() != build_add_in(interpreter):
        return f"{path} was built by another version of kmeans-xl."
    return ""


def _applescript() -> Check:
    path = applescript_path()
    try:
        current = path.is_file() and path.read_bytes() == mac_script()
    except WorkbookError as error:
        return Check("AppleScript", False, f"{path} could not be checked.", str(error))
    return Check("AppleScript", current, str(path) if current else f"{path} is missing or out of date.", INSTALL_AGAIN)

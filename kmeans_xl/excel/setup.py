"""Installs and removes the add-in."""

import os
import sys
from pathlib import Path

from kmeans_xl.atomic import write_atomically
from kmeans_xl.errors import WorkbookError
from kmeans_xl.excel.bug_report import Check
from kmeans_xl.excel.build import EXAMPLE, build_add_in, interpreter_of, mac_script
from kmeans_xl.excel.doctor import LEAVE_THE_STORE, check_interpreter_path, doctor, support_checks
from kmeans_xl.excel.folders import add_in_path, applescript_path, hidden_from_excel, mac_refusal, on_mac, on_windows

__all__ = ["Check", "doctor", "install", "uninstall"]

_SHARING_VIOLATION = 32  # Windows' error for a file that another program has open


def install(directory: str | os.PathLike[str] | None = None) -> list[str]:
    """Build the add-in for this Python and put it in place. Returns the lines to show."""
    target = add_in_path(directory)
    path_check = check_interpreter_path(sys.executable)
    if not path_check.ok:
        raise WorkbookError(f"Excel could not start this Python: {path_check.detail} {path_check.remedy}")
    _refuse_if_foreign(target)
    _write(target, build_add_in(sys.executable))
    if hidden_from_excel(target):
        target.unlink()
        raise WorkbookError(
            "The add-in was not installed. This Python comes from the Microsoft Store, which keeps its files under "
            f"AppData in a private folder where Excel cannot see them. {LEAVE_THE_STORE}"
        )
    lines = [f"Installed {target}"]
    if on_mac():
        _write(applescript_path(), mac_script())
        lines.append(f"Installed {applescript_path()}")
    lines += [f"Warning: {check.detail} {check.remedy}" for check in support_checks() if not check.ok]
    if directory is None:
        lines.append("Quit Excel and start it again. Then press Self-test on the K-means tab.")
    else:
        lines.append(f"Open it in Excel to get the K-means tab. It starts {sys.executable}.")
    return [*lines, f"An example to try: {EXAMPLE}"]


def uninstall(directory: str | os.PathLike[str] | None = None) -> list[str]:
    """Remove the files that `install` wrote, and no others. Returns the lines to show."""
    target = add_in_path(directory)
    _refuse_if_foreign(target)
    ours = [target]
    # Removing a spare copy must not break the add-in in the start-up folder.
    if on_mac() and (target == add_in_path(None) or not os.path.exists(add_in_path(None))):  # noqa: PTH110 - never raises
        ours.append(applescript_path())
    installed = [path for path in ours if path.is_file()]
    for path in installed:
        try:
            path.unlink()
        except OSError as error:
            raise _refused("removed", path, error) from error
    return [f"Removed {path}" for path in installed] or [f"Nothing to remove: there is no {target}"]


def _refuse_if_foreign(target: Path) -> None:
    try:
        foreign = target.exists() and interpreter_of(target) is None
    except OSError as error:
        raise _refused("read", target, error) from error
    if foreign:
        raise WorkbookError(
            f"{target} is not an add-in that kmeans-xl built, so it was left alone. "
            "Move or delete it yourself, then try again."
        )


def _write(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Windows locks the add-in while Excel runs, which need not stop a repeated install.
        if not (path.is_file() and path.read_bytes() == content):
            write_atomically(path, content, overwrite=True)
    except (OSError, WorkbookError) as error:
        raise _refused("written", path, error) from error


def _is_open(path: Path) -> bool:
    """Renaming a file to its own name changes nothing, and is the one call that tells a lock from a lack of rights."""
    try:
        path.rename(path)
    except OSError as error:
        return getattr(error, "winerror", None) == _SHARING_VIOLATION
    return False


def _refused(action: str, path: Path, error: Exception) -> WorkbookError:
    if on_windows() and _is_open(path):
        return WorkbookError(
            f"Excel still has the add-in open, so {path} could not be {action}. Close every Excel window and try "
            "again. If none is open, end Excel in Task Manager."
        )
    cause = error.__cause__ or error
    if refusal := mac_refusal(path, cause):
        return WorkbookError(refusal)
    reason = f" ({cause.strerror})" if isinstance(cause, OSError) and cause.strerror else ""
    return WorkbookError(
        f"{path} could not be {action}{reason}. Quit Excel, check that you may change that folder, and try again."
    )

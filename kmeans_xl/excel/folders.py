"""Where Excel looks for things on Windows and on a Mac. The installer imports this before any library is there."""

import locale
import os
import platform
import tempfile
from pathlib import Path

from kmeans_xl.atomic import check_name
from kmeans_xl.errors import InputError, WorkbookError
from kmeans_xl.excel.bridge import APPLESCRIPT

ADD_IN = "kmeans_xl.xlam"
MAC_REFUSED = "macOS does not let this program into"


def on_windows() -> bool:
    return platform.system() == "Windows"


def on_mac() -> bool:
    return platform.system() == "Darwin"


def add_in_path(directory: str | os.PathLike[str] | None) -> Path:
    """The add-in's place in the given folder, or else in Excel's start-up folder."""
    if directory is not None:
        check_name(Path(directory))
        return Path(directory).expanduser().absolute() / ADD_IN
    if on_windows():
        return _windows_folder("APPDATA", "Roaming") / "Microsoft/Excel/XLSTART" / ADD_IN
    if on_mac():
        office = Path.home() / "Library/Group Containers/UBF8T346G9.Office"
        return office / "User Content.localized/Startup.localized/Excel" / ADD_IN
    raise InputError(
        "Desktop Excel runs on Windows and macOS, so this system has no start-up folder for the add-in. "
        "Name a folder with --dir, or use kmeans-xl cluster on saved files."
    )


def unusable_characters(path: str) -> str:
    """Those that do not survive the trip through VBA and the shell, as words for a message."""
    return " and ".join(map(repr, sorted({character for character in path if not _can_pass(character)})))


def _can_pass(character: str) -> bool:
    if not character.isprintable():
        return False
    if not on_windows():
        return character != "|"  # xlwings' AppleScript splits its parameters there
    # cmd.exe expands %NAME%, xlwings' DLL expands $(NAME), and the DLL knows only the system's code page.
    return character not in "%$" and bool(character.encode(locale.getencoding(), "ignore"))


def mac_refusal(path: Path, error: BaseException) -> str:
    """What to say if the error is macOS guarding Office's folder against other programs, or else nothing."""
    is_refusal = isinstance(error, PermissionError | WorkbookError)  # the latter if check_writable foresaw it
    if not (on_mac() and is_refusal and "Group Containers" in path.parts):
        return ""
    return (
        f"{MAC_REFUSED} {path.parent}. Allow Terminal in System Settings, Privacy & Security, Files & Folders. "
        "Or name another folder with --dir, and choose the add-in there in Excel's Tools, Excel Add-ins."
    )


def hidden_from_excel(path: Path) -> bool:
    """The Microsoft Store's Python sends its new files under AppData to a private folder, which it alone sees there."""
    return on_windows() and "LocalCache" in set(Path(os.path.realpath(path)).parts) - set(path.parts)


def applescript_path() -> Path:
    return Path.home() / "Library/Application Scripts/com.microsoft.Excel" / APPLESCRIPT


def report_folders() -> list[Path]:
    """Where to put a report for Excel to open, best first.

    Windows can class the temporary folder as unsafe, and a Mac asks before Excel reads outside its container.
    """
    temporary = Path(tempfile.gettempdir())
    if on_windows():
        return [_windows_folder("LOCALAPPDATA", "Local") / "kmeans_xl", temporary]
    if on_mac():
        return [Path.home() / "Library/Containers/com.microsoft.Excel/Data/kmeans_xl", temporary]
    return [temporary]


def _windows_folder(variable: str, usual: str) -> Path:
    return Path(os.environ.get(variable) or Path.home() / "AppData" / usual)

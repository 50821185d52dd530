"""Text to paste into a bug report: with versions, and with no personal paths. It loads no library."""

import locale
import platform
import re
import sys
import traceback
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from kmeans_xl.excel.folders import ADD_IN

HOW_TO_REPORT = "Please report it where you got kmeans_xl, with this text and what you did."
_OUR_CODE = Path(__file__).parents[1]
_LONGEST_CAUSE = 300  # a message box holds about 1,000 characters
_PACKAGES = (
    "kmeans-xl", "numpy", "pandas", "scipy", "numba", "XlsxWriter", "python-calamine", "lxml", "xlwings", "pyOpenVBA",
    "orjson", "isal", "pywin32", "appscript",
)  # fmt: skip
_PATH_START = r"(?:\b[A-Za-z]:[\\/]|\\\\|(?<![\w>])/)"


class Check(NamedTuple):
    """One finding of the doctor."""

    name: str
    ok: bool
    detail: str
    remedy: str  # what to do if it is not ok

    @property
    def mark(self) -> str:
        return "ok  " if self.ok else "FAIL"


def bug_report(checks: Sequence[Check]) -> list[str]:
    return [
        f"System: {platform.platform()}, code page {locale.getencoding()}",
        f"Packages: {', '.join(filter(None, map(_installed, _PACKAGES)))}",
        *(f"{check.mark}  {check.name}: {_without_paths(check.detail)}" for check in checks),
    ]


def unexpected(error: Exception) -> list[str]:
    """The lines to show in place of a traceback."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if _OUR_CODE in Path(frame.filename).parents]
    places = [f"{Path(frame.filename).relative_to(_OUR_CODE).as_posix()}:{frame.lineno}" for frame in frames]
    versions = [*map(_installed, ("kmeans-xl", "numpy", "pandas")), f"Python {platform.python_version()}"]
    return [
        f"kmeans_xl stopped on something that it did not expect. {HOW_TO_REPORT}",
        f"{type(error).__name__}: {_without_paths(str(error))[:_LONGEST_CAUSE]}",
        f"At {', '.join(reversed(places[-4:]))}",
        f"With {', '.join(filter(None, versions))} on {platform.system()}",
    ]


def _installed(package: str) -> str | None:
    try:
        return f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        return None


def _without_paths(text: str) -> str:
    """A path can hold spaces, so one whose end is not known takes the rest of the text with it."""
    text = re.sub(rf"{_PATH_START}.*?{re.escape(ADD_IN)}", ADD_IN, text)
    text = re.sub(rf"{re.escape(sys.prefix)}(?=[\\/]|$)", "<environment>", text)
    return re.sub(rf"(?s){_PATH_START}.*", "<path>", text)

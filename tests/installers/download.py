"""What both installers' tests need: a download that installs in seconds, and the pinned versions."""

import hashlib
import re
import shutil
import sysconfig
from pathlib import Path

from packaging.utils import canonicalize_name

PROJECT = Path(__file__).parents[2]


def unpack_stand_in(folder):
    """The real installer, for the Python that runs the tests and the package in stand_in."""
    shutil.copytree(Path(__file__).with_name("stand_in"), folder)
    for name in "workbook", "kmeans_xl":
        shutil.copytree(PROJECT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "workbook/support/python-version.txt").write_bytes(f"{sysconfig.get_python_version()}\n".encode())


def trust(script, archive):
    """Have a copy of install.cmd or install.command take this archive for uv's."""
    checksum = hashlib.sha256(archive.read_bytes()).hexdigest()
    script.write_bytes(re.sub(rb"\b[0-9a-f]{64}\b", checksum.encode(), script.read_bytes()))


def pinned_versions():
    pins = re.findall(r"(?m)^([\w-]+)==(\S+)$", (PROJECT / "workbook/support/constraints.txt").read_text("ascii"))
    return {canonicalize_name(name): version for name, version in pins}

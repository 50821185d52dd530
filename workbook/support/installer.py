"""What install.cmd and install.command do once they have found a Python. It needs only the standard library.

    installer.py --check    Exit with 0 if this Python will do.
    installer.py HOME       Install into that folder.

Each run makes a new environment. The add-in is pointed at it only once it has passed the doctor's checks, which
include an analysis. The older ones are removed last, so a failure leaves the earlier install working.
"""

import importlib.util
import io
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
from pathlib import Path

SUPPORT = Path(__file__).resolve().parent
PROJECT = SUPPORT.parents[1]
sys.path.insert(0, str(PROJECT))

from kmeans_xl.excel.folders import ADD_IN, MAC_REFUSED, unusable_characters  # noqa: E402 - from the download

TESTED_PYTHON = (SUPPORT / "python-version.txt").read_text("ascii").strip()
ON_WINDOWS = os.name == "nt"
PYTHON_IN_ENVIRONMENT = Path("Scripts/python.exe" if ON_WINDOWS else "bin/python")
EXAMPLE = "example.xlsx"
ELSEWHERE = (
    r"Make a folder such as C:\Tools, and drag it onto install.cmd."
    if ON_WINDOWS
    else "In Terminal, give install.command another folder, such as /Users/Shared."
)
# What pip prints, and the remedy. The first that matches is taken.
PIP_FAILURES = {
    r"ProxyError|Proxy Authentication": (
        "A proxy refused the download. Ask your IT desk for its address and sign-in, and put them in the "
        "environment variable HTTPS_PROXY, as http://name:password@address:port."
    ),
    r"CERTIFICATE_VERIFY_FAILED|SSLError": (
        "The download's certificate was not accepted, which is usual behind a company's proxy. Ask your IT desk "
        "for the company's certificate file, and put its path in the environment variable PIP_CERT."
    ),
    r"NewConnectionError|NameResolutionError|TimeoutError|timed out|Connection aborted": (
        "The packages could not be downloaded. Connect to the internet. If your company has a proxy, put its "
        "address in the environment variable HTTPS_PROXY."
    ),
    r"No space left|not enough space": "The disk is full. Free about 1 GB.",
}


class InstallError(Exception):
    """What went wrong, and the remedy."""


def is_suitable() -> bool:
    return (
        sysconfig.get_python_version() == TESTED_PYTHON
        and sys.maxsize > 2**32  # pandas has no 32-bit packages
        and sysconfig.get_platform() != "win-arm64"  # xlwings has no DLLs for it
        and "windowsapps" not in sys.base_prefix.lower()  # Excel cannot see what the Microsoft Store's Python writes
        and not sysconfig.get_config_var("Py_GIL_DISABLED")
        and importlib.util.find_spec("ensurepip") is not None
    )


def agrees(question: str) -> bool:
    try:
        return input(f"{question} [Y/n] ").strip().lower() in ("", "y", "yes")
    except EOFError:
        return False


def run(*command: str | Path, quiet: bool = False) -> tuple[bool, str]:
    """Whether the command succeeded, and what it printed."""
    lines = []
    environment = os.environ | {"PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1"}
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment
    ) as process:
        for line in process.stdout or ():
            lines.append(line.decode("utf-8", "replace").rstrip())
            if not quiet:
                print(f"  {lines[-1]}", flush=True)
    return process.returncode == 0, "\n".join(lines)


def kmeans_xl(python: Path, *arguments: str, quiet: bool = False) -> tuple[bool, str]:
    # -P: the installed package, and not a folder of that name where this was started.
    return run(python, "-P", "-m", "kmeans_xl", *arguments, quiet=quiet)


def pip_install(python: Path, *arguments: str) -> bool:
    """False if pip fails for a cause that has no known remedy."""
    flags = ("--only-binary=:all:", "--disable-pip-version-check", "--no-input", "--no-warn-script-location")
    succeeded, output = run(python, "-P", "-m", "pip", "install", *flags, "-c", SUPPORT / "constraints.txt", *arguments)
    for sign, remedy in PIP_FAILURES.items():
        if not succeeded and re.search(sign, output):
            raise InstallError(remedy)
    return succeeded


def install_packages(python: Path) -> None:
    # The build tools go into the environment, as the constraints would not hold in one that pip makes for them.
    tools = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))["build-system"]["requires"]
    if not tools or pip_install(python, *tools):
        if pip_install(python, "--no-build-isolation", f"{PROJECT}[fast]"):
            return
        print("Trying without the speed-up for large tables, which may not exist for this computer.")
        if pip_install(python, "--no-build-isolation", str(PROJECT)):
            return
    raise InstallError(
        "The packages could not be installed; the lines above say why. If your company has its own store of Python "
        f"packages, ask your IT desk to add those in {SUPPORT / 'constraints.txt'}."
    )


def try_out(python: Path) -> None:
    """Build and check an add-in that Excel does not see."""
    with tempfile.TemporaryDirectory() as folder:
        for command in ("install", "doctor"):
            succeeded, output = kmeans_xl(python, command, "--dir", folder, quiet=True)
            if not succeeded:
                raise InstallError(f"The new version does not work here.\n{output}")


def place_of_add_in(home: Path) -> tuple[str, ...]:
    """The flags that name it. Once the user has listed an add-in in `home`, every upgrade must replace that one."""
    return ("--dir", str(home)) if (home / ADD_IN).exists() else ()


def install_add_in(home: Path, python: Path) -> None:
    place = place_of_add_in(home)
    while True:
        succeeded, output = kmeans_xl(python, "install", *place, quiet=True)
        if succeeded:
            return
        if MAC_REFUSED in output and not place:
            place = ("--dir", str(home))
            continue
        print(output)
        if not agrees("Do what that says. Try again?"):
            raise InstallError("The add-in could not be put in place; the lines above say why.")


def write_launchers(home: Path, python: Path) -> None:
    """The command line under a name that lasts, and two of its commands to double-click."""
    relative = python.relative_to(home)
    if ON_WINDOWS:
        start = f'@"%~dp0{relative}" -P -m kmeans_xl'
        scripts = {"kmeans-xl.cmd": f"{start} %*\n"}
        scripts |= {f"{name}.cmd": f"{start} {name}\n@pause\n" for name in ("doctor", "uninstall")}
    else:
        start = f'#!/bin/sh\nexec "$(dirname "$0")/{relative}" -P -m kmeans_xl'
        place = ' --dir "$(dirname "$0")"' if place_of_add_in(home) else ""
        scripts = {"kmeans-xl": f'{start} "$@"\n'}
        scripts |= {f"{name}.command": f"{start} {name}{place}\n" for name in ("doctor", "uninstall")}
    for name, text in scripts.items():
        (home / name).write_text(text, "ascii")
        (home / name).chmod(0o755)


def install(home: Path) -> None:
    earlier = {int(path.name[4:]): path for path in home.glob("env-*") if path.name[4:].isdecimal()}
    earlier_place = place_of_add_in(home)
    environment = home / f"env-{max(earlier, default=0) + 1}"
    python = environment / PYTHON_IN_ENVIRONMENT
    try:
        print("1 of 4: making a private environment", flush=True)
        if not run(sys.executable, "-m", "venv", environment)[0]:
            raise InstallError(f"No environment could be made in {home}. Check that you may write there.")
        print("2 of 4: downloading and installing the packages", flush=True)
        install_packages(python)
        print("3 of 4: trying it on the example", flush=True)
        try_out(python)
        print("4 of 4: installing the add-in", flush=True)
        install_add_in(home, python)
    except (InstallError, OSError, KeyboardInterrupt) as error:
        shutil.rmtree(environment, ignore_errors=True)
        unchanged = "Nothing was changed: if you had installed it before, that still works."
        raise InstallError(f"{str(error) or 'Stopped.'}\n{unchanged}") from None
    write_launchers(home, python)
    if not (home / EXAMPLE).exists():  # the user may have saved work in it
        shutil.copyfile(SUPPORT.parent / EXAMPLE, home / EXAMPLE)
    if not kmeans_xl(python, "doctor", *place_of_add_in(home))[0]:
        raise InstallError("The add-in is installed, but a check failed. The line under FAIL gives the remedy.")
    if place_of_add_in(home) == earlier_place:  # otherwise the earlier add-in is still there, and starts one of these
        for path in earlier.values():
            shutil.rmtree(path, ignore_errors=True)


def main(argument: str) -> int:
    if argument == "--check":
        return 0 if is_suitable() else 1
    home = Path(argument).absolute()
    if unusable := unusable_characters(str(home)):
        print(f"Excel cannot use the path {home}, which contains {unusable}. {ELSEWHERE}")
        return 1
    print(f"This installs kmeans_xl for you alone, in {home}")
    if not agrees("It downloads about 100 MB of Python packages. Go on?"):
        print("Nothing was downloaded or changed.")
        return 1
    try:
        install(home)
    except (InstallError, OSError) as error:
        print(f"\n{error}\nThen start the installer again.")
        return 1
    print("\nDone. Quit Excel if it is open, and start it.")
    if place_of_add_in(home):
        print(
            "macOS keeps the installer out of Excel's start-up folder. So in Excel, choose Tools, Excel Add-ins, "
            f"Browse, press Shift+Cmd+G, and enter {home / ADD_IN}. Once is enough.\n"
            f"If the start-up folder has an earlier {ADD_IN}, delete that first: docs/install.md says how."
        )
    print(
        "Click a cell of your table, and press Cluster Analysis on the K-means tab.\n"
        f"An example to try: {home / EXAMPLE}\n"
        "If something goes wrong, double-click doctor in that folder.\n"
        "To remove kmeans_xl, double-click uninstall there, and then delete the folder."
    )
    return 0


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Start install.cmd on Windows, or install.command on a Mac. They are in the folder above this one.")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # pip draws lines that a code page may lack
    sys.exit(main(sys.argv[1]))

"""install.cmd in Wine's cmd.exe. The first tests install the real package; curl, certutil, tar and uv are stand-ins."""

import os
import shutil
import subprocess
import sys
import zipfile
from contextlib import closing
from importlib import metadata
from pathlib import Path

import openpyxl
import pytest
import win32file
from packaging.utils import canonicalize_name

from kmeans_xl.excel.build import interpreter_of
from tests.installers.download import PROJECT, pinned_versions, trust, unpack_stand_in

WORK = Path(os.environ["KMEANS_XL_WINE"])


class Computer:
    """A user's folders, and a PATH that has no Python until a test adds one."""

    def __init__(self, root):
        self.download, self.user, self.tools = root / "Téléchargé (1)", root / "Zoë Núñez", root / "tools"
        self.target = self.user / "Local/Programs/kmeans-xl"
        self.add_in = self.user / "Roaming/Microsoft/Excel/XLSTART/kmeans_xl.xlam"
        self.tools.mkdir()
        self.path = [self.tools, Path(os.environ["SYSTEMROOT"], "system32")]

    def add_tool(self, name, *lines):
        (self.tools / f"{name}.cmd").write_text("".join(f"@{line}\n" for line in lines))

    def run(self, script, *answers, **variables):
        """Each answer is typed when its question shows, since cmd.exe would read them all at once."""
        variables |= {"LOCALAPPDATA": str(self.user / "Local"), "APPDATA": str(self.user / "Roaming")}
        # pip takes PIP_NO_COMPILE=0 for "do not compile", which saves a minute.
        variables |= {"PATH": ";".join(map(str, self.path)), "PIP_NO_INDEX": "1", "PIP_NO_COMPILE": "0"}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        said, answers = b"", list(answers)
        with subprocess.Popen(f'cmd /c ""{script}""', env=os.environ | variables, **pipes) as process:
            while letter := process.stdout.read(1):
                said += letter
                if said.endswith((b"[Y/n] ", b"MB): ", b"any key")):
                    os.write(process.stdin.fileno(), (answers.pop(0) if answers else "").encode() + b"\r\n")
        return process.returncode, said.decode("mbcs")

    def install(self, *answers, **variables):
        return self.run(self.download / "workbook/install.cmd", *answers, **variables)


@pytest.fixture
def computer(tmp_path, monkeypatch):
    computer = Computer(tmp_path)
    unpack_stand_in(computer.download)
    monkeypatch.setenv("STAND_IN_ADD_IN", str(tmp_path / "add-in"))
    return computer


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """From the ZIP file, while the example is open in Excel and the user's own workbook lies beside it."""
    computer = Computer(tmp_path_factory.mktemp("installed"))
    with zipfile.ZipFile(WORK / "download.zip") as download:
        download.extractall(computer.download)
    computer.path.append(sys.base_prefix)
    (computer.download / "workbook/salaries.xlsx").write_text("mine")
    owner_file = str(computer.download / "workbook/~$example.xlsx")
    with closing(win32file.CreateFile(owner_file, win32file.GENERIC_WRITE, 0, None, win32file.CREATE_NEW, 0, 0)):
        code, said = computer.install("y", PIP_FIND_LINKS=str(WORK / "wheels"))
    assert code == 0 and "Done." in said.partition("ok    Analysis")[2], said
    return computer


@pytest.fixture
def add_in(installed):
    """The fixture desktop presses the buttons of this one."""
    return installed.add_in


def test_it_installs_the_tested_versions_and_no_stray_file(installed):
    packages = installed.target / "env-1/Lib/site-packages"
    versions = {canonicalize_name(found.name): found.version for found in metadata.distributions(path=[str(packages)])}
    del versions["pip"], versions["kmeans-xl"]
    assert versions == {name: pin for name, pin in pinned_versions().items() if name not in ("appscript", "psutil")}
    assert [path.name for path in (packages / "kmeans_xl/workbook").glob("*.xlsx")] == ["example.xlsx"]


def test_the_first_press_of_the_button_gives_a_report(installed, desktop, excel, open_book):
    book = open_book(openpyxl.load_workbook(installed.target / "example.xlsx")["Sales"].values)
    desktop.press("FindK", desktop.range("B3"))
    assert str(installed.target / "env-1/Scripts") in desktop.world.commands[-1]
    assert desktop.messages == excel.boxes == []
    assert [sheet.Name for sheet in book.sheets[1:]] == ["Cluster Analysis", "Cluster Data"]


def test_a_failed_upgrade_leaves_the_add_in_and_uninstall_takes_it(installed):
    code, said = installed.install("y")  # with no packages to be had
    assert code == 1 and "Nothing was changed" in said and "any key" in said
    assert [path.name for path in installed.target.glob("env-*")] == ["env-1"]
    assert Path(interpreter_of(installed.add_in)).parent == installed.target / "env-1/Scripts"

    assert "Removed" in installed.run(installed.target / "uninstall.cmd")[1]
    assert not installed.add_in.exists()


def test_without_a_python_it_asks_and_then_gets_one_through_uv(computer):
    computer.add_tool("python", "exit /b 9009")  # as Windows' link to the Store does
    computer.add_tool("uv", "echo an old uv")
    computer.add_tool("curl", "exit /b 6")
    code, said = computer.install("")
    assert code == 1 and "Nothing was downloaded" in said and not computer.target.exists()
    code, said = computer.install("y")
    assert code == 1 and "Python could not be downloaded" in said

    # The Python that "uv" fetches is a virtual environment's launcher of this one.
    fetched = "%UV_PYTHON_INSTALL_DIR%\\cpython-3.13"
    (computer.tools / "uv.zip").write_text("uv")
    computer.add_tool("curl", 'copy "%~dp0uv.zip" %4')
    # Wine's own certutil prints nothing.
    checksum = "import hashlib, sys; print(hashlib.sha256(open(sys.argv[1], 'rb').read()).hexdigest())"
    computer.add_tool("certutil", "echo %3 hash of %2:", f'"{sys._base_executable}" -c "{checksum}" %2', "echo Done.")
    computer.add_tool("tar", 'copy "%~dp0fetched.cmd" uv.cmd')
    computer.add_tool(
        "fetched",
        "echo uv %* with the system's certificates: %UV_SYSTEM_CERTS%",
        f'mkdir "{fetched}"',
        f'copy "{sys.base_prefix}\\Lib\\venv\\scripts\\nt\\python.exe" "{fetched}"',
        f'echo home = {sys.base_prefix}>"{fetched}\\pyvenv.cfg"',
    )
    code, said = computer.install("y", "y")
    assert code == 1 and "does not have the checksum" in said and not (computer.target / "uv/uv.cmd").exists()

    trust(computer.download / "workbook/install.cmd", computer.tools / "uv.zip")
    code, said = computer.install("y", "y")
    assert code == 0 and "-windows-x86_64-none with the system's certificates: true" in said, said
    assert "an old uv" not in said and "ran doctor" in computer.run(computer.target / "doctor.cmd")[1]
    assert "None was found" not in computer.install("n")[1]


def test_a_path_that_excel_cannot_use_is_refused_before_the_download(computer):
    computer.path.append(sys.base_prefix)
    computer.user = computer.user.with_name("A$AP")
    code, said = computer.install("y")
    assert code == 1 and "drag it onto install.cmd" in said and not computer.user.exists()


def test_a_script_that_was_started_inside_the_zip_file_says_so(computer, tmp_path):
    code, said = computer.run(shutil.copy(PROJECT / "workbook/install.cmd", tmp_path))
    assert code == 1 and "Extract All" in said

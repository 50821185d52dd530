import errno
import io
import os
import re
import shutil
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from pyopenvba import ExcelFile
from pyopenvba.cfb import CFB

from kmeans_xl.errors import InputError, WorkbookError
from kmeans_xl.excel import build, doctor, setup
from kmeans_xl.excel.bridge import bridge_class
from kmeans_xl.excel.bug_report import bug_report, unexpected
from kmeans_xl.excel.folders import MAC_REFUSED

XLSTART = "AppData/Roaming/Microsoft/Excel/XLSTART/kmeans_xl.xlam"
MAC_START_UP = (
    "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel/kmeans_xl.xlam"
)
SCRIPTS = "Library/Application Scripts/com.microsoft.Excel"


@pytest.fixture
def python(monkeypatch, tmp_path):
    """Stand a shell script in for the interpreter, so that the doctor's probe gets a chosen answer."""

    def use(script="echo excel", folder="venv"):
        path = tmp_path / folder / "Scripts/python"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        monkeypatch.setattr(sys, "executable", str(path))
        return path

    if sys.platform == "win32":
        pytest.skip("the stand-in for Python is a shell script")
    return use


def files_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def failures(directory=None):
    failed = [check for check in setup.doctor(directory) if not check.ok]
    assert all(check.remedy for check in failed)
    return {check.name: check.detail for check in failed}


def test_the_add_in_follows_the_schemas(add_ins, check_workbook):
    check_workbook(add_ins["Windows"])


def test_the_ribbon_is_linked_with_the_type_that_belongs_to_its_schema(add_ins):
    with zipfile.ZipFile(add_ins["Windows"]) as package:
        assert b"office/2006/01/customui" in package.read("customUI/customUI.xml")
        assert b"office/2006/relationships/ui/extensibility" in package.read("_rels/.rels")


def test_the_add_in_keeps_the_licence_and_nothing_personal_of_the_template(add_ins):
    with ExcelFile(add_ins["Windows"]) as book:
        assert book.validate() == [] and book.vba_project().name == "KMeansXL"
        assert "Copyright (C) 2014-present, Zoomer Analytics LLC." in book.get_module("XlwingsBridge")
        assert "THIS SOFTWARE IS PROVIDED" in book.get_module("XlwingsBridge")
        streams = [book.vba_project().dir_raw, *(book.get_module(n).encode() for n in book.module_names())]
    with zipfile.ZipFile(add_ins["Windows"]) as package:
        everything = b"".join([*streams, *map(package.read, package.namelist())]).replace(b"\0", b"")
    assert not re.search(rb"(?i)felix|zumstein|myaddin|\\Users\\", everything)


def test_the_vba_project_is_laid_out_as_excel_writes_one(add_ins):
    with ExcelFile(add_ins["Windows"]) as book:
        project = book.vba_project()
        public = {module.name for module in project.modules if not module.is_private}
        # [MS-OVBA] 2.3.4.2: the last module's terminator, then the stream's, each with four reserved bytes.
        assert project.dir_raw.endswith(b"\x2b\0" + bytes(4) + b"\x10\0" + bytes(4))
    assert public == {"ThisWorkbook", "Sheet2", "KMeansFunctions", "KMeansMacros"}
    with zipfile.ZipFile(add_ins["Windows"]) as package:
        properties = CFB.from_bytes(package.read("xl/vbaProject.bin")).get_stream("PROJECT")
    windows = properties.partition(b"[Workspace]\r\n")[2].splitlines()
    assert len(windows) > 5 and all(b"=" in line for line in windows)


def test_python_may_keep_its_bytecode(add_ins):
    with ExcelFile(add_ins["Windows"]) as book:
        assert " -B " not in book.get_module("XlwingsBridge") and b" -B " not in build.mac_script()


def test_a_quarantined_template_gets_a_message(pretend, python, monkeypatch, tmp_path):
    pretend("Darwin")
    python()
    setup.install()
    monkeypatch.setattr(build, "distribution", lambda _: SimpleNamespace(locate_file=tmp_path.joinpath))
    with pytest.raises(WorkbookError, match=r"quickstart_addin_ribbon\.xlam.*quarantines"):
        setup.install()
    assert [check.name for check in setup.doctor() if "quarantines" in check.remedy] == ["Add-in", "AppleScript"]


def redirect(folder, home):
    """What the Microsoft Store's Python sees: a folder under AppData that is really in its package."""
    private = home / "AppData/Local/Packages/PythonSoftwareFoundation.Python.3.11/LocalCache/Roaming"
    private.mkdir(parents=True)
    folder.parent.mkdir(parents=True, exist_ok=True)
    folder.symlink_to(private)
    return private


def test_the_store_python_is_refused_where_excel_would_not_see_the_add_in(pretend, python, tmp_path):
    home = pretend("Windows")
    python()
    private = redirect((home / XLSTART).parent, home)
    with pytest.raises(WorkbookError, match=r"Microsoft Store.*--dir"):
        setup.install()
    assert files_in(private) == []
    setup.install(tmp_path / "elsewhere")
    assert "Add-in" not in failures(tmp_path / "elsewhere")
    shutil.copy(tmp_path / "elsewhere/kmeans_xl.xlam", home / XLSTART)
    assert "Excel cannot see" in failures()["Add-in"]


def test_an_environment_that_only_the_store_python_can_see_is_refused(pretend, python):
    home = pretend("Windows")
    redirect(home / "AppData/Roaming/pipx", home)
    python(folder=home / "AppData/Roaming/pipx")
    with pytest.raises(WorkbookError, match=r"Microsoft Store.*plain path"):
        setup.install()


@pytest.mark.parametrize("home", [r"C:\Users\Zoë Smith", "/Users/zoe smith", r"\\server\Smith"])
def test_a_bug_report_has_the_versions_and_no_personal_path(monkeypatch, home):
    monkeypatch.setattr(sys, "prefix", f"{home}/env")
    details = {
        f"3.11.9 at {home}/env/python": "3.11.9 at <environment>/python",
        f"There is no {home}/XLSTART/kmeans_xl.xlam.": "There is no kmeans_xl.xlam.",
        f"{home}/kmeans_xl.xlam starts {home}/env2/python.": "kmeans_xl.xlam starts <path>",
        f"OSError: cannot read '{home}/Acme merger/a.py'": "OSError: cannot read '<path>",
    }
    system, packages, *findings = bug_report([setup.Check("Step", False, detail, "") for detail in details])
    assert system.startswith("System: ") and "xlwings 0.37.8" in packages and "kmeans-xl " in packages
    assert findings == [f"FAIL  Step: {shown}" for shown in details.values()]


def test_an_unforeseen_error_is_told_with_no_personal_path():
    assert unexpected(OSError(r"cannot read C:\Users\Zoë\salaries.csv"))[1] == "OSError: cannot read <path>"


def test_another_xlwings_template_is_refused():
    with pytest.raises(WorkbookError, match="this version of xlwings"):
        bridge_class("Sub RunPython()\nEnd Sub\n", "")


@pytest.mark.parametrize(
    ("system", "files"), [("Windows", [XLSTART]), ("Darwin", [f"{SCRIPTS}/kmeans_xl.applescript", MAC_START_UP])]
)
def test_install_creates_folders_repeats_and_is_undone(pretend, system, files):
    home = pretend(system)
    assert setup.install() == setup.install()
    assert files_in(home) == files
    assert build.interpreter_of(home / files[-1]) == sys.executable
    others = [Path(name).with_stem("xlwings").as_posix() for name in files]
    for other in others:
        (home / other).write_text("not ours")
    assert len(setup.uninstall()) == len(files)
    assert files_in(home) == others
    assert setup.uninstall()[0].startswith("Nothing to remove")


def test_removing_a_spare_copy_on_a_mac_keeps_the_script_that_the_installed_one_needs(pretend, tmp_path):
    home = pretend("Darwin")
    setup.install()
    setup.install(tmp_path / "spare")
    assert setup.uninstall(tmp_path / "spare") == [f"Removed {tmp_path / 'spare/kmeans_xl.xlam'}"]
    assert len(files_in(home)) == 2


def test_without_excel_a_folder_must_be_named(pretend, tmp_path):
    pretend("Linux")
    with pytest.raises(InputError, match="--dir"):
        setup.install()
    setup.install(tmp_path / "new folder")
    assert files_in(tmp_path) == ["new folder/kmeans_xl.xlam"]
    assert list(failures()) == ["System"]


@pytest.mark.parametrize("action", [setup.install, setup.uninstall])
def test_a_file_of_the_same_name_that_is_not_ours_is_left_alone(tmp_path, action):
    (tmp_path / "kmeans_xl.xlam").write_text("mine")
    with pytest.raises(WorkbookError, match="left alone"):
        action(tmp_path)
    assert (tmp_path / "kmeans_xl.xlam").read_text() == "mine"


def test_a_failed_write_is_loud(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(WorkbookError, match=r"could not be (written|read).*Quit Excel"):
        setup.install(tmp_path / "file")


@pytest.mark.parametrize("system", ["Windows", "Darwin"])
def test_spaces_accents_and_apostrophes_are_accepted(pretend, python, tmp_path, system):
    pretend(system)
    interpreter = python(folder="Zoë's R&D <tools>")
    setup.install(tmp_path)
    assert build.interpreter_of(tmp_path / "kmeans_xl.xlam") == str(interpreter)


@pytest.mark.parametrize(("system", "folder"), [("Windows", "100%"), ("Windows", "売"), ("Darwin", "a|b")])
def test_a_path_that_cannot_work_is_refused_with_the_way_out(pretend, python, monkeypatch, system, folder):
    home = pretend(system)
    python(folder=folder)
    monkeypatch.setattr("locale.getencoding", lambda: "cp1252")
    with pytest.raises(WorkbookError, match="plain path"):
        setup.install()
    assert not home.exists()


def test_install_warns_of_a_throw_away_environment(pretend, python):
    pretend("Darwin")
    python(folder="uv/archive-v0/abc")
    assert any(line.startswith("Warning") and "uv tool install" in line for line in setup.install())


def test_the_doctor_on_windows_finds_each_fault_until_none_is_left(pretend, python):
    home = pretend("Windows")
    interpreter = python("echo 'ImportError: no numpy' >&2; exit 1")
    assert list(failures()) == ["Start-up", "32-bit DLL", "64-bit DLL", "Add-in"]
    assert failures()["Start-up"].endswith("ImportError: no numpy")
    python("echo")
    assert "link to Excel" in failures()["Start-up"]
    python()
    (interpreter.parent / "xlwings32-0.37.8.dll").touch()
    (interpreter.parents[1] / "xlwings64-0.37.8.dll").touch()
    setup.install()
    assert failures() == {}
    with zipfile.ZipFile(home / XLSTART, "a") as package:
        package.comment = b"older"
    assert "another version" in failures()["Add-in"]
    python(folder="moved")
    assert "another Python" in failures()["Add-in"]
    (home / XLSTART).write_text("")
    assert "damaged" in failures()["Add-in"]


def test_the_doctor_segments_the_example_in_another_process(monkeypatch, tmp_path):
    assert doctor._analysis().ok
    monkeypatch.setattr(doctor, "EXAMPLE", tmp_path / "gone.xlsx")
    assert "gone.xlsx" in doctor._analysis().detail


@pytest.mark.parametrize(
    ("analysis", "cause", "remedy"),
    [
        ('[ "$OPENBLAS_CORETYPE" = Sandybridge ] || kill -ILL $$', "crashed", "setx OPENBLAS_CORETYPE Sandybridge"),
        ("kill -ILL $$", "crashed", "Run the installer"),
        ("echo 'An Application Control policy has blocked this file.' >&2; exit 1", "blocked", "Smart App Control"),
    ],
)
def test_an_analysis_that_fails_gets_the_remedy_for_its_cause(pretend, python, analysis, cause, remedy):
    pretend("Windows")
    python(f'ulimit -c 0; case "$4" in *segment*) {analysis};; esac; echo excel')
    (check,) = [check for check in setup.doctor() if check.name == doctor.ANALYSIS]
    assert not check.ok and cause in check.detail and remedy in check.remedy


def test_a_mac_that_guards_offices_folder_is_told_the_ways_round(pretend, python, monkeypatch, tmp_path):
    def guarded(call):
        def refuse(path, *arguments, **keywords):
            if "Group Containers" in str(path):
                raise PermissionError(errno.EPERM, "Operation not permitted")
            return call(path, *arguments, **keywords)

        return refuse

    home = pretend("Darwin")
    python()
    for module, name in (os, "stat"), (os, "mkdir"), (io, "open"):
        monkeypatch.setattr(module, name, guarded(getattr(module, name)))
    with pytest.raises(WorkbookError, match=f"{MAC_REFUSED}.*Files & Folders.*--dir"):
        setup.install()
    assert [check.name for check in setup.doctor() if MAC_REFUSED in check.remedy] == ["Add-in"]
    setup.install(tmp_path / "own")
    assert failures(tmp_path / "own") == {}
    setup.uninstall(tmp_path / "own")
    assert files_in(home) == files_in(tmp_path / "own") == []


def test_the_doctor_on_a_mac_checks_the_script_and_the_versions(pretend, python, monkeypatch):
    home = pretend("Darwin")
    python()
    setup.install()
    assert failures() == {}
    (home / SCRIPTS / "kmeans_xl.applescript").write_text("old")
    monkeypatch.setattr(doctor.metadata, "version", lambda package: "0.1")
    assert set(failures()) == {"pyopenvba", "xlwings", "AppleScript"}

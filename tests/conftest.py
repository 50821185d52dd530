import importlib.util
import json
import shutil
import subprocess

import pytest
from hypothesis import HealthCheck, settings

from tests.support import SHARED, require

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ALWAYS_RECALCULATE = """<?xml version="1.0"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>"""


def pytest_addoption(parser):
    parser.addoption("--excel", action="store_true", help="run the live tests in desktop Excel, not LibreOffice")


@pytest.fixture(scope="session")
def shared():
    require(SHARED.is_dir(), "the reference data and tools are not at ../shared")
    return SHARED


@pytest.fixture(scope="session")
def expected(shared):
    """Results from R, FactoMineR and exhaustive search."""
    return json.loads((shared / "data/reference/expected.json").read_text("utf-8"))


@pytest.fixture(scope="session")
def check_workbook(shared):
    """Assert that a workbook follows the Office schemas and, given the original, lost nothing."""
    spec = importlib.util.spec_from_file_location("check_workbook", shared / "tools/check_workbook.py")
    checker = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(checker)

    def check(path, original=None):
        assert checker.faults(path, original) == []

    return check


@pytest.fixture(scope="session")
def recalculate(tmp_path_factory):
    """Have LibreOffice compute every formula of a workbook afresh, and return the copy that it saves."""
    require(shutil.which("soffice"), "LibreOffice is not installed")
    profile = tmp_path_factory.mktemp("profile")
    (profile / "user").mkdir()
    (profile / "user/registrymodifications.xcu").write_text(ALWAYS_RECALCULATE)

    def convert(path):
        folder = tmp_path_factory.mktemp("recalculated")
        office = ["soffice", "--headless", f"-env:UserInstallation={profile.as_uri()}"]
        subprocess.run([*office, "--convert-to", "xlsx", "--outdir", folder, path], check=True, capture_output=True)
        return folder / f"{path.stem}.xlsx"

    return convert

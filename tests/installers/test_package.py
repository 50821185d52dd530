"""What pyproject.toml gives the installer."""

import tomllib

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.installers.download import PROJECT, pinned_versions

SETTINGS = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))
NEEDED = [Requirement(line) for line in SETTINGS["project"]["dependencies"]]


def test_every_requirement_is_pinned_to_a_version_that_it_allows():
    others = SETTINGS["project"]["optional-dependencies"]["fast"] + SETTINGS["build-system"]["requires"]
    for needed in [*NEEDED, *map(Requirement, others)]:
        assert pinned_versions()[canonicalize_name(needed.name)] in needed.specifier, needed


def test_the_numpy_that_crashes_is_kept_from_windows_alone():
    def allows(system):
        applying = [
            needed for needed in NEEDED if not needed.marker or needed.marker.evaluate({"sys_platform": system})
        ]
        return all("2.5.5" in needed.specifier for needed in applying if needed.name == "numpy")

    assert [allows(system) for system in ("win32", "darwin", "linux")] == [False, True, True]


def test_the_wheel_names_each_source_of_the_add_in_and_the_example():
    sources = [path.name for path in (PROJECT / "workbook").iterdir() if path.suffix in (".bas", ".cls", ".xml")]
    named = SETTINGS["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    assert named == {f"workbook/{name}": f"kmeans_xl/workbook/{name}" for name in [*sources, "example.xlsx"]}

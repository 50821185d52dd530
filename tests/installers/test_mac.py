"""install.command in a shell, with stand-ins for the package, curl, uv and the package index."""

import http.server
import io
import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import tarfile
import threading

import pytest

from kmeans_xl.excel.folders import MAC_REFUSED
from tests.installers.download import PROJECT, trust, unpack_stand_in

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
VERSION = sysconfig.get_python_version()
UV = f"""#!/bin/sh
install_name_tool
echo "uv $* with the system's certificates: $UV_SYSTEM_CERTS"
mkdir -p "$UV_PYTHON_INSTALL_DIR/cpython-3.13/bin"
ln -s "{sys._base_executable}" "$UV_PYTHON_INSTALL_DIR/cpython-3.13/bin/python3"
"""


class Mac:
    """A user's folders, and a PATH that has nothing but the shell's tools until a test adds to it."""

    def __init__(self, root):
        self.root, self.bin, self.add_in = root, root / "bin", root / "add-in"
        self.download, self.home = root / "Téléchargé (1) & co", root / "Zoë Núñez"
        self.target = self.home / "Library/kmeans-xl"
        unpack_stand_in(self.download)
        self.bin.mkdir()
        for tool in ("dirname", "mkdir", "uname", "tar", "gzip", "cp", "ln", "chmod", "shasum"):
            (self.bin / tool).symlink_to(shutil.which(tool))

    def with_python(self):
        (self.bin / f"python{VERSION}").symlink_to(sys._base_executable)
        return self

    def add_tool(self, name, script):
        (self.bin / name).write_text(f"#!/bin/sh\n{script}\n")
        (self.bin / name).chmod(0o755)

    def run(self, typed="", command=None, **variables):
        variables = {"PIP_NO_INDEX": "1", "PIP_CONFIG_FILE": os.devnull, "PIP_RETRIES": "1"} | variables
        environment = {"PATH": str(self.bin), "HOME": str(self.home), "STAND_IN_ADD_IN": str(self.add_in)} | variables
        command = command or [self.download / "workbook/install.command"]
        done = subprocess.run(command, input=typed, env=environment, capture_output=True, encoding="utf-8", cwd="/")
        return done.returncode, done.stdout + done.stderr

    def environments(self):
        return sorted(path.name for path in self.target.glob("env-*"))


@pytest.fixture
def mac(tmp_path):
    return Mac(tmp_path)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    mac = Mac(tmp_path_factory.mktemp("mac")).with_python()
    assert mac.run("y\n")[0] == 0
    return mac


def test_it_installs_upgrades_without_the_speed_up_and_uninstalls(mac):
    code, said = mac.with_python().run("\n")
    assert code == 0 and "ran doctor" in said and "press Cluster Analysis on the K-means tab" in said
    assert mac.add_in.read_text("utf-8") == str(mac.target / "env-1/bin/python")
    example = mac.target / "example.xlsx"
    assert f"An example to try: {example}" in said and example.stat().st_size
    example.write_text("my work")

    code, said = mac.run("y\n", STAND_IN_NEEDS="absent; extra == 'fast'")
    assert code == 0 and "Trying without the speed-up" in said
    assert mac.add_in.read_text("utf-8") == str(mac.target / "env-2/bin/python")
    assert mac.environments() == ["env-2"] and example.read_text() == "my work"

    assert mac.run(command=[mac.target / "doctor.command"]) == (0, "ran doctor\n")
    assert mac.run(command=[mac.target / "kmeans-xl", "demo"]) == (0, "ran demo\n")
    assert mac.run(command=[mac.target / "uninstall.command"])[0] == 0
    assert not mac.add_in.exists()


def test_where_macos_guards_excels_folder_the_add_in_goes_beside_the_program(mac):
    mac.with_python().run("y\n")
    code, said = mac.run("y\n", STAND_IN_FAILS="install,doctor", STAND_IN_SAYS=f"Error: {MAC_REFUSED} a folder.")
    add_in = mac.target / "kmeans_xl.xlam"
    assert code == 0 and "Tools, Excel Add-ins" in said and str(add_in) in said
    assert mac.environments() == ["env-1", "env-2"]  # the add-in that could not be replaced still works

    assert mac.run("y\n")[0] == 0
    assert add_in.read_text("utf-8") == str(mac.target / "env-3/bin/python") and mac.environments() == ["env-3"]
    assert mac.run(command=[mac.target / "uninstall.command"])[0] == 0 and not add_in.exists()


def test_a_path_that_excel_cannot_use_is_refused_before_the_download(mac):
    code, said = mac.with_python().run("y\n", [mac.download / "workbook/install.command", mac.root / "a|b"])
    assert code == 1 and "contains '|'. In Terminal" in said and not (mac.root / "a|b").exists()


def assert_fails_and_changes_nothing(mac, remedy, typed="y\n", **variables):
    code, said = mac.run(typed, **variables)
    assert code == 1 and remedy in said and "Traceback" not in said
    assert said.endswith("Press Return to close. ")
    assert mac.environments() == ["env-1"]
    assert mac.add_in.read_text("utf-8") == str(mac.target / "env-1/bin/python")


def test_it_asks_before_it_downloads(installed):
    for typed in ("n\n", ""):
        assert_fails_and_changes_nothing(installed, "Nothing was downloaded", typed)


def test_an_open_excel_leaves_the_earlier_install(installed):
    assert_fails_and_changes_nothing(
        installed, "install failed\nDo what that says", "y\ny\nn\n", STAND_IN_FAILS="install"
    )


def test_a_version_that_fails_its_checks_leaves_the_earlier_install(installed):
    assert_fails_and_changes_nothing(installed, "doctor --dir failed", STAND_IN_FAILS="doctor --dir")


def test_no_network_is_named(installed):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        index = {"PIP_NO_INDEX": "0", "PIP_INDEX_URL": f"http://127.0.0.1:{deaf.getsockname()[1]}"}
        assert_fails_and_changes_nothing(installed, "Connect to the internet", STAND_IN_NEEDS="absent", **index)


def test_a_proxy_that_wants_a_sign_in_is_named(installed):
    class Proxy(http.server.BaseHTTPRequestHandler):
        def do_CONNECT(self):
            self.send_error(407)

    with http.server.HTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        address = f"127.0.0.1:{proxy.server_port}"
        network = {"PIP_NO_INDEX": "0", "PIP_INDEX_URL": f"https://{address}", "PIP_PROXY": f"http://{address}"}
        assert_fails_and_changes_nothing(installed, "A proxy refused", STAND_IN_NEEDS="absent", **network)
        proxy.shutdown()


def test_without_a_python_it_asks_and_then_gets_one_through_uv(mac):
    with tarfile.open(mac.root / "uv.tar.gz", "w:gz") as archive:
        entry = tarfile.TarInfo("uv-apple-darwin/uv")
        entry.size, entry.mode = len(UV.encode()), 0o755
        archive.addfile(entry, io.BytesIO(UV.encode()))
    mac.add_tool("python3", "exit 1")  # another version
    mac.add_tool("uv", "echo an old uv")
    mac.add_tool("install_name_tool", "echo a dialog")
    mac.add_tool("curl", "exit 6")
    code, said = mac.run("\n")
    assert code == 1 and "Nothing was downloaded" in said and not mac.target.exists()
    code, said = mac.run("y\n")
    assert code == 1 and "Check that you are online" in said and "python.org" in said

    mac.add_tool("curl", f'cp "{mac.root}/uv.tar.gz" "$3"')
    code, said = mac.run("y\ny\n")
    assert code == 1 and "does not have the checksum" in said and not (mac.target / "uv/uv").exists()

    trust(mac.download / "workbook/install.command", mac.root / "uv.tar.gz")
    code, said = mac.run("y\ny\n")
    assert code == 0 and mac.add_in.exists() and f"--no-bin {VERSION} with the system's certificates: true" in said
    assert "an old uv" not in said and "a dialog" not in said
    assert "None was found" not in mac.run("n\n")[1]


def test_a_script_that_was_copied_out_of_the_download_says_so(mac):
    alone = shutil.copy(mac.download / "workbook/install.command", mac.root)
    code, said = mac.with_python().run(command=[alone])
    assert code == 1 and "Unpack the whole download" in said


@pytest.mark.parametrize(
    ("change", "suitable"),
    [
        ("", True),
        ("sys.maxsize = 2**31 - 1", False),
        ("sysconfig.get_python_version = lambda: '3.12'", False),
        ("sysconfig.get_python_version = lambda: '3.99'", False),
        ("sysconfig.get_platform = lambda: 'win-arm64'", False),
        (r"sys.base_prefix = 'C:\\Program Files\\WindowsApps\\PythonSoftwareFoundation.Python.3.12'", False),
    ],
)
def test_which_python_will_do(change, suitable):
    code = (
        "import runpy, sys, sysconfig; installer = runpy.run_path(sys.argv[1]); installer['is_suitable']()\n"
        "sysconfig.get_python_version = lambda: installer['TESTED_PYTHON']\n"
        f"{change}\nprint(installer['is_suitable']())"
    )
    # -S: with no library installed.
    said = subprocess.check_output([sys.executable, "-S", "-c", code, PROJECT / "workbook/support/installer.py"])
    assert said.strip() == b"%r" % suitable


def test_the_script_behind_the_installers_says_which_file_to_start():
    done = subprocess.run([sys.executable, PROJECT / "workbook/support/installer.py"], capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.startswith("Start install.cmd")

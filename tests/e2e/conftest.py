"""Fixtures that start real processes and end them whatever becomes of the test."""

import signal
import sys
from contextlib import ExitStack

import pytest

from harness import release
from harness.controller import Controller
from harness.daemon import Daemon
from harness.lab import Lab
from harness.programs import BIN, PYTHON_PATH
from harness.server import Server
from harness.stubs import load_stubs
from harness.tools import tool

sys.path.insert(0, str(PYTHON_PATH))

SLOW_TO_PREPARE = {"test_compose.py", "test_deployment.py", "test_install.py",
                   "test_python_install.py"}
LONG = SLOW_TO_PREPARE | {"test_hosts_migration.py"}

# A background job ignores SIGINT, and the programs that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--company", choices=["shared", "alone"],
                     help="run only the tests that may share the machine, or only the others")


@pytest.hookimpl(tryfirst=True)  # before xdist looks for groups
def pytest_collection_modifyitems(config, items):
    if company := config.getoption("company"):
        items[:] = [item for item in items
                    if (item.get_closest_marker("alone") is None) == (company == "shared")]
    for item in items:
        # One worker takes all that share a module's lab, image or build, which is then made once.
        fixtures = (each[-1] for each in item._fixtureinfo.name2fixturedefs.values())
        if any(each.scope == "module" for each in fixtures) or item.path.name in SLOW_TO_PREPARE:
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
    # The longest groups begin first, so that no worker is left with one at the end.
    items.sort(key=lambda item: item.path.name not in LONG)


@pytest.fixture(scope="session", autouse=True)
def private_default_lab(tmp_path_factory):
    """Keeps the tests away from the user's own default lab."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TMPDIR", str(tmp_path_factory.mktemp("tmp")))
        yield


@pytest.fixture(scope="session")
def stubs():
    return load_stubs()


@pytest.fixture(scope="session")
def release_bin():
    """The folder of the last release's programs."""
    return release.programs()


@pytest.fixture(scope="session")
def packages(tmp_path_factory):
    """The Debian packages of the programs under test, by name."""
    folder = tmp_path_factory.mktemp("packages")
    tool("cpack", "-B", folder, cwd=BIN.parent)
    return {file.name.split("_")[0]: file for file in folder.glob("*.deb")}


@pytest.fixture
def start_daemon(tmp_path_factory):
    """start_daemon(config, api=None) returns a running Daemon."""
    with ExitStack() as cleanup:
        def start(config, api=None):
            daemon = Daemon(tmp_path_factory.mktemp("daemon") / "files", config, api)
            cleanup.callback(daemon.kill)
            daemon.start()
            return daemon

        yield start


@pytest.fixture
def start_server(tmp_path_factory):
    """start_server(program, **settings) returns a Server that is ready."""
    with ExitStack() as cleanup:
        yield lambda program, **settings: Server(program, tmp_path_factory.mktemp("server"),
                                                 cleanup, settings)


def _lab_maker(tmp_path_factory):
    with ExitStack() as cleanup:
        def make():
            lab = Lab(tmp_path_factory.mktemp("lab") / "lab")
            cleanup.callback(lab.down)
            return lab

        yield make


@pytest.fixture
def new_lab(tmp_path_factory):
    """new_lab() returns a Lab that is not up yet."""
    yield from _lab_maker(tmp_path_factory)


@pytest.fixture(scope="module")
def new_module_lab(tmp_path_factory):
    """As new_lab, for a lab that the tests of one module share."""
    yield from _lab_maker(tmp_path_factory)


@pytest.fixture
def lab(new_lab):
    """A Lab that is not up yet: call lab.up(topology_file)."""
    return new_lab()


@pytest.fixture
def controller_of(stubs, tmp_path):
    """controller_of(file, **reading) serves the file, and returns the flags that ask it."""
    with ExitStack() as cleanup:
        yield lambda file, **reading: ["--controller", Controller(
            stubs, tmp_path, cleanup, {"topology": {"file": str(file), **reading}}).api]

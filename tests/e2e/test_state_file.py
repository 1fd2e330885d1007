"""Where a daemon keeps the protections that clients asked for, and what it never overwrites."""

import pytest
import yaml

from harness.hosts import network  # noqa: F401
from harness.namespaces import needs_root
from harness.traffic import deliver

pytestmark = needs_root

SAVED = "version: 1\nname: a\nprotections:\n  - to: b\nend: true\n"
LATER = "version: 2\nname: a\nintents: {b: {copies: 2}}\n"


@pytest.fixture
def a(net, tmp_path, monkeypatch):
    """As under systemd: `a.state` is in its state folder, and `a.former` beside its config."""
    (tmp_path / "lib").mkdir()
    monkeypatch.setenv("STATE_DIRECTORY", f"{tmp_path / 'lib'}:{tmp_path / 'second'}")
    net.link("a", "b")
    host = net["a"]
    del host.config["forwarding"]["state_file"]
    host.state, host.former = tmp_path / "lib" / "a.yaml.state", tmp_path / "a.yaml.state"
    return host


def restart(host):
    host.stop()
    host.start()


def test_the_state_goes_to_the_state_directory(net, a):
    net.start()
    a.protect("b")
    assert a.state.exists() and not a.former.exists()
    restart(a)
    a.wait_for_paths("b", "ab")
    deliver(a, net["b"], packets=1)


def test_a_file_at_the_former_place_is_moved_when_it_is_first_read(net, a):
    a.former.write_text(SAVED)
    net.start()
    assert not a.former.exists()
    assert [each["to"] for each in yaml.safe_load(a.state.read_text())["protections"]] == ["b"]
    restart(a)
    a.wait_for_paths("b", "ab")
    deliver(a, net["b"], packets=1)


def test_a_former_file_that_cannot_be_removed_is_read_only_once(net, a):
    a.former.write_text(SAVED)
    a.wrapper = ["unshare", "--mount", "sh", "-c", 'mount -o bind,ro "$0" "$0" && exec "$@"',
                 a.former]
    net.start()
    assert "cannot remove it" in a.log()
    a.wait_for_paths("b", "ab")
    a.menger("unprotect", "--to=b")
    restart(a)
    assert a.protection("b") is None

    a.state.write_text("version: 1\nna")
    for _ in range(2):
        restart(a)
        assert a.protection("b") is None
    assert a.former.read_text() == SAVED


def test_a_former_file_stays_if_the_new_one_cannot_be_written(net, a):
    a.former.write_text(SAVED)
    a.state.parent.rmdir()
    net.start()
    a.wait_for_paths("b", "ab")
    assert "stays in use" in a.log() and a.former.read_text() == SAVED


def test_a_later_version_is_left_alone(net, a):
    a.state.write_text(LATER)
    net.start()
    assert "from a later mengerd" in a.menger("protect", "--to=b", status=2).stderr
    assert "from a later mengerd" in a.log() and "damaged" not in a.log()
    assert list(a.state.parent.iterdir()) == [a.state] and a.state.read_text() == LATER
    assert a.protection("b") is None

    a.state.unlink()
    a.protect("b")
    a.menger("unprotect", "--to=b")
    assert not yaml.safe_load(a.state.read_text())["protections"]


def test_a_later_version_at_the_former_place_is_left_alone(net, a):
    a.former.write_text(LATER)
    net.start()
    a.protect("b")
    assert "from a later mengerd" in a.log() and "damaged" not in a.log()
    assert a.former.read_text() == LATER


def test_a_damaged_file_that_cannot_be_set_aside_stops_nothing(net, a, tmp_path):
    state = tmp_path / ("s" * 255)  # no name can be longer
    state.write_text("version: 1\nna")
    a.config["forwarding"]["state_file"] = str(state)
    net.start()
    assert "cannot set it aside" in a.menger("protect", "--to=b", status=2).stderr
    assert state.read_text() == "version: 1\nna"

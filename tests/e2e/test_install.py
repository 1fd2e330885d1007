"""Menger outside its checkout: from the .deb files, and from a clone."""

import json
import os
import re
import shutil
import subprocess

import pytest

from harness.hosts import network  # noqa: F401
from harness.namespaces import needs_root
from harness.programs import BIN, ROOT, menger
from harness.waiting import wait_for

PROGRAMS = ("menger", "mengerd", "menger-controller")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def from_deb(packages, tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    for package in packages.values():
        run("dpkg-deb", "--extract", package, root)
    return root / "usr"


@pytest.fixture(scope="module")
def from_clone(tmp_path_factory):
    if not (ROOT / ".git").exists():
        pytest.skip("the sources are not a git checkout")
    clone, prefix = tmp_path_factory.mktemp("clone"), tmp_path_factory.mktemp("prefix")
    run("git", "clone", "--depth=1", ROOT.as_uri(), clone)
    run("cmake", "--preset", "default", "-DMENGER_TESTS=OFF", cwd=clone)
    run("cmake", "--build", "--preset", "default", f"--parallel={os.cpu_count()}", cwd=clone)
    run("cmake", "--install", "build", "--prefix", prefix, cwd=clone)
    shutil.rmtree(clone)
    return prefix


@pytest.fixture(params=["from_deb", "from_clone"])
def prefix(request):
    return request.getfixturevalue(request.param)


def abilene(prefix):
    return prefix / "share/doc/menger/examples/topologies/abilene.yaml"


def test_a_lab_answers(prefix, tmp_path):
    def installed(*arguments):
        return run(prefix / "bin/menger", *arguments, "--lab", tmp_path / "lab", cwd=tmp_path)

    installed("lab", "up", abilene(prefix))
    try:
        for engine in "--protocol", "--solver":
            answer = json.loads(installed("paths", "--from=Seattle", "--to=New York", engine,
                                          "cheapest", "--format=json"))
            assert (answer["count"], answer["cost"]) == (2, 10850)
    finally:
        installed("lab", "down")


def test_the_documented_project_links_the_library(prefix, tmp_path):
    blocks = dict(re.findall(r"```(cmake|cpp)\n(.*?)```", (ROOT / "docs/library.md").read_text(),
                             re.DOTALL))
    (tmp_path / "CMakeLists.txt").write_text(blocks["cmake"])
    (tmp_path / "main.cpp").write_text(blocks["cpp"])
    build = tmp_path / "build"
    run("cmake", "-S", tmp_path, "-B", build, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", build)
    assert run(build / "example", abilene(prefix), "Seattle", "New York") == "2 paths, cost 10850\n"


def test_the_documented_headers_compile_and_only_what_they_include_is_installed(from_deb, tmp_path):
    listed = set(re.findall(r"`(\w+/\w+\.hpp)`", (ROOT / "docs/library.md").read_text()))
    assert "engine/engine.hpp" in listed
    (tmp_path / "all.cpp").write_text("".join(f"#include <menger/{each}>\n" for each in listed))
    run("c++", "-std=c++20", "-fsyntax-only", "-MMD", "-MF", tmp_path / "all.d",
        "-I", from_deb / "include", tmp_path / "all.cpp")
    used = {word for word in (tmp_path / "all.d").read_text().split() if word.endswith(".hpp")}
    assert used == {str(file) for file in (from_deb / "include").rglob("*") if file.is_file()}


def test_the_packages_are_stripped_and_name_what_they_need(packages, from_deb):
    assert set(packages) == {"menger", "libmenger-dev"}
    assert re.search(r"libgrpc\S+ \(>= ", run("dpkg-deb", "--field", packages["menger"], "Depends"))
    assert "libfmt-dev" in run("dpkg-deb", "--field", packages["libmenger-dev"], "Depends")
    for program in PROGRAMS:
        assert ", stripped" in run("file", from_deb / "bin" / program)
    examples = from_deb / "share/doc/menger/examples"
    run(from_deb / "bin/mengerd", "--config", examples / "node.yaml", "--check")
    run(from_deb / "bin/menger-controller", "--config", examples / "controller.yaml", "--check")


@pytest.mark.parametrize("words", [*PROGRAMS, "menger paths", "menger lab up"])
def test_the_manual_has_every_option_of_the_help(from_deb, words):
    program, *command = words.split()
    page = subprocess.run(["man", "--warnings", "-l", from_deb / f"share/man/man1/{program}.1.gz"],
                          capture_output=True, text=True, check=True)
    assert not page.stderr and words in page.stdout
    options = re.findall(r"--[a-z-]+", run(from_deb / "bin" / program, *command, "--help"))
    assert options and set(options) <= set(re.findall(r"--[a-z-]+", page.stdout))


@pytest.mark.parametrize("words, offered", [
    (["menger", "pa"], ["paths"]),
    (["menger", "lab", "do"], ["down"]),
    (["menger", "paths", "--disj"], ["--disjoint"]),
    (["menger", "paths", "--from", "lab", "--disjoint", ""], ["link", "node", "srlg", "node+srlg"]),
    (["menger", "paths", "--disjoint", "=", "n"], ["node", "node+srlg"]),
    (["menger", "paths", "--topology", ""], []),
    (["menger", "lab", "up", ""], []),
    (["menger", "paths", "--from", "$(echo x >&2)]", "--cou"], ["--count"]),
    (["menger-controller", "--c"], ["--config", "--check"]),
])
def test_completion(tmp_path, words, offered):
    script = tmp_path / "completion"
    script.write_text(run(BIN / words[0], "--help-bash"))
    press_tab = ('exec 2>&1; source "$0"; COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); "_$1"; '
                 'echo "${COMPREPLY[@]}"')
    assert run("bash", "-c", press_tab, script, *words).split() == offered


def test_the_completion_is_installed(from_deb):
    installed = from_deb / "share/bash-completion/completions"
    assert sorted(os.listdir(installed)) == sorted(PROGRAMS)
    assert (installed / "menger").read_text() == menger("--help-bash").stdout


@pytest.mark.parametrize("program", PROGRAMS[1:])
def test_systemd_accepts_the_unit_and_finds_it_hardened(from_deb, tmp_path, program):
    text = (from_deb / f"lib/systemd/system/{program}.service").read_text()
    unit = tmp_path / f"{program}.service"
    unit.write_text(re.sub(rf"(?m)^(Exec\w+=)(?={program} )", rf"\1{from_deb}/bin/", text))
    verdict = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True,
                             env={**os.environ, "MANPATH": from_deb / "share/man"})
    assert (verdict.returncode, verdict.stderr) == (0, "")
    # The exposure runs from 0 to 100; a unit without hardening has over 90.
    run("systemd-analyze", "security", "--offline=true", "--threshold=25", unit)


def test_the_alert_rules_are_installed(from_deb):
    run("promtool", "check", "rules", from_deb / "share/menger/alerts.yaml")


@needs_root
@pytest.mark.parametrize("installed", [True, False], ids=["with", "without"])
def test_only_the_drop_in_keeps_networkd_off_our_rules_and_routes(from_deb, net, installed):
    host = net["a"]
    settings = net.folder / "systemd"
    (settings / "network").mkdir(parents=True)
    addresses = {"lo": "198.51.100.1/32", "eth1": "198.51.100.2/32"}
    for name, address in addresses.items():
        (settings / f"network/{name}.network").write_text(
            f"[Match]\nName={name}\n[Network]\nAddress={address}\n")
    if installed:
        shutil.copytree(from_deb / "lib/systemd/networkd.conf.d", settings / "networkd.conf.d")
    # It has a /run of its own, and takes a read-only /sys to mean that there is no udev.
    script = ('mount -n -t tmpfs run /run && mount -n -t sysfs -o ro sys /sys && '
              'mount -n --bind "$0" /etc/systemd && exec /lib/systemd/systemd-networkd')
    networkd = net.enter_context(host.call(
        lambda: subprocess.Popen(["unshare", "--mount", "sh", "-c", script, settings])))
    net.callback(networkd.kill)
    wait_for(lambda: addresses["lo"] in host.run("ip", "address"))

    host.batch("rule add from 192.0.2.1 lookup 740000 protocol 74",
               "route add unreachable 192.0.2.2 table 740000 proto 74")
    net.wire("a", "b")  # it deletes what is foreign before it configures a new interface
    wait_for(lambda: addresses["eth1"] in host.run("ip", "address"))
    assert (len(host.rules()), len(host.routes())) == (installed, installed)

"""The commands of the README and the manual, run as written, and the links between pages."""

import doctest
import os
import re
import subprocess

import pytest

from harness.namespaces import needs_root
from harness.programs import BIN, ROOT, menger, run

PAGES = sorted([ROOT / "README.md", ROOT / "CHANGELOG.md", ROOT / "CONTRIBUTING.md",
                *(ROOT / "docs").rglob("*.md")])
# Containers, hosts and the library have tests of their own, and benchmarks take long.
TRIED_ELSEWHERE = {"containers.md", "deployment.md", "library.md", "architecture.md",
                   "wireguard.md", "certificates.md", "CONTRIBUTING.md"}
# These build, test, or serve until they are stopped.
ENDLESS = re.compile(r"^(deploy/|tests/|MENGER_SEED|.*menger-venv|\S+ --config \S+ *(#.*)?$)")


def examples():
    for page in PAGES:
        if page.name in TRIED_ELSEWHERE:
            continue
        lines = []
        for kind, block in re.findall(r"```(sh|console)\n(.*?)```", page.read_text(), re.DOTALL):
            lines += re.findall(r"^\$ (.*)" if kind == "console" else r"^(.+)", block, re.MULTILINE)
        if script := "\n".join(line for line in lines if not ENDLESS.match(line)):
            marks = [needs_root] if "netns" in script else []
            yield pytest.param(script, id=page.name, marks=marks)


@pytest.mark.parametrize("script", examples())
def test_the_commands_run(script, tmp_path):
    (tmp_path / "build").mkdir()
    (tmp_path / "build" / "bin").symlink_to(BIN)
    for folder in ("config", "proto"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    try:
        result = subprocess.run(["bash", "-euxo", "pipefail", "-c", script], cwd=tmp_path,
                                env=environment, capture_output=True, text=True, timeout=300)
    finally:
        menger("lab", "down", env=environment)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("page", [page for page in PAGES if "```pycon" in page.read_text()],
                         ids=lambda page: page.name)
def test_the_python_sessions_print_what_they_show(page, lab, monkeypatch):
    monkeypatch.chdir(ROOT)
    lab.up("config/topologies/abilene.yaml")
    session = "\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text(), re.DOTALL))
    session = session.replace("127.0.0.1:7401", lab.nodes()["Seattle"]["api"])
    session = session.replace("127.0.0.1:7500", lab.status()["controller"])
    failed, tried = doctest.DocTestRunner(verbose=False).run(
        doctest.DocTestParser().get_doctest(session, {}, page.name, str(page), 0))
    assert tried and not failed


def test_the_version_is_the_changelogs_and_above_the_last_releases(release_bin):
    newest = re.search(r"(?m)^## (.*)", (ROOT / "CHANGELOG.md").read_text())[1]
    for program in ("menger", "mengerd", "menger-controller"):
        now, released = (run(folder / program, "--version").stdout.split()[-1]
                         for folder in (BIN, release_bin))
        assert now == newest
        assert [*map(int, now.split("."))] > [*map(int, released.split("."))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            assert not anchor or anchor in anchors(target), (page, path, anchor)


def test_the_troubleshooting_page_quotes_real_messages():
    code = "".join(file.read_text() for folder in ("daemon", "lib")
                   for file in (ROOT / folder).rglob("*.[ch]pp"))
    code = re.sub(r'"\n *"', "", code)  # a long string is written in pieces
    page = (ROOT / "docs/troubleshooting.md").read_text()
    cells = [row.split("|")[1] for table in re.findall(r"\| Message \|.*\n.*\n((?:\|.*\n)+)", page)
             for row in table.splitlines()]
    assert cells
    for message in re.findall(r"`(.+?)`", "".join(cells)):
        assert re.search(".*".join(re.escape(part.strip()) for part in message.split("...")
                                   if part), code), message

"""The installed library, used by the example project of docs/library.md."""

import re
import subprocess

from harness.programs import BIN, ROOT


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_an_outside_project_links_the_installed_library(tmp_path):
    blocks = dict(re.findall(r"```(cmake|cpp)\n(.*?)```", (ROOT / "docs/library.md").read_text(),
                             re.DOTALL))
    (tmp_path / "CMakeLists.txt").write_text(blocks["cmake"])
    (tmp_path / "main.cpp").write_text(blocks["cpp"])
    prefix, build = tmp_path / "prefix", tmp_path / "build"
    run("cmake", "--install", BIN.parent, "--component", "library", "--prefix", prefix)
    run("cmake", "-S", tmp_path, "-B", build, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", build)
    abilene = ROOT / "config/topologies/abilene.yaml"
    assert run(build / "example", abilene, "Seattle", "New York") == "2 paths, cost 10850\n"

import os
import subprocess

import pytest


def may_make_namespaces():
    return os.geteuid() == 0 and subprocess.run(["unshare", "--net", "true"]).returncode == 0


needs_root = pytest.mark.skipif(not may_make_namespaces(),
                                reason="making network namespaces needs root")

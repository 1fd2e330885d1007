"""Python stubs generated from proto/: a client that shares no code with Menger."""

import importlib
import shutil
import subprocess
import sys
from types import SimpleNamespace

from .programs import ROOT


def generate_stubs(folder):
    """Returns the modules as attributes: node_pb2, node_pb2_grpc, paths_pb2 and so on."""
    protos = sorted((ROOT / "proto").rglob("*.proto"))
    subprocess.run(["protoc", f"--proto_path={ROOT / 'proto'}", f"--python_out={folder}",
                    f"--plugin=protoc-gen-grpc={shutil.which('grpc_python_plugin')}",
                    f"--grpc_out={folder}", *protos], check=True)
    sys.path.insert(0, str(folder))
    names = [file.stem for file in (folder / "menger" / "v1").glob("*.py")]
    return SimpleNamespace(**{name: importlib.import_module(f"menger.v1.{name}") for name in names})

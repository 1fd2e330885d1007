"""Writes one random graph in every format, at two sizes, and prints a table of loading them."""

import random
import subprocess
import sys
import tempfile
from pathlib import Path

BIN = Path(__file__).resolve().parents[3] / "build" / "bin"
SIZES = (100_000, 1_000_000)
ROUNDS = 3
# A file, and igraph's reader for it. Its `edgelist` takes only numbers and keeps no names.
CASES = {"graphml": "graphml", "gml": "gml", "edges": "ncol", "bare.edges": "edgelist",
         "csv": None, "json": None, "dot": None, "yaml": None, "gr": None, "brite": None}

Link = tuple[int, int, int]


def random_links(nodes: int, count: int) -> list[Link]:
    draw = random.Random(1)
    ends = (draw.sample(range(1, nodes + 1), 2) for _ in range(count))
    return [(start, end, draw.randint(1, 100)) for start, end in ends]


def write_files(folder: Path, count: int) -> None:
    nodes = count // 4
    ids = range(1, nodes + 1)
    links = random_links(nodes, count)

    def rows(form: str) -> str:
        return "".join(form.format(*link, row) for row, link in enumerate(links))

    def node_rows(form: str) -> str:
        return "".join(map(form.format, ids))

    texts = {
        "edges": rows("n{0} n{1} {2}\n"),
        "bare.edges": rows("{0} {1}\n"),
        "gr": f"p sp {nodes} {count}\n" + rows("a {0} {1} {2}\n"),
        "gml": "graph [\n" + node_rows('  node [ id {0} label "n{0}" ]\n')
               + rows("  edge [ source {0} target {1} weight {2} ]\n") + "]\n",
        "brite": f"Topology: ( {nodes} Nodes, {count} Edges )\nNodes: ( {nodes} )\n"
                 + node_rows("{0} 1 1 0 0 -1 RT_NODE\n") + f"Edges: ( {count} )\n"
                 + rows("{3} {0} {1} {2} 0.1 10 -1 -1 E_RT U\n"),
    }
    for name, text in texts.items():
        (folder / f"net.{name}").write_text(text)
    for name in CASES.keys() - texts.keys():
        subprocess.run([BIN / "menger", "convert", folder / "net.edges", folder / f"net.{name}"],
                       check=True)


def load(file: Path, loader: str, count: int) -> tuple[float, float]:
    """Seconds and megabytes, in a new process that a shell starts so as not to inherit our peak."""
    command = [str(BIN / "bench-formats"), str(file), "--with", loader]
    output = subprocess.check_output(["sh", "-c", '"$@"; exit', "sh", *command])
    links, seconds, megabytes = output.split()
    if int(links) != count:
        sys.exit(f"{loader} found {int(links)} links in {file.name}, not {count}")
    return float(seconds), float(megabytes)


def measure(file: Path, peer: str | None, count: int) -> str:
    loaders = ["menger", peer] if peer else ["menger"]
    rounds = [[load(file, loader, count) for loader in loaders] for _ in range(ROUNDS)]
    best = [min(results) for results in zip(*rounds)]
    cells = [f"{file.stat().st_size / 1e6:.0f}", f"{best[0][0]:.2f}", f"{best[0][1]:.0f}"]
    if peer:
        cells += [f"{best[1][0]:.2f}", f"{best[1][1]:.0f}", f"{best[1][0] / best[0][0]:.2f}×"]
    return " | ".join(cells + [""] * (6 - len(cells)))


def main() -> None:
    print("| File | Links | Size, MB | Seconds | Peak MB | igraph, s | igraph, MB | Speed-up |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for count in SIZES:
            (Path(scratch) / str(count)).mkdir()
            write_files(Path(scratch) / str(count), count)
        for name, peer in CASES.items():
            for count in SIZES:
                cells = measure(Path(scratch) / str(count) / f"net.{name}", peer, count)
                print(f"| `.{name}` | {count:,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()

"""Runs bench-protocols and turns its rows into Markdown tables and a plot.

printed.csv holds the steps in Tables 9-12 of Nicolescu and Wu, "New Solutions for Disjoint Paths
in P Systems".
"""

import argparse
import csv
import subprocess
from pathlib import Path
from statistics import geometric_mean
from typing import Iterable

import matplotlib
from matplotlib.figure import Figure

Row = dict[str, str]
Cell = tuple[int, int]  # nodes, arcs
Series = dict[Cell, float]

PROGRAM = "build/bin/bench-protocols"
PLOT = Path("build/protocols.svg")
VARIANTS = ["classic-dfs", "dfs-neither", "dfs-notices", "dfs", "bfs", "forest", "cheapest"]
PRINTED = ["classic-dfs", "dfs", "bfs"]


def measure(*arguments: object) -> list[Row]:
    command = [PROGRAM, *map(str, arguments)]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return list(csv.DictReader(output.splitlines()))


def print_table(title: str, header: list[str], rows: Iterable[list[str]]) -> None:
    print(f"## {title}\n")
    for row in [header, ["--:"] * len(header), *rows]:
        print(f"| {' | '.join(row)} |")
    print(flush=True)


def whole(number: str | float) -> str:
    return f"{float(number):,.0f}"


def quotient(row: Row, numerator: str, denominator: str) -> float:
    return float(row[numerator]) / float(row[denominator])


def series(rows: list[Row], column: str, **wanted: str) -> Series:
    return {(int(row["nodes"]), int(row["arcs"])): float(row[column])
            for row in rows if wanted.items() <= row.items()}


def comparison(name: str, ours: Series, printed: Series) -> list[str]:
    # A cell of no steps would make the geometric mean 0.
    ratios = [max(ours[cell], 1) / printed[cell] for cell in printed]
    mean = geometric_mean(ratios)
    return [name, f"{mean:.2f}", f"{min(ratios):.2f} to {max(ratios):.2f}"]


def plot(steps: dict[str, Series], printed: dict[str, Series]) -> Figure:
    figure = Figure(figsize=(11, 4), layout="constrained")
    panels = figure.subplots(1, 4, sharey=True)
    for panel, nodes in zip(panels, sorted({nodes for nodes, _ in printed["bfs"]})):
        cells = [cell for cell in printed["bfs"] if cell[0] == nodes]
        arcs = [arcs for _, arcs in cells]
        for index, name in enumerate(VARIANTS):
            panel.plot(arcs, [steps[name][cell] for cell in cells], f"C{index}-", label=name)
            if name in printed:
                panel.plot(arcs, [printed[name][cell] for cell in cells], f"C{index}--",
                           label=f"{name}, printed")
        panel.set(title=f"n = {nodes}", xlabel="m", yscale="log", xticks=[1000, 2000, 3000])
        panel.yaxis.set_major_formatter("{x:,g}")
        panel.minorticks_off()
        panel.grid(axis="y", color="0.9")
    panels[0].set_ylabel("Mean steps")
    panels[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return figure


def report_paper() -> None:
    with Path(__file__).with_name("printed.csv").open(encoding="utf-8") as file:
        printed_rows = list(csv.DictReader(file))
    printed = {name: series(printed_rows, name) for name in PRINTED}
    rows = [row for nodes, arcs in printed["bfs"] for row in measure("paper", nodes, arcs)]
    steps = {name: series(rows, "steps", variant=name, graph="ascending") for name in VARIANTS}
    messages = [series(rows, "messages", variant=name, graph="ascending") for name in VARIANTS]
    plain = {name: series(rows, "steps", variant=name, graph="plain") for name in ["bfs", "forest"]}

    def beside_printed(name: str, cell: Cell) -> str:
        ours = whole(steps[name][cell])
        return f"{ours} ({whole(printed[name][cell])})" if name in printed else ours

    print_table("Our steps over the printed steps", ["", "Geometric mean", "Cells"], [
        comparison("classic-dfs", steps["classic-dfs"], printed["classic-dfs"]),
        comparison("dfs", steps["dfs"], printed["dfs"]),
        comparison("bfs", steps["bfs"], printed["bfs"]),
        comparison("bfs, plain G(n,m)", plain["bfs"], printed["bfs"]),
        comparison("forest, plain G(n,m), over NW-BFS", plain["forest"], printed["bfs"])])
    print_table("Steps (printed)", ["n", "m", *VARIANTS, "forest, plain"], (
        [*map(str, cell), *(beside_printed(name, cell) for name in VARIANTS),
         whole(plain["forest"][cell])] for cell in printed["bfs"]))
    print_table("Messages", ["n", "m", *VARIANTS], (
        [*map(str, cell), *(whole(column[cell]) for column in messages)]
        for cell in printed["bfs"]))
    # Text stays text and ids are fixed, so that the file is small and the same every time.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "menger"}):
        plot(steps, printed).savefig(PLOT, metadata={"Date": None, "Creator": None})
    print(f"The plot is in {PLOT}.\n")


def report_one_shot() -> None:
    header = ["Graph", "Nodes", "Disjoint", "one-shot messages", "forest messages", "Ratio",
              "Share of maximum", "Cost over least"]
    print_table("One-shot to all targets", header, (
        [row["graph"], whole(nodes), row["disjoint"], whole(row["messages"]),
         whole(row["forest_messages"]), f"{quotient(row, 'forest_messages', 'messages'):.1f}",
         f"{quotient(row, 'paths', 'most_paths'):.1%}",
         f"{quotient(row, 'cost', 'least_cost'):.2f}"]
        for nodes in (100, 300, 1000) for row in measure("one-shot", nodes)))


def report_cost() -> None:
    columns = ["steps", "messages", "async_messages"]
    header = ["", "Steps", "Messages", "Messages, async", "Paths", "Cost"]
    print_table("Measured cost", header, (
        [row["variant"], *(whole(row[column]) for column in columns),
         row["paths"] and f"{float(row['paths']):.2f}", row["cost"] and whole(row["cost"])]
        for row in measure("cost", 200)))


def report_scale() -> None:
    header = ["Mode", "Nodes", "Messages", "CPU s", "Peak MB", "CPU µs/message", "Bytes/message"]
    print_table("Scale", header, (
        [mode, whole(nodes), whole(row["messages"]), f"{float(row['cpu_seconds']):.2f}",
         whole(float(row["peak_bytes"]) / 1e6),
         f"{quotient(row, 'cpu_seconds', 'messages') * 1e6:.2f}",
         whole(quotient(row, "peak_bytes", "messages"))]
        for mode in ("async", "lockstep") for nodes in (10_000, 30_000, 100_000)
        for row in measure("scale", nodes, mode)))


def main() -> None:
    parts = {"cost": report_cost, "paper": report_paper, "one-shot": report_one_shot,
             "scale": report_scale}
    parser = argparse.ArgumentParser(prog="tests/bench/protocols/run",
                                     description="Measures the protocols in the simulator.")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts),
                        help="the parts to run; by default, all")
    for part in parser.parse_args().only:
        parts[part]()


if __name__ == "__main__":
    main()

"""Prints what 30 TCP flows do to the routes over links of 10 Mbit/s, at the default timers.

The cases run side by side. It fails if any has a withdrawal, or more than one move.
"""

import argparse
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from harness.congestion import Bottleneck, Case

QUEUES = [("pfifo_fast", ""), ("pfifo limit 1000", ""), ("pfifo limit 30", ""),
          ("pfifo limit 300", "inside"), ("pfifo limit 100", "beside")]
CASES = [*(Case(queue, ways, tunnel) for queue, tunnel in QUEUES for ways in (1, 2)),
         Case("pfifo limit 1000", 2, protected=True), Case("pfifo limit 30", 1, protected=True)]


def figures(neck: Bottleneck, seconds: float) -> list[object]:
    queue, link = neck.queue(), neck.net["z"].neighbour("a")
    return [neck.case, f"{neck.flows.received * 8 / 1e6 / seconds:.1f}",
            f"{queue['drops'] / (queue['drops'] + queue['packets']):.1%}", link["lost_hellos"],
            link["mtu"], neck.withdrawals(), neck.moves()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--only", default="", help="the cases whose names hold this text")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def start(name: str, case: Case) -> Bottleneck:
            neck: Bottleneck = stack.enter_context(Bottleneck(folder / name, case))
            neck.start()
            return neck

        idle = start("idle", Case("pfifo limit 1000", 1))
        necks = [start(str(place), case) for place, case in enumerate(CASES)
                 if options.only in str(case)]
        starts = []
        for neck in necks:
            neck.saturate()
            starts.append(time.monotonic())
        time.sleep(options.seconds)
        rows = [figures(neck, time.monotonic() - since) for neck, since in zip(necks, starts)]
        failed = [neck for neck in necks if neck.withdrawals() > 0 or neck.moves() > 1]
        for neck in failed:
            print(neck.case, neck.net.logs(), sep="\n", file=sys.stderr)
        print(f"| {options.seconds} s | Mbit/s | Dropped | Lost hellos | MTU | Withdrawals | Moves "
              f"| A cut is noticed in |\n|---|{'--:|' * 7}")
        for neck, row in zip(necks, rows):
            print(f"| {' | '.join(map(str, row))} | {neck.cut():.2f} s |", flush=True)
        print(f"\nOn an idle link, a cut is noticed in {idle.cut():.2f} s.")
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()

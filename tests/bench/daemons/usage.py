"""What running processes have used."""

import time
from typing import Iterable

import psutil


def cpu_seconds(pids: Iterable[int]) -> float:
    """User and system time, from the clocks of clock_getcpuclockid(3): /proc counts only ticks."""
    return sum(time.clock_gettime(~pid << 3 | 2) for pid in pids)


def private_bytes(pid: int) -> int:
    """Memory that no other process shares."""
    return psutil.Process(pid).memory_full_info().uss

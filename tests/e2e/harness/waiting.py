import time

import psutil


def wait_for(condition, what="the condition", timeout=20):
    """Calls `condition` until it returns something true, and returns that."""
    deadline = time.monotonic() + timeout
    pause = 0.005
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited {timeout} s in vain for {what}"
        time.sleep(pause)
        pause = min(pause * 2, 0.1)
    return result


def freeze(pid):
    """Stops a process. Its threads run on until each has seen the signal, so this waits for all."""
    process = psutil.Process(pid)
    process.suspend()
    wait_for(lambda: all(psutil.Process(thread.id).status() == psutil.STATUS_STOPPED
                         for thread in process.threads()), "the process to stop")

"""Waiting for a task: its progress, and Ctrl-C."""

import ctypes
import datetime
import sys
import time
from typing import Any

from ._native import Task

_TICK = 0.1
_QUIET_AT_FIRST = 0.5
_TICKS_TO_STOP = 6
_BAR = 20


def wait_for(task: Task, progress: bool | None) -> dict[str, Any]:
    """By default, progress is shown on a terminal and in a notebook."""
    if progress is None:
        progress = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    began, shown = time.monotonic(), ""
    try:
        while (found := task.wait(_TICK)) is None:
            if progress and time.monotonic() - began >= _QUIET_AT_FIRST:
                shown = _show(_line(*task.outlook()), shown)
        return found
    except BaseException:
        _stop(task)
        raise
    finally:
        if shown:
            _show("", shown)
            print(end="\r", file=sys.stderr, flush=True)


def _line(share: float, seconds_left: float | None) -> str:
    line = f"[{'#' * int(share * _BAR):-<{_BAR}}] {int(100 * share):3}%"
    if seconds_left is None:
        return line
    return f"{line}, about {datetime.timedelta(seconds=round(min(seconds_left, 1e10)))} left"


def _show(line: str, shown: str) -> str:
    if line != shown:
        print("\r" + line.ljust(len(shown)), end="", file=sys.stderr, flush=True)
    return line


def _stop(task: Task) -> None:
    """A task that cannot stop at once, as while it works out a law, is left to end by itself."""
    task.stop()
    for _ in range(_TICKS_TO_STOP):
        if task.wait(_TICK) is not None:
            return
        # A handler may be slow, or in an endless loop, and only the main thread gets signals.
        for thread in task.threads():
            exception = ctypes.py_object(KeyboardInterrupt)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), exception)

"""Start one of our modules in a child process."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

Child: TypeAlias = "subprocess.Popen[bytes]"

_LOWEST_PRIORITY = 19


def start_python(
    module: str, *words: str, pipes: bool = False, niceness: int = 0, after: "Child | None" = None
) -> Child:
    """It is quiet, and imports from exactly where we do. `niceness` runs from 0 to 19.

    On Linux a child is never less nice than the thread that starts it. Its input ends when the
    child `after`, which must have pipes, has ended.
    """
    home = Path(__file__).resolve().parents[2]
    channel = subprocess.PIPE if pipes else subprocess.DEVNULL
    priority = "IDLE" if niceness >= _LOWEST_PRIORITY else "BELOW_NORMAL" if niceness else "NORMAL"
    flags = ("CREATE_NO_WINDOW", f"{priority}_PRIORITY_CLASS")  # of Windows
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", module, *words],
        stdin=after.stdout if after else channel,
        stdout=channel,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join([*filter(None, sys.path), str(home)])},
        creationflags=sum(getattr(subprocess, flag, 0) for flag in flags),
    )
    for pipe in (after.stdin, after.stdout) if after else ():
        if pipe is not None:
            pipe.close()
    if niceness and hasattr(os, "setpriority"):
        with suppress(OSError):  # it is nicer already, or over
            os.setpriority(os.PRIO_PROCESS, child.pid, niceness)
    return child


def is_running(child: "Child | None") -> bool:
    return child is not None and child.poll() is None


def stop(child: "Child | None") -> None:
    if child is not None:
        child.kill()
        child.wait()

"""What the tests of processes and files need in order to run on Windows too."""

import contextlib
import signal
import sys
import time

import psutil
import pytest

WINDOWS = sys.platform == "win32"

posix_only = pytest.mark.skipif(WINDOWS, reason="Windows has no such signal, link or pipe")

#: How a process that called ``abort`` is said to have ended.
ABORTED = "exit code" if WINDOWS else "SIGABRT"

#: Windows cannot send Ctrl-C to one process, so the process raises it, as the console would.
_LISTEN = """
import os, signal, threading, time
def listen(note=os.path.abspath(f"interrupt-{os.getpid()}")):
    while not os.path.exists(note):
        time.sleep(0.02)
    signal.raise_signal(signal.SIGINT)
threading.Thread(target=listen, daemon=True).start()
"""


def command(setup=""):
    """The start of a command line that runs ``setup`` and then ``coterie``."""
    code = f"{_LISTEN if WINDOWS else ''}{setup}\nfrom coterie.cli import main\nmain()"
    return [sys.executable, "-c", code]


def ctrl_c(process, folder):
    """Interrupt a ``command`` that was started in this folder."""
    if WINDOWS:
        (folder / f"interrupt-{process.pid}").touch()
    else:
        process.send_signal(signal.SIGINT)


def until(condition):
    """Wait for a true value, and return it. The deadline only ends a hang."""
    deadline = time.monotonic() + 600
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def alive(processes):
    living = []
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                living.append(process)
    return living

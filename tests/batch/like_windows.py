"""`gaitkit`, with as much of Windows as can be imitated. With `--stand-in` first, it is quick.

There is no fork. A path has at most 259 characters. A file that `locked.txt` in the working
directory names cannot be written, moved or removed. Ctrl-C does not end a wait for a lock.
"""

import errno
import os
import runpy
import signal
import sys
import threading
from pathlib import Path

from gaitkit.cli import main

LOCKED = Path("locked.txt").read_text().splitlines() if Path("locked.txt").exists() else []
N_PATHS = {"open": 1, "os.mkdir": 1, "os.remove": 1, "os.rename": 2, "os.link": 2}
wait = threading.Condition.wait


def refuse(event, arguments):
    if event == "os.fork":
        raise SystemError("there is no fork")
    for path in arguments[: N_PATHS.get(event, 0)]:
        path = "" if isinstance(path, int) else os.path.abspath(os.fsdecode(path))  # noqa: PTH100
        if len(path) > 259:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)
        if path in LOCKED and (event != "open" or arguments[2] & (os.O_WRONLY | os.O_RDWR)):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), path)


def deaf_wait(self, timeout=None):
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        return wait(self, timeout)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


if __name__ == "__main__":
    import numpy  # noqa: F401 (once it is imported, the command starts no fork server)

    if sys.argv[1] == "--stand-in":
        del sys.argv[1]
        runpy.run_path(str(Path(__file__).with_name("stand_in.py")))["stand_in"](setattr)
    threading.Condition.wait = deaf_wait
    sys.addaudithook(refuse)
    main()

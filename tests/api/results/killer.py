"""Runs a command on a results folder, and keeps a copy of what a SIGKILL just before each of its writes would leave.

That is what the disk holds at that moment, without whatever the process has buffered.

usage: killer.py FOLDER COPIES ARGUMENT ...
"""

import itertools
import os
import shutil
import sys
import threading

from pads_lab.cli.main import main
from pads_lab.lab.store import store

WRITES = ("os.rename", "os.remove", "os.rmdir", "os.mkdir", "os.utime", "os.truncate")


def copy_at_each_write(folder, copies, *arguments):
    sys.dont_write_bytecode, store.SHARD_ROWS = True, 4
    numbers, copying = itertools.count(), threading.Lock()

    def keep():
        if copying.acquire(blocking=False):  # the copy's own writes are no part of the command
            shutil.copytree(folder, f"{copies}/{next(numbers):04}")
            copying.release()

    def hook(event, arguments):
        if event in WRITES or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)):
            keep()

    sys.addaudithook(hook)
    status = main([*arguments, f"results={folder}"])
    keep()
    return status


if __name__ == "__main__":
    sys.exit(copy_at_each_write(*sys.argv[1:]))

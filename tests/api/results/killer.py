"""Runs a command on copies of a results folder, and kills the n-th with SIGKILL just before its n-th write.

usage: killer.py FOLDER COPIES ARGUMENT ...
"""

import itertools
import os
import shutil
import signal
import sys

import pads_lab.api.results  # noqa: F401 (imported once, for all the children)
from pads_lab.cli.main import main
from pads_lab.lab.store import store

WRITES = ("os.rename", "os.remove", "os.rmdir", "os.mkdir", "os.utime", "os.truncate")


def die_at(number):
    count = itertools.count()

    def hook(event, arguments):
        writes = event in WRITES or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))
        idle = event == "os.mkdir" and os.path.isdir(arguments[0])
        if writes and not idle and next(count) == number:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(hook)


def kill_at_each_write(folder, copies, *arguments):
    sys.dont_write_bytecode, store.SHARD_ROWS = True, 4
    for number in itertools.count():
        copy = shutil.copytree(folder, f"{copies}/{number:04}")
        if not (child := os.fork()):
            die_at(number)
            os._exit(main([*arguments, f"results={copy}"]))
        if (status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != -signal.SIGKILL:
            return status


if __name__ == "__main__":
    sys.exit(kill_at_each_write(*sys.argv[1:]))

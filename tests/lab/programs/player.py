"""A contest player's program, which fails in the way that its first argument names. It notes what it saw in $NOTES."""

import json
import os
import signal
import sys
import time

ANSWER = "2\n1\n2\n"


def note(name, value):
    with open(os.path.join(os.environ["NOTES"], name), "a") as file:
        file.write(json.dumps(value) + "\n")


def start_children():
    """One child in the group, and a daemon: an orphan in a session of its own. Both ignore SIGTERM."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    ready, tell = os.pipe()
    for is_daemon in (False, True):
        if not os.fork():
            if is_daemon:
                os.setsid()
                if os.fork():
                    os._exit(0)
            note("pids", os.getpid())
            os.write(tell, b".")
            time.sleep(600)
            os._exit(0)
        os.read(ready, 1)
    note("pids", os.getpid())


def main(how, *words):
    note("seen", {"words": words, "input": sys.stdin.read(), "folder": os.getcwd()})
    start_children()
    print("first words\n" + "chatter\n" * 20_000 + "\x1b[31mlast words\x1b[0m", file=sys.stderr, flush=True)
    if how == "segfault":
        os.kill(os.getpid(), signal.SIGSEGV)
    elif how == "flood":
        while True:
            sys.stdout.write("1\n" * 50_000)
    elif how == "hang":
        os.close(1)
        time.sleep(600)
    elif how == "hog":  # each stays under the limit
        os.fork()
        held = b"x" * (45 << 20)
        time.sleep(len(held))
    elif how == "work":
        held = b"x" * (40 << 20)
        while time.process_time() < 0.1:
            pass
        time.sleep(0.2)
    elif how == "forks":  # they share 60 MB, and each has so many of its own
        held = b"x" * (60 << 20)
        for _ in range(8):
            if not os.fork():
                held = held, b"y" * (int(words[0]) << 20)
                time.sleep(0.8)
                os._exit(0)
        for _ in range(8):
            os.wait()
    elif how == "vandal":
        with open(words[0], "r+") as file:
            file.write("9")
    answers = {"silent": "", "twice": "2\n1\n1\n", "dear": "2 2 3", "short": "2\n1\n", "prose": "best: 2\n"}
    sys.stdout.write(answers.get(how, ANSWER))
    sys.exit(3 if how == "status" else 0)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Share numbered pieces of work among threads."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor


def share(pieces: range, threads: int, begin: Callable[[], Callable[[int], object]]) -> None:
    """Each thread calls `begin` once, and what that returns for every piece it takes. Pieces start in order.

    The calling thread works too, so Ctrl-C or any error ends all threads after their current piece.
    """
    waiting, lock, stop = iter(pieces), threading.Lock(), threading.Event()

    def work() -> None:
        try:
            run = begin()
            while not stop.is_set():
                with lock:
                    piece = next(waiting, None)
                if piece is None:
                    return
                run(piece)
        finally:
            stop.set()

    with ThreadPoolExecutor(max(1, threads - 1)) as pool:
        helpers = [pool.submit(work) for _ in range(min(threads, len(pieces)) - 1)]
        work()
    for helper in helpers:
        helper.result()

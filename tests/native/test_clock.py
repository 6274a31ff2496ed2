"""Compiling is charged to no run."""

import time
from types import SimpleNamespace

from pads_lab.native import clock
from pads_lab.native.calls import seconds_now
from pads_lab.native.jit import kernel


def test_nested_pauses_count_once_and_only_the_first_is_announced(monkeypatch):
    now, announced, pause = [0.0], [], clock.Pause()
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: now[0]))
    pause.on_first = lambda: announced.append(now[0])
    readings = []
    for now[0], step in [(1, pause.enter), (2, pause.enter), (4, pause.leave), (8, pause.leave), (16, pause.enter)]:
        step()
        readings.append(pause.seconds)
    assert (readings, announced) == ([0, 1, 3, 7, 7], [1])


def test_both_clocks_stand_still_while_a_kernel_compiles():
    before = clock.COMPILING.seconds, clock.LOADING.seconds
    assert kernel(lambda number: number + 1)(1) == 2
    after = clock.COMPILING.seconds, clock.LOADING.seconds
    assert after[0] > before[0] and after[1] > before[1]
    for read, paused in zip((clock.process_time, clock.search_time), after, strict=True):
        assert time.monotonic() - paused <= read() <= time.monotonic() - paused


def test_a_kernel_reads_the_monotonic_clock():
    read = kernel(lambda: seconds_now())
    assert time.clock_gettime(time.CLOCK_MONOTONIC) <= read() <= time.clock_gettime(time.CLOCK_MONOTONIC) + 1e-6

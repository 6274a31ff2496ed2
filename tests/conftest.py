import signal

import pytest

from pads_lab.native.clock import COMPILING


def pytest_configure():
    """A shell starts a background job with SIGINT ignored, and every child of a test would inherit that."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def no_notice_left_armed():
    """A command that a test runs in this process would otherwise announce a later test's compiling."""
    yield
    COMPILING.on_first = None

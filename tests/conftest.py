import pytest

from pads_lab.native.clock import COMPILING


@pytest.fixture(autouse=True)
def no_notice_left_armed():
    """A command that a test runs in this process would otherwise announce a later test's compiling."""
    yield
    COMPILING.on_first = None

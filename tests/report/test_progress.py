"""What a sweep says of the runs that it skips."""

import pytest

from pads_lab.cli.main import main
from tests.sweeps import user

__all__ = ["user"]


@pytest.mark.parametrize(("algo", "is_program"), [("echo 0", True), ("guess", False)])
def test_the_lines_that_count_skipped_runs_of_a_program_say_how_to_renew_them(user, capsys, algo, is_program):
    for is_repeat in (False, True):
        assert main([f"algo={algo}", "instance=farm.txt", "iterations=1"]) == 0
        lines = "\n".join(capsys.readouterr()).splitlines()
        counting = [line for line in lines if line.startswith(("Plan:", "1 run:"))]
        assert ["files=" in line and "rerun=true" in line for line in counting] == [is_program and is_repeat] * 2

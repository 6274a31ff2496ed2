import json
import sys
from pathlib import Path

import psutil
import pytest

from tests.reference import EXAMPLE


class Desk:
    """The current folder of a contest player, with `farm.txt` and the program `my "best" player`."""

    program = './my "best" player'

    def __init__(self, folder):
        self.folder = folder
        source = Path(__file__).with_name("player.py").read_text()
        self.write(self.program, f"#!{sys.executable} -S\n{source}")
        (folder / "farm.txt").write_text(EXAMPLE)

    def write(self, name, text):
        (self.folder / name).unlink(missing_ok=True)  # as a linker does
        (self.folder / name).write_text(text)
        (self.folder / name).chmod(0o755)

    def notes(self, name):
        path = self.folder / name
        return [json.loads(line) for line in path.read_text().split("\n")[:-1]] if path.exists() else []

    def survivors(self):
        assert len(self.notes("pids")) >= 3
        return [pid for pid in self.notes("pids") if psutil.pid_exists(pid)]


@pytest.fixture
def desk(tmp_path, monkeypatch):
    folder = tmp_path / "John's $farm; (2)"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setenv("NOTES", str(folder))
    monkeypatch.setattr(sys, "path", list(sys.path))
    return Desk(folder)

"""The disk cache, in a small copy of the package whose files the tests can edit."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pads_lab
from pads_lab.native import cache

KERNEL = "from pads_lab.native.jit import kernel\n{}\n@kernel\ndef {}(x):\n    return {}\n"
PROGRAM = """
from pads_lab.caller import outer
from pads_lab.native.clock import COMPILING
print(outer(1), outer(0.5), "compiled" if COMPILING.seconds else "loaded")
"""


def test_a_kernel_is_loaded_until_its_callee_changes_or_its_files_are_damaged(tmp_path):
    package = tmp_path / "pads_lab"
    shutil.copytree(Path(pads_lab.__file__).with_name("native"), package / "native")
    (package / "__init__.py").touch()
    (package / "callee.py").write_text(KERNEL.format("", "inner", "x + 1"))
    (package / "caller.py").write_text(KERNEL.format("from pads_lab.callee import inner", "outer", "2 * inner(x)"))

    def run():
        environment = os.environ | {"PADS_LAB_CACHE": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, "-B", "-c", PROGRAM], cwd=tmp_path, env=environment, text=True)

    assert (run(), run()) == ("4 3.0 compiled\n", "4 3.0 loaded\n")
    for_integers, for_floats = sorted(tmp_path.glob("cache/*caller*/*.nbc"))
    shutil.copy(for_integers, for_floats)  # as two processes that save at once may leave them
    assert run() == "4 3.0 compiled\n"
    for_integers.write_bytes(for_integers.read_bytes()[:100])
    assert run() == "4 3.0 compiled\n"
    (package / "callee.py").write_text(KERNEL.format("", "inner", "x + 2"))
    assert run() == "6 5.0 compiled\n"


@pytest.mark.parametrize("blocked", range(5))
def test_the_first_usable_folder_is_taken(blocked, tmp_path, monkeypatch):
    """A file in a folder's place blocks even root."""
    roots = [tmp_path / name for name in ("chosen", "package", "home", "temporary")]
    for root in roots[:blocked]:
        root.touch()
    if blocked < 4:
        roots[-1].mkdir()
    monkeypatch.setenv("PADS_LAB_CACHE", str(roots[0]))
    monkeypatch.setattr(cache, "_PACKAGE", roots[1])
    monkeypatch.setenv("XDG_CACHE_HOME", str(roots[2]))
    monkeypatch.setattr(cache.tempfile, "tempdir", str(roots[3]))
    folder = cache.cache_folder.__wrapped__()
    assert folder is None if blocked == 4 else folder.is_relative_to(roots[blocked]) and folder.is_dir()

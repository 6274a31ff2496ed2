"""The disk cache, in a small copy of the package whose files the tests can edit."""

import os
import shutil
import subprocess
import sys
import time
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
    assert len(list(tmp_path.glob("cache/*caller*"))) == 1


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


def test_only_kernels_that_no_installation_has_lately_used_are_pruned(tmp_path, monkeypatch):
    def entry(name, *marks, days=0):
        (folder := tmp_path / name).mkdir()
        for path in (*(folder / mark for mark in marks), folder):
            path.touch()
            os.utime(path, (time.time() - days * 86400,) * 2)
        return folder

    module = "pads_lab.search.moves"
    kept = [
        entry(f"{module}-{cache.source_key(module)}", cache._MARK, days=99),
        entry(f"{module}-{1:012}", cache._MARK, "used-by-another"),
        entry(f"{module}-{2:012}"),
        entry("pads_lab.notes", days=99),
    ]
    entry(f"{module}-{3:012}", cache._MARK)
    entry(f"{module}-{4:012}", "used-by-another", days=31)
    entry(f"pads_lab.gone-{5:012}", days=31)
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    cache._prune.__wrapped__()
    assert sorted(tmp_path.iterdir()) == sorted(kept)
    assert [mark.name for mark in kept[1].iterdir()] == ["used-by-another"]

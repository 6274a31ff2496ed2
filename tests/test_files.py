import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from pads_lab.errors import InputError
from pads_lab.files import write_file


@pytest.fixture
def file(tmp_path):
    write_file(tmp_path / "new" / "file", "old")
    return tmp_path / "new" / "file"


def test_a_full_disk_leaves_the_old_file_and_no_other(file, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"cannot write .*file: No space left\. Make room$"):
        write_file(file, "new", "Make room")
    assert file.read_text() == "old" and list(file.parent.iterdir()) == [file]


def test_a_mounted_file_is_written_in_place(file, monkeypatch):
    def busy(*_):
        raise OSError(errno.EBUSY, "Device or resource busy")

    monkeypatch.setattr(type(file), "replace", busy)
    write_file(file, "new")
    assert file.read_text() == "new" and list(file.parent.iterdir()) == [file]


def test_threads_that_write_at_once_always_find_a_whole_file(file):
    def write_and_read(number):
        write_file(file, bytes([number]) * 100_000)
        return file.read_bytes()

    with ThreadPoolExecutor(4) as pool:
        assert {(len(found), len(set(found))) for found in pool.map(write_and_read, range(20))} == {(100_000, 1)}


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_links_and_permissions_stay(file, link):
    file.chmod(0o640)
    link(file, other := file.parent.with_name("other"))
    write_file(other, "né")
    assert file.read_bytes() == b"n\xc3\xa9" and other.samefile(file) and file.stat().st_mode & 0o777 == 0o640


def test_a_link_may_lead_to_a_file_that_is_yet_to_be_made(tmp_path):
    (tmp_path / "link").symlink_to("target")
    write_file(tmp_path / "link", "new")
    assert (tmp_path / "target").read_text() == "new"


def test_standard_output_is_written_whether_it_is_a_pipe_or_a_file(file):
    command = [sys.executable, "-c", "from pads_lab.files import write_file; write_file('/dev/stdout', 'new')"]
    assert subprocess.run(command, capture_output=True, check=True).stdout == b"new"
    with open(file, "w+") as held:
        subprocess.run(command, stdout=held, check=True)
        assert held.read() == "new"


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anything")
def test_the_permission_that_counts_is_the_files(file):
    file.parent.chmod(0o555)
    write_file(file, "new")
    file.parent.chmod(0o755)
    file.chmod(0o444)
    with pytest.raises(InputError, match="Permission denied"):
        write_file(file, "newer")
    assert file.read_text() == "new"


@pytest.mark.parametrize("name", [".", "file/below", "loop"])
def test_a_place_that_can_hold_no_file_is_named(file, name):
    file.with_name("loop").symlink_to("loop")
    with pytest.raises(InputError, match=f"cannot write {file.parent / name}: "):
        write_file(file.parent / name, "new")

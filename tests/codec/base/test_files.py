import errno
import os
import sys

import pytest

from codec import CodecError
from codec.base import files

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "old.bin"
    path.write_bytes(b"old")
    return path


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_failing_disk_leaves_the_old_file_whole_and_no_litter(old, monkeypatch, code):
    def fail(_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(CodecError, match=f"(?i)old.bin: cannot write it: {os.strerror(code)}"):
        files.write_bytes(old, b"new")
    assert old.read_bytes() == b"old"
    assert list(old.parent.iterdir()) == [old]


def test_an_existing_file_needs_leave_to_be_replaced(old):
    with pytest.raises(CodecError, match="exists already"):
        files.write_bytes(old, b"new", overwrite=False)
    assert old.read_bytes() == b"old"


@posix
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_the_input_is_not_overwritten_under_another_name(old, link):
    alias = old.with_name("alias")
    link(old, alias)
    with pytest.raises(CodecError, match="is the input"):
        files.write_bytes(alias, b"new", inputs=[old])


@posix
def test_replacing_keeps_the_mode_and_follows_a_link(old):
    old.chmod(0o600)
    alias = old.with_name("alias")
    alias.symlink_to(old)
    files.write_bytes(alias, b"new")
    assert (old.read_bytes(), old.stat().st_mode & 0o777) == (b"new", 0o600)


def test_a_missing_folder_and_a_folder_as_target_are_named(tmp_path):
    with pytest.raises(CodecError, match="folder does not exist"):
        files.write_bytes(tmp_path / "no" / "file", b"")
    with pytest.raises(CodecError, match="is a folder"):
        files.write_bytes(tmp_path, b"")


def test_any_name_is_shown_on_one_line():
    assert files.shown("čaj\n\udcff.png") == "čaj\\n\\udcff.png"

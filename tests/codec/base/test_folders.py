import os

import pytest

from codec.base.errors import CodecError
from codec.base.folders import Reason, list_folder


@pytest.fixture
def tree(tmp_path):
    root = tmp_path / "in"
    for name in ("b.PNG", "a.png", ".c.png", "notes.txt", "sub/deep/d.png", ".git/e.png"):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()
    return root


def listed(root, **options):
    listing = list_folder(root, [".png"], **options)
    skipped = {path.relative_to(root).as_posix(): reason for path, reason in listing.skipped}
    return [path.relative_to(root).as_posix() for path in listing.files], skipped


def test_every_entry_is_taken_or_has_a_reason(tree):
    files, skipped = listed(tree)
    assert files == ["a.png", "b.PNG"]
    hidden = dict.fromkeys([".c.png", ".git"], Reason.HIDDEN)
    assert skipped == hidden | {"notes.txt": Reason.SUFFIX, "sub": Reason.SUBFOLDER}
    assert listed(tree, hidden_files=True)[0] == [".c.png", "a.png", "b.PNG"]


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
def test_recursion_takes_each_folder_once_and_survives_loops(tree, tmp_path):
    (tmp_path / "outside").mkdir()
    (tmp_path / "outside/f.png").touch()
    links = {"alias": "sub/deep", "sub/up": "..", "top": "..", "away": "../outside"}
    for name, target in (links | {"self.png": "self.png", "lost.png": "nowhere"}).items():
        (tree / name).symlink_to(target)
    os.mkfifo(tree / "pipe.png")
    files, skipped = listed(tree, recursive=True)
    assert files == ["a.png", "away/f.png", "b.PNG", "sub/deep/d.png"]
    assert {skipped[name] for name in ("alias", "sub/up", "top")} == {Reason.SEEN}
    assert skipped["self.png"] == skipped["lost.png"] == Reason.DANGLING
    assert skipped["pipe.png"] == Reason.SPECIAL


def test_the_output_folder_is_left_out_unless_it_is_the_input(tree):
    assert listed(tree, recursive=True, output=tree / "sub")[1]["sub"] == Reason.OUTPUT
    assert len(listed(tree, recursive=True, output=tree)[0]) == 3


def test_a_folder_that_cannot_be_listed_is_refused(tmp_path):
    with pytest.raises(CodecError, match="cannot list it"):
        list_folder(tmp_path / "none", [".png"])

import json

import numpy as np
import pytest

import codec
from codec import catalog
from codec.contract import container
from tests.golden.files import DIGESTS, FOLDER, golden_files


def each(suffix):
    paths = [path for path in golden_files() if path.suffix == suffix]
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.stem}")


@each(".fhz")
def test_a_lossless_file_decodes_exactly(path):
    frames, version = list(codec.read_frames(path)), path.parent.name
    recorded = json.loads((path.parent / "digests.json").read_text())[path.name]
    assert DIGESTS[version](frames) == recorded
    assert [note for frame in frames for note in frame.notes] == []


@each(".ufers")
def test_a_lossy_file_decodes_within_one_level(path):
    picture = codec.read(path)
    with np.load(path.with_suffix(".npz")) as stored:
        expected = stored["pixels"]
    assert (picture.pixels.shape, picture.pixels.dtype) == (expected.shape, expected.dtype)
    tolerance = 0 if picture.depth == 1 else 1
    assert np.abs(picture.pixels.astype(int) - expected).max() <= tolerance
    assert picture.notes == ()


@pytest.mark.parametrize("version", range(1, container.VERSION + 1))
def test_every_codec_of_ours_has_files_of_each_version(version):
    paths = [path for path in golden_files() if path.parent == FOLDER / f"v{version}"]
    assert {path.read_bytes()[4] for path in paths} == {version}
    ids = {n for e in catalog.CODECS.values() if e.codec_id for n in (e.codec_id, *e.former_ids)}
    assert {path.read_bytes()[5] for path in paths} == ids

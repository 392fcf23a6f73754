import json

import numpy as np
import pytest

import codec
from codec import catalog
from tests.golden.files import FOLDER, digest, golden_files


def each(suffix):
    paths = [path for path in golden_files() if path.suffix == suffix]
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.stem}")


@each(".fhz")
def test_a_lossless_file_decodes_exactly(path):
    picture = codec.read(path)
    assert digest(picture) == json.loads((path.parent / "digests.json").read_text())[path.name]
    assert picture.notes == ()


@each(".ufers")
def test_a_lossy_file_decodes_within_one_level(path):
    picture = codec.read(path)
    with np.load(path.with_suffix(".npz")) as stored:
        expected = stored["pixels"]
    assert (picture.pixels.shape, picture.pixels.dtype) == (expected.shape, expected.dtype)
    tolerance = 0 if picture.depth == 1 else 1
    assert np.abs(picture.pixels.astype(int) - expected).max() <= tolerance
    assert picture.notes == ()


def test_every_codec_of_ours_has_files_of_version_1():
    kept = {path.name.split(".")[0] for path in (FOLDER / "v1").iterdir()}
    assert {name for name, entry in catalog.CODECS.items() if entry.codec_id} <= kept

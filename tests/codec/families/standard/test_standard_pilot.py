import numpy as np
import pytest

import codec
import resources
from codec.base.job import Job
from codec.contract.target import BYTES, Target
from codec.families.standard import backend, pilot
from tests.pictures import noise

CAMERA = codec.read(resources.FOLDER / "samples/camera.png")


def search(nbytes, learned=()):
    """The answer, and the files that were made on the way."""
    encoder, tried = backend.encoder(CAMERA, "avif", "psnr", 1, speed=10), []
    for trial in learned:
        encoder.learn(trial.quality, len(trial.data))
    return encoder.encode(Target(BYTES, nbytes), Job(), tried.append), tried


@pytest.mark.parametrize("nbytes", [4000, 16_000, 60_000])
def test_a_sample_saves_encodes_and_changes_no_answer(nbytes, monkeypatch):
    answer, tried = search(nbytes)
    monkeypatch.setattr(pilot, "LEAST_PIXELS", 10**9)
    unguided, more = search(nbytes)
    assert answer.data == unguided.data and len(tried) <= len(more)


def test_a_search_starts_from_files_that_were_made_elsewhere():
    first, tried = search(16_000)
    again, repeated = search(16_000, tried)
    assert (again.data, repeated) == (first.data, [])
    assert search(30_000, tried)[0].data == search(30_000)[0].data


def test_the_mosaic_has_the_pictures_mix_of_flat_and_busy_tiles():
    pixels = np.zeros((1024, 1040, 2), np.uint16)
    pixels[:256] = noise(256, 1040, 2, 12).pixels | 1
    mosaic = pilot.mosaic_of(codec.Picture(pixels, 12))
    assert (mosaic.pixels.shape, mosaic.depth) == ((6 * 64, 5 * 64, 2), 12)
    assert (mosaic.pixels > 0).mean() == pytest.approx(1 / 4, abs=0.02)
    assert pilot.mosaic_of(noise(63, 9000)) is None

import random
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import codec
from codec import catalog
from codec.contract import container
from tests.golden.files import FOLDER

OURS = [entry for entry in catalog.CODECS.values() if entry.codec_id]


@pytest.mark.first
def test_no_mutated_file_crashes_hangs_or_leaves_its_arrays():
    command = [sys.executable, "-m", "tests.fuzz.run", "--cases", str(200 * len(OURS))]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    decoded = dict(re.findall(r"^(\S+) (\d+) decoded", run.stdout, re.M))
    assert all(int(decoded[entry.name]) >= 10 for entry in OURS), "the kernels were not reached"


@pytest.mark.parametrize("entry", OURS, ids=lambda entry: entry.name)
def test_a_flipped_bit_in_checked_data_is_never_silent(entry):
    case = "chunks" if entry.lossy else "rgb"
    data = (FOLDER / "v1" / f"{entry.name}.{case}{entry.suffix}").read_bytes()
    checked = container.HEADER_BYTES + container.CHUNK_BYTES + 4 if entry.lossy else len(data)
    rng = random.Random(entry.codec_id)
    for at in [*range(container.HEADER_BYTES), *rng.sample(range(checked), 60), checked - 1]:
        damaged = bytearray(data)
        damaged[at] ^= 1 << rng.randrange(8)
        try:
            picture = codec.decode(damaged)
        except codec.CodecError:
            continue
        assert picture.damaged
        sound_bytes = int(re.search(r"after byte ([\d,]+)", picture.notes[0])[1].replace(",", ""))
        assert sound_bytes <= at
        assert np.array_equal(picture.pixels, codec.decode(data[:sound_bytes]).pixels)

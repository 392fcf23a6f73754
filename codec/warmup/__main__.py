"""The child: `python -m codec.warmup NEED...`.

Two can share a need. `--decoder NEED` compiles that half. `--encoder NEED` compiles the other, and
then waits for the end of its input before it meets the need, lest it start on a kernel that the
first has almost finished.
"""

import gc
import os
import sys


def main(*words: str) -> None:
    from codec import api
    from codec.warmup.exercises import exercise, exercise_decoder, specimen, stream_for
    from codec.warmup.needs import Need

    if words[0] == "--decoder":
        if stream := stream_for(Need.parse(words[1])):
            exercise_decoder(stream)
        return
    if words[0] == "--encoder":
        words, need = words[1:], Need.parse(words[1])
        api.encode(specimen(3, need.depth), need.name)
        sys.stdin.buffer.read()
    for need in map(Need.parse, words):
        if not need.is_met:
            gc.collect()
            exercise(need)
            need.mark()


def _travel_light() -> None:
    """Before NumPy and Numba are imported."""
    gc.disable()  # nearly all that importing and compiling make stays in use
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads would spin at first
    sys.modules["scipy"] = None  # type: ignore[assignment]  # Numba loads it if it is installed


if __name__ == "__main__":
    _travel_light()
    main(*sys.argv[1:])
    os._exit(0)  # somebody is waiting, and taking Numba apart is slow

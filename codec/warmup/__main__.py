"""The child: `python -m codec.warmup NEED...`, or `--decoder NEED` for the decoding half of one."""

import sys

from codec.warmup.exercises import exercise, exercise_decoder, stream_for
from codec.warmup.needs import Need


def main(*words: str) -> None:
    if words[0] == "--decoder":
        if stream := stream_for(Need.parse(words[1])):
            exercise_decoder(stream)
        return
    for need in map(Need.parse, words):
        if not need.is_met:
            exercise(need)
            need.mark()


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The command line that the training scripts of UFERS-X share."""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np

from codec.base.picture import Array
from codec.families.ufersx.tunings import TUNINGS


def run(kind: str, train: Callable[[Path, str], dict[str, Array]], description: str) -> None:
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    parser.add_argument("corpus", type=Path)
    parser.add_argument("tune", choices=TUNINGS)
    parser.add_argument("folder", type=Path)
    args = parser.parse_args()
    path = args.folder / TUNINGS[args.tune].file_name(kind)
    if path.exists():
        parser.error(f"{path} exists, and files may depend on it; choose another folder")
    if not any(args.corpus.glob("training/*.png")):
        parser.error(f"there are no pictures in {args.corpus / 'training'}")
    args.folder.mkdir(parents=True, exist_ok=True)
    arrays = train(args.corpus, args.tune)
    with path.open("xb") as file:
        np.savez_compressed(file, **arrays)

"""Files that every later release must open. `python -m tests.golden.files` adds missing ones.

Each version has a folder of streams named CODEC.CASE.SUFFIX; where a codec has had several ids, all
but the first begin the case. `digests.json` records the lossless
ones' pictures, and an .npz file beside each lossy one has its pixels. Nothing is ever rewritten.
"""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import ImageCms

import codec
import resources
from codec import catalog
from codec.contract.entry import Family
from tests.pictures import animation, noise, photo_like

FOLDER = Path(__file__).parent


def golden_files():
    return sorted(p for p in FOLDER.glob("v*/*") if p.suffix in catalog.OUR_SUFFIXES)


def digest(picture):
    """A hash of everything that a lossless file must give back."""
    palette = None if picture.palette is None else picture.palette.tolist()
    facts = json.dumps([picture.pixels.shape, picture.depth, palette]).encode()
    samples = picture.pixels.astype(">u2").tobytes()
    return hashlib.sha256(facts + samples + (picture.profile or b"")).hexdigest()


def whole_digest(frames):
    """The same for version 2, over all frames."""
    facts = [(digest(f), f.resolution, f.metadata, f.duration, f.loops) for f in frames]
    return hashlib.sha256(json.dumps(facts, default=bytes.hex).encode()).hexdigest()


def _sample(name):
    return codec.read(resources.FOLDER / "samples" / f"{name}.png").pixels


def _pictures():
    colour = _sample("chelsea")[96:133, 140:191]
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    return {
        "grey": codec.Picture(_sample("camera")[120:187, 220:295]),
        "rgb": codec.Picture(colour, profile=profile),
        "rgba16": photo_like(13, 18, 4, 16),
        "alpha12": photo_like(21, 9, 2, 12),
        "bilevel": codec.Picture(_sample("drawing")[40:130, 300:370]),
    }


def _lossless_pictures():
    rng = np.random.default_rng(1)
    palette = rng.integers(0, 256, (11, 3), np.uint8)
    indexed = codec.Picture(palette[_sample("camera")[120:160, 220:270] // 24], palette=palette)
    tall = np.tile(_sample("drawing")[:, 300:340], (50, 1)).repeat(32, axis=1)
    drawn = palette[_sample("drawing")[40:100, 700:790] * (1 + np.arange(90) // 10)]
    return {
        "palette": indexed,
        "few-colours": replace(indexed, palette=None),
        "sparse16": codec.Picture(_sample("camera")[120:150, 220:250] * np.uint16(257)),
        "drawing": codec.Picture(drawn),
        "shaded": codec.Picture(drawn // 2 + np.arange(60, dtype=np.uint8)[:, None, None] * 2),
        "mosaic": codec.Picture(_sample("coffee")[:90:5, 200:300:5].repeat(4, 0).repeat(4, 1)),
        "wide": codec.Picture(np.tile(_sample("camera")[200:204], 3)[:, :1100]),
        "noise": noise(9, 11, 3, 5),
        "flat": codec.Picture(np.full((7, 5, 3), 200, np.uint8)),
        "large": codec.Picture(tall[:4000] * np.uint8(200)),
    }


def _cases(entry):
    """(name, picture, keywords): every kind of picture, and every choice of every option."""
    pictures = _pictures()
    if entry.family is Family.LOSSLESS:
        pictures |= _lossless_pictures()
    else:
        yield "chunks", codec.Picture(_sample("camera")[100:240, 180:330]), {"nbytes": 4500}
        yield "low-rate", codec.Picture(_sample("coffee")[40:120, 200:330]), {"bpp": 0.4}
    for name, picture in pictures.items():
        yield name, picture, {}
        for tune in entry.tunings[1:]:
            yield f"{tune}-{name}", picture, {"tune": tune}
    for tune in entry.tunings[1:]:
        yield (
            f"{tune}-low-rate",
            codec.Picture(_sample("coffee")[40:140, 200:330]),
            {"bpp": 0.6, "tune": tune},
        )
    for option in entry.options:
        for choice in set(option.choices) - {option.default}:
            yield f"{option.name}-{choice}", pictures["grey"], {option.name: choice}
        if option.name == "probe":
            probe = [(-1, 0), (0, -2), (1, 1, 1), (0, 0, 0, 1)]
            yield "probe", replace(pictures["rgb"], profile=None), {"probe": probe}


def _version_2_cases(entry):
    """(name, frames, keywords): each attachment, and each way in which a frame can follow."""
    tags = (b"MM\0*\0\0\0\x08\0\0\0\0\0\0", b"<x:xmpmeta/>", [("Title", "Čaj"), ("Comment", "")])
    described = {"resolution": (204, 98.5, "inch"), "metadata": tags}
    yield "described", [replace(photo_like(17, 19), **described)], {}
    if entry.family is not Family.LOSSLESS:
        return
    pages = [replace(page, resolution=(1.5, 1, None)) for page in _pictures().values()]
    yield "pages", pages[2:], {}
    if not entry.follows:
        return
    timed = animation(4, channels=3, duration=100 / 3)
    yield "animation", [replace(f, loops=3, profile=b"icc", **described) for f in timed], {}
    yield "long", animation(35, 8, 12), {}
    yield (
        "volume",
        [
            replace(f, pixels=f.pixels + photo_like(20, 28, depth=3, seed=n).pixels, depth=16)
            for n, f in enumerate(animation(4, depth=12))
        ],
        {},
    )
    for name in ("palette", "sparse16", "drawing"):
        still = _lossless_pictures()[name]
        yield name, _scrolling(still), {}
    yield "bilevel", _scrolling(_pictures()["bilevel"]), {}


def _scrolling(picture):
    frames = [replace(picture, pixels=picture.pixels.copy()) for _ in range(4)]
    for number, frame in enumerate(frames):
        frame.pixels[-12:] = np.roll(frame.pixels[-12:], 3 * number, axis=1)
    return frames


def _version_1_cases(entry):
    return ((name, [picture], keywords) for name, picture, keywords in _cases(entry))


def _add_missing(folder, cases, digest_of):
    folder.mkdir(exist_ok=True)
    record = folder / "digests.json"
    digests = json.loads(record.read_text()) if record.exists() else {}
    for entry in catalog.CODECS.values():
        for name, frames, keywords in cases(entry) if entry.codec_id else ():
            prefix = f"id{entry.codec_id}-" * bool(entry.former_ids)
            path = folder / f"{entry.name}.{prefix}{name}{entry.suffix}"
            if path.exists():
                continue
            if entry.family is Family.LOSSLESS:
                path.write_bytes(codec.encode_frames(frames, entry.name, **keywords))
                digests[path.name] = digest_of(frames)
            else:
                path.write_bytes(codec.encode(frames[0], entry.name, **keywords))
                np.savez_compressed(path.with_suffix(".npz"), pixels=codec.read(path).pixels)
    record.write_text(json.dumps(digests, indent=1, sort_keys=True) + "\n")


DIGESTS = {"v1": lambda frames: digest(*frames), "v2": whole_digest}


def main():
    _add_missing(FOLDER / "v1", _version_1_cases, DIGESTS["v1"])
    _add_missing(FOLDER / "v2", _version_2_cases, DIGESTS["v2"])


if __name__ == "__main__":
    main()
